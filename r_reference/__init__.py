"""The bridge to R: compare the port with R on any data, and carry results across."""

from r_reference.bridge.session import RError, RUnavailableError, why_unavailable
from r_reference.cases import Call, Case, Formula, Function, Pair
from r_reference.comparison.report import Report
from r_reference.validation import compare, evaluate

__all__ = [
    "Call",
    "Case",
    "Formula",
    "Function",
    "Pair",
    "RError",
    "RUnavailableError",
    "Report",
    "compare",
    "evaluate",
    "why_unavailable",
]
