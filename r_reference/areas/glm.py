"""``glm`` and ``glm.nb``, and the functions that read their fits."""

from typing import Any

import numpy as np
import pandas as pd

from r_reference.areas._tables import random_formula, random_table
from r_reference.cases import Call, Case, Code, Formula, Printed, pick, sampled
from r_reference.comparison.whole import ONLY_IN_R_FITS

_FIT: dict[str, Any] = {
    "tolerance": {"**": "iterative"},
    "ignore": [f"{prefix}{name}" for prefix in ("", "*/") for name in ONLY_IN_R_FITS],
}
_RESIDUALS = ("deviance", "pearson", "working", "response", "partial")


def _readings(fit: Call) -> dict[str, Any]:
    names = ("coef", "fitted", "hatvalues", "logLik", "AIC", "deviance", "vcov")
    return {
        "fit": fit,
        "summary": Call("base::summary", fit)["coefficients"],
        **{name: Call(f"stats::{name}", fit) for name in names},
        **{kind: Call("stats::residuals", fit, type=kind) for kind in _RESIDUALS[1:]},
        "residuals": Call("stats::residuals", fit),
    }


def random_glm(rng: np.random.RandomState) -> Case:
    table, family = random_table(rng), pick(rng, ["poisson", "quasipoisson"])
    extra = pick(rng, [{}, {}, {"weights": rng.randint(1, 4, len(table)).astype(float)}])
    fit = Call("stats::glm", random_formula(rng), family, table, **extra)
    return Case("", _readings(fit), **_FIT)


def random_glm_nb(rng: np.random.RandomState) -> Case:
    fit = Call("MASS::glm.nb", random_formula(rng), random_table(rng))
    return Case("", _readings(fit), **_FIT)


def random_anova(rng: np.random.RandomState) -> Case:
    """Analyse one to three fits, and standardise the residuals of the first."""
    table, family = random_table(rng), pick(rng, ["poisson", "quasipoisson", "negbin"])
    extra = pick(rng, [{}, {"weights": rng.randint(0, 4, len(table)).astype(float) + 1}])
    fits = [
        Call("MASS::glm.nb", random_formula(rng), table, **extra)
        if family == "negbin"
        else Call("stats::glm", random_formula(rng), family, table, **extra)
        for _ in range(pick(rng, [1, 1, 2, 3]))
    ]
    options: dict[str, Any] = {"test": pick(rng, ["Chisq", "LRT", "Rao", "F", "Cp"])}
    if family == "poisson" and options["test"] != "F":
        options |= pick(rng, [{}, {"dispersion": 2.5}])
    terms = {
        "anova": Call("stats::anova", *fits, **options),
        "coefficients": Call("stats::coefficients", fits[0]),
        **{kind: Call("stats::rstandard", fits[0], type=kind) for kind in _RESIDUALS[:2]},
    }
    return Case("", terms, tolerance="iterative")


def random_anova_printed(rng: np.random.RandomState) -> Code:
    return Code("text", _plain_quotes, text=Printed(random_anova(rng).term["anova"]))


def random_runaway(rng: np.random.RandomState) -> Case:
    """Fit counts that vary less than Poisson counts do, so that rounding decides theta."""
    table = random_table(rng)
    table["y"] = rng.binomial(2 * table["E"].to_numpy().astype(int), 0.5).astype(float)
    terms = pick(rng, ["1", "x", "x + f"])
    return Case("", Call("MASS::glm.nb", Formula(f"y ~ {terms} + offset(log(E))"), table), **_FIT)


def _shown(name: str, r_call: str, fit: Any, table: pd.DataFrame) -> Case:
    """Compare prints, which quote the call; both sides name the table ``d``."""
    model = Code(f"{{rownames(d) <- NULL; {r_call}}}", fit, d=table)
    summary = Call("base::summary", model, correlation=True)
    # From 4.3 on, R shows the residuals only when asked.
    shown = Code("print(x, show.residuals = TRUE)", lambda x: print(x), x=summary)
    plain = Code("text", _plain_quotes, text=Printed(shown, itself=True))
    # Later versions count a quasi-Poisson fit's dispersion among its parameters.
    needs = "R<4.3" if "quasi" in name else ""
    return Case(name, [Printed(model), plain, Printed(Call("stats::logLik", model))], needs=needs)


def _plain_quotes(text: str) -> str:
    """The bridge turns off the curly quotes that R otherwise prints."""
    return text.replace("\u2018", "'").replace("\u2019", "'")


def _fit(function: str, formula: str, **keywords: Any) -> Any:
    import compat

    return lambda d: getattr(compat, function)(formula, data=d, **keywords)


_table = random_table(np.random.RandomState(1), 16)
_gaps = _table.assign(x=_table["x"].mask(_table.index == 2))
_rates = Formula("y ~ x + offset(log(E))")
_long = "y ~ x * f + I(2 * x) + log(`my col`) + poly(a.b, 2) + flag + offset(log(E))"
_ones, _counts = np.ones(len(_table)), _table["y"].to_numpy()
_SHARED_OPTIONS: dict[str, dict[str, Any]] = {
    "weights": {"weights": np.arange(len(_table)) % 3.0},
    "subset": {"subset": (_table["x"] > -1).to_numpy()},
    "start": {"start": np.array([0.5, 0.1])},
    "etastart": {"etastart": np.log(_counts + 3)},
    "mustart": {"mustart": _counts + 3},
    "control": {"control": Call("stats::glm.control", epsilon=1e-3, maxit=40, trace=False)},
    "design": {"x": True},
    "traced": {"control": Call("stats::glm.control", trace=True)},
    "settings": {"epsilon": 1e-2},
}
_GLM_OPTIONS: dict[str, dict[str, Any]] = {
    "singular-refusable": {"singular_ok": False},
    "offset": {"offset": _ones},
    "unconverged": {"maxit": 2},
    "poisson-object": {"family": Call("stats::poisson")},
    "quasi-object": {"family": Call("stats::quasipoisson")},
    "known-theta": {"family": Call("MASS::negative.binomial", 2)},
    "fractional": {"data": _table.assign(y=_table["y"] / 3)},
    "omit": {"data": _gaps},
    "exclude": {"data": _gaps, "na_action": "na.exclude"},
}
_NB_OPTIONS: dict[str, dict[str, Any]] = {
    "init-theta": {"init_theta": 3},
    "exclude": _GLM_OPTIONS["exclude"],
}


