"""A result in the terms that every output needs: a table, regions for its rows, a map."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.report.cells import SUPPRESSED, AtLeast, is_known
from compat.report.study import StudyData

Row: TypeAlias = Mapping[str, Any]
Settings: TypeAlias = Mapping[str, Any]

ADJUSTED_RISK_IN_R = "(cases / expected) / ((result$total_cases - cases) / (sum(ex) - expected))"
"""A cluster's relative risk from its expected cases, which smerc does not give."""
CLAIMED = "claimed"
"""A row's key, in no output: whether it is significant, if the released column says otherwise."""
_PART = re.compile(r"(\w+)\[(.*)\]", re.DOTALL)


class Shade(NamedTuple):
    """The column of the regions' table that colours the map, and its scale."""

    column: str
    label: str
    limits: tuple[float, float]
    centre: float | None = None


class Timeline(NamedTuple):
    """A cluster's counts in every period, and the positions of its own first and last."""

    observed: Floats
    expected: Floats
    start: int
    end: int


class Measure(NamedTuple):
    """The words for what a model compares: in a headline, and in a legend."""

    high: str = "More cases than expected"
    low: str = "Fewer cases than expected"
    raised: str = "raised risk"
    lowered: str = "lowered risk"
    counts: str = "cases"
    is_risk: bool = True
    """Whether there is a population at risk, so that ``rr`` compares two risks."""


class Printing(NamedTuple):
    """Lines that print the table of ``result``. R has ``ids``, ``starts`` and ``ends`` too."""

    python: str = "print(result)"
    r: str = "print(result)"


