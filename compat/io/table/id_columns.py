"""Find the columns that say which region a row is, and make sure that none comes twice."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from compat.core.files import FileError
from compat.core.messages import (
    Message,
    Place,
    as_option,
    listed,
    option,
    warn_of_input,
)
from compat.io.table.coded_column import group_codes
from compat.io.table.table import ROW_NAMES, Table, fold_name

BY_ROW = "row"
"""Stands for a column where regions are to be known by their order alone."""

_CODE = re.compile(
    r"(region|area|county|tract|district|geo|zone|cell|loc|location|zip|post|fips)?"
    r"(id|code|key|fips|fipsno)\d*|zip|zcta\d*"
)
_PLACE = re.compile(r"region|county|tract|district|municipality|location|zone")
_NAME = re.compile(r"(region|area|county|tract|district|place)?(name|label)")
_ANY_PLACE = re.compile(
    r"(residence|census|cod(igo)?|id)?(state|province|parish|county|tract|region|district|area|geo"
    r"|geography|nuts\d?|lad\d*|[lm]soa\d*|ward|postal|postcode|zip|zcta|city|town|commune|kreis"
    r"|place|site|mun|munic\w*|ibge|uf)(code?|cd|id|fips|name|res)?"
)
TIME = re.compile(
    r"(\w*(year|date|month|week)|time(period)?|period|day|quarter|yr|ano|mes|data|jahr|annee)(code)?|date\w+"
)
_STRATUM = re.compile(
    r"(\w*age(group|band)s?|age(grp|cat)?|sexo?|gender|race|ethnicity|cause\w*|icd\w*|indic\w*"
    r"|stratum|faixaetaria)(code)?"
)
_SAMPLE = 50_000


def has_own_row_names(table: Table) -> bool:
    """Return whether the table has row names that do more than count its rows."""
    return ROW_NAMES in table.names and not is_row_numbering(
        table.text(table.names.index(ROW_NAMES))
    )


def is_row_numbering(ids: Sequence[str]) -> bool:
    """Return whether ids are 1, 2, 3 and so on, or the same from 0."""
    return any(all(own == str(i) for i, own in enumerate(ids, start)) for start in (0, 1))


def place_columns(table: Table, used: Collection[int] = ()) -> list[int]:
    """Return the columns that are headed like regions' ids, codes before names."""
    headed = (i for pattern in (_CODE, _PLACE, _ANY_PLACE) for i in table.headed(pattern))
    free = [i for i in dict.fromkeys(headed) if i not in used]
    return sorted(free, key=lambda i: not re.search("cod|cd$|id$|fips", fold_name(table.names[i])))


def id_column(
    table: Table, name: str | None, used: Collection[int], spare: int | None = None
) -> int | None:
    """Return the column of ids in a table with a row for each region: named, or else guessed."""
    if name is not None:
        return None if name == BY_ROW and not table.matches(name) else table.find(name)
    free = [i for i in range(len(table.names)) if i not in used]
    headed = [i for pattern in (_CODE, _PLACE) for i in table.headed(pattern) if i in free]
    if has_own_row_names(table):
        headed.append(table.names.index(ROW_NAMES))
    # A column with few values groups the regions, as "county" does in a table of tracts.
    if fine := [i for i in headed if 2 * len(table.labels(i).values) > len(table)]:
        return fine[0]
    worded = [i for i in free if table.names[i] != ROW_NAMES and not table.is_numeric(i)]
    for column in worded:
        if "" not in table.labels(column).values and not _repeat(table, column):
            return column
    places = place_columns(table, used)
    places.sort(key=lambda i: -len(table.labels(i).values))
    _refuse_long_table(table, places, free)
    if spare is not None and not _repeat(table, spare):
        return spare
    if suspects := [i for i in places + worded[:1] if _repeat(table, i)]:
        warn_of_input(
            _repeat(table, suspects[0]),
            " Each row was taken for a region of its own; to confirm that, name the column of ids ",
            as_option("id"),
            ", or give ",
            option(id=BY_ROW),
            ". If a region has several rows, ",
            _several_rows(table, suspects[0]),
            ".",
        )
    return None


