"""Choose the circular scan's population bound, by an elbow and by a Gini coefficient."""

import math
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, Floats, Numbers
from compat.core.extended import r_cumsum, r_mean, r_sum
from compat.core.messages import warn
from compat.core.workers import Cluster
from compat.defects import scans as defects
from compat.r.base.random.stream import Rng
from smerc_py.engine.replicates.monte_carlo import Simdist
from smerc_py.geometry.nearest import MAX_ZONES
from smerc_py.help import shared_help
from smerc_py.inputs import Model, Study
from smerc_py.methods.optimal_ubpop.result import ElbowPoint, ElbowStats, GiniStats, OptimalUbpop
from smerc_py.methods.optimal_ubpop.sequence import scan_bounds
from smerc_py.zonelist import ZoneList


@shared_help
def optimal_ubpop(
    coords: Coords,
    cases: Numbers,
    pop: Numbers,
    ex: Numbers | None = None,
    nsim: int = 499,
    alpha: float = 0.05,
    ubpop_seq: Any = None,
    longlat: bool = False,
    cl: Cluster = None,
    type: Model = "poisson",
    min_cases: float = 0,
    simdist: Simdist = "multinomial",
    *,
    rng: Rng = None,
    ubpop: Any = None,
    max_zones: float = MAX_ZONES,
) -> OptimalUbpop:
    """Suggest ``ubpop`` for ``scan.test``, from the clusters found under each of many bounds.

    Parameters
    ----------
    ubpop_seq : array_like, optional
        The bounds to try, rising; by default 0.01, 0.02 and so on to 0.5.
    ubpop : array_like, optional
        Short for ``ubpop_seq``, as R's manual writes it.

    Returns
    -------
    OptimalUbpop
        ``elbow_ubpop`` and ``gini_ubpop``, with the curves that they come from.

    Notes
    -----
    The circular scan, with its log likelihood ratio, runs under each bound. All bounds share one
    set of replicates, in which cases fall in proportion to ``ex``.

    The elbow method (Meysami, French and Lipner) takes the bound after which the summed
    statistics of the clusters stop growing quickly. The Gini method (Han and others) takes the
    bound whose clusters concentrate the cases most.

    References
    ----------
    Han, J., Zhu, L., Kulldorff, M. et al. (2016). Using Gini coefficient to determining optimal
    cluster reporting sizes for spatial scan statistics. International Journal of Health
    Geographics, 15, 27.

    Examples
    --------
    >>> line = [[x, 0] for x in range(100)]
    >>> cases = [9 if 40 <= x < 50 else 2 for x in range(100)]
    >>> out = optimal_ubpop(line, cases, [100] * 100, nsim=99, rng=1)
    >>> out.ubpop_seq.size, bool(out.elbow_ubpop <= 0.1)
    (50, True)
    """
    if ubpop is not None and ubpop_seq is not None:
        raise ValueError("ubpop is short for ubpop_seq. Give only one of them.")
    ubpop_seq = ubpop_seq if ubpop is None else ubpop
    study, bounds, scans = scan_bounds(**locals())
    losses = np.array([-r_sum(scan.tobs) for scan in scans])
    point = elbow_point(bounds, losses)
    elbow = {"ubpop_seq": bounds, "stats": losses} | {f"elbow_{k}": v for k, v in point.items()}

    ginis = np.array([_gini(study, ZoneList.of(scan.zones)) for scan in scans])
    counted = ginis * np.array([scan.pvalue.min() <= alpha for scan in scans])
    best = int(ginis.argmax())
    if counted[best] < counted.max() > 0 and not defects.GINI_IGNORES_SIGNIFICANCE.applies():
        best = int(counted.argmax())
    gini = {"ubpop_seq": bounds, "stats": counted, "gini_idx": best}
    gini |= {"gini_x": float(bounds[best]), "gini_y": float(ginis[best])}
    return OptimalUbpop(
        {
            "ubpop_seq": bounds,
            "elbow_method": ElbowStats(elbow),
            "gini_method": GiniStats(gini),
            "elbow_ubpop": point.x,
            "gini_ubpop": gini["gini_x"],
        }
    )


def _gini(study: Study, zones: ZoneList) -> float:
    """Return twice the area between the clusters' Lorenz curve and the diagonal."""
    cases, expected = zones.sums(study.cases), zones.sums(study.expected)
    order = np.argsort(expected, kind="stable")
    x, y = (np.r_[0, r_cumsum(v[order]) / study.total_cases, 1] for v in (cases, expected))
    knots = np.unique(x)
    if len(knots) < len(x):
        warn("Points of a Lorenz curve share a position, so their heights are averaged.")
    heights: Floats = np.array([r_mean(y[x == knot]) for knot in knots])
    return 2 * (0.5 - r_sum(np.diff(knots) * (heights[:-1] + heights[1:])) / 2)


def elbow_point(x: Any, y: Any) -> ElbowPoint:
    """Return the point farthest from the line that joins the leftmost and the rightmost.

    Parameters
    ----------
    x, y : array_like
        The points of a curve.

    Returns
    -------
    ElbowPoint
        Its position ``idx``, from 0, and its ``x`` and ``y``.

    Examples
    --------
    >>> elbow_point([1, 2, 3, 4], [9, 2, 1, 0]).x
    2.0
    """
    x, y = checks.vector("x", x, signed=True), checks.vector("y", y, signed=True)
    if len(x) != len(y) or len(x) < 2:
        raise ValueError(
            f"x and y must have the same length, of at least 2, but have {len(x)} and {len(y)}."
        )
    if len(np.unique(x)) < len(x):
        raise ValueError("x repeats a value. Give each position once.")
    if len(x) < 3:
        warn("An elbow takes at least 3 points.")
    first, last = x.argmin(), x.argmax()
    dx, dy = x[last] - x[first], y[last] - y[first]
    distances = np.abs(dx * (y[first] - y) - (x[first] - x) * dy) / math.sqrt(dx * dx + dy * dy)
    best = int(distances.argmax())
    return ElbowPoint({"idx": best, "x": float(x[best]), "y": float(y[best])})
