"""A project with all of its files read."""

from dataclasses import dataclass
from pathlib import Path

from smerc_py.project.data_sets import DataSet, Reader
from smerc_py.project.design import Design
from smerc_py.project.known_risks import read_known_risks
from smerc_py.project.locations import Locations, read_locations
from smerc_py.project.parameters import Parameters
from smerc_py.project.periods import Periods, read_periods
from smerc_py.project.sources import Inputs


@dataclass(frozen=True, eq=False)
class Study:
    """The data of a project, on its regions and periods."""

    parameters: Parameters
    design: Design
    locations: Locations
    periods: Periods
    data_sets: list[DataSet]
    has_known_risks: bool
    files: list[Path]
    """All files that were read."""


def read_study(parameters: Parameters, design: Design) -> Study:
    """Read the files that a design needs."""
    inputs = Inputs(parameters)
    periods = read_periods(parameters, design.over_time)
    locations = read_locations(inputs, design.zones)
    risks = None
    if design.model == "poisson" and parameters.flag("UseAdjustmentsByRRFile"):
        rows = inputs.read("AdjustmentsByKnownRelativeRisksFilename")
        risks = read_known_risks(rows, locations, periods)
    data_sets = list(map(Reader(inputs, design, locations, periods, risks).read, design.data_sets))
    files = [parameters.file, *inputs.files.values()]
    return Study(parameters, design, locations, periods, data_sets, risks is not None, files)
