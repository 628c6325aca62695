"""For each subcommand of ``smerc``: its function, and how its result becomes a table and a map."""

from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

import smerc_py
from compat.cli.findings import Findings, Shade, Timeline, is_low, overall, smr_shade
from compat.cli.methods import NOT_OPTIONS, Method
from compat.cli.options import Option, options_of
from compat.cli.sources import Glue, Numbers, Sources
from compat.cli.terms import Call, Function, PythonOnly, Term
from compat.core.messages import counted, listed
from compat.io.regions import Regions
from compat.io.spacetime import RegionsOverTime, read_regions_over_time

_CLUSTER_FIELDS = (
    *("direction", "population", "cases", "expected", "smr", "rr", "max_dist", "shape", "angle"),
    *("test_statistic", "pvalue", "pvalue_gumbel", "recurrence_interval"),
)
_BEYOND_SMERC = {
    "alternative": ("less", "two.sided"),
    "simdist": ("hypergeometric",),
    "gumbel": (True,),
}


def _clusters(result: Any, regions: Regions, settings: dict[str, Any]) -> Findings:
    rows = [
        {name: cluster[name] for name in _CLUSTER_FIELDS if name in cluster}
        | {"significant": bool(cluster.pvalue <= result.alpha)}
        for cluster in result.clusters
    ]
    found = sum(row["significant"] for row in rows)
    verdict = f"{counted(found, 'cluster')} with a p-value of at most {result.alpha:g}."
    if not found:
        best = "; the best is shown" if rows else ""
        verdict = f"No cluster has a p-value of at most {result.alpha:g}{best}."
    if settings.get("nsim") == 0:
        verdict = "With no replicates, these clusters have not been tested."
    members = [np.asarray(cluster.locids) for cluster in result.clusters]
    columns = ("cases", "expected", "test_statistic", "pvalue", "significant")
    return Findings(verdict + _about_low_risk(rows), rows, members, empty_columns=columns)


def _cylinders(result: Any, regions: Any, settings: dict[str, Any]) -> Findings:
    found, rows = _clusters(result, regions, settings), []
    starts, ends = regions.periods, regions.calendar.labels(closing=True)
    absent = "population" if regions.pop is None else ""
    for cluster, row in zip(result.clusters, found.rows, strict=True):
        when = {"start": starts[cluster.start], "end": ends[cluster.end]}
        rows.append(when | {name: cell for name, cell in row.items() if name != absent})
    unit = "period" if regions.calendar.numbered else regions.calendar.unit
    recurrence = f" Recurrence intervals are in {unit}s." if settings["prospective"] else ""
    timelines = [
        Timeline(each.observed_by_period, each.expected_by_period, each.start, each.end)
        for each in result.clusters
    ]
    verdict, columns = found.verdict + recurrence, ("start", "end", *found.empty_columns)
    return replace(
        found,
        verdict=verdict,
        rows=rows,
        periods=starts,
        timelines=timelines,
        empty_columns=columns,
    )


def _tango(result: Any, regions: Regions, settings: dict[str, Any]) -> Findings:
    parts = {"goodness_of_fit": result.gof, "autocorrelation": result.sa}
    pvalue = result.get("pvalue.sim", result.pvalue_chisq)
    return overall(
        regions, pvalue, statistic=result.tstat, **parts, pvalue_chisq=result.pvalue_chisq
    )


def _moran(result: Any, regions: Regions, settings: dict[str, Any]) -> Findings:
    return overall(regions, result.pvalue, statistic=result.test_statistic, nsim=result.nsim)


def _scans(result: Any, regions: Regions, settings: dict[str, Any]) -> Findings:
    bounds = settings["ubpop_seq"]
    bounds = np.linspace(0.01, 0.5, 50) if bounds is None else bounds
    rows, members = [], []
    for bound, scan in zip(bounds, result, strict=True):
        members += [np.asarray(zone) for zone in scan.zones]
        rows += [
            {"ubpop": round(bound, 12), "test_statistic": statistic, "pvalue": pvalue}
            for statistic, pvalue in zip(scan.tobs, scan.pvalue, strict=True)
        ]
    held = np.zeros(len(regions))
    for row, zone in zip(rows, members, strict=True):
        held[zone] += row["pvalue"] <= settings["alpha"]
    shade = Shade(held, "Bounds under which the region is in a cluster", limits=(0, len(bounds)))
    verdict = f"The clusters under each of {counted(len(bounds), 'bound')}."
    return Findings(verdict, rows, members, shade, {"significant_bounds": held})


