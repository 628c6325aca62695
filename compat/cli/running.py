"""Run one subcommand, from its arguments to its outputs."""

import argparse
import re
import secrets
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import compat
from compat.cli import scripts
from compat.cli.analysis import CommandAnalysis
from compat.cli.daily import run as daily
from compat.cli.methods import RESOURCES, Method
from compat.cli.options import Option, options_of
from compat.cli.sources import Sources
from compat.cli.terms import Function, PythonOnly
from compat.cli.wording import collecting, for_command
from compat.core.settings import RDefects, SpdepVersion
from compat.io import writers
from compat.io.inputs import input_files
from compat.io.regions import Regions, read_regions
from compat.report import outputs
from compat.report.masking import mask_counts
from compat.report.suppression import check_threshold

_GROUPS = {
    "data": "cases pop ex controls coords longlat id name polygons neighbours",
    "time": "time period start end last count_back drop_outside date_order weeks cumulative "
    "corrections",
    "joining, filtering and summing": "join where sum count_rows strata",
    "daily run": "alert previous case_id out_cases",
}
"""The headings of the reader's usual options. The rest are for files that need a hint."""
_NOT_FLAGS = ("path", "use_population")
_SUPPRESS = Option(
    "suppress_below",
    int,
    "Leave counts from 1 to N - 1 out of everything that is written, with the figures from which "
    "they could be worked out.",
)
_SEED = Option("seed", int, "As in R's set.seed. By default one is drawn, and shown.")
_SWITCHES = [
    Option(
        "r_defects",
        RDefects,
        "Where a known defect changes R's answer, keep that answer with a warning, or fix it.",
        "keep",
    ),
    Option("spdep_version", SpdepVersion, "Whose answer to give where versions of spdep differ."),
]
"""The keywords of ``compat.options``."""


@dataclass(frozen=True, kw_only=True)
class _Analysis(CommandAnalysis):
    """Its code suits a reader of observations, and a study without cases, which has no call."""

    def code(self) -> dict[str, str]:
        return super().code() if self.test.keywords else {"command": self.command_line}

    def python_script(self) -> str:
        if self.reader != "read_observations":
            return super().python_script()
        call = scripts.python_call(f"observed = compat.{self.reader}", self.path, **self.reading)
        read, ending = f"{call}\nregions = observed.regions", self.findings.printing.python
        return scripts.python_script(self.plan, self.test, self.seed, read, self.options, ending)


