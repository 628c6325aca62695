"""The regions of each area: those that the caller names, or those in bands around a site."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.labels import check_labels
from compat.core.messages import Message, first_few, option, warn_of_input
from compat.core.sites import check_point, warn_if_far
from smerc_py.geometry.metric import circular, distances

Selection: TypeAlias = ArrayLike
"""Positions, labels or a mask; or one position or label."""
Regions: TypeAlias = Selection | Mapping[str, Selection]


class Members(NamedTuple):
    """An area's name and regions, and its radii if it is a band."""

    name: str
    locids: Ints
    inner: float = math.nan
    outer: float = math.nan


def name_areas(regions: Regions, size: int, labels: Array | None) -> list[Members]:
    """Return one area, or one for each entry of a dict."""
    named = regions if isinstance(regions, Mapping) else {"area": regions}
    if not named:
        raise ValueError("regions is empty. Give at least one area.")
    return [
        Members(str(name), _find_regions("regions", chosen, size, labels))
        for name, chosen in named.items()
    ]


def draw_bands(
    site: ArrayLike,
    bands: ArrayLike,
    cumulative: bool,
    coords: Floats,
    labels: Array | None,
    longlat: bool,
    earth_radius: float | None,
) -> tuple[tuple[float, float], list[Members]]:
    """Return the site's coordinates, and the bands around it."""
    radii = checks.vector("bands", bands)
    if not len(radii) or (np.diff(radii) <= 0).any():
        raise ValueError(
            Message(option("bands"), " must be radii in rising order, such as 2, 5, 10.")
        )
    if earth_radius is not None:
        earth_radius = checks.number("earth_radius", earth_radius, 0, 1e100, above=True)
        if not longlat:
            why = " is for coordinates in degrees. Give "
            raise ValueError(Message(option("earth_radius"), why, option(longlat=True), " too."))
    if np.size(site) == 1 and not hasattr(site, "coords"):
        site = coords[_find_regions("site", site, len(coords), labels)[0]]
    centre = check_point("site", site)
    warn_if_far("site", centre, coords, longlat)
    metric = circular(np.vstack([coords, centre]), longlat, earth_radius)
    away = distances(metric, np.array([len(coords)]), np.arange(len(coords)))[0]
    band = np.searchsorted(radii, away)
    members = []
    for number, outer in enumerate(radii.tolist()):
        inner = 0.0 if cumulative or not number else float(radii[number - 1])
        inside = np.flatnonzero(band <= number if cumulative else band == number)
        name = f"{inner:.10g} to {outer:.10g}{' km' if longlat else ''}"
        members.append(Members(name, inside[np.argsort(away[inside], kind="stable")], inner, outer))
    return centre, members


def _find_regions(name: str, chosen: Selection, size: int, labels: Array | None) -> Ints:
    """Return the positions of regions that are given by position, by label or by a mask."""
    items = list(chosen) if np.iterable(chosen) and not isinstance(chosen, str) else [chosen]
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        positions = _find_by_mask(name, chosen, size, labels)
    # As in Stone's test, numbers that could be rows are rows. Others, such as codes, are labels.
    elif all(isinstance(item, Real) and item in range(size) for item in items):
        positions = np.array(items, np.int64)
        _warn_if_also_labels(name, positions.tolist(), labels)
    else:
        positions = _find_by_label(name, items, size, labels)
    if not len(positions):
        raise ValueError(Message(option(name), " names no region. Give at least one."))
    return np.array(list(dict.fromkeys(positions.tolist())), np.int64)


def _find_by_mask(name: str, mask: Selection, size: int, labels: Array | None) -> Ints:
    if labels is not None and hasattr(mask, "iloc"):
        import pandas as pd

        check_labels({"cases": pd.Series(index=labels), name: mask})
    return np.flatnonzero(checks.vector(name, mask, size))


def _find_by_label(name: str, items: Sequence[object], size: int, labels: Array | None) -> Ints:
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(() if labels is None else labels):
        rows.setdefault(str(label), []).append(row)
    if unknown := [repr(str(item)) for item in items if str(item) not in rows]:
        known = first_few([repr(label) for label in rows])
        way_out = f"The labels are {known}." if rows else "The inputs have no labels in an index."
        raise ValueError(
            Message(
                option(name),
                f" has {first_few(unknown)}, which is no region's label, nor a position from 0 to "
                f"{size - 1}. {way_out}",
            )
        )
    if shared := [repr(str(item)) for item in items if len(rows[str(item)]) > 1]:
        why = f" has {first_few(shared)}, the label of several regions. Give positions or a mask."
        raise ValueError(Message(option(name), why))
    return np.array([rows[str(item)][0] for item in items], np.int64)


def _warn_if_also_labels(name: str, rows: list[int], labels: Array | None) -> None:
    if labels is None or not set(rows) <= set(labels.tolist()):
        return
    if {labels[row] for row in rows} != set(rows):
        warn_of_input(
            option(name),
            " has numbers that are both positions and labels. They are taken as positions, from 0. "
            f"For the regions with those labels, give them as text, such as '{rows[0]}'.",
        )
