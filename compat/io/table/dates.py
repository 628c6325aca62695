"""Dates as people type them. A column is read as a whole, so that one cell can settle another."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from epiweeks import Week

from compat.core.arrays import Ints
from compat.core.messages import Message, MessagePart, option
from compat.io.table.table import as_text

DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
Weeks: TypeAlias = Literal["iso", "mmwr"]
Precision: TypeAlias = Literal[
    "day", "week", "month", "quarter", "half-year", "year", "financial year", "number"
]

APRIL = 4
"""The month in which a financial year is taken to begin, unless the study's start gives another."""

_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
_YEARS = range(1753, 2201)
_SPREADSHEET_DAYS = range(20_000, 70_000)
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
# English, German, French, Spanish, Portuguese, Italian and Dutch, without their accents.
_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_CLOCK = re.compile(
    r"(?:(?<=\d)[t:]|,? (?:at )?)\d\d?[:h]\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?"
    r"\s*(?:[a-z]{1,4})?\s*(?:[+-]\d\d(?::?\d\d)?)?(?= \d{4}$|$)"
)
_FILLER = re.compile(
    r"(?<=\d)(?:st|nd|rd|th|er|o)\b|\b(?:of|de|del|the)\b|^[fc]y(?= ?\d{4}$)|[年月日년월일]"
    r"|\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b"
)
_WEEK_WORD = r"(?:(?:mmwr|epi|iso)\W*)?(?:w|wk|week|kw|ew|se|semana|semaine|woche)"
_WEEK = re.compile(rf"(\d{{4}})[\W_]*{_WEEK_WORD}[\W_]*(\d\d?)(?:-([1-7]))?")
_WEEK_FIRST = re.compile(rf"{_WEEK_WORD}\W*(\d\d?)[\W_]+(\d{{4}})")
_PARTS_OF_YEAR: dict[Precision, tuple[int, str]] = {
    "quarter": (3, r"(?:q|qtr|quarter|quartal|t|trim|trimestre|k|kwartaal)"),
    "half-year": (6, r"(?:h|hy|half|s|b|semester|semestre)"),
}
_THREE_NUMBERS = re.compile(r"(\d+)[-/.](\d+)[-/.](\d+)")
_YEAR_AND_NUMBER = re.compile(r"(\d{4})[-/ _.]?(\d\d?)")
_TWO_YEARS = re.compile(r"(?:fy ?)?(\d{4}) ?(?:[-/_\u2013]|to) ?(\d\d|\d{4})(?:\W*q([1-4]))?")


class Days(NamedTuple):
    """The days that a date covers, both included, as ``date.toordinal`` counts them."""

    first: int
    last: int
    precision: Precision


class PeriodNumber(str):
    """A time that is known to be the number of a period, though it may look like a year."""


class DateError(ValueError):
    """Some cells are no dates, or could be several. ``cells`` holds their positions."""

    def __init__(self, message: str, cells: Sequence[int]) -> None:
        super().__init__(message)
        self.cells = cells


@dataclass(frozen=True)
class Dates:
    """The first and last day of each cell, or its number twice if times are merely numbered."""

    first: Ints
    last: Ints
    precisions: set[Precision]
    order: DateOrder | None = None
    """The order of day, month and year, if the cells settle it."""
    from_spreadsheet: bool = False
    could_be_weeks: bool = False
    """Whether cells such as 202305 were read as months, though nothing rules out weeks."""

    @property
    def are_numbers(self) -> bool:
        return self.precisions == {"number"}


