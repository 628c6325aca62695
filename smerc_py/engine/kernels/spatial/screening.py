"""Scan one block of zones over one batch of replicates.

The vector loop only adds counts and compares them with a threshold, which all replicates share.
A count that passes, and may beat its own replicate's best so far, is a *hit*. The few hits
are scored exactly, so every statistic above the floor is R's to the last bit.
"""

from typing import NamedTuple

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.jit import lean
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.kernels.bounds import ceiling, rough_statistic
from smerc_py.engine.kernels.lanes import PARTS, advance, first_lane, sum_dtype
from smerc_py.engine.kernels.thresholds import boundary, fill_thresholds
from smerc_py.engine.likelihood import logs, score_table, sides_table
from smerc_py.engine.replicates.batches import Batch
from smerc_py.engine.scoring import Scoring, rough_shares
from smerc_py.zonelist import ZoneList

_MOST_HITS = 1 << 15
_MOST_SURPLUS = 0xFFFF


class Lanes(NamedTuple):
    """A batch as one scan sees it.

    Each replicate has its total of cases, the factor on its expected counts, the shift that the
    two give its statistics and, if totals differ, its surplus over the smallest (as tiles).
    """

    tiles: Array
    totals: Floats
    factors: Floats
    shifts: Floats
    surplus: Array

    @classmethod
    def of(cls, batch: Batch, scoring: Scoring) -> "Lanes":
        """Prepare a batch."""
        tiles, totals, _ = batch
        varies = np.isnan(scoring.total)
        totals = totals if varies else np.full(len(totals), scoring.total)
        factors = totals / scoring.base if scoring.base else np.ones(len(totals))
        surplus = np.zeros((len(tiles), tiles.shape[2] if varies else 0), sum_dtype(tiles))
        if varies:
            padded = np.pad(totals, (0, surplus.size - len(totals)), "edge")
            surplus.ravel()[:] = np.minimum(padded - totals.min(), _MOST_SURPLUS)
        return cls(tiles, totals, factors, scoring.shifts(totals, factors), surplus)


class _Rule(NamedTuple):
    """What decides a hit. A high rate needs ``fewest`` cases, and a low one scores if ``low``.

    A zone is skipped if one beats it by ``margin``, which is Inf if their penalties may differ.
    """

    people: float
    fewest: float
    low: bool
    margin: float


def raise_maxima(
    block: ZoneBlock, scoring: Scoring, lanes: Lanes, floor: float, best: Floats, undefined: Bools
) -> None:
    """Raise each replicate's ``best`` to its largest statistic in the block, if above ``floor``.

    ``undefined`` is set for the replicates in which R's arithmetic gives NaN.
    """
    if len(block.inside):
        shares = block.inside / scoring.whole
    else:
        shares = rough_shares(block.starts, block.members, scoring.measure, scoring.whole)
    to_beat, limits = np.maximum(best, floor), np.full(len(best), -np.inf)
    if block.penalty > 0 and scoring.whole > 0:  # Otherwise no bound holds.
        bare = (to_beat / block.penalty - lanes.shifts) * (1 - 1e-12)
        limits = np.where(to_beat < 0, limits, bare - scoring.slack(lanes.totals.max()))
    need, below = _thresholds(shares, scoring, lanes, float(limits.min()))
    surplus, fractions = np.zeros((len(lanes.tiles), 0), need.dtype), need[:0]
    if lanes.surplus.size and limits.min() > -np.inf:
        surplus = lanes.surplus
        fractions = (np.nan_to_num(shares).clip(0, 1) * 0xFFFF).astype(need.dtype)
    sums = np.zeros((int(block.depth.max(initial=0)) + 2, lanes.tiles.shape[2]), need.dtype)
    hits, place = np.empty((3, _MOST_HITS), np.int64), np.array([0, -1])
    zones = block.starts, block.members, block.depth, shares, need, below, fractions
    fewest = scoring.statistic.min_cases if scoring.statistic.high else np.inf
    margin = np.inf if len(block.table) else 2 * scoring.slack(lanes.totals.max())
    rule = _Rule(scoring.people, fewest, scoring.statistic.low, float(margin))
    replicates = lanes.tiles, surplus, lanes.totals, limits, rule
    while place[0] < len(lanes.tiles):
        if count := _find_hits(*zones, *replicates, sums, np.zeros(PARTS, np.int64), place, hits):
            _score_hits(block, scoring, lanes, hits[:, :count], best, undefined)


def _thresholds(
    shares: Floats, scoring: Scoring, lanes: Lanes, limit: float
) -> tuple[Array, Array | None]:
    """Return the count that each zone needs to score ``limit``, and for low rates to stay below."""
    statistic, dtype = scoring.statistic, sum_dtype(lanes.tiles)
    never = min(int(np.iinfo(dtype).max), 2**62)
    fewest, most = float(lanes.totals.min()), float(lanes.totals.max())
    need = np.zeros(len(shares), dtype)
    below = np.zeros(len(shares), dtype) if statistic.low else None
    if limit == -np.inf:  # Even a statistic of 0 could raise some maximum.
        need[np.isnan(shares)] = never
        return need, below
    if statistic.high:
        least = 0.0 if lanes.surplus.size else min(np.ceil(statistic.min_cases), most + 1, never)
        lines = boundary(statistic, fewest, most, limit, False)
        fill_thresholds(lines, shares, float(least), never, need)
    else:
        need[:] = min(never, most + 1)
    if below is not None:
        lines = boundary(statistic, fewest, most, limit, True)
        if most > fewest:  # The vector loop rounds a share of the surplus down, and caps it.
            lines[0] += 3 + max(0, most - fewest - _MOST_SURPLUS)
        fill_thresholds(lines, shares, 0.0, never, below)
    return need, below


