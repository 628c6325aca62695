"""A result table as padded text and as a dBase file."""

import math
import struct
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Array
from smerc_py.project.output.numerals import ABSENT, spell

MARK = b"smerc-py"
"""In bytes that dBase files and shapefiles leave unused, this shows that a file is ours."""


class Style(NamedTuple):
    """How a column is stored in dBase, and how its values are spelled in text."""

    type: str
    width: int
    decimals: int
    spell: Callable[[Any], str]


def fixed(pattern: str) -> Callable[[float], str]:
    """Return the function that formats a number that is not missing."""
    return lambda value: format(value, pattern) if math.isfinite(value) else ABSENT


def real(digits: int, decimals: int = 10, width: int = 19) -> Style:
    """Return the style of numbers that have so many ``digits`` in text."""
    return Style("N", width, decimals, lambda value: spell(value, digits))


COUNT = Style("N", 19, 0, fixed(".0f"))
REAL = real(2)
ID = Style("C", 30, 0, str)
DATE = Style("C", 16, 0, str)
FLAG = Style("L", 1, 0, lambda value: "T" if value else "F")


class Field(NamedTuple):
    """A column of a result table. NaN is a missing number."""

    name: str
    style: Style
    values: Sequence[Any] | Array


def format_text(table: Sequence[Field], header: bool) -> bytes:
    """Return a table as lines of padded fields."""
    columns, names = [], ""
    for field in table:
        width = _width(field) + (field.style.type == "C")
        columns.append(_spell_each(field, lambda v, f=field, w=width: f"{f.style.spell(v):{w}} "))
        names += f"{field.name:{width}} "
    if len(table[-1].name) > table[-1].style.width:
        names = names.rstrip()
    lines = [*[names] * header, *map("".join, zip(*columns, strict=True))]
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def format_dbase(table: Sequence[Field]) -> bytes:
    """Return a table as a dBase III file. A missing number is blank."""
    widths, today = [min(_width(field), 254) for field in table], date.today()
    sizes = len(table[0].values), 33 + 32 * len(table), 1 + sum(widths)
    parts = [struct.pack("<4BI2H", 3, today.year % 100, today.month, today.day, *sizes)]
    parts.append(bytes(4) + MARK + bytes(8))
    columns = []
    for field, width in zip(table, widths, strict=True):
        kind, decimals = field.style.type, field.style.decimals
        parts.append(
            struct.pack("<11sc4x2B14x", field.name.encode(), kind.encode(), width, decimals)
        )
        columns.append(_spell_each(field, lambda v, f=field, w=width: _store(v, f.style, w)))
    rows = (b" " + b"".join(row) for row in zip(*columns, strict=True))
    return b"".join([*parts, b"\r", *rows, b"\x1a"])


def _width(field: Field) -> int:
    if field.style.type != "C":
        return field.style.width
    return max([field.style.width, *(len(text.encode(errors="replace")) for text in field.values)])


def _spell_each(field: Field, convert: Callable[..., Any]) -> list[Any]:
    """Convert each distinct value once, since a cluster's numbers repeat for each member."""
    distinct, codes = np.unique(np.asarray(field.values), return_inverse=True)
    converted = list(map(convert, distinct.tolist()))
    return [converted[code] for code in codes.tolist()]


def _store(value: Any, style: Style, width: int) -> bytes:
    if style.type != "N":
        return style.spell(value).encode(errors="replace")[:width].ljust(width)
    if not math.isfinite(value):
        return b" " * width
    text = f"{value:{width}.{style.decimals}f}"
    if len(text) > width:
        text = text[:width] if "." in text[:width] else f"{value:{width}.{width - 8}e}"
    return text.encode()
