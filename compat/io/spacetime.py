"""From a line list, a long table or SaTScan's files to tables of regions by periods."""

from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any, get_args

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.files import FileError, PathLike
from compat.core.memory import require_memory
from compat.core.messages import InputWarning, counted, warn
from compat.io.aggregate.persontime import (
    census_days,
    dates_of,
    is_undated,
    person_days,
    place,
    unit_in,
)
from compat.io.layouts import satscan
from compat.io.regions import Regions, read_study
from compat.io.table.dates import DateError, DateOrder, Dates, read_dates
from compat.io.table.history import History
from compat.io.table.periods import UNITS, Period, Periods, own_unit, periods_of
from compat.io.table.tally import Tally

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_LAST_NUMBERS: dict[str | None, tuple[int, ...]] = {
    "day": (30, 31),
    "week": (52, 53),
    "month": (12,),
}
_MOST_PERIODS = 100_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegionsOverTime(Regions):
    """A study over time. As `Regions`, it has the totals of cases and the mean populations.

    Attributes
    ----------
    periods : list of str
        The periods' names, such as ``2024-03``. A week goes by its first day.
    cases_by_period : scipy.sparse.csr_array of shape (regions, periods)
    cases_by_stratum : dict
        Such a table for each stratum that has cases, under its labels.
    pop_by_period, ex_by_period : ndarray or None
        Mean populations, and expected counts: each a table of regions by periods, or a vector if
        all periods are alike. Pass both to `spacetime_test`. The expected counts allow for strata
        and for the periods' lengths, and are None if they simply follow the populations.
    weekdays : list of str
        The day of the week on which each period begins.
    """

    calendar: Periods
    cases_by_period: Any
    cases_by_stratum: dict[tuple[str, ...], Any]
    pop_by_period: Floats | None
    ex_by_period: Floats | None

    @property
    def periods(self) -> list[str]:
        return self.calendar.labels()

    @property
    def weekdays(self) -> list[str]:
        return [_WEEKDAYS[(day - 1) % 7] for day in self.calendar.edges[:-1].tolist()]


