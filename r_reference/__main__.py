"""``python -m r_reference``: check or speed up an R script, or compare a command with R."""

import sys
import warnings
from collections.abc import Sequence
from typing import Any

from r_reference.bridge.session import SOURCES, is_source
from r_reference.scripting import command
from r_reference.scripting.launch import FOLDER

_DIFFERS = 3
_USAGE = f"""usage: python -m r_reference check FILE [ARGUMENT ...] [options]
       python -m r_reference run FILE [ARGUMENT ...]
       python -m r_reference {{smerc,dcluster}} METHOD FILE [options]
       python -m r_reference source NAME

check     Run an R script, and compare each of its calls with the port. It also takes a record.
run       Run an R script, with its slow calls served by the port.
smerc, dcluster
          Run that command, then the same analysis in R, and print each field's largest difference.
          The exit status is 0 if the two agree, and {_DIFFERS} if they do not.
source    Print the path of an R file: 'recorder' or 'accelerate', to source in an R session, or
          the plain R version of a test that no R package has, such as 'walr'.
"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status."""
    match list(sys.argv[1:] if argv is None else argv):
        case ["-h" | "--help", *_]:
            print(_USAGE, end="")
        case ["check", *words]:
            return command.check(words)
        case ["run", *words]:
            return command.run(words, replace_process=argv is None)
        case ["source", "recorder" | "accelerate" as name]:
            print((FOLDER / f"{name}.R").as_posix())
        case ["source", name] if is_source(name):
            print((SOURCES / f"{name}.R").as_posix())
        case ["smerc", *words]:
            from smerc_py.__main__ import PROGRAM

            return PROGRAM.main(words, then=_compare)
        case ["dcluster", *words]:
            from dcluster_py.__main__ import PROGRAM

            return PROGRAM.main(words, then=_compare)
        case _:
            print(_USAGE, end="", file=sys.stderr)
            return 2
    return 0


def _compare(analysis: Any, form: str) -> int:
    from compat import options
    from compat.cli.terms import Function, walk
    from r_reference.areas.spacetime import NOT_IN_R
    from r_reference.cases.model import Case
    from r_reference.comparison.whole import usual_tolerance
    from r_reference.validation import compare

    if analysis.test.function.package == "smerc_py":
        print("R has no version of this method, so there is nothing to compare.", file=sys.stderr)
        return 1
    plan = analysis.plan
    # R has no adjusted relative risk.
    in_both = {name: x for name, x in analysis.options.items() if name != "adjusted_rr"}
    case = Case(
        analysis.test.function.name,
        plan,
        analysis.seed,
        tolerance=usual_tolerance(term.name for term in walk(plan) if isinstance(term, Function)),
        ignore=NOT_IN_R if analysis.test.function.package == "spacetime" else [],
    )
    # The run itself has already shown its warnings.
    with options(**in_both), warnings.catch_warnings(action="ignore"):
        report = compare(case)
    print(f"\n{report}", file=sys.stdout if form == "table" else sys.stderr)
    return 0 if report.ok else _DIFFERS


if __name__ == "__main__":
    sys.exit(main())
