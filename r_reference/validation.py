"""Run R beside the port on the user's own data."""

import inspect
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any

from compat.cli.terms import Call, Code, Formula, Function, Operation, Pair, Term, walk
from compat.core.exports import TABLES
from compat.r.base.random.seeding import RNGkind
from compat.r.base.random.stream import stream_for
from compat.r.spdep.nb import as_nb, is_libpysal
from compat.r.stats.glm.families import Family
from compat.r.stats.glm.fits import GlmFit
from r_reference.bridge.session import RUnavailableError, session, why_unavailable
from r_reference.cases.calls import FILE_ARGUMENTS, WRITERS, as_design, port_of
from r_reference.cases.model import Case
from r_reference.cases.outputs import OUTPUT, Written
from r_reference.cases.sides import Outcome
from r_reference.comparison.fields import flatten
from r_reference.comparison.report import NEXT_DRAW, WARNED, Report, differences
from r_reference.comparison.tolerance import Tolerance, allowed
from r_reference.comparison.whole import (
    check_paths,
    compare_values,
    usual_tolerance,
    without_quotes,
)
from r_reference.harness.judging import against_r
from r_reference.harness.running import run_in_python, run_in_r
from r_reference.harness.versions import found
from r_reference.paths import Paths
from r_reference.values.object_reading import ObjectReader
from smerc_py.inputs import points


def compare(
    function: str | Case,
    /,
    *arguments: Any,
    seed: int = 1,
    tolerance: Tolerance | None = None,
    ignore: Sequence[str] = (),
    only: Sequence[str] = (),
    **keywords: Any,
) -> Report:
    """Run one call in R and in Python, and compare the whole results.

    The port follows the versions and generators of the R that it finds, and the report names them.
    Both random streams are left where they were.

    Parameters
    ----------
    function : str or Case
        R's name, with its package: ``"smerc::scan.test"``. A ``Case`` can hold several calls.
    *arguments, **keywords
        As for the Python function, with positions counted from 0. Give a function of your own as
        ``Pair(r_code, callable)``, and, but for DCluster's tests, a fitted model as the ``Call``
        that fits it. R runs with ``cl = NULL``.
    seed : int
        Set on both sides before the call.
    tolerance : {"closed", "iterative", "exact"} or float, optional
        The largest relative difference: 1e-10, 1e-6, none, or this number. By default it is
        ``"iterative"`` where a model is fitted, and else ``"closed"``. Whole numbers and
        Monte Carlo p-values are always exact.
    ignore, only : list of str
        Fields to leave out, or the only ones to compare, such as ``"clusters/*/w"``. A path that
        matches no field is an error in ``only``, and gives a warning in ``ignore``.

    Returns
    -------
    Report
        ``ok``, each field's largest difference, both times and both results.

    Raises
    ------
    RUnavailableError
        If R, rpy2 or the package is missing. The message says what to install.
    RError
        If R stops. An error of the port is raised as it is.
    """
    ignore, only = ([x] if isinstance(x, str) else x for x in (ignore, only))
    if isinstance(function, Case):
        case = function
    else:
        call = _call(function, arguments, keywords)
        term = Written(call) if function in WRITERS else call
        if tolerance is None:
            tolerance = usual_tolerance(x.name for x in walk(call) if isinstance(x, Function))
        # R also warns of things that do not bear on a result, such as shared centroids.
        case = Case(function, term, seed, tolerance, [*ignore, WARNED], only)
    allowed(case.tolerance, "")
    with _borrowing_r(case):
        rounding = RNGkind()[2] == "Rounding"
        versions = found(*case.packages) | ({"sample.kind": "Rounding"} if rounding else {})
        in_python = run_in_python(case, versions)
        if in_python.error and not case.fails:
            raise in_python.error
        in_r = run_in_r(case, rounding)
    report = (
        _judge_case(case, in_r, in_python)
        if case is function
        else _judge_call(case, in_r, in_python)
    )
    both = {"r_value": in_r.value, "python_value": in_python.value}
    return replace(
        report, r_seconds=in_r.seconds, python_seconds=in_python.seconds, versions=versions, **both
    )


def _judge_case(case: Case, in_r: Outcome, in_python: Outcome) -> Report:
    report = against_r(
        case, *(replace(x, value=without_quotes(x.value)) for x in (in_r, in_python))
    )
    if not case.fails:
        check_paths((), case.only, in_r.value, in_python.value)
    return report


def _judge_call(case: Case, in_r: Outcome, in_python: Outcome) -> Report:
    if in_r.error:
        raise in_r.error
    theirs = ObjectReader().read(in_r.tree, in_r.positions)
    report = compare_values(
        case.name, theirs, in_python.value, case.tolerance, case.ignore, case.only
    )
    if not Paths.of(case.ignore).names(NEXT_DRAW):
        draws = (flatten({NEXT_DRAW: each.next_draw}) for each in (in_r, in_python))
        report.fields.update(differences(next(draws), next(draws), "exact"))
    return report


