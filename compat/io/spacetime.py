"""From a line list, a long table or SaTScan's files to tables of regions by periods."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.files import PathLike
from compat.core.messages import listed, warn_of_input
from compat.io.aggregate.study import Study
from compat.io.options import TimeOptions, with_keywords_of
from compat.io.pipeline import read_study
from compat.io.regions import Regions, regions_of
from compat.io.table.periods import Periods
from compat.io.table.tally import Tally

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True, eq=False)
class CaseRows:
    """The rows of the main file that have cases within the study."""

    rows: Ints
    """Each row's number, as an editor shows it."""
    regions: Ints
    periods: Ints
    counts: Floats
    ids: list[str] | None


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
    controls_by_period : scipy.sparse.csr_array or None
        For case-control data whose controls have dates.
    case_rows : CaseRows or None
        For each row of the main file that has cases in the study: its number in ``rows``, its
        position in ``regions`` and ``periods``, its cases in ``counts``, and its id in ``ids``.
        None for a wide table.
    """

    calendar: Periods
    cases_by_period: "csr_array"
    cases_by_stratum: dict[tuple[str, ...], "csr_array"]
    pop_by_period: Floats | None
    ex_by_period: Floats | None
    controls_by_period: "csr_array | None" = None
    case_rows: CaseRows | None = None

    @property
    def periods(self) -> list[str]:
        return self.calendar.labels()

    @property
    def weekdays(self) -> list[str]:
        return [_WEEKDAYS[(day - 1) % 7] for day in self.calendar.edges[:-1].tolist()]


@with_keywords_of(TimeOptions)
def read_regions_over_time(path: PathLike, options: TimeOptions) -> RegionsOverTime:
    """Read cases by region and date, for `spacetime_test`, as the command line does.

    A period without a row has no cases. A population that is given for every period belongs to its
    period. Others are linear between their dates and constant outside them, and a bare year means
    1 July.

    Parameters
    ----------
    path : str or path
        A line list, a table with a row for each region and time, one with a column for each date
        or each region, or SaTScan's .cas file.
    time : str, optional
        The column of dates, or several columns, as in year,week. A wide table needs none.
    period : str, optional
        The periods to count in: day, week, month, quarter, year, or a number of them such as
        14days; by default those that the dates stand for. Weeks begin on Monday, or on the weekday
        of start.
    start : str, int or datetime.date, optional
        The study's first day, month or year; by default the file's first.
    end : str, int or datetime.date, optional
        The study's last day, month or year, or today or yesterday; by default the file's last.
    drop_outside : bool
        Leave out cases before the start or after the end, which are otherwise an error.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where the dates leave it open, as 01/02/2024 does.
    weeks : {"iso", "mmwr"}, optional
        Weeks are ISO's, from Monday, or MMWR's epidemiological weeks, from Sunday; by default
        ISO's, unless the heading says MMWR.
    count_back : bool
        Count the periods back from the study's end, so that the last one is whole.
    last : int, optional
        Take only this many periods, counted back from the end, and leave out earlier cases.
    cumulative : bool
        The counts are running totals, so a period's cases are the rise since the row before.
    corrections : {"earlier", "zero"}, optional
        Take a negative count, or a fall in a running total, from the latest periods before it, or
        drop it.
    case_id : str, optional
        The column that identifies a case. Repeated cases get a warning.
    use_population : bool
        False for an analysis that needs no population, which a faulty column then cannot stop.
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
    return regions_over_time_of(read_study(path, options))


def regions_over_time_of(study: Study) -> RegionsOverTime:
    """Return the public form of an assembled study over time."""
    regions, timed = regions_of(study), study.by_period
    assert timed is not None
    calendar, pop, ex, rows = timed.calendar, timed.pop, timed.ex, timed.counted_rows
    is_wide = bool(study.files[0].table.stacked)
    # A wide table has no rows of cases to keep, so its millions of cells need no copy.
    cases = timed.dated.subset(timed.periods >= 0 if is_wide else rows)
    shares = np.diff(calendar.edges) / (calendar.last + 1 - calendar.first)
    whole: dict[str, Any] = {own.name: getattr(regions, own.name) for own in fields(Regions)} | {
        "cases": cases.by_region(len(regions)),
        "pop": None if pop is None else pop if pop.ndim == 1 else pop @ shares,
        "ex": None if ex is None else ex * len(calendar) if ex.ndim == 1 else ex.sum(axis=1),
        "controls": None,
        "columns": regions.columns | {"time": cases.heading},
    }
    layers = {
        cases.levels[i]: timed.cases_in(rows & (timed.dated.stratum == i))
        if cases.strata > 1
        else timed.cases
        for i in np.flatnonzero(cases.by_stratum())
    }
    return RegionsOverTime(
        **whole,
        calendar=calendar,
        cases_by_period=timed.cases,
        cases_by_stratum=layers,
        pop_by_period=pop,
        ex_by_period=ex,
        controls_by_period=timed.controls,
        case_rows=None if is_wide else _case_rows(study, cases, timed.periods[rows]),
    )


def _case_rows(study: Study, cases: Tally, periods: Ints) -> CaseRows:
    return CaseRows(cases.rows, cases.region, periods, cases.amount, _case_ids(study, cases))


def _case_ids(study: Study, cases: Tally) -> list[str] | None:
    """Return the id of each row's case, and warn of cases that come twice."""
    if not isinstance(study.options, TimeOptions) or study.options.case_id is None:
        return None
    table = study.files[0].table
    column = table.find(study.options.case_id)
    positions = np.searchsorted(table.rows, cases.rows)
    ids = table.labels(column).take(positions)
    repeated = (np.bincount(ids.codes) > 1)[ids.codes] & ids.where(bool)
    if repeated.any():
        twice = ids.take(repeated).values
        warn_of_input(
            table.place(column, positions[repeated]),
            f": several rows have the case {listed('id', map(repr, twice))}, and each row was "
            "counted. If they are the same cases, delete the extra rows.",
        )
    return list(ids)
