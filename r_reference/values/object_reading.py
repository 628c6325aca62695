"""R's results as the port's own objects, with their methods."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Array
from compat.core.rlist import RList
from compat.r.base.named import NamedArray
from compat.r.boot.arguments import resampling_scheme
from compat.r.boot.result import Boot
from compat.r.spdep.correlogram import Correlogram
from compat.r.spdep.listw import Listw
from compat.r.spdep.local import LocalG, LocalMoran
from compat.r.spdep.nb import Nb
from compat.r.spdep.permutation import McSim
from compat.r.spdep.proximity import Knn
from compat.r.stats.htest import HTest
from dcluster_py.significance.pvalues import monte_carlo_pvalue
from dcluster_py.significance.result import DCluster
from r_reference.paths import NOWHERE, Paths
from r_reference.values import geometry, language
from r_reference.values.random_state import lacking_generator, stream_at
from r_reference.values.reading import Reader, with_empty_vectors
from r_reference.values.tree import NA_INTEGER, Node
from smerc_py.methods.morancr.result import SimilarityTest
from smerc_py.methods.optimal_ubpop.result import ElbowStats, GiniStats, OptimalUbpop
from smerc_py.methods.tango.result import Tango
from smerc_py.results.cluster import FoundCluster, Settings, SmercCluster

FRAME_ATTRIBUTES = ("family", "parameters", "xname")
"""The attributes of spdep's data frames that pandas holds in ``attrs``."""

_FORMER_NAMES = {"coords": "centroid", "pop": "population", "tstat": "test_statistic"}
_FORMER_NAMES |= {"number_of_locations": "number_of_regions"}
_TOTALS = ("total_population", "total_cases", "cases_per_100k")
FORMER_METHOD = "unknown (smerc 1.1 or older)"


class ObjectReader(Reader):
    """Builds the port's result objects, maps and categories, and keeps the names of matrices."""

    def __init__(self, *, factors_as_text: bool = False) -> None:
        self._factors_as_text = factors_as_text

    def read(self, node: Node, positions: Paths = NOWHERE) -> Any:
        if geometry.is_sp(node):
            shapes = geometry.read_sp(node)
            if "data" not in node.attributes:
                return shapes
            table = self.frame(node.attributes["data"], NOWHERE).set_axis(shapes.index)
            return geometry.with_geometry(table, "geometry", shapes)
        if "sfc" in node.classes:
            return geometry.read_sfc(node)
        if _is_ragged(node, positions):
            node = with_empty_vectors(node)
        value = super().read(node, positions)
        if "localmoran" in node.classes and "quadr" in node.attributes:
            return _local_moran(value, node)
        return _local_g(value, node) if "localG" in node.classes else value

    def named_list(self, fields: dict[str, Any], node: Node) -> Any:
        if node.classes in _BUILDERS:
            return _BUILDERS[node.classes](fields, node)
        plain = _PLAIN.get(node.classes)
        return plain(fields) if plain else super().named_list(fields, node)

    def neighbours(self, members: list[Array], node: Node) -> Nb:
        starts = np.cumsum([0, *map(len, members)])
        flat = np.concatenate([np.empty(0, np.int64), *members])
        if flat.max(initial=-1) >= len(members):
            raise ValueError(f"A neighbour list of {len(members)} regions names {flat.max() + 1}.")
        nb = Nb.from_rows(starts, flat, node.texts("region.id") or None)
        nb.self_included = _is_true(node, "self.included")
        if node.texts("type") == ("knn",):
            nb.declared_sym = _is_true(node, "sym")
        return nb

    def frame(self, node: Node, positions: Paths) -> pd.DataFrame:
        frame = super().frame(node, positions)
        for name in FRAME_ATTRIBUTES:
            if name in node.attributes:
                frame.attrs[name] = self.read(node.attributes[name])
        for name in node.texts("sf_column") if "sf" in node.classes else ():
            frame = geometry.with_geometry(frame, name, geometry.read_sfc(node.get(name)))
        return frame

    def column(self, node: Node, positions: Paths) -> Any:
        if "sfc" in node.classes:
            return pd.Series([None] * len(node.values))  # The whole frame fills it in.
        if self._factors_as_text or "factor" not in node.classes:
            return super().column(node, positions)
        levels, ordered = node.texts("levels"), "ordered" in node.classes
        return pd.Categorical.from_codes(_codes(node), levels, ordered=ordered)

    def array(self, node: Node, positions: Paths = NOWHERE) -> Array:
        values = super().array(node, positions)
        if "dimnames" not in node.attributes or values.dtype.kind not in "iuf" or values.ndim > 2:
            return values
        return NamedArray(values, *(axis.as_texts() for axis in node.attributes["dimnames"].values))


