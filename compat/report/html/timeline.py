"""Each cluster's observed and expected counts over time, as SVG."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from compat.report.cells import format_cell
from compat.report.findings import Findings, Timeline

_WIDTH, _HEIGHT = 720, 170
_LEFT, _TOP, _RIGHT, _BOTTOM = 46, 8, 36, 24
_MOST_CHARTS = 30


def timelines(findings: Findings) -> str:
    """Return a chart for each cluster. The script shows that of the cluster pointed at."""
    charts = zip(findings.timelines[:_MOST_CHARTS], findings.colours(), strict=False)
    return "\n".join(
        f'<section class="timeline"><h3>Cluster {rank} over time</h3>'
        f'{_chart(line, findings.periods, colour)}<p class="quiet">Bars are the cases in its '
        "regions, in colour during the cluster. The line is the number expected.</p></section>"
        for rank, (line, colour) in enumerate(charts, start=1)
    )


def _chart(line: Timeline, periods: Sequence[str], colour: str) -> str:
    highest = max(line.observed.max(), line.expected.max(), 4)
    power = 10 ** math.floor(math.log10(highest / 4))
    step = next(factor * power for factor in (1, 2, 5, 10) if 4 * factor * power >= highest)
    ticks = step * np.arange(math.ceil(highest / step) + 1)
    x, width = np.linspace(_LEFT, _WIDTH - _RIGHT, len(periods) + 1, retstep=True)
    floor = _HEIGHT - _BOTTOM

    def y(count: float) -> float:
        return floor - count / ticks[-1] * (floor - _TOP)

    parts = [
        f'<rect class="window" x="{x[line.start]:.2f}" y="{_TOP}" fill="{colour}" '
        f'width="{x[line.end + 1] - x[line.start]:.2f}" height="{floor - _TOP}"/>'
    ]
    for tick in ticks.tolist():
        parts.append(
            f'<path class="grid" d="M{_LEFT},{y(tick):.1f}H{x[-1]:.0f}"/>'
            f'<text class="count" x="{_LEFT - 6}" y="{y(tick):.1f}">{tick:,.0f}</text>'
        )
    for i in np.flatnonzero(line.observed).tolist():
        count, paint = line.observed[i], f' fill="{colour}"' * (line.start <= i <= line.end)
        parts.append(
            f'<rect x="{x[i] + 0.08 * width:.2f}" y="{y(count):.2f}" width="{0.84 * width:.2f}" '
            f'height="{floor - y(count):.2f}"{paint}><title>{escape(periods[i])}: {count:,.0f} '
            f"observed, {format_cell(float(line.expected[i]))} expected</title></rect>"
        )
    stairs = "".join(
        f"V{y(e):.2f}H{edge:.2f}" for e, edge in zip(line.expected, x[1:], strict=True)
    )
    parts.append(f'<path class="expected" d="M{_LEFT},{y(line.expected[0]):.2f}{stairs}"/>')
    for i in range(len(periods) - 1, -1, -math.ceil(len(periods) / 7)):
        middle = f"{x[i] + width / 2:.1f}"
        parts.append(
            f'<path class="tick" d="M{middle},{floor}v4"/>'
            f'<text x="{middle}" y="{floor + 14}">{escape(periods[i])}</text>'
        )
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="Observed and expected cases in each period">{"".join(parts)}</svg>'
    )
