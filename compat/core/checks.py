"""Turn arguments into plain values at the boundary, or say what is wrong with them."""

import math
import numbers
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from compat.core.arrays import Bools, Floats
from compat.core.messages import Message, Positions, counted

S = TypeVar("S", bound=str)


def refuse_rows(name: str, bad: Bools, what: str, advice: str) -> None:
    """Raise a ``ValueError`` that names the rows in which ``bad`` holds, if there are any."""
    if bad.any():
        rows = np.flatnonzero(bad.reshape(len(bad), -1).any(axis=1))
        raise ValueError(
            Message(
                f"{name} has {counted(int(bad.sum()), what)} (",
                Positions("row", rows),
                "). ",
                advice,
            )
        )


def floats(name: str, values: Any) -> Floats:
    """Copy numbers of any shape to a new C-ordered array; missing values become NaN."""
    if values is None:
        raise ValueError(f"{name} is missing. Give numbers for it.")
    if hasattr(values, "isna") and np.asarray(values.isna()).any():
        values = values.astype(object).where(values.notna(), np.nan)
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers only: {error}.") from None


def require_finite(name: str, values: Floats) -> None:
    """Refuse missing and infinite values."""
    refuse_rows(name, np.isnan(values), "missing value", "Drop those regions or fill them in.")
    refuse_rows(name, np.isinf(values), "infinite value", "Correct those regions or drop them.")


def vector(name: str, values: Any, length: int | None = None, *, signed: bool = False) -> Floats:
    """Return a new vector of finite numbers, none negative unless ``signed``."""
    result = np.atleast_1d(floats(name, values))
    if result.ndim == 2 and 1 in result.shape:
        result = result.ravel()
    if result.ndim != 1:
        raise ValueError(f"{name} must be a vector, but its shape is {result.shape}.")
    if length is not None and len(result) != length:
        raise ValueError(
            f"{name} has {counted(len(result), 'value')} for {counted(length, 'region')}. "
            "Give one value for each region."
        )
    require_finite(name, result)
    if not signed:
        refuse_rows(name, result < 0, "negative value", "Correct those regions or drop them.")
    return result


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """Return one number from ``low`` to ``high``; with ``above``, ``low`` itself is refused."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise ValueError(f"{name} must be a single number, not {value!r}.")
    result = float(value)
    if result < low or result > high or (above and result == low):
        limits = [f"{'above' if above else 'at least'} {low:g}"] if low > -math.inf else []
        limits += [f"at most {high:g}"] if high < math.inf else []
        raise ValueError(f"{name} must be {' and '.join(limits)}, not {value}.")
    return result


def whole(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    """Return one whole number from ``low`` to ``high``; ``99.0`` counts as one, as in R."""
    result = number(name, value, low, high)
    if not result.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}.")
    return int(result)


def flag(name: str, value: Any) -> bool:
    """Return one truth value."""
    if not isinstance(value, bool | np.bool_ | numbers.Integral) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def choice(name: str, value: Any, choices: Sequence[S], *, prefix: bool = False) -> S:
    """Return one of ``choices``; with ``prefix``, a unique beginning will do, as in match.arg."""
    if isinstance(value, str):
        if value in choices:
            return choices[choices.index(value)]
        matches = [option for option in choices if option.startswith(value)]
        if prefix and value and len(matches) == 1:
            return matches[0]
    raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
