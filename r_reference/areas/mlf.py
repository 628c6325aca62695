"""smerc's maxima likelihood first scan."""

import numpy as np

from r_reference.areas._adaptive import (
    BOUNDS,
    DATA,
    NEW_YORK,
    TEST,
    cases,
    line,
    new_york_workload,
    nyw,
    path,
    people,
    plane,
    pop,
    smerc,
    sweep_of,
    w,
)
from r_reference.cases import (
    Case,
    sampled,
)

SWEEPS = {"mlf": sweep_of("mlf")}
CASES = [
    Case(
        "manual-mlf-test",
        smerc("mlf.test", w=nyw, alpha=0.12, nsim=10, ubpop=0.1, ubd=0.5, **NEW_YORK),
    ),
    Case("manual-mlf-zones", smerc("mlf.zones", plane, cases, pop, nyw, longlat=True)),
    Case(
        "options-mlf",
        [
            smerc("mlf.test", *DATA, w, ubd=0.7, **TEST),
            smerc("mlf.zones", *DATA, w, ubd=0.7, **BOUNDS),
        ],
    ),
    Case(
        "defect-all-cases-in-one-region", smerc("mlf.zones", line, np.eye(6)[5] * 5, people, path)
    ),
    Case(
        "defect-start-above-ubpop",
        smerc(
            "mlf.test",
            line,
            np.array([90.0, 2, 12, 12, 2, 2]),
            people * [9, 1, 1, 1, 1, 1],
            path,
            nsim=19,
            ubpop=0.2,
        ),
    ),
    *sampled("random-mlf", SWEEPS["mlf"], 3),
]
WORKLOADS = [new_york_workload("mlf", 499, 2)]
