"""Compare the cases in an area of concern with those that it should have."""

import math

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.extended import r_sum
from compat.core.messages import Message, option, warn_of_input
from compat.r.epitools.pois_exact import exact_limits
from smerc_py.help import shared_help
from smerc_py.inputs import centroids, points
from smerc_py.methods.area.expected import ByStratum, Counts, Rates
from smerc_py.methods.area.members import Members, Regions, draw_bands, name_areas
from smerc_py.methods.area.result import Area, AreaTest

_LARGE_SHARE = 0.5
"""An area with this share of a study's expected cases is mostly compared with itself."""


@shared_help
def area_test(
    cases: ByStratum,
    pop: "ByStratum | None" = None,
    ex: ArrayLike | None = None,
    *,
    regions: Regions | None = None,
    site: ArrayLike | None = None,
    bands: ArrayLike | None = None,
    cumulative: bool = False,
    coords: ArrayLike | None = None,
    longlat: bool = False,
    earth_radius: float | None = None,
    rates: "Rates | None" = None,
    per: float = 1,
    duration: float = 1,
    conf_level: float = 0.95,
) -> AreaTest:
    """Compare observed with expected cases in named regions, or in distance bands around a site.

    Parameters
    ----------
    cases : array_like of shape (n,) or (n, strata), DataFrame, or dict of array_like
        The cases in each region. With strata, such as age groups, it has a column or an entry for
        each. Beside ``rates`` or ``ex``, the regions' totals will do.
    pop : array_like of shape (n,) or (n, strata), DataFrame, or dict of array_like, optional
        The people at risk in each region, or their person-time, by stratum if there are strata.
    ex : array_like, optional
        The expected cases in each region, if they are known already. They are used as they stand.
    regions : sequence or dict of sequences, optional
        The regions of the area: their positions from 0, their labels, or a mask. A dict gives
        several areas by name.
    site : pair of float, or one region, optional
        The centre of the bands: its coordinates, east first, or a region's position or label.
    bands : array_like, optional
        The outer radius of each band around the site, in rising order. A region lies in the first
        band that reaches its centroid.
    cumulative : bool
        Whether each band includes the bands inside it, so that it is a whole circle.
    rates : float, dict, Series or DataFrame, optional
        Reference rates, in place of the study's own: one number, or one for each stratum of
        ``pop``. A DataFrame has the strata's labels and then ``rate``, or ``cases`` and ``pop``.
        A band of ages may include several of the population's.
    per : float
        The number of people, or the person-time, that the rates are given for, such as 100000.
    duration : float
        How long the people were at risk, in the rates' unit of time, such as 5 for five years of
        cases and yearly rates. Leave it at 1 if the population is person-time already.
    conf_level : float
        The level of the confidence intervals.

    Returns
    -------
    AreaTest
        For each area: its ``cases``, its ``expected`` cases, their ratio ``smr`` with the exact
        limits ``lower`` and ``upper``, and a two-sided ``pvalue``.

    Notes
    -----
    The expected cases come by indirect standardisation: each stratum's rate times the area's people
    in that stratum. Without ``rates`` and ``ex``, the rates are those of the whole study, which
    includes the area.

    The limits are those of an exact Poisson interval, as in ``compat.pois_exact``. They treat the
    expected cases as known. The p-value is twice the smaller Poisson tail, so it is below
    ``1 - conf_level`` exactly when the interval leaves out 1.

    Both hold only for an area that was chosen without looking at the cases. For an area that the
    cases drew attention to, use a scan, which allows for all the places that might have done so.

    References
    ----------
    Garwood, F. (1936). Fiducial limits for the Poisson distribution. Biometrika, 28, 437-442.

    Breslow, N. E. and Day, N. E. (1987). Statistical Methods in Cancer Research, Volume II: The
    Design and Analysis of Cohort Studies. IARC Scientific Publications 82.

    Examples
    --------
    >>> area = area_test([10, 4, 6], [1000, 2000, 2000], regions=[0]).areas[0]
    >>> area.expected, area.smr, round(area.lower, 2), round(area.upper, 2)
    (4.0, 2.5, 1.2, 4.6)
    """
    counts = Counts.check(cases, pop, ex, rates, per, duration, others={"coords": coords})
    conf_level = checks.number("conf_level", conf_level, 0, 1, above=True)
    if conf_level == 1:
        raise ValueError(Message(option("conf_level"), " must be below 1, such as 0.95."))
    longlat, cumulative = checks.flag("longlat", longlat), checks.flag("cumulative", cumulative)
    _check_choice(regions, site, bands, coords, cumulative or earth_radius is not None)
    places = None if coords is None else _check_coords(coords, longlat, site, len(counts.cases))

    centre = None
    if regions is not None:
        members = name_areas(regions, len(counts.cases), counts.labels)
    else:
        assert places is not None and site is not None and bands is not None
        centre, members = draw_bands(
            site, bands, cumulative, places, counts.labels, longlat, earth_radius
        )
    areas = _compare(members, counts, conf_level)
    fields = {"areas": areas, "reference": counts.reference, "strata": counts.strata}
    setting = {"conf_level": conf_level, "site": centre, "coords": places, "longlat": longlat}
    totals = {"total_cases": r_sum(counts.cases), "total_expected": r_sum(counts.expected)}
    result = AreaTest({**fields, **setting, **totals}, labels=counts.labels)
    _warn_of_weak_comparisons(result)
    return result


