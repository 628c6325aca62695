"""Choose the columns that say which region and which time a row belongs to."""

from collections.abc import Sequence

from compat.core.files import FileError
from compat.core.messages import (
    Place,
    listed,
    option,
)
from compat.io.aggregate.repeats import is_constant
from compat.io.inputs import named_columns
from compat.io.layouts import satscan
from compat.io.options import ReadOptions, TimeOptions
from compat.io.study_files import StudyFile
from compat.io.table import roles
from compat.io.table.coded_column import group_codes
from compat.io.table.column_choice import time_names
from compat.io.table.id_columns import (
    TIME,
    is_row_numbering,
    place_columns,
)
from compat.io.table.table import ROW_NAMES, Table
from compat.io.table.times import unit_in


def own_id(file: StudyFile, options: ReadOptions) -> str | None:
    """Return the column of ids that is named for a file, or that its layout fixes."""
    shared = named_columns(options).get("id")
    if "id" not in file.given.named and shared and file.table.matches(shared):
        return shared
    return file.given.named.get(
        "id", file.table.names[0] if file.table.kind in satscan.LAYOUTS else None
    )


def used_columns(file: StudyFile, options: ReadOptions) -> list[int]:
    """Return the columns that have another role, and so cannot hold the ids."""
    names = [*options.stratum_columns, *time_names(file.table, named_columns(options).get("time"))]
    has_cases = file.line_list or "cases" in file.chosen
    names += options.observed_columns if has_cases else ()
    if has_cases and isinstance(options, TimeOptions) and options.case_id not in (None, options.id):
        names.append(str(options.case_id))
    used = [*file.chosen.values(), *(i for name in names for i in file.table.matches(name))]
    if file.line_list and len(file.whole.names) > 1:
        # A column that numbers the cases 1, 2, 3 must not be taken for the regions' ids.
        top = file.whole.subset(slice(50))
        used += [
            i
            for i in range(len(top.names))
            if len(top) > 3
            and is_row_numbering(top.text(i))
            and i not in place_columns(top, top.matches("id"))
        ]
    return used


def first_keyed(files: Sequence[StudyFile], options: ReadOptions) -> tuple[int, str | None]:
    """Return the file whose column of ids is surest, and that column's name if it is known."""
    shared = named_columns(options).get("id")
    if len(files) == 1:
        return 0, own_id(files[0], options) or shared
    if shared and not any(file.table.matches(shared) for file in files):
        raise roles.no_column([file.table for file in files], shared)
    order = sorted(range(len(files)), key=lambda i: files[i].omits_zeros)
    for i in order:
        if name := own_id(files[i], options):
            return i, name
    for i in order:
        table = files[i].table
        if places := place_columns(table, used_columns(files[i], options)):
            return i, table.names[places[0]] if len(places) == 1 else None
    table = files[order[0]].table
    skipped = [*used_columns(files[order[0]], options), *table.headed(TIME)]
    common = [
        name
        for i, name in enumerate(table.names)
        if i not in skipped
        and name != ROW_NAMES
        and all(file.table.matches(name) for file in files)
    ]
    return order[0], common[0] if len(common) == 1 else None


def time_columns(file: StudyFile, key: int, options: ReadOptions) -> list[int]:
    """Return the columns that date the rows of a file, if it has any."""
    table = file.table
    if "time" in file.given.named:
        return list(map(table.find, time_names(table, file.given.named["time"])))
    if not file.has_counts:
        return []
    if table.kind in satscan.LAYOUTS and len(table.names) > 2:
        column = 1 if table.kind == ".pop" else 2
        strata = (i for name in options.stratum_columns for i in table.matches(name))
        if column not in (*file.chosen.values(), *strata):
            return [column]
    names = time_names(table, named_columns(options).get("time"))
    if all(map(table.matches, names)) or file.line_list or "cases" in file.chosen:
        return list(map(table.find, names))
    return _guessed_time_columns(table, key, options)


def _guessed_time_columns(table: Table, key: int, options: ReadOptions) -> list[int]:
    """Return the columns, of those headed like times, that tell a region's dates apart."""
    strata = [i for name in options.stratum_columns for i in table.matches(name)]
    headed = [i for i in table.headed(TIME) if i not in strata]
    varying = [i for i in headed if len(table.columns[i].values) > 1]
    if not varying:
        return []
    # A month, week or day that is only a small number needs its year.
    by_unit = {
        unit: i
        for i in reversed(headed)
        if (unit := unit_in(table.names[i])) == "year"
        or (i in varying and all(own.isdigit() and len(own) < 3 for own in table.labels(i).values))
    }
    combined = [
        [by_unit[unit] for unit in units]
        for units in (
            ("year", "month"),
            ("year", "week"),
            ("year", "quarter"),
            ("year", "month", "day"),
        )
        if by_unit.keys() >= set(units)
    ]
    for columns in (*combined, *([i] for i in varying)):
        dates = group_codes(table.labels(key).codes, *(table.columns[i].codes for i in columns))[0]
        if all(is_constant(table.columns[i].codes, dates) for i in varying):
            return columns
    raise FileError(
        Place(table.source),
        f" has times in {listed('column', (repr(table.names[i]) for i in varying))}. Name those "
        "that date a row, as in ",
        option(time="year"),
        " or ",
        option(time="year,month"),
        ". Rows of one date are added up.",
    )
