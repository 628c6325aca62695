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
from compat.core.arrays import Array
from compat.r.base.random.stream import RandomStream, drawing_from
from compat.r.base.random.twister import CORRECTED_BTPE, OUTPUTS, ROUNDING, WORDS
from r_reference.cases.calls import FILE_ARGUMENTS, WRITERS
from r_reference.harness.versions import Versions, spdep_version
from r_reference.scripting.arguments import read_arguments, read_variables
from r_reference.scripting.functions import UncheckableError, ported
from r_reference.values.tree import Node

_GENERATORS = (
    *("Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Mersenne-Twister", "Knuth-TAOCP"),
    *("user-supplied", "Knuth-TAOCP-2002", "L'Ecuyer-CMRG"),
)
_NORMALS = ("Buggy Kinderman-Ramage", "Ahrens-Dieter", "Box-Muller", "user-supplied", "Inversion")


@dataclass(frozen=True)
class Replay:
    """What the port made of a call. ``drew`` says whether it took random numbers."""

    value: Any
    stream: RandomStream
    drew: bool
    seconds: float
    warnings: list[Warning]


def lacking_generator(seed: Array) -> str | None:
    """Return the name of the generator in a ``.Random.seed``, unless the port has it."""
    uniform, normal = int(seed[0]) % 100, int(seed[0]) // 100 % 100
    if uniform != _GENERATORS.index("Mersenne-Twister") or len(seed) != OUTPUTS + 1:
        return _GENERATORS[min(uniform, len(_GENERATORS) - 1)]
    if normal != _NORMALS.index("Inversion"):
        return _NORMALS[normal] if normal < len(_NORMALS) else "Kinderman-Ramage"
    return None


def stream_at(seed: Array) -> RandomStream:
    """Return a stream that goes on from R's ``.Random.seed``."""
    if name := lacking_generator(seed):
        raise UncheckableError(f"The port does not have the generator {name}.")
    stream = RandomStream(0)
    stream.state[:OUTPUTS] = seed[1:].astype(np.int32).view(np.uint32)
    stream.state[0] = min(stream.state[0], WORDS)
    stream.state[ROUNDING] = not seed[0] // 10_000 % 10
    stream.state[CORRECTED_BTPE] = seed[0] // 100_000
    # R keeps the generator's words alone. The port also keeps the outputs that they give.
    words = stream.state[1:OUTPUTS].copy()
    words ^= words >> 11
    words ^= (words << 7) & np.uint32(0x9D2C5680)
    words ^= (words << 15) & np.uint32(0xEFC60000)
    stream.state[OUTPUTS : OUTPUTS + WORDS] = words ^ (words >> 18)
    return stream


def seed_of(stream: RandomStream) -> Array:
    """Return R's ``.Random.seed`` for a stream."""
    return np.append(stream.kinds_code, stream.state[:OUTPUTS].view(np.int32))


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
