"""The kernels for zones made of the regions with the highest rates."""

import math
from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.extended import add
from compat.core.jit import kernel
from smerc_py.engine.likelihood import Likelihood, score, sides_of

# How regions of equal rate enter: one by one, or together as R does it or as it should be done.
ONE_BY_ONE, TOGETHER_AS_R, TOGETHER = range(3)

_NEAR = 1e-9
"""A plain sum is nearer than this share to R's long double one."""


class Scoring(NamedTuple):
    """``weights`` are expected cases (Poisson) or people (binomial), out of ``total_weight``."""

    statistic: Likelihood
    total_cases: float
    weights: Floats
    total_weight: float
    population: Floats
    max_population: float


class Forest(NamedTuple):
    """Zone ``k`` forms when the region of rank ``k`` joins the older zones that it touches.

    It is ``regions[ends[k] - sizes[k] : ends[k]]``, so all zones together take linear memory.
    ``parents[k]`` is the zone that swallows it, or -1.
    """

    regions: Ints
    ends: Ints
    sizes: Ints
    parents: Ints


def workspace(size: int) -> tuple[Forest, Ints]:
    """Return the arrays that ``build_forest`` and ``choose_zones`` fill."""
    return Forest(*np.empty((4, size), np.int64)), np.empty((2, size), np.int64)


@kernel
def build_forest(order: Ints, offsets: Ints, linking: Ints, forest: Forest) -> None:
    """Add the regions in ``order``; ``linking[offsets[i]:offsets[i + 1]]`` have a link to ``i``."""
    size = len(order)
    regions, ends, sizes, parents = forest
    rank = np.empty(size, np.int64)
    for zone in range(size):
        rank[order[zone]], sizes[zone], parents[zone] = zone, 1, -1
    newest = np.arange(size)
    for zone in range(size):
        for place in range(offsets[order[zone]], offsets[order[zone] + 1]):
            older = rank[linking[place]]
            if older < zone:
                while newest[older] != older:
                    newest[older] = newest[newest[older]]
                    older = newest[older]
                if older != zone:
                    parents[older] = newest[older] = zone
                    sizes[zone] += sizes[older]

    # As in R, a zone lists the zones it swallowed from the oldest on, and then its own region.
    unfilled, outermost = newest, size
    for zone in range(size - 1, -1, -1):
        if parents[zone] < 0:
            ends[zone] = outermost
            outermost -= sizes[zone]
        else:
            ends[zone] = unfilled[parents[zone]]
            unfilled[parents[zone]] -= sizes[zone]
        unfilled[zone] = ends[zone] - 1
        regions[ends[zone] - 1] = order[zone]


@kernel
def _exact_sum(forest: Forest, zone: int, values: Floats) -> float:
    high = low = 0.0
    for place in range(forest.ends[zone] - forest.sizes[zone], forest.ends[zone]):
        high, low = add(high, low, values[forest.regions[place]])
    return high


@kernel
def exact_sums(forest: Forest, zones: Ints, values: Floats) -> Floats:
    """Return R's sum of ``values`` over some of the zones."""
    sums = np.empty(len(zones))
    for place in range(len(zones)):
        sums[place] = _exact_sum(forest, zones[place], values)
    return sums


@kernel
def _plain_sums(forest: Forest, values: Floats) -> Floats:
    """Return the sum over every zone in one pass. Only for whole numbers is it R's to the bit."""
    sums = np.zeros(len(values))
    for zone in range(len(sums)):
        sums[zone] += values[forest.regions[forest.ends[zone] - 1]]
        if forest.parents[zone] >= 0:
            sums[forest.parents[zone]] += sums[zone]
    return sums


