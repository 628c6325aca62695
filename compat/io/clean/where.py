"""Keep the rows that meet conditions such as ``year=2015..2019``."""

import fnmatch
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from compat.core.arrays import Bools
from compat.core.files import FileError
from compat.core.messages import Place, listed, option, warn_of_input
from compat.io.table import numerals
from compat.io.table.id_spellings import code_of, name_of, plain_id, split_id
from compat.io.table.spans import Span, span_of
from compat.io.table.table import Table, as_text

Where: TypeAlias = str | Sequence[str] | Mapping[str, object]

_CONDITION = re.compile(r"\s*(.+?)\s*(!=|>=|<=|==?|<|>)\s*(.*?)\s*", re.DOTALL)


class Condition(NamedTuple):
    """A test of one column. ``value`` may list several values and ranges, between commas."""

    column: str
    operator: str
    value: str

    def __str__(self) -> str:
        return "".join(self)


def conditions(where: Where | None) -> list[Condition]:
    """Return the conditions in texts such as ``"sex=F"``, or in a mapping of columns to values."""
    if isinstance(where, Mapping):
        return [
            Condition(str(column), "=", _as_condition_value(value))
            for column, value in where.items()
        ]
    found = []
    for text in [where] if isinstance(where, str) else where or ():
        if not (isinstance(text, str) and (parts := _CONDITION.fullmatch(text))):
            raise FileError(
                "where takes a column and its values, as in ",
                option(where="year=2019"),
                f", not {text!r}.",
            )
        found.append(Condition(parts[1], parts[2].replace("==", "="), parts[3]))
    return found


def rows_meeting(
    table: Table, condition: Condition, may_be_none: bool = False, others: Sequence[Table] = ()
) -> Bools:
    """Return which rows meet a condition. Refuse one that no row meets, unless that may be.

    A value that is to be left out is not misspelt if one of the ``others`` has it.
    """
    column = table.find(condition.column)
    labels = table.labels(column)
    met, doubts = labels_meeting(labels.values, condition)
    held = Place(table.source, column=table.names[column])
    if not (met.any() or may_be_none):
        raise FileError(
            held,
            f": no row meets {str(condition)!r}. It has the "
            f"{listed('value', map(repr, labels.values))}. Choose among them, as in ",
            option(where=f"{condition.column}={labels.values[0]}"),
            ".",
        )
    for other in others if doubts and condition.operator == "!=" else ():
        for same in other.matches(condition.column)[:1] if len(other) else ():
            theirs = labels_meeting(other.labels(same).values, condition)[1]
            doubts = [own for own in doubts if own in theirs or not own.startswith("no row")]
    for doubt in doubts:
        warn_of_input(held, f": {doubt}")
    return met[labels.codes]


def labels_meeting(labels: list[str], condition: Condition) -> tuple[Bools, list[str]]:
    """Return which labels meet a condition, and what the user should know about that."""
    if condition.operator not in ("=", "!="):
        if (bound := span_of(condition.value)) is None:
            raise FileError(
                f"{str(condition)!r} compares with no number, date such as 2020-03-14, or code. "
                "List the values instead, as in ",
                option(where=f"{condition.column}={labels[0]}"),
                ".",
            )
        lower = condition.operator in (">=", "<")
        half = bound._replace(high=()) if lower else bound._replace(low=())
        return _in_range(labels, half, condition, outside="=" not in condition.operator)

    index: dict[str, list[int]] = {}
    for position, label in enumerate(labels):
        for key in {label.casefold(), code_of(label), name_of(label)}:
            index.setdefault(key, []).append(position)
    met, doubts = np.zeros(len(labels), dtype=bool), []
    for value in _listed_values(condition.value, {label.casefold() for label in labels}):
        found = np.zeros(len(labels), dtype=bool)
        alike = index.get(value.casefold()) or index.get(plain_id(value), [])
        found[[i for i in alike if labels[i] == value] or alike] = True
        if not alike and (span := _range(value, labels)):
            found, unsure = _in_range(labels, span, condition)
            doubts += unsure
        elif not alike:
            pattern = re.compile(fnmatch.translate(value), re.IGNORECASE)
            found[:] = [
                bool(pattern.match(own) or pattern.match(split_id(own)[0])) for own in labels
            ]
            if not set(value) & set("*?"):
                # One name under two codes is two things, as in "1 years" and "85 years".
                named = index.get(name_of(value), [])
                named = [i for i in named if not (_has_code(value) and _has_code(labels[i]))]
                coded = [i for i in index.get(code_of(value), []) if _may_be(value, labels[i])]
                found[coded or named] = True
        if not found.any():
            doubts.append(f"no row has {value!r}. Check its spelling.")
        met |= found
    return met ^ (condition.operator == "!="), list(dict.fromkeys(doubts))


def _has_code(label: str) -> bool:
    return split_id(label) != (label, label)


def _may_be(value: str, label: str) -> bool:
    """Say whether two texts with one code can be the same thing; "1 month" is not "1 year"."""
    return not (_has_code(value) and _has_code(label)) or name_of(value)[:3] == name_of(label)[:3]


def _as_condition_value(value: object) -> str:
    if isinstance(value, range) and value.step == 1:
        return f"{value.start}..{value.stop - 1}"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(as_text, value))
    return as_text(value)


def _listed_values(text: str, labels: set[str]) -> list[str]:
    """Cut a list at its commas, but not inside a label such as "Adams County, CO"."""
    pieces, values = text.split(","), []
    longest = 1 + max(label.count(",") for label in labels)
    while pieces:
        runs = (
            n for n in range(longest, 1, -1) if ",".join(pieces[:n]).strip().casefold() in labels
        )
        size = next(runs, 1)
        values.append(",".join(pieces[:size]).strip())
        del pieces[:size]
    return values


def _range(value: str, labels: list[str]) -> Span | None:
    for mark in ("..", " to ", ":"):
        ends = [span_of(end) for end in value.split(mark)]
        if len(ends) == 2 and ends[0] and ends[1] and ends[0].is_code == ends[1].is_code:
            return ends[0]._replace(high=ends[1].high)
    span = span_of(value)
    # A year or a month is a range among dates.
    dated = any((own := span_of(label)) and len(own.low) > 1 for label in labels[:10])
    return span if span and (span.low != span.high or (dated and not span.is_code)) else None


def _in_range(
    labels: list[str], wanted: Span, condition: Condition, outside: bool = False
) -> tuple[Bools, list[str]]:
    met, unordered = np.zeros(len(labels), dtype=bool), []
    for position, label in enumerate(labels):
        span = span_of(label.replace(",", ".") if numerals.is_number(label) else label)
        if (
            span is None
            or span.is_code != wanted.is_code
            or (numerals.is_ambiguous(label) and "," in label)
        ):
            unordered.append(label)
        elif wanted.meets(span) and not wanted.holds(span):
            raise FileError(
                f"{str(condition)!r} cuts through {label!r}. End the range where a band ends."
            )
        else:
            met[position] = wanted.holds(span) != outside
    doubt = f"{str(condition)!r} cannot place the {listed('value', map(repr, unordered))}."
    return met, [f"{doubt} Such rows count as outside it."] if unordered else []