class Conclusion(NamedTuple):
    """The result in words: for a heading, as the test's outcome, and explained."""

    headline: str
    verdict: str
    explanation: str = ""


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What a method found.

    ``rows`` is the main table. If its rows are clusters, ``members`` holds the regions of each;
    if they are regions, ``positions`` says which. The map shows ``shade``, or the regions'
    ``classes`` or, without either, the clusters.
    """

    title: str
    methods: str
    """The method, for a paper. ``[name]`` cites a line of ``references.txt``."""
    conclude: Callable[["Findings", StudyData], Conclusion]
    """Words the result. It takes every number from the rows, so that suppression reaches it."""
    describe_row: Callable[["Findings", StudyData, int], str] | None = None
    """Words one row, if the rows are not a scan's clusters."""
    rows: Sequence[Row]
    empty_columns: Sequence[str] = ()
    """The headings to show if there are no rows."""
    last_columns: Sequence[str] = ()
    """The columns that follow ``regions``, because a release had none of them."""
    rows_shown: int | None = None
    """How many of the rows a reader needs. Files get them all."""
    members: Sequence[Ints] | None = None
    noun: str = "cluster"
    """What a row with members is."""
    positions: Ints | None = None
    by_region: Mapping[str, Array] = field(default_factory=dict)
    shade: Shade | None = None
    classes: Sequence[str] = ()
    """The values that the column ``class`` of ``by_region`` can take."""
    timelines: Sequence[Timeline] = ()
    expected_follows_population: bool = True
    """Whether expected counts follow from the population and the total of cases alone."""
    counts_people: bool = False
    """Whether a population is the cases and the other people in the data, such as controls."""
    prospective: bool = False
    alpha: float = 0.05
    all_significant: bool = False
    """Whether the method returns significant rows only."""
    nsim: int | None = None
    """The number of replicates, or None if the p-values need none."""
    measure: Measure = field(default_factory=Measure)
    distance_unit: str = "map units"
    site: tuple[float, float] | None = None
    """A point of concern, for the map."""
    total_cases: float | None = None
    pooled: Collection[str] = ()
    """The columns that depend on the counts of other regions than a row's own."""
    count_groups: Sequence[Sequence[str]] = ()
    """Sets of columns that split a row's cases, as categories do."""
    printing: Printing = field(default_factory=Printing)

    @property
    def maps_clusters(self) -> bool:
        """Whether the map has a colour for each cluster."""
        return self.shade is None and not self.classes and self.members is not None

    @property
    def rank_column(self) -> str:
        """The name, in files, of the column that numbers the rows."""
        return "area" if self.noun == "area" else "cluster"

    @property
    def is_tested(self) -> bool:
        """Whether the p-values mean anything: without replicates they are all 1."""
        return self.nsim != 0

    def is_significant(self, row: Row) -> bool:
        """Return whether anything may be claimed of a row."""
        if "significant" in row:
            return self.is_tested and bool(row.get(CLAIMED, row["significant"]))
        if self.all_significant:
            return True
        return self.is_tested and is_known(row.get("pvalue")) and row["pvalue"] <= self.alpha

    def name_doubt(self, row: Row) -> str:
        """Return why nothing may be claimed of a row that is not known to be significant."""
        if not self.is_tested:
            return "not tested"
        is_unknown = row.get("pvalue") is SUPPRESSED and "significant" not in row
        return "suppressed" if is_unknown else "not significant"

    def name_row(self, index: int) -> str:
        """Return ``Cluster 1``, with a note if it is low or if nothing may be claimed of it."""
        row = self.rows[index]
        note = "low" * is_low(row) if self.is_significant(row) else self.name_doubt(row)
        return f"{self.noun.capitalize()} {index + 1}{f' ({note})' * bool(note)}"

    def with_column(self, name: str, values: Sequence[object]) -> "Findings":
        """Return the findings with one more column, at the end of the table."""
        rows = [{**row, name: value} for row, value in zip(self.rows, values, strict=True)]
        return replace(self, rows=rows, last_columns=[*self.last_columns, name])

    def columns(self, study: StudyData) -> dict[str, list[Any]]:
        """Return the main table, with the ids of each cluster's regions."""
        names = [*(self.rows[0] if self.rows else self.empty_columns), *self.last_columns]
        columns = {name: [row[name] for row in self.rows] for name in names if name != CLAIMED}
        last = {name: columns.pop(name) for name in self.last_columns}
        if self.members is None:
            return columns | last
        ids = [[study.ids[i] for i in positions] for positions in self.members]
        first = {self.rank_column: list(range(1, len(ids) + 1)), "nregions": list(map(len, ids))}
        return {**first, **columns, "regions": ids, **last}

    def brief_columns(self, study: StudyData) -> dict[str, list[Any]]:
        """Return what a reader needs of the main table, and nothing that would mislead."""
        table = self.columns(study)
        unshown = {"regions", "suppressed", "recurrence_at_ceiling", "recurrence_interval_gumbel"}
        unshown |= {name for name in table if _PART.fullmatch(name)}
        if study.period_starts:  # A cluster's dates take the room of these.
            unshown |= {
                "population",
                "max_dist",
                *["smr"] * ("rr" in table and self.measure.is_risk),
            }
        if not self.measure.is_risk:
            unshown.add("rr")
        if not self.is_tested:
            unshown |= {"significant", "recurrence_interval", "pvalue_gumbel"}
            table["pvalue"] = ["not tested"] * len(self.rows)
        if "recurrence_interval" in table:
            table["recurrence_interval"] = list(map(recurrence_of, self.rows))
        if "significant" in table:
            table["significant"] = list(map(self.is_significant, self.rows))
        if "direction" in table:
            claimed = (row["direction"] if self.is_significant(row) else None for row in self.rows)
            table["direction"] = list(claimed)
        return {
            name: cells[: self.rows_shown]
            for name, cells in table.items()
            if name not in unshown and (not cells or any(cell is not None for cell in cells))
        }

    def split_row(self, index: int) -> dict[str, dict[str, Any]]:
        """Return a row's columns by category or data set: for each of those, its own cells."""
        parts: dict[str, dict[str, Any]] = {}
        for name, cell in self.rows[index].items():
            if match := _PART.fullmatch(name):
                parts.setdefault(match[2], {})[match[1]] = cell
        return parts

    def first_cluster(self, count: int) -> Ints:
        """Return for each region the rank, from 1, of the first cluster that holds it, or 0."""
        ranks = np.zeros(count, dtype=int)
        for rank, positions in reversed(list(enumerate(self.members or [], start=1))):
            ranks[positions] = rank
        return ranks

    def order_for_drawing(self) -> list[int]:
        """Return the rows from the top of the map down: significant ones first, then small ones."""
        members = self.members or []
        keys = [
            (not self.is_significant(row), len(at))
            for row, at in zip(self.rows, members, strict=False)
        ]
        return sorted(range(len(members)), key=keys.__getitem__)

    def top_cluster(self, count: int) -> Ints:
        """Like ``first_cluster``, for the cluster that the map shows where several overlap."""
        ranks = np.zeros(count, dtype=int)
        for index in reversed(self.order_for_drawing()):
            ranks[(self.members or [])[index]] = index + 1
        return ranks

    def class_codes(self) -> Ints:
        """Return for each region the position of its class among ``classes``, or -1."""
        found = [self.by_region["class"] == name for name in self.classes]
        return np.select(found, list(range(len(found))), -1)

    def region_columns(self, study: StudyData) -> dict[str, Any]:
        """Return a table with a row for each region. Its ``cluster`` is 0 outside of all."""
        x, y = (None, None) if study.coords is None else study.coords.T
        ranks = self.first_cluster(len(study))
        directions = [None, *(row.get("direction") for row in self.rows)]
        columns = {
            "id": study.ids,
            "name": None if study.names == study.ids else study.names,
            "x": x,
            "y": y,
            "cases": study.cases,
            "controls": study.controls,
            "population": study.pop,
            "expected": study.expected,
            "smr": study.smr,
            self.rank_column: None if self.members is None else ranks,
            "direction": [directions[rank] for rank in ranks] if any(directions) else None,
            **self.by_region,
            "suppressed": study.suppressed,
        }
        return {name: cells for name, cells in columns.items() if cells is not None}


