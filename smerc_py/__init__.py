"""R's smerc, and the WALR tests of Gangnon and Clayton (2004). Positions count from 0."""

from compat.core.exports import attach

__getattr__, __dir__, __all__ = attach(
    __name__,
    [
        # The stages that every method passes through.
        "geometry",
        "candidates",
        "engine",
        "results",
        # The methods.
        "nested",
        "flexible",
        "adaptive",
        "windows",
        "overall",
        "bound",
        "weighted",
    ],
    borrowed=["set.seed", "data", "options"],
)
