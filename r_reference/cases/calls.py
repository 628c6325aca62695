"""How the functions and arguments of R and of the port correspond."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import pandas as pd

from compat.cli.terms import Function, python_name
from compat.core.arrays import Floats
from compat.core.exports import TABLES
from r_reference.bridge.session import is_source

WRITERS = ("DCluster::sp2WB", "spdep::nb2INLA", "spdep::write.nb.gal")
"""The functions whose result is the file that they write."""
FILE_ARGUMENTS = ("file", "filename")

_PORTS = {"smerc": "smerc_py", "DCluster": "dcluster_py"}


def port_of(package: str, function: str = "") -> str:
    """Return the Python package that stands for an R package, or for a function of a source."""
    if not is_source(package):
        return _PORTS.get(package, "compat")
    ports = (import_module(port).__name__ for port in (*_PORTS.values(), "compat"))
    return next((port for port in ports if function in TABLES[port]), "smerc_py")


def load(function: Function) -> Any:
    """Return the port's function."""
    return getattr(import_module(port_of(function.package, function.function)), function.function)


def as_design(counts: Floats, design: Floats, offset: Floats | None) -> tuple[str, pd.DataFrame]:
    """Return a formula and a table that fit a model again, from its design matrix."""
    columns = {f"x{place}": column for place, column in enumerate(design.T)}
    table = pd.DataFrame({"y": counts, **columns, "known": 0.0 if offset is None else offset})
    return " + ".join(["y ~ 0", *columns, "offset(known)"]), table


def open_formals(formals: Sequence[str], named: Sequence[str], count: int) -> list[str]:
    """Return the names that R gives to ``count`` unnamed arguments."""
    before_dots = formals[: formals.index("...")] if "..." in formals else formals
    return ([name for name in before_dots if name not in named] + ["..."] * count)[:count]


def r_name(name: str, formals: Sequence[str]) -> str:
    """Return R's spelling of a keyword, for a function with these ``formals``."""
    if name in formals:
        return name
    spelled = {python_name(formal): formal for formal in formals}
    # What goes through `...` is spelled with dots in DCluster, boot and spdep.
    return spelled.get(name, name.removesuffix("_").replace("_", "."))
