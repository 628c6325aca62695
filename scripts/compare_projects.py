"""Run projects here and in a SaTScan program, and compare their result files.

python scripts/compare_projects.py PROGRAM --count 300       # Random projects
python scripts/compare_projects.py PROGRAM one.prm two.prm   # Given ones, left untouched
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import shapefile
from random_projects import RandomProject

from smerc_py.project.keys import TABLE_STEMS
from smerc_py.project.run import run_project

Row = dict[str, Any]

_RANDOM = ("P_VALUE", "RECURR_INT", "GBL_PVALUE")
_OUTWARD_KEY = re.compile(rb"(?im)^\s*(launch|email|customemail|logruntohistory)[^\r\n]*")
_LABELLED = re.compile(r"(?m)^(?: +|\d+\.|)[A-Z][\w /,()#]+\.*: .*(?:\n {20,}.*)*")
_QUIET = {"LaunchMapViewer": "n", "EmailAlwaysSummary": "n", "EmailCutoffSummary": "n"}
_TABLES = {stem + form: "y" for stem in TABLE_STEMS.values() for form in ("ASCII", "DBase")}


def read_table(folder: Path, name: str) -> list[Row]:
    """Return the rows of one of a run's dBase files."""
    if not (file := folder / f"out.{name}.dbf").exists():
        return []
    with file.open("rb") as stream:
        return [record.as_dict() for record in shapefile.Reader(dbf=stream).records()]


def list_clusters(folder: Path) -> list[tuple[object, ...]]:
    """Return each cluster's members, dates and statistic."""
    members = read_table(folder, "gis")
    return [
        (
            sorted(own["LOC_ID"] for own in members if own["CLUSTER"] == row["CLUSTER"]),
            row["START_DATE"],
            row["END_DATE"],
            float(f"{row.get('TEST_STAT', row.get('LLR')):.7g}"),
        )
        for row in read_table(folder, "col")
    ]


def compare_fields(ours: Path, theirs: Path, clusters: int) -> Iterator[str]:
    """Yield what differs for the first ``clusters``, but for what depends on the replicates."""
    for name in ("col", "gis", "sci", "rr"):
        tables = [
            [row for row in read_table(folder, name) if row.get("CLUSTER", 0) <= clusters]
            for folder in (ours, theirs)
        ]
        if len(tables[0]) != len(tables[1]):
            yield f".{name}: {len(tables[0])} rows for {len(tables[1])}"
            continue
        unlike: dict[str, str] = {}
        for mine, other in zip(*tables, strict=True):
            if list(mine) != list(other):
                unlike["columns"] = f"{list(mine)} for {list(other)}"
                break
            for key in mine.keys() - set(_RANDOM):
                if not _agree(mine[key], other[key]):
                    unlike.setdefault(key, f"{mine[key]} for {other[key]}")
        yield from (f".{name} {key}: {text}" for key, text in unlike.items())


def read_lines(folder: Path) -> dict[str, list[str]]:
    """Return the lines of each text table, and the labelled lines of the main text."""
    files = (folder / f"out.{name}.txt" for name in ("col", "gis", "sci", "rr"))
    lines = {
        file.name: file.read_text("utf-8", "replace").splitlines()
        for file in files
        if file.exists()
    }
    text = (folder / "out.txt").read_text("utf-8", "replace")
    labelled = _LABELLED.findall(re.split(r"SUMMARY OF DATA|ADDITIONAL RES", text)[1])
    return lines | {"out.txt": [line for line in labelled if not re.match("Note|Warn", line)]}


def compare_texts(ours: Path, theirs: Path) -> Iterator[str]:
    """Yield the first line that differs in each file."""
    lines = read_lines(ours), read_lines(theirs)
    for name in sorted({*lines[0], *lines[1]}):
        pairs = zip_longest(*(own.get(name, []) for own in lines), fillvalue="(the end)")
        if unlike := next(((mine, other) for mine, other in pairs if mine != other), None):
            yield f"{name}: " + " for ".join(repr(" ".join(own.split())) for own in unlike)


def abridge(lines: dict[str, list[str]]) -> dict[str, list[str]]:
    """Return the start of each file, with each run of spaces as its length, for the tests."""
    return {
        name: [re.sub(" {3,}", lambda run: f"<{len(run[0])}>", line) for line in own][
            : 30 if name == "out.txt" else 4
        ]
        for name, own in lines.items()
    }


