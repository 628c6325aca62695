"""The files of a study, and what the user has said about each."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from compat.core.files import FileError, PathLike
from compat.core.messages import Keywords, Message, MessagePart, option, parts_of
from compat.io.clean.where import Condition, conditions
from compat.io.layouts import satscan
from compat.io.layouts.flexscan import with_companions
from compat.io.opening import FileFormat
from compat.io.options import FormatOptions, ReadOptions, TimeOptions
from compat.io.table.column_choice import COUNTS, coordinate_names, names_in

_FORMAT = tuple(own.name for own in fields(FormatOptions))
_ADVISED_HINTS = (*_FORMAT, "id", "time", "where")
_HINTS = (*_ADVISED_HINTS, "coords", *COUNTS)
_SAME = {"sheet": "table", "layer": "table", "object": "table", "header-row": "header_row"}
_HINT = re.compile(rf"#({'|'.join([*_HINTS, *_SAME])})=")


@dataclass(frozen=True)
class Input:
    """A file, with the options that hold for it alone."""

    path: PathLike
    format: FileFormat = field(default_factory=FileFormat)
    named: Mapping[str, str] = field(default_factory=dict)
    """Its column for a role, such as ``pop``, or for ``id`` or ``time``."""
    where: Sequence[Condition] = ()
    joined_as: str | None = None
    """What the user typed to join it. None for the main file."""

    def aim_advice(self, message: str) -> Message:
        """Return a message whose options for one file are written as hints after this file."""

        def as_hints(part: MessagePart) -> MessagePart:
            if self.joined_as is None or not isinstance(part, Keywords):
                return part
            if None in part.values.values() or not part.values.keys() <= set(_ADVISED_HINTS):
                return part
            hints = "".join(f"#{name}={value}" for name, value in part.values.items())
            return option(join=self.joined_as + hints)

        return Message(*map(as_hints, parts_of(message)))

    @contextmanager
    def advising(self) -> Iterator[None]:
        """Aim the advice in the errors of a block at this file."""
        try:
            yield
        except FileError as error:
            raise FileError(self.aim_advice(error.args[0])) from None


def inputs_of(path: PathLike, options: ReadOptions) -> list[Input]:
    """Return the main file and those to join."""
    join, controls = options.join or (), options.controls
    others = [
        _parse_joined_file(file)
        for file in ([join] if isinstance(join, str | os.PathLike) else join)
    ]
    if not others and satscan.ending(path) == ".cas":
        others = [_parse_joined_file(file) for file in _siblings(Path(path).expanduser(), options)]
    if is_file_name(controls) and all(Path(o.path) != Path(str(controls)) for o in others):
        others.insert(0, _parse_joined_file(str(controls)))
    return [Input(path, _file_format(vars(options))), *others]


def input_files(path: PathLike, keywords: Mapping[str, object]) -> list[Path]:
    """Return every file that ``read_regions`` reads when it is given these keywords."""
    known = keywords.keys() & {own.name for own in fields(ReadOptions)}
    options = ReadOptions(**{name: keywords[name] for name in known})  # type: ignore[arg-type]
    options = with_companions(path, options)
    maps = filter(None, (options.polygons, options.neighbours))
    return [Path(file) for file in (*(each.path for each in inputs_of(path, options)), *maps)]


def named_columns(options: ReadOptions) -> dict[str, str]:
    """Return the column that the options name for each role, and for ``id`` and ``time``."""
    named = {"cases": options.cases, "pop": options.pop, "ex": options.ex, "id": options.id}
    if isinstance(options, TimeOptions):
        named["time"] = options.time or "time"
    if isinstance(options.controls, str) and not is_file_name(options.controls):
        named["controls"] = options.controls
    given = {role: heading for role, heading in named.items() if heading is not None}
    return given | coordinate_names(options.coords)


def is_file_name(controls: PathLike | None) -> bool:
    """Return whether ``controls`` names a file, not a column."""
    if not isinstance(controls, str):
        return controls is not None
    file = _HINT.split(controls)[0]
    return bool(satscan.ending(file) or ("." in file and os.path.isfile(file)))


def _siblings(cases: Path, options: ReadOptions) -> list[Path]:
    """Return SaTScan's other files of the same name, for what the options do not supply."""

    def beside(ending: str) -> list[Path]:
        spellings = (ending, ending.upper())
        files = [cases.with_name(re.sub(r"(?i)\.cas\b", own, cases.name)) for own in spellings]
        return [file for file in files if file.is_file()][:1]

    people = beside(".pop") or beside(".ctl")
    if options.controls:
        people = [] if is_file_name(options.controls) else beside(".ctl")
    return people + ([] if options.polygons else beside(".geo"))


def _parse_joined_file(file: PathLike) -> Input:
    if not isinstance(file, str | os.PathLike):
        raise FileError(f"join takes the names of files, not a {type(file).__name__}.")
    typed = os.fspath(file)
    path, *rest = [typed] if os.path.exists(typed) else _HINT.split(typed)
    pairs = [(_SAME.get(key, key), value) for key, value in zip(rest[::2], rest[1::2], strict=True)]
    hints: dict[str, Any] = dict(pairs)
    if "header_row" in hints:
        if not hints["header_row"].isdecimal():
            raise FileError(f"{typed}: ", option("header_row"), " must be the number of a row.")
        hints["header_row"] = int(hints["header_row"])
    named = {role: hints[role] for role in ("id", "time", *COUNTS) if role in hints}
    where = conditions([value for key, value in pairs if key == "where"])
    return Input(
        path, _file_format(hints), named | coordinate_names(hints.get("coords")), where, typed
    )


def _file_format(options: Mapping[str, Any]) -> FileFormat:
    given = {own.name: options.get(own.name) for own in fields(FileFormat) if own.name in _FORMAT}
    return FileFormat(**given | {"columns": names_in("columns", options.get("columns"))})  # type: ignore[arg-type]
