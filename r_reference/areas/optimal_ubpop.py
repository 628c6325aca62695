"""Choosing the population bound."""

from typing import Any

import numpy as np

from r_reference.areas._scans import cases, degrees, dense_study, ny, pop, sides, xy
from r_reference.cases import Call, Case, Code, Pair, Printed, Workload, pick, sampled

SIMDISTS = ["multinomial", "poisson", "binomial"]


def random_bounds(function: str) -> Any:
    """Return a sweep of ``optimal_ubpop`` or of ``seq_scan_test``."""

    def sweep(rng: np.random.RandomState) -> Call:
        study = dense_study(rng, 20, 40)
        return Call(
            function,
            *(study.coords, study.cases, study.pop),
            **pick(rng, [{}, {"ex": study.ex}, {"ex": study.ex * 0.9}]),
            nsim=pick(rng, [19, 60, 150]),
            alpha=pick(rng, [0.05, 0.3, 1]),
            ubpop_seq=np.linspace(0.1, 0.5, pick(rng, [3, 11])),
            longlat=study.longlat,
            cl=Pair("NULL", 2),
            type=pick(rng, ["poisson", "binomial"]),
            min_cases=pick(rng, [0, 3, 7.5]),
            simdist=pick(rng, SIMDISTS),
        )

    return sweep


def random_simulation(rng: np.random.RandomState) -> Call:
    """Return ``seq_scan_sim`` on random subsets of the distinct zones."""
    study, model = dense_study(rng), pick(rng, ["poisson", "binomial"])
    nn = Call("smerc::knn", study.coords, k=5)
    repeats = Call("smerc::nndup", nn)
    given = {
        name: value if name == "tpop" else Code("x[!d]", lambda x, d: x[~d], x=value, d=repeats)
        for name, value in sides(nn, study, model, rng).items()
    }
    masks = Code(
        "lapply(2:4, function(k) seq_len(sum(!d)) %% k == 0)",
        lambda d: [np.arange(1, (~d).sum() + 1) % k == 0 for k in (2, 3, 4)],
        d=repeats,
    )
    options = {"simdist": pick(rng, SIMDISTS), "pop": study.pop, "min_cases": pick(rng, [0, 4])}
    first = (30, nn, float(study.cases.sum()), study.ex, model)
    last = {"cl": Pair("NULL", 2), "ldup": repeats, "lseq_zones": masks}
    return Call("smerc::seq_scan_sim", *first, **given, **options, **last)


steps = np.minimum(0.05 + np.arange(10) * 0.05, 0.5)
binomial: dict[str, Any] = {"type": "binomial", "ubpop_seq": steps / 5}
manual = Call("smerc::optimal_ubpop", degrees, ny["cases"], pop, nsim=49, ubpop_seq=steps)

SWEEPS = {
    "optimal": random_bounds("smerc::optimal_ubpop"),
    "sequence": random_bounds("smerc::seq_scan_test"),
    "simulation": random_simulation,
}
CASES = [
    Case("optimal-ubpop-manual", [manual, Printed(manual)]),
    *(
        Case(f"{name}-binomial", Call(f"smerc::{name}", xy, cases, pop, nsim=9, **binomial))
        for name in ("optimal_ubpop", "seq_scan_test")
    ),
    Case("elbow-point-manual", Call("smerc::elbow_point", [0, 0.5, 1], [1, 0.1, 0])),
    *(case for name, sweep in SWEEPS.items() for case in sampled(f"bound-{name}", sweep, 6)),
]
WORKLOADS = [
    Workload(
        "optimal_ubpop",
        Call("smerc::optimal_ubpop", xy, cases, pop, nsim=999),
        target=10,
        memory_mb=1000,
    )
]
