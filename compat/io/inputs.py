"""The files of a study, and what the user has said about each."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from compat.core.files import FileError, PathLike
from compat.io.clean.where import Condition, conditions
from compat.io.layouts import satscan
from compat.io.opening import FileFormat
from compat.io.table.column_choice import COUNTS, coordinate_names, names_in

_LAYOUT = ("table", "encoding", "sep", "decimal", "header_row", "columns")
_HINTS = (*_LAYOUT, "id", "time", "where", "coords", *COUNTS)
_SAME = {"sheet": "table", "layer": "table", "object": "table", "header-row": "header_row"}
_HINT = re.compile(rf"#({'|'.join([*_HINTS, *_SAME])})=")


@dataclass(frozen=True)
class Input:
    """A file, with the options that hold for it alone."""

    path: PathLike
    layout: FileFormat = field(default_factory=FileFormat)
    named: Mapping[str, str] = field(default_factory=dict)
    """Its column for a role, such as ``pop``, or for ``id`` or ``time``."""
    where: Sequence[Condition] = ()
    joined_as: str | None = None
    """What the user typed to join it. None for the main file."""

    def reworded(self, message: str) -> str:
        """Return a message whose ways out are meant for this file alone."""
        if self.joined_as is None:
            return message

        def hint(option: re.Match[str]) -> str:
            return f'join="{self.joined_as}#{option[1]}={option[2].strip(chr(34))}"'

        message = re.sub(
            r'columns="([^"]*)" with header_row=(\d+)', r'columns="\1#header_row=\2"', message
        )
        return re.sub(
            rf'(?<![\w#])({"|".join([*_LAYOUT, "id", "time", "where"])})=("[^"]*"|\d+)',
            hint,
            message,
        )

    @contextmanager
    def advising(self) -> Iterator[None]:
        """Reword the errors of a block."""
        try:
            yield
        except FileError as error:
            raise FileError(self.reworded(str(error))) from None


def inputs_of(path: PathLike, options: Mapping[str, Any]) -> list[Input]:
    """Return the main file and those to join, given the keywords of ``read_regions``."""
    join, controls = options.get("join") or (), options.get("controls")
    others = [
        _parse_joined_file(file)
        for file in ([join] if isinstance(join, str | os.PathLike) else join)
    ]
    if not others and satscan.ending(path) == ".cas":
        others = [_parse_joined_file(file) for file in _siblings(Path(path).expanduser(), options)]
    if is_file_name(controls) and all(Path(o.path) != Path(str(controls)) for o in others):
        others.insert(0, _parse_joined_file(str(controls)))
    return [Input(path, _layout(options)), *others]


def input_files(path: PathLike, options: Mapping[str, Any]) -> list[Path]:
    """Return every file that ``read_regions`` reads when it is given these keywords."""
    maps = filter(None, map(options.get, ("polygons", "neighbours")))
    return [Path(file) for file in (*(each.path for each in inputs_of(path, options)), *maps)]


def is_file_name(controls: PathLike | None) -> bool:
    """Return whether ``controls`` names a file, not a column."""
    if not isinstance(controls, str):
        return controls is not None
    file = _HINT.split(controls)[0]
    return bool(satscan.ending(file) or ("." in file and os.path.isfile(file)))


def _siblings(cases: Path, options: Mapping[str, Any]) -> list[Path]:
    """Return SaTScan's other files of the same name, for what the options do not supply."""

    def beside(ending: str) -> list[Path]:
        spellings = (ending, ending.upper())
        files = [cases.with_name(re.sub(r"(?i)\.cas\b", own, cases.name)) for own in spellings]
        return [file for file in files if file.is_file()][:1]

    people = beside(".pop") or beside(".ctl")
    if options.get("controls"):
        people = [] if is_file_name(options["controls"]) else beside(".ctl")
    return people + ([] if options.get("polygons") else beside(".geo"))


def _parse_joined_file(file: PathLike) -> Input:
    if not isinstance(file, str | os.PathLike):
        raise FileError(f"join takes the names of files, not a {type(file).__name__}.")
    typed = os.fspath(file)
    path, *rest = [typed] if os.path.exists(typed) else _HINT.split(typed)
    pairs = [(_SAME.get(key, key), value) for key, value in zip(rest[::2], rest[1::2], strict=True)]
    hints: dict[str, Any] = dict(pairs)
    if "header_row" in hints:
        if not hints["header_row"].isdecimal():
            raise FileError(f"{typed}: header_row must be the number of a row.")
        hints["header_row"] = int(hints["header_row"])
    named = {role: hints[role] for role in ("id", "time", *COUNTS) if role in hints}
    where = conditions([value for key, value in pairs if key == "where"])
    return Input(path, _layout(hints), named | coordinate_names(hints.get("coords")), where, typed)


def _layout(options: Mapping[str, Any]) -> FileFormat:
    given = {own.name: options.get(own.name) for own in fields(FileFormat) if own.name in _LAYOUT}
    return FileFormat(**given | {"columns": names_in("columns", options.get("columns"))})  # type: ignore[arg-type]
