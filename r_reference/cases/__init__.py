"""What an area module is written in. ``docs/contributing.md`` explains each name."""

from r_reference.cases.calls import Call, Code, Function, Pair
from r_reference.cases.inputs import Data, File, Formula, Frame, Matrix, Nb
from r_reference.cases.model import Case, Positions, Workload, sampled
from r_reference.cases.outputs import OUTPUT, Printed, Written
from r_reference.cases.studies import Study, benchmark_study, pick, random_study
from r_reference.cases.terms import Term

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
    "Positions",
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
