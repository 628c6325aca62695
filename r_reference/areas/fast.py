"""smerc's fast subset scan."""

from r_reference.areas._adaptive import (
    DATA,
    NEW_YORK,
    NULL,
    TEST,
    expected,
    ny,
    people,
    pop,
    smerc,
    sweep_of,
    total,
)
from r_reference.cases import (
    Case,
    Workload,
    sampled,
)

SWEEPS = {"fast": sweep_of("fast")}
CASES = [
    Case("manual-fast-test", smerc("fast.test", alpha=0.05, nsim=49, ubpop=0.5, **NEW_YORK)),
    Case("manual-fast-zones", smerc("fast.zones", ny["cases"], pop, ubpop=0.05)),
    Case("manual-fast-zones-listed", smerc("fast.zones", ny["cases"], pop, 0.05, simple=False)),
    Case("manual-fast-sim", smerc("fast.sim", 1, total, expected, pop, 0.5)),
    Case(
        "options-fast",
        [
            smerc("fast.test", *DATA, type="binomial", **TEST),
            smerc("fast.sim", 5, ubpop=0.3, type="binomial", **NULL),
        ],
    ),
    Case("defect-no-zone-in-a-replicate", smerc("fast.sim", 2, 30, people / 20, people, 0.1)),
    *sampled("random-fast", SWEEPS["fast"], 3),
]
WORKLOADS = [Workload("fast-new-york", smerc("fast.test", nsim=999, **NEW_YORK), 2, memory_mb=1000)]
