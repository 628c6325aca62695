"""What a subcommand is."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

import compat
from compat.cli.options import Option, options_of
from compat.cli.sources import Reading, Sources
from compat.cli.terms import Call, Evaluator, Function, Term
from compat.core.messages import InputWarning, Message, option, warn
from compat.io.regions import Regions, read_regions
from compat.report.findings import Findings, Presenter
from compat.report.study import StudyData

NOT_OPTIONS = frozenset({"coords", "cases", "pop", "ex", "w", "longlat", "lonlat", "rng", "ysim"})
"""Arguments that come from the files or the seed, or have no form on a command line."""
RESOURCES = ("cl", "max_zones")
"""Options that R lacks or cannot take, and that never change a result."""


@dataclass(frozen=True)
class Method:
    """Runs one function on a study. Its arguments are the data, by R's names, and the options.

    A subclass adds options of its own, or calls before the call.
    """

    ports: ClassVar[Mapping[str, ModuleType]] = {}
    """The Python package that stands for each R package; ``compat`` stands for all others."""
    is_named_by_result: ClassVar[bool] = False
    """Whether the outputs take their title from the result, since the options choose the method."""

    function: str
    present: Presenter
    """Takes the result, the study and the value of every option."""

    @classmethod
    def load(cls, function: Function) -> Any:
        """Return the Python function that stands for one of R's."""
        return getattr(cls.ports.get(function.package, compat), function.function)

    def reader(self) -> Callable[..., Regions]:
        """Return the reader whose options the subcommand takes, with those of ``read_regions``."""
        return read_regions

    def input_files(self, given: dict[str, Any]) -> list[Path]:
        """Return the files that the subcommand's own options name."""
        return []

    def read(self, path: str, keywords: dict[str, Any], given: dict[str, Any]) -> Sources:
        """Read the study, with the reader's ``keywords``."""
        reading = Reading(self.reader(), path, keywords)
        return Sources(reading.run(), reading)

    def switches(self) -> list[Option]:
        """Return the keywords of ``compat.options`` that only some subcommands obey."""
        return []

    def implied(self, regions: Regions, given: dict[str, Any]) -> dict[str, Any]:
        """Return the options whose defaults follow from the data: those for cases and controls."""
        if regions.controls is None:
            return {}
        exact = {"type": "binomial", "simdist": "hypergeometric"}
        return {o.name: exact[o.name] for o in self.options() if exact.get(o.name) in o.choices}

    def options(self) -> list[Option]:
        """Return the subcommand's own options."""
        return options_of(self.load(Function(self.function)), NOT_OPTIONS)

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        """Return the analysis, with the options that the user has ``given``.

        It is the call of ``function``, or a term that goes on from that call, named ``test``.
        """
        if given.get("type") == "binomial" and sources.regions.pop is None:
            raise ValueError(
                Message(
                    option(type="binomial"),
                    " needs the populations. Name them, as in ",
                    option(pop="births"),
                    ".",
                )
            )
        return Call(self.function, **self.data(sources, skip=given), **given)

    def find(self, plan: Term, study: StudyData, settings: dict[str, Any]) -> Findings:
        """Work out the plan, and present its result."""
        return self.present(Evaluator(self.load).value(plan), study, settings)

    def relevant(self, settings: dict[str, Any]) -> dict[str, Any]:
        """Return those of the options' values that bear on the result."""
        return {name: value for name, value in settings.items() if name not in RESOURCES}

    def data(self, sources: Sources, skip: Any = ()) -> dict[str, Any]:
        """Return the function's arguments that come from the files."""
        takes = inspect.signature(self.load(Function(self.function))).parameters
        names = ["coords", "cases", "pop", "w", *(["ex"] if sources.regions.ex is not None else [])]
        data = {
            name: getattr(sources, name) for name in names if name in takes and name not in skip
        }
        if "pop" in data and "ex" not in takes:
            data["pop"] = sources.at_risk
        if sources.regions.longlat and "longlat" in takes:
            data["longlat"] = True
        elif "coords" in takes:
            self.on_the_plane(sources)
        return data

    def on_the_plane(self, sources: Sources) -> None:
        """Require coordinates, and warn if they are degrees, since they will count as planar."""
        sources.coords  # noqa: B018 (It raises if there are none.)
        if sources.regions.longlat:
            warn(
                f"{Function(self.function).function} measures on the plane, as in R, but the "
                "coordinates are degrees. Projected coordinates give truer shapes.",
                InputWarning,
            )