def _bounds(result: Any, regions: Regions, settings: dict[str, Any]) -> Findings:
    columns = (result.ubpop_seq, result.elbow_method.stats, result.gini_method.stats)
    rows = [{"ubpop": u, "elbow": e, "gini": g} for u, e, g in zip(*columns, strict=True)]
    verdict = (
        f"The elbow method chooses ubpop = {result.elbow_ubpop:.4g}, "
        f"and the Gini method {result.gini_ubpop:.4g}."
    )
    return Findings(verdict, rows, shade=smr_shade(regions))


def _by_region(result: Any) -> dict[str, Any]:
    return {name: column.to_numpy() for name, column in result.to_frame().items()}


def _walr(result: Any, regions: Regions, settings: dict[str, Any]) -> Findings:
    estimates = {"LRmax": result.mle_cluster, "PLRmax": result.map_cluster}
    likely = {"WALR": result.membership, "WALRS": result.restricted_membership}
    zones = {name: cluster.locids for name, cluster in estimates.items()}
    zones |= {name: np.flatnonzero(chances >= 0.5) for name, chances in likely.items()}
    rows = result.summary().rename_axis("test").reset_index().to_dict("records")
    verdict = (
        "The p-values are "
        + ", ".join(f"{p:.4g} ({name})" for name, p in result.pvalue.items())
        + ". Each row's regions are that test's estimate of the one cluster: its best zone or, "
        "for WALR and WALRS, the regions more likely in it than not."
    )
    shade = Shade(result.membership, "Probability of lying in the cluster", limits=(0, 1))
    members = [zones[row["test"]] for row in rows]
    for row, inside in zip(rows, members, strict=True):
        row |= {"cases": regions.cases[inside].sum(), "expected": regions.expected[inside].sum()}
    verdict += _about_low_risk(_with_directions(rows))
    return Findings(verdict, rows, members, shade, _by_region(result))


def _walr_steps(result: Any, regions: Regions, settings: dict[str, Any]) -> Findings:
    rows = result.summary().drop(columns="nregions").to_dict("records")
    verdict = f"{counted(result.n_clusters, 'cluster')} at level {result.alpha:g}."
    verdict += _about_low_risk(_with_directions(rows))
    return Findings(verdict, rows, result.clusters, by_region={"risk": result.risk})


def _with_directions(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    for row in rows:
        row["direction"] = "low" if row["cases"] < row["expected"] else "high"
    return rows


def _about_low_risk(rows: list[dict[str, Any]]) -> str:
    """Say which clusters of a two-sided test a reader must not take for hot spots."""
    low = [rank for rank, row in enumerate(rows, start=1) if is_low(row)]
    return f" The risk is lowered, not raised, in {listed('cluster', low)}." if low else ""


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
                'The Poisson model needs populations: name them, as in pop="residents" or '
                'join="population.csv". With cases alone, give type="permutation".'
            )
        if given.pop("by_weekday", False):
            if study.calendar.unit != "day":
                raise ValueError('by_weekday=True needs period="day".')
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
METHODS = {name: _Smerc(f"smerc::{name}.test", _clusters) for name in _SCANS.split()} | {
    "scan": _Scan("smerc::scan.test", _clusters),
    "elliptic": _Scan("smerc::elliptic.test", _clusters),
    "spacetime": _Spacetime("spacetime::spacetime.test", _cylinders),
    "flex_test": _Smerc("smerc::flex_test", _clusters),
    "tango": _Tango("smerc::tango.test", _tango),
    "morancr": _Smerc("smerc::morancr.test", _moran),
    "seq-scan": _Smerc("smerc::seq_scan_test", _scans),
    "optimal-ubpop": _Smerc("smerc::optimal_ubpop", _bounds),
    "walr": _Walr("walr::walr.test", _walr),
    "walr-sequential": _Walr("walr::walr.sequential", _walr_steps),
}
