import html
import io
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import rdata

import compat
import smerc_py as smerc
from compat.cli.options import options_of
from compat.cli.wording import for_command
from compat.core.jit import ahead
from compat.core.messages import Message, option

NEW_YORK = "smerc scan new_york.csv --nsim 99 --seed 1"
COUNTIES = "--cases deaths --pop births --nsim 19 --seed 1"
ROOT = Path(__file__).resolve().parents[3]


def test_new_york_gives_rs_clusters(run):
    done = run(f"{NEW_YORK} --format csv")
    table = pd.read_csv(io.StringIO(done.out))
    assert table[["nregions", "cases", "pvalue"]].to_numpy().tolist() == [
        [37, 117, 0.01],
        [11, 47, 0.05],
        [16, 44, 0.09],
    ]
    assert re.search(r"1 +37 +135,295 +117 .* 15\.01 +0\.01 +yes", run(NEW_YORK).out)


def test_every_format_gives_the_librarys_clusters(run):
    geopandas = pytest.importorskip("geopandas")
    table = pd.read_csv("counties.csv", dtype={"fips": object, "county": object})
    result = smerc.scan_test(
        table[["lon", "lat"]], table.deaths, table.births, nsim=19, longlat=True, rng=1
    )
    expected = [(list(table.fips[c.locids]), c.test_statistic, c.pvalue) for c in result.clusters]

    table.to_csv("c.tsv", sep="\t", encoding="utf-16")
    table.to_csv("c;.csv", sep=";", decimal=",", encoding="utf-8-sig")
    table.to_excel("c.xlsx", startrow=2)
    table.columns = table.columns.astype(object)
    rdata.write_rda("c.RData", {"counties": table})
    rdata.write_rds("c.rds", table)
    points = geopandas.GeoDataFrame(
        table, geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )
    for suffix in ("shp", "gpkg", "geojson"):
        points.to_file(f"c.{suffix}")
    tables = [
        f"{name} --coords lon,lat --longlat"
        for name in ("counties.csv", "c.tsv", "c;.csv", "c.xlsx", "c.RData", "c.rds")
    ]
    for source in (*tables, "c.shp", "c.gpkg", "c.geojson"):
        clusters = json.loads(run(f"smerc scan {source} {COUNTIES} --format json").out)["clusters"]
        assert [(c["regions"], c["test_statistic"], c["pvalue"]) for c in clusters] == expected


def test_each_kind_of_file_is_written(run):
    geopandas = pytest.importorskip("geopandas")
    starts = {
        "png": b"\x89PNG",
        "svg": b"<?xml",
        "pdf": b"%PDF",
        "html": b"<!DOCTYPE",
        "json": b"{",
    }
    outs = " ".join(f"--out out.{suffix}" for suffix in (*starts, "xlsx", "gpkg", "geojson"))
    done = run(
        f"smerc scan counties.csv {COUNTIES} --polygons counties.geojson {outs} "
        "--out-regions regions.csv --out-regions regions.gpkg"
    )
    assert all(Path(f"out.{suffix}").read_bytes().startswith(starts[suffix]) for suffix in starts)
    clusters, regions = pd.read_excel("out.xlsx"), geopandas.read_file("regions.gpkg")
    assert list(clusters.pvalue) == [row["pvalue"] for row in done.analysis.findings.rows]
    assert list(pd.read_csv("regions.csv").groupby("cluster").cases.sum()) == list(clusters.cases)
    merged = regions[regions.cluster == 1].union_all()
    for name in ("out.gpkg", "out.geojson"):
        assert geopandas.read_file(name).geometry[0].symmetric_difference(merged).area < 1e-9


def test_no_circle_found_still_gives_every_output(run):
    pytest.importorskip("geopandas")
    done = run(
        "dcluster opgam counties.csv --cases deaths --pop births --radius 30 --step 30 "
        "--alpha 1e-30 --format csv --out a.html --out a.png --out a.geojson"
    )
    assert (done.status, done.out.count("\n")) == (0, 1), done.err


@pytest.mark.parametrize("method", ["walr", "walr-sequential"])
def test_a_cluster_of_lowered_risk_is_called_so(method, run):
    line = f"smerc {method} counties.csv {COUNTIES} --rmax 100 --format json"
    low, high = (json.loads(run(line + more).out) for more in ("", " --alternative greater"))
    assert low["clusters"][0]["cases"] < low["clusters"][0]["expected"]
    assert re.search("lowered, not raised, in clusters? 1", low["summary"])
    assert "lowered" not in high["summary"]


def test_a_drawn_seed_is_shown_and_repeats_the_run(run):
    first = run("smerc scan new_york.csv --nsim 19")
    assert f"seed={first.analysis.seed}" in first.out
    assert run(first.analysis.command_line).out == first.out


