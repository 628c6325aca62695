"""R's values as Python's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Array
from compat.core.rlist import RList
from r_reference.bridge.session import session
from r_reference.paths import ELEMENT, NOWHERE, Paths

_NA_INTEGER = np.iinfo(np.int32).min


@dataclass(frozen=True)
class Opaque:
    """A function, call, environment or S4 object: it has no Python value, but can go back to R."""

    sexp: Any


class Reader:
    """Converts R values, taking 1 from the positions in them."""

    def __init__(self, class_positions: Mapping[str, Paths]) -> None:
        self._r = session()
        self._class_positions = class_positions

    def read(self, sexp: Any, positions: Paths = NOWHERE) -> Any:
        """Return the Python value of ``sexp``."""
        kind = sexp.typeof.name
        if kind == "NILSXP":
            return None
        if kind not in ("VECSXP", "LGLSXP", "INTSXP", "REALSXP", "STRSXP"):
            return Opaque(sexp)
        classes = strings(sexp, "class")
        for name in classes:
            positions |= self._class_positions.get(name, NOWHERE)
        if kind == "VECSXP":
            return self._list(sexp, classes, positions)
        values = self._array(sexp, positions)
        return values.item() if values.shape == (1,) else values

    def named_list(self, fields: dict[str, Any], sexp: Any) -> Any:
        """Return the object that stands for a list with names."""
        return RList(fields, r_class=strings(sexp, "class"))

    def neighbours(self, members: list[Array], ids: tuple[str, ...]) -> Any:
        """Return the object that stands for an ``nb``."""
        return members

    def _list(self, sexp: Any, classes: tuple[str, ...], positions: Paths) -> Any:
        if "data.frame" in classes:
            return self._frame(sexp, positions)
        if "listw" in classes:
            sexp = self._r.call("listw_as_list", sexp)
        elif "nb" in classes:
            members = self._elements(self._r.call("nb_as_list", sexp), Paths.of(True))
            return self.neighbours(members, strings(sexp, "region.id"))
        names = strings(sexp, "names")
        # lapply() and unlist() leave row numbers and repeats behind as names; they are no fields.
        if names and all(names) and len(set(names)) == len(names) and not names[0].isdigit():
            pairs = zip(names, _items(sexp), strict=True)
            fields = {name: self.read(item, positions.inside(name)) for name, item in pairs}
            return self.named_list(fields, sexp)
        return self._elements(sexp, positions)

    def _elements(self, sexp: Any, positions: Paths) -> list[Any]:
        packed = self._r.call("pack", sexp)
        if packed.typeof.name == "NILSXP":
            return [
                self.read(item, positions.inside(ELEMENT) | positions.inside(str(index)))
                for index, item in enumerate(_items(sexp))
            ]
        ends = np.cumsum(self._array(packed[0], NOWHERE)).tolist()
        values = self._array(packed[1], positions.inside(ELEMENT))
        parts = [values[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        if not positions.inside(ELEMENT).here:
            for pattern in positions.patterns:
                if len(pattern) == 1 and pattern[0].isdigit():
                    parts[int(pattern[0])] = _from_zero(parts[int(pattern[0])])
        return parts

    def _frame(self, sexp: Any, positions: Paths) -> pd.DataFrame:
        columns = {}
        for name, column in zip(strings(sexp, "names"), _items(sexp), strict=True):
            flat = column.typeof.name != "VECSXP"
            value = (self._array if flat else self._elements)(column, positions.inside(name))
            columns[name] = value if flat and np.ndim(value) == 1 else pd.Series(list(value))
        labels = self._r.call("attr", sexp, "row.names")
        frame = pd.DataFrame(columns)
        return frame.set_axis(list(labels)) if labels.typeof.name == "STRSXP" else frame

    def _array(self, sexp: Any, positions: Paths) -> Array:
        if "factor" in strings(sexp, "class"):
            sexp = self._r.call("as.character", sexp)
        values = self._vector(sexp)
        if positions.here and values.dtype.kind in "if":
            values = _from_zero(values)
        elif ("1:",) in positions.patterns:
            values[1:] -= 1
        if "dim" in sexp.list_attrs():
            values = values.reshape(tuple(map(int, sexp.do_slot("dim"))), order="F")
        return values

    def _vector(self, sexp: Any) -> Array:
        kind = sexp.typeof.name
        if kind == "STRSXP":
            missing = self._r.interface.NA_Character
            return np.array([None if text is missing else text for text in sexp], dtype=object)
        if kind == "REALSXP":
            # R's NA is a signalling NaN, on which NumPy's arithmetic warns.
            doubles = memory_of(sexp)
            return np.where(np.isnan(doubles), np.nan, doubles)
        values = memory_of(sexp).astype(np.int64)
        if (values == _NA_INTEGER).any():
            return np.where(values == _NA_INTEGER, np.nan, values)
        return values.astype(bool) if kind == "LGLSXP" else values


def memory_of(sexp: Any) -> Array:
    """Return a flat view of a numeric or logical vector, valid while ``sexp`` lives."""
    # Not memoryview(): in rpy2 3.5 each call drops a reference to None, until Python 3.11 aborts.
    return np.asarray(sexp).reshape(-1, order="F") if len(sexp) else np.empty(0)


def strings(sexp: Any, attribute: str) -> tuple[str, ...]:
    """Return an attribute as text; it is empty if ``sexp`` has none of that name."""
    if sexp.typeof.name == "NILSXP" or attribute not in sexp.list_attrs():
        return ()
    return tuple(map(str, session().call("as.character", sexp.do_slot(attribute))))


def _items(sexp: Any) -> list[Any]:
    return [sexp[index] for index in range(len(sexp))]


def _from_zero(values: Array) -> Array:
    return values - 1 if np.isnan(values).any() else values.astype(np.int64) - 1
