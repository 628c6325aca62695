"""The command, the Python and the R on a page print the page's own numbers and regions."""

import html
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import compat
from compat.report.cells import format_cell

pytestmark = [
    pytest.mark.filterwarnings("ignore::compat.core.messages.DClusterSmercWarning"),
    pytest.mark.usefixtures("small_study"),
]

STUDY = "small.csv --cases deaths --pop births --seed 7"
VISITS = "visits.csv --count-rows --join places.csv --join people.csv --seed 7"
LINES = {
    "scan": (f"smerc scan {STUDY} --coords x,y --nsim 19 --alpha 0.6", "smerc"),
    "strata": (f"smerc scan {VISITS} --strata sex --nsim 19", "smerc"),
    "ex": (f"smerc scan {STUDY} --coords x,y --nsim 19 --ex well", "smerc"),
    "two-sided": (f"smerc scan {STUDY} --coords x,y --nsim 19 --alternative two.sided", None),
    "daily": (f"smerc spacetime {VISITS} --time onset --prospective --nsim 19 --gumbel", None),
    "tango": (f"smerc tango {STUDY} --coords x,y --kappa 40 --nsim 19", "smerc"),
    "local": (
        f"dcluster localmoran {STUDY} --polygons counties.geojson --nsim 19 "
        "--adjust none --alpha 0.2",
        "spdep",
    ),
    "stone": (f"dcluster stone {STUDY} --coords x,y --R 19 --region Halifax", "DCluster"),
    "circles": (f"dcluster besagnewell {STUDY} --coords x,y --k 15 --alpha 0.1", "DCluster"),
}
NUMBER = r"-?\d+\.?\d*(?:e[+-]\d+)?"
CHECKED = re.compile("Cases|Expected.*|.*[Rr]elative risk|.*[Ss]tatistic|.*p.value|Recurrence.*|z")


def read_page(line, run):
    """Return the code on the page, the numbers of its table, and its ids and dates."""
    if "--polygons" in line:
        pytest.importorskip("geopandas")
    done = run(f"{line} --out report.html")
    assert done.status == 0, done.err
    page = Path("report.html").read_text("utf-8")
    assert sys.executable not in page
    code = {
        key: html.unescape(text)
        for key, text in re.findall(r'<pre id="(\w+)".*?>(.*?)</pre>', page, re.S)
    }
    cells = re.findall(r'data-heading="([^"]*)"[^>]*><span>(?:<span.*?</span>)?([^<]*)', page)
    is_local = done.analysis.findings.positions is not None
    numbers = {
        text.removeprefix("at least ")
        for heading, text in cells
        if text and CHECKED.fullmatch(heading) and not (is_local and heading == "Cases")
    }
    words = {text for heading, text in cells if heading in ("Id", "Start", "End")}
    for members in done.analysis.findings.members or []:
        words |= {done.analysis.study.ids[i] for i in members}
    assert len(numbers) >= 2
    return code, numbers, words


def missing_from(printed, numbers, words):
    values = np.array(re.findall(NUMBER, printed.replace(",", " ")), dtype=float)
    return (numbers - set(map(format_cell, values))) | {
        word for word in words if word not in printed
    }


@pytest.mark.parametrize("name", LINES)
def test_the_command_and_the_python_print_the_reports_numbers(name, run, capsys):
    code, numbers, words = read_page(LINES[name][0], run)
    page = Path("report.html").read_bytes()
    assert not missing_from(run(f"{code['command']} --format csv").out, numbers, words)
    assert run(code["command"]).status == 0 and Path("report.html").read_bytes() == page
    capsys.readouterr()
    with compat.options():  # The lines may set options.
        exec(code["python"], {})
    assert not missing_from(capsys.readouterr().out, numbers, words)


@pytest.mark.parametrize("name", LINES)
def test_the_r_prints_the_reports_numbers(name, run, require_r, monkeypatch):
    line, package = LINES[name]
    require_r(*filter(None, [package]))
    code, numbers, words = read_page(line, run)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    Path("copied.R").write_text(code["r"], "utf-8")
    done = subprocess.run(["Rscript", "copied.R"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    assert not missing_from(done.stdout, numbers, words)
