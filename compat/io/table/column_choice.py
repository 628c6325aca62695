"""Choose the columns of an analysis by their headings."""

import re
from collections.abc import Mapping, Sequence

from compat.core.files import FileError
from compat.core.messages import InputWarning, option, warn
from compat.io.table.table import Table, fold_name

USUAL = {
    "cases": ("cases", "observed"),
    "controls": ("controls",),
    "pop": ("pop", "population"),
    "ex": ("ex", "expected"),
}
COUNTS = tuple(USUAL)

_AXES = (
    (("x",), ("y",)),
    (("longitude", "lon", "long", "lng"), ("latitude", "lat")),
    (
        ("intptlong", "intptlon", "intptlon20", "intptlon10"),
        ("intptlat", "intptlat20", "intptlat10"),
    ),
)
_LONGITUDE = re.compile(r".*(longitud|lng|lon$|long$).*|long?(\d+|dd|deg.*|wgs.*)|.*ptlon\d+")
_LATITUDE = re.compile(r".*(latitud|lat$).*|lat(\d+|dd|deg.*|wgs.*)|.*ptlat\d+")


def names_in(keyword: str, names: str | Sequence[str] | None) -> tuple[str, ...]:
    """Return the names in ``"age,sex"`` or in a sequence."""
    found = re.split(r"\s*,\s*", names.strip()) if isinstance(names, str) else list(names or ())
    if not all(isinstance(name, str) and name for name in found) or len(set(found)) < len(found):
        raise FileError(
            option(keyword), f" must name different columns, between commas, not {names!r}."
        )
    return tuple(found)


def coordinate_names(coords: str | Sequence[str] | None) -> dict[str, str]:
    """Return the columns for x and y from ``"lon,lat"`` or a pair of names."""
    if coords is None:
        return {}
    names = re.split(r"\s*,\s*", coords.strip()) if isinstance(coords, str) else list(coords)
    if len(names) != 2 or names[0] == names[1]:
        raise FileError(
            "coords must name two columns, as in ", option(coords="lon,lat"), f", not {coords!r}."
        )
    return dict(zip("xy", names, strict=True))


def usual_axes(table: Table) -> dict[str, int]:
    """Return the columns that are headed as coordinates, if there are any."""
    for east, north in _AXES:
        if (x := table.first_of(east)) and (y := table.first_of(north)):
            return {"x": table.find(x), "y": table.find(y)}
    return {}


def are_degrees(headings: Mapping[str, str]) -> bool:
    """Return whether the headings of x and y say longitude and latitude. Warn if reversed."""
    x, y = (fold_name(headings[axis]) for axis in "xy")
    if _LATITUDE.fullmatch(x) and _LONGITUDE.fullmatch(y):
        warn("coords takes longitude first, but the first column is a latitude.", InputWarning)
    return bool(_LONGITUDE.fullmatch(x) and _LATITUDE.fullmatch(y))


def time_names(table: Table, time: str | None) -> Sequence[str]:
    """Return the names in ``time``, which is one column or several between commas."""
    return [time] if time in table.names else names_in("time", time)
