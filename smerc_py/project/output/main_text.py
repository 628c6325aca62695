"""The main results file. Programs find its numbers by their labels and by their lines."""

import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from compat import __version__
from compat.core.arrays import Floats
from smerc_py.project.output.findings import Cluster, Findings, Round
from smerc_py.project.output.measures import Measures
from smerc_py.project.output.numerals import spell, spell_recurrence, spell_small_pvalue
from smerc_py.project.output.tables import pool, spell_run

Labelled = list[tuple[str, str]]

PRODUCT = "dcluster-smerc"
_WIDTH = 95
_RULE = "_" * _WIDTH
_DAYS_IN_YEAR = 365.2425
_MODELS = {"poisson": "Discrete Poisson", "permutation": "Space-Time Permutation"}
_SOUGHT = {
    "exponential": ("short", "long", "survival"),
    "normal": ("high", "low", "values"),
    "ordinal": ("high", "low", "values"),
}
_TRENDS = {
    "given": "a given time trend",
    "linear": "a fitted log-linear time trend",
    "quadratic": "a fitted log-quadratic time trend",
    "scaled": "time, by each period's cases",
    "stratified": "time, with each period's cases held fixed",
}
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


def format_main_text(
    findings: Findings, files: Mapping[str, str], warnings: Sequence[str], started: float
) -> bytes:
    """Return the text. ``files`` has the checksum of each other result file, by its name."""
    parameters = findings.study.parameters
    banner, title = f"{'_' * 29:>62}", parameters.text("ResultsTitle")
    lines = [banner, "", f"{f'{PRODUCT} v{__version__}':^{_WIDTH}}".rstrip(), banner, ""]
    lines += [*[title] * bool(title), "", f"Program run on: {time.ctime(started)}", ""]
    lines += format_clusters(findings).splitlines()
    for note in (*_take_notes(findings), *(f"Warning: {text}" for text in warnings)):
        lines += ["", *textwrap.wrap(note, _WIDTH, break_long_words=False, break_on_hyphens=False)]
    lines += [*_list_merged(findings), _RULE]
    lines += [*_list_critical_values(findings), *_list_gini_indices(findings)]
    settings = {key: value for key, value in parameters.used.items() if value}
    run = {
        "Seed": str(findings.seed),
        "Program completed": time.ctime(),
        "Total Running Time": f"{time.time() - started:.0f} seconds",
    }
    sections = {"ADDITIONAL RESULTS FILES": files, "PARAMETER SETTINGS": settings}
    for heading, pairs in (sections | {"RUN INFORMATION": run}).items():
        if pairs:
            width = max(map(len, pairs))
            lines += ["", heading, "", *(f"{k:{width}} : {v}" for k, v in pairs.items()), _RULE]
    return "\n".join([*lines[:-1], ""]).encode(errors="replace")


def format_clusters(findings: Findings) -> str:
    """Return the part of the text that describes the analysis, the data and the clusters."""
    summary = ["", "SUMMARY OF DATA", "", *_summarise(findings, findings.rounds[0]), _RULE]
    return "\n".join(
        [*_describe_analysis(findings), _RULE, *summary, *_list_clusters(findings), ""]
    )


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


def _describe_analysis(findings: Findings) -> list[str]:
    design, parameters = findings.study.design, findings.study.parameters
    kind = "Purely Spatial"
    if design.over_time:
        kind = "Prospective " if design.prospective else "Retrospective "
        kind += "Space-Time" if design.in_space else "Purely Temporal"
    high, low, noun = _SOUGHT.get(design.model, ("high", "low", "rates"))
    sought = {"greater": high, "less": low, "two.sided": f"{high} or {low}"}[design.alternative]
    sought = "all values" if design.model == "multinomial" else f"{sought} {noun}"
    lines = [
        f"{kind} analysis",
        f"scanning for clusters with {sought}",
        f"using the {_MODELS.get(design.model, design.model.title())} model",
    ]
    if design.over_time and design.in_space:
        for key, what in (
            ("IncludePurelySpatial", "spatial"),
            ("IncludePurelyTemporal", "temporal"),
        ):
            lines += [f"and for clusters that are only {what}"] * parameters.flag(key)
    adjustments = {
        _TRENDS.get(design.trend or "", ""): design.trend,
        "the day of the week": design.by_weekday,
        "each location's cases": parameters.used.get("SpatialAdjustmentType", "0")[:1] != "0",
        "the risks that are known": findings.study.has_known_risks,
    }
    lines += [f"adjusted for {what}" for what, applies in adjustments.items() if applies]
    if (sets := len(design.data_sets)) > 1:
        adjusting = parameters.whole("MultipleDataSetsPurposeType")
        lines.append(f"on {sets} data sets, {'as strata' if adjusting else 'multivariate'}")
    lines += ["scanning again without each cluster found"] * parameters.flag("IterativeScan")
    return [*lines[:-1], f"{lines[-1]}."]