def read_regions_over_time(
    path: PathLike,
    *,
    time: str | None = None,
    period: Period | None = None,
    start: str | int | date | None = None,
    end: str | int | date | None = None,
    drop_outside: bool = False,
    date_order: DateOrder | None = None,
    **options: Any,
) -> RegionsOverTime:
    """Read cases by region and date, for `spacetime_test`, as the command line does.

    A period without a row has no cases. Populations are linear between their dates and constant
    outside them, and a bare year means 1 July.

    Parameters
    ----------
    path : str or path
        A line list, a table with a row for each region and time, or SaTScan's .cas file.
    time : str, optional
        The column of dates, or several columns, as in year,week. A .cas file needs none.
    period : {"day", "week", "month", "year"}, optional
        The periods to count in; by default the shortest that the dates allow. Weeks begin on
        Monday, or on the weekday of start.
    start : str, int or datetime.date, optional
        The study's first day, month or year; by default the file's first.
    end : str, int or datetime.date, optional
        The study's last day, month or year; by default the file's last.
    drop_outside : bool
        Leave out cases before the start or after the end, which are otherwise an error.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where the dates leave it open, as 01/02/2024 does.
    **options
        The keywords of `read_regions`, such as ``join``, ``count_rows`` and ``strata``.

    Returns
    -------
    RegionsOverTime

    Raises
    ------
    FileError
        A date is unreadable, ambiguous or outside the study. The message names the row.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "cases.csv")
    ...     _ = file.write_text("id,month,cases\\na,Jan 2024,3\\nb,Jan 2024,1\\na,Mar 2024,2")
    ...     study = read_regions_over_time(file, time="month")
    >>> study.periods, study.cases_by_period.toarray().tolist()
    (['2024-01', '2024-02', '2024-03'], [[3.0, 0.0, 2.0], [1.0, 0.0, 0.0]])
    """
    for name, value, kind in (("period", period, Period), ("date_order", date_order, DateOrder)):
        if value is not None:
            checks.choice(name, value, get_args(kind))
    if time is None and not satscan.ending(Path(path)):
        raise FileError('Name the column of dates, as in time="onset".')
    regions, tallies = read_study(path, time=time or "time", **options)
    history = History(regions.history)
    cases = _drop_undated(tallies["cases"], options.get("drop_incomplete", False), history)

    dates = dates_of(cases, date_order, unit=unit_in(cases.heading) or period)
    order = date_order or dates.order
    first, last = _bound("start", start, order, dates), _bound("end", end, order, dates)
    calendar = periods_of(dates, period or own_unit(dates), first, last)
    _check_study(calendar, cases, dates, history)
    cases, index = _within(cases, dates, calendar, drop_outside, history)
    _warn_of_partial_period(calendar)
    _warn_of_stray_dates(cases, index, calendar, (start is not None, end is not None))

    shape = (len(regions), len(calendar))
    pop, ex = None, None
    if "pop" in tallies:
        own_order = order if tallies["pop"].source == cases.source else date_order
        pop, ex = _person_time(tallies["pop"], cases, dates, own_order, calendar, shape[0])
    if "ex" in tallies:
        ex = _expected(tallies["ex"], dates, order, calendar, shape[0])
    shares = np.diff(calendar.edges) / (calendar.last + 1 - calendar.first)
    whole: dict[str, Any] = {own.name: getattr(regions, own.name) for own in fields(Regions)} | {
        "cases": cases.by_region(shape[0]),
        "pop": None if pop is None else pop if pop.ndim == 1 else pop @ shares,
        "ex": None if ex is None else ex * shape[1] if ex.ndim == 1 else ex.sum(axis=1),
        "controls": None,
        "columns": regions.columns | {"time": cases.heading},
        "history": tuple(history),
    }
    layers = {
        cases.levels[stratum]: _table(cases, index, cases.stratum == stratum, shape)
        for stratum in np.flatnonzero(cases.by_stratum())
    }
    return RegionsOverTime(
        **whole,
        calendar=calendar,
        cases_by_period=_table(cases, index, slice(None), shape),
        cases_by_stratum=layers,
        pop_by_period=pop,
        ex_by_period=ex,
    )


def _drop_undated(cases: Tally, drop_incomplete: bool, history: History) -> Tally:
    """Return the rows that have a date."""
    if cases.time is None:
        raise FileError(
            f"{cases.source} has no column of times, so it allows only a scan in space."
        )
    undated = cases.time.where(is_undated)
    if lost := cases.amount[undated].sum():
        if not drop_incomplete or undated.all():
            raise FileError(
                f"{place(cases, undated)}: the date is missing. Fill it in, or give "
                "drop_incomplete=True to leave out such cases."
            )
        text = f"left out {counted(round(lost), 'case')} without a date."
        history.add("dropped", cases.source, text, aloud=True, cases=lost)
    return cases.subset(~undated) if undated.any() else cases


def _bound(name: str, value: Any, order: DateOrder | None, dates: Dates) -> int | None:
    """Return the first day of ``start`` or the last day of ``end``."""
    if value is None:
        return None
    unit = "week" if dates.precisions == {"week"} else None
    try:
        own = read_dates([value], order, near=dates, unit=unit)
    except DateError as error:
        raise FileError(f"{name}: {error}") from None
    if own.are_numbers != dates.are_numbers:
        kind = "a number" if dates.are_numbers else "a date such as 2024-03-31"
        raise FileError(f"{name} must be {kind}, as the times in the file are, not {value!r}.")
    return int(own.first[0] if name == "start" else own.last[0])