def read_dates(
    cells: Sequence[object],
    order: DateOrder | None = None,
    *,
    unit: str | None = None,
    near: Dates | None = None,
    widen: bool = False,
    weeks: Weeks = "iso",
    first_month: int = APRIL,
) -> Dates:
    """Read some cells, none of them missing. A time of day is ignored.

    ``unit`` is what the cells are thought to count, which settles whether 202412 is a month or a
    week. Numbers and two-digit years are read so as to fit the dates ``near``. Where the order of
    day and month is in doubt, ``widen`` lets a cell cover both readings, in place of an error.
    ``weeks`` says how weeks are numbered, and ``first_month`` when a financial year begins.
    """
    if cells and all(isinstance(cell, PeriodNumber) for cell in cells):
        return _dates([Days(n, n, "number") for n in map(int, map(str, cells))])
    texts = [_tidy(cell) for cell in cells]
    distinct = list(dict.fromkeys(texts))
    if spans := _read_two_years(distinct, unit, near, first_month):
        return _dates([spans[text] for text in texts])
    numbered = [pair for text in distinct if (pair := _YEAR_AND_NUMBER.fullmatch(text))]
    if len(numbered) == len(distinct) > 0:
        unit = _unit_of_numbers([int(pair[2]) for pair in numbered], unit)
        if unit in _PARTS_OF_YEAR:
            texts = [_YEAR_AND_NUMBER.sub(rf"\1 {unit[0]}\2", text) for text in texts]
            distinct = list(dict.fromkeys(texts))
    if unit is None and _are_months_of_short_years(distinct):
        unit = "month"
    if all(re.fullmatch(r"-?\d{1,5}", text) for text in distinct):
        return _read_numbers(texts, unit, near)
    latest = _latest_year(near)
    read = cache(lambda text, order: _read(text, order, unit, latest, weeks))
    orders = [order] if order else _ORDERS
    possible = [each for each in orders if all(read(text, each) for text in distinct)]
    readings = {each: {text: read(text, each) for text in distinct} for each in possible or orders}
    if not possible:
        raise _unreadable_error(cells, texts, readings)
    chosen, *others = (readings[each] for each in possible)
    for text in distinct:
        if len(meanings := {days for each in (chosen, *others) if (days := each[text])}) > 1:
            if not widen:
                raise _ambiguous_error(
                    cells, texts.index(text), {o: readings[o][text] for o in possible}
                )
            chosen[text] = min(meanings)._replace(last=max(days.last for days in meanings))
    found = [days for text in texts if (days := chosen[text])]
    in_one_year = unit is None and len({text[:4] for text in distinct}) == 1
    doubtful = in_one_year and all(re.fullmatch(r"\d{6}", text) for text in distinct)
    return _dates(found, order=possible[0] if len(possible) == 1 else None, could_be_weeks=doubtful)


def iso(day: int) -> str:
    """Return a day as ``2024-03-01``."""
    return date.fromordinal(day).isoformat()


def _dates(found: Sequence[Days], **more: Any) -> Dates:
    first, last, precisions = zip(*found, strict=True)
    return Dates(np.array(first), np.array(last), set(precisions), **more)


def _tidy(cell: object) -> str:
    """Return a cell in lower case, without accents, time of day, weekday and small words."""
    text = as_text(cell).strip().lstrip("'")
    if re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:", text):  # The usual time stamp, of millions of rows.
        return text[:10]
    if fraction := re.fullmatch(r"(\d{5})[.,]\d+", text):  # A spreadsheet's day and time.
        return fraction[1]
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    text = _FILLER.sub(" ", _CLOCK.sub("", " ".join(text.lower().split()))).strip(" ,.")
    return re.sub(r"^(\d+)[.,]0+$", r"\1", text)


def _unit_of_numbers(numbers: list[int], unit: str | None) -> str | None:
    """Return what the numbers after the years count, given what they are thought to count."""
    if unit in _PARTS_OF_YEAR:
        # A column headed "quarter" may name each quarter by a month.
        return unit if max(numbers) * _PARTS_OF_YEAR[unit][0] <= 12 else "month"
    # One number above 12 may be a mistyped month.
    above = {n for n in numbers if 12 < n <= 53}
    return "week" if unit in (None, "year", "day") and (len(above) > 1 or 52 in above) else unit


def _are_months_of_short_years(texts: list[str]) -> bool:
    """Return whether cells such as Jan-20 change in the month more often than in the number."""
    found = [cell for text in texts if (cell := re.fullmatch(r"([a-z]{3,})\W*(\d\d)", text))]
    return len(found) == len(texts) > 2 and 2 * len({cell[2] for cell in found}) <= len(texts)


def _read_two_years(
    texts: list[str], unit: str | None, near: Dates | None, first_month: int
) -> dict[str, Days] | None:
    """Read a column of financial years, such as 2004-05, or of ranges, such as 2000-2004."""
    found = [cell for text in texts if (cell := _TWO_YEARS.fullmatch(text))]
    if len(found) < len(texts) or not found:
        return None
    starts = [int(cell[1]) for cell in found]
    lengths = {(int(cell[2]) - int(cell[1])) % 100 for cell in found}
    if len(lengths) > 1 or not all(year in _YEARS for year in starts):
        return None
    [length], gaps = lengths, set(np.diff(sorted(set(starts))).tolist())
    is_financial = length == 1 and not (gaps == {2} and all(len(cell[2]) == 4 for cell in found))
    if all(len(cell[2]) == 2 and int(cell[2]) <= 53 and not cell[3] for cell in found):
        # These could be months or weeks, so they must follow each other as years would.
        follows = (1 if is_financial else length + 1) in gaps
        like_near = near is not None and "financial year" in near.precisions and is_financial
        if unit in ("month", "week") or not (follows or like_near):
            return None
    spans = {}
    for text, year, cell in zip(texts, starts, found, strict=True):
        if cell[3]:
            spans[text] = _months(year, first_month + 3 * int(cell[3]) - 3, 3, "quarter")
        elif is_financial:
            spans[text] = _months(year, first_month, 12, "financial year")
        else:
            spans[text] = _months(year, 1, 12 * (length + 1), "year")
    return spans


