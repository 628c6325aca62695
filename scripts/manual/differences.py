"""The differences from R, with the registry of its defects."""

from compat.defects.registry import Crash, Defect, known_defects
from manual.markup import code, introduction, page, table


def text() -> str:
    """Return the page."""
    entries = sorted(dict.fromkeys(known_defects()), key=lambda e: (e.functions[0].lower(), e.in_r))
    defects = [(code(e.functions), e.in_r, e.when_fixed) for e in entries if isinstance(e, Defect)]
    crashes = [(code(e.functions), e.in_r, e.here) for e in entries if isinstance(e, Crash)]
    return page(
        introduction(__file__),
        "### R answers, but wrongly or misleadingly",
        table(["Functions", "In R, and here by default", 'With `r_defects="fix"`'], defects),
        "### R stops, or gives no number",
        table(["Functions", "In R", "Here"], crashes),
    )
