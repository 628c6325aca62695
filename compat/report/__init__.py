"""A result as a table, a map or a page, for the commands and for Python."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from compat.report.findings import KnownResult

EXPORTS = {"writing": ["write_report"]}

RECOGNISERS: "list[Callable[[object], KnownResult | None]]" = []
"""Each package adds the function that knows its results, since ``compat`` may not import it."""
