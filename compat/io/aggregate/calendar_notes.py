"""Refuse a calendar that cannot be scanned, and say how the times were read."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
from epiweeks import Year

from compat.core.files import FileError
from compat.core.messages import Message, Place, counted, option, warn_of_input
from compat.io.options import TimeOptions
from compat.io.table.history import History
from compat.io.table.id_columns import TIME
from compat.io.table.table import Table
from compat.io.table.times import Times, says_closing, unit_in
from compat.io.timeline import Timeline

_MOST_PERIODS = 100_000
_LAST_NUMBERS: dict[str | None, tuple[int, ...]] = {
    "day": (30, 31),
    "week": (52, 53),
    "month": (12,),
    "quarter": (4,),
}
_EPIDEMIOLOGICAL = re.compile(r"epi|cdc|(?<![a-z])se(?![a-z])", re.IGNORECASE)


def explain_calendar(
    timeline: Timeline, table: Table, options: TimeOptions, history: History
) -> None:
    """Refuse a study that cannot be scanned, warn of doubts, and record the calendar.

    ``table`` is the file of the cases.
    """
    calendar, source = timeline.calendar, timeline.times.source
    first, last = map(calendar.spelled, (calendar.first, calendar.last))
    _refuse_size(timeline, first, last)
    if len(timeline.times.rows):
        _record_reading(timeline, history, f"{first} to {last}")
        _warn_of_misfit(timeline, options)
        _warn_of_weeks(timeline, table, options)
    text = f"cases were counted in {counted(len(calendar), calendar.noun)}, from {first} to {last}."
    period = "period" if calendar.numbered else str(calendar.length)
    history.add("summed", source, text, period=period, start=first, end=last)


def warn_of_partial_period(timeline: Timeline) -> None:
    """Warn if the study ends before its last period does."""
    calendar = timeline.calendar
    begins, after = calendar.whole_edges[-2:].tolist()
    if calendar.last + 1 < after:
        warn_of_input(
            f"The last {calendar.noun} is partial: the study ends on "
            f"{calendar.spelled(calendar.last)}, after {calendar.last + 1 - begins} of its "
            f"{after - begins} days, and expected counts cover those days only. If the data are "
            "complete to its end, give ",
            option(end=calendar.spelled(after - 1)),
            ". To leave it out, give ",
            option(end=calendar.spelled(begins - 1), drop_outside=True),
            ". To count whole periods back from the end, as a prospective scan should, give ",
            option(count_back=True),
            ".",
        )


def _refuse_size(timeline: Timeline, first: str, last: str) -> None:
    calendar, own = timeline.calendar, timeline.own.length
    if calendar.first > calendar.last:
        raise FileError(
            f"The study would start on {first}, after its end on {last}. Correct start or end."
        )
    if len(calendar) < 2:
        shorter = Message(", give ", option(period=str(own)))
        raise FileError(
            f"From {first} to {last} there is one {calendar.noun}, but a scan in time needs at "
            "least 2. Lengthen the study",
            shorter if own.mean_days < calendar.length.mean_days else "",
            ", or scan in space alone.",
        )
    if len(calendar) > _MOST_PERIODS:
        raise FileError(
            f"From {first} to {last} there are {counted(len(calendar), calendar.noun)}, and the "
            f"limit is {_MOST_PERIODS:,}. Check the dates of the column "
            f"{timeline.times.heading!r}, or choose a longer period."
        )


def _record_reading(timeline: Timeline, history: History, span: str) -> None:
    dates, heading, source = timeline.dates, timeline.times.heading, timeline.times.source
    column = f"the column {heading!r}"
    if dates.from_spreadsheet:
        text = f"the numbers of {column} were taken for a spreadsheet's dates, {span}."
        history.add("assumed", source, text, aloud=True)
    elif dates.are_numbers:
        text, named = f"each number of {column} was taken for one period.", unit_in(heading)
        if recur := dates.first.min() <= 1 and dates.last.max() in _LAST_NUMBERS.get(named, ()):
            columns = option(time=f"year,{'month,' * (named == 'day')}{heading}")
            advice = " If they start again, name the other columns too, as in "
            text = Message(text, advice, columns, ".")
        history.add("assumed", source, text, aloud=bool(recur))
    elif "financial year" in dates.precisions:
        month = f"{date(2000, timeline.first_month, 1):%B}"
        text = f"{column} was taken for financial years that begin on 1 {month}."
        history.add("assumed", source, text, first_month=timeline.first_month)
    elif timeline.times.are_closing and timeline.own.length.mean_days > 1:
        text = f"each date of {column} was taken for the end of its {timeline.own.noun}."
        history.add("assumed", source, text)


def _warn_of_misfit(timeline: Timeline, options: TimeOptions) -> None:
    """Warn if the periods asked for are not made of whole periods of the file."""
    own, calendar, times = timeline.own, timeline.calendar, timeline.times
    advice = option(period=str(own.length))
    if own.length.mean_days > calendar.length.mean_days:
        # Longer times that the periods would cut are an error, and a few cases show no spacing.
        is_cut = (calendar.index(timeline.dates.first) < calendar.index(timeline.dates.last)).any()
        if not is_cut and (len(timeline.dates.first) > 3 or not options.count_rows):
            warn_of_input(
                Place(times.source),
                f": the dates of the column {times.heading!r} are whole {own.noun}s apart, so most "
                f"{calendar.noun}s have no cases. If each date stands for its {own.noun}, give ",
                advice,
                ".",
            )
    elif not own.divides(calendar):
        warn_of_input(
            Place(times.source),
            f" counts by {own.noun}, and some {calendar.noun}s hold one {own.noun} more than "
            "others, which can look like a cluster. Give ",
            advice,
            ".",
        )


def _warn_of_weeks(timeline: Timeline, table: Table, options: TimeOptions) -> None:
    """Warn where the times may be weeks, or weeks of the other numbering."""
    dates, times = timeline.dates, timeline.times
    place, are_weeks = Place(times.source, column=times.heading), "week" in dates.precisions
    if dates.could_be_weeks and date.fromordinal(dates.last.max()).month < 12:
        warn_of_input(
            place,
            f": {times.cells.values[0]!r} was read as a year and a month. If it is a year and a "
            "week, give ",
            option(period="week"),
            "; to confirm months, give ",
            option(period="month"),
            ".",
        )
    elif options.weeks and not are_weeks and timeline.calendar.unit != "week":
        warn_of_input(
            option("weeks"), " has no effect, since neither the times nor the periods are weeks."
        )
    elif are_weeks and not (options.weeks or times.says_mmwr):
        if timeline.weeks:
            warn_of_input(
                place,
                ": there is a week 53 that only MMWR's calendar has, so the weeks were read as "
                "MMWR's, which begin on Sunday. To confirm that, give ",
                option(weeks="mmwr"),
                ".",
            )
        elif clue := _mmwr_clue(timeline, table):
            warn_of_input(
                place,
                f": the weeks were read as ISO's, which begin on Monday, but {clue}. For MMWR's "
                "epidemiological weeks, which begin on Sunday, give ",
                option(weeks="mmwr"),
                "; to confirm ISO's, give ",
                option(weeks="iso"),
                ".",
            )


def _mmwr_clue(timeline: Timeline, table: Table) -> str:
    starts = np.unique(timeline.dates.first)
    first, last = (date.fromordinal(day).year for day in starts[[0, -1]])
    for year in range(first, last + 1):
        if Year(year, "iso").totalweeks() > Year(year, "cdc").totalweeks():
            extra = date.fromisocalendar(year, 53, 1).toordinal()
            if extra not in starts and extra - 7 in starts and extra + 7 in starts:
                return f"no row has week 53 of {year}, a week that MMWR's calendar lacks"
    if (heading := _find_mmwr_dates(timeline, table)) is not None:
        return f"the column {heading!r} has weeks from Sunday to Saturday"
    is_named = _EPIDEMIOLOGICAL.search(timeline.times.heading)
    return "the heading speaks of epidemiological weeks" if is_named else ""


def _find_mmwr_dates(timeline: Timeline, table: Table) -> str | None:
    """Return a column that dates the first rows by a Sunday that begins or a Saturday that ends."""
    top = table.subset(np.searchsorted(table.rows, timeline.times.rows[:20]))
    for column, name in enumerate(top.names):
        if column in top.headed(TIME) or says_closing(name) or unit_in(name):
            with suppress(FileError):
                dates = Times.of(top, [column]).read(widen=True)
                weekdays = set((dates.first % 7).tolist())
                if dates.precisions == {"day"} and weekdays == {6 if says_closing(name) else 0}:
                    return name
    return None
