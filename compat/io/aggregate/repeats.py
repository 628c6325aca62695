"""Keep a sum over a region's rows from counting people or cases twice, or from missing some."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import permutations

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.messages import Place, as_option, listed, option, warn_of_input
from compat.io.table.coded_column import Column, encode_keys, group_codes, has_repeats
from compat.io.table.history import History
from compat.io.table.id_columns import TIME
from compat.io.table.spans import span_of
from compat.io.table.table import Table
from compat.io.table.tally import Tally

_SAMPLE_ROWS = 20_000
_MOST_LEVELS = 300
_WIDER_PLACE = re.compile(r"(state|province|country|uf)(code|name|abbr\w*)?")


def is_constant(codes: Ints | Floats, group: Ints) -> bool:
    """Return whether each group's rows all have the same value."""
    last = np.zeros(int(group.max(initial=0)) + 1, codes.dtype)
    last[group] = codes
    return bool((last[group] == codes).all())


def is_constant_in(table: Table, column: int, key: int, region: Ints) -> bool:
    """Return whether a column has one value in each region. ``key`` is the column of ids."""
    run = math.gcd(table.columns[column].run, table.columns[key].run)
    cells = table.columns[column]
    return is_constant(
        (cells.take(slice(None, None, run)) if run > 1 else cells).codes, region[::run]
    )