def _check_choice(
    regions: object, site: object, bands: object, coords: object, has_band_options: bool
) -> None:
    """Require one way of choosing the areas, and the whole of it."""
    ways = Message(option("regions"), ", or ", option("site"), " and ", option("bands"))
    if regions is None and (site is None or bands is None):
        raise ValueError(Message("The area is missing. Give ", ways, "."))
    if regions is not None and (site is not None or bands is not None):
        raise ValueError(Message("Give ", ways, ", not both."))
    if regions is not None and has_band_options:
        unused = Message(option("cumulative"), " and ", option("earth_radius"))
        raise ValueError(Message(unused, " are for bands. Leave them out for named regions."))
    if regions is None and coords is None:
        raise ValueError(Message("Bands need the regions' centroids. Give ", option("coords"), "."))


def _check_coords(coords: ArrayLike, longlat: bool, site: object, size: int) -> Floats:
    places = (centroids(coords) if site is None else points(coords, longlat))[:, :2]
    if len(places) != size:
        raise ValueError(f"coords has {len(places):,} rows, but cases has {size:,}.")
    return places


def _compare(members: list[Members], counts: Counts, conf_level: float) -> list[Area]:
    from scipy.special import gammainc, gammaincc

    cases, expected = (
        np.array([r_sum(values[area.locids]) for area in members])
        for values in (counts.cases, counts.expected)
    )
    if (cases % 1 != 0).any():
        warn_of_input(
            "An area's cases are not a whole number, so its Poisson limits are approximate. "
            "Round the cases for exact ones."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        smr, (lower, upper) = cases / expected, exact_limits(cases, conf_level).T / expected
    tails = np.where(cases > 0, gammainc(cases, expected), 1), gammaincc(cases + 1, expected)
    ratios = {"smr": smr, "lower": lower, "upper": upper}
    ratios["pvalue"] = np.minimum(1, 2 * np.minimum(*tails))
    return [
        Area(
            area._asdict()
            | {"population": math.nan if counts.pop is None else r_sum(counts.pop[area.locids])}
            | {"cases": float(cases[row]), "expected": float(expected[row])}
            | {name: float(x[row]) if expected[row] else math.nan for name, x in ratios.items()},
            labels=(area.locids if counts.labels is None else counts.labels[area.locids]).tolist(),
        )
        for row, area in enumerate(members)
    ]


def _warn_of_weak_comparisons(result: AreaTest) -> None:
    if names := [repr(area.name) for area in result.areas if not area.expected]:
        warn_of_input(
            f"No cases are expected in {', '.join(names)}, so there is no ratio: no centroid lies "
            "there, or nobody is at risk. Make the area larger."
        )
    most = _LARGE_SHARE * result.total_expected
    is_own = math.isclose(result.total_expected, result.total_cases, rel_tol=1e-9)
    if is_own and (names := [repr(area.name) for area in result.areas if area.expected > most]):
        warn_of_input(
            f"Over half of the study's expected cases are in {', '.join(names)}, so it is "
            "compared mostly with itself, and its ratio is drawn towards 1. Add more regions to "
            "the study, or give reference rates as ",
            option("rates"),
            ".",
        )
