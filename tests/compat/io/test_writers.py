import csv
import json
import os
import signal
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from compat import FileError, InputWarning, read_table, write_table
from compat.io.writers import check_targets, write_all

HOSTILE = pd.DataFrame({"name": ["=1+1", "@A1", "-2+3", "007"], "x": [-1.5, np.nan, np.inf, 1 / 3]})


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_table_comes_back_as_it_was(suffix, study, tmp_path):
    write_table(study, tmp_path / f"study.{suffix}")
    assert read_table(tmp_path / f"study.{suffix}").to_dict("list") == study.to_dict("list")


def test_names_stay_text_in_csv_and_numbers_stay_numbers(tmp_path):
    write_table(HOSTILE, tmp_path / "t.csv")
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert lines[1:] == ["'=1+1,-1.5", "'@A1,", "'-2+3,Inf", f"007,{1 / 3}"]


def test_names_stay_text_in_a_workbook(tmp_path):
    write_table(HOSTILE, tmp_path / "t.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(n, "s") for n in HOSTILE.name]


def test_json_is_strict(tmp_path):
    write_table(HOSTILE, tmp_path / "t.json")
    rows = json.loads((tmp_path / "t.json").read_text(), parse_constant=pytest.fail)
    assert [row["x"] for row in rows] == [-1.5, None, "Inf", 1 / 3]


def test_geojson_is_in_degrees(study, squares, tmp_path):
    layer = pytest.importorskip("geopandas").GeoDataFrame(study, geometry=squares, crs=32618)
    write_table(layer, tmp_path / "t.geojson")
    assert read_table(tmp_path / "t.geojson").total_bounds[0] == pytest.approx(-79.49, abs=0.01)


def test_geojson_without_a_crs_is_written_with_a_warning(study, squares, tmp_path):
    layer = pytest.importorskip("geopandas").GeoDataFrame(study, geometry=squares)
    with pytest.warns(InputWarning, match="no CRS"):
        write_table(layer, tmp_path / "t.geojson")


def test_an_input_is_never_overwritten_under_any_name(study, saved, tmp_path):
    file = saved("precious")
    (tmp_path / "link.csv").hardlink_to(file)
    for target in (file, tmp_path / "link.csv", tmp_path / ".." / tmp_path.name / file.name):
        with pytest.raises(FileError, match="is an input"):
            write_table(study, target, inputs=[file])
    assert file.read_text() == "precious"


def test_one_failure_leaves_every_file_as_it_was(saved, tmp_path):
    def fail(file):
        file.write_text("half")
        raise OSError(28, "No space left on device")

    old = saved("old")
    with pytest.raises(FileError, match=r"new\.csv cannot be written: No space"):
        write_all({old: lambda file: file.write_text("new"), tmp_path / "new.csv": fail})
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(old.name, "old")]


@pytest.mark.parametrize("crs", [32618, 4326])
def test_geojson_follows_rfc_7946(crs, tmp_path):
    clockwise = shapely.box(0, 0, 9, 9, ccw=False).exterior
    ring = shapely.Polygon(clockwise, [shapely.box(1, 1, 2, 2).exterior])
    layer = pytest.importorskip("geopandas").GeoDataFrame({"a": [1]}, geometry=[ring], crs=crs)
    write_table(layer, tmp_path / "t.geojson")
    document = json.loads((tmp_path / "t.geojson").read_text())
    rings = document["features"][0]["geometry"]["coordinates"]
    assert [shapely.LinearRing(own).is_ccw for own in rings] == [True, False]
    assert "crs" not in document
    assert layer.crs == crs and not layer.geometry[0].exterior.is_ccw


def test_a_workbook_loses_no_id_of_a_large_cluster(tmp_path):
    ids = [f"{36001000100 + i}" for i in range(6000)]
    frame = pd.DataFrame({"regions": ["; ".join(ids), "a; b"], "code": [10**17 + 1, 2]})
    with pytest.warns(InputWarning, match="'regions' goes on in the 2 columns"):
        write_table(frame, tmp_path / "t.xlsx")
    header, first, second = openpyxl.load_workbook(tmp_path / "t.xlsx").active.values
    assert header == ("regions", "regions (2)", "regions (3)", "code")
    assert [own for cell in first[:3] for own in cell.split("; ") if own] == ids
    assert (first[3], second) == (str(10**17 + 1), ("a; b", None, None, 2))


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "csv", "json"])
def test_a_write_that_runs_out_of_room_keeps_the_older_file(suffix, saved, tmp_path):
    resource, gpd = pytest.importorskip("resource"), pytest.importorskip("geopandas")
    layer = gpd.GeoDataFrame({"a": range(500)}, geometry=shapely.points(range(500), 1), crs=32618)
    old, limits = saved("old", f"t.{suffix}"), resource.getrlimit(resource.RLIMIT_FSIZE)
    write_table(layer, old)
    old.write_text("old")
    with pytest.raises(FileError, match="cannot be written: File too large"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (2560, limits[1]))
        try:
            write_table(layer, old)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(old.name, "old")]


