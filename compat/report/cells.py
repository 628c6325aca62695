"""Single values as text."""

import numpy as np


def format_cell(value: object) -> str:
    """Return a cell as a reader wants it: to about four digits."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float):
        large = 1000 <= abs(value) < 1e12
        return "" if value != value else f"{value:,.0f}" if large else f"{value:.4g}"
    return "" if value is None else str(value)


def format_setting(value: object) -> str:
    """Return a value as it is typed on the command line."""
    if isinstance(value, list | tuple):
        return ",".join(map(format_setting, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)
