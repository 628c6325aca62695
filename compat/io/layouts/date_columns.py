"""A wide table with a column for each date, such as 3/14/20, 2019 or deaths_2019."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

from compat.io.layouts.stacking import stack_columns
from compat.io.table.coded_column import Column, tuple_column
from compat.io.table.dates import DateError, month_number, read_dates
from compat.io.table.id_columns import is_row_numbering
from compat.io.table.table import Table, fold_name
from compat.io.table.times import says_closing, unit_in

Series: TypeAlias = dict[str, int]
"""The column for each date."""

# R puts an X before a name that begins with a digit, and Stata or SAS a letter or an underscore.
_FILLERS = re.compile(r"[xyvfd]?|yr|year|date|fy")
_UNITS = re.compile(r"w|wk|week|day|month|q|quarter|t|time|period")
_WORDS_THEN_DATE = re.compile(r"(\D*?)[\s_.:(-]*(\d.*?)\)?")
_DATE_THEN_WORDS = re.compile(r"(\d.*\d)[\s_.:-]+(\D+)")
_YEAR = re.compile(r"year|yr|ano|jahr|annee|anno|jaar|mmwryear")


def dated_series(table: Table) -> dict[str, Series]:
    """Return the groups of columns that are headed by dates, under the words that they share."""
    found: dict[str, Series] = {}
    has_years = len(table.headed(_YEAR)) == 1
    for column, name in enumerate(table.names):
        words, time = _split_heading(name, has_years)
        if time and time not in found.setdefault(words, {}):
            found[words][time] = column
    numbered = {name: column for column, name in enumerate(table.names) if name.isdecimal()}
    if not found.get("") and len(numbered) > 2 and is_row_numbering(list(numbered)):
        found[""] = numbered
    return {words: own for words, own in found.items() if len(own) > 1}


def heading_of_times(words: str) -> str:
    """Return the words before the dates if they say how to read those, as "Week ending" does."""
    return words if "mmwr" in words.lower() or says_closing(words) or unit_in(words) else "time"


def holds_dates(table: Table, column: int) -> bool:
    """Return whether the first cells of a column are dates."""
    cells = table.subset(slice(20)).text(column)
    return bool(cells) and all(map(_is_date, cells))


def stack_dates(table: Table, time: str, chosen: Mapping[str, Series]) -> Table:
    """Return the long table, with a column for each of the ``chosen`` series, and one of times."""
    dates = list(next(iter(chosen.values())))
    groups = {name: [series[date] for date in dates] for name, series in chosen.items()}
    dropped = [column for series in dated_series(table).values() for column in series.values()]
    long = stack_columns(table, time, dates, groups, dropped)
    if len(years := long.headed(_YEAR)) != 1 or any(
        re.search(r"\d{4}|\d\D\d", own) for own in dates
    ):
        return long
    # The columns are the months, quarters or weeks of the year that each row names.
    columns, place = list(long.columns), long.names.index(time)
    pairs = tuple_column([long.labels(years[0]), columns[place]], len(long))
    columns[place] = Column.from_ordered_codes(list(map(" ".join, pairs.values)), pairs.codes)
    return replace(long, columns=columns)


def _split_heading(name: str, has_years: bool) -> tuple[str, str]:
    """Return the words of a heading and its date. The date is empty if there is none."""
    if _is_date(name) or (has_years and _is_part_of_year(name)):
        return "", name
    for pattern, words_at in ((_WORDS_THEN_DATE, 1), (_DATE_THEN_WORDS, 2)):
        if found := pattern.fullmatch(name):
            words, time = found[words_at].strip(" _."), found[3 - words_at]
            if _is_date(time):
                return "" if _FILLERS.fullmatch(words.lower()) else words, time
            if time.isdecimal() and _UNITS.fullmatch(fold_name(words)):
                return "", time
    return "", ""


def _is_part_of_year(name: str) -> bool:
    if re.fullmatch(r"(?i)q[1-4]|(w|wk|week) ?\d\d?", name):
        return True
    try:
        return name.isalpha() and month_number(fold_name(name)) > 0
    except ValueError:
        return False


def _is_date(text: str) -> bool:
    if re.fullmatch(r"\d\d?[/.-]\d\d?[/.-]\d\d(\d\d)?|(19|20)\d\d([/._-]\d\d?){0,2}", text):
        return True  # The usual forms, of which a table may have thousands.
    if not re.search(r"\d\d", text) or (text.isdecimal() and len(text) < 6):
        return False
    if re.fullmatch(r"(19|20)\d\d[0-5]\d|\d{4}\W+\d{4}|\d{4}\W*[Ww]\d\d", text):
        return True  # Only the whole row shows what these mean.
    try:
        read_dates([text], unit="month", widen=True)
    except DateError:
        return False
    return True
