"""The log likelihood ratio of a cylinder's count, for the data and the replicates alike."""

import math
from typing import Any, NamedTuple

from compat.core.jit import inline, lean
from smerc_py.candidates.families import NestedZones
from smerc_py.engine.choices import Scan
from smerc_py.engine.kernels.bounds import NOISE, ceiling
from smerc_py.engine.likelihood import Likelihood, likelihood
from smerc_py.engine.models.counts import CountModel
from smerc_py.engine.rules import Rules


def is_plain_count_scan(scan: Scan[Any, Any]) -> bool:
    """Say whether a scan has chains of zones, and a statistic of one count against its total."""
    model, zones, rules = scan.model, scan.zones, scan.rules
    has_chains = isinstance(zones.family, NestedZones) and not zones.whole_map
    limited = rules.limits_risk or rules.min_cases_low > 0
    return isinstance(model, CountModel) and not model.map_wide and has_chains and not limited


class Statistic(NamedTuple):
    """The Poisson or binomial statistic over ``total`` cases. Values within ``tie`` are equal."""

    likelihood: Likelihood
    total: float
    tie: float

    @classmethod
    def of(cls, model: CountModel, rules: Rules) -> "Statistic":
        """Return a model's statistic under the rules' direction and least number of cases."""
        kind, least = "binomial" if model.people else "poisson", math.ceil(rules.min_cases)
        sided = likelihood(kind, model.people, least, cpp=True, alternative=rules.alternative)
        return cls(sided, model.total, model.tie)


@inline
def may_exceed(statistic: Statistic, cases: float, expected: float, to_beat: float) -> bool:
    """Rule most cylinders out by their chi-square, which is a bound that needs no division."""
    excess, total, people = cases - expected, statistic.total, statistic.likelihood.total_pop
    gap = max(excess * statistic.likelihood.high, -excess * statistic.likelihood.low)
    controls = 1 - total / people if people else 1.0
    return gap * gap * total > to_beat * controls * expected * (total - expected)


@lean
def log_ratio(statistic: Statistic, cases: float, expected: float, to_beat: float) -> float:
    """Score a cylinder. It is 0 if it leans the wrong way, or surely falls short of ``to_beat``."""
    likelihood, total, excess = statistic.likelihood, statistic.total, cases - expected
    wanted = likelihood.high and cases >= likelihood.min_cases if excess > 0 else likelihood.low
    if not (wanted and 0 < expected < total * (1 - NOISE)):
        return 0.0
    if ceiling(cases, total, expected / total, likelihood.total_pop) <= to_beat:
        return 0.0
    value = _term(cases, excess, expected) + _term(total - cases, -excess, total - expected)
    if likelihood.binomial:
        controls = likelihood.total_pop - total
        inside = expected / total * controls
        value += _term(inside - excess, -excess, inside)
        value += _term(controls - inside + excess, excess, controls - inside)
    return value


@inline
def _term(count: float, excess: float, expected: float) -> float:
    # smerc's differences of logarithms would lose digits on the large totals that are common here.
    return count * math.log1p(excess / expected) if count > 0.5 else 0.0
