"""Which result files a project asks for, and keeping the files that they would replace."""

import itertools
import re
import shutil
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from compat.core.files import FileError
from compat.core.messages import InputWarning, warn
from compat.io.writers import check_targets
from smerc_py.project.keys import TABLE_STEMS
from smerc_py.project.output import maps
from smerc_py.project.output.findings import Findings
from smerc_py.project.output.layout import MARK, format_dbase, format_text
from smerc_py.project.output.main_text import PRODUCT, format_main_text
from smerc_py.project.output.tables import TABULATORS
from smerc_py.project.paths import find_results
from smerc_py.project.study import Study

Writers = dict[Path, Callable[[Path], object]]

_KEPT = "before-smerc"
_SHAPES = [f"{table}.{part}" for table in ("col", "gis") for part in ("shp", "shx", "prj")]


@dataclass(frozen=True)
class ResultFiles:
    """The main text's path, and the endings of the other files, such as ``col.dbf``."""

    main: Path
    endings: Sequence[str]

    @classmethod
    def plan(cls, study: Study) -> "ResultFiles":
        """Return the files that a project asks for, having refused any that cannot be written."""
        parameters, longlat = study.parameters, study.locations.longlat
        endings = [
            f"{table}.{ending}"
            for table, stem in TABLE_STEMS.items()
            for ending, form in (("txt", "ASCII"), ("dbf", "DBase"))
            if parameters.flag(stem + form)
        ]
        parameters.flag("PrintAsciiColumnHeaders")
        if parameters.flag("OutputShapefiles"):
            endings += ["col.dbf", "gis.dbf", *_SHAPES * longlat]
        if longlat and parameters.flag("OutputGoogleEarthKML"):
            endings.append("kmz" if parameters.flag("CompressKMLtoKMZ") else "kml")
        files = cls(find_results(parameters), list(dict.fromkeys(endings)))
        try:
            check_targets(files.paths, study.files)
        except FileError as error:
            raise parameters.error("ResultsFile", f"cannot be used: {error}") from None
        return files

    @property
    def paths(self) -> list[Path]:
        """All files, the main text first."""
        return [self.main, *map(self._name, self.endings)]

    def prepare(self, findings: Findings, warnings: Sequence[str], started: float) -> Writers:
        """Return a writer for each file, after one for the copy of each file that is to be kept."""
        others = {self._name(end): own for end, own in self._format_others(findings).items()}
        checksums = {file.name: _checksum(content) for file, content in others.items()}
        contents = {self.main: format_main_text(findings, checksums, warnings, started)} | others
        copies = self._name_copies(self._find_foreign(contents))
        if copies:
            first, copy = next(iter(copies.items()))
            more = f", and {len(copies) - 1} more files likewise" * (len(copies) > 1)
            warn(
                f"{first} is not from this program, so it is kept as {copy.name}{more}.",
                InputWarning,
            )
        writers: Writers = {copy: partial(shutil.copy2, file) for file, copy in copies.items()}
        return writers | {file: partial(_write, content) for file, content in contents.items()}

    def _name(self, ending: str) -> Path:
        return self.main.with_name(f"{self.main.stem}.{ending}")

    def _format_others(self, findings: Findings) -> dict[str, bytes]:
        files, header = {}, findings.study.parameters.flag("PrintAsciiColumnHeaders")
        for name, tabulate in TABULATORS.items():
            wanted = [own for own in (f"{name}.txt", f"{name}.dbf") if own in self.endings]
            if wanted and (table := tabulate(findings)):
                for own in wanted:
                    files[own] = format_text(table, header) if "txt" in own else format_dbase(table)
        if "col.shp" in self.endings:
            files |= maps.format_shapefiles(findings)
        if {"kml", "kmz"} & set(self.endings):
            files |= maps.format_kml(findings, self.main.stem)
        return files

    def _find_foreign(self, contents: Mapping[Path, bytes]) -> list[Path]:
        """Return the files in the way that are not ours.

        Our main text lists the checksums of the rest. Some programs delete it and leave the maps,
        which therefore carry a mark of their own.
        """
        old = {file: file.read_bytes() for file in contents if file.is_file()}
        text = old.get(self.main, b"").decode(errors="replace")
        listed: dict[str, str] = {}
        if re.match(rf"[\s_]*{PRODUCT} v", text):
            listed = dict(re.findall(r"(?m)^(.*?) +: (CRC-32 \w+)\r?$", text))
            del old[self.main]
        return [
            file
            for file, content in old.items()
            if content != contents[file]
            and listed.get(file.name) != _checksum(content)
            and MARK not in content[:64]
        ]

    def _name_copies(self, files: Iterable[Path]) -> dict[Path, Path]:
        """Give all copies one new stem, which keeps the parts of a shapefile together."""
        stem = self.main.stem
        for number in itertools.count(1):
            tag = f"{stem}.{_KEPT}{f'-{number}' * (number > 1)}"
            copies = {file: file.with_name(tag + file.name[len(stem) :]) for file in files}
            if not any(copy.exists() for copy in copies.values()):
                break
        return copies


def _checksum(content: bytes) -> str:
    return f"CRC-32 {zlib.crc32(content):08x}"


def _write(content: bytes, file: Path) -> None:
    file.write_bytes(content)
