"""Write an analysis out as an R script and as a Python script."""

import csv
import json
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from compat.cli.sources import Glue, Numbers
from compat.cli.terms import Call, Function, Pair, PythonOnly, Term, walk

_R_PACKAGES = ("smerc", "DCluster", "spdep", "MASS", "stats")
_PLAIN_R = ("scan", "spacetime", "walr")
"""The plain R versions of what the port adds to smerc."""
_FREE_OF_COUNTS = ("coords", "neighbours", "areas", "weekdays")
_UNDERSCORED_IN_R = ("ubpop_seq", "tol_prob", "return_internals")
_MOST_NUMBERS = 2_000_000
_WIDTH = 88
_DATA_WIDTH = 2000  # R's console takes 4,096 characters to a line.


class DataFiles(NamedTuple):
    """Where the R lines find the study."""

    path: str
    id_column: str | None
    may_embed: bool
    """Whether the lines may hold counts that they cannot read from the file."""


def runs_in_r(root: Term) -> bool:
    """Return whether each function of a plan is in an R package, or has a plain R version."""
    return _packages(root) <= {*_R_PACKAGES, *_PLAIN_R}


def python_script(
    root: Term, test: Call, seed: int, read: str, options: Mapping[str, str], ending: str
) -> str:
    """Return Python that reads the user's files by the line ``read``, and repeats the run."""
    lines = {
        term: _assignment(term, "python")
        for term in walk(root)
        if term.variable and not (isinstance(term, Numbers) and term.python is None)
    }
    body = "\n".join([*lines.values(), ending])
    libraries = [
        f"import {library} as {short}"
        for library, short in (("numpy", "np"), ("pandas", "pd"))
        if re.search(rf"\b{short}\.", body)
    ]
    ports = sorted({_port(package) for package in _packages(root)} - {"compat"})
    lines[test] = f"\ncompat.set_seed({seed})\n{lines[test]}"
    return "\n".join(
        [
            *libraries,
            "import compat",
            *(f"import {port}_py as {port}" for port in ports),
            "",
            *([python_call("compat.options", **options)] if options else []),
            read,
            *lines.values(),
            "",
            ending,
        ]
    )


def python_call(head: str, /, *arguments: Any, **keywords: Any) -> str:
    """Return a call with plain values."""
    return _wrapped(head, [*map(repr, arguments), *(f"{k}={v!r}" for k, v in keywords.items())])


def r_script(
    root: Term,
    test: Call,
    seed: int,
    files: DataFiles,
    labels: Mapping[str, Sequence[str]],
    ending: str,
) -> str:
    """Return R that repeats the analysis. ``ending`` prints it, and may use the ``labels``.

    It reads the user's file if ``read.csv`` would find the same numbers there, and else holds them.
    """
    data = [term for term in walk(root) if isinstance(term, Numbers) and term.variable]
    sizes = [len(term.value) for term in data if term.columns]
    table = _plain_csv(Path(files.path), max(sizes)) if sizes else {}
    embedded = [term for term in data if not _is_in_file(term, table)]
    if not files.may_embed and any(term.variable not in _FREE_OF_COUNTS for term in embedded):
        return (
            "# R cannot read these files as they are, so these lines would hold every count.\n"
            "# To get the lines, run the command without --suppress-below."
        )
    if sum(getattr(term.value, "size", 0) for term in data) > _MOST_NUMBERS:
        return f"# The study has over {_MOST_NUMBERS:,} numbers, too many to write out here."
    lines = {
        term: f"{term.variable} <- {_r_data(term, table)}"
        if isinstance(term, Numbers)
        else _assignment(term, "r")
        for term in walk(root)
        if term.variable
    }
    lines[test] = f"\nset.seed({seed})\n{lines[test]}"
    path = _r_value(files.path)
    start = [*map(_r_loading, sorted(_packages(root) - {"stats"})), ""]
    if any("regions[[" in line for line in lines.values()):
        start.append(f"regions <- read.csv({path}, check.names = FALSE)")
    for name, values in labels.items():
        if not re.search(rf"(?<![\w$.]){name}\b", ending):
            continue
        if name == "ids" and table.get(files.id_column or "") == list(values):
            as_text = f'read.csv({path}, check.names = FALSE, colClasses = "character")'
            start.append(f"ids <- {as_text}[[{_r_value(files.id_column)}]]")
        elif list(values) == [str(rank + 1) for rank in range(len(values))]:
            start.append(f"{name} <- seq_len({len(values)})")
        else:
            start.append(f"{name} <- {_r_texts(values)}")
    return "\n".join([*start, *lines.values(), "", ending])


