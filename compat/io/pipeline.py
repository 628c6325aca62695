"""Take a study's files through the reader's stages: read, filter, clean, sum and join."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compat.core.files import FileError
from compat.core.messages import InputWarning, counted, listed, warn
from compat.io.aggregate.parts import Part, Rules, row_part
from compat.io.aggregate.repeats import is_constant
from compat.io.aggregate.summing import Summing
from compat.io.clean.where import Condition, labels_meeting, rows_meeting
from compat.io.inputs import Input
from compat.io.join.matching import join_parts, key_column
from compat.io.layouts import satscan
from compat.io.opening import open_table
from compat.io.table import roles
from compat.io.table.coded_column import group_codes
from compat.io.table.column_choice import COUNTS, names_in
from compat.io.table.history import History
from compat.io.table.id_columns import TIME, grouping_column, is_row_numbering, place_columns
from compat.io.table.id_spellings import positions_in, split_id
from compat.io.table.table import ROW_NAMES, Table


@dataclass(frozen=True)
class Request:
    """What to take from the files, whichever of them has it."""

    named: Mapping[str, str]
    """The column for a role, or for ``id`` or ``time``."""
    where: Sequence[Condition]
    sum: bool
    count_rows: bool
    controls: bool
    polygons: bool
    longlat: bool | None


@dataclass(frozen=True)
class _File:
    given: Input
    whole: Table
    table: Table
    """The rows that meet the conditions."""
    where: Sequence[Condition]
    chosen: dict[str, int]
    line_list: bool

    @property
    def omits_zeros(self) -> bool:
        return self.line_list or self.table.kind in (".cas", ".ctl")

    @property
    def has_counts(self) -> bool:
        return self.line_list or any(role in self.chosen for role in COUNTS)


def read_and_join(
    inputs: Sequence[Input], request: Request, rules: Rules, history: History
) -> Part:
    """Return the regions of all of the files as one part."""
    tables = [_open(given, inputs[0], request, rules) for given in inputs]
    chosen = roles.assign(
        tables,
        [given.named for given in inputs],
        request.named,
        count_rows=request.count_rows,
        controls=request.controls,
        strata=bool(rules.strata),
        polygons=request.polygons,
    )
    for name in (*(test.column for test in request.where), *rules.strata):
        if not any(table.matches(name) for table in tables):
            raise roles.no_column(tables, name)
    files = []
    for position, (given, table) in enumerate(zip(inputs, tables, strict=True)):
        where = _conditions(given, table, request.where, tables)
        with given.advising():
            kept = _filter(table, where, history)
        line_list = request.count_rows and position == 0
        files.append(_File(given, table, kept, where, chosen[position], line_list))

    # One file's ids are settled first. In each other file, the column most like them holds its ids.
    first, id_name = _first_keyed(files, request, rules)
    parts = {first: _part(files[first], id_name, request, rules, history, len(files) > 1)}
    for position, file in enumerate(files):
        if position != first:
            if parts[first].id_name is None:
                raise FileError(
                    "Files are joined by their regions' ids. Name that column of "
                    f"{files[first].table.source} as id. {files[first].table.contents()}"
                )
            with file.given.advising():
                id_name = (
                    _own_id(file, request)
                    or file.table.names[
                        key_column(parts[first], file.table, _used(file, request, rules), "id")
                    ]
                )
            parts[position] = _part(file, id_name, request, rules, history, True)

    study = parts[0]
    if (
        request.count_rows
        and _guessed_points(files[0], request)
        and "x" in study.tallies
        and any(len(other.ids) > len(study.ids) for other in parts.values())
    ):
        _warn_of_unused_points(files[0], "only for the regions that have cases")
        counts = {role: own for role, own in study.tallies.items() if role in COUNTS}
        headings = {role: own for role, own in study.headings.items() if role in COUNTS}
        study = replace(study, tallies=counts, headings=headings, omits_zeros=len(counts) == 1)
    for position, file in enumerate(files[1:], start=1):
        other = _within_line_list(parts[position], files[0], parts[0], file)
        _record_join(study, other, history)
        with file.given.advising():
            study = join_parts(study, other, rules, history)
    for part in parts.values():
        if part.omits_zeros and part.table.shapes is not None and len(files) > 1:
            study = _without_partial_map(study, part, request)
    return study


def _without_partial_map(study: Part, cases: Part, request: Request) -> Part:
    """Refuse a map of only the regions with cases, or set it aside if the rest are located."""
    if study.table.shapes is None:
        return study
    shapeless = ~study.table.shapes.astype(bool) & (positions_in(cases.ids, study.ids) < 0)
    if not shapeless.any():
        return study
    if "x" in study.tallies or request.polygons:
        return replace(study, table=replace(study.table, shapes=None))
    regions = listed("region", (repr(study.ids[i]) for i in np.flatnonzero(shapeless).tolist()))
    raise FileError(
        f"{cases.ids_source} has no geometry for the {regions}, which it omits for having no "
        'cases. Give a map of all regions, as in polygons="map.gpkg", or name a joined file\'s '
        'columns of coordinates, as in coords="x,y".'
    )


def _open(given: Input, main: Input, request: Request, rules: Rules) -> Table:
    covariates = main.layout.columns[3:] if satscan.ending(main.path) else ()
    layout = replace(given.layout, covariates=covariates or rules.strata, longlat=request.longlat)
    tests = [*request.where, *given.where]
    wanted = [*{**request.named, **given.named}.values(), *rules.strata, *(t.column for t in tests)]
    with given.advising():
        return open_table(given.path, layout, list(dict.fromkeys(wanted)), reworded=given.reworded)


def _conditions(
    given: Input, table: Table, shared: Sequence[Condition], tables: Sequence[Table]
) -> list[Condition]:
    """Return a file's own conditions, and the shared ones on its other columns."""
    exempt = [column for test in given.where for column in table.matches(test.column)]
    if table.kind == ".pop" and any(other.kind == ".cas" for other in tables):
        exempt += table.matches("time")  # Its censuses serve any years.
    fitting = (test for test in shared if set(table.matches(test.column)) - set(exempt))
    return [*fitting, *given.where]


