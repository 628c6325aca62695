"""Find implausibly empty periods in a study's total of cases by period.

Sound counts can be sparse, seasonal or more variable than Poisson's, so each rule allows for that.
"""

import math
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints

_LEAST_LOG_ODDS = 7.0
"""The log likelihood ratio from which cases stop too suddenly for chance."""
_RARE = 1e-4
_NEAR_CASES, _NEAREST_PERIODS, _NEAR_PERIODS = 40, 3, 8
_USUAL_SHARE = 0.1
"""Empty stretches that cover this share of a study, as weekends do, are usual in it."""
_LONG_STRETCH = 21
_FEW = 0.05
_MOST_GAPS_TRIED = 6


class Gap(NamedTuple):
    """Empty periods from ``start`` up to ``stop``, with the stray cases before or after them."""

    start: int
    stop: int
    strays_are_late: bool


def count_empty_at_end(totals: Floats, lengths: Floats) -> int:
    """Return the number of empty last periods, if the cases before make it implausible, or 0.

    ``lengths`` has each period's length or population, in any unit.
    """
    used = np.flatnonzero(totals)
    if not len(used) or not (empty := len(totals) - 1 - int(used[-1])):
        return 0
    totals, lengths = totals[used[0] :], lengths[used[0] :]
    # A long stretch may be the time between two seasons, which needs stronger evidence.
    least = _LEAST_LOG_ODDS * (1.7 if empty > _LONG_STRETCH else 1)
    if _is_steady_until(totals, lengths, empty, least):
        return empty
    gaps = np.diff(used) - 1
    if gaps[gaps >= 0.7 * empty].sum() >= _USUAL_SHARE * (used[-1] + 1 - used[0]):
        return 0
    # So do cases that also begin late.
    least = 2 * _LEAST_LOG_ODDS if used[0] >= _NEAREST_PERIODS else least
    return empty if _stops_suddenly(totals, lengths, empty, least) else 0


def find_stray_gaps(totals: Floats) -> list[Gap]:
    """Return, for each end that has stray cases, the gap between them and the rest."""
    used = np.flatnonzero(totals)
    before = np.cumsum(totals[used])
    found: dict[bool, Gap] = {}
    widest = np.argsort(-np.diff(used), kind="stable")[:_MOST_GAPS_TRIED]
    for position in widest.tolist():
        late = bool(2 * before[position] > before[-1])
        gap = Gap(int(used[position]) + 1, int(used[position + 1]), late)
        rest = totals[used[0] : gap.start] if late else totals[gap.stop : used[-1] + 1][::-1]
        is_inner = late not in found or (gap.start < found[late].start) == late
        if is_inner and _is_apart(rest, gap.stop - gap.start, 1 - rest.sum() / before[-1]):
            found[late] = gap
    return sorted(found.values())


def find_cycle(totals: Floats) -> float | None:
    """Return the number of periods after which empty ones come again, if they do so regularly."""
    used = np.flatnonzero(totals)
    if len(used) < 3:
        return None
    distances = np.diff(used)
    if _are_evenly_spread(distances, totals[used]):
        return float(np.median(distances))
    breaks = np.flatnonzero(distances > 1)
    if len(breaks) < 2:
        return None
    gaps, cycles = distances[breaks] - 1, np.diff(used[breaks + 1])
    cycle, gap = float(np.median(cycles)), float(np.median(gaps))
    is_weekend = cycle == 7 and gap <= 3
    if is_weekend or not (_are_alike(cycles) and _are_alike(gaps)):
        return None
    if max(used[breaks[0]] - used[0], used[-1] - used[breaks[-1] + 1]) >= 1.1 * cycle:
        return None
    # Seasons also come back regularly, but their cases thin out before each gap.
    edges = totals[used[np.concatenate([breaks, breaks + 1])]]
    usual = float(np.median(edges))
    is_sudden = usual >= max(5, 0.75 * np.median(totals[used]))
    return cycle if is_sudden and usual * gaps.sum() >= 30 else None


def _are_alike(values: Ints) -> bool:
    middle = np.median(values)
    return bool(np.mean(np.abs(values - middle) <= 0.1 * middle) >= 0.8)


def _are_evenly_spread(distances: Ints, counts: Floats) -> bool:
    """Return whether periods with cases keep further apart than random periods do."""
    shortest = int(distances.min())
    if shortest > 1 and _are_alike(distances) and counts.min() >= 10:
        return True
    least = max(shortest, math.ceil(0.75 * np.median(distances)))
    if least < 2 or (close := int((distances < least).sum())) > 0.1 * len(distances):
        return False
    # The median sets the density, so that one long gap does not make close periods seem rare.
    log_apart = (least - 1) * math.log1p(-1 / min(distances.mean(), 1.5 * np.median(distances)))
    log_ways = _log_choose(len(distances), close)
    return log_ways + (len(distances) - close) * log_apart < math.log(_RARE)


def _log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)


