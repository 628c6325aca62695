"""Write a tree in R's serialization format."""

import gzip
import os
import struct
from pathlib import Path

import numpy as np

from r_reference.values import codes
from r_reference.values.tree import NULL, Node

# Version 2 of the format, which every R since 2.3.0 reads.
_HEADER = b"X\n" + struct.pack(">3i", 2, 0x40202, 0x20300)
_SHARED = ("symbol", "environment", "externalptr", "weakref", "namespace", "package", "persistent")


def pack(tree: Node) -> bytes:
    """Return what R's ``serialize`` would."""
    packer = _Packer()
    packer.write_item(tree)
    return bytes(packer.data)


def write_file(tree: Node, path: str | Path) -> None:
    """Write an ``.rds`` file. An older file of that name stays whole if the writing fails."""
    data, path = gzip.compress(pack(tree), 6, mtime=0), Path(path)
    if not path.parent.is_dir():
        raise FileNotFoundError(f"{path} cannot be written: there is no folder {path.parent}.")
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class _Packer:
    def __init__(self) -> None:
        self.data = bytearray(_HEADER)
        self._seen: dict[str | Node, int] = {}

    def write_item(self, node: Node) -> None:
        if node.kind in ("NULL", "constant"):
            self._number(node.values or codes.TYPES["NULL"])
        elif node.kind in codes.CHAINS:
            self._chain(node)
        elif node.kind in _SHARED:
            self._shared(node)
        elif node.kind in ("closure", "promise"):
            home, *rest = node.values
            self._flags(node, tagged=home is not NULL)
            self._attributes(node)
            for part in rest if home is NULL else node.values:
                self.write_item(part)
        else:
            self._flags(node)
            self._contents(node)
            self._attributes(node)

    def _number(self, value: int) -> None:
        self.data += value.to_bytes(4, signed=True)

    def _flags(self, node: Node, tagged: bool = False) -> None:
        self._number(
            codes.TYPES[node.kind]
            | codes.IS_OBJECT * ("class" in node.attributes)
            | codes.HAS_ATTRIBUTES * bool(node.attributes)
            | codes.HAS_TAG * tagged
            | codes.IS_S4 * node.is_s4
        )

    def _attributes(self, node: Node) -> None:
        if node.attributes:
            self._chain(Node("pairlist", list(node.attributes.items())))

    def _contents(self, node: Node) -> None:
        if node.kind == "S4":
            return
        self._number(len(node.values))
        if node.kind in codes.ELEMENTS:
            self.data += np.asarray(node.values, codes.ELEMENTS[node.kind]).tobytes()
        elif node.kind in ("builtin", "special"):
            self.data += node.values.encode()
        else:
            for item in node.values:
                (self._string if node.kind == "character" else self.write_item)(item)

    def _string(self, text: str | None) -> None:
        if text is None:
            self.data += struct.pack(">2i", codes.TYPES["string"], -1)
            return
        encoded = text.encode("utf-8", "surrogateescape")
        mark = codes.ASCII if encoded.isascii() else codes.UTF_8
        self.data += struct.pack(">2i", codes.TYPES["string"] | mark, len(encoded)) + encoded

    def _chain(self, node: Node) -> None:
        cell = node
        for name, item in node.values:
            self._flags(cell, tagged=bool(name))
            self._attributes(cell)
            if name:
                self._shared(Node("symbol", name))
            self.write_item(item)
            cell = Node("pairlist")
        self.write_item(NULL)

    def _shared(self, node: Node) -> None:
        key = node.values if node.kind == "symbol" else node
        if key in self._seen:
            self.data += struct.pack(">2i", codes.TYPES["reference"], self._seen[key])
            return
        self._seen[key] = len(self._seen) + 1
        if node.kind in ("externalptr", "weakref"):
            self._flags(node)
            for part in node.values or ():
                self.write_item(part)
            self._attributes(node)
            return
        self._number(codes.TYPES[node.kind])
        if node.kind == "symbol":
            self._string(node.values)
        elif node.kind == "environment":
            self._number(0)
            for part in node.values:
                self.write_item(part)
            self._chain(Node("pairlist", list(node.attributes.items())))
        else:
            self._number(0)
            self._contents(Node("character", node.values))