Presenter: TypeAlias = Callable[[Any, StudyData, Settings], Findings]
"""Takes a result, its study and the value of every option."""


class KnownResult(NamedTuple):
    """How to present a result from Python, and what the result itself holds of its study."""

    present: Presenter
    settings: Settings
    inputs: Mapping[str, Any]
    """Keywords of ``write_report``, such as ``coords``."""
    needs: str = ""
    """The keyword that the user must give, if the result cannot be presented without it."""


def choose_level(alpha: float) -> float:
    """Return the level of significance. An ``alpha`` of 1 only asks for a list of all clusters."""
    return alpha if alpha < 1 else 0.05


def is_low(row: Row) -> bool:
    """Return whether a cluster has fewer cases than expected."""
    return row.get("direction") == "low"


def add_recurrence(findings: Findings) -> Findings:
    """Say which recurrence intervals are only a ceiling, and add those of Gumbel p-values."""
    rows, least = findings.rows, 1 / ((findings.nsim or 0) + 1)
    at_ceiling = [bool(np.isclose(row["pvalue"], least, rtol=1e-9, atol=0)) for row in rows]
    findings = findings.with_column("recurrence_at_ceiling", at_ceiling)
    if "pvalue_gumbel" not in (rows[0] if rows else findings.empty_columns):
        return findings
    with np.errstate(divide="ignore"):
        intervals = [
            np.divide(r["recurrence_interval"] * r["pvalue"], r["pvalue_gumbel"]) for r in rows
        ]
    return findings.with_column("recurrence_interval_gumbel", intervals)


def recurrence_of(row: Row) -> Any:
    """Return the recurrence interval to show: that of the Gumbel p-value, if there is one."""
    if is_known(row.get("recurrence_interval_gumbel")):
        return row["recurrence_interval_gumbel"]
    interval = row["recurrence_interval"]
    is_bound = interval is not SUPPRESSED and row.get("recurrence_at_ceiling")
    return AtLeast(interval) if is_bound else interval


def smr_shade(study: StudyData) -> Shade | None:
    """Return the map for a method that points to no place."""
    if study.smr is None:
        return None
    return Shade("smr", "Observed / expected cases (2 and above alike)", (0.0, 2.0), 1.0)
