"""Numbers as the result files write them."""

import math

ABSENT = "n/a"
SMALLEST_PVALUE = 1e-17
_MOST_DECIMALS = 17
_YEARS = {"trillion": 1e12, "billion": 1e9, "million": 1e6, "thousand": 1e3}
YEAR = 365.25


def spell(value: float, digits: int = 2, infinite: str = ABSENT) -> str:
    """Return a number with ``digits`` decimals or, below 1, so many significant digits."""
    if not math.isfinite(value):
        return ABSENT if math.isnan(value) else infinite
    if value == 0:
        return "0"
    decimals = digits + max(0, math.ceil(-math.log10(abs(value))) - 1)
    return f"{value:g}" if decimals > _MOST_DECIMALS else f"{value:.{decimals}f}"


def spell_small_pvalue(value: float) -> str:
    """Return a Gumbel p-value for the main text, which has no exponents."""
    if value <= SMALLEST_PVALUE:
        return f"< {SMALLEST_PVALUE:.{_MOST_DECIMALS}f}"
    return f"{value:.{min(max(2, 1 + math.ceil(-math.log10(value))), _MOST_DECIMALS)}f}"


def spell_recurrence(days: float, generic: bool) -> str:
    """Return a recurrence interval in the unit that suits it."""
    if generic:
        return f"{days:.1f} units"
    if days < YEAR:
        return f"{days:.0f} day{'s' * (days >= 1.5)}"
    for name, size in _YEARS.items():
        if days / YEAR > size:
            return f"{days / YEAR / size:.1f} {name} years"
    return f"{days / YEAR:.1f} years"
