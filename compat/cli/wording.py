"""The library's messages, reworded for someone at a command line."""

import re
import shlex
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from compat.cli.options import Option
from compat.io.regions import Regions
from compat.io.spacetime import RegionsOverTime

_KEYWORD = re.compile(r'\b(\w+)=(True|False|"[^"]*"|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)')
_IN_PYTHON_ONLY = {
    "with nb.with_neighbours, drop them with nb.subset": "in a file of neighbours, leave them out",
    " n_comp_nb shows them.": "",
    "Give tango.test a SciPy": "From Python, give tango.test a SciPy",
    "columns of cases": "periods",
}
"""Advice that a command's user cannot follow, and what stands in its place."""
_CELL = re.compile(r"\[(\d+), (\d+)\]")
_POSITIONS = re.compile(
    r"(?<=\()(?:row|region|position)(s?) (\d+(?:, \d+)*)( and [\d,]+ more)?(?:; ids? [^)]*)?(?=\))"
)


def with_flags(message: str, options: Sequence[Option]) -> str:
    """Spell ``decimal=","`` as ``--decimal ","``."""
    flags = {option.name: option.flag for option in options}
    negatable = {option.name for option in options if option.default is not False}

    def flag(match: re.Match[str]) -> str:
        name, value = match.groups()
        if name not in flags:
            return match[0]
        if value == "False":
            return f"--no-{flags[name][2:]}" if name in negatable else match[0]
        if value == "True":
            return flags[name]
        text = value.strip('"')
        return f"{flags[name]}{'=' if text[:1] == '-' else ' '}{_quoted(text)}"

    message = re.sub(r'(?:compat\.)?options\((\w+="[^"]*")\)', r"\1", message)
    message = re.sub(
        r"\bas (id|coords|join|polygon_id|neighbour_id)\b(?!=)",
        lambda match: f"with {flags[match[1]]}",
        message,
    )
    for advice, instead in _IN_PYTHON_ONLY.items():
        message = message.replace(advice, instead)
    message = _KEYWORD.sub(flag, message)
    return re.sub(r"(?<= )[a-z]+_[a-z]+(?=[ .,])", lambda m: flags.get(m[0], m[0]), message)


def _quoted(text: str) -> str:
    """Quote a value for a shell, if it can be, in the double quotes that Windows takes too."""
    if re.fullmatch(r"-?\w[\w,.=-]*", text):
        return text
    return shlex.quote(text) if re.search(r"[$`]|!(?!=)", text) else f'"{text}"'


def with_file_rows(message: str, regions: Regions) -> str:
    """Replace positions, which the library counts from 0, by the file's rows and the ids."""

    def rows(match: re.Match[str]) -> str:
        positions = [int(number) for number in match[2].split(", ")]
        if max(positions) >= len(regions):
            return match[0]
        if any(change.action in ("summed", "counted", "joined") for change in regions.history):
            places = ", ".join(regions.ids[i] for i in positions)  # No one row is the region's.
            return f"region{match[1]} {places}{match[3] or ''}"
        ids = [f" [{regions.ids[i]}]" if "id" in regions.columns else "" for i in positions]
        places = ", ".join(map("{}{}".format, regions.table.rows[positions], ids))
        return f"{regions.table.source}, row{match[1]} {places}{match[3] or ''}"

    if isinstance(regions, RegionsOverTime) and ", as [row, column]" in message:
        message = re.sub(r"\bcells? (?=\[)|, as \[row, column\]", "", message)
        message = _CELL.sub(
            lambda m: f"{regions.ids[int(m[1])]} in {regions.periods[int(m[2])]}", message
        )
    return _POSITIONS.sub(rows, message)


@contextmanager
def collecting(heard: list[str], tell: Callable[[str], str]) -> Iterator[None]:
    """Pass each warning's text through ``tell``, once, and keep what that returns."""
    seen = set()

    def show(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        text = re.sub(r"\s+", " ", str(message)).strip()
        if text not in seen and not issubclass(category, DeprecationWarning | FutureWarning):
            seen.add(text)
            heard.append(tell(text))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield
