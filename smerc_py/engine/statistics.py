"""smerc's public statistic functions, which score many zones at once."""

from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.defects import scans as defects
from smerc_py import inputs
from smerc_py.engine.likelihood import Likelihood, as_in_r, likelihood, score_table, sides_table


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


def stat_dot_poisson(
    yin: Any, yout: Any, ein: Any, eout: Any, a: float = 0, shape: Any = 1
) -> Floats | float:
    """Return the Poisson log likelihood ratio of each zone; it is 0 without an excess.

    Parameters
    ----------
    yin, yout : array_like
        The cases inside each zone, and outside it.
    ein, eout : array_like
        The expected cases inside and outside.
    a : float
        The strength of the penalty on elongated zones.
    shape : float or array_like
        Each zone's major axis over its minor axis.

    Examples
    --------
    >>> round(stat_dot_poisson(106, 446, 62.13, 489.87), 4)
    14.7821
    """
    return _poisson(False, yin, yout, ein, eout, a, shape)


def stat_poisson(
    yin: Any, yout: Any, ein: Any, eout: Any, a: float = 0, shape: Any = 1
) -> Floats | float:
    """Like ``stat.poisson``, as smerc's C++ computes it: a single ``shape`` serves every zone."""
    return _poisson(True, yin, yout, ein, eout, a, shape)


def _binomial(
    cpp: bool, yin: Any, yout: Any, ty: Any, popin: Any, popout: Any, tpop: Any
) -> Floats | float:
    statistic = likelihood("binomial", checks.number("tpop", tpop, 0, above=True), cpp=cpp)
    return inputs.shaped_as(yin, _scores(statistic, yin, yout, ty, popin=popin, popout=popout))


def stat_dot_binom(
    yin: Any, yout: Any, ty: float, popin: Any, popout: Any, tpop: float
) -> Floats | float:
    """Return the binomial log likelihood ratio of each zone; it is 0 without an excess.

    Parameters
    ----------
    yin, yout : array_like
        The cases inside each zone, and outside it.
    ty : float
        All cases.
    popin, popout : array_like
        The people inside and outside.
    tpop : float
        All people.
    """
    return _binomial(False, yin, yout, ty, popin, popout, tpop)


def stat_binom(
    yin: Any, yout: Any, ty: float, popin: Any, popout: Any, tpop: float
) -> Floats | float:
    """Like ``stat.binom``, as smerc's C++ computes it."""
    return _binomial(True, yin, yout, ty, popin, popout, tpop)


def _scan_stat(
    cpp: bool,
    *,
    yin: Any,
    ein: Any,
    eout: Any,
    ty: Any,
    type: Any,
    popin: Any,
    tpop: Any,
    a: Any,
    shape: Any,
    yout: Any,
    popout: Any,
) -> Floats | float:
    def rest(given: Any, total: float, name: str, inside: Any) -> Any:
        return total - checks.floats(name, inside) if given is None else given

    ty, a = checks.number("ty", ty, 0), checks.number("a", a, 0, 1)
    yout = rest(yout, ty, "yin", yin)
    if checks.choice("type", type, inputs.MODELS) == "poisson":
        return _poisson(cpp, yin, yout, ein, rest(eout, ty, "ein", ein), a, shape)
    tpop = checks.number("tpop", tpop, 0, above=True)
    return _binomial(cpp, yin, yout, ty, popin, rest(popout, tpop, "popin", popin), tpop)


def scan_dot_stat(
    yin: Any,
    ein: Any = None,
    eout: Any = None,
    ty: float | None = None,
    type: str = "poisson",
    popin: Any = None,
    tpop: float | None = None,
    a: float = 0,
    shape: Any = 1,
    yout: Any = None,
    popout: Any = None,
) -> Floats | float:
    """Return ``stat.poisson`` or ``stat.binom``, as ``type`` says.

    ``ty``, the total of cases, is required. ``yout``, ``eout`` and ``popout`` default to what is
    left of their totals.
    """
    return _scan_stat(False, **locals())


def scan_stat(
    yin: Any,
    ein: Any = None,
    eout: Any = None,
    ty: float | None = None,
    type: str = "poisson",
    popin: Any = None,
    tpop: float | None = None,
    a: float = 0,
    shape: Any = 1,
    yout: Any = None,
    popout: Any = None,
) -> Floats | float:
    """Like ``scan.stat``, but through ``stat_poisson`` or ``stat_binom``."""
    return _scan_stat(True, **locals())


def _poisson_adj(
    cpp: bool,
    *,
    yin: Any,
    ty: Any,
    logein: Any,
    logeout: Any,
    a: Any,
    pen: Any,
    min_cases: Any,
    return_max: Any,
) -> Floats | float:
    statistic = likelihood(min_cases=checks.number("min_cases", min_cases, 0), cpp=cpp)
    values = _scores(statistic, yin, None, ty, logein=logein, logeout=logeout)
    if checks.number("a", a, 0) > 0:
        penalty = per_zone("pen", pen, len(values))
        values *= np.minimum(penalty, 1) if cpp else penalty
    return _all_or_largest(yin, values, return_max)


def _all_or_largest(yin: Any, values: Floats, return_max: Any) -> Floats | float:
    if checks.flag("return_max", return_max):
        return float(values.max(initial=-np.inf))
    return inputs.shaped_as(yin, values)


def stat_dot_poisson_dot_adj(
    yin: Any,
    ty: float,
    logein: Any,
    logeout: Any,
    a: float = 0,
    pen: Any = 1,
    min_cases: float = 2,
    return_max: bool = False,
) -> Floats | float:
    """Return the Poisson statistic of each zone, from the logarithms of its expected counts.

    Parameters
    ----------
    yin : array_like
        The cases in each zone.
    ty : float
        All cases.
    logein, logeout : array_like
        The logarithms of the expected cases inside and outside.
    a : float
        If above 0, ``pen`` applies.
    pen : float or array_like
        A factor for each zone, from ``elliptic.penalty``.
    min_cases : float
        A zone with fewer cases scores 0.
    return_max : bool
        Whether to return only the largest statistic.
    """
    return _poisson_adj(False, **locals())


def stat_poisson_adj(
    yin: Any,
    ty: float,
    logein: Any,
    logeout: Any,
    a: float = 0,
    pen: Any = 1,
    min_cases: float = 2,
    return_max: bool = False,
) -> Floats | float:
    """Like ``stat.poisson.adj``, as smerc's C++ computes it: ``min_cases`` is rounded down."""
    return _poisson_adj(True, **locals())


def stat_binom_adj(
    yin: Any,
    ty: float,
    popin: Any,
    popout: Any,
    logpopin: Any,
    logpopout: Any,
    tpop: float,
    min_cases: float = 2,
    return_max: bool = False,
) -> Floats | float:
    """Like ``stat_binom``, given also the logarithms of ``popin`` and ``popout``.

    A zone with fewer than ``min_cases`` scores 0; ``return_max`` asks for the largest alone.
    """
    tpop = checks.number("tpop", tpop, 0, above=True)
    statistic = likelihood("binomial", tpop, checks.number("min_cases", min_cases, 0), cpp=True)
    values = _scores(
        statistic, yin, None, ty, popin=popin, popout=popout, logpopin=logpopin, logpopout=logpopout
    )
    return _all_or_largest(yin, values, return_max)
