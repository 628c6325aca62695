"""Flatten a nested result into fields.

All the values at one path, such as ``clusters/*/pvalue``, make one field. Its layout says which
elements they came from and what shape they had, so that no order or nesting is lost.
"""

import hashlib
import numbers
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Array
from r_reference.paths import ELEMENT
from r_reference.values.reading import Opaque

UNCOMPARED = "(not compared)"
"""The layout of a field that R holds as a function, call or environment."""


@dataclass(frozen=True)
class Field:
    """The values at one path: doubles, or objects if any is text."""

    layout: str
    values: Array


def flatten(value: Any, like: Mapping[str, Any] | None = None) -> dict[str, Field]:
    """Return the fields of ``value``. Where R's fields, ``like``, have one vector, so do these."""
    flattener = _Flattener(like or {})
    flattener.add(value, "", ())
    return flattener.fields()


def fingerprint(data: bytes) -> str:
    """Return a short hash."""
    return hashlib.sha256(data).hexdigest()[:12]


class _Flattener:
    def __init__(self, like: Mapping[str, Any]) -> None:
        self._like = like
        self._parents = {path[:at] for path in like for at, c in enumerate(path) if c == "/"}
        self._values: dict[str, list[Array]] = defaultdict(list)
        self._layouts: dict[str, list[Any]] = defaultdict(list)

    def fields(self) -> dict[str, Field]:
        return {
            path: Field(self._describe(path), np.concatenate(parts))
            for path, parts in self._values.items()
        }

    def add(self, value: Any, path: str, place: tuple[int, ...]) -> None:
        expected = None if path in self._parents else self._like.get(path)
        if isinstance(value, Opaque) or (expected and expected.layout == UNCOMPARED):
            self._leaf(path, UNCOMPARED, np.empty(0))
        elif value is None:
            self._leaf(path, (place, "NULL"), np.empty(0))
        elif getattr(getattr(value, "dtype", None), "name", "") == "geometry":
            self.add(_vertices(value), path, place)
        elif isinstance(value, pd.DataFrame) and expected:
            self.add(value.to_numpy(), path, place)
        elif isinstance(value, Mapping) and expected and all(map(_is_scalar, value.values())):
            self.add(list(value.values()), path, place)
        elif isinstance(value, Mapping | pd.DataFrame) and len(value.keys()):
            for name, item in value.items():
                self.add(item, _join(path, str(name)), place)
        elif isinstance(value, Sequence | Mapping) and not isinstance(value, str):
            self._add_list(list(value), path, place)
        else:
            self._add_array(value, path, place)

    def _add_list(self, items: list[Any], path: str, place: tuple[int, ...]) -> None:
        if not all(map(_is_vector, items)):
            for index, item in enumerate(items):
                self.add(item, _join(path, ELEMENT), (*place, index))
            return
        sizes = np.array([getattr(item, "size", 1) for item in items], dtype="<i8")
        values = _plain(np.concatenate(items, axis=None) if items else np.empty(0))
        if (sizes == 1).all():
            self._add_array(values, path, place)
        else:
            lengths = f"{len(sizes)} vectors, lengths {fingerprint(sizes.tobytes())}"
            self._leaf(_join(path, ELEMENT), (place, lengths), values)

    def _add_array(self, value: Any, path: str, place: tuple[int, ...]) -> None:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        if array.dtype.kind == "O" and array.ndim == 1 and any(map(np.ndim, array)):
            self._add_list(list(array), path, place)
        else:
            shape = array.shape if array.size > 1 else (array.size,)
            self._leaf(path, (place, "x".join(map(str, shape))), _plain(array))

    def _leaf(self, path: str, layout: Any, values: Array) -> None:
        self._values[path].append(values)
        self._layouts[path].append(layout)

    def _describe(self, path: str) -> str:
        layouts = self._layouts[path]
        if UNCOMPARED in layouts:
            return UNCOMPARED
        if len(layouts) == 1 and not any(layouts[0][0]):
            return layouts[0][1]
        if layouts == [((index,), "1") for index in range(len(layouts))]:
            return str(len(layouts))
        return f"{len(layouts)} parts, shapes {fingerprint(repr(layouts).encode())}"


def _vertices(shapes: Any) -> dict[str, Array]:
    import shapely

    return {
        "sizes": shapely.get_num_coordinates(shapes.array),
        "points": shapely.get_coordinates(shapes.array),
    }


def _join(path: str, key: str) -> str:
    return f"{path}/{key}" if path else key


def _is_scalar(value: Any) -> bool:
    return isinstance(value, str | numbers.Number | np.bool_)


def _is_vector(value: Any) -> bool:
    if isinstance(value, np.ndarray | pd.Series):
        return value.ndim < 2 and value.dtype.kind in "biuf"
    return _is_scalar(value)


def _plain(array: Array) -> Array:
    flat = array.ravel()
    if flat.dtype.kind in "biuf":
        return flat.astype(np.float64)
    items = [None if pd.isna(item) is True else item for item in flat.tolist()]
    if all(item is None or isinstance(item, numbers.Real | np.bool_) for item in items):
        return np.array(items, dtype=np.float64)
    return np.array([item if item is None else str(item) for item in items], dtype=object)
