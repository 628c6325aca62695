"""For each subcommand of ``smerc``: its function, its options and its plan."""

from collections.abc import Callable
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

import smerc_py
from compat.cli.methods import NOT_OPTIONS, Method
from compat.cli.options import Option, options_of
from compat.cli.sources import Glue, Numbers, Sources
from compat.cli.terms import Call, Function, PythonOnly, Term
from compat.core.messages import Message, option
from compat.io.regions import Regions
from compat.io.spacetime import RegionsOverTime, read_regions_over_time
from smerc_py.presenters.bounds import present_bounds, present_scan_series
from smerc_py.presenters.clusters import present_clusters, present_cylinders
from smerc_py.presenters.walr import present_walr, present_walr_steps
from smerc_py.presenters.whole_map import present_morancr, present_tango

_BEYOND_SMERC = {
    "alternative": ("less", "two.sided"),
    "simdist": ("hypergeometric",),
    "gumbel": (True,),
}


class _Smerc(Method):
    ports = MappingProxyType(dict.fromkeys(("smerc", "scan", "spacetime", "walr"), smerc_py))


class _Scan(_Smerc):
    """With an option that smerc lacks, R runs the project's plain version of the scan."""

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        bounded = given.keys() & {"max_radius", "earth_radius"}
        if bounded or any(given.get(name) in values for name, values in _BEYOND_SMERC.items()):
            return _Smerc(self.function.replace("smerc::", "scan::"), self.present).plan(
                sources, given
            )
        if "alternative" in given:
            given["alternative"] = PythonOnly(given["alternative"])
        return super().plan(sources, given)


class _Spacetime(_Smerc):
    """The tables of regions by periods come from the reader over time."""

    def reader(self) -> Callable[..., Regions]:
        return read_regions_over_time

    def options(self) -> list[Option]:
        weekday = "Allow for each day of the week having its own rate, or its own pattern in space."
        own = [option for option in super().options() if option.name not in ("strata", "periods")]
        return [*own, Option("by_weekday", bool, weekday, False)]

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        study = sources.regions
        assert isinstance(study, RegionsOverTime)
        permutation = given.get("type") == "permutation"
        data = {"coords": sources.coords, "cases": self._cases(study, permutation)}
        for name in () if permutation else ("pop", "ex"):
            if (table := getattr(study, f"{name}_by_period")) is not None:
                data[name] = Numbers(table, f"regions.{name}_by_period").named(name)
        if len(data) == 2 and not permutation:
            raise ValueError(
                Message(
                    "The Poisson model needs populations: name them, as in ",
                    option(pop="residents"),
                    " or ",
                    option(join="population.csv"),
                    ". With cases alone, give ",
                    option(type="permutation"),
                    ".",
                )
            )
        if given.pop("by_weekday", False):
            if study.calendar.unit != "day":
                raise ValueError(
                    Message(option(by_weekday=True), " needs ", option(period="day"), ".")
                )
            weekdays = study.calendar.edges[:-1] % 7.0
            data["strata"] = Numbers(weekdays, "regions.weekdays").named("weekdays")
        given |= {"longlat": True} if study.longlat else {}
        periods = PythonOnly(Numbers(study.periods, "regions.periods"))
        return Call(self.function, **data, **given, periods=periods)

    def _cases(self, study: RegionsOverTime, permutation: bool) -> Term:
        """Return the table of cases or, to be shuffled apart, one for each stratum.

        R builds them from their cells that are not 0: stratum, region, period and count.
        """
        apart = permutation and len(study.cases_by_stratum) > 1
        name = "cases_by_stratum" if apart else "cases_by_period"
        layers = study.cases_by_stratum.values() if apart else [study.cases_by_period]
        cells = [
            np.column_stack([np.full(table.nnz, i), table.row + 1, table.col + 1, table.data])
            for i, table in enumerate(layer.tocoo() for layer in layers)
        ]
        r = (
            "lapply(unique({cells}[, 1]), function(stratum) with(\n"
            "  list(own = {cells}[{cells}[, 1] == stratum, , drop = FALSE]),\n"
            f"  replace(matrix(0, {len(study)}, {len(study.calendar)}), "
            "own[, 2:3, drop = FALSE], own[, 4])\n))"
        )
        return Glue(
            r if apart else f"{r}[[1]]",
            f"regions.{name}",
            lambda **_: getattr(study, name),
            cells=Numbers(np.concatenate(cells), None).named("cells"),
        ).named("cases")


class _Tango(_Smerc):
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


class _Walr(_Smerc):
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
METHODS = {name: _Smerc(f"smerc::{name}.test", present_clusters) for name in _SCANS.split()} | {
    "scan": _Scan("smerc::scan.test", present_clusters),
    "elliptic": _Scan("smerc::elliptic.test", present_clusters),
    "spacetime": _Spacetime("spacetime::spacetime.test", present_cylinders),
    "flex_test": _Smerc("smerc::flex_test", present_clusters),
    "tango": _Tango("smerc::tango.test", present_tango),
    "morancr": _Smerc("smerc::morancr.test", present_morancr),
    "seq-scan": _Smerc("smerc::seq_scan_test", present_scan_series),
    "optimal-ubpop": _Smerc("smerc::optimal_ubpop", present_bounds),
    "walr": _Walr("walr::walr.test", present_walr),
    "walr-sequential": _Walr("walr::walr.sequential", present_walr_steps),
}
