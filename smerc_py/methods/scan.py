"""The circular scan (Kulldorff 1997)."""

from compat.core import checks
from compat.core.arrays import Coords, Floats, Ints, Numbers, RegionLists
from compat.core.extended import r_sum
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.candidates.duplicates import distinct_beginnings
from smerc_py.candidates.families import NestedZones
from smerc_py.engine.likelihood import likelihood
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, Simdist
from smerc_py.engine.replicates.simdist import (
    EXACT_NULLS,
    SCAN_SIMDISTS,
    ScanSimdist,
    check_null,
    replicates_of,
    under_simdist,
    with_empty_regions,
)
from smerc_py.engine.scoring import Scoring
from smerc_py.engine.simulation import Simulation
from smerc_py.engine.smerc_scan import Additions, run_smerc_scan
from smerc_py.engine.statistics import checked_statistic, given_sides, plain_sides
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import MAX_ZONES, Nearest, all_lists
from smerc_py.help import shared_help
from smerc_py.inputs import Model, Study
from smerc_py.results.building import describe, radii
from smerc_py.results.cluster import SmercCluster
from smerc_py.results.outcome import collect_found


@shared_help
def scan_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    longlat: bool = False,
    cl: Cluster = None,
    type: Model = "poisson",
    min_cases: float = 2,
    simdist: ScanSimdist = "multinomial",
    *,
    alternative: inputs.Alternative = "greater",
    max_radius: float | None = None,
    earth_radius: float | None = None,
    gumbel: bool = False,
    rng: Rng = None,
) -> SmercCluster:
    """Find circular clusters of cases (Kulldorff 1997).

    Parameters
    ----------
    simdist : {"multinomial", "poisson", "binomial", "hypergeometric", "fast_hypergeometric"}
        How replicates are drawn. The multinomial and the last two keep the total of cases. The
        last two are the exact null for case-control data: give cases plus controls as ``pop``, with
        ``type="binomial"``. They differ only in their random draws. The time of the fast one grows
        with the regions and not with the cases, so it is quicker from a few cases in each region.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap or, with a warning, the most likely one.

    Notes
    -----
    Each region is the centre of circles that take in its neighbours one by one, up to ``ubpop``.
    A circle with ``c`` of all ``C`` cases, where ``e`` are expected, has the Poisson statistic
    ``c log(c / e) + (C - c) log((C - c) / (C - e))`` if ``c > e``, and otherwise 0. The binomial
    statistic compares the shares of people who are cases, inside and outside. A scan for low
    rates scores the circles with ``c < e`` instead, and a two-sided scan scores both kinds.

    Under the null hypothesis, cases fall in each region in proportion to ``ex``. A cluster's
    p-value is the share of data sets, the replicates and the real one, whose largest statistic
    reaches the cluster's. So it allows for the many circles tried.

    smerc lacks ``alternative``, ``max_radius``, ``earth_radius`` and the hypergeometric null. With
    any of them there is no answer of R's to agree with, so none of its defects is kept.

    References
    ----------
    Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics - Theory and
    Methods, 26, 1481-1496.

    Abrams, A., Kleinman, K. and Kulldorff, M. (2010). Gumbel based p-value approximations for
    spatial scan statistics. International Journal of Health Geographics, 9, 61.

    Examples
    --------
    >>> line = [[x, 0] for x in range(8)]
    >>> out = scan_test(line, [1, 2, 1, 14, 12, 2, 1, 1], [100] * 8, nsim=99, rng=1)
    >>> out.clusters[0].locids.tolist(), out.clusters[0].pvalue
    ([4, 3], 0.01)
    """
    model = checks.choice("type", type, inputs.MODELS, prefix=True)
    simdist = checks.choice("simdist", simdist, SCAN_SIMDISTS, prefix=True)
    binomial, exact = model == "binomial", simdist in EXACT_NULLS
    study = Study.check(
        coords,
        cases,
        pop,
        ex,
        longlat,
        binomial=binomial,
        multinomial=False,
        earth_radius=earth_radius,
    )
    monte_carlo, alpha = MonteCarlo.check(nsim, cl, rng), inputs.level(alpha)
    ubpop, min_cases = inputs.share("ubpop", ubpop), checks.number("min_cases", min_cases, 0)
    additions = Additions.check(alternative, max_radius, gumbel, exact or earth_radius is not None)
    check_null(study, simdist, binomial, monte_carlo.nsim)

    metric = circular(study.coords, study.longlat, study.earth_radius)
    zones = NestedZones([Nearest.by_share(metric, study.pop, ubpop, additions.radius)])
    with additions.defects():
        scoring = _scoring(study, model, min_cases, additions.alternative)
        null_scoring = under_simdist(scoring, simdist, r_sum(study.expected), monte_carlo.nsim)
        null_scoring = with_empty_regions(null_scoring, simdist, study.pop, monte_carlo.nsim)
        batches = replicates_of(study, monte_carlo, simdist, ubpop)
        outcome, extra = run_smerc_scan(
            study, zones, scoring, null_scoring, batches, alpha, additions
        )

    settings = {"type": model, "simdist": simdist, "nsim": monte_carlo.nsim, "ubpop": ubpop}
    settings |= {"min.cases": min_cases, **additions.settings()}
    if study.earth_radius:
        settings["earth_radius"] = study.earth_radius
    found = collect_found(outcome)
    radius = radii(study, found.zones)
    return describe(study, found, "circular scan", settings, alpha, radius=radius, extra=extra)


