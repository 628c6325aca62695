"""The commands ``check`` and ``run``."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from r_reference.bridge.session import RUnavailableError
from r_reference.scripting.launch import prepare_serving

_FAILED, _INTERRUPTED = 1, 130
_CHECK = """Run an R script, make each of its calls of a ported function again in Python from the
same random state, and compare the results. A record is checked without R."""
_STATUS = """The exit status is 3 if a call differs; else 1 if the script stops or no call could be
checked; else 0. Words after -- go to the script even if they look like these options."""
_RUN = """Run an R script with its slow calls served by the port. The output, the results and the
exit status are R's. A last line on standard error says which calls ran where."""


def check(words: Sequence[str]) -> int:
    """Check a script or a record, and return the exit status."""
    parser = _parser("check", _CHECK, "an R script, an R Markdown file, or a record (.rds)")
    parser.usage, parser.epilog = "%(prog)s FILE [ARGUMENT ...] [options]", _STATUS
    parser.add_argument(
        "--format", choices=["table", "json"], default="table", help="what to print"
    )
    parser.add_argument("--record", type=Path, metavar="RDS", help="save R's calls and answers")
    parser.add_argument("--out", type=Path, metavar="HTML", help="write a report for a reviewer")
    end = words.index("--") if "--" in words else len(words)
    options, arguments = parser.parse_known_args(words[:end])
    arguments += words[end + 1 :]
    if _is_record(options.file) and arguments:
        parser.error(f"a record takes no arguments, but got {' '.join(arguments)}")
    for flag, path, endings in [
        ("--record", options.record, [".rds"]),
        ("--out", options.out, [".html", ".htm"]),
    ]:
        if path and path.suffix.lower() not in endings:
            parser.error(f"{flag} must name a file that ends in {endings[0]}, not {path}")
        if path and not path.parent.is_dir():
            parser.error(f"{flag} is in the folder {path.parent}, which does not exist")
    try:
        return _check(options, arguments)
    except (RUnavailableError, ValueError, OSError) as error:
        return _fail(error)
    except KeyboardInterrupt:
        return _INTERRUPTED


def run(words: Sequence[str], replace_process: bool = False) -> int:
    """Run a script, and return R's exit status. With ``replace_process``, R takes our place."""
    parser = _parser("run", _RUN, "an R script, or an R Markdown file")
    parser.usage = "%(prog)s FILE [ARGUMENT ...]"
    script = parser.parse_args(words[:1]).file
    if _is_record(script):
        parser.error(f"{script} is a record, which has no script to run. Use check")
    try:
        _require_file(script)
        command, environment = prepare_serving(
            script, words[2:] if "--" in words[1:2] else words[1:]
        )
        if replace_process and os.name == "posix":
            os.execve(command[0], command, environment)  # Every signal then reaches R itself.
        return subprocess.call(command, env=environment)
    except (RUnavailableError, OSError) as error:
        return _fail(error)


def _check(options: argparse.Namespace, arguments: list[str]) -> int:
    from r_reference.scripting.record import read_record
    from r_reference.scripting.recording import record_script
    from r_reference.scripting.verdicts import check_record

    _require_file(options.file)
    if _is_record(options.file):
        record = read_record(options.file)
    else:
        record = record_script(options.file, arguments, options.format == "json")
    if options.record:
        record.save(options.record)
    checked = check_record(str(options.file), record)
    print(checked.to_json() if options.format == "json" else f"\n{checked.to_text()}")
    if options.out:
        from r_reference.scripting.page import render_page

        saved = options.file if _is_record(options.file) else options.record
        options.out.write_text(render_page(checked, saved), encoding="utf-8", errors="replace")
    return checked.status


def _parser(name: str, description: str, file_help: str) -> argparse.ArgumentParser:
    program = f"python -m r_reference {name}"
    parser = argparse.ArgumentParser(program, description=description, allow_abbrev=False)
    parser.add_argument("file", type=Path, metavar="FILE", help=file_help)
    return parser


def _is_record(path: Path) -> bool:
    return path.suffix.lower() == ".rds"


def _require_file(path: Path) -> None:
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")


def _fail(error: Exception) -> int:
    print(f"error: {error}", file=sys.stderr)
    return _FAILED
