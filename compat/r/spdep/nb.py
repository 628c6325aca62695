"""spdep's neighbour list, stored as compressed rows."""

from collections.abc import Iterable
from typing import Any, NamedTuple, NoReturn

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.core.messages import Either, Message, counted, listed, warn
from compat.r.spdep import describe
from compat.r.spdep.help import shared_help
from compat.r.spdep.ragged import Ragged, flattened, link_keys
from compat.r.spdep.version import follows_1_4

LINK_BYTES = 64
"""About how much memory each link takes while a list is built."""
_MOST_COUNTED = 100_000


class GeoDaFile(NamedTuple):
    """What a GAL or GWT file says beside the links: its layer, its id column and its numbers."""

    shpfile: str | None
    ind: str | None
    dist: Ragged | None = None


class RowNumbers(tuple[str, ...]):
    """R's labels "1" to "n", for the rows of a table whose index was 0 to n - 1."""

    stands_for_range_index = True


class Nb(Ragged):
    """A neighbour list: for each region, the 0-based positions of its neighbours.

    Parameters
    ----------
    neighbours : sequence of array_like, or a libpysal ``W``, ``WSP`` or ``Graph``
        An island has an empty item, where R has a single 0.
    region_id : sequence, optional
        A label for each region. By default they are R's: ``"1"``, ``"2"`` and so on.

    Examples
    --------
    >>> nb = Nb([[1], [0, 2], [1], []])
    >>> nb[1], card(nb)
    (array([0, 2]), array([1, 2, 1, 0]))
    """

    r_class = ("nb",)
    region_id: tuple[Any, ...]
    self_included = False
    declared_sym: bool | None = None
    """What `knn2nb` was told. R prints this without looking at the links."""
    GeoDa: GeoDaFile | None = None

    def __init__(self, neighbours: Any, region_id: Iterable[Any] | None = None) -> None:
        nb = as_nb("neighbours", neighbours)
        super().__init__(nb.starts, nb.flat)
        self.region_id = (
            nb.region_id if region_id is None else region_labels("region_id", region_id, len(nb))
        )

    @classmethod
    def from_rows(cls, starts: Ints, flat: Ints, region_id: Iterable[Any] | None = None) -> "Nb":
        """Build from compressed rows that are known to be valid."""
        nb = cls.__new__(cls)
        Ragged.__init__(nb, np.array(starts, np.int64), np.array(flat, np.int64))
        ids = default_labels(len(nb)) if region_id is None else region_id
        nb.region_id = ids if isinstance(ids, tuple) else tuple(ids)
        return nb

    @classmethod
    def from_links(
        cls, regions: int, rows: Ints, columns: Ints, region_id: Iterable[Any] | None = None
    ) -> "Nb":
        """Build from valid links in any order. Each region's neighbours come out sorted."""
        rows, columns = np.divmod(np.sort(link_keys(regions, rows, columns)), regions)
        return cls.from_rows(np.searchsorted(rows, np.arange(regions + 1)), columns, region_id)

    @property
    def links(self) -> Ints:
        """One number for each link: its region times the number of regions, plus its neighbour."""
        return link_keys(len(self), self.rows, self.flat)

    @property
    def sym(self) -> bool:
        """Whether every link has a link back."""
        back = link_keys(len(self), self.flat, self.rows)
        return np.array_equal(np.sort(self.links), np.sort(back))

    def components(self) -> Ints:
        """Return each region's connected part, numbered from 1 as by `n_comp_nb`."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self.to_sparse(), directed=False)[1].astype(np.int64) + 1

    def with_neighbours(self, region: int, neighbours: Any) -> "Nb":
        """Return a copy in which ``region`` has these neighbours: R's ``nb[[i]] <- ...``.

        Both are positions. `make_sym_nb` then adds the links back.

        >>> Nb([[1], [0], []]).with_neighbours(2, [1])[:]
        [array([1]), array([0]), array([1])]
        """
        rows = list(self)
        rows[checks.whole("region", region, 0, len(self) - 1)] = neighbours
        result = Nb(rows)
        result.region_id, result.self_included = self.region_id, self.self_included
        return result

    def __setitem__(self, region: Any, neighbours: Any) -> NoReturn:
        raise TypeError(
            f"A neighbour list is read-only. Write nb = nb.with_neighbours({region}, "
            f"{np.ravel(neighbours).tolist()}), and then nb = make_sym_nb(nb) for the links back."
        )

    def subset(self, kept: Bools) -> "Nb":
        """Return the list among the regions for which ``kept`` is true."""
        kept = checks.vector("kept", kept, len(self)) > 0
        rows, place = self.rows, np.cumsum(kept) - 1
        inside = kept[rows] & kept[self.flat]
        labels = [self.region_id[region] for region in np.flatnonzero(kept)]
        result = Nb.from_links(len(labels), place[rows[inside]], place[self.flat[inside]], labels)
        result.self_included = self.self_included
        if _subgraphs(result) > _subgraphs(self) > 0:
            warn("subsetting caused increase in subgraph count.")
        return result

    def to_sparse(self, weights: Floats | None = None) -> Any:
        """Return a SciPy CSR array, with ones for the links unless their weights are given."""
        from scipy.sparse import csr_array

        values = np.ones(len(self.flat)) if weights is None else weights
        return csr_array((values, self.flat, self.starts), shape=(len(self),) * 2, copy=True)

    def to_libpysal(self, weights: Floats | None = None) -> Any:
        """Return a ``libpysal.graph.Graph`` whose ids are ``region_id``."""
        try:
            from libpysal.graph import Graph
        except ImportError:
            raise ImportError('This needs libpysal: pip install "dcluster-smerc[geo]".') from None
        return Graph.from_sparse(self.to_sparse(weights), ids=list(self.region_id))

    def summary(self, coords: Any = None, longlat: bool | None = None, scale: float = 1) -> str:
        """Return R's summary: the numbers of links and, given ``coords``, their lengths."""
        from compat.r.spdep.points import link_lengths

        lines = [repr(self), describe.link_counts(self.sizes, self.region_id)]
        if coords is not None and len(self.flat):
            lines.append(describe.link_lengths(link_lengths(self, coords, longlat), scale))
        return describe.Text("\n".join(lines))

    def plot(self, coords: Any, *, ax: Any = None) -> Any:
        """Draw each link as a line between the regions' points, and return the Axes."""
        from compat.r.spdep import plotting

        return plotting.plot_links(self, coords, ax)

    def __repr__(self) -> str:
        symmetric = self.sym if self.declared_sym is None else self.declared_sym
        return describe.nb_text(self.sizes, self.region_id, symmetric, _subgraphs(self))


