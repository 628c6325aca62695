"""``check`` on scripts, in Rscript."""

import hashlib
import re
import subprocess
from pathlib import Path

import pytest

from r_reference import signatures
from r_reference.__main__ import main
from r_reference.scripting.launch import FOLDER

WAYS_OF_CALLING = """
suppressPackageStartupMessages(library(spdep))
rm(list = ls())
print(commandArgs(TRUE))
set.seed(4)
points <- as.matrix(read.csv("points.csv"))
weights <- nb2listw(knn2nb(do.call(spdep::knearneigh, list(points, 2))))
permute <- function(values, count = 19) moran.mc(values, nsi = count, listw = weights)
for (i in 1:2) print(permute(rnorm(8)))
# R works the weights out before the values, and both draw.
print(moran.mc(runif(8), nb2listw(knn2nb(knearneigh(cbind(runif(8), 1:8), 2))), 9))
counts <- rpois(8, 9)
print(glm(counts ~ x, poisson, data.frame(points), weights = y + 1))
squares <- sf::st_make_grid(sf::st_bbox(c(xmin = 0, ymin = 0, xmax = 3, ymax = 2)), 1)
print(lapply(list(squares, sf::as_Spatial(squares)), poly2nb))
invisible(cell2nb(2, 2))
print(runif(1))
"""


def verdicts(found):
    return [(call["function"].partition("::")[2], call["verdict"]) for call in found["calls"]]


def test_every_way_of_calling_is_caught_and_changes_nothing(require_r, script, check):
    require_r("spdep", "sf", "sp")
    pytest.importorskip("geopandas")
    points = "x,y\n" + "".join(f"{i},{i * i % 5}\n" for i in range(8))
    script(points, "points.csv")
    name = script(WAYS_OF_CALLING)
    status, found, printed = check(name, "first", "--", "--out", "b")
    plain = subprocess.run(["Rscript", name, "first", "--out", "b"], capture_output=True, text=True)
    assert printed == plain.stdout
    weights = ["knearneigh", "knn2nb", "nb2listw"]
    names = [*weights, "moran.mc", "moran.mc", *weights, "moran.mc", "glm", "poly2nb", "poly2nb"]
    assert (status, verdicts(found)) == (0, [(name, "agrees") for name in names])
    assert found["not_ported"] == ["spdep::cell2nb"]
    assert list(found["inputs"]) == [name, "points.csv"]
    assert found["inputs"]["points.csv"] == hashlib.md5(Path("points.csv").read_bytes()).hexdigest()


def test_calls_before_a_stop_are_reported(require_r, script, check):
    require_r()
    code = "p.adjust(0.1); print(exists('.Random.seed')); setwd('..'); stop('no data')"
    status, found, printed = check(script(code), "--record", "run.rds")
    assert (status, verdicts(found), found["stopped"]) == (1, [("p.adjust", "agrees")], True)
    assert "FALSE" in printed
    assert "no data" in printed
    assert check("run.rds")[0] == 1


def test_a_script_without_a_ported_call_proves_nothing(require_r, script, check):
    require_r()
    status, found, _ = check(script("mean(rnorm(3))"))
    assert (status, found["calls"]) == (1, [])


def test_altered_internals_differ(require_r, script, check):
    require_r("smerc")
    code = """
    study <- list(cbind(1:9, 0), c(30, rep(4, 8)), rep(100, 9), nsim = 19)
    do.call(smerc::scan.test, study)
    assignInNamespace("mc.pvalue", function(tobs, tsim) rep(0.01, length(tobs)), "smerc")
    do.call(smerc::scan.test, study)
    """
    status, found, _ = check(script(code))
    assert (status, verdicts(found)) == (3, [("scan.test", "agrees"), ("scan.test", "differs")])


def test_r_markdown_is_checked_and_leaves_no_file(require_r, script, check):
    require_r("knitr", "yaml")
    text = "---\nparams:\n  p: 0.2\n---\n```{r, cache=TRUE}\nplot(p.adjust(params$p))\n```\n"
    status, found, _ = check(script(text, "analysis.Rmd"))
    assert (status, verdicts(found)) == (0, [("p.adjust", "agrees")])
    assert [path.name for path in Path().iterdir()] == ["analysis.Rmd"]


def test_the_recorder_works_alone_in_r(require_r, script, check):
    require_r()
    script((FOLDER / "recorder.R").read_text(), "copy.R")
    code = """
    source("copy.R"); rm(list = ls())
    p.adjust(c(0.1, 0.02), "BH"); save_record("run.rds")
    stop_recording(); p.adjust(0.5); stopifnot(readRDS("run.rds")$version == 1)
    """
    subprocess.run(["Rscript", script(code)], check=True, capture_output=True)
    status, found, _ = check("run.rds")
    assert (status, verdicts(found)) == (0, [("p.adjust", "agrees")])


def test_the_recorder_lists_every_ported_function():
    table = (FOLDER / "recorder.R").read_text().partition("PORTED <- ")[2].partition("WHOLE")[0]
    listed = set(re.findall(r'"([^"]+)"', table))
    whole = ("smerc", "DCluster", "base", "stats")
    ported = {name.split("::")[1] for name in signatures.recorded() if not name.startswith(whole)}
    assert listed == ported - {"negative.binomial"} | {"glm", "p.adjust"}


def test_mistakes_are_named_before_r_runs(script, capsys, monkeypatch):
    assert main(["check", "absent.R"]) == main(["run", "absent.R"]) == 1
    assert "There is no file absent.R" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["check", script("1"), "--out", "analysis.R"])
    assert "ends in .html" in capsys.readouterr().err
    monkeypatch.setenv("PATH", "")
    for name in ("R_HOME", "DCLUSTER_SMERC_NO_R"):
        monkeypatch.delenv(name, raising=False)
    assert main(["check", "analysis.R"]) == 1
    assert "Rscript is not on the PATH" in capsys.readouterr().err
