"""What the files of spreadsheets, SAS, Stata, SPSS, R and map programs mean beyond their cells."""

import json
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

from compat import FileError, InputWarning, read_regions, read_table

pytestmark = pytest.mark.filterwarnings("error::compat.core.messages.InputWarning")

BY_SEX = [["county", "sex", "year", "cases"]] + [
    [county, sex, year, 10 * i + 2 * j + k]
    for i, county in enumerate("abc")
    for j, sex in enumerate("FM")
    for k, year in enumerate((2019, 2020))
]


def save_merged(rows, merges, file):
    """Save rows with cells merged downwards, each given as its first row, last row and column."""
    if file.suffix == ".xls":
        book = pytest.importorskip("xlwt").Workbook()
        sheet = book.add_sheet("a", cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
        for top, bottom, column in merges:
            sheet.write_merge(top, bottom, column, column, rows[top][column])
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for top, bottom, column in merges:
            book.active.merge_cells(f"{'ABCD'[column]}{top + 1}:{'ABCD'[column]}{bottom + 1}")
    book.save(file)
    return file


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
def test_a_merged_cell_holds_for_each_of_its_rows(ending, tmp_path):
    merges = [(i, i + 3, 0) for i in (1, 5, 9)] + [(i, i + 1, 1) for i in range(1, 13, 2)]
    file = save_merged(BY_SEX, merges, tmp_path / f"t.{ending}")
    assert read_table(file).to_numpy().tolist() == BY_SEX[1:]
    assert read_regions(file, where="sex=F", sum=True).cases.tolist() == [1, 21, 41]


def test_a_header_that_is_merged_over_two_rows_is_one_header(tmp_path):
    rows = [BY_SEX[0], *BY_SEX]
    file = save_merged(rows, [(0, 1, j) for j in range(4)], tmp_path / "t.xlsx")
    assert read_table(file, numbers="cases").to_numpy().tolist() == BY_SEX[1:]


def test_a_merged_count_may_be_a_sum(tmp_path):
    with pytest.warns(InputWarning, match="row 5, column 'cases': a number in a merged cell"):
        read_table(save_merged(BY_SEX, [(3, 4, 3)], tmp_path / "t.xlsx"))


@pytest.fixture
def readstat():
    return pytest.importorskip("pyreadstat")


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("size", range(1, 9))
def test_short_records_of_a_transport_file_are_all_read(version, size, readstat, tmp_path):
    names = ["A name of twenty-nine letters", *"bcdefgh"][:size]
    frame = pd.DataFrame({"NAME": names, "CASES": range(size), "POP": 1000})
    readstat.write_xport(frame, tmp_path / "t.xpt", file_format_version=version)
    assert read_table(tmp_path / "t.xpt").to_dict("list") == frame.to_dict("list")


@pytest.mark.parametrize(
    ("style", "number", "text"),
    [
        *(
            (own, 23435, "2024-02-29")
            for own in ("DATE9.", "MMDDYYS10.", "E8601DA.", "WORDDATE18.")
        ),
        ("DATETIME20.", 23435 * 86400 + 3600, "2024-02-29 01:00:00"),
        ("BEST12.", 23435, 23435),
    ],
)
def test_sas_counts_its_days_from_1960(style, number, text, readstat, tmp_path):
    frame = pd.DataFrame({"ID": ["a", "b"], "ONSET": [number, np.nan]})
    readstat.write_xport(frame, tmp_path / "t.xpt", variable_format={"ONSET": style})
    first, second = read_table(tmp_path / "t.xpt").ONSET
    assert first == text and pd.isna(second)


@pytest.mark.parametrize("version", [5, 8])
def test_each_data_set_of_a_transport_file_is_a_table(version, readstat, tmp_path):
    file, parts = tmp_path / "t.xpt", []
    for name, cases in (("ONE", [1, 2]), ("TWO", [3, 4, 5])):
        frame = pd.DataFrame({"CASES": cases, "NAME": "Doña Ana"})
        readstat.write_xport(frame, file, table_name=name, file_format_version=version)
        parts.append(file.read_bytes())
    file.write_bytes(parts[0] + parts[1][240:])
    with pytest.raises(FileError, match="'ONE', 'TWO'") as refusal:
        read_table(file)
    assert read_table(file, **refusal.value.options[0]).CASES.tolist() == [1, 2]
    assert read_table(file, table="two").to_dict("list") == frame.to_dict("list")


@pytest.mark.parametrize("ending", ["sav", "dta"])
def test_codes_that_share_a_label_stay_apart(ending, readstat, tmp_path):
    labels = {19183: "Washington", 31177: "Washington", 19001: "Adair", 1: "Adair"}
    frame = pd.DataFrame({"county": [19183, 31177, 19001, 31177, 19003]})
    file = tmp_path / f"t.{ending}"
    getattr(readstat, f"write_{ending}")(frame, file, variable_value_labels={"county": labels})
    regions = read_regions(file, count_rows=True, id="county")
    assert regions.ids == ["Washington (19183)", "Washington (31177)", "Adair", "19003"]
    assert regions.cases.tolist() == [1, 2, 1, 1]


R_TABLES = """
saveRDS(data.frame(cases = 1:2, pop = 9, cases = 3:4, check.names = FALSE), "twice.rds")
saveRDS(cbind(cases = 1:2, pop = 9, cases = 3:4), "matrix.rds")
labelled <- function(x, ...) structure(x, ..., class = c("haven_labelled_spss", "haven_labelled"))
frame <- function(..., class = NULL) {
  structure(list(...), row.names = c(NA, -3L), class = c(class, "data.frame"))
}
saveRDS(frame(
  a = labelled(c(1, 999, 3), na_values = 999),
  b = labelled(c(-9, 2, NA), na_range = c(-Inf, -1)),
  c = labelled(c("x", "y", "?"), na_values = "?")
), "haven.rds")
points <- function(y) {
  structure(lapply(1:3, function(x) structure(c(x, y), class = c("XY", "POINT"))), class = "sfc")
}
map <- frame(n = 1:3, home = points(50), work = points(10), class = "sf")
saveRDS(structure(map, sf_column = "work"), "two.rds")
"""


@pytest.fixture(scope="module")
def by_r(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    folder = tmp_path_factory.mktemp("r")
    (folder / "save.R").write_text(R_TABLES)
    subprocess.run(["Rscript", "save.R"], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize("name", ["twice", "matrix"])
def test_two_r_columns_with_one_name_are_refused(name, by_r):
    with pytest.raises(FileError, match=r"could be any of columns 1 .*, 3"):
        read_regions(by_r / f"{name}.rds")


def test_values_that_haven_declares_missing_are_missing(by_r):
    absent = read_table(by_r / "haven.rds").isna()
    assert np.argwhere(absent.to_numpy()).tolist() == [[0, 1], [1, 0], [2, 1], [2, 2]]


def test_the_active_geometry_of_sf_is_used(by_r):
    pytest.importorskip("geopandas")
    assert read_table(by_r / "two.rds").geometry.y.tolist() == [10, 10, 10]


def save_features(file, shapes, properties, ids=None):
    pytest.importorskip("geopandas")
    features = [
        {"type": "Feature", "properties": own, "geometry": shape.__geo_interface__}
        | ({"id": ids[i]} if ids else {})
        for i, (shape, own) in enumerate(zip(shapes, properties, strict=True))
    ]
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return file


@pytest.mark.parametrize(
    ("shape", "longitude"),
    [
        (shapely.box(172, 52, 180, 53) | shapely.box(-180, 52, -166, 53), -177),
        (shapely.Polygon([(170, 52), (-178, 52), (-178, 53), (170, 53)]), 176),
        (shapely.MultiPoint([(179, 52), (-175, 53)]), -178),
        (shapely.box(-100, 52, 0, 53) | shapely.box(1, 52, 101, 53), 0.5),
    ],
)
def test_a_centroid_allows_for_the_antimeridian(shape, longitude, tmp_path):
    file = save_features(tmp_path / "t.geojson", [shape], [{"id": "a", "cases": 1, "pop": 9}])
    assert read_regions(file).coords[0] == pytest.approx([longitude, 52.5])


@pytest.mark.parametrize("ending", ["geojson", "gpkg"])
def test_whole_number_ids_of_features_match_a_table(ending, saved, tmp_path):
    shapes = [shapely.box(x, 1, x + 2, 3) for x in (0, 2, 4)]
    names = [{"name": name} for name in "cab"]
    file = save_features(tmp_path / "t.geojson", shapes, names, [19005, 19001, 19003])
    if ending == "gpkg":
        frame = read_table(file).rename(columns={"id": "fips"})
        frame.to_file(file := tmp_path / "t.gpkg", FID="fips")
    table = saved("fips,cases,pop\n19001,1,90\n19003,2,80\n19005,4,70\n")
    assert read_regions(table, polygons=file).coords[:, 0].tolist() == [3, 5, 1]


def test_ids_that_only_number_the_features_displace_no_column(saved, tmp_path):
    shapes = [shapely.box(x, 1, x + 2, 3) for x in (0, 2)]
    rows = [{"name": "b", "cases": 1, "pop": 9}, {"name": "a", "cases": 2, "pop": 8}]
    file = save_features(tmp_path / "t.geojson", shapes, rows, [1, 2])
    assert read_regions(file).ids == ["b", "a"]
    table = saved("id,cases,pop\na,1,90\nb,2,80\n")
    assert read_regions(table, polygons=file).coords[:, 0].tolist() == [3, 1]


def test_layers_with_one_name_go_by_their_folders(study, squares, tmp_path):
    layer = pytest.importorskip("geopandas").GeoDataFrame(geometry=squares, crs=4326)
    with zipfile.ZipFile(tmp_path / "years.zip", "w") as archive:
        for year in (2019, 2020):
            layer.assign(year=year).to_file(tmp_path / "counties.shp")
            for part in tmp_path.glob("counties.*"):
                archive.write(part, f"{year}/{part.name}")
    with pytest.raises(FileError, match="'2019/counties', '2020/counties'") as refusal:
        read_table(tmp_path / "years.zip")
    assert set(read_table(tmp_path / "years.zip", **refusal.value.options[0]).year) == {2019}


def test_the_advised_sheet_is_the_table_and_not_the_notes(study, tmp_path):
    with pd.ExcelWriter(file := tmp_path / "t.xlsx") as book:
        pd.DataFrame({"About": ["Deaths", "Births"]}).to_excel(
            book, sheet_name="Notes", index=False
        )
        study.to_excel(book, sheet_name="Data", index=False)
    with pytest.raises(FileError, match="Choose one") as refusal:
        read_table(file)
    assert len(read_table(file, **refusal.value.options[0])) == len(study)
