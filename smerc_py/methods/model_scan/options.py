"""Check the options of ``model_scan`` that make its rules, intervals and adjustments."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Numbers
from compat.core.messages import Message, option
from smerc_py import inputs
from smerc_py.candidates.orders import ROUNDING
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.models.adjustments import TREND_KINDS, Adjustments, TrendKind
from smerc_py.engine.models.base import Model
from smerc_py.engine.rules import PVALUE_METHODS, SECONDARY_RULES, GiniRule, Rules
from smerc_py.tables.cells import number_period_strata

GINI_BOUNDS = (0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
_DEFAULT_STOP = 50


def refuse_unused(reason: str | Message, **given: object) -> None:
    """Refuse any of the ``given`` options that is on, since ``reason`` leaves it no effect."""
    for name, value in given.items():
        if value is not None and value is not False:
            raise ValueError(Message(option(name), " has no effect ", reason, ". Leave it out."))


def check_intervals(
    periods: int,
    prospective: bool,
    min_duration: int | None,
    max_duration: int | None,
    start_range: Sequence[int] | None,
    end_range: Sequence[int] | None,
    include_spatial: bool,
) -> TimeIntervals:
    """Return the time intervals. A study of one period has one."""
    prospective = checks.flag("prospective", prospective)
    include_spatial = checks.flag("include_spatial", include_spatial)
    if periods == 1:
        refuse_unused(
            "on data with one period",
            prospective=prospective,
            min_duration=min_duration,
            max_duration=max_duration,
            start_range=start_range,
            end_range=end_range,
            include_spatial=include_spatial,
        )
    shortest = 1 if min_duration is None else min_duration
    ranges = start_range, end_range
    return TimeIntervals.check(
        periods, shortest, max_duration, prospective, *ranges, include_spatial
    )


def check_adjustments(
    model: type[Model],
    shape: tuple[int, int],
    strata: Iterable[Any] | None,
    known_risks: Numbers | None,
    trend: TrendKind | None,
    trend_percent: float | None,
    adjust_space: bool,
) -> Adjustments:
    """Return the adjustments, all of which the model must obey."""
    if shape[1] == 1:
        in_time = {"strata": strata, "trend": trend, "trend_percent": trend_percent}
        refuse_unused("on data with one period", **in_time, adjust_space=adjust_space)
    if trend is not None:
        trend = checks.choice("trend", trend, TREND_KINDS)
        refuse_unused(Message("with ", option(trend=trend)), trend_percent=trend_percent)
    if trend_percent is not None:
        trend_percent = checks.number("trend_percent", trend_percent, -100, above=True)
    adjustments = Adjustments(
        None if strata is None else number_period_strata(strata, shape[1]),
        None if known_risks is None else _check_risks(known_risks, shape),
        trend,
        trend_percent,
        checks.flag("adjust_space", adjust_space) or None,
    )
    lacking = dict.fromkeys(set(adjustments.given()) - set(model.adjustments), True)
    refuse_unused(f"on the {model.__name__.lower()} model", **lacking)
    return adjustments


def _check_risks(known_risks: Numbers, shape: tuple[int, int]) -> Floats:
    risks = checks.floats("known_risks", known_risks)
    risks = risks[:, np.newaxis] if risks.ndim == 1 else risks
    if risks.shape not in (shape, (shape[0], 1), (1, shape[1])):
        raise ValueError(
            f"known_risks must have a value for each of the {shape[0]:,} regions, one row of "
            f"periods, or the shape {shape}, but its shape is {np.shape(known_risks)}."
        )
    checks.require_finite("known_risks", risks)
    checks.refuse_rows("known_risks", risks < 0, "negative value", "Correct them.")
    return risks


def check_limits(
    model: type[Model],
    alternative: str | None,
    min_cases: float | None,
    min_cases_low: float | None,
    min_risk: float | None,
    max_risk: float | None,
) -> Rules:
    """Return the rules for what counts as a cluster."""
    name = model.__name__.lower()
    if model.has_direction:
        side = checks.choice(
            "alternative", alternative or "greater", inputs.ALTERNATIVES, prefix=True
        )
    else:
        side = "two.sided"
        one_sided = alternative not in (None, side)
        refuse_unused(f"on the {name} model", alternative=one_sided, min_cases_low=min_cases_low)
    if not model.has_risk:
        refuse_unused(f"on the {name} model", min_risk=min_risk, max_risk=max_risk)
    because = Message("with ", option(alternative=side))
    if side == "less":
        refuse_unused(because, min_cases=min_cases, min_risk=min_risk)
    if side == "greater":
        refuse_unused(because, min_cases_low=min_cases_low, max_risk=max_risk)
    return Rules(
        side,
        model.min_cases if min_cases is None else checks.number("min_cases", min_cases, 0),
        0 if min_cases_low is None else checks.number("min_cases_low", min_cases_low, 0),
        0.0 if min_risk is None else checks.number("min_risk", min_risk, 1),
        math.inf if max_risk is None else checks.number("max_risk", max_risk, 0, 1),
    )


def check_inference(
    pvalue: str, stop_after: int | None, gumbel: bool, alpha: float
) -> dict[str, Any]:
    """Return the fields of ``Rules`` that bear on p-values."""
    method, stop = checks.choice("pvalue", pvalue, PVALUE_METHODS), 0
    if method == "sequential":
        stop = checks.whole("stop_after", _DEFAULT_STOP if stop_after is None else stop_after, 1)
    else:
        refuse_unused(Message("without ", option(pvalue="sequential")), stop_after=stop_after)
    gumbel, alpha = checks.flag("gumbel", gumbel), inputs.level(alpha)
    return {"pvalue": method, "stop_after": stop, "gumbel": gumbel, "alpha": alpha}


def check_listing(
    secondary: str | None,
    gini: bool,
    bounds: Sequence[float] | None,
    level: float | None,
    hierarchical: bool,
) -> dict[str, Any]:
    """Return the fields of ``Rules`` that say which clusters are listed."""
    if not checks.flag("gini", gini):
        unused = {"gini_bounds": bounds, "gini_alpha": level, "hierarchical": hierarchical}
        refuse_unused(Message("without ", option(gini=True)), **unused)
        return {
            "secondary": checks.choice("secondary", secondary or "best_disjoint", SECONDARY_RULES)
        }
    rule = checks.choice("secondary", secondary or "no_overlap", SECONDARY_RULES[1:])
    if not checks.flag("hierarchical", hierarchical):
        refuse_unused(
            Message("on Gini clusters without ", option(hierarchical=True)),
            secondary=rule != "no_overlap",
        )
    shares = sorted(
        {
            inputs.share("gini_bounds", x)
            for x in np.ravel(GINI_BOUNDS if bounds is None else bounds)
        }
    )
    if not shares:
        raise ValueError("gini_bounds is empty. Give some shares, such as [0.05, 0.1, 0.5].")
    level = 0.05 if level is None else checks.number("gini_alpha", level, 0, 1)
    chosen = GiniRule(tuple(share * (1 + ROUNDING) for share in shares), level, hierarchical)
    return {"secondary": rule, "gini": chosen}
