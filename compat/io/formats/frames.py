"""Parquet and the files of Stata, SAS and SPSS, which pandas reads; any DataFrame as a table."""

import datetime
import decimal
import io
import warnings
from collections.abc import Callable
from dataclasses import replace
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
from compat.io.table.coded_column import Coded, Column, merge_equal
from compat.io.table.table import Table

_SAS_MAGIC = bytes(12) + b"\xc2\xea\x81\x60"
_XPORT_ZERO = 2.0**-260
"""What pandas makes of a 0 in a SAS transport file."""


def geopandas() -> Any:
    """Import GeoPandas, or say how to get it."""
    with optional("A map file or a GeoDataFrame", "geopandas", "geo"):
        import geopandas
    return geopandas


def statistical_table(
    file: Path, content: bytes, encoding: str | None, may_be_empty: bool
) -> Callable[[], Table] | None:
    """Return the function that reads a file, if it is in one of these formats."""
    if content.startswith(b"PAR1"):
        kind, read = "Parquet", _parquet
    elif content.startswith(b"<stata_dta>") or (".dta" in file.suffixes and b"\0" in content[:4]):
        kind, read = "a Stata file", _stata
    elif content.startswith((_SAS_MAGIC, b"HEADER RECORD*******LIB")):
        kind, read = "a SAS file", _sas
    elif content.startswith((b"$FL2", b"$FL3")):
        kind, read = "an SPSS file", _spss
    else:
        return None

    def table() -> Table:
        with reading(file.name, kind), warnings.catch_warnings(action="ignore"):
            frame = read(file.name, io.BytesIO(content))
        if frame.empty and not may_be_empty:
            raise FileError(Place(file.name), " has no rows.")
        found = frame_table(file.name, frame)
        return decode_table(found, encoding) if read is _sas else found

    return table


def _parquet(source: str, stream: io.BytesIO) -> Any:
    import pandas as pd

    with optional("A Parquet file", "pyarrow"):
        from pyarrow import parquet
    about = parquet.read_metadata(stream)
    refuse_size(source, about.num_rows, MOST_LONG_ROWS, "rows")
    refuse_size(source, about.num_rows * about.num_columns, MOST_LONG_CELLS, "cells")
    mapped = b"geo" in (about.metadata or {})
    frame = (geopandas() if mapped else pd).read_parquet(stream)
    return frame.reset_index(drop=not any(frame.index.names))


def _stata(source: str, stream: io.BytesIO) -> Any:
    import pandas as pd

    return pd.read_stata(stream)


def _sas(source: str, stream: io.BytesIO) -> Any:
    import pandas as pd

    if stream.getvalue().startswith(_SAS_MAGIC):
        return pd.read_sas(stream, format="sas7bdat", encoding="latin-1")
    if len(stream.getvalue()) % 80:
        raise ValueError("it ends in the middle of a record")
    return pd.read_sas(stream, format="xport", encoding="latin-1").replace(_XPORT_ZERO, 0.0)


def _spss(source: str, stream: io.BytesIO) -> Any:
    with optional("An SPSS file", "pyreadstat"):
        import pyreadstat
    return pyreadstat.read_sav(stream, apply_value_formats=True)[0]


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
