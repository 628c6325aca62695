"""Open a study's files, choose their columns, and filter their rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from compat.core.files import FileError
from compat.core.messages import (
    Place,
    counted,
    option,
)
from compat.io.clean.where import Condition, conditions, rows_meeting
from compat.io.inputs import Input, named_columns
from compat.io.layouts import satscan
from compat.io.opening import open_table
from compat.io.options import ReadOptions, TimeOptions
from compat.io.table import roles
from compat.io.table.column_choice import COUNTS, time_names
from compat.io.table.history import History
from compat.io.table.table import Table
from compat.io.table.times import Times
from compat.io.timeline import Timeline, study_window


@dataclass(frozen=True)
class StudyFile:
    """One file as a table, with the column that it gives for each role."""

    given: Input
    whole: Table
    table: Table
    """The rows that meet the conditions."""
    where: Sequence[Condition]
    chosen: dict[str, int]
    line_list: bool
    window: Timeline | None = None
    """The study's time, if the options bound it. Faults outside it stop nothing."""

    @property
    def omits_zeros(self) -> bool:
        return self.line_list or self.table.omits_zeros or not len(self.table)

    @property
    def has_counts(self) -> bool:
        return self.line_list or any(role in self.chosen for role in COUNTS)


def open_tables(inputs: Sequence[Input], options: ReadOptions) -> list[Table]:
    """Return the table of each file."""
    return [_open(given, inputs[0], options) for given in inputs]


def select(
    inputs: Sequence[Input], tables: Sequence[Table], options: ReadOptions, history: History
) -> list[StudyFile]:
    """Return the files with their columns chosen and their rows filtered."""
    shared = conditions(options.where)
    chosen = roles.assign(
        tables,
        [given.named for given in inputs],
        named_columns(options),
        count_rows=options.count_rows,
        controls=options.controls is not None,
        strata=options.stratum_columns,
        polygons=options.polygons is not None,
        needs_population=options.needs_population,
    )
    for name in (*(test.column for test in shared), *options.stratum_columns):
        if not any(table.matches(name) for table in tables):
            raise roles.no_column(tables, name)
    files, may_be_empty = [], isinstance(options, TimeOptions) and options.allows_no_rows
    for position, (given, table) in enumerate(zip(inputs, tables, strict=True)):
        where = _conditions(given, table, shared, tables)
        line_list = options.count_rows and position == 0
        with given.advising():
            kept = _filter(table, where, tables, may_be_empty and line_list, history)
        files.append(StudyFile(given, table, kept, where, chosen[position], line_list))
    window = _window(files[0], options)
    return [replace(file, window=window) for file in files]


def _window(file: StudyFile, options: ReadOptions) -> Timeline | None:
    if not isinstance(options, TimeOptions):
        return None
    names = time_names(file.table, options.time or "time")
    if not all(map(file.table.matches, names)):
        return None
    return study_window(Times.of(file.table, list(map(file.table.find, names))), options)


def _open(given: Input, main: Input, options: ReadOptions) -> Table:
    covariates = main.format.columns[3:] if satscan.ending(main.path) else ()
    file_format = replace(
        given.format, covariates=covariates or options.stratum_columns, longlat=options.longlat
    )
    if given is main and isinstance(options, TimeOptions):
        file_format = replace(file_format, may_be_empty=True)
    tests = [*conditions(options.where), *given.where]
    wanted = [
        *{**named_columns(options), **given.named}.values(),
        *options.stratum_columns,
        *options.observed_columns,
        *(t.column for t in tests),
    ]
    with given.advising():
        return open_table(
            given.path, file_format, list(dict.fromkeys(wanted)), aim_advice=given.aim_advice
        )


def _conditions(
    given: Input, table: Table, shared: Sequence[Condition], tables: Sequence[Table]
) -> list[Condition]:
    """Return a file's own conditions, and the shared ones on its other columns."""
    exempt = [column for test in given.where for column in table.matches(test.column)]
    if table.kind == ".pop" and any(other.kind == ".cas" for other in tables):
        exempt += table.matches("time")  # Populations are interpolated between all dates.
    fitting = (test for test in shared if set(table.matches(test.column)) - set(exempt))
    return [*fitting, *given.where]


def _filter(
    table: Table,
    where: Sequence[Condition],
    tables: Sequence[Table],
    may_be_empty: bool,
    history: History,
) -> Table:
    if not where or not len(table):
        return table
    keep = np.all([rows_meeting(table, test, may_be_empty, tables) for test in where], axis=0)
    tests = list(map(str, where))
    if not (keep.any() or may_be_empty):
        raise FileError(
            Place(table.source),
            f": no row meets all of {', '.join(map(repr, tests))}. To keep any of several values, "
            "list them in one condition, as in ",
            option(where="year=2019,2020"),
            ".",
        )
    text = f"kept {keep.sum():,} of {counted(len(table), 'row')}, where {' and '.join(tests)}."
    history.add("filtered", table.source, text, where=tests, rows=len(table), kept=int(keep.sum()))
    return table.subset(keep)
