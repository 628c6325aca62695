"""Parse an R file that also holds things which the rdata package does not know.

Fitted models and functions bring R's own environments and raw vectors with them. Each is passed
to rdata as a kind of node that is stored in the same way. None of them is ever used.
"""

from typing import Any

_LIST, _CHAR, _WEAK_REFERENCE, _NULL = 2, 9, 23, 254
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10
_STAND_INS = {
    24: _CHAR,  # A raw vector.
    247: 249,  # A persistent name and a package, as a namespace.
    248: 249,
    250: _NULL,  # The base namespace.
    252: _NULL,  # An unbound value.
}
_BYTECODE_STAND_INS = {239: 240}


def parse_tolerantly(content: bytes, **settings: Any) -> Any:
    """Return the root of a serialised object, given without a workspace's first line."""
    from rdata.parser import _ascii, _binary, _xdr
    from rdata.parser._parser import BYTECODE_SPECIAL_SET, RObject, parse_r_object_info

    forms = {b"X": _xdr.ParserXDR, b"A": _ascii.ParserASCII, b"B": _binary.ParserBinary}
    base = forms[content[:1]]
    in_bytecode = {kind.value for kind in BYTECODE_SPECIAL_SET}

    class Parser(base):  # type: ignore[valid-type, misc]
        unread: int | None = None

        def parse_int(self) -> int:
            value, self.unread = self.unread, None
            return super().parse_int() if value is None else value

        def parse_R_object(
            self, references: Any = None, repeats: Any = None, info_int: int | None = None
        ) -> Any:
            references = [] if references is None else references
            if info_int is not None and info_int in in_bytecode:
                kind = _BYTECODE_STAND_INS.get(info_int, info_int)
                return super().parse_R_object(references, repeats, kind)
            # A workspace is one long pairlist, too deep for rdata to read by recursion.
            links = []
            while (flags := self.parse_int()) & 255 == _LIST:
                attributes, tag, head = (
                    self.parse_R_object(references, repeats) if present else None
                    for present in (flags & _HAS_ATTRIBUTES, flags & _HAS_TAG, True)
                )
                links.append((parse_r_object_info(flags), head, attributes, tag))
            kind = flags & 255
            if kind == _WEAK_REFERENCE:
                references.append(RObject(parse_r_object_info(_NULL), None, None))
            self.unread = flags - kind + (_STAND_INS | {_WEAK_REFERENCE: 0}).get(kind, kind)
            node = super().parse_R_object(references, repeats)
            for info, head, attributes, tag in reversed(links):
                node = RObject(info, (head, node), attributes, tag)
            return node

    parser = Parser(memoryview(content.partition(b"\n")[2]), expand_altrep=True, **settings)
    root = parser.parse_all().object
    parser.check_complete()
    return root
