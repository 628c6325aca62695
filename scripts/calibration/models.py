"""The null models of ``model_scan``."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import smerc_py as smerc
from calibration._frame import NullMap, Row

TITLE = "Other models, adjustments and p-values"

_PERIODS = 4
_PEOPLE = 900  # Cases and controls together.

Data = Callable[[NullMap, np.random.Generator], dict[str, Any]]


def _observations(study: NullMap, **columns: Any) -> dict[str, Any]:
    """Let each case of the map be one observation."""
    regions = np.repeat(np.arange(len(study.cases)), study.cases.astype(int))
    return {
        "observations": {"region": regions} | {k: draw(len(regions)) for k, draw in columns.items()}
    }


def _over_time(study: NullMap, rng: np.random.Generator, rise: float = 1) -> dict[str, Any]:
    """Give each case a period. The last period has ``rise`` times the rate of the first."""
    trend = np.geomspace(1, rise, _PERIODS)
    return {
        "cases": rng.multinomial(study.cases.astype(int), trend / trend.sum()),
        "pop": study.pop,
    }


def _case_control(study: NullMap, rng: np.random.Generator, rise: float = 1) -> dict[str, Any]:
    people = np.ceil(study.pop / study.pop.sum() * _PEOPLE / _PERIODS).astype(int)
    if rise == 1:
        everyone = np.repeat(people, _PERIODS)
        cases = rng.multivariate_hypergeometric(everyone, int(study.cases.sum())).reshape(
            -1, _PERIODS
        )
    else:
        totals = _over_time(study, rng, rise)["cases"].sum(axis=0)
        cases = np.column_stack([rng.multivariate_hypergeometric(people, each) for each in totals])
    return {"model": "bernoulli", "cases": cases, "controls": people[:, np.newaxis] - cases}


def _two_sets(study: NullMap, rng: np.random.Generator) -> dict[str, Any]:
    other = rng.multinomial(int(study.cases.sum()), study.pop / study.pop.sum())
    return {
        "cases": study.cases,
        "pop": study.pop,
        "more_data": [{"cases": other, "pop": study.pop}],
    }


def _uneven_regions(study: NullMap, rng: np.random.Generator) -> dict[str, Any]:
    """The populations are those of other regions, so each region has a rate of its own."""
    return _over_time(study, rng) | {"pop": study.pop[::-1]}


def _categories(study: NullMap, rng: np.random.Generator) -> dict[str, Any]:
    return _observations(study, category=lambda n: rng.choice(4, n, p=[0.4, 0.3, 0.2, 0.1]))


def _counts(study: NullMap, rng: np.random.Generator) -> dict[str, Any]:
    return {"cases": study.cases, "pop": study.pop}


_MODELS: dict[str, tuple[Data, dict[str, Any]]] = {
    "Bernoulli in time": (_case_control, {}),
    "Bernoulli, by period": (partial(_case_control, rise=1.5), {"trend": "by_period"}),
    "normal, skewed values": (
        lambda study, rng: _observations(study, value=lambda n: rng.lognormal(size=n)),
        {"model": "normal", "alternative": "two.sided"},
    ),
    "normal, with weights": (
        lambda study, rng: _observations(
            study, value=lambda n: rng.normal(size=n), weight=lambda n: rng.uniform(1, 5, n)
        ),
        {"model": "normal"},
    ),
    "ordinal": (_categories, {"model": "ordinal"}),
    "multinomial": (_categories, {"model": "multinomial"}),
    "exponential": (
        lambda study, rng: _observations(
            study, value=lambda n: rng.weibull(2, n), censored=lambda n: rng.random(n) < 0.3
        ),
        {"model": "exponential"},
    ),
    "two data sets, multivariate": (_two_sets, {}),
    "two data sets, adjustment": (_two_sets, {"combine": "adjustment"}),
    "Poisson, fitted trend": (partial(_over_time, rise=3), {"trend": "fitted"}),
    "Poisson, by period": (partial(_over_time, rise=3), {"trend": "by_period"}),
    "Poisson, by region": (_uneven_regions, {"adjust_space": True}),
    "Poisson, in time alone": (_over_time, {"zones": "whole_map"}),
    "Poisson, sequential": (_counts, {"pvalue": "sequential", "stop_after": 10}),
    "Poisson, auto": (_counts, {"pvalue": "auto"}),
}


def _pvalue(data: Data, options: dict[str, Any]) -> Callable[[NullMap], float]:
    def pvalue(study: NullMap) -> float:
        given = data(study, np.random.default_rng(study.seed)) | options
        result = smerc.model_scan(study.coords, **given, nsim=99, alpha=0.05, cl=1, rng=study.seed)
        return result.clusters[0].pvalue if result.clusters else 1.0

    return pvalue


ROWS = [Row("model_scan", name, _pvalue(*each)) for name, each in _MODELS.items()]
