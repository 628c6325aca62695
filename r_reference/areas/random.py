"""R's random generators, through every branch of their algorithms."""

import numpy as np

import compat
from r_reference.cases import (
    Call,
    Case,
    Code,
    Data,
    Pair,
    Term,
    Workload,
    pick,
    sampled,
)

N = 100_000
ODD = np.array([0, 1, -1, np.nan, np.inf, -np.inf, 0.5, 3])


def spread(low: float, high: float, count: int = 997) -> np.ndarray:
    """Return numbers of every magnitude from low to high, shuffled, with the same bits anywhere."""
    exponents = np.random.RandomState(count).uniform(np.log10(low), np.log10(high), count)
    return np.array([float(f"{10**exponent:.4g}") for exponent in exponents])


def shares(count: int) -> np.ndarray:
    """Return weights with many ties and some zeros."""
    return np.random.RandomState(count).randint(0, 9, count).astype(float)


def random_generator(rng: np.random.RandomState) -> Case:
    """Return a few generators in a row, with parameters that recycle."""
    n, regions = rng.randint(1, 3000), rng.randint(1, 600)
    means = spread(0.01, pick(rng, [5, 50, 1e4]), regions)
    prob = np.append(
        rng.randint(0, 6, regions) * pick(rng, [np.ones(regions), means]), pick(rng, [0, 1])
    )
    prob[rng.randint(regions)] += 1
    chances = rng.uniform(0, pick(rng, [0.01, 1]), 7)
    calls = [
        Call("stats::rpois", n, means),
        Call("stats::rbinom", n, np.floor(means * 30), chances),
        Call("stats::rnbinom", n, means, mu=means[::-1].copy()),
        Call("stats::rmultinom", 20, rng.uniform(0, pick(rng, [30, 3e3, 3e5])), prob),
        Call("base::sample", len(prob), n, True, prob),
        Call("base::sample", len(prob), rng.randint(np.count_nonzero(prob) + 1), False, prob),
        Call("base::sample", pick(rng, [n, 2**15 + n // 2, 2**16 + n // 2]), n),
    ]
    return Case("", [calls[i] for i in rng.permutation(len(calls))], tolerance="exact")


def random_rounding(rng: np.random.RandomState) -> Case:
    """Return the same after the ways in which a script asks for the sampler of R 3.5."""
    choice = pick(
        rng,
        [
            Call("base::RNGversion", "3.5.3"),
            Call("base::RNGkind", sample_kind="Rounding"),
            Call("base::set.seed", rng.randint(99), sample_kind="Round"),
        ],
    )
    return Case("", [choice, *random_generator(rng).term], tolerance="exact")


def stats(name: str, *arguments: object, **options: object) -> Term:
    """Return 100,000 draws from a generator of the stats package."""
    return Call(f"stats::{name}", N, *arguments, **options)


def corrected_binomials(prob: np.ndarray) -> np.ndarray:
    """Draw as later versions of R do, which have mended the search for a huge count."""
    with compat.options(r_defects="fix"):
        return compat.rbinom(N, 3e9, prob)


COUNTS = {
    "runif": stats("runif"),
    "runif-limits": stats("runif", min=np.array([-1.0, 2]), max=np.array([2.0, 3, 7])),
    "rexp": stats("rexp", rate=np.array([1.0, 0.3])),
    "rpois-small": stats("rpois", 0.3),
    "rpois-below-ten": stats("rpois", 9.99),
    "rpois-ten": stats("rpois", 10),
    "rpois-large": stats("rpois", 1234.5),
    "rpois-changing": stats("rpois", np.append(spread(0.01, 1e3), 0)),
    "rpois-past-integers": stats("rpois", spread(1e8, 1e12)),
    "rbinom-inversion": stats("rbinom", 1000, 0.0299),
    "rbinom-inversion-above-half": stats("rbinom", 40, 0.8),
    "rbinom-rejection": stats("rbinom", 100, 0.3),
    "rbinom-rejection-above-half": stats("rbinom", 900, 0.77),
    "rbinom-squeeze": stats("rbinom", 1e5, 0.02),
    "rbinom-changing": stats("rbinom", np.floor(spread(0.5, 1e7)), np.arange(101) / 100),
    "rbinom-wrapping": stats("rbinom", 2e9, 0.5),
    "rbinom-past-integers": stats("rbinom", np.floor(spread(2.2e9, 1e12)), spread(1e-13, 0.9, 89)),
    "rnbinom-prob": stats("rnbinom", spread(0.1, 100), prob=np.arange(1, 101) / 100),
    "rnbinom-mu": stats("rnbinom", spread(0.1, 100), mu=np.append(spread(0.1, 1e3, 88), 0)),
    "rmultinom-sparse": Call("stats::rmultinom", 100, 150.7, shares(1000)),
    "rmultinom-mixed": Call("stats::rmultinom", 200, 20_000, spread(1, 2000, 500)),
    "rmultinom-zeros-last": Call("stats::rmultinom", N // 5, 1e6, np.array([0.1, 0, 0.7, 0.2, 0])),
    "sample-shuffle": Call("base::sample", N),
    "sample-one": [Call("base::sample", 1), Call("base::sample", 70_000, 1)],
    "sample-replace": Call("base::sample", 100, N, replace=True),
    "sample-replace-16-bits": Call("base::sample", 2**15 + 1, N, True),
    "sample-replace-past-integers": Call("base::sample", 5e9, N, True),
    "sample-weighted": Call("base::sample", 150, N, True, prob=shares(150)),
    "sample-walker": Call("base::sample", 1000, N, True, shares(1000)),
    "sample-weighted-once": [
        Call("base::sample", 500, 400, False, shares(500)) for _ in range(250)
    ],
    "sample-hashed": Call("base::sample", 2e7, N),
    "sample-hashed-past-integers": Call("base::sample", 5e9, N),
    "sample-int": Call("base::sample.int", 9, size=20, replace=True, prob=shares(9)),
    "sample-int-hashed": Call("base::sample.int", 50, 25, useHash=True),
    "sample-elements": Call("base::sample", spread(1, 9, 30), size=12),
    "length-as-n": Call("stats::rpois", np.array([7.0, 7, 7]), 4),
    "no-draws": Call("stats::rpois", 0, 4),
}
# These pass through log or exp, whose last bit depends on the C library.
CONTINUOUS = {
    "rnorm": stats("rnorm", mean=np.array([0.0, 50]), sd=np.array([1.0, 2, 0])),
    "rgamma-below-one": stats("rgamma", 0.4),
    "rgamma-small": stats("rgamma", 1.5, rate=3),
    "rgamma-middle": stats("rgamma", 8, scale=2),
    "rgamma-large": stats("rgamma", 40),
    "rgamma-changing": stats("rgamma", spread(0.05, 100)),
    **{
        f"{name}-odd-parameters": Call(f"stats::{name}", 64, ODD, np.repeat(ODD, 8))
        for name in ("runif", "rnorm", "rgamma", "rbinom", "rnbinom")
    },
    "rnbinom-mu-odd-parameters": Call("stats::rnbinom", 64, ODD, mu=np.repeat(ODD, 8)),
    "rpois-odd-parameters": Call("stats::rpois", 8, ODD),
    "rexp-odd-parameters": Call("stats::rexp", 8, ODD),
}
REFUSED = {
    "malformed-version": Call("base::RNGversion", "4"),
    "negative-n": Call("stats::runif", -1),
    "sample-too-many": Call("base::sample", 3, 4),
    "sample-too-few-positive": Call("base::sample", 3, 3, False, np.array([1.0, 0, 1])),
    "rmultinom-no-weight": Call("stats::rmultinom", 1, 3, np.zeros(2)),
    "rnbinom-prob-and-mu": Call("stats::rnbinom", 1, 3, 0.5, 2),
    "rgamma-rate-and-scale": Call("stats::rgamma", 1, 3, 2, 2),
}
FRACTIONAL = [
    Call("base::sample", 2.5, 30, True),
    Call("base::sample", 7.5),
    Call("base::sample.int", 50.5, 25, useHash=True),
    Call("base::sample", 5e9 + 0.5, 9, True),
]
NEAR_ONE = 1 - spread(1e-11, 0.1)
CORRECTED = Code("rbinom(1e5, 3e9, prob)", corrected_binomials, prob=NEAR_ONE)
RESEEDED = [
    Call(
        "base::set.seed", -7, "Mersenne-Twister", normal_kind="Inversion", sample_kind="Rejection"
    ),
    Call("stats::runif", 3),
]
ROUNDED = [
    Call("base::RNGkind", "Mersenne-Twister", "Inversion", "Rounding"),
    *(term for name, term in COUNTS.items() if name.startswith("sample") and "once" not in name),
    Call("base::RNGkind"),
    Call("base::RNGversion", "4.1"),
    Call("base::sample", 9),
]
_sids = Data("nc.sids")
_deaths, _weights = _sids["SID74"], Call("spdep::nb2listw", Data("ncCR85.nb"))
_first = Pair("function(d, i) d[i[1]]", lambda d, i: np.asarray(d)[i[0]])
ROUNDED_TESTS = {
    "kinds": Call("base::RNGversion", "3.5.3"),
    "moran": Call("spdep::moran.mc", _deaths, _weights, 19)["res"],
    "local": Call("spdep::localmoran_perm", _deaths, _weights, 19),
    "seed": Call("boot::boot", _deaths, _first, 19)["seed"],
    **{
        sim: Call("boot::boot", _deaths, _first, 19, sim)["t"]
        for sim in ("ordinary", "permutation")
    },
}

SWEEPS = {"generators": random_generator, "rounding": random_rounding}
CASES = [
    *(Case(name, term, tolerance="exact") for name, term in COUNTS.items()),
    *(Case(name, term) for name, term in CONTINUOUS.items()),
    *(Case(name, term, fails=True) for name, term in REFUSED.items()),
    Case(
        "rbinom-past-integers-near-one",
        stats("rbinom", 3e9, NEAR_ONE),
        tolerance="exact",
        needs="R<4.3",
    ),
    Case("rbinom-past-integers-mended", CORRECTED, tolerance="exact", needs="R>=4.6"),
    Case("set-seed", RESEEDED, tolerance="exact"),
    Case("rounding-in-tests", ROUNDED_TESTS, needs="R<4.7"),
    Case("rounding", ROUNDED, tolerance="exact", needs="R<4.7"),
    *(
        Case(f"fractional-{kind}", [Call("base::RNGkind", sample_kind=kind), *FRACTIONAL])
        for kind in ("Rejection", "Rounding")
    ),
    *sampled("generators-random", random_generator, 3),
    *sampled("rounding-random", random_rounding, 3),
]
WORKLOADS = [
    Workload("rmultinom", Call("stats::rmultinom", 999, 12_000, spread(1, 8, 3000)), target=2),
]
