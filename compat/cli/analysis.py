"""The analysis of one command, with the files and the plan from which it can be repeated."""

from dataclasses import dataclass
from typing import Any

from compat.cli import scripts
from compat.cli.terms import Call, Term, walk
from compat.io.regions import Regions
from compat.report.analysis import Analysis

_REFERENCES = {"smerc": "1.8.4", "DCluster": "0.2-10"}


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
        }

    def versions(self) -> dict[str, str]:
        """Return the versions of what ran, and of the R package that it follows."""
        found = super().versions()
        if (package := self.test.function.package) in _REFERENCES:
            found[f"follows R's {package}"] = _REFERENCES[package]
        return found

    def code(self) -> dict[str, str]:
        """Return the command, the Python and the R that repeat the analysis."""
        return {"command": self.command_line, "python": self.python_script(), "r": self.r_script()}

    def python_script(self) -> str:
        """Return Python that repeats the analysis."""
        read = scripts.python_call(f"regions = compat.{self.reader}", self.path, **self.reading)
        return scripts.python_script(self.plan, self.test, self.seed, read, self.options)

    def r_script(self) -> str:
        """Return R that repeats the analysis."""
        caution = "# R keeps its defects, so its answer may differ from this corrected one.\n"
        script = scripts.r_script(self.plan, self.test, self.seed, self.path)
        return caution * (self.options.get("r_defects") == "fix") + script
