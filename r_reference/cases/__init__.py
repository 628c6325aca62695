"""What an area module is written in. ``docs/contributing.md`` explains each name."""

from compat.cli.terms import Call, Code, Formula, Function, Pair, Term
from r_reference.cases.inputs import Data, File, Frame, Matrix, Nb
from r_reference.cases.model import Case, Workload, sampled
from r_reference.cases.outputs import OUTPUT, Printed, Written
from r_reference.cases.studies import Study, benchmark_study, pick, random_study

__all__ = [
    "OUTPUT",
    "Call",
    "Case",
    "Code",
    "Data",
    "File",
    "Formula",
    "Frame",
    "Function",
    "Matrix",
    "Nb",
    "Pair",
    "Printed",
    "Study",
    "Term",
    "Workload",
    "Written",
    "benchmark_study",
    "pick",
    "random_study",
    "sampled",
]
