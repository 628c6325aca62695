"""The most likely circle around one centre, for ``kullnagar`` and the ``kn`` tests of a ball."""

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.messages import InputWarning, Message, option, warn
from compat.defects.dcluster import FULL_CIRCLE_SKIPPED, NA_REPLICATES, RATIO_OVERFLOWS
from compat.r.base.random.stream import RandomStream
from dcluster_py import inputs
from dcluster_py.inputs import Table
from dcluster_py.sampling.models import Model, MultinomialModel
from dcluster_py.statistics import likelihood
from dcluster_py.statistics.definition import Statistic
from dcluster_py.statistics.likelihood import LOG_RATIO, MISSED, RATIO, SIZE


class Kulldorff(Statistic):
    """The largest likelihood ratio among the circles around the first row, and that size."""

    names = ("value", "size")
    as_c = True

    def __init__(
        self, data: Table, fractpop: float, use_poisson: bool = True, log_v: bool = False
    ) -> None:
        super().__init__(data)
        self.fraction = checks.number("fractpop", fractpop, 0, 1)
        self.poisson = checks.flag("use_poisson", use_poisson)
        self.logarithms = checks.flag("log_v", log_v)
        self.skip_full = self.as_c and not FULL_CIRCLE_SKIPPED.fixed
        self.takes_na, self.took_na = self.poisson and not NA_REPLICATES.fixed, False
        if self.poisson:
            self.baseline = inputs.expected_cases(data, self.observed)
        else:
            self.baseline = inputs.column(data, "Population", self.regions)

    def simulate(
        self, model: Model, stream: RandomStream, replicates: int, regions: Ints | None = None
    ) -> Ints:
        counts = super().simulate(model, stream, replicates, regions)
        if self.takes_na and isinstance(model, MultinomialModel) and model.gives_na(regions):
            # R finds no circle in a replicate with NA, just as in one without cases.
            counts[:], self.took_na = 0, True
        return counts

    def evaluate(self, counts: Array, regions: Ints | None = None, floor: float = 0.0) -> Floats:
        """Scan ``regions`` in their order. Log ratios up to ``floor`` need not be exact."""
        as_drawn = self.poisson and counts.dtype == np.int32
        counts = np.ascontiguousarray(counts, None if as_drawn else np.float64)
        baseline = self.baseline if regions is None else self.baseline[regions]
        if self.poisson:
            return likelihood.poisson_maxima(
                counts, baseline, self.fraction, floor, self.as_c, self.skip_full
            )
        rows = likelihood.bernoulli_maxima(counts, baseline, self.fraction)
        if np.isnan(rows[:, LOG_RATIO]).any():
            raise ValueError(
                Message(
                    "A circle has more cases, observed or simulated, than the column 'Population' "
                    "has people, so the Bernoulli likelihood is undefined. Correct the column, "
                    "merge small regions, or set ",
                    option(use_poisson=True),
                    ".",
                )
            )
        return rows

    def report(self, rows: Floats) -> Floats:
        if self.took_na:
            warn("NAs produced: the multinomial replicates hold no counts.")
            NA_REPLICATES.warn()
        if (rows[:, MISSED] == 1).any():
            FULL_CIRCLE_SKIPPED.warn()
        logarithms = self.logarithms
        overflows = np.isinf(rows[:, RATIO]) & np.isfinite(rows[:, LOG_RATIO])
        if not logarithms and overflows.any() and not RATIO_OVERFLOWS.applies():
            warn("The likelihood ratio overflows, so this result holds logarithms.", InputWarning)
            logarithms = True
        return rows[:, [LOG_RATIO if logarithms else RATIO, SIZE]]
