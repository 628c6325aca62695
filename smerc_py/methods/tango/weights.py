"""Weights that fall with distance."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Coords, Floats
from compat.core.extended import r_sum
from compat.core.jit import kernel
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from compat.core.messages import Either, Message, option
from smerc_py import inputs
from smerc_py.geometry.matrices import gedist
from smerc_py.help import shared_help


@shared_help
def tango_weights(
    coords: Coords,
    kappa: float = 1,
    longlat: bool = False,
    type: Literal["basic", "rogerson", "tango"] = "basic",
    pop: ArrayLike | None = None,
) -> Floats:
    """Return a weight for each pair of regions, for `tango_test`. ``dweights`` is the same.

    Parameters
    ----------
    kappa : float
        The scale of clustering, in the units of the distances ``d``.
    type : {"basic", "rogerson", "tango"}
        ``exp(-d / kappa)``; that, over the root of the product of the two shares of ``pop``; or
        ``exp(-4 * (d / kappa)**2)``.
    pop : array_like, optional
        People in each region, for "rogerson".

    Returns
    -------
    ndarray of shape (n, n)
        The weights.

    Examples
    --------
    >>> tango_weights([[0, 0], [3, 4]], kappa=5).round(3).tolist()
    [[1.0, 0.368], [0.368, 1.0]]
    """
    kind = checks.choice("type", type, ("basic", "rogerson", "tango"), prefix=True)
    kappa = checks.number("kappa", kappa, 0, above=True)
    longlat = checks.flag("longlat", longlat)
    check_labels({"coords": coords, "pop": pop})
    points = inputs.points(coords, longlat)[:, :2]
    require_memory(
        8 * len(points) ** 2,
        f"A weight for each pair of {len(points):,} regions",
        Message(
            Either("Give", "From Python, give"),
            " tango.test a SciPy sparse matrix with the weights of near regions alone.",
        ),
    )
    people = None if pop is None and kind != "rogerson" else checks.vector("pop", pop, len(points))
    shares = np.ones(len(points))
    if kind == "rogerson" and people is not None:
        advice = Message(
            option(type="rogerson"), " divides by it. Drop those regions, or choose another type."
        )
        checks.refuse_rows("pop", people == 0, "zero value", advice)
        shares = people / r_sum(people)
    weights = gedist(points, longlat=longlat)
    _decay(weights, kappa, kind == "tango", shares)
    return weights


dweights = tango_weights


@kernel
def _decay(distances: Floats, kappa: float, gaussian: bool, shares: Floats) -> None:
    """Turn distances into weights in place, with the C library's ``exp``, as R does."""
    for row in range(len(shares)):
        for column in range(len(shares)):
            scaled = distances[row, column] / kappa
            weight = math.exp(-4 * (scaled * scaled) if gaussian else -scaled)
            distances[row, column] = weight / math.sqrt(shares[row] * shares[column])
