"""smerc's public statistic functions, which score many zones at once."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Numbers
from compat.defects import scans as defects
from smerc_py import inputs
from smerc_py.engine.likelihood import Likelihood, as_in_r, likelihood, score_table, sides_table
from smerc_py.help import shared_help

SHAPES = (1, 1.5, 2, 3, 4, 5)
ANGLE_COUNTS = (1, 4, 6, 9, 12, 15)


def per_zone(name: str, values: Any, zones: int) -> Floats:
    """Return a value for each zone; a single one serves for all. Logarithms may be infinite."""
    result = checks.floats(name, values).ravel()
    if len(result) not in (1, zones):
        raise ValueError(f"{name} has {len(result):,} values for {zones:,} zones. Give one each.")
    return np.broadcast_to(result, zones).copy()


def given_sides(zones: int, **columns: Any) -> Floats:
    """Tabulate a caller's ``Sides``: inside and outside, their logarithms, or all four."""
    values = [per_zone(name, column, zones) for name, column in columns.items()]
    if len(values) == 4:
        return np.column_stack(values)
    if next(iter(columns)).startswith("log"):
        return np.column_stack([*map(np.exp, values), *values])
    return sides_table(*values)


def plain_sides(model: str, zones: int, **given: Any) -> Floats:
    """Tabulate ``ein`` and ``eout``, or ``popin`` and ``popout``."""
    names = ("popin", "popout") if model == "binomial" else ("ein", "eout")
    return given_sides(zones, **{name: given[name] for name in names})


def checked_statistic(model: Any, tpop: Any, min_cases: Any, *, cpp: bool = False) -> Likelihood:
    """Check the arguments that name a statistic."""
    model = checks.choice("type", model, inputs.MODELS)
    total_pop = checks.number("tpop", tpop, 0, above=True) if model == "binomial" else 0.0
    return likelihood(model, total_pop, checks.number("min_cases", min_cases, 0), cpp=cpp)


def check_ellipses(shape: Numbers, nangle: Numbers) -> tuple[Floats, list[int]]:
    """Check the shapes of ellipses, and each shape's number of angles."""
    shapes = checked_shapes("shape", shape)
    counts = [checks.whole("nangle", count, 1) for count in np.ravel(nangle)]
    if len(shapes) != len(counts) or not counts:
        raise ValueError(
            f"shape has {len(shapes)} values and nangle {len(counts)}. "
            "Give a number of angles for each shape."
        )
    return shapes, counts


def shape_penalty(a: float, shapes: Floats) -> Floats:
    """Return the factor on the statistic of ellipses of these shapes."""
    unique, where = np.unique(shapes, return_inverse=True)
    bases = [4 * s / ((s + 1) * (s + 1)) if s > 1 else 1.0 for s in unique.tolist()]
    return np.array([base * base if a == 2 else base**a for base in bases])[where]


def elliptic_penalty(a: float, shape: Any) -> Floats | float:
    """Return the factor that holds back the statistic of long, thin ellipses.

    Parameters
    ----------
    a : float
        The strength of the penalty; 0 is none.
    shape : float or array_like
        Major axis over minor axis, at least 1.

    Returns
    -------
    float or ndarray
        ``(4 * shape / (shape + 1) ** 2) ** a`` for each shape.

    Examples
    --------
    >>> elliptic_penalty(1, 3)
    0.75
    """
    penalty = shape_penalty(checks.number("a", a, 0), checked_shapes("shape", shape))
    return inputs.shaped_as(shape, penalty)


def checked_shapes(name: str, shapes: Any) -> Floats:
    """Return shapes of ellipses, each at least 1."""
    result = checks.vector(name, shapes)
    checks.refuse_rows(name, result < 1, "small value", "A shape is at least 1, for a circle.")
    return result


def _scores(statistic: Likelihood, yin: Any, yout: Any, ty: Any, **sides: Any) -> Floats:
    cases = checks.vector("yin", yin)
    total = checks.number("ty", ty, 0)
    others = total - cases if yout is None else per_zone("yout", yout, len(cases))
    table = given_sides(len(cases), **sides)
    return as_in_r(statistic, *score_table(statistic, cases, others, total, table))