def _subgraphs(nb: Nb) -> int:
    """Count the connected parts where spdep does so unasked: from 1.3 on, in a small list."""
    counts = follows_1_4() and 0 < len(nb) + len(nb.flat) < _MOST_COUNTED
    return int(nb.components().max()) if counts else 0


def report_subgraphs(nb: Nb) -> Nb:
    """Return a new list, after spdep 1.4's warning if the map is in several parts."""
    if (parts := _subgraphs(nb)) > 1:
        advice = Either(" n_comp_nb shows them.", "")
        warn(Message(f"neighbour object has {parts} sub-graphs.", advice))
    return nb


def default_labels(regions: int) -> tuple[str, ...]:
    """Return R's labels for regions that have none."""
    return tuple(map(str, range(1, regions + 1)))


def region_labels(name: str, labels: Iterable[Any], regions: int) -> tuple[Any, ...]:
    """Check that there is one distinct label for each region."""
    if isinstance(labels, str) or not np.iterable(labels):
        raise ValueError(f"{name} must be a list with one label for each region, not {labels!r}.")
    result = tuple(label.item() if isinstance(label, np.generic) else label for label in labels)
    if len(result) != regions:
        raise ValueError(
            f"{name} has {counted(len(result), 'label')} for {counted(regions, 'region')}. "
            "Give one for each region."
        )
    last = {label: row for row, label in enumerate(result)}
    if len(last) < regions:
        repeated = {label: None for row, label in enumerate(result) if last[label] != row}
        raise ValueError(f"{name} repeats {listed('label', repeated)}. Make them distinct.")
    return result


def index_labels(table: Any) -> tuple[Any, ...] | None:
    """Return the index of a pandas object as R's row names, if it has one without repeats."""
    index = getattr(table, "index", None)
    if not getattr(index, "is_unique", False):
        return None
    labels = tuple(table.index.tolist())
    counts = labels == tuple(range(len(labels)))
    return RowNumbers(default_labels(len(labels))) if counts else labels


def is_libpysal(value: Any) -> bool:
    """Return whether this is a ``W``, a ``WSP`` or a ``Graph``, without importing libpysal."""
    return any(kind.__module__.startswith("libpysal.") for kind in type(value).__mro__)


def sparse_links(matrix: Any, region_id: Iterable[Any] | None = None) -> tuple[Nb, Floats]:
    """Return the links and the weights of a SciPy sparse matrix or of a libpysal object."""
    from scipy.sparse import csr_array

    if is_libpysal(matrix):
        if region_id is None:
            region_id = (
                matrix.id_order if hasattr(matrix, "id_order") else matrix.unique_ids.tolist()
            )
        matrix = matrix.sparse
    rows = csr_array(matrix, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    return Nb.from_rows(rows.indptr, rows.indices, region_id), rows.data


def as_nb(name: str, value: Any) -> Nb:
    """Return any form of neighbour list as an `Nb`."""
    if isinstance(value, Nb):
        return value
    if isinstance(getattr(value, "neighbours", None), Nb):
        return value.neighbours
    if is_libpysal(value):
        return sparse_links(value)[0]
    shape: tuple[int, ...] = getattr(value, "shape", ())
    if len(shape) == 2 and shape[0] == shape[1]:
        raise ValueError(f"{name} is a matrix, not a neighbour list. Convert it with mat2listw.")
    links = flattened(name, value)
    if not len(links):
        raise ValueError(f"{name} has no regions.")
    bad = ~((links.flat >= 0) & (links.flat < len(links)) & (links.flat == np.floor(links.flat)))
    if bad.any():
        raise ValueError(
            f"{name} has the neighbour {links.flat[bad][0]:g} "
            f"({listed('region', np.unique(links.rows[bad]))}). Positions are whole numbers from 0 "
            f"to {len(links) - 1}: subtract 1 from R's, and leave an island's list empty."
        )
    return Nb.from_rows(links.starts, links.flat)


@shared_help
def card(nb: Any) -> Ints:
    """Count the neighbours of each region.

    Returns
    -------
    ndarray of int
        The counts; 0 for an island.
    """
    return as_nb("nb", nb).sizes


@shared_help
def include_self(nb: Any) -> Nb:
    """Make each region a neighbour of itself.

    Returns
    -------
    Nb
        A new list, with each region's neighbours sorted.

    Examples
    --------
    >>> include_self([[1], [0], []])[:]
    [array([0, 1]), array([0, 1]), array([2])]
    """
    nb = as_nb("nb", nb)
    if nb.self_included:
        raise ValueError("nb already includes each region itself. Use it as it is.")
    own = np.arange(len(nb))
    result = Nb.from_links(len(nb), np.append(nb.rows, own), np.append(nb.flat, own), nb.region_id)
    result.self_included = True
    return result
