"""The circular scan under many population bounds, on one set of replicates."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Coords, Floats, Ints, Numbers, RegionLists
from compat.core.extended import r_sum
from compat.core.messages import warn
from compat.core.workers import Cluster
from compat.defects import scans as defects
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.candidates.duplicates import distinct_beginnings
from smerc_py.engine.inference import pvalues
from smerc_py.engine.likelihood import ANY_CASES, Likelihood, score_zones, sides_table
from smerc_py.engine.replicates.monte_carlo import SIMDISTS, MonteCarlo, Simdist
from smerc_py.engine.simulation import Simulation
from smerc_py.engine.statistics import checked_statistic, per_zone, plain_sides
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import MAX_ZONES, Nearest, all_lists
from smerc_py.help import shared_help
from smerc_py.inputs import Study
from smerc_py.results.pruning import KeptZones, disjoint, ranked
from smerc_py.zonelist import ZoneList


@shared_help
def seq_scan_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.05,
    ubpop_seq: Any = None,
    longlat: bool = False,
    cl: Cluster = None,
    type: inputs.Model = "poisson",
    min_cases: float = 0,
    simdist: Simdist = "multinomial",
    *,
    rng: Rng = None,
    max_zones: float = MAX_ZONES,
) -> list[KeptZones]:
    """Run the circular scan under each of many population bounds.

    Parameters
    ----------
    ubpop_seq : array_like, optional
        The bounds to try, rising; by default 0.01, 0.02 and so on to 0.5.

    Returns
    -------
    list of KeptZones
        For each bound, the significant circles that do not overlap, or else the most likely one:
        ``tobs``, ``zones``, ``pvalue``, and ``idx``, their places among its distinct circles.

    Notes
    -----
    A circle's statistic is its Poisson or binomial log likelihood ratio, or 0 without an excess.
    All bounds share one set of replicates, in which cases fall in proportion to ``ex``. A p-value
    allows for the circles within its own bound, but not for the choice among bounds.

    References
    ----------
    Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics - Theory and
    Methods, 26, 1481-1496.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(20)], [2] * 8 + [12] * 4 + [2] * 8
    >>> bounds = [k / 20 for k in range(1, 11)]
    >>> scans = seq_scan_test(line, cases, [100] * 20, nsim=99, ubpop_seq=bounds, rng=1)
    >>> sorted(scans[-1].zones[0].tolist())
    [8, 9, 10, 11]
    """
    return scan_bounds(**locals())[2]


def scan_bounds(**given: Any) -> tuple[Study, Floats, list[KeptZones]]:
    """Check the arguments of ``seq_scan_test``; return the study, the bounds and its result."""
    model = checks.choice("type", given["type"], inputs.MODELS, prefix=True)
    simdist = checks.choice("simdist", given["simdist"], SIMDISTS, prefix=True)
    data = (given[name] for name in ("coords", "cases", "pop", "ex", "longlat"))
    study = Study.check(*data, binomial=model == "binomial", multinomial=simdist == "multinomial")
    monte_carlo = MonteCarlo.check(given["nsim"], given["cl"], given["rng"])
    alpha, bounds = inputs.level(given["alpha"]), _bounds(given["ubpop_seq"], study)
    statistic = _statistic(model, study.total_pop, given["min_cases"])

    search = Nearest.by_share(circular(study.coords, study.longlat), study.pop, bounds[-1])
    room = 170 + len(bounds)
    chains = all_lists([search], given["max_zones"], "the end of ubpop_seq", monte_carlo.cl, room)
    inside, whole = chains.running_sums(study.pop), study.total_pop
    shares = np.full(len(inside), np.inf)
    ends = distinct_beginnings(chains)
    shares[ends] = inside[ends] / whole
    if not statistic.binomial:
        measure = study.balanced().expected
        inside, whole = chains.running_sums(measure), r_sum(measure)
    cases = chains.running_sums(study.cases)
    statistics = score_zones(statistic, cases, study.total_cases, inside, whole - inside)

    subsets = [shares <= bound for bound in bounds]
    if not subsets[0].any():
        raise ValueError(f"ubpop_seq starts at {bounds[0]:g}, which no zone keeps. Start higher.")
    run = Simulation(monte_carlo, chains, study.total_cases, study.expected, simdist, study.pop)
    maxima = run.scan(statistic, sides_table(inside, whole - inside), subsets=subsets)
    if statistic.zeroes:
        defects.SATURATED_ZONE_IS_ZERO.applies(bool(maxima.undefined.any()))
    pairs = zip(subsets, maxima.values, strict=True)
    return study, bounds, [_pruned(chains, statistics, kept, null, alpha) for kept, null in pairs]


def _bounds(ubpop_seq: Any, study: Study) -> Floats:
    if ubpop_seq is None:
        ubpop_seq = np.linspace(0.01, 0.5, 50)
    bounds, smallest = checks.vector("ubpop_seq", ubpop_seq), study.pop.min() / study.total_pop
    if not len(bounds) or bounds.min() < smallest or bounds.max() >= 1:
        raise ValueError(
            f"ubpop_seq must lie from {smallest:.3g}, the smallest region's share of pop, "
            "to below 1."
        )
    checks.refuse_rows("ubpop_seq", np.diff(bounds, prepend=0) < 0, "falling value", "Sort it.")
    if len(bounds) < 10:
        warn(f"ubpop_seq has {len(bounds)} values; choosing among bounds takes 10 or more.")
    return bounds


def _statistic(model: Any, tpop: Any, min_cases: Any) -> Likelihood:
    statistic = checked_statistic(model, tpop, min_cases)
    return statistic._replace(min_cases=max(statistic.min_cases, ANY_CASES))


def _pruned(
    chains: ZoneList, statistics: Floats, kept: Bools, maxima: Floats, alpha: float
) -> KeptZones:
    ends: Ints = np.flatnonzero(kept)
    observed = statistics[ends]
    chances = pvalues(observed, maxima)
    order = ranked(observed, chances, alpha, quiet=True)
    order = order[disjoint(chains, *chains.locate(ends[order]))]
    zones = chains.beginnings(ends[order]).to_list()
    return KeptZones(
        {"tobs": observed[order], "zones": zones, "pvalue": chances[order], "idx": order}
    )


@shared_help
def seq_scan_sim(
    nsim: int = 1,
    nn: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    type: inputs.Model = "poisson",
    ein: Numbers | None = None,
    eout: Numbers | None = None,
    tpop: float | None = None,
    popin: Numbers | None = None,
    popout: Numbers | None = None,
    cl: Cluster = None,
    simdist: Simdist = "multinomial",
    pop: Numbers | None = None,
    min_cases: float = 0,
    ldup: Any = None,
    lseq_zones: Any = None,
    *,
    rng: Rng = None,
) -> Floats:
    """Simulate the largest statistic in each of several subsets of circles.

    Parameters
    ----------
    ldup : array_like of bool, optional
        The zones of ``nn`` to leave out, from ``nndup``. ``ein``, ``eout``, ``popin`` and
        ``popout`` have a value for each of the others.
    lseq_zones : list of array_like of bool
        For each subset, which of the remaining zones it holds. Required.
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        A row for each subset and a column for each replicate; a vector if there is one subset.
    """
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex, simdist, pop)
    statistic = _statistic(type, tpop, min_cases)
    used = per_zone("ldup", False if ldup is None else ldup, run.zones) == 0
    count = int(used.sum())
    masks = checks.floats("lseq_zones", lseq_zones)
    if masks.ndim != 2 or masks.shape[1] != count:
        raise ValueError(f"lseq_zones must be a list of masks over the {count:,} distinct zones.")
    subsets, sides = np.zeros((len(masks), run.zones), dtype=bool), np.full((run.zones, 4), np.nan)
    subsets[:, used] = masks
    sides[used] = plain_sides(type, count, ein=ein, eout=eout, popin=popin, popout=popout)
    return run.maxima(statistic, sides, subsets=list(subsets))
