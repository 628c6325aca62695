"""Write files whole or not at all, and never over an input."""

import csv
import io
import json
import math
import os
import re
import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from compat.core.drafts import EndSignals, make_draft_folder, require_writable
from compat.core.files import FileError, PathLike
from compat.core.messages import InputWarning, Place, counted, warn, warn_of_input
from compat.io.formats.geo import companions

TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".xlsx")
GEO_SUFFIXES = (".geojson", ".gpkg")

_LONGEST_CELL, _EXCEL_ROWS, _EXCEL_COLUMNS = 32_767, 1_048_576, 16_384
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_table(frame: Any, path: PathLike, *, inputs: Iterable[PathLike] = ()) -> None:
    """Save a table, whole or not at all, in the format that the file's name ends in.

    Parameters
    ----------
    frame : pandas.DataFrame or geopandas.GeoDataFrame
        The table. Its index is not written.
    path : str or path
        Ends in .csv, .tsv, .json or .xlsx or, for a GeoDataFrame, in .geojson or .gpkg. In CSV and
        TSV, text that a spreadsheet would run as a formula gets an apostrophe before it. In xlsx,
        text too long for a cell goes on in further columns.
    inputs : sequence of paths
        Files that must not be overwritten.

    Returns
    -------
    None

    Raises
    ------
    FileError
        The file is an input or read-only, its folder is missing, its ending is none of these, or
        the write fails. An older file then stays as it was.
    """
    write_all({path: lambda file: save_table(frame, file)}, inputs)


def check_targets(paths: Iterable[PathLike], inputs: Iterable[PathLike]) -> list[Path]:
    """Return the files to write, having refused inputs, repeats, and places that are read-only."""
    sources = [part for path in inputs for part in companions(Path(path).expanduser())]
    targets: list[Path] = []
    for path in paths:
        with _writing(path):  # A folder on the way may be closed to this user.
            exists = (target := Path(path).expanduser().resolve()).exists()
        if exists and any(s.exists() and target.samefile(s) for s in sources):
            raise FileError(f"{path} is an input and will not be overwritten. Choose another name.")
        if target in targets:
            raise FileError(f"{path} is named for two outputs. Give each its own file.")
        if exists and not target.is_file():
            raise FileError(f"{path} is a folder or a device. Name a file to write.")
        if not target.parent.is_dir():
            raise FileError(f"{path} cannot be written: there is no folder {target.parent}.")
        # The permission bits count too, since they do not stop an administrator.
        if exists and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
            raise FileError(f"{path} is read-only. Choose another name, or make the file writable.")
        with _writing(target):
            require_writable(target.parent)
        targets.append(target)
    return targets


def write_all(
    writers: Mapping[Any, Callable[[Path], object]], inputs: Iterable[PathLike] = ()
) -> None:
    """Have each writer fill a draft, and put the drafts in place only when all are complete."""
    targets = check_targets(writers, inputs)
    with EndSignals() as signals, ExitStack() as cleanup:
        drafts = []
        for target, (path, write) in zip(targets, writers.items(), strict=True):
            with _writing(target):
                folder = make_draft_folder(target.parent)
                cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
                drafts.append(folder / Path(path).name)
                with signals.interrupting():
                    write(drafts[-1])
                    # A network drive may report that it is full only now.
                    with drafts[-1].open("ab") as stream:
                        os.fsync(stream.fileno())
                if target.exists():
                    shutil.copymode(target, drafts[-1])
        _replace_all(drafts, targets)


