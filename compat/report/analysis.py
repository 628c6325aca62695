"""One analysis as the outputs see it: the study, the settings, and what was found."""

import platform
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from compat import __version__
from compat.core.messages import counted
from compat.report.cells import join_words
from compat.report.conclusions import name_dates
from compat.report.findings import Conclusion, Findings
from compat.report.references import resolve_citations
from compat.report.study import StudyData


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """Everything that the outputs show. A subclass may add code that repeats the analysis."""

    title: str
    study: StudyData
    findings: Findings
    settings: Mapping[str, object] = field(default_factory=dict)
    """The value of each of the method's options, given or not."""
    seed: int | None = None
    warnings: list[str] = field(default_factory=list)
    suppress_below: int | None = None
    """The least count, other than 0, that the outputs may show."""
    alert: float | None = None
    """The recurrence interval from which a cluster is an alert, if the run gives alerts."""
    stopped_feed: str | None = None
    """A sentence on the periods that lack their cases, if the data seem to have stopped."""
    extra_fields: Mapping[str, object] = field(default_factory=dict)
    """Further fields of the JSON document. Suppression leaves them all out."""

    def conclusion(self) -> Conclusion:
        """Return the result in words. Incomplete data never read as an all-clear."""
        findings = self.findings
        headline, verdict, explanation = findings.conclude(findings, self.study)
        if self.stopped_feed:
            if any(map(findings.is_significant, findings.rows)):
                headline = f"The data are incomplete. {headline}"
            else:
                headline = "The data are incomplete, so a cluster cannot be ruled out"
                verdict = "This run cannot show that there is no cluster."
            verdict = f"{self.stopped_feed} {verdict}"
        if self.alert is not None and (self.count_alerts() or not self.stopped_feed):
            verdict += f" {self._describe_alerts()}"
        return Conclusion(headline, verdict, explanation)

    def count_alerts(self) -> int:
        """Return the number of clusters that are alerts."""
        return sum(bool(row.get("status")) for row in self.findings.rows)

    def _describe_alerts(self) -> str:
        statuses = Counter(row["status"] for row in self.findings.rows if row.get("status"))
        kinds = ", ".join(f"{count:,} {status}" for status, count in sorted(statuses.items()))
        return f"{counted(statuses.total(), 'alert')}: {kinds}." if kinds else "No alert."

    def dated_title(self) -> str:
        """Return the method's name and, for a study over time, its dates."""
        starts, ends = self.study.period_starts, self.study.period_ends
        if not starts:
            return self.title
        if self.findings.prospective:
            return f"{self.title}, as of {ends[-1]}"
        return f"{self.title}, {name_dates(starts[0], ends[-1], self.study)}"

    def describe_size(self) -> list[str]:
        """Return the numbers of regions, of cases and of people, as far as they may be shown."""
        totals = self.study.totals()
        parts = [counted(len(self.study), "region")] * bool(len(self.study))
        if (cases := totals.get("cases", self.findings.total_cases)) is not None:
            parts.append(f"{cases:,.2f}".removesuffix(".00") + f" {self.findings.measure.counts}")
        if "controls" in totals:
            parts.append(f"{totals['controls']:,.0f} controls")
        elif "pop" in totals:
            parts.append(f"population {totals['pop']:,.0f}")
        return parts

    def describe_study(self) -> str:
        """Return one line about the data."""
        return ": ".join(filter(None, [self.study.source, ", ".join(self.describe_size())]))

    def describe_columns(self) -> str:
        """Return one line about where the numbers came from, if they came from a file."""
        used = [f"{role} = {name}" for role, name in self.study.columns.items()]
        centroids = self.study.coords is not None and "x" not in self.study.columns
        text = f"Columns: {', '.join(used)}{'; x and y are the centroids' * centroids}"
        return text if used else ""

    def describe_suppression(self) -> str:
        """Return what a reader must know of the suppressed counts, if any may be."""
        if self.suppress_below is None:
            return ""
        small = "1" if self.suppress_below == 2 else f"1 to {self.suppress_below - 1}"
        return (
            f"Counts of {small} are suppressed, as are the further counts, ratios and statistics "
            "from which they could be worked out. A suppressed count is therefore not always small."
        )

    def describe_methods(self) -> tuple[str, list[str]]:
        """Return a paragraph for a paper, and its references."""
        study, sentences = self.study, []
        if size := [part.replace("population", "a population of") for part in self.describe_size()]:
            sentences.append(f"The study had {join_words(size)}.")
        if starts := study.period_starts:
            dates = name_dates(starts[0], study.period_ends[-1], study)
            sentences.append(f"It covered {counted(len(starts), study.period_unit)}, {dates}.")
        for change in study.history:
            if change.action == "standardised":
                strata = join_words(list(change.details["by"]))
                sentences.append(f"Expected counts were indirectly standardised by {strata}.")
        seed = "" if self.seed is None else f", with the random seed {self.seed}"
        sentences += [self.findings.methods, f"We used dcluster-smerc {__version__}{seed}."]
        if self.suppress_below is not None:
            sentences.append(f"Counts below {self.suppress_below}, other than 0, are not reported.")
        return resolve_citations(" ".join(filter(None, sentences)))

    def all_settings(self) -> dict[str, object]:
        """Return every setting that has a value."""
        given = {"longlat": self.study.longlat, **self.settings, "seed": self.seed}
        given |= {"alert": self.alert, "suppress_below": self.suppress_below}
        return {name.rstrip("_"): value for name, value in given.items() if value is not None}

    def versions(self) -> dict[str, str]:
        """Return the versions of what ran."""
        from importlib import metadata

        found = {"Python": platform.python_version(), "dcluster-smerc": __version__}
        return found | {name: metadata.version(name) for name in ("numpy", "scipy", "numba")}

    def code(self) -> dict[str, str]:
        """Return what repeats the analysis, under the keys ``command``, ``python`` and ``r``."""
        return {}
