"""Warn of impossible ages, such as 999 for an unknown one, which an open band would take in."""

import re

import numpy as np

from compat.core.messages import listed, option, warn_of_input
from compat.io.aggregate.study import Study
from compat.io.table.spans import span_of
from compat.io.table.table import Table

_OLDEST = 120
_AGE = re.compile(r"(?<![a-z])(age(?!n[ct])|alter|edad|idade|eta(?![a-z])|leeftijd|âge|età)")
_OTHER_UNIT = re.compile(r"day|week|month|dias|meses|tage|monat|jours|mois")


def warn_of_impossible_ages(study: Study) -> None:
    """Warn of each column of ages that the strata or the conditions use."""
    for file in study.files:
        table = file.table
        names = [*study.options.stratum_columns, *(test.column for test in file.where)]
        for column in sorted({own for name in names for own in table.matches(name)}):
            heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.names[column]).casefold()
            if _AGE.search(heading) and not _OTHER_UNIT.search(heading):
                _warn(table, column)


def _warn(table: Table, column: int) -> None:
    labels = table.labels(column)
    impossible = [label for label in labels.values if _is_impossible(label)]
    # If most values are out of range, they are codes of another kind and not years.
    if not impossible or 2 * len(impossible) > len(labels.values):
        return
    warn_of_input(
        table.place(column, np.flatnonzero(labels.where(_is_impossible))),
        f": nobody has the {listed('age', impossible)}, which may stand for an unknown age, but "
        "was used as it is. Correct it, or leave out such rows with ",
        option(where=f"{table.names[column]}!={','.join(impossible)}"),
        ".",
    )


def _is_impossible(label: str) -> bool:
    span = span_of(label)
    is_number = span is not None and not span.is_code and span.low == span.high
    return span is not None and is_number and len(span.low) == 1 and not 0 <= span.low[0] <= _OLDEST
