"""One analysis as the outputs see it: the study, the settings, and what was found."""

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field

from compat import __version__
from compat.report.findings import Findings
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

    def describe_study(self) -> str:
        """Return one line about the data."""
        study = self.study
        parts = [f"{len(study):,} regions"]
        if study.cases is not None:
            parts.append(f"{study.cases.sum():,.2f}".removesuffix(".00") + " cases")
        if study.controls is not None:
            parts.append(f"{study.controls.sum():,.0f} controls")
        elif study.pop is not None:
            parts.append(f"population {study.pop.sum():,.0f}")
        return f"{study.source}: " * bool(study.source) + ", ".join(parts)

    def describe_columns(self) -> str:
        """Return one line about where the numbers came from."""
        used = [f"{role} = {name}" for role, name in self.study.columns.items()]
        centroids = self.study.coords is not None and "x" not in self.study.columns
        return f"Columns: {', '.join(used)}{'; x and y are the centroids' * centroids}"

    def all_settings(self) -> dict[str, object]:
        """Return every setting that has a value."""
        given = {"longlat": self.study.longlat, **self.settings, "seed": self.seed}
        return {name.rstrip("_"): value for name, value in given.items() if value is not None}

    def versions(self) -> dict[str, str]:
        """Return the versions of what ran."""
        from importlib import metadata

        found = {"Python": platform.python_version(), "dcluster-smerc": __version__}
        return found | {name: metadata.version(name) for name in ("numpy", "scipy", "numba")}

    def code(self) -> dict[str, str]:
        """Return what repeats the analysis, under the keys ``command``, ``python`` and ``r``."""
        return {}
