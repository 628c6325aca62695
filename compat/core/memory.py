"""Refuse work that cannot fit in memory before it starts."""

import math
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from compat.core.messages import Message

_ALWAYS_FITS = 50_000_000
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(size: float, what: str, advice: str) -> None:
    """Raise a ``ValueError`` unless ``size`` bytes, the peak of some work, can be had.

    ``what`` is the subject of a sentence, and ``advice`` a whole sentence that says what to lower.
    """
    if size > _ALWAYS_FITS and not (size < _installed() and _can_reserve(size)):
        needed = f" would need about {size / 1e9:,.1f} GB of memory, which is more than this "
        raise ValueError(Message(what, needed, "process can have. ", advice))


def _installed() -> float:
    """Return the memory of the machine or of the container, where the system tells."""
    limits = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limits)


def _can_reserve(size: float) -> bool:
    # Untouched pages cost nothing, but a limit such as `ulimit -v`, and Windows, refuse them.
    try:
        np.empty(int(size), dtype=np.uint8)
    except (MemoryError, ValueError):
        return False
    return True
