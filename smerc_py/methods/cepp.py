"""Turnbull's cluster evaluation permutation procedure: windows with a fixed number of people."""

from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, Ints, Numbers, RegionLists
from compat.core.extended import add
from compat.core.jit import kernel
from compat.core.messages import counted
from compat.core.progress import Progress
from compat.core.workers import Cluster, map_blocks
from compat.defects import windows as defects
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.engine.inference import pvalues
from smerc_py.engine.replicates.monte_carlo import (
    SIMDISTS,
    MonteCarlo,
    Sampler,
    Simdist,
    null_model,
)
from smerc_py.help import shared_help
from smerc_py.inputs import Study
from smerc_py.results.building import Found, describe, radii
from smerc_py.results.cluster import SmercCluster
from smerc_py.results.pruning import ranked
from smerc_py.windows import Windows, amount_within
from smerc_py.zonelist import ZoneList

_COUNTS_PER_BATCH = 50_000_000
_COUNTS_PER_DRAW = 1_000_000


class WeightedWindows(NamedTuple):
    """The arrays of a ``ZoneList``, and the part of each member that lies in its window."""

    starts: Ints
    members: Ints
    weights: Floats

    def to_list(self) -> list[Floats]:
        """Return each window's weights."""
        return np.split(self.weights, self.starts[1:-1])


@shared_help
def cepp_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    nstar: float,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.1,
    longlat: bool = False,
    simdist: Simdist = "multinomial",
    *,
    cl: Cluster = None,
    rng: Rng = None,
) -> SmercCluster:
    """Find circles of ``nstar`` people that hold too many cases (Turnbull et al. 1990).

    Parameters
    ----------
    nstar : float
        The people in each window, from 1 to their total.
    simdist : {"multinomial", "poisson", "binomial"}
        How replicates are drawn. R draws Poisson counts for ``"binomial"``.

    Returns
    -------
    SmercCluster
        The significant windows that overlap none with more cases. ``test_statistic`` is the
        window's cases. As in R, so is ``loglikrat``, which is NaN under ``r_defects="fix"``.

    Notes
    -----
    Each region's window takes its nearest regions, and just enough of the last to reach ``nstar``
    people, with that share of its cases. The statistic is the most cases in any window. Under the
    null hypothesis, the cases fall on the regions in proportion to ``ex``, which is not rescaled.

    References
    ----------
    Turnbull, B. W., Iwano, E. J., Burnett, W. S., Howe, H. L. and Clark, L. C. (1990). Monitoring
    for clusters of disease: application to leukemia incidence in upstate New York. American
    Journal of Epidemiology, 132 (supplement 1), 136-143.

    Examples
    --------
    >>> line = [[x, 0] for x in range(6)]
    >>> top = cepp_test(line, [1, 0, 9, 14, 0, 1], [100] * 6, 150, nsim=99, rng=1).clusters[0]
    >>> top.locids.tolist(), top.cases, top.pvalue
    ([3, 2], 18.5, 0.01)
    """
    study = Study.check(coords, cases, pop, ex, longlat)
    amount = amount_within("nstar", nstar, study.total_pop, "pop")
    alpha, monte_carlo = inputs.level(alpha), MonteCarlo.check(nsim, cl, rng)
    drawn = checks.choice("simdist", simdist, SIMDISTS)
    if drawn == "binomial" and defects.CEPP_BINOMIAL_IS_POISSON.applies(monte_carlo.nsim > 0):
        drawn = "poisson"
    null = null_model(study.total_cases, study.expected, drawn, study.pop)

    windows = Windows(study, study.pop, amount)
    lengths, observed = windows.measure(
        lambda part: [part.lengths, _weighted_sums(_weigh(part, study.pop, amount), study.cases)],
        cl,
    )
    chances = pvalues(observed, _simulate(windows, study.pop, amount, null, monte_carlo))
    kept, zones = windows.apart(ranked(observed, chances, alpha), lengths)
    found = Found(zones, observed[kept], chances[kept])
    fullest = windows.take(observed.argmax(keepdims=True))
    return describe(
        study,
        found,
        "CEPP",
        {"nstar": nstar, "simdist": simdist, "nsim": monte_carlo.nsim},
        alpha,
        radius=radii(study, found.zones),
        weights=_reported_weights(zones, fullest, study.pop, amount),
        loglikrat=None if defects.CEPP_COUNT_AS_LOGLIKRAT.applies(False) else np.nan,
    )


