"""The one entry point of the checks."""

import numpy as np

from compat.core.arrays import Ints
from compat.core.messages import (
    option,
    warn_of_input,
)
from compat.io.aggregate.study import Study
from compat.io.options import TimeOptions
from compat.io.table.periods import Periods
from compat.io.table.tally import Tally


def check_study(study: Study) -> None:
    """Warn of what looks wrong in a study, naming the rows and the way out."""
    if study.by_period is not None and isinstance(study.options, TimeOptions):
        rows = study.by_period.counted_rows
        cases, periods = study.by_period.dated.subset(rows), study.by_period.periods[rows]
        stated = (study.options.start is not None, study.options.end is not None)
        _warn_of_stray_dates(cases, periods, study.by_period.calendar, stated)


def _warn_of_stray_dates(
    cases: Tally, index: Ints, calendar: Periods, stated: tuple[bool, bool]
) -> None:
    """Warn if a few dates, such as a mistyped year, stretch the study over a long empty time."""
    used = np.flatnonzero(np.bincount(index))
    if len(used) < 5 or np.diff(used).max() < len(calendar) / 2:
        return
    before, after = used[np.diff(used).argmax() :][:2]
    are_late = bool(np.mean(index >= after) < 0.5)
    if not stated[are_late]:
        bound, edge = ("end", before + 1) if are_late else ("start", after)
        day = calendar.spelled(calendar.edges[edge] - are_late)
        warn_of_input(
            cases.times.place((index >= after) == are_late),
            f": {after - before - 1:,} of the study's {len(calendar):,} periods lie empty between "
            "these dates and the rest, which can make a cluster of any time with cases. Correct "
            "the dates, or give ",
            option(**{bound: day}, drop_outside=True),
            ".",
        )
