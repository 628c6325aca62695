"""From a file with one observation a row, such as a birth weight, to its regions and values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.files import FileError, PathLike
from compat.core.messages import option
from compat.io.options import ReadOptions, TimeOptions
from compat.io.pipeline import read_study
from compat.io.regions import Regions, regions_of
from compat.io.spacetime import regions_over_time_of


@dataclass(frozen=True, eq=False)
class Observations:
    """One entry for each row that is kept, in the file's order.

    Attributes
    ----------
    regions : Regions
        A `RegionsOverTime` if the rows have times. Its cases count the rows.
    rows : ndarray of int
        Each row's number, as an editor shows it.
    region, period : ndarray of int
        Each row's position among the regions and the periods. ``period`` is None without times.
    numbers, labels : dict
        The rows' values, under their roles.
    """

    regions: Regions
    rows: Ints
    region: Ints
    period: Ints | None
    numbers: dict[str, Floats]
    labels: dict[str, list[str]]


def read_observations(
    path: PathLike,
    numbers: Mapping[str, str],
    labels: Mapping[str, str] | None = None,
    **keywords: Any,
) -> Observations:
    """Read a line list whose rows carry values, such as birth weights or stages.

    A row that lacks a value is an error, unless ``drop_incomplete`` leaves that row out.

    Parameters
    ----------
    path : str or path
        A table with one row for each observation.
    numbers : mapping of str to str
        The column of numbers for each role, as in ``{"value": "weight"}``.
    labels : mapping of str to str, optional
        The column of text for each role, as in ``{"category": "stage"}``.
    **keywords
        Those of `read_regions` or, with ``time``, of `read_regions_over_time`.

    Returns
    -------
    Observations

    Raises
    ------
    FileError
        A value is missing or is no number. The message names the row and column.
    """
    labels = labels or {}
    keywords |= {"count_rows": True, "numbers": numbers, "labels": labels}
    is_timed = keywords.get("time") is not None
    if not is_timed:
        keywords.pop("time", None)
        if timed := sorted(keywords.keys() & TimeOptions.__annotations__.keys()):
            raise FileError(option(timed[0]), " needs the column of dates as ", option("time"), ".")
    study = read_study(path, _OverTime(**keywords) if is_timed else _InSpace(**keywords))
    cases, period = study.tallies["cases"], None
    if study.by_period is not None:
        kept = study.by_period.counted_rows
        cases, period = study.by_period.dated.subset(kept), study.by_period.periods[kept]
    table = study.files[0].table
    table = table.subset(np.searchsorted(table.rows, cases.rows))
    return Observations(
        regions_over_time_of(study) if is_timed else regions_of(study),
        cases.rows,
        cases.region,
        period,
        {role: table.numbers(table.find(name)).copy() for role, name in numbers.items()},
        {role: table.text(table.find(name)) for role, name in labels.items()},
    )


@dataclass(frozen=True, kw_only=True)
class _InSpace(ReadOptions):
    numbers: Mapping[str, str]
    labels: Mapping[str, str]

    @property
    def needs_population(self) -> bool:
        return False

    @property
    def observed_columns(self) -> dict[str, bool]:
        return dict.fromkeys(self.labels.values(), False) | dict.fromkeys(
            self.numbers.values(), True
        )


@dataclass(frozen=True, kw_only=True)
class _OverTime(_InSpace, TimeOptions):
    pass
