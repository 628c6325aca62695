"""The bridge to R: check scripts and calls against the port, and carry results across."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from compat import __version__ as __version__
from r_reference.bridge.session import RError, RUnavailableError, why_unavailable

if TYPE_CHECKING:
    from r_reference.cases import Call, Case, Formula, Function, Pair
    from r_reference.comparison.report import Report
    from r_reference.comparison.saved import compare_saved
    from r_reference.exchange import from_r, read_rds, to_r, write_rds
    from r_reference.scripting.record import Record, RecordedCall, read_record
    from r_reference.validation import compare, evaluate

__all__ = [
    "Call",
    "Case",
    "Formula",
    "Function",
    "Pair",
    "RError",
    "RUnavailableError",
    "Record",
    "RecordedCall",
    "Report",
    "compare",
    "compare_saved",
    "evaluate",
    "from_r",
    "read_rds",
    "read_record",
    "to_r",
    "why_unavailable",
    "write_rds",
]
_HOMES = {
    **dict.fromkeys(["Call", "Case", "Formula", "Function", "Pair"], "cases"),
    **dict.fromkeys(["compare", "evaluate"], "validation"),
    **dict.fromkeys(["from_r", "to_r", "read_rds", "write_rds"], "exchange"),
    **dict.fromkeys(["Record", "RecordedCall", "read_record"], "scripting.record"),
    "compare_saved": "comparison.saved",
    "Report": "comparison.report",
}


def __getattr__(name: str) -> Any:
    # On first use, so that asking whether R is there loads neither pandas nor the port.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}", name=name)
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
