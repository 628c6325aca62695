"""``boot`` with a user's own functions, and its index array and print."""

from typing import Any

import numpy as np

import compat
from r_reference.areas._dcluster import sids
from r_reference.cases import Call, Case, Code, Function, Pair, Printed, pick, sampled

EXEMPT = {"boot::boot": {"L": "It serves only antithetic resampling, which is not offered."}}

STATISTICS = {
    "i": Pair(
        "function(x, i) c(sum(x[i] * seq_along(x)), runif(1))",
        lambda x, i: [np.sum(x[i] * np.arange(1, len(x) + 1)), compat.runif(1)[0]],
    ),
    "f": Pair("function(x, f) sum(x * f)", lambda x, f: np.sum(x * f)),
    "m": Pair(
        "function(x, i, j) sum(x[i]) - 3 * sum(x[j])", lambda x, i, j: x[i].sum() - 3 * x[j].sum()
    ),
}


def without_call(result: Any) -> Code:
    """Return the printed text but for the call, which each language writes in its own way."""
    return Code(
        r'sub("(?s)Call:.*Bootstrap", "", text, perl = TRUE)',
        lambda text: text[: text.index("Call:")] + text.rpartition("Bootstrap")[2],
        text=Printed(result),
    )


def random_resampling(rng: np.random.RandomState) -> dict[str, Any]:
    count = rng.randint(2, 12)
    values, stype = rng.randint(1, 50, count) * 1.0, pick(rng, ["i", "i", "f", "w"])
    options: dict[str, Any] = {"sim": pick(rng, ["ordinary", "ordinary", "permutation"])}
    statistic = STATISTICS["i" if stype == "i" else "f"]
    strata = rng.randint(0, 3, count) if rng.uniform() < 0.5 else None
    if strata is not None:
        options["strata"] = strata
    extra = pick(rng, [None, "weights", "m", "simple"]) if options["sim"] == "ordinary" else None
    if extra == "weights":
        options["weights"] = rng.randint(1, 5, count) * 1.0
    elif extra == "m" and stype == "i":
        groups = 1 if strata is None else pick(rng, [1, len(set(strata))])
        options["m"], statistic = rng.randint(1, 4, groups) * 1.0, STATISTICS["m"]
    elif extra == "simple":
        options["simple"] = True
    result = Call("boot::boot", values, statistic, rng.randint(2, 15), stype=stype, **options)
    return {"result": result, "printed": without_call(result)}


def _own_generator(d: Any, mle: float) -> Any:
    d["Observed"] = compat.rpois(len(d), mle * d.Expected)
    return d


SWEEPS = {"resampling": random_resampling}

_x = np.array([3.0, 1, 4, 1, 5, 9, 2, 6])
_ordinary = Call(
    "boot::boot",
    _x,
    STATISTICS["f"],
    6,
    stype="w",
    parallel="multicore",
    ncpus=1,
    cl=Pair("NULL", 2),
)
_generator = Pair(
    "function(d, mle) {d$Observed <- rpois(nrow(d), mle * d$Expected); d}", _own_generator
)
_largest = Pair(
    "function(d, power) max(d$Observed)^power", lambda d, power: d.Observed.max() ** power
)
_simulated = Call(
    "boot::boot", sids, _largest, 9, "parametric", ran_gen=Function("DCluster::negbin.sim"), power=2
)
_strata = np.array([2, 2, 1, 1, 1, 3, 2, 1])

CASES = [
    Case("weights-of-rows", _ordinary),
    Case(
        "index-array",
        [Call("boot::boot.array", _ordinary, indices=indices) for indices in (False, True)],
    ),
    Case("own-statistic", {"result": _simulated, "printed": without_call(_simulated)}),
    Case(
        "own-generator",
        Call(
            "boot::boot",
            sids,
            Function("DCluster::achisq.pboot"),
            9,
            "parametric",
            ran_gen=_generator,
            mle=1.5,
        ),
    ),
    Case("simple", Call("boot::boot", _x, STATISTICS["i"], 5, strata=_strata, simple=True)),
    Case("weights-in-strata", Call("boot::boot", _x, STATISTICS["f"], 5, "ordinary", "w", _strata)),
    Case("prediction", Call("boot::boot", _x, STATISTICS["m"], 5, m=2)),
    Case("importance", Call("boot::boot", _x, STATISTICS["i"], 5, weights=_x)),
    Case("many-blocks", Call("boot::boot", sids, Function("DCluster::pottwhitt.boot"), 6000)["t"]),
    *sampled("random-resampling", random_resampling, 14),
]
