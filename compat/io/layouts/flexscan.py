"""FleXScan's case (.cas), coordinates (.coo) and matrix definition (.mtr) files."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from compat.core.decoding import decode
from compat.core.files import FileError, PathLike, existing, load
from compat.core.messages import Place, option
from compat.io.formats.neighbours import Links
from compat.io.options import ReadOptions
from compat.io.table.numerals import is_number

_Options = TypeVar("_Options", bound=ReadOptions)


def with_companions(path: PathLike, options: _Options) -> _Options:
    """Return the options with the files that go with FleXScan's cases, and their columns' names.

    SaTScan's case file has the same ending, so FleXScan's is known by its .coo file.
    """
    cases, join = Path(path).expanduser(), options.join or ()
    joined = [join] if isinstance(join, str | os.PathLike) else list(join)
    is_cases = cases.suffix.lower() == ".cas"
    if is_cases and not joined and not _beside(cases, ".geo"):
        joined = list(_beside(cases, ".coo"))
    names = [str(file).partition("#")[0].lower() for file in joined]
    if not any(name.endswith(".coo") for name in names):
        return options
    for i, file in enumerate(map(str, joined)):
        if names[i].endswith(".coo") and "#columns=" not in file:
            joined[i] = f"{file}#columns=id,{_axes(file.partition('#')[0], options.longlat)}"
    options = replace(options, join=joined)
    if is_cases and options.columns is None:
        # The third column holds expected counts or, for the binomial model, populations.
        third = options.pop or options.ex or "expected"
        options = replace(options, columns=["id", options.cases or "cases", third])
    if is_cases and options.neighbours is None and options.polygons is None:
        options = replace(options, neighbours=next(iter(_beside(cases, ".mtr")), None))
    return options


def read_matrix(path: PathLike) -> Links | None:
    """Return the neighbours in a .mtr file, each of whose rows is a region and its neighbours."""
    if Path(path).suffix.lower() != ".mtr":
        return None
    source, rows = Path(path).name, _rows(path)
    positions = {words[0]: i for i, words in enumerate(rows.values())}
    if not rows:
        raise FileError(Place(source), " is empty.")
    for i, (row, (region, *neighbours)) in enumerate(rows.items()):
        if positions[region] != i:
            raise FileError(Place(source, [row]), f": {region!r} has a second row. Keep one.")
        if unknown := [own for own in neighbours if own not in positions]:
            raise FileError(
                Place(source, [row]),
                f": the neighbour {unknown[0]!r} has no row of its own. Correct it, or add one.",
            )
    lists = [np.array([positions[own] for own in words[1:]], np.intp) for words in rows.values()]
    return Links(source, list(lists), list(positions))


def _beside(file: Path, ending: str) -> list[Path]:
    return [own for own in map(file.with_suffix, (ending, ending.upper())) if own.is_file()][:1]


def _rows(path: PathLike) -> dict[int, list[str]]:
    file = existing(path)
    lines = decode(file.name, load(file), None)[0].replace("\x1a", "").splitlines()
    rows = (line.replace(",", " ").split() for line in lines)
    return {number: words for number, words in enumerate(rows, start=1) if words}


def _axes(path: str, longlat: bool | None) -> str:
    """Return the names of the coordinates: FleXScan's usual degrees, unless they cannot be."""
    if longlat is None:
        rows = _rows(path)
        if odd := [row for row, words in rows.items() if len(words) != 3]:
            raise FileError(
                Place(Path(path).name, odd),
                ": a row has a region and two coordinates. Correct it, or name the columns, as in ",
                option(join=f"{path}#columns=id,latitude,longitude,z"),
                ".",
            )
        points = [words[1:] for words in rows.values() if all(map(is_number, words[1:]))]
        longlat = all(abs(float(north)) <= 90 and abs(float(east)) <= 180 for north, east in points)
    return "latitude,longitude" if longlat else "x,y"
