import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[3] / "scripts"))

from random_projects import write_project

KEYS = {
    "CaseFile": "in.cas",
    "PopulationFile": "in.pop",
    "CoordinatesFile": "in.geo",
    "CoordinatesType": 0,
    "StartDate": "2000/1/1",
    "EndDate": "2009/12/31",
    "ResultsFile": "out.txt",
    "MonteCarloReps": 0,
}
FILES = {
    "cas": "A 10 2000|B 20 2009|C 30 2000|D 40 2009",
    "pop": "A 2000 1000|A 2010 3000|B 2000 1000|B 2010 1000|C 2000 2000|C 2010 500|D 2000 800|"
    "D 2010 900",
    "geo": "A 0 0|B 10 0|C 0 30|D 45 45",
}


@pytest.fixture
def project(tmp_path):
    """Write a small project. Keywords in lower case are files, with | between their rows.

    As it is, SaTScan 10.3.2 finds D, with 40 cases for 16.67 and the statistic 15.308505.
    """

    def write(**changes):
        files = FILES | {name: text for name, text in changes.items() if name.islower()}
        keys = {k: v for k, v in (KEYS | changes).items() if k not in files and v is not None}
        texts = {f"in.{name}": text.replace("|", "\n") + "\n" for name, text in files.items()}
        return write_project(tmp_path, keys, texts)

    return write