def _latest_year(near: Dates | None) -> int:
    """Return the last of the hundred years that two digits can stand for."""
    if near is None or near.are_numbers:
        return date.today().year + 1
    return date.fromordinal(int(near.first.min() + near.last.max()) // 2).year + 50


def _read_numbers(texts: list[str], unit: str | None, near: Dates | None) -> Dates:
    numbers, latest = list(map(int, texts)), _latest_year(near)
    if near is None or not near.are_numbers:
        if all(n in _SPREADSHEET_DAYS for n in numbers):
            days = [_SPREADSHEET_EPOCH + n for n in numbers]
            return _dates([Days(day, day, "day") for day in days], from_spreadsheet=True)
        widths = (2, 4) if unit == "year" else (1, 2, 4) if near else (4,)
        years = [full_year(text, latest) if len(text) in widths else 0 for text in texts]
        if all(year in _YEARS for year in years) and min(numbers) >= 0:
            return _dates([_months(year, 1, 12, "year") for year in years])
    return _dates([Days(n, n, "number") for n in numbers])


def full_year(digits: str, latest: int) -> int:
    """Return a year. Two digits stand for one of the hundred years up to ``latest``."""
    return int(digits) if len(digits) > 2 else latest - (latest - int(digits)) % 100


def _months(year: int, first: int, length: int, precision: Precision) -> Days:
    """Return the days of ``length`` months from the month ``first``, which may be beyond 12."""
    start, stop = (
        date(year + month // 12, month % 12 + 1, 1).toordinal()
        for month in (first - 1, first - 1 + length)
    )
    return Days(start, stop - 1, precision)


def _week(year: str, week: str, weekday: str | None, weeks: Weeks) -> Days:
    first = Week(int(year), int(week), "iso" if weeks == "iso" else "cdc").startdate().toordinal()
    if weekday:
        return Days(first + int(weekday) - 1, first + int(weekday) - 1, "day")
    return Days(first, first + 6, "week")


def _read(text: str, order: DateOrder, unit: str | None, latest: int, weeks: Weeks) -> Days | None:
    """Return what a tidied cell means if numbers come in this order, or None if it is no date."""
    try:
        if found := _THREE_NUMBERS.fullmatch(text):
            days = _from_numbers(found.groups(), order, latest)
        elif found := _WEEK.fullmatch(text):
            days = _week(found[1], found[2], found[3], weeks)
        elif found := _WEEK_FIRST.fullmatch(text):
            days = _week(found[2], found[1], None, weeks)
        else:
            days = _part_of_year(text) or _from_parts(_parts(text), order, unit, latest, weeks)
    except (ValueError, OverflowError):
        return None
    return days if date.fromordinal(days.first).year in _YEARS else None


def _part_of_year(text: str) -> Days | None:
    """Read a quarter or a half-year, such as 2019-Q4, 4T2019, H1 2019 or Jan-Mar 2019."""
    if not re.search("[a-z]", text) or not (year := re.match(r"\d{4}|.*(\d{4})$", text)):
        return None
    digits = year[1] or year[0]
    rest = (text[:-4] if year[1] else text[4:]).strip(" -_/.,")
    for precision, (length, word) in _PARTS_OF_YEAR.items():
        if found := re.fullmatch(rf"{word}\W*0?([1-4])|([1-4])\W*{word}", rest):
            first = (int(found[1] or found[2]) - 1) * length + 1
            return _months(int(digits), first, length, precision) if first <= 12 else None
        if found := re.fullmatch(r"([a-z]+) ?(?:-|\u2013| to ) ?([a-z]+)", rest):
            first, last = map(month_number, found.groups())
            if last - first + 1 == length:
                return _months(int(digits), first, length, precision)
    return None


def _parts(text: str) -> list[str]:
    """Cut a date into its numbers and words."""
    if text.isdecimal() and len(text) == 6:
        return [text[:4], text[4:]]
    if text.isdecimal() and len(text) in (7, 8):
        if len(text) == 8 and int(text[:4]) in _YEARS and int(text[4:6]) <= 12:
            return [text[:4], text[4:6], text[6:]]
        return [text[:-6], text[-6:-4], text[-4:]]  # A spreadsheet drops the zero of 01022024.
    return re.findall(r"\d+|[^\W\d_]+", re.sub(r"^(\d{4})m(?=\d)", r"\1-", text))


def _from_parts(
    parts: list[str], order: DateOrder, unit: str | None, latest: int, weeks: Weeks
) -> Days:
    """Raise a ``ValueError`` unless the parts are a year, a month or week, or a day."""
    numbers = [part for part in parts if part.isdecimal()]
    months = [str(month_number(part)) for part in parts if not part.isdecimal()]
    years = [part for part in numbers if len(part) == 4]
    if len(parts) == 1:
        return _months(int(parts[0]), 1, 12, "year")
    if len(parts) == 2:
        # Without four digits, Nov-01 could be a day as well as a month.
        [year] = years or (numbers if months and unit == "month" else [])
        [within] = months or [part for part in numbers if len(part) < 3]
        if unit == "week" and not months:
            return _week(year, within, None, weeks)
        if not 1 <= int(within) <= 12:
            raise ValueError
        return _months(full_year(year, latest), int(within), 1, "month")
    if months:
        [month], (day, year) = months, numbers
        if len(day) == 4 or (order == "ymd" and not years and parts[0] == day):
            day, year = year, day
        elif order == "ymd" and not years:
            raise ValueError
        return _from_numbers((day, month, year), "dmy", latest)
    return _from_numbers(parts, order, latest)


def _from_numbers(parts: Sequence[str], order: DateOrder, latest: int) -> Days:
    """Raise a ``ValueError`` unless three numbers are a day."""
    first, second, third = parts
    if order == "ymd" or len(first) == 4:
        year, month, day = parts
    else:
        year, month, day = (third, second, first) if order == "dmy" else (third, first, second)
    if len(year) not in (2, 4):
        raise ValueError
    ordinal = date(full_year(year, latest), int(month), int(day)).toordinal()
    return Days(ordinal, ordinal, "day")


def month_number(word: str) -> int:
    """Return the one month whose name begins with a word of three letters or more."""
    [month] = (
        i + 1 for i, names in enumerate(_MONTHS) if len(word) > 2 and f" {word}" in f" {names}"
    )
    return month


def _unreadable_error(
    cells: Sequence[object], texts: list[str], readings: dict[DateOrder, dict[str, Days | None]]
) -> DateError:
    if bad := [i for i, text in enumerate(texts) if not any(r[text] for r in readings.values())]:
        stated = Message(" with ", option(date_order=min(readings))) if len(readings) == 1 else ""
        return DateError(
            Message(
                f"{as_text(cells[bad[0]])[:40]!r} is not a date",
                stated,
                ". Write it like 2024-03-31, 2024-W13, 2024-03 or 2024.",
            ),
            bad,
        )
    # Each cell is a date in some order, but no order fits all.
    usual = max(readings.values(), key=lambda reading: sum(map(bool, reading.values())))
    odd = next(i for i, text in enumerate(texts) if not usual[text])
    its_order = next(reading for reading in readings.values() if reading[texts[odd]])
    other = next(i for i, text in enumerate(texts) if not its_order[text])
    return DateError(
        f"{as_text(cells[odd])!r} and {as_text(cells[other])!r} have the day and the month in "
        "different places. Write all of the dates one way.",
        [odd, other],
    )


def _ambiguous_error(
    cells: Sequence[object], cell: int, meanings: dict[DateOrder, Days | None]
) -> DateError:
    by_day = {days.first: order for order, days in reversed(meanings.items()) if days}
    parts: list[MessagePart] = []
    for day, order in sorted(by_day.items(), key=lambda pair: pair[1]):
        meaning = f" to read it as {date.fromordinal(day).day} {date.fromordinal(day):%B %Y}"
        parts += [", or " * bool(parts), option(date_order=order), meaning]
    doubt = "is ambiguous, and no other date settles the order of day and month."
    return DateError(Message(f"{as_text(cells[cell])!r} {doubt} Give ", *parts, "."), [cell])
