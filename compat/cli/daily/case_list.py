"""The rows of the file of cases, each with its cluster."""

import re
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np

from compat.cli.sources import Reading
from compat.core.arrays import Bools, Ints
from compat.io import writers
from compat.io.inputs import inputs_of
from compat.io.options import TimeOptions
from compat.io.spacetime import CaseRows
from compat.io.study_files import open_tables
from compat.io.table.table import fold_name
from compat.report.findings import Findings

_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")


def mark_members(cases: CaseRows, findings: Findings) -> list[Bools]:
    """Return for each cluster which of the cases lie in its regions and in its periods."""
    return [
        np.isin(cases.regions, regions)
        & (line.start <= cases.periods)
        & (cases.periods <= line.end)
        for regions, line in zip(findings.members or [], findings.timelines, strict=True)
    ]


def save_case_list(
    reading: Reading,
    cases: CaseRows,
    findings: Findings,
    is_new: Bools | None,
    file: Path,
) -> None:
    """Write every row of the main file, with the columns that the run adds."""
    import pandas as pd

    known = {field.name for field in fields(TimeOptions)}
    options = TimeOptions(**{k: v for k, v in reading.keywords.items() if k in known})
    table = open_tables(inputs_of(reading.path, options)[:1], options)[0]
    rows = np.searchsorted(table.rows, cases.rows)
    ranks = np.zeros(len(table), dtype=int)
    # Where clusters overlap, a row gets the first.
    for rank, inside in reversed(list(enumerate(mark_members(cases, findings), start=1))):
        ranks[rows[inside]] = rank
    added = {"cluster": _look_up(ranks, range(1, len(findings.rows) + 1))}
    if "status" in findings.last_columns:
        added["alert"] = _look_up(ranks, [row["status"] for row in findings.rows])
    if is_new is not None:
        codes = np.zeros(len(table), dtype=int)
        codes[rows] = 1 + is_new
        added["new"] = _look_up(codes, [False, True])
    names = [f"{name} (input)" if fold_name(name) in added else name for name in table.names]
    columns = [list(cells.map(_as_cell)) for cells in table.columns]
    frame = pd.DataFrame(dict(enumerate([*columns, *added.values()])), dtype=object)
    writers.save_table(frame.set_axis([*names, *added], axis=1), file)


def _look_up(codes: Ints, values: Sequence[object]) -> list[object]:
    """Return the value of each code, counted from 1, and None for the code 0."""
    return list(np.array([None, *values], dtype=object)[codes])


def _as_cell(cell: object) -> object:
    """Keep a cell as it is written, but let no negative number be guarded as if a formula."""
    return float(cell) if isinstance(cell, str) and _NEGATIVE_NUMBER.fullmatch(cell) else cell
