"""Local tests of Kulldorff and Nagarwalla's likelihood ratio."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compat.bootstrap.protocol import block_sizes
from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.extended import r_mean
from compat.defects.dcluster import GUMBEL_ON_RATIO, RADIUS_MISHANDLED, RATIO_OVERFLOWS
from compat.draws.stream import RandomStream
from dcluster_py.inputs import Table
from dcluster_py.machine.local import SimulatedTest
from dcluster_py.sampling.models import MultinomialModel
from dcluster_py.statistics.kulldorff import Kulldorff
from dcluster_py.statistics.likelihood import LOG_RATIO, MISSED, RATIO

_EULER = 0.5772
"""Euler's constant, to as many digits as DCluster has."""


class KulldorffRank(SimulatedTest):
    """The rank of the ratio among its replicates."""

    empty = (math.nan,) * 5

    def __init__(
        self,
        data: Table,
        fractpop: float,
        use_poisson: bool = True,
        model: str = "poisson",
        R: int | None = None,
        mle: Any = None,
        log_v: bool = False,
    ) -> None:
        self.statistic = Kulldorff(data, fractpop, use_poisson, log_v)
        super().__init__(data, model, R, mle)
        self.ranks_overflow, self.overfilled = RATIO_OVERFLOWS.fixed, False

    def ignores_radius(self) -> bool:
        return self.model is None and RADIUS_MISHANDLED.applies()

    def draw(self, members: Ints, stream: RandomStream) -> Iterator[Array]:
        model = self.model
        if isinstance(model, MultinomialModel) and len(members) < model.regions:
            if RADIUS_MISHANDLED.fixed:
                sizes = block_sizes(self.replicates, len(members))
                return (model.draw_within(stream, size, members) for size in sizes)
            self.overfilled = True
        return super().draw(members, stream)

    def tally(self, members: Ints, counts: Array) -> Sequence[Any]:
        observed = self._observed(members)
        simulated = self.statistic.evaluate(counts, members, floor=observed[LOG_RATIO])
        unrankable = self.ranks_overflow and observed[RATIO] == math.inf
        scale = LOG_RATIO if self.statistic.logarithms or unrankable else RATIO
        larger = np.count_nonzero(simulated[:, scale] > observed[scale])
        return *observed, np.count_nonzero(simulated[:, MISSED]), larger

    def _observed(self, members: Ints) -> list[float]:
        return self.statistic.evaluate(self.observed[members][np.newaxis], members)[0].tolist()

    def conclude(self, tallies: Floats, firsts: Ints) -> Floats:
        """A tally is the data's row, the replicates with a missed circle, then the test's own."""
        observed = tallies[firsts, : MISSED + 1]
        observed[np.add.reduceat(tallies[:, MISSED + 1], firsts) > 0, MISSED] = 1
        return np.column_stack([observed, self.pvalues(observed, tallies[:, MISSED + 2 :], firsts)])

    def pvalues(self, observed: Floats, tallies: Floats, firsts: Ints) -> Floats:
        """Return each ball's p-value."""
        return (np.add.reduceat(tallies[:, 0], firsts) + 1) / (self.replicates + 1)

    def report(self, rows: Floats, shown: Bools) -> Floats:
        if self.overfilled:
            RADIUS_MISHANDLED.warn()
        return self.statistic.report(rows)


class KulldorffGumbel(KulldorffRank):
    """The tail of a Gumbel distribution with the mean and variance of the replicates."""

    def __init__(
        self,
        data: Table,
        fractpop: float,
        use_poisson: bool = True,
        model: str = "poisson",
        R: int | None = None,
        mle: Any = None,
    ) -> None:
        super().__init__(data, fractpop, use_poisson, model, R, mle)
        self.scale = RATIO if GUMBEL_ON_RATIO.applies() else LOG_RATIO

    def tally(self, members: Ints, counts: Array) -> Sequence[Any]:
        simulated = self.statistic.evaluate(counts, members)
        values = simulated[:, self.scale].copy()
        mean, missed = r_mean(values), np.count_nonzero(simulated[:, MISSED])
        with np.errstate(all="ignore"):
            squares = np.sum((values - mean) ** 2 / np.float64(self.replicates - 1))
        return *self._observed(members), missed, len(values), mean, squares

    def pvalues(self, observed: Floats, tallies: Floats, firsts: Ints) -> Floats:
        sizes, means, squares = tallies.T
        with np.errstate(all="ignore"):
            mean = np.add.reduceat(sizes / self.replicates * means, firsts)
            offsets = means - np.repeat(mean, np.diff(firsts, append=len(means)))
            variance = np.add.reduceat(squares + sizes / (self.replicates - 1) * offsets**2, firsts)
            spread = np.sqrt(variance) * math.sqrt(6) / math.pi
            rates = np.exp(-(observed[:, self.scale] - (mean - _EULER * spread)) / spread)
        # One minus the result keeps only its last bits, in which NumPy's exp differs from R's.
        return 1 - np.array([math.exp(-rate) for rate in rates.tolist()])