def test_warnings_go_to_standard_error_in_the_commands_terms(run):
    done = run(f"smerc scan counties.csv {COUNTIES} --coords lon,lat --format json")
    assert "Warning: " in done.err and "Give --longlat for" in done.err
    assert "--longlat" in json.loads(done.out)["warnings"][0]
    assert "use --no-longlat" in run(f"smerc scan counties.csv {COUNTIES} --longlat").err


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("smerc", 2, "methods:"),
        ("smerc scna new_york.csv", 2, "Did you mean scan?"),
        ("smerc scan new_york.csv --nsim many", 2, "'many' is not a number"),
        ("smerc bn new_york.csv", 2, "--cstar"),
        ("smerc scan absent.csv", 1, "There is no file absent.csv"),
        ("smerc scan counties.csv", 1, "as in --cases deaths"),
        ("smerc scan counties.csv --cases deaths", 1, "as in --pop births"),
        ("smerc scan new_york.csv --ubpop 2", 1, "ubpop must be"),
        ("smerc flex new_york.csv", 1, "--neighbours FILE"),
        ("smerc scan new_york.csv --out new_york.csv", 1, "is an input"),
        ("smerc scan new_york.csv --out map.bmp", 1, "must end in"),
        ("smerc scan new_york.csv --out nowhere/map.png", 1, "there is no folder"),
        ("dcluster stone new_york.csv --region Paris", 1, "No single region"),
        ("dcluster opgam new_york.csv --alpha 0.1 --iscluster bn", 1, "needs --k"),
        ("dcluster opgam new_york.csv --alpha 0.1 --radius 9 --k 3", 1, "no use for --k"),
        ("dcluster opgam new_york.csv --alpha 0.1", 1, "as in --radius 30"),
    ],
)
def test_mistakes_get_a_message(line, status, message, run):
    done = run(line)
    assert (done.status, done.out) == (status, "")
    assert message in done.err


def test_the_librarys_positions_become_rows_of_the_file(run):
    Path("few.csv").write_text("Title\nid,cases,pop,x,y\na,1,9,0,0\nb,12,9,1,0\nc,1,9,0,1\n")
    assert "few.csv, row 4 [b]" in run("smerc scan few.csv --type binomial").err


def test_an_island_is_named_by_its_row_and_id(run):
    Path("few.csv").write_text("id,cases,pop\na,1,9\nb,2,9\nc,1,9\n")
    Path("few.gal").write_text("0 3 few id\nc 0\n\na 1\nb\nb 1\na\n")
    message = run("dcluster moranI few.csv --neighbours few.gal").err
    assert "(few.csv, row 4 [c])" in message and "--zero-policy" in message
    assert "nb." not in message


@pytest.mark.parametrize(("error", "status"), [(KeyError("x"), 1), (KeyboardInterrupt(), 130)])
def test_no_traceback_and_no_file_after_a_fault(error, status, run, monkeypatch):
    def fail(seed):
        raise error

    monkeypatch.setattr(compat, "set_seed", fail)
    done = run(f"{NEW_YORK} --out report.html")
    assert done.status == status and done.err.count("\n") == 1
    assert not Path("report.html").exists()


def imported_by(code):
    """Return the packages that a fresh process has imported after some code."""
    code = f"{code}\nimport sys\nprint('', *sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return {name.partition(".")[0] for name in done.stdout.splitlines()[-1].split()}


@pytest.mark.parametrize("package", ["smerc_py", "dcluster_py"])
def test_the_list_of_methods_imports_nothing_heavy(package, run):
    loaded = imported_by(f"from {package}.__main__ import main\nassert main(['--help']) == 0")
    assert "argparse" in loaded and "numpy" not in loaded


@pytest.mark.parametrize("package", ["smerc_py", "dcluster_py"])
def test_help_and_a_refused_option_import_nothing_but_numpy(package, run):
    loaded = imported_by(
        f"from {package}.__main__ import PROGRAM, main\n"
        "for name in PROGRAM.titles:\n"
        "    assert main([name, '--help']) == 0\n"
        "    assert main([name, 'counties.csv', '--no-such-option']) == 2"
    )
    assert not loaded & {"numba", "llvmlite", "pandas", "scipy", "matplotlib", "shapely"}


@pytest.mark.parametrize(
    ("package", "line"),
    [
        ("smerc_py", "scan new_york.csv --nsim 9 --out report.html"),
        ("dcluster_py", "achisq new_york.csv --format json"),
    ],
)
def test_a_plain_run_imports_no_library_of_tables_or_maps(package, line, run):
    loaded = imported_by(f"from {package}.__main__ import main\nassert main({line.split()}) == 0")
    assert not loaded & {"pandas", "matplotlib", "shapely", "openpyxl"}


