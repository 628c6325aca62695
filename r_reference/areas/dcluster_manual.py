"""The examples of DCluster's manual on its statistics, generators and scans."""

from typing import Any

import numpy as np

from r_reference.areas._dcluster import (
    ARGUMENTS,
    GENERATORS,
    ROBESON,
    bootstrap,
    centres,
    closeness,
    dcluster,
    offset,
    sids,
)
from r_reference.cases import Case, Code, Function, Printed

_BOOTSTRAPPED = {**ARGUMENTS, "kullnagar": {"fractpop": 0.2}}
_mle = dcluster("calculate.mle", sids)
_bn = {"iscluster": Function("DCluster::bn.iscluster"), "k": 20, "model": "poisson", "R": 100}
_kn = {"thegrid": centres, "alpha": 0.05, "model": "poisson", "mle": _mle}
_kulldorff, _gumbel = Function("DCluster::kn.iscluster"), Function("DCluster::kn.gumbel.iscluster")
_small_circles = dcluster("opgam", data=sids, iscluster=_kulldorff, fractpop=0.15, R=99, **_kn)
_around_first = Code(
    "d[order((d$x - d$x[1])^2 + (d$y - d$y[1])^2), ]",
    lambda d: d.iloc[np.argsort((d.x - d.x[0]) ** 2 + (d.y - d.y[0]) ** 2, kind="stable")],
    d=sids,
)
_EXAMPLES: dict[str, tuple[list[dict[str, Any]], dict[str, Any]]] = {
    "achisq": ([{"lambda_": 1}], {}),
    "pottwhitt": ([{}], {}),
    "moranI": (
        [ARGUMENTS["moranI"], {**ARGUMENTS["moranI"], "applyto": "residuals"}],
        ARGUMENTS["moranI"],
    ),
    "gearyc": (
        [ARGUMENTS["gearyc"], {**ARGUMENTS["gearyc"], "applyto": "SMR"}],
        {**ARGUMENTS["gearyc"], "applyto": "SMR"},
    ),
    "tango": ([ARGUMENTS["tango"]], {"list": closeness, "zero_policy": True}),
    "whittermore": ([ARGUMENTS["whittermore"]], ARGUMENTS["whittermore"]),
    "stone": ([{"region": ROBESON, "lambda_": 1}], {"region": ROBESON, "lambda_": 1}),
}
"""For each statistic, the arguments of the manual's ``.stat`` calls and of its ``.test`` call."""


def _stat_page(stat: str) -> Case:
    calls, arguments = _EXAMPLES[stat]
    test = dcluster(f"{stat}.test", offset, sids, model="poisson", R=99, **arguments)
    values = {f"stat{j}": dcluster(f"{stat}.stat", sids, **each) for j, each in enumerate(calls)}
    return Case(f"{stat}.stat", {**values, "test": test, "printed": Printed(test)})


CASES = [
    *(
        Case(
            f"{stat}.boot",
            {m: bootstrap(sids, stat, m, 100, **arguments) for m in ("ordinary", *GENERATORS)},
        )
        for stat, arguments in _BOOTSTRAPPED.items()
    ),
    *map(_stat_page, _EXAMPLES),
    Case(
        "besagnewell",
        dcluster("opgam", sids, thegrid=centres, alpha=0.05, set_idxorder=True, mle=_mle, **_bn),
    ),
    Case("besagnewell.boot", bootstrap(sids, "besagnewell", "ordinary", 100, k=20)),
    Case(
        "lists-printed",
        [Printed(dcluster(name, sids)) for name in ("achisq.stat", "pottwhitt.stat")],
    ),
    Case("besagnewell.stat", dcluster("besagnewell.stat", sids, k=20)),
    Case(
        "bn.iscluster", dcluster("opgam", data=sids, thegrid=centres, alpha=0.05, mle=_mle, **_bn)
    ),
    Case(
        "calculate.mle-and-observed.sim",
        {
            name: dcluster(f"{name}.sim", sids, mle=dcluster("calculate.mle", sids, model=model))
            for name, model in zip(GENERATORS, ("multinomial", "poisson", "negbin"), strict=True)
        },
    ),
    Case(
        "get.knclusters",
        {"found": _small_circles, "regions": dcluster("get.knclusters", sids, _small_circles)},
    ),
    Case(
        "kn.iscluster",
        {
            name: dcluster("opgam", data=sids, iscluster=test, fractpop=0.5, R=100, **_kn)
            for name, test in [("ranked", _kulldorff), ("gumbel", _gumbel)]
        },
    ),
    Case("kullnagar.stat", dcluster("kullnagar.stat", _around_first, fractpop=0.5)),
    Case("opgam", dcluster("opgam", data=sids, radius=30, step=10, alpha=0.002)),
    Case("rmultin", [dcluster("rmultin", 10, np.full(3, 1 / 3)) for _ in range(10)]),
]
