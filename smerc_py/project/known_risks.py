"""The file of known relative risks, which multiply the expected cases day by day."""

from typing import NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.messages import InputWarning, warn
from compat.io.layouts.satscan_rows import Rows
from compat.io.layouts.satscan_times import read_times
from smerc_py.project.locations import Locations
from smerc_py.project.periods import Periods


class KnownRisks(NamedTuple):
    """The periods' edges, with further ones where a risk changes, and the risks between them."""

    edges: Ints
    factors: Floats
    """A row for each region."""


def read_known_risks(rows: Rows, locations: Locations, periods: Periods) -> KnownRisks:
    """Read rows of an id or All, a risk, and perhaps two times. Rows that overlap both apply."""
    everywhere = rows.labels(0, "id").where(lambda cell: cell.lower() == "all")
    if locations.positions is None:
        rows.refuse(~everywhere, "in a purely temporal scan, a known risk must be for All.")
    regions, study = np.full(len(rows), -1), periods.study
    regions[~everywhere] = locations.find(rows.subset(~everywhere))
    bounds = np.tile([study.first, study.last + 1], (len(rows), 1))
    dated = rows.subset(rows.has(2))
    for side in (0, 1) if len(dated) else ():
        days = np.array([time[:2] for time in read_times(dated, 2 + side, study)])[:, side] + side
        bounds[rows.has(2), side] = days[dated.field(2 + side).codes]
    rows.refuse(bounds[:, 0] >= bounds[:, 1], "the first time is after the last.")
    bounds = bounds.clip(study.first, study.last + 1)
    edges = np.union1d(periods.edges, bounds)
    factors, spans = np.ones((len(locations), len(edges) - 1)), np.searchsorted(edges, bounds)
    overlapping = False
    for row, risk in enumerate(rows.decimals(1, "relative risk", 0, 1e9).tolist()):
        if everywhere[row] or regions[row] >= 0:
            cells = slice(None) if everywhere[row] else regions[row], slice(*spans[row])
            overlapping = overlapping or bool((factors[cells] != 1).any())
            factors[cells] *= risk
    if overlapping and len(edges) > len(periods.edges):
        warn(
            f"{rows.source}: rows overlap, and some start or end inside a period. All of their "
            "risks apply here. SaTScan's result may differ, since it then loses part of a row.",
            InputWarning,
        )
    return KnownRisks(edges, factors)