def _scoring(
    study: Study, model: str, min_cases: float, alternative: inputs.Alternative
) -> Scoring:
    """Return the statistic of ``scan.test``, which rescales the expected cases to their total."""
    statistic = likelihood(model, study.total_pop, min_cases, cpp=True, alternative=alternative)
    if statistic.binomial:
        return Scoring(statistic, study.pop, study.total_pop, study.total_cases)
    whole = r_sum(study.expected)
    scale = study.total_cases / whole
    return Scoring(statistic, study.expected, whole, study.total_cases, scale, by_logs=True)


@shared_help
def scan_zones(
    coords: Coords,
    pop: Numbers,
    ubpop: float = 0.5,
    longlat: bool = False,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """Return the distinct circles that ``scan.test`` scans.

    Returns
    -------
    list of ndarray of int
        The regions of each circle, from its centre outward. The arrays are read-only.
    """
    longlat = checks.flag("longlat", longlat)
    coords, pop = inputs.check_coords_and_pop(coords, pop, longlat)
    search = Nearest.by_share(circular(coords, longlat), pop, inputs.share("ubpop", ubpop))
    chains = all_lists([search], max_zones, "ubpop")
    return chains.nested(distinct_beginnings(chains))


@shared_help
def scan_sim_adj(
    nsim: int = 1,
    nn: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    type: Model = "poisson",
    logein: Numbers | None = None,
    logeout: Numbers | None = None,
    tpop: float | None = None,
    popin: Numbers | None = None,
    popout: Numbers | None = None,
    logpopin: Numbers | None = None,
    logpopout: Numbers | None = None,
    cl: Cluster = None,
    simdist: Simdist = "multinomial",
    pop: Numbers | None = None,
    min_cases: float = 2,
    *,
    rng: Rng = None,
) -> Floats:
    """Simulate the circular scan's statistic under the null hypothesis.

    ``nn``, ``ty`` and ``ex`` are required. The Poisson statistic needs ``logein`` and ``logeout``;
    the binomial needs ``tpop``, ``popin``, ``popout`` and the logarithms of those two.
    Only ``simdist="binomial"`` needs ``pop``.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        The largest statistic of each replicate.
    """
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex, simdist, pop)
    statistic = checked_statistic(type, tpop, min_cases, cpp=True)
    if statistic.binomial:
        logs = {"logpopin": logpopin, "logpopout": logpopout}
        sides = given_sides(run.zones, popin=popin, popout=popout, **logs)
    else:
        sides = given_sides(run.zones, logein=logein, logeout=logeout)
    return run.maxima(statistic, sides, by_logs=True)


@shared_help
def scan_sim(
    nsim: int = 1,
    nn: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    type: Model = "poisson",
    ein: Numbers | None = None,
    eout: Numbers | None = None,
    tpop: float | None = None,
    popin: Numbers | None = None,
    popout: Numbers | None = None,
    cl: Cluster = None,
    simdist: Simdist = "multinomial",
    pop: Numbers | None = None,
    min_cases: float = 2,
    *,
    rng: Rng = None,
) -> Floats:
    """Simulate the circular scan's statistic; in R, ``scan.sim.adj`` has replaced this.

    ``nn``, ``ty`` and ``ex`` are required. The Poisson statistic needs ``ein`` and ``eout``;
    the binomial needs ``tpop``, ``popin`` and ``popout``.
    Only ``simdist="binomial"`` needs ``pop``.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        The largest statistic of each replicate.
    """
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex, simdist, pop)
    statistic = checked_statistic(type, tpop, min_cases)._replace(cpp=True, zeroes=False)
    sides = plain_sides(type, run.zones, ein=ein, eout=eout, popin=popin, popout=popout)
    return run.maxima(statistic, sides, ignores_few=True)
