"""An analysis as a table to read in a terminal."""

import shutil
import textwrap
from functools import partial

from compat.report.analysis import Analysis
from compat.report.cells import format_cell, format_setting
from compat.report.findings import is_low

_SHORTER = {"test_statistic": "statistic", "recurrence_interval": "recurrence"}
_MOST_ROWS_PRINTED = 60
_MOST_LISTS_PRINTED = 10
_MOST_IDS_PRINTED = 40


def terminal_text(analysis: Analysis) -> str:
    """Return the settings, the verdict, the table and each cluster's regions."""
    findings, study = analysis.findings, analysis.study
    width = max(60, shutil.get_terminal_size((100, 24)).columns)
    wrap = partial(textwrap.fill, width=width, subsequent_indent="  ", break_on_hyphens=False)
    settings = {**analysis.settings, "longlat": study.longlat, "seed": analysis.seed}
    said = [
        f"{name.rstrip('_')}={format_setting(v)}" for name, v in settings.items() if v is not None
    ]
    lines = [analysis.title, analysis.describe_study(), wrap(analysis.describe_columns())]
    lines += [wrap(f"  {change.text}") for change in study.history]
    lines += [wrap(f"Settings: {', '.join(said)}"), ""]
    lines.append(wrap(findings.verdict))
    columns = [
        [_SHORTER.get(name, name), *map(format_cell, cells[:_MOST_ROWS_PRINTED])]
        for name, cells in findings.brief_columns(study).items()
        if name != "smr"
    ]
    if findings.rows:
        widths = [max(map(len, cells)) for cells in columns]
        lines += [
            "",
            *("  ".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True)),
        ]
    if rest := len(findings.rows) - len(columns[0]) + 1:
        lines.append(f"and {rest:,} more rows; --format csv gives them all.")
    if findings.members:
        lines.append("")
    # Names serve a reader better than codes, but only if they tell the regions apart.
    labels = study.names if len(set(study.names)) == len(study) else study.ids
    for rank, positions in enumerate((findings.members or [])[:_MOST_LISTS_PRINTED], start=1):
        names = ", ".join(labels[i] for i in positions[:_MOST_IDS_PRINTED])
        low = " (low)" if is_low(findings.rows[rank - 1]) else ""
        rest = len(positions) - _MOST_IDS_PRINTED
        lines.append(
            wrap(f"Cluster {rank}{low}: {names}{f' and {rest:,} more' if rest > 0 else ''}")
        )
    text = "\n".join(lines) + "\n"
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)
