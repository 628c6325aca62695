"""Spatial weights: a number for each link of a neighbour list."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar, Literal, get_args

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.extended import NATIVE, r_sum
from compat.core.jit import unless_in_numpy
from compat.core.labels import check_labels
from compat.core.memory import require_memory
from compat.core.messages import Either, Message, Positions, counted, listed, option, warn
from compat.core.rlist import RList
from compat.r.base.named import PlainList
from compat.r.spdep import describe
from compat.r.spdep.help import shared_help
from compat.r.spdep.nb import (
    Nb,
    as_nb,
    index_labels,
    is_libpysal,
    region_labels,
    report_subgraphs,
    sparse_links,
)
from compat.r.spdep.ragged import Ragged, flattened, link_keys
from compat.r.spdep.version import follows_1_4, warn_if_unchosen

Style = Literal["W", "B", "C", "S", "U", "minmax"]
STYLES: tuple[Style, ...] = get_args(Style)


class Listw(RList):
    """Weights, as made by `nb2listw` or `mat2listw`.

    ``weights[i]`` holds a number for each of ``neighbours[i]``.
    """

    r_class: ClassVar[tuple[str, ...]] = ("listw", "nb")
    style: Literal["M"] | Style
    neighbours: Nb
    weights: Ragged
    binary: bool
    """Whether the weights come from the links alone, without ``glist``."""
    zero_policy: bool = False
    """Whether the weights were made to allow islands. Functions take this as their default."""

    @classmethod
    def of(
        cls,
        style: str,
        neighbours: Nb,
        flat: Floats,
        binary: bool = False,
        zero_policy: bool = False,
    ) -> "Listw":
        """Build from a weight for each link, in the order of ``neighbours.flat``."""
        fields = {
            "style": style,
            "neighbours": neighbours,
            "weights": Ragged(neighbours.starts, flat),
        }
        return cls(fields, binary=binary, zero_policy=zero_policy)

    @classmethod
    def from_libpysal(cls, w: Any) -> "Listw":
        """Take the links, weights and ids of a libpysal ``W``, ``WSP`` or ``Graph`` as they are."""
        if not is_libpysal(w):
            raise ValueError(f"w must be a libpysal W, WSP or Graph, not {type(w).__name__}.")
        return cls.of("M", *sparse_links(w))

    @property
    def region_id(self) -> tuple[Any, ...]:
        """The label of each region."""
        return self.neighbours.region_id

    @cached_property
    def islands(self) -> Ints:
        """The regions that have no neighbours."""
        return np.flatnonzero(self.neighbours.sizes == 0)

    def row_totals(self) -> tuple[Floats, Floats]:
        """Return the sum of each region's weights, and the sum of their squares."""
        starts, weights = self.weights.starts, self.weights.flat
        return row_sums(starts, weights.copy()), row_sums(starts, weights * weights)

    def to_sparse(self) -> Any:
        """Return the weights as a SciPy CSR array."""
        return self.neighbours.to_sparse(self.weights.flat)

    def to_libpysal(self) -> Any:
        """Return a ``libpysal.graph.Graph``. Its ``to_W()`` gives the older class."""
        return self.neighbours.to_libpysal(self.weights.flat)

    def to_frame(self) -> Any:
        """Return a DataFrame with a row for each link: ``from``, ``to`` and ``weights``."""
        import pandas as pd

        nb = self.neighbours
        return pd.DataFrame({"from": nb.rows, "to": nb.flat, "weights": self.weights.flat})

    def summary(
        self,
        coords: Any = None,
        longlat: bool | None = False,
        zero_policy: bool | None = None,
        scale: float = 1,
        *,
        adjust_n: bool = True,
    ) -> str:
        """Return R's summary. Islands are shown whatever ``zero_policy`` says."""
        return self._text(self.neighbours.summary(coords, longlat, scale), adjust_n)

    def plot(self, coords: Any, *, ax: Any = None) -> Any:
        """Draw each link as a line between the regions' points, and return the Axes."""
        return self.neighbours.plot(coords, ax=ax)

    def __repr__(self) -> str:
        return str(self._text(repr(self.neighbours)))

    def _text(self, neighbours: str, adjust_n: bool = True) -> str:
        constants = spweights_constants(self, True, adjust_n)
        return describe.listw_text(neighbours, self.style, constants)


class WeightConstants(PlainList):
    """The result of `spweights_constants`."""

    n: float
    n1: float
    n2: float
    n3: float
    nn: float
    S0: float
    S1: float
    S2: float


def refuse_islands(name: str, nb: Nb, zero_policy: bool | None) -> None:
    """Refuse regions without neighbours, unless ``zero_policy`` allows them."""
    if not _allows_islands(zero_policy) and len(islands := np.flatnonzero(nb.sizes == 0)):
        raise ValueError(
            Message(
                f"{name} has {counted(len(islands), 'region')} with no neighbours (",
                Positions("position", islands, (nb.region_id[region] for region in islands)),
                "). Link them ",
                Either(
                    "with nb.with_neighbours, drop them with nb.subset",
                    "in a file of neighbours, leave them out",
                ),
                ", or pass ",
                option(zero_policy=True),
                ".",
            )
        )


