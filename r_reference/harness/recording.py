"""R's results on file, for machines without R.

An area's file has the versions on its first line, then one case to a line. A field is its one
value, a list of a few values, ``{"shape", "values"}``, or a digest. A case that comes from another
R ends with its own versions.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from r_reference.cases.model import Case
from r_reference.comparison.digests import Digest
from r_reference.comparison.fields import Field
from r_reference.comparison.report import limit_for
from r_reference.comparison.tolerance import are_whole
from r_reference.comparison.whole import check_paths
from r_reference.harness.catalogue import Area
from r_reference.harness.judging import fields_of
from r_reference.harness.running import run_in_r
from r_reference.harness.versions import Versions, found, meets
from r_reference.paths import Paths

FOLDER = Path(__file__).parents[1] / "recordings"
_MOST_VALUES = 8
_MOST_CHARACTERS = 200
# Results repeat their input here, and smerc's data sets may not be copied.
_INPUT_ECHOES = Paths.of(["**/coords", "**/centroid", "**/data"])


def record(area: Area, newer: bool = False) -> Path:
    """Run an area's cases in R, and write its file. A case that needs another R keeps its line.

    With ``newer``, so does every case that the R of the file's first line can run.
    """
    here = found(*(name for case in area.cases for name in case.packages))
    before, lines = _read(area.name)
    header = before if newer and before else here
    written: list[Any] = [header]
    for case in area.cases:
        if meets(here, case.needs) and not (header is before and meets(before, case.needs)):
            fields, source = _encoded(area, case), here
        elif case.name in lines:
            fields, source = lines[case.name][0], versions(area.name, case)
        else:
            continue
        written.append([case.name, fields, *([] if source == header else [source])])
    path = FOLDER / f"{area.name}.jsonl"
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in written)
    path.write_text(text, encoding="utf-8", newline="\n")
    _read.cache_clear()
    return path


def _encoded(area: Area, case: Case) -> dict[str, Any]:
    try:
        outcome = run_in_r(case)
        fields = fields_of(case, outcome)
        if case.fails and not outcome.error:
            raise ValueError("The case is marked as failing, but R gave a result.")
        if not case.fails:
            check_paths((), case.only, outcome.value)
    except Exception as error:
        error.add_note(f"While recording {area.name}/{case.name}.")
        raise
    return {path: encode(case, path, field) for path, field in fields.items()}


def versions(area: str, case: Case) -> Versions:
    """Return the versions of R and its packages from which a case was recorded."""
    header, lines = _read(area)
    return [*lines[case.name], header][1]


def recorded_names(area: str) -> list[str]:
    """Return the names of an area's recorded cases."""
    return list(_read(area)[1])


def recorded(area: str, case: Case) -> dict[str, Field | Digest]:
    """Return R's recorded fields for a case."""
    cases = _read(area)[1]
    if case.name not in cases:
        raise LookupError(f"{case.name} is not recorded. Run: python scripts/record.py {area}")
    return {path: decode(entry) for path, entry in cases[case.name][0].items()}


def encode(case: Case, path: str, field: Field) -> Any:
    """Return what is written for one field."""
    values = field.values
    long = len(values) > _MOST_VALUES or len(str(values.tolist())) > _MOST_CHARACTERS
    if len(values) and (long or _INPUT_ECHOES.names(path)):
        digest = Digest.of(field, exact=limit_for(path, field, case.tolerance) == 0)
        sums = {"floor": digest.floor, "sums": digest.sums} if digest.sums else {}
        return {"shape": digest.layout, "hash": f"{digest.kind}:{digest.hash}", **sums}
    whole = values.dtype.kind == "f" and np.isfinite(values).all() and are_whole(values)
    items = (values.astype(np.int64) if whole else values).tolist()
    if field.layout != str(len(items)):
        return {"shape": field.layout, "values": items}
    return items[0] if len(items) == 1 else items


def decode(entry: Any) -> Field | Digest:
    """Return the field that ``encode`` wrote."""
    if not isinstance(entry, dict):
        items = entry if isinstance(entry, list) else [entry]
        entry = {"shape": str(len(items)), "values": items}
    if "hash" in entry:
        kind, code = entry["hash"].split(":")
        return Digest(
            entry["shape"], kind, code, entry.get("floor", 0.0), tuple(entry.get("sums", ()))
        )
    text = any(isinstance(item, str) for item in entry["values"])
    return Field(entry["shape"], np.array(entry["values"], dtype=object if text else np.float64))


@cache
def _read(area: str) -> tuple[dict[str, str], dict[str, Any]]:
    path = FOLDER / f"{area}.jsonl"
    if not path.is_file():
        return {}, {}
    header, *cases = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return header, {name: rest for name, *rest in cases}
