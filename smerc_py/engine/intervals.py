"""The time intervals of a scan: the whole study, all intervals, or those that end last."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Ints
from compat.core.messages import Either, Message, counted, option


class TimeIntervals(NamedTuple):
    """Intervals of ``shortest`` to ``longest`` periods.

    All lie in the *window*: the study without its first ``skipped`` periods. Starts and stops are
    counted within the window, and a stop is one past the interval's last period. With
    ``whole_study``, the window is the whole study, and is one more interval.
    """

    skipped: int
    window: int
    shortest: int
    longest: int
    first_start: int
    last_start: int
    first_stop: int
    last_stop: int
    prospective: bool = False
    whole_study: bool = False

    @classmethod
    def check(
        cls,
        periods: int,
        min_duration: int = 1,
        max_duration: int | None = None,
        prospective: bool = False,
        start_range: Sequence[int] | None = None,
        end_range: Sequence[int] | None = None,
        whole_study: bool = False,
    ) -> "TimeIntervals":
        """Check the durations and the ranges against the study's number of periods."""
        shortest, longest = _check_durations(periods, min_duration, max_duration)
        if prospective and end_range is not None:
            raise ValueError("A prospective scan ends in the last period. Leave end_range out.")
        first_start, last_start = _check_range("start_range", start_range, periods)
        first_end, last_end = _check_range("end_range", end_range, periods)
        first_stop = max(periods if prospective else first_end + 1, first_start + shortest)
        first_start = max(first_start, first_stop - longest)
        if first_stop > last_end + 1 or first_start > last_start:
            raise ValueError(
                Message(
                    f"No interval of {shortest:,} to {counted(longest, 'period')} starts in ",
                    option("start_range"),
                    " and ends where it must. Widen the range, or raise ",
                    option("max_duration"),
                    ".",
                )
            )
        skipped = 0 if whole_study else first_start
        ends = [each - skipped for each in (first_start, last_start, first_stop, last_end + 1)]
        return cls._make(
            [skipped, periods - skipped, shortest, longest, *ends, prospective, whole_study]
        )

    @property
    def is_regular(self) -> bool:
        """Whether every interval of an allowed length counts, from the first stop on."""
        return not self.whole_study and self.last_stop == self.window <= self.last_start + 1

    def listed(self) -> tuple[Ints, Ints]:
        """Return the starts and the stops, by stop and then from the shortest interval up."""
        stops = np.arange(self.first_stop, self.last_stop + 1)[:, np.newaxis]
        starts = stops - np.arange(self.shortest, self.longest + 1)
        kept = (starts >= self.first_start) & (starts <= self.last_start)
        starts, stops = starts[kept], np.broadcast_to(stops, kept.shape)[kept]
        if self.whole_study:
            return np.append(starts, 0), np.append(stops, self.window)
        return starts, stops

    @property
    def number(self) -> int:
        """How many intervals there are."""
        stops = np.arange(self.first_stop, self.last_stop + 1)
        earliest = np.maximum(stops - self.longest, self.first_start)
        latest = np.minimum(stops - self.shortest, self.last_start)
        return int(np.maximum(latest - earliest + 1, 0).sum()) + self.whole_study


WHOLE_STUDY = TimeIntervals(0, 1, 1, 1, 0, 0, 1, 1)
"""The one interval of a scan in space alone."""


def _check_durations(periods: int, min_duration: int, max_duration: int | None) -> tuple[int, int]:
    shortest = checks.whole("min_duration", min_duration, 1)
    longest = max(periods // 2, 1)
    if max_duration is not None:
        longest = checks.whole("max_duration", max_duration, 1)
    for name, duration in (("min_duration", shortest), ("max_duration", longest)):
        if duration > periods:
            raise ValueError(
                Message(
                    option(name),
                    f" is {duration:,}, but the study has {counted(periods, 'period')}. ",
                    "Lower it: durations count ",
                    Either("columns of cases.", "periods."),
                )
            )
    if shortest > longest:
        default = " (half the periods)" if max_duration is None else ""
        raise ValueError(
            Message(
                option("min_duration"),
                f" is {shortest:,}, but ",
                option("max_duration"),
                f" is {longest:,}{default}. Lower the one or raise the other.",
            )
        )
    return shortest, longest


def _check_range(name: str, given: Sequence[int] | None, periods: int) -> tuple[int, int]:
    if given is None:
        return 0, periods - 1
    if np.shape(given) != (2,):
        raise ValueError(f"{name} must be two positions of periods, the first and the last.")
    first = checks.whole(name, given[0], 0, periods - 1)
    return first, checks.whole(name, given[1], first, periods - 1)
