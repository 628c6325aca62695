"""The columns of the .col, .gis, .sci, .rr and .llr tables. Programs read them by position."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from compat.core.arrays import Floats
from smerc_py.project.output.findings import Cluster, Findings
from smerc_py.project.output.layout import COUNT, DATE, FLAG, ID, REAL, Field, Style, fixed, real
from smerc_py.project.output.measures import Measures, compare, pool_categories

_STATISTIC = real(6)
_POPULATION = real(2, decimals=2)
_STYLES = {"OBSERVED": COUNT, "PCT_CASES": real(1, decimals=1, width=5)}
_RATES = ("OBSERVED", "EXPECTED", "ODE", "REL_RISK")
_SPREAD = ("MEAN_IN", "MEAN_OUT", "VARIANCE", "STD")
_SHORT = {"OBSERVED": "OBS", "EXPECTED": "EXP", "ODE": "ODE", "REL_RISK": "RR", "POPULATION": "POP"}


def tabulate_clusters(findings: Findings) -> list[Field]:
    """Return the .col table: a row for each cluster."""
    study, clusters = findings.study, findings.clusters
    ids, zones = study.locations.ids, study.design.zones

    def column(name: str, style: Style, value: Callable[[Cluster], Any]) -> Field:
        return Field(name, style, list(map(value, clusters)))

    table = [
        Field("CLUSTER", COUNT, np.arange(len(clusters)) + 1),
        column("LOC_ID", ID, lambda own: "All" if own.whole_map else ids[own.regions[0]]),
    ]
    if study.locations.coords is not None:
        centres = np.reshape(
            [own.centre for own in clusters], (-1, study.locations.coords.shape[1])
        )
        table += _tabulate_points(centres, study.locations.longlat, ("LATITUDE", "LONGITUDE"), "")
        names = ("E_MINOR", "E_MAJOR", "E_ANGLE", "E_SHAPE") if zones == "ellipses" else ("RADIUS",)
        table += [Field(n, REAL, [own.ellipse[i] for own in clusters]) for i, n in enumerate(names)]
        table.append(Field("SPAN", REAL, findings.spans))
    days = [spell_run(findings, own) for own in clusters]
    table += [
        Field(n, DATE, [d[i] for d in days]) for i, n in enumerate(("START_DATE", "END_DATE"))
    ]
    table.append(column("NUMBER_LOC", COUNT, lambda own: len(own.regions)))
    if findings.statistic_is_ratio:
        table.append(column("LLR", _STATISTIC, lambda own: own.loglikrat))
    if zones == "ellipses" or not findings.statistic_is_ratio:
        table.append(column("TEST_STAT", _STATISTIC, lambda own: own.statistic))
    table += _tabulate_inference(findings)
    for name in _name_cluster_measures(findings):
        style = _POPULATION if name == "POPULATION" else _STYLES.get(name, REAL)
        table.append(Field(name, style, _collect(findings, name)))
    return [*table, column("GINI_CLUST", FLAG, lambda own: own.gini)]


def tabulate_members(findings: Findings) -> list[Field]:
    """Return the .gis table: a row for each region of each cluster, but for the whole map."""
    locations, clusters = findings.study.locations, findings.clusters
    mapped = [own for own in clusters if not own.whole_map]
    regions = np.concatenate([np.zeros(0, int), *(own.regions for own in mapped)])
    sizes = [0 if own.whole_map else len(own.regions) for own in clusters]
    owners = np.repeat(np.arange(len(clusters)), sizes)

    def repeat(field: Field) -> Field:
        return field._replace(values=np.asarray(field.values)[owners])

    table = [
        Field("LOC_ID", ID, np.array(locations.ids)[regions].tolist()),
        Field("CLUSTER", COUNT, owners + 1),
        *map(repeat, _tabulate_inference(findings)),
    ]
    whole, parts = _name_member_measures(findings)
    styles = _STYLES | {"POPULATION": _POPULATION}
    for name, measure in whole.items():
        table.append(repeat(Field(name, styles.get(measure, REAL), _collect(findings, measure))))
    members = list(map(findings.describe_members, mapped)) if parts else []
    for name, measure in parts.items():
        values = np.concatenate([np.zeros(0), *(own[measure] for own in members)])
        table.append(Field(name, styles.get(measure, REAL), values))
    if locations.coords is not None:
        points = locations.coords[regions]
        table += _tabulate_points(points, locations.longlat, ("LOC_LAT", "LOC_LONG"), "LOC_")
    return [*table, repeat(Field("GINI_CLUST", FLAG, [own.gini for own in clusters]))]


def tabulate_counts(findings: Findings) -> list[Field]:
    """Return the .sci table: a row for each cluster, data set and category."""
    design, names = findings.study.design, _name_measures(findings)
    names += ["PCT_CASES"] * (design.has_categories or design.model == "bernoulli")
    rows = []
    for number, cluster in enumerate(findings.clusters):
        for position, data in enumerate(findings.study.data_sets):
            measures = findings.measures[number][position]
            if measures and design.has_categories:
                blocks, pooled = pool(findings, position, cluster, measures)
                block = np.repeat(np.arange(len(blocks)), list(map(len, blocks)))
                measures = measures | {name: pooled[name][block] for name in ("ODE", "REL_RISK")}
            for category in range(len(data.categories) or 1):
                values = [_pick(findings, cluster, measures, name, category) for name in names]
                rows.append([number + 1, position + 1, category + 1, *values])
    names = ["CLUSTER", "DATASET", "CATEGORY", *names]
    styles = _STYLES | dict.fromkeys(names[:3], COUNT)
    return [Field(n, styles.get(n, REAL), [row[i] for row in rows]) for i, n in enumerate(names)]


def tabulate_regions(findings: Findings) -> list[Field] | None:
    """Return the .rr table, a row for each data set and region, if the analysis has one."""
    study = findings.study
    if study.design.has_categories or not study.design.in_space:
        return None
    sets = list(map(findings.describe_risks, range(len(study.data_sets))))
    names = {name: name for name in _RATES[: 3 if study.design.model == "permutation" else 4]}
    if study.design.model == "normal":
        other = {"W_MEAN": "W_MEAN_IN"} if "W_MEAN_IN" in sets[0] else {"STD": "STD_IN"}
        names = {"MEAN": "MEAN_IN"} | other
        sets = [{name: np.nan_to_num(own[name]) for name in names.values()} for own in sets]
    ids = [own[0] + " et al" * (len(own) > 1) for own in study.locations.names]
    return [
        Field("LOC_ID", ID, ids * len(sets)),
        *[Field("DATASET", COUNT, np.arange(len(sets)).repeat(len(ids)) + 1)] * (len(sets) > 1),
        *(
            Field(name, _STYLES.get(name, REAL), np.concatenate([own[measure] for own in sets]))
            for name, measure in names.items()
        ),
    ]


def tabulate_replicates(findings: Findings) -> list[Field] | None:
    """Return the .llr table, a row for each replicate, if any was run."""
    maxima = np.concatenate([own.maxima for own in findings.rounds])
    plain = findings.statistic_is_ratio and findings.study.design.zones != "ellipses"
    return [Field("LLR" if plain else "TST_STAT", _STATISTIC, maxima)] if len(maxima) else None


TABULATORS: dict[str, Callable[[Findings], list[Field] | None]] = {
    "col": tabulate_clusters,
    "sci": tabulate_counts,
    "gis": tabulate_members,
    "rr": tabulate_regions,
    "llr": tabulate_replicates,
}


def spell_run(findings: Findings, cluster: Cluster) -> tuple[str, str]:
    """Return a cluster's first and last day. The whole map's are as precise as the cases."""
    periods = findings.study.periods
    precision = periods.precision if cluster.whole_map else None
    return periods.spell(cluster.start, cluster.end, precision or "day")


def pool(
    findings: Findings, data_set: int, cluster: Cluster, measures: Measures
) -> tuple[list[list[int]], Measures]:
    """Return the groups of categories that a cluster's statistic compares, and their measures."""
    inside, total = measures["OBSERVED"], findings.count_reference(data_set, cluster)["cases"]
    blocks = [[category] for category in range(len(inside))]
    if findings.study.design.model == "ordinal":
        blocks = pool_categories(inside, total, cluster.high)
    inside, total = (np.array([own[block].sum() for block in blocks]) for own in (inside, total))
    percent = 100 * inside / max(inside.sum(), 1)
    return blocks, compare(inside, total, inside.sum() / total.sum()) | {"PCT_CASES": percent}


