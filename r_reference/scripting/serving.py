"""Answer one call of a running R, or say why R must make the call itself."""

from typing import Any

from compat.core.messages import RDefectWarning, RWarning
from r_reference.scripting.functions import UncheckableError
from r_reference.scripting.replaying import replay, starting_stream
from r_reference.values import tree
from r_reference.values.object_writing import ObjectWriter
from r_reference.values.packing import pack
from r_reference.values.parsing import parse
from r_reference.values.positions import positions_of
from r_reference.values.random_state import seed_of
from r_reference.values.tree import Node

_NO_CLUSTER = "No significant clusters"


def answer(request: bytes) -> bytes:
    """Return the serialized reply to a serialized request."""
    asked = parse(request)
    try:
        return pack(tree.named_list(_serve(asked.get("call"), asked.get("versions"))))
    except UncheckableError as error:
        reason = str(error).split(". ")[0]
        return pack(tree.named_list({"refusal": tree.character(reason[0].lower() + reason[1:])}))


def _serve(call: Node, versions: Node) -> dict[str, Node]:
    function = call.get("function").values[0]
    known = dict(zip(versions.texts("names"), versions.as_texts(), strict=True))
    made = replay(call, known, starting_stream(call))
    warned = [str(each) for each in made.warnings if isinstance(each, RWarning)]
    if others := [text for text in warned if not text.startswith(_NO_CLUSTER)]:
        raise UncheckableError(f"Only R has the words of its warning: {others[0]}")
    return {
        "value": ObjectWriter().write(
            _needed(function, made.value), positions_of(function).in_result({})
        ),
        "after": tree.integer(seed_of(made.stream)),
        "no_cluster": tree.logical(bool(warned)),
        "defect": tree.logical(any(isinstance(each, RDefectWarning) for each in made.warnings)),
    }


def _needed(function: str, value: Any) -> Any:
    """Return the part of a result from which R builds its own."""
    if function == "DCluster::opgam":
        return value.assign(grid_row=value["grid_row"] + 1)
    return {"t": value["t"]} if hasattr(value, "t0") else value
