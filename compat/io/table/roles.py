"""Decide which file, and which of its columns, gives the cases, the population and the rest."""

from collections.abc import Mapping, Sequence

from compat.core.files import FileError
from compat.core.messages import Message, option, warn_of_input
from compat.io.table.column_choice import COUNTS, USUAL, usual_axes
from compat.io.table.numerals import is_missing
from compat.io.table.table import Table


def assign(
    tables: Sequence[Table],
    own: Sequence[Mapping[str, str]],
    named: Mapping[str, str],
    *,
    count_rows: bool,
    controls: bool,
    strata: Sequence[str],
    polygons: bool,
    needs_population: bool,
) -> list[dict[str, int]]:
    """Return each table's column for each of its roles.

    A column named for one file, in ``own``, comes first; then one ``named`` for any; then one with
    a usual heading. Earlier files win, but a line list only if no other has the column.
    """
    chosen: list[dict[str, int]] = [{} for _ in tables]
    order = [*range(count_rows, len(tables)), *[0] * count_rows]

    def has(role: str) -> bool:
        return any(role in roles for roles in chosen)

    def usual(role: str) -> tuple[int, str] | None:
        headings = ((i, tables[i].first_of(USUAL[role])) for i in order)
        found = [(i, heading) for i, heading in headings if heading]
        # CDC WONDER's monthly tables have a population that is always "Not Applicable".
        filled = (own for own in found if role == "cases" or not _is_empty(tables[own[0]], own[1]))
        return next(filled, None)

    for role in (*COUNTS, "x", "y"):
        if hinted := [i for i in order if role in own[i]]:
            chosen[hinted[0]][role] = tables[hinted[0]].find(own[hinted[0]][role])
        elif role in named:
            having = [i for i in order if tables[i].matches(named[role])]
            if not having:
                raise no_column(tables, named[role])
            # Two of an agency's tables may both call their numbers "value".
            free = [i for i in having if tables[i].find(named[role]) not in chosen[i].values()]
            file = (free or having)[0]
            chosen[file][role] = tables[file].find(named[role])

    controls = controls or has("controls") or any(table.kind == ".ctl" for table in tables)
    if controls and (has("pop") or any(table.kind == ".pop" for table in tables)):
        raise FileError(
            "With controls, the population is cases plus controls. Leave out one of the two."
        )
    if count_rows and has("cases"):
        raise FileError(
            "Each row is counted as one case, so leave out cases or ", option(count_rows=True), "."
        )
    if strata and has("ex"):
        raise FileError("The strata give the expected counts, so leave out ex or strata.")
    for role in (*["cases"] * (not count_rows), "controls" if controls else "pop", "ex"):
        if has(role) or not (found := usual(role)):
            continue
        file, heading = found
        # A column that is only shown beside the results must not stop the analysis.
        is_optional = role in ("pop", "ex") and not needs_population
        if is_optional and (file < count_rows or not _is_sound(tables[file], heading, strata)):
            continue
        if role != "ex" or not (has("pop") or controls or strata):
            chosen[file][role] = tables[file].find(heading)
        elif not strata and tables[file].find(heading) not in chosen[file].values():
            warn_of_input(
                f"Expected counts come from the population. To use the column {heading!r} "
                "instead, give ",
                option(ex=heading),
                ".",
            )
    if not (count_rows or has("cases")):
        raise FileError(
            "Name the column of cases, as in ",
            option(cases="deaths"),
            ", or give ",
            option(count_rows=True),
            " if each row is one case. ",
            contents(tables),
        )
    if controls and not has("controls"):
        raise no_column(tables, "controls")
    if has("x") and not any("x" in roles and "y" in roles for roles in chosen):
        raise FileError("Both coordinates must be columns of one file.")
    mapped = polygons or any(table.shapes is not None for table in tables)
    for i in sorted(order, key=lambda i: tables[i].kind != ".geo"):
        if not has("x") and (tables[i].kind == ".geo" or not mapped):
            chosen[i] |= usual_axes(tables[i])
    return chosen


def _is_sound(table: Table, heading: str, strata: Sequence[str]) -> bool:
    try:
        numbers = table.numbers(table.find(heading), counts=True)
    except FileError:
        return False
    return bool((numbers >= 0).all()) and all(map(table.matches, strata))


def _is_empty(table: Table, heading: str) -> bool:
    return all(map(is_missing, table.columns[table.find(heading)].values))


def contents(tables: Sequence[Table]) -> Message:
    """Return the sentences that list each table's columns."""
    if len(tables) == 1:
        return tables[0].contents()
    parts = [part for table in tables for part in (" ", f"{table.source}: ", table.contents())]
    return Message(*parts[1:])


def no_column(tables: Sequence[Table], name: str) -> FileError:
    """Return the error for a column that none of the tables has."""
    if len(tables) == 1:
        return tables[0].lacks(name)
    return FileError(f"None of the files has a column {name!r}. ", contents(tables))
