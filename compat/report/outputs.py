"""An analysis as text and as files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compat.core.files import FileError
from compat.core.messages import counted
from compat.io import writers
from compat.io.formats import geo
from compat.plotting import maps
from compat.report.analysis import Analysis
from compat.report.findings import is_low
from compat.report.terminal import terminal_text

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
REGION_SUFFIXES = (*writers.TABLE_SUFFIXES, *writers.GEO_SUFFIXES)
OUT_SUFFIXES = (".html", *PICTURE_SUFFIXES, *REGION_SUFFIXES)


def check_names(out: list[str], out_regions: list[str], inputs: list[Path]) -> None:
    """Refuse, before any work is done, outputs that cannot be written."""
    for paths, suffixes in ((out, OUT_SUFFIXES), (out_regions, REGION_SUFFIXES)):
        for path in paths:
            suffix = Path(path).suffix.lower()
            if suffix not in suffixes:
                raise FileError(f"{path}: the name must end in one of {', '.join(suffixes)}.")
            if suffix in writers.GEO_SUFFIXES:
                geo.geopandas()
    writers.check_targets([*out, *out_regions], inputs)


def write_files(
    analysis: Analysis, out: list[str], out_regions: list[str], inputs: list[Path]
) -> None:
    """Write all of the files, or none."""
    jobs: dict[str, Callable[[Path], object]] = {path: partial(_save, analysis) for path in out}
    jobs |= {path: partial(_save_regions, analysis) for path in out_regions}
    writers.write_all(jobs, inputs)


def as_text(analysis: Analysis, form: str) -> str:
    """Return what goes to standard output."""
    if form == "csv":
        return writers.csv_text(_flat_table(analysis))
    return writers.json_text(_document(analysis)) if form == "json" else terminal_text(analysis)


def _save(analysis: Analysis, file: Path) -> None:
    suffix = file.suffix.lower()
    members = analysis.findings.members
    if suffix == ".html":
        from compat.report.html.page import render_page

        file.write_text(render_page(analysis), encoding="utf-8", errors="replace")
    elif suffix in PICTURE_SUFFIXES:
        _save_picture(analysis, file)
    elif suffix == ".json":
        file.write_text(as_text(analysis, "json"), encoding="utf-8", errors="replace")
    elif suffix in writers.TABLE_SUFFIXES:
        writers.save_table(_flat_table(analysis), file)
    elif members is None:
        _save_regions(analysis, file)
    else:
        shapes, crs = _geometry(analysis)
        frame = geo.cluster_frame(_flat_table(analysis), members, shapes, crs)
        writers.save_table(frame, file)


def _save_regions(analysis: Analysis, file: Path) -> None:
    import pandas as pd

    frame = pd.DataFrame(analysis.findings.region_columns(analysis.study))
    if "cluster" in frame:
        frame["cluster"] = frame["cluster"].astype("Int64").where(frame["cluster"] > 0)
    if file.suffix.lower() in writers.GEO_SUFFIXES:
        shapes, crs = _geometry(analysis)
        frame = geo.geopandas().GeoDataFrame(frame, geometry=shapes, crs=crs)
    writers.save_table(frame, file)


def _geometry(analysis: Analysis) -> tuple[Any, str | None]:
    import shapely

    study = analysis.study
    degrees = "EPSG:4326" if analysis.study.canvas().longlat else None
    if study.shapes is not None:
        return study.shapes, study.crs or degrees
    return shapely.points(study.coords), degrees


def _save_picture(analysis: Analysis, file: Path) -> None:
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    canvas, findings = analysis.study.canvas(), analysis.findings
    look: dict[str, Any] = {"longlat": canvas.longlat, "title": analysis.title}
    if findings.shade is not None:
        scale = findings.shade._asdict()
        ax = maps.value_map(canvas.points, polygons=canvas.shapes, **scale, **look)
    elif findings.classes is not None:
        codes, colours = findings.classes
        groups = [np.flatnonzero(codes == code) for code in range(len(colours))]
        labels = [f"{name}: {len(at):,}" for name, at in zip(colours, groups, strict=True)]
        look |= {"labels": labels, "colours": list(colours.values()), "tags": [""] * len(groups)}
        ax = maps.cluster_map(canvas.points, groups, canvas.shapes, **look)
    else:
        members = findings.members or []
        labels = [
            f"{rank}: {counted(len(positions), 'region')}, p = {row['pvalue']:.3g}"
            + (f"\n{row['start']} to {row['end']}" if "start" in row else "")
            + ("\n(lowered risk)" if is_low(row) else "")
            + ("" if row.get("significant", True) else "\n(not significant)")
            for rank, (row, positions) in enumerate(zip(findings.rows, members, strict=True), 1)
        ]
        look |= {"labels": labels, "colours": findings.colours()}
        ax = maps.cluster_map(canvas.points, members, canvas.shapes, **look)
    try:
        ax.figure.savefig(file, dpi=200, bbox_inches="tight")
    finally:
        pyplot.close(ax.figure)


def _flat_table(analysis: Analysis) -> Any:
    import pandas as pd

    columns = analysis.findings.columns(analysis.study)
    if "regions" in columns:
        columns["regions"] = list(map("; ".join, columns["regions"]))
    return pd.DataFrame(columns)


def _document(analysis: Analysis) -> dict[str, Any]:
    findings, table = analysis.findings, analysis.findings.columns(analysis.study)
    if findings.timelines:
        table["observed_by_period"] = [line.observed.tolist() for line in findings.timelines]
        table["expected_by_period"] = [line.expected.tolist() for line in findings.timelines]
    rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    return {
        "method": analysis.title,
        "summary": findings.verdict,
        "results" if findings.members is None else "clusters": rows,
        **({"periods": findings.periods} if findings.periods else {}),
        "warnings": analysis.warnings,
        "data": [change._asdict() for change in analysis.study.history],
        "settings": analysis.all_settings(),
        "versions": analysis.versions(),
    }
