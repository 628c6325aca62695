"""For each subcommand of ``dcluster``: the calls that lead to its function."""

import math
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

import dcluster_py
from compat.cli import local
from compat.cli.methods import Method
from compat.cli.options import REQUIRED, Option, flag_of, one_of, options_of
from compat.cli.sources import STYLE, Glue, Sources
from compat.cli.terms import Call, Formula, Function, Pair, PythonOnly, Term
from compat.core import checks
from compat.core.messages import Message, option
from compat.core.sites import check_point
from compat.report.study import find_region
from dcluster_py.presenters.circles import present_circles
from dcluster_py.presenters.whole_map import present_bootstrap, present_htest, present_stone

_FORMULA = Formula("Observed ~ offset(log(Expected))")
_DEFAULTS = {"model": "poisson", "R": 999}
"""R has none for these."""
_NOT_OPTIONS = (
    *("grid_row", "longlat", "source"),
    *("formula", "data", "listw", "n", "n1", "S0", "NAOK", "sorted", "rng", "x_glm", "x_nb"),
    *("thegrid", "iscluster", "set_idxorder", "idx", "idxorder", "mle", "x", "return_boot"),
)
_MOST_FOR_ALL_PAIRS = 10_000
_CIRCLE_TESTS = {
    "default": "opgam.iscluster.default",
    "negbin": "opgam.iscluster.negbin",
    "bn": "bn.iscluster",
    "kn": "kn.iscluster",
    "kn.gumbel": "kn.gumbel.iscluster",
}


class _DCluster(Method):
    ports = MappingProxyType({"DCluster": dcluster_py})

    def options(self) -> list[Option]:
        return _options(self.function)


def _options(function: str) -> list[Option]:
    found = options_of(_DCluster.load(Function(function)), _NOT_OPTIONS)
    return [replace(o, default=_DEFAULTS.get(o.name, o.default)) for o in found]


class _Bootstrap(_DCluster):
    """A test that takes a formula, a table, a model and a number of replicates."""

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        extras = self.extras(sources, given)
        keywords = {"formula": _FORMULA, "data": sources.frame} | _DEFAULTS | given | extras
        return Call(self.function, **keywords)

    def extras(self, sources: Sources, given: dict[str, Any]) -> dict[str, Any]:
        """Return the statistic's own arguments, taking from ``given`` what went into them."""
        return {}


class _Autocorrelation(_Bootstrap):
    def options(self) -> list[Option]:
        return [*super().options(), STYLE]

    def extras(self, sources: Sources, given: dict[str, Any]) -> dict[str, Any]:
        listw, count = sources.listw(given), len(sources.regions)
        geary = {"n1": count - 1} if "geary" in self.function else {}
        return {"listw": listw, "n": count, **geary, "S0": Call("spdep::Szero", listw=listw)}


@dataclass(frozen=True)
class _AllPairs(_Bootstrap):
    """Weights between all pairs of regions: their distance or, with ``decay``, their closeness."""

    decay: bool = False

    def options(self) -> list[Option]:
        phi = Option("phi", float, "Closeness is exp(-distance / phi).", 1)
        return [*super().options(), *([phi] if self.decay else [])]

    def extras(self, sources: Sources, given: dict[str, Any]) -> dict[str, Any]:
        if len(sources.regions) > _MOST_FOR_ALL_PAIRS:
            raise ValueError(
                f"This test weighs all pairs of regions, and takes {_MOST_FOR_ALL_PAIRS:,} regions "
                "at most. For more, call it from Python with sparse weights."
            )
        coords, longlat = sources.coords, sources.regions.longlat
        others = Call("spdep::dnearneigh", x=coords, d1=0, d2=math.inf, longlat=longlat)
        pairs = Call("spdep::include.self", nb=others).named("pairs")
        weights: Term = Call("spdep::nbdists", nb=pairs, coords=coords, longlat=longlat).named(
            "apart"
        )
        if self.decay:
            weights = Glue(
                "lapply({apart}, function(d) exp(-d / {phi}))",
                "[np.exp(-d / {phi}) for d in {apart}]",
                lambda apart, phi: [np.exp(-d / phi) for d in apart],
                apart=weights,
                phi=checks.number("phi", given.pop("phi", 1), 0, above=True),
            ).named("closeness")
        listw = Call("spdep::nb2listw", neighbours=pairs, glist=weights, style="C").named("listw")
        return {"listw": listw}


class _Stone(_Bootstrap):
    """R measures on the plane and from a region, so it gets any other distances as its ``x``.

    R's result then gets the study's own table back.
    """

    def options(self) -> list[Option]:
        region = Option("region", str, "The id or name of the suspected source's region.")
        source = Option("source", list[float], "Or the source's coordinates, east first.")
        return [region, source, *(each for each in super().options() if each.name != "region")]

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        if "source" not in given and not sources.regions.longlat:
            return super().plan(sources, given)
        test, r = (
            super().plan(sources, given).named("test"),
            'replace({test}, "data", list({data}))',
        )
        return Glue(r, "{test}", lambda test, data: test, test=test, data=sources.frame)

    def extras(self, sources: Sources, given: dict[str, Any]) -> dict[str, Any]:
        if ("region" in given) == ("source" in given):
            raise ValueError(
                Message(
                    "Give the suspected source once: its region's id or name with ",
                    option("region"),
                    ", or its coordinates with ",
                    option("source"),
                    ".",
                )
            )
        coords, longlat = sources.coords, sources.regions.longlat
        if "region" in given:
            position = find_region(given["region"], sources.regions)
            point, region = f"{{coords}}[{position + 1}, ]", Pair(str(position + 1), position)
            if not longlat:
                return {"region": region}
            place: dict[str, Any] = {"region": region}
        else:
            east, north = check_point("source", given.pop("source"))
            point = f"c({east!r}, {north!r})"
            place = {"source": PythonOnly([east, north]), "region": None}
        distances = f"sp::spDistsN1({{coords}}, {point}, longlat = {str(longlat).upper()})"
        frame = Glue(
            f"transform({{table}}, x = {distances}, y = 0)",
            "{table}",
            lambda table, coords: table,
            table=sources.frame,
            coords=coords,
        ).named("from_source")
        if place["region"] is None:
            place["region"] = Glue("which.min({table}$x)", "None", lambda table: None, table=frame)
        return {"data": frame, **place, "longlat": PythonOnly(longlat)}


