"""The constant-risk Moran's I, and its Monte Carlo test."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Array, Floats, NeighbourLinks
from compat.core.extended import add, r_sum
from compat.core.jit import kernel
from compat.core.labels import check_labels
from compat.core.messages import (
    Message,
    Positions,
    counted,
    warn_of_input,
)
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.geometry.adjacency import sparse_matrix
from smerc_py.geometry.columns import Columns
from smerc_py.help import shared_help
from smerc_py.methods.morancr.result import SimilarityTest
from smerc_py.results.whole_map import upper_pvalue


class _Moran(NamedTuple):
    weights: Columns
    total_weight: float
    expected: Floats


@shared_help
def morancr_test(
    cases: ArrayLike,
    pop: ArrayLike,
    w: NeighbourLinks,
    ex: ArrayLike | None = None,
    nsim: int = 499,
    alternative: Literal["greater", "less", "two.sided"] = "greater",
    *,
    cl: Cluster = None,
    rng: Rng = None,
) -> SimilarityTest:
    """Test whether neighbours depart from their expected counts in the same direction.

    Parameters
    ----------
    ex : array_like, optional
        The expected cases in each region; by default in proportion to ``pop``. A region that has
        and expects no case is left out.
    alternative : {"greater", "less", "two.sided"}
        The sign of the autocorrelation: ``"greater"`` is positive.

    Returns
    -------
    SimilarityTest
        ``test_statistic``, its replicates ``tsim``, and ``pvalue``.

    Notes
    -----
    With residuals ``z = (cases - ex) / sqrt(ex)``, the statistic is ``z @ w @ z / w.sum()``. It is
    Moran's I with the mean and variance that a constant risk implies, so unequal populations do not
    pass for clustering. Under the null hypothesis, the cases fall on the regions multinomially, in
    proportion to ``ex``. The test is of the whole map, and locates no cluster.

    References
    ----------
    Walter, S. D. (1992). The analysis of regional patterns in health data: I. Distributional
    considerations. American Journal of Epidemiology, 136, 730-741.

    Examples
    --------
    >>> chain = [[1], [0, 2], [1, 3], [2]]
    >>> round(morancr_test([9, 8, 2, 1], [100] * 4, chain, nsim=99, rng=1).test_statistic, 2)
    1.0
    """
    check_labels({"cases": cases, "pop": pop, "w": w, "ex": ex})
    cases = inputs.counts("cases", cases)
    pop = inputs.counts("pop", pop, len(cases))
    side = checks.choice("alternative", alternative, ("greater", "less", "two.sided"), prefix=True)
    simulation = MonteCarlo.check(nsim, cl, rng)
    if ex is None:
        _refuse_unexpected("pop", cases, pop)
        ex = r_sum(cases) / r_sum(pop) * pop
    moran = _check(cases, w, ex, binary=True)
    observed = _statistics(moran, cases[None])
    simulated = _simulate(moran, cases, simulation)
    extremity = {"greater": np.positive, "less": np.negative, "two.sided": np.abs}[side]
    fields = {
        "test_statistic": float(observed[0]),
        "tsim": simulated if simulation.nsim else None,
        "pvalue": upper_pvalue(extremity(observed)[0], extremity(simulated)),
        "alternative": side,
        "nsim": simulation.nsim,
        "simdist": "multinomial",
    }
    return SimilarityTest(fields)


@shared_help
def morancr_stat(cases: ArrayLike, w: NeighbourLinks, ex: ArrayLike) -> float:
    """Return the mean product of neighbours' residuals ``(cases - ex) / sqrt(ex)``.

    Parameters
    ----------
    ex : array_like
        The expected cases in each region. A region that has and expects no case is left out.

    Returns
    -------
    float
        The constant-risk Moran's I.
    """
    check_labels({"cases": cases, "w": w, "ex": ex})
    cases = checks.vector("cases", cases)
    return float(_statistics(_check(cases, w, ex, binary=True), cases[None])[0])


@shared_help
def morancr_sim(
    nsim: int = 1,
    cases: ArrayLike | None = None,
    w: NeighbourLinks | None = None,
    ex: ArrayLike | None = None,
    *,
    cl: Cluster = None,
    rng: Rng = None,
) -> Floats | None:
    """Simulate the constant-risk Moran's I, with cases that fall in proportion to ``ex``.

    Parameters
    ----------
    cases : array_like
        The cases in each region; only their total counts. Required, like ``w`` and ``ex``.
    w : array_like of shape (n, n), sparse matrix, Nb, Listw or libpysal weights
        Any weight for each pair of regions.
    ex : array_like
        The expected cases in each region. A region that has and expects no case is left out.

    Returns
    -------
    ndarray or None
        The statistic of each replicate; None if ``nsim`` is 0.
    """
    check_labels({"cases": cases, "w": w, "ex": ex})
    cases = checks.vector("cases", cases)
    simulation = MonteCarlo.check(nsim, cl, rng)
    simulated = _simulate(_check(cases, w, ex, binary=False), cases, simulation)
    return simulated if simulation.nsim else None


def _refuse_unexpected(name: str, cases: Floats, basis: Floats) -> None:
    advice = "Those regions have cases, so their residuals are infinite. Correct or merge them."
    checks.refuse_rows(name, (basis == 0) & (cases > 0), "zero value", advice)


def _check(cases: Floats, w: Any, ex: Any, *, binary: bool) -> _Moran:
    expected = inputs.counts("ex", ex, len(cases))
    _refuse_unexpected("ex", cases, expected)
    matrix = sparse_matrix(w, len(cases))
    rows = np.repeat(np.arange(len(cases)), np.diff(matrix.indptr))
    if binary and len(odd := np.unique(rows[matrix.data != 1])):
        raise ValueError(
            Message(
                "w has values other than 0 and 1 (",
                Positions("row", odd),
                "). Mark each pair of adjacent regions with 1.",
            )
        )
    if len(empty := np.flatnonzero(expected == 0)):
        warn_of_input(
            f"The statistic leaves out {counted(len(empty), 'region')} (",
            Positions("row", empty),
            ") in which no case is expected. R gives NaN here.",
        )
        matrix.data[(expected[rows] == 0) | (expected[matrix.indices] == 0)] = 0
    weights = Columns.of(matrix)
    if not (total_weight := r_sum(weights.weights)):
        raise ValueError("w sums to 0, so no regions are compared. Join at least one pair.")
    return _Moran(weights, total_weight, expected)


def _statistics(moran: _Moran, counts: Array) -> Floats:
    roots = np.sqrt(np.where(moran.expected > 0, moran.expected, 1))
    return pair_sums(moran.weights, (counts - moran.expected) / roots) / moran.total_weight


def _simulate(moran: _Moran, cases: Floats, simulation: MonteCarlo) -> Floats:
    return simulation.run(null_model(r_sum(cases), moran.expected), _statistics, moran)


@kernel
def pair_sums(columns: Columns, x: Floats) -> Floats:
    """Return R's ``sum(matrix * outer(row, row))`` for each row of ``x``."""
    starts, rows, weights = columns
    result = np.empty(len(x))
    for replicate in range(len(x)):
        high, low = 0.0, 0.0
        for column in range(x.shape[1]):
            for at in range(starts[column], starts[column + 1]):
                product = x[replicate, rows[at]] * x[replicate, column]
                high, low = add(high, low, weights[at] * product)
        result[replicate] = high
    return result
