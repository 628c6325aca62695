"""Make a recorded call with the port, from the same random state."""

import io
import tempfile
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

import compat
from compat.cli.terms import python_name
from compat.r.base.random.stream import RandomStream, drawing_from
from r_reference.cases.calls import FILE_ARGUMENTS, WRITERS
from r_reference.harness.versions import Versions, spdep_version
from r_reference.scripting.arguments import read_arguments, read_variables
from r_reference.scripting.functions import UncheckableError, ported
from r_reference.values.random_state import seed_of, stream_at
from r_reference.values.tree import Node


@dataclass(frozen=True)
class Replay:
    """What the port made of a call. ``drew`` says whether it took random numbers."""

    value: Any
    stream: RandomStream
    drew: bool
    seconds: float
    warnings: list[Warning]


def starting_stream(call: Node) -> RandomStream:
    """Return a stream that stands where R's stood before a call."""
    try:
        return stream_at(call.get("before").values)
    except ValueError as error:
        raise UncheckableError(str(error)) from None


def replay(call: Node, versions: Versions, stream: RandomStream) -> Replay:
    """Make a call, drawing from ``stream``. If the port refuses it, raise ``UncheckableError``."""
    name, start = call.get("function").values[0], seed_of(stream)
    with (
        tempfile.TemporaryDirectory() as folder,
        compat.options(r_defects="keep", spdep_version=spdep_version(versions)),
        warnings.catch_warnings(record=True, action="always") as caught,
        redirect_stdout(io.StringIO()),
        drawing_from(stream),
    ):
        try:
            function, (unnamed, named) = ported(name), read_arguments(name, call)
            path = _redirect_file(name, call, named, Path(folder, "file"))
            keywords = {python_name(key): value for key, value in named.items()}
            # A formula looks for variables among its caller's global ones.
            invoke = FunctionType(_invoke.__code__, read_variables(call))
            began = time.perf_counter()
            value = invoke(function, unnamed, keywords)
            seconds = time.perf_counter() - began
            if name in WRITERS:
                value = decode_file(path.read_bytes())
        except UncheckableError:
            raise
        except (ValueError, TypeError, ImportError, MemoryError) as error:
            raise UncheckableError(f"The port refuses it: {error}") from error
        except Exception as error:
            raise UncheckableError(f"The port failed with {error!r}.") from error
    given = [each.message for each in caught or () if isinstance(each.message, Warning)]
    return Replay(value, stream, not np.array_equal(start, seed_of(stream)), seconds, given)


def decode_file(contents: bytes) -> str:
    """Return a written file as text, with the same line ends on every system."""
    return contents.decode(errors="replace").replace("\r\n", "\n")


def _invoke(_function: Callable[..., Any], _unnamed: list[Any], _named: Mapping[str, Any]) -> Any:
    return _function(*_unnamed, **_named)


def _redirect_file(function: str, call: Node, named: dict[str, Any], path: Path) -> Path:
    """Point the call at a temporary file: a path in a record is never opened."""
    for name in FILE_ARGUMENTS:
        if name in named:
            if call.get("file").kind != "raw":
                raise UncheckableError(f"{name} is a connection, or no file.")
            if function not in WRITERS:
                path.write_bytes(call.get("file").values.tobytes())
            named[name] = str(path)
    return path