def _filter(table: Table, where: Sequence[Condition], history: History) -> Table:
    if not where:
        return table
    keep = np.all([rows_meeting(table, test) for test in where], axis=0)
    tests = list(map(str, where))
    if not keep.any():
        raise FileError(
            f"{table.source}: no row meets all of {', '.join(map(repr, tests))}. To keep any of "
            'several values, list them in one condition, as in where="year=2019,2020".'
        )
    text = f"kept {keep.sum():,} of {counted(len(table), 'row')}, where {' and '.join(tests)}."
    history.add("filtered", table.source, text, where=tests, rows=len(table), kept=int(keep.sum()))
    return table.subset(keep)


def _own_id(file: _File, request: Request) -> str | None:
    """Return the column of ids that is named for a file, or that its layout fixes."""
    shared = request.named.get("id")
    if "id" not in file.given.named and shared and file.table.matches(shared):
        return shared
    return file.given.named.get(
        "id", file.table.names[0] if file.table.kind in satscan.LAYOUTS else None
    )


def _used(file: _File, request: Request, rules: Rules) -> list[int]:
    names = [*rules.strata, *_time_names(file.table, request.named.get("time"))]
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


def _first_keyed(files: Sequence[_File], request: Request, rules: Rules) -> tuple[int, str | None]:
    """Return the file whose column of ids is surest, and that column's name if it is known."""
    shared = request.named.get("id")
    if len(files) == 1:
        return 0, _own_id(files[0], request) or shared
    if shared and not any(file.table.matches(shared) for file in files):
        raise roles.no_column([file.table for file in files], shared)
    order = sorted(range(len(files)), key=lambda i: files[i].omits_zeros)
    for i in order:
        if name := _own_id(files[i], request):
            return i, name
    for i in order:
        table = files[i].table
        if places := place_columns(table, _used(files[i], request, rules)):
            return i, table.names[places[0]] if len(places) == 1 else None
    table = files[order[0]].table
    skipped = [*_used(files[order[0]], request, rules), *table.headed(TIME)]
    common = [
        name
        for i, name in enumerate(table.names)
        if i not in skipped
        and name != ROW_NAMES
        and all(file.table.matches(name) for file in files)
    ]
    return order[0], common[0] if len(common) == 1 else None


def _part(
    file: _File,
    id_name: str | None,
    request: Request,
    rules: Rules,
    history: History,
    several: bool,
) -> Part:
    table = file.table
    summed = request.sum or file.omits_zeros or table.kind == ".pop"
    with file.given.advising():
        if summed:
            _check_strata(file, rules)
            used = _used(file, request, rules)
            key = table.find(id_name) if id_name else grouping_column(table, used)
            time = _time_columns(file, key, request, rules)
            chosen = file.chosen
            if _guessed_points(file, request) and not all(
                is_constant(table.columns[chosen[axis]].codes, table.labels(key).codes)
                for axis in "xy"
            ):
                _warn_of_unused_points(file, "that differ within a region")
                chosen = {role: column for role, column in chosen.items() if role in COUNTS}
            part = Summing(table, chosen, key, time, file.line_list, rules, history).part()
        else:
            part = row_part(table, file.chosen, id_name, rules, history, several)
    if file.line_list and ("pop" in part.tallies or "ex" in part.tallies) and not several:
        warn(
            f"{table.source} has only the regions that have cases, so the population of the others "
            "is missing. If there are others, join a table of all regions' populations.",
            InputWarning,
        )
    only_cases = "cases" in part.tallies and part.tallies.keys() <= {"cases", "controls"}
    return replace(
        part,
        omits_zeros=part.omits_zeros or (rules.absent_as_zero and only_cases),
        left_out=part.left_out + _filtered_regions(file, part),
    )


def _guessed_points(file: _File, request: Request) -> bool:
    """Return whether a file of counts gives the coordinates only because of their headings."""
    named = "x" in request.named or "x" in file.given.named
    return "x" in file.chosen and file.has_counts and not named


