"""The names, order and defaults of R's arguments, recorded to be checked without R."""

import inspect
import json
from dataclasses import astuple, dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from compat.core.exports import TABLES
from r_reference.bridge.session import RUnavailableError, session, why_unavailable

FILE = Path(__file__).with_name("recordings") / "signatures.json"
PORTED = ("smerc", "DCluster")
BORROWED_FROM = (
    "base",
    "stats",
    "utils",
    "boot",
    "MASS",
    "spdep",
    "SpatialEpi",
    "epitools",
    "sf",
    "sp",
)
NAMESAKES = ("data", "options", "plot")
"""Exports of ``compat`` that share only their names with R's functions."""

# A default is constant if it is made of literals alone.
_FORMALS = """
literals <- c("c", "-", "/", "(", ":", "T", "F", "sqrt", "$", ".Machine", "double.eps")
arguments <- formals(args(getExportedValue(package, name)))
lapply(seq_along(arguments), function(i) {
  code <- paste(deparse(arguments[[i]], width.cutoff = 500), collapse = " ")
  constant <- nzchar(code) && all(all.names(arguments[[i]]) %in% literals)
  list(name = names(arguments)[i], code = code, constant = constant,
       value = if (constant) eval(arguments[[i]]))
})
"""


@dataclass(frozen=True)
class Formal:
    """An argument in R. ``code`` is its default, if any; a ``constant`` one has a ``value``."""

    name: str
    code: str = ""
    constant: bool = False
    value: Any = None

    def accepts(self, default: Any, shift: bool = False) -> bool:
        """Return whether a Python default stands for R's; with ``shift``, as a position."""
        if default is inspect.Parameter.empty:
            return not self.code or self.code.startswith("stop(")
        if not self.constant:
            named = callable(default) and default.__name__ == self.code.replace(".", "_")
            return default is None or named
        if default is None and ("(" in self.code or ":" in self.code or self.code == "NA"):
            return True
        return self.is_default(default + 1 if shift and default is not None else default)

    def is_default(self, value: Any) -> bool:
        """Return whether giving ``value`` is the same as leaving the argument out."""
        if value is None or self.value is None:
            return value is None and self.value is None
        if isinstance(self.value, list) and isinstance(value, str):
            return value == self.value[0]  # match.arg() takes the first choice.
        simple = np.isscalar(value) or (
            isinstance(value, list | tuple) and all(map(np.isscalar, value))
        )
        return (simple or isinstance(value, np.ndarray)) and np.array_equal(value, self.value)


def record() -> None:
    """Write the signatures of both packages, and of the functions that ``compat`` takes from R."""
    if reason := why_unavailable(*PORTED, *BORROWED_FROM):
        raise RUnavailableError(reason)
    exports = {
        name: set(_evaluate("getNamespaceExports(x)", x=name)) for name in PORTED + BORROWED_FROM
    }
    wanted = [f"{package}::{name}" for package in PORTED for name in sorted(exports[package])]
    own = []
    for name in sorted(TABLES["compat"]):
        homes = [package for package in BORROWED_FROM if name in exports[package]]
        if homes and name not in NAMESAKES:
            wanted.append(f"{homes[0]}::{name}")
        else:
            own.append(name)
    versions = {name: session().version(name) for name in ("R", *PORTED, *BORROWED_FROM[3:])}
    entries: dict[str, Any] = {"versions": versions, "not in R": own}
    entries |= {name: list(map(_entry, read_from_r(name))) for name in wanted}
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
    _load.cache_clear()
    recorded.cache_clear()


@cache
def recorded() -> dict[str, list[Formal]]:
    """Return the arguments of each ``package::function``."""
    return {
        name: [Formal(*entry) for entry in entries]
        for name, entries in _load().items()
        if "::" in name
    }


def recorded_version(package: str) -> str:
    """Return the version of a package whose signatures were recorded."""
    versions = _load()["versions"]
    return versions.get(package, versions["R"])


def unrecorded() -> list[str]:
    """Return the exports of ``compat`` that are newer than the recording."""
    borrowed = {name.split("::")[1] for name in recorded() if name.split("::")[0] not in PORTED}
    return sorted(set(TABLES["compat"]) - borrowed - set(_load()["not in R"]))


def read_from_r(function: str) -> list[Formal]:
    """Return the arguments of ``package::function`` in live R."""
    package, name = function.split("::")
    return [
        Formal(f.name, f.code, f.constant, None if f.code == "NA" else np.asarray(f.value).tolist())
        for f in _evaluate(_FORMALS, package=package, name=name)
    ]


def _evaluate(code: str, **inputs: str) -> Any:
    from r_reference.validation import evaluate  # Reading the recording needs none of that.

    return evaluate(code, **inputs)


def _entry(formal: Formal) -> tuple[Any, ...]:
    return astuple(formal)[: 4 if formal.constant else 2 if formal.code else 1]


@cache
def _load() -> dict[str, Any]:
    return json.loads(FILE.read_text(encoding="utf-8"))