def _is_ragged(node: Node, positions: Paths) -> bool:
    """Return whether this is a vector for each zone or region. Its names are then no fields."""
    if node.kind != "list" or node.classes not in ((), ("nbdist",)):
        return False
    # On the sphere, nbdists gives its list a call but no class.
    return positions.here or ("call" in node.attributes and "names" not in node.attributes)


def _is_true(node: Node, attribute: str) -> bool:
    return node.texts(attribute) == ("1",)


def _codes(factor: Node) -> Array:
    return np.where(factor.values == NA_INTEGER, 0, factor.values) - 1


def _local_moran(table: Array, node: Node) -> LocalMoran:
    rows, columns = getattr(table, "dimnames", ([], []))
    ids = tuple(rows or map(str, range(1, len(table) + 1)))
    quadrants = np.array([_codes(cut) for cut in node.attributes["quadr"].values], np.int8)
    # Under na.exclude, the regions that were left out have a row, but no quadrant.
    omitted = node.texts("na.action") if quadrants.shape[1] < len(ids) else ()
    kept = tuple(label for row, label in enumerate(ids, 1) if str(row) not in omitted)
    attributes = {"dimnames": (list(ids), columns), "region_id": ids}
    return LocalMoran.of(table, attributes | {"_quadrants": quadrants, "_quadrant_ids": kept})


def _local_g(deviates: Array, node: Node) -> LocalG:
    ids = tuple(map(str, range(1, len(deviates) + 1)))
    attributes: dict[str, Any] = {"gstari": _is_true(node, "gstari"), "region_id": ids}
    if "cluster" in node.attributes:
        attributes["_high"] = _codes(node.attributes["cluster"])
    if "internals" in node.attributes:
        table = ObjectReader().read(node.attributes["internals"])
        attributes["internals"] = NamedArray(table, ids, table.dimnames[1])
    return LocalG.of(deviates, attributes)


def _clusters(fields: dict[str, Any], node: Node) -> SmercCluster:
    found = [FoundCluster({**c, "locids": np.atleast_1d(c["locids"])}) for c in fields["clusters"]]
    return SmercCluster(fields | {"clusters": found, "rel_param": Settings(fields["rel_param"])})


def _former_clusters(fields: dict[str, Any], node: Node) -> Any:
    """Convert a result of smerc 1.1 or older. What it does not hold is NaN."""
    if "clusters" not in fields or "coords" not in fields:
        return RList(fields, r_class=node.classes)  # Another package's class of the same name.
    coords = fields["coords"]
    known = {_FORMER_NAMES.get(k, k): v for k, v in fields.items() if k != "coords"}
    present = {
        "clusters": [_former_cluster(cluster, np.asarray(coords)) for cluster in known["clusters"]],
        "coords": coords.to_numpy() if isinstance(coords, pd.DataFrame) else coords,
        "number_of_regions": len(coords),
        **{name: known.get(name, math.nan) for name in _TOTALS},
        "method": FORMER_METHOD,
        "rel_param": {},
        "alpha": math.nan,
        "longlat": math.nan,
    }
    return _clusters(present, node)