def _r_texts(values: Sequence[str]) -> str:
    """Return a vector of texts, with lines broken between them only."""
    each = max(1, _DATA_WIDTH // (max(map(len, values)) + 4))
    rows = (", ".join(map(_r_value, values[i : i + each])) for i in range(0, len(values), each))
    return "c(" + ",\n  ".join(rows) + ")"


def _is_in_file(term: Numbers, table: Mapping[str, list[str]]) -> bool:
    if not term.columns:
        return False
    return all(map(_holds, map(table.get, term.columns), np.atleast_2d(term.value.T).tolist()))


def _port(package: str) -> str:
    """Return the name under which the Python lines import an R package's port."""
    if package == "DCluster":
        return "dcluster"
    return "compat" if package in _R_PACKAGES and package != "smerc" else "smerc"


def _packages(root: Term) -> set[str]:
    return {term.package for term in walk(root) if isinstance(term, Function)}


def _r_loading(package: str) -> str:
    if package in _R_PACKAGES:
        return f"library({package})"
    return (
        "# No R package does this. dcluster-smerc has a plain R version, and tells its path.\n"
        "# If another Python than the first on the PATH has dcluster-smerc, name it here.\n"
        'python <- Filter(nzchar, Sys.which(c("python", "python3")))[[1]]\n'
        f'source(system2(python, "-m r_reference source {package}", stdout = TRUE))'
    )


def _assignment(term: Term, language: str) -> str:
    return _expression(term, language, f"{term.variable} {'<-' if language == 'r' else '='} ")


def _expression(term: Term, language: str, start: str = "") -> str:
    def spelled(value: Any) -> str:
        if isinstance(value, Term):
            return value.variable or _expression(value, language)
        return _r_value(value) if language == "r" else _python_value(value)

    match term:
        case Glue():
            inputs = {name: spelled(value) for name, value in term.inputs.items()}
            return start + term.templates[language].format(**inputs)
        case Pair():
            return start + (term.r_code if language == "r" else repr(term.python_value))
        case PythonOnly():
            return start + spelled(term.parts[0])
        case Numbers():
            return start + str(term.python)
        case Function() if language == "r":
            # Both packages have a tango.test, and a session may have both attached.
            return start + (term.name if term.function == "tango.test" else term.function)
        case Function():
            return f"{start}{_port(term.package)}.{term.function}"
    assert isinstance(term, Call)
    if language == "r":
        arguments = [f"{_r_name(key)} = {spelled(x)}" for key, x in term.keywords_in_r.items()]
    else:
        arguments = [f"{key}={spelled(x)}" for key, x in term.keywords.items()]
    return _wrapped(start + spelled(term.function), arguments)


def _wrapped(head: str, arguments: list[str]) -> str:
    line = f"{head}({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    rows = [""]
    for argument in arguments:
        if rows[-1] and len(rows[-1]) + len(argument) > _WIDTH - 6:
            rows.append("")
        rows[-1] += f"{argument}, "
    body = "\n".join(f"    {row.rstrip()}" for row in rows).removesuffix(",")
    return f"{head}(\n{body}\n)"


def _r_name(name: str) -> str:
    return name if name in _UNDERSCORED_IN_R else name.removesuffix("_").replace("_", ".")


def _python_value(value: Any) -> str:
    return "np.inf" if value == math.inf else repr(value)


def _r_value(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list | tuple):
        return f"c({', '.join(map(_r_value, value))})" if value else "integer(0)"
    return (
        "NULL" if value is None else "Inf" if value == math.inf else repr(value).removesuffix(".0")
    )


def _r_data(term: Numbers, table: Mapping[str, list[str]]) -> str:
    if isinstance(term.value, list):
        text = f"list({', '.join(_r_value(regions.tolist()) for regions in term.value)})"
        return "\n  ".join(textwrap.wrap(text, _DATA_WIDTH)) + "  # Counted from 0."
    columns = np.atleast_2d(term.value.T).tolist()
    if _is_in_file(term, table):
        # read.csv makes integers, which overflow in smerc and which DCluster's C code refuses.
        parts = [f"as.numeric(regions[[{_r_value(name)}]])" for name in term.columns]
    else:
        parts = [
            "\n  ".join(textwrap.wrap(_r_value(column), _DATA_WIDTH, break_on_hyphens=False))
            for column in columns
        ]
    joint = ",\n  " if len(parts[0]) > _WIDTH else ", "
    return parts[0] if len(parts) == 1 else f"cbind({joint.join(parts)})"


def _plain_csv(file: Path, regions: int) -> dict[str, list[str]]:
    """Return the columns of a file that needs none of the reader's care, or else nothing."""
    if file.suffix.lower() != ".csv" or not file.is_file():
        return {}
    try:
        with file.open(encoding="utf-8", newline="") as stream:
            # One row too many is enough to show that the rows are not the regions.
            header, *rows = islice(csv.reader(stream, strict=True), regions + 2)
        columns = zip(header, *rows, strict=True)
        return {
            name: cells for name, *cells in columns if re.fullmatch(r"[!-~]([ -~]*[!-~])?", name)
        }
    except (ValueError, csv.Error):
        return {}


def _holds(cells: list[str] | None, numbers: list[float]) -> bool:
    try:
        return cells is not None and "".join(cells).isascii() and list(map(float, cells)) == numbers
    except ValueError:
        return False
