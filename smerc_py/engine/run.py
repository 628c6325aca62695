"""The one pipeline: search the data, scan the replicates, and list the clusters."""

from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Array, Floats
from compat.core.memory import require_memory
from compat.core.messages import Either, Message, counted, option, warn
from smerc_py.engine.choices import Cylinder, Scan, Zones
from smerc_py.engine.gini import GiniChoice
from smerc_py.engine.gumbel import gumbel_pvalues
from smerc_py.engine.inference import Maxima, NullDistribution, PValueCutoff
from smerc_py.engine.intervals import TimeIntervals
from smerc_py.engine.kernels.general import maxima as general
from smerc_py.engine.kernels.spacetime import maxima as spacetime
from smerc_py.engine.kernels.spatial import maxima as spatial
from smerc_py.engine.models.base import Model
from smerc_py.engine.models.smerc_counts import SmercCounts
from smerc_py.engine.observed import ObservedAsInR, ObservedCylinders
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.replicates.blocks import BLOCK, SeededBlocks
from smerc_py.engine.rules import Rules

KERNELS = (spatial, spacetime, general)
"""The first kernel that supports every choice scans the replicates."""

_NO_CASES = "The study has no cases, so there is no cluster to return."
_NO_CLUSTER = (
    "No cylinder within the limits on size, cases and risk departs from the rest of the study in "
    "the direction that was asked for. There is no cluster to return."
)
_BYTES_PER_CELL = 64  # The window's tables of doubles, besides the replicates.


class Outcome(NamedTuple):
    """The clusters, best first, with their p-values and the name of each p-value's method.

    ``maxima`` holds each replicate's largest statistic, if the rules needed all of them.
    """

    clusters: list[Cylinder]
    pvalues: Floats = np.empty(0)
    methods: Array = np.empty(0, object)
    gumbel: Floats | None = None
    maxima: Floats | None = None
    gini: GiniChoice | None = None

    def first(self, count: int) -> "Outcome":
        """Return the outcome with only its first clusters."""
        gumbel = None if self.gumbel is None else self.gumbel[:count]
        return Outcome(
            self.clusters[:count], self.pvalues[:count], self.methods[:count], gumbel, self.maxima
        )


def run_scan(
    model: Model | SmercCounts,
    zones: Zones,
    intervals: TimeIntervals,
    replicates: SeededBlocks | Batches,
    rules: Rules,
    *,
    quiet: bool = False,
) -> Outcome:
    """Scan the data and the replicates. R's rounding goes with R's serial stream of ``Batches``.

    ``quiet`` holds back the warning that no cluster, or no significant one, was found.
    """
    scan: Scan[Any, Any] = Scan(model, zones, intervals, replicates, rules)
    kernel = next(each for each in KERNELS if each.supports(scan))
    observed: ObservedAsInR | ObservedCylinders
    if isinstance(model, SmercCounts):
        observed, fits_gumbel = ObservedAsInR(scan), False
    else:
        _require_memory(model, intervals, is_general=kernel is general)
        observed = ObservedCylinders(scan)
        fits_gumbel = (
            model.fits_gumbel and len(zones.family) > 0 and not (rules.low and model.has_direction)
        )
    if observed.top is None:
        if not quiet:
            warn(_NO_CLUSTER if isinstance(model, SmercCounts) or model.total else _NO_CASES)
        return Outcome([])

    cutoff = PValueCutoff.of(observed.top - model.tie, rules, replicates.monte_carlo.nsim)
    maxima = (
        kernel.find_maxima(scan, cutoff) if replicates.monte_carlo.nsim else Maxima.of(np.empty(0))
    )
    null = NullDistribution(maxima.values, cutoff, model.tie, rules, fits_gumbel)
    clusters, gini = observed.report(null, maxima)

    statistics = np.array([cluster.statistic for cluster in clusters])
    pvalues, methods = null.pvalues(statistics, quiet=False)
    if pvalues.min() > rules.alpha and len(clusters) == 1 and not quiet:
        warn("No significant clusters. Returning the most likely cluster.")
    gumbel = gumbel_pvalues(statistics, null.maxima) if rules.gumbel else None
    complete = null.maxima if rules.exact_up_to == 1 else None
    return Outcome(clusters, pvalues, methods, gumbel, complete, gini)


def _require_memory(model: Model, intervals: TimeIntervals, *, is_general: bool) -> None:
    """Refuse a study of which one block of replicates would not fit."""
    regions, periods = len(model.sizes), intervals.skipped + intervals.window
    per_lane = len(model.varying) * np.dtype(model.varying_type).itemsize
    if not is_general:
        narrow = spacetime.count_type(model.sizes.max() / periods) == np.uint8
        per_lane = 1 if narrow else spacetime.count_type(model.total).itemsize
    way_out = Message("Scan fewer periods, or prospectively")
    if intervals.prospective:
        way_out = Message("Lower ", option("max_duration"))
    longer = Either("add up the columns of cases into longer periods", "use longer periods")
    require_memory(
        regions * (intervals.window + is_general) * (BLOCK * per_lane + _BYTES_PER_CELL),
        f"A scan of {counted(regions, 'region')} by {counted(intervals.window, 'period')}",
        Message(way_out, ", or ", longer, "."),
    )
