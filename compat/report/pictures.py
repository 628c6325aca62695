"""The map as a picture: PNG, SVG or PDF."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from compat.core.messages import counted
from compat.plotting import maps
from compat.report import colours
from compat.report.analysis import Analysis
from compat.report.cells import format_pvalue
from compat.report.findings import Findings, is_low


def save_picture(analysis: Analysis, file: Path) -> None:
    """Draw the map under its title and its headline."""
    from matplotlib import rc_context

    # A dollar sign in a region's name must not start a formula.
    with rc_context({"text.parse_math": False}):
        ax = _draw(analysis)
        if analysis.findings.site is not None:
            ax.plot(
                *analysis.findings.site, "X", color="black", markeredgecolor="white", markersize=9
            )
        ax.figure.savefig(file, dpi=200, bbox_inches="tight")


def _draw(analysis: Analysis) -> Any:
    study, findings = analysis.study, analysis.findings
    canvas = study.canvas()
    title = f"{analysis.dated_title()}\n{textwrap.fill(analysis.conclusion().headline, 60)}"
    ax = maps.make_axes(canvas, managed=False)
    look: dict[str, Any] = {"longlat": canvas.longlat, "title": title, "ax": ax}
    if shade := findings.shade:
        values = np.asarray(findings.region_columns(study)[shade.column], dtype=float)
        label = shade.label + (". White: suppressed or no value" * bool(np.isnan(values).any()))
        look |= {"label": label, "limits": shade.limits, "cmap": colours.make_colormap(shade)}
        return maps.value_map(canvas.points, values, canvas.shapes, **look)
    if findings.classes:
        codes = findings.class_codes()
        groups = {name: codes == code for code, name in enumerate(findings.classes)}
        if study.suppressed is not None and study.suppressed.any():
            groups["Suppressed"] = study.suppressed
        look["labels"] = [f"{name}: {inside.sum():,}" for name, inside in groups.items()]
        look["colours"] = [colours.CLASSES.get(name, colours.NO_VALUE) for name in groups]
        look["hollow"] = [name not in findings.classes for name in groups]
        look["tags"] = [""] * len(groups)
        positions = list(map(np.flatnonzero, groups.values()))
        return maps.cluster_map(canvas.points, positions, canvas.shapes, **look)
    top = findings.top_cluster(len(study))
    members = [at[top[at] == rank] for rank, at in enumerate(findings.members or [], start=1)]
    look["labels"] = [_label(findings, index) for index in range(len(members))]
    look["colours"] = colours.colour_rows(findings)[: len(members)]
    look["hollow"] = [not findings.is_significant(row) for row in findings.rows]
    return maps.cluster_map(canvas.points, members, canvas.shapes, **look)


def _label(findings: Findings, index: int) -> str:
    assert findings.members is not None
    row = findings.rows[index]
    lines = [f"{index + 1}: {counted(len(findings.members[index]), 'region')}"]
    if findings.is_tested:
        lines[0] += f", {format_pvalue(row['pvalue'])}"
    if "start" in row:
        lines.append(f"{row['start']} to {row['end']}")
    if not findings.is_significant(row):
        lines.append(f"({findings.name_doubt(row)})")
    elif is_low(row):
        lines.append(f"({findings.measure.lowered})")
    return "\n".join(lines)
