"""Put each row in its period, and add up cases and populations by region and period."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import (
    Place,
    counted,
    option,
)
from compat.io.aggregate.calendar_notes import explain_calendar, warn_of_partial_period
from compat.io.aggregate.denominators import expected_by_period, population_by_period
from compat.io.aggregate.parts import Part
from compat.io.options import TimeOptions
from compat.io.study_files import StudyFile
from compat.io.table.coded_column import chunks
from compat.io.table.history import History
from compat.io.table.periods import Periods
from compat.io.table.tally import Tally
from compat.io.table.times import is_undated
from compat.io.timeline import Timeline, read_timeline

if TYPE_CHECKING:
    from scipy.sparse import csr_array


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
    regions: int
    controls: "csr_array | None" = None

    @cached_property
    def counted_rows(self) -> Bools:
        """Which rows of ``dated`` have cases within the study."""
        return (self.dated.amount > 0) & (self.periods >= 0)

    @cached_property
    def cases(self) -> "csr_array":
        """The cases by region and period."""
        return self.cases_in(self.counted_rows)

    def cases_in(self, rows: Bools) -> "csr_array":
        """Return the cases of some rows by region and period."""
        return _as_table(self.dated, self.periods, rows, (self.regions, len(self.calendar)))


def count_by_period(
    part: Part,
    tallies: dict[str, Tally],
    files: Sequence[StudyFile],
    options: TimeOptions,
    history: History,
) -> ByPeriod:
    """Return the calendar, the period of each row, and the populations by period."""
    cases = _drop_undated(tallies["cases"], options.drop_incomplete, history)
    timeline = read_timeline(cases.times, options)
    table = next(file.table for file in files if file.line_list or "cases" in file.chosen)
    explain_calendar(timeline, table, options, history)
    calendar, periods = timeline.calendar, timeline.periods_of(cases.times)
    _refuse_or_record_outside(cases, periods, timeline, options, history)
    warn_of_partial_period(timeline)
    pop, ex, controls = None, None, None
    if "pop" in tallies:
        has_censuses = any(file.table.kind == ".pop" for file in files)
        heading, within = part.headings["pop"], periods >= 0
        pop, ex = population_by_period(
            tallies["pop"], heading, has_censuses, cases, within, timeline, part.ids, history
        )
    if "ex" in tallies:
        ex = expected_by_period(tallies["ex"], timeline, len(part.ids))
    if "controls" in tallies and tallies["controls"].time is not None:
        dated = _drop_undated(tallies["controls"], options.drop_incomplete, history)
        own = timeline.periods_of(dated.times)
        controls = _as_table(dated, own, own >= 0, (len(part.ids), len(calendar)))
    return ByPeriod(calendar, cases, periods, pop, ex, len(part.ids), controls)


def _as_table(tally: Tally, periods: Ints, rows: Bools, shape: tuple[int, int]) -> "csr_array":
    from scipy.sparse import csr_array

    if not (tally.region[1:] >= tally.region[:-1]).all():
        return csr_array((tally.amount[rows], (tally.region[rows], periods[rows])), shape)
    # Rows that come region by region are already in the order of a sparse table.
    size, done = np.count_nonzero(rows), 0
    amounts, columns = np.empty(size), np.empty(size, np.int32)
    ends = np.zeros(shape[0] + 1, np.int32)
    for chunk in chunks(len(rows)):
        if len(kept := np.flatnonzero(rows[chunk])):
            place, done = slice(done, done + len(kept)), done + len(kept)
            amounts[place], columns[place] = tally.amount[chunk][kept], periods[chunk][kept]
            regions = tally.region[chunk][kept]
            own = np.arange(regions[0], regions[-1] + 1, dtype=regions.dtype)
            ends[own + 1] = place.start + np.searchsorted(regions, own, side="right")
    table = csr_array((amounts, columns, np.maximum.accumulate(ends)), shape)
    table.sum_duplicates()
    return table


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
                cases.times.place(undated),
                ": the date is missing. Fill it in, or give ",
                option(drop_incomplete=True),
                " to leave out such cases.",
            )
        text = f"left out {counted(round(lost), 'case')} without a date."
        history.add("dropped", cases.source, text, aloud=True, cases=lost)
    return cases.subset(~undated) if undated.any() else cases


def _refuse_or_record_outside(
    cases: Tally, periods: Ints, timeline: Timeline, options: TimeOptions, history: History
) -> None:
    if periods.min(initial=0) >= 0 or not (outside := (periods < 0) & (cases.amount > 0)).any():
        return
    calendar, cells, row = timeline.calendar, cases.times.cells, int(outside.argmax())
    span = (
        f"the study, from {calendar.spelled(calendar.first)} to {calendar.spelled(calendar.last)}"
    )
    if not options.drops_outside:
        early = timeline.dates.first[cells.codes[row]] < calendar.first
        raise FileError(
            cases.times.place(outside),
            f": {cells[row]!r} is outside {span}. Give "
            f"{'an earlier start' if early else 'a later end'}, or ",
            option(drop_outside=True),
            " to leave out such cases.",
        )
    lost = cases.amount[outside].sum()
    text = f"left out {counted(round(lost), 'case')} outside {span}."
    history.add("filtered", cases.source, text, cases=lost, rows=int(outside.sum()))