@kernel
def choose_zones(
    forest: Forest,
    rates: Floats,
    population: Floats,
    max_population: float,
    ties: int,
    chosen: Ints,
) -> tuple[int, bool]:
    """Write the zones within the bound and their levels into the last columns of ``chosen``.

    Return the first of those columns, and whether R would never return.

    A level is the first rank with that rate. When ties enter together, a level keeps only the
    zones that none of its others swallows. R drops the zones beyond the bound first, and then
    gives the rest the levels of ranks 0, 1, ...; the zone -1 stands for the NULLs that pad them.
    """
    size = len(rates)
    people = _plain_sums(forest, population)
    fits, slots = np.empty(size, np.bool_), np.full(size, -1, np.int64)
    levels, ranked = np.arange(size), np.empty(size)
    filled, any_tie = 0, False
    for zone in range(size):
        if abs(people[zone] - max_population) < _NEAR * max_population:
            people[zone] = _exact_sum(forest, zone, population)
        fits[zone] = people[zone] <= max_population
        if fits[zone] or ties == TOGETHER:
            slots[filled] = zone
            filled += 1
        ranked[zone] = rates[forest.regions[forest.ends[zone] - 1]]
        if zone and (ranked[zone] == ranked[zone - 1] or math.isnan(ranked[zone - 1])):
            levels[zone], any_tie = levels[zone - 1], True
    if ties == ONE_BY_ONE or (ties == TOGETHER_AS_R and not any_tie):
        for slot in range(filled):
            chosen[0, size - filled + slot], chosen[1, size - filled + slot] = slots[slot], slot
        return size - filled, False

    first, last, endless = size, -1, False
    for slot in range(size - 1, -1, -1):
        zone = slots[slot]
        if ties == TOGETHER_AS_R and math.isnan(ranked[slot]):
            continue
        if slot == size - 1 or levels[slot] != levels[slot + 1] or slots[slot + 1] < 0:
            last = zone
        if zone < 0:
            endless |= levels[slot] < slot and slots[slot - 1] < 0
        else:
            parent = forest.parents[zone]
            if not fits[zone] or (0 <= parent <= last and (fits[parent] or ties == TOGETHER)):
                continue
        first -= 1
        chosen[0, first], chosen[1, first] = zone, levels[slot]
    return first, endless


@kernel
def _score(scoring: Scoring, cases: float, weight: float) -> tuple[float, bool]:
    sides, total = sides_of(weight, scoring.total_weight - weight), scoring.total_cases
    return score(scoring.statistic, cases, total - cases, total, sides)


@kernel
def forest_maxima(
    scoring: Scoring,
    offsets: Ints,
    linking: Ints,
    ties: int,
    counts: Floats,
    rates: Floats,
    orders: Ints,
    forest: Forest,
    chosen: Ints,
) -> Floats:
    """Return for each data set: its largest statistic, if R meets a NaN, if R never returns."""
    result = np.zeros((len(counts), 3))
    # Plain sums find the few zones that can be the best, and only those are summed as R sums.
    margin = _NEAR * scoring.total_cases + 1e-12 * scoring.total_weight
    for row in range(len(counts)):
        build_forest(orders[row], offsets, linking, forest)
        first, endless = choose_zones(
            forest, rates[row], scoring.population, scoring.max_population, ties, chosen
        )
        zones = chosen[0, first:]
        cases, weights = _plain_sums(forest, counts[row]), _plain_sums(forest, scoring.weights)
        rough, highest, any_undefined = np.zeros(len(zones)), -math.inf, False
        for place, zone in enumerate(zones):
            if zone >= 0:
                if abs(weights[zone] - scoring.total_weight) < _NEAR * scoring.total_weight:
                    weights[zone] = _exact_sum(forest, zone, scoring.weights)
                rough[place], undefined = _score(scoring, cases[zone], weights[zone])
                any_undefined |= undefined
            highest = max(highest, rough[place])
        best = -math.inf
        for place, zone in enumerate(zones):
            if rough[place] >= highest - margin:
                weight = _exact_sum(forest, zone, scoring.weights) if zone >= 0 else 0.0
                best = max(best, _score(scoring, cases[zone], weight)[0] if zone >= 0 else 0.0)
        result[row, 0], result[row, 1], result[row, 2] = best, any_undefined, endless
    return result


@kernel
def prefix_maxima(scoring: Scoring, counts: Floats, orders: Ints) -> Floats:
    """Like ``forest_maxima``, for the zones that are the first regions of each order."""
    result = np.zeros((len(counts), 2))
    for row in range(len(counts)):
        cases = people = people_low = weight = weight_low = 0.0
        best, any_undefined = -math.inf, False
        for region in orders[row]:
            people, people_low = add(people, people_low, scoring.population[region])
            if people > scoring.max_population:
                break
            cases += counts[row, region]
            weight, weight_low = add(weight, weight_low, scoring.weights[region])
            value, undefined = _score(scoring, cases, weight)
            best = max(best, value)
            any_undefined |= undefined
        result[row, 0], result[row, 1] = best, any_undefined
    return result
