"""Command-line options: their values from a function's typed signature, their help from its own."""

import argparse
import inspect
import math
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from compat.core.help import entries, sections
from compat.report.cells import format_setting

REQUIRED: Any = inspect.Parameter.empty

_OTHER_SPELLINGS = {
    "ex": ["--expected"],
    "cl": ["--threads"],
    "R": ["--nsim"],
    "table": ["--sheet", "--layer", "--object"],
    "neighbours": ["--neighbors"],
    "centres": ["--centers"],
}
_REPEATABLE = ("join", "where", "more_data", "regions")
_SHAPES = {
    "coords": "X,Y",
    "controls": "NAME|FILE",
    "where": "COLUMN=VALUE",
    "start": "DATE",
    "end": "DATE",
    "period": "LENGTH",
    "start_range": "DATE,DATE",
    "end_range": "DATE,DATE",
    "alert": "DAYS",
    "regions": "[NAME=]ID,ID",
    "site": "X,Y|ID",
    "source": "X,Y",
    "rates": "FILE|N",
}
_NARROWER_TYPES = {"cl": int}
"""Arguments that take, in Python, objects that cannot be typed on a command line."""


@dataclass(frozen=True)
class Option:
    """One argument. ``kind`` is its type annotation."""

    name: str
    kind: Any
    text: str
    default: Any = None

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def choices(self) -> list[str]:
        kinds = _alternatives(self.kind)
        return [value for kind in kinds if get_origin(kind) is Literal for value in get_args(kind)]

    def add_to(self, group: Any) -> None:
        """Add the option to an argparse group. It reaches the namespace only if it is given."""
        group.add_argument(
            self.flag,
            *_OTHER_SPELLINGS.get(self.name, []),
            dest=self.name,
            default=argparse.SUPPRESS,
            required=self.is_required,
            help=self._help(),
            **self._parsing(),
        )

    def _parsing(self) -> dict[str, Any]:
        """Return argparse's keywords for the values that the annotation allows."""
        origins = {get_origin(kind) or kind for kind in _alternatives(self.kind)}
        if self.choices:
            return {"choices": self.choices, "metavar": "|".join(self.choices)}
        if origins == {bool}:
            two_way = self.default is not False
            return {"action": argparse.BooleanOptionalAction if two_way else "store_true"}
        if origins <= {int, float}:
            return {"type": _number, "metavar": _SHAPES.get(self.name, "N")}
        if str not in origins or complex in origins:  # NumPy's ArrayLike allows both.
            return {"type": _numbers, "metavar": _SHAPES.get(self.name, "N,N,...")}
        shape = "FILE" if os.PathLike in origins else "A,B" if Sequence in origins else "NAME"
        action = "append" if self.name in _REPEATABLE else "store"
        return {"action": action, "metavar": _SHAPES.get(self.name, shape)}

    def _help(self) -> str:
        text = self.text.replace("`", "").replace("%", "%%")
        if self.is_required:
            return f"{text} (required)"
        if self.name in _REPEATABLE:
            return f"{text} May be repeated."
        unsaid = self.default is None or self.default is False or "by default" in text.lower()
        return text if unsaid else f"{text} (default: {format_setting(self.default)})"


def options_of(function: Callable[..., Any], skip: Collection[str] = ()) -> list[Option]:
    """Return an option for each of a function's named arguments, bar those to ``skip``."""
    described = entries(sections(function.__doc__).get("Parameters", ""))
    return [
        Option(
            name,
            _NARROWER_TYPES.get(name) or _annotation(function, parameter),
            " ".join(described.get(name, "").partition("\n")[2].split()),
            parameter.default,
        )
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in skip
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    ]


def flag_of(name: str) -> str:
    """Return an argument's flag: ``--min-cases``, ``--lambda``."""
    return "--" + name.rstrip("_").replace("_", "-")


def read_numbers(text: str) -> list[float] | None:
    """Return the numbers between commas, or None if the text is something else."""
    try:
        return _numbers(text)
    except argparse.ArgumentTypeError:
        return None


def one_of(choices: Sequence[str]) -> Any:
    """Return the annotation of an option whose choices are known only at run time."""
    return Literal[tuple(choices)]


def _annotation(function: Callable[..., Any], parameter: inspect.Parameter) -> Any:
    """Evaluate one annotation. Those of the other parameters may name what is not imported."""
    kind = parameter.annotation
    return eval(kind, inspect.unwrap(function).__globals__) if isinstance(kind, str) else kind


def _alternatives(kind: Any) -> Iterator[Any]:
    """Yield the members of a union, bar ``None``."""
    if get_origin(kind) in (Union, UnionType):
        for member in get_args(kind):
            yield from _alternatives(member)
    elif kind is not NoneType:
        yield kind


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 999 or 0.5")
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _numbers(text: str) -> list[float]:
    return [_number(part) for part in text.split(",")]
