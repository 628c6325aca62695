"""The report, in headless Chromium with the network cut off."""

import base64
import itertools
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from compat.report.colours import CLASSES

webdriver = pytest.importorskip("selenium.webdriver")

NAME = '</script><img src=x onerror="document.title=1"> & Söhne'
SCAN = (
    "smerc scan named.csv --cases deaths --pop births --ubpop 0.2 --nsim 99 --seed 1 "
    "--out report.html"
)
DAILY = (
    "smerc spacetime visits.csv --count-rows --time onset --join places.csv --join people.csv "
    "--prospective --nsim 99 --seed 1 --out report.html"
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
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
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


def test_each_cluster_keeps_its_own_chart_wherever_the_pointer_goes(browser, opened, small_study):
    line = DAILY.replace("--prospective", "--alternative two.sided --alpha 0.99")
    findings = opened(line).findings
    directions = [row["direction"] for row in findings.rows]
    assert {"high", "low"} == set(directions)
    assert len(find(browser, ".tag polygon")) == directions.count("low")
    assert "cases were counted in 14 days" in find(browser, "#history")[0].text
    point_at(browser, 'tr[data-cluster="1"]')
    for chart, counts in zip(find(browser, ".timeline"), findings.timelines, strict=True):
        bars = chart.find_elements("css selector", "title")
        drawn = [int(bar.get_property("textContent").split()[1]) for bar in bars]
        assert chart.is_displayed() and drawn == [count for count in counts.observed if count]


def test_a_regions_counts_over_time_say_which_dates_they_cover(browser, opened, small_study):
    analysis = opened(DAILY)
    [region], row = analysis.findings.members[0], analysis.findings.rows[0]
    point_at(browser, f'[data-region="{region}"]')
    lines = find(browser, "#tip")[0].text.splitlines()
    assert f"Cases in the whole study: {analysis.study.cases[region]:.0f}" in lines
    assert f"Cases in the cluster's dates: {row['cases']:.0f}" in lines
    assert analysis.study.cases[region] > row["cases"]


def test_local_statistics_are_mapped_by_class(browser, opened):
    pytest.importorskip("geopandas")
    findings = opened(
        "dcluster localG counties.csv --cases deaths --pop births --polygons counties.geojson "
        "--adjust none --seed 1 --out report.html"
    ).findings
    classes = [row["class"] for row in findings.rows]
    for name in findings.classes:
        assert len(find(browser, f'#map [fill="{CLASSES[name]}"]')) == classes.count(name) > 0
    point_at(browser, f'[data-region="{findings.positions[1]}"]')
    assert find(browser, "tr.active")[0].text.startswith(findings.rows[1]["id"])


def test_copy_says_that_it_worked(browser, opened):
    opened(f"{SCAN} --coords x,y")
    button = find(browser, "h3 button")[0]
    watch = """window.said = new Promise((resolve) => new MutationObserver(
        () => resolve(arguments[0].textContent)).observe(arguments[0], {childList: true}))"""
    browser.execute_script(watch, button)
    button.click()
    assert browser.execute_script("return window.said") == "Copied"


def set_width(browser, width):
    metrics = {"width": width, "height": 844, "deviceScaleFactor": 1, "mobile": width < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def boxes(browser, selector):
    """Return the left, top, right and bottom of each element, in the window."""
    script = """return [...document.querySelectorAll(arguments[0])].map((element) => {
        const box = element.getBoundingClientRect();
        return [box.left, box.top, box.right, box.bottom];
    })"""
    return np.array(browser.execute_script(script, selector))


def touch(browser, *points):
    kinds = ["touchStart", *["touchMove"] * (len(points) - 1)]
    events = [(kind, [{"x": x, "y": y}]) for kind, (x, y) in zip(kinds, points, strict=True)]
    for kind, fingers in [*events, ("touchEnd", [])]:
        browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")


@pytest.mark.parametrize("width", [390, 800, 1280])
def test_no_number_is_cut_off_and_no_text_is_tiny(width, browser, opened, small_study):
    set_width(browser, width)
    opened(f"{DAILY} --gumbel")
    cells = boxes(browser, "#results td span, .plot span")
    assert cells[:, 0].min() >= 0 and cells[:, 2].max() <= width
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    labels = boxes(browser, ".plot .count, .plot .date span")
    assert (labels[:, 3] - labels[:, 1]).min() >= 12


def test_on_a_phone_a_tap_keeps_its_counts_and_a_drag_goes_all_the_way(browser, opened):
    set_width(browser, 390)
    region = opened(f"{SCAN} --coords x,y").study.names.index("Wake")
    browser.execute_script("document.getElementById('map').scrollIntoView({block: 'center'})")
    [(left, top, right, bottom)] = boxes(browser, f'[data-region="{region}"]')
    x, y = (left + right) / 2, (top + bottom) / 2
    touch(browser, (x, y))
    assert find(browser, "#tip")[0].text.startswith("Wake (37183)\nCases: 16")
    [tip] = boxes(browser, "#tip")
    assert tip[0] >= 0 and tip[2] <= 390
    touch(browser, *((x - step, y) for step in range(0, 121, 20)))
    assert boxes(browser, f'[data-region="{region}"]')[0, 0] == pytest.approx(left - 120, abs=2)


def printed_pages(browser):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    # WebDriver's own print_page gives up after ten seconds, which a busy machine may need.
    document = browser.execute_cdp_cmd(
        "Page.printToPDF", {"paperWidth": 8.27, "paperHeight": 11.69}
    )
    Path("report.pdf").write_bytes(base64.b64decode(document["data"]))
    text = subprocess.check_output(["pdftotext", "report.pdf", "-"], encoding="utf-8")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_paper_has_the_scale_the_numbers_and_every_clusters_regions(browser, opened):
    analysis = opened(f"{SCAN} --coords lon,lat --longlat".replace("named", "counties"))
    find(browser, 'tr[data-cluster="1"]')[0].click()
    text = " ".join(printed_pages(browser))
    assert "200 km" in text and "Greatest distance (km)" in text and "Whole map" not in text
    for row, members in zip(analysis.findings.rows, analysis.findings.members, strict=True):
        assert f"{row['test_statistic']:.4g}" in text
        assert all(analysis.study.labels[i] in text for i in members)


def test_twenty_thousand_points_can_be_read_and_printed(browser, opened):
    rng = np.random.RandomState(1)
    points = rng.uniform(0, 1000, (20_000, 2))
    centres = np.array([[500, 500], [522, 500], [510, 480], [996, 996], [3, 996]])
    near = np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1) < 11
    table = pd.DataFrame({"x": points[:, 0], "y": points[:, 1], "pop": 1000})
    table.assign(cases=rng.poisson(np.where(near, 25, 2))).to_csv("many.csv", sep=";", index=False)
    opened("smerc scan many.csv --max-radius 14 --nsim 9 --seed 1 --out report.html")

    tags, [frame] = boxes(browser, ".tag g"), boxes(browser, "#map")
    assert len(tags) >= 5
    assert (tags[:, :2] >= frame[:2]).all() and (tags[:, 2:] <= frame[2:]).all()
    for a, b in itertools.combinations(tags, 2):
        assert (a[2:] <= b[:2]).any() or (b[2:] <= a[:2]).any()
    find(browser, 'tr[data-cluster="0"]')[0].click()
    [dot] = boxes(browser, '[data-region="0"]')
    assert dot[2] - dot[0] > 8
    pages = printed_pages(browser)
    assert len(pages) <= 5 and not re.search(r"(\d+, ){20}", " ".join(pages))
