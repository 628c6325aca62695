"""Bring one file to its regions, by summing its rows if it has several for a region."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compat.core.files import FileError
from compat.core.messages import (
    Message,
    Place,
    counted,
    option,
    warn_of_input,
)
from compat.io.aggregate.key_columns import time_columns, used_columns
from compat.io.aggregate.parts import Part, row_part
from compat.io.aggregate.repeats import is_constant, is_constant_in
from compat.io.aggregate.summing import Summing
from compat.io.clean.where import labels_meeting
from compat.io.inputs import named_columns
from compat.io.layouts import satscan
from compat.io.options import ReadOptions, TimeOptions
from compat.io.study_files import StudyFile
from compat.io.table.column_choice import COUNTS
from compat.io.table.history import History
from compat.io.table.id_columns import BY_ROW, grouping_column
from compat.io.table.numerals import is_missing
from compat.io.table.tally import Tally
from compat.io.table.times import Times


def aggregate_file(
    file: StudyFile,
    id_name: str | None,
    options: ReadOptions,
    history: History,
    several: bool,
    spare_id: int | None = None,
) -> Part:
    """Return the regions of a file. ``several`` says whether it is to be joined to others.

    ``spare_id`` is the column of ids if none is named and the headings show none.
    """
    table = file.table
    asked = options.sum or options.stratum_columns or isinstance(options, TimeOptions)
    summed = asked or file.omits_zeros or table.kind == ".pop"
    with file.given.advising():
        if summed:
            _check_strata(file, options)
            used = used_columns(file, options)
            key = table.find(id_name) if id_name else grouping_column(table, used, spare_id)
            time = time_columns(file, key, options)
            if not len(table):
                return _empty_part(file, key, time, options)
            part = Summing(_with_one_point(file, key, options), key, time, options, history).part()
        else:
            part = row_part(table, file.chosen, id_name, options, history, several, spare_id)
    if file.line_list and ("pop" in part.tallies or "ex" in part.tallies) and not several:
        warn_of_input(
            Place(table.source),
            " has only the regions that have cases, so the population of the others is missing. "
            "If there are others, join a table of all regions' populations.",
        )
    only_cases = bool(part.tallies) and part.tallies.keys() <= {"cases", "controls"}
    return replace(
        part,
        omits_zeros=part.omits_zeros or (options.absent_as_zero and only_cases),
        left_out=part.left_out + _filtered_regions(file, part),
    )


def _empty_part(file: StudyFile, key: int, time: Sequence[int], options: ReadOptions) -> Part:
    """Return the part of a file of cases that has no rows."""
    table, none = file.table, np.zeros(0, np.int32)
    times = Times.of(table, time)
    levels: list[tuple[str, ...]] = [] if options.stratum_columns else [()]
    cases = Tally(table.source, none, np.zeros(0), none, none, levels, times.cells, times.heading)
    headings = {role: table.names[i] for role, i in file.chosen.items() if role == "cases"}
    return Part(
        table, [], table.names[key], {"cases": cases}, headings, none, 0, table.source, True
    )


def _with_one_point(file: StudyFile, key: int, options: ReadOptions) -> StudyFile:
    """Fill in a region's blank coordinates from its other rows. Drop guessed ones that differ."""
    table = file.table
    region = table.labels(key).codes
    axes = [file.chosen[axis] for axis in "xy" if axis in file.chosen]
    if all(is_constant_in(table, column, key, region) for column in axes):
        return file
    columns = list(table.columns)
    for column in axes:
        cells = columns[column]
        filled = np.flatnonzero(~cells.where(is_missing))
        source = np.arange(len(table))
        known = np.full(int(region.max()) + 1, -1)
        known[region[filled]] = filled
        blank = np.setdiff1d(source, filled, assume_unique=True)
        source[blank] = np.where(known[region[blank]] < 0, blank, known[region[blank]])
        columns[column] = cells.take(source)
    table = replace(table, columns=columns)
    if has_guessed_points(file, options) and not all(
        is_constant_in(table, column, key, region) for column in axes
    ):
        warn_of_unused_points(file, "that differ within a region")
        return replace(file, chosen={role: i for role, i in file.chosen.items() if role in COUNTS})
    return replace(file, table=table)


def has_guessed_points(file: StudyFile, options: ReadOptions) -> bool:
    """Return whether a file of counts gives the coordinates only because of their headings."""
    named = "x" in named_columns(options) or "x" in file.given.named
    return "x" in file.chosen and file.has_counts and not named


def warn_of_unused_points(file: StudyFile, why: str) -> None:
    """Warn that the coordinates in a file of counts are not used."""
    warn_of_input(
        Place(file.table.source),
        f" has coordinates {why}, so they are not used. For a method that needs them, join a "
        "table of all regions' points.",
        Message(" To put each case at its own point, give ", option(id=BY_ROW), ".")
        if file.line_list
        else "",
    )


def _check_strata(file: StudyFile, options: ReadOptions) -> None:
    table = file.table
    for name in options.stratum_columns if file.has_counts else ():
        if not table.matches(name):
            raise FileError(
                Place(table.source),
                f" has no column {name!r}. The cases and the population must both be given by "
                "stratum, under the same headings. ",
                table.contents(),
            )
    covariates = [table.names[i] for i in table.headed(satscan.COVARIATE)]
    if table.kind == ".cas" and covariates and not options.stratum_columns:
        warn_of_input(
            Place(table.source),
            f" has {counted(len(covariates), 'covariate')}, which the expected counts ignore. To "
            "adjust for them, name each, as in ",
            option(strata=",".join(covariates)),
            ".",
        )


def _filtered_regions(file: StudyFile, part: Part) -> list[str]:
    """Return the regions that a condition left out as a whole, such as one on their state.

    The join then drops them from the other files too. In a line list, only a condition on the id
    counts: any other column may describe the case, so a region that fails it just has no cases.
    """
    if not file.where or part.id_name is None:
        return []
    whole = file.whole
    key = whole.find(part.id_name)
    ids = whole.labels(key)
    gone = np.zeros(len(ids.values), dtype=bool)
    for test in file.where:
        column = whole.find(test.column)
        labels = whole.labels(column)
        if column == key or (not file.omits_zeros and is_constant(labels.codes, ids.codes)):
            gone[ids.codes[~labels_meeting(labels.values, test)[0][labels.codes]]] = True
    return [ids.values[i] for i in np.flatnonzero(gone).tolist()]