def _glm(formula: Formula = _rates, **keywords: Any) -> Call:
    return Call("stats::glm", formula, **{"family": "poisson", "data": _table, **keywords})


_simulated = _glm(
    Formula("y ~ m"),
    data={"y": Call("stats::rmultinom", 1, 99, _counts + 1), "m": _table[["x", "E"]].to_numpy()},
)
_LEFT_OUT = {
    "model": "The model frame is not a field; the design matrix is the attribute x.",
    "method": "There is one fitting method.",
    "y": "The response is always kept.",
}

EXEMPT = {"stats::glm": _LEFT_OUT, "MASS::glm.nb": _LEFT_OUT}
SWEEPS = {
    "glm": random_glm,
    "glm.nb": random_glm_nb,
    "runaway": random_runaway,
    "anova": random_anova,
    "anova-printed": random_anova_printed,
}
CASES = [
    *(
        Case(f"glm-{name}", _glm(**options), **_FIT)
        for name, options in (_SHARED_OPTIONS | _GLM_OPTIONS).items()
    ),
    *(
        Case(f"nb-{name}", Call("MASS::glm.nb", _rates, **{"data": _table, **options}), **_FIT)
        for name, options in (_SHARED_OPTIONS | _NB_OPTIONS).items()
    ),
    *(
        Case(f"glm-{link}", _glm(Formula("y ~ f + E"), family=Call("stats::poisson", link)), **_FIT)
        for link in ("identity", "sqrt")
    ),
    *(
        Case(
            f"{label}-{scheme}",
            Call(name, Formula("y ~ f + x"), contrasts={"f": scheme}, x=True, data=_table, **more),
            **_FIT,
        )
        for label, name, more, scheme in (
            ("glm", "stats::glm", {"family": "poisson"}, "contr.sum"),
            ("glm", "stats::glm", {"family": "poisson"}, "contr.SAS"),
            ("glm", "stats::glm", {"family": "poisson"}, "contr.poly"),
            ("nb", "MASS::glm.nb", {}, "contr.helmert"),
        )
    ),
    Case("quasi-sqrt", _glm(Formula("y ~ f"), family=Call("stats::quasipoisson", "sqrt")), **_FIT),
    Case(
        "known-theta-sqrt",
        _glm(Formula("y ~ f"), family=Call("MASS::negative.binomial", 2, "sqrt")),
        **_FIT,
    ),
    Case("glm-singular-refused", _glm(Formula("y ~ x + I(2 * x)"), singular_ok=False), fails=True),
    Case("nb-sqrt", Call("MASS::glm.nb", Formula("y ~ f"), _table, link="sqrt"), **_FIT),
    Case("glm-offset-only", _glm(Formula("y ~ offset(log(E)) - 1")), **_FIT),
    Case("glm-exclude-readings", _readings(_glm(**_GLM_OPTIONS["exclude"])), **_FIT),
    Case("glm-zero-weight-readings", _readings(_glm(**_SHARED_OPTIONS["weights"])), **_FIT),
    Case("glm-summary", Call("base::summary", _glm(), dispersion=2, correlation=True), **_FIT),
    Case("glm-penalty", Call("stats::AIC", _glm(), k=3), **_FIT),
    Case("glm-negative-count", _glm(data=_table.assign(y=-_counts)), fails=True),
    Case("glm-missing-refused", _glm(data=_gaps, na_action="na.fail"), fails=True),
    _shown(
        "glm-printed", f'glm({_long}, "poisson", d)', _fit("glm", _long, family="poisson"), _gaps
    ),
    _shown(
        "quasi-printed",
        "glm(y ~ x, quasipoisson(), d)",
        _fit("glm", "y ~ x", family="quasipoisson()"),
        _table[:6],
    ),
    _shown(
        "nb-printed",
        "glm.nb <- MASS::glm.nb; glm.nb(y ~ x + f, d)",
        _fit("glm_nb", "y ~ x + f"),
        _table,
    ),
    Case("anova-untested", Call("stats::anova", _glm()), needs="R<4.4", **_FIT),
    Case("rstandard-default", Call("stats::rstandard", _glm()), needs="R<4.4", **_FIT),
    *(
        Case(f"rstandard-{name}", Call("stats::rstandard", _glm(**options), type="pearson"), **_FIT)
        for name, options in (_SHARED_OPTIONS | _GLM_OPTIONS).items()
        if name in ("weights", "exclude", "known-theta")
    ),
    Case("anova-sizes", Call("stats::anova", _glm(), _glm(data=_gaps)), fails=True),
    Case("glm-simulated-response", _simulated, **_FIT),
    *sampled("random-anova", random_anova, 10),
    *sampled("random-anova-printed", random_anova_printed, 8),
    *sampled("random-glm", random_glm, 2),
    *sampled("random-nb", random_glm_nb, 2),
    *sampled("random-runaway", random_runaway, 4),
]
