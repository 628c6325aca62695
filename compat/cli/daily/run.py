"""The options of a daily run, and what they add to a scan's findings and files."""

import sys
import warnings
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compat.cli.daily.alerts import Threshold, list_statuses
from compat.cli.daily.case_list import mark_members, save_case_list
from compat.cli.daily.previous import CASE_IDS, PreviousRun
from compat.cli.options import Option
from compat.cli.sources import Reading, Sources
from compat.core import checks
from compat.core.arrays import Bools
from compat.core.files import FileError, PathLike
from compat.core.messages import Message, Place, option, warn_of_input
from compat.io import writers
from compat.io.regions import Regions
from compat.io.spacetime import CaseRows, RegionsOverTime
from compat.io.table.periods import Periods
from compat.report.findings import Findings, Settings

ALERT_STATUS, STOPPED_FEED_STATUS = 3, 4
_NOTHING_FOUND = r"No significant clusters|.* no cluster to return"
"""The scans' warnings on a usual day. A run that gives alerts says "No alert" instead."""

OPTIONS = [
    Option(
        "alert",
        float,
        "A cluster is an alert if its recurrence interval is at least this many days. The exit "
        f"status is then {ALERT_STATUS}; it is {STOPPED_FEED_STATUS} if the data have stopped.",
    ),
    Option(
        "previous",
        PathLike,
        "The JSON of the run before, by which each alert's status is new or ongoing. The same "
        "file may be given to --out.",
    ),
    Option(
        "out_cases",
        PathLike,
        "Save the rows of the file of cases, each with its cluster (.csv .tsv .xlsx .json).",
    ),
]


