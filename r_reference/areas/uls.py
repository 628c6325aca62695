"""smerc's upper level set scan."""

import numpy as np

from r_reference.areas._adaptive import (
    DATA,
    NEW_YORK,
    NULL,
    TEST,
    expected,
    falling,
    new_york_workload,
    ny,
    nyw,
    path,
    people,
    pop,
    small,
    smerc,
    sweep_of,
    total,
    w,
)
from r_reference.cases import (
    Case,
    Code,
    sampled,
)

SWEEPS = {"uls": sweep_of("uls")}
CASES = [
    Case("manual-uls-test", smerc("uls.test", w=nyw, alpha=0.05, nsim=9, ubpop=0.5, **NEW_YORK)),
    Case("manual-uls-zones", smerc("uls.zones", ny["cases"], pop, nyw)),
    Case("manual-uls-sim", smerc("uls.sim", 1, total, expected, nyw, pop, 0.5)),
    Case(
        "options-uls",
        [
            smerc("uls.test", *DATA, w, type="binomial", check_unique=True, **TEST),
            smerc("uls.zones", small.cases // 4, np.ones(20), w, ubpop=1, check_unique=True),
            smerc("uls.sim", 5, w=w, ubpop=1, type="binomial", check_unique=True, **NULL),
        ],
    ),
    Case(
        "defect-ties-misaligned",
        Code(
            "lapply(zones, as.numeric)",  # R's NULL zones are empty arrays in Python.
            lambda zones: zones,
            zones=smerc("uls.zones", falling, people, path, check_unique=True),
            positions=True,
        ),
    ),
    *sampled("random-uls", SWEEPS["uls"], 3),
]
WORKLOADS = [new_york_workload("uls", 499, 50)]
