"""smerc's null models: how each ``simdist`` draws replicates, and how R scores them."""

import math
from collections.abc import Callable
from typing import Literal, TypeAlias, get_args

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.extended import r_sum
from compat.core.memory import require_memory
from compat.core.messages import Message, option, warn
from compat.defects import scans as defects
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.replicates.hypergeometric import Hypergeometric, HypergeometricByRegion
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, Sampler, Simdist, null_model
from smerc_py.engine.scoring import Scoring
from smerc_py.inputs import Study, warn_if_common

ScanSimdist: TypeAlias = Literal[Simdist, "hypergeometric", "fast_hypergeometric"]
SCAN_SIMDISTS: tuple[ScanSimdist, ...] = get_args(ScanSimdist)

EXACT_NULLS: dict[str, Callable[[float, Floats], Sampler]] = {
    "hypergeometric": Hypergeometric,
    "fast_hypergeometric": HypergeometricByRegion,
}
_FIXED_TOTAL = ("multinomial", *EXACT_NULLS)


def check_null(study: Study, simdist: str, binomial: bool, nsim: int) -> None:
    """Refuse data that the exact null cannot draw, and warn of data that need it."""
    ill = study.total_cases / study.total_pop
    by_pop = np.allclose(study.rescaled().expected, ill * study.pop, rtol=1e-9, atol=0)
    if simdist in EXACT_NULLS:
        why = Message(option(simdist=simdist), " hands the cases to the people in pop")
        for name, values in {"cases": study.cases, "pop": study.pop}.items():
            advice = Message(why, ". Round it.")
            checks.refuse_rows(name, values % 1 != 0, "fractional value", advice)
        advice = Message(why, ", so give cases plus controls as pop.")
        checks.refuse_rows("cases", study.cases > study.pop, "excessive value", advice)
        if not by_pop:
            raise ValueError(
                Message("ex is not in proportion to pop, but ", why, ". Leave ex out.")
            )
        if simdist == "hypergeometric":
            drawn = min(ill, 1 - ill) * study.total_pop
            advice = Message("Use ", option(simdist="fast_hypergeometric"), ".")
            require_memory(80 * drawn, f"Drawing {drawn:,.0f} people", advice)
    elif binomial and simdist != "binomial" and nsim:
        exact = Message(option(simdist="hypergeometric"), ", the exact null")
        better = exact if by_pop else option(simdist="binomial")
        warn_if_common(ill, simdist, Message("Use ", better, "."))


def replicates(
    monte_carlo: MonteCarlo,
    total: float,
    expected: Floats,
    simdist: str,
    pop: Floats | None,
    largest_share: float = 1.0,
) -> Batches:
    """Return the replicates of one of smerc's null models."""
    fixed = simdist in _FIXED_TOTAL
    mean = total if fixed else r_sum(expected)
    if simdist in EXACT_NULLS and pop is not None:
        sampler: Sampler = EXACT_NULLS[simdist](total, pop)
    else:
        sampler = null_model(total, expected, simdist, pop)
    return Batches(monte_carlo, sampler, len(expected), mean, largest_share, fixed_total=fixed)


def replicates_of(study: Study, monte_carlo: MonteCarlo, simdist: str, ubpop: float) -> Batches:
    """Return a test's replicates, with sums no wider than zones within ``ubpop`` need."""
    with np.errstate(divide="ignore", invalid="ignore"):
        highest_rate = np.nanmax(study.expected / study.pop)
    # A region above ubpop is in no zone, but its counts lie in the same tiles.
    most = max(highest_rate * ubpop * study.total_pop, study.expected.max())
    share = float(most / r_sum(study.expected))
    return replicates(monte_carlo, study.total_cases, study.expected, simdist, study.pop, share)


def under_simdist(scoring: Scoring, simdist: str, total_expected: float, nsim: int) -> Scoring:
    """Return how R scores the replicates, whose totals vary under two of the null models."""
    if simdist in _FIXED_TOTAL:
        return scoring
    scoring = scoring._replace(total=math.nan)
    if scoring.statistic.binomial:
        return scoring
    proper = scoring.whole * scoring.scale
    if simdist == "binomial":
        as_r = defects.REPLICATES_NOT_RESCALED.applies(nsim > 0)
        return scoring._replace(base=0.0 if as_r else proper)
    off = scoring.scale != 1 and not math.isclose(proper, total_expected, rel_tol=1e-9)
    as_r = not off or defects.REPLICATES_RESCALED_TWICE.applies(nsim > 0)
    return scoring._replace(base=total_expected if as_r else proper)


def with_empty_regions(scoring: Scoring, simdist: str, pop: Floats | None, nsim: int) -> Scoring:
    """Return how R scores binomial replicates on a map where some region has no people.

    R draws NA for such a region, and its C++ then scores every zone 0. A ``min_cases`` that no
    zone can reach has the same effect.
    """
    drawn_as_na = simdist == "binomial" and nsim > 0 and pop is not None and not pop.all()
    if not drawn_as_na or not defects.REPLICATES_SCORE_ZERO.applies():
        return scoring
    warn("Regions of no population get no binomial count.")
    return scoring._replace(statistic=scoring.statistic._replace(min_cases=math.inf))
