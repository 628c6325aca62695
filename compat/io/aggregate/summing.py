"""Bring a table with several rows for a region, or with one for each case, to its regions."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.messages import Message, Place, counted, listed, option
from compat.io.aggregate import repeats
from compat.io.aggregate.new_cases import as_new_cases
from compat.io.aggregate.parts import Part, record_incomplete
from compat.io.clean.numbers import faulty_rows, read_numbers
from compat.io.clean.totals import amounts_in, region_rows, stratum_rows
from compat.io.options import ReadOptions, TimeOptions
from compat.io.study_files import StudyFile
from compat.io.table import numerals
from compat.io.table.coded_column import (
    Column,
    combine_codes,
    first_rows,
    merge_equal,
    sum_by_code,
    tuple_column,
)
from compat.io.table.column_choice import COUNTS
from compat.io.table.history import Action, History
from compat.io.table.id_spellings import plain_id
from compat.io.table.table import Table
from compat.io.table.tally import Tally
from compat.io.table.times import Times

_ROUNDED_CODE = re.compile(r"\d[.,]\d{1,6}E\+1\d")


class Summing:
    """The rows of one file, which each step narrows down.

    ``key`` is the column of ids, and ``time`` has the columns, if any, that date a row.
    """

    def __init__(
        self,
        file: StudyFile,
        key: int,
        time: Sequence[int],
        options: ReadOptions,
        history: History,
    ) -> None:
        self.table, self.chosen, self.key, self.time = file.table, file.chosen, key, time
        self.line_list, self.omits_zeros, self.window = (
            file.line_list,
            file.omits_zeros,
            file.window,
        )
        self.options, self.history = options, history
        self.counts = [self.chosen[role] for role in COUNTS if role in self.chosen]
        self.strata = list(map(self.table.find, options.stratum_columns if file.has_counts else ()))
        observed = options.observed_columns if file.line_list else {}
        self.observed = {self.table.find(name): is_number for name, is_number in observed.items()}
        self.ids = self._group_ids()
        self.varying, self.dimensions = repeats.varying_columns(
            self.table, key, self.ids.codes, list(self.chosen.values())
        )

    def part(self) -> Part:
        """Return the regions, with their rows as tallies."""
        if self.counts and not self.omits_zeros:
            self._drop_totals()
            repeats.warn_of_double_counts(self.table, self.key, self.dimensions)
        else:
            self._drop_named_total()
        unused = self._drop_faults_outside()
        self._drop_unplaced()
        for column in (column for column, is_number in self.observed.items() if is_number):
            read_numbers(self.table, {"value": column}, self.options, self.history)
        by_region = self._undated_columns()
        by_row = {role: column for role, column in self.chosen.items() if role not in by_region}
        values, complete = read_numbers(
            self.table, by_row, self.options, self.history, self.ids.codes
        )
        gaps = np.flatnonzero(~complete)
        size, left_out = len(self.ids.values), self.ids.take(gaps).values
        ranks = np.flatnonzero(np.bincount(self.ids.codes[gaps], minlength=size) == 0)
        if left_out:
            # A sum that lacks one of its terms would pass for a low count.
            record_incomplete(self.table.source, self.table.rows[~complete], left_out, self.history)
            whole = np.isin(self.ids.codes, ranks)
            self._keep(whole)
            values = {role: amount[whole] for role, amount in values.items()}
        if self.line_list:
            values["cases"] = np.ones(len(self.table))
        elif "cases" in values and self.time and isinstance(self.options, TimeOptions):
            values["cases"] = self._new_cases(values["cases"], self.options)
        tallies = self._tallies(values)
        if by_region:
            firsts, each = self.table.subset(first_rows(self.ids.codes)), np.arange(len(ranks))
            for role, column in by_region.items():
                amounts = firsts.numbers(column, counts=role in COUNTS)
                tallies[role] = Tally(firsts.source, firsts.rows, amounts, each, each * 0)
        table, by = self.table, self.table.names[self.key]
        if self.line_list or len(ranks) < len(table):
            action: Action = "counted" if self.line_list else "summed"
            rows, regions = len(table), len(ranks)
            text = f"{action} {counted(rows, 'row')} into {counted(regions, 'region')}, by {by!r}."
            self.history.add(action, table.source, text, rows=rows, regions=regions, by=by)
        return Part(
            self._region_table(tallies),
            list(self.ids.values),
            by,
            tallies,
            {role: table.names[column] for role, column in self.chosen.items()},
            ranks,
            size,
            table.source,
            self.omits_zeros and tallies.keys() <= {"cases", "controls"},
            left_out,
            unused,
        )

    def _group_ids(self) -> Column:
        """Return each row's region, with ids that differ only in case or leading zeros as one."""
        ids, source = self.table.labels(self.key), self.table.source
        if rounded := next(
            (own for own in ids.values if "+" in own and _ROUNDED_CODE.fullmatch(own)), None
        ):
            raise FileError(
                Place(source),
                f": a spreadsheet has rounded the ids, as in {rounded!r}, so different regions "
                "share one. Export the file again, with that column as text.",
            )
        spelled: dict[str, str] = {}
        same = [spelled.setdefault(plain_id(label), label) for label in ids.values]
        if len(spelled) == len(same) or self.table.exact_ids:
            return ids
        pairs = {own: first for own, first in zip(ids.values, same, strict=True) if own != first}
        text = f"took {listed('id', (f'{own!r} for {first!r}' for own, first in pairs.items()))}."
        self.history.add("assumed", source, text, aloud=True, same_ids=pairs)
        return Column.from_codes(*merge_equal(same, ids.codes))

    def _keep(self, rows: Bools) -> None:
        if not rows.any():
            raise FileError(
                Place(self.table.source),
                ": every region has a row that lacks a value. Leave out those rows, as in ",
                option(where="age!=Not Stated"),
                ", or give ",
                option(suppressed=2),
                " for hidden counts.",
            )
        if not rows.all():
            self.table, self.ids = self.table.subset(rows), self.ids.take(rows)

    def _drop_totals(self) -> None:
        """Drop the totals of a region's other rows, and then those of other regions."""
        undated, totals = set(self._undated_columns().values()), self.options.totals
        amounts = amounts_in(self.table, [i for i in self.counts if i not in undated])
        keep = stratum_rows(
            self.table, amounts, self.dimensions, self.ids.codes, totals, self.history
        )
        self._keep(keep)
        rows, size = slice(None) if keep.all() else keep, len(self.ids.values)
        by_region = {i: sum_by_code(self.ids.codes, own[rows], size) for i, own in amounts.items()}
        regions = self.table.subset(first_rows(self.ids.codes))
        by_region |= amounts_in(regions, [i for i in self.counts if i in undated])
        # Only what holds for all of a region's rows can say that it is a total.
        blank = Column.from_ordered_codes([None], np.zeros(size, np.int32))
        shared = [blank if i in self.varying else own for i, own in enumerate(regions.columns)]
        real = region_rows(
            replace(regions, columns=shared), by_region, self.key, totals, self.history
        )
        if not real.all():
            self._keep(real[self.ids.codes])

    def _drop_named_total(self) -> None:
        """Look for a region whose id is just "Total", in a file with no sums to check it by."""
        ids = Column.of(own if own.lower() == "total" else None for own in self.ids.values)
        rows = self.table.rows[first_rows(self.ids.codes)]
        regions = Table(self.table.source, [self.table.names[self.key]], [ids], rows)
        if not (real := region_rows(regions, {}, 0, self.options.totals, self.history)).all():
            self._keep(real[self.ids.codes])

    def _drop_faults_outside(self) -> frozenset[str]:
        """Drop the faulty rows outside the study. Return the regions that have no row within it."""
        options, table = self.options, self.table
        if self.window is None or not self.time or not isinstance(options, TimeOptions):
            return frozenset()
        # Running totals need the total just before the study.
        outside = self.window.outside(Times.of(table, self.time), margin=options.cumulative)
        if not options.drops_outside and (self.line_list or "cases" in self.chosen):
            # Cases outside the study are an error, which a later stage raises.
            outside &= not self.line_list and ~(
                table.numbers(self.chosen["cases"], counts=True) > 0
            )
        if not outside.any():
            return frozenset()
        has_rows = np.bincount(self.ids.codes, ~outside, len(self.ids.values)) > 0
        unused = frozenset(self.ids.values[i] for i in np.flatnonzero(~has_rows).tolist())
        faulty = faulty_rows(table, self.chosen, options)
        for column, is_number in self.observed.items():
            faulty |= is_number and ~np.isfinite(table.numbers(column))
        for column in (self.key, *self.strata, *self.observed):
            faulty |= self._lacks_label(column)
        if (faulty := faulty & outside).any():
            rows = int(faulty.sum())
            text = f"left out {counted(rows, 'incomplete row')} outside the study."
            self.history.add("filtered", table.source, text, rows=rows)
            self._keep(~faulty)
        return unused

    def _lacks_label(self, column: int) -> Bools:
        # As an id, NA may be a country's code.
        is_blank = numerals.is_missing if column != self.key else "".__eq__
        return self.table.labels(column).where(is_blank)

    def _new_cases(self, counts: Floats, options: TimeOptions) -> Floats:
        table = self.table
        series = combine_codes(self.ids.codes, *(table.columns[i].codes for i in self.strata))
        others = [i for i in self.varying if i not in (*self.strata, *self.time)]
        times, column = Times.of(table, self.time), self.chosen["cases"]
        return as_new_cases(
            table, column, counts, series, others, times, self.window, options, self.history
        )

    def _drop_unplaced(self) -> None:
        """Refuse or drop the rows that lack their region, their stratum or an observed value."""
        for column in (self.key, *self.strata, *self.observed):
            table, blank = self.table, self._lacks_label(column)
            if not blank.any():
                continue
            if not self.options.drop_incomplete or blank.all():
                drop = (
                    Message(", or give ", option(drop_incomplete=True), " to leave out such rows")
                    if not blank.all()
                    else ""
                )
                place = table.place(column, np.flatnonzero(blank))
                raise FileError(place, ": the value is missing. Fill it in", drop, ".")
            name, rows = table.names[column], table.rows[blank].tolist()
            text = f"left out {counted(len(rows), 'row')} with no {name!r} ({listed('row', rows)})."
            self.history.add(
                "dropped", table.source, text, True, reason=f"no {name}", rows=len(rows)
            )
            self._keep(~blank)

    def _tallies(self, values: dict[str, Floats]) -> dict[str, Tally]:
        table, region = self.table, self.ids.codes
        strata = tuple_column([table.labels(i) for i in self.strata], len(table))
        times = Times.of(table, self.time) if self.time else None
        tallies = {}
        for role, amount in values.items():
            tally = Tally(
                table.source,
                table.rows,
                amount,
                region,
                strata.codes,
                strata.values,
                None if times is None else times.cells,
                None if times is None else times.heading,
            )
            if role in ("x", "y") or (role in ("pop", "ex") and self.line_list):
                tally = self._once_for_each_region(role, tally)
            elif role in ("pop", "ex") and len(self.ids.values) < len(table):
                # Expected counts should add up to about the cases. If they do, equal values are
                # not one value repeated, so every row counts.
                add = role == "ex" and amount.sum() < 1.5 * values.get("cases", amount).sum()
                tally = self._without_repeats(role, tally, add or table.kind == ".pop")
            tallies[role] = tally
        return tallies

    def _undated_columns(self) -> dict[str, int]:
        """Return the sound columns of a wide table that hold one value for each region, by role."""
        table, run = self.table, self.table.columns[self.key].run
        if run == 1 or run * len(self.ids.values) != len(table) or self.strata:
            return {}
        own = {role: i for role, i in self.chosen.items() if table.columns[i].run == run}
        regions = table.subset(slice(None, None, run))
        return {} if faulty_rows(regions, own, self.options).any() else own

    def _once_for_each_region(self, role: str, tally: Tally) -> Tally:
        firsts, what = first_rows(tally.region), "coordinates" if role in "xy" else "populations"
        if self.strata and what == "populations":
            raise FileError(
                Place(tally.source),
                " has no row for a stratum without cases. Join a table of each region's "
                "population by stratum.",
            )
        if (differing := tally.amount != tally.amount[firsts][tally.region]).any():
            row = int(differing.argmax())
            place = self.table.place(self.chosen[role], [firsts[tally.region[row]], row])
            raise FileError(
                place,
                f": the region {self.ids[row]!r} has different values. Give each region one, or "
                f"join a table of the regions' {what}.",
            )
        return replace(tally.subset(firsts), time=None, heading=None)

    def _without_repeats(self, role: str, tally: Tally, add: bool) -> Tally:
        table, column, told = self.table, self.chosen[role], self.options.repeated_pop
        if add:
            return tally
        dated = [tally.region, *([] if tally.time is None else [tally.time.codes])]
        others = [i for i in self.varying if i not in (*self.strata, *self.time)]
        cell = combine_codes(*dated, tally.stratum)
        once = repeats.rows_to_count_once(
            table, column, tally.amount, cell, others, told, self.history
        )
        if self.strata and not told:
            repeats.warn_of_equal_strata(
                table, column, tally, self.strata, others + list(self.time)
            )
        if role == "pop" and tally.time is None:
            repeats.warn_of_absent_rows(
                table, self.ids, self.dimensions, once, has_cases="cases" in self.chosen
            )
        return tally if once.all() else tally.subset(once)

    def _region_table(self, tallies: dict[str, Tally]) -> Table:
        """Return the columns that a region's rows share, and the sums."""
        table, size = self.table, len(self.ids.values)
        regions = table.subset(first_rows(self.ids.codes))
        cells = dict(enumerate(regions.columns))
        for role, column in self.chosen.items():
            cells[column] = Column.from_ordered_codes(
                tallies[role].by_region(size).tolist(), np.arange(size)
            )
        kept = [i for i in cells if i not in self.varying]
        return replace(
            regions,
            names=[table.names[i] for i in kept],
            columns=[cells[i] for i in kept],
            aliases=tuple(table.aliases[i] for i in kept if table.aliases),
            shapes=None if table.shapes is None else _dissolve(table, self.ids),
        )


def _dissolve(table: Table, ids: Column) -> Array:
    """Return the geometry that each region's rows share, or else the union of their polygons."""
    import shapely

    shapes: Array = np.asarray(table.shapes)
    found = shapes[first_rows(ids.codes)]
    differing: Ints = np.flatnonzero(~shapely.equals_exact(shapes, found[ids.codes]))
    for region in np.unique(ids.codes[differing]).tolist():
        own = shapes[ids.codes == region]
        if (shapely.get_dimensions(own) == 0).any():
            raise FileError(
                Place(table.source),
                f": the region {ids.values[region]!r} has different points. Give each region one.",
            )
        found[region] = shapely.union_all(shapely.make_valid(own, method="structure"))
    return found
