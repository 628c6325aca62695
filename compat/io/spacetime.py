"""From a line list, a long table or SaTScan's files to tables of regions by periods."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from compat.core.arrays import Floats
from compat.core.files import FileError, PathLike
from compat.core.messages import option
from compat.io.layouts import satscan
from compat.io.options import TimeOptions, with_keywords_of
from compat.io.pipeline import read_study
from compat.io.regions import Regions, regions_of
from compat.io.table.periods import Periods

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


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
    cases_by_period: "csr_array"
    cases_by_stratum: dict[tuple[str, ...], "csr_array"]
    pop_by_period: Floats | None
    ex_by_period: Floats | None

    @property
    def periods(self) -> list[str]:
        return self.calendar.labels()

    @property
    def weekdays(self) -> list[str]:
        return [_WEEKDAYS[(day - 1) % 7] for day in self.calendar.edges[:-1].tolist()]


@with_keywords_of(TimeOptions)
def read_regions_over_time(path: PathLike, options: TimeOptions) -> RegionsOverTime:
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
    if options.time is None and not satscan.ending(path):
        raise FileError("Name the column of dates, as in ", option(time="onset"), ".")
    study = read_study(path, options)
    regions, timed = regions_of(study), study.by_period
    assert timed is not None
    calendar, pop, ex, rows = timed.calendar, timed.pop, timed.ex, timed.counted_rows
    cases = timed.dated.subset(rows)
    shares = np.diff(calendar.edges) / (calendar.last + 1 - calendar.first)
    whole: dict[str, Any] = {own.name: getattr(regions, own.name) for own in fields(Regions)} | {
        "cases": cases.by_region(len(regions)),
        "pop": None if pop is None else pop if pop.ndim == 1 else pop @ shares,
        "ex": None if ex is None else ex * len(calendar) if ex.ndim == 1 else ex.sum(axis=1),
        "controls": None,
        "columns": regions.columns | {"time": cases.heading},
    }
    layers = {
        cases.levels[stratum]: timed.table(len(regions), rows & (timed.dated.stratum == stratum))
        for stratum in np.flatnonzero(cases.by_stratum())
    }
    return RegionsOverTime(
        **whole,
        calendar=calendar,
        cases_by_period=timed.table(len(regions)),
        cases_by_stratum=layers,
        pop_by_period=pop,
        ex_by_period=ex,
    )
