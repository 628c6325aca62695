"""Get a file's bytes, unpacked and within the size limit."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from compat.core.messages import Message, MessageFields, MessagePart, Place

PathLike: TypeAlias = str | os.PathLike[str]

MOST_BYTES = 1_000_000_000
MOST_MAP_BYTES = 2_000_000_000
MOST_COLUMNS = 20_000
# For formats that are read cell by cell, and for those that are read a column at a time.
MOST_ROWS, MOST_LONG_ROWS = 1_048_576, 20_000_000
MOST_CELLS, MOST_LONG_CELLS = 30_000_000, 200_000_000


def _open_zstd(stream: io.BytesIO) -> Any:
    with optional("A file compressed with zstd", "zstandard"):
        import zstandard
    return zstandard.ZstdDecompressor().stream_reader(stream, read_across_frames=True)


_UNPACKERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": _open_zstd,
}


class FileError(MessageFields, ValueError):
    """A file cannot be read or written as asked. The message names the place and the way out.

    Attributes
    ----------
    file : str or None
        The file's name.
    rows : tuple of int
        All rows at fault, numbered as an editor shows them.
    options : list of dict
        The keywords that the message advises, such as ``[{"totals": "drop"}, {"totals": "keep"}]``.
    """

    def __init__(self, *parts: MessagePart) -> None:
        super().__init__(Message(*parts))


@contextmanager
def optional(needed_by: str, package: str, extra: str = "formats") -> Iterator[None]:
    """Say how to get a package that comes with an extra, if the block cannot import it."""
    try:
        yield
    except ImportError:
        raise ImportError(
            f"{needed_by} needs {package}, from the {extra} extra. In the project's folder, run: "
            f'pip install ".[{extra}]"'
        ) from None


def existing(path: PathLike) -> Path:
    """Return the path of a file that is there."""
    file = Path(path).expanduser()
    with reading(str(file), "a file"):
        if file.is_dir():
            raise FileError(f"{file} is a folder. Name a file in it.")
        if not file.exists():
            raise FileError(f"There is no file {file}. Check the name and the current folder.")
    return file


def refuse_size(name: str, amount: float, limit: int, unit: str = "bytes") -> None:
    """Refuse a file that holds more than ``limit`` of ``unit``."""
    if amount > limit:
        words = f"{limit / 1e6:,.0f} MB, unpacked" if unit == "bytes" else f"{limit:,} {unit}"
        raise FileError(
            f"{name} is over the limit of {words}. Save only the regions and columns you need."
        )


def load(file: Path) -> bytes:
    """Return the contents, with any gzip, bzip2, xz or zstd packing taken off."""
    with reading(file.name, "a file"):
        refuse_size(file.name, file.stat().st_size, MOST_BYTES)
        with file.open("rb") as stream:
            content = stream.read() if file.is_file() else _bounded(stream)
    for magic, unpack in _UNPACKERS.items():
        if content.startswith(magic):
            with reading(file.name, "a compressed file"), unpack(io.BytesIO(content)) as stream:
                content = _bounded(stream)
            break
    refuse_size(file.name, len(content), MOST_BYTES)
    if content.startswith(tuple(_UNPACKERS)):
        raise FileError(Place(file.name), " is compressed twice. Unpack it once.")
    return content


def _bounded(stream: Any) -> bytes:
    """Read until the end or just past the limit, without setting aside room for the limit."""
    content = io.BytesIO()
    while content.tell() <= MOST_BYTES and content.write(stream.read(1 << 20)):
        pass
    return content.getvalue()


def zip_members(name: str, source: Path | io.BytesIO, limit: int) -> list[str]:
    """Return the files in a zip archive that unpacks to no more than ``limit`` bytes."""
    with reading(name, "a zip archive"), zipfile.ZipFile(source) as archive:
        entries = archive.infolist()
    refuse_size(name, sum(entry.file_size for entry in entries), limit)
    return [e.filename for e in entries if not e.is_dir() and "__MACOSX" not in e.filename]


@contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into a ``FileError``."""
    try:
        yield
    except (FileError, ImportError, Warning):
        raise
    except PermissionError:
        raise FileError(f"{name} cannot be opened: permission denied.") from None
    except Exception as error:
        cause = str(error).strip().rstrip(".")[:200] or type(error).__name__
        raise FileError(
            f"{name} cannot be read as {kind} ({cause}). It may be damaged or cut short: check "
            "that the program which made it can open it, and export it from there."
        ) from None
