import os
import shlex
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dcluster_py.__main__ import PROGRAM as DCLUSTER
from smerc_py.__main__ import PROGRAM as SMERC

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a folder that holds the example files."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("PYTHONPATH", str(EXAMPLES.parent), prepend=os.pathsep)  # For subprocesses.

    def run(line):
        program, *words = shlex.split(line)
        done = SimpleNamespace(analysis=None)

        def keep(analysis, _):
            done.analysis = analysis
            return 0

        capsys.readouterr()
        done.status = {"smerc": SMERC, "dcluster": DCLUSTER}[program].main(words, then=keep)
        done.out, done.err = capsys.readouterr()
        return done

    return run


@pytest.fixture
def small_study(run):
    """The counties of the north-east, with an invented line list and populations by sex.

    In the line list, Halifax has an outbreak in the last three days, and Wake has no cases.
    """
    table = pd.read_csv("counties.csv").query("lon > -79 and lat > 35.35")
    table = table.assign(expected=(table.births / 470).round(2), well=table.births // 200)
    table.to_csv("small.csv", index=False)
    rng, others = np.random.RandomState(1), table[table.county != "Wake"]
    fips = [*rng.choice(others.fips, 150, p=others.births / others.births.sum()), *[37083] * 12]
    days = np.datetime64("2024-03-04") + np.array([*rng.randint(14, size=150), *[11, 12, 13] * 4])
    visits = pd.DataFrame({"fips": fips, "onset": days, "sex": rng.choice(["f", "m"], len(fips))})
    visits.to_csv("visits.csv", index=False)
    girls = (table.births * rng.uniform(0.3, 0.7, len(table))).round()
    people = table[["fips"]].assign(f=girls, m=table.births - girls)
    people.melt("fips", var_name="sex", value_name="pop").to_csv("people.csv", index=False)
    table[["fips", "county", "x", "y"]].to_csv("places.csv", index=False)