def _summarise(findings: Findings, round: Round) -> list[str]:
    study, sets = findings.study, range(len(round.counters))
    lines = [
        ("Study period", " to ".join(map(study.parameters.word, ("StartDate", "EndDate"))))
    ] * (round is findings.rounds[0])
    lines += [("Number of locations", str(len(round.regions)))] * study.design.in_space
    totals = [_label_totals(findings, number, round) for number in sets]
    if len(sets) == 1:
        return list(_align(lines + list(totals[0].items()), "", 35))
    for label in totals[0]:
        if "ategor" not in label:
            values = ", ".join(own.get(label, "n/a") for own in totals)
            lines.append((f"{label} per data set", values))
    for number, own in enumerate(totals, start=1):
        labels = (
            "Category values, data set #{}",
            "Total category cases, data set #{} ",
            "Percent cases, data set #{} ",
        )
        by_category = [value for label, value in own.items() if "ategor" in label]
        lines += zip((label.format(number) for label in labels), by_category, strict=False)
    return list(_align(lines, "", 45))


def _label_totals(findings: Findings, data_set: int, round: Round) -> dict[str, str]:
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
    total, study = findings.count_total(data_set, round), findings.study.periods.study
    years = (study.last + 1 - study.first) / _DAYS_IN_YEAR
    return float(1e5 * total["cases"] / total["people"] / years) if total["people"] else np.nan


def _list_clusters(findings: Findings) -> Iterator[str]:
    if not findings.clusters:
        yield from ("", "No clusters were found.")
    iterative = findings.study.parameters.flag("IterativeScan")
    for position, cluster in enumerate(findings.clusters):
        if position and iterative:
            removed = f"TOP {position} CLUSTERS" if position > 1 else "TOP CLUSTER"
            yield from (_RULE, "", f"REMAINING DATA AFTER {removed} REMOVED", "")
            yield from (*_summarise(findings, cluster.round), _RULE)
        if iterative or not position:
            yield from ("", "CLUSTER DETECTED" if iterative else "CLUSTERS DETECTED")
        names = findings.study.locations.names
        ids = ["All"] if cluster.whole_map else [own for i in cluster.regions for own in names[i]]
        number = f"{position + 1}."
        yield ""
        yield from _wrap_list(f"{number}Location IDs included.: ", ids)
        yield from _align(label_cluster(findings, position), " " * len(number), 22)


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


def _take_notes(findings: Findings) -> Iterator[str]:
    if findings.clusters and np.isnan(findings.clusters[0].pvalue):
        yield "Note: There are no p-values, since MonteCarloReps is 0."
    elif 0 < (count := len(findings.rounds[0].maxima)) < findings.nsim:
        yield f"Note: The replicates stopped after {count}, since no cluster could be significant."


def _list_merged(findings: Findings) -> Iterator[str]:
    if merged := [names for names in findings.study.locations.names if len(names) > 1]:
        yield from ("", "Note: Locations at one point count as one. The tables use the first id:")
        yield "-" * _WIDTH
        yield from (f"{first} : {', '.join(rest)}" for first, *rest in merged)


def _list_critical_values(findings: Findings) -> list[str]:
    maxima = np.sort(findings.rounds[0].maxima)[::-1]
    ranks = {level: int(float(level) * (len(maxima) + 1)) for level in ("0.05", "0.01", "0.001")}
    lines = [f"{f' {level}':.>11}: {maxima[rank - 1]:f}" for level, rank in ranks.items() if rank]
    if not lines or not findings.study.parameters.flag("CriticalValue"):
        return []
    return ["", "CRITICAL VALUES", "", "Standard Monte Carlo Critical Values:", *lines, _RULE]


def _list_gini_indices(findings: Findings) -> list[str]:
    indices = findings.gini_indices
    if not indices or not findings.study.parameters.flag("ReportGiniIndexCoefficents"):
        return []
    lines = [(f"{bound:g} percent", spell(index, 4)) for bound, index in indices.items()]
    best = f"The index is largest at {max(indices, key=indices.__getitem__):g} percent."
    return ["", "Gini Indexes", "-" * 58, *_align(lines, "", 22), best, _RULE]


def _spell_list(values: Floats, digits: int) -> str:
    numbers = np.ravel(values).tolist()
    return ", ".join(spell(own, digits, "infinity") if digits else f"{own:.0f}" for own in numbers)


def _align(lines: Iterable[tuple[str, str]], margin: str, width: int) -> Iterator[str]:
    for label, value in lines:
        if value:
            yield from _wrap_list(f"{margin}{label:.<{width}}: ", value.split(", "))
        else:
            yield f"{margin}{label} "


def _wrap_list(line: str, items: Sequence[str]) -> Iterator[str]:
    """Add items to the start of a line, and go on below the first item when a line is full."""
    indent = len(line)
    for position, item in enumerate(items):
        text = item + "," * (position < len(items) - 1)
        if position and len(line) + 1 + len(text) > _WIDTH:
            yield line
            line = " " * indent + text
        else:
            line += " " * bool(position) + text
    yield line