@pytest.mark.parametrize(
    ("line", "target"), [("smerc compile", "this"), ("dcluster compile --portable", "any")]
)
def test_compile_says_what_it_did(line, target, run, monkeypatch):
    monkeypatch.setattr(ahead, "compile_ahead", lambda portable: 1000 + portable)
    done = run(line)
    assert done.out.startswith(f"{1000 + (target == 'any'):,} kernels are compiled for {target} ")
    assert run(f"{line} --fast").status == 2


def test_a_workbook_keeps_every_id_of_a_large_cluster(run):
    ids = [f"{'tract':_<400}{i}" for i in range(200)]
    table = {"id": ids, "cases": [9] * 90 + [1] * 110, "pop": 100, "x": range(200), "y": 0}
    pd.DataFrame(table).to_csv("long.csv", index=False)
    done = run("smerc scan long.csv --nsim 9 --seed 1 --out clusters.xlsx")
    cells = pd.read_excel("clusters.xlsx").filter(regex="^regions").iloc[0]
    assert sorted("".join(cells).split("; ")) == sorted(ids[:90])
    assert len(cells) > 1 and "goes on in" in done.err


def test_the_outputs_say_what_was_done_to_the_data(run, small_study):
    line = (
        "smerc scan visits.csv --count-rows --join places.csv --join people.csv --strata sex "
        "--where onset=2024-03-10..2024-03-17 --nsim 9 --seed 1"
    )
    data = json.loads(run(f"{line} --format json --out report.html").out)["data"]
    assert {"filtered", "counted", "joined", "standardised"} <= {each["action"] for each in data}
    page, printed = html.unescape(Path("report.html").read_text()), " ".join(run(line).out.split())
    assert all(each["text"] in page and each["text"] in printed for each in data)
    assert "is an input" in run(f"{line} --out people.csv").err


def test_low_and_high_clusters_are_told_apart_everywhere(run):
    done = run(
        f"smerc scan counties.csv {COUNTIES} --coords x,y --ubpop 0.2 --alternative two.sided "
        "--out clusters.csv --out map.svg --out-regions regions.csv"
    )
    clusters, regions = pd.read_csv("clusters.csv"), pd.read_csv("regions.csv").dropna()
    assert list(clusters.direction == "low") == list(clusters.cases < clusters.expected)
    assert set(clusters.direction) == {"low", "high"}
    assert list(regions.groupby("cluster").direction.first()) == list(clusters.direction)
    low = clusters.cluster[clusters.direction == "low"]
    assert all(f"Cluster {rank} (low)" in done.out for rank in low)
    assert Path("map.svg").read_text().count("(lowered risk)") == len(low)


def test_controls_bring_the_exact_null_unless_another_is_asked_for(run, small_study):
    line = "smerc scan small.csv --cases deaths --controls well --coords x,y --nsim 9"
    assert run(line).analysis.settings["simdist"] == "hypergeometric"
    settings = run(f"{line} --simdist multinomial").analysis.settings
    assert (settings["type"], settings["simdist"]) == ("binomial", "multinomial")


def test_stones_source_is_an_id_or_a_name_and_is_shown(run):
    line = "dcluster stone counties.csv --cases deaths --pop births --R 19 --seed 1 --region"
    by_id, by_name = (run(f"{line} {source}") for source in ("37007", "anson"))
    assert by_id.analysis.findings.rows == by_name.analysis.findings.rows
    assert "Anson (37007)" in by_id.out
    assert "Did you mean 'Anson'?" in run(f"{line} Ansom").err


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"where": "age>=65"}, ["--where", "age>=65"]),
        ({"where": "sex!=T"}, ["--where", "sex!=T"]),
        ({"cases": "Estimate!!Ill"}, ["--cases", "Estimate!!Ill"]),
        ({"join": "my pop.csv#id=FIPS"}, ["--join", "my pop.csv#id=FIPS"]),
        ({"snap": 1e-05, "sum": True}, ["--snap", "1e-05", "with", "--sum"]),
        ({"snap": 0.5}, ["--snap", "0.5"]),
        ({"longlat": False}, ["--no-longlat"]),
    ],
)
def test_a_way_out_can_be_pasted_into_a_shell(keywords, words):
    flags = for_command(Message(option(**keywords)), options_of(compat.read_regions))
    assert shlex.split(flags) == words
    assert not re.search(r'"[^"]*!!', flags)  # A shell expands that within double quotes.


def test_a_file_joined_again_with_a_hint_is_read_once(run, small_study):
    line = "smerc scan visits.csv --count-rows --join places.csv --join people.csv --nsim 0 --sum"
    done = run(f"{line} --join people.csv#where=sex=f")
    girls = pd.read_csv("people.csv").query("sex == 'f'")["pop"]
    assert done.analysis.regions.pop.sum() == girls.sum()
