"""DCluster's ``opgam`` and its local tests."""

from typing import Any

import numpy as np

import compat
from r_reference.areas._dcluster import centres, dcluster, random_table, sids
from r_reference.cases import (
    Call,
    Case,
    Function,
    Pair,
    Printed,
    Workload,
    pick,
    sampled,
)

LOCAL_TESTS = (
    "opgam.iscluster.default",
    "opgam.iscluster.negbin",
    "bn.iscluster",
    "kn.iscluster",
    "kn.gumbel.iscluster",
)
MODELS = ("permutation", "multinomial", "poisson", "negbin")


def random_scan(rng: np.random.RandomState, empty: bool = False) -> Call:
    """Every ball is under this alpha, so every ball is compared."""
    name, model = pick(rng, LOCAL_TESTS), pick(rng, MODELS)
    model = "negbin" if name.endswith("negbin") else model
    study, table = random_table(rng, whole=model == "multinomial", empty=empty)
    while "gumbel" in name and study.cases.sum() > 500:  # R stops if all but one ball overflow.
        study, table = random_table(rng, whole=True, empty=empty)
    span = float(np.ptp(study.coords, axis=0).max())
    # R cannot simulate in an empty ball, so those tests get the centroids as their grid.
    options: dict[str, Any] = {"thegrid": study.coords[:8], "radius": pick(rng, [np.inf, span / 2])}
    if name != "opgam.iscluster.default":
        options |= {"R": pick(rng, [9, 39]), "mle": dcluster("calculate.mle", table, model)}
    if name == "bn.iscluster":
        options |= {"model": model, "k": pick(rng, [1, 4, int(study.cases.sum() // 4)])}
    if name.startswith("kn"):
        options |= {"model": model, "fractpop": pick(rng, [0.1, 0.5, 1.0])}
        # R's Bernoulli statistic stops when a circle holds all the cases of a replicate.
        options["use_poisson"] = study.cases.min() < 12 or pick(rng, [True, False])
        if model in ("poisson", "negbin") or not options["use_poisson"]:
            options["radius"] = np.inf
        elif model == "multinomial":
            options["radius"] = span
        if name == "kn.iscluster":
            options["log_v"] = pick(rng, [False, True])
    elif (name.startswith("opgam") or model in MODELS[1:3]) and rng.uniform() < 0.7:
        options["thegrid"], options["radius"] = None, pick(rng, [1.0, 2.0, span / 3, span])
        options["step"] = pick(rng, [None, 1.0, span / 7]) if options["radius"] >= span / 3 else 1.0
    return dcluster("opgam", table, alpha=1.5, iscluster=Function(f"DCluster::{name}"), **options)


def random_empty_scan(rng: np.random.RandomState) -> Call:
    return random_scan(rng, empty=True)


def _own_test(data: Any, idx: Any, idxorder: Any, alpha: float, draws: int) -> list[Any]:
    cases = data.Observed[idx].sum()
    pvalue = np.mean(compat.rpois(draws, data.Expected[idx].sum()) >= cases)
    return [cases, pvalue < alpha, pvalue, data.Observed.iloc[idxorder[0]]]


SWEEPS = {"scan": random_scan, "empty-scan": random_empty_scan}

_own = Pair(
    """function(data, idx, idxorder, alpha, draws) {
      cases <- sum(data$Observed[idx])
      pvalue <- mean(rpois(draws, sum(data$Expected[idx])) >= cases)
      c(cases, pvalue < alpha, pvalue, data$Observed[idxorder[1]])
    }""",
    _own_test,
)
_unordered = Pair(
    "function(data, idx, ...) c(sum(data$Observed[idx]), sum(idx) > 4, 0, sum(idx))",
    lambda data, idx, **_: (data.Observed[idx].sum(), idx.sum() > 4, 0, idx.sum()),
)
_order, _all = np.random.RandomState(2).permutation(100), np.full(100, True)
_some, _none = np.arange(100) % 3 == 0, ~_all
_mles = {model: dcluster("calculate.mle", sids, model) for model in MODELS}
_kulldorff = {"iscluster": Function("DCluster::kn.iscluster"), "mle": _mles["poisson"]}
_gam = dcluster("opgam", sids, radius=30, step=10, alpha=0.002)
_circles = dcluster("opgam", sids, centres[:6], alpha=0.5, fractpop=0.2, R=19, **_kulldorff)
_bn = {"iscluster": Function("DCluster::bn.iscluster"), "k": 20, "model": "poisson", "R": 100}
_manual = {
    "thegrid": centres,
    "alpha": 0.05,
    "model": "poisson",
    "mle": dcluster("calculate.mle", sids),
}
_ranked, _gumbel = Function("DCluster::kn.iscluster"), Function("DCluster::kn.gumbel.iscluster")
_small_circles = dcluster("opgam", data=sids, iscluster=_ranked, fractpop=0.15, R=99, **_manual)

CASES = [
    Case("opgam", dcluster("opgam", data=sids, radius=30, step=10, alpha=0.002)),
    Case("besagnewell", dcluster("opgam", sids, set_idxorder=True, **_manual | _bn)),
    Case("bn.iscluster", dcluster("opgam", data=sids, **_manual | _bn)),
    Case(
        "get.knclusters",
        {"found": _small_circles, "regions": dcluster("get.knclusters", sids, _small_circles)},
    ),
    Case(
        "kn.iscluster",
        {
            name: dcluster("opgam", data=sids, iscluster=test, fractpop=0.5, R=100, **_manual)
            for name, test in [("ranked", _ranked), ("gumbel", _gumbel)]
        },
    ),
    Case(
        "default-one-ball",
        [dcluster("opgam.iscluster.default", sids, idx, _order, 0.9) for idx in (_some, _none)],
    ),
    Case(
        "negbin-one-ball",
        [
            dcluster("opgam.iscluster.negbin", sids, idx, _order, 0.5, _mles["negbin"], 49)
            for idx in (_some, _none)
        ],
    ),
    Case(
        "bn-one-ball",
        {
            m: dcluster("bn.iscluster", sids, _some, _order, 0.5, 25, m, 49, _mles[m])
            for m in MODELS
        },
    ),
    *(
        Case(
            f"{name}-one-ball",
            {
                m: dcluster(name, sids, _all, _order, 0.5, 0.3, m == "permutation", m, 19, _mles[m])
                for m in MODELS
            },
        )
        for name in LOCAL_TESTS[3:]
    ),
    Case(
        "kn-finite-radius",
        {
            m: dcluster("kn.iscluster", sids, _some, _order, 0.5, 0.3, True, m, 19, _mles[m])
            for m in MODELS[:2]
        },
    ),
    Case(
        "intern",
        dcluster("opgam.intern", np.array([40.0, 3880]), sids, 2500, True, _own, 0.1, draws=20),
    ),
    Case("own-iscluster", dcluster("opgam", sids, centres, 40, None, 0.1, _own, draws=30)),
    Case("own-iscluster-unordered", dcluster("opgam", sids, None, 50, 60, 0.1, _unordered, False)),
    *(
        Case(
            f"many-blocks-{name}",
            dcluster(
                "opgam",
                sids,
                centres[:2],
                alpha=1.5,
                iscluster=Function(f"DCluster::{name}"),
                R=1400,
                mle=_mles["negbin"],
                **options,
            ),
        )
        for name, options in [
            ("opgam.iscluster.negbin", {}),
            ("bn.iscluster", {"model": "negbin", "k": 20}),
            ("kn.iscluster", {"model": "permutation", "fractpop": 0.1}),
            ("kn.gumbel.iscluster", {"model": "negbin", "fractpop": 0.01}),
        ]
    ),
    Case("one-cluster", dcluster("opgam", sids, centres[:5], 30, alpha=0.01)),
    Case("no-cluster", dcluster("opgam", sids, centres, 30, alpha=1e-30)),
    Case("summary-of-counts", Printed(dcluster("summary.dcluster", _gam), itself=True)),
    Case("summary-of-ratios", Printed(dcluster("summary.dcluster", _circles), itself=True)),
    Case("no-centres", dcluster("opgam", sids, alpha=0.01), fails=True),
    *sampled("random-scan", random_scan, 30),
    *sampled("random-empty-scan", random_empty_scan, 12),
]

WORKLOADS = [
    Workload("opgam-default", _gam, 30),
    Workload(
        "opgam-default-fine-grid", dcluster("opgam", sids, radius=30, step=2, alpha=0.002), 30
    ),
    *(
        Workload(
            f"opgam-kn-{replicates}",
            dcluster("opgam", sids, centres, alpha=0.05, fractpop=0.5, R=replicates, **_kulldorff),
            30,
        )
        for replicates in (100, 999)
    ),
]
