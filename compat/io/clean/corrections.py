"""Negative counts, with which an agency corrects the counts that it published before."""

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.messages import Message, counted, option
from compat.io.options import Corrections
from compat.io.table.history import History

ADVICE = Message(
    "give ",
    option(corrections="earlier"),
    " to take the correction from the latest periods before it, or ",
    option(corrections="zero"),
    " to drop it.",
)


def correct(
    counts: Floats, series: Ints, days: Ints, how: Corrections, source: str, history: History
) -> Floats:
    """Return counts of which none is negative. A correction stays within its own ``series``."""
    negative = counts < 0
    size, rows = -counts[negative].sum(), int(negative.sum())
    corrections = f"{counted(rows, 'correction')} of {counted(round(size), 'case')} in all"
    if how == "zero":
        history.add("assumed", source, f"dropped {corrections}.", rows=rows, cases=size)
        return np.maximum(counts, 0)
    touched = np.flatnonzero(np.isin(series, np.unique(series[negative])))
    # Within a day, the corrections come last.
    touched = touched[np.lexsort((negative[touched], days[touched], series[touched]))]
    corrected = counts.copy()
    for own in np.split(touched, np.flatnonzero(np.diff(series[touched])) + 1):
        totals = counts[own].cumsum()
        totals -= np.minimum.accumulate(np.minimum(totals, 0))  # No total may fall below 0.
        # No total may exceed a later one.
        corrected[own] = np.diff(np.minimum.accumulate(totals[::-1])[::-1], prepend=0)
    text = f"took {corrections} from the latest periods before."
    if (excess := corrected[touched].sum() - counts[touched].sum()) > 1e-6:
        text += f" Of those, {counted(round(excess), 'case')} had no earlier case to be taken from."
    history.add("assumed", source, text, aloud=bool(excess > 1e-6), rows=rows, cases=size)
    return corrected
