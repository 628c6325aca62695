"""A project's study period, its periods, and the bounds on a cluster's duration."""

import calendar
import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from compat.core.arrays import Ints
from compat.io.layouts.satscan_times import (
    PRECISIONS,
    Precision,
    StudyPeriod,
    read_date,
    read_generic,
)
from smerc_py.project.parameters import Parameters

_UNITS = dict(enumerate(PRECISIONS, start=1))
_MONTHS = {"year": 12, "month": 1}
_MOST_PERIODS = 100_000


@dataclass(frozen=True, eq=False)
class Periods:
    """The periods of a study. A scan in space alone has one."""

    study: StudyPeriod
    precision: Precision | None
    """That of the cases' times; None if they have none."""
    edges: Ints
    """Each period's first day, and then the day after the study."""
    unit: Precision = "day"
    length: int = 1
    """The units in a period."""

    def __len__(self) -> int:
        return len(self.edges) - 1

    def locate(self, days: Ints) -> Ints:
        """Return the period of each day."""
        return np.searchsorted(self.edges, days, side="right") - 1

    def spell(self, start: int, end: int, precision: Precision = "day") -> tuple[str, str]:
        """Return the first and the last day of some periods."""
        first, after = self.edges[[start, end + 1]].tolist()
        return self.study.spell(first, precision), self.study.spell(after - 1, precision)

    def name_days(self, closing: bool = False) -> list[str]:
        """Return each period's first or last day, as 2024-03-31 if it is a date."""
        days = (self.edges[1:] - 1 if closing else self.edges[:-1]).tolist()
        return [str(day if self.study.generic else date.fromordinal(day)) for day in days]

    def count_units(self) -> float:
        """Return the study's length in ``unit``."""
        first, last = self.study.first, self.study.last
        if self.unit not in _MONTHS:
            return last + 1 - first
        months = _count_back(self.study, 1)
        begun = (months[0] - first) / calendar.monthrange(*date.fromordinal(first).timetuple()[:2])[
            1
        ]
        return (len(months) - 1 + begun) / _MONTHS[self.unit]


def read_periods(parameters: Parameters, over_time: bool) -> Periods:
    """Count the periods back from the study's end. The days left over join the first period."""
    precision = parameters.choice("PrecisionCaseTimes", {0: None, **_UNITS})
    generic = precision == "generic"
    first = _read_days(parameters, "StartDate", generic, 1)[0][0]
    last = _read_days(parameters, "EndDate", generic, 1)[0][1]
    if first > last:
        raise parameters.error("StartDate", f"is after {parameters.pair('EndDate')}.")
    study = StudyPeriod(first, last, generic)
    if not over_time:
        return Periods(study, precision, np.array([first, last + 1]))
    if precision is None:
        raise parameters.error("PrecisionCaseTimes", "gives the cases no times to scan over.")
    unit = parameters.choice("TimeAggregationUnits", _UNITS)
    if (unit == "generic") != generic or PRECISIONS.index(unit) > PRECISIONS.index(precision):
        raise parameters.error(
            "TimeAggregationUnits", f"does not fit {parameters.pair('PrecisionCaseTimes')}."
        )
    length = parameters.whole("TimeAggregationLength", 1)
    if unit in _MONTHS:
        edges = _count_back(study, length * _MONTHS[unit])
    else:
        edges = range(last + 1, first - 1, -length)[::-1]
    if not 2 <= len(edges) - 1 <= _MOST_PERIODS:
        raise parameters.error(
            "TimeAggregationLength",
            f"makes {len(edges) - 1:,} periods from {parameters.pair('StartDate')} to "
            f"{parameters.pair('EndDate')}. A scan over time needs 2 to {_MOST_PERIODS:,}.",
        )
    return Periods(study, precision, np.array([first, *edges[1:]]), unit, length)


def read_durations(parameters: Parameters, periods: Periods) -> tuple[int, int]:
    """Return the fewest and the most periods that a cluster may last."""
    if parameters.choice("MaxTemporalSizeInterpretation", {0: True, 1: False}):
        units = periods.count_units() * parameters.number("MaxTemporalSize", 0, 100) / 100
    else:
        units = parameters.number("MaxTemporalSize", 0)
    longest = min(math.floor(units) // periods.length, len(periods))
    if longest < 1:
        raise parameters.error(
            "MaxTemporalSize",
            f"is less than one period, with {parameters.pair('TimeAggregationLength')}.",
        )
    shortest = max(1, math.ceil(parameters.whole("MinimumTemporalClusterSize") / periods.length))
    if shortest > longest:
        raise parameters.error(
            "MinimumTemporalClusterSize",
            f"leaves no whole number of periods within {parameters.pair('MaxTemporalSize')}.",
        )
    return shortest, longest


def read_range(parameters: Parameters, key: str, periods: Periods) -> tuple[int, int]:
    """Return the periods of a range's first and last day."""
    (first, _), (_, last) = _read_days(parameters, key, periods.study.generic, 2)
    if not periods.study.first <= first <= last <= periods.study.last:
        raise parameters.error(key, f"must be in order, and within the study, {periods.study}.")
    start, end = periods.locate(np.array([first, last])).tolist()
    return start, end


def _read_days(
    parameters: Parameters, key: str, generic: bool, count: int
) -> list[tuple[int, int]]:
    read = read_generic if generic else read_date
    times = [read(word.strip()) for word in parameters.word(key).split(",")]
    if len(times) != count or None in times:
        kind = "whole number" if generic else "date"
        example = "" if generic else f" such as {','.join(['2024/3/31'] * count)}"
        raise parameters.error(
            key,
            f"must be {f'a {kind}' if count == 1 else f'two {kind}s'}{example}, with "
            f"{parameters.pair('PrecisionCaseTimes')}.",
        )
    return [time[:2] for time in times if time]


def _count_back(study: StudyPeriod, months: int) -> list[int] | range:
    """Return the edges of the whole periods. If the study ends with a month, so does each."""
    end = date.fromordinal(study.last)
    day = 31 if end.day == calendar.monthrange(end.year, end.month)[1] else end.day
    edges = []
    for index in range(12 * end.year + end.month - 1, 11, -months):
        year, month = index // 12, index % 12 + 1
        edge = date(year, month, min(day, calendar.monthrange(year, month)[1])).toordinal() + 1
        if edge < study.first:
            break
        edges.append(edge)
    return edges[::-1]
