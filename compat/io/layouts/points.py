"""Cases, and perhaps controls, at points of their own, with no ids of regions."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from compat.io.table.coded_column import Column, merge_equal, tuple_column
from compat.io.table.column_choice import USUAL, usual_axes
from compat.io.table.id_columns import BY_ROW, TIME, place_columns
from compat.io.table.table import LINE_LIST, Table


def axes_of(table: Table, named: Mapping[str, str]) -> list[int]:
    """Return a table's two columns of coordinates, or none."""
    if "x" in named and all(table.matches(named[axis]) for axis in "xy"):
        return [table.find(named[axis]) for axis in "xy"]
    return list(usual_axes(table).values())


def with_row_numbers(table: Table) -> Table:
    """Return the table with each row as a region of its own."""
    numbers = list(map(str, range(1, len(table) + 1)))
    return table.with_column(BY_ROW, Column.from_ordered_codes(numbers, np.arange(len(table))))


def name_of_points(table: Table, axes: list[int]) -> str | None:
    """Return the heading of a column of text that has one value for each point, if there is one."""
    points = tuple_column([table.labels(column) for column in axes], len(table))
    for column, cells in enumerate(table.columns):
        is_text = len(cells.values) == len(points.values) > 1 and not table.is_numeric(column)
        if (
            is_text
            and column not in table.headed(TIME)
            and np.array_equal(cells.codes, points.codes)
        ):
            return table.names[column]
    return None


def with_point_ids(table: Table, axes: list[int]) -> Table:
    """Return a table of counts with each distinct point as a region, numbered from 1."""
    points = tuple_column([table.labels(column) for column in axes], len(table))
    numbers = list(map(str, range(1, len(points.values) + 1)))
    return table.with_column(BY_ROW, Column.from_ordered_codes(numbers, points.codes))


def as_controls(table: Table) -> Table:
    """Return a line list of controls with a column that counts each row as one."""
    return replace(table.with_column("controls", _constant(1, table)), kind=LINE_LIST)


def are_at_own_points(cases: Table, controls: Table, named: Mapping[str, str]) -> bool:
    """Return whether both tables give points, and no id stands for the same point in both."""

    def located_ids(table: Table) -> set[tuple[object, ...]]:
        places = table.matches(named.get("id", "")) or place_columns(table)
        axes = [table.numbers(column).tolist() for column in axes_of(table, named)]
        return {own for column in places for own in zip(table.text(column), *axes, strict=True)}

    if not (axes_of(cases, named) and axes_of(controls, named)):
        return False
    return not located_ids(cases) & located_ids(controls)


def stack_points(cases: Table, controls: Table, named: Mapping[str, str], line_list: bool) -> Table:
    """Return the rows of the cases above those of the controls, each row a region of its own."""

    def counts(table: Table, role: str, are_ones: bool) -> Column:
        heading = named[role] if role in named else table.first_of(USUAL[role])
        return (
            _constant(1, table) if are_ones or not heading else table.columns[table.find(heading)]
        )

    def stack(top: Column, bottom: Column) -> Column:
        codes = np.append(top.codes, bottom.codes + len(top.values))
        return Column.from_ordered_codes(*merge_equal([*top.values, *bottom.values], codes))

    shared = dict(zip(axes_of(cases, named), axes_of(controls, named), strict=True))
    shared |= {
        i: controls.find(name)
        for i, name in enumerate(cases.names)
        if i not in shared and len(controls.matches(name)) == 1
    }
    ids = [f"case {i + 1}" for i in range(len(cases))]
    ids += [f"control {i + 1}" for i in range(len(controls))]
    columns = {
        cases.names[i]: stack(cases.columns[i], controls.columns[j]) for i, j in shared.items()
    }
    columns |= {
        BY_ROW: Column.of(ids),
        "cases": stack(counts(cases, "cases", line_list), _constant(0, controls)),
        "controls": stack(_constant(0, cases), counts(controls, "controls", False)),
    }
    source, rows = f"{cases.source} and {controls.source}", np.append(cases.rows, controls.rows)
    return Table(source, list(columns), list(columns.values()), rows, decimal=cases.decimal)


def _constant(value: int, table: Table) -> Column:
    return Column.from_codes([value], np.zeros(len(table), np.int32))
