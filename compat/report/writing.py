"""Write the report, a map or a table from a result in Python."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.files import PathLike
from compat.core.messages import counted
from compat.core.rlist import RList
from compat.io.regions import Regions
from compat.plotting.canvas import geometries
from compat.report import RECOGNISERS, outputs
from compat.report.analysis import Analysis
from compat.report.findings import Conclusion, Findings, KnownResult, Settings
from compat.report.local import present_local_g, present_local_moran
from compat.report.study import StudyData
from compat.report.suppression import check_threshold
from compat.report.whole_map import present_htest

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries
    from shapely import Geometry

_BY_REGION = ("ids", "names", "coords", "cases", "controls", "pop", "ex", "polygons")


def write_report(
    result: object,
    path: PathLike | Sequence[PathLike],
    regions: Regions | None = None,
    *,
    ids: Sequence[object] | None = None,
    names: Sequence[object] | None = None,
    coords: ArrayLike | None = None,
    longlat: bool | None = None,
    polygons: "GeoDataFrame | GeoSeries | Sequence[Geometry] | None" = None,
    cases: ArrayLike | None = None,
    controls: ArrayLike | None = None,
    pop: ArrayLike | None = None,
    ex: ArrayLike | None = None,
    periods: Sequence[object] | None = None,
    title: str | None = None,
    suppress_below: int | None = None,
    out_regions: PathLike | Sequence[PathLike] = (),
) -> None:
    """Write the result of any test as a report, a map or a table, as the commands do.

    A scan's result holds its coordinates and labels, so it needs nothing more. Each further
    argument adds to what the report shows, and must have the regions in the order of the test.

    Parameters
    ----------
    result : object
        What a test returned.
    path : str, path or a sequence of them
        The ending chooses the format: .html for the report, .png, .svg or .pdf for the map, and
        .csv, .tsv, .xlsx, .json, .geojson or .gpkg for the table. All are written, or none.
    regions : Regions, optional
        The study, from `read_regions` or `read_regions_over_time`. It stands for all the
        arguments from ``ids`` to ``periods``.
    ids, names : sequence, optional
        The regions' codes and names. Without any labels, regions are numbered from 1.
    coords : array_like of shape (n, 2), optional
        Where to draw the regions, if the result does not hold that.
    longlat : bool, optional
        Whether ``coords`` are degrees.
    polygons : GeoDataFrame, GeoSeries or sequence of shapely geometries, optional
        The regions' outlines, which are drawn in place of points.
    cases, controls, pop, ex : array_like, optional
        Each region's counts, for the map. ``cases`` may be a table of regions by periods.
    periods : sequence, optional
        The periods' names, in place of those that the result holds.
    title : str, optional
        The line above the conclusion; by default the method's name.
    suppress_below : int, optional
        Leave out every count from 1 to this number less 1, and whatever would give one away.
    out_regions : str, path or a sequence of them, optional
        Tables or map layers with a row for each region.

    Returns
    -------
    None

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import smerc_py as smerc
    >>> coords, cases, pop = [[0, 0], [1, 0], [2, 0], [3, 0]], [30, 6, 8, 7], [100] * 4
    >>> result = smerc.scan_test(coords, cases, pop, nsim=99, rng=1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "report.html")
    ...     write_report(result, file, names=["Ash", "Elm", "Oak", "Yew"], cases=cases, pop=pop)
    ...     "More cases than expected in Ash" in file.read_text(encoding="utf-8")
    True
    """
    out, by_region = _list_paths(path), _list_paths(out_regions)
    outputs.check_names(out, by_region, [])
    given = {"ids": ids, "names": names, "coords": coords, "longlat": longlat, "polygons": polygons}
    given |= {"cases": cases, "controls": controls, "pop": pop, "ex": ex, "periods": periods}
    if regions is not None and not isinstance(regions, Regions):
        raise TypeError(
            f"regions must come from read_regions, but is a {type(regions).__name__}. "
            "Give a map as polygons=, and columns as ids=, names=, cases= and pop=."
        )
    known = _recognise(result)
    study = _assemble_study(known, regions, {k: v for k, v in given.items() if v is not None})
    analysis = analyse_result(result, study, title=title, suppress_below=suppress_below)
    _check_cases(analysis.findings, study)
    outputs.write_files(analysis, out, by_region, [])


@dataclass(frozen=True, kw_only=True)
class _ResultAnalysis(Analysis):
    command_line: str | None

    def code(self) -> dict[str, str]:
        return {"command": self.command_line} if self.command_line else {}


def analyse_result(
    result: object,
    study: StudyData,
    *,
    title: str | None = None,
    settings: Settings | None = None,
    seed: int | None = None,
    warnings: Sequence[str] = (),
    command_line: str | None = None,
    suppress_below: int | None = None,
) -> Analysis:
    """Return a result that came with no plan, ready for the functions of ``outputs``."""
    known = _recognise(result)
    if suppress_below is not None:
        check_threshold(suppress_below)
        if known.present is _present_table:
            raise ValueError(
                f"suppress_below cannot tell the counts in a {type(result).__name__} from its "
                "other "
                "numbers. Leave it out, and check the table yourself."
            )
    findings = known.present(result, study, known.settings)
    return _ResultAnalysis(
        title=title or findings.title,
        study=study,
        findings=findings,
        settings={**known.settings, **(settings or {})},
        seed=seed,
        warnings=list(warnings),
        suppress_below=suppress_below,
        command_line=command_line,
    )


def _check_cases(findings: Findings, study: StudyData) -> None:
    """Refuse cases that the test cannot have had. Suppression would protect the wrong regions."""
    if study.cases is None or findings.total_cases is None:
        return
    advice = "Give the cases that were tested, in the same order."
    if not np.isclose(total := study.cases.sum(), findings.total_cases):
        raise ValueError(
            f"cases sum to {total:,.10g}, but the test had {findings.total_cases:,.10g}. {advice}"
        )
    for index, positions in enumerate(findings.members or []):
        # A cluster may cover only some periods, or a part of a region, so it may hold fewer.
        if study.cases[positions].sum() < findings.rows[index]["cases"] * (1 - 1e-9):
            raise ValueError(f"cases has too few in {findings.noun} {index + 1}. {advice}")


def _list_paths(paths: PathLike | Sequence[PathLike]) -> list[str]:
    return [
        os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)
    ]


def _recognise(result: Any) -> KnownResult:
    from compat.r.spdep.local import LocalG, LocalMoran
    from compat.r.stats.adjust import p_adjust
    from compat.r.stats.htest import HTest

    for recognise in RECOGNISERS:
        if known := recognise(result):
            return known
    if isinstance(result, HTest):
        return KnownResult(present_htest, {}, {})
    if isinstance(result, LocalMoran | LocalG):
        present = present_local_moran if isinstance(result, LocalMoran) else present_local_g
        both = {"test": result, "adjusted": p_adjust(result.p_value, "BH")}
        return KnownResult(
            lambda _, study, settings: present(both, study, settings),
            {"adjust": "BH", "alpha": 0.05},
            {"ids": result.region_id},
        )
    if isinstance(result, RList) and _find_table(result) is not None:
        return KnownResult(_present_table, {}, {})
    hint = " For a result of opgam, import dcluster_py first." * hasattr(result, "itertuples")
    raise TypeError(f"result must be the result of a test, not a {type(result).__name__}.{hint}")


def _find_table(result: RList) -> Any:
    """Return the result's own summary as a DataFrame, if it has one."""
    tables = (getattr(result, name)() for name in ("summary", "to_frame") if hasattr(result, name))
    return next((table for table in tables if hasattr(table, "itertuples")), None)


