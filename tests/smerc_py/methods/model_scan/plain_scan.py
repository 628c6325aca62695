"""A slow, plain scan for every model, zone and interval, written from the formulas alone."""

from itertools import combinations

import numpy as np
from scipy.special import xlogy

REGIONS, PERIODS = 9, 4
_rng = np.random.default_rng(4)
COORDS = _rng.uniform(0, 10, (REGIONS, 2))
APART = np.linalg.norm(COORDS - COORDS[:, None], axis=2)
TOUCHING = (APART < 5) & (APART > 0)
POP = _rng.integers(50, 300, (REGIONS, PERIODS)).astype(float)
CASES, OTHER_CASES = _rng.poisson(POP / 50), _rng.poisson(POP / 80)
CONTROLS = _rng.poisson(4, (REGIONS, PERIODS))
PLACES = {"region": _rng.integers(0, REGIONS, 120), "period": _rng.integers(0, PERIODS, 120)}
VALUES, WEIGHTS = _rng.normal(50, 3, 120), _rng.uniform(0.5, 3, 120)
CATEGORIES, CENSORED = _rng.integers(0, 4, 120), _rng.integers(0, 2, 120)
TIMES = _rng.exponential(5, 120)


def zones_of(kind, sizes):
    """Return each zone as a row of 0 and 1, and each zone's penalty."""
    if kind == "whole_map":
        return np.ones((1, REGIONS)), np.ones(1)
    zones = []
    for centre, (dx, dy) in enumerate((COORDS - COORDS[:, None]).transpose(0, 2, 1)):
        if kind == "flexible":
            others = np.argsort(APART[centre])[1:4]
            subsets = ([centre, *more] for n in range(4) for more in combinations(others, n))
            zones += [(zone, 1) for zone in subsets if _is_connected(zone)]
            continue
        for shape, angle in [(1, 0)] + [(3, k * np.pi / 3) for k in range(3)] * (kind != "circles"):
            u, v = dx * np.cos(angle) + dy * np.sin(angle), dy * np.cos(angle) - dx * np.sin(angle)
            order, penalty = np.argsort(np.hypot(u / shape, v)), 2 * shape**0.5 / (shape + 1)
            zones += [(order[:size], penalty) for size in range(1, REGIONS)]
    zones = [each for each in zones if sizes[each[0]].sum() <= sizes.sum() / 2 + 1e-9]
    rows = np.array([np.isin(np.arange(REGIONS), zone) for zone, _ in zones], float)
    return rows, np.array([penalty for _, penalty in zones])


def _is_connected(zone):
    links = TOUCHING[np.ix_(zone, zone)] + np.eye(len(zone))
    return np.linalg.matrix_power(links, len(zone))[0].all()


def tabulate(values, periods):
    table = np.zeros((REGIONS, periods))
    np.add.at(table, (PLACES["region"], PLACES["period"] % periods), values)
    return table


def _sided(statistic, lean, enough=True):
    statistic = np.nan_to_num(statistic, posinf=0)
    return statistic * (lean > 1e-9) * enough, statistic * (lean < -1e-9)


def poisson(c, e, total, least=2):
    statistic = xlogy(c, c / e) + xlogy(total - c, (total - c) / (total - e))
    return _sided(statistic, c - e, c >= least)


def entropy(counts):
    return sum(xlogy(each, each / np.maximum(sum(counts), 1)) for each in counts)


def categorical(inside, totals):
    outside = [total - each for each, total in zip(inside, totals, strict=True)]
    return entropy(inside) + entropy(outside) - entropy(totals)


def bernoulli(c, n, total, people):
    statistic = categorical([c, n - c], [total, people - total])
    return _sided(statistic, c - n * total / people, c >= 2)


def normal(weighted_sum, weight, values, weights):
    """The squares within the two groups are all the squares, less each group's mean's."""
    all_sum, all_weight, squares = weights @ values, weights.sum(), weights @ values**2
    others, rest = all_sum - weighted_sum, all_weight - weight
    within = squares - weighted_sum**2 / weight - others**2 / rest
    statistic = len(values) / 2 * np.log((squares - all_sum**2 / all_weight) / within)
    return _sided(statistic * (weight > 1e-9), weighted_sum / weight - others / rest)


