"""The objects in an .RData or .rds file, as values with attributes. Nothing in them is run."""

import warnings
from collections.abc import Iterator
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np

from compat.core.files import MOST_CELLS, reading, refuse_size
from compat.io.formats.rparser import parse_tolerantly

WORKSPACE_MAGIC = (b"RDX2\n", b"RDX3\n", b"RDA2", b"RDA3", b"RDB2\n", b"RDB3\n")
R_MAGIC = (*WORKSPACE_MAGIC, b"X\n\x00\x00", b"B\n\x02\x00", b"B\n\x03\x00", b"A\n2\n", b"A\n3\n")

_LATIN1_FLAG = 4


class RValue:
    """One node of the tree that the rdata package parses."""

    def __init__(self, node: Any) -> None:
        while node.info.type.name == "REF":
            node = node.referenced_object
        self._node = node
        self.kind: str = node.info.type.name

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        """R's ``attributes()``."""
        return dict(_pairs(self._node.attributes))

    def strings(self, attribute: str) -> list[Any]:
        """Return the elements of an attribute; none if it is absent."""
        return self.attributes[attribute].cells() if attribute in self.attributes else []

    def inherits(self, r_class: str) -> bool:
        """R's ``inherits()``."""
        return r_class in self.strings("class")

    def elements(self) -> list["RValue"]:
        """Return the elements of a list."""
        return [RValue(node) for node in self._node.value] if self.kind == "VEC" else []

    def named(self) -> dict[str, "RValue"]:
        """Return the elements of a list by name."""
        return dict(zip(self.strings("names"), self.elements(), strict=False))

    def array(self) -> Any:
        """Return numbers in their dimensions, with NaN for NA."""
        values = np.ma.filled(np.ma.asarray(self._node.value).astype(float), np.nan)
        return values.reshape(self.strings("dim") or -1, order="F")

    @property
    def is_numeric(self) -> bool:
        """Whether this is a vector or matrix of numbers or truth values."""
        return self.kind in ("INT", "REAL", "LGL")

    def cells(self) -> list[Any]:
        """Return a vector's elements, with None for NA. A factor gives its labels."""
        if self.kind == "STR":
            return [_text(node) for node in self._node.value]
        if not self.is_numeric:
            return []
        if self.inherits("integer64"):
            whole = np.asarray(self._node.value, dtype=float).view(np.int64).tolist()
            return [None if value == -(2**63) else value for value in whole]
        values = np.ma.asarray(self._node.value).tolist()
        if self.inherits("factor"):
            levels = self.strings("levels")
            return [None if code is None else levels[code - 1] for code in values]
        return values


def r_objects(source: str, content: bytes) -> dict[str, RValue]:
    """Return a file's objects by name. The members of a plain list count as objects too."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    expanded = 0.0

    def bounded(name: bytes) -> Any:
        # R stores 1:1e9 in a few bytes.
        def expand(state: Any) -> Any:
            nonlocal expanded
            expanded += state.value[0]
            refuse_size(source, expanded, MOST_CELLS, "cells")
            return DEFAULT_ALTREP_MAP[name](state)

        return expand

    sequences = {name: bounded(name) for name in (b"compact_intseq", b"compact_realseq")}
    with reading(source, "an R data file"), warnings.catch_warnings(action="ignore"):
        settings: dict[str, Any] = {"altrep_constructor_dict": DEFAULT_ALTREP_MAP | sequences}
        workspace = content.startswith(WORKSPACE_MAGIC)
        try:
            root = parse_data(content, **settings).object
        except (ValueError, NotImplementedError, RecursionError):
            expanded = 0
            root = parse_tolerantly(
                content.partition(b"\n")[2] if workspace else content, **settings
            )
        found = dict(_pairs(root)) if workspace else {PurePath(source).stem: RValue(root)}
        for name, value in list(found.items()):
            if not value.strings("class"):
                found |= {f"{name}${key}": member for key, member in value.named().items()}
    return found


def _pairs(node: Any) -> Iterator[tuple[str, RValue]]:
    while node is not None and node.info.type.name == "LIST":
        yield str(_text(RValue(node.tag)._node.value)), RValue(node.value[0])
        node = node.value[1]


def _text(node: Any) -> str | None:
    if node.value is None:
        return None
    if not node.info.gp & _LATIN1_FLAG:
        try:
            return node.value.decode()
        except UnicodeDecodeError:  # Unmarked text from an R older than 4.2 on Windows.
            pass
    return node.value.decode("cp1252", errors="replace")
