"""What the circular and the elliptic scan share: from chains of zones to reported clusters."""

import math
from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.extended import r_sum
from compat.core.messages import warn
from compat.defects import scans as defects
from smerc_py.candidates.families import NestedZones
from smerc_py.candidates.zonelist import ZoneList
from smerc_py.engine.batches import Batches
from smerc_py.engine.fixed import Interest, simulate
from smerc_py.engine.observed import Observed, Pick
from smerc_py.engine.replicates import MonteCarlo, null_model, pvalues
from smerc_py.engine.scoring import Scoring
from smerc_py.inputs import Study
from smerc_py.results.building import Found
from smerc_py.results.pruning import significant


def replicates(
    monte_carlo: MonteCarlo,
    total: float,
    expected: Floats,
    simdist: str,
    pop: Floats | None,
    largest_share: float = 1.0,
) -> Batches:
    """Return the replicates of one of smerc's null models."""
    mean = total if simdist == "multinomial" else r_sum(expected)
    sampler = null_model(total, expected, simdist, pop)
    return Batches(monte_carlo, sampler, len(expected), mean, largest_share)


def replicates_of(study: Study, monte_carlo: MonteCarlo, simdist: str, ubpop: float) -> Batches:
    """Return a test's replicates, with sums no wider than zones within ``ubpop`` need."""
    with np.errstate(divide="ignore", invalid="ignore"):
        highest_rate = np.nanmax(study.expected / study.pop)
    # A region above ubpop is in no zone, but its counts lie in the same tiles.
    most = max(highest_rate * ubpop * study.total_pop, study.expected.max())
    share = float(most / r_sum(study.expected))
    return replicates(monte_carlo, study.total_cases, study.expected, simdist, study.pop, share)


def under_simdist(scoring: Scoring, simdist: str, total_expected: float, nsim: int) -> Scoring:
    """Return how R scores the replicates, whose totals vary unless they are multinomial."""
    if simdist == "multinomial":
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


def unless_void(scoring: Scoring, simdist: str, pop: Floats | None, nsim: int) -> Scoring:
    """R draws NA for a binomial of no trials, and its C++ then scores the whole replicate 0."""
    void = simdist == "binomial" and nsim > 0 and pop is not None and not pop.all()
    if not void or not defects.REPLICATES_VOID.applies():
        return scoring
    warn("Regions of no population get no binomial count.")
    return scoring._replace(statistic=scoring.statistic._replace(min_cases=math.inf))


def detect(
    study: Study,
    zones: NestedZones,
    scoring: Scoring,
    null_scoring: Scoring,
    batches: Batches,
    alpha: float,
) -> tuple[Found, Ints]:
    """Return the clusters to report, and the place of each one's chain in R's list."""
    if not any(len(zones[index].members) for index in range(len(zones))):
        raise ValueError(
            "ubpop is too small: every region alone holds more than that share of pop. "
            f"Raise it to at least {study.pop.min() / study.total_pop:.3g}."
        )
    observed = Observed(zones, study.cases, scoring, batches)
    picks_in_r = _picks_in_r(observed)
    top = min(pick.statistic for pick in [next(observed.picks()), *picks_in_r[:1]])
    maxima = simulate(zones, null_scoring, batches, Interest(top, alpha))
    picks = _reportable(observed.picks(), maxima.values, alpha)
    if picks_in_r and not maxima.undefined.any():
        reported_in_r = _reportable(picks_in_r, maxima.values, alpha)
        defects.SATURATED_CENTRE_IS_SKIPPED.applies(_regions(picks) != _regions(reported_in_r))
        picks = reported_in_r
    statistics = np.array([pick.statistic for pick in picks])
    found = Found(ZoneList.of(_regions(picks)), statistics, pvalues(statistics, maxima.values))
    kept = significant(found.pvalues, alpha)
    return found.take(kept), np.array([pick.chain for pick in picks])[kept]


def _picks_in_r(observed: Observed) -> list[Pick]:
    """If NaN makes R skip some centres, return its picks, unless it then stops or finds nothing."""
    if not observed.has_undefined or defects.SATURATED_CENTRE_IS_SKIPPED.fixed:
        return []
    picks = list(observed.picks(skip_undefined=True))
    return picks if picks[0].statistic > 0 and not math.isnan(picks[-1].statistic) else []


def _reportable(picks: Iterable[Pick], maxima: Floats, alpha: float) -> list[Pick]:
    """Return the first pick, and those after it for as long as they are significant."""
    rest = iter(picks)
    first = next(rest)

    def is_significant(pick: Pick) -> bool:
        return bool(pvalues(np.array([pick.statistic]), maxima)[0] <= alpha)

    return [first, *(takewhile(is_significant, rest) if is_significant(first) else ())]


def _regions(picks: list[Pick]) -> list[list[int]]:
    return [pick.regions.tolist() for pick in picks]
