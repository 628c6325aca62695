"""Find each file's column of ids, and join the files' regions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from compat.core.files import FileError
from compat.core.messages import (
    InputWarning,
    Place,
    as_option,
    listed,
    option,
    warn,
    warn_of_input,
)
from compat.io.aggregate.files import aggregate_file, has_guessed_points, warn_of_unused_points
from compat.io.aggregate.key_columns import first_keyed, own_id, used_columns
from compat.io.aggregate.parts import Part
from compat.io.clean.where import labels_meeting
from compat.io.join.matching import join_parts, key_column
from compat.io.join.outlines import shared_id_column
from compat.io.options import ReadOptions
from compat.io.study_files import StudyFile
from compat.io.table.column_choice import COUNTS
from compat.io.table.history import History
from compat.io.table.id_columns import (
    place_columns,
)
from compat.io.table.id_spellings import positions_in, split_id
from compat.io.table.table import Table


def aggregate_files(
    files: Sequence[StudyFile], outlines: Table | None, options: ReadOptions, history: History
) -> dict[int, Part]:
    """Return the regions of each file, under the file's position."""
    # One file's ids are settled first. In each other file, the column most like them holds its ids.
    first, id_name = first_keyed(files, options)
    spare_id = None
    if outlines is not None and id_name is None:
        used = used_columns(files[first], options)
        spare_id = shared_id_column(files[first].table, outlines, used)
    several = len(files) > 1
    parts = {first: aggregate_file(files[first], id_name, options, history, several, spare_id)}
    for position, file in enumerate(files):
        if position != first:
            if parts[first].id_name is None:
                raise FileError(
                    "Files are joined by their regions' ids. Name that column of "
                    f"{files[first].table.source} ",
                    as_option("id"),
                    f". {files[first].table.contents()}",
                )
            with file.given.advising():
                id_name = (
                    own_id(file, options)
                    or file.table.names[
                        key_column(parts[first], file.table, used_columns(file, options), "id")
                    ]
                )
            parts[position] = aggregate_file(file, id_name, options, history, True)
    return parts


def join_files(
    files: Sequence[StudyFile], parts: Mapping[int, Part], options: ReadOptions, history: History
) -> Part:
    """Return the regions of all of the files as one part."""
    study = parts[0]
    if (
        options.count_rows
        and has_guessed_points(files[0], options)
        and "x" in study.tallies
        and any(len(other.ids) > len(study.ids) for other in parts.values())
    ):
        warn_of_unused_points(files[0], "only for the regions that have cases")
        counts = {role: own for role, own in study.tallies.items() if role in COUNTS}
        headings = {role: own for role, own in study.headings.items() if role in COUNTS}
        study = replace(study, tallies=counts, headings=headings, omits_zeros=len(counts) == 1)
    for position, file in enumerate(files[1:], start=1):
        other = _within_line_list(parts[position], files[0], parts[0], file)
        _record_join(study, other, history)
        with file.given.advising():
            study = join_parts(study, other, options, history)
    for part in parts.values():
        if part.omits_zeros and part.table.shapes is not None and len(files) > 1:
            study = _without_partial_map(study, part, options)
    return study


def _without_partial_map(study: Part, cases: Part, options: ReadOptions) -> Part:
    """Refuse a map of only the regions with cases, or set it aside if the rest are located."""
    if study.table.shapes is None:
        return study
    shapeless = ~study.table.shapes.astype(bool) & (positions_in(cases.ids, study.ids) < 0)
    if not shapeless.any():
        return study
    if "x" in study.tallies or options.polygons is not None:
        return replace(study, table=replace(study.table, shapes=None))
    regions = listed("region", (repr(study.ids[i]) for i in np.flatnonzero(shapeless).tolist()))
    raise FileError(
        Place(cases.ids_source),
        f" has no geometry for the {regions}, which it omits for having no cases. Give a map of "
        "all regions, as in ",
        option(polygons="map.gpkg"),
        ", or name a joined file's columns of coordinates, as in ",
        option(coords="x,y"),
        ".",
    )


def _within_line_list(other: Part, main: StudyFile, cases: Part, file: StudyFile) -> Part:
    """Keep a filter on a line list's places from turning the places outside into empty ones."""
    if not (main.omits_zeros or cases.omits_zeros) or file.omits_zeros or cases.id_name is None:
        return other
    whole = main.whole
    key = whole.find(cases.id_name)
    places = [*place_columns(file.whole), *file.whole.matches(other.id_name or "")]
    narrowed = any(file.whole.find(test.column) in places for test in file.where)
    for test in main.where:
        column = whole.find(test.column)
        if column == key:
            other = other.without(
                ~labels_meeting(other.ids, test)[0] & ~np.isin(other.ids, cases.ids)
            )
        elif column in place_columns(whole) and not narrowed:
            way_out = f"{file.given.joined_as}#where={other.id_name}={_state_pattern(other, cases)}"
            warn_of_input(
                f"{str(test)!r} filters the cases, but {other.ids_source} has no column "
                f"{test.column!r}, so its other regions count as having none. Filter it too, as "
                "in ",
                option(join=way_out),
                ".",
            )
    return other


def _state_pattern(other: Part, cases: Part) -> str:
    """Return a pattern for the ids of ``other`` that begin as that of a region with cases does."""
    rows = positions_in(other.ids, cases.ids)
    code = split_id(other.ids[max(rows.max(), 0)])[0]
    lost_zero = code.isdigit() and len(code) == 4 and any(len(own) == 5 for own in other.ids)
    return f"{code[0]}???" if lost_zero else f"{code[:2]}*"


def _record_join(study: Part, other: Part, history: History) -> None:
    taken = list(other.headings.values()) + ["the geometry"] * (other.table.shapes is not None)
    gives = (
        f", for {listed('column', map(repr, other.headings.values()))}" if other.headings else ""
    )
    text = f"joined to {study.table.source}, its {other.id_name!r} to {study.id_name!r}{gives}."
    history.add(
        "joined", other.ids_source, text, id=other.id_name, to=study.id_name, columns=other.headings
    )
    shadowed = [role for role, name in study.headings.items() if other.table.matches(name)]
    if not taken and shadowed:
        role = "coords" if shadowed[0] in "xy" else shadowed[0]
        names = ",".join(
            study.headings[own] for own in (shadowed[:2] if role == "coords" else [role])
        )
        warn(
            f"Nothing was taken from {other.ids_source}, since an earlier file has {names!r} "
            f'too. To prefer this one, add "#{role}={names}" to its name.',
            InputWarning,
        )
