"""A program written for an earlier release finds its names, arguments, flags and fields."""

import gzip
import io
import json
import runpy
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import compat

HERE = Path(__file__).parent
TODAY = runpy.run_path(str(HERE / "interface.py"))
RELEASES = {
    version: json.loads(gzip.decompress((HERE / f"version_{version}.json.gz").read_bytes()))
    for version in (1, 2)
}
# Without options(spdep_version=...), the present default stands for the first release's number.
EQUAL_DEFAULTS = {("compat.poly2nb", "snap", "1.4901161193847656e-08", "None")}
list_names, list_flags = cache(TODAY["list_names"]), cache(TODAY["list_flags"])


@pytest.mark.parametrize("version", RELEASES)
def test_every_public_name_remains(version):
    assert not set(RELEASES[version]["names"]) - set(list_names())


@pytest.mark.parametrize("version", RELEASES)
def test_every_argument_keeps_its_name_position_and_default(version):
    broken = []
    for function, old in RELEASES[version]["names"].items():
        new = list_names().get(function, [])
        defaults = {name: default for name, _, default in new}
        ordered = [name for name, by_position, _ in new if by_position]
        for position, (name, by_position, default) in enumerate(old):
            moved = by_position and ordered[position : position + 1] != [name]
            if moved or name not in defaults or default not in ("required", defaults[name]):
                broken.append((function, name, default, defaults.get(name)))
        required = {name for name in defaults if defaults[name] == "required"}
        if old:  # In the first release, plot and summary were only the first part of some names.
            broken += [(function, name) for name in required - {name for name, *_ in old}]
    assert not set(broken) - EQUAL_DEFAULTS


@pytest.mark.parametrize("version", RELEASES)
def test_every_flag_and_choice_remains(version):
    """A flag that takes free text today stands for all its former choices."""
    for command, flags in RELEASES[version]["flags"].items():
        today = set(list_flags().get(command, ()))
        free = today - {entry.split()[0] for entry in today if " " in entry}
        assert not [(command, old) for old in set(flags) - today if old.split()[0] not in free]


def assert_has_the_same_fields(old, new):
    """Today's document may have more fields, but those that were stored are equal."""
    if isinstance(old, dict):
        for name in old:
            assert_has_the_same_fields(old[name], new[name])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_has_the_same_fields(*pair)
    else:
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old)


@pytest.mark.parametrize("line", RELEASES[2]["outputs"])
def test_a_command_keeps_its_fields_and_their_values(line, tmp_path, monkeypatch):
    monkeypatch.chdir(HERE.parents[1])
    today = TODAY["write_outputs"](line, tmp_path)
    for version in (v for v in RELEASES if line in RELEASES[v]["outputs"]):
        stored = RELEASES[version]["outputs"][line]
        old, new = json.loads(stored["json"]), json.loads(today["json"])
        assert set(old) <= set(new)
        assert set(old["settings"]) <= set(new["settings"])
        for part in set(old) & {"clusters", "results", "periods"}:
            assert_has_the_same_fields(old[part], new[part])
        for name in ("table.csv", "regions.csv"):
            old, new = (pd.read_csv(io.StringIO(files[name])) for files in (stored, today))
            pd.testing.assert_frame_equal(old, new[old.columns], rtol=1e-9)
            # The second release put walr's direction before its regions, so its order stands.
            assert version == 1 or list(old) == list(new)[: old.shape[1]]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("version", RELEASES)
def test_the_stored_tables_open_whole(version, tmp_path):
    for files in RELEASES[version]["outputs"].values():
        for name in ("table.csv", "regions.csv"):
            (tmp_path / name).write_bytes(files[name].encode())
            plain = pd.read_csv(tmp_path / name)
            assert compat.read_table(tmp_path / name).shape == plain.shape
