"""Single values as text, and the values that stand for a bound or for a suppressed number."""

from enum import Enum

import numpy as np


class Withheld(Enum):
    """A cell without its number. Files leave it empty."""

    SUPPRESSED = "suppressed"


SUPPRESSED = Withheld.SUPPRESSED


class AtLeast(float):
    """A lower bound, such as the longest recurrence interval that the replicates can show."""


class AtMost(float):
    """An upper bound, such as a p-value that was rounded up."""


def format_cell(value: object) -> str:
    """Return a cell as a reader wants it: to about four digits."""
    if isinstance(value, Withheld):
        return value.value
    if isinstance(value, AtLeast | AtMost):
        return f"at {'least' if isinstance(value, AtLeast) else 'most'} {format_cell(float(value))}"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float):
        large = 1000 <= abs(value) < 1e12
        return "" if value != value else f"{value:,.0f}" if large else f"{value:.4g}"
    return "" if value is None else str(value)


def format_pvalue(value: object, name: str = "p") -> str:
    """Return ``p = 0.01``, or ``p is at most 0.01`` for a bound."""
    return f"{name} {'is' if isinstance(value, Withheld | AtMost) else '='} {format_cell(value)}"


def format_setting(value: object) -> str:
    """Return a value as it is typed on the command line."""
    if isinstance(value, list | tuple | np.ndarray):
        return ",".join(map(format_setting, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def is_known(value: object) -> bool:
    """Return whether a cell holds a number that can be shown."""
    return isinstance(value, int | float | np.number) and value == value


def join_words(words: list[str]) -> str:
    """Return ``a``, ``a and b`` or ``a, b and c``."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
