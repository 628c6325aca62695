"""Put the report's page together. All text from the user's files is escaped here."""

import base64
import hashlib
import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from compat.report.analysis import Analysis
from compat.report.cells import format_cell, format_setting
from compat.report.findings import Findings, is_low
from compat.report.html.map import Drawing, legend, swatch
from compat.report.html.timeline import timelines

_HEADINGS = {
    "nregions": "Regions",
    "smr": "SMR",
    "mle": "In the maximum-likelihood cluster",
    "map": "In the maximum a posteriori cluster",
    "rr": "Relative risk",
    "test_statistic": "Statistic",
    "pvalue_chisq": "Chi-square p-value",
    "pvalue": "p\u2011value",
    "max_dist": "Greatest distance",
    "nsim": "Replicates",
    "pvalue_gumbel": "Gumbel p\u2011value",
    "pvalue_adjusted": "Adjusted p\u2011value",
    "direction": "Risk",
}


def render_page(analysis: Analysis) -> str:
    """Return the report as one HTML document that loads nothing."""
    script = _asset("report.js")
    changes = _list("history", [change.text for change in analysis.study.history])
    return Template(_asset("report.html")).substitute(
        title=escape(analysis.title),
        study=escape(f"{analysis.describe_study()}. {analysis.describe_columns()}."),
        verdict=escape(analysis.findings.verdict),
        warnings=_list("warnings", analysis.warnings),
        map=_figure(analysis),
        table=_table(analysis),
        timelines=timelines(analysis.findings),
        history=changes and f"<section><h2>What was done to the data</h2>{changes}</section>",
        settings=_pairs(analysis.all_settings()),
        versions=_pairs(analysis.versions()),
        **{name: escape(code) for name, code in analysis.code().items()},
        data=_data(analysis),
        style=_asset("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("compat.report.html").joinpath("templates", name).read_text(encoding="utf-8")


def _list(name: str, texts: list[str]) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return items and f'<ul id="{name}">{items}</ul>'


def _heading(name: str) -> str:
    return _HEADINGS.get(name, name.replace("_", " ").capitalize() if len(name) > 1 else name)


def _figure(analysis: Analysis) -> str:
    if not analysis.study.has_places:
        return ""
    drawing = Drawing(analysis.study.canvas())
    return Template(_asset("figure.html")).substitute(
        shape="wide" if drawing.is_wide else "tall",
        svg=drawing.svg(analysis.findings),
        legend=legend(analysis.findings),
    )


def _table(analysis: Analysis) -> str:
    findings = analysis.findings
    table = findings.brief_columns(analysis.study)
    if all(table.get("significant", [False])):
        del table["significant"]
    head = "".join(f'<th scope="col">{escape(_heading(name))}</th>' for name in table)
    rows, linked = [], bool(_members(findings))
    for position, (colour, *row) in enumerate(
        zip(findings.colours(), *table.values(), strict=False)
    ):
        cells = [escape(format_cell(value)) for value in row]
        if findings.shade is None:
            cells[0] = swatch(colour) + cells[0]
        link = f' data-cluster="{position}" tabindex="0"' if linked else ""
        rows.append(f"<tr{link}><td>{'</td><td>'.join(cells)}</td></tr>")
    return f"<thead><tr>{head}</tr></thead>\n<tbody>\n" + "\n".join(rows) + "\n</tbody>"


def _pairs(values: Mapping[str, Any]) -> str:
    return "\n".join(
        f"<dt>{escape(name)}</dt><dd>{escape(format_setting(value))}</dd>"
        for name, value in values.items()
    )


def _members(findings: Findings) -> list[list[int]]:
    """Return the regions of each row that is shown."""
    if findings.positions is not None:
        return findings.positions[: findings.rows_shown, None].tolist()
    return [positions.tolist() for positions in findings.members or []]


def _data(analysis: Analysis) -> str:
    study, findings = analysis.study, analysis.findings
    unshown = ("id", "name", "x", "y", "cluster", "direction")
    details = [each for each in findings.region_columns(study).items() if each[0] not in unshown]
    data = {
        "labels": [
            name if name == code else f"{name} ({code})"
            for code, name in zip(study.ids, study.names, strict=True)
        ],
        "details": [[_heading(name), list(map(format_cell, cells))] for name, cells in details],
        "members": _members(findings),
        "areClusters": findings.positions is None,
        "low": [i for i, row in enumerate(findings.rows) if is_low(row)],
        "pvalues": [format_cell(row.get("pvalue")) for row in findings.rows[: findings.rows_shown]],
    }
    # Without a "<", no name can close the element that holds the data.
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
