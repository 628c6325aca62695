"""Parquet, the files of Stata, SAS and SPSS, and any DataFrame, as tables."""

import datetime
import decimal
import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compat.core.decoding import decode
from compat.core.files import (
    MOST_LONG_CELLS,
    MOST_LONG_ROWS,
    FileError,
    optional,
    reading,
    refuse_size,
)
from compat.core.messages import Message, Place, parts_of
from compat.io.formats import statistical
from compat.io.table.coded_column import Coded, Column, merge_equal
from compat.io.table.table import Table


def geopandas() -> Any:
    """Import GeoPandas, or say how to get it."""
    with optional("A map file or a GeoDataFrame", "geopandas", "geo"):
        import geopandas
    return geopandas


def statistical_tables(
    file: Path, content: bytes, encoding: str | None, may_be_empty: bool
) -> dict[str, Callable[[], Table]]:
    """Return the function that reads each table of a file, if it is in one of these formats."""
    members = {file.stem: content}
    read: Callable[[bytes], Any]
    if content.startswith(b"PAR1"):
        kind, read = "Parquet", partial(_parquet, file.name)
    elif content.startswith(b"<stata_dta>") or (".dta" in file.suffixes and b"\0" in content[:4]):
        kind, read = "a Stata file", statistical.read_stata
    elif content.startswith((statistical.SAS_MAGIC, statistical.XPORT_MAGIC)):
        kind, read = "a SAS file", partial(statistical.read_sas, use_stated_encoding=not encoding)
        if content.startswith(statistical.XPORT_MAGIC):
            with reading(file.name, kind):
                sets = statistical.split_transport(content)
            members = sets if len(sets) > 1 else members
    elif content.startswith((b"$FL2", b"$FL3")):
        kind, read = "an SPSS file", statistical.read_spss
    else:
        return {}

    def table(name: str) -> Table:
        source = file.name if len(members) == 1 else f"{file.name}, {name}"
        with reading(source, kind), warnings.catch_warnings(action="ignore"):
            frame = read(members[name])
        if frame.empty and not may_be_empty:
            raise FileError(Place(source), " has no rows.")
        found = frame_table(source, frame)
        return decode_table(found, encoding) if frame.attrs.get(statistical.UNDECODED) else found

    return {name: partial(table, name) for name in members}


def _parquet(source: str, content: bytes) -> Any:
    import pandas as pd

    with optional("A Parquet file", "pyarrow"):
        from pyarrow import parquet
    stream = io.BytesIO(content)
    about = parquet.read_metadata(stream)
    refuse_size(source, about.num_rows, MOST_LONG_ROWS, "rows")
    refuse_size(source, about.num_rows * about.num_columns, MOST_LONG_CELLS, "cells")
    mapped = b"geo" in (about.metadata or {})
    frame = (geopandas() if mapped else pd).read_parquet(stream)
    return frame.reset_index(drop=not any(frame.index.names))


def frame_table(source: str, frame: Any) -> Table:
    """Return a DataFrame or GeoDataFrame as a table."""
    geometry = getattr(frame, "active_geometry_name", None)
    plain = frame.drop(columns=geometry) if geometry else frame
    shapes = np.asarray(frame.geometry.array) if geometry else None
    crs = frame.crs if geometry else None
    if crs is not None and "undefined" in crs.name.lower():
        crs = None
    return Table(
        source,
        list(map(str, plain.columns)),
        [_column(series) for _, series in plain.items()],
        np.arange(1, len(frame) + 1),
        shapes=shapes if shapes is not None and shapes.astype(bool).any() else None,
        crs=None if crs is None else crs.to_wkt(),
        geographic=None if crs is None else crs.is_geographic,
    )


def _column(series: Any) -> Column:
    def read(rows: Any) -> Coded:
        some = series.iloc[rows]
        try:
            codes, values = some.factorize(use_na_sentinel=False)
        except (TypeError, NotImplementedError):  # Cells that are lists.
            codes, values = some.map(str).factorize(use_na_sentinel=False)
        pairs = zip(values.astype(object), values.isna(), strict=True)
        return merge_equal(
            (None if absent else plain_cell(value) for value, absent in pairs), codes
        )

    return Column(read, np.arange(len(series), dtype=np.int32))


def plain_cell(value: Any) -> Any:
    """Return a library's value as a number, text or None. A date is written as 2020-03-14."""
    if isinstance(value, np.number | np.bool_):
        value = value.item()
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return value if isinstance(value, int | float | None) else str(value).strip(" \t\r\n") or None


def decode_table(table: Table, encoding: str | None) -> Table:
    """Decode, as text files are, a table that was read as Latin-1 for want of a code page."""
    texts = [*table.names, *(cell for cells in table.columns for cell in cells.values)]
    accented = list(dict.fromkeys(t for t in texts if isinstance(t, str) and not t.isascii()))
    text, notes = decode(table.source, "\x1f".join(accented).encode("latin-1"), encoding)
    right = dict(zip(accented, text.split("\x1f"), strict=False))
    return replace(
        table,
        names=[right.get(name, name) for name in table.names],
        columns=[cells.map(lambda cell: right.get(cell, cell)) for cells in table.columns],
        notes=tuple(Message(Place(table.source), *parts_of(note)[1:]) for note in notes),
    )
