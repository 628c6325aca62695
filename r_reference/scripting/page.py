"""The report for a reviewer: one HTML file that loads nothing and runs nothing."""

import hashlib
import platform
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import jinja2
import numpy as np

import compat
from compat.core.arrays import Array
from r_reference.cases.calls import FILE_ARGUMENTS, WRITERS, port_of
from r_reference.comparison.fields import UNCOMPARED, Field
from r_reference.comparison.report import WHOLE, Difference
from r_reference.comparison.tolerance import TOLERANCES, relative_differences
from r_reference.comparison.whole import pair_fields
from r_reference.harness.versions import spdep_version
from r_reference.scripting.record import RecordedCall
from r_reference.scripting.verdicts import RANDOM_STATE, Check, CheckedCall
from r_reference.values.packing import pack
from r_reference.values.tree import Node

_MOST_VALUES = 10
_MOST_CHARACTERS = 400
_MOST_SECTIONS = 200
_DIGITS = 10


class _Row(NamedTuple):
    path: str
    in_r: str
    in_python: str
    difference: Difference


class _Section(NamedTuple):
    number: int
    checked: CheckedCall
    rows: list[_Row]
    code: str
    arguments: list[tuple[str, str, str]]


def render_page(check: Check, saved: Path | None) -> str:
    """Return the report. ``saved`` is the record's file, which the Python in the report reads."""
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    templates = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    # A long simulation study gets sections for the calls that need attention first.
    urgency = {"differs": 0, "not checked": 1, "agrees": 2}
    places = sorted(range(len(check.calls)), key=lambda i: urgency[check.calls[i].verdict])
    ours = {"dcluster-smerc": compat.__version__, "Python": platform.python_version()}
    ours |= {name: version(name) for name in ("numpy", "scipy", "numba")}
    return templates.get_template("check.html").render(
        check=check,
        sections={i + 1: _section(check, i, saved) for i in sorted(places[:_MOST_SECTIONS])},
        versions=check.record.versions | ours,
        tolerances=TOLERANCES,
        saved=saved,
    )


def python_code(check: Check, place: int, saved: Path | None) -> str:
    """Return a program that makes one of the calls with the port, and compares it with R's."""
    checked = check.calls[place]
    call, (package, _, name) = checked.call, checked.call.function.partition("::")
    port = port_of(package)
    words = ["*call.unnamed"] if call.unnamed else []
    for key, value in call.arguments.items():
        plain = (
            value is None
            or isinstance(value, str | int)
            or (isinstance(value, float) and np.isfinite(value))
        )
        shown = repr(value) if plain else f"given[{key!r}]"
        if key in FILE_ARGUMENTS and call.function in WRITERS:
            shown = "'written.txt'"
        words.append(f"{key}={shown}" if key.isidentifier() else f"**{{{key!r}: {shown}}}")
    lines = [
        *(f"import {module}" for module in dict.fromkeys(["compat", port, "r_reference"])),
        "",
        f"call = r_reference.read_record({str(saved or 'run.rds')!r}).calls[{place}]",
        "given = call.arguments",
    ]
    if call.variables:
        lines.append(
            f"globals().update(call.variables)  # The formula uses {list(call.variables)!r}."
        )
    if package == "spdep":
        lines.append(f"compat.options(spdep_version={spdep_version(check.record.versions)!r})")
    words += ["rng=call.stream()"] * checked.drew
    lines += [f"result = {port}.{name}(", *(f"    {word}," for word in words), ")"]
    result = "open('written.txt').read()" if call.function in WRITERS else "result"
    return "\n".join([*lines, f"call.assert_equal({result})"])


def _section(check: Check, place: int, saved: Path | None) -> _Section:
    checked = check.calls[place]
    rows, code = [], ""
    if (report := checked.report) is not None:
        in_r, in_python = pair_fields(report.r_value, report.python_value)
        for path, difference in report.fields.items():
            pair = [side.get("" if path == WHOLE else path) for side in (in_r, in_python)]
            if path == RANDOM_STATE:
                rows.append(_Row(path, "", "as in R" if difference.ok else "differs", difference))
            elif not any(field and field.layout == UNCOMPARED for field in pair):
                start = _first_to_show(pair[0], pair[1], difference)
                rows.append(_Row(path, _show(pair[0], start), _show(pair[1], start), difference))
        code = python_code(check, place, saved)
    return _Section(place + 1, checked, rows, code, _describe_arguments(checked.call))


def _first_to_show(theirs: Field | None, ours: Field | None, difference: Difference) -> int:
    """Return 0 or, in a long field that differs, the place of the first difference."""
    if difference.ok or not theirs or not ours or len(theirs.values) != len(ours.values):
        return 0
    if "O" in (theirs.values.dtype.kind, ours.values.dtype.kind):
        wrong = theirs.values != ours.values
    else:
        wrong = relative_differences(theirs.values, ours.values) > difference.tolerance
    first = int(np.argmax(wrong)) if len(wrong) else 0
    return first if first >= _MOST_VALUES else 0


def _show(field: Field | None, start: int) -> str:
    if field is None:
        return ""
    values: Array = field.values[start : start + _MOST_VALUES]
    text = ", ".join(
        f"{x:.{_DIGITS}g}" if isinstance(x, float) else str(x) for x in values.tolist()
    )
    if len(values) < len(field.values) or len(text) > _MOST_CHARACTERS:
        lead = f"from value {start}: " if start else ""
        return f"{lead}{text[:_MOST_CHARACTERS]}, \u2026 ({len(field.values):,} in all)"
    return text or "none"


def _describe_arguments(call: RecordedCall) -> list[tuple[str, str, str]]:
    given = [*call.node.get("arguments").items(), *call.node.get("variables").items()]
    given.append(("random state", call.node.get("before")))
    return [
        (name or "...", _describe(x), hashlib.sha256(pack(x)).hexdigest()[:16]) for name, x in given
    ]


def _describe(node: Node) -> str:
    if node.classes == ("recorded_function",):
        return node.values[0] or "an R function"
    kind = node.classes[0].removeprefix("recorded_") if node.classes else node.kind
    if node.kind not in ("list", "double", "integer", "logical", "character"):
        return kind
    if node.kind != "list" and len(node.values) == 1:
        return str(bool(node.values[0])).upper() if node.kind == "logical" else node.as_texts()[0]
    if "data.frame" in node.classes and node.values:
        return f"{kind}, {len(node.values[0].values):,} rows and {len(node.values)} columns"
    return f"{kind}, {' by '.join(node.texts('dim')) or f'length {len(node.values):,}'}"