def evaluate(code: str, /, **inputs: Any) -> Any:
    """Run R code after ``set.seed(1)``, and return its value as plain lists and arrays.

    Parameters
    ----------
    code : str
        It sees ``inputs`` by name. Write ``package::function``.
    **inputs
        Results and neighbour lists have their positions converted; plain numbers do not.

    Returns
    -------
    object
        The value of the last expression. An error in R raises ``RError``.
    """
    case = Case("", Code(code, dict, **inputs))
    with _borrowing_r(case):
        outcome = run_in_r(case)
    if outcome.error:
        raise outcome.error
    return outcome.value


@contextmanager
def _borrowing_r(case: Case) -> Iterator[None]:
    if reason := why_unavailable(*case.packages):
        raise RUnavailableError(reason)
    ours, theirs = stream_for(None).copy(), session().call("random_state")
    try:
        yield
    finally:
        stream_for(None).state[:] = ours.state
        session().call("restore_random_state", theirs)


def _call(name: str, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Call:
    function = Function(name)
    if "rng" in keywords:
        raise ValueError("R has no rng argument. Give seed instead, which is set on both sides.")
    port = import_module(port_of(function.package, function.function))
    if function.function not in TABLES[port.__name__]:
        raise ValueError(f"{name} is not a function of the port. Use R's spelling of the name.")
    parameters = [
        *inspect.signature(getattr(port, function.function)).parameters,
        *["..."] * len(arguments),
    ]
    unnamed = [_term(*pair, function) for pair in zip(parameters, arguments, strict=False)]
    return Call(name, *unnamed, **{k: _term(k, v, function) for k, v in keywords.items()})


def _term(parameter: str, value: Any, function: Function) -> Any:
    """Return an argument in a form that R takes too."""
    package = function.package
    if parameter in FILE_ARGUMENTS and function.name in WRITERS:
        return OUTPUT  # Each side writes a temporary file of its own.
    if isinstance(value, Term) or value is None:
        return value
    if parameter == "cl":
        return Pair("NULL", value)
    if parameter == "formula" and isinstance(value, str):
        return Formula(value)
    if parameter == "family" and isinstance(value, Family):
        if value.theta < math.inf:
            return Call("MASS::negative.binomial", value.theta, value.link)
        return Call(f"stats::{value.family}", value.link)
    if isinstance(value, GlmFit):
        return _converted(value, _fitting_call(parameter, value, function))
    if parameter == "na_action" and isinstance(value, str) and value.replace(".", "").isalpha():
        return Pair(value, value)
    if callable(value):
        return _function(parameter, value)
    if package == "smerc" and parameter == "w" and _lists_neighbours(value):
        return _converted(value, as_nb("w", value).to_sparse())
    if (package == "sp" or parameter == "map") and hasattr(value, "geom_type"):
        return Code("sf::as_Spatial(x)", lambda x: x, x=value)
    if parameter == "coords" and package == "smerc" and hasattr(value, "geom_type"):
        return _converted(value, points(value))
    return value


def _fitting_call(parameter: str, fit: GlmFit, function: Function) -> Call:
    """Return a call that gives R the same fitted means, which is all that DCluster needs."""
    if function.package != "DCluster":
        raise ValueError(
            f"R cannot take the fitted model given as {parameter}. Give the call that fits it, "
            'as in r_reference.Call("stats::glm", r_reference.Formula("y ~ x"), "poisson", data).'
        )
    formula, table = as_design(fit.y, fit.x, fit.offset)
    shared = {"data": table, "weights": fit.prior_weights}
    if "negbin" in fit.r_class:
        return Call("MASS::glm.nb", Formula(formula), **shared, link=fit.family.link)
    return Call("stats::glm", Formula(formula), _term("family", fit.family, function), **shared)


def _converted(value: Any, for_r: Any) -> Term:
    return Operation("{}", lambda _: value, for_r)


def _lists_neighbours(value: Any) -> bool:
    if is_libpysal(value) or "nb" in getattr(value, "r_class", ()):
        return True
    return isinstance(value, list | tuple) and any(len(row) != len(value) for row in value)


def _function(parameter: str, value: Any) -> Function:
    for package in ("DCluster", "smerc", "stats"):
        port = import_module(port_of(package))
        for name, export in TABLES[port.__name__].items():
            if export.attribute == getattr(value, "__name__", "") and getattr(port, name) is value:
                return Function(f"{package}::{name}")
    raise ValueError(
        f"R cannot run the Python function given as {parameter}. "
        'Give r_reference.Pair("function(...) ...", function), with the same function in R.'
    )