@shared_help
def cepp_sim(
    nsim: int = 1,
    nn: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    wts: Any = None,
    simdist: Simdist = "multinomial",
    *,
    cl: Cluster = None,
    rng: Rng = None,
) -> Floats:
    """Return the most cases in any window of each of ``nsim`` simulated data sets.

    Parameters
    ----------
    nn : list of array_like of int
        The windows, from ``casewin``. Required, like ``ex`` and ``wts``.
    ty : float
        The total of cases; only multinomial draws need it.
    ex : array_like
        The expected cases in each region.
    wts : list of array_like
        The weights of each window, from ``cepp.weights``.
    simdist : {"multinomial", "poisson", "binomial"}
        How replicates are drawn. R draws Poisson counts for ``"binomial"``.

    Returns
    -------
    ndarray
        The statistic of each replicate.
    """
    monte_carlo, expected = MonteCarlo.check(nsim, cl, rng), inputs.counts("ex", ex)
    windows = _checked_windows(nn, len(expected))
    parts = [checks.floats("wts", part).ravel() for part in (wts if np.iterable(wts) else [])]
    if [len(part) for part in parts] != windows.lengths.tolist():
        raise ValueError("wts must hold a weight for each region of each window: see cepp.weights.")
    weights = checks.vector("wts", np.concatenate(parts), signed=True)
    if checks.choice("simdist", simdist, SIMDISTS) == "multinomial":
        null = null_model(checks.number("ty", ty, 0), expected)
    elif simdist == "poisson" or defects.CEPP_BINOMIAL_IS_POISSON.applies():
        null = null_model(0, expected, "poisson")
    else:
        raise ValueError('simdist="binomial" needs the population. Use cepp.test, which takes it.')
    weighted = WeightedWindows(windows.starts, windows.members, weights)
    return monte_carlo.run(null, _block_maxima, weighted)


def cepp_weights(nn: RegionLists, pop: Numbers, nstar: float) -> list[Floats]:
    """Return the part of each region that its window needs to hold exactly ``nstar`` people.

    Parameters
    ----------
    nn : list of array_like
        Each region's window, from ``casewin(d, pop, nstar)``.
    pop : array_like
        The population of each region.
    nstar : float
        The people in each window.

    Returns
    -------
    list of ndarray
        For each window, a weight for each of its regions: 1 for all but the last.

    Examples
    --------
    >>> [part.tolist() for part in cepp_weights([[0, 1], [1]], [10, 40], 20)]
    [[1.0, 0.25], [0.5]]
    """
    pop = checks.vector("pop", pop)
    windows = _checked_windows(nn, len(pop))
    if len(windows) != len(pop):
        raise ValueError(
            f"nn has {counted(len(windows), 'window')} for {len(pop):,} regions. Give one each."
        )
    return _weigh(windows, pop, checks.number("nstar", nstar)).to_list()


def _checked_windows(nn: Any, size: int) -> ZoneList:
    windows = ZoneList.check("nn", nn, size)
    if not len(windows):
        raise ValueError("nn holds no window. Make it with casewin.")
    checks.refuse_rows("nn", windows.lengths == 0, "empty window", "Make it with casewin.")
    return windows


def _weigh(windows: ZoneList, pop: Floats, amount: float) -> WeightedWindows:
    lasts = windows.starts[1:] - 1
    before = windows.take(np.arange(len(windows)), windows.lengths - 1).sums(pop)
    weights = np.ones(len(windows.members))
    with np.errstate(divide="ignore", invalid="ignore"):
        weights[lasts] = (amount - before) / pop[windows.members[lasts]]
    return WeightedWindows(windows.starts, windows.members, weights)


