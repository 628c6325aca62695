"""Take the counts out of free text: warnings, and the record of what was done to the data.

Any figure may be a count, or differ from another by one, so a figure stays only if the words
around it show that it is something else.
"""

import re

from compat.io.table.history import Change

MASK = "[suppressed]"

_NUMBER = r"\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[-+]?\d+)?"
_UNITS = (
    "day|week|month|year|period|replicate|region|column|file|cluster|strat|covariate|km|quarter"
)
_NOT_COUNTS = (
    r"--[\w-]+[ =]-?\d\S*",  # Options, as a command and as Python spell them.
    r"\w[<>!]?=\S+",
    r"""["'][^"'\s]{3,}["']""",  # Quoted names and values.
    r"\b(?:regions?|ids?) \d\w*(?:, \d\w*)*",
    r"\b(?:19|20)\d\d\b(?:-W?\d\d){0,2}(?!\.\d)",  # Dates and years.
    rf"\b{_NUMBER} (?:empty )?(?:{_UNITS})",
    r"[\w.-]+\.[A-Za-z]\w*",  # Names of files.
)
_ROW = rf"{_NUMBER}(?: \[[^\]]*\])?"
_COUNTED = r"(?P<noun> (?:case|control|row|cell|value|observation))s?\b"
_PLURAL_VERBS = {" was": " were", " is": " are", " has": " have", " lies": " lie"}
_FIGURES = re.compile(
    rf"(?P<kept>{'|'.join(_NOT_COUNTS)})"
    rf"|(?P<rows>\brows? {_ROW}(?:(?:,| and| to) {_ROW})*(?: more)?)"
    rf"|\b{_NUMBER}\b(?:{_COUNTED}(?P<verb>(?:{'|'.join(_PLURAL_VERBS)})\b)?)?"
)


def mask_counts(text: str) -> str:
    """Return a message without any figure that could be, or could give away, a count of cases."""

    def mask(match: re.Match[str]) -> str:
        if match["kept"]:
            return match[0]
        if match["rows"]:  # In a line list, the rows are the cases.
            return f"rows {MASK}"
        # A singular would tell that the number is 1.
        plural = f"{match['noun']}s" if match["noun"] else ""
        return MASK + plural + _PLURAL_VERBS.get(match["verb"], "")

    return _FIGURES.sub(mask, text)


def mask_change(change: Change) -> Change:
    """Return a step of the history without the counts in its text and in its details."""
    head = change.file if change.text.startswith(change.file) else ""
    details = {name: value for name, value in change.details.items() if _is_text(value)}
    return change._replace(text=head + mask_counts(change.text[len(head) :]), details=details)


def _is_text(value: object) -> bool:
    if isinstance(value, dict):
        return all(map(_is_text, value.values()))
    return all(map(_is_text, value)) if isinstance(value, list | tuple) else isinstance(value, str)
