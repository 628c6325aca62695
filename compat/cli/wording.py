"""The library's messages, worded for someone at a command line."""

from __future__ import annotations

import re
import shlex
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from compat.core.messages import (
    Cells,
    Either,
    Keywords,
    MessagePart,
    OptionValue,
    Positions,
    first_few,
    listed,
    parts_of,
)

if TYPE_CHECKING:
    from compat.cli.options import Option
    from compat.io.regions import Regions


def for_command(
    message: str | BaseException, options: Sequence[Option], regions: Regions | None = None
) -> str:
    """Return a message with flags for its keywords, and files' rows for its regions' positions."""
    from compat.io.spacetime import RegionsOverTime

    def word(part: MessagePart) -> str:
        match part:
            case Either():
                return "".join(map(word, parts_of(part.command)))
            case Keywords():
                return " with ".join(_as_flag(*pair, options) for pair in part.values.items())
            case Positions() if regions is not None and max(part.positions) < len(regions):
                return _as_file_rows(part.positions, regions)
            case Cells() if isinstance(regions, RegionsOverTime):
                ids, periods = regions.ids, regions.periods
                return first_few([f"{ids[row]} in {periods[column]}" for row, column in part.pairs])
        return str(part)

    return "".join(map(word, parts_of(message)))


def _as_flag(name: str, value: OptionValue, options: Sequence[Option]) -> str:
    """Spell ``decimal=","`` as ``--decimal ","``, if the command has that option."""
    known = next((option for option in options if option.name == name), None)
    if known is None:
        return str(Keywords({name: value}))
    if value is None or value is True:
        return known.flag
    if value is False:
        return f"no {known.flag}" if known.default is False else f"--no-{known.flag[2:]}"
    text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return f"{known.flag}{'=' if text[:1] == '-' else ' '}{_quote(text)}"


def _as_file_rows(positions: Sequence[int], regions: Regions) -> str:
    """Return the file's rows with their ids, or only the ids if a region has no single row."""
    if any(change.action in ("summed", "counted", "joined") for change in regions.history):
        return listed("region", (regions.ids[i] for i in positions))
    has_ids, rows = "id" in regions.columns, regions.table.rows
    places = (f"{rows[i]} [{regions.ids[i]}]" if has_ids else rows[i] for i in positions)
    return f"{regions.table.source}, {listed('row', places)}"


def _quote(text: str) -> str:
    """Quote a value for a shell, if it can be, in the double quotes that Windows takes too."""
    if re.fullmatch(r"-?\w[\w,.=-]*", text):
        return text
    return shlex.quote(text) if re.search(r"[$`]|!(?!=)", text) else f'"{text}"'


@contextmanager
def collecting(heard: list[str], tell: Callable[[Warning | str], str]) -> Iterator[None]:
    """Pass each warning through ``tell``, once, and keep what that returns."""
    seen = set()

    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        text = str(message)
        if text not in seen and not issubclass(category, DeprecationWarning | FutureWarning):
            seen.add(text)
            heard.append(tell(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield
