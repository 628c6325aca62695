"""An analysis as a table to read in a terminal."""

import shutil
import textwrap
from functools import partial

from compat.report.analysis import Analysis
from compat.report.cells import SUPPRESSED, format_cell, format_setting
from compat.report.findings import Findings
from compat.report.study import StudyData

_SHORTER = {"test_statistic": "statistic", "recurrence_interval": "recurrence"}
_MOST_ROWS_PRINTED = 60
_MOST_LISTS_PRINTED = 10
_MOST_IDS_PRINTED = 40


def terminal_text(analysis: Analysis) -> str:
    """Return the settings, the conclusion, the table and each cluster's regions."""
    findings, study = analysis.findings, analysis.study
    width = max(60, shutil.get_terminal_size((100, 24)).columns)
    wrap = partial(textwrap.fill, width=width, subsequent_indent="  ", break_on_hyphens=False)
    settings = {**analysis.settings, "longlat": study.longlat, "seed": analysis.seed}
    said = [f"{k.rstrip('_')}={format_setting(v)}" for k, v in settings.items() if v is not None]
    data = [analysis.describe_columns(), *(f"  {change.text}" for change in study.history)]
    data.append(f"Settings: {', '.join(said)}")
    headline, verdict, _ = analysis.conclusion()
    if findings.prospective and findings.is_tested and findings.rows:
        verdict += f" Recurrence intervals are in {study.period_unit}s."
    blocks = [
        [analysis.dated_title(), analysis.describe_study(), *map(wrap, data)],
        [wrap(f"{headline}."), wrap(verdict)],
        _format_table(findings, study),
        list(map(wrap, _list_regions(findings, study))),
        [wrap(f"* {analysis.describe_suppression()}")] * (analysis.suppress_below is not None),
    ]
    text = "\n\n".join("\n".join(filter(None, block)) for block in blocks if block) + "\n"
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def _format_table(findings: Findings, study: StudyData) -> list[str]:
    if not findings.rows:
        return []
    table = findings.brief_columns(study)
    columns = [
        [_SHORTER.get(name, name), *map(_format_briefly, cells[:_MOST_ROWS_PRINTED])]
        for name, cells in table.items()
        if name != "smr" or "rr" not in table
    ]
    widths = [max(map(len, cells)) for cells in columns]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True)]
    if rest := len(findings.rows) - len(lines) + 1:
        lines.append(f"and {rest:,} more rows; --format csv gives them all.")
    return lines


def _format_briefly(cell: object) -> str:
    return "*" if cell is SUPPRESSED else format_cell(cell)


def _list_regions(findings: Findings, study: StudyData) -> list[str]:
    lines = []
    for index, positions in enumerate((findings.members or [])[:_MOST_LISTS_PRINTED]):
        names = ", ".join(study.short_labels[i] for i in positions[:_MOST_IDS_PRINTED])
        rest = len(positions) - _MOST_IDS_PRINTED
        lines.append(f"{findings.name_row(index)}: {names}{f' and {rest:,} more' * (rest > 0)}")
        for part, cells in findings.split_row(index).items():
            figures = ", ".join(f"{name} {format_cell(cell)}" for name, cell in cells.items())
            lines.append(f"  {part}: {figures}")
    return lines
