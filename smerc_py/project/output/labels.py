"""The labelled numbers of the main text: those of the whole study, and those of a cluster."""

import numpy as np

from compat.core.arrays import Floats
from smerc_py.project.output.findings import Cluster, Findings, Round
from smerc_py.project.output.measures import Measures
from smerc_py.project.output.numerals import spell, spell_recurrence, spell_small_pvalue
from smerc_py.project.output.tables import pool, spell_run

Labelled = list[tuple[str, str]]

_DAYS_IN_YEAR = 365.2425
_LABELS = {
    "OBSERVED": "Number of cases",
    "EXPECTED": "Expected cases",
    "ANNUAL": "Annual cases / 100000",
    "ODE": "Observed / expected",
    "REL_RISK": "Relative risk",
    "PCT_CASES": "Percent cases in area",
    "WEIGHT_IN": "Total weights",
    "MEAN_IN": "Mean inside",
    "MEAN_OUT": "Mean outside",
    "VARIANCE": "Variance",
    "STD": "Standard deviation",
    "W_MEAN_IN": "Weighted mean inside",
    "W_MEAN_OUT": "Weighted mean outside",
    "W_VARIANCE": "Weighted variance",
    "W_STD": "Weighted std deviation",
}


def label_cluster(findings: Findings, position: int) -> Labelled:
    """Return a cluster's lines but for its ids. A line without a value names a data set."""
    cluster, design = findings.clusters[position], findings.study.design
    lines = _label_place(findings, position)
    if design.over_time:
        lines.append(("Time frame", " to ".join(spell_run(findings, cluster))))
    if findings.gini_indices is not None:
        lines.append(("Gini Cluster", "Yes" if cluster.gini else "No"))
    inference, sets = _label_inference(findings, cluster), findings.measures[position]
    for number, measures in enumerate(sets):
        if measures is not None:
            heading = (f"{findings.study.data_sets[number].name} (set {number + 1})", "")
            own = _label_measures(findings, number, cluster, measures)
            if len(sets) == 1:
                return lines + own + inference
            inference += [heading, *own]
    return lines + inference


def label_totals(findings: Findings, data_set: int, round: Round) -> dict[str, str]:
    """Return the summary of one data set in one round."""
    total, counter = findings.count_total(data_set, round), round.counters[data_set]
    model, cases = findings.study.design.model, total["cases"]
    lines = {"Total number of cases": f"{cases.sum():.0f}"}
    if model == "poisson" and "people" in total:
        rate = {_LABELS["ANNUAL"]: spell(_compute_annual_rate(findings, data_set, round), 1)}
        return {"Population, averaged over time": f"{total['people']:.0f}"} | lines | rate
    if model == "bernoulli":
        percent = {"Percent cases": spell(float(100 * cases / total["people"]), 1)}
        return {"Total population": f"{total['people']:.0f}"} | lines | percent
    if model == "exponential":
        censored = {"Total censored": f"{total['people'] - cases:.0f}"}
        return {"Total individuals": f"{total['people']:.0f}"} | lines | censored
    if model == "normal":
        measures = counter.describe(total, total)
        names = {"MEAN_IN": "Mean", "VARIANCE": "Variance", "STD": "Standard deviation"}
        if counter.data.weight is not None:
            weighted = {"W_MEAN_IN": "Mean", "W_VARIANCE": "Variance", "W_STD": "Std deviation"}
            names = {"WEIGHT_IN": "Total weights"} | names
            names |= {name: f"Weighted {label}" for name, label in weighted.items()}
        lines |= {label: spell(float(measures[name])) for name, label in names.items()}
    if counter.data.categories:
        lines["Category values"] = ", ".join(counter.data.categories)
        lines["Total cases per category"] = _spell_list(cases, 0)
        lines["Percent cases per category"] = _spell_list(100 * cases / cases.sum(), 1)
    return lines


def _compute_annual_rate(findings: Findings, data_set: int, round: Round) -> float:
    total, years = findings.count_total(data_set, round), round.days.sum() / _DAYS_IN_YEAR
    return float(1e5 * total["cases"] / total["people"] / years) if total["people"] else np.nan


