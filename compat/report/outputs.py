"""An analysis as text and as files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from compat.core.files import FileError
from compat.io import writers
from compat.io.formats import geo
from compat.report.analysis import Analysis
from compat.report.cells import SUPPRESSED
from compat.report.pictures import save_picture
from compat.report.suppression import suppress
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
    writers.write_all(prepare_files(analysis, out, out_regions), inputs)


def prepare_files(
    analysis: Analysis, out: list[str], out_regions: list[str]
) -> dict[str, Callable[[Path], object]]:
    """Return for each path the function that writes it, for ``writers.write_all``."""
    analysis = suppress(analysis)
    jobs: dict[str, Callable[[Path], object]] = {path: partial(_save, analysis) for path in out}
    return jobs | {path: partial(_save_regions, analysis) for path in out_regions}


def as_text(analysis: Analysis, form: str) -> str:
    """Return what goes to standard output."""
    analysis = suppress(analysis)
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
        save_picture(analysis, file)
    elif suffix == ".json":
        file.write_text(writers.json_text(_document(analysis)), encoding="utf-8", errors="replace")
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
    if (rank := analysis.findings.rank_column) in frame:
        frame[rank] = frame[rank].astype("Int64").where(frame[rank] > 0)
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


def _list_columns(analysis: Analysis) -> dict[str, list[Any]]:
    """Return the main table for a file, in which a suppressed cell is empty."""
    columns = analysis.findings.columns(analysis.study).items()
    return {name: [None if c is SUPPRESSED else c for c in cells] for name, cells in columns}


def _flat_table(analysis: Analysis) -> Any:
    import pandas as pd

    columns = _list_columns(analysis)
    if "regions" in columns:
        columns["regions"] = list(map("; ".join, columns["regions"]))
    return pd.DataFrame(columns)


def _document(analysis: Analysis) -> dict[str, Any]:
    findings, study, table = analysis.findings, analysis.study, _list_columns(analysis)
    last = {name: table.pop(name) for name in findings.last_columns}
    if findings.timelines:
        table["observed_by_period"] = [line.observed.tolist() for line in findings.timelines]
        table["expected_by_period"] = [line.expected.tolist() for line in findings.timelines]
    table |= last
    rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    headline, verdict, _ = analysis.conclusion()
    if findings.prospective and findings.is_tested:
        verdict += f" Recurrence intervals are in {study.period_unit}s."
    methods, references = analysis.describe_methods()
    return {
        "method": analysis.title,
        "summary": verdict,
        "results" if findings.members is None else f"{findings.rank_column}s": rows,
        **({"periods": study.period_starts} if study.period_starts else {}),
        "warnings": analysis.warnings,
        "data": [change._asdict() for change in study.history],
        "settings": analysis.all_settings(),
        "versions": analysis.versions(),
        "conclusion": headline,
        "methods": methods,
        "references": references,
        **({"stopped_feed": bool(analysis.stopped_feed)} if study.period_starts else {}),
        **({} if analysis.alert is None else {"alerts": analysis.count_alerts()}),
        **analysis.extra_fields,
    }
