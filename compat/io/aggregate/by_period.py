"""Put each row in its period, and add up cases and populations by region and period."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.memory import require_memory
from compat.core.messages import (
    Message,
    Place,
    counted,
    option,
    warn_of_input,
)
from compat.io.aggregate.persontime import (
    census_days,
    dates_of,
    is_undated,
    person_days,
    place,
    unit_in,
)
from compat.io.options import TimeOptions
from compat.io.table.dates import DateError, DateOrder, Dates, read_dates
from compat.io.table.history import History
from compat.io.table.periods import UNITS, Periods, own_unit, periods_of
from compat.io.table.tally import Tally

if TYPE_CHECKING:
    from scipy.sparse import csr_array


_LAST_NUMBERS: dict[str | None, tuple[int, ...]] = {
    "day": (30, 31),
    "week": (52, 53),
    "month": (12,),
}
_MOST_PERIODS = 100_000


@dataclass(frozen=True)
class ByPeriod:
    """A study's counts over time."""

    calendar: Periods
    dated: Tally
    """Every row of cases that has a date, with those that count 0 or lie outside the study."""
    periods: Ints
    """The period of each of those rows, or -1 outside the study."""
    pop: Floats | None
    ex: Floats | None

    @property
    def counted_rows(self) -> Bools:
        """Which rows of ``dated`` have cases within the study."""
        return (self.dated.amount > 0) & (self.periods >= 0)

    def table(self, regions: int, rows: Bools | None = None) -> "csr_array":
        """Return the cases by region and period: all of them, or those of some rows."""
        from scipy.sparse import csr_array

        rows = self.counted_rows if rows is None else rows
        cells = self.dated.region[rows], self.periods[rows]
        return csr_array((self.dated.amount[rows], cells), (regions, len(self.calendar)))


def count_by_period(
    tallies: dict[str, Tally], regions: int, options: TimeOptions, history: History
) -> ByPeriod:
    """Return the calendar, the period of each row, and the populations by period."""
    cases = _drop_undated(tallies["cases"], options.drop_incomplete, history)
    dates = dates_of(cases, options.date_order, unit=unit_in(cases.heading) or options.period)
    order = options.date_order or dates.order
    first = _bound("start", options.start, order, dates)
    last = _bound("end", options.end, order, dates)
    calendar = periods_of(dates, options.period or own_unit(dates), first, last)
    _check_study(calendar, cases, dates, history)
    within, _ = _within(cases, dates, calendar, options.drop_outside, history)
    _warn_of_partial_period(calendar)
    pop, ex = None, None
    if "pop" in tallies:
        own_order = order if tallies["pop"].source == cases.source else options.date_order
        pop, ex = _person_time(tallies["pop"], within, dates, own_order, calendar, regions)
    if "ex" in tallies:
        ex = _expected(tallies["ex"], dates, order, calendar, regions)
    return ByPeriod(calendar, cases, _periods_of_rows(cases, dates, calendar), pop, ex)


def _drop_undated(cases: Tally, drop_incomplete: bool, history: History) -> Tally:
    """Return the rows that have a date."""
    if cases.time is None:
        raise FileError(
            Place(cases.source), " has no column of times, so it allows only a scan in space."
        )
    undated = cases.time.where(is_undated)
    if lost := cases.amount[undated].sum():
        if not drop_incomplete or undated.all():
            raise FileError(
                place(cases, undated),
                ": the date is missing. Fill it in, or give ",
                option(drop_incomplete=True),
                " to leave out such cases.",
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
        raise FileError(option(name), ": ", error.args[0]) from None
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
        shorter = (
            Message(", give ", option(period=own)) if own != unit and not calendar.numbered else ""
        )
        raise FileError(
            f"From {first} to {last} there is one {unit}, but a scan in time needs at least 2. "
            "Lengthen the study",
            shorter,
            ", or scan in space alone.",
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
            text = Message(
                f"{text} If they start again, name the other columns too, as in ",
                option(time=columns),
                ".",
            )
        history.add("assumed", cases.source, text, aloud=recur)
    elif dates.precisions == {"day"} and UNITS.index(own) > UNITS.index(unit):
        warn_of_input(
            Place(cases.source),
            f": the dates of {column} are whole {own}s apart, so most {unit}s have no cases. If "
            f"each date stands for its {own}, give ",
            option(period=own),
            ".",
        )
    elif own == "week" != unit:
        warn_of_input(
            Place(cases.source),
            f" counts by week, and some {unit}s hold one week more than others, which can look "
            "like a cluster. Give ",
            option(period="week"),
            ".",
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
            place(tally, split[tally.time.codes]),
            f": {tally.time.values[split.argmax()]!r} lies in more than one {calendar.unit}. Give ",
            option(period=own_unit(dates)),
            ", or exact dates.",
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
                place(cases, outside),
                f": {cases.time[outside.argmax()]!r} is outside {span}. Give "
                f"{'an earlier start' if early else 'a later end'}, or ",
                option(drop_outside=True),
                " to leave out such cases.",
            )
        lost = cases.amount[outside].sum()
        text = f"left out {counted(round(lost), 'case')} outside {span}."
        history.add("filtered", cases.source, text, cases=lost, rows=int(outside.sum()))
    kept = some & (index >= 0)
    if not kept.any():
        raise FileError(Place(cases.source), f" has no cases in {span}.")
    return cases.subset(kept), index[kept]


def _warn_of_partial_period(calendar: Periods) -> None:
    begins, after = calendar.whole_edges[-2:].tolist()
    if calendar.last + 1 < after:
        warn_of_input(
            f"The last {calendar.unit} is partial: the study ends on "
            f"{calendar.spelled(calendar.last)}, after {calendar.last + 1 - begins} of its "
            f"{after - begins} days, and expected counts cover those days only. If the data are "
            "complete to its end, give ",
            option(end=calendar.spelled(after - 1)),
            ". To leave it out, give ",
            option(end=calendar.spelled(begins - 1), drop_outside=True),
            ".",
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
        warn_of_input(
            Place(ex.source),
            f" has no expected count for {absent:,} of the pairs of region and {calendar.unit}, "
            "so those were taken for 0. That overstates the risk elsewhere, unless nobody lived "
            "there. Add the rows without cases, or give populations instead.",
        )
    table = np.bincount(cells, ex.amount[index >= 0], regions * len(calendar))
    return table.reshape(regions, -1).astype(float)


def _require_table(rows: int, periods: int) -> None:
    advice = "Choose a longer period, or a later start."
    require_memory(8 * rows * periods, f"The tables for {periods:,} periods", advice)
