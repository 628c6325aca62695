"""Terms for the kinds of input that R and Python spell differently."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import compat
from compat.cli.terms import Operation
from r_reference.bridge.session import quote
from r_reference.cases.sides import BridgeTerm, PythonSide, RSide, RValue
from r_reference.values.reading import Opaque
from r_reference.values.writing import Writer

DATA_VARIABLE = "DCLUSTER_SMERC_DATA"
_SMERC_FILES = {
    **{name: f"{name}.rda" for name in ("nydf", "nyw", "nysf", "neast", "neastw")},
    **dict.fromkeys(("nysp", "nypoly"), "nysf.rda"),
}
_LOOSE_FILES = {"leukaemia": "leukaemia.RData"}
_SPDATA_HOMES = dict.fromkeys(("ncCR85.nb", "ncCC89.nb"), "nc.sids")


class MissingDataError(FileNotFoundError):
    """A data set that the project may not contain is not on this machine."""


def use_data_beside(checkout: Path) -> None:
    """Point ``DCLUSTER_SMERC_DATA`` at ``../shared/data``, if it is unset and that exists."""
    folder = checkout.resolve().parent / "shared" / "data"
    if folder.is_dir():
        os.environ.setdefault(DATA_VARIABLE, str(folder))


class Data(BridgeTerm):
    """A data set of smerc or spData, or ``"leukaemia"``; each side loads its own copy."""

    def __init__(self, name: str) -> None:
        self.name = name
        if name not in _LOOSE_FILES:
            self.packages = ("smerc" if name in _SMERC_FILES else "spData",)

    def file(self) -> Path | None:
        """Return the file that Python reads, or ``None`` for a bundled data set."""
        name = (_SMERC_FILES | _LOOSE_FILES).get(self.name)
        if name is None:
            return None
        folder = os.environ.get(DATA_VARIABLE)
        if not folder or not Path(folder, name).is_file():
            raise MissingDataError(f"{name} is not in the folder that {DATA_VARIABLE} names")
        return Path(folder, name)

    def in_python(self, side: PythonSide) -> Any:
        if self.name in _LOOSE_FILES:
            import pyreadr

            return pyreadr.read_r(self.file())[self.name].reset_index(drop=True)
        return compat.data(self.name)

    def in_r(self, side: RSide) -> RValue:
        if self.name in _LOOSE_FILES:
            load = f"load({quote(str(self.file()))})"
        else:
            side.load(self.packages[0])
            home = quote(_SPDATA_HOMES.get(self.name, self.name))
            load = (
                f"utils::data(list = {home}, package = '{self.packages[0]}', envir = environment())"
            )
        return side.assign(f"suppressWarnings(local({{{load}; get({quote(self.name)})}}))")


class Frame(BridgeTerm):
    """A data frame whose columns may be terms."""

    def __init__(self, **columns: Any) -> None:
        self.parts = (columns,)

    def in_python(self, side: PythonSide) -> Any:
        columns = {name: side.value(column) for name, column in self.parts[0].items()}
        return pd.DataFrame({name: getattr(x, "array", x) for name, x in columns.items()})

    def in_r(self, side: RSide) -> RValue:
        columns = [f"`{name}` = {side.value(x).code}" for name, x in self.parts[0].items()]
        return side.assign(f"data.frame({', '.join(columns)}, check.names = FALSE)")


class Matrix(Operation):
    """One data frame, or several columns, as a matrix without names."""

    def __init__(self, *columns: Any) -> None:
        template = f"unname(as.matrix(cbind({', '.join(['{}'] * len(columns))})))"
        super().__init__(template, lambda *values: np.column_stack(values), *columns)


class Nb(BridgeTerm):
    """An ``nb`` in R; in Python, the plain list of 0-based neighbours that it was made from."""

    def __init__(self, neighbours: Sequence[Any]) -> None:
        self._neighbours = [np.array(row, dtype=np.int64) for row in neighbours]

    def in_python(self, side: PythonSide) -> Any:
        return side.value(self._neighbours)

    def in_r(self, side: RSide) -> RValue:
        return side.value(Opaque(Writer().neighbours(self._neighbours)))


class File(BridgeTerm):
    """The path of a temporary file that holds ``text``."""

    def __init__(self, text: str, suffix: str = ".txt") -> None:
        self._text, self._suffix = text, suffix

    def in_python(self, side: PythonSide | RSide) -> Any:
        path = side.new_file(self._suffix)
        path.write_bytes(self._text.encode())
        return str(path)

    def in_r(self, side: RSide) -> RValue:
        return RValue(quote(self.in_python(side)))
