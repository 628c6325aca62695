"""One file's part of a study: its regions, and what it says of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import Place, counted, listed, warn_of_input
from compat.io.clean.numbers import read_numbers
from compat.io.clean.totals import amounts_in, region_rows
from compat.io.options import ReadOptions
from compat.io.table.column_choice import COUNTS
from compat.io.table.history import History
from compat.io.table.id_columns import distinct_ids, id_column
from compat.io.table.table import Table
from compat.io.table.tally import Tally


@dataclass(frozen=True)
class Part:
    """Regions, with what one or more files say of them."""

    table: Table
    """One row for each region."""
    ids: list[str]
    id_name: str | None
    tallies: dict[str, Tally]
    """By role: the counts, and also x and y."""
    headings: dict[str, str]
    ranks: Ints
    """Each region's place among the ``size`` that there were before any was left out."""
    size: int
    ids_source: str
    """The file whose regions these are."""
    omits_zeros: bool = False
    """Whether a region that is not here simply has no cases."""
    left_out: list[str] = field(default_factory=list)
    unused: frozenset[str] = frozenset()
    """The regions whose rows all lie outside the study, which other files need not know."""

    def arrange(self, rows: Ints, ids: list[str]) -> "Part":
        """Return these rows, under these ids. A row of -1 is a region without cases."""
        if np.array_equal(rows, np.arange(len(self.ids))):
            return replace(self, ids=ids)
        if not self.ids:
            blank = replace(
                self.table, names=[], columns=[], aliases=(), rows=0 * rows, shapes=None
            )
            return replace(self, table=blank, ids=ids, ranks=np.arange(len(ids)))
        new = np.full(len(self.ids), -1)
        new[rows[rows >= 0]] = np.flatnonzero(rows >= 0)
        table = self.table.subset(rows)
        if (rows < 0).any():
            table = replace(
                table,
                columns=[cells.take_or_blank(rows) for cells in self.table.columns],
                rows=table.rows * (rows >= 0),
                shapes=None if table.shapes is None else _pad_shapes(table.shapes, rows),
            )
        tallies = {role: tally.renumber(new) for role, tally in self.tallies.items()}
        return replace(self, table=table, ids=ids, tallies=tallies, ranks=self.ranks[rows])

    def without(self, gone: Bools) -> "Part":
        """Return the part with some regions left out."""
        if gone.all():
            raise FileError(
                f"No region of {self.ids_source} is left. Check the files and the filters."
            )
        rows = np.flatnonzero(~gone)
        left_out = self.left_out + [self.ids[i] for i in np.flatnonzero(gone).tolist()]
        return replace(self.arrange(rows, [self.ids[i] for i in rows.tolist()]), left_out=left_out)


def _pad_shapes(shapes: Array, rows: Ints) -> Array:
    return np.where(rows >= 0, shapes, np.array(None))


def row_part(
    table: Table,
    chosen: Mapping[str, int],
    id_name: str | None,
    options: ReadOptions,
    history: History,
    joined: bool,
    spare_id: int | None = None,
) -> Part:
    """Return the part of a table that has one row for each region.

    ``spare_id`` is the column of ids if none is named and the headings show none.
    """
    named = table.matches(id_name)[:1] if id_name else []
    amounts = amounts_in(table, [chosen[role] for role in COUNTS if role in chosen])
    table = table.subset(
        region_rows(table, amounts, next(iter(named), None), options.totals, history)
    )
    values, complete = read_numbers(table, chosen, options, history)
    if named and options.drop_incomplete:
        complete &= ~table.labels(named[0]).where(lambda label: not label)
    if not complete.any():
        raise FileError(Place(table.source), " has no row with all of its values.")
    found, ranks = table.subset(complete), np.flatnonzero(complete)
    key = id_column(found, id_name, list(chosen.values()), spare_id)
    ids = [str(rank) for rank in ranks + 1] if key is None else distinct_ids(found, key, joined)
    left_out = [] if key is None else list(table.labels(key).take(~complete))
    if not complete.all():
        record_incomplete(table.source, table.rows[~complete], left_out, history)
    regions = np.arange(len(found))
    return Part(
        found,
        ids,
        None if key is None else table.names[key],
        {
            role: Tally(table.source, found.rows, amount[complete], regions, regions * 0)
            for role, amount in values.items()
        },
        {role: table.names[column] for role, column in chosen.items()},
        ranks,
        len(table),
        table.source,
        left_out=left_out,
    )


def record_incomplete(source: str, rows: Ints, ids: list[str], history: History) -> None:
    """Record, and warn, that regions were left out for what these rows lack."""
    regions = counted(len(ids) or len(rows), "incomplete region")
    named = f", with the {listed('id', map(repr, ids))}" if ids else ""
    text = f"left out {regions} ({listed('row', dict.fromkeys(rows.tolist()))}){named}."
    history.add("dropped", source, text, aloud=True, reason="incomplete", ids=ids)


def warn_of_cases_without_people(part: Part, cases: Floats, pop: Floats) -> None:
    """Warn of regions that have cases and a population of 0."""
    if len(empty := np.flatnonzero((pop == 0) & (cases > 0))):
        tally = part.tallies["pop"]
        rows = tally.rows[np.isin(tally.region, empty)]
        warn_of_input(
            Place(tally.source, rows, column=part.headings["pop"]),
            ": the population is 0, but there are cases, so the risk is infinite. If 0 stands for "
            "a missing value, empty the cell.",
        )
