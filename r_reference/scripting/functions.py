"""The ported functions that a record may name, and their arguments in R."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from compat.cli.terms import Function
from r_reference.cases.calls import load
from r_reference.signatures import recorded

_PASSED_ON_TO = ("boot::boot", "spdep::moran", "spdep::geary", "stats::glm.control")


class UncheckableError(Exception):
    """The port cannot make this call. The message says why, as a sentence."""


@cache
def formals_of(function: str) -> list[str]:
    """Return the names of the arguments of ``"package::function"`` in R."""
    if function not in recorded():
        raise UncheckableError(f"The port has no {function}.")
    return [formal.name for formal in recorded()[function]]


def ported(function: str) -> Callable[..., Any]:
    """Return the port's function. A name that is not among R's signatures is never looked up."""
    formals_of(function)
    found: Callable[..., Any] = load(Function(function))
    return found


def complete_name(function: str, name: str, given: Iterable[str]) -> str:
    """Return the argument for which ``name`` stands, once ``...`` has passed it on in R."""
    if name in formals_of(function) or not function.startswith(
        ("DCluster", "boot", "stats", "MASS")
    ):
        return name
    inner = [f for f in recorded() if f.startswith("DCluster") and (".stat" in f or "iscl" in f)]
    known = {each for f in (*inner, *_PASSED_ON_TO) for each in formals_of(f)} | {"alternative"}
    longer = [each for each in known.difference(given) if each.startswith(name)]
    return longer[0] if name not in known and len(longer) == 1 else name
