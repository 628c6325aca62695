"""Scan for clusters in space and time."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from compat.core import checks
from compat.core.arrays import Coords, CountsByStratum, Floats
from compat.core.labels import check_labels
from compat.core.messages import Message, counted, option, warn_of_input
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.candidates.families import NestedZones
from smerc_py.candidates.orders import ROUNDING, require_some_zone
from smerc_py.engine.choices import Zones
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.base import Model
from smerc_py.engine.models.permutation import Permutation
from smerc_py.engine.models.poisson import Poisson
from smerc_py.engine.replicates.blocks import SeededBlocks
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.engine.rules import Rules
from smerc_py.engine.run import run_scan
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import Nearest
from smerc_py.help import shared_help
from smerc_py.inputs import Study
from smerc_py.methods.spacetime.result import SpacetimeTest, describe_cylinders
from smerc_py.tables.cells import number_period_strata
from smerc_py.tables.data_set import DataSet
from smerc_py.tables.periods import period_labels


@shared_help
def spacetime_test(
    coords: Coords,
    cases: CountsByStratum,
    pop: CountsByStratum | None = None,
    ex: CountsByStratum | None = None,
    *,
    type: Literal["poisson", "permutation"] = "poisson",
    prospective: bool = False,
    ubpop: float = 0.5,
    max_radius: float | None = None,
    min_duration: int = 1,
    max_duration: int | None = None,
    alternative: inputs.Alternative = "greater",
    min_cases: float = 2,
    nsim: int = 999,
    alpha: float = 0.1,
    longlat: bool = False,
    strata: Iterable[Any] | None = None,
    periods: Iterable[Any] | None = None,
    earth_radius: float | None = None,
    gumbel: bool = False,
    cl: Cluster = None,
    rng: Rng = None,
) -> SpacetimeTest:
    """Find circles of regions with too many cases, or too few, over an interval of periods.

    Parameters
    ----------
    cases : array_like, sparse matrix or DataFrame of shape (n, periods), or a dict of them
        The cases in each region and period. A DataFrame's columns name the periods. A dict has a
        table for each stratum of cases, such as an age group.
    pop : array_like of shape (n,) or (n, periods), or a dict of them, optional
        The people at risk in each region, or their person-time in each period. It is a dict with
        the same keys if ``cases`` is one. The permutation model needs none.
    ex : array_like of shape (n,) or (n, periods), or a dict of them, optional
        Expected cases to use instead of ``pop``. Only their proportions matter.
    type : {"poisson", "permutation"}
        The null model. The permutation model takes its expected counts from the cases.
    prospective : bool
        Whether to scan only the intervals that end in the last period, as in daily surveillance.
    ubpop : float
        The largest share of the whole study's expected cases that a circle may hold.
    min_duration : int
        The fewest periods in an interval.
    max_duration : int, optional
        The most periods in an interval; by default half of them, rounded down.
    min_cases : float
        The fewest cases that make a cluster of high rates.
    strata : sequence, optional
        A label for each period, such as its day of the week. Each label is a stratum.
    periods : sequence, optional
        The periods' names; by default the columns of ``cases``, or else their positions.

    Returns
    -------
    SpacetimeTest
        The significant clusters that share no region or, with a warning, the most likely one. Each
        has the positions of its first and last period, ``start`` and ``end``.

    Notes
    -----
    A cylinder is a circle over an interval of periods. With ``c`` of all ``C`` cases, where
    ``e`` are expected, its statistic is ``c log(c / e) + (C - c) log((C - c) / (C - e))``. A
    cluster's p-value is the share of data sets, the replicates and the real one, whose largest
    statistic reaches the cluster's. So it allows for the many cylinders tried, but not for earlier
    prospective scans.

    Under the Poisson model, the ``C`` cases fall in each region and period in proportion to
    ``pop`` or ``ex``. With strata, each stratum's rate over the whole study is applied to its own
    people (indirect standardisation).

    Under the permutation model, the cases' periods are shuffled, within each stratum. A cell
    expects its region's total times its period's total, over ``C``. This finds places whose share
    of the cases changes over time, whether from an outbreak or from a population that grows.

    References
    ----------
    Kulldorff, M., Athas, W., Feuer, E., Miller, B. and Key, C. (1998). Evaluating cluster alarms: a
    space-time scan statistic and brain cancer in Los Alamos. American Journal of Public Health, 88,
    1377-1380.

    Kulldorff, M. (2001). Prospective time-periodic geographical disease surveillance using a scan
    statistic. Journal of the Royal Statistical Society A, 164, 61-72.

    Kulldorff, M., Heffernan, R., Hartman, J., Assunção, R. M. and Mostashari, F. (2005). A
    space-time permutation scan statistic for the early detection of disease outbreaks. PLoS
    Medicine, 2, 216-224.

    Examples
    --------
    >>> line, cases = [[x, 0] for x in range(8)], np.ones((8, 6))
    >>> cases[3:5, 4:] = 9
    >>> top = spacetime_test(line, cases, [100] * 8, nsim=99, rng=1).clusters[0]
    >>> top.locids.tolist(), top.start, top.end, top.pvalue
    ([4, 3], 4, 5, 0.01)
    """
    kind = checks.choice("type", type, ("poisson", "permutation"), prefix=True)
    side = checks.choice("alternative", alternative, inputs.ALTERNATIVES, prefix=True)
    prospective, gumbel = checks.flag("prospective", prospective), checks.flag("gumbel", gumbel)
    ubpop, min_cases = inputs.share("ubpop", ubpop), checks.number("min_cases", min_cases, 0)
    monte_carlo, alpha = MonteCarlo.check(nsim, cl, rng), inputs.level(alpha)
    longlat, earth_radius = inputs.check_sphere(longlat, earth_radius)
    points = inputs.points(coords, longlat)
    data = _check_data(len(points), cases, pop, ex, permutation=kind == "permutation")
    labels = check_labels({"coords": coords} | data.given)
    names = period_labels(periods, data.given, data.shape[1])
    adjustments = Adjustments(number_period_strata(strata, len(names)))
    model = (Poisson if kind == "poisson" else Permutation)(data, adjustments)
    data.warn_if_implausible(names, points, longlat)

    intervals = TimeIntervals.check(len(names), min_duration, max_duration, prospective)
    require_some_zone(model.sizes, ubpop)
    metric, radius = circular(points, longlat, earth_radius), inputs.radius_bound(max_radius)
    circles = NestedZones([Nearest.by_share(metric, model.sizes, ubpop * (1 + ROUNDING), radius)])
    rules = Rules(side, min_cases, alpha=alpha, gumbel=gumbel)
    outcome = run_scan(model, Zones(circles), intervals, SeededBlocks(monte_carlo), rules)

    settings = {"type": kind, "prospective": prospective, "nsim": monte_carlo.nsim, "ubpop": ubpop}
    settings |= {"min.cases": min_cases, "min_duration": intervals.shortest}
    settings |= {"max_duration": intervals.longest, "alternative": side}
    settings |= {"max_radius": max_radius, "earth_radius": earth_radius}
    people = _mean_population(model, len(names))
    counts = model.tables["cases"].by_region(), people, model.sizes
    study = Study(points, *counts, longlat, model.total, float(people.sum()), earth_radius, labels)
    return describe_cylinders(study, model, names, outcome, settings, alpha)


def _check_data(
    regions: int,
    cases: CountsByStratum,
    pop: CountsByStratum | None,
    ex: CountsByStratum | None,
    *,
    permutation: bool,
) -> DataSet:
    for name, given in {"pop": pop, "ex": ex}.items():
        if permutation and given is not None:
            warn_of_input(
                f"{name} has no effect with ",
                option(type="permutation"),
                ", which takes its expected counts from the cases. Leave it out, or use ",
                option(type="poisson"),
                ".",
            )
    data = DataSet.check(regions, cases) if permutation else DataSet.check(regions, cases, pop, ex)
    if data.shape[1] < 2:
        raise ValueError(
            f"cases has {counted(data.shape[1], 'period')}, but a scan in time needs at least 2. "
            "Give a column for each period, or use scan.test for a scan in space alone."
        )
    if not (permutation or data.pop or data.ex):
        raise ValueError(
            Message(
                "pop is missing. Give pop or ex or, if there are only cases, use ",
                option(type="permutation"),
                ".",
            )
        )
    return data


def _mean_population(model: Model, periods: int) -> Floats:
    if "pop" in model.tables:
        return model.tables["pop"].by_region() / periods
    return np.full(len(model.sizes), np.nan)
