"""The elliptic scan (Kulldorff, Huang, Pickle and Duczmal 2006)."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, Ints, Numbers, RegionLists
from compat.core.rlist import RList
from compat.core.workers import Cluster
from compat.defects import scans as defects
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.candidates.duplicates import distinct_beginnings
from smerc_py.candidates.families import NestedZones
from smerc_py.engine.likelihood import likelihood
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.engine.replicates.simdist import replicates_of
from smerc_py.engine.scoring import Scoring
from smerc_py.engine.simulation import Simulation
from smerc_py.engine.smerc_scan import Additions, run_smerc_scan
from smerc_py.engine.statistics import (
    ANGLE_COUNTS,
    SHAPES,
    check_ellipses,
    checked_statistic,
    given_sides,
    per_zone,
    shape_penalty,
)
from smerc_py.geometry.matrices import angles
from smerc_py.geometry.metric import elliptical
from smerc_py.geometry.nearest import MAX_ZONES, Nearest, all_lists
from smerc_py.help import shared_help
from smerc_py.inputs import Study
from smerc_py.results.building import describe
from smerc_py.results.cluster import SmercCluster
from smerc_py.results.outcome import collect_found
from smerc_py.zonelist import ZoneList

_MAX_ZONES_UNLISTED = 10 * MAX_ZONES  # elliptic.nn makes no array for each zone.


class EllipticNeighbours(RList):
    """Lists of neighbours, with the shape and angle of each list and of each zone in them."""

    nn: list[Ints]
    shape_nn: Floats
    angle_nn: Floats
    shape_all: Floats
    angle_all: Floats


class EllipticZones(RList):
    """Zones, with the shape and angle of each."""

    zones: list[Ints]
    shape: Floats
    angle: Floats


@dataclass(frozen=True)
class _Ellipses:
    """The shapes and angle counts as given, and each pair of a shape and an angle."""

    given: dict[str, Floats]
    shapes: Floats
    angles: Floats

    @classmethod
    def check(cls, shape: Any, nangle: Any) -> "_Ellipses":
        shapes, counts = check_ellipses(shape, nangle)
        given = {"shapes": shapes, "nangles": np.array(counts, dtype=np.float64)}
        return cls(given, np.repeat(shapes, counts), np.concatenate([angles(c) for c in counts]))

    def searches(
        self, coords: Floats, pop: Floats, ubpop: float, radius: float = np.inf
    ) -> list[Nearest]:
        pairs = zip(self.shapes, self.angles, strict=True)
        return [Nearest.by_share(elliptical(coords, *pair), pop, ubpop, radius) for pair in pairs]


@shared_help
def elliptic_test(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.1,
    ubpop: float = 0.5,
    shape: Any = SHAPES,
    nangle: Any = ANGLE_COUNTS,
    a: float = 0.5,
    cl: Cluster = None,
    type: inputs.Model = "poisson",
    min_cases: float = 2,
    *,
    alternative: inputs.Alternative = "greater",
    max_radius: float | None = None,
    gumbel: bool = False,
    rng: Rng = None,
) -> SmercCluster:
    """Find elliptic clusters of cases (Kulldorff, Huang, Pickle and Duczmal 2006).

    Parameters
    ----------
    coords : array_like of shape (n, 2) or GeoSeries
        The regions' centroids, on a plane.
    shape : sequence of float
        The ellipses to try, as major axis over minor axis.
    nangle : sequence of int
        For each shape, the number of directions to try.
    type : {"poisson", "binomial"}
        The likelihood. R always uses the Poisson.
    max_radius : float, optional
        The largest semiminor axis of an ellipse, in the units of ``coords``.

    Returns
    -------
    SmercCluster
        The significant clusters that do not overlap or, with a warning, the most likely one. Each
        has its ellipse's axes, shape and angle.

    Notes
    -----
    Each region is the centre of ellipses of each shape and direction, which take in regions one by
    one, up to ``ubpop``. An ellipse with ``c`` of all ``C`` cases, where ``e < c`` are expected,
    scores ``c log(c / e) + (C - c) log((C - c) / (C - e))``. The penalty on a shape ``s``
    multiplies that by ``(4 s / (s + 1)^2)^a``. A scan for low rates scores the ellipses with
    ``c < e`` instead, and a two-sided scan scores both kinds.

    Under the null hypothesis, the ``C`` cases fall in the regions in proportion to ``ex``. A
    cluster's p-value is the share of data sets whose largest statistic reaches the cluster's.

    smerc lacks ``alternative`` and ``max_radius``. With either there is no answer of R's to agree
    with, so none of its defects is kept.

    References
    ----------
    Kulldorff, M., Huang, L., Pickle, L. and Duczmal, L. (2006). An elliptic spatial scan statistic.
    Statistics in Medicine, 25, 3929-3943.

    Examples
    --------
    >>> grid = [[x, y] for y in range(5) for x in range(5)]
    >>> cases = [12 if y == 2 and 0 < x < 4 else 1 for x, y in grid]
    >>> best = elliptic_test(grid, cases, [100] * 25, nsim=99, rng=1).clusters[0]
    >>> best.locids.tolist(), best.angle
    ([12, 11, 13], 180.0)
    """
    model = checks.choice("type", type, inputs.MODELS)
    study = Study.check(coords, cases, pop, ex, binomial=model == "binomial")
    monte_carlo, alpha = MonteCarlo.check(nsim, cl, rng), inputs.level(alpha)
    ubpop, min_cases = inputs.share("ubpop", ubpop), checks.number("min_cases", min_cases, 0)
    ellipses, a = _Ellipses.check(shape, nangle), checks.number("a", a, 0)
    additions = Additions.check(alternative, max_radius, gumbel)

    penalties = shape_penalty(a, ellipses.shapes)
    searches = ellipses.searches(study.coords, study.pop, ubpop, additions.radius)
    zones = NestedZones(searches, penalties.tolist())
    batches = replicates_of(study, monte_carlo, "multinomial", ubpop)
    with additions.defects():
        scorings = _scorings(study, model, min_cases, additions, monte_carlo.nsim)
        outcome, extra = run_smerc_scan(study, zones, *scorings, batches, alpha, additions)

    settings = {"type": model, "simdist": "multinomial", "nsim": monte_carlo.nsim, "ubpop": ubpop}
    shown = settings | {
        "min.cases": min_cases,
        "a_penalty": a,
        **ellipses.given,
        **additions.settings(),
    }
    found = collect_found(outcome)
    which = np.array([cluster.chain for cluster in outcome.clusters]) // study.size
    used = ellipses.shapes[which], ellipses.angles[which]
    corrected = additions.beyond_r or defects.ELLIPTIC_IGNORES_TYPE.fixed
    ratios = found.statistics / penalties[which] if corrected else None
    return describe(
        study, found, "elliptic", shown, alpha, ellipses=used, loglikrat=ratios, extra=extra
    )


def _scorings(
    study: Study, model: str, min_cases: float, additions: Additions, nsim: int
) -> tuple[Scoring, Scoring]:
    """R scores the data with its C++ statistic, and the replicates with its R one."""
    total, sided = study.total_cases, partial(likelihood, alternative=additions.alternative)
    if model == "binomial" and not defects.ELLIPTIC_IGNORES_TYPE.applies():
        statistic = sided("binomial", study.total_pop, min_cases, cpp=True)
        scoring = Scoring(statistic, study.pop, study.total_pop, total)
        return scoring, scoring
    scoring = Scoring(sided(min_cases=min_cases, cpp=True), study.balanced().expected, total, total)
    if not defects.ELLIPTIC_MIN_CASES.applies(nsim > 0 and min_cases % 1 != 0):
        min_cases = scoring.statistic.min_cases
    return scoring, scoring._replace(statistic=sided(min_cases=min_cases, cpp=additions.beyond_r))


def _chains(
    coords: Any, pop: Any, ubpop: Any, shape: Any, nangle: Any, max_zones: Any, zone_bytes: int
) -> tuple[ZoneList, Floats, Floats]:
    """Return every list of neighbours, with its shape and angle."""
    coords, pop = inputs.check_coords_and_pop(coords, pop)
    ellipses, ubpop = _Ellipses.check(shape, nangle), inputs.share("ubpop", ubpop)
    chains = all_lists(
        ellipses.searches(coords, pop, ubpop), max_zones, "ubpop or nangle", None, zone_bytes
    )
    return chains, ellipses.shapes.repeat(len(coords)), ellipses.angles.repeat(len(coords))


@shared_help
def elliptic_nn(
    coords: Coords,
    pop: Numbers,
    ubpop: float = 0.5,
    shape: Any = SHAPES,
    nangle: Any = ANGLE_COUNTS,
    *,
    max_zones: float = _MAX_ZONES_UNLISTED,
) -> EllipticNeighbours:
    """Return each region's neighbours, nearest first, under each ellipse.

    Parameters
    ----------
    coords : array_like of shape (n, 2) or GeoSeries
        The regions' centroids, on a plane.
    shape : sequence of float
        The ellipses to try, as major axis over minor axis.
    nangle : sequence of int
        For each shape, the number of directions to try.

    Returns
    -------
    EllipticNeighbours
        ``nn``, the lists; ``shape_nn`` and ``angle_nn`` for each list; ``shape_all`` and
        ``angle_all`` for each zone.
    """
    chains, shapes, directions = _chains(
        coords, pop, ubpop, shape, nangle, max_zones, zone_bytes=32
    )
    fields = {"nn": chains.to_list(), "shape_nn": shapes, "angle_nn": directions}
    lengths = chains.lengths
    return EllipticNeighbours(
        fields | {"shape_all": shapes.repeat(lengths), "angle_all": directions.repeat(lengths)}
    )


@shared_help
def elliptic_zones(
    coords: Coords,
    pop: Numbers,
    ubpop: float = 0.5,
    shape: Any = SHAPES,
    nangle: Any = ANGLE_COUNTS,
    *,
    max_zones: float = MAX_ZONES,
) -> EllipticZones:
    """Return the distinct ellipses that ``elliptic.test`` scans.

    Parameters
    ----------
    coords : array_like of shape (n, 2) or GeoSeries
        The regions' centroids, on a plane.
    shape : sequence of float
        The ellipses to try, as major axis over minor axis.
    nangle : sequence of int
        For each shape, the number of directions to try.

    Returns
    -------
    EllipticZones
        ``zones``, as read-only arrays of regions, with the ``shape`` and ``angle`` of each.
    """
    chains, shapes, directions = _chains(
        coords, pop, ubpop, shape, nangle, max_zones, zone_bytes=180
    )
    ends = distinct_beginnings(chains)
    if len(ends) == len(chains.members) > 0 and defects.ELLIPTIC_ZONES_VANISH.applies():
        ends = ends[:0]
    owners, _ = chains.locate(ends)
    zones = chains.nested(ends)
    return EllipticZones({"zones": zones, "shape": shapes[owners], "angle": directions[owners]})


@shared_help
def elliptic_sim_adj(
    nsim: int = 1,
    ex: Numbers | None = None,
    nn: RegionLists | None = None,
    ty: float | None = None,
    logein: Numbers | None = None,
    logeout: Numbers | None = None,
    a: float | None = None,
    pen: Numbers | None = None,
    min_cases: float = 2,
    cl: Cluster = None,
    *,
    rng: Rng = None,
) -> Floats:
    """Simulate the elliptic scan's statistic under the null hypothesis.

    Each argument that defaults to ``None`` is required, but for ``cl``, ``rng`` and, if ``a`` is 0,
    ``pen``.

    Parameters
    ----------
    nn : list of array_like of int
        The lists of neighbours from ``elliptic.nn``.
    ex : array_like
        The expected cases in each region.

    Returns
    -------
    ndarray
        The largest statistic of each replicate.
    """
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex)
    penalty = per_zone("pen", pen, run.zones) if checks.number("a", a, 0) > 0 else 1.0
    sides = given_sides(run.zones, logein=logein, logeout=logeout)
    return run.maxima(checked_statistic("poisson", None, min_cases), sides, penalty)


@shared_help
def elliptic_sim(
    nsim: int = 1,
    nn: RegionLists | None = None,
    ty: float | None = None,
    ex: Numbers | None = None,
    a: float | None = None,
    shape_all: Any = None,
    ein: Numbers | None = None,
    eout: Numbers | None = None,
    cl: Cluster = None,
    min_cases: float = 2,
    *,
    rng: Rng = None,
) -> Floats:
    """Simulate the elliptic scan's statistic; in R, ``elliptic.sim.adj`` has replaced this.

    Each argument that defaults to ``None`` is required, but for ``cl`` and ``rng``.

    Parameters
    ----------
    nn : list of array_like of int
        The lists of neighbours from ``elliptic.nn``.
    ex : array_like
        The expected cases in each region.
    shape_all : array_like
        The shape of each zone, from ``elliptic.nn``.

    Returns
    -------
    ndarray
        The largest statistic of each replicate.
    """
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex)
    penalty = shape_penalty(checks.number("a", a, 0), per_zone("shape_all", shape_all, run.zones))
    statistic = checked_statistic("poisson", None, min_cases)
    sides = given_sides(run.zones, ein=ein, eout=eout)
    return run.maxima(statistic, sides, penalty, ignores_few=True)
