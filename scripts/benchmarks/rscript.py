"""A whole R script under `python -m r_reference run`, beside Rscript."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from benchmarks.common import best_of, figure, print_row, run_process, start_table, verdict
from r_reference.bridge.session import why_unavailable

DEFAULT = False  # Rscript takes three minutes.
TARGET = 30
SCRIPT = """
library(smerc)
data(nydf)
set.seed(1)
summary(elliptic.test(nydf[, c("x", "y")], floor(nydf$cases), nydf$population, nsim = 999))
runif(1)
"""


def run(options: argparse.Namespace) -> bool:
    if reason := why_unavailable("smerc"):
        print(f"\nThe script's times are not measured. {reason}")
        return True
    start_table("A whole R script", "Script", "Rscript (s)", "run (s)", "Ratio", "Verdict")
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "elliptic.R")
        path.write_text(SCRIPT, encoding="utf-8")
        command = [sys.executable, "-m", "r_reference", "run", str(path)]
        served = run_process(command, variables)[1]  # This run also compiles the kernels.
        ours = best_of(lambda: run_process(command, variables)[0])
        theirs, plain = run_process(["Rscript", str(path)])
    said = verdict(served == plain, theirs >= TARGET * ours)
    name = "New York `elliptic.test`, 999 replicates"
    print_row(name, figure(theirs), figure(ours), figure(theirs / ours, "x"), said)
    return served == plain
