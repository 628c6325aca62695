"""Check a table with one observation in each row, such as a birth weight or a tumour's stage."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Array, Bools, Floats, Ints
from smerc_py.tables.cells import Cells

CATEGORY = "category"
"""The one column that need not hold numbers."""
_PLACE = ("region", "period", "count")


class Columns(Protocol):
    """A DataFrame, or a dict of columns."""

    def __getitem__(self, name: str, /) -> ArrayLike: ...

    def keys(self) -> Any:
        """Return the names of the columns."""


class Observations(NamedTuple):
    """Each row's place and number of equal observations, in ``cells``, and its other columns.

    The column of categories holds positions in ``categories``.
    """

    cells: Cells
    columns: dict[str, Floats]
    categories: list[Any]

    @classmethod
    def check(
        cls,
        table: Columns,
        wanted: Mapping[str, float | None],
        regions: Sequence[Any] | None,
        periods: Sequence[Any] | None,
    ) -> "Observations":
        """Check the ``wanted`` columns, each of which has a default, or None if it is required.

        ``regions`` and ``periods`` are the labels, if their number is known.
        """
        given = list(table.keys()) if hasattr(table, "keys") else []
        required = ["region", *(name for name, default in wanted.items() if default is None)]
        if missing := [name for name in required if name not in given]:
            raise ValueError(
                f"observations has no column {missing[0]!r}. Give a DataFrame or a dict with the "
                f"columns {', '.join(required)}."
            )
        if unused := [name for name in given if name not in (*_PLACE, *wanted)]:
            raise ValueError(
                f"This model does not use the column {unused[0]!r} of observations. Keep only "
                f"{', '.join([*_PLACE, *wanted])}."
            )
        places, rows = _positions("region", table["region"], regions)
        times: Ints
        times, columns = np.zeros(len(places), np.int64), 1
        if "period" in given:
            times, columns = _positions("period", table["period"], periods, len(places))
        elif periods is not None and len(periods) > 1:
            raise ValueError("periods is given, but observations has no column 'period'. Add it.")

        def numbers(name: str, default: float | None) -> Floats:
            values = table[name] if name in given else np.full(len(places), default)
            return checks.vector(_spelt(name), values, len(places), signed=name == "value")

        counts = numbers("count", 1)
        checks.refuse_rows(_spelt("count"), counts % 1 != 0, "fractional value", "Round them.")
        found = {name: numbers(name, wanted[name]) for name in wanted if name != CATEGORY}
        categories: list[Any] = []
        if CATEGORY in wanted:
            found[CATEGORY], categories = _number_categories(table[CATEGORY], len(places))
        return cls(Cells(places, times, counts, (rows, columns)), found, categories)

    def select(self, kept: Bools) -> "Observations":
        """Return some of the rows."""
        columns = {name: values[kept] for name, values in self.columns.items()}
        return Observations(self.cells.select(kept), columns, self.categories)

    def tabulate(self, values: Floats | Bools) -> Cells:
        """Return the sum of one value for each observation, by region and period."""
        return self.cells._replace(values=self.cells.values * values)


def _spelt(column: str) -> str:
    return f'observations["{column}"]'


def _positions(
    column: str, values: ArrayLike, labels: Sequence[Any] | None, length: int | None = None
) -> tuple[Ints, int]:
    """Return the position of each row's region or period, and how many of those there are."""
    name, given = _spelt(column), np.asarray(values)
    if given.dtype.kind not in "iufb" and labels is not None:
        known = {label: position for position, label in enumerate(labels)}
        given = np.array([known.get(each, -1) for each in list(values)])  # type: ignore[arg-type]
        checks.refuse_rows(name, given < 0, f"unknown {column}", "Correct those rows or drop them.")
    positions = checks.vector(name, given, length)
    count = int(positions.max(initial=0)) + 1 if labels is None else len(labels)
    advice = f"Numbers are positions, from 0 to {count - 1}. Give labels as text."
    bad = (positions % 1 != 0) | (positions >= count)
    checks.refuse_rows(name, bad, f"unknown {column}", advice)
    return positions.astype(np.int64), count


def _number_categories(values: ArrayLike, length: int) -> tuple[Floats, list[Any]]:
    """Number the categories in their sorted order, or in the order of a pandas Categorical."""
    name, given = _spelt(CATEGORY), np.asarray(values)
    if given.shape != (length,):
        raise ValueError(f"{name} must have {length:,} values, but its shape is {given.shape}.")
    missing: Array = given != given
    if given.dtype == object:
        missing = np.array([str(each) in ("nan", "None", "<NA>", "NaT") for each in given], bool)
    checks.refuse_rows(name, missing, "missing value", "Fill them in, or drop those rows.")
    order = getattr(getattr(values, "dtype", None), "categories", None)
    if order is None:
        found, codes = np.unique(given, return_inverse=True)
        return codes.astype(float), found.tolist()
    return order.get_indexer(given).astype(float), list(order)
