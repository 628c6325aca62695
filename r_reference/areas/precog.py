"""smerc's prefiltered component-based greedy scan."""

import numpy as np

from r_reference.areas._adaptive import (
    DATA,
    NULL,
    TEST,
    cases,
    line,
    new_york_workload,
    nyw,
    path,
    people,
    plane,
    pop,
    small,
    smerc,
    sweep_of,
    w,
    ysim,
)
from r_reference.cases import (
    Call,
    Case,
    sampled,
)


def _options() -> list[Call]:
    zones = [np.flatnonzero(row) for row in w + np.eye(20)]
    inside = np.array([small.ex[zone].sum() for zone in zones])
    screen = NULL | {"zones": zones, "w": w, "max_pop": 6000, "d": smerc("gedist", small.coords)}
    screen |= {"logein": np.log(inside), "logeout": np.log(small.cases.sum() - inside)}
    return [
        smerc("precog.test", *DATA, w, tol_prob=0.6, ysim=ysim, **TEST),
        smerc("precog.sim", 9, tol_prob=0.6, **screen),
        smerc("precog.sim", ysim=ysim, tol_prob=0.6, **screen),
    ]


SWEEPS = {"precog": sweep_of("precog")}
CASES = [
    Case("manual-precog-test", smerc("precog.test", plane, cases, pop, nyw, nsim=19, alpha=0.2)),
    Case("options-precog", _options()),
    Case(
        "defect-statistic-of-zero",
        smerc(
            "precog.test",
            line,
            np.array([1.0, 1, 130, 1, 1, 1]),
            people * [1, 1, 9, 1, 1, 1],
            path,
            nsim=19,
            ubpop=0.2,
        ),
    ),
    *sampled("random-precog", SWEEPS["precog"], 3),
]
WORKLOADS = [new_york_workload("precog", 499, 2)]
