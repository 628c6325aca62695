"""Compare two whole results, with what R keeps in attributes and without what only quotes code."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from compat.core.messages import InputWarning, warn
from compat.r.spdep.local import LocalG, LocalMoran
from compat.r.stats.glm.families import Family
from compat.r.stats.glm.scoring import Control
from dcluster_py.significance.result import DCluster
from r_reference.comparison.fields import Field, flatten
from r_reference.comparison.report import NEXT_DRAW, WARNED, Report, differences
from r_reference.comparison.tolerance import Tolerance
from r_reference.paths import Paths

ATTRIBUTES = "<attributes>"
# The port keeps the numbers of a fit, not R's language objects or its QR workspace.
ONLY_IN_R_FITS = (
    *("effects", "R", "qr", "family", "model", "call", "formula", "terms", "data", "offset"),
    *("control", "method", "contrasts", "xlevels", "na.action"),
)
# R quotes the expressions that it was called with; Python knows only the names of variables.
_NOT_COMPARED = {
    "htest": ("data.name",),
    "spcor": ("var",),
    "boot": ("call",),
    "dcluster": ("call",),
    "infl": ("call",),
    "glm": ONLY_IN_R_FITS,
    "summary.glm": ONLY_IN_R_FITS,
}
_ITERATIVE = {"stats::glm", "MASS::glm.nb", "SpatialEpi::eBayes"}
_ITERATIVE |= {"DCluster::DeanB", "DCluster::DeanB2", "DCluster::test.nb.pois"}


def usual_tolerance(functions: Iterable[str]) -> str:
    """Return the row of the tolerance table for a result that comes from these functions."""
    return "iterative" if _ITERATIVE.intersection(functions) else "closed"


def compare_values(
    name: str,
    r_value: Any,
    python_value: Any,
    tolerance: Tolerance,
    ignore: Sequence[str] = (),
    only: Sequence[str] = (),
) -> Report:
    """Compare R's result, read as the port's own object, with the port's."""
    ignore, only = ([x] if isinstance(x, str) else x for x in (ignore, only))
    check_paths(ignore, only, r_value, python_value)
    ignored, wanted = Paths.of(ignore), Paths.of(only or True)
    expected, actual = (
        {path: x for path, x in fields.items() if wanted.names(path) and not ignored.names(path)}
        for fields in pair_fields(r_value, python_value)
    )
    found = differences(expected, actual, tolerance)
    return Report(name, found, r_value=r_value, python_value=python_value)


def pair_fields(r_value: Any, python_value: Any) -> tuple[dict[str, Field], dict[str, Field]]:
    """Return the fields that are compared, of R's result and of the port's."""
    expected = flatten(without_quotes(r_value))
    actual = flatten(without_quotes(python_value), expected)
    if theirs := _attributes(r_value):
        ours = {name: x for name, x in _attributes(python_value).items() if name in theirs}
        expected |= flatten({ATTRIBUTES: theirs})
        actual |= flatten({ATTRIBUTES: ours}, expected)
    return expected, actual


def without_quotes(value: Any) -> Any:
    """Return a result without what quotes the call, and what only one language can hold."""
    if isinstance(value, Family) or getattr(value, "r_class", ()) == ("family",):
        return {"family": value.family, "link": value.link}  # The rest is functions.
    if isinstance(value, Control):
        return {name: getattr(value, name) for name in ("epsilon", "maxit", "trace")}
    if type(value).__module__.startswith("matplotlib"):
        return None  # R's plots return nothing.
    if isinstance(value, Mapping):
        classes = getattr(value, "r_class", ())
        dropped = {name for each in classes for name in _NOT_COMPARED.get(each, ())}
        return {name: without_quotes(item) for name, item in value.items() if name not in dropped}
    return [without_quotes(item) for item in value] if isinstance(value, list) else value


def check_paths(ignore: Sequence[str], only: Sequence[str], *values: Any) -> None:
    """Refuse a path of ``only`` that would compare nothing, and warn of one in ``ignore``."""
    if problem := _unmatched(only, values):
        raise ValueError(f"only has {problem}")
    if problem := _unmatched(ignore, values):
        warn(f"ignore has {problem}", InputWarning)


def _unmatched(paths: Sequence[str], values: Sequence[Any]) -> str:
    """Return a sentence on the paths that name no field of any of the values, if there are any."""
    paths = [paths] if isinstance(paths, str) else paths
    if not paths:
        return ""
    fields = [*dict.fromkeys(path for value in values for path in flatten(value))]
    known = [*fields, WARNED, NEXT_DRAW, ATTRIBUTES]
    idle = [repr(path) for path in paths if not any(map(Paths.of(path).names, known))]
    there = f"The fields are {', '.join(fields)}." if any(fields) else "The result has no fields."
    return f"{' and '.join(idle)}, which matches no field. {there}" if idle else ""


def _attributes(value: Any) -> dict[str, Any]:
    if isinstance(value, DCluster):  # R only prints it. A last digit in a replicate can change it.
        return {"pvalue": value.pvalue}
    if isinstance(value, LocalMoran):
        return {"quadr": value.quadr}
    if isinstance(value, LocalG):
        return {
            name: getattr(value, name)
            for name in ("internals", "cluster", "gstari")
            if hasattr(value, name)
        }
    if isinstance(value, pd.DataFrame) and "parameters" in value.attrs:
        return {"parameters": value.attrs["parameters"]}
    return {}
