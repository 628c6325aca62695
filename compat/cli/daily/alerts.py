"""Decide which clusters are alerts, and whether each was an alert in the run before."""

import math
from dataclasses import dataclass

from compat.cli.daily.previous import PreviousRun
from compat.core.messages import Message, option, warn_of_input
from compat.io.spacetime import RegionsOverTime
from compat.io.table.periods import Periods
from compat.report.cells import AtLeast, is_known
from compat.report.findings import Findings, Row, Settings, recurrence_of

_ROUNDING = 1e-9
"""A recurrence interval is 1 / p, which may fall a last bit short of a whole number."""


@dataclass(frozen=True)
class Threshold:
    """The least recurrence interval of an alert, in ``days``."""

    days: float
    calendar: Periods

    @property
    def periods(self) -> float:
        """The same interval in the study's periods."""
        return self.days / self.calendar.length.mean_days * (1 - _ROUNDING)

    def check_reach(self, settings: Settings) -> None:
        """Refuse settings under which no cluster could be an alert, and warn if some could hide."""
        nsim = settings["nsim"]
        may_fit = settings.get("gumbel") or settings.get("pvalue") in ("gumbel", "auto")
        if not nsim or (nsim + 1 < self.periods and not may_fit):
            raise self._out_of_reach("No cluster could be an alert", nsim)
        if settings["alpha"] < min(1, 1 / self.periods) * (1 - 2 * _ROUNDING):
            level = min(1, math.ceil(1e4 / self.periods - 1e-3) / 1e4)
            warn_of_input(
                option("alpha"),
                " is below the p-value of an alert, so alerts after the first may be left out. "
                "Give ",
                option(alpha=level),
                ".",
            )

    def is_reached(self, row: Row, nsim: int) -> bool:
        """Return whether a cluster is an alert. Refuse one that the replicates cannot decide."""
        interval = recurrence_of(row)
        if isinstance(interval, AtLeast) and interval < self.periods:
            doubt = "A cluster exceeds every replicate, and has no Gumbel p-value that holds"
            raise self._out_of_reach(f"{doubt}, so it may or may not be an alert", nsim)
        return bool(interval >= self.periods)

    def was_reached(self, row: Row) -> bool:
        """Return whether a cluster in the JSON of a run that gave no alerts would have been one."""
        intervals = (row.get(f"recurrence_interval{kind}") for kind in ("_gumbel", ""))
        return float(next(filter(is_known, intervals), 0) or 0) >= self.periods

    def _out_of_reach(self, reason: str, nsim: int) -> ValueError:
        longest = (nsim + 1) * self.calendar.length.mean_days
        unit = "periods" if self.calendar.numbered else "days"
        return ValueError(
            Message(
                f"{reason}: with ",
                option(nsim=nsim),
                f" the recurrence interval is at most {longest:,.0f} {unit}, but ",
                option("alert"),
                f" asks for {self.days:,.10g}. Give ",
                option(nsim=max(99, 10 ** math.ceil(math.log10(self.periods)) - 1)),
                ".",
            )
        )


def list_statuses(
    findings: Findings,
    regions: RegionsOverTime,
    threshold: Threshold | None,
    previous: PreviousRun | None,
) -> list[str | None]:
    """Return ``new`` or ``ongoing`` for each alert, and None for the other clusters.

    An alert is ongoing if an alert of the run before shares a region with it, and no day lies
    between the two. Without a threshold, every significant cluster is an alert.
    """

    def was_alert(row: Row) -> bool:
        if "status" in row:
            return bool(row["status"])
        return threshold.was_reached(row) if threshold else bool(row.get("significant"))

    earlier = [each for each in previous.clusters if was_alert(each.row)] if previous else []
    statuses: list[str | None] = []
    for row, members, line in zip(
        findings.rows, findings.members or [], findings.timelines, strict=True
    ):
        nsim = findings.nsim or 0
        is_alert = threshold.is_reached(row, nsim) if threshold else findings.is_significant(row)
        ids, first_day = {regions.ids[i] for i in members}, regions.calendar.edges[line.start]
        goes_on = any(each.regions & ids and each.last_day + 1 >= first_day for each in earlier)
        statuses.append(("ongoing" if goes_on else "new") if is_alert else None)
    return statuses
