"""The one way in which this project compiles a function."""

import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted

F = TypeVar("F", bound=Callable[..., Any])

# To return an array or a named tuple, a kernel looks its type up through this Python function. A
# Ctrl-C that came during the kernel would be raised in there, where numba does not check for it
# and can crash. The function already remembers its results; cache() does so without Python code.
serialize._numba_unpickle = cache(serialize._numba_unpickle)


def kernel(function: F) -> F:
    """Compile on first use and cache on disk. Division by zero gives Inf or NaN, as in R.

    There is no ``fastmath``: reordered or fused arithmetic would change R's last bits.
    """
    return _compile(function)


def inline(function: F) -> F:
    """Like ``kernel``, for a small function that must melt into a hot loop."""
    return _compile(function, inline="always")


def lean(function: F) -> F:
    """Like ``kernel``, for a function that neither makes nor returns an array.

    numba then counts no references, which takes atomic instructions at every call and costs more
    than a random draw does.
    """
    return _compile(function, _nrt=False)


def _compile(function: F, **options: Any) -> F:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if is_jitted(compiled):  # Not under NUMBA_DISABLE_JIT.
        try:
            compiled._cache = _Cache(function)
        except RuntimeError:  # Neither the install folder nor the home folder is writable.
            numba.config.CACHE_DIR = _private_temporary_folder()
            compiled._cache = _Cache(function)
    return compiled


class _Cache(FunctionCache):
    """numba's disk cache, which also notices a change in a kernel that this one calls."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        files = sorted({f.__code__.co_filename for f in _reachable(self._py_func, set())})
        return (*super()._index_key(signature, codegen), *map(_digest, files))

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all that it needs to compile, SciPy's BLAS included. That is a
        # third of a short script's time, and machine code needs only the memory runtime.
        rtsys.initialize(context)
        loaded = None
        with self._guard_against_spurious_io_errors():
            loaded = self._load_overload(signature, context)
        if loaded is None:
            _announce()
        return loaded


def _reachable(function: Any, seen: set[Any]) -> Iterator[Any]:
    seen.add(function)
    yield function
    names = function.__code__.co_names
    values = [function.__globals__.get(name) for name in names]
    modules = [vars(value) for value in values if isinstance(value, type(sys))]
    for value in values + [module.get(name) for module in modules for name in names]:
        if is_jitted(value) and (callee := getattr(value, "py_func", None)) not in seen:
            yield from _reachable(callee, seen)


@cache
def _digest(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()


@cache
def _announce() -> None:
    if sys.stderr is not None:
        print("dcluster-smerc is compiling kernels. Later runs skip this step.", file=sys.stderr)


def _private_temporary_folder() -> str:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"dcluster-smerc-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # Cached kernels are code, so a folder that another user made first cannot be trusted.
    if isinstance(user, int) and folder.lstat().st_uid != user:
        return tempfile.mkdtemp(prefix=folder.name)
    return str(folder)
