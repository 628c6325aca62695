"""The analysis of one command, with the files and the plan from which it can be repeated."""

from dataclasses import dataclass
from typing import Any

from compat.cli import scripts
from compat.cli.terms import Call, Term, walk
from compat.io.regions import Regions
from compat.report.analysis import Analysis
from compat.report.findings import ADJUSTED_RISK_IN_R

_REFERENCES = {"smerc": "1.8.4", "DCluster": "0.2-10"}
_ADJUSTED_RISK = f"""# smerc's relative risk ignores the expected counts. This one allows for them.
result$clusters <- lapply(result$clusters, function(cluster) within(unclass(cluster),
  rr <- {ADJUSTED_RISK_IN_R}))"""


@dataclass(frozen=True, kw_only=True)
class CommandAnalysis(Analysis):
    """An analysis that a command ran."""

    command_line: str
    path: str
    reader: str
    reading: dict[str, Any]
    """The keywords of the function ``reader``."""
    regions: Regions
    plan: Term
    seed: int
    options: dict[str, str]
    """The keywords of ``compat.options`` that the user gave."""

    @property
    def test(self) -> Call:
        """The call in the plan that tests, and that alone may draw random numbers."""
        test = next((term for term in walk(self.plan) if term.variable == "test"), self.plan)
        assert isinstance(test, Call)
        return test

    def all_settings(self) -> dict[str, Any]:
        """Return the function, the files, the columns and the options."""
        columns = {f"{role} column": name for role, name in self.regions.columns.items()}
        said = {k: v for k, v in self.reading.items() if k not in (*self.regions.columns, "coords")}
        extras = {"alert": self.alert, "suppress_below": self.suppress_below}
        return {
            "function": self.test.function.function,
            "file": self.path,
            **columns,
            **said,
            "longlat": self.regions.longlat,
            **{
                name.rstrip("_"): value
                for name, value in self.settings.items()
                if value is not None
            },
            **{"r_defects": "keep"} | self.options,
            "seed": self.seed,
            **{name: value for name, value in extras.items() if value is not None},
        }

    def versions(self) -> dict[str, str]:
        """Return the versions of what ran, and of the R package that it follows."""
        found = super().versions()
        if (package := self.test.function.package) in _REFERENCES:
            found[f"follows R's {package}"] = _REFERENCES[package]
        return found

    def code(self) -> dict[str, str]:
        """Return the command, the Python and, if R can do it, the R that repeat the analysis."""
        code = {"command": self.command_line, "python": self.python_script()}
        return code | ({"r": self.r_script()} if scripts.runs_in_r(self.plan) else {})

    def python_script(self) -> str:
        """Return Python that repeats the analysis, and prints its table."""
        read = scripts.python_call(f"regions = compat.{self.reader}", self.path, **self.reading)
        ending = self.findings.printing.python
        return scripts.python_script(self.plan, self.test, self.seed, read, self.options, ending)

    def r_script(self) -> str:
        """Return R that repeats the analysis, and prints its table."""
        study, ending = self.study, self.findings.printing.r
        labels = {"ids": study.ids, "starts": study.period_starts, "ends": study.period_ends}
        caution = ""
        if self.options.get("r_defects") == "fix":
            caution = "# R keeps its defects, so its answer may differ from this corrected one.\n"
        if self.options.get("adjusted_rr") and not study.period_starts and '"rr"' in ending:
            ending = f"{_ADJUSTED_RISK}\n{ending}"
        files = scripts.DataFiles(self.path, study.columns.get("id"), self.suppress_below is None)
        return caution + scripts.r_script(self.plan, self.test, self.seed, files, labels, ending)
