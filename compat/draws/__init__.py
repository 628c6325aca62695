"""R's random stream."""

EXPORTS = {
    "stream": ["set.seed", "RandomStream"],
    "generators": [
        "runif",
        "rnorm",
        "rexp",
        "rgamma",
        "rbinom",
        "rpois",
        "rnbinom",
        "rmultinom",
        "sample",
        "sample.int",
    ],
}