@lean
def _find_hits(
    starts: Ints,
    members: Ints,
    depth: Ints,
    shares: Floats,
    need: Array,
    below: Array | None,
    fractions: Array,
    tiles: Array,
    surplus: Array,
    totals: Floats,
    limits: Floats,
    rule: _Rule,
    sums: Array,
    masks: Ints,
    place: Ints,
    hits: Ints,
) -> int:
    """Write the zone, the replicate and the cases of hits to ``hits``, and return their number.

    ``place`` is the present tile and the last zone done in it. If ``hits`` fills up, the next
    call goes on from there.
    """
    width, count = tiles.shape[2], 0
    while place[0] < len(tiles):
        tile, done = place[0], place[1]
        arrays = (tiles[tile], members, depth, need, fractions, surplus[tile], sums, masks, below)
        for chain in range(len(starts) - 1):
            first, stop = starts[chain], starts[chain + 1]
            zone = done if done >= first else first - 1
            while True:
                zone = advance(arrays, zone + 1, stop, zone >= first)
                if zone >= stop:
                    break
                row = depth[zone] + 1 if len(depth) else 1
                for part in range(PARTS):
                    mask = masks[part]
                    while mask:
                        lane = part * (width // PARTS) + first_lane(mask)
                        mask &= mask - 1
                        i, cases = tile * width + lane, np.float64(sums[row, lane])
                        if i < len(totals) and _is_hit(
                            cases, totals[i], shares[zone], rule, limits, i
                        ):
                            hits[0, count], hits[1, count], hits[2, count] = zone, i, cases
                            count += 1
                if count + width > hits.shape[1]:
                    place[1] = zone
                    return count
        place[0], place[1] = tile + 1, -1
    return count


@lean
def _is_hit(cases: float, total: float, share: float, rule: _Rule, limits: Floats, i: int) -> bool:
    """Say whether a count could reach ``limits[i]``; if so, raise that to just below it."""
    highest = ceiling(cases, total, share, rule.people)
    if highest == np.inf or limits[i] == -np.inf:
        return True
    if highest < limits[i]:
        return False
    value = rough_statistic(cases, total, share, rule.people)
    scores = cases >= rule.fewest if cases > share * total else rule.low
    if scores and value - rule.margin > limits[i]:
        limits[i] = value - rule.margin
    return not value < limits[i]


def _score_hits(
    block: ZoneBlock, scoring: Scoring, lanes: Lanes, hits: Ints, best: Floats, undefined: Bools
) -> None:
    statistic = scoring.statistic
    zones, replicates, cases = (
        hits[:, hits[2] >= statistic.min_cases] if scoring.ignores_few else hits
    )
    # Hits come in runs of one zone, which needs its sides only once.
    new = zones != np.concatenate([[-1], zones[:-1]])
    zones, rows = zones[new], new.cumsum() - 1
    if len(block.table):
        sides, penalty = block.table[zones, :4], block.table[zones[rows], 4]
    else:
        inside = block.inside[zones] if len(block.inside) else _sums_to(block, scoring, zones)
        sides, penalty = scoring.sides(inside), np.array(block.penalty)
    if scoring.base:
        sides, rows = (
            _rescaled(sides[rows], lanes.factors, replicates, scoring.by_logs),
            np.arange(len(rows)),
        )
    counts, totals = cases.astype(np.float64), lanes.totals[replicates]
    values, nan = score_table(statistic, counts, totals - counts, totals, sides, rows)
    np.fmax.at(best, replicates, values * penalty)
    undefined[replicates[nan]] = True


def _rescaled(sides: Floats, factors: Floats, replicates: Ints, by_logs: bool) -> Floats:
    if by_logs:
        sides[:, 2:] += logs(factors)[replicates, np.newaxis]
        return sides
    factors = factors[replicates, np.newaxis]
    return np.where(factors == 1, sides, sides_table(*(sides[:, :2] * factors).T))


def _sums_to(block: ZoneBlock, scoring: Scoring, zones: Ints) -> Floats:
    """Return R's sums over some zones of chains. They are slow, so each stops at its last."""
    chains = ZoneList(block.starts, block.members)
    owners, sizes = chains.locate(zones)
    lengths = np.zeros(len(chains), np.int64)
    np.maximum.at(lengths, owners, sizes)
    heads = chains.take(np.flatnonzero(lengths), lengths[lengths > 0])
    return heads.running_sums(scoring.measure)[(lengths.cumsum() - lengths)[owners] + sizes - 1]
