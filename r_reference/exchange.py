"""Carry results between Python and R, so that each side's methods take the other's."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from r_reference.bridge.session import session
from r_reference.paths import Paths
from r_reference.values.object_reading import ObjectReader
from r_reference.values.object_writing import ObjectWriter
from r_reference.values.packing import write_file
from r_reference.values.parsing import read_file


def to_r(value: Any, positions: bool | Sequence[str] = ()) -> Any:
    """Return a value as an rpy2 object, with R's class and with positions counted from 1.

    Parameters
    ----------
    value : result, neighbour list, DataFrame, array, list or dict
        A Python function inside it becomes an R function that only says so.
    positions : bool or list of str
        Results know where they hold positions. For plain values, such as a list of zones, give
        ``True`` or the paths.

    Returns
    -------
    rpy2 object
        It can be passed to R's own methods, such as ``plot``.
    """
    sexp = session().value_of(ObjectWriter(session().tree_of).write(value, Paths.of(positions)))
    from rpy2 import robjects

    return robjects.default_converter.rpy2py(sexp)


def from_r(value: Any, positions: bool | Sequence[str] = ()) -> Any:
    """Return an rpy2 object as the port would give it, with positions counted from 0.

    Parameters
    ----------
    value : rpy2 object
        The results of smerc, DCluster, boot and spdep become the port's result objects, with their
        methods. Any other list with names, a ``glm`` included, becomes a plain frozen list.
    positions : bool or list of str
        For plain values that hold positions, such as a list of zones, ``True`` or the paths.

    Returns
    -------
    object
        A result, a neighbour list, a DataFrame, an array or a list.
    """
    if not isinstance(value, session().interface.Sexp):
        raise TypeError(f"value must be an rpy2 object, not a {type(value).__name__}.")
    return ObjectReader(factors_as_text=True).read(session().tree_of(value), Paths.of(positions))


def read_rds(path: str | Path, positions: bool | Sequence[str] = ()) -> Any:
    """Read what R's ``saveRDS`` wrote, with positions counted from 0. It needs no R.

    Parameters
    ----------
    path : str or Path
        The file. Nothing in it is ever run.
    positions : bool or list of str
        For plain values that hold positions, such as a list of zones, ``True`` or the paths.

    Returns
    -------
    object
        As from `from_r`, but a data frame's factors become categories. A result of smerc 1.1 or
        older, whose class is ``scan``, becomes a result of the present smerc, with NaN for what it
        does not hold.

    Examples
    --------
    >>> import tempfile, compat
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_rds(compat.Nb([[1], [0]]), f"{folder}/nb.rds")
    ...     read_rds(f"{folder}/nb.rds")[0]
    array([1])
    """
    tree = read_file(path)
    try:
        return ObjectReader().read(tree, Paths.of(positions))
    except (LookupError, AttributeError, TypeError) as error:
        raise ValueError(
            f"{path} holds an object that lacks the usual parts of its class ({error}). "
            "In R, save unclass(x) to read it as a plain list."
        ) from error


def write_rds(value: Any, path: str | Path, positions: bool | Sequence[str] = ()) -> None:
    """Write a file for R's ``readRDS``, with R's class and positions from 1. It needs no R.

    Parameters
    ----------
    value : result, neighbour list, DataFrame, GeoDataFrame, array, list or dict
        A Python function inside it becomes an R function that only says so.
    path : str or Path
        The file to write.
    positions : bool or list of str
        Results know where they hold positions. For plain values, such as a list of zones, give
        ``True`` or the paths.

    Returns
    -------
    None
    """
    if not isinstance(path, str | Path):
        raise TypeError(
            f"path must name a file, not a {type(path).__name__}. The value comes first."
        )
    write_file(ObjectWriter().write(value, Paths.of(positions)), path)
