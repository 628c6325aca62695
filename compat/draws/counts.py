"""Simulated counts for a whole map: set up once, then drawn in blocks of replicates.

``draw(stream, replicates)`` returns ``[replicate, region]``, as int32 where that holds every count
and int64 otherwise. Each row uses the stream as one call of R's generator does.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.extended import add, divide, sum_pair
from compat.core.jit import kernel
from compat.draws.binomials import INT_MAX, binomial
from compat.draws.poissons import negative_binomial, poisson
from compat.draws.twister import State

if TYPE_CHECKING:
    from compat.draws.stream import RandomStream

_LARGEST = 2.0**53


def normalised(prob: Any, length: int | None = None) -> Floats:
    """Check weights and scale them to sum to one, with the plain double sum that R uses here."""
    weights = checks.vector("prob", prob, length)
    if not weights.any():
        raise ValueError("prob has no positive value. Give at least one.")
    return weights / np.cumsum(weights)[-1]


def _integer_type(largest: float) -> type[np.signedinteger[Any]]:
    return np.int32 if largest <= INT_MAX else np.int64


def _probabilities(prob: Any, length: int) -> Floats:
    values = checks.vector("prob", np.full(length, prob) if np.ndim(prob) == 0 else prob, length)
    checks.refuse_rows("prob", values > 1, "too large value", "A probability is at most 1.")
    return values


class Multinomial:
    """R's ``rmultinom(replicates, size, prob)``, transposed. A fraction in ``size`` is dropped.

    Without ``normalise``, ``prob`` is used as it is, as when C code calls R's ``rmultinom``.
    """

    def __init__(self, size: float, prob: Any, *, normalise: bool = True) -> None:
        self.size = int(checks.number("size", size, 0, _LARGEST))
        self._chances = _conditional_chances(
            normalised(prob) if normalise else checks.vector("prob", prob)
        )
        self.regions, self.dtype = len(self._chances), _integer_type(self.size)

    def draw(self, stream: "RandomStream", replicates: int) -> Ints:
        """Draw the next replicates."""
        out = np.empty((replicates, self.regions), self.dtype)
        _fill_multinomial(stream.state, self.size, self._chances, out)
        return out


class Poisson:
    """R's ``rpois(length(means), means)``, once for each replicate."""

    def __init__(self, means: Any) -> None:
        self.means = checks.vector("means", means)
        self.regions, self.dtype = len(self.means), _integer_type(2 * self.means.max(initial=0))

    def draw(self, stream: "RandomStream", replicates: int, regions: Ints | None = None) -> Ints:
        """Draw the next replicates; given ``regions``, as for ``means[regions]``."""
        means = self.means if regions is None else self.means[regions]
        out = np.empty((replicates, len(means)), self.dtype)
        _fill_poisson(stream.state, means, out)
        return out


class Binomial:
    """R's ``rbinom(length(sizes), sizes, prob)``, once for each replicate."""

    def __init__(self, sizes: Any, prob: Any) -> None:
        self.sizes = checks.vector("sizes", sizes)
        advice = "Binomial counts need whole numbers of people: round them."
        checks.refuse_rows("sizes", self.sizes % 1 != 0, "fractional value", advice)
        self.regions, self.dtype = len(self.sizes), _integer_type(self.sizes.max(initial=0))
        self.prob = _probabilities(prob, self.regions)

    def draw(self, stream: "RandomStream", replicates: int) -> Ints:
        """Draw the next replicates."""
        out = np.empty((replicates, self.regions), self.dtype)
        _fill_binomial(stream.state, self.sizes, self.prob, out)
        return out


class NegativeBinomial:
    """R's ``rnbinom(length(prob), size, prob)``, once for each replicate. Always int64."""

    def __init__(self, size: float, prob: Any) -> None:
        self.size = checks.number("size", size, 0, above=True)
        self.regions, self.dtype = np.size(prob), np.int64
        self.prob = _probabilities(prob, self.regions)
        checks.refuse_rows("prob", self.prob == 0, "zero", "The mean would be infinite there.")

    def draw(self, stream: "RandomStream", replicates: int) -> Ints:
        """Draw the next replicates."""
        out = np.empty((replicates, self.regions), self.dtype)
        _fill_negative_binomial(stream.state, self.size, self.prob, out)
        return out


@kernel
def _conditional_chances(prob: Floats) -> Floats:
    """Return each region's share of the probability that is left, in R's long double."""
    chances = np.ones(len(prob))
    high, low = sum_pair(prob)
    for region in range(len(prob) - 1):
        chance = divide(prob[region], 0.0, high, low)[0] if prob[region] else 0.0
        # Rounding can use up the total early. The region then takes all the remaining cases.
        chances[region] = chance if 0 <= chance < 1 else 1.0
        high, low = add(high, low, -prob[region])
    return chances


@kernel
def _fill_multinomial(state: State, size: int, chances: Floats, out: Ints) -> None:
    for row in out:
        left = size
        for region in range(len(row)):
            row[region] = binomial(state, float(left), chances[region])
            left -= row[region]


@kernel
def _fill_poisson(state: State, means: Floats, out: Ints) -> None:
    for row in out:
        for region in range(len(row)):
            row[region] = poisson(state, means[region])


@kernel
def _fill_binomial(state: State, sizes: Floats, prob: Floats, out: Ints) -> None:
    for row in out:
        for region in range(len(row)):
            row[region] = binomial(state, sizes[region], prob[region])


@kernel
def _fill_negative_binomial(state: State, size: float, prob: Floats, out: Ints) -> None:
    for row in out:
        for region in range(len(row)):
            row[region] = negative_binomial(state, size, prob[region])