def _name_measures(findings: Findings) -> list[str]:
    design, data = findings.study.design, findings.study.data_sets[0]
    if design.model == "normal" and data.weight is not None:
        return ["OBSERVED", "WEIGHT_IN", *_SPREAD, *(f"W_{name}" for name in _SPREAD)]
    if design.model == "normal":
        return ["OBSERVED", *_SPREAD]
    if design.model in ("permutation", "exponential"):
        return list(_RATES[:3])
    has_people = design.model == "bernoulli" or (design.model == "poisson" and design.in_space)
    return [*_RATES, *["POPULATION"] * has_people]


def _name_cluster_measures(findings: Findings) -> list[str]:
    """Return no measures where a cluster has several of each, which only the .sci table holds."""
    several = findings.study.design.has_categories or len(findings.study.data_sets) > 1
    return [] if several else _name_measures(findings)


def _name_member_measures(findings: Findings) -> tuple[dict[str, str], dict[str, str]]:
    """Return the measure behind each column of the .gis table: the cluster's and the region's."""
    names = _name_cluster_measures(findings)
    whole, parts = ({f"{p}_{_SHORT[n]}": n for n in names if n in _SHORT} for p in ("CLU", "LOC"))
    if "MEAN_IN" in names:
        whole |= {"CLU_MEAN_I": "MEAN_IN", "CLU_MEAN_O": "MEAN_OUT"}
        parts["LOC_MEAN"] = "MEAN_IN"
    if "W_MEAN_IN" in names:
        whole |= {"CL_WMEAN_I": "W_MEAN_IN", "CL_WMEAN_O": "W_MEAN_OUT"}
        parts["LOC_WMEAN"] = "W_MEAN_IN"
    return whole, parts