class _EmpiricalBayes(_DCluster):
    def options(self) -> list[Option]:
        found = [*_options(self.function), STYLE]
        return [replace(o, default=_DEFAULTS["R"]) if o.name == "nsim" else o for o in found]

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        data = {"n": sources.cases, "x": sources.at_risk, "listw": sources.listw(given)}
        return Call(self.function, **data, **{"nsim": _DEFAULTS["R"]} | given)


class _Overdispersion(_DCluster):
    """A test of the Poisson model in which all regions have one relative risk."""

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        model = {"formula": _FORMULA, "data": sources.frame}
        fits = {"x_glm": Call("stats::glm", **model, family="poisson").named("poisson_fit")}
        if "nb" in self.function:
            fits = {"x_nb": Call("MASS::glm.nb", **model).named("negbin_fit")} | fits
        return Call(self.function, **fits, **given)


@dataclass(frozen=True)
class _Machine(_DCluster):
    """``opgam`` with one of ``tests``, whose options it takes too. The first is the default."""

    tests: tuple[str, ...] = tuple(_CIRCLE_TESTS)

    def options(self) -> list[Option]:
        grid = "The circles' centres: a lattice (the default with a radius), or the regions."
        found = {
            "iscluster": Option(
                "iscluster", one_of(self.tests), "The test in each circle.", self.tests[0]
            ),
            "grid": Option("grid", Literal["lattice", "centroids"], grid),
        }
        found |= {each.name: each for each in _options(self.function)}
        found["alpha"] = replace(found["alpha"], default=REQUIRED)
        for test in self.tests:
            for each in _options(f"DCluster::{_CIRCLE_TESTS[test]}"):
                optional = each.is_required and len(self.tests) > 1
                found.setdefault(each.name, replace(each, default=None) if optional else each)
        return list(found.values())

    def relevant(self, settings: dict[str, Any]) -> dict[str, Any]:
        taken = {"iscluster", "grid", *self._takes(settings["iscluster"])}
        return {name: value for name, value in super().relevant(settings).items() if name in taken}

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        self.on_the_plane(sources)
        test = given.pop("iscluster", self.tests[0])
        grid = given.pop("grid", "lattice" if given.keys() & {"radius", "step"} else "centroids")
        if "radius" not in given and (grid == "lattice" or test in ("default", "negbin")):
            raise ValueError(
                Message(
                    "Give the circles' radius, as in ",
                    option(radius=30),
                    ", in the units of x and y.",
                )
            )
        takes = self._takes(test)
        for name in given.keys() - takes.keys():
            raise ValueError(Message(option(iscluster=test), f" has no use for {flag_of(name)}."))
        for name, each in takes.items():
            if each.is_required and name not in given:
                raise ValueError(
                    Message(option(iscluster=test), f" needs {each.flag}. {each.text}")
                )
        keywords: dict[str, Any] = {"data": sources.frame}
        keywords |= {"thegrid": sources.coords} if grid == "centroids" else {}
        keywords["iscluster"] = Function(f"DCluster::{_CIRCLE_TESTS[test]}")
        keywords |= {name: value for name, value in _DEFAULTS.items() if name in takes} | given
        model = keywords.get("model", test)
        if model not in ("default", "permutation"):
            keywords["mle"] = Call("DCluster::calculate.mle", d=sources.frame, model=model).named(
                "mle"
            )
        return Call(self.function, **keywords)

    def _takes(self, test: str) -> dict[str, Option]:
        functions = (self.function, f"DCluster::{_CIRCLE_TESTS[test]}")
        return {each.name: each for function in functions for each in _options(function)}


METHODS = {
    "achisq": _Bootstrap("DCluster::achisq.test", present_bootstrap),
    "pottwhitt": _Bootstrap("DCluster::pottwhitt.test", present_bootstrap),
    "moranI": _Autocorrelation("DCluster::moranI.test", present_bootstrap),
    "gearyc": _Autocorrelation("DCluster::gearyc.test", present_bootstrap),
    "EBImoran": _EmpiricalBayes("spdep::EBImoran.mc", present_htest),
    "localmoran": local.MORAN,
    "localG": local.GETIS_ORD,
    "tango": _AllPairs("DCluster::tango.test", present_bootstrap, decay=True),
    "whittermore": _AllPairs("DCluster::whittermore.test", present_bootstrap),
    "stone": _Stone("DCluster::stone.test", present_stone),
    "opgam": _Machine("DCluster::opgam", present_circles),
    "besagnewell": _Machine("DCluster::opgam", present_circles, ("bn",)),
    "kullnagar": _Machine("DCluster::opgam", present_circles, ("kn", "kn.gumbel")),
    "DeanB": _Overdispersion("DCluster::DeanB", present_htest),
    "DeanB2": _Overdispersion("DCluster::DeanB2", present_htest),
    "nb-pois": _Overdispersion("DCluster::test.nb.pois", present_htest),
}
