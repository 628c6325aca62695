"""Cheap forms of the log likelihood ratio, which rule zones out before they are scored exactly.

A zone has ``share`` of the map's expected cases or people, and ``cases`` of all ``total``.
``people`` is the map's population for the binomial statistic, and 0 for the Poisson. Both forms
measure a deficit of cases as they do an excess.
"""

import numpy as np

from compat.core.jit import lean

NOISE = 1e-11
"""The most by which plain sums can be off, as a share of their total."""


@lean
def rough_statistic(cases: float, total: float, share: float, people: float) -> float:
    """Return the statistic, to within ``Scoring.slack``."""
    value = _term(cases, share * total) + _term(total - cases, (1 - share) * total)
    if people:
        well, well_inside = people - total, share * people - cases
        value += _term(well_inside, share * well) + _term(well - well_inside, (1 - share) * well)
    return value


@lean
def _term(observed: float, expected: float) -> float:
    return observed * np.log(observed / expected) if observed > 0 else 0.0


@lean
def ceiling(cases: float, total: float, share: float, people: float) -> float:
    """Bound the statistic from above, with no logarithm. It is Inf where R's may be NaN.

    A count that is off its expectation by d adds at most d^2 over the sum of that expectation
    and the lesser of the two.
    """
    expected, noise = share * total, NOISE * total
    excess = cases - expected
    more, fewer = (excess, 0.0) if excess > 0 else (0.0, -excess)
    inside, outside = 2 * expected - fewer, 2 * (total - expected) - more
    weight = (inside + outside) / (inside * outside)
    defined = (inside > 0) & (total - cases > noise) & (share < 1 - NOISE)
    if people:
        inside, outside = share * (people - total), (1 - share) * (people - total)
        defined &= (inside - excess > NOISE * people) & (outside + excess > NOISE * people)
        inside, outside = 2 * inside - more, 2 * outside - fewer
        weight += (inside + outside) / (inside * outside)
    gap = more + fewer + noise
    return gap * gap * weight if defined else np.inf