def _present_table(result: RList, study: StudyData, settings: Settings) -> Findings:
    """Present a result that is not a test, such as a study of power, by its table alone."""
    table = _find_table(result)
    rows = (
        table.reset_index(drop=table.index.dtype.kind == "i").rename(columns=str).to_dict("records")
    )
    conclusion = Conclusion(f"A table of {counted(len(rows), 'row')}", "")
    return Findings(
        title=type(result).__name__, methods="", conclude=lambda *_: conclusion, rows=rows
    )


def _assemble_study(
    known: KnownResult, regions: Regions | None, given: Mapping[str, Any]
) -> StudyData:
    """Return the study from the arguments, else from ``regions``, else from the result itself."""
    held = {name: value for name, value in known.inputs.items() if value is not None}
    own = [len(held[name]) for name in _BY_REGION if name in held]
    sizes = {"the result": own[0]} if own else {}
    sizes |= {} if regions is None else {"regions": len(regions)}
    sizes |= {
        name: (given[name].shape[0] if hasattr(given[name], "shape") else len(given[name]))
        for name in _BY_REGION
        if name in given
    }
    if len(set(sizes.values())) > 1:
        listing = ", ".join(f"{size:,} in {name}" for name, size in sizes.items())
        raise ValueError(f"The numbers of regions differ: {listing}. Give those that were tested.")
    size = next(iter(sizes.values()), 0)
    numbers = [str(rank) for rank in range(1, size + 1)]
    study = _with_inputs(StudyData(numbers, numbers), held)
    tested = study
    if regions is not None:
        read = StudyData.from_regions(regions)
        kept = ("coords", "shapes") if not read.has_places else ()
        kept += () if read.period_starts else ("period_starts", "period_ends")  # type: ignore[assignment]
        study = replace(read, **{name: getattr(study, name) for name in kept})
    study = _with_inputs(study, given)
    if (known.needs == "coords" and study.coords is None) or (known.needs and not size):
        raise ValueError(f"This result does not hold its regions. Give regions= or {known.needs}=.")
    is_labelled = "ids" in held and list(tested.ids) != numbers
    if is_labelled and list(study.ids) != list(tested.ids) and set(study.ids) == set(tested.ids):
        raise ValueError(
            "The ids are those of the test, but in another order. Keep the test's order."
        )
    if len(study.period_starts) != len(tested.period_starts):
        raise ValueError(
            f"The test had {counted(len(tested.period_starts), 'period')}, but the study has "
            f"{len(study.period_starts):,}. Give the study that was tested."
        )
    return study


