"""The main results file. Programs find its numbers by their labels and by their lines."""

import textwrap
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from compat import __version__
from smerc_py.project.output.findings import Findings, Round
from smerc_py.project.output.labels import label_cluster, label_totals
from smerc_py.project.output.numerals import spell

PRODUCT = "dcluster-smerc"
_WIDTH = 95
_RULE = "_" * _WIDTH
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
    totals = [label_totals(findings, number, round) for number in sets]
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
