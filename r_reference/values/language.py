"""R's calls, as text and as trees. They are only ever shown, never run."""

import math

from compat.r.base.printing import as_character
from compat.r.stats.formula import syntax
from r_reference.values import tree
from r_reference.values.tree import Node

_LINE_WIDTH = 60


def to_text(call: Node) -> str:
    """Return R's ``deparse`` of a call. A large value or a function in it is cut to its type."""
    return syntax.deparse(_to_syntax(call), _LINE_WIDTH)


def from_text(text: str) -> Node:
    """Return the call that ``text`` spells, or a call without arguments if it cannot be read."""
    try:
        return _from_syntax(syntax.parse(text))
    except ValueError:
        return Node("language", [("", Node("symbol", text.partition("(")[0] or "call"))])


def stand_in_function() -> Node:
    """Return an R function that only says that the real one is written in Python."""
    dots = Node("pairlist", [("...", tree.MISSING_ARGUMENT)])
    body = from_text('stop("This function exists only in Python.")')
    return Node("closure", [tree.GLOBAL_ENVIRONMENT, dots, body])


def _to_syntax(node: Node) -> syntax.Node:
    if node.kind == "symbol":
        return syntax.Node("name", node.values)
    if node.kind == "language":
        (_, head), *rest = node.values
        name = head.values if head.kind == "symbol" else str(_to_syntax(head))
        arguments = tuple(_to_syntax(item) for _, item in rest)
        if name == "function":
            return syntax.Node("constant", "<function>")
        if name in ("::", "["):
            first, *others = map(str, arguments)
            inside = ", ".join(others)
            text = f"{first}[{inside}]" if name == "[" else f"{first}::{inside}"
            return syntax.Node("constant", text)
        if len(rest) in (1, 2) and not (name[:1].isalpha() or name[:1] in ".[{"):
            return syntax.Node("operator", name, arguments)
        return syntax.Node("call", name, arguments, tuple(key for key, _ in rest))
    if node.kind in tree.VECTORS and len(node.values) == 1:
        if node.kind == "character":
            return syntax.Node("text", node.as_texts()[0])
        value = node.values.item()
        text = as_character(bool(value) if node.kind == "logical" else value)
        missing = value == tree.NA_INTEGER or math.isnan(value)
        return syntax.Node("constant", "NA" if missing else text + "L" * (node.kind == "integer"))
    shown = {"NULL": "NULL", "constant": ""}.get(node.kind, f"<{node.kind}>")
    return syntax.Node("constant", shown)


def _from_syntax(node: syntax.Node) -> Node:
    match node.kind:
        case "name":
            return Node("symbol", node.text)
        case "text":
            return tree.character(node.text)
        case "number" if node.text.endswith("L"):
            return tree.integer(int(float(node.text[:-1])))
        case "constant" if node.text != "Inf":
            return tree.logical({"TRUE": 1, "FALSE": 0}.get(node.text, tree.NA_INTEGER))
        case "number" | "constant":
            return tree.double(float(node.text))
    names = node.keywords or [""] * len(node.arguments)
    arguments = zip(names, map(_from_syntax, node.arguments), strict=True)
    return Node("language", [("", Node("symbol", node.text)), *arguments])
