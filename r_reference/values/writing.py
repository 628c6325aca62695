"""Python's values as a tree of R values."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Array
from r_reference.paths import ELEMENT, NOWHERE, Paths
from r_reference.values import geometry, tree
from r_reference.values.positions import in_classes
from r_reference.values.reading import Opaque
from r_reference.values.tree import NULL, Node


class Writer:
    """Converts Python values, adding 1 to the positions in them.

    Whole numbers become doubles, as when typed into R: R's integers overflow at 2^31, which a
    product of two populations passes. ``from_rpy2`` gives the tree of a value that is already in R.
    """

    keeps_integers = False

    def __init__(self, from_rpy2: Callable[[Any], Node] | None = None) -> None:
        self._from_rpy2 = from_rpy2

    def write(self, value: Any, positions: Paths = NOWHERE) -> Node:
        """Return the R value of ``value``."""
        if value is None:
            return NULL
        if isinstance(value, Opaque):
            return value.node
        if self._from_rpy2 and hasattr(type(value), "__sexp__"):
            return self._from_rpy2(value)
        if isinstance(value, pd.DataFrame):
            return self.frame(value, positions)
        if isinstance(value, pd.Series | pd.Categorical):
            return self._column(
                pd.Series(value) if isinstance(value, pd.Categorical) else value, positions
            )
        if geometry.are_shapes(value):
            return geometry.write_sfc(geometry.as_series(value))
        classes = tuple(getattr(value, "r_class", ()))
        positions |= in_classes(classes)
        if isinstance(value, Mapping):
            fields = {str(k): self.write(x, positions.inside(str(k))) for k, x in value.items()}
            node = tree.named_list(fields, classes)
            return _as_listw(node, value) if "listw" in classes else node
        if "nb" in classes:
            return self.neighbours(value)
        if hasattr(value, "toarray"):
            value = value.toarray()
        if isinstance(value, str | numbers.Number) or _is_array(value):
            return self.array(np.asarray(value), positions)
        if isinstance(value, Sequence):
            return self._sequence(value, positions)
        return self.foreign(value)

    def foreign(self, value: Any) -> Node:
        """Convert, or refuse, a value of no kind that R has."""
        raise TypeError(
            f"A {type(value).__name__} has no value in R. Give arrays, lists or data frames, or "
            "r_reference.Pair(r_code, python_value) to say what it is on each side."
        )

    def neighbours(self, members: Any) -> Node:
        """Return an ``nb``. spdep marks a region without neighbours by a single 0."""
        rows = [tree.integer(np.asarray(row) + 1 if len(row) else 0) for row in members]
        ids = getattr(members, "region_id", None) or range(1, len(rows) + 1)
        declared = getattr(members, "declared_sym", None)
        attributes = {
            "class": tree.character("nb"),
            "region.id": tree.character(map(str, ids)),
            "sym": NULL if declared is None else tree.logical(declared),
            "self.included": tree.logical(1) if getattr(members, "self_included", 0) else NULL,
        }
        return Node("list", rows).with_attributes(attributes)

    def frame(self, frame: pd.DataFrame, positions: Paths) -> Node:
        """Return a data frame or, for a GeoDataFrame, an sf object."""
        columns = {str(k): self._column(x, positions.inside(str(k))) for k, x in frame.items()}
        named = frame.index.is_unique and frame.index.inferred_type == "string"
        rows = (
            tree.character(frame.index) if named else tree.integer([tree.NA_INTEGER, -len(frame)])
        )
        node = tree.named_list(columns, ["data.frame"]).with_attributes({"row.names": rows})
        if (active := getattr(frame, "active_geometry_name", None)) not in columns:
            return node
        others = [name for name in columns if name != active]
        unknown = pd.Categorical([None] * len(others), ["constant", "aggregate", "identity"])
        attributes = {
            "class": tree.character(["sf", "data.frame"]),
            "sf_column": tree.character(str(active)),
            "agr": self.write(unknown).with_attributes({"names": tree.character(others)}),
        }
        return node.with_attributes(attributes)

    def array(self, values: Array, positions: Paths = NOWHERE) -> Node:
        """Return a vector, or an array with its dimensions."""
        flat = values.ravel(order="F")
        if flat.dtype.kind == "O" and all(isinstance(x, numbers.Real) or x is pd.NA for x in flat):
            flat = np.array([np.nan if x is pd.NA else x for x in flat], dtype=float)
        if flat.dtype.kind in "biuf":
            node = self._numbers(flat, positions)
        else:
            node = tree.character(None if pd.isna(x) else str(x) for x in flat)
        return (
            node.with_attributes({"dim": tree.integer(values.shape)}) if values.ndim > 1 else node
        )

    def _sequence(self, value: Sequence[Any], positions: Paths) -> Node:
        items, inner = list(value), positions.inside(ELEMENT)
        if items and all(isinstance(item, str | numbers.Number | np.bool_) for item in items):
            return self.array(np.asarray(items), positions | inner)
        if items and all(type(item) is np.ndarray and item.ndim == 1 for item in items):
            # One conversion for all is much faster on a long list of zones.
            joined = self.array(np.concatenate(items), inner)
            ends = np.cumsum([len(item) for item in items]).tolist()
            spans = zip([0, *ends], ends, strict=False)
            return Node("list", [Node(joined.kind, joined.values[a:b]) for a, b in spans])
        return Node("list", [self.write(item, inner) for item in items])

    def _column(self, column: pd.Series, positions: Paths) -> Node:
        if column.dtype.name == "geometry":
            return geometry.write_sfc(column)
        if isinstance(column.dtype, pd.CategoricalDtype):
            codes = column.cat.codes.to_numpy().astype(np.int64)
            classes = ["ordered", "factor"] if column.cat.ordered else ["factor"]
            levels = map(str, column.cat.categories)
            return tree.integer(np.where(codes < 0, tree.NA_INTEGER, codes + 1)).with_attributes(
                {"levels": tree.character(levels), "class": tree.character(classes)}
            )
        if column.dtype == object and any(isinstance(x, list | np.ndarray) for x in column):
            return Node("list", [self.write(item, positions) for item in column])
        return self.array(np.asarray(column), positions)

    def _numbers(self, values: Array, positions: Paths) -> Node:
        if values.dtype.kind == "b":
            return tree.logical(values)
        doubles = values.astype(np.float64)
        if positions.here:
            return tree.integer(np.where(np.isnan(doubles), tree.NA_INTEGER, doubles + 1))
        if ("1:",) in positions.patterns:
            doubles[1:] += 1
        small = values.dtype.kind != "f" and np.abs(doubles).max(initial=0) < 2**31
        return tree.integer(doubles) if self.keeps_integers and small else tree.double(doubles)


def _as_listw(node: Node, listw: Any) -> Node:
    """Add what spdep keeps in attributes. It marks the weights of an island by ``NULL``."""
    rows = [row if len(row.values) else NULL for row in node.get("weights").values]
    binary = getattr(listw, "binary", False)
    marks = {
        "mode": tree.character("binary" if binary else "general"),
        listw["style"]: tree.logical(1),
    }
    fields = dict(node.items()) | {"weights": Node("list", rows, marks)}
    attributes = {
        "region.id": node.get("neighbours").attributes.get("region.id", NULL),
        "zero.policy": tree.logical(1) if getattr(listw, "zero_policy", False) else NULL,
    }
    return tree.named_list(fields, node.classes).with_attributes(attributes)


def _is_array(value: Any) -> bool:
    return hasattr(value, "__array__") and not isinstance(value, Sequence)
