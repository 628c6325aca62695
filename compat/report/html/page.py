"""Put the report's page together. The templates escape every value."""

import base64
import hashlib
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from compat.report import colours
from compat.report.analysis import Analysis
from compat.report.cells import SUPPRESSED, format_cell, format_pvalue, format_setting
from compat.report.conclusions import describe_cluster, locate_cluster
from compat.report.findings import Findings
from compat.report.html.headings import explain_column
from compat.report.html.map import MapDrawing, classify_row
from compat.report.html.timeline import Chart, lay_out_chart

_MOST_ROWS = 1000
_MOST_CARDS, _MOST_SHADED_CARDS, _MOST_CHARTS = 100, 12, 30
_MOST_NAMES = 150
_LONGEST_PRINTED_CODE = 4000
_LANGUAGES = {"command": "Command line", "python": "Python", "r": "R"}
_WHOLE_STUDY = ("cases", "controls", "expected", "smr")


class Table(NamedTuple):
    """The main table, as text."""

    headings: list[str]
    rows: list[list[str]]
    notes: list[tuple[str, str]]
    left_out: int


class Card(NamedTuple):
    """What the page says of one cluster."""

    heading: str
    text: str
    names: list[str]
    further_names: list[str]
    parts: list[list[str]]
    """A table by category or data set, with its headings first."""
    chart: Chart | None


def render_page(analysis: Analysis) -> str:
    """Return the report as one HTML document that loads nothing."""
    study, findings = analysis.study, analysis.findings
    environment = _make_environment()
    assert environment.loader is not None
    style, script = (
        environment.loader.get_source(environment, f"report.{e}")[0] for e in ("css", "js")
    )
    methods, references = analysis.describe_methods()
    return environment.get_template("report.html").render(
        analysis=analysis,
        findings=findings,
        conclusion=analysis.conclusion(),
        map=MapDrawing(study, findings) if study.has_places else None,
        table=_make_table(analysis),
        swatches=_list_swatches(findings),
        cards=_make_cards(analysis),
        methods=methods,
        references=references,
        settings={name: format_setting(value) for name, value in analysis.all_settings().items()},
        code=[
            (key, _LANGUAGES[key], text, len(text) > _LONGEST_PRINTED_CODE)
            for key, text in analysis.code().items()
        ],
        data=_collect_script_data(analysis),
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


@cache
def _make_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("compat.report.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["fixed"] = "{:.2f}".format
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _explain(analysis: Analysis, name: str) -> tuple[str, str]:
    findings = analysis.findings
    named = {"cluster": findings.noun.capitalize(), "cases": findings.measure.counts.capitalize()}
    if name in named:
        return named[name], ""
    return explain_column(name, findings.distance_unit, analysis.study.period_unit)


def _make_table(analysis: Analysis) -> Table:
    findings = analysis.findings
    columns = findings.brief_columns(analysis.study)
    if all(columns.get("significant", [False])):
        del columns["significant"]
    if analysis.study.suppressed is not None and findings.positions is not None:
        columns = {n: c for n, c in columns.items() if any(cell is not SUPPRESSED for cell in c)}
    explained = [_explain(analysis, name) for name in columns]
    rows = list(zip(*columns.values(), strict=True))
    return Table(
        [heading for heading, _ in explained],
        [list(map(format_cell, row)) for row in rows[:_MOST_ROWS]],
        [(heading, note) for heading, note in explained if note],
        len(findings.rows) - min(len(rows), _MOST_ROWS),
    )


def _list_swatches(findings: Findings) -> list[tuple[str, str]]:
    """Return the colour and the CSS class of each row, if the map has a colour for it."""
    if findings.classes:
        names = [row["class"] for row in findings.rows[: findings.rows_shown]]
        return [(colours.CLASSES[name], "") for name in names if name in colours.CLASSES]
    if not findings.maps_clusters:
        return []
    return [
        (fill, classify_row(findings, i)) for i, fill in enumerate(colours.colour_rows(findings))
    ]


def _make_cards(analysis: Analysis) -> list[Card]:
    study, findings, cards = analysis.study, analysis.findings, []
    most = _MOST_CARDS if findings.maps_clusters else _MOST_SHADED_CARDS
    for index, positions in enumerate((findings.members or [])[:most]):
        names = [study.labels[i] for i in positions] if len(positions) < len(study) else ["all"]
        has_chart = index < min(len(findings.timelines), _MOST_CHARTS)
        has_chart = has_chart and not np.isnan(findings.timelines[index].observed).all()
        cards.append(
            Card(
                f"{findings.name_row(index)}: {locate_cluster(findings, study, index)}",
                describe_cluster(findings, study, index),
                names[:_MOST_NAMES],
                names[_MOST_NAMES:],
                _tabulate_parts(analysis, index),
                lay_out_chart(findings.timelines[index], study.period_starts)
                if has_chart
                else None,
            )
        )
    return cards


def _tabulate_parts(analysis: Analysis, index: int) -> list[list[str]]:
    parts = analysis.findings.split_row(index)
    names = list(dict.fromkeys(name for cells in parts.values() for name in cells))
    rows = [
        [part, *(format_cell(cells.get(name)) for name in names)] for part, cells in parts.items()
    ]
    first = "Data set" if next(iter(parts), "").startswith("data set") else "Category"
    return [[first, *(_explain(analysis, name)[0] for name in names)], *rows] if rows else []


def _collect_script_data(analysis: Analysis) -> dict[str, Any]:
    """Return what the script shows of a region, and the regions of each row."""
    study, findings = analysis.study, analysis.findings
    if not study.has_places:
        return {}
    hidden = np.zeros(len(study), dtype=bool) if study.suppressed is None else study.suppressed
    details = []
    for name, cells in findings.region_columns(study).items():
        if name in ("id", "name", "x", "y", findings.rank_column, "direction", "suppressed"):
            continue
        heading = _explain(analysis, name)[0]
        heading += " in the whole study" * bool(study.period_starts and name in _WHOLE_STUDY)
        texts = list(map(format_cell, cells))
        if name in _WHOLE_STUDY:
            texts = [text or "suppressed" * bool(h) for text, h in zip(texts, hidden, strict=True)]
        details.append([heading, texts])
    if findings.positions is not None:
        members = findings.positions[: findings.rows_shown, None][:_MOST_ROWS].tolist()
        return {"labels": study.labels, "details": details, "members": members, "rows": []}
    members = [positions.tolist() for positions in (findings.members or [])[:_MOST_ROWS]]
    rows = [
        [findings.name_row(i), format_pvalue(findings.rows[i]["pvalue"]) * findings.is_tested]
        for i in range(len(members))
    ]
    data = {"labels": study.labels, "details": details, "members": members, "rows": rows}
    order = [index for index in findings.order_for_drawing() if index < _MOST_ROWS]
    return data | ({"order": order} if findings.maps_clusters else {})
