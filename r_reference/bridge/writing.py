"""Python's values as R's."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Array
from r_reference.bridge.reading import Opaque, memory_of
from r_reference.bridge.session import session
from r_reference.paths import ELEMENT, NOWHERE, Paths


class Writer:
    """Converts Python values, adding 1 to the positions in them.

    Without ``keep_integers``, whole numbers become doubles, as when typed into R. R's integers
    overflow at 2^31, which a product of two populations passes.
    """

    def __init__(self, class_positions: Mapping[str, Paths], keep_integers: bool = False) -> None:
        self._r = session()
        self._interface = self._r.interface
        self._class_positions = class_positions
        self._keep_integers = keep_integers

    def write(self, value: Any, positions: Paths = NOWHERE) -> Any:
        """Return the R value of ``value``."""
        if value is None:
            return self._interface.NULL
        if isinstance(value, Opaque):
            return value.sexp
        if isinstance(value, self._interface.Sexp):
            return value
        if isinstance(value, pd.DataFrame):
            return self._frame(value, positions)
        classes = tuple(getattr(value, "r_class", ()))
        for name in classes:
            positions |= self._class_positions.get(name, NOWHERE)
        if isinstance(value, Mapping):
            return self._named_list(value, classes, positions)
        if "nb" in classes:
            return self.neighbours(value)
        if hasattr(value, "toarray"):
            value = value.toarray()
        if isinstance(value, str | numbers.Number) or _is_array(value):
            return self._array(np.asarray(value), positions)
        if isinstance(value, Sequence):
            return self._sequence(value, positions)
        return self.foreign(value)

    def foreign(self, value: Any) -> Any:
        """Convert, or refuse, a value of no kind that R has."""
        raise TypeError(
            f"A {type(value).__name__} has no value in R. Give arrays, lists or data frames, or "
            "r_reference.Pair(r_code, python_value) to say what it is on each side."
        )

    def neighbours(self, members: Any) -> Any:
        """Return an ``nb``."""
        ids = getattr(members, "region_id", None)
        lists = self._sequence([np.asarray(row, dtype=int) for row in members], Paths.of(True))
        return self._r.call(
            "as_nb", lists, self.write(None if ids is None else list(map(str, ids)))
        )

    def _named_list(
        self, value: Mapping[str, Any], classes: tuple[str, ...], positions: Paths
    ) -> Any:
        items = [self.write(item, positions.inside(name)) for name, item in value.items()]
        result = self._attach(self._interface.ListSexpVector(items), "names", list(value))
        if classes:
            result = self._attach(result, "class", list(classes))
        return self._r.call("as_listw", result) if "listw" in classes else result

    def _sequence(self, value: Sequence[Any], positions: Paths) -> Any:
        items = list(value)
        inner = positions.inside(ELEMENT)
        if items and all(isinstance(item, str | numbers.Number | np.bool_) for item in items):
            return self._array(np.asarray(items), positions | inner)
        if items and all(isinstance(item, np.ndarray) and item.ndim == 1 for item in items):
            sizes = self._interface.IntSexpVector([len(item) for item in items])
            return self._r.call("unpack", sizes, self._array(np.concatenate(items), inner))
        return self._interface.ListSexpVector([self.write(item, inner) for item in items])

    def _frame(self, frame: pd.DataFrame, positions: Paths) -> Any:
        kept = {
            str(name): column for name, column in frame.items() if column.dtype.name != "geometry"
        }
        columns = [self._column(column, positions.inside(name)) for name, column in kept.items()]
        named = self._attach(self._interface.ListSexpVector(columns), "names", list(kept))
        if frame.index.is_unique and frame.index.inferred_type == "string":
            return self._r.call("as_frame", named, self.write(list(frame.index)))
        return self._r.call("as_frame", named, self._r.call("seq_len", len(frame)))

    def _column(self, column: pd.Series, positions: Paths) -> Any:
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels = self.write(list(map(str, column.cat.categories)))
            values = self._array(np.asarray(column, dtype=object), NOWHERE)
            return self._r.call(
                "factor", values, levels, levels, self.write(None), bool(column.cat.ordered)
            )
        return self._array(np.asarray(column), positions)

    def _array(self, values: Array, positions: Paths) -> Any:
        flat = values.ravel(order="F")
        if flat.dtype.kind == "O" and all(isinstance(x, numbers.Real) or x is pd.NA for x in flat):
            flat = np.array([np.nan if x is pd.NA else x for x in flat], dtype=float)
        if flat.dtype.kind in "biuf":
            result = self._numbers(flat, positions.here)
        else:
            missing = self._interface.NA_Character
            result = self._interface.StrSexpVector(
                [missing if pd.isna(x) else str(x) for x in flat]
            )
        if values.ndim > 1:
            shape = self._interface.IntSexpVector(values.shape)
            return self._r.call("with_attribute", result, "dim", shape)
        return result

    def _numbers(self, values: Array, are_positions: bool) -> Any:
        doubles = values.astype(np.float64) + 1 if are_positions else values.astype(np.float64)
        result = self._r.call("numeric", len(doubles))
        memory_of(result)[:] = doubles
        if values.dtype.kind == "b":
            return self._r.call("as.logical", result)
        small = values.dtype.kind != "f" and np.abs(doubles).max(initial=0) < 2**31
        if are_positions or (self._keep_integers and small):
            return self._r.call("as.integer", result)
        return result

    def _attach(self, sexp: Any, name: str, texts: list[str]) -> Any:
        return self._r.call("with_attribute", sexp, name, self._interface.StrSexpVector(texts))


def _is_array(value: Any) -> bool:
    return hasattr(value, "__array__") and not isinstance(value, Sequence)