def _allows_islands(zero_policy: bool | None) -> bool:
    return zero_policy is not None and checks.flag("zero_policy", zero_policy)


def checked_listw(
    listw: Any, regions: int | None = None, zero_policy: bool | None = True, name: str = "listw"
) -> Listw:
    """Return a `Listw` of the right size. ``zero_policy``, or else its own, may allow islands."""
    if not isinstance(listw, Listw):
        if not is_libpysal(listw):
            raise ValueError(
                f"{name} must be a weights list, not {type(listw).__name__}. "
                "Make one with nb2listw or mat2listw."
            )
        listw = Listw.from_libpysal(listw)
    if regions is not None and regions != len(listw.neighbours):
        raise ValueError(
            f"{name} has weights for {counted(len(listw.neighbours), 'region')}, but the data have "
            f"{regions:,}. Build the weights from the same regions, in the same order."
        )
    refuse_islands(
        name, listw.neighbours, listw.zero_policy if zero_policy is None else zero_policy
    )
    return listw


@shared_help
def nb2listw(
    neighbours: Any, glist: Any = None, style: Style = "W", zero_policy: bool | None = None
) -> Listw:
    """Give weights to the links of a neighbour list.

    Returns
    -------
    Listw
        ``style``, ``neighbours``, and in ``weights`` a number for each link.

    Examples
    --------
    >>> nb2listw([[1], [0, 2], [1]]).weights
    [[1.0], [0.5, 0.5], [1.0]]
    """
    nb = as_nb("neighbours", neighbours)
    style = checks.choice("style", style, STYLES)
    sizes = nb.sizes
    refuse_islands("neighbours", nb, zero_policy)
    allowed = _allows_islands(zero_policy)
    if not sizes.any():
        raise ValueError("neighbours has no links at all. Widen the rule that made it.")
    weights = np.ones(len(nb.flat)) if glist is None else _general_weights(glist, nb, allowed)
    if style in ("W", "S"):
        norms = row_sums(nb.starts, weights if style == "W" else weights * weights)
        norms = norms if style == "W" else np.sqrt(norms)
        weights = np.divide(1, norms, out=np.zeros(len(nb)), where=norms > 0)[nb.rows] * weights
    if style not in ("W", "B"):
        total = r_sum(weights)
        if not total > 0:
            raise ValueError(f'glist sums to {total:g}, but style "{style}" needs a positive sum.')
        if style == "minmax":
            total = min(row_sums(nb.starts, weights).max(), _column_sums(nb, weights).max())
        weights = _target_sum(style, sizes) / total * weights
    return Listw.of(style, nb, weights, glist is None, allowed)


def _target_sum(style: Style, sizes: Ints) -> int:
    if style == "S" and not sizes.all():
        if follows_1_4():
            return len(sizes)
        warn_if_unchosen('In spdep 1.4, the sum of weights of style "S" counts the islands too.')
    return int(np.count_nonzero(sizes)) if style in ("C", "S") else 1


def _general_weights(glist: Any, nb: Nb, zero_policy: bool) -> Floats:
    given = flattened("glist", glist)
    if len(given) != len(nb):
        raise ValueError(
            f"glist has {counted(len(given), 'item')} for {counted(len(nb), 'region')}. "
            "Give one vector for each region."
        )
    advice = "Give each region one weight for each of its neighbours."
    checks.refuse_rows("glist", given.sizes != nb.sizes, "wrongly sized item", advice)
    check_labels({"neighbours": nb, "glist": glist})
    weights = given.flat.astype(np.float64)
    sums = row_sums(nb.starts, weights)
    advice = "An inverse distance is infinite where two points coincide."
    checks.refuse_rows("glist", ~np.isfinite(sums), "missing or infinite item", advice)
    if (zero := np.flatnonzero(np.abs(sums) < 1.5e-8)).size and not (zero_policy and follows_1_4()):
        warn(Message("zero sum general weights (", Positions("region", zero), ")."))
    return weights


def _native_row_sums(starts: Ints, flat: Floats) -> Floats:
    sums = np.zeros(len(starts) - 1, np.longdouble)
    with np.errstate(all="ignore"):  # Unlike reduceat, this adds in R's order.
        np.add.at(sums, np.repeat(np.arange(len(sums)), np.diff(starts)), flat.astype(sums.dtype))
        return sums.astype(np.float64)


@unless_in_numpy(_native_row_sums if NATIVE else None)
def row_sums(starts: Ints, flat: Floats) -> Floats:
    """Return R's ``sum`` of each of some compressed rows."""
    sums = np.empty(len(starts) - 1)
    for row in range(len(sums)):
        sums[row] = r_sum(flat[starts[row] : starts[row + 1]])
    return sums


def _column_sums(nb: Nb, weights: Floats) -> Floats:
    transposed = Nb.from_links(len(nb), nb.flat, nb.rows, nb.region_id)
    return row_sums(transposed.starts, weights[np.argsort(nb.flat, kind="stable")])


