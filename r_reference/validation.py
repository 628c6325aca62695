"""Run R beside the port on the user's own data."""

from collections.abc import Mapping, Sequence
from typing import Any

from r_reference.bridge.session import RUnavailableError, why_unavailable
from r_reference.cases.calls import Call, Code
from r_reference.cases.judging import against_r
from r_reference.cases.model import Case
from r_reference.cases.sides import run_in_python, run_in_r
from r_reference.comparison.report import Report


def compare(
    function: str | Case,
    /,
    *arguments: Any,
    seed: int = 1,
    tolerance: str | Mapping[str, str] = "closed",
    ignore: Sequence[str] = (),
    **keywords: Any,
) -> Report:
    """Run one call in R and in Python, and compare the results."""
    if isinstance(function, Case):
        case = function
    else:
        case = Case(function, Call(function, *arguments, **keywords), seed, tolerance, ignore)
    if reason := why_unavailable(*case.packages):
        raise RUnavailableError(reason)
    return against_r(case, run_in_r(case), run_in_python(case))


def evaluate(code: str, /, **inputs: Any) -> Any:
    """Run R code that sees ``inputs`` by name, and return its value."""
    outcome = run_in_r(Case("", Code(code, dict, **inputs)))
    if outcome.error:
        raise outcome.error
    return outcome.value
