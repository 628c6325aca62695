"""Check the arguments that have a row for each region and a column for each period."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from compat.core import checks, messages
from compat.core.arrays import Bools, Floats, Ints
from compat.core.messages import Message, counted


class Cells(NamedTuple):
    """The cells of a table that are not 0. The values of a repeated cell add up."""

    regions: Ints
    periods: Ints
    values: Floats
    shape: tuple[int, int]

    @classmethod
    def check(cls, name: str, table: Any, regions: int, allow_vector: bool = False) -> "Cells":
        """Check a table of cases. One that is sparse never becomes dense."""
        is_sparse = hasattr(table, "tocoo")
        if not is_sparse and not (type(table) is np.ndarray and table.dtype.kind in "iuf"):
            table = checks.floats(name, table)
        if allow_vector and len(table.shape) == 1:
            table = table.reshape(-1, 1)
        if len(table.shape) != 2 or table.shape[0] != regions:
            turned = table.shape[1:] == (regions,)
            raise ValueError(
                f"{name} must have a row for each of the {counted(regions, 'region')} of coords "
                f"and a column for each period, but its shape is {table.shape}."
                + (f" Transpose it: {name}.T" if turned else "")
            )
        if is_sparse:
            table = table.tocoo().astype(np.float64).tocsr()  # This adds up repeated cells.
        rows, columns = table.nonzero()
        values = np.ravel(table[rows, columns]) if len(rows) else np.empty(0)
        cells = cls(rows, columns, values.astype(np.float64), table.shape)
        cells.refuse(name, np.isnan(values), "missing value", "Put 0 where there is no case.")
        cells.refuse(name, np.isinf(values), "infinite value", "Correct them.")
        cells.refuse(name, values < 0, "negative value", "Correct them.")
        cells.refuse(name, values % 1 != 0, "fractional value", "Give whole counts: round them.")
        return cells

    @classmethod
    def join(cls, parts: Sequence["Cells"]) -> "Cells":
        """Add up tables of one shape."""
        regions, periods, values = (np.concatenate([part[i] for part in parts]) for i in range(3))
        return cls(regions, periods, values, parts[0].shape)

    def select(self, kept: Bools) -> "Cells":
        """Return the table with some of its cells."""
        return Cells(self.regions[kept], self.periods[kept], self.values[kept], self.shape)

    def since(self, first: int) -> Floats:
        """Return the dense table from the period ``first`` on."""
        regions, periods, values, (rows, columns) = self
        late, width = periods >= first, columns - first
        cells = regions[late].astype(np.int64) * width + periods[late] - first
        return np.bincount(cells, values[late], rows * width).astype(float).reshape(rows, width)

    def by_region(self, periods: slice = slice(None)) -> Floats:
        """Sum over a slice of the periods."""
        start, stop, _ = periods.indices(self.shape[1])
        inside = self.select((self.periods >= start) & (self.periods < stop))
        return np.bincount(inside.regions, inside.values, self.shape[0]).astype(float)

    def by_period(self, regions: Ints | None = None) -> Floats:
        """Sum over some regions, by default all."""
        inside = self if regions is None else self.select(np.isin(self.regions, regions))
        return np.bincount(inside.periods, inside.values, self.shape[1]).astype(float)

    def refuse(self, name: str, bad: Bools, what: str, advice: str) -> None:
        """Raise a ``ValueError`` that names the cells in which ``bad`` holds, if there are any."""
        if bad.any():
            places = messages.Cells(zip(self.regions[bad], self.periods[bad], strict=True))
            found = f"{name} has {counted(int(bad.sum()), what)} ("
            raise ValueError(Message(found, places, f"). {advice}"))


def name_strata(name: str, value: Any) -> dict[str, Any]:
    """Return an argument's tables, each under the name that a message should call it by."""
    if not isinstance(value, Mapping):
        return {name: value}
    if not value:
        raise ValueError(f"{name} is an empty dict. Give a table for each stratum, or one table.")
    return {f"{name}[{key!r}]": table for key, table in value.items()}


def check_at_risk(name: str, values: Any, shape: tuple[int, int]) -> Floats:
    """Check ``pop`` or ``ex``. A vector is returned as one column."""
    result = checks.floats(name, values.toarray() if hasattr(values, "toarray") else values)
    result = result[:, np.newaxis] if result.ndim == 1 else result
    if result.shape not in (shape, (shape[0], 1)):
        raise ValueError(
            f"{name} must have a value for each of the {counted(shape[0], 'region')}, or the shape "
            f"of cases, {shape}, but its shape is {np.shape(values)}."
        )
    checks.require_finite(name, result)
    checks.refuse_rows(name, result < 0, "negative value", "Correct those regions or drop them.")
    return result


def number_period_strata(strata: Any, count: int) -> Ints:
    """Number each period's stratum, in the order in which the strata first occur."""
    if strata is None:
        return np.zeros(count, np.int64)
    labels = one_per_period("strata", strata, count)
    missing = [label is None or str(label) in ("nan", "NaT", "<NA>") for label in labels]
    checks.refuse_rows("strata", np.array(missing), "missing value", "Give each period a stratum.")
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([numbers[label] for label in labels])


def one_per_period(name: str, values: Any, count: int) -> list[Any]:
    """Check a sequence with a label for each period."""
    labels = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if len(labels) != count:
        raise ValueError(
            f"{name} has {counted(len(labels), 'value')} for {counted(count, 'period')}. "
            "Give one for each column of cases."
        )
    return [each.item() if isinstance(each, np.number | np.str_) else each for each in labels]
