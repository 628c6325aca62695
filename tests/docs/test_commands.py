"""Run the commands of the README and of every page, from the project's folder."""

import re
import shlex
import shutil
from itertools import pairwise
from pathlib import Path

import pytest

import r_reference.__main__
from compat.core.jit import catalogue
from dcluster_py.__main__ import main as dcluster
from smerc_py.__main__ import main as smerc

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = {
    "smerc": smerc,
    "dcluster": dcluster,
    "python -m smerc_py": smerc,
    "python -m dcluster_py": dcluster,
    "python -m r_reference": r_reference.__main__.main,
}
BLOCK = re.compile(r"^```(?:sh|bash|shell|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(rf"^(?:\$ )?({'|'.join(PROGRAMS)}) (.*)", re.MULTILINE)


def commands(text):
    blocks = "".join(BLOCK.findall(text)).replace("\\\n", " ")
    return [(name, *shlex.split(rest, comments=True)) for name, rest in COMMAND.findall(blocks)]


PAGES = {
    command: page.stem
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    for command in commands(page.read_text(encoding="utf-8"))
}


def test_commands_are_found_however_they_are_laid_out():
    page = "smerc is R's.\n```sh\nls\n$ smerc scan 'a b.csv' \\\n  --seed 1 # So.\n```"
    assert commands(page) == [("smerc", "scan", "a b.csv", "--seed", "1")]
    assert {"tutorial", "command-line"} <= set(PAGES.values())


@pytest.mark.parametrize("command", PAGES, ids=lambda command: f"{PAGES[command]}-{command[1]}")
def test_a_command_works_as_printed(command, tmp_path, monkeypatch, capfd, require_r):
    program, *words = command
    if "r_reference" in program:
        require_r("smerc", "DCluster")
    if any(word.endswith((".geojson", ".gpkg", ".shp")) for word in words):
        pytest.importorskip("geopandas")
    listed = catalogue.lines_of  # `smerc compile` gets one kernel of each package, to be quick.
    monkeypatch.setattr(catalogue, "lines_of", lambda package: listed(package)[:1])
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    status, printed = PROGRAMS[program](words), capfd.readouterr()
    assert status == 0 and printed.out, printed.err
    for flag, name in pairwise(words):
        if flag in ("--out", "--out-regions"):
            assert Path(name).stat().st_size
