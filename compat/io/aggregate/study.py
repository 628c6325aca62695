"""The assembled study, which the checks look at and the public results are made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from compat.core.arrays import Floats, Ints
from compat.io.aggregate.by_period import ByPeriod
from compat.io.aggregate.parts import Part
from compat.io.options import ReadOptions
from compat.io.study_files import StudyFile
from compat.io.table.history import History
from compat.io.table.tally import Tally


@dataclass(frozen=True)
class Study:
    """The regions of all files, with the files' rows still at hand."""

    options: ReadOptions
    files: Sequence[StudyFile]
    """The files as tables, the main file first."""
    part: Part
    """The regions' ids, and a table with one row for each region."""
    tallies: dict[str, Tally]
    """For cases, pop, ex and controls: each row's number, amount, region, stratum and time."""
    counts: dict[str, Floats]
    """For the same roles, each region's total."""
    coords: Floats | None
    longlat: bool
    links: list[Ints] | None
    """The neighbours, if a file gives them."""
    by_period: ByPeriod | None
    """None for a study in space alone."""
    history: History
    pop_by_stratum: dict[tuple[str, ...], Floats] | None
