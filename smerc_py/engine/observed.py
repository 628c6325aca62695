"""The real data's clusters: the top statistic at first and, after the replicates, the report."""

import math
from collections.abc import Iterable
from itertools import chain, islice, takewhile

from compat.defects import scans as defects
from smerc_py.engine.choices import Cylinder, CylinderTable, Scan
from smerc_py.engine.gini import GiniChoice, choose_by_gini
from smerc_py.engine.inference import Maxima, NullDistribution
from smerc_py.engine.kernels.spatial.observed import Observed
from smerc_py.engine.listing import list_clusters
from smerc_py.engine.models.base import Model
from smerc_py.engine.models.smerc_counts import SmercCounts
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.replicates.blocks import SeededBlocks
from smerc_py.engine.rules import Secondary
from smerc_py.engine.search import best_of_each, find_candidates

_LISTED_WITHOUT_REPLICATES = 10


class ObservedCylinders:
    """The clusters of any model. ``top`` is the largest statistic, or None if nothing scores."""

    def __init__(self, scan: Scan[Model, SeededBlocks]) -> None:
        self._scan, self.top = scan, None
        if scan.model.total and (len(scan.zones.observed) or scan.zones.whole_map):
            self._table = find_candidates(scan)
            self.top = float(self._table.statistics.max(initial=0)) or None

    def report(
        self, null: NullDistribution, maxima: Maxima
    ) -> tuple[list[Cylinder], GiniChoice | None]:
        """Return the first cluster, and the further ones that the rules list."""
        scan, rules = self._scan, self._scan.rules
        if rules.gini is None:
            return self._list(self._table, rules.secondary, null, rules.alpha), None
        level = rules.gini.alpha
        gini = choose_by_gini(
            scan,
            self._table,
            lambda table: self._list(table, "no_overlap", null, max(rules.alpha, level)),
            lambda cluster: not len(null.maxima) or null.is_significant(cluster.statistic, level),
        )
        clusters = gini.clusters
        if rules.gini.hierarchical or not clusters:
            centres = scan.zones.observed.centre_of(self._table.chains)
            best = self._table.take(best_of_each(centres, self._table.statistics, scan.model.tie))
            clusters = self._list(best, rules.secondary, null, rules.alpha) + clusters
        distinct = {frozenset(each.regions.tolist()): each for each in reversed(clusters)}
        return sorted(distinct.values(), key=lambda each: -each.statistic), gini

    def _list(
        self, table: CylinderTable, rule: Secondary, null: NullDistribution, alpha: float
    ) -> list[Cylinder]:
        if rule == "best_disjoint":
            return _keep_significant(list_clusters(self._scan, table, rule), null, alpha)
        if not len(null.maxima):
            return list(islice(list_clusters(self._scan, table, rule), _LISTED_WITHOUT_REPLICATES))
        # These rules never list a further cluster that every replicate reaches.
        listed = list_clusters(self._scan, table, rule, null.least_with_pvalue(alpha))
        return _keep_significant(listed, null, alpha)


class ObservedAsInR:
    """The clusters of smerc's own scans, with R's rounding and R's treatment of NaN."""

    def __init__(self, scan: Scan[SmercCounts, Batches]) -> None:
        model, self._alpha = scan.model, scan.rules.alpha
        observed = Observed(scan.zones.family, model.cases, model.scoring, scan.replicates)
        ranked, self._best_in_r = observed.best_zones(), _list_as_r_does(observed)
        first = next(ranked)
        self._ranked = chain([first], ranked)
        self.top: float | None = min(zone.statistic for zone in [first, *self._best_in_r[:1]])

    def report(self, null: NullDistribution, maxima: Maxima) -> tuple[list[Cylinder], None]:
        """Return the first zone, and those after it for as long as they are significant."""
        best = _keep_significant(self._ranked, null, self._alpha)
        if self._best_in_r and not maxima.undefined.any():
            in_r = _keep_significant(self._best_in_r, null, self._alpha)
            regions = [[zone.regions.tolist() for zone in each] for each in (best, in_r)]
            defects.SATURATED_CENTRE_IS_SKIPPED.applies(regions[0] != regions[1])
            return in_r, None
        return best, None


def _list_as_r_does(observed: Observed) -> list[Cylinder]:
    """Return the clusters that R reports when some zone's statistic is NaN.

    R ignores every centre that has such a zone. The list is empty if there is no such zone, or if
    R would stop with an error or find nothing.
    """
    if not observed.has_undefined or defects.SATURATED_CENTRE_IS_SKIPPED.fixed:
        return []
    best = list(observed.best_zones(skip_undefined=True))
    return best if best[0].statistic > 0 and not math.isnan(best[-1].statistic) else []


def _keep_significant(
    ranked: Iterable[Cylinder], null: NullDistribution, alpha: float
) -> list[Cylinder]:
    """Return the first cluster, and those after it for as long as they are significant."""

    def is_significant(cluster: Cylinder) -> bool:
        return null.is_significant(cluster.statistic, alpha)

    rest = iter(ranked)
    first = list(islice(rest, 1))
    return (
        first + list(takewhile(is_significant, rest)) if all(map(is_significant, first)) else first
    )
