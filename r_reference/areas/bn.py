"""smerc's Besag-Newell test, whose windows hold a fixed number of cases."""

import numpy as np

from r_reference.areas._windows import cases, degrees, ex, on_earth, plane, pop
from r_reference.cases import (
    Call,
    Case,
    Printed,
    Workload,
    pick,
    random_study,
    sampled,
)


def random_bn(rng: np.random.RandomState) -> Call:
    """A few sizes of population make windows whose p-values differ by rounding alone."""
    s = random_study(rng)
    people = pick(rng, [s.pop, s.pop // 1000 * 100 + 100])
    cstar = max(1, np.floor(pick(rng, [0.02, 0.1, 0.3, 1]) * s.cases.sum()) - pick(rng, [0, 0.5]))
    return Call(
        "smerc::bn.test",
        *(s.coords, s.cases, people, cstar),
        alpha=pick(rng, [0.01, 0.3, 1]),
        longlat=s.longlat,
        modified=rng.uniform() < 0.5,
        **pick(rng, [{}, {}, {"ex": s.ex}]),
    )


bn = Call("smerc::bn.test", plane, cases, pop, cstar=6, alpha=0.1)
three = np.array([[0, 1, 3], [1, 0, 2], [3, 2, 0.0]])

SWEEPS = {"bn.test": random_bn}
CASES = [
    Case("bn-test-manual", bn),
    Case("bn-test-printed", Printed(bn)),
    Case("bn-test-options", Call("smerc::bn.test", degrees, cases, pop, 17, ex, 0.01, True, True)),
    Case("bn-test-too-many-cases", Call("smerc::bn.test", plane, cases, pop, 600), fails=True),
    Case("bn-zones-manual", Call("smerc::bn.zones", Call("smerc::gedist", degrees), cases, 6)),
    Case("bn-zones-short", Call("smerc::bn.zones", three, np.ones(3), 4)),
    Case("casewin-manual", Call("smerc::casewin", on_earth, cases=pop, cstar=15000)),
    Case("casewin-two-centres", Call("smerc::casewin", three[:, 1:], np.ones(3), 2)),
    *sampled("bn-test-random", random_bn, 6),
]
WORKLOADS = [Workload("bn", bn, target=2)]
