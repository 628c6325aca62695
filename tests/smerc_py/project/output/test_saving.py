import xml.etree.ElementTree as ET
import zipfile

import numpy as np
import pytest
import shapefile

from compat import FileError, InputWarning
from smerc_py import run_project
from smerc_py.project.locations import measure
from smerc_py.project.output.numerals import spell, spell_recurrence, spell_small_pvalue

MAPPED = {
    "cas": "A 10 2000|B 5 2009|C 45 2000|D 25 2009",
    "geo": "A 40 -70|B 41 -70|C 45 -75|D 45.1 -75",
    "CoordinatesType": 1,
    "OutputShapefiles": "y",
    "OutputGoogleEarthKML": "y",
    "MostLikelyClusterEachCentroidASCII": "y",
}


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_main_text_keeps_the_lines_that_rsatscan_prints(project, tmp_path):
    run_project(project())
    text = (tmp_path / "out.txt").read_text()
    lines = ["", *text.splitlines()]
    assert lines[3].strip().startswith("dcluster-smerc v")
    assert lines[9:12] == [
        "Purely Spatial analysis",
        "scanning for clusters with high rates",
        "using the Discrete Poisson model.",
    ]
    assert lines[16] == "Study period.......................: 2000/1/1 to 2009/12/31"
    assert lines[20] == "Annual cases / 100000..............: 197.2"
    assert lines[25] == "1.Location IDs included.: D"
    assert "Program completed" in text


def test_shapes_are_the_circles_and_their_members(project, tmp_path):
    top = run_project(project(**MAPPED)).clusters[0]
    with shapefile.Reader(tmp_path / "out.col.shp") as layer:
        ring, row = np.array(layer.shape(0).points), layer.record(0)
    assert (len(ring), row.NUMBER_LOC, row.P_VALUE) == (361, 2, None)
    assert measure(ring, top.centroid[0], longlat=True) == pytest.approx(row.RADIUS)
    assert shapefile.is_cw(ring.tolist())
    with shapefile.Reader(tmp_path / "out.gis.shp") as layer:
        for member in layer:
            assert tuple(member.shape.points[0]) == (member.record.LOC_LONG, member.record.LOC_LAT)
    kml = ET.parse(tmp_path / "out.kml")
    assert kml.find(".//{*}Data[@name='Number of cases']/{*}value").text == "70"


def test_kml_can_be_compressed_and_escapes_ids(project, tmp_path):
    files = {"cas": "<&> 9 2000", "pop": "<&> 2000 5|B 2000 9", "geo": "<&> 1 1|B 2 2"}
    run_project(project(**MAPPED | files, CompressKMLtoKMZ="y"))
    with zipfile.ZipFile(tmp_path / "out.kmz") as archive:
        assert ET.fromstring(archive.read("doc.kml")).find(".//{*}description").text == "<&>"


def test_files_of_another_program_are_kept_and_our_own_are_replaced(project, tmp_path):
    file = project(**MAPPED)
    for name in ("out.txt", "out.col.txt", "out.before-smerc.txt"):
        (tmp_path / name).write_text(name)
    with pytest.warns(InputWarning, match="kept as out.before-smerc-2.txt"):
        run_project(file)
    first = contents(tmp_path)
    assert first["out.before-smerc-2.col.txt"] == b"out.col.txt"
    assert first["out.before-smerc.txt"] == b"out.before-smerc.txt"
    run_project(file, ScanAreas=2)
    for name in ("out.txt", "out.col.txt"):  # rsatscan too deletes only some of the files.
        (tmp_path / name).unlink()
    run_project(file, ScanAreas=3)
    assert contents(tmp_path).keys() == first.keys()


@pytest.mark.parametrize(
    "keys", [{"ResultsFile": "in.cas"}, {"ResultsFile": "run.prm"}, {"CaseFile": "out.col.txt"}]
)
def test_an_input_is_never_overwritten(project, tmp_path, keys):
    file = project(**MAPPED | keys)
    (tmp_path / "out.col.txt").write_text("A 9 2000")
    before = contents(tmp_path)
    with pytest.raises(FileError, match=r"ResultsFile=.* is an input"):
        run_project(file)
    assert contents(tmp_path) == before


def test_results_for_a_folder_of_another_machine_go_beside_the_project(project, tmp_path):
    with pytest.warns(InputWarning, match="so the results go to"):
        run_project(project(**MAPPED, ResultsFile=r"C:\Users\x\res"))
    assert {"res", "res.col.txt"} <= contents(tmp_path).keys()


def test_numbers_are_spelled_as_the_files_have_them():
    assert [spell(own) for own in (0, 0.0616, 0.52, 16.666, np.nan)] == (
        ["0", "0.062", "0.52", "16.67", "n/a"]
    )
    assert [spell(own, 3) for own in (0.001, 0.39, 1e-17)] == ["0.00100", "0.390", "1e-17"]
    assert spell_small_pvalue(3.57e-7) == "0.00000036"
    assert spell_small_pvalue(1e-17) == "< 0.00000000000000001"
    assert [spell_recurrence(days, False) for days in (1.2, 17, 7000, 19597317)] == (
        ["1 day", "17 days", "19.2 years", "53.7 thousand years"]
    )