def ordinal(inside, totals):
    """Try every way to merge neighbouring categories, and keep those that are in order."""
    high = low = 0
    for count in range(1, len(totals)):
        for cuts in combinations(range(1, len(totals)), count):
            merged = np.add.reduceat(np.array(inside), [0, *cuts])
            sizes = np.add.reduceat(totals, [0, *cuts])
            steps = np.diff((merged.T / sizes).T, axis=0)
            statistic = categorical(merged, sizes)
            high = np.maximum(high, statistic * (steps > 0).all(axis=0))
            low = np.maximum(low, statistic * (steps < 0).all(axis=0))
    return high, low


def setting_of(name, periods):
    """Return a model's arguments, its sizes, its varying tables, and its plain statistic.

    The statistic takes the varying sums, and a function that sums any other table.
    """
    cases, other, pop, controls = (
        x if periods > 1 else x.sum(axis=1, keepdims=True)
        for x in (CASES, OTHER_CASES, POP, CONTROLS)
    )
    total, share, counts = cases.sum(), pop / pop.sum(), tabulate(1, periods)
    places = PLACES if periods > 1 else {"region": PLACES["region"]}
    if name == "poisson":
        data, expected = {"cases": cases, "pop": pop}, share * total
        return data, expected, [cases], lambda s, over: poisson(s[0], over(expected), total)
    if name == "by_period":
        data = {"cases": cases, "pop": pop, "trend": "by_period"}
        expected = pop / pop.sum(axis=0) * cases.sum(axis=0)
        return data, expected, [cases], lambda s, o: poisson(s[0], o(expected), o(cases, True))
    if name == "permutation":
        data, expected = {"model": name, "cases": cases}, np.outer(cases.sum(1), cases.sum(0))
        return data, cases, [cases], lambda s, over: poisson(s[0], over(expected / total), total)
    if name == "bernoulli":
        data, n = {"model": name, "cases": cases, "controls": controls}, cases + controls
        return data, n, [cases], lambda s, over: bernoulli(s[0], over(n), total, n.sum())
    if name in ("multivariate", "adjustment"):
        data = {"cases": cases, "pop": pop, "more_data": [{"cases": other, "pop": pop}]}

        def combined(sums, over):
            totals = total, other.sum()
            sides = np.array(
                [poisson(c, over(share) * t, t, 0) for c, t in zip(sums, totals, strict=True)]
            )
            (high, low), counted = (
                sides.sum(axis=0),
                (np.array(sums) * (sides[:, 0] > 0)).sum(axis=0),
            )
            if name == "adjustment":
                high, low, counted = high - low, low - high, sum(sums)
            return high * (counted >= 2), low

        return data | {"combine": name}, share, [cases, other], combined
    if name in ("normal", "weighted"):
        weights = WEIGHTS if name == "weighted" else np.ones(120)
        data = {"model": "normal", "observations": places | {"value": VALUES, "weight": weights}}
        values = VALUES - np.average(VALUES, weights=weights)
        tables = [tabulate(x, periods) for x in (weights * values, weights)][
            : 1 + (name == "weighted")
        ]
        return data, counts, tables, lambda s, o: normal(s[0], [*s, o(counts)][1], values, weights)
    if name == "exponential":
        data = {"model": name, "observations": places | {"value": TIMES, "censored": CENSORED}}
        deaths = (1 - CENSORED).sum()
        expected = TIMES / TIMES.sum() * deaths
        tables = [tabulate(x, periods) for x in (1 - CENSORED - expected, expected)]
        return data, counts, tables, lambda s, _: poisson(np.rint(sum(s)), s[1], deaths)
    data = {"model": name, "observations": places | {"category": CATEGORIES}}
    tables, totals = [tabulate(k == CATEGORIES, periods) for k in range(4)], np.bincount(CATEGORIES)
    if name == "ordinal":
        return data, counts, tables, lambda s, _: ordinal(s, totals)
    return data, counts, tables, lambda s, _: (categorical(s, totals), 0 * s[0])


def plain_maxima(tables, statistic, zones, intervals, alternative):
    """Return the largest statistic of each data set of ``tables[sum, region, period, set]``."""
    (members, penalties), best = zones, 0
    for interval in intervals:

        def over(table, whole_map=False, interval=interval):
            regional = np.reshape(table[:, interval].sum(axis=1), (REGIONS, -1))
            return regional.sum(axis=0) if whole_map else members @ regional

        with np.errstate(all="ignore"):
            high, low = statistic([over(table) for table in tables], over)
        chosen = {"greater": high, "less": low, "two.sided": np.maximum(high, low)}[alternative]
        best = np.maximum(best, (chosen * penalties[:, None]).max(axis=0))
    return best
