"""Change the expected counts for what is already known: trends, known risks and strata."""

from dataclasses import dataclass, fields
from typing import Literal, TypeAlias, get_args

import numpy as np

from compat.core.arrays import Floats, Ints
from smerc_py.tables.cells import Cells
from smerc_py.tables.low_rank import LowRankTable

TrendKind: TypeAlias = Literal["fitted", "quadratic", "by_period"]
TREND_KINDS: tuple[TrendKind, ...] = get_args(TrendKind)

_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Adjustments:
    """``strata`` numbers each period's stratum, and ``known_risks`` multiplies the cells.

    ``trend_percent`` is a known change from one period to the next. ``adjust_space`` gives each
    region its own rate.
    """

    strata: Ints | None = None
    known_risks: Floats | None = None
    trend: TrendKind | None = None
    trend_percent: float | None = None
    adjust_space: bool | None = None

    def given(self) -> list[str]:
        """Return the names of the adjustments in use."""
        return [each.name for each in fields(self) if getattr(self, each.name) is not None]

    def period_strata(self, periods: int) -> Ints:
        """Return the number of each period's stratum."""
        return np.zeros(periods, np.int64) if self.strata is None else self.strata

    def apply(self, expected: LowRankTable, cases: Cells) -> tuple[LowRankTable, Floats | None]:
        """Return the adjusted counts, which sum to the cases, and a fitted trend's coefficients."""
        if not set(self.given()) - {"strata"} or not cases.values.any():
            return expected, None
        times, coefficients = np.arange(cases.shape[1], dtype=float), None
        if self.known_risks is not None:
            zero = np.broadcast_to(self.known_risks, cases.shape)[cases.regions, cases.periods] == 0
            cases.refuse("known_risks", zero, "zero", "There are cases there. Correct the risks.")
            expected = expected.times(self.known_risks)
        if self.trend_percent is not None:
            exponents = np.log1p(self.trend_percent / 100) * times
            expected = expected.times(np.exp(exponents - exponents.max())[np.newaxis])
        if self.trend in ("fitted", "quadratic"):
            degree = 1 if self.trend == "fitted" else 2
            coefficients = _fit_trend(cases.by_period(), expected.by_period(), degree)
            exponents = np.polynomial.polynomial.polyval(times, coefficients)
            expected = expected.times(np.exp(exponents - exponents.max())[np.newaxis])
        if self.adjust_space:
            expected = expected.times(
                _ratio(cases.by_region(), expected.by_region())[:, np.newaxis]
            )
        if self.trend == "by_period":
            expected = expected.times(_ratio(cases.by_period(), expected.by_period())[np.newaxis])
        scale = cases.values.sum() / expected.by_region().sum()
        return expected.times(np.array([[scale]])), coefficients


def _ratio(observed: Floats, expected: Floats) -> Floats:
    return np.asarray(observed / np.where(expected > 0, expected, 1))


def _fit_trend(cases: Floats, expected: Floats, degree: int) -> Floats:
    """Fit ``cases ~ Poisson(expected * exp(polynomial of the period))`` by Newton's method."""
    last = len(cases) - 1
    design = np.vander(np.arange(last + 1) / last, degree + 1, increasing=True)
    fitted = np.zeros(degree + 1)
    fitted[0] = np.log(cases.sum() / expected.sum())
    for _ in range(_MOST_STEPS):
        means = expected * np.exp(design @ fitted)
        try:
            step = np.linalg.solve(design.T * means @ design, design.T @ (cases - means))
        except np.linalg.LinAlgError:
            break
        largest = np.abs(design @ step).max()
        if largest < 1e-11:
            return np.asarray(fitted / float(last) ** np.arange(degree + 1))
        fitted += step / max(largest, 1)
    raise ValueError(
        'No trend can be fitted, because the cases lie in too few periods. Use trend="by_period".'
    )
