"""The project's warning classes, and messages that keep their places and options as fields.

A `Message` is a string in Python's terms. It also keeps its parts, so that a command can show the
same message with flags in place of keywords, and with a file's rows in place of positions.
"""

import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import FrameType
from typing import TypeAlias

PACKAGES = ("compat", "dcluster_py", "smerc_py")
_MOST_SHOWN = 8

OptionValue: TypeAlias = str | float | bool | None


@dataclass(frozen=True)
class Keywords:
    """Options to be given together. A value of None stands for the option's name alone."""

    values: Mapping[str, OptionValue]

    def __str__(self) -> str:
        return " with ".join(
            name if value is None else f"{name}={_as_python(value)}"
            for name, value in self.values.items()
        )


class Place:
    """A file, and perhaps some of its rows, numbered as an editor shows them, and a column."""

    def __init__(self, file: object, rows: Iterable[int] = (), column: str | None = None) -> None:
        self.file, self.rows, self.column = str(file), tuple(dict.fromkeys(map(int, rows))), column

    def __str__(self) -> str:
        rows = f", {listed('row', self.rows)}" if self.rows else ""
        return f"{self.file}{rows}" + ("" if self.column is None else f", column {self.column!r}")


class Positions:
    """Some regions by their positions from 0, called by ``noun``, and perhaps by their ids too."""

    def __init__(self, noun: str, positions: Iterable[int], ids: Iterable[object] = ()) -> None:
        self.noun, self.positions, self.ids = noun, tuple(map(int, positions)), tuple(ids)

    def __str__(self) -> str:
        ids = f"; {listed('id', self.ids)}" if self.ids else ""
        return listed(self.noun, self.positions) + ids


class Cells:
    """Some cells of a table of regions by periods, as pairs of positions from 0."""

    def __init__(self, pairs: Iterable[Iterable[int]]) -> None:
        self.pairs = [list(map(int, pair)) for pair in pairs]

    def __str__(self) -> str:
        return f"{listed('cell', self.pairs)}, as [row, column]"


@dataclass(frozen=True)
class Either:
    """Words that differ between Python and a command."""

    python: "MessagePart"
    command: "MessagePart"

    def __str__(self) -> str:
        return str(self.python)


MessagePart: TypeAlias = str | Keywords | Place | Positions | Cells | Either


class Message(str):
    """Text in Python's terms that keeps its parts. An f-string would lose them, so nest instead."""

    parts: tuple[MessagePart, ...]

    def __new__(cls, *parts: MessagePart) -> "Message":
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(each for part in parts for each in parts_of(part))
        return message


class MessageFields(Exception):
    """The fields of an error or a warning whose first argument is a `Message`."""

    @property
    def file(self) -> str | None:
        """The file that the message is about, if there is one."""
        return next((part.file for part in parts_of(self) if isinstance(part, Place)), None)

    @property
    def rows(self) -> tuple[int, ...]:
        """All of that file's rows that the message is about, though the text shows only a few."""
        return next((part.rows for part in parts_of(self) if isinstance(part, Place)), ())

    @property
    def options(self) -> list[dict[str, OptionValue]]:
        """The keywords that the message advises: a dict for each set to be given together."""
        named = (dict(part.values) for part in parts_of(self) if isinstance(part, Keywords))
        return [values for values in named if None not in values.values()]


def parts_of(message: MessagePart | BaseException) -> tuple[MessagePart, ...]:
    """Return the parts of a message, or of an error or a warning. Plain text is one part."""
    if isinstance(message, BaseException):
        first = message.args[0] if len(message.args) == 1 else None
        return first.parts if isinstance(first, Message) else (str(message),)
    return message.parts if isinstance(message, Message) else (message,)


def option(name: str | None = None, /, **values: OptionValue) -> Keywords:
    """Name an option in a message: ``option("max_zones")``, or ``option(totals="drop")``."""
    return Keywords({name: None} if name else values)


def as_option(name: str) -> Message:
    """Return ``as id``, which a command shows as ``with --id``."""
    return Message(Either("as ", "with "), option(name))


def global_option(**values: OptionValue) -> Message:
    """Name a keyword of ``compat.options``, which a command has as a flag."""
    return Message(Either("compat.options(", ""), Keywords(values), Either(")", ""))


def _as_python(value: OptionValue) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return f"{value:.10g}" if isinstance(value, float) else str(value)


class DClusterSmercWarning(MessageFields, UserWarning):
    """The base of every warning that this project gives. It has `file`, `rows` and `options`."""


class RWarning(DClusterSmercWarning):
    """R gives a warning at this point too."""


class InputWarning(DClusterSmercWarning):
    """The input can be used, but may not be what was meant."""


class RDefectWarning(DClusterSmercWarning):
    """The result is R's, and a known defect of R changed it."""


def user_frame() -> tuple[FrameType | None, int]:
    """Return the frame that called into this project, and its ``stacklevel`` for our caller."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in PACKAGES:
        frame, level = frame.f_back, level + 1
    return frame, level


def warn(message: str, category: type[Warning] = RWarning) -> None:
    """Give a warning that points at the caller's line, however deep inside it arose."""
    warnings.warn(message, category, stacklevel=user_frame()[1])


def warn_of_input(*parts: MessagePart) -> None:
    """Give an `InputWarning` whose message has these parts."""
    warn(Message(*parts), InputWarning)


def counted(count: int, noun: str) -> str:
    """Return ``"1 row"`` or ``"2 rows"``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(noun: str, items: Iterable[object]) -> str:
    """Return ``"row 17"`` or ``"rows 17, 204"``, cutting a long list short."""
    items = list(items)
    return f"{noun}{'' if len(items) == 1 else 's'} {first_few(items)}"


def first_few(items: Sequence[object]) -> str:
    """Return the first items between commas, and how many more there are."""
    rest = f" and {len(items) - _MOST_SHOWN:,} more" if len(items) > _MOST_SHOWN else ""
    return ", ".join(map(str, items[:_MOST_SHOWN])) + rest
