"""The report, in headless Chromium with the network cut off."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

webdriver = pytest.importorskip("selenium.webdriver")

NAME = '</script><img src=x onerror="document.title=1"> & Söhne'
SCAN = (
    "smerc scan named.csv --cases deaths --pop births --ubpop 0.2 --nsim 99 --seed 1 "
    "--out report.html"
)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1400,1000"
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={tmp_path_factory.mktemp('profile')}"
    for flag in (*FLAGS.split(), *as_root, profile, "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        chrome.set_network_conditions(offline=True, latency=0, throughput=0)
        yield chrome


@pytest.fixture
def opened(browser, run):
    table = pd.read_csv("counties.csv")
    table.replace({"Robeson": NAME}).to_csv("named.csv", index=False)

    def opened(line):
        done = run(line)
        assert done.status == 0, done.err
        browser.get(Path("report.html").resolve().as_uri())
        return done.analysis

    yield opened
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def point_at(browser, selector):
    webdriver.ActionChains(browser, duration=0).move_to_element(
        find(browser, selector)[0]
    ).perform()


@pytest.mark.parametrize("places", ["--coords x,y", "--polygons counties.geojson"])
def test_pointing_at_a_region_gives_its_details_and_marks_its_row(places, browser, opened):
    if "polygons" in places:
        pytest.importorskip("geopandas")
    analysis = opened(f"{SCAN} {places}")
    region = analysis.regions.names.index(NAME)
    assert len(find(browser, "#map [data-region]")) == 100
    point_at(browser, f'[data-region="{region}"]')
    lines = find(browser, "#tip")[0].text.splitlines()
    assert lines[:3] == [f"{NAME} (37155)", "Cases: 31", "Population: 7,889"]
    [cluster] = [i for i, regions in enumerate(analysis.findings.members) if region in regions]
    assert lines[-1] == f"Cluster {cluster + 1}, p = 0.01"
    assert [row.text.split()[0] for row in find(browser, "tr.active")] == [str(cluster + 1)]
    assert NAME in find(browser, "#members")[0].text
    assert (browser.title, find(browser, "img")) == ("Circular scan", [])


def test_a_row_outlines_its_regions_and_a_click_zooms(browser, opened):
    members = opened(f"{SCAN} --coords x,y").findings.members[1]
    point_at(browser, 'tr[data-cluster="1"]')
    assert len(find(browser, "#outline *")) == len(members)
    whole = find(browser, "#map")[0].get_dom_attribute("viewBox")
    find(browser, 'tr[data-cluster="1"]')[0].click()
    assert find(browser, "#map")[0].get_dom_attribute("viewBox") != whole
    find(browser, "#zoom-all")[0].click()
    assert find(browser, "#map")[0].get_dom_attribute("viewBox") == whole


def test_map_and_scale_bar_give_true_distances(browser, opened):
    from smerc_py import gedist

    analysis = opened(f"{SCAN} --coords lon,lat --longlat")
    bar = find(browser, "#scale")[0]
    km_per_pixel = float(bar.text.removesuffix(" km")) / bar.rect["width"]
    for pair in (("Cherokee", "Dare"), ("Caswell", "Columbus")):
        regions = [analysis.regions.names.index(name) for name in pair]
        a, b = (find(browser, f'[data-region="{i}"]')[0].rect for i in regions)
        drawn = abs(complex(a["x"] - b["x"], a["y"] - b["y"])) * km_per_pixel
        assert drawn == pytest.approx(
            gedist(analysis.regions.coords[regions], longlat=True)[0, 1], rel=0.02
        )


def test_settings_versions_and_code_are_shown(browser, opened):
    analysis = opened(f"{SCAN} --coords x,y")
    assert "seed\n1" in find(browser, "#settings")[0].text
    assert "smerc\n1.8.4" in find(browser, "#versions")[0].text
    assert find(browser, "#python")[0].get_property("textContent") == analysis.python_script()
    assert find(browser, "#r")[0].get_property("textContent") == analysis.r_script()


def test_a_study_without_places_has_a_report_without_a_map(browser, opened):
    pd.read_csv("counties.csv")[["deaths", "births"]].to_csv("bare.csv", index=False)
    opened("dcluster achisq bare.csv --cases deaths --pop births --R 99 --seed 1 --out report.html")
    assert find(browser, "#results tbody")[0].text == "225.6 99 0.01"
    assert find(browser, "#map") == []


def test_a_clusters_counts_over_time_follow_the_pointer(browser, opened, small_study):
    findings = opened(
        "smerc spacetime visits.csv --count-rows --time onset --join places.csv --join people.csv "
        "--alternative two.sided --nsim 99 --seed 1 --out report.html"
    ).findings
    directions = [row["direction"] for row in findings.rows]
    assert {"high", "low"} == set(directions)
    assert len(find(browser, ".tag polygon")) == directions.count("low")
    assert "cases were counted in 14 days" in find(browser, "#history")[0].text
    for cluster in (1, 0):
        point_at(browser, f'[data-region="{findings.members[cluster][0]}"]')
        [chart] = [chart for chart in find(browser, ".timeline") if chart.is_displayed()]
        assert chart.text.startswith(f"Cluster {cluster + 1} over time")
        bars = chart.find_elements("css selector", "title")
        counts = [int(bar.get_property("textContent").split()[1]) for bar in bars]
        assert counts == [count for count in findings.timelines[cluster].observed if count]


def test_local_statistics_are_mapped_by_class(browser, opened):
    pytest.importorskip("geopandas")
    findings = opened(
        "dcluster localG counties.csv --cases deaths --pop births --polygons counties.geojson "
        "--adjust none --seed 1 --out report.html"
    ).findings
    classes = [row["class"] for row in findings.rows]
    for name, colour in findings.classes.colours.items():
        assert len(find(browser, f'#map [fill="{colour}"]')) == classes.count(name) > 0
    point_at(browser, f'[data-region="{findings.positions[1]}"]')
    assert find(browser, "tr.active")[0].text.startswith(findings.rows[1]["id"])
