"""What the outputs say of a result, and what they must not."""

import html
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from compat.report import colours, outputs
from compat.report.cells import format_cell
from compat.report.findings import Shade, add_recurrence, recurrence_of
from compat.report.references import read_references, resolve_citations

SCAN = "smerc scan counties.csv --cases deaths --pop births --coords x,y"
DAILY = (
    "smerc spacetime visits.csv --count-rows --time onset --join places.csv --join people.csv "
    "--prospective"
)


def page_text(analysis):
    outputs.write_files(analysis, ["report.html"], [], [])
    page = re.sub(
        r"<(style|script|pre)\b.*?</\1>", "", Path("report.html").read_text("utf-8"), flags=re.S
    )
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_the_page_opens_with_the_place_and_the_dates(run, small_study):
    text = page_text(run(f"{DAILY} --nsim 99 --seed 1 --name county").analysis)
    opening = "as of 2024-03-17 More cases than expected in Halifax, from 2024-03-15 to 2024-03-17"
    assert opening in text[:200]
    assert "(Kulldorff 2001)" in text and "Kulldorff M (2001). Prospective" in text
    assert "99 Monte Carlo replicates" in text and "at least 100" in text


def test_nothing_is_claimed_of_a_cluster_that_is_not_significant(run):
    Path("flat.csv").write_text(
        "id,x,y,cases,pop\na,0,0,7,99\nb,1,0,11,99\nc,2,0,11,99\nd,3,0,11,99\n"
    )
    done = run("smerc scan flat.csv --alternative two.sided --nsim 99 --seed 1 --out map.svg")
    [row] = done.analysis.findings.rows
    assert row["direction"] == "low" and row["pvalue"] > 0.3
    text = page_text(done.analysis)
    assert "No significant cluster in the 4 regions" in text and "(not significant)" in done.out
    said = text.partition("Methods")[0] + done.out + Path("map.svg").read_text()
    assert not re.search(r"lowered|Fewer|times that|\blow\b", said)
    assert not any(fill in Path("report.html").read_text() for fill in colours.HIGH + colours.LOW)


def test_an_untested_cluster_has_no_pvalue(run):
    done = run(f"{SCAN} --nsim 0 --alpha 1")
    text = page_text(done.analysis)
    assert "No test was made" in text and "not tested" in text and "not tested" in done.out
    assert "p = 1" not in text and "is significant" not in text


@pytest.mark.parametrize(
    "line", [f"{SCAN} --nsim 5", "dcluster achisq counties.csv --cases deaths --pop births --R 5"]
)
def test_too_few_replicates_are_named(line, run):
    assert "With 5 replicates a p-value cannot be below 0.167" in page_text(run(line).analysis)


@pytest.mark.parametrize(
    ("side", "words"), [("less", "alike"), ("greater", "No significant evidence")]
)
def test_gearys_c_is_read_the_right_way_round(side, words, run):
    pytest.importorskip("geopandas")
    line = "dcluster gearyc counties.csv --cases deaths --pop births --polygons counties.geojson"
    analysis = run(f"{line} --model permut --R 199 --seed 1 --alternative {side}").analysis
    assert analysis.findings.rows[0]["statistic"] < 1 and words in analysis.conclusion().headline


def test_a_recurrence_interval_is_a_ceiling_or_comes_from_the_gumbel_pvalue(run, small_study):
    findings = run(f"{DAILY} --nsim 99 --seed 1").analysis.findings
    pvalues = [(0.01, np.nan), (0.02, np.nan), (0.01, 1e-6)]
    rows = [{"pvalue": p, "pvalue_gumbel": g, "recurrence_interval": 1 / p} for p, g in pvalues]
    intervals = map(recurrence_of, add_recurrence(replace(findings, rows=rows)).rows)
    assert list(map(format_cell, intervals)) == ["at least 100", "50", "1,000,000"]


def test_new_columns_follow_the_released_ones(run, small_study):
    done = run(f"{DAILY} --nsim 99 --seed 1 --gumbel --format csv")
    released = (
        "cluster,nregions,start,end,direction,population,cases,expected,smr,rr,max_dist,"
        "test_statistic,pvalue,pvalue_gumbel,recurrence_interval,significant,regions"
    )
    assert done.out.startswith(f"{released},recurrence_at_ceiling,recurrence_interval_gumbel")