class Run:
    """A subcommand with its arguments parsed. ``execute`` sets its ``exit_status``."""

    def __init__(self, command: str, title: str, method: Method, words: Sequence[str]) -> None:
        self._title, self._method = title, method
        self._command_line = f"{command} {shlex.join(words)}"
        readers: dict[Callable[..., Regions], None] = dict.fromkeys([method.reader(), read_regions])
        self._for_reading = [each for read in readers for each in options_of(read, _NOT_FLAGS)]
        self._own = method.options()
        self._daily = daily.OPTIONS if any(o.name == "prospective" for o in self._own) else []
        self._switches = [*_SWITCHES, *method.switches()]
        self._regions: Regions | None = None
        self.arguments = vars(self._parser(command).parse_args(_normalise(words)))
        self.exit_status = 0

    def execute(self) -> CommandAnalysis:
        """Read the files, run the method, write the outputs and print the result."""
        path, out, out_regions = (self.arguments[name] for name in ("file", "out", "out_regions"))
        reading, given = self._given(self._for_reading), self._given(self._own)
        if joins := reading.get("join"):  # A file given again, with a hint, is the same file.
            reading["join"] = [j for j in joins if not any(k.startswith(f"{j}#") for k in joins)]
        if "suppress_below" in self.arguments:
            check_threshold(self.arguments["suppress_below"])
        method, routine = self._method, daily.DailyRun(self.arguments)
        inputs = [*input_files(path, reading), *method.input_files(given), *routine.input_files()]
        outputs.check_names(out, out_regions, inputs)
        writers.check_targets([*out, *out_regions, *routine.out_cases], inputs)
        switches = self._given(self._switches)
        if "strata" in reading and any(each.name == "adjusted_rr" for each in self._switches):
            switches["adjusted_rr"] = True  # R has no strata, so there is no answer of R's to keep.
        heard: list[str] = []
        with collecting(heard, self._warn), compat.options(**switches):
            sources = method.read(path, reading, given)
            analysis = self._analyse(sources, given, routine, switches, heard)
            try:
                files = outputs.prepare_files(analysis, out, out_regions)
                files |= routine.prepare_files(sources.reading, analysis.findings)
                writers.write_all(files, inputs)
            finally:  # A long run's result is not lost to a full disk.
                sys.stdout.write(outputs.as_text(analysis, self.arguments["format"]))
                sys.stdout.flush()
        if "seed" not in self.arguments and self.arguments["format"] == "csv":
            print(f"Ran with --seed {analysis.seed}", file=sys.stderr)
        for name in files:
            print(f"Wrote {name}", file=sys.stderr)
        self.exit_status = routine.choose_exit_status(analysis.findings, analysis.stopped_feed)
        return analysis

    def word(self, message: str | BaseException) -> str:
        """Return a message of the library in the terms of the command line."""
        options = [*self._own, *self._for_reading, *self._switches, *self._daily, _SUPPRESS]
        return for_command(message, options, self._regions)

    def _analyse(
        self,
        sources: Sources,
        given: dict[str, Any],
        routine: daily.DailyRun,
        switches: dict[str, Any],
        heard: list[str],
    ) -> CommandAnalysis:
        method, regions = self._method, sources.regions
        self._regions = regions
        if switches.get("adjusted_rr") and regions.ex is None:
            raise ValueError("--adjusted-rr needs expected counts. Give --ex or --strata too.")
        given = method.implied(regions, given) | given
        settings = {option.name: option.default for option in self._own} | given
        routine.prepare(regions, settings)
        given |= {name: PythonOnly(given[name]) for name in RESOURCES if name in given}
        plan, study = method.plan(sources, given).named("result"), sources.describe()
        seed = self.arguments.get("seed", secrets.randbelow(1_000_000))
        compat.set_seed(seed)
        findings = routine.add_columns(method.find(plan, study, settings))
        return _Analysis(
            title=findings.title if method.is_named_by_result else self._title,
            command_line=self._command_line + f" --seed {seed}" * ("seed" not in self.arguments),
            path=sources.reading.path,
            reader=sources.reading.reader.__name__,
            reading=sources.reading.keywords,
            regions=regions,
            study=study,
            plan=plan,
            settings=method.relevant(settings),
            seed=seed,
            options=switches,
            findings=findings,
            warnings=heard,
            suppress_below=self.arguments.get("suppress_below"),
            alert=routine.days,
            stopped_feed=" ".join(map(self.word, daily.find_stopped_feeds(sources))) or None,
            extra_fields=routine.list_extra_fields(),
        )

    def _warn(self, warning: Warning | str) -> str:
        text = " ".join(self.word(warning).split())
        shown = mask_counts(text) if "suppress_below" in self.arguments else text
        print(f"Warning: {shown}", file=sys.stderr)
        return text

    def _given(self, options: list[Option]) -> dict[str, Any]:
        return {o.name: self.arguments[o.name] for o in options if o.name in self.arguments}

    def _parser(self, command: str) -> argparse.ArgumentParser:
        needed = "".join(f" {o.flag} {o.name.upper()}" for o in self._own if o.is_required)
        parser = argparse.ArgumentParser(
            command,
            usage=f"{command} FILE{needed} [options]",
            description=f"{self._title}, by {Function(self._method.function).function}.",
            allow_abbrev=False,
        )
        parser.add_argument(
            "file",
            metavar="FILE",
            help="The cases: a table, a map, an R file, or SaTScan's .cas file.",
        )
        titles = (*_GROUPS, "method", "output", "files that need a hint")
        *groups, method, output, odd = map(parser.add_argument_group, titles)
        homes = {
            name: group
            for group, names in zip(groups, _GROUPS.values(), strict=True)
            for name in names.split()
        }
        for option in (*self._daily, *self._for_reading):
            option.add_to(homes.get(option.name, odd))
        for option in (*self._own, _SEED, *self._switches):
            option.add_to(method)
        output.add_argument(
            "--format",
            choices=("table", "csv", "json"),
            default="table",
            help="What goes to standard output. (default: table)",
        )
        files: dict[str, Any] = {"action": "append", "default": [], "metavar": "FILE"}
        output.add_argument(
            "--out",
            help="Save a report (.html), a map (.png .svg .pdf), or the clusters "
            "(.csv .tsv .xlsx .json .geojson .gpkg). May be repeated.",
            **files,
        )
        output.add_argument(
            "--out-regions",
            help="Save a row for each region (.csv .tsv .xlsx .json .geojson .gpkg).",
            **files,
        )
        _SUPPRESS.add_to(output)
        return parser


def _normalise(words: Sequence[str]) -> list[str]:
    """Let R's ``--min.cases`` and Python's ``--min_cases`` stand for ``--min-cases``.

    A value such as ``-79.4,34.8`` is tied to its flag, or argparse would take it for a flag.
    """
    found: list[str] = []
    for word in words:
        flag, equals, value = word.partition("=")
        if flag[:2] == "--":
            found.append(flag.replace(".", "-").replace("_", "-") + equals + value)
        elif re.match(r"-\.?\d", word) and found and re.fullmatch(r"--[\w-]+", found[-1]):
            found[-1] += f"={word}"
        else:
            found.append(word)
    return found
