"""smerc's tests for clustering over the whole map."""

from typing import Any

import numpy as np

from r_reference.cases import (
    Call,
    Case,
    Code,
    Data,
    Printed,
    Workload,
    pick,
    random_study,
    sampled,
)

ny, adjacent = Data("nydf"), Data("nyw")
cases, pop = ny["cases"], ny["population"]
plane, degrees = ny[["x", "y"]], ny[["longitude", "latitude"]]
expected = cases.sum() / pop.sum() * pop
closeness = Call("smerc::dweights", plane, kappa=1)
tango = Call("smerc::tango.test", cases, pop, closeness, nsim=49)
approximate = Call("smerc::tango.test", cases, pop, closeness)
moran = Call("smerc::morancr.test", cases=cases, pop=pop, w=adjacent, nsim=9)
_line = np.column_stack([np.arange(5.0), np.full(5, 40.0)])
_people = np.array([10.0, 40, 25, 5, 20])


def random_weights(rng: np.random.RandomState) -> Call:
    study = random_study(rng, 4, 9)
    return Call(
        pick(rng, ["smerc::tango.weights", "smerc::dweights"]),
        study.coords,
        kappa=pick(rng, [0.3, 2, 150]),
        longlat=study.longlat,
        type=pick(rng, ["basic", "rogerson", "tango", "r"]),
        pop=study.pop,
    )


def random_tango(rng: np.random.RandomState) -> Call:
    study = random_study(rng)
    w: Any = study.adjacency(pick(rng, [1, 3]), islands=pick(rng, [0, 2]))
    kind = pick(rng, ["basic", "rogerson", "tango", "adjacency", "lopsided"])
    if kind == "lopsided":
        w = w * rng.uniform(size=w.shape) + np.eye(len(w))
    elif kind != "adjacency":
        kappa = pick(rng, [0.5, 2, 20]) * (50 if study.longlat else 1)
        w = Call("smerc::dweights", study.coords, kappa, study.longlat, kind, study.pop)
    return Call("smerc::tango.test", study.cases, study.pop, w, nsim=pick(rng, [0, 1, 19, 99]))


def _few_cases(rng: np.random.RandomState) -> tuple[Any, Any, Any]:
    """So few cases on so few equal regions that many replicates tie with the data."""
    size = rng.randint(4, 8)
    steps = np.abs(np.subtract.outer(np.arange(size), np.arange(size)))
    counts = rng.multinomial(rng.randint(2, 7), np.ones(size) / size).astype(float)
    return counts, np.full(size, 100.0), np.minimum(steps, size - steps)


def tied_tango(rng: np.random.RandomState) -> Call:
    counts, people, steps = _few_cases(rng)
    return Call("smerc::tango.test", counts, people, 1 / (1 + steps * steps / 3), nsim=59)


def random_moran(rng: np.random.RandomState) -> Call:
    study = random_study(rng)
    side = pick(rng, ["greater", "less", "two.sided", "t"])
    return Call(
        "smerc::morancr.test",
        study.cases,
        study.pop,
        study.adjacency(pick(rng, [1, 3, 5]), islands=pick(rng, [0, 0, 3])),
        nsim=pick(rng, [1, 19, 99] if side[0] == "t" else [0, 1, 19, 99]),  # R fails on 0.
        alternative=side,
        **pick(rng, [{}, {"ex": study.ex}, {"ex": 1.3 * study.ex}]),
    )


def tied_moran(rng: np.random.RandomState) -> Call:
    counts, people, steps = _few_cases(rng)
    side = pick(rng, ["greater", "less", "two.sided"])
    w = (steps == 1).astype(float)
    return Call("smerc::morancr.test", counts, people, w, nsim=59, alternative=side)


def _in_degrees(name: str, **keywords: Any) -> Call:
    return Call(f"smerc::{name}", degrees, kappa=1, longlat=True, **keywords)


def _printed_with_digits(result: Call, method: str) -> Printed:
    import smerc_py

    shown = Code("print(x, digits = 4)", lambda x: getattr(smerc_py, method)(x, digits=4), x=result)
    return Printed(shown, itself=True)


def _plotted(result: Call) -> Code:
    return Code("{plot(x); TRUE}", _draws_something, x=result)


def _draws_something(x: Any) -> bool:
    from matplotlib.figure import Figure

    return x.plot(ax=Figure().subplots()).has_data()


SWEEPS = {
    "weights": random_weights,
    "tango": random_tango,
    "tango-ties": tied_tango,
    "moran": random_moran,
    "moran-ties": tied_moran,
}
CASES = [
    Case("tango-manual", tango),
    Case("tango-manual-plots", [_plotted(approximate), _plotted(tango)]),
    Case("tango-printed", [Printed(tango), Printed(approximate)]),
    Case("tango-digits", _printed_with_digits(tango, "print.tango")),
    Case(
        "tango-stat-manual",
        Call("smerc::tango.stat", cases, pop, _in_degrees("dweights", type="tango")),
    ),
    Case("tango-weights-manual", _in_degrees("tango.weights")[0]),
    *(
        Case(f"{name}-rogerson", Call(f"smerc::{name}", _line, 90, True, "rogerson", _people))
        for name in ("tango.weights", "dweights")
    ),
    Case("rogerson-needs-pop", Call("smerc::dweights", _line, type="rogerson"), fails=True),
    Case("moran-manual", moran),
    Case("moran-stat-manual", Call("smerc::morancr.stat", cases=cases, w=adjacent, ex=expected)),
    Case("moran-sim-manual", Call("smerc::morancr.sim", 10, cases, adjacent, expected)),
    Case("moran-sim-any-weights", Call("smerc::morancr.sim", 3, cases, closeness, pop / 1800)),
    Case("moran-printed", Printed(moran)),
    Case(
        "moran-digits",
        _printed_with_digits(
            Call("smerc::morancr.test", cases, pop, adjacent, pop / 1800, 29, "two"),
            "print.smerc_similarity_test",
        ),
    ),
    Case("moran-needs-0-and-1", Call("smerc::morancr.test", cases, pop, closeness), fails=True),
    *(case for name, sweep in SWEEPS.items() for case in sampled(f"random-{name}", sweep, 4)),
]
WORKLOADS = [
    Workload("tango-new-york", Call("smerc::tango.test", cases, pop, closeness, 999), 2, 1000),
    Workload(
        "morancr-new-york", Call("smerc::morancr.test", cases, pop, adjacent, nsim=999), 2, 1000
    ),
]
