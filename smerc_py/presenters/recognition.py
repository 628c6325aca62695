"""Find the presenter of a result from Python, and what the result holds of its study."""

from typing import Any

import numpy as np

from compat.report.findings import KnownResult
from smerc_py.methods.area.result import AreaTest
from smerc_py.methods.morancr.result import SimilarityTest
from smerc_py.methods.optimal_ubpop.result import OptimalUbpop
from smerc_py.methods.tango.result import Tango
from smerc_py.methods.walr.results import WalrSequential, WalrTest
from smerc_py.presenters.area import present_area
from smerc_py.presenters.bounds import present_bounds, present_scan_series
from smerc_py.presenters.clusters import is_over_time, present_clusters
from smerc_py.presenters.walr import present_walr, present_walr_steps
from smerc_py.presenters.whole_map import present_morancr, present_tango
from smerc_py.results.cluster import SmercCluster
from smerc_py.results.pruning import KeptZones


def recognise(result: Any) -> KnownResult | None:
    """Return how to present a result of this package, or None for any other object."""
    if isinstance(result, SmercCluster):
        settings = {n: v for n, v in result.rel_param.items() if n != "nn"}
        inputs = _place(result) | {"periods": result["periods"] if is_over_time(result) else None}
        if inputs["ids"] is None:
            inputs["ids"] = range(1, result.number_of_regions + 1)
        return KnownResult(present_clusters, settings | {"alpha": result.alpha}, inputs)
    if isinstance(result, WalrTest | WalrSequential):
        settings = {name: getattr(result, name) for name in ("alternative", "nsim", "alpha")}
        inputs = _place(result.region_map) | {"polygons": result.region_map.polygons}
        if isinstance(result, WalrTest):
            return KnownResult(present_walr, settings, inputs)
        inputs |= {"cases": result.cases, "ex": result.expected}
        return KnownResult(present_walr_steps, settings, inputs)
    if isinstance(result, AreaTest):
        settings = {name: result[name] for name in ("reference", "conf_level", "site")}
        return KnownResult(present_area, settings, _place(result), needs="ids")
    if isinstance(result, list) and result and all(isinstance(s, KeptZones) for s in result):
        return KnownResult(present_scan_series, {}, {}, needs="ids")
    plain = {Tango: present_tango, SimilarityTest: present_morancr, OptimalUbpop: present_bounds}
    return KnownResult(plain[type(result)], {}, {}) if type(result) in plain else None


def _place(source: Any) -> dict[str, Any]:
    coords = None if source.coords is None or np.isnan(source.coords).all() else source.coords
    return {"coords": coords, "longlat": source.longlat, "ids": source.labels}
