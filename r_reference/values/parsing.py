"""Read R's serialization format into a tree.

The rdata package reads this format too, but loading it takes longer than most served calls, and
its nodes are too slow for a list of a million zones.
"""

import bz2
import gzip
import lzma
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from compat.r.base.printing import as_character
from r_reference.values import codes
from r_reference.values.tree import NA_INTEGER, NULL, Node, character

_INTEGER = struct.Struct(">i")
_DECOMPRESSORS = {b"\x1f\x8b": gzip.decompress, b"BZ": bz2.decompress, b"\xfd7": lzma.decompress}
_LONGEST_SEQUENCE = 2**28
_WITH_ATTRIBUTES = (239, 240)  # These four kinds of cell occur only in compiled code.
_REPEATED, _REPEATABLE = 243, 244
_DAMAGE = (struct.error, LookupError, TypeError, AttributeError, RecursionError, OverflowError)


def read_file(path: str | Path) -> Node:
    """Return the tree of an ``.rds`` file. A file that is none raises ``ValueError``."""
    data = Path(path).read_bytes()
    try:
        return parse(_DECOMPRESSORS.get(data[:2], bytes)(data))
    except (EOFError, OSError, zlib.error, lzma.LZMAError):
        raise ValueError(f"{path} cannot be read: it is cut short or damaged.") from None
    except ValueError as error:
        raise ValueError(f"{path} cannot be read: {error}") from None


def parse(data: bytes) -> Node:
    """Return the tree of one serialized value."""
    return next(parse_all(data or b" "))


def parse_all(data: bytes) -> Iterator[Node]:
    """Yield the trees of values that were serialized one after another."""
    start = 0
    while start < len(data):
        parser = _Parser(data, start)
        try:
            parser.read_header()
            tree = parser.read_item()
        except _DAMAGE:
            raise ValueError("it is cut short or damaged.") from None
        yield tree
        start = parser.at