def _is_apart(rest: Floats, gap: int, share: float) -> bool:
    """Return whether a share of the cases is stray, given the ``rest`` up to the gap before it."""
    cumulative = np.cumsum(rest)
    if len(rest) == 1 and cumulative[-1] < 10:
        return False
    lower, upper = np.searchsorted(cumulative, cumulative[-1] * np.array([0.25, 0.75]))
    span = min(len(rest), 2 * int(upper - lower + 1))
    by_chance = (span / (span + gap)) ** (cumulative[-1] - 1) * cumulative[-1]
    # A handful of cases may well lie close together, so their span says little.
    least = 100 if cumulative[-1] < 10 else 6 if share <= _FEW else 30
    if gap >= span * least and by_chance < _RARE:
        return True
    if cumulative[-1] < 10 or gap < max(6, span * (0.5 if share <= _FEW else 3)):
        return False
    totals = np.pad(rest, (0, gap))
    return _stops_suddenly(totals, np.ones(len(totals)), gap, 2 * _LEAST_LOG_ODDS)


def _is_steady_until(totals: Floats, lengths: Floats, empty: int, least: float) -> bool:
    """Return whether the latest rate was steady, and gives the empty end many cases.

    The rate may follow the day of the week, so periods are compared with those 7 before.
    """
    counts = totals[:-empty]
    block = 7 * math.ceil(len(counts) / counts.sum() * 5 / 7)
    if (blocks := min(len(counts) // block, 8)) < 4:
        return False
    counts = counts[-blocks * block :]
    sums, weeks = counts.reshape(blocks, -1).sum(axis=1), counts.reshape(-1, 7)
    is_level = sums.var(ddof=1) <= 2.5 * sums.mean() + (0.2 * sums.mean()) ** 2
    if not is_level or sums[-2:].mean() < 0.6 * sums.mean():
        return False
    usual = weeks.mean(axis=0)
    dispersion = weeks.var(axis=0, ddof=1).sum() / usual.sum()
    # The rate is trusted for half as long as it has held, since a season may end after that.
    shares = np.minimum(lengths[-empty:] / np.median(lengths), 1)[: blocks // 2 * block]
    due = np.resize(usual, len(shares)) @ shares
    log_odds = counts.sum() * math.log1p(due / counts.sum())
    # Few cases cannot show that a rate is steady, so a low rate needs stronger evidence.
    return bool(log_odds * discount_for(dispersion) >= least * (1 if block <= 7 else 1.3))


def discount_for(dispersion: float) -> float:
    """Return the share of its mean at which a Poisson count is 0 as often as a dispersed one."""
    return math.log(dispersion) / (dispersion - 1) if dispersion > 1 else 1


def _stops_suddenly(totals: Floats, lengths: Floats, empty: int, least: float) -> bool:
    """Return whether no falling trend leads from the latest cases to the empty end.

    ``least`` is the log likelihood ratio that it takes.
    """
    totals, lengths = totals[::-1], lengths[::-1]
    enough = int(np.searchsorted(np.cumsum(totals[empty:]), _NEAR_CASES)) + 1
    nearest, near = (empty + max(enough, size) for size in (_NEAREST_PERIODS, _NEAR_PERIODS))
    is_one_wave = len(totals) - empty <= _NEAR_PERIODS and _runs_out(totals[empty:], degree=2)
    if is_one_wave or all(_runs_out(totals[empty:stop]) for stop in (nearest, near)):
        return False
    if _log_odds_of_stop(totals[:nearest], lengths[:nearest], empty)[0] < least * 2 / 3:
        return False
    log_odds, dispersion = _log_odds_of_stop(totals[:near], lengths[:near], empty)
    return log_odds * discount_for(dispersion) >= least


def _runs_out(backwards: Floats, degree: int = 1) -> bool:
    """Return whether a polynomial through some counts is near 0 in the period after them."""
    if len(backwards) < degree + 2:
        return len(backwards) < 2 or backwards[0] < 0.6 * backwards[1]
    following = np.polyfit(np.arange(1, len(backwards) + 1), backwards, degree)[-1]
    return bool(following < 0.3 * backwards.mean())


def _log_odds_of_stop(backwards: Floats, lengths: Floats, empty: int) -> tuple[float, float]:
    """Compare a trend that stops with one that goes on. Also return the counts' dispersion."""
    counts, own = backwards[empty:], lengths[empty:]
    stopping, going_on = _fit_trend(counts, own), _fit_trend(backwards, lengths)[empty:]
    pearson = ((counts - stopping) ** 2 / stopping).sum()
    if stopping[0] / own[0] > stopping[-1] / own[-1]:
        # A rise need not go on, so it is no further evidence.
        stopping = own * (counts.sum() / own.sum())
    used = counts > 0
    log_odds = counts[used] @ np.log(stopping[used] / going_on[used])
    return float(log_odds), float(pearson / max(1, len(counts) - 2))


def _fit_trend(counts: Floats, lengths: Floats) -> Floats:
    """Return the fitted counts of a Poisson regression on time, found by bisection."""
    times = np.arange(len(counts), dtype=float)
    target, low, high = counts @ times / counts.sum(), -10.0, 10.0
    for _ in range(40):
        slope = (low + high) / 2
        shares = lengths * np.exp(np.maximum(slope * (times - (slope > 0) * times[-1]), -600))
        shares /= shares.sum()
        low, high = (slope, high) if shares @ times < target else (low, slope)
    return shares * counts.sum()
