"""Command-line options, read off a function's signature and docstring."""

import argparse
import inspect
import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

REQUIRED: Any = inspect.Parameter.empty

_OTHER_SPELLINGS = {
    "ex": ["--expected"],
    "cl": ["--threads"],
    "R": ["--nsim"],
    "table": ["--sheet", "--layer", "--object"],
    "neighbours": ["--neighbors"],
}
_PARAMETERS = re.compile(
    r"^Parameters\n-+\n(.*?)(?=^\w[\w ]*\n-{3,}$|\Z)", re.MULTILINE | re.DOTALL
)
_ENTRY = re.compile(r"^(\w[\w, ]*?)(?: : (.*))?\n((?: .*\n?)*)", re.MULTILINE)


@dataclass(frozen=True)
class Option:
    """One argument. ``kind`` is its type as the docstring words it."""

    name: str
    kind: str
    text: str
    default: Any = None

    @property
    def flag(self) -> str:
        return "--" + self.name.rstrip("_").replace("_", "-")

    @property
    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty

    def add_to(self, group: Any) -> None:
        """Add the option to an argparse group. It reaches the namespace only if it is given."""
        choices = re.findall(r'"([^"]+)"', self.kind) if self.kind.startswith("{") else []
        settings: dict[str, Any]
        if self.kind.startswith("bool") or isinstance(self.default, bool):
            two_way = self.default is not False
            settings = {"action": argparse.BooleanOptionalAction if two_way else "store_true"}
        elif choices:
            settings = {"choices": choices}
        elif self.kind.startswith("str") or isinstance(self.default, str):
            settings = {"metavar": "FILE" if "path" in self.kind else "NAME"}
        elif re.search("array|sequence|list", self.kind) or isinstance(self.default, tuple):
            settings = {"type": _numbers, "metavar": "N,N,..."}
        else:
            settings = {"type": _number, "metavar": "N"}
        group.add_argument(
            self.flag,
            *_OTHER_SPELLINGS.get(self.name, []),
            dest=self.name,
            default=argparse.SUPPRESS,
            required=self.is_required,
            help=self._help(),
            **settings,
        )

    def _help(self) -> str:
        text = self.text.replace("``", "").replace("%", "%%")
        if self.is_required:
            return f"{text} (required)"
        unsaid = self.default is None or self.default is False
        return text if unsaid else f"{text} (default: {spelled(self.default)})"


def options_of(function: Callable[..., Any], skip: Collection[str] = ()) -> list[Option]:
    """Return an option for each of a function's named arguments, bar those to ``skip``."""
    section = _PARAMETERS.search(inspect.getdoc(function) or "")
    described = {
        name.strip(): (kind, " ".join(text.split()))
        for names, kind, text in _ENTRY.findall(f"{section[1]}\n" if section else "")
        for name in names.split(",")
    }
    return [
        Option(name, *described.get(name, ("", "")), parameter.default)
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in skip
        and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    ]


def spelled(value: Any) -> str:
    """Return a value as it is typed on the command line."""
    if isinstance(value, list | tuple):
        return ",".join(map(spelled, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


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
