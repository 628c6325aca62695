"""Stone's test of raised risk around a suspected source."""

from collections.abc import Hashable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.extended import add, r_col_sums, r_cumsum, r_sum
from compat.core.jit import kernel
from compat.core.messages import InputWarning, Message, counted, option, warn
from compat.core.sites import check_point, warn_if_far
from compat.core.workers import Cluster
from compat.r.base.named import NamedArray
from compat.r.base.random.stream import Rng
from compat.r.sp.distances import measure_from
from dcluster_py import inputs
from dcluster_py.inputs import Table
from dcluster_py.signatures import public, suggestion
from dcluster_py.significance.bootstrap import Method, TestModel
from dcluster_py.significance.pvalues import Alternative
from dcluster_py.significance.result import DCluster
from dcluster_py.statistics.definition import MapStatistic

Region: TypeAlias = Hashable | ArrayLike


def _source_row(data: Table, regions: int, region: Any) -> int:
    """Return the row that ``region`` names, by its position, its label or a mask."""
    if region is None:
        raise ValueError(
            "region is missing. Give the source's 0-based row, its label or a mask, or its "
            "coordinates as source=(x, y)."
        )
    if not isinstance(region, tuple) and np.size(region) > 1:
        inputs.region_labels(data, {"region": region})
        mask = checks.vector("region", region, regions)
        if mask.sum() != 1 or mask.max() != 1:
            raise ValueError(
                f"As a mask, region must be true for one region, not {np.count_nonzero(mask):,}."
            )
        return int(mask.argmax())
    if isinstance(region, list) or (np.ndim(region) and not isinstance(region, tuple)):
        region = np.ravel(region).item() if np.size(region) else region
    labels = inputs.region_labels(data)
    names = [] if labels is None else labels.tolist()
    # A number that could be a row is one, as in R. Another, such as most FIPS codes, is a label.
    if isinstance(region, Real) and (region not in names or 0 <= float(region) < regions):
        row = checks.whole("region (a 0-based row)", region, 0, regions - 1)
        if region in names and names[row] != region:
            warn(
                f"region={row} is taken as a 0-based row, whose label is {names[row]}. For the "
                f"region that is labelled {row}, give region=data.index == {row}.",
                InputWarning,
            )
        return row
    rows = [row for row, name in enumerate(names) if name == region]
    if len(rows) != 1:
        hint = suggestion(str(region), map(str, names)) if not rows else ""
        raise ValueError(
            f"region={region!r} is the label of {counted(len(rows), 'row')} in the index of data."
            f'{hint} Give a 0-based row, or a mask such as data["name"] == {region!r}.'
        )
    return rows[0]


def _source_point(
    source: ArrayLike | None, region: Region, sorted: bool
) -> tuple[float, float] | None:
    """Return the coordinates of a source that is not given as a region."""
    if source is None:
        return None
    if region is not None or sorted:
        other = option(sorted=True) if region is None else option("region")
        raise ValueError(Message("Give ", option("source"), " or ", other, ", not both."))
    return check_point("source", source)


def _order_from(source: tuple[float, float], x: Floats, y: Floats, longlat: bool) -> Ints:
    """Return the regions in order of distance from the source."""
    if longlat:
        return inputs.nearest_first(measure_from(np.array(source), np.column_stack([x, y]), True))
    return inputs.nearest_first(inputs.squared_distances(x, y, *source))