def _check_study(calendar: Periods, cases: Tally, dates: Dates, history: History) -> None:
    """Refuse a study that cannot be scanned, and record how its times were read."""
    first, last = map(calendar.spelled, (calendar.first, calendar.last))
    unit = "period" if calendar.numbered else calendar.unit
    column, own = f"the column {cases.heading!r}", own_unit(dates)
    if calendar.first > calendar.last:
        raise FileError(
            f"The study would start on {first}, after its end on {last}. Correct start or end."
        )
    if len(calendar) < 2:
        shorter = f', give period="{own}"' if own != unit and not calendar.numbered else ""
        raise FileError(
            f"From {first} to {last} there is one {unit}, but a scan in time needs at least 2. "
            f"Lengthen the study{shorter}, or scan in space alone."
        )
    if len(calendar) > _MOST_PERIODS:
        raise FileError(
            f"From {first} to {last} there are {counted(len(calendar), unit)}, and the limit is "
            f"{_MOST_PERIODS:,}. Check the dates of {column}, or choose a longer period."
        )
    if dates.from_spreadsheet:
        text = f"the numbers of {column} were taken for a spreadsheet's dates, {first} to {last}."
        history.add("assumed", cases.source, text, aloud=True)
    elif calendar.numbered:
        text = f"each number of {column} was taken for one period."
        named = unit_in(cases.heading)
        if recur := dates.first.min() <= 1 and dates.last.max() in _LAST_NUMBERS.get(named, ()):
            columns = f"year,{'month,' * (named == 'day')}{cases.heading}"
            text += f' If they start again, name the other columns too, as in time="{columns}".'
        history.add("assumed", cases.source, text, aloud=recur)
    elif dates.precisions == {"day"} and UNITS.index(own) > UNITS.index(unit):
        warn(
            f"{cases.source}: the dates of {column} are whole {own}s apart, so most {unit}s have "
            f'no cases. If each date stands for its {own}, give period="{own}".',
            InputWarning,
        )
    elif own == "week" != unit:
        warn(
            f"{cases.source} counts by week, and some {unit}s hold one week more than others, "
            'which can look like a cluster. Give period="week".',
            InputWarning,
        )
    text = f"cases were counted in {counted(len(calendar), unit)}, from {first} to {last}."
    history.add("summed", cases.source, text, period=unit, start=first, end=last)


def _periods_of_rows(tally: Tally, dates: Dates, calendar: Periods) -> Ints:
    """Return each row's period, or -1 if it is not wholly within the study."""
    assert tally.time is not None
    index = calendar.index(dates.first)
    inside = (dates.first >= calendar.first) & (dates.last <= calendar.last)
    if (split := inside & (calendar.index(dates.last) != index)).any():
        raise FileError(
            f"{place(tally, split[tally.time.codes])}: {tally.time.values[split.argmax()]!r} lies "
            f'in more than one {calendar.unit}. Give period="{own_unit(dates)}", or exact dates.'
        )
    return np.where(inside, index, -1).astype(np.int32)[tally.time.codes]


def _within(
    cases: Tally, dates: Dates, calendar: Periods, drop_outside: bool, history: History
) -> tuple[Tally, Ints]:
    """Return the rows that have cases within the study, and their periods."""
    assert cases.time is not None
    index, some = _periods_of_rows(cases, dates, calendar), cases.amount > 0
    span = (
        f"the study, from {calendar.spelled(calendar.first)} to {calendar.spelled(calendar.last)}"
    )
    if (outside := some & (index < 0)).any():
        if not drop_outside:
            early = dates.first[cases.time.codes[outside.argmax()]] < calendar.first
            raise FileError(
                f"{place(cases, outside)}: {cases.time[outside.argmax()]!r} is outside {span}. "
                f"Give {'an earlier start' if early else 'a later end'}, or drop_outside=True to "
                "leave out such cases."
            )
        lost = cases.amount[outside].sum()
        text = f"left out {counted(round(lost), 'case')} outside {span}."
        history.add("filtered", cases.source, text, cases=lost, rows=int(outside.sum()))
    kept = some & (index >= 0)
    if not kept.any():
        raise FileError(f"{cases.source} has no cases in {span}.")
    return cases.subset(kept), index[kept]


