"""An R value as plain data: its type, its contents and its attributes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

NA_INTEGER = np.iinfo(np.int32).min
NA_DOUBLE = np.frombuffer(bytes.fromhex("7ff00000000007a2"), ">f8").astype(np.float64)
"""R's ``NA_real_``, as an array of one. It is a NaN that R tells from the others by its bits."""

VECTORS = ("logical", "integer", "double", "character")


@dataclass(eq=False, slots=True)
class Node:
    """One R value. Nothing in it is ever run.

    ``kind`` is R's ``typeof``, and says what ``values`` holds:

    - ``logical``, ``integer``, ``double``, ``complex``, ``raw``: an array, with R's own ``NA``;
    - ``character``: a list of text, with ``None`` for ``NA``;
    - ``list``, ``expression``: a list of nodes;
    - ``symbol``, ``builtin``, ``special``: the name;
    - ``language``, ``pairlist``, ``...``: a list of names, which may be empty, each with a node;
    - ``closure``, ``promise``, ``environment``, ``externalptr``: their parts, as nodes;
    - ``S4``: nothing, since slots are attributes;
    - ``constant``: the code of an object that every R has, such as the global environment;
    - ``namespace``, ``package``, ``persistent``: the texts by which R finds the object.
    """

    kind: str
    values: Any = None
    attributes: dict[str, "Node"] = field(default_factory=dict)
    is_s4: bool = False

    def texts(self, attribute: str) -> tuple[str, ...]:
        """Return an attribute as text. It is empty if there is none of that name."""
        return self.attributes.get(attribute, NULL).as_texts()

    def as_texts(self) -> tuple[str, ...]:
        """Return the elements of a vector as text, and nothing for any other value."""
        if self.kind == "character":
            return tuple("NA" if item is None else item for item in self.values)
        if self.kind not in VECTORS:
            return ()
        if levels := self.texts("levels"):
            return tuple(levels[code - 1] if code > 0 else "NA" for code in self.values)
        return tuple(f"{item:.15g}" for item in self.values.tolist())

    @property
    def classes(self) -> tuple[str, ...]:
        """R's ``class`` attribute."""
        return self.texts("class")

    def items(self) -> list[tuple[str, "Node"]]:
        """Return the elements of a list with their names, which may be empty."""
        if self.kind != "list":
            return []
        return list(zip(self.texts("names") or [""] * len(self.values), self.values, strict=True))

    def get(self, name: str) -> "Node":
        """Return R's ``x[[name]]``, which is ``NULL`` where the list has no such element."""
        return next((item for key, item in self.items() if key == name), NULL)

    def with_attributes(self, attributes: Mapping[str, "Node"]) -> "Node":
        """Return a copy with these attributes too. ``NULL`` removes one, as in R."""
        merged = {k: v for k, v in {**self.attributes, **attributes}.items() if v.kind != "NULL"}
        return Node(self.kind, self.values, merged, self.is_s4)


NULL = Node("NULL")
EMPTY_ENVIRONMENT, MISSING_ARGUMENT, GLOBAL_ENVIRONMENT = (
    Node("constant", code) for code in (242, 251, 253)
)


def character(texts: str | Iterable[str | None]) -> Node:
    """Return a character vector."""
    return Node("character", [texts] if isinstance(texts, str) else list(texts))


def integer(values: ArrayLike) -> Node:
    """Return an integer vector."""
    return Node("integer", np.array(values, np.int32, ndmin=1))


def double(values: ArrayLike) -> Node:
    """Return a double vector."""
    return Node("double", np.array(values, np.float64, ndmin=1))


def logical(values: ArrayLike) -> Node:
    """Return a logical vector."""
    return Node("logical", np.array(values, np.int32, ndmin=1))


def named_list(fields: Mapping[str, Node], classes: Sequence[str] = ()) -> Node:
    """Return a list with names and, if any are given, classes."""
    attributes = {"names": character(fields), "class": character(classes) if classes else NULL}
    return Node("list", list(fields.values())).with_attributes(attributes)