@pytest.mark.parametrize("more", ["", "--min-cases 500"])
def test_a_stopped_feed_never_reads_as_all_clear(more, run, small_study):
    notice = "No case was reported in the last 10 days."
    analysis = run(f"{DAILY} --nsim 19 --seed 1 {more}").analysis
    analysis = replace(analysis, stopped_feed=notice, alert=10)
    found = json.loads(outputs.as_text(analysis, "json"))
    assert found["stopped_feed"] and found["summary"].startswith(notice)
    for text in (page_text(analysis), outputs.as_text(analysis, "table"), str(found)):
        assert "The data are incomplete" in text and notice in text
        assert not re.search("No (significant )?cluster|No alert", text)


def lightness(colour):
    red, green, blue = (channel**2.2 for channel in to_rgb(colour))
    return 116 * (0.2126 * red + 0.7152 * green + 0.0722 * blue) ** (1 / 3) - 16


def test_high_and_low_differ_without_colour_vision():
    assert min(map(lightness, colours.LOW)) - max(map(lightness, colours.HIGH)) > 15
    quadrants = sorted(lightness(fill) for name, fill in colours.CLASSES.items() if "-" in name)
    assert np.diff(quadrants).min() > 12
    assert lightness(colours.CLASSES["cold"]) - lightness(colours.CLASSES["hot"]) > 25
    ramp = colours.colour_values(Shade("smr", "", (0, 2), 1), np.linspace(0, 2, 9))
    assert np.diff(list(map(lightness, ramp))).max() < -2


def test_no_cluster_of_raised_risk_is_blue(run):
    fills = colours.colour_rows(
        run(f"{SCAN} --ubpop 0.1 --nsim 99 --alpha 0.999").analysis.findings
    )
    assert len(fills) > 3 and all(red > blue for red, _, blue in map(to_rgb, fills))


def test_every_citation_has_its_reference():
    root = Path(outputs.__file__).parents[2]
    folders = ("compat/report", "smerc_py/presenters", "dcluster_py/presenters")
    source = "".join(
        file.read_text("utf-8") for folder in folders for file in (root / folder).glob("*.py")
    )
    assert set(re.findall(r"\[([a-z]+\d{4})\]", source)) == set(read_references())
    assert (
        resolve_citations("[besag1991] [abrams2010]")[0]
        == "(Besag and Newell 1991) (Abrams et al. 2010)"
    )


def test_the_conclusion_gives_the_risk_and_the_expected_count_that_the_test_used(run):
    Path("ex.csv").write_text(
        "id,x,y,cases,pop,ex\na,0,0,40,400,50\nb,1,0,30,500,200\nc,2,0,30,500,250\n"
    )
    text = page_text(run("smerc scan ex.csv --ex ex --nsim 19 --seed 1").analysis)
    assert "It has 40 cases, against 10 expected. The risk is 6.00 times" in text
    assert "The test compares with the rest of the map" in text


def test_a_cluster_inside_a_larger_one_is_drawn_on_top(run):
    analysis = run(f"{SCAN} --ubpop 0.2 --nsim 19 --seed 1").analysis
    findings = replace(
        analysis.findings, rows=analysis.findings.rows[:1] * 2, members=[np.arange(9), np.arange(2)]
    )
    assert "the smaller is on top" in page_text(replace(analysis, findings=findings))
    assert re.findall(
        f'data-region="(\\d+)"[^>]*{colours.HIGH[1]}', Path("report.html").read_text()
    ) == ["0", "1"]


def test_listing_every_cluster_does_not_make_each_significant(run):
    done = run(f"{SCAN} --ubpop 0.1 --nsim 99 --alpha 1 --seed 1 --format json")
    found = json.loads(done.out)
    strong = sum(cluster["pvalue"] <= 0.05 for cluster in found["clusters"])
    assert 0 < strong < len(found["clusters"]) and "claimed" not in done.out
    assert all(cluster["significant"] for cluster in found["clusters"])
    assert found["summary"] == f"{strong} clusters with a p-value of at most 0.05."
    assert page_text(done.analysis).count("(not significant)") == len(found["clusters"]) - strong