def _locate(data: Table, regions: int, arguments: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    if arguments.get("source") is not None:
        return check_point("source", arguments["source"]), arguments
    row = 0
    if not checks.flag("sorted", arguments.get("sorted", False)):
        row = _source_row(data, regions, arguments.get("region"))
        arguments = arguments | {"region": np.arange(regions) == row if regions > 1 else row}
    labels = inputs.region_labels(data)
    return None if labels is None else labels.tolist()[row], arguments


@kernel
def _running_totals(counts: Floats, order: Ints) -> Floats:
    """Return R's ``cumsum`` of each column, with the rows taken in ``order``."""
    totals = np.empty(counts.shape)
    high, low = np.zeros(counts.shape[1]), np.zeros(counts.shape[1])
    for place in range(len(order)):
        row, running = counts[order[place]], totals[place]
        for lane in range(len(row)):
            high[lane], low[lane] = add(high[lane], low[lane], row[lane])
            running[lane] = high[lane]
    return totals


class Stone(MapStatistic):
    """The largest ratio of observed to expected cases among the circles around a source."""

    def __init__(
        self,
        data: Table,
        region: Region = None,
        sorted: bool = False,
        lambda_: float | None = None,
        source: ArrayLike | None = None,
        longlat: bool = False,
    ) -> None:
        super().__init__(data)
        expected = inputs.expected_cases(data, self.observed)
        self.risk = None if lambda_ is None else checks.number("lambda_", lambda_, 0, above=True)
        longlat, point = checks.flag("longlat", longlat), _source_point(source, region, sorted)
        if checks.flag("sorted", sorted):
            self.order: Ints = np.arange(self.regions)
        else:
            row = _source_row(data, self.regions, region) if point is None else 0
            x, y = inputs.centroids(data, self.regions, longlat)
            if point:
                warn_if_far("source", point, np.column_stack([x, y]), longlat)
            self.order = _order_from(point or (x[row], y[row]), x, y, longlat)
        self.total_expected = r_sum(expected)
        self.expected_inside = r_cumsum(expected[self.order])[:, np.newaxis]

    def ratios(self, counts: Floats) -> Floats:
        """Return the ratio in each circle, as ``[circle, replicate]``."""
        risk = r_col_sums(counts) / self.total_expected if self.risk is None else self.risk
        ratios = _running_totals(counts, self.order)
        with np.errstate(invalid="ignore", divide="ignore"):
            ratios /= risk * self.expected_inside
        empty = ratios[: np.count_nonzero(self.expected_inside == 0)]
        empty[np.isnan(empty)] = 0
        return ratios

    def formula(self, counts: Floats) -> Floats:
        return self.ratios(counts).max(axis=0)


@public
def stone_stat(
    data: Table,
    region: Region = None,
    sorted: bool = False,
    lambda_: float | None = None,
    *,
    source: ArrayLike | None = None,
    longlat: bool = False,
) -> NamedArray:
    """Compute Stone's (1988) statistic of raised risk around a source.

    Returns
    -------
    NamedArray
        The statistic, then ``"region"``: the 0-based rank, in order of distance from the source,
        of the last region in the circle that attains it. If several circles do, each is given.

    Examples
    --------
    >>> table = {"Observed": [3, 9, 0], "Expected": [4, 4, 4], "x": [0, 1, 5], "y": [0, 0, 0]}
    >>> stone_stat(table, region=0).tolist()
    [1.5, 1.0]
    """
    statistic = Stone(data, region, sorted, lambda_, source, longlat)
    ratios = statistic.ratios(statistic.observed.reshape(-1, 1))[:, 0]
    ranks = np.flatnonzero(ratios == ratios.max())
    names = ["region"] if len(ranks) == 1 else [f"region{j + 1}" for j in range(len(ranks))]
    return NamedArray([ratios.max(), *ranks], ["", *names])


@Stone.resampled
@public
def stone_boot(
    data: Table,
    i: ArrayLike,
    region: Region = None,
    sorted: bool = False,
    lambda_: float | None = None,
    *,
    source: ArrayLike | None = None,
    longlat: bool = False,
) -> float:
    """Return Stone's statistic of resampled counts, as ``statistic`` of ``boot``.

    Returns
    -------
    float
    """
    return Stone(data, region, sorted, lambda_, source, longlat).value(i)


@Stone.parametric
@public
def stone_pboot(
    data: Table,
    region: Region = None,
    sorted: bool = False,
    lambda_: float | None = None,
    *,
    source: ArrayLike | None = None,
    longlat: bool = False,
) -> float:
    """Return Stone's statistic, as ``statistic`` of a parametric ``boot``.

    Returns
    -------
    float
    """
    return Stone(data, region, sorted, lambda_, source, longlat).value()


METHOD = Method("stone", stone_boot, stone_pboot, locate=_locate)


@public
def stone_test(
    formula: str,
    data: Table,
    model: TestModel,
    R: int,
    *,
    region: Region = None,
    sorted: bool = False,
    lambda_: float | None = None,
    source: ArrayLike | None = None,
    longlat: bool = False,
    alternative: Alternative | None = None,
    rng: Rng = None,
    cl: Cluster = None,
    **boot_arguments: Any,
) -> DCluster:
    """Test for raised risk around a suspected source, by Stone's statistic.

    Returns
    -------
    DCluster
        The statistic ``t0``, its replicates ``t``, and the ``pvalue``. If the regions have labels,
        ``source`` holds the source's, and it is printed. So is a source given by its coordinates.

    Notes
    -----
    Regions are added in order of distance from the source. The statistic is the largest ratio,
    among these circles, of the observed cases to ``lambda_`` times the expected cases. The p-value
    holds only for a source that was chosen before seeing the data.

    The null hypothesis is that the counts arise by ``model``. The p-value is one more than the
    number of replicates that are more extreme than the data, over ``R + 1``.

    References
    ----------
    Stone, R. A. (1988). Investigations of excess environmental risks around putative sources:
    statistical problems and a proposed test. Statistics in Medicine, 7, 649-660.

    Examples
    --------
    >>> table = {"O": [14, 3, 1], "E": [6, 6, 6], "x": [0, 1, 5], "y": [0, 0, 0]}
    >>> result = stone_test("O ~ offset(log(E))", table, "multinom", 99, region=0, rng=1)
    >>> round(result.t0, 2), result.pvalue
    (2.33, 0.01)
    """
    return METHOD.test(**locals())
