"""How each of the results becomes a table, a map and a conclusion."""

from typing import TYPE_CHECKING

from compat.report import RECOGNISERS

if TYPE_CHECKING:
    from compat.report.findings import KnownResult


def _recognise(result: object) -> "KnownResult | None":
    from smerc_py.presenters.recognition import recognise

    return recognise(result)


RECOGNISERS.append(_recognise)