def _label_place(findings: Findings, position: int) -> Labelled:
    cluster, locations = findings.clusters[position], findings.study.locations
    lines, zones = [], findings.study.design.zones
    if findings.gini_indices is not None:
        numbers = ", ".join(str(other + 1) for other in findings.overlaps[position])
        lines.append(("Overlap with clusters", numbers or "No Overlap"))
    if locations.coords is None or cluster.whole_map:
        return lines
    point, unit = f"({','.join(f'{own:g}' for own in cluster.centre)})", " km" * locations.longlat
    if locations.longlat:
        east, north = cluster.centre.tolist()
        point = f"({abs(north):f} {'NS'[north < 0]}, {abs(east):f} {'EW'[east < 0]})"
    if zones == "circles":
        lines.append(("Coordinates / radius", f"{point} / {spell(cluster.ellipse.minor)}{unit}"))
    else:
        lines.append(("Coordinates", point))
    if zones == "ellipses":
        labels = ("Semiminor axis", "Semimajor axis", "Angle (degrees)", "Shape")
        lines += zip(labels, map(spell, cluster.ellipse), strict=True)
    span = findings.spans[position]
    return [*lines, ("Span", "N/A" if np.isnan(span) else spell(span) + unit)]


def _label_measures(
    findings: Findings, data_set: int, cluster: Cluster, measures: Measures
) -> Labelled:
    design, data = findings.study.design, findings.study.data_sets[data_set]
    lines, hidden = [], {"WEIGHT_IN"} if data.weight is None else set()
    if design.has_categories:
        blocks, measures = pool(findings, data_set, cluster, measures)
        groups = (f"[{', '.join(data.categories[i] for i in block)}]" for block in blocks)
        lines = [
            ("Total cases", f"{measures['OBSERVED'].sum():.0f}"),
            ("Category", ", ".join(groups)),
        ]
    elif design.model != "bernoulli":
        hidden |= {"PCT_CASES"} if design.model == "poisson" else {"PCT_CASES", "REL_RISK"}
    if "POPULATION" in measures and not (design.model == "poisson" and cluster.whole_map):
        label = "Total individuals" if design.model == "exponential" else "Population"
        people = float(measures["POPULATION"])
        lines.append((label, spell(people) if people < 1 else f"{people:.0f}"))
    if data.population is not None and design.trend != "stratified":
        rate = _compute_annual_rate(findings, data_set, cluster.round)
        measures = measures | {"ANNUAL": rate * measures["ODE"]}
    digits = {"OBSERVED": 0, "ANNUAL": 1, "PCT_CASES": 1}
    return lines + [
        (label, _spell_list(measures[name], digits.get(name, 2)))
        for name, label in _LABELS.items()
        if name in measures and name not in hidden
    ]


def _label_inference(findings: Findings, cluster: Cluster) -> Labelled:
    design, maxima = findings.study.design, cluster.round.maxima
    lines = [("Log likelihood ratio", f"{cluster.loglikrat:f}")] * findings.statistic_is_ratio
    if design.zones == "ellipses" or not findings.statistic_is_ratio:
        lines.append(("Test statistic", f"{cluster.statistic:f}"))
    if len(maxima) and findings.study.parameters.flag("ReportClusterRank"):
        rank = 1 + np.count_nonzero(maxima >= cluster.statistic)
        lines.append(("Monte Carlo rank", f"{rank}/{len(maxima) + 1}"))
    if np.isnan(cluster.pvalue):
        return lines
    plain = f"{cluster.pvalue:.{len(str(len(maxima)))}f}"
    lines.append(("P-value", spell_small_pvalue(cluster.pvalue) if cluster.by_gumbel else plain))
    if design.prospective:
        days, generic = findings.interval / cluster.pvalue, findings.study.periods.study.generic
        lines.append(("Recurrence interval", spell_recurrence(days, generic)))
    if findings.shows_gumbel:
        lines.append(("Gumbel P-value", spell_small_pvalue(cluster.gumbel)))
    return lines


def _spell_list(values: Floats, digits: int) -> str:
    numbers = np.ravel(values).tolist()
    return ", ".join(spell(own, digits, "infinity") if digits else f"{own:.0f}" for own in numbers)
