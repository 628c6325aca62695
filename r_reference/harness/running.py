"""Run a case with the port, or in R."""

import tempfile
import warnings
from typing import Any, cast

import compat
from compat.core.messages import RWarning
from compat.r.base.random.stream import stream_for
from compat.r.base.random.twister import ROUNDING, UNSEEDED
from r_reference.bridge.session import RError, session
from r_reference.cases.model import Case
from r_reference.cases.sides import Outcome, PythonSide, RSide
from r_reference.harness.versions import KINDS, Versions, spdep_version
from r_reference.values.reading import Reader


def run_in_python(case: Case, versions: Versions | None = None) -> Outcome:
    """Run a case with the port, set to follow an R of these versions. This seeds the stream."""
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(record=True) as caught,
        compat.options(spdep_version=spdep_version(versions or {})),
    ):
        warnings.simplefilter("always")
        side = PythonSide(folder)
        stream, kinds = stream_for(None), KINDS | (versions or {})
        before = stream.state[ROUNDING:UNSEEDED].copy()
        stream.set_kinds(*(cast(Any, kinds[name]) for name in KINDS))
        compat.set_seed(case.seed)
        try:
            side.outcome.value = side.value(case.term)
            side.check_inputs()
        except Exception as error:
            side.outcome.error = error
    side.outcome.warnings = [str(w.message) for w in caught if issubclass(w.category, RWarning)]
    side.outcome.next_draw = float(compat.runif(1)[0])
    stream.state[ROUNDING:UNSEEDED] = before
    return side.outcome


def run_in_r(case: Case, rounding: bool = False) -> Outcome:
    """Run a case in R, with its own sampler unless ``rounding``. This seeds R's stream."""
    with tempfile.TemporaryDirectory() as folder:
        side = RSide(folder)
        for package in case.packages:  # Loading a package may draw, so it comes before the seed.
            side.load(package)
        before = session().call("seed_case", case.seed, rounding)
        try:
            result = side.value(case.term)
            tree = session().tree_of(side.run(result.code))
            side.outcome.value = Reader().read(tree, result.positions)
            side.outcome.tree, side.outcome.positions = tree, result.positions
        except RError as error:
            side.outcome.error = error
        side.outcome.next_draw = side.run("stats::runif(1)")[0]
        session().call("restore_kinds", before)
    return side.outcome
