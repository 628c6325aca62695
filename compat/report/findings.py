"""A result in the terms that every output needs: a table, regions for its rows, a map."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.plotting import maps
from compat.report.study import StudyData


class Shade(NamedTuple):
    """A value to colour the regions by, with the keywords of ``maps.value_map``."""

    values: Floats
    label: str
    centre: float | None = None
    limits: tuple[float, float] | None = None


class Classes(NamedTuple):
    """A class for each region, or -1, and the colour of each class."""

    codes: Ints
    colours: Mapping[str, str]


class Timeline(NamedTuple):
    """A cluster's counts in every period, and the positions of its own first and last."""

    observed: Floats
    expected: Floats
    start: int
    end: int


@dataclass(frozen=True)
class Findings:
    """What a method found.

    ``rows`` is the main table. If its rows are clusters, ``members`` holds the regions of each;
    if they are regions, ``positions`` says which. The map shows ``shade`` or ``classes`` or,
    without either, the clusters.
    """

    verdict: str
    rows: Sequence[Mapping[str, Any]]
    members: Sequence[Ints] | None = None
    shade: Shade | None = None
    by_region: Mapping[str, Array] = field(default_factory=dict)
    empty_columns: Sequence[str] = ()
    """The headings to show if there are no rows."""
    positions: Ints | None = None
    classes: Classes | None = None
    rows_shown: int | None = None
    """How many of the rows a reader needs. Files get them all."""
    periods: Sequence[str] = ()
    timelines: Sequence[Timeline] = ()

    @property
    def maps_clusters(self) -> bool:
        """Whether the map has a colour for each cluster."""
        return self.shade is None and self.classes is None

    def colours(self) -> list[str]:
        """Return the colour of each row."""
        if self.classes is not None:
            palette = [*self.classes.colours.values(), maps.LAND]
            return [palette[code] for code in self.classes.codes[self.positions]]
        if any(map(is_low, self.rows)):
            return maps.direction_colours([row["direction"] for row in self.rows])
        return maps.cluster_colours(len(self.rows))

    def columns(self, study: StudyData) -> dict[str, list[Any]]:
        """Return the main table, with the ids of each cluster's regions in its last column."""
        names = self.rows[0] if self.rows else self.empty_columns
        columns = {name: [row[name] for row in self.rows] for name in names}
        if self.members is None:
            return columns
        ids = [[study.ids[i] for i in positions] for positions in self.members]
        ranks = list(range(1, len(ids) + 1))
        return {"cluster": ranks, "nregions": list(map(len, ids)), **columns, "regions": ids}

    def brief_columns(self, study: StudyData) -> dict[str, list[Any]]:
        """Return what a reader needs of the main table. A cluster's dates take others' room."""
        unshown = ["regions", *(["population", "smr", "max_dist"] if self.periods else [])]
        columns = self.columns(study).items()
        return {name: cells[: self.rows_shown] for name, cells in columns if name not in unshown}

    def first_cluster(self, count: int) -> Ints:
        """Return for each region the rank, from 1, of the first cluster that holds it, or 0."""
        ranks = np.zeros(count, dtype=int)
        for rank, positions in reversed(list(enumerate(self.members or [], start=1))):
            ranks[positions] = rank
        return ranks

    def region_columns(self, study: StudyData) -> dict[str, Any]:
        """Return a table with a row for each region. Its ``cluster`` is 0 outside of all."""
        x, y = (None, None) if study.coords is None else study.coords.T
        ranks = self.first_cluster(len(study))
        directions = [None, *(row.get("direction") for row in self.rows)]
        columns = {
            "id": study.ids,
            "name": None if study.names == study.ids else study.names,
            "x": x,
            "y": y,
            "cases": study.cases,
            "controls": study.controls,
            "population": study.pop,
            "expected": study.expected,
            "smr": study.smr,
            "cluster": None if self.members is None else ranks,
            "direction": [directions[rank] for rank in ranks] if any(directions) else None,
            **self.by_region,
        }
        return {name: cells for name, cells in columns.items() if cells is not None}


Presenter = Callable[[Any, StudyData, Mapping[str, Any]], Findings]
"""Takes a result, its study and the value of every option."""


def is_low(row: Mapping[str, Any]) -> bool:
    """Return whether a cluster has fewer cases than expected."""
    return row.get("direction") == "low"


def smr_shade(study: StudyData) -> Shade | None:
    """Return the map for a method that points to no place."""
    if study.smr is None:
        return None
    return Shade(study.smr, "Observed / expected cases (2 and above alike)", 1.0, (0.0, 2.0))


def whole_map_findings(study: StudyData, pvalue: float, **row: Any) -> Findings:
    """Return the findings of a test of the whole map."""
    verdict = f"The p-value is {pvalue:.4g}."
    return Findings(verdict, [row | {"pvalue": pvalue}], shade=smr_shade(study))