def test_a_file_that_cannot_be_replaced_brings_the_others_back(saved, tmp_path):
    def block(file):
        file.write_text("new")
        (tmp_path / "last.csv").mkdir()

    old, write = saved("old"), lambda file: file.write_text("new")
    with pytest.raises(FileError, match=r"last\.csv cannot be written"):
        write_all({old: write, tmp_path / "new.csv": write, tmp_path / "last.csv": block})
    assert sorted(file.name for file in tmp_path.iterdir()) == ["last.csv", old.name]
    assert old.read_text() == "old"


def test_read_only_places_are_refused_before_any_work(saved, tmp_path, monkeypatch):
    (old := saved("old")).chmod(0o444)
    with pytest.raises(FileError, match="is read-only"):
        check_targets([old], [])

    def deny(*arguments):  # Permissions do not stop root.
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(os, "mkdir", deny)
    with pytest.raises(FileError, match="cannot be written: Permission denied"):
        check_targets([tmp_path / "new.csv"], [])


ENDED = """
import signal, sys, time
from compat.io.writers import write_all

def write(file):
    file.write_text("half")
    signal.raise_signal(signal.SIGTERM)
    time.sleep(100)

write_all({sys.argv[1]: write})
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without a signal")
def test_sigterm_leaves_no_draft_and_still_ends_the_process(saved, tmp_path):
    old = saved("old")
    assert subprocess.run([sys.executable, "-c", ENDED, old], timeout=60).returncode == -15
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(old.name, "old")]
    write_all({old: lambda file: file.write_text("new")})
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.parametrize("suffix", ["csv", "tsv"])
def test_a_line_break_in_a_cell_stays_in_its_row(suffix, tmp_path):
    names = ["a\rb", "c\r\nd", "e\nf", "g\r"]
    write_table(pd.DataFrame({"name": names, "n": 1}), file := tmp_path / f"t.{suffix}")
    with file.open(newline="") as stream:
        rows = list(csv.reader(stream, delimiter="," if suffix == "csv" else "\t"))
    assert rows[1:] == [[name, "1"] for name in names]


def test_geojson_keeps_an_infinite_number_as_json_does(tmp_path):
    gpd = pytest.importorskip("geopandas")
    points = [*shapely.points(range(3), 1), None]
    write_table(gpd.GeoDataFrame(HOSTILE, geometry=points, crs=4326), tmp_path / "t.geojson")
    document = json.loads((tmp_path / "t.geojson").read_text(), parse_constant=pytest.fail)
    assert [own["properties"]["x"] for own in document["features"]] == [-1.5, None, "Inf", 1 / 3]


@pytest.mark.parametrize("form", ["projected", "jumping", "past 180"])
def test_geojson_is_cut_at_the_antimeridian(form, tmp_path):
    gpd = pytest.importorskip("geopandas")
    shape = shapely.box(179, -17, 182, -16) - shapely.box(179.5, -16.6, 180.5, -16.4)
    layer = gpd.GeoDataFrame({"a": [1]}, geometry=[shape], crs=4326)
    if form != "past 180":
        layer = layer.to_crs(3832) if form == "projected" else layer.to_crs(3832).to_crs(4326)
    write_table(layer, tmp_path / "t.geojson")
    parts = shapely.get_parts(read_table(tmp_path / "t.geojson").geometry[0])
    assert sorted(np.round(shapely.bounds(parts)[:, ::2], 6).tolist()) == [[-180, -178], [179, 180]]
    assert shapely.area(parts).sum() == pytest.approx(shape.area)


def test_geojson_closes_a_polygon_around_a_pole(tmp_path):
    gpd = pytest.importorskip("geopandas")
    cap = gpd.GeoDataFrame({"a": [1]}, geometry=[shapely.Point(0, 0).buffer(1e6)], crs=3031)
    write_table(cap, tmp_path / "t.geojson")
    shape = read_table(tmp_path / "t.geojson").geometry[0]
    assert shape.bounds[:3] == (-180, -90, 180)
    assert shape.area == pytest.approx(360 * (90 + shape.bounds[3]))
