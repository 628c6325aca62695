"""Numbers as people write them, with a point or a comma for the decimal mark."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from compat.core.arrays import Floats

MARKS = (".", ",")

_LOOKALIKES = str.maketrans("\u2212\u2013\uff0d\u00a0\u202f\u2009\u2019\uff0e", "---   '.")
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", ".", ":", "[z]", "missing"}
_MISSING |= {"not applicable", "not available", "data not available", "_", "__", "\u00b6"}
_DASHES = ("-", "\u2013", "\u2014")
_MARK_AND_THREE_DIGITS = re.compile(r"[.,]\d{3}(?!\d)")
_SUPPRESSED = re.compile(
    r"(<|<=|\u2264|less than|fewer than)\s*\d+|\d+\s*(-|\u2013|to)\s*\d+|\d+ or (fewer|less)"
    r"|[*#~^\u2020\u2021\u2026\u2013\u2014-]+|\.{2,}|[\[(]?[cdsx][\])]?"
    r"|supp\w*\.?|masked|withheld|redacted",
    re.IGNORECASE,
)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    # Groups of three, or India's groups of two before the last three.
    grouped = (
        rf"[1-9]\d{{0,2}}(?P<gap>[{other} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
        rf"|[1-9]\d?(?:{other}\d\d)+{other}\d{{3}}"
    )
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{mark}\d*)?|{mark}\d+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def read(cell: object, mark: str) -> float | None:
    """Return the number in a cell, if it is one when ``mark`` is the decimal mark."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None
    if cell.isdecimal():
        return float(cell)
    if not cell.isascii():
        cell = cell.translate(_LOOKALIKES)
    text = cell.removeprefix("'")
    return float(text.translate(_TO_PYTHON[mark])) if _PATTERNS[mark].fullmatch(text) else None


def read_plain(cells: list[Any]) -> Floats | None:
    """Return many cells' numbers at once, if a program wrote them with a decimal point."""
    texts = ["" if cell is None else cell for cell in cells]
    try:
        joined = "".join(texts).encode()
        if joined.translate(None, b"0123456789.-") or (b"." in joined and not clues(texts[:1000])):
            return None
        return np.array([text or "nan" for text in texts], dtype=float)
    except (TypeError, ValueError):
        return None


def is_number(cell: object) -> bool:
    """Return whether a cell is a number under either mark."""
    return any(read(cell, mark) is not None for mark in MARKS)


def is_ambiguous(cell: object) -> bool:
    """Return whether a cell is another number under each mark, as ``1,234`` is."""
    if not isinstance(cell, str) or not _MARK_AND_THREE_DIGITS.search(cell):
        return False
    point, comma = (read(cell, mark) for mark in MARKS)
    return None not in (point, comma) and point != comma


def clues(cells: Iterable[object]) -> dict[str, int]:
    """Return, for each decimal mark that some cell proves, the position of the first such cell."""
    found: dict[str, int] = {}
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            for mark, other in (MARKS, MARKS[::-1]):
                if mark not in found and read(cell, mark) is not None and read(cell, other) is None:
                    found[mark] = position
    return found


def is_missing(cell: object) -> bool:
    """Return whether a cell is empty or says that it has no value."""
    return cell is None or cell != cell or (isinstance(cell, str) and cell.lower() in _MISSING)


def is_dash(cell: object) -> bool:
    """Return whether a cell is a dash, which some agencies write for 0."""
    return cell in _DASHES


def is_suppressed(cell: object) -> bool:
    """Return whether a cell hides a small count, as ``<5`` or ``*`` does."""
    return isinstance(cell, str) and _SUPPRESSED.fullmatch(cell) is not None
