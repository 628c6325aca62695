"""Name the periods, and warn of columns that do not look like one period after another."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from compat.core.arrays import Floats
from compat.core.messages import InputWarning, listed, warn
from smerc_py.tables.cells import one_per_period

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: str(number)
    for number, name in enumerate(_MONTHS.split(), 1)
    for spelling in (name, name[:3])
}


def period_text(label: Any) -> str:
    """Return a period's name, with no time of day if that is midnight."""
    return str(label).removesuffix(" 00:00:00").removesuffix("T00:00:00.000000000")


def period_labels(periods: Any, tables: Mapping[str, Any], count: int) -> list[Any]:
    """Return ``periods``, or else the tables' column names, or else the positions."""
    named = {
        name: _column_names(table.columns)
        for name, table in tables.items()
        if len(getattr(table, "columns", ())) == count
    }
    if periods is not None:
        named = {"periods": one_per_period("periods", periods, count)} | named
    if not named:
        return list(range(count))
    (first, labels), *others = named.items()
    ours = list(map(period_text, labels))
    for name, own in others:
        theirs, unnamed = list(map(period_text, own)), list(range(count)) in (own, labels)
        if theirs != ours and set(theirs) & set(ours) and not unnamed:
            at = next(i for i in range(count) if ours[i] != theirs[i])
            same = set(theirs) == set(ours)
            warn(
                f"{name} and {first} have {'the same' if same else 'other'} periods"
                f"{' in different orders' if same else ''}: column {at} is {theirs[at]} in {name} "
                f"and {ours[at]} in {first}. They are paired by position. To pair them by label, "
                f"give the labels one type, then: {name} = {name}.reindex(columns=list({first}))",
                InputWarning,
            )
    _warn_if_irregular(first, labels)
    return labels


def _column_names(columns: Any) -> list[Any]:
    """Leave out the levels that never change, such as the one that ``unstack`` adds."""
    levels = list(zip(*columns, strict=True)) if getattr(columns, "nlevels", 1) > 1 else []
    varying = [level for level in levels if len(set(level)) > 1]
    return list(varying[0] if len(varying) == 1 else columns)


def _warn_if_irregular(name: str, labels: list[Any]) -> None:
    """Warn of a stray column, and of times out of order or with a gap, as after pivoting."""
    texts = [period_text(getattr(label, "start_time", label)) for label in labels]
    texts = [_MONTH_NUMBERS.get(text.lower(), text.removesuffix(".0")) for text in texts]
    forms = [re.sub(r"\d+", "0", text) for text in texts]
    usual, count = Counter(forms).most_common(1)[0]
    if "0" not in usual:
        return
    if 2 * count <= len(labels):
        _warn_if_sorted_as_text(name, labels)
        return
    if strays := [label for label, form in zip(labels, forms, strict=True) if "0" not in form]:
        warn(
            f"The periods of {name} are times, but for {listed('column', strays)}, which would be "
            f"scanned as well. Drop what is no period: cases = cases.drop(columns={strays!r})",
            InputWarning,
        )
        return
    steps = _steps(texts)
    known = steps[~np.isnan(steps)]
    if not len(steps):
        _warn_if_sorted_as_text(name, labels)
    elif (known <= 0).any():
        at = int((steps <= 0).argmax())
        sort = ": cases = cases.sort_index(axis=1)"
        if usual == "0" and str(labels[0]).isdigit():
            sort = ": cases = cases.rename(columns=int).sort_index(axis=1)"
        elif isinstance(labels[0], str) and not usual.startswith("0-0-0"):
            sort = ", by listing them: cases = cases[[first, second, ...]]"
        warn(
            f"The periods of {name} are not in order of time: {labels[at + 1]} follows "
            f"{labels[at]}. They are scanned as they stand. Sort them{sort}",
            InputWarning,
        )
    elif len(known) and known.max() >= 1.5 * known.min():
        at = int(np.nanargmax(steps))
        warn(
            f"The periods of {name} have a gap between {labels[at]} and {labels[at + 1]}, but are "
            "scanned as if each followed the last. Give a period without cases its column of "
            "zeros: cases = cases.reindex(columns=all_periods, fill_value=0)",
            InputWarning,
        )


def _warn_if_sorted_as_text(name: str, labels: list[Any]) -> None:
    """Warn of dates in any other spelling, such as 31/01/2024, that are out of order."""
    from compat.io.checks.order import find_misplaced_period

    if (at := find_misplaced_period(labels)) is not None:
        warn(
            f"The periods of {name} are not in order of time: {labels[at]} follows "
            f"{labels[at - 1]}. They are scanned as they stand. Text sorts by its letters, so "
            "convert it to dates, and then sort the columns.",
            InputWarning,
        )


def _steps(texts: list[str]) -> Floats:
    """Return the time from each period to the next; NaN where the labels do not tell it."""
    if all(re.match(r"\d{4}-\d\d-\d\d", text) for text in texts):
        try:
            return np.diff(np.array([text[:19] for text in texts], "datetime64[s]")).astype(float)
        except ValueError:
            return np.empty(0)
    found = [re.findall(r"\d+", text) for text in texts]
    # Longer numbers may be codes such as 202412, whose steps are uneven.
    if all(len(numbers) == 1 and len(numbers[0]) <= 4 for numbers in found):
        times = np.array(found, dtype=float).ravel()
        begins_again = (np.diff(times) < -1) & (times[1:] <= 1)  # As week numbers do.
        return np.where(begins_again, np.nan, np.diff(times))
    if all(len(numbers) == 2 and len(numbers[0]) == 4 > len(numbers[1]) for numbers in found):
        years, within = np.diff(np.array(found, dtype=float), axis=0).T
        return np.where(years > 0, np.nan, np.where(years < 0, -1, within))
    return np.empty(0)
