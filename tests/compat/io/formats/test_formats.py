"""Every format and saved form gives the same study."""

import bz2
import gzip
import json
import lzma
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata
import shapely

from compat import FileError, read_regions, read_table
from compat.core.messages import InputWarning

pytestmark = pytest.mark.filterwarnings("error")


def read(file, **options):
    return read_regions(file, cases="deaths", pop="live births", **options)


def assert_is(regions, study, names=True):
    assert regions.ids == list(study.fips)
    assert not names or regions.names == list(study.name)
    assert regions.cases.tolist() == list(study.deaths)
    assert regions.pop.tolist() == list(study["live births"])
    assert regions.coords.tolist() == study[["x", "y"]].to_numpy().tolist()


def csv(study, **options):
    return study.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def grouped(study, mark):
    return study.assign(
        **{"live births": [f"{n:,}".replace(",", mark) for n in study["live births"]]}
    )


FORMS = {
    "clean": csv,
    "tabs": lambda s: csv(s, sep="\t"),
    "bars": lambda s: csv(s, sep="|"),
    "byte-order mark": lambda s: csv(s).encode("utf-8-sig"),
    "UTF-16": lambda s: csv(s, sep="\t").encode("utf-16"),
    "UTF-16 without a mark": lambda s: csv(s).encode("utf-16-be"),
    "Windows line ends": lambda s: csv(s, lineterminator="\r\n"),
    "old Mac line ends": lambda s: csv(s, lineterminator="\r"),
    "decimal commas": lambda s: csv(s, sep=";", decimal=","),
    "quoted decimal commas": lambda s: csv(s, decimal=","),
    "thousands commas": lambda s: csv(grouped(s, ",")),
    "thousands points": lambda s: csv(grouped(s, "."), sep=";", decimal=","),
    "thousands spaces": lambda s: csv(grouped(s, "\u202f"), sep=";", decimal=","),
    "title": lambda s: "Deaths, by county, 1974\nSource: registry\n\n" + csv(s),
    "padded title": lambda s: "Deaths;;;;;\n;;;;;\n" + csv(s, sep=";"),
    "separator hint": lambda s: "sep=;\n" + csv(s, sep=";"),
    "empty rows": lambda s: csv(s).replace("\n", "\n,,,,,\n\n"),
    "empty columns": lambda s: "".join(f",{line},,\n" for line in csv(s).splitlines()),
    "other headings": lambda s: csv(s.rename(columns=lambda c: f" {c.upper().replace(' ', '_')} ")),
    "row names": lambda s: csv(s.set_axis(range(1, 13)), index=True),
    "true minus": lambda s: csv(s).replace("-", "\u2212"),
    "gzip": lambda s: gzip.compress(csv(s).encode()),
    "bzip2": lambda s: bz2.compress(csv(s).encode()),
    "xz": lambda s: lzma.compress(csv(s).encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_form_gives_the_clean_study(form, study, saved):
    file = saved(FORMS[form](study), "données de l'été.csv")
    assert_is(read(file), study)
    assert read_table(file).to_numpy().tolist() == study.to_numpy().tolist()


def test_code_page_is_assumed_aloud_or_named(study, saved):
    with pytest.warns(InputWarning, match="row 2.*Windows-1252.*'Doña'"):
        assert_is(read(saved(csv(study).encode("cp1252"))), study)
    polish = study.assign(name=[f"Łódź {i}" for i in range(12)])
    assert_is(read(saved(csv(polish).encode("cp1250")), encoding="cp1250"), polish)


def test_footnote_is_passed_over_aloud(study, saved):
    with pytest.warns(InputWarning, match="row 15.*footnote"):
        assert_is(read(saved(csv(study) + "\nSource: the registry\n")), study)


def test_zipped_csv(study, tmp_path):
    with zipfile.ZipFile(tmp_path / "study.zip", "w") as archive:
        archive.writestr("data/study.csv", csv(study))
    assert_is(read(tmp_path / "study.zip"), study)


def test_workbook_with_notes_title_and_formatted_codes(study, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Counts")
    for row in [["Deaths by county"], [], list(study), *study.to_numpy().tolist()]:
        sheet.append(row)
    for cell in sheet["A"][3:]:
        cell.value, cell.number_format = int(cell.value), "00000"
    book.save(tmp_path / "study.xlsx")
    assert_is(read(tmp_path / "study.xlsx"), study)


def test_two_fitting_sheets_need_a_choice(study, tmp_path):
    file = tmp_path / "years.xlsx"
    with pd.ExcelWriter(file) as book:
        study.assign(deaths=0).to_excel(book, sheet_name="1974", index=False)
        study.to_excel(book, sheet_name="1979", index=False)
    with pytest.raises(FileError, match="tables '1974', '1979'"):
        read(file)
    assert_is(read(file, table="1979"), study)


def test_r_files_are_read_without_r(study, tmp_path):
    frame = study.astype({"fips": object, "name": object, "deaths": float, "live births": float})
    frame.columns = frame.columns.astype(object)
    rdata.write_rda(tmp_path / "study.rda", {"counts": frame})
    rdata.write_rds(tmp_path / "study.rds", frame)
    assert_is(read(tmp_path / "study.rda"), study)
    assert_is(read(tmp_path / "study.rds"), study)


@pytest.mark.parametrize(
    "name",
    [
        "write.csv",
        "write2.csv",
        "write.txt",
        "frame.rds",
        "ascii.rds",
        "list.rds",
        "workspace.RData",
        "models.RData",
        "old.rda",
        "factors.rda",
        "matrix.rds",
        "sf.rds",
        "degrees.rds",
    ],
)
def test_what_r_saves(name, study, saved_by_r):
    regions = read(saved_by_r / name)
    assert_is(regions, study, names=name != "matrix.rds")
    assert regions.longlat == (name == "degrees.rds")


@pytest.mark.parametrize("name", ["w.rds", "w.csv", "nb.RData"])
def test_neighbours_from_r_are_matched_by_id(name, saved_by_r, touching, study, saved):
    order = np.random.RandomState(1).permutation(12)
    regions = read(saved(csv(study.iloc[order])), neighbours=saved_by_r / name)
    assert [sorted(order[own]) for own in regions.neighbours] == [touching[i] for i in order]


def test_two_neighbour_objects_need_a_choice(saved_by_r, touching):
    file, both = saved_by_r / "frame.rds", saved_by_r / "two.RData"
    with pytest.raises(FileError, match="objects 'nb', 'w'"):
        read(file, neighbours=both)
    regions = read(file, neighbours=both, neighbour_table="w")
    assert [own.tolist() for own in regions.neighbours] == touching


def test_a_few_bytes_of_r_cannot_claim_a_billion_rows(saved_by_r):
    with pytest.raises(FileError, match="over the limit"):
        read_table(saved_by_r / "endless.rds")


@pytest.fixture
def layer(study, squares):
    geopandas = pytest.importorskip("geopandas")
    table = study.drop(columns=["x", "y"]).rename(columns={"live births": "livebirths"})
    return geopandas.GeoDataFrame(table, geometry=squares, crs=32618)


@pytest.mark.parametrize("suffix", ["shp", "shp.zip", "gpkg", "geojson"])
@pytest.mark.parametrize("crs", [32618, 4326])
def test_polygons_give_centroids_neighbours_and_areas(
    suffix, crs, layer, study, touching, tmp_path
):
    file = tmp_path / f"comté du nord.{suffix}"
    layer.set_crs(crs, allow_override=True).to_file(file)
    regions = read(file)
    assert_is(regions, study)
    assert regions.longlat == (crs == 4326)
    assert [own.tolist() for own in regions.neighbours] == touching
    assert regions.areas == pytest.approx(np.full(12, 111.2**2 if crs == 4326 else 1), rel=1e-3)
    assert read_table(file).crs == crs


def test_longlat_cannot_contradict_the_crs(layer, tmp_path):
    layer.to_file(tmp_path / "map.gpkg")
    with pytest.raises(FileError, match="projected"):
        read(tmp_path / "map.gpkg", longlat=True)


def test_shapefile_names_its_missing_part(layer, tmp_path):
    layer.to_file(tmp_path / "map.shp")
    (tmp_path / "map.dbf").unlink()
    with pytest.raises(FileError, match=r"map\.dbf is not beside it"):
        read(tmp_path / "map.shp")


def test_second_file_of_polygons_is_matched_by_id(layer, study, saved, tmp_path):
    table, outlines = saved(csv(study.drop(columns=["x", "y"]))), tmp_path / "map.gpkg"
    layer[["geometry"]].assign(GEOID=study.fips.astype(int)).iloc[::-1].to_file(outlines)
    assert_is(read(table, polygons=outlines), study)
    layer.iloc[1:].to_file(outlines)
    with pytest.raises(FileError, match="region '01001'"):
        read(table, polygons=outlines)


def test_serial_numbers_are_never_matched_silently(layer, study, saved, tmp_path):
    table = saved(csv(study.drop(columns="fips").assign(id=range(1, 13))))
    layer[["geometry"]].assign(OBJECTID=range(1, 13)).to_file(tmp_path / "map.gpkg")
    with pytest.warns(InputWarning, match="only numbers the rows.*'OBJECTID'"):
        read(table, polygons=tmp_path / "map.gpkg")
    assert len(read(table, polygons=tmp_path / "map.gpkg", polygon_id="OBJECTID")) == 12


def gal(ids, touching):
    lines = (
        f"{ids[i]} {len(own)}\n{' '.join(ids[j] for j in own)}\n" for i, own in enumerate(touching)
    )
    return f"0 12 study fips\n{''.join(lines)}"


def test_gal_file_is_matched_by_id(study, touching, saved):
    neighbours = saved(gal(list(study.fips.str[1:]), touching), "study.gal")
    order = np.random.RandomState(2).permutation(12)
    regions = read(saved(csv(study.iloc[order])), neighbours=neighbours)
    assert [sorted(order[own]) for own in regions.neighbours] == [touching[i] for i in order]


def test_gal_file_that_only_counts_is_never_matched_silently(study, touching, saved):
    file, neighbours = saved(csv(study)), saved(gal([*map(str, range(12))], touching), "study.gal")
    with pytest.warns(InputWarning, match="row by row"):
        read(file, neighbours=neighbours)
    with pytest.raises(FileError, match="neighbour_id"):
        read(file, id="fips", neighbours=neighbours)
    regions = read(file, id="fips", neighbours=neighbours, neighbour_id="row")
    assert [own.tolist() for own in regions.neighbours] == touching


def test_neighbours_follow_when_a_region_is_left_out(study, touching, saved):
    file = saved(csv(study).replace(",31,", ",,"))
    neighbours = saved(gal(list(study.fips), touching), "study.gal")
    with pytest.warns(InputWarning):
        regions = read(file, neighbours=neighbours, drop_incomplete=True)
    assert [(own + 1).tolist() for own in regions.neighbours] == [
        [j for j in own if j] for own in touching[1:]
    ]


def test_r_vectors_and_dates(saved_by_r):
    assert read_table(saved_by_r / "vector.rds").vector.tolist() == [1, 2, 3, 4, 10]
    assert read_table(saved_by_r / "dates.rds").iloc[0].tolist() == [
        "1969-12-31",
        "2020-03-14 12:00:00",
    ]


def save_xls(frame, file):
    book = pytest.importorskip("xlwt").Workbook()
    sheet, code = book.add_sheet("Counts"), sys.modules["xlwt"].easyxf(num_format_str="00000")
    for i, (first, *rest) in enumerate([list(frame), *frame.to_numpy().tolist()]):
        sheet.write(i, 0, int(first) if i else first, code)
        for j, value in enumerate(rest, start=1):
            sheet.write(i, j, value)
    book.save(file)


def save_dbf(frame, file):
    sys.modules["pyogrio"].write_dataframe(frame, file, driver="ESRI Shapefile")
    file.with_suffix(".cpg").unlink()


SAVERS = {
    "parquet": ("pyarrow", lambda frame, file: frame.set_index("fips").to_parquet(file)),
    "dta": ("pandas", lambda frame, file: frame.to_stata(file, write_index=False)),
    "sav": ("pyreadstat", lambda frame, file: sys.modules["pyreadstat"].write_sav(frame, file)),
    "xpt": (
        "pyreadstat",
        lambda frame, file: sys.modules["pyreadstat"].write_xport(
            frame.rename(columns={"livebirths": "pop"}), file, file_format_version=5
        ),
    ),
    "xls": ("xlrd", save_xls),
    "dbf": ("pyogrio", save_dbf),
    "csv.zst": (
        "zstandard",
        lambda frame, file: file.write_bytes(
            sys.modules["zstandard"].compress(csv(frame).encode())
        ),
    ),
}


def saved_as(ending, study, folder):
    package, save = SAVERS[ending]
    pytest.importorskip(package)
    save(study.rename(columns={"live births": "livebirths"}), folder / f"study.{ending}")
    return folder / f"study.{ending}"


@pytest.mark.parametrize("ending", SAVERS)
def test_other_programs_files(ending, study, tmp_path):
    pop = "pop" if ending == "xpt" else "live births"
    assert_is(read_regions(saved_as(ending, study, tmp_path), cases="deaths", pop=pop), study)


@pytest.mark.parametrize("ending", ["parquet", "sav", "xls", "csv.zst"])
def test_a_missing_reader_is_named(ending, study, tmp_path, monkeypatch):
    file, package = saved_as(ending, study, tmp_path), SAVERS[ending][0]
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=rf"needs {package}.*\[formats\]"):
        read_table(file)


@pytest.mark.parametrize("ending", SAVERS)
def test_a_file_that_is_cut_short_is_refused(ending, study, tmp_path):
    file = saved_as(ending, study, tmp_path)
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 4 // 5 - 1])
    with pytest.raises(FileError):
        read_table(file)


def test_topojson(study, squares, saved):
    pytest.importorskip("geopandas")
    shapes = [{"type": "Polygon", "arcs": [[i]], "id": code} for i, code in enumerate(study.fips)]
    topology = {
        "type": "Topology",
        "arcs": [shapely.get_coordinates(square).tolist() for square in squares],
        "objects": {"counties": {"type": "GeometryCollection", "geometries": shapes}},
    }
    table = saved(csv(study.drop(columns=["x", "y"])))
    assert_is(read(table, polygons=saved(json.dumps(topology), "map.json"), longlat=False), study)


@pytest.mark.parametrize("zipped", [False, True])
def test_shapefile_without_a_code_page(zipped, layer, tmp_path):
    layer.assign(name="Łęczno").to_file(tmp_path / "map.shp", encoding="cp1250")
    (tmp_path / "map.cpg").unlink()
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "map.zip", "w") as archive:
        for part in parts:
            archive.write(part, part.name)
    file = tmp_path / ("map.zip" if zipped else "map.shp")
    with pytest.warns(InputWarning, match="Windows-1252, which gives '£êczno'"):
        read(file)
    assert read(file, encoding="cp1250").names[0] == "Łęczno"


def neighbour_files(ids, touching):
    links = [f"{ids[i]} {ids[j]} 1.5" for i, own in enumerate(touching) for j in own]
    adj = ", ".join(str(j + 1) for own in touching for j in own)
    return {
        "study.gwt": "\n".join(["0 12 study fips", *reversed(links)]),
        "bugs.txt": f"list(num = c{tuple(map(len, touching))},\nadj = c({adj}))",
    } | {
        f"from{first}.graph": "12\n"
        + "".join(
            f"{i + first} {len(own)} {' '.join(str(j + first) for j in own)}\n"
            for i, own in enumerate(touching)
        )
        for first in (0, 1)
    }


@pytest.mark.parametrize("name", ["study.gwt", "bugs.txt", "from0.graph", "from1.graph"])
def test_other_programs_neighbours_with_an_island(name, study, touching, saved):
    apart = [[j for j in own if 5 not in (i, j)] for i, own in enumerate(touching)]
    file = saved(neighbour_files(list(study.fips), apart)[name], name)
    by = None if name.endswith("gwt") else "row"
    regions = read(saved(csv(study)), neighbours=file, neighbour_id=by)
    assert [own.tolist() for own in regions.neighbours] == apart


def test_overlapping_polygons_get_the_snap_that_links_them(layer, touching, tmp_path):
    layer.loc[5, "geometry"] = layer.geometry[5].buffer(0.01, join_style="mitre")
    layer.to_file(tmp_path / "map.gpkg")
    with pytest.warns(InputWarning, match=r"'01011' overlaps 8 regions.*snap=0\.015"):
        assert not len(read(tmp_path / "map.gpkg").neighbours[5])
    assert [own.tolist() for own in read(tmp_path / "map.gpkg", snap=0.015).neighbours] == touching


@pytest.mark.parametrize(
    "footer", ["Provisional", "---\nCaveats:\n1999\nend.", "Fonte: SIM, 2019, 3"]
)
@pytest.mark.parametrize("width", [2, 6])
def test_any_footer_is_passed_over_aloud(footer, width, study, saved):
    table = study if width == 6 else study[["fips", "deaths"]]
    with pytest.warns(InputWarning, match="footnote"):
        assert len(read_table(saved(csv(table, sep=";") + footer))) == 12


def test_a_second_row_of_labels_gives_other_names(study, saved):
    text = csv(study).replace("\n", "\nCode,Place,Deaths in all,Births,East,North\n", 1)
    with pytest.warns(InputWarning, match="row 2 was taken for labels"):
        assert_is(read(saved(text)), study)
    census = saved(text.replace("fips", "GEO_ID"))
    for cases in ("deaths", "Deaths in all"):
        assert_is(read_regions(census, cases=cases, pop="Births", coords="x,y"), study)


def test_columns_name_a_file_without_a_header(study, saved):
    file = saved(csv(study, header=False))
    assert_is(read(file, columns=list(study)), study)
    with pytest.raises(FileError, match="6 columns, but columns names 2"):
        read(file, columns="id,cases")


def test_short_rows_between_spaces_are_refused(saved):
    with pytest.raises(FileError, match="3 cells, but the header in row 1 names 4"):
        read_regions(saved("id area cases pop\n1  14 2100\n2  17 2600\n"))
