"""The one table of tolerances."""

import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import TypeAlias

import numpy as np

from compat.core.arrays import Floats
from r_reference.paths import Paths

TOLERANCES = {"exact": 0.0, "closed": 1e-10, "iterative": 1e-6}
"""The largest relative difference. Whole numbers, text and Monte Carlo p-values are exact."""

Tolerance: TypeAlias = str | float | Mapping[str, str | float]
"""A row of `TOLERANCES`, a number, or a dict from paths to those."""

_NEGLIGIBLE = 1e-3
_SMALLEST_SCALE = 1e-2
_P_VALUE = re.compile(r"p[._]?val", re.IGNORECASE)
_MOST_REPLICATES = 100_000


def allowed(tolerance: Tolerance, path: str) -> float:
    """Return the tolerance that a case sets for the field ``path``."""
    if isinstance(tolerance, Mapping):
        rows = (row for pattern, row in tolerance.items() if Paths.of(pattern).names(path))
        tolerance = next(rows, "closed")
    if isinstance(tolerance, str) and tolerance in TOLERANCES:
        return TOLERANCES[tolerance]
    if isinstance(tolerance, str | bool) or not isinstance(tolerance, Real) or not tolerance >= 0:
        raise ValueError(
            f"tolerance must be one of {', '.join(TOLERANCES)}, or a number from 0, "
            f"not {tolerance!r}."
        )
    return float(tolerance)


def floor_of(values: Floats) -> float:
    """Return the size below which a value is judged as if it had that size.

    A difference of nearly equal terms has few right digits, in R too.
    """
    return _NEGLIGIBLE * float(np.abs(values[np.isfinite(values)]).max(initial=_SMALLEST_SCALE))


def are_whole(values: Floats) -> bool:
    """Return whether every finite value is a whole number that a double holds exactly."""
    finite = values[np.isfinite(values)]
    return bool((finite == np.rint(finite)).all() and (np.abs(finite) < 2**53).all())


def are_monte_carlo(path: str, values: Floats) -> bool:
    """Return whether these are p-values, and each is a count over a number of replicates."""
    if not _P_VALUE.search(path):
        return False
    inner = np.unique(values[(values > 0) & (values < 1)]).tolist()
    return bool(inner) and all(
        float(Fraction(p).limit_denominator(_MOST_REPLICATES + 1)) == p for p in inner
    )


def relative_differences(expected: Floats, actual: Floats) -> Floats:
    """Return each value's relative difference; it is infinite where only one is NaN or Inf."""
    with np.errstate(invalid="ignore", over="ignore"):
        differences = np.abs(actual - expected) / np.maximum(np.abs(expected), floor_of(expected))
    same = (expected == actual) | (np.isnan(expected) & np.isnan(actual))
    return np.where(same, 0.0, np.where(np.isnan(differences), np.inf, differences))
