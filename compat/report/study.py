"""What the outputs may show of a study, whether it came from files or from Python."""

import difflib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from compat.core.arrays import Array, Bools, Floats
from compat.core.files import FileError
from compat.core.messages import listed, option
from compat.io.regions import Regions
from compat.io.spacetime import RegionsOverTime
from compat.io.table.history import Change
from compat.io.table.table import fold_name
from compat.plotting.canvas import Canvas, are_polygons

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class StudyData:
    """The regions of a study. Only ``ids`` and ``names`` are always known."""

    ids: Sequence[str]
    names: Sequence[str]
    cases: Floats | None = None
    controls: Floats | None = None
    pop: Floats | None = None
    expected: Floats | None = None
    coords: Floats | None = None
    longlat: bool = False
    """Whether the test took ``coords`` as degrees."""
    shapes: Array | None = None
    """Each region's shapely polygon or point."""
    crs: str | None = None
    geographic: bool | None = None
    """Whether ``shapes`` are in degrees, if their file says."""
    period_starts: Sequence[str] = ()
    period_ends: Sequence[str] = ()
    period_unit: str = "period"
    cases_by_period: "csr_array | None" = None
    source: str = ""
    """The name of the file of cases."""
    columns: Mapping[str, str] = field(default_factory=dict)
    history: Sequence[Change] = ()
    suppressed: Bools | None = None
    """The regions whose counts were taken out, and are NaN."""
    known_totals: Mapping[str, float] | None = None
    """The totals, where they do not follow from the regions' counts."""

    @classmethod
    def from_regions(cls, regions: Regions) -> "StudyData":
        """Return the data of a study that was read from files."""
        at_risk = regions.ex is not None or (regions.pop is not None and regions.pop.any())
        study = cls(
            ids=regions.ids,
            names=regions.names,
            cases=regions.cases,
            controls=regions.controls,
            pop=regions.pop,
            expected=regions.expected if at_risk else None,
            coords=regions.coords,
            longlat=regions.longlat,
            shapes=regions.table.shapes,
            crs=regions.crs,
            geographic=regions.table.geographic,
            source=regions.table.source,
            columns=regions.columns,
            history=regions.history,
        )
        if not isinstance(regions, RegionsOverTime):
            return study
        return replace(
            study,
            period_starts=regions.periods,
            period_ends=regions.calendar.labels(closing=True),
            period_unit=regions.calendar.noun,
            cases_by_period=regions.cases_by_period,
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def has_places(self) -> bool:
        """Whether the regions can be mapped."""
        return self.coords is not None or self.shapes is not None

    @property
    def smr(self) -> Floats | None:
        """Observed over expected cases; NaN where none are expected."""
        if self.cases is None or self.expected is None:
            return None
        return self.cases / np.where(self.expected > 0, self.expected, np.nan)

    @cached_property
    def labels(self) -> list[str]:
        """Each region's name with its id. A mere row number would read as a count."""
        if all(code == str(rank) for rank, code in enumerate(self.ids, start=1)):
            return self.short_labels
        return list(map(_join_label, self.names, self.ids))

    @cached_property
    def short_labels(self) -> list[str]:
        """Each region's name, with its id only if another region has the same name."""
        times, pairs = Counter(self.names), zip(self.names, self.ids, strict=True)
        return [name if times[name] == 1 else _join_label(name, code) for name, code in pairs]

    def totals(self) -> Mapping[str, float]:
        """Return the totals of ``cases``, ``controls`` and ``pop``, as far as they are known."""
        if self.known_totals is not None:
            return self.known_totals
        counts = {"cases": self.cases, "controls": self.controls, "pop": self.pop}
        return {name: cells.sum() for name, cells in counts.items() if cells is not None}

    def sum_counts(self, positions: Array) -> dict[str, float]:
        """Return the observed and expected cases of some regions, as far as they are known."""
        counts = {"cases": self.cases, "expected": self.expected}
        return {name: cells[positions].sum() for name, cells in counts.items() if cells is not None}

    def canvas(self) -> Canvas:
        """Return the regions' places on a map."""
        if self.shapes is not None and (self.coords is None or are_polygons(self.shapes).all()):
            degrees = self.longlat if self.geographic is None else self.geographic
            return Canvas.of(None, self.shapes, degrees)
        if self.coords is None:
            raise FileError(
                "A map needs the regions' places: give ",
                option(coords="x,y"),
                " or ",
                option(polygons="FILE"),
                ".",
            )
        return Canvas.of(self.coords, None, self.longlat)


def _join_label(name: str, code: str) -> str:
    return name if name == code else f"{name} ({code})"


def find_region(label: str, regions: Regions | StudyData) -> int:
    """Return the position of the region with this id or name."""
    ids, names = regions.ids, regions.names
    for found in (
        [i for i, own in enumerate(ids) if own == label],
        [
            i
            for i, own in enumerate(ids)
            if fold_name(own).lstrip("0") == fold_name(label).lstrip("0")
        ],
        [i for i, own in enumerate(names) if fold_name(own) == fold_name(label)],
    ):
        if len(found) == 1:
            return found[0]
    if found:
        hint = f"That is the name of {listed('id', (ids[i] for i in found))}: give one of them."
    elif near := difflib.get_close_matches(label, [*ids, *names], n=1):
        hint = f"Did you mean {near[0]!r}?"
    else:
        hint = f"Ids are like {ids[0]!r}."
    raise FileError(f"No single region has the id or name {label!r}. {hint}")
