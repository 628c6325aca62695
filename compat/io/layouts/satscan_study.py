"""Turn the tables of SaTScan's files into long tables that mean the same to the general reader.

There is no parameter file to state the precision of time. A file that SaTScan could not read, such
as one whose dates put the day first, is left to the general reader as it is.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from compat.core.arrays import Ints
from compat.core.messages import counted, listed
from compat.io.layouts.satscan import LAYOUTS
from compat.io.layouts.satscan_rows import Rows
from compat.io.layouts.satscan_times import Censuses, StudyPeriod, read_date, read_generic
from compat.io.options import ReadOptions, TimeOptions
from compat.io.table.coded_column import Column, group_codes
from compat.io.table.dates import DateError, PeriodNumber, read_dates
from compat.io.table.history import History
from compat.io.table.id_spellings import plain_id
from compat.io.table.table import Table


def reshape_study(
    tables: Sequence[Table], options: ReadOptions, history: History
) -> tuple[list[Table], ReadOptions]:
    """Return the tables of a study, and its options with any strata that the files settle."""
    own = {table.kind: table for table in tables if _has_usual_names(table)}
    before = dict(own)
    if ".cas" in own and ".pop" in own and _has_covariate_for_time(own, options):
        covariates = own[".pop"].names[3:]
        own[".cas"] = replace(own[".cas"], names=[*own[".cas"].names[:2], *covariates])
        options = replace(options, strata=covariates)
    day_first = isinstance(options, TimeOptions) and options.date_order not in (None, "mdy")
    if not day_first:
        generic = _has_generic_time(own, history)
        for kind in own.keys() & {".cas", ".ctl"}:
            own[kind] = _with_plain_times(own[kind], generic)
    if ".pop" in own:
        people = _with_absent_rows(own[".pop"], own.get(".geo"), own.get(".cas"), history)
        own[".pop"] = people if day_first else _with_census_days(people, generic)
    ids = own[".geo"].labels(0).values if ".geo" in own else []
    exact = len(set(map(plain_id, ids))) < len(ids)
    return [
        replace(own[table.kind], decimal=_find_decimal_mark(table), exact_ids=exact)
        if before.get(table.kind) is table
        else table
        for table in tables
    ], options


def _has_usual_names(table: Table) -> bool:
    return table.kind in LAYOUTS and table.names[0] == "id" and len(table) > 0


def _times(table: Table | None) -> list[str]:
    return table.labels(table.find("time")).values if table and "time" in table.names else []


def _with_times(table: Table, times: Column) -> Table:
    columns = zip(table.names, table.columns, strict=True)
    return replace(table, columns=[times if name == "time" else own for name, own in columns])


def _find_decimal_mark(table: Table) -> str | None:
    cells = (cell for column in table.columns[1:3] for cell in column.values)
    return table.decimal or (None if any("," in str(cell) for cell in cells) else ".")


def _has_covariate_for_time(tables: dict[str, Table], options: ReadOptions) -> bool:
    """Return whether the cases have the population's covariates, and so no field for a time."""
    cases, people = tables[".cas"], tables[".pop"]
    return (
        not options.stratum_columns
        and not isinstance(options, TimeOptions)
        and len(cases.names) == len(people.names) - 1 > 2
        and set(cases.labels(2).values) <= set(people.labels(3).values)
    )


def _has_generic_time(tables: dict[str, Table], history: History) -> bool:
    """Return whether the times are numbers of periods. Say so if they could be years too."""
    times, censuses = _times(tables.get(".cas")), _times(tables.get(".pop"))
    if not times or not all(map(read_generic, [*times, *censuses])):
        return False
    try:
        if read_dates(times).are_numbers:
            return True
    except DateError:
        return True
    widths = set(map(len, censuses))
    if len(censuses) < 2 or widths <= {1, 2} or widths <= {2, 4} or widths == set(map(len, times)):
        return False
    text = (
        f"the times, such as {min(censuses, key=len)} and {max(censuses, key=len)}, were taken for "
        "numbers of periods, as were those of the cases. If they are years, give each four digits."
    )
    history.add("assumed", tables[".pop"].source, text, aloud=True)
    return True


def _with_plain_times(table: Table, generic: bool) -> Table:
    """Write the year first in dates that put the month first."""
    times = _times(table)
    if not times or not all(map(read_generic if generic else read_date, times)):
        return table

    def respell(text: str) -> str:
        time = read_date(text) if re.fullmatch(r"\d\d?\D\d\d?\D\d{4}", text) else None
        return str(date.fromordinal(time.first)) if time else text

    cells = table.labels(table.find("time"))
    return _with_times(table, cells.map(PeriodNumber if generic else respell))


def _with_absent_rows(
    people: Table, places: Table | None, cases: Table | None, history: History
) -> Table:
    """Add a row of no people for each region or stratum that a census leaves out."""
    if "time" not in people.names:
        return people
    ids, times = people.labels(0), people.labels(1)
    others = [people.labels(i).codes for i in range(3, len(people.names))]
    group, firsts = group_codes(ids.codes, *others)
    present = np.zeros((len(firsts), len(times.values)), dtype=bool)
    present[group, times.codes] = True
    groups, censuses = np.nonzero(~present)
    if len(groups):
        regions = listed("region", map(repr, ids.take(firsts[groups]).values))
        text = (
            f"{counted(len(groups), 'row')} that a census lacks, for the {regions}, counted as 0 "
            "people, as in SaTScan. If people lived there, add the rows."
        )
        history.add("assumed", people.source, text, aloud=True, rows=len(groups))
        people = _add_empty_rows(people, firsts[groups], 1, [times.values[i] for i in censuses])
    named = {*ids.values, *(cases.labels(0).values if cases else ())}
    placed = places.labels(0).values if places else []
    if named < set(placed):
        empty = [name for name in placed if name not in named]
        text = f"has no row for the {listed('region', map(repr, empty))}, so nobody lives there."
        history.add("assumed", people.source, text, ids=empty)
        people = _add_empty_rows(people, np.zeros(len(empty), int), 0, empty)
    return people


def _add_empty_rows(people: Table, models: Ints, column: int, cells: Sequence[str]) -> Table:
    """Add copies of some rows, with no people, and with other cells in one column."""
    longer = people.subset(np.append(np.arange(len(people)), models))
    longer.columns[column] = Column.of([*people.columns[column], *cells])
    longer.columns[2] = Column.of([*people.columns[2], *["0"] * len(models)])
    return longer


def _with_census_days(people: Table, generic: bool) -> Table:
    """Date each census by its day. One that holds for a whole day is given for the next too."""
    times = _times(people)
    if len(times) < 2 or not all(map(read_generic if generic else read_date, times)):
        return people
    dated = all(re.search(r"\d{4}", text) for text in times)
    if not generic and (not dated or all(map(str.isdecimal, times))):
        return people  # The general reader too dates a year's census 1 July.
    rows = Rows(people.source, people.rows, [people.labels(1)])
    censuses = Censuses.read(rows, 0, StudyPeriod(1, 1, generic))
    starts = np.unique(censuses.owners, return_index=True)[1]
    held = np.flatnonzero(np.bincount(censuses.owners)[censuses.of_row] > 1)
    days = np.append(starts[censuses.of_row], starts[censuses.of_row[held]] + 1)
    labels: list[str] = [
        PeriodNumber(day) if generic else str(date.fromordinal(day))
        for day in censuses.days.tolist()
    ]
    longer = people.subset(np.append(np.arange(len(people)), held))
    return _with_times(longer, Column.from_codes(labels, days))