def mat2listw(
    x: Any,
    row_names: Iterable[Any] | None = None,
    style: Literal["M"] | Style | None = "M",
    *,
    zero_policy: bool | None = None,
) -> Listw:
    """Turn a square matrix, dense or sparse, into weights.

    Parameters
    ----------
    x : array_like or SciPy sparse matrix
        A positive number is a link.
    row_names : sequence, optional
        The labels of the regions. By default the index of a DataFrame.
    style : str
        ``"M"`` keeps the numbers. The styles of `nb2listw` scale them.
    zero_policy : bool, optional
        Whether the functions that get these weights allow regions without neighbours.

    Returns
    -------
    Listw
        ``style``, ``neighbours``, and in ``weights`` a number for each link.
    """
    style = "M" if style is None else style
    checks.choice("style", style, ("M", *STYLES))
    allowed, ids = _allows_islands(zero_policy), index_labels(x)
    check_labels({"x": x})
    if not is_libpysal(x):
        x = x if hasattr(x, "tocsr") else checks.floats("x", x)
        if x.ndim != 2 or x.shape[0] != x.shape[1] or not x.shape[0]:
            raise ValueError(f"x must be a square matrix, but its shape is {x.shape}.")
    nb, weights = sparse_links(x, ids)
    if row_names is not None:
        nb.region_id = region_labels("row_names", row_names, len(nb))
    if (bad := ~(weights > 0) | np.isinf(weights)).any():
        raise ValueError(
            f"x has negative, missing or infinite values ({listed('row', np.unique(nb.rows[bad]))}"
            "). Use 0 where two regions are not linked."
        )
    if follows_1_4() and style == "M":
        warn('style is "M", so the weights are not scaled. Give a style of nb2listw.')
    if follows_1_4() and not (allowed or nb.sizes.all()):
        warn(Message("no-neighbour observations found. Pass ", option(zero_policy=True), "."))
    report_subgraphs(nb)
    if style != "M":
        weights = nb2listw(nb, Ragged(nb.starts, weights), style, True).weights.flat
    return Listw.of(style, nb, weights, zero_policy=allowed)


@shared_help
def listw2mat(listw: Listw) -> Floats:
    """Turn weights into a dense matrix. ``listw.to_sparse()`` gives a sparse one.

    Returns
    -------
    ndarray of shape (n, n)
        Row ``i`` holds the weights of the neighbours of region ``i``, and 0 elsewhere.
    """
    listw = checked_listw(listw)
    nb = listw.neighbours
    advice = "listw.to_sparse() gives the same matrix in sparse form."
    require_memory(8 * len(nb) ** 2, f"A dense matrix of {len(nb):,} regions", advice)
    matrix = np.zeros((len(nb), len(nb)))
    matrix[nb.rows, nb.flat] = listw.weights.flat
    return matrix


@shared_help
def nb2mat(
    neighbours: Any, glist: Any = None, style: Style = "W", zero_policy: bool | None = None
) -> Floats:
    """Give weights to the links of a neighbour list, as a dense matrix.

    Returns
    -------
    ndarray of shape (n, n)
        Row ``i`` holds the weights of the neighbours of region ``i``, and 0 elsewhere.
    """
    return listw2mat(nb2listw(neighbours, glist, style, zero_policy))


@shared_help
def Szero(listw: Listw) -> float:
    """Sum all weights.

    Returns
    -------
    float
        The ``S0`` of Moran's I and Geary's C.
    """
    return r_sum(checked_listw(listw).weights.flat.copy())


@shared_help
def spweights_constants(
    listw: Listw, zero_policy: bool | None = None, adjust_n: bool = True
) -> WeightConstants:
    """Return the sums of weights that the moments of Moran's I and Geary's C need.

    Returns
    -------
    WeightConstants
        ``n``; ``n1``, ``n2`` and ``n3``, which are 1, 2 and 3 less; its square ``nn``; and Cliff
        and Ord's ``S0``, ``S1`` and ``S2``.
    """
    listw = checked_listw(listw, zero_policy=zero_policy)
    nb, weights = listw.neighbours, listw.weights.flat.copy()
    n = float(len(nb) - checks.flag("adjust_n", adjust_n) * len(listw.islands))
    links, first, repeats = np.unique(nb.links, return_index=True, return_counts=True)
    wanted = link_keys(len(nb), nb.flat, nb.rows)
    found = np.minimum(np.searchsorted(links, wanted), len(links) - 1)
    back = np.where((links[found] == wanted) & (repeats[found] == 1), weights[first[found]], 0)
    margins = row_sums(nb.starts, weights) + np.bincount(nb.flat, weights, len(nb))
    terms = np.column_stack([weights * weights, weights * back])
    S1 = float(np.append(0.0, terms).cumsum()[-1])  # R adds these one by one, in plain doubles.
    sums = {"S0": r_sum(weights), "S1": S1, "S2": r_sum(margins**2)}
    return WeightConstants({"n": n, "n1": n - 1, "n2": n - 2, "n3": n - 3, "nn": n * n, **sums})