def grouping_column(table: Table, used: Collection[int], spare: int | None = None) -> int:
    """Return the column of ids in a table that has several rows for a region."""
    sample = table.subset(slice(_SAMPLE))
    places = place_columns(table, used)
    # A bare "id" is as likely to be a patient's.
    places = [i for i in places if fold_name(table.names[i]) not in ("id", "key")] or places
    if not len(table):
        return next(iter(places), 0)
    codes = {i: sample.labels(i).codes for i in places}
    if places:
        finest = max(places, key=lambda i: codes[i].max())
        combinations = len(group_codes(*codes.values())[1])
        if combinations <= 1.02 * (codes[finest].max() + 1):
            # A misspelt name must not split its region, where a code goes with the names.
            name = fold_name(table.names[finest])
            twin = re.compile(
                rf"({re.escape(name.removesuffix('name'))})?(code|fips)|geoid|{re.escape(name)}id"
            )
            coded = (
                i
                for i in table.headed(twin)
                if i in places and 3 * (codes[i].max() + 1) >= 2 * combinations
            )
            return finest if _CODE.fullmatch(name) else next(coded, finest)
    if spare is not None:
        return spare
    example = table.names[places[0]] if places else "county"
    raise FileError(
        Place(table.source),
        ": name the column that says which region a row belongs to, as in ",
        option(id=example),
        ". ",
        table.contents(),
    )


def distinct_ids(table: Table, column: int, joined: bool = False) -> list[str]:
    """Return a column of ids, none of which may be missing or repeated."""
    ids = table.labels(column)
    way_out = Message("name another column ", as_option("id"))
    if not joined:
        way_out = Message(way_out, ", or give ", option(id=BY_ROW), " to number the regions")
    if "" in ids.values:
        blank = np.flatnonzero(ids.codes == ids.values.index(""))
        raise FileError(
            table.place(column, blank), ": the region id is missing. Fill it in, or ", way_out, "."
        )
    if repeat := _repeat(table, column):
        raise FileError(
            repeat,
            " If a region has several rows, ",
            _several_rows(table, column),
            ". If each row is a region, ",
            way_out,
            ".",
        )
    return list(ids)


def name_column(table: Table, id_name: str | None) -> int | None:
    """Return the column that by its heading holds the regions' names, if there is one."""
    headed = [i for pattern in (_NAME, _PLACE) for i in table.headed(pattern)]
    if id_name and id_name.endswith(" Code"):  # As CDC WONDER has "State" beside "State Code".
        headed += table.matches(id_name.removesuffix(" Code"))
    return next((i for i in headed if not table.is_numeric(i)), None)


def dimension_columns(table: Table) -> list[int]:
    """Return the columns of years, ages, causes and the like that have several values."""
    headed = table.headed(TIME) + table.headed(_STRATUM)
    return [i for i in headed if len(table.labels(i).values) > 1]


def _several_rows(table: Table, column: int) -> str:
    choice = "year=2019"
    others = (i for i in range(len(table.names)) if i != column)
    for other in [*dimension_columns(table), *(i for i in others if not table.is_numeric(i))]:
        labels = table.labels(other)
        if len(group_codes(table.labels(column).codes, labels.codes)[1]) > len(
            table.labels(column).values
        ):
            choice = f"{table.names[other]}={max(labels.values)}"
            break
    guessed = place_columns(table)[:1] == [column] and len(place_columns(table)) <= 2
    return Message(
        "give ",
        option(sum=True) if guessed else option(sum=True, id=table.names[column]),
        " to add them up, or keep one of them, as in ",
        option(where=choice),
    )


def _refuse_long_table(table: Table, places: list[int], free: list[int]) -> None:
    """Refuse a table whose rows are regions by years, ages or the like."""
    dimensions = [i for i in dimension_columns(table) if i in free]
    if not dimensions:
        return
    cell, cells = group_codes(*(table.labels(i).codes for i in dimensions))
    worded = sum(not table.is_numeric(i) for i in dimensions) > 1
    for column in dict.fromkeys([*places, *(i for i in free if i not in dimensions)]):
        ids = table.labels(column)
        if not 1 < len(ids.values) <= len(table) / 1.5 or len(
            group_codes(ids.codes, cell)[1]
        ) < len(table):
            continue
        if 2 * len(table) > len(ids.values) * len(cells) or (
            worded and column in places and len(table) > 100
        ):
            raise FileError(
                _repeat(table, column),
                f" The table has a row for each region and {table.names[dimensions[0]]!r}: ",
                _several_rows(table, column),
                ". If each row is a region after all, give ",
                option(id=BY_ROW),
                ".",
            )


def _repeat(table: Table, column: int) -> str:
    ids = table.labels(column)
    repeated = [i for i in np.flatnonzero(np.bincount(ids.codes) > 1).tolist() if ids.values[i]]
    if not repeated:
        return ""
    first, *rest = (ids.values[i] for i in repeated)
    others = f" So {'are' if rest[1:] else 'is'} {listed('id', rest)}." if rest else ""
    place = table.place(column, np.flatnonzero(ids.codes == repeated[0]))
    return f"{place}: the region id {first!r} is repeated.{others}"
