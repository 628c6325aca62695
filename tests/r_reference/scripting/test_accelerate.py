"""``run``, and ``accelerate.R`` in a session of R."""

import os
import signal
import subprocess
import sys
import time

import pytest

from r_reference.scripting.launch import FOLDER

pytestmark = pytest.mark.skipif(os.name != "posix", reason="serving needs named pipes")

RUN = [sys.executable, "-m", "r_reference", "run"]
SPDEP = """
suppressPackageStartupMessages(library(spdep))
set.seed(2); weights <- nb2listw(cell2nb(4, 4)); rates <- rnorm(16)
"""
SMERC = """
suppressPackageStartupMessages({library(smerc); library(DCluster)})
set.seed(2)
regions <- data.frame(x = runif(12), y = runif(12), row.names = letters[1:12])
cases <- rpois(12, 9); pop <- rep(100L, 12); w <- 1 - diag(12)
dput(scan.test(regions, cases, pop, nsim = 19, alpha = 0.01))
dput(flex.test(regions, cases, pop, w, k = 3, nsim = 9L, alpha = 1))
table <- data.frame(regions, Observed = cases, Expected = 9)
dput(stone.test(Observed ~ offset(log(Expected)), table, "poisson", 9, region = 2)[-5])
opgam(table, table[1:2], radius = 0.3, alpha = 0.6)
try(scan.test(regions, cases[-1], pop))
runif(1)
"""


def both_ways(name):
    plain, served = (
        subprocess.run([*start, name, "7"], capture_output=True, text=True)
        for start in (["Rscript"], RUN)
    )
    *errors, closing = served.stderr.splitlines()
    assert served.stdout == plain.stdout
    assert (errors, served.returncode) == (plain.stderr.splitlines(), plain.returncode)
    return closing


def test_run_prints_what_rscript_prints(require_r, script):
    require_r("spdep")
    code = """
    for (i in 1:2) print(moran.mc(rates, weights, as.numeric(commandArgs(TRUE))))
    round(localmoran_perm(rates, weights, 19), 8)
    boot::boot(rates, function(x, i) mean(x[i]), 3)
    RNGkind("Knuth-TAOCP-2002"); geary.mc(rates, weights, 9)
    runif(1); quit(status = 4)
    """
    closing = both_ways(script(SPDEP + code))
    assert "Python ran spdep::moran.mc (2 calls), spdep::localmoran_perm (1 call)." in closing
    assert "boot::boot (1 call: an argument is an R function)" in closing
    assert "spdep::geary.mc (1 call: the port does not have the generator Knuth" in closing


def test_results_have_rs_attributes_warnings_and_errors(require_r, script):
    require_r("smerc", "DCluster")
    altered = "assignInNamespace('mc.pvalue', function(tobs, tsim) tobs * 0, 'smerc')\n"
    closing = both_ways(
        script(f"{SMERC}{altered}summary(scan.test(regions, cases, pop, nsim = 9))")
    )
    served, _, left = closing.partition("R ran")
    assert all(name in served for name in ("scan.test", "flex.test", "stone.test", "opgam"))
    assert "the script has changed smerc" in left


def test_a_dead_python_is_a_clear_error_and_the_next_call_works(require_r, script):
    require_r("spdep")
    code = f"""
    source("{FOLDER.as_posix()}/accelerate.R")
    {SPDEP}
    python <- function() environment(stop_accelerating)$state$python$id
    invisible(moran.mc(rates, weights, 9)); first <- python()
    invisible(moran.mc(rates, weights, 9)); stopifnot(python() == first)
    tools::pskill(first, tools::SIGKILL)
    try(moran.mc(rates, weights, 9))
    invisible(moran.mc(rates, weights, 9))
    stop_accelerating()
    """
    environment = os.environ | {"DCLUSTER_SMERC_PYTHON": sys.executable}
    done = subprocess.run(
        ["Rscript", script(code)], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "stopped before it answered spdep::moran.mc" in done.stderr
    assert done.stderr.count("Python ran spdep::moran.mc (3 calls)") == 1


def test_ctrl_c_ends_r_and_its_python(require_r, script):
    require_r("spdep")
    code = """
    invisible(moran.mc(rates, weights, 9))
    cat(environment(getOption("dcluster.smerc.accelerator")$serve)$state$python$id, "\\n")
    localmoran_perm(rnorm(900), nb2listw(cell2nb(30, 30)), 1e7)
    """
    with subprocess.Popen(
        [*RUN, script(SPDEP + code)],
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as r:
        python = int(r.stdout.readline())
        time.sleep(1.5)
        r.send_signal(signal.SIGINT)
        try:
            assert r.wait(30) != 0
        finally:
            r.kill()
    with pytest.raises(ProcessLookupError):
        os.kill(python, 0)
