"""A tree of R values as plain Python values: arrays, lists, frozen lists and data frames."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Array
from compat.core.rlist import RList
from r_reference.paths import ELEMENT, NOWHERE, Paths
from r_reference.values.positions import in_classes
from r_reference.values.tree import NA_INTEGER, NULL, VECTORS, Node

_NUMBERS = ("integer", "double")


@dataclass(frozen=True)
class Opaque:
    """A function, call, environment or S4 object: it has no Python value, but can go back to R."""

    node: Node

    def __repr__(self) -> str:
        return f"<R {self.node.kind}>"


class Reader:
    """Converts R values, taking 1 from the positions in them."""

    def read(self, node: Node, positions: Paths = NOWHERE) -> Any:
        """Return the Python value of ``node``."""
        if node.kind == "NULL":
            return None
        if node.kind != "list" and node.kind not in VECTORS:
            return Opaque(node)
        positions |= in_classes(node.classes)
        if node.kind == "list":
            return self._list(node, positions)
        values = self.array(node, positions)
        return values.item() if values.shape == (1,) else values

    def named_list(self, fields: dict[str, Any], node: Node) -> Any:
        """Return the object that stands for a list with names."""
        return RList(fields, r_class=node.classes)

    def neighbours(self, members: list[Array], node: Node) -> Any:
        """Return the object that stands for an ``nb``."""
        return members

    def frame(self, node: Node, positions: Paths) -> pd.DataFrame:
        """Return a data frame. It keeps the names of its rows if they are text."""
        frame = pd.DataFrame(
            {name: self.column(x, positions.inside(name)) for name, x in node.items()}
        )
        labels = node.attributes.get("row.names", NULL)
        named = labels.kind == "character" and len(labels.values) == len(frame)
        return frame.set_axis(labels.values) if named else frame

    def column(self, node: Node, positions: Paths) -> Any:
        """Return one column of a data frame."""
        if node.kind not in VECTORS:
            return pd.Series(self.elements(node, positions), dtype=object)
        values = self.array(node, positions)
        return np.asarray(values) if values.ndim == 1 else pd.Series(list(values))

    def array(self, node: Node, positions: Paths = NOWHERE) -> Array:
        """Return a vector or an array. A factor becomes text."""
        values = _vector(node)
        if positions.here and values.dtype.kind in "if":
            values = _from_zero(values)
        elif ("1:",) in positions.patterns:
            values[1:] -= 1
        if "dim" in node.attributes:
            values = values.reshape(tuple(map(int, node.attributes["dim"].values)), order="F")
        return values

    def elements(self, node: Node, positions: Paths) -> list[Any]:
        """Return the elements of a list. Numeric vectors stay arrays, even those of one value."""
        items, inner = node.values, positions.inside(ELEMENT)
        if not items or not all(map(_is_numeric_vector, items)):
            return [self.read(x, inner | positions.inside(str(i))) for i, x in enumerate(items)]
        # One conversion for all is much faster on a long list of zones.
        if len({item.kind for item in items}) == 1:
            joined = Node(items[0].kind, np.concatenate([item.values for item in items]))
        else:
            joined = Node("double", np.concatenate([_vector(item) for item in items]))
        values, ends = self.array(joined, inner), np.cumsum([len(x.values) for x in items]).tolist()
        parts = [values[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        if not inner.here:
            for pattern in positions.patterns:
                if len(pattern) == 1 and pattern[0].isdigit():
                    parts[int(pattern[0])] = _from_zero(parts[int(pattern[0])])
        return parts

    def _list(self, node: Node, positions: Paths) -> Any:
        if "data.frame" in node.classes:
            return self.frame(node, positions)
        if "nb" in node.classes and "listw" not in node.classes:
            # spdep marks a region without neighbours by a single 0, and its weights by NULL.
            members = [row[row >= 0] for row in self.elements(node, Paths.of(True))]
            return self.neighbours(members, node)
        names = node.texts("names")
        # lapply() and unlist() leave row numbers and repeats behind as names; they are no fields.
        if not names or not all(names) or len(set(names)) < len(names) or names[0].isdigit():
            return self.elements(node, positions)
        parts = dict(node.items())
        if "listw" in node.classes:
            parts["weights"] = with_empty_vectors(parts["weights"])
        fields = {name: self.read(item, positions.inside(name)) for name, item in parts.items()}
        return self.named_list(fields, node)


def with_empty_vectors(node: Node) -> Node:
    """Return a list in which an empty numeric vector takes the place of each ``NULL``."""
    empty = Node("double", np.empty(0))
    return Node("list", [empty if item.kind == "NULL" else item for item in node.values])


def _is_numeric_vector(node: Node) -> bool:
    if node.kind not in _NUMBERS or not node.attributes:
        return node.kind in _NUMBERS
    return "levels" not in node.attributes and len(node.texts("dim")) < 2


def _vector(node: Node) -> Array:
    if node.kind == "character":
        return np.array(node.values, dtype=object)
    if node.kind == "double":
        # R's NA is a signalling NaN, on which NumPy's arithmetic warns.
        return np.where(np.isnan(node.values), np.nan, node.values)
    values, missing = node.values.astype(np.int64), node.values == NA_INTEGER
    if "factor" in node.classes:
        return np.array([None, *node.texts("levels")], dtype=object)[np.where(missing, 0, values)]
    if missing.any():
        return np.where(missing, np.nan, values)
    return values.astype(bool) if node.kind == "logical" else values


def _from_zero(values: Array) -> Array:
    return values - 1 if np.isnan(values).any() else values.astype(np.int64) - 1
