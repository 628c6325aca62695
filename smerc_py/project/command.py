"""``smerc FILE.prm``: run a project from the command line."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from compat.core.files import PathLike

_OWN_FLAGS = ("--help", "--seed", "--cl", "--check", "--format", "--out", "--out-regions")
_USAGE = "smerc FILE.prm [--Key value ...] [options]"
_DESCRIPTION = """Run a SaTScan project as it is, and write the result files that it asks for.
Any key of the file may be given as --Key value or --Key=value, which overrides the file."""


def is_project(words: Sequence[str]) -> bool:
    """Return whether a command's words name a parameter file, which need not end in .prm."""
    if words[0].lower().endswith(".prm"):
        return True
    if words[0].startswith("-"):
        return any(word.lower().endswith(".prm") for word in words)
    if not os.path.isfile(words[0]):
        return False
    with open(words[0], "rb") as stream:
        return b"casefile" in stream.read(100_000).lower()


def run_command(words: Sequence[str]) -> None:
    """Run the project, write its files and any further outputs, and print the result."""
    parser = _make_parser()
    own, overrides = _split_overrides(parser, words)
    arguments = parser.parse_args(own)

    from compat.cli.wording import collecting
    from compat.io.writers import write_all
    from smerc_py.project.output.main_text import format_clusters
    from smerc_py.project.run import Project

    heard: list[str] = []
    further = arguments.out, arguments.out_regions
    reported = any(further) or arguments.format != "table"
    with collecting(heard, _warn):
        project = Project(arguments.file or parser.error("Name a .prm file."), overrides)
        if reported:
            from compat.report import outputs

            outputs.check_names(arguments.out, arguments.out_regions, project.study.files)
        project.check_outputs([*arguments.out, *arguments.out_regions])
        if arguments.check:
            print(f"{arguments.file} and its input files can be run.")
            return
        result, findings = project.scan(arguments.seed, arguments.cl)
        writers: dict[PathLike, Callable[[Path], object]] = {}
        writers.update(project.prepare_files(findings, heard).items())
        text = format_clusters(findings)
        if reported:
            from smerc_py.project.report import analyse_project

            analysis = analyse_project(result, findings, heard, f"smerc {shlex.join(words)}")
            writers.update(outputs.prepare_files(analysis, *further).items())
            if arguments.format != "table":
                text = outputs.as_text(analysis, arguments.format)
        try:
            write_all(writers, project.study.files)
        finally:  # A long run's result is not lost to a full disk.
            sys.stdout.write(text)
            sys.stdout.flush()
    for name in writers:
        print(f"Wrote {name}", file=sys.stderr)


def _warn(warning: Warning | str) -> str:
    print(f"Warning: {warning}", file=sys.stderr)
    return str(warning)


def _make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("smerc", _USAGE, _DESCRIPTION, allow_abbrev=False)
    parser.add_argument("file", metavar="FILE.prm", nargs="?", help="The parameter file.")
    parser.add_argument("-f", dest="file", default=argparse.SUPPRESS, help=argparse.SUPPRESS)
    parser.add_argument("--seed", type=int, help="The seed of the replicates. (default: 1)")
    parser.add_argument(
        "--cl", type=int, help="The number of threads. (default: NumberParallelProcesses)"
    )
    parser.add_argument(
        "-c", "--check", action="store_true", help="Check the keys and the inputs, and stop."
    )
    parser.add_argument(
        "--format",
        choices=("table", "csv", "json"),
        default="table",
        help="What goes to standard output. (default: table)",
    )
    for flag, what in (
        ("--out", "a report (.html), a map (.png .svg .pdf), or the clusters"),
        ("--out-regions", "a row for each region"),
    ):
        text = f"Also save {what} (.csv .tsv .xlsx .json .geojson .gpkg). May be repeated."
        parser.add_argument(flag, action="append", default=[], metavar="FILE", help=text)
    return parser


def _split_overrides(
    parser: argparse.ArgumentParser, words: Sequence[str]
) -> tuple[list[str], dict[str, str]]:
    """Separate the command's own words from the keys, whose values may begin with a minus."""
    own, overrides, rest = [], {}, iter(words)
    for word in rest:
        flag, equals, value = word.partition("=")
        if not flag.startswith("--") or flag in _OWN_FLAGS:
            own.append(word)
        elif flag == "--suppress-below":
            parser.error(
                f"{flag} cannot be used with a project, whose result files hold all counts."
            )
        else:
            given = value if equals else next(rest, None)
            overrides[flag[2:]] = parser.error(f"{flag} needs a value.") if given is None else given
    return own, overrides