def _with_inputs(study: StudyData, inputs: Mapping[str, Any]) -> StudyData:
    """Return the study with keywords of ``write_report`` in place of its own values."""
    changes: dict[str, Any] = {}
    if "ids" in inputs:
        changes["ids"] = list(map(str, inputs["ids"]))
        changes["names"] = changes["ids"] if study.names == study.ids else study.names
    if "names" in inputs:
        changes["names"] = list(map(str, inputs["names"]))
    if "coords" in inputs:
        changes["coords"] = checks.floats("coords", inputs["coords"]).reshape(len(study), -1)[:, :2]
    if "longlat" in inputs:
        changes["longlat"] = checks.flag("longlat", inputs["longlat"])
    if "polygons" in inputs:
        crs = getattr(inputs["polygons"], "crs", None)
        changes["shapes"] = geometries(inputs["polygons"], len(study))
        changes |= {} if crs is None else {"crs": crs.to_string(), "geographic": crs.is_geographic}
    if "periods" in inputs:
        labels = [str(label).removesuffix(" 00:00:00") for label in inputs["periods"]]
        changes |= {"period_starts": labels, "period_ends": labels}
    study = replace(study, **changes)
    return _with_counts(study, inputs)


def _with_counts(study: StudyData, inputs: Mapping[str, Any]) -> StudyData:
    from scipy import sparse

    changes: dict[str, Any] = {}
    for keyword in ("cases", "controls", "pop", "ex"):
        if (values := inputs.get(keyword)) is None:
            continue
        if np.ndim(values) == 2 or sparse.issparse(values):
            table = sparse.csr_array(
                values if sparse.issparse(values) else checks.floats(keyword, values)
            )
            values = table.mean(axis=1) if keyword == "pop" else table.sum(axis=1)
            changes |= {"cases_by_period": table} if keyword == "cases" else {}
        changes["expected" if keyword == "ex" else keyword] = checks.vector(
            keyword, values, len(study)
        )
    study = replace(study, **changes)
    if study.pop is None and study.cases is not None and study.controls is not None:
        study = replace(study, pop=study.cases + study.controls)
    if (
        study.expected is None
        and study.cases is not None
        and study.pop is not None
        and study.pop.any()
    ):
        study = replace(study, expected=study.cases.sum() / study.pop.sum() * study.pop)
    return study
