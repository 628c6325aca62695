"""Patterns for places in a nested result, such as ``"clusters/*/locids"``.

``*`` is any one field or element, ``**`` any number of them, and ``""`` the whole value.
A pattern that names a place also names everything inside it.
"""

from collections.abc import Iterable
from dataclasses import dataclass

ELEMENT = "*"


@dataclass(frozen=True)
class Paths:
    """A set of patterns, as seen from one place in a value."""

    patterns: frozenset[tuple[str, ...]] = frozenset()

    @classmethod
    def of(cls, patterns: bool | str | Iterable[str]) -> "Paths":
        """Parse one pattern or several; ``True`` is the whole value."""
        if isinstance(patterns, bool):
            patterns = [""] if patterns else []
        texts = [patterns] if isinstance(patterns, str) else patterns
        return cls(frozenset(tuple(text.split("/")) if text else () for text in texts))

    @property
    def here(self) -> bool:
        """Whether this place is named."""
        return () in self.patterns

    def inside(self, key: str) -> "Paths":
        """Return the patterns as seen from the field ``key``."""
        return Paths(frozenset(rest for p in self.patterns for rest in _advance(p, key)))

    def under(self, key: str) -> "Paths":
        """Return the patterns as seen from a list that holds this value as ``key``."""
        return Paths(frozenset((key, *pattern) for pattern in self.patterns))

    def names(self, path: str) -> bool:
        """Return whether the place ``path`` is named."""
        paths = self
        for key in path.split("/"):
            paths = paths.inside(key)
        return paths.here

    def __or__(self, other: "Paths") -> "Paths":
        return Paths(self.patterns | other.patterns)


NOWHERE = Paths()


def _advance(pattern: tuple[str, ...], key: str) -> list[tuple[str, ...]]:
    if not pattern:
        return [pattern]
    if pattern[0] == "**":
        return [pattern, *_advance(pattern[1:], key)]
    return [pattern[1:]] if pattern[0] in (key, ELEMENT) else []