def _poisson(
    cpp: bool, yin: Any, yout: Any, ein: Any, eout: Any, a: Any, shape: Any
) -> Floats | float:
    values = _scores(likelihood(cpp=cpp), yin, checks.floats("yout", yout), 0, ein=ein, eout=eout)
    if checks.number("a", a, 0) == 0:
        return inputs.shaped_as(yin, values)
    penalty = shape_penalty(a, per_zone("shape", shape, len(values)))
    penalised = values * penalty
    if not cpp and np.size(shape) == 1:
        matters = bool((values[1:] * (1 - penalty[1:]) > 0).any())
        if defects.SINGLE_SHAPE.applies(matters):
            penalised[1:] = values[1:]
    return inputs.shaped_as(yin, penalised)


@shared_help
def stat_dot_poisson(
    yin: Numbers, yout: Numbers, ein: Numbers, eout: Numbers, a: float = 0, shape: Any = 1
) -> Floats | float:
    """Return the Poisson log likelihood ratio of each zone; it is 0 without an excess.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin``.

    Examples
    --------
    >>> round(stat_dot_poisson(106, 446, 62.13, 489.87), 4)
    14.7821
    """
    return _poisson(False, yin, yout, ein, eout, a, shape)


@shared_help
def stat_poisson(
    yin: Numbers, yout: Numbers, ein: Numbers, eout: Numbers, a: float = 0, shape: Any = 1
) -> Floats | float:
    """Return the Poisson log likelihood ratio of each zone; it is 0 without an excess.

    This is smerc's C++ form of ``stat.poisson``: a single ``shape`` serves every zone.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin``.
    """
    return _poisson(True, yin, yout, ein, eout, a, shape)


def _binomial(
    cpp: bool, yin: Any, yout: Any, ty: Any, popin: Any, popout: Any, tpop: Any
) -> Floats | float:
    statistic = likelihood("binomial", checks.number("tpop", tpop, 0, above=True), cpp=cpp)
    return inputs.shaped_as(yin, _scores(statistic, yin, yout, ty, popin=popin, popout=popout))


@shared_help
def stat_dot_binom(
    yin: Numbers, yout: Numbers, ty: float, popin: Numbers, popout: Numbers, tpop: float
) -> Floats | float:
    """Return the binomial log likelihood ratio of each zone; it is 0 without an excess.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin``.
    """
    return _binomial(False, yin, yout, ty, popin, popout, tpop)


@shared_help
def stat_binom(
    yin: Numbers, yout: Numbers, ty: float, popin: Numbers, popout: Numbers, tpop: float
) -> Floats | float:
    """Return the binomial log likelihood ratio of each zone; it is 0 without an excess.

    This is smerc's C++ form of ``stat.binom``: a zone of nothing but cases scores NaN, not 0.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin``.
    """
    return _binomial(True, yin, yout, ty, popin, popout, tpop)


def _scan_stat(cpp: bool, yin: Any, ty: Any, **given: Any) -> Floats | float:
    def outside(name: str, total: float, inside: Any) -> Any:
        known = given[f"{name}out"]
        return total - checks.floats(f"{name}in", inside) if known is None else known

    ty, a = checks.number("ty", ty, 0), checks.number("a", given["a"], 0, 1)
    yout, ein, popin = outside("y", ty, yin), given["ein"], given["popin"]
    if checks.choice("type", given["type"], inputs.MODELS) == "poisson":
        return _poisson(cpp, yin, yout, ein, outside("e", ty, ein), a, given["shape"])
    tpop = checks.number("tpop", given["tpop"], 0, above=True)
    return _binomial(cpp, yin, yout, ty, popin, outside("pop", tpop, popin), tpop)


