"""Kernels that allocate nothing, and so need not count references to their arrays.

numba counts them with atomic instructions at every call, which costs more than a draw does.
"""

from compat.core.jit import F, kernel


def lean(function: F) -> F:
    """Like ``kernel``, for a function that neither makes nor returns an array."""
    compiled = kernel(function)
    getattr(compiled, "targetoptions", {})["_nrt"] = False  # Absent under NUMBA_DISABLE_JIT.
    return compiled
