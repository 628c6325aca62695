"""Each subcommand runs, and its Python lines, its R lines and the bridge give the same result."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compat
import dcluster_py.__main__
import dcluster_py.subcommands
import r_reference.__main__
import smerc_py.__main__
import smerc_py.subcommands

pytestmark = [
    pytest.mark.filterwarnings("ignore::compat.core.messages.DClusterSmercWarning"),
    pytest.mark.usefixtures("small_study"),
]

STUDY = "small.csv --cases deaths --pop births --seed 7"
PLANE = f"{STUDY} --coords x,y"
MAP = f"{STUDY} --polygons counties.geojson"
VISITS = "visits.csv --count-rows --join places.csv --seed 7"
LINES = [
    f"smerc scan {STUDY} --coords lon,lat --longlat --nsim 19 --min.cases 3 --ex expected",
    f"smerc scan {VISITS} --join people.csv --strata sex --where onset>=2024-03-10 --nsim 9",
    f"smerc scan {PLANE} --nsim 19 --alternative two.sided --max-radius 60 --gumbel --alpha 0.5",
    f"smerc scan {STUDY} --coords lon,lat --longlat --earth-radius 6367 --nsim 9",
    "smerc scan small.csv --cases deaths --controls well --coords x,y --nsim 9 --seed 7",
    f"smerc spacetime {VISITS} --time onset --join people.csv --strata sex --nsim 19 --prospective",
    f"smerc spacetime {VISITS} --time onset --type permutation --strata sex --by-weekday --nsim 9",
    f"smerc elliptic {PLANE} --nsim 9 --shape 1,2 --nangle 1,3 --alternative less --max-radius 50",
    f"smerc elliptic {PLANE} --nsim 9 --shape 1,2 --nangle 1,3 --ubpop 0.2",
    *(
        f"smerc {name} {MAP} --nsim 9 --k 4 --max-zones 1e6"
        for name in ("flex", "flex_test", "rflex")
    ),
    *(
        f"smerc {name} {MAP} --nsim 4 --ubpop 0.2"
        for name in ("dmst", "edmst", "dc", "mlink", "mlf")
    ),
    f"smerc uls {MAP} --nsim 9 --type binomial",
    f"smerc fast {PLANE} --nsim 9",
    f"smerc precog {MAP} --nsim 19 --tol-prob 0.8",
    f"smerc bn {PLANE} --cstar 20 --modified",
    f"smerc cepp {PLANE} --nstar 15000 --nsim 9",
    f"smerc tango {PLANE} --kappa 40 --type rogerson --nsim 9",
    f"smerc morancr {MAP} --nsim 9",
    f"smerc seq-scan {PLANE} --nsim 9 --ubpop-seq 0.1,0.3 --alpha 0.5",
    f"smerc optimal-ubpop {PLANE} --nsim 19 --ubpop-seq 0.1,0.2,0.3,0.4 --alpha 0.5",
    f"smerc walr {MAP} --rmax 60 --nsim 9",
    f"smerc walr-sequential {PLANE} --rmax 60 --nsim 19 --boundary box",
    f"dcluster achisq {STUDY} --R 9 --threads 1 --lambda 1.2 --ex expected",
    f"dcluster pottwhitt {STUDY} --R 9 --model multinom",
    f"dcluster moranI {MAP} --R 9 --model negbin --style B",
    f"dcluster gearyc {MAP} --nsim 9 --applyto residuals --zero-policy",
    f"dcluster EBImoran {MAP} --nsim 9",
    f"dcluster localmoran {MAP} --nsim 19 --adjust none --alpha 0.2",
    f"dcluster localmoran {MAP} --nsim 0 --adjust neighbours --applyto residuals",
    f"dcluster localG {MAP} --adjust holm",
    f"dcluster localG {MAP} --no-star --style W --applyto cases --alternative greater",
    f"dcluster tango {PLANE} --R 9 --phi 30",
    f"dcluster whittermore {STUDY} --coords lon,lat --longlat --R 9 --alternative less",
    f"dcluster stone {PLANE} --R 9 --region halifax",
    f"dcluster stone {PLANE} --R 9 --source 370,4010.5",
    f"dcluster stone {STUDY} --coords lon,lat --longlat --R 9 --region halifax",
    f"dcluster stone {STUDY} --coords lon,lat --longlat --R 9 --source -77.6,36.3",
    f"dcluster opgam {PLANE} --radius 40 --step 20 --alpha 0.05",
    f"dcluster opgam {PLANE} --radius 40 --grid centroids --alpha 0.4 --iscluster negbin --R 19",
    f"dcluster besagnewell {PLANE} --k 15 --alpha 0.1",
    f"dcluster kullnagar {PLANE} --fractpop 0.3 --R 9 --alpha 0.3",
    *(f"dcluster {name} {STUDY}" for name in ("DeanB", "DeanB2", "nb-pois")),
]
WITHOUT_R = [
    f"smerc model-scan {VISITS} --time onset --join people.csv --strata sex --nsim 19",
    f"smerc area {PLANE} --site Halifax --bands 30,60",
    "smerc scan small.csv --cases deaths --controls well --coords x,y --nsim 9 --seed 7 "
    "--simdist fast_hypergeometric",
]


def each_of(lines):
    return pytest.mark.parametrize("line", lines, ids=lambda line: "-".join(line.split()[:2]))


each_line = each_of(LINES + WITHOUT_R)


def needs_for(line, require_r):
    if "--polygons" in line:
        pytest.importorskip("geopandas")
    if require_r:
        require_r("smerc" if line.startswith("smerc") else "DCluster")


def test_every_subcommand_is_listed_and_tried():
    for package in (smerc_py, dcluster_py):
        program = package.__main__.PROGRAM
        tried = {line.split()[1] for line in LINES + WITHOUT_R if line.startswith(program.name)}
        assert set(program.titles) == set(package.subcommands.METHODS) == tried


@each_line
def test_every_option_is_explained(line, run):
    program, name, *_ = line.split()
    methods = (smerc_py if program == "smerc" else dcluster_py).subcommands.METHODS
    assert [option.name for option in methods[name].options() if not option.text] == []
    assert "--seed" in run(f"{program} {name} --help").out


@each_line
def test_python_lines_repeat_the_run(line, run):
    needs_for(line, None)
    done = run(f"{line} --format json --out report.html --out-regions regions.csv")
    assert done.status == 0, done.err
    assert json.loads(done.out)["settings"]["seed"] == 7
    analysis, next_draw, script = done.analysis, compat.runif(1), {}
    with compat.options():  # The lines may set options, which must not reach other tests.
        exec(analysis.python_script(), script)
    assert compat.runif(1) == next_draw
    program, name, *_ = line.split()
    method = (smerc_py if program == "smerc" else dcluster_py).subcommands.METHODS[name]
    again = method.present(script["result"], analysis.study, analysis.settings)
    assert pd.DataFrame(again.rows).equals(pd.DataFrame(analysis.findings.rows))
    assert all(map(np.array_equal, again.members or [], analysis.findings.members or []))


@each_of(LINES)
def test_bridge_finds_no_difference(line, require_r, capsys):
    needs_for(line, require_r)
    status = r_reference.__main__.main(line.split())
    printed = capsys.readouterr()
    assert status == 0 and "agrees with R" in printed.out, printed


def test_bridge_reports_a_difference(require_r, capsys):
    require_r("DCluster")
    line = f"dcluster achisq {STUDY} --R 9 --model permut --r-defects fix"
    assert r_reference.__main__.main(line.split()) == 3
    assert "DIFFERS from R" in capsys.readouterr().out


def test_r_lines_repeat_each_run(run, require_r):
    require_r("smerc", "DCluster")
    pytest.importorskip("geopandas")
    pd.read_csv("small.csv").to_csv("messy.csv", sep=";", decimal=",")
    lines = [*LINES, LINES[0].replace("small", "messy")]
    runs = [(run(line).analysis, compat.runif(1)[0]) for line in lines]
    assert [line for line, (analysis, _) in zip(lines, runs, strict=True) if not analysis] == []
    assert ["read.csv" in runs[i][0].r_script() for i in (0, -1)] == [True, False]
    numbers = """
        kinds <- c("numeric", "integer", "matrix")
        leaves <- rapply(list(unclass(result)), c, kinds, how = "unlist")
        cat("", sprintf("%.17g", c(suppressWarnings(as.numeric(leaves)), runif(1))), "END\\n")
    """
    scripts = (f"local({{\n{analysis.r_script()}\n{numbers}}})\n" for analysis, _ in runs)
    Path("all.R").write_text("".join(scripts))
    done = subprocess.run(["Rscript", "all.R"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    for (analysis, next_draw), printed in zip(runs, done.stdout.split("END")[:-1], strict=True):
        in_r = np.array(re.findall(r"-?\d+\.?\d*(?:e[+-]\d+)?", printed), dtype=float)
        assert in_r[-1] == next_draw, analysis.command_line
        table = pd.DataFrame(analysis.findings.rows)
        for value in table.filter(regex="statistic|pvalue|gini").to_numpy().ravel():
            assert np.isclose(in_r, value, rtol=1e-6, atol=0).any(), analysis.command_line
