"""Local tests of Kulldorff and Nagarwalla's likelihood ratio."""

import math
from collections.abc import Iterable, Iterator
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
        self.overfilled = False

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

    def floor(self, observed: Floats) -> float:
        """Return the log ratio below which a replicate's value does not matter."""
        return observed[LOG_RATIO]

    def evaluate(self, members: Ints, counts: Array) -> tuple[Floats, Floats]:
        observed = self.statistic.evaluate(self.observed[members][np.newaxis], members)[0]
        return observed, self.statistic.evaluate(counts, members, self.floor(observed))

    def conclude(self, observed: Floats, simulated: Floats) -> Iterable[float]:
        missed = observed[MISSED] or np.count_nonzero(simulated[:, MISSED]) > 0
        return (*observed[:MISSED].tolist(), missed, self.pvalue(observed, simulated))

    def pvalue(self, observed: Floats, simulated: Floats) -> float:
        """Return one ball's p-value."""
        unrankable = observed[RATIO] == math.inf and RATIO_OVERFLOWS.fixed
        scale = LOG_RATIO if self.statistic.logarithms or unrankable else RATIO
        return (np.count_nonzero(simulated[:, scale] > observed[scale]) + 1) / (self.replicates + 1)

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

    def floor(self, observed: Floats) -> float:
        return 0.0

    def pvalue(self, observed: Floats, simulated: Floats) -> float:
        values = np.ascontiguousarray(simulated[:, self.scale])
        with np.errstate(all="ignore"):
            mean = r_mean(values)
            deviation = np.sqrt(np.sum((values - mean) ** 2 / np.float64(len(values) - 1)))
            spread = deviation * math.sqrt(6) / math.pi
            reduced = (observed[self.scale] - (mean - _EULER * spread)) / spread
            return 1 - math.exp(-np.exp(-reduced))
