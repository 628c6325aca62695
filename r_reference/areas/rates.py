"""DCluster's smoothers and tests for overdispersion."""

from typing import Any

import numpy as np

from r_reference.areas._dcluster import dcluster, sids
from r_reference.areas.models import random_formula, random_table
from r_reference.cases import Call, Case, Code, Formula, Printed, pick, random_study, sampled

_SMOOTHERS = ("empbaysmooth", "lognormalEB")
# Each side quotes the name of its own variable.
_TEST: dict[str, Any] = {"tolerance": "iterative", "ignore": ["*/data.name"]}


def random_smoothing(rng: np.random.RandomState) -> list[Call]:
    study = random_study(rng)
    options: Any = pick(rng, [{}, {}, {"maxiter": pick(rng, [0, 3, 60])}, {"tol": 1e-2}])
    return [dcluster(name, study.cases, study.ex, **options) for name in _SMOOTHERS]


def random_dean(rng: np.random.RandomState) -> Case:
    table, formula = random_table(rng), random_formula(rng)
    side = pick(rng, ["less", "greater", "two.sided"])
    narrow = Call("stats::glm", formula, "poisson", table)
    wide = Call("MASS::glm.nb", formula, table)
    fit = pick(rng, [narrow, narrow, wide])
    tests = [dcluster(name, fit, side) for name in ("DeanB", "DeanB2")]
    return Case("", [*tests, dcluster("test.nb.pois", wide, narrow)], **_TEST)


def _manual_glm(sids: Any) -> Any:
    from compat import glm, poisson

    return glm("Observed~1+offset(log(sids$Expected))", data=sids, family=poisson())


def _printed(name: str, *fits: str) -> Printed:
    import dcluster_py

    def run(x_nb: Any, x_glm: Any) -> Any:
        return getattr(dcluster_py, name)(*[x_nb, x_glm][-len(fits) :])

    return Printed(Code(f"DCluster::{name}({', '.join(fits)})", run, x_nb=_nb, x_glm=_glm))


_glm = Code(
    "glm(Observed~1+offset(log(sids$Expected)), data=sids, family=poisson())",
    _manual_glm,
    sids=sids,
)
_nb = Call("MASS::glm.nb", Formula("Observed~1+offset(log(Expected))"), data=sids)
_observed, _expected = np.array([0.0, 3, 20, 5, 1]), np.array([2.0, 6, 8, 12, 0])
_weighted = Call(
    "stats::glm",
    Formula("y ~ x"),
    "poisson",
    random_table(np.random.RandomState(2), 12),
    weights=np.arange(12) % 2.0,
)

SWEEPS = {"smoothing": random_smoothing, "dean": random_dean}
CASES = [
    *(Case(f"{f}-manual", dcluster(f, sids["Observed"], sids["Expected"])) for f in _SMOOTHERS),
    *(
        Case(f"{f}-limits", dcluster(f, _observed, _expected + 1, maxiter=3, tol=1e-9))
        for f in _SMOOTHERS
    ),
    Case("empbaysmooth-zero-expected", dcluster("empbaysmooth", _observed, _expected)),
    Case("empbaysmooth-constant", dcluster("empbaysmooth", _expected[:4] * 2, _expected[:4])),
    Case("empbaysmooth-printed", Printed(dcluster("empbaysmooth", _observed, _expected))),
    Case("lognormalEB-zero-expected", dcluster("lognormalEB", _observed, _expected), fails=True),
    Case(
        "dean-manual",
        [dcluster("test.nb.pois", _nb, _glm), dcluster("DeanB", _glm), dcluster("DeanB2", _glm)],
        **_TEST,
    ),
    Case(
        "dean-manual-printed",
        [
            _printed("test.nb.pois", "x_nb", "x_glm"),
            *(_printed(name, "x_glm") for name in ("DeanB", "DeanB2")),
        ],
    ),
    Case("dean-abbreviated", [dcluster(f, _glm, "two") for f in ("DeanB", "DeanB2")], **_TEST),
    Case("dean-zero-weights", [dcluster("DeanB2", _weighted)], **_TEST),
    Case("fits-swapped", dcluster("test.nb.pois", _glm, _nb), fails=True),
    *sampled("random-smoothing", random_smoothing, 3),
    *sampled("random-dean", random_dean, 4),
]
