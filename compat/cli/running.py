"""Run one subcommand, from its arguments to its outputs."""

import argparse
import secrets
import shlex
import sys
from collections.abc import Callable, Sequence
from typing import Any

import compat
from compat.cli.analysis import CommandAnalysis
from compat.cli.methods import RESOURCES, Method
from compat.cli.options import Option, options_of
from compat.cli.sources import Sources
from compat.cli.terms import Evaluator, Function, PythonOnly
from compat.cli.wording import collecting, for_command
from compat.core.settings import RDefects, SpdepVersion
from compat.io.inputs import input_files
from compat.io.regions import Regions, read_regions
from compat.report import outputs
from compat.report.study import StudyData

_GROUPS = {
    "data": "cases pop ex controls coords longlat id name polygons neighbours",
    "time": "time period start end drop_outside date_order",
    "joining, filtering and summing": "join where sum count_rows strata",
}
"""The headings of the reader's usual options. The rest are for files that need a hint."""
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


class Run:
    """A subcommand with its arguments parsed."""

    def __init__(self, command: str, title: str, method: Method, words: Sequence[str]) -> None:
        self._title, self._method = title, method
        self._command_line = f"{command} {shlex.join(words)}"
        readers: dict[Callable[..., Regions], None] = dict.fromkeys([method.reader(), read_regions])
        self._for_reading = [option for read in readers for option in options_of(read, ["path"])]
        self._own = method.options()
        self._regions: Regions | None = None
        self.arguments = vars(self._parser(command).parse_args(map(_with_dashes, words)))

    def execute(self) -> CommandAnalysis:
        """Read the files, run the method, write the outputs and print the result."""
        path, out, out_regions = (self.arguments[name] for name in ("file", "out", "out_regions"))
        reading, given = self._given(self._for_reading), self._given(self._own)
        if joins := reading.get("join"):  # A file given again, with a hint, is the same file.
            reading["join"] = [j for j in joins if not any(k.startswith(f"{j}#") for k in joins)]
        inputs = input_files(path, reading)
        outputs.check_names(out, out_regions, inputs)
        seed = self.arguments.get("seed", secrets.randbelow(1_000_000))
        method, switches = self._method, self._given(_SWITCHES)
        heard: list[str] = []
        with collecting(heard, self._warn), compat.options(**switches):
            regions = self._regions = method.reader()(path, **reading)
            given = method.implied(regions, given) | given
            settings = {option.name: option.default for option in self._own} | given
            given |= {name: PythonOnly(given[name]) for name in RESOURCES if name in given}
            plan = method.plan(Sources(regions), given).named("result")
            compat.set_seed(seed)
            study = StudyData.from_regions(regions)
            findings = method.present(Evaluator(method.load).value(plan), study, settings)
            analysis = CommandAnalysis(
                title=self._title,
                command_line=self._command_line
                + ("" if "seed" in self.arguments else f" --seed {seed}"),
                path=path,
                reader=method.reader().__name__,
                reading=reading,
                regions=regions,
                study=study,
                plan=plan,
                settings=method.relevant(settings),
                seed=seed,
                options=switches,
                findings=findings,
                warnings=heard,
            )
            try:
                outputs.write_files(analysis, out, out_regions, inputs)
            finally:  # A long run's result is not lost to a full disk.
                sys.stdout.write(outputs.as_text(analysis, self.arguments["format"]))
                sys.stdout.flush()
        if "seed" not in self.arguments and self.arguments["format"] == "csv":
            print(f"Ran with --seed {seed}", file=sys.stderr)
        for name in (*out, *out_regions):
            print(f"Wrote {name}", file=sys.stderr)
        return analysis

    def word(self, message: str | BaseException) -> str:
        """Return a message of the library in the terms of the command line."""
        return for_command(message, [*self._own, *self._for_reading, *_SWITCHES], self._regions)

    def _warn(self, warning: Warning | str) -> str:
        text = " ".join(self.word(warning).split())
        print(f"Warning: {text}", file=sys.stderr)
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
        for option in self._for_reading:
            option.add_to(homes.get(option.name, odd))
        for option in (*self._own, _SEED, *_SWITCHES):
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
        return parser


def _with_dashes(word: str) -> str:
    """Let R's ``--min.cases`` and Python's ``--min_cases`` stand for ``--min-cases``."""
    flag, equals, value = word.partition("=")
    return flag.replace(".", "-").replace("_", "-") + equals + value if flag[:2] == "--" else word
