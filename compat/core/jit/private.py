"""All use of numba's private names. Kernels give the same results without any of it."""

import pickle
import re
import zlib
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from compat.core.jit import folders
from compat.core.jit.baseline import BASELINE
from compat.core.jit.notice import notice

_MISSING = (AttributeError, ImportError, TypeError)

# To return an array or a named tuple, a kernel looks its type up through this Python function. A
# Ctrl-C that came during the kernel would be raised in there, where numba does not check for it
# and can crash. The function already remembers its results; cache() does so without Python code.
with suppress(*_MISSING):
    from numba.core import serialize

    serialize._numba_unpickle = cache(serialize._numba_unpickle)


def known_options(options: dict[str, Any]) -> dict[str, Any]:
    """Return those of some undocumented options that this numba has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def extend_cache(dispatcher: Any, read_only: list[Any]) -> None:
    """Let a dispatcher load its code quickly, and from other dispatchers' folders too."""
    with suppress(*_MISSING):
        dispatcher._cache = _Caches(dispatcher._cache, [other._cache for other in read_only])


class _Caches:
    """Stands in for numba's cache of one function."""

    def __init__(self, own: Any, read_only: list[Any]) -> None:
        self._own, self._all = own, [own, *read_only]
        for each in self._all:
            for improve in (_add_checksums, _ignore_system_release):
                with suppress(*_MISSING):
                    improve(each)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._own, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        for portable, each in product((False, True), self._all):
            with suppress(Exception):  # A damaged file is as good as none.
                folder = _for_baseline(each, context) if portable else each
                loaded = folder and _load(folder, signature, context)
                # Two processes that save at once can leave one's code under the other's types.
                if loaded is not None and loaded.signature.args == tuple(signature):
                    return loaded
        notice.started()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        notice.finished()
        try:
            self._own.save_overload(signature, compiled)
        except Exception:  # A damaged index is written anew. On a full disk nothing is kept.
            with suppress(Exception):
                self._own.flush()
                self._own.save_overload(signature, compiled)


def _add_checksums(folder: Any) -> None:
    """End each file in a checksum. Damaged machine code still loads, and then crashes."""
    files = folder._cache_file
    dump, path_of, _ = files._dump, files._data_path, files._load_data

    def dump_with_checksum(value: object) -> bytes:
        content: bytes = dump(value)
        return content + _checksum(content)  # Unpickling stops before it.

    def load_if_whole(name: str) -> object:
        content = memoryview(Path(path_of(name)).read_bytes())
        return pickle.loads(content) if content[-4:] == _checksum(content[:-4]) else None

    files._dump, files._load_data = dump_with_checksum, load_if_whole


def _checksum(content: bytes | memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _ignore_system_release(folder: Any) -> None:
    """Key the code by a platform without macOS's release, so that one wheel serves them all."""
    index_key = folder._index_key

    def key_for_any_release(signature: Any, codegen: Any) -> Any:
        platform, *processor = codegen.magic_tuple()
        magic = (re.sub(r"(?<=-darwin)[\d.]+|(?<=-macosx)[\d.]+", "", platform), *processor)
        return index_key(signature, SimpleNamespace(magic_tuple=lambda: magic))

    folder._index_key = key_for_any_release


def _load(folder: Any, signature: Any, context: Any) -> Any:
    # numba would first import all that it needs to compile, SciPy's BLAS included. That is a
    # third of a short script's time, and machine code needs only the memory runtime.
    try:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
        load = folder._load_overload
    except _MISSING:
        load = folder.load_overload
    return load(signature, context)


def _for_baseline(folder: Any, context: Any) -> Any:
    """Return a view of a cache that finds the code for the baseline processor, if ours runs it."""
    platform, _, features = context.codegen().magic_tuple()
    if not folders.use_portable or not BASELINE.runs_on(features):
        return None
    view, target = copy(folder), SimpleNamespace(magic_tuple=lambda: (platform, *BASELINE))
    view._index_key = lambda signature, _: folder._index_key(signature, target)
    return view
