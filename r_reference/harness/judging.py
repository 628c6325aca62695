"""Judge the outcomes of a case."""

from collections.abc import Mapping
from dataclasses import replace

from r_reference.cases.model import Case
from r_reference.cases.sides import Outcome
from r_reference.comparison.digests import Digest
from r_reference.comparison.fields import Field, flatten
from r_reference.comparison.report import NEXT_DRAW, STOPPED, WARNED, Report, differences
from r_reference.paths import Paths

Expected = Mapping[str, Field | Digest]


def fields_of(case: Case, outcome: Outcome, like: Expected | None = None) -> dict[str, Field]:
    """Return the fields that the case compares. An error that it does not expect is raised."""
    must_stop = case.fails is True or (case.fails == "in R" and outcome.is_from_r)
    if outcome.error and not (must_stop and _is_refusal(outcome.error)):
        raise outcome.error
    if case.fails:
        return flatten({STOPPED: must_stop == (outcome.error is not None)})
    ignored, wanted = Paths.of(case.ignore), Paths.of(case.only or True)
    fields = {p: field for p, field in flatten(outcome.value, like).items() if wanted.names(p)}
    fields |= flatten({WARNED: bool(outcome.warnings), NEXT_DRAW: outcome.next_draw})
    return {path: field for path, field in fields.items() if not ignored.names(path)}


def against_fields(case: Case, expected: Expected, outcome: Outcome) -> Report:
    """Compare an outcome with R's fields, live or recorded."""
    found = differences(expected, fields_of(case, outcome, expected), case.tolerance)
    return Report(case.name, found, python_seconds=outcome.seconds, python_value=outcome.value)


def against_r(case: Case, in_r: Outcome, in_python: Outcome) -> Report:
    """Compare the outcomes of both sides."""
    report = against_fields(case, fields_of(case, in_r), in_python)
    if WARNED in report.fields:
        note = f"R warned {in_r.warnings[:3]}; Python warned {in_python.warnings[:3]}."
        report.fields[WARNED] = replace(report.fields[WARNED], note=note)
    return replace(report, r_seconds=in_r.seconds, r_value=in_r.value)


def _is_refusal(error: Exception) -> bool:
    return isinstance(error, ValueError | RuntimeError | OSError)
