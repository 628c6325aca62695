"""What DCluster's tests share: ``dotest``, the generators, and sweeps over all statistics."""

from typing import Any

import numpy as np

from r_reference.areas._dcluster import (
    ARGUMENTS,
    GENERATORS,
    bootstrap,
    dcluster,
    family,
    offset,
    random_table,
    sids,
)
from r_reference.cases import (
    Call,
    Case,
    Code,
    Formula,
    Frame,
    Nb,
    Printed,
    Study,
    Workload,
    pick,
    sampled,
)

STATISTICS = (*ARGUMENTS, "besagnewell", "kullnagar")


def random_arguments(rng: np.random.RandomState, stat: str, study: Study) -> dict[str, Any]:
    count = len(study.cases)
    if stat in ("achisq", "stone"):
        source = {"region": rng.randint(count), "sorted": pick(rng, [False, False, True])}
        return {"lambda_": pick(rng, [None, 1, 1.3]), **(source if stat == "stone" else {})}
    if stat == "besagnewell":
        return {"k": pick(rng, [0, 3, 2.5, int(study.cases.sum() // 3), 10**6])}
    if stat == "kullnagar":
        # R's Bernoulli statistic stops when a circle holds all the cases of a replicate.
        poisson = bool(study.cases.min() < 12) or pick(rng, [True, False])
        options = {"use_poisson": poisson, "log_v": pick(rng, [True, False])}
        return {"fractpop": pick(rng, [0.01, 0.25, 0.5, 1.0]), **options}
    if stat == "pottwhitt":
        return {}
    islands, style = pick(rng, [0, 0, 1]), pick(rng, ["W", "B", "C", "U", "S", "minmax"])
    neighbours = study.neighbours(pick(rng, [1, 3, count]), islands)
    general = [rng.uniform(0.1, 3, len(row)) for row in neighbours]
    glist = general if rng.uniform() < 0.4 and all(map(len, neighbours)) else None
    listw = Call("spdep::nb2listw", Nb(neighbours), glist, style, zero_policy=True)
    arguments = {"listw": listw, "zero_policy": True}
    if stat in ("moranI", "gearyc"):
        arguments |= {"applyto": pick(rng, ["SMR", "residuals"]), "n": count - islands}
        arguments |= {"S0": Call("spdep::Szero", listw)}
    return arguments | ({"n1": count - 1} if stat == "gearyc" else {})


def _enough_cases(
    rng: np.random.RandomState, model: str, empty: bool = False
) -> tuple[Study, Frame]:
    """R stops on a replicate without cases, so the maps for tests have some to spare."""
    while True:
        study, table = random_table(rng, whole=model == "multinom", empty=empty)
        if study.cases.sum() > 14 and np.count_nonzero(study.cases) > 0.7 * len(study.cases):
            return study, table


def random_test(rng: np.random.RandomState) -> Any:
    stat, model = pick(rng, list(ARGUMENTS)), pick(rng, ["permut", *GENERATORS])
    study, table = _enough_cases(rng, model)
    arguments = random_arguments(rng, stat, study)
    arguments["alternative"] = pick(rng, [None, None, "less", "greater", "two.sided"])
    test = dcluster(f"{stat}.test", offset, table, model, pick(rng, [1, 19, 60]), **arguments)
    return test if model == "permut" else {"test": test, "printed": Printed(test)}


def random_empty_regions(rng: np.random.RandomState) -> dict[str, Call]:
    """The statistics for which R has a number although some regions expect no cases."""
    stat, model = pick(rng, STATISTICS[2:]), pick(rng, GENERATORS)
    study, table = _enough_cases(rng, model, empty=True)
    arguments = random_arguments(rng, stat, study) | ({"region": 0} if stat == "stone" else {})
    return {
        "stat": dcluster(f"{stat}.stat", table, **arguments),
        "test": dcluster("dotest", offset, stat, table, model, 19, **arguments),
    }


def random_empty_end(rng: np.random.RandomState) -> Call:
    """The last regions expect no cases, so R's multinomial replicates are often NA."""
    study, _ = _enough_cases(rng, "multinom")
    empty = np.zeros(rng.randint(1, 4))
    table = Frame(Observed=np.append(study.cases, empty), Expected=np.append(study.ex, empty))
    arguments = random_arguments(rng, "kullnagar", study) | {"use_poisson": True}
    return bootstrap(table, "kullnagar", "multinom", 9, **arguments)


def random_boot(rng: np.random.RandomState) -> Call:
    stat, model = pick(rng, STATISTICS), pick(rng, ["ordinary", "permutation", *GENERATORS])
    study, table = _enough_cases(rng, model)
    arguments = random_arguments(rng, stat, study)
    if model in GENERATORS and rng.uniform() < 0.5:
        arguments["mle"] = dcluster("calculate.mle", table, model.replace("nom", "nomial"))
    elif model not in GENERATORS and rng.uniform() < 0.3:
        arguments["strata"] = rng.randint(0, 4, len(study.cases))
    return bootstrap(table, stat, model, 25, **arguments)


def random_statistic(rng: np.random.RandomState) -> dict[str, Call]:
    stat = pick(rng, STATISTICS)
    study, table = _enough_cases(rng, "poisson")
    arguments = random_arguments(rng, stat, study)
    calls = family(stat, table, rng.permutation(len(study.cases)), arguments)
    if stat == "kullnagar":
        del arguments["use_poisson"]
        for name in ("poisson", "bern"):
            calls[name] = dcluster(f"kullnagar.stat.{name}", table, **arguments)
    return calls


def random_ties(rng: np.random.RandomState) -> Case:
    """Equal expected counts and few cases: many replicates tie with the data, bar rounding."""
    count = rng.randint(3, 8)
    cases = rng.multinomial(rng.randint(4, 9), np.full(count, 1 / count)).astype(float)
    cases[0] += 1
    coords = np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    study = Study(coords, cases, cases, np.full(count, cases.sum() / count))
    table = Frame(Observed=cases, Expected=study.ex, x=coords[:, 0], y=coords[:, 1])
    stat = pick(rng, list(ARGUMENTS))
    arguments = random_arguments(rng, stat, study)
    arguments["alternative"] = pick(rng, ["less", "greater", "two.sided"])
    test = dcluster(f"{stat}.test", offset, table, "multinom", 199, **arguments)
    return Case("", {"t": test["t"], "printed": Printed(test)}, tolerance="exact")


SWEEPS = {
    "test": random_test,
    "boot": random_boot,
    "statistic": random_statistic,
    "ties": random_ties,
    "empty-regions": random_empty_regions,
    "empty-end": random_empty_end,
}

_named = Frame(**{"sids.74": sids["Observed"], "births": sids["Population"]})
_flat = Frame(Observed=np.array([4.0, 6, 9, 12, 5]), Expected=np.array([4.8, 5.2, 8.2, 13, 4.8]))
_rare = Frame(Observed=np.array([1.0, 0, 0]), Expected=np.array([0.2, 0.3, 0.4]))
_test = dcluster("dotest", offset, "stone", sids, "negbin", 30, region=3, alternative="less")


def _bar_heights(x: Any, drawn: Any) -> list[float]:
    import matplotlib.pyplot as plt

    plt.close(drawn.figure)
    return [bar.get_height() for bar in drawn.patches]


_plot = dcluster("plot.dcluster", _test)

CASES = [
    Case(
        "replicates-without-cases", Printed(dcluster("achisq.test", offset, _rare, "poisson", 30))
    ),
    Case("permut", dcluster("pottwhitt.test", offset, sids, "permut", 30)),
    Case("permut-truly", dcluster("pottwhitt.test", offset, sids, "permut", 30, sim="permutation")),
    Case(
        "own-column-names",
        dcluster(
            "achisq.test", Formula("sids.74 ~ offset(log(births / 500))"), _named, "multinom", 9
        ),
    ),
    Case("dotest", _test),
    Case(
        "plot.dcluster", Code("hist(x$t, plot = FALSE)$counts", _bar_heights, x=_test, drawn=_plot)
    ),
    Case("print.dcluster", Printed(dcluster("print.dcluster", _test), itself=True)),
    Case("summary.dcluster", Printed(dcluster("summary.dcluster", _test), itself=True)),
    Case(
        "estimates",
        {m: dcluster("calculate.mle", sids, m) for m in ("multinomial", "negbin", "permutation")},
    ),
    Case(
        "calculate.mle-and-observed.sim",
        {
            name: dcluster(f"{name}.sim", sids, mle=dcluster("calculate.mle", sids, model=model))
            for name, model in zip(GENERATORS, ("multinomial", "poisson", "negbin"), strict=True)
        },
    ),
    Case(
        "lists-printed",
        [Printed(dcluster(name, sids)) for name in ("achisq.stat", "pottwhitt.stat")],
    ),
    Case("rmultin", [dcluster("rmultin", 10, np.full(3, 1 / 3)) for _ in range(10)]),
    Case("negbin-runs-away", Printed(dcluster("achisq.test", offset, _flat, "negbin", 30))),
    Case("generators", {name: dcluster(f"{name}.sim", sids) for name in GENERATORS}),
    Case("rmultin-short-of-one", dcluster("rmultin", 500, np.array([0.2, 0.0, 0.3, 0.1]))),
    *(case for name, sweep in SWEEPS.items() for case in sampled(f"random-{name}", sweep, 12)),
]

WORKLOADS = [
    *(
        Workload(
            f"{stat}.test-{model}", dcluster(f"{stat}.test", offset, sids, model, 9999, **a), 10
        )
        for stat, a in ARGUMENTS.items()
        for model in ("permut", *GENERATORS)
    ),
    *(
        Workload(f"boot-{stat}-{model}", bootstrap(sids, stat, model, 9999, **ARGUMENTS[stat]), 10)
        for stat, model in [("achisq", "poisson"), ("moranI", "negbin"), ("stone", "multinom")]
    ),
    Workload(
        "boot-achisq-negbin-given-mle",
        bootstrap(sids, "achisq", "negbin", 9999, mle=dcluster("calculate.mle", sids, "negbin")),
        10,
    ),
]
