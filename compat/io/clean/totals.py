"""Tell rows of totals from regions."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import (
    Message,
    Place,
    counted,
    listed,
    option,
    warn_of_input,
)
from compat.io.clean.subtotals import ROUNDING, TOTAL, UNPLACED, nested_totals
from compat.io.layouts.eurostat import AGGREGATE
from compat.io.table import numerals
from compat.io.table.coded_column import Column, sum_by_code
from compat.io.table.history import History
from compat.io.table.id_columns import TIME, place_columns
from compat.io.table.table import Table

_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?total(s|e|es|t)?|totaal|(ins)?gesamt", re.IGNORECASE
)
_PERHAPS_TOTAL = re.compile(
    rf"({_TOTAL.pattern})\b.*|.+ totals?|sum|summe|suma|overall"
    r"|all( (regions|areas|counties|tracts|districts))?",
    re.IGNORECASE,
)
"""Also fits a place called Total Creek, and the codes ALL and SUM."""
_ALL_STRATA = re.compile(
    rf"(?i:{_PERHAPS_TOTAL.pattern}|all[ _].*|both.*|persons|people|todos|ambos.*)|_?T"
)
_MOST_LEVELS = 12
_MOST_ABSENT = 0.01

_Found = Iterator[tuple[Bools, str]]


def without_totals(table: Table, totals: str | None) -> Table:
    """Return any table without its totals, where nobody has said which columns are counts."""
    numeric = [i for i in range(len(table.names)) if table.is_numeric(i)]
    places = place_columns(table)
    if (
        _keeps(totals)
        or table.kind == "matrix"
        or (len(numeric) == len(table.names) and not places)
    ):
        return table
    amounts = amounts_in(table, [i for i in numeric if i not in places])
    flagged, reason = _find_labelled(table, list(amounts.values()))
    if not flagged.any():
        flagged, reason = _sum_of_the_rest(table, amounts, [])
    if flagged.any():
        _refuse_or_record(table, flagged, reason, totals, History())
        table, amounts = table.subset(~flagged), {i: own[~flagged] for i, own in amounts.items()}
    for column in sorted(amounts, key=lambda column: -amounts[column].sum())[:3]:
        roles = nested_totals(
            amounts[column][:, None], table.text(places[0]) if places else [], False
        )
        if len(rows := np.flatnonzero(roles == TOTAL)):
            if totals:
                return table.subset(roles != TOTAL)
            warn_of_input(
                table.place(column, rows),
                ": the value is the sum of other rows. Give ",
                option(totals="drop"),
                " to leave out such rows of totals, or ",
                option(totals="keep"),
                " to confirm them.",
            )
            break
    return table


def region_rows(
    table: Table, amounts: dict[int, Floats], key: int | None, totals: str | None, history: History
) -> Bools:
    """Return which rows are regions. Refuse the others, or do as ``totals`` says.

    ``amounts`` are the columns that would add up, and ``key`` is that of the ids, if it is known.
    """
    keep = np.ones(len(table), dtype=bool)
    if _keeps(totals):
        return keep
    # Small counts add up by chance, so one column alone is evidence only if it is the largest.
    order = sorted(amounts, key=lambda column: -amounts[column].sum())
    flagged, reason = _find_labelled(table, [amounts[column] for column in order[:1]])
    if flagged.any():
        _refuse_or_record(table, flagged, reason, totals, history)
    keep &= ~flagged
    if amounts and keep.any():
        rest = table.subset(keep) if flagged.any() else table
        found = _find_unlabelled(
            rest, {column: amounts[column][keep] for column in order}, key, totals
        )
        flagged, reason = next((pair for pair in found if pair[0].any()), (flagged[:0], ""))
        if reason:
            _refuse_or_record(rest, flagged, reason, totals, history)
            keep[keep] = ~flagged
        elif (row := _find_near_total(np.column_stack([amounts[i][keep] for i in order]))) >= 0:
            flagged = np.arange(len(rest)) == row
            near = Message(
                rest.place(order[0], [row]), ": the value is nearly the sum of all others"
            )
            if totals:
                _refuse_or_record(rest, flagged, near, totals, history)
                keep[keep] = ~flagged
            else:
                warn_of_input(
                    near,
                    ". If this is their total, which would count cases twice, give ",
                    option(totals="drop"),
                    "; if not, give ",
                    option(totals="keep"),
                    ".",
                )
    return keep


def _find_near_total(amounts: Floats) -> int:
    """Return a row that is just above the sum of many others, as if a few were absent, or -1."""
    row = int(amounts[:, 0].argmax())
    rest = np.delete(amounts, row, axis=0)
    if len(rest) < 8 or 3 * rest[:, 0].max() > amounts[row, 0] or amounts[row].min() < 1000:
        return -1
    excess = amounts[row] - rest.sum(axis=0)
    return row if ((excess >= 0) & (excess < _MOST_ABSENT * amounts[row])).all() else -1


def stratum_rows(
    table: Table,
    amounts: dict[int, Floats],
    dimensions: Sequence[int],
    region: Ints,
    totals: str | None,
    history: History,
) -> Bools:
    """Return which of the rows to be summed are no totals of others, as "All ages" is."""
    keep = np.ones(len(table), dtype=bool)
    for column in [] if _keeps(totals) else dimensions:
        labels = table.labels(column)
        rows = slice(None) if keep.all() else keep
        named = any(map(_ALL_STRATA.fullmatch, labels.values))
        by_level = []
        for own in amounts.values() if named or len(labels.values) > 2 else ():
            by_level.append(sum_by_code(labels.codes[rows], own[rows], len(labels.values)))
            if not named and 2.01 * by_level[-1].max() < by_level[-1].sum():
                break  # No level is as large as the others together.
        for level, label in enumerate(labels.values):
            ratios = [2 * own[level] / own.sum() for own in by_level if own.any()]
            # In capitals, ALL is a kind of leukaemia.
            worded = _ALL_STRATA.fullmatch(label) and label != "ALL"
            if _TOTAL.fullmatch(label) or (worded and max(ratios, default=0) > 0.97):
                reason = f"it says {label!r}"
            elif (
                len(labels.values) > 2
                and ratios
                and all(abs(ratio - 1) < ROUNDING for ratio in ratios)
                and column not in table.headed(TIME)
                and _in_each_region(
                    labels.codes == level, region, [v * keep for v in amounts.values()]
                )
            ):
                reason = f"the counts for {label!r} are the sum of the others"
            else:
                continue
            flagged = keep & (labels.codes == level)
            if flagged.any():
                only = Message(
                    " To use these rows alone, give ",
                    option(where=f"{table.names[column]}={label}"),
                    ".",
                )
                place = table.place(column, np.flatnonzero(flagged))
                alone = 2 * len(np.unique(region[flagged])) > int(region.max())
                _refuse_or_record(
                    table,
                    flagged,
                    Message(place, ": ", reason),
                    totals,
                    history,
                    only if alone else "",
                )
                keep &= ~flagged
    return keep


def amounts_in(table: Table, counts: Sequence[int]) -> dict[int, Floats]:
    """Return the columns that could add up, with 0 for each cell that holds no number."""
    amounts = {}
    for column in counts:
        try:
            values = table.numbers(column)
        except FileError:  # Reported when the column is read.
            continue
        if not (finite := np.isfinite(values)).all():
            values = np.where(finite, values, 0)
        if 0 <= values.min() <= values.max() < 1e150:
            amounts[column] = values
    return amounts


def _keeps(totals: str | None) -> bool:
    return totals is not None and checks.choice("totals", totals, ("drop", "keep")) == "keep"


def _refuse_or_record(
    table: Table, flagged: Bools, reason: str, totals: str | None, history: History, more: str = ""
) -> None:
    rows = table.rows[flagged].tolist()
    if totals is None:
        what = "this looks like a row" if len(rows) == 1 else "each looks like a row"
        raise FileError(
            reason,
            f", so {what} of totals, which would count cases twice. Give ",
            option(totals="drop"),
            " to leave out such rows, or ",
            option(totals="keep"),
            " if they are not totals.",
            more,
        )
    if flagged.all():
        raise FileError(
            Place(table.source),
            " has only rows of totals. Give ",
            option(totals="keep"),
            " to use them.",
        )
    text = f"left out {counted(len(rows), 'total')} ({listed('row', rows)})."
    history.add("dropped", table.source, text, reason="totals", rows=len(rows))


def _in_each_region(level: Bools, region: Ints, amounts: list[Floats]) -> bool:
    """Return whether some rows equal the rest in nearly every region, and in enough of them."""
    own, rest = (np.bincount(region, amounts[0] * rows) for rows in (level, ~level))
    equal = np.isclose(own, rest, 0.02, 0)
    return bool(equal.mean() > 0.8 and len(np.unique(own[equal])) * len(amounts) > 5)


def _find_labelled(table: Table, amounts: list[Floats]) -> tuple[Bools, str]:
    def is_total(row: int, label: str) -> bool:
        if _TOTAL.fullmatch(label.rstrip(":")) or not amounts:
            return True
        return _has_gaps(table, row) or any(_adds_up(values, row) for values in amounts)

    flagged, reason = np.zeros(len(table), dtype=bool), ""
    for column, cells in enumerate(table.columns):
        hits = _perhaps_totals(cells)
        # Where most rows say "All" or "Total", it is an age group or the like.
        if len(hits) <= max(1, len(table) // 3) < len(table) and (
            hits := [i for i in hits if is_total(i, cells[i])]
        ):
            flagged[hits] = True
            reason = reason or Message(table.place(column, hits), f": it says {cells[hits[0]]!r}")
    for column in table.matches("geo"):
        groups = table.labels(column).where(AGGREGATE.fullmatch)
        if len(hits := np.flatnonzero(groups).tolist()) and not groups.all():
            flagged[hits] = True
            reason = reason or Message(
                table.place(column, hits), f": it says {table.labels(column)[hits[0]]!r}"
            )
    return flagged, reason


def _perhaps_totals(cells: Column) -> list[int]:
    text = "".join(cell for cell in cells.values if isinstance(cell, str)).lower()
    if not any(word in text for word in ("tota", "gesamt", "sum", "all")):
        return []
    fits = cells.where(
        lambda own: isinstance(own, str) and _PERHAPS_TOTAL.fullmatch(own.rstrip(":"))
    )
    return np.flatnonzero(fits).tolist()


def _has_gaps(table: Table, row: int) -> bool:
    """Return whether a row lacks what most rows have, such as a code or coordinates."""
    return any(
        cells[row] is None and 2 * np.count_nonzero(cells.codes == cells.codes[row]) < len(cells)
        for cells in table.columns
    )


def _adds_up(values: Floats, row: int) -> bool:
    """Return whether a value is the sum of the rows just above or below it, or exceeds them all."""
    runs = np.concatenate([values[:row][::-1].cumsum(), values[row + 1 :].cumsum()])
    return bool(values[row] >= runs.max() or np.isclose(runs, values[row], ROUNDING, 0).any())


def _find_unlabelled(
    table: Table, amounts: dict[int, Floats], key: int | None, totals: str | None
) -> _Found:
    """Try each search in turn. The first of the ``amounts`` is the largest."""
    largest, matrix = next(iter(amounts)), np.column_stack(list(amounts.values()))
    key = next(iter(place_columns(table, amounts)), None) if key is None else key
    hidden = any(
        numerals.is_missing(cell) or numerals.is_suppressed(cell)
        for column in amounts
        for cell in table.columns[column].take(amounts[column] == 0).values
    )
    roles = nested_totals(matrix, [] if key is None else table.text(key), hidden)
    if (flagged := roles == TOTAL).any():
        if totals and len(unplaced := np.flatnonzero(roles == UNPLACED)):
            widest = unplaced[matrix[unplaced, 0].argmax()]
            warn_of_input(
                table.place(largest, unplaced),
                ": these do not fit into the totals that were left out. If they are not regions "
                "of the same level, leave them out too, as in ",
                option(where=f"{table.names[key or 0]}!={table.labels(key or 0)[widest]}"),
                ".",
            )
        which = "all the others" if flagged.sum() == 1 else "other rows"
        yield (
            flagged,
            Message(
                table.place(largest, np.flatnonzero(flagged)), f": the value is the sum of {which}"
            ),
        )
    yield from _coarser_levels(table, matrix)
    yield _sum_of_the_rest(table, amounts, [largest])
    top = int(matrix[:, 0].argmax())
    levels = matrix.sum(axis=0) / np.maximum(matrix[top], 1)
    distinctive = matrix[top, 0] > 10_000 and 2 * len(np.unique(matrix[:, 0])) > len(table) > 8
    if distinctive and 2.5 < levels[0] < 7 and np.allclose(levels, round(levels[0]), 1e-9, 0):
        raise FileError(
            table.place(largest, [top]),
            f": the column adds up to {levels[0]:.0f} times this value, so the table seems to "
            "hold levels of regions, one within another. Keep one level, as in ",
            option(where="type=county"),
            ", or give ",
            option(totals="keep"),
            " if every row is a region.",
        )


def _coarser_levels(table: Table, amounts: Floats) -> _Found:
    """Find a column that gives each row's level, where all levels have the same sums."""
    for column, cells in enumerate(table.columns):
        if not 1 < len(cells.values) <= _MOST_LEVELS:
            continue
        sizes = np.bincount(cells.codes)
        by_level = np.column_stack([np.bincount(cells.codes, own) for own in amounts.T])
        finest = by_level[sizes.argmax()]
        coarser = np.isclose(by_level, finest, 1e-9, 0).all(axis=1) & (2 * sizes <= sizes.max())
        varied = 2 * len(np.unique(amounts[:, 0])) > len(amounts)
        if coarser.any() and varied and finest.prod() > 1e4 and sizes.max() > 3:
            flagged = (coarser | (by_level > finest).all(axis=1) & (sizes <= 2))[cells.codes]
            place = table.place(column, np.flatnonzero(flagged))
            yield (
                flagged,
                Message(
                    place,
                    f": these have the same sum as the level {cells.values[sizes.argmax()]!r}",
                ),
            )


def _sum_of_the_rest(
    table: Table, amounts: dict[int, Floats], decisive: list[int]
) -> tuple[Bools, str]:
    # One region with every case is rare but real; a total has several parts.
    spread = {column: values for column, values in amounts.items() if np.count_nonzero(values) > 3}
    rests = {column: values.sum() - values for column, values in spread.items()}
    equal = {column: np.isclose(spread[column], rests[column], ROUNDING, 0) for column in spread}
    # A total includes the suppressed counts, and so exceeds the sum of those shown.
    reached = sum(equal[column] | (spread[column] > rests[column]) for column in spread)
    for column, rows in equal.items():
        flagged = rows & ((reached if column in decisive else sum(equal.values())) >= 2)
        if flagged.any():
            place = table.place(column, np.flatnonzero(flagged))
            return flagged, Message(place, ": the value is the sum of all the others")
    return np.zeros(len(table), dtype=bool), ""
