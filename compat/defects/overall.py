"""smerc's tests for clustering over the whole map."""

from compat.defects.registry import Crash

NOTHING_EXPECTED = Crash(
    ("smerc::morancr.test", "smerc::morancr.stat", "smerc::morancr.sim"),
    "One region that expects no case makes every statistic NaN, and the p-value NA.",
    "The region is left out, with a warning. If it has cases, an error names it.",
)
ROGERSON_ZERO = Crash(
    ("smerc::tango.weights", "smerc::dweights"),
    'With type="rogerson", a region with no people gets infinite weights.',
    "An error names the region.",
)
