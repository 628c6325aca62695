"""Where functions and classes hold positions, which count from 1 in R and from 0 here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from r_reference.paths import NOWHERE, Paths


@dataclass(frozen=True)
class Positions:
    """Where a function takes and returns positions, as paths that use R's names.

    ``result`` is ``True`` for the whole result, or a function of the given arguments.
    """

    arguments: Sequence[str] = ()
    result: bool | Sequence[str] | Callable[[Mapping[str, Any]], bool | Sequence[str]] = ()

    def in_argument(self, name: str) -> Paths:
        """Return where one argument holds positions."""
        return Paths.of(self.arguments).inside(name)

    def in_result(self, given: Mapping[str, Any]) -> Paths:
        """Return where the result holds positions, for these arguments under R's names."""
        return Paths.of(self.result(given) if callable(self.result) else self.result)


def positions_of(function: str) -> Positions:
    """Return where ``"package::function"`` takes and returns positions."""
    return FUNCTIONS.get(function, Positions())


def in_classes(classes: Sequence[str]) -> Paths:
    """Return where an object of these R classes holds positions. ``nb`` is converted by itself."""
    found = NOWHERE
    for name in classes:
        found |= Paths.of(CLASSES.get(name, ()))
    return found


def _each(package: str, names: str, positions: Positions) -> dict[str, Positions]:
    return {f"{package}::{name}": positions for name in names.split()}


def _unless_maxonly(path: str) -> Callable[[Mapping[str, Any]], list[str]]:
    return lambda given: [] if given.get("type", "maxonly") == "maxonly" else [path]


CLASSES = {
    "smerc_cluster": ["clusters/*/locids", "rel_param/nn"],
    "scan": ["clusters/*/locids"],
    "smerc_spacetime": ["clusters/*/locids", "clusters/*/start", "clusters/*/end"],
    "elbow_stats": ["elbow_idx"],
    "gini_stats": ["gini_idx"],
    "knn": ["nn"],
    "boot": ["pred.i"],
}

FUNCTIONS = {
    **_each(
        "smerc",
        "bn.zones casewin fast.zones flex.zones flex_zones knn nndist nnpop scan.nn scan.zones "
        "uls.zones",
        Positions(result=True),
    ),
    **_each(
        "smerc",
        "cepp.sim cepp.weights dc.sim dmst.sim edmst.sim elliptic.sim elliptic.sim.adj mlink.sim "
        "nn.cumsum nndup rflex.sim scan.sim scan.sim.adj seq_scan_sim",
        Positions(["nn"]),
    ),
    **_each(
        "smerc",
        "dc.zones dmst.zones edmst.zones elliptic.zones mlink.zones",
        Positions(result=["zones"]),
    ),
    **_each("smerc", "nn2zones rflex.zones rflex_zones", Positions(["nn"], True)),
    **_each("smerc", "flex.sim precog.sim smerc_cluster zones.sum", Positions(["zones"])),
    **_each("smerc", "csg2 lcsg2", Positions(["cnn"])),
    **_each("smerc", "distinct noz", Positions(["x"], True)),
    **_each("smerc", "noc_nn noc_enn", Positions(["nn"], ["clusts"])),
    "smerc::clusters": Positions(["idx"], True),
    "smerc::color.clusters": Positions(["idx"]),
    "smerc::combine.zones": Positions(["z1", "z2"], True),
    "smerc::elbow_point": Positions(result=["idx"]),
    "smerc::elliptic.nn": Positions(result=["nn"]),
    "smerc::logical2zones": Positions(["nn", "idx"], True),
    "smerc::mlf.zones": Positions(result=["locids"]),
    "smerc::mst.all": Positions(["neighbors"], _unless_maxonly("*/locids")),
    "smerc::mst.seq": Positions(["start", "neighbors"], _unless_maxonly("locids")),
    "smerc::prep.mst": Positions(["mstout/*/locids"], ["zones"]),
    "smerc::scsg2": Positions(["nn", "idx"], lambda given: not given.get("logical")),
    "smerc::seq_scan_test": Positions(result=["*/zones", "*/idx"]),
    "smerc::sig_noc": Positions(["zones"], ["zones", "idx"]),
    "smerc::sig_prune": Positions(["zones"], ["zones"]),
    **_each(
        "DCluster",
        "achisq.boot besagnewell.boot gearyc.boot kullnagar.boot moranI.boot pottwhitt.boot "
        "stone.boot tango.boot whittermore.boot",
        Positions(["i", "region"]),
    ),
    **_each("DCluster", "dotest stone.pboot stone.test", Positions(["region"])),
    **_each(
        "DCluster",
        "bn.iscluster kn.gumbel.iscluster kn.iscluster opgam.iscluster.default "
        "opgam.iscluster.negbin",
        Positions(["idxorder"]),
    ),
    "DCluster::get.knclusters": Positions(result=True),
    "DCluster::stone.stat": Positions(["region"], ["1:"]),
    "boot::boot": Positions(["region"]),
    "boot::boot.array": Positions(result=lambda given: bool(given.get("indices"))),
    "base::sample": Positions(result=lambda given: np.ndim(given["x"]) == 0),
    "base::sample.int": Positions(result=True),
    "spdep::poly2nb": Positions(["foundInBox"]),
    "stats::glm": Positions(["subset"]),
    "MASS::glm.nb": Positions(["subset"]),
    "spacetime::spacetime.test": Positions(result=CLASSES["smerc_spacetime"]),
    "walr::walr.bias": Positions(["zones"]),
    "walr::walr.power": Positions(["zones", "clusters"]),
    "walr::walr.sequential": Positions(["zones"], ["clusters"]),
    "walr::walr.test": Positions(
        ["zones"], ["*/locids", "mle_cluster/centre", "map_cluster/centre", "walrs_cell"]
    ),
    "walr::walr.zones": Positions(result=["zones", "centres"]),
}
