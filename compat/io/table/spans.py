"""What a label covers: a number, a band such as 15-24 or 85+, a date, or a code such as C50."""

import math
import re
from typing import NamedTuple

_NUMBER = r"(-?\d+(?:\.\d+)?)"
_UNIT = r"(?:\s*(?:years?|yrs?|anos?|años|ans|jahre|y))?(?: old)?"
_SINGLE = re.compile(rf"(?:y|aged? )?{_NUMBER}{_UNIT}")
_BAND = re.compile(rf"(?:y|aged? )?(\d+)\s*(?:-|\u2013|to|a|à|bis)\s*(\d+){_UNIT}")
_BELOW = re.compile(rf"(?:<|y_lt|under|less than|menor(?: de)?)\s*(\d+){_UNIT}")
_ABOVE = re.compile(
    rf"(?:>=|\u2265|y_ge)\s*(\d+){_UNIT}"
    rf"|(?:aged? )?(\d+){_UNIT}\s*(?:\+|plus|(?:and|or) (?:over|older|more)|e mais){_UNIT}"
)
_DATE = re.compile(r"(\d{4})[-/.](0?[1-9]|1[0-2])(?:[-/.](\d\d?)(?:[ t].*)?)?")
_CODES = re.compile(r"([a-z]{1,3}\d[\d.]*)(?:\s*-\s*([a-z]{1,3}\d[\d.]*))?")


class Span(NamedTuple):
    """Both ends, included. They are tuples, and a shorter one covers all that begin with it."""

    low: tuple[float, ...]
    high: tuple[float, ...]
    is_code: bool = False

    def holds(self, other: "Span") -> bool:
        """Return whether all of another span is in this one."""
        return _ordered(self.low, other.low) and _ordered(other.high, self.high)

    def meets(self, other: "Span") -> bool:
        """Return whether some of another span is in this one."""
        return _ordered(self.low, other.high) and _ordered(other.low, self.high)


def span_of(label: str) -> Span | None:
    """Return what a label covers, if it is of a kind that has an order."""
    text = label.strip().casefold()
    if found := _SINGLE.fullmatch(text):
        return Span((float(found[1]),), (float(found[1]),))
    if found := _DATE.fullmatch(text):
        day = tuple(float(part) for part in found.groups() if part)
        return Span(day, day)
    if found := _BAND.fullmatch(text):
        low, high = map(float, found.groups())
        return Span((low,), (max(low, high),))
    if found := _BELOW.fullmatch(text):
        return Span((0,), (float(found[1]) - 1,))
    if found := _ABOVE.fullmatch(text):
        return Span((float(found[1] or found[2]),), (math.inf,))
    if found := _CODES.fullmatch(text):
        ends = (tuple(map(ord, (code or found[1]).replace(".", ""))) for code in found.groups())
        return Span(next(ends), next(ends), is_code=True)
    return None


def _ordered(first: tuple[float, ...], second: tuple[float, ...]) -> bool:
    return first[: len(second)] <= second[: len(first)]
