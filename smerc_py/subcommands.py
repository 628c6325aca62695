"""For each subcommand of ``smerc``: its function, its options and its plan."""

from typing import Any, Literal

from compat.cli.methods import NOT_OPTIONS
from compat.cli.options import Option, options_of
from compat.cli.sources import Numbers, Sources
from compat.cli.terms import Call, Function, PythonOnly, Term
from smerc_py.commands.area import AreaOfConcern
from smerc_py.commands.base import SmercMethod
from smerc_py.commands.model_scan import ModelScan
from smerc_py.commands.spacetime import Spacetime
from smerc_py.presenters.area import present_area
from smerc_py.presenters.bounds import present_bounds, present_scan_series
from smerc_py.presenters.clusters import present_clusters
from smerc_py.presenters.walr import present_walr, present_walr_steps
from smerc_py.presenters.whole_map import present_morancr, present_tango

_BEYOND_SMERC = {
    "alternative": ("less", "two.sided"),
    "simdist": ("hypergeometric",),
    "gumbel": (True,),
}


class _Scan(SmercMethod):
    """With an option that smerc lacks, R runs the project's plain version of the scan."""

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        if given.get("simdist") == "fast_hypergeometric":  # No version in R draws alike.
            function = self.function.replace("smerc::", "smerc_py::")
            return SmercMethod(function, self.present).plan(sources, given)
        bounded = given.keys() & {"max_radius", "earth_radius"}
        if bounded or any(given.get(name) in values for name, values in _BEYOND_SMERC.items()):
            return SmercMethod(self.function.replace("smerc::", "scan::"), self.present).plan(
                sources, given
            )
        if "alternative" in given:
            given["alternative"] = PythonOnly(given["alternative"])
        return super().plan(sources, given)


class _Tango(SmercMethod):
    """The weights come from ``tango.weights``, whose options this takes too."""

    _WEIGHTS = "smerc::tango.weights"

    def options(self) -> list[Option]:
        return [*options_of(self.load(Function(self._WEIGHTS)), NOT_OPTIONS), *super().options()]

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        shape: dict[str, Any] = {
            name: given.pop(name) for name in ("kappa", "type") if name in given
        }
        shape |= {"pop": sources.pop} if shape.get("type") == "rogerson" else {}
        longlat = sources.regions.longlat
        w = Call(self._WEIGHTS, coords=sources.coords, longlat=longlat, **shape).named("w")
        return super().plan(sources, given | {"w": w})


class _Walr(SmercMethod):
    """The areas come from a column, from the polygons, or from the points' tessellation."""

    def options(self) -> list[Option]:
        own = [
            Option("areas", str, "The column of the regions' areas; by default the polygons'."),
            Option(
                "boundary", Literal["hull", "box"], "Without areas, what bounds the points' tiles."
            ),
        ]
        replaced = ("areas", "boundary", "weights", "zones")
        return [option for option in super().options() if option.name not in replaced] + own

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        if "areas" in given:
            given["areas"] = sources.numbers(given["areas"], "areas")
        elif sources.regions.areas is not None and "boundary" not in given:
            given["areas"] = Numbers(sources.regions.areas, "regions.areas").named("areas")
        return super().plan(sources, given)


_SCANS = "flex rflex uls fast dmst edmst dc mlink mlf precog bn cepp"
METHODS = {
    name: SmercMethod(f"smerc::{name}.test", present_clusters) for name in _SCANS.split()
} | {
    "scan": _Scan("smerc::scan.test", present_clusters),
    "elliptic": _Scan("smerc::elliptic.test", present_clusters),
    "spacetime": Spacetime("spacetime::spacetime.test", present_clusters),
    "model-scan": ModelScan("smerc_py::model_scan", present_clusters),
    "area": AreaOfConcern("smerc_py::area.test", present_area),
    "flex_test": SmercMethod("smerc::flex_test", present_clusters),
    "tango": _Tango("smerc::tango.test", present_tango),
    "morancr": SmercMethod("smerc::morancr.test", present_morancr),
    "seq-scan": SmercMethod("smerc::seq_scan_test", present_scan_series),
    "optimal-ubpop": SmercMethod("smerc::optimal_ubpop", present_bounds),
    "walr": _Walr("walr::walr.test", present_walr),
    "walr-sequential": _Walr("walr::walr.sequential", present_walr_steps),
}
