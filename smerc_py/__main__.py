"""The ``smerc`` command."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from compat.cli.program import Program


def _methods() -> Mapping[str, Any]:
    from smerc_py.subcommands import METHODS

    return METHODS


def _run_project(words: Sequence[str]) -> bool:
    from smerc_py.project.command import is_project, run_command

    if found := is_project(words):
        run_command(words)
    return found


PROGRAM = Program(
    name="smerc",
    description="Find clusters of disease in counts by region, with the answers of R's smerc.",
    example="smerc scan counties.csv --cases deaths --pop births --coords lon,lat --longlat "
    "--seed 1 --out report.html",
    titles={
        "scan": "Circular scan",
        "elliptic": "Elliptic scan",
        "spacetime": "Space-time scan",
        "model-scan": "Scan under any model, in space or in space and time",
        "area": "Observed and expected cases in an area of concern",
        "flex": "Flexible scan",
        "flex_test": "Flexible scan, smerc's second version",
        "rflex": "Restricted flexible scan",
        "uls": "Upper level set scan",
        "fast": "Fast subset scan",
        "dmst": "Dynamic minimum spanning tree scan",
        "edmst": "Early-stopping dynamic minimum spanning tree scan",
        "dc": "Double connection scan",
        "mlink": "Maximum linkage scan",
        "mlf": "Maxima likelihood first scan",
        "precog": "PreCoG scan",
        "bn": "Besag and Newell's test",
        "cepp": "Cluster evaluation permutation procedure",
        "tango": "Tango's test of global clustering",
        "morancr": "Constant-risk Moran's I test",
        "seq-scan": "Circular scans under a series of population bounds",
        "optimal-ubpop": "Choice of the circular scan's population bound",
        "walr": "Weighted average likelihood ratio tests",
        "walr-sequential": "Sequential weighted likelihood ratio test",
    },
    methods=_methods,
    run_file=_run_project,
    file_usage="FILE.prm [--Key value] [options]   (a SaTScan project)",
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    return PROGRAM.main(argv)


if __name__ == "__main__":
    sys.exit(main())
