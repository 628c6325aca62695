"""The candidate zones of the restricted flexible scan, as lists."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Ints, NeighbourLinks, Numbers, RegionLists
from compat.core.labels import check_labels
from compat.core.workers import Cluster
from smerc_py import inputs
from smerc_py.connected.arguments import checked_nearest, graph_of, links_of
from smerc_py.connected.help import connected_help
from smerc_py.connected.listing import distinct_list, report_counts
from smerc_py.connected.zones import MAX_ZONES, ConnectedZones, ZoneRules
from smerc_py.methods.rflex.midp import mid_p_of


@connected_help
def rflex_dot_zones(
    nn: RegionLists,
    w: NeighbourLinks,
    cases: Numbers,
    ex: Numbers,
    alpha1: float = 0.2,
    type: inputs.Model = "poisson",
    pop: Numbers | None = None,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """List the connected sets of neighbours whose mid-p values are all below ``alpha1``.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.
    type : {"poisson", "binomial"}
        The distribution behind the mid-p values.
    pop : array_like, optional
        The population of each region, for the binomial.

    Returns
    -------
    list of ndarray
        The distinct zones, each with its regions in rising order. If no region passes the screen,
        the list holds one empty zone.

    Examples
    --------
    >>> nn, path = [[0, 1, 2], [1, 0, 2], [2, 1, 0]], [[1], [0, 2], [1]]
    >>> [zone.tolist() for zone in rflex_dot_zones(nn, path, [0, 9, 8], [9, 4, 4])]
    [[1], [1, 2], [2]]
    """
    return _restricted(False, **locals())


@connected_help
def rflex_zones(
    nn: RegionLists,
    w: NeighbourLinks,
    cases: Numbers,
    ex: Numbers,
    alpha1: float = 0.2,
    type: inputs.Model = "poisson",
    pop: Numbers | None = None,
    cl: Cluster = None,
    loop: bool = False,
    verbose: bool = False,
    pfreq: int = 1,
    *,
    max_zones: float = MAX_ZONES,
) -> list[Ints]:
    """List the zones of the restricted flexible scan, in the order of smerc's C++.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region.
    type : {"poisson", "binomial"}
        The distribution behind the mid-p values.
    pop : array_like, optional
        The population of each region, for the binomial.

    Returns
    -------
    list of ndarray
        The distinct zones. Each starts with its centre and goes nearest first. If no region passes
        the screen, the list holds one empty zone.
    """
    return _restricted(True, **locals())


def _restricted(
    cpp: bool,
    *,
    nn: Any,
    w: Any,
    cases: Any,
    ex: Any,
    alpha1: Any,
    type: Any,
    pop: Any,
    cl: Any,
    max_zones: Any,
    **reports: Any,
) -> list[Ints]:
    check_labels({"cases": cases, "ex": ex, "pop": pop, "w": w})
    nearest = checked_nearest(nn)
    graph = graph_of(nearest, links_of(w, len(nearest)))
    alpha1 = checks.number("alpha1", alpha1, 0, above=True)
    passed = mid_p_of(cases, ex, type, pop, len(nearest)) < alpha1
    rules = ZoneRules.check(max_zones, "alpha1 or the k of nn", cpp=cpp)
    zones = ConnectedZones.plan(graph, rules, allowed=passed)
    report_counts(zones, **reports)
    return distinct_list(zones, cl) or [np.empty(0, np.int64)]
