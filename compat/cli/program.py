"""A command: its list of subcommands, and the guard that keeps tracebacks from the user.

Nothing heavy is imported until a subcommand is chosen.
"""

import argparse
import difflib
import io
import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compat import __version__

DEBUG_VARIABLE = "DCLUSTER_SMERC_DEBUG"
_COMPILE = "Compile every method of both commands now, so that no later run has to."


@dataclass(frozen=True)
class Program:
    """``titles`` names the subcommands; ``methods`` imports and returns the ``Method`` of each."""

    name: str
    description: str
    example: str
    titles: Mapping[str, str]
    methods: Callable[[], Mapping[str, Any]]
    run_file: Callable[[list[str]], bool] | None = None
    """Takes words that name no method, and returns whether it ran them."""
    file_usage: str = ""
    """The usage of ``run_file``, after the command's name."""

    def main(
        self, argv: Sequence[str] | None = None, then: Callable[[Any, str], int] | None = None
    ) -> int:
        """Run the command, and return its exit status. ``then`` gets the analysis and format."""
        words = list(sys.argv[1:] if argv is None else argv)
        _never_fail_on_accents()
        run = None
        try:
            if words[:1] == ["compile"]:
                return self._compile(words[1:])
            if self.run_file and words and words[0] not in self.titles and self.run_file(words):
                return 0
            subcommand = self._subcommand(words)
            from compat.cli.running import Run

            method = self.methods()[subcommand]
            run = Run(f"{self.name} {subcommand}", self.titles[subcommand], method, words[1:])
            analysis = run.execute()
            return (then(analysis, run.arguments["format"]) if then else 0) or run.exit_status
        except SystemExit as stop:
            return int(stop.code or 0)
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            return 130
        except BrokenPipeError:  # The reader, such as head, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except Exception as error:
            if os.environ.get(DEBUG_VARIABLE):
                raise
            message = _explain(error)
            print(f"Error: {run.word(message) if run else message}", file=sys.stderr)
            return 1

    def _compile(self, words: list[str]) -> int:
        parser = argparse.ArgumentParser(f"{self.name} compile", description=_COMPILE)
        parser.add_argument(
            "--portable",
            action="store_true",
            help="compile for a baseline processor, for an image that runs on other machines",
        )
        portable = parser.parse_args(words).portable
        from compat.core.jit import ahead, baseline, folders

        count = ahead.compile_ahead(portable=portable)
        package = Path(__file__).parents[1]
        folder = folders.cache_folders(package / "core")[-1]
        target = f"any {baseline.BASELINE.name} processor" if portable else "this processor"
        where = "beside the source" if folder.is_relative_to(package) else f"in {folder}"
        print(f"{count:,} kernels are compiled for {target}, and kept {where}.")
        if not folder.is_relative_to(package) and not os.environ.get("NUMBA_CACHE_DIR"):
            print("The source is read-only. To share the kernels, set NUMBA_CACHE_DIR, and repeat.")
        return 0

    def _subcommand(self, words: list[str]) -> str:
        width = max(map(len, self.titles))
        listing = "\n".join(f"  {name:{width}}  {title}" for name, title in self.titles.items())
        usages = ("METHOD FILE [options]", self.file_usage, "compile [--portable]")
        parser = argparse.ArgumentParser(
            self.name,
            usage="\n       ".join(f"{self.name} {usage}" for usage in usages if usage),
            description=f"{self.description}\n\nmethods:\n{listing}\n\ncompile:\n  {_COMPILE}",
            epilog=f"example:\n  {self.example}\n\n'{self.name} METHOD --help' lists its options.",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.add_argument("--version", action="version", version=f"dcluster-smerc {__version__}")
        if not words or words[0].startswith("-"):
            parser.parse_known_args(words)  # This answers --help and --version.
            parser.exit(2, parser.format_help())
        if words[0] in self.titles:
            return words[0]
        known = {_plain(name): name for name in reversed(list(self.titles))}
        if _plain(words[0]) not in known:
            near = difflib.get_close_matches(_plain(words[0]), known, n=1)
            hint = f"Did you mean {known[near[0]]}? " if near else ""
            parser.error(
                f"{words[0]!r} is not a method. {hint}Choose from {', '.join(self.titles)}."
            )
        return known[_plain(words[0])]


def _plain(name: str) -> str:
    """Return the key that ``moranI``, ``morani`` and ``moranI.test`` share."""
    return re.sub(r"^test|test$|mc$", "", re.sub(r"[._-]", "", name.lower()))


def _explain(error: Exception) -> Exception | str:
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Lower the bound on the clusters, or the replicates."
    if isinstance(error, ValueError | ImportError | OSError | RuntimeError):
        return error
    return (
        f"{type(error).__name__}: {error}. This may be a fault in dcluster-smerc; "
        f"set {DEBUG_VARIABLE}=1 to see where it arose."
    )


def _never_fail_on_accents() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
