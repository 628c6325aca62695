"""What a chart of a cluster's counts over time draws, in periods across and per cent upward."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compat.report.cells import format_cell
from compat.report.findings import Timeline

_MOST_LABELS = 3


class Bar(NamedTuple):
    """One period's cases."""

    period: int
    height: float
    label: str


class Chart(NamedTuple):
    """A chart. Its labels are HTML, so that they keep their size at any width."""

    periods: int
    start: int
    end: int
    bars: list[Bar]
    suppressed: list[int]
    expected: str
    """An SVG path, or ``""`` if the expected counts are suppressed."""
    counts: list[tuple[float, str]]
    dates: list[tuple[float, str]]


def lay_out_chart(line: Timeline, periods: Sequence[str]) -> Chart:
    """Return the chart of one cluster."""
    highest = np.nanmax([*line.observed, *line.expected, 4])
    power = 10 ** math.floor(math.log10(highest / 4))
    step = next(factor * power for factor in (1, 2, 5, 10) if 4 * factor * power >= highest)
    ticks = step * np.arange(math.ceil(highest / step) + 1)
    observed, expected = (100 * counts / ticks[-1] for counts in (line.observed, line.expected))
    has_expected = not np.isnan(expected).any()
    bars = [
        Bar(
            i,
            observed[i],
            f"{periods[i]}: {format_cell(line.observed[i])} observed"
            + f", {format_cell(line.expected[i])} expected" * has_expected,
        )
        for i in np.flatnonzero(line.observed > 0).tolist()
    ]
    stairs = "".join(f"V{100 - height:.2f}H{i + 1}" for i, height in enumerate(expected))
    labelled = np.unique(np.linspace(0, len(periods) - 1, _MOST_LABELS).astype(int))
    return Chart(
        len(periods),
        line.start,
        line.end,
        bars,
        np.flatnonzero(np.isnan(line.observed)).tolist(),
        f"M0,{100 - expected[0]:.2f}{stairs}" * has_expected,
        [(100 * tick / ticks[-1], f"{tick:,.0f}") for tick in ticks],
        [(100 * (i + 0.5) / len(periods), periods[i]) for i in labelled],
    )
