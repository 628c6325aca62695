"""The New York scan as a whole process, start-up included, beside Rscript."""

import argparse
import sys

from _environment import find_r_program

from benchmarks.common import best_of, figure, print_row, run_process, start_table
from r_reference.bridge.session import why_unavailable

IN_PYTHON = """
import smerc_py as smerc
ny = smerc.data("nydf")
smerc.set_seed(1)
out = smerc.scan.test(ny[["x", "y"]], ny.cases // 1, ny.population, nsim=999)
print(*(f"{cluster.pvalue:.3f}" for cluster in out.clusters))
"""
IN_R = [
    "library(smerc)",
    "data(nydf)",
    "set.seed(1)",
    "out = scan.test(cbind(nydf$x, nydf$y), floor(nydf$cases), nydf$population, nsim = 999)",
    "cat(sprintf('%.3f', sapply(out$clusters, getElement, 'pvalue')))",
]


def run(options: argparse.Namespace) -> bool:
    python = [sys.executable, "-c", IN_PYTHON]
    answer = run_process(python)[1].split()  # This run also fills the kernel cache.
    ours = best_of(lambda: run_process(python)[0])
    theirs, verdict = None, "not compared"
    if (rscript := find_r_program("Rscript")) and why_unavailable("smerc") is None:
        r = [rscript, "-e", "; ".join(IN_R)]
        agrees = run_process(r)[1].split() == answer
        theirs = best_of(lambda: run_process(r)[0])
        verdict = (
            ("agrees" if ours <= theirs else "below its target") if agrees else "DIFFERS from R"
        )
    columns = "Workload", "Rscript (s)", "Python (s)", "Ratio", "Target", "Verdict"
    start_table("A whole process, with cached kernels", *columns)
    ratio = figure(theirs and theirs / ours, "x")
    print_row("New York scan, 999 replicates", figure(theirs), figure(ours), ratio, "1x", verdict)
    return verdict in ("agrees", "not compared")