class _Parser:
    def __init__(self, data: bytes, start: int) -> None:
        self._data, self.at = data, start
        self._seen: list[Node] = []
        self._encoding = "utf-8"

    def read_header(self) -> None:
        mark = self._data[self.at : self.at + 2]
        if mark == b"RD":
            raise ValueError("it is a workspace. In R, load() it, and saveRDS() one object.")
        if mark != b"X\n":
            raise ValueError("it is not in the binary format that saveRDS() writes by default.")
        self.at += 2
        version, _, _ = self._number(), self._number(), self._number()
        if version not in (2, 3):
            raise ValueError(f"its format has version {version}. In R, use saveRDS(version = 3).")
        if version == 3:
            self._encoding = self._bytes(self._number()).decode("latin-1")

    def read_item(self) -> Node:
        return self._item(self._number())

    def _number(self) -> int:
        self.at += 4
        return int(_INTEGER.unpack_from(self._data, self.at - 4)[0])

    def _bytes(self, count: int) -> bytes:
        if not 0 <= count <= len(self._data) - self.at:
            raise IndexError(count)
        self.at += count
        return self._data[self.at - count : self.at]

    def _length(self) -> int:
        length = self._number()
        return (self._number() << 32) + self._number() % 2**32 if length == -1 else length

    def _string(self, flags: int) -> str | None:
        if (length := self._number()) == -1:
            return None
        text = self._bytes(length)
        encoding = "cp1252" if flags & codes.LATIN_1 else self._encoding
        try:
            return text.decode("utf-8" if flags & (codes.UTF_8 | codes.ASCII) else encoding)
        except (UnicodeError, LookupError):
            return text.decode("utf-8", "surrogateescape")

    def _strings(self, count: int) -> list[str | None]:
        return [self._string(self._number()) for _ in range(count)]

    def _attributes(self) -> dict[str, Node]:
        return dict(self.read_item().values or ())

    def _item(self, flags: int) -> Node:
        if flags & 255 in codes.CONSTANTS:
            return Node("constant", flags & 255)
        node = Node(codes.KINDS[flags & 255], is_s4=bool(flags & codes.IS_S4))
        match node.kind:
            case kind if kind in codes.ELEMENTS:
                stored = np.dtype(codes.ELEMENTS[kind])
                values = np.frombuffer(self._bytes(self._length() * stored.itemsize), stored)
                node.values = values.astype(stored.newbyteorder("="))
            case "NULL":
                return NULL
            case "reference":
                return self._seen[(flags >> 8 or self._number()) - 1]
            case "character":
                node.values = self._strings(self._length())
            case "list" | "expression":
                node.values = [self.read_item() for _ in range(self._length())]
            case kind if kind in codes.CHAINS:
                return self._chain(node, flags)
            case "closure" | "promise":
                node.attributes = self._attributes() if flags & codes.HAS_ATTRIBUTES else {}
                home = self.read_item() if flags & codes.HAS_TAG else NULL
                node.values = [home, self.read_item(), self.read_item()]
                return node
            case "builtin" | "special":
                node.values = self._bytes(self._number()).decode("latin-1")
            case "bytecode":
                node = self._source_of_code([NULL] * min(self._number(), len(self._data)))
            case "altrep":
                return self._expand(self.read_item(), self.read_item(), self._attributes())
            case "S4":
                pass
            case _:
                self._read_shared(node)
                if node.kind not in ("externalptr", "weakref"):
                    return node
        if flags & codes.HAS_ATTRIBUTES:
            node.attributes = self._attributes()
        return node

    def _read_shared(self, node: Node) -> None:
        """Read a value that is stored once, and that later places refer to by number."""
        self._seen.append(node)
        if node.kind == "symbol":
            node.values = self._string(self._number())
        elif node.kind == "environment":
            self._number()  # Whether it is locked.
            node.values = [self.read_item() for _ in range(3)]
            node.attributes = self._attributes()
        elif node.kind == "externalptr":
            node.values = [self.read_item(), self.read_item()]
        elif node.kind != "weakref":
            self._number()
            node.values = self._strings(self._number())

    def _chain(self, node: Node, flags: int) -> Node:
        node.values = []
        while codes.KINDS.get(flags & 255) in codes.CHAINS:
            if flags & codes.HAS_ATTRIBUTES:
                node.attributes |= self._attributes()
            name = self.read_item().values if flags & codes.HAS_TAG else ""
            node.values.append((name, self.read_item()))
            flags = self._number()
        if (last := self._item(flags)) is not NULL:
            node.values.append(("", last))
        return node

    def _source_of_code(self, repeated: list[Node]) -> Node:
        """Pass over compiled code. Its first constant is the expression that was compiled."""
        self.read_item()
        constants = [self._constant(self._number(), repeated) for _ in range(self._number())]
        return constants[0]

    def _constant(self, code: int, repeated: list[Node]) -> Node:
        if code == codes.TYPES["bytecode"]:
            return self._source_of_code(repeated)
        if code == _REPEATED:
            return repeated[self._number()]
        place = self._number() if code == _REPEATABLE else None
        code = code if place is None else self._number()
        if code not in (codes.TYPES["language"], codes.TYPES["pairlist"], *_WITH_ATTRIBUTES):
            return self.read_item()
        node = Node("language" if code in (codes.TYPES["language"], 240) else "pairlist", [])
        if place is not None:
            repeated[place] = node
        node.attributes = self._attributes() if code in _WITH_ATTRIBUTES else {}
        name = self.read_item().values or ""
        first, rest = (self._constant(self._number(), repeated) for _ in range(2))
        node.values = [(name, first), *(rest.values or ())]
        return node

    def _expand(self, about: Node, state: Node, attributes: dict[str, Node]) -> Node:
        """Return the ordinary vector for one that R stores in a short form."""
        form = about.values[0][1].values
        if form in ("compact_intseq", "compact_realseq"):
            length, first, step = state.values
            if length > _LONGEST_SEQUENCE:
                raise ValueError(f"it has a sequence of {length:,.0f} numbers, which is too long.")
            values = first + step * np.arange(length)
            if form == "compact_intseq":
                return Node("integer", values.astype(np.int32), attributes)
            return Node("double", values, attributes)
        if form == "deferred_string":
            numbers = state.values[0][1].values.tolist()
            texts = (None if x != x or x == NA_INTEGER else as_character(x) for x in numbers)
            return character(texts).with_attributes(attributes)
        if form.startswith("wrap_"):
            inner = state.values[0] if state.kind == "list" else state.values[0][1]
            return Node(inner.kind, inner.values, attributes)
        raise ValueError(f"it has a vector of the class {form}, which only R can expand.")
