"""The port's results as R's own, with the classes and attributes on which R's methods rely."""

import math
from typing import Any

import numpy as np
import pandas as pd

from compat.r.base.named import NamedArray
from compat.r.boot.result import Boot
from compat.r.spdep.correlogram import Correlogram
from compat.r.spdep.local import LocalG, LocalMoran
from compat.r.stats.htest import HTest
from dcluster_py.significance.result import DCluster
from r_reference.paths import NOWHERE, Paths
from r_reference.values import language, tree
from r_reference.values.object_reading import FRAME_ATTRIBUTES
from r_reference.values.tree import NULL, Node
from r_reference.values.writing import Writer
from smerc_py.results.cluster import FoundCluster, Settings

_ORDINARY_CALL = "boot(data = data, statistic = get(p$statistic), R = R"
_PARAMETRIC_CALL = f"{_ORDINARY_CALL}, sim = p$sim, ran.gen = get(p$ran.gen)"


class ObjectWriter(Writer):
    """Converts results. Their integers stay integers, and a function becomes a stand-in."""

    keeps_integers = True

    def write(self, value: Any, positions: Paths = NOWHERE) -> Node:
        node = super().write(value, positions)
        if isinstance(value, NamedArray):
            node = _with_names(node, value)
        match value:
            case FoundCluster():
                # smerc leaves these as its plain NA, which is logical.
                lacking = [k for k in ("r", "loglikrat") if math.isnan(value.get(k, 0))]
                return _replace(node, dict.fromkeys(lacking, tree.logical(tree.NA_INTEGER)))
            case Settings():
                # R prints the double 100000 as 1e+05, and users type these numbers as doubles.
                typed = {k: tree.double(x.values) for k, x in node.items() if x.kind == "integer"}
                return _replace(node, typed)
            case DCluster() if isinstance(value["call"], str):
                text = _PARAMETRIC_CALL if "ran.gen" in value else _ORDINARY_CALL
                return self._as_boot(node, value, language.from_text(f"{text})"))
            case DCluster():
                return self._as_boot(node, value, node.get("call"))
            case Boot():
                call = language.from_text(value.call)
                if value._strata and "strata" not in dict(call.values):
                    call.values.append(("strata", Node("symbol", "strata")))
                return self._as_boot(node, value, call)
            case HTest():
                return _replace(node, _name_fields(node, value.labels))
            case Correlogram():
                return _as_correlogram(node, value)
            case LocalMoran() if "_quadrants" in vars(value):
                classes = tree.character(["localmoran", "matrix", "array"])
                quadrants = self.write(value.quadr.reset_index(drop=True))
                return node.with_attributes({"class": classes, "quadr": quadrants})
            case LocalG() if "gstari" in vars(value):
                return self._as_local_g(node, value)
        return node

    def frame(self, frame: pd.DataFrame, positions: Paths) -> Node:
        kept = {k: self.write(frame.attrs[k]) for k in FRAME_ATTRIBUTES if k in frame.attrs}
        return super().frame(frame, positions).with_attributes(kept)

    def foreign(self, value: Any) -> Node:
        return language.stand_in_function() if callable(value) else super().foreign(value)

    def _as_boot(self, node: Node, value: Boot | DCluster, call: Node) -> Node:
        seed = tree.integer(value["seed"])
        fields = {"R": tree.double(value["R"]), "seed": seed, "call": call}
        return _replace(node, fields).with_attributes({"boot_type": tree.character("boot")})

    def _as_local_g(self, node: Node, value: LocalG) -> Node:
        held = vars(value)
        internals = held.get("internals")
        if internals is not None:
            internals = NamedArray(internals, [], internals.dimnames[1])
        attributes = {
            "internals": self.write(internals),
            "cluster": self.write(value.cluster if "_high" in held else None),
            "gstari": tree.logical(value.gstari),
            "class": tree.character("localG"),
        }
        return node.with_attributes(attributes)


def _replace(node: Node, fields: dict[str, Node]) -> Node:
    return Node("list", [fields.get(name, item) for name, item in node.items()], node.attributes)


def _with_names(node: Node, array: NamedArray) -> Node:
    axes = [tree.character(names) if names else NULL for names in array.dimnames]
    if len(axes) != array.ndim or all(axis is NULL for axis in axes):
        return node
    names = {"names": axes[0]} if array.ndim == 1 else {"dimnames": Node("list", axes)}
    return node.with_attributes(names)


def _name_fields(node: Node, labels: Any) -> dict[str, Node]:
    return {
        name: item.with_attributes({"names": tree.character(labels[name])})
        for name, item in node.items()
        if labels.get(name)
    }


def _as_correlogram(node: Node, value: Correlogram) -> Node:
    orders = [str(order + 1) for order in range(len(value.res))]
    axes = [orders, []][: np.ndim(value.res)]
    tables = [
        tree.integer(counts).with_attributes(
            {
                "dim": tree.integer(len(counts)),
                "dimnames": tree.named_list({"": tree.character(counts.names)}),
                "class": tree.character("table"),
            }
        )
        for counts in value.cardnos
    ]
    statistics = _with_names(node.get("res"), NamedArray(value.res, *axes))
    return _replace(node, {"res": statistics, "cardnos": Node("list", tables)})
