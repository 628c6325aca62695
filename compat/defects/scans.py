"""Defects of smerc's statistics, its pruning, and its circular and elliptic scans."""

from compat.defects.registry import Crash, Defect

SATURATED_ZONE_IS_NAN = Defect(
    ("stat.poisson", "stat_binom", "their variants", "the .sim functions"),
    "A zone that holds every case, or in which everyone is a case, scores NaN (0 log 0).",
    "Such a zone scores the limit of the formula.",
)
SATURATED_ZONE_IS_ZERO = Defect(
    ("stat.binom", "the tests that call it"),
    "A zone that holds every case, or in which everyone is a case, scores 0.",
    "Such a zone scores the limit of the formula.",
)
SATURATED_CENTRE_IS_SKIPPED = Defect(
    ("scan.test", "elliptic.test"),
    "A centre is passed over while one of its zones holds every case, or only cases.",
    "Those zones compete like any other.",
)
SINGLE_SHAPE = Defect(
    ("stat.poisson", "scan.stat"),
    "A single shape penalises the first zone only.",
    "It penalises every zone.",
)
FIRST_OF_LEAST_PVALUE = Defect(
    ("sig_noc", "flex.test", "the other tests that prune with it"),
    "With nothing significant, or nsim = 0, the first zone with the least p-value is returned "
    "as the most likely cluster.",
    "The zone with the largest statistic is returned.",
)
REPLICATES_NOT_RESCALED = Defect(
    ("scan.test", "scan.sim", "scan.sim.adj", "seq_scan_test", "optimal_ubpop"),
    'With type = "poisson" and simdist = "binomial", the expected counts are not rescaled to each '
    "replicate's total, which distorts the simulated statistics.",
    "They are rescaled.",
)
REPLICATES_RESCALED_TWICE = Defect(
    ("scan.test",),
    'With simdist = "poisson" and an ex that does not sum to the cases, the replicates\' expected '
    "counts are rescaled twice, which shifts the simulated statistics.",
    "They are rescaled once.",
)
REPLICATES_SCORE_ZERO = Defect(
    ("scan.test", "scan.sim.adj"),
    'With simdist = "binomial", one region of no population makes every simulated statistic 0, so '
    "every cluster looks significant.",
    "That region gets no cases.",
)
EXPECTED_NOT_RESCALED = Defect(
    (
        "elliptic.test",
        "optimal_ubpop",
        "the flexible scans",
        "those whose zones depend on the data",
    ),
    "An ex that does not sum to the cases is not rescaled, though scan.test rescales it.",
    "It is rescaled.",
)
RISK_IGNORES_EX = Defect(
    ("smerc_cluster", "the tests that return one"),
    "A cluster's rr compares crude rates, from pop, and ignores ex.",
    "rr is cases over expected cases, inside the cluster against outside it.",
)
ELLIPTIC_IGNORES_TYPE = Defect(
    ("elliptic.test",),
    'type = "binomial" is ignored, and the Poisson statistic is used.',
    "The binomial statistic is used.",
)
ELLIPTIC_MIN_CASES = Defect(
    ("elliptic.test",),
    "A fractional min.cases is rounded down for the data, but not for the replicates.",
    "It is rounded down for both.",
)
ELLIPTIC_ZONES_VANISH = Defect(
    ("elliptic.zones",),
    "If no zone repeats another, no zone is returned.",
    "Every zone is returned.",
)
GINI_IGNORES_SIGNIFICANCE = Defect(
    ("optimal_ubpop",),
    "The Gini method can choose a bound at which no cluster is significant, over one with some.",
    "It chooses among the bounds with a significant cluster.",
)

CRASHES = [
    Crash(
        ("scan.test", "elliptic.test", "flex.test"),
        "If a zone of the data or of a replicate holds every case, its statistic is NaN. The test "
        "stops, or scan.test and elliptic.test report a zone whose statistic is 0.",
        "The zone scores the limit of the formula, and the test finds it.",
    ),
    Crash(
        ("scan.test",),
        'With type = "binomial", a replicate in which everyone in a zone is a case stops the test.',
        "The zone scores the limit of the formula.",
    ),
    Crash(
        ("elliptic.test", "elliptic.zones"),
        "One region that holds more than ubpop stops the function, or pairs statistics with the "
        "wrong zones, some of them NA.",
        "That region is in no zone.",
    ),
    Crash(
        ("scan.zones", "elliptic.zones", "elliptic.nn", "seq_scan_test", "optimal_ubpop"),
        "On a large map, a large ubpop makes zones until memory runs out.",
        "The zones are estimated first. Above max_zones, an error says what to lower.",
    ),
    Crash(
        ("the smerc tests",),
        "A missing value gives an unrelated message, and integer populations past 2^31 overflow.",
        "The error names the argument and the rows; large populations work.",
    ),
]
