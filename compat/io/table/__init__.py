"""A table's cells, numbers, ids and dates, the calendar, and the history of changes."""

from compat.core.moved import find_moved


def __getattr__(name: str) -> object:
    """Find ``Table`` for pickles from the time when this package was one module."""
    if name != "Table":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return find_moved(__name__, name)
