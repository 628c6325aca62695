"""Recognise each file's layout, and bring it to a long table with a column of ids."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from compat.core.files import FileError
from compat.core.messages import Place, counted, listed, option
from compat.io.clean.where import conditions
from compat.io.inputs import Input, is_file_name, named_columns
from compat.io.layouts import points
from compat.io.layouts.date_columns import (
    Series,
    dated_series,
    heading_of_times,
    holds_dates,
    stack_dates,
)
from compat.io.layouts.region_columns import count_groups, region_columns
from compat.io.layouts.split_ids import with_joined_id
from compat.io.layouts.stacking import stack_columns
from compat.io.options import ReadOptions, TimeOptions
from compat.io.table.column_choice import USUAL, time_names
from compat.io.table.history import History
from compat.io.table.id_columns import BY_ROW, TIME, place_columns
from compat.io.table.table import Table, fold_name
from compat.io.table.times import unit_in

_Options = TypeVar("_Options", bound=ReadOptions)


def reshape(
    inputs: Sequence[Input], tables: Sequence[Table], options: _Options, history: History
) -> tuple[list[Input], list[Table], _Options]:
    """Return the files as long tables, and the options with the names of any new columns."""
    inputs, tables = list(inputs), list(tables)
    if not options.count_rows and not tables[0].kind.startswith("."):
        tables[0], options = _lengthen_cases(tables, options, history)
    if isinstance(options, TimeOptions):
        if options.time is None and not tables[0].kind.startswith("."):
            raise FileError(
                "Name the column of dates, as in ",
                option(time=_guess_time(tables[0]) or "onset"),
                ".",
            )
        for i in range(1, len(tables)):
            tables[i] = _lengthen_population(inputs[i], tables[i], tables, options, history)
    for i, given in enumerate(inputs):
        others = tables[:i] + tables[i + 1 :]
        tables[i] = with_joined_id(tables[i], given.named.get("id", options.id), others)
    if is_file_name(options.controls):
        inputs, tables, options = _place_controls(inputs, tables, options)
    tables[0], options = _number_points(tables[0], len(tables) > 1, options, history)
    return inputs, tables, options


def _guess_time(table: Table) -> str | None:
    """Return the column, or the year and the column of its parts, that seems to date the rows."""
    headed = [table.names[i] for i in table.headed(TIME)]
    units = list(map(unit_in, headed))
    if len(headed) == 2 and units[0] == "year" and units[1] in ("month", "week", "quarter"):
        return ",".join(headed)
    dated = (name for i, name in enumerate(table.names[:3]) if holds_dates(table, i))
    return headed[0] if len(headed) == 1 else next(dated, next(iter(headed), None))


def _has_role(table: Table, role: str, options: ReadOptions) -> bool:
    named = named_columns(options).get(role)
    return bool(table.matches(named) if named else table.first_of(USUAL[role]))


def _lengthen_cases(
    tables: Sequence[Table], options: _Options, history: History
) -> tuple[Table, _Options]:
    """Return the main file as a long table, if it has a column for each date or for each region."""
    table, is_timed = tables[0], isinstance(options, TimeOptions)
    if not is_timed and not (options.sum or options.strata):
        return table, options
    time = options.time if isinstance(options, TimeOptions) else None
    has_cases = any(
        _has_role(own, "cases", options) for own in (tables[:1] if is_timed else tables)
    )
    if not has_cases and (stacked := _stack_regions(tables, time, options, history)):
        table, time = stacked
    elif time is None or not all(map(table.matches, time_names(table, time))):
        if is_timed or not has_cases:
            table = _stack_dates(table, time, options, history)
        time = table.stacked[-1][0] if table.stacked else time
    return table, replace(options, time=time) if isinstance(options, TimeOptions) else options


def _stack_regions(
    tables: Sequence[Table], time: str | None, options: ReadOptions, history: History
) -> tuple[Table, str] | None:
    """Return the long form of a table with a column for each region, and its column of times."""
    table = tables[0]
    time = time or _guess_time(table)
    names = time_names(table, time)
    if not time or not all(map(table.matches, names)) or table.matches(options.id or ""):
        return None
    named = [*options.stratum_columns, *(test.column for test in conditions(options.where))]
    used = [i for name in named for i in table.matches(name)]
    columns = region_columns(table, list(map(table.find, names)), used)
    if len(columns) < (2 if len(tables) > 1 or options.polygons else 3):
        return None
    found = count_groups(table, columns)
    regions = found[_choose_cases(table, found, list(found), "region", options)]
    text = f"took {counted(len(regions), 'column')} of numbers for regions."
    history.add("assumed", table.source, text, regions=len(regions))
    counts = {options.cases or "cases": list(regions.values())}
    return stack_columns(table, options.id or "region", list(regions), counts, columns), time


def _stack_dates(table: Table, time: str | None, options: ReadOptions, history: History) -> Table:
    """Return the long form of a table of cases with a column for each date, or else the table."""
    found = dated_series(table)
    if not found:
        return table
    chosen = {role: _series_for(role, found, options) for role in USUAL}
    free = [words for words in found if words not in chosen.values()]
    words = _choose_cases(table, found, free, "date", options)
    dates, named, time = found[words], named_columns(options), time or heading_of_times(words)
    series = {named.get("cases", "cases"): dates}
    for role, other in chosen.items():
        if other is not None and role != "cases":
            if absent := [date for date in dates if date not in found[other]]:
                raise FileError(
                    Place(table.source),
                    f" has no {other!r} for the {listed('date', absent)}. Add those columns.",
                )
            series[named.get(role, role)] = found[other]
    _record_dates(table, dates, history)
    return stack_dates(table, time, series)


def _choose_cases(
    table: Table, found: dict[str, Series], free: list[str], noun: str, options: ReadOptions
) -> str:
    """Return the words that head the columns of cases. ``free`` are those with no other role."""
    if (words := _series_for("cases", found, options)) is not None:
        return words
    if free == [""] or (len(free) == 1 and not options.cases):
        return free[0]
    raise FileError(
        Place(table.source),
        f" has a column for each {noun} of the {listed('count', map(repr, found))}. Name the "
        "cases, as in ",
        option(cases=(free or list(found))[0]),
        ".",
    )


def _series_for(role: str, found: dict[str, Series], options: ReadOptions) -> str | None:
    """Return the words that head the dated columns of a role, if there are any."""
    named = named_columns(options).get(role)
    wanted = [fold_name(named)] if named else USUAL[role]
    return next((words for words in found if fold_name(words) in wanted), None)


def _lengthen_population(
    given: Input, table: Table, tables: Sequence[Table], options: TimeOptions, history: History
) -> Table:
    """Return a joined file as a long table, if it has a column of populations for each date."""
    name = given.named.get("pop")
    if table.kind or (
        table.matches(name) if name else any(_has_role(own, "pop", options) for own in tables)
    ):
        return table
    found, name = dated_series(table), name or options.pop
    words = _series_for("pop", found, replace(options, pop=name))
    is_bare = list(found) == [""] and (name or not points.axes_of(table, named_columns(options)))
    if (words is None and not is_bare) or not (name or options.needs_population):
        return table
    _record_dates(table, found[words or ""], history)
    time = options.time if options.time and "," not in options.time else "time"
    return stack_dates(table, given.named.get("time", time), {name or "pop": found[words or ""]})


def _record_dates(table: Table, dates: Series, history: History) -> None:
    first, *_, last = (table.names[column] for column in dates.values())
    text = f"took its {len(dates):,} columns from {first!r} to {last!r} for dates."
    history.add("assumed", table.source, text, dates=len(dates))


def _place_controls(
    inputs: list[Input], tables: list[Table], options: _Options
) -> tuple[list[Input], list[Table], _Options]:
    """Count the rows of a line list of controls, and put controls at their own points."""
    i = next((i for i, own in enumerate(inputs) if own.joined_as == str(options.controls)), 0)
    if not i or tables[i].kind:
        return inputs, tables, options
    named = named_columns(options) | dict(inputs[i].named)
    if points.are_at_own_points(tables[0], tables[i], named):
        stacked = points.stack_points(tables[0], tables[i], named, options.count_rows)
        options = replace(options, id=BY_ROW, cases="cases", controls="controls", count_rows=False)
        return inputs[:i] + inputs[i + 1 :], [stacked, *tables[1:i], *tables[i + 1 :]], options
    if options.count_rows and not ("controls" in named or tables[i].first_of(USUAL["controls"])):
        tables[i] = points.as_controls(tables[i])
    return inputs, tables, options


def _number_points(
    table: Table, is_joined: bool, options: _Options, history: History
) -> tuple[Table, _Options]:
    """Give ids to a file that is to be summed, if it has points in place of regions."""
    is_summed = (
        options.count_rows or options.sum or options.strata or isinstance(options, TimeOptions)
    )
    if not is_summed or table.matches(BY_ROW) or options.id not in (None, BY_ROW):
        return table, options
    axes = points.axes_of(table, named_columns(options))
    if options.id is None:
        has_points = bool(axes) or (options.count_rows and table.shapes is not None)
        if not has_points or is_joined or options.polygons or place_columns(table) or table.kind:
            return table, options
    by_row = options.count_rows or not axes
    if not by_row and options.id is None and (name := points.name_of_points(table, axes)):
        return table, replace(options, id=name)
    table = points.with_row_numbers(table) if by_row else points.with_point_ids(table, axes)
    text = f"took each {'row' if by_row else 'point'} for a region of its own."
    history.add("assumed", table.source, text)
    return table, replace(options, id=BY_ROW)
