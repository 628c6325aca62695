"""Tango's index, with its chi-square and Monte Carlo p-values."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from compat.core.arrays import Floats, Ints, NeighbourLinks
from compat.core.extended import r_row_sums, r_sum
from compat.core.jit import kernel
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from compat.core.progress import Progress
from compat.core.workers import Cluster
from compat.r.base.random.stream import Rng
from smerc_py import inputs
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.geometry.adjacency import sparse_matrix
from smerc_py.geometry.columns import Columns
from smerc_py.help import shared_help
from smerc_py.methods.tango.result import Tango, TangoStat
from smerc_py.results.whole_map import upper_pvalue

_LANES = 128
_ROWS_AT_ONCE = 512
_TIE_MARGIN = 1e-10


class _Index(NamedTuple):
    """What the index needs besides the counts; ``between`` is ``w`` less the identity."""

    between: Columns
    shares: Floats
    total: float


@shared_help
def tango_stat(cases: ArrayLike, pop: ArrayLike, w: NeighbourLinks) -> TangoStat:
    """Return Tango's index and its two parts.

    Parameters
    ----------
    w : array_like of shape (n, n) or sparse matrix
        The closeness of each pair of regions, as from ``tango.weights``.

    Returns
    -------
    TangoStat
        ``tstat``, the sum of ``gof`` (goodness of fit) and ``sa`` (spatial autocorrelation).
    """
    cases, _, index = _check(cases, pop, w)
    return TangoStat(_observed(index, cases))


@shared_help
def tango_test(
    cases: ArrayLike,
    pop: ArrayLike,
    w: NeighbourLinks,
    nsim: int = 0,
    *,
    cl: Cluster = None,
    rng: Rng = None,
) -> Tango:
    """Test whether excess cases lie close together (Tango 1995).

    Parameters
    ----------
    w : array_like of shape (n, n) or sparse matrix
        The closeness of each pair of regions, as from ``tango.weights``.
    nsim : int
        The replicates for a Monte Carlo p-value. With 0 there is only the chi-square approximation.

    Returns
    -------
    Tango
        The index ``tstat``, its parts ``gof`` and ``sa``, and ``pvalue_chisq``. With replicates,
        also ``pvalue_sim``.

    Notes
    -----
    With ``r`` each region's share of the cases and ``p`` its share of the population, the index is
    ``(r - p) @ w @ (r - p)``. Its goodness-of-fit part is ``sum((r - p)**2)``, and the rest
    measures spatial autocorrelation. Under the null hypothesis, the cases fall on the regions
    multinomially with chances ``p``. The chi-square approximation matches the mean, variance and
    skewness of the index. The test is of the whole map, and locates no cluster.

    References
    ----------
    Tango, T. (1995). A class of tests for detecting "general" and "focused" clustering of rare
    diseases. Statistics in Medicine, 14, 2323-2334.

    Rogerson, P. (1999). The detection of clusters using a spatial version of the chi-square
    goodness-of-fit test. Geographical Analysis, 31, 130-147.

    Examples
    --------
    >>> from smerc_py import tango_weights
    >>> w = tango_weights([[0, 0], [1, 0], [5, 0], [6, 0]])
    >>> tango_test([9, 8, 2, 1], [100, 100, 100, 100], w, nsim=99, rng=1).pvalue_sim
    0.01
    """
    cases, matrix, index = _check(cases, pop, w)
    simulation = MonteCarlo.check(nsim, cl, rng)
    observed = _observed(index, cases)
    # Simulate first: BLAS threads stay busy for a while after `_traces`, slowing the workers.
    simulated = _simulated(index, observed["tstat"], simulation) if simulation.nsim else {}
    approximate = _chi_square(observed["tstat"], _traces(matrix, index.shares), index.total)
    return Tango(observed | approximate | simulated)


def _check(cases: Any, pop: Any, w: Any) -> tuple[Floats, Any, _Index]:
    from scipy import sparse

    check_labels({"cases": cases, "pop": pop, "w": w})
    cases = inputs.counts("cases", cases)
    pop = inputs.counts("pop", pop, len(cases))
    matrix = sparse_matrix(w, len(cases))
    between = Columns.of(matrix - sparse.eye_array(len(cases), format="csr"))
    return cases, matrix, _Index(between, pop / r_sum(pop), r_sum(cases))


def _observed(index: _Index, cases: Floats) -> dict[str, float]:
    excess = cases / index.total - index.shares
    fit = r_sum(excess * excess)
    # R sums this one in doubles and the replicates in long double, which decides their ties.
    nearness = float(np.cumsum(column_terms(index.between, excess[None]))[-1])
    return {"tstat": fit + nearness, "gof": fit, "sa": nearness}


def _simulated(index: _Index, observed: float, simulation: MonteCarlo) -> dict[str, Any]:
    sampler = null_model(index.total, index.shares)
    fit, nearness = simulation.run(sampler, _parts, (index, observed)).T.copy()
    pvalue = upper_pvalue(observed, fit + nearness)
    return {"gof.sim": fit, "sa.sim": nearness, "tstat.sim": fit + nearness, "pvalue.sim": pvalue}


def _parts(shared: tuple[_Index, float], counts: Ints) -> Floats:
    """Return ``gof`` and ``sa`` for each replicate.

    R sums in long double, which is slow to emulate. It matters only where a replicate nearly ties
    with the data, so only those are summed that way.
    """
    index, observed = shared
    excess = np.divide(counts, index.total, order="C")
    excess -= index.shares
    terms = column_terms(index.between, excess)
    squares = np.square(excess, out=excess)
    fit, nearness = squares.sum(axis=1), terms.sum(axis=1)
    close = np.abs(fit + nearness - observed) <= _TIE_MARGIN * (fit + np.abs(terms).sum(axis=1))
    fit[close], nearness[close] = r_row_sums(squares[close]), r_row_sums(terms[close])
    return np.column_stack([fit, nearness])


@kernel
def column_terms(columns: Columns, x: Floats) -> Floats:
    """Return ``(x @ matrix) * x`` for rows of ``x``, each product summed in row order."""
    starts, rows, weights = columns
    replicates, regions = x.shape
    terms = np.empty((replicates, regions))
    for first in range(0, replicates, _LANES):
        lanes = np.ascontiguousarray(x[first : first + _LANES].T)
        sums = np.empty(lanes.shape[1])
        for column in range(regions):
            sums[:] = 0.0
            at, end = starts[column], starts[column + 1]
            # Four weights a pass save loads and stores; the order of addition stays the same.
            while at + 4 <= end:
                a, b = lanes[rows[at]], lanes[rows[at + 1]]
                c, d = lanes[rows[at + 2]], lanes[rows[at + 3]]
                p, q, r, s = weights[at], weights[at + 1], weights[at + 2], weights[at + 3]
                for k in range(len(sums)):
                    sums[k] = sums[k] + p * a[k] + q * b[k] + r * c[k] + s * d[k]
                at += 4
            for rest in range(at, end):
                a, p = lanes[rows[rest]], weights[rest]
                for k in range(len(sums)):
                    sums[k] += p * a[k]
            for k in range(len(sums)):
                terms[first + k, column] = sums[k] * lanes[column, k]
    return terms


def _traces(matrix: Any, shares: Floats) -> Floats:
    """Return the traces of the first three powers of ``w @ (diag(p) - outer(p, p))``."""
    from scipy import sparse

    size = len(shares)
    pull = matrix @ shares
    if size <= _ROWS_AT_ONCE or matrix.nnz > size * size / 10:
        advice = "Pass a sparse w, with the weights of far regions set to 0."
        require_memory(8 * size**2, f"The moments of the index on {size:,} regions", advice)
        product = matrix.toarray()
        product -= pull[:, None]
        product *= shares
        return np.array([product.trace(), *_higher_traces(product)])
    # The product is sparse but for one outer product, whose part has a closed form.
    scaled = sparse.csr_array(matrix @ sparse.diags_array(shares))
    second, third = _higher_traces(scaled)
    a, b, c = shares @ pull, shares @ (scaled @ pull), shares @ (scaled @ (scaled @ pull))
    return np.array([scaled.trace() - a, second - 2 * b + a * a, third - 3 * c + 3 * a * b - a**3])


def _higher_traces(matrix: Any) -> tuple[float, float]:
    transposed = matrix.T if isinstance(matrix, np.ndarray) else matrix.T.tocsr()
    second = third = 0.0
    with Progress(matrix.shape[0], "Moments") as progress:
        for first in range(0, matrix.shape[0], _ROWS_AT_ONCE):
            rows = slice(first, min(first + _ROWS_AT_ONCE, matrix.shape[0]))
            second += (matrix[rows] * transposed[rows]).sum()
            third += ((matrix[rows] @ matrix) * transposed[rows]).sum()
            progress.advance(rows.stop - first)
    return second, third


def _chi_square(statistic: float, traces: Floats, total: float) -> dict[str, float]:
    """Match the index's mean, variance and skewness to a chi-square; NaN if it cannot vary."""
    from scipy import special

    first, second, third = traces
    with np.errstate(all="ignore"):
        freedom = 8 / (2 * math.sqrt(2) * third / second**1.5) ** 2
        standardised = (statistic - first / total) / np.sqrt(second * 2 / total**2)
        matched = freedom + standardised * np.sqrt(2 * freedom)
    pvalue = 1 - special.chdtr(freedom, np.maximum(matched, 0))
    return {"tstat.chisq": float(matched), "pvalue.chisq": float(pvalue), "dfc": float(freedom)}