def _pick(
    findings: Findings, cluster: Cluster, measures: Measures | None, name: str, category: int = 0
) -> float:
    poisson = findings.study.design.model == "poisson"
    if measures is None or (name == "POPULATION" and cluster.whole_map and poisson):
        return np.nan
    return float(np.ravel(measures[name])[category])


def _collect(findings: Findings, name: str) -> list[float]:
    pairs = zip(findings.clusters, findings.measures, strict=True)
    return [_pick(findings, cluster, measures[0], name) for cluster, measures in pairs]


def _tabulate_inference(findings: Findings) -> list[Field]:
    pvalues = np.array([own.pvalue for own in findings.clusters])
    table = [Field("P_VALUE", real(len(str(findings.nsim)), decimals=17), pvalues)]
    if findings.study.design.prospective:
        table.append(Field("RECURR_INT", COUNT, np.floor(findings.interval / pvalues + 0.5)))
    if findings.shows_gumbel:
        gumbel = [own.gumbel for own in findings.clusters]
        table.append(Field("GBL_PVALUE", real(2, decimals=17), gumbel))
    return table


def _tabulate_points(
    points: Floats, longlat: bool, degrees: Sequence[str], prefix: str
) -> list[Field]:
    if longlat:
        style = Style("N", 19, 10, fixed("f"))
        return [Field(degrees[0], style, points[:, 1]), Field(degrees[1], style, points[:, 0])]
    axes = ["X", "Y", *(f"Z{i + 1}" for i in range(points.shape[1] - 2))]
    style = Style("N", 19, 10, fixed("g"))
    return [Field(prefix + axis, style, points[:, i]) for i, axis in enumerate(axes)]
