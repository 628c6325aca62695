"""Sensible input on which R stops and the port works. The answers are tested with each function."""

from r_reference.cases import OUTPUT, Call, Case, File

_TRIANGLE = Call("DCluster::readSplus", File("map:1\n1 a\na 0 0\na 0 1\na 1 1\na 0 0\nEND\n"))

CASES = [
    Case(
        "sp2WB-plotorder", Call("DCluster::sp2WB", _TRIANGLE, OUTPUT, plotorder=True), fails="in R"
    ),
]
