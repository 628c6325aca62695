"""Open a project's input files, each as the import wizard's keys describe it."""

from pathlib import Path
from typing import Literal

from compat.io.layouts.satscan_rows import MAP_WORDS, Rows, Source, read_rows
from smerc_py.project.parameters import Parameters
from smerc_py.project.paths import find_input

_KINDS: dict[int, Literal["text", "dbase", "shapefile", "workbook"]] = {
    0: "text",
    1: "dbase",
    2: "shapefile",
    3: "workbook",
    4: "workbook",
}


class Inputs:
    """The reader of a project's files. ``files`` collects those that it has read, by key."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.files: dict[str, Path] = {}

    def read(self, key: str) -> Rows:
        """Return the rows of the file that a key names. Their messages name the key too."""
        file = self.files[key] = find_input(self.parameters, key)
        return read_rows(file, _read_source(self.parameters, key), f"{file.name} ({key})")


def _read_source(parameters: Parameters, key: str) -> Source:
    kind, skip = f"{key}-SourceType", f"{key}-SourceSkip"
    has_header = parameters.flag(f"{key}-SourceFirstRowHeader", absent=False)
    return Source(
        kind=parameters.choice(kind, _KINDS) if parameters.word(kind) else "text",
        separator=_read_mark(parameters, f"{key}-SourceDelimiter"),
        quote=_read_mark(parameters, f"{key}-SourceGrouper") or '"',
        skip=has_header + (parameters.whole(skip) if parameters.word(skip) else 0),
        fields=_read_map(parameters, f"{key}-SourceFieldMap"),
    )


def _read_mark(parameters: Parameters, key: str) -> str | None:
    mark = parameters.text(key)
    if len(mark) == 3 and mark[0] == mark[2] == '"':
        mark = mark[1]
    mark = "\t" if mark == "\\t" else mark
    if mark[1:] or not mark.isascii() or (mark == '"' and key.endswith("Delimiter")):
        raise parameters.error(key, 'must be one character, such as a comma, or " " for a space.')
    return mark or None


def _read_map(parameters: Parameters, key: str) -> list[int | str]:
    words = parameters.word(key).lower().replace(",", " ").split()
    if not all(word in MAP_WORDS or (word.isdecimal() and len(word) < 5) for word in words):
        raise parameters.error(
            key, "must list numbers of columns, or oneCount, generatedId, shapeX or shapeY."
        )
    return [word if word in MAP_WORDS else int(word) for word in words]