def _reported_weights(
    zones: ZoneList, fullest: ZoneList, pop: Floats, amount: float
) -> list[Floats]:
    """Return the weights of the clusters' ``zones``.

    R gives the first cluster those of the window with the most cases, which may be another, and
    recycles the shorter vector. Unless defects are fixed, so does this.
    """
    weights = _weigh(zones, pop, amount).to_list()
    own, borrowed = weights[0], _weigh(fullest, pop, amount).weights
    if defects.CEPP_BORROWS_WEIGHTS.applies(not np.array_equal(own, borrowed)):
        recycled = np.resize(borrowed, max(len(own), len(borrowed)))
        weights[0] = np.bincount(np.arange(len(recycled)) % len(own), recycled).astype(np.float64)
    return weights


def _weighted_sums(windows: WeightedWindows, values: Floats) -> Floats:
    entries = ZoneList(windows.starts, np.arange(len(windows.members), dtype=np.int32))
    return entries.sums(values[windows.members] * windows.weights)


def _simulate(
    windows: Windows, pop: Floats, amount: float, null: Sampler, monte_carlo: MonteCarlo
) -> Floats:
    """Return each replicate's largest weighted count.

    A large map's windows are made again for each batch of replicates, so the batches are large.
    """
    maxima, groups = np.full(monte_carlo.nsim, -np.inf), range(len(windows))
    batch, step = (max(1, counts // len(pop)) for counts in (_COUNTS_PER_BATCH, _COUNTS_PER_DRAW))
    with Progress(monte_carlo.nsim, "Replicates") as progress:
        for best in np.split(maxima, range(batch, len(maxima), batch)) if len(maxima) else ():
            lanes = np.empty((len(pop), len(best)))
            for first in range(0, len(best), step):
                count = min(step, len(best) - first)
                lanes[:, first : first + count] = null.draw(monte_carlo.stream, count).T
            job = windows, pop, amount, lanes, lanes.max()
            for part in map_blocks(_group_maxima, job, groups, monte_carlo.cl):
                np.maximum(best, part, out=best)
                progress.advance(len(best) / len(groups))
    return maxima


def _group_maxima(job: tuple[Windows, Floats, float, Floats, float], group: int) -> Floats:
    windows, pop, amount, lanes, most = job
    return _largest_counts(_weigh(windows.group(group), pop, amount), lanes, most)


def _block_maxima(windows: WeightedWindows, counts: Ints) -> Floats:
    return _largest_counts(windows, counts.T.astype(np.float64, order="C"), float(counts.max()))


@kernel
def _largest_counts(windows: WeightedWindows, lanes: Floats, most: float) -> Floats:
    """Return the largest weighted count of each replicate, a column of ``lanes``.

    A window's leading regions of weight 1 have a whole count, which is exact in any order. So it
    is carried over from the window before, with only the regions that differ. The rest is added in
    doubles, and redone in R's long double if it is within rounding error of the maximum.
    """
    starts, members, weights = windows
    width = lanes.shape[1]
    best, whole, rough = np.empty(width), np.empty(width), np.empty(width)
    last_held = np.empty(len(lanes), np.int64)
    for lane in range(width):
        best[lane], whole[lane] = -np.inf, 0.0
    for region in range(len(lanes)):
        last_held[region] = -2
    split = 0
    for window in range(len(starts) - 1):
        earlier, split, last = split, starts[window], starts[window + 1]
        while split < last and weights[split] == 1 and last_held[members[split]] != window:
            if last_held[members[split]] != window - 1:
                row = lanes[members[split]]
                for lane in range(width):
                    whole[lane] += row[lane]
            last_held[members[split]] = window
            split += 1
        for at in range(starts[max(window - 1, 0)], earlier):
            if last_held[members[at]] != window:
                row = lanes[members[at]]
                for lane in range(width):
                    whole[lane] -= row[lane]
        reach = float(split - starts[window])
        for lane in range(width):
            rough[lane] = whole[lane]
        for at in range(split, last):
            row, weight = lanes[members[at]], weights[at]
            reach += abs(weight)
            for lane in range(width):
                rough[lane] += row[lane] * weight
        doubt = reach * most * (last - split + 1) * 2.0**-51
        for lane in range(width):
            if rough[lane] + doubt > best[lane]:
                high, low = whole[lane], 0.0
                for at in range(split, last):
                    high, low = add(high, low, lanes[members[at], lane] * weights[at])
                best[lane] = max(best[lane], high)
    return best
