"""SaTScan's case, control, population and coordinates files, which have no header."""

import re
from collections.abc import Sequence
from pathlib import Path

from compat.core.files import FileError, PathLike
from compat.core.messages import Message, Place, counted, option

LAYOUTS = {
    ".cas": ("id", "cases", "time"),
    ".ctl": ("id", "controls", "time"),
    ".pop": ("id", "time", "pop"),
    ".geo": ("id", "x", "y"),
}
COVARIATE = re.compile(r"covariate\d+")


def ending(file: PathLike) -> str:
    """Return the ending of one of these files, even if it is compressed; else nothing."""
    name = re.sub(r"\.(gz|bz2|xz|zst)$", "", Path(file).name.lower())
    return Path(name).suffix if Path(name).suffix in LAYOUTS else ""


def has_header(content: bytes) -> bool:
    """Return whether a file begins with column names, and so only shares the ending."""
    first = re.split(rb"[\r\n]", content[:4000].replace(b"\0", b"").strip())[0]
    return not re.search(rb"[\s,;|][-+.]?\d[\d.,eE+/-]*\s*$|[\s,;|]\d+[\s,;|]", first)


def column_names(
    kind: str, covariates: Sequence[str], longlat: bool | None, source: str, width: int
) -> list[str]:
    """Return the names of a file's columns. Those after the usual three are the ``covariates``."""
    names = list(LAYOUTS[kind])
    if width < (3 if kind == ".geo" else 2) or (kind == ".geo" and width > 3):
        raise FileError(
            Place(source),
            f" has {counted(width, 'column')}, but a {kind} file has {', '.join(names)}. Name its "
            "columns, as in ",
            option(columns="id,x,y,z"),
            ".",
        )
    if kind == ".geo":
        if longlat is None:
            raise FileError(
                Place(source),
                " has no header to say what its coordinates are. Give ",
                option(longlat=True),
                " if they are latitude and longitude, in that order, or ",
                option(longlat=False),
                " if they are x and y.",
            )
        return ["id", "latitude", "longitude"] if longlat else names
    if width == 2 or (kind != ".pop" and width == 2 + len(covariates)):
        names.remove("time")
    numbered = [f"covariate{i + 1}" for i in range(width - len(names))]
    if not covariates or all(map(COVARIATE.fullmatch, covariates)):
        return names + numbered
    if len(covariates) != len(numbered):
        choose = (
            Message(", or choose by position, as in ", option(strata=numbered[0]))
            if numbered
            else ""
        )
        raise FileError(
            Place(source),
            f" has {counted(len(numbered), 'covariate')}, and no header to say which is "
            f"{covariates[0]!r}. Give strata a name for each",
            choose,
            ".",
        )
    return [*names, *covariates]