def _warn_of_partial_period(calendar: Periods) -> None:
    begins, after = calendar.whole_edges[-2:].tolist()
    if calendar.last + 1 < after:
        warn(
            f"The last {calendar.unit} is partial: the study ends on "
            f"{calendar.spelled(calendar.last)}, after {calendar.last + 1 - begins} of its "
            f"{after - begins} days, and expected counts cover those days only. If the data are "
            f'complete to its end, give end="{calendar.spelled(after - 1)}". To leave it out, give '
            f'end="{calendar.spelled(begins - 1)}" with drop_outside=True.',
            InputWarning,
        )


def _warn_of_stray_dates(
    cases: Tally, index: Ints, calendar: Periods, stated: tuple[bool, bool]
) -> None:
    """Warn if a few dates, such as a mistyped year, stretch the study over a long empty time."""
    used = np.flatnonzero(np.bincount(index))
    if len(used) < 5 or np.diff(used).max() < len(calendar) / 2:
        return
    before, after = used[np.diff(used).argmax() :][:2]
    are_late = bool(np.mean(index >= after) < 0.5)
    if not stated[are_late]:
        bound, edge = ("end", before + 1) if are_late else ("start", after)
        day = calendar.spelled(calendar.edges[edge] - are_late)
        warn(
            f"{place(cases, (index >= after) == are_late)}: {after - before - 1:,} of the study's "
            f"{len(calendar):,} periods lie empty between these dates and the rest, which can make "
            "a cluster of any time with cases. Correct the dates, or give "
            f'{bound}="{day}" with drop_outside=True.',
            InputWarning,
        )


def _person_time(
    pop: Tally, cases: Tally, dates: Dates, order: DateOrder | None, calendar: Periods, regions: int
) -> tuple[Floats, Floats | None]:
    """Return each period's mean population and, unless they follow it, the expected counts."""
    days, lengths = census_days(pop, dates, order), np.diff(calendar.edges)
    constant, equal = days.min() == days.max(), lengths.min() == lengths.max()
    edges = np.arange(2) if constant else calendar.edges
    _require_table(3 * regions, 1 if constant and equal else len(lengths))
    people, ex = np.zeros((2, regions, len(edges) - 1))
    for stratum, count in enumerate(cases.by_stratum()):
        rows = pop.stratum == stratum
        if rows.any():
            own = person_days(pop.region[rows], days[rows], pop.amount[rows], regions, edges)
            people += own
            ex += own * (count / (own.sum() or 1))
    if constant:
        people, ex = (
            people[:, 0],
            ex[:, 0] / len(lengths) if equal else ex * lengths / lengths.sum(),
        )
    else:
        people /= lengths
    return people, None if equal and pop.strata == 1 else ex


def _expected(
    ex: Tally, near: Dates, order: DateOrder | None, calendar: Periods, regions: int
) -> Floats:
    """Return a column of expected counts by period. Undated ones are shared out by days."""
    _require_table(2 * regions, len(calendar))
    if ex.time is None:
        lengths = np.diff(calendar.edges)
        return np.outer(ex.by_region(regions), lengths / lengths.sum())
    unit = "week" if near.precisions == {"week"} else None
    index = _periods_of_rows(ex, dates_of(ex, order, near=near, unit=unit), calendar)
    cells = ex.region[index >= 0].astype(np.int64) * len(calendar) + index[index >= 0]
    if absent := regions * len(calendar) - len(np.unique(cells)):
        warn(
            f"{ex.source} has no expected count for {absent:,} of the pairs of region and "
            f"{calendar.unit}, so those were taken for 0. That overstates the risk elsewhere, "
            "unless nobody lived there. Add the rows without cases, or give populations instead.",
            InputWarning,
        )
    table = np.bincount(cells, ex.amount[index >= 0], regions * len(calendar))
    return table.reshape(regions, -1).astype(float)


def _require_table(rows: int, periods: int) -> None:
    advice = "Choose a longer period, or a later start."
    require_memory(8 * rows * periods, f"The tables for {periods:,} periods", advice)


def _table(cases: Tally, index: Ints, rows: Any, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    return csr_array((cases.amount[rows], (cases.region[rows], index[rows])), shape)
