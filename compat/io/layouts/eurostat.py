"""Eurostat's TSV: several keys packed into the first column, and flags after the numbers."""

import re
from dataclasses import replace
from functools import partial

from compat.io.formats.delimited import EUROSTAT_HEADING
from compat.io.table.table import Table

AGGREGATE = re.compile(
    r"(EU|EA|EEA)(\d\d(_\d{4})?)?|EFTA|DE_TOT|FX|(European (Union|Economic|Free)|Euro area).*"
)
"""Its groups of countries, and its second figures for Germany and France."""

_FLAGGED = re.compile(r"(:|-?[\d.]+) +[a-z@C]+")


def unpack_eurostat(table: Table) -> Table:
    """Return such a table with a column for each key and no flags, and any other as it is."""
    if not (heading := EUROSTAT_HEADING.fullmatch(table.names[0])):
        return table
    names = heading[1].split(",")
    keys = [table.columns[0].map(partial(_key, position)) for position in range(len(names))]
    values = [cells.map(_without_flags) for cells in table.columns[1:]]
    return replace(table, names=names + table.names[1:], columns=keys + values, decimal=".")


def _key(position: int, cell: object) -> str | None:
    keys = str(cell).split(",")
    return keys[position] if position < len(keys) else None


def _without_flags(cell: object) -> object:
    return flagged[1] if isinstance(cell, str) and (flagged := _FLAGGED.fullmatch(cell)) else cell