def _former_cluster(cluster: Mapping[str, Any], coords: Array) -> dict[str, Any]:
    known = {_FORMER_NAMES.get(k, k.replace(".", "_")): v for k, v in cluster.items()}
    regions = np.atleast_1d(known["locids"])
    known.setdefault("centroid", coords[regions[:1]])
    known.setdefault("test_statistic", known.get("loglikrat", math.nan))
    axes = [
        name for name in ("semiminor_axis", "semimajor_axis", "angle", "shape") if name in known
    ]
    names = ["locids", "centroid", "r", "max_dist", *axes, "population", "cases", "expected"]
    names += ["smr", "rr", "loglikrat", "test_statistic", "pvalue", *known]
    return {name: known.get(name, math.nan) for name in names}


def _dcluster(fields: dict[str, Any], node: Node) -> DCluster:
    from dcluster_py.by_name.dotest import METHODS  # It loads every method of the package.

    method = METHODS[fields["statistic"].split(".")[0]]
    alternative = fields.get("alternative") or method.alternative
    pvalue = monte_carlo_pvalue(np.ravel(fields["t0"])[0], fields["t"][:, 0], alternative)
    return DCluster(fields | {"R": len(fields["t"])}, pvalue=pvalue, p_value=pvalue)


def _boot(fields: dict[str, Any], node: Node) -> Boot:
    given = dict(node.get("call").values or ())
    extras: dict[str, Any] = {"_scheme": None, "_strata": "strata" in given}
    resampled = fields["sim"] in ("ordinary", "permutation")
    if resampled and not {"m", "weights"} & given.keys() and not lacking_generator(fields["seed"]):
        strata = np.atleast_1d(fields["strata"])
        extras["_scheme"] = resampling_scheme(len(strata), fields["sim"], strata, 0, None)
        extras["_start"] = stream_at(fields["seed"])
        extras["_simple"] = "simple" in given and language.to_text(given["simple"])[0] == "T"
    return Boot(
        fields | {"R": len(fields["t"]), "call": language.to_text(node.get("call"))}, **extras
    )


def _listw(fields: dict[str, Any], node: Node) -> Listw:
    binary = node.get("weights").texts("mode") == ("binary",)
    weights = np.concatenate(fields["weights"]).astype(np.float64)
    allows_islands = _is_true(node, "zero.policy")
    return Listw.of(fields["style"], fields["neighbours"], weights, binary, allows_islands)


def _correlogram(fields: dict[str, Any], node: Node) -> Correlogram:
    tables = [
        NamedArray(table.values.astype(np.int64), table.attributes["dimnames"].values[0].as_texts())
        for table in node.get("cardnos").values
    ]
    return Correlogram(fields | {"res": np.array(fields["res"], ndmin=1), "cardnos": tables})


def _test(kind: type[HTest]) -> Callable[[dict[str, Any], Node], HTest]:
    def build(fields: dict[str, Any], node: Node) -> HTest:
        names = {name: item.texts("names") for name, item in node.items()}
        labels: dict[str, Any] = {
            name: names[name][0] for name in ("statistic", "parameter") if names.get(name)
        }
        if "estimate" in fields:
            labels["estimate"] = list(names["estimate"])
        return kind(fields, labels)

    return build


_PLAIN = {
    kind.r_class: kind for kind in (Knn, Tango, SimilarityTest, OptimalUbpop, ElbowStats, GiniStats)
}
_BUILDERS: Mapping[tuple[str, ...], Callable[[dict[str, Any], Node], RList]] = {
    SmercCluster.r_class: _clusters,
    ("scan",): _former_clusters,
    DCluster.r_class: _dcluster,
    Boot.r_class: _boot,
    Listw.r_class: _listw,
    ("listw",): _listw,  # As spdep's listw2U leaves it.
    Correlogram.r_class: _correlogram,
    HTest.r_class: _test(HTest),
    McSim.r_class: _test(McSim),
}
