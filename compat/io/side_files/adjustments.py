"""Read what changes the expected cases: known risks, strata of periods, or reference rates."""

from typing import TYPE_CHECKING

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.files import FileError, PathLike
from compat.core.messages import Place, option, warn_of_input
from compat.io.regions import Regions
from compat.io.side_files.cells import (
    find_regions,
    open_side_file,
    read_days,
    read_numbers,
    require_column,
    warn_of_unused,
)
from compat.io.spacetime import RegionsOverTime
from compat.io.table.column_choice import USUAL, names_in
from compat.io.table.table import Table

if TYPE_CHECKING:
    import pandas as pd

_RISK = ("risk", "rr", "relative risk")
_EVERY_REGION = ("", "all")


def read_known_risks(path: PathLike, regions: Regions) -> Floats:
    """Read known relative risks, for `model_scan`.

    Parameters
    ----------
    path : str or path
        A table with the column ``risk``. A row holds for the region in the column ``id``, and for
        the ``date`` or the dates from ``start`` to ``end``. Without an id, or with ``all``, it
        holds for every region; without columns of dates, for the whole study. Risks that overlap
        multiply, and a period has the mean risk of its days.
    regions : Regions or RegionsOverTime
        The study.

    Returns
    -------
    ndarray of shape (regions, periods)
        The risks, with 1 where the file gives none.
    """
    table = open_side_file(path, _RISK[:1])
    risk = require_column(table, _RISK)
    key = table.first_of(["id", regions.columns.get("id", "id")])
    dated = _find_date_columns(table, regions)
    if not (key or dated):
        raise FileError(
            Place(table.source),
            " must say where or when each risk holds, in the columns id, start and end. ",
            table.contents(),
        )
    if not key:
        warn_of_unused(table, [risk, *dated], "column id", "its risks hold for every region")
    elif not dated and isinstance(regions, RegionsOverTime):
        used = [risk, table.find(key)]
        warn_of_unused(table, used, "columns start and end", "its risks hold at all times")
    places = np.full(len(table), -1)
    if key:
        ids = table.text(table.find(key))
        known = set(regions.ids)
        named = np.array([own in known or own.lower() not in _EVERY_REGION for own in ids])
        chosen = [own for own, is_named in zip(ids, named, strict=True) if is_named]
        places[named] = find_regions(chosen, table.rows[named], table.source, regions)
    edges = regions.calendar.edges if isinstance(regions, RegionsOverTime) else np.array([0, 1])
    first, last = np.full(len(table), edges[0]), np.full(len(table), edges[-1] - 1)
    if dated:
        first, last = _read_spans(table, dated, regions)
    # Between two neighbouring cuts, no risk changes and no period ends.
    cuts = np.unique(np.clip(np.concatenate([edges, first, last + 1]), edges[0], edges[-1]))
    starts, stops = np.searchsorted(cuts[:-1], first), np.searchsorted(cuts[:-1], last + 1)
    risks = np.ones((len(regions), len(cuts) - 1))
    for place, start, stop, value in zip(
        places, starts, stops, read_numbers(table, risk), strict=True
    ):
        risks[slice(None) if place < 0 else place, start:stop] *= value
    totals = np.add.reduceat(risks * np.diff(cuts), np.searchsorted(cuts, edges[:-1]), axis=1)
    return np.asarray(totals / np.diff(edges))


def read_period_strata(
    path: PathLike, regions: RegionsOverTime, by_weekday: bool = False
) -> list[str]:
    """Read a label for each period, such as holiday, for ``strata`` of a scan over time.

    Parameters
    ----------
    path : str or path
        A table with the column ``label``, and with ``date``, or ``start`` and ``end``. A period
        takes the label of the last row that touches it.
    regions : RegionsOverTime
        The study.
    by_weekday : bool
        Whether the other periods are labelled by their day of the week. Otherwise they share one
        label.

    Returns
    -------
    list of str
    """
    table = open_side_file(path, ["label"])
    names = table.text(table.find("label"))
    if not (dated := _find_date_columns(table, regions)):
        raise table.lacks("date")
    edges = regions.calendar.edges
    labels = np.array(regions.weekdays if by_weekday else [""] * len(regions.calendar), object)
    for name, first, last in zip(names, *_read_spans(table, dated, regions), strict=True):
        labels[(edges[1:] > first) & (edges[:-1] <= last)] = name
    return list(labels)


def read_rates(path: PathLike, strata: str | None = None) -> "pd.DataFrame":
    """Read a table of reference rates, for `area_test`.

    Parameters
    ----------
    path : str or path
        A table with a row for each stratum. It has the column ``rate``, or ``cases`` and ``pop``.
    strata : str, optional
        The columns of the strata, as in age,sex. Without strata, the table must have one row.

    Returns
    -------
    pandas.DataFrame
        The strata's labels, in the order of ``strata``, and then the numbers.
    """
    import pandas as pd

    names = names_in("strata", strata)
    table = open_side_file(path, names)
    roles: dict[str, tuple[str, ...]] = {"rate": ("rate", "rates")}
    if not table.first_of(roles["rate"]) and table.first_of(USUAL["cases"]):
        roles = {role: USUAL[role] for role in ("cases", "pop")}
    numbers = {role: require_column(table, usual) for role, usual in roles.items()}
    if not names and len(table) > 1:
        others = [name for i, name in enumerate(table.names) if i not in numbers.values()]
        raise FileError(
            Place(table.source),
            f" has {len(table):,} rates, so the population must have the same strata. Give ",
            option(strata=",".join(others) or "age"),
            ".",
        )
    labels = {name: table.text(table.find(name)) for name in names}
    return pd.DataFrame(labels | {role: read_numbers(table, i) for role, i in numbers.items()})


def _find_date_columns(table: Table, regions: Regions) -> list[int]:
    """Return the columns of the rows' first and last dates, or none."""
    if table.first_of(("start", "end")):
        return [table.find("start"), table.find("end")]
    single = table.first_of(["date", "time", regions.columns.get("time", "time")])
    return [table.find(single)] * 2 if single else []


def _read_spans(table: Table, dated: list[int], regions: Regions) -> tuple[Ints, Ints]:
    """Return each row's first and last day."""
    if not isinstance(regions, RegionsOverTime):
        raise FileError(
            Place(table.source),
            " has dates, but the study is in space alone. Give ",
            option("time"),
            ", or delete the dates.",
        )
    first, last = read_days(table, dated[0], regions)[0], read_days(table, dated[1], regions)[1]
    if (first > last).any():
        place = table.place(dated[1], np.flatnonzero(first > last))
        raise FileError(place, ": the end is before the start. Correct the dates.")
    if ((last < regions.calendar.first) | (first > regions.calendar.last)).all():
        warn_of_input(Place(table.source), " has no effect: all its dates are outside the study.")
    return first, last
