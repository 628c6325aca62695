"""A parameter file's values. Each is checked when it is used, since stale values are common."""

import difflib
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from compat.core.decoding import decode
from compat.core.files import FileError, PathLike, existing, load
from compat.core.messages import InputWarning, listed, warn
from smerc_py.project.keys import KEYS, SINCE, Key, Version, find_key, is_known

T = TypeVar("T")

_YES, _NO = ("y", "yes", "1", "true"), ("n", "no", "0", "false")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NEWEST = (99, 0)


class _Entry(NamedTuple):
    name: str
    value: str
    section: str | None
    """None for a value that overrides the file."""


class Parameters:
    """The keys of a project. ``used`` collects those that the run has read, with their values."""

    def __init__(self, path: PathLike, overrides: Mapping[str, object]) -> None:
        self.file = existing(path)
        self.used: dict[str, str] = {}
        self._entries = _read_entries(self.file)
        if unknown := [own.name for own in self._entries.values() if not is_known(own.name)]:
            warn(f"{self.file.name}: {_describe_unknown(unknown)}, and ignored.", InputWarning)
        if unknown := [name for name in overrides if not is_known(name)]:
            raise ValueError(f"{_describe_unknown(unknown).replace('the', 'The', 1)}.")
        self._entries |= {
            name.lower(): _Entry(name, _spell(value), None) for name, value in overrides.items()
        }
        self.version = _NEWEST
        self.version = _read_version(self.text("Version"))

    def names(self) -> list[str]:
        """Return the keys that are given, in lower case."""
        return list(self._entries)

    def text(self, name: str) -> str:
        """Return a key's value as it is written, or else its value if absent."""
        if name not in self.used:
            key = find_key(name)
            assert key is not None, name
            self.used[name] = self._look_up(key)
        return self.used[name]

    def word(self, name: str) -> str:
        """Return a key's value without a comment that follows it."""
        return self.text(name).partition(";")[0].strip()

    def flag(self, name: str, absent: bool | None = None) -> bool:
        """Return a switch. ``absent`` is for a key that has no value of its own if absent."""
        word = (self.word(name).lower().split() or [""])[0]
        if not word and absent is not None:
            return absent
        if word not in (*_YES, *_NO):
            raise self.error(name, "must be y or n.")
        return word in _YES

    def number(self, name: str, least: float = -math.inf, most: float = math.inf) -> float:
        """Return a number within bounds."""
        return self._checked(name, (self.word(name).split() or [""])[0], least, most, False)

    def whole(self, name: str, least: float = 0, most: float = 2**31 - 1) -> int:
        """Return a whole number within bounds."""
        return int(self._checked(name, (self.word(name).split() or [""])[0], least, most, True))

    def numbers(self, name: str, least: float, most: float, whole: bool = False) -> list[float]:
        """Return a list of numbers, which may be empty."""
        words = self.word(name).replace(",", " ").split()
        return [self._checked(name, word, least, most, whole) for word in words]

    def choice(self, name: str, meanings: Mapping[int, T]) -> T:
        """Return the meaning of a code."""
        with suppress(FileError, KeyError):
            return meanings[self.whole(name)]
        raise self.error(name, f"must be one of {', '.join(map(str, meanings))}.")

    def pair(self, name: str) -> str:
        """Return a key with its value, as a message shows it."""
        return f"{name}={self.text(name)[:200]}"

    def error(self, name: str, problem: str) -> FileError:
        """Return the error for a key whose value cannot be used."""
        absent = "" if name.lower() in self._entries else " (the key is absent)"
        return FileError(f"{self.file.name}: {self.pair(name)}{absent} {problem}")

    def _checked(self, name: str, word: str, least: float, most: float, whole: bool) -> float:
        value = float(word) if _NUMBER.fullmatch(word) else math.nan
        if math.isfinite(value) and least <= value <= most and not (whole and value % 1):
            return value
        bounds = f", at least {least:g}" * (least > -math.inf) + f", at most {most:g}" * (
            most < 1e9
        )
        raise self.error(name, f"must be a {'whole ' * whole}number{bounds}.")

    def _look_up(self, key: Key) -> str:
        entry = self._entries.get(key.name.lower())
        if entry is None or entry.value == key.default:
            return key.default
        if entry.section is None:
            return entry.value
        if self.version < SINCE.get(key.name, (0, 0)):
            since = "{}.{}.0".format(*SINCE[key.name])
            warn(
                f"{self.file.name}: {key.name}={entry.value} is ignored, as SaTScan ignores it "
                f"under {self.pair('Version')}. To use it, set Version={since}.",
                InputWarning,
            )
            return key.default
        if entry.section not in key.sections:
            warn(
                f"{self.file.name}: {key.name}={entry.value} is used here, but SaTScan ignores "
                f"it outside the section [{key.sections[0].title()}], so its result may differ.",
                InputWarning,
            )
        return entry.value


def _read_entries(file: Path) -> dict[str, _Entry]:
    """Return the first entry of each key, preferring one that is in the key's own section."""
    text, _ = decode(file.name, load(file), None)
    entries: dict[str, _Entry] = {}
    section = ""
    for line in map(str.strip, re.split(r"[\r\n]+", text)):
        if heading := re.match(r"\[([^]]*)\]", line):
            section = heading[1].strip().lower()
        elif pair := re.fullmatch(r"([A-Za-z][\w-]*)\s*=\s*(.*)", line):
            name, key = pair[1].lower(), find_key(pair[1])
            homes = key.sections if key else ()
            if name not in entries or (section in homes and entries[name].section not in homes):
                entries[name] = _Entry(pair[1], pair[2], section)
    if not any(map(is_known, entries)):
        raise FileError(
            f"{file.name} is not a parameter file of version 7 or later: it has no line such as "
            "CaseFile=NAME. Open it in SaTScan, and save it again."
        )
    return entries


def _read_version(text: str) -> Version:
    numbers = re.match(r"(\d{1,4})\.(\d{1,4})\.\d", text)
    return (int(numbers[1]), int(numbers[2])) if numbers else _NEWEST


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return "y" if value else "n"
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value).strip()


def _describe_unknown(names: Sequence[str]) -> str:
    def with_hint(name: str) -> str:
        near = difflib.get_close_matches(name.lower(), KEYS, n=1, cutoff=0.8)
        return f"{name} (did you mean {KEYS[near[0]].name}?)" if near else name

    return f"the {listed('key', map(with_hint, names))} {'are' if names[1:] else 'is'} unknown"