class DailyRun:
    """Adds nothing to a run that has none of the options, but the notice of a stopped feed."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        """Refuse, before any file is read, options that do not go together."""
        self.days: float | None = arguments.get("alert")
        self.out_cases: list[str] = [arguments["out_cases"]] if "out_cases" in arguments else []
        self._previous_file: str | None = arguments.get("previous")
        self._is_suppressed = "suppress_below" in arguments
        self._has_end = "end" in arguments
        self._outputs: list[str] = arguments["out"]
        self._threshold: Threshold | None = None
        self._previous: PreviousRun | None = None
        self._regions: RegionsOverTime | None = None
        self._cases: CaseRows | None = None
        self._is_new: Bools | None = None
        if self.days is not None:
            checks.number("alert", self.days, 0, 1e300, above=True)
        for name in ("alert", "previous"):
            if name in arguments and not arguments.get("prospective"):
                why = " is for a scan of the clusters that are still going on. Give "
                raise ValueError(Message(option(name), why, option(prospective=True), " too."))
        for name in self.out_cases:
            if self._is_suppressed:
                raise ValueError(
                    Message(
                        option("out_cases"),
                        " lists every case, which ",
                        option("suppress_below"),
                        " forbids. Run the command twice, with one of the two and the same seed.",
                    )
                )
            if Path(name).suffix.lower() not in writers.TABLE_SUFFIXES:
                endings = ", ".join(writers.TABLE_SUFFIXES)
                raise FileError(f"{name}: the name must end in one of {endings}.")

    def input_files(self) -> list[Path]:
        """Return the previous JSON, unless this run's JSON is to take its place."""
        return [] if not self._previous_file or self._replaces() else [Path(self._previous_file)]

    def prepare(self, regions: Regions, settings: Settings) -> None:
        """Read the previous run, and refuse what can be refused before the scan.

        Call this within the block that collects the run's warnings, since it filters them.
        """
        if not isinstance(regions, RegionsOverTime):
            if self.out_cases or self.days or self._previous_file:
                raise ValueError(Message("A daily run needs dates. Give ", option("time"), "."))
            return
        self._regions, self._cases = regions, regions.case_rows
        if self.out_cases and self._cases is None:
            raise FileError(
                Place(regions.table.source),
                " has a column for each date or region, so a row has no one cluster. Give "
                "--out-regions in place of ",
                option("out_cases"),
                ".",
            )
        if self.days is not None:
            self._threshold = Threshold(self.days, regions.calendar)
            self._threshold.check_reach(settings)
            warnings.filterwarnings("ignore", _NOTHING_FOUND)
            if not self._has_end:
                _note_open_end(regions.calendar)
        path = self._previous_file
        if path and (Path(path).expanduser().exists() or not self._replaces()):
            self._previous = PreviousRun.read(path, regions.calendar.numbered)
            if self._previous.last_day > regions.calendar.whole_edges[-1] - 1:
                raise FileError(
                    Place(self._previous.source),
                    " is of a later run than this one, which ends on "
                    f"{regions.calendar.spelled(regions.calendar.last)}. Give ",
                    option("previous"),
                    " an earlier run, or leave it out.",
                )
        self._is_new = self._mark_new_cases()

    def add_columns(self, findings: Findings) -> Findings:
        """Return the findings with each cluster's ``status`` and ``new_cases``, if asked for."""
        if self._regions is None:
            return findings
        if self._threshold or self._previous_file:
            statuses = list_statuses(findings, self._regions, self._threshold, self._previous)
            findings = findings.with_column("status", statuses)
        if self._cases is not None and self._is_new is not None:
            cases, is_new = self._cases, self._is_new
            new = [cases.counts[inside & is_new].sum() for inside in mark_members(cases, findings)]
            findings = findings.with_column("new_cases", new)
        return findings

    def list_extra_fields(self) -> dict[str, object]:
        """Return what the JSON keeps for the next run."""
        if self._cases is None or self._cases.ids is None or self._is_suppressed:
            return {}
        return {CASE_IDS: sorted(set(self._cases.ids) - {""})}

    def prepare_files(
        self, reading: Reading, findings: Findings
    ) -> dict[str, Callable[[Path], object]]:
        """Return the function that writes the list of cases, under that file's name."""
        if self._cases is None:
            return {}
        return {
            name: partial(save_case_list, reading, self._cases, findings, self._is_new)
            for name in self.out_cases
        }

    def choose_exit_status(self, findings: Findings, stopped_feed: str | None) -> int:
        """Return 0 unless the run gives alerts. A stopped feed comes before an alert."""
        if self.days is None:
            return 0
        if stopped_feed:
            return STOPPED_FEED_STATUS
        return ALERT_STATUS if any(row["status"] for row in findings.rows) else 0

    def _replaces(self) -> bool:
        previous = Path(self._previous_file or "").expanduser().resolve()
        outputs = [Path(name).expanduser().resolve() for name in self._outputs]
        return previous.suffix.lower() == ".json" and previous in outputs

    def _mark_new_cases(self) -> Bools | None:
        """Return which cases the run before did not have, if the cases' ids tell that."""
        if self._cases is None or (ids := self._cases.ids) is None:
            return None
        known = self._previous.case_ids if self._previous else frozenset()
        if known is None:
            assert self._previous is not None
            warn_of_input(
                Place(self._previous.source),
                " has no ids of cases, so new cases are not marked. A run keeps the ids if it has ",
                option("case_id"),
                ", and not ",
                option("suppress_below"),
                ".",
            )
            return None
        return np.array([each not in known for each in ids], dtype=bool)


def _note_open_end(calendar: Periods) -> None:
    """Say that a study which ends with its file is not current. That may be meant, in a replay."""
    if (
        not calendar.numbered
        and calendar.last + calendar.length.mean_days < date.today().toordinal()
    ):
        print(
            f"Note: the study ends with the file's last date, {calendar.spelled(calendar.last)}, "
            "so a stopped feed cannot be seen. In a daily run, give --end yesterday.",
            file=sys.stderr,
        )


def find_stopped_feeds(sources: Sources) -> list[str]:
    """Return the reader's sentence for each data set whose last periods should not be empty."""
    changes = (change for regions in sources.data_sets for change in regions.history)
    stops = (change.details for change in changes if change.details.get("empty_last_periods"))
    return list(dict.fromkeys(stop["summary"] for stop in stops))
