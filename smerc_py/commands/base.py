"""What all subcommands of ``smerc`` share, and what those that scan over time share."""

from collections.abc import Callable
from types import MappingProxyType
from typing import Any

import smerc_py
from compat.cli.methods import Method
from compat.cli.options import Option
from compat.cli.terms import Term
from compat.core.messages import Message, option
from compat.io.regions import Regions
from compat.io.spacetime import RegionsOverTime, read_regions_over_time
from compat.report.findings import Findings
from compat.report.study import StudyData
from smerc_py.presenters.clusters import present_clusters, present_no_cases

BY_WEEKDAY = Option(
    "by_weekday",
    bool,
    "Allow for each day of the week having its own rate, or its own pattern in space.",
    False,
)
_PACKAGES = ("smerc", "scan", "spacetime", "walr", "smerc_py")
"""R's package, the project's plain R versions, and the name for what R cannot run."""
_ADJUSTED_RR = Option(
    "adjusted_rr",
    bool,
    "Take the relative risk from the expected counts, which smerc does not. Strata imply this.",
    False,
)


class SmercMethod(Method):
    """A function of ``smerc_py``."""

    ports = MappingProxyType(dict.fromkeys(_PACKAGES, smerc_py))

    def switches(self) -> list[Option]:
        has_smercs_risk = self.function.startswith("smerc::") and self.present is present_clusters
        return [_ADJUSTED_RR] if has_smercs_risk else []


class ScanOverTime(SmercMethod):
    """A scan that can run daily. For such a scan, a study without cases is a result."""

    def reader(self) -> Callable[..., Regions]:
        return read_regions_over_time

    def find(self, plan: Term, study: StudyData, settings: dict[str, Any]) -> Findings:
        if study.period_starts and not study.totals()["cases"]:
            return present_no_cases(study, settings)
        return super().find(plan, study, settings)


def require_days(regions: RegionsOverTime) -> None:
    """Refuse to allow for the days of the week unless each period is one day."""
    if regions.calendar.length.days != 1:
        raise ValueError(Message(option(by_weekday=True), " needs ", option(period="day"), "."))


def lacks_population(without: Message) -> ValueError:
    """Return the error for a Poisson model with cases alone. ``without`` is the other way out."""
    return ValueError(
        Message(
            "The Poisson model needs populations: name them, as in ",
            option(pop="residents"),
            " or ",
            option(join="population.csv"),
            ". With cases alone, give ",
            without,
            ".",
        )
    )