def sample_rows(group: Ints) -> Ints:
    """Return all rows of a short table, or those of the first groups in a long one."""
    groups = max(3, (int(group.max()) + 1) * _SAMPLE_ROWS // len(group))
    return np.flatnonzero(group < groups)[: 10 * _SAMPLE_ROWS]


def varying_columns(
    table: Table, key: int, region: Ints, used: Collection[int]
) -> tuple[list[int], list[int]]:
    """Return the columns that vary within a region, and those of them that have few values."""
    rows = sample_rows(region)
    varying, dimensions = [], []
    for column, cells in enumerate(table.columns):
        if column in (key, *used):
            continue
        sample = cells.take(rows)
        if not is_constant(sample.codes, region[rows]) or not is_constant_in(
            table, column, key, region
        ):
            varying.append(column)
            dimensions += [column] * (len(sample.values) <= _MOST_LEVELS)
    return varying, dimensions


def warn_of_double_counts(table: Table, key: int, dimensions: Sequence[int]) -> None:
    """Warn of categories that contain others, and of places that only share a name."""
    for column in dimensions:
        labels = table.labels(column).values
        if column in table.headed(_WIDER_PLACE) and not re.search(r"\d", table.labels(key)[0]):
            warn_of_input(
                Place(table.source),
                f": rows with the same {table.names[key]!r} were added up, although their "
                f"{table.names[column]!r} differs. Name a column of codes ",
                as_option("id"),
                ", or choose, as in ",
                option(where=f"{table.names[column]}={labels[0]}"),
                ".",
            )
        if len(labels) > _MOST_LEVELS or all(map(str.isdigit, labels)):
            continue
        # A cause of death ends in its codes: "Pneumonia (J12-J18)".
        inner = (re.sub(r"^.*\(([A-Z]\d[^(),]*)\)$", r"\1", label) for label in labels)
        spans = {
            label: span for label, own in zip(labels, inner, strict=True) if (span := span_of(own))
        }
        for (wide, outer), (narrow, span) in permutations(spans.items(), 2):
            ranged = outer.low != outer.high and outer != span and outer.is_code == span.is_code
            if ranged and outer.holds(span):
                warn_of_input(
                    Place(table.source, column=table.names[column]),
                    f": {wide!r} contains {narrow!r}, so some count twice. Keep values that do "
                    "not overlap, as in ",
                    option(where=f"{table.names[column]}!={narrow}"),
                    ".",
                )
                return


def rows_to_count_once(
    table: Table,
    column: int,
    people: Floats,
    cell: Ints,
    varying: Sequence[int],
    repeated_pop: str | None,
    history: History,
) -> Bools:
    """Return the rows whose populations are to be added. ``cell`` is the region, stratum and time.

    A table by cause and year repeats each year's population for each cause. So this looks for the
    fewest columns, here the year, that settle the population, and keeps a row for each value.
    """
    keep = np.ones(len(people), dtype=bool)
    if repeated_pop == "add" or not has_repeats(cell):
        return keep
    cell = encode_keys(cell)[0]
    rows = sample_rows(cell)
    needed = _settling_columns(table.subset(rows), people[rows], cell[rows], varying)
    sampled = group_codes(cell[rows], *(table.columns[i].take(rows).codes for i in needed or ()))[1]
    name = table.names[column]
    if needed is not None and len(sampled) < len(rows):
        group, firsts = group_codes(cell, *(table.columns[i].codes for i in needed))
        if is_constant(people, group):
            keep[:] = False
            keep[firsts] = True
    if keep.all() and repeated_pop == "once":
        keep[:] = False
        keep[group_codes(cell, table.columns[column].codes)[1]] = True
    if not people[~keep].any():
        if _often_repeats(people[rows], cell[rows]) and not repeated_pop:
            warn_of_input(
                Place(table.source),
                f": {name!r} is often the same on several rows of a region, and was added up. "
                "Give ",
                option(repeated_pop="once"),
                " if those are the same people, or ",
                option(repeated_pop="add"),
                " if they are not.",
            )
        return keep
    each = " and ".join(["region", *(repr(table.names[i]) for i in needed or ())])
    text = f"{name!r} repeats on a region's rows, so it was counted once for each {each}."
    history.add("assumed", table.source, text, repeated=name, rows=int((~keep).sum()))
    if not repeated_pop:
        warn_of_input(
            Place(table.source),
            f": {text} Give ",
            option(repeated_pop="once"),
            " to confirm that, or ",
            option(repeated_pop="add"),
            " to add up every row.",
        )
    return keep


def warn_of_absent_rows(
    table: Table, ids: Column, dimensions: Sequence[int], kept: Bools, has_cases: bool
) -> None:
    """Warn if some regions lack a year or an age group that others have."""
    sizes = np.bincount(ids.codes if kept.all() else ids.codes[kept])
    if sizes.min() == sizes.max():
        return
    for column in sorted(dimensions, key=lambda i: i not in table.headed(TIME)):
        labels = table.labels(column)
        present = np.bincount(ids.codes[group_codes(ids.codes, labels.codes)[1]])
        if "" not in labels.values and present.min() < present.max() == len(labels.values):
            short = (repr(ids.values[i]) for i in np.flatnonzero(present < present.max()).tolist())
            effect = (
                "neither cases nor people. If small counts were left out, export them too, or "
                "join a full table of populations."
                if has_cases
                else "no people, which overstates the risk there. Add the rows, with 0 where "
                "nobody lived, or keep only the values that all regions have."
            )
            warn_of_input(
                Place(table.source),
                f" has no row for some values of {table.names[column]!r} in "
                f"{listed('region', short)}, so those add {effect}",
            )
            return


def warn_of_equal_strata(
    table: Table, column: int, people: Tally, strata: Sequence[int], others: Sequence[int]
) -> None:
    """Warn if the population is the same in all of a region's strata, and so is their total."""
    rows = sample_rows(people.region)
    codes = {i: table.columns[i].take(rows).codes for i in (*strata, *others)}
    cell = group_codes(people.region[rows], people.stratum[rows])[0]
    needed = _settling_columns(table.subset(rows), people.amount[rows], cell, others) or ()
    for stratum in strata:
        rest = (codes[i] for i in (*strata, *needed) if i != stratum)
        group, firsts = group_codes(people.region[rows], *rest)
        spread = len(group_codes(group, codes[stratum])[1]) > len(firsts) + 1
        if spread and is_constant(people.amount[rows], group):
            warn_of_input(
                Place(table.source),
                f": {table.names[column]!r} is the same for every {table.names[stratum]!r}, and "
                "was added up. If it is their total, join a table of populations by stratum "
                "instead. If not, give ",
                option(repeated_pop="add"),
                ".",
            )
            return


def _settling_columns(
    table: Table, people: Floats, cell: Ints, varying: Sequence[int]
) -> list[int] | None:
    """Return as few columns as settle the population within each cell, or None if all do not."""

    def settle(columns: list[int]) -> bool:
        return is_constant(people, group_codes(cell, *(table.columns[i].codes for i in columns))[0])

    needed = list(varying)
    if not settle(needed):
        return None
    # Rates and serial numbers settle anything. They have the most values, and so go first.
    for column in sorted(varying, key=lambda i: -len(table.columns[i].values)):
        if settle(fewer := [i for i in needed if i != column]):
            needed = fewer
    return needed


def _often_repeats(people: Floats, cell: Ints) -> bool:
    """Return whether equal populations share a cell more often than chance would have it."""
    group, firsts = group_codes(cell, np.unique(people, return_inverse=True)[1])
    repeated = np.arange(len(people)) != firsts[group]
    several = np.bincount(cell, people > 0) > 1
    uniform = several & (np.bincount(cell[firsts]) == 1)
    # Small populations are often equal by chance.
    large = people >= 1000
    return bool(2 * uniform.sum() > several.sum() or repeated[large].sum() > 0.4 * len(people))