@contextmanager
def _writing(target: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(f"{target} cannot be written: {error.strerror or error}.") from None


def _replace_all(drafts: Sequence[Path], targets: Sequence[Path]) -> None:
    """Move the drafts into place. If one cannot be, as when it is open elsewhere, undo the rest."""
    with ExitStack() as undo:
        for draft, target in zip(drafts, targets, strict=True):
            older = draft.with_name("older" if draft.name != "older" else "oldest")
            with _writing(target):
                if target != targets[-1] and target.exists():
                    try:
                        os.link(target, older)
                    except OSError:
                        shutil.copy2(target, older)
                os.replace(draft, target)
            if target != targets[-1]:
                undo.callback(_restore, older, target)
        undo.pop_all()


def _restore(older: Path, target: Path) -> None:
    with suppress(OSError):
        if older.exists():
            os.replace(older, target)
        else:
            target.unlink()


def save_table(frame: Any, file: Path) -> None:
    """Write a table straight to ``file``."""
    suffix = file.suffix.lower()
    if suffix == ".geojson" and hasattr(frame, "to_file"):
        file.write_text(_geojson_text(frame, file), encoding="utf-8", errors="replace")
    elif suffix == ".gpkg" and hasattr(frame, "to_file"):
        file.write_bytes(_geopackage(frame, file))
    elif suffix == ".xlsx":
        _save_workbook(frame, file)
    elif suffix == ".json":
        file.write_text(json_text(frame), encoding="utf-8")
    elif suffix in TABLE_SUFFIXES:
        text = csv_text(frame, "\t" if suffix == ".tsv" else ",")
        # Without the mark, Excel reads accents in the local code page.
        file.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig", newline="")
    else:
        raise FileError(
            Place(file.name),
            f": a table is saved as {', '.join(TABLE_SUFFIXES)}, and a GeoDataFrame also as "
            f"{' or '.join(GEO_SUFFIXES)}.",
        )


def csv_text(frame: Any, separator: str = ",") -> str:
    """Return a table as CSV, with numbers in full, and no text that would run as a formula."""

    def cell(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value

    def line(row: list[Any]) -> str:
        # The csv module quotes a carriage return only if lines end in one.
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator="\r\n").writerow(map(cell, row))
        return text.getvalue()[:-2] + "\n"

    return "".join(map(line, _rows(frame)))


def json_text(value: Any) -> str:
    """Return strict JSON: a table is a list of rows, NaN is null, and infinity is ``"Inf"``."""
    return json.dumps(json_value(value), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def json_value(value: Any) -> Any:
    """Return a value in the types that JSON has."""
    if hasattr(value, "itertuples"):
        header, *rows = _rows(value)
        return [dict(zip(header, row, strict=True)) for row in rows]
    if isinstance(value, np.ndarray | np.generic):
        return json_value(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value if isinstance(value, int | float | None) else str(value)


def _rows(frame: Any) -> list[list[Any]]:
    cells = frame.astype(object).where(frame.notna(), None)
    return [list(map(str, frame.columns)), *map(json_value, cells.itertuples(index=False))]


def _save_workbook(frame: Any, file: Path) -> None:
    from openpyxl import Workbook

    header, *rows = _rows(frame)
    columns = []
    for position, name in enumerate(header):
        cells = [_excel_cells(row[position]) for row in rows]
        pieces = list(zip_longest(*cells)) or [()]
        columns += [(f"{name} ({i + 1})" if i else name, *own) for i, own in enumerate(pieces)]
        if len(pieces) > 1:
            warn_of_input(
                Place(file.name),
                f": Excel holds {_LONGEST_CELL:,} characters in a cell, so {name!r} goes on in "
                f"the {counted(len(pieces) - 1, 'column')} to its right.",
            )
    if len(rows) >= _EXCEL_ROWS or len(columns) > _EXCEL_COLUMNS:
        raise FileError(Place(file.name), ": the table is too large for Excel. Save it as .csv.")
    book = Workbook()
    for column, values in enumerate(columns, start=1):
        for number, value in enumerate(values, start=1):
            if isinstance(value, str):
                book.active.cell(number, column, _NOT_IN_XML.sub("", value)).data_type = "s"
            else:
                book.active.cell(number, column, value)
    content = io.BytesIO()
    book.save(content)
    file.write_bytes(content.getvalue())


def _excel_cells(value: Any) -> list[Any]:
    """Return a value as cells that Excel keeps whole. A long list is cut between its items."""
    if not isinstance(value, str | list | dict):
        return [str(value) if isinstance(value, int) and abs(value) >= 10**15 else value]
    text, pieces = str(value), []
    # Excel counts some rare characters twice.
    longest = _LONGEST_CELL // (2 if max(text, default="") > "\uffff" else 1)
    while len(text) > longest:
        ends = (text.rfind(mark, 0, longest) + len(mark) for mark in ("; ", ", ", " "))
        cut = next((end for end in ends if end > longest // 2), longest)
        pieces.append(text[:cut])
        text = text[cut:]
    return [*pieces, text]


def _geojson_text(frame: Any, file: Path) -> str:
    """Return a layer as RFC 7946 has it: in degrees, with no CRS, outer rings anticlockwise."""
    import shapely

    from compat.io.formats.antimeridian import cut_at_antimeridian

    def feature(row: Sequence[Any], shape: str | None) -> str:
        # A whole number keeps its decimal point, from which map programs take the field's type.
        cells = (v if isinstance(v, float) and math.isfinite(v) else json_value(v) for v in row)
        properties = json.dumps(dict(zip(names, cells, strict=True)), ensure_ascii=False)
        return f'{{"type": "Feature", "properties": {properties}, "geometry": {shape or "null"}}}'

    if frame.crs is None:
        warn(
            f"{file.name}: the coordinates have no CRS, and map programs will take them for "
            "longitude and latitude. If they are planar, save a .gpkg file instead.",
            InputWarning,
        )
        shapes = np.asarray(frame.geometry.array)
    else:
        shapes = cut_at_antimeridian(np.asarray(frame.geometry.to_crs(4326).array))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise FileError(
            Place(file.name), ": some points have no longitude and latitude. Save a .gpkg file."
        )
    plain = frame.drop(columns=frame.active_geometry_name)
    names = list(map(str, plain.columns))
    if len(set(names)) < len(names):
        raise FileError(Place(file.name), ": two columns have one name. Rename one of them.")
    rows = plain.astype(object).where(plain.notna(), None).to_numpy().tolist()
    features = ",\n".join(map(feature, rows, shapely.to_geojson(shapely.orient_polygons(shapes))))
    name = json.dumps(file.stem, ensure_ascii=False)
    return f'{{"type": "FeatureCollection", "name": {name}, "features": [\n{features}\n]}}\n'


def _geopackage(frame: Any, file: Path) -> bytes:
    """Return the file's bytes, made in memory because GDAL does not report every failed write."""
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        frame.to_file(content, driver="GPKG", layer=file.stem, engine="pyogrio")
    return content.getvalue()