def compare(program: Path, project: Path, folder: Path, nsim: int | None) -> tuple[str, list[str]]:
    """Return the verdict on a project, and the details. Both runs are made on copies."""
    ours, theirs = folder / "ours", folder / "theirs"
    keys: dict[str, Any] = {"ResultsFile": "out.txt"} | _TABLES | _QUIET
    keys |= {} if nsim is None else {"MonteCarloReps": nsim}
    for side in (ours, theirs):
        shutil.copytree(project.parent, side, copy_function=shutil.copyfile)
        side.chmod(0o755)
        (side / project.name).write_bytes(_OUTWARD_KEY.sub(b"", project.read_bytes()))
    flags = [f"--{key}={value}" for key, value in keys.items()]
    peer = subprocess.run([program, project.name, *flags], cwd=theirs, capture_output=True)
    if peer.returncode:
        text = (peer.stdout + peer.stderr).decode(errors="replace")
        return "SaTScan stops", [" ".join(re.split("Error|Invalid", text)[-1].split())[:200]]
    try:
        with warnings.catch_warnings(action="ignore"):
            run_project(ours / project.name, **keys)
    except ValueError as error:
        return "refused here", [str(error)]
    mine, other = list_clusters(ours), list_clusters(theirs)
    pairs = list(zip([*mine, None], [*other, None], strict=False))
    same = next((i for i, (a, b) in enumerate(pairs) if not _same_cluster(a, b)), None)
    if same is None:
        details = list(compare_fields(ours, theirs, len(mine)))
        if not details and nsim == 0:
            details = list(compare_texts(ours, theirs))
        return "same clusters, other details" if details else "same files", details
    a, b = pairs[same]
    which = "a later cluster" if same else "the top cluster"
    verdict = "ties" if a and b and _agree(a[-1], b[-1]) else "differs"
    details = [f"cluster {same + 1}: {a}", f"  SaTScan: {b}"]
    return f"{which} {verdict}", details + list(compare_fields(ours, theirs, same))


def _same_cluster(mine: Sequence[object] | None, other: Sequence[object] | None) -> bool:
    return all(map(_agree, mine, other)) if mine and other else mine == other


def _agree(mine: object, other: object) -> bool:
    if isinstance(mine, float) and isinstance(other, float):
        return bool(np.isclose(mine, other, rtol=1e-6, atol=1e-7))
    return mine == other


def main() -> int:
    """Print each difference and a tally. Fail if a top cluster differs."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("program", type=Path, help="SaTScan's batch program")
    parser.add_argument("projects", nargs="*", help=".prm files, or the seeds of random projects")
    parser.add_argument("--count", type=int, default=300, help="the number of random projects")
    parser.add_argument("--seed", type=int, default=1, help="the seed of the first")
    parser.add_argument("--nsim", type=int, default=0, help="replicates; -1 keeps the project's")
    parser.add_argument("--keep", type=Path, help="a folder for the runs that differ")
    parser.add_argument("--record", type=Path, help="a JSON file for the start of SaTScan's files")
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    tally: Counter[str] = Counter()
    recorded = {}
    for item in arguments.projects or map(str, seeds):
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            project = (
                RandomProject(int(item)).write(folder / "run") if item.isdecimal() else Path(item)
            )
            nsim = None if arguments.nsim < 0 else arguments.nsim
            verdict, details = compare(arguments.program.resolve(), project, folder, nsim)
            tally[verdict] += 1
            if arguments.record:
                recorded[item] = abridge(read_lines(folder / "theirs"))
            if details:
                print(f"{item}: {verdict}", *details, sep="\n    ", flush=True)
            if details and arguments.keep:
                name = re.sub(r"\W+", "-", item)[-60:]
                shutil.copytree(folder, arguments.keep / name, dirs_exist_ok=True)
    if arguments.record:
        arguments.record.write_text(json.dumps(recorded, indent=0) + "\n", encoding="utf-8")
    print(*(f"{count:4} {verdict}" for verdict, count in tally.most_common()), sep="\n")
    return int(bool(tally["the top cluster differs"] or tally["refused here"]))


if __name__ == "__main__":
    sys.exit(main())
