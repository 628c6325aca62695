"""Score every connected zone of one data set, and keep the few that could be reported."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.jit import kernel
from compat.core.workers import map_blocks
from compat.defects import flexible as defects
from compat.defects.scans import SATURATED_ZONE_IS_ZERO
from smerc_py.candidates.zonelist import ZoneList
from smerc_py.engine.likelihood import Likelihood, score, sides_of
from smerc_py.engine.scoring import Scoring
from smerc_py.flexible.connected import ConnectedZones, Sieve
from smerc_py.flexible.sifting import contenders
from smerc_py.flexible.sums import Batch, zone_sums


def scoring_of(
    statistic: Likelihood, total: float, expected: Floats, pop: Floats | None
) -> Scoring:
    """Weigh ``total`` cases against the people or the expected cases, as the statistic asks."""
    if statistic.binomial and pop is not None:
        return Scoring(statistic, pop, statistic.total_pop, total)
    return Scoring(statistic, expected, total, total)


@kernel
def batch_sums(batch: Batch, values: Floats, extended: bool) -> Floats:
    """Sum a value for each region of the map over each zone, as smerc's tests do."""
    gathered = np.empty(len(batch.regions))
    for at in range(len(gathered)):
        gathered[at] = values[batch.regions[at]]
    return zone_sums(batch, gathered, extended, extended)


@kernel
def score_all(scoring: Scoring, cases: Floats, inside: Floats) -> tuple[Floats, bool]:
    """Return the zones' statistics, and whether R's arithmetic gives NaN for any."""
    statistic, total, whole = scoring.statistic, scoring.total, scoring.whole
    scores, any_undefined = np.zeros(len(cases)), False
    # Most zones plainly lack an excess. Setting them aside first spares logarithms and branches.
    doubtful, count = np.empty(len(cases) + 1, np.int64), 0
    for zone in range(len(cases)):
        doubtful[count] = zone
        count += cases[zone] * whole >= inside[zone] * total * (1 - 1e-9) or inside[zone] >= whole
    for zone in doubtful[:count]:
        sides = sides_of(inside[zone], whole - inside[zone])
        value, undefined = score(statistic, cases[zone], total - cases[zone], total, sides)
        scores[zone] = max(value, 0.0) if statistic.cpp else value
        any_undefined |= undefined
    return scores, any_undefined


class Scored(NamedTuple):
    """A batch with its statistics, each zone's weight, and which zones are no repeats."""

    batch: Batch
    scores: Floats
    inside: Floats
    distinct: Bools


class Survey:
    """One pass over the zones. Afterwards ``lost`` and ``undefined`` say what went wrong in R."""

    def __init__(self, zones: ConnectedZones, scoring: Scoring, cases: Floats) -> None:
        self.zones, self._scoring, self._cases = zones, scoring, cases
        self.lost = self.undefined = False

    def batches(self, threads: int, *, progress: bool = False) -> Iterator[Scored]:
        """Yield the batches in order. smerc's C++ keeps repeats, each with its own rounding."""
        zones, numbers = self.zones, self.zones.batches
        sieve, listed = None if zones.rules.cpp else Sieve(zones), 0
        total = len(numbers) if progress else None
        for batch, scores, inside, undefined, identities in map_blocks(
            Survey._score,
            self,
            numbers,
            zones.threads(threads),
            total=total,
            label="Zones",
        ):
            self.undefined |= undefined
            listed += len(scores)
            distinct = np.ones(len(scores), bool) if sieve is None else sieve.distinct(*identities)
            yield Scored(batch, scores, inside, distinct)
        self.lost = listed < zones.counts.sum() or (sieve is not None and sieve.lost)

    def _score(self, number: int) -> tuple[Batch, Floats, Floats, bool, tuple[Floats, Ints]]:
        batch, extended = self.zones.batch(number), not self.zones.rules.cpp
        inside = batch_sums(batch, self._scoring.measure, extended)
        cases = batch_sums(batch, self._cases, extended)
        scores, undefined = score_all(self._scoring, cases, inside)
        identities = self.zones.identities(batch) if extended else (np.empty(0), np.empty(0, int))
        return batch, scores, inside, undefined, identities

    def warn(self) -> None:
        """Report the defects that changed the observed statistics."""
        defects.ZONE_MISTAKEN_FOR_REPEAT.applies(self.lost)
        SATURATED_ZONE_IS_ZERO.applies(self.undefined and self._scoring.statistic.zeroes)


class Shortlist:
    """The zones that pruning could keep, in R's order. It treats them as it would treat all."""

    def __init__(self, zones: ConnectedZones) -> None:
        self._zones = zones
        self._lists, self._scores = [ZoneList.of([])], [np.empty(0)]

    def add(self, scored: Scored) -> None:
        """Take the contenders of the next batch, and its lowest score, of which R may warn."""
        chosen = contenders(scored.batch, scored.scores, scored.distinct)
        lowest = scored.scores.argmin()
        chosen[lowest] |= scored.distinct[lowest]
        self._lists.append(self._zones.listed(scored.batch, chosen))
        self._scores.append(scored.scores[chosen])

    def close(self) -> tuple[ZoneList, Floats]:
        """Return the zones and their statistics."""
        return ZoneList.join(self._lists), np.concatenate(self._scores)