@shared_help
def scan_dot_stat(
    yin: Numbers,
    ein: Numbers | None = None,
    eout: Numbers | None = None,
    ty: float | None = None,
    type: inputs.Model = "poisson",
    popin: Numbers | None = None,
    tpop: float | None = None,
    a: float = 0,
    shape: Any = 1,
    yout: Numbers | None = None,
    popout: Numbers | None = None,
) -> Floats | float:
    """Return the Poisson or binomial log likelihood ratio of each zone.

    The Poisson form needs ``ty`` and ``ein``; the binomial ``ty``, ``popin`` and ``tpop``.
    ``yout``, ``eout`` and ``popout`` default to what is left of their totals.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin``.
    """
    return _scan_stat(False, **locals())


@shared_help
def scan_stat(
    yin: Numbers,
    ein: Numbers | None = None,
    eout: Numbers | None = None,
    ty: float | None = None,
    type: inputs.Model = "poisson",
    popin: Numbers | None = None,
    tpop: float | None = None,
    a: float = 0,
    shape: Any = 1,
    yout: Numbers | None = None,
    popout: Numbers | None = None,
) -> Floats | float:
    """Return the Poisson or binomial log likelihood ratio of each zone.

    The Poisson form needs ``ty`` and ``ein``; the binomial ``ty``, ``popin`` and ``tpop``.
    ``yout``, ``eout`` and ``popout`` default to what is left of their totals.

    This is smerc's C++ form of ``scan.stat``: it calls ``stat_poisson`` or ``stat_binom``.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin``.
    """
    return _scan_stat(True, **locals())


def _poisson_adj(
    cpp: bool, yin: Any, ty: Any, a: Any, pen: Any, min_cases: Any, return_max: Any, **sides: Any
) -> Floats | float:
    statistic = likelihood(min_cases=checks.number("min_cases", min_cases, 0), cpp=cpp)
    values = _scores(statistic, yin, None, ty, logein=sides["logein"], logeout=sides["logeout"])
    if checks.number("a", a, 0) > 0:
        penalty = per_zone("pen", pen, len(values))
        values *= np.minimum(penalty, 1) if cpp else penalty
    return _all_or_largest(yin, values, return_max)


def _all_or_largest(yin: Any, values: Floats, return_max: Any) -> Floats | float:
    if checks.flag("return_max", return_max):
        return float(values.max(initial=-np.inf))
    return inputs.shaped_as(yin, values)


@shared_help
def stat_dot_poisson_dot_adj(
    yin: Numbers,
    ty: float,
    logein: Numbers,
    logeout: Numbers,
    a: float = 0,
    pen: Numbers = 1,
    min_cases: float = 2,
    return_max: bool = False,
) -> Floats | float:
    """Return the Poisson statistic of each zone, from the logarithms of its expected counts.

    Parameters
    ----------
    a : float
        If above 0, ``pen`` applies.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin`` or, with ``return_max``, the largest.
    """
    return _poisson_adj(False, **locals())


@shared_help
def stat_poisson_adj(
    yin: Numbers,
    ty: float,
    logein: Numbers,
    logeout: Numbers,
    a: float = 0,
    pen: Numbers = 1,
    min_cases: float = 2,
    return_max: bool = False,
) -> Floats | float:
    """Return the Poisson statistic of each zone, from the logarithms of its expected counts.

    This is smerc's C++ form of ``stat.poisson.adj``: ``min_cases`` is rounded down.

    Parameters
    ----------
    a : float
        If above 0, ``pen`` applies.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin`` or, with ``return_max``, the largest.
    """
    return _poisson_adj(True, **locals())


@shared_help
def stat_binom_adj(
    yin: Numbers,
    ty: float,
    popin: Numbers,
    popout: Numbers,
    logpopin: Numbers,
    logpopout: Numbers,
    tpop: float,
    min_cases: float = 2,
    return_max: bool = False,
) -> Floats | float:
    """Return the binomial statistic of each zone, given the logarithms of its populations.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin`` or, with ``return_max``, the largest.
    """
    tpop = checks.number("tpop", tpop, 0, above=True)
    statistic = likelihood("binomial", tpop, checks.number("min_cases", min_cases, 0), cpp=True)
    values = _scores(
        statistic, yin, None, ty, popin=popin, popout=popout, logpopin=logpopin, logpopout=logpopout
    )
    return _all_or_largest(yin, values, return_max)
