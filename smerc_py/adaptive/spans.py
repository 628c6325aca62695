"""Nested zones as stretches of one array, so that they take no more room than their regions."""

from typing import NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from smerc_py.engine.inference import pvalues
from smerc_py.results.building import Found
from smerc_py.results.pruning import disjoint, ranked
from smerc_py.zonelist import ZoneList, shared_views


class Spans(NamedTuple):
    """Zone ``k`` is ``regions[firsts[k] : firsts[k] + sizes[k]]``."""

    regions: Ints
    firsts: Ints
    sizes: Ints

    @staticmethod
    def beginnings(chains: ZoneList) -> "Spans":
        """Return every beginning of every chain."""
        firsts = np.repeat(chains.starts[:-1], chains.lengths)
        return Spans(chains.members, firsts, np.arange(len(firsts)) - firsts + 1)

    def take(self, kept: Ints | Bools) -> "Spans":
        """Return some of the zones."""
        return Spans(self.regions, self.firsts[kept], self.sizes[kept])

    def to_list(self) -> list[Ints]:
        """Return the form that users see."""
        return shared_views(*self)

    def apart(self, order: Ints) -> Ints:
        """Return the zones in ``order`` that overlap none kept before them."""
        return order[disjoint(self._lists(), order, self.sizes[order])]

    def found(self, kept: Ints, statistics: Floats, simulated: Floats) -> Found:
        """Return the ``kept`` zones with their statistics and p-values."""
        zones = self._lists().take(kept, self.sizes[kept])
        return Found(zones, statistics[kept], pvalues(statistics[kept], simulated))

    def pruned(self, statistics: Floats, simulated: Floats, alpha: float) -> Found:
        """Return what R's ``sig_noc`` keeps."""
        order = ranked(statistics, pvalues(statistics, simulated), alpha)
        return self.found(self.apart(order), statistics, simulated)

    def _lists(self) -> ZoneList:
        """Return a list whose starts are right. Its ends are not, so always pass the sizes too."""
        return ZoneList(np.append(self.firsts, len(self.regions)), self.regions)
