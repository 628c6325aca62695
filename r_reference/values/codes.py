"""The constants of R's serialization format ("R Internals", section 1.8)."""

TYPES = {
    **{"symbol": 1, "pairlist": 2, "closure": 3, "environment": 4, "promise": 5, "language": 6},
    **{"special": 7, "builtin": 8, "string": 9, "logical": 10, "integer": 13, "double": 14},
    **{"complex": 15, "character": 16, "...": 17, "list": 19, "expression": 20, "bytecode": 21},
    **{"externalptr": 22, "weakref": 23, "raw": 24, "S4": 25, "altrep": 238, "persistent": 247},
    **{"package": 248, "namespace": 249, "NULL": 254, "reference": 255},
}
KINDS = {code: kind for kind, code in TYPES.items()}
CONSTANTS = (241, 242, 250, 251, 252, 253)
ELEMENTS = {"logical": ">i4", "integer": ">i4", "double": ">f8", "complex": ">c16", "raw": "u1"}
CHAINS = ("pairlist", "language", "...")
"""The kinds that are stored as a chain of cells."""

IS_OBJECT, HAS_ATTRIBUTES, HAS_TAG = 1 << 8, 1 << 9, 1 << 10
LATIN_1, UTF_8, IS_S4, ASCII = 1 << 14, 1 << 15, 1 << 16, 1 << 18
