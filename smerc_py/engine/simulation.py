"""The public null distributions of the circular and elliptic scans, on the caller's own zones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats
from compat.core.extended import r_sum
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from compat.core.messages import warn
from smerc_py import inputs
from smerc_py.candidates.families import Subset, ZoneBlock, ZoneFamily
from smerc_py.engine.inference import Maxima
from smerc_py.engine.kernels.spatial.maxima import simulate_each
from smerc_py.engine.likelihood import Likelihood, as_in_r
from smerc_py.engine.replicates.monte_carlo import SIMDISTS, MonteCarlo
from smerc_py.engine.replicates.simdist import replicates, under_simdist, with_empty_regions
from smerc_py.engine.scoring import Scoring, tabulated
from smerc_py.zonelist import ZoneList


class Simulation:
    """The checked arguments that these functions share."""

    def __init__(
        self,
        monte_carlo: MonteCarlo,
        nn: Any,
        ty: Any,
        ex: Any,
        simdist: Any = "multinomial",
        pop: Any = None,
    ) -> None:
        self._simdist = checks.choice("simdist", simdist, SIMDISTS, prefix=True)
        check_labels({"ex": ex, "pop": pop})
        self._expected = inputs.counts("ex", ex)
        self._total = checks.number("ty", ty, 0, above=True)
        self._pop = pop = None if pop is None else inputs.counts("pop", pop, len(self._expected))
        self._batches = replicates(monte_carlo, self._total, self._expected, self._simdist, pop)
        self._chains = ZoneList.check("nn", nn, len(self._expected))
        self.zones = len(self._chains.members)

    def scan(
        self,
        statistic: Likelihood,
        sides: Floats,
        penalty: Floats | float = 1.0,
        subsets: Sequence[Bools] | None = None,
        **form: Any,
    ) -> Maxima:
        """Return the largest statistics, a row for each subset; ``form`` is as in ``Scoring``."""
        table = np.column_stack([sides, np.broadcast_to(penalty, self.zones)])
        inside, whole = tabulated(statistic, table)
        scoring = Scoring(statistic, self._expected, whole, self._total)._replace(**form)
        nsim, chains = self._batches.monte_carlo.nsim, self._chains
        scoring = under_simdist(scoring, self._simdist, r_sum(self._expected), nsim)
        if statistic.cpp and not scoring.ignores_few:
            scoring = with_empty_regions(scoring, self._simdist, self._pop, nsim)
        blocks = ZoneBlock(chains.starts, chains.members, inside=inside, table=table).split()
        families: Sequence[ZoneFamily] = [blocks]
        if subsets is not None:
            families = [Subset(blocks, kept) for kept in subsets]
        require_memory(20 * nsim * len(families), f"{nsim:,} replicates", "Lower nsim.")
        found = simulate_each(families, scoring, self._batches)
        return Maxima._make(np.array(column) for column in zip(*found, strict=True))

    def maxima(self, statistic: Likelihood, *arguments: Any, **options: Any) -> Floats:
        """Like ``scan``, but as R's functions return it: with NaN, and one row as a vector."""
        found = self.scan(statistic, *arguments, **options)
        if np.isneginf(found.values).any():
            warn("In some replicates no zone counts, so the largest statistic is -Inf.")
        values = as_in_r(statistic, *found)
        return values[0] if len(values) == 1 else values
