"""Defects of smerc's tests whose windows hold a fixed number of cases or of people."""

from compat.defects.registry import Defect

WINDOW_FALLS_SHORT = Defect(
    ("bn.zones", "casewin", "bn.test", "cepp.test"),
    "Where the whole map falls short of cstar or nstar, if only by rounding, the window is a "
    "single region.",
    "The window is the whole map.",
)
CEPP_BORROWS_WEIGHTS = Defect(
    ("cepp.test",),
    "With nothing significant, the cluster's cases, population, expected cases, smr and rr are "
    "computed with the weights of another window.",
    "The window's own weights are used.",
)
CEPP_BINOMIAL_IS_POISSON = Defect(
    ("cepp.test", "cepp.sim"),
    'simdist = "binomial" draws Poisson counts.',
    "cepp.test draws binomial counts; cepp.sim, which has no population, refuses.",
)
CEPP_COUNT_AS_LOGLIKRAT = Defect(
    ("cepp.test",),
    "A cluster's loglikrat is its number of cases, and no likelihood ratio. There is no warning, "
    "since the test does not use that field.",
    "It is NaN, as in bn.test.",
)