def _warn_of_unused_points(file: _File, why: str) -> None:
    warn(
        f"{file.table.source} has coordinates {why}, so they are not used. For a method that "
        "needs them, join a table of all regions' points.",
        InputWarning,
    )


def _check_strata(file: _File, rules: Rules) -> None:
    table = file.table
    for name in rules.strata if file.has_counts else ():
        if not table.matches(name):
            raise FileError(
                f"{table.source} has no column {name!r}. The cases and the population must both be "
                f"given by stratum, under the same headings. {table.contents()}"
            )
    covariates = [table.names[i] for i in table.headed(satscan.COVARIATE)]
    if table.kind == ".cas" and covariates and not rules.strata:
        warn(
            f"{table.source} has {counted(len(covariates), 'covariate')}, which the expected "
            f'counts ignore. To adjust for them, name each, as in strata="{",".join(covariates)}".',
            InputWarning,
        )


def _time_columns(file: _File, key: int, request: Request, rules: Rules) -> list[int]:
    table = file.table
    if "time" in file.given.named:
        return list(map(table.find, _time_names(table, file.given.named["time"])))
    if not file.has_counts:
        return []
    if table.kind in satscan.LAYOUTS and len(table.names) > 2:
        column = 1 if table.kind == ".pop" else 2
        if column not in _used(file, replace(request, named={}), rules):
            return [column]
    names = _time_names(table, request.named.get("time"))
    if all(map(table.matches, names)) or file.line_list or "cases" in file.chosen:
        return list(map(table.find, names))
    return _guessed_time_columns(table, key, rules)


def _guessed_time_columns(table: Table, key: int, rules: Rules) -> list[int]:
    """Return the columns, of those headed like times, that tell a region's dates apart."""
    from compat.io.aggregate.persontime import unit_in

    strata = [i for name in rules.strata for i in table.matches(name)]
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
        for units in (("year", "month"), ("year", "week"), ("year", "month", "day"))
        if by_unit.keys() >= set(units)
    ]
    for columns in (*combined, *([i] for i in varying)):
        dates = group_codes(table.labels(key).codes, *(table.columns[i].codes for i in columns))[0]
        if all(is_constant(table.columns[i].codes, dates) for i in varying):
            return columns
    raise FileError(
        f"{table.source} has times in {listed('column', (repr(table.names[i]) for i in varying))}. "
        'Name those that date a row, as in time="year" or time="year,month". Rows of one date are '
        "added up."
    )


def _time_names(table: Table, time: str | None) -> Sequence[str]:
    return [time] if time in table.names else names_in("time", time)


def _filtered_regions(file: _File, part: Part) -> list[str]:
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


def _within_line_list(other: Part, main: _File, cases: Part, file: _File) -> Part:
    """Keep a filter on a line list's places from turning the places outside into empty ones."""
    if not (main.omits_zeros or cases.omits_zeros) or file.omits_zeros or cases.id_name is None:
        return other
    whole = main.whole
    key = whole.find(cases.id_name)
    places = [*place_columns(file.whole), *file.whole.matches(other.id_name or "")]
    narrowed = any(file.whole.find(test.column) in places for test in file.where)
    for test in main.where:
        column = whole.find(test.column)
        if column == key:
            other = other.without(
                ~labels_meeting(other.ids, test)[0] & ~np.isin(other.ids, cases.ids)
            )
        elif column in place_columns(whole) and not narrowed:
            way_out = f"{file.given.joined_as}#where={other.id_name}={_state_pattern(other, cases)}"
            warn(
                f"{str(test)!r} filters the cases, but {other.ids_source} has no column "
                f"{test.column!r}, so its other regions count as having none. Filter it too, as in "
                f'join="{way_out}".',
                InputWarning,
            )
    return other


def _state_pattern(other: Part, cases: Part) -> str:
    """Return a pattern for the ids of ``other`` that begin as that of a region with cases does."""
    rows = positions_in(other.ids, cases.ids)
    code = split_id(other.ids[max(rows.max(), 0)])[0]
    lost_zero = code.isdigit() and len(code) == 4 and any(len(own) == 5 for own in other.ids)
    return f"{code[0]}???" if lost_zero else f"{code[:2]}*"


def _record_join(study: Part, other: Part, history: History) -> None:
    taken = list(other.headings.values()) + ["the geometry"] * (other.table.shapes is not None)
    gives = (
        f", for {listed('column', map(repr, other.headings.values()))}" if other.headings else ""
    )
    text = f"joined to {study.table.source}, its {other.id_name!r} to {study.id_name!r}{gives}."
    history.add(
        "joined", other.ids_source, text, id=other.id_name, to=study.id_name, columns=other.headings
    )
    shadowed = [role for role, name in study.headings.items() if other.table.matches(name)]
    if not taken and shadowed:
        role = "coords" if shadowed[0] in "xy" else shadowed[0]
        names = ",".join(
            study.headings[own] for own in (shadowed[:2] if role == "coords" else [role])
        )
        warn(
            f"Nothing was taken from {other.ids_source}, since an earlier file has {names!r} "
            f'too. To prefer this one, add "#{role}={names}" to its name.',
            InputWarning,
        )
