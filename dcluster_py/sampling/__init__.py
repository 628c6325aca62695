"""The models under which counts are simulated, and their parameters."""

EXPORTS = {
    "generators": ["calculate.mle", "multinom.sim", "poisson.sim", "negbin.sim", "rmultin"],
}
