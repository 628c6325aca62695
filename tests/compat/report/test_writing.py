"""``write_report``, on results from Python."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compat
import dcluster_py as dcluster
import smerc_py as smerc

pytestmark = pytest.mark.filterwarnings("ignore::compat.core.messages.DClusterSmercWarning")


@pytest.fixture
def regions(run, small_study):
    return compat.read_regions("small.csv", cases="deaths", pop="births", coords="x,y")


def headline():
    return html.unescape(re.search("<h1>(.*)</h1>", Path("a.html").read_text("utf-8"))[1])


def frame(r):
    return pd.DataFrame(
        {"Observed": r.cases, "Expected": r.expected, "x": r.coords[:, 0], "y": r.coords[:, 1]}
    )


def weights(r):
    return compat.nb2listw(compat.knn2nb(compat.knearneigh(r.coords, 3)))


FORMULA = "Observed ~ offset(log(Expected))"
RESULTS = {
    "scan": lambda r: smerc.scan_test(r.coords, r.cases, r.pop, nsim=19),
    "bn": lambda r: smerc.bn_test(r.coords, r.cases, r.pop, cstar=20),
    "tango": lambda r: smerc.tango_test(r.cases, r.pop, smerc.tango_weights(r.coords, 30), nsim=19),
    "walr": lambda r: smerc.walr_test(r.coords, r.cases, r.pop, rmax=50, nsim=19),
    "steps": lambda r: smerc.walr_sequential(r.coords, r.cases, r.pop, rmax=50, nsim=19),
    "bound": lambda r: smerc.optimal_ubpop(
        r.coords, r.cases, r.pop, nsim=19, ubpop_seq=[0.1, 0.2, 0.3], alpha=0.5
    ),
    "area": lambda r: smerc.area_test(r.cases, r.pop, site=3, bands=[1e-9, 1, 60], coords=r.coords),
    "achisq": lambda r: dcluster.achisq_test(FORMULA, frame(r), "poisson", 19),
    "stone": lambda r: dcluster.stone_test(FORMULA, frame(r), "poisson", 19, region=2),
    "dean": lambda r: dcluster.DeanB(compat.glm(FORMULA, "poisson", frame(r))),
    "moran": lambda r: compat.moran_test(r.cases / r.expected, weights(r)),
    "localmoran": lambda r: compat.localmoran(r.cases / r.expected, weights(r)),
    "localG": lambda r: compat.localG(r.cases / r.expected, weights(r)),
    "series": lambda r: smerc.seq_scan_test(
        r.coords, r.cases, r.pop, nsim=19, ubpop_seq=[0.1, 0.3]
    ),
    "opgam": lambda r: dcluster.opgam(frame(r), radius=40, step=20, alpha=0.05),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_kind_of_result_is_written_alone_and_with_its_study(name, regions):
    compat.set_seed(1)
    result = RESULTS[name](regions)
    if name in ("series", "opgam"):
        with pytest.raises(ValueError, match="Give regions="):
            compat.write_report(result, "a.html")
    studies = [regions] if name in ("series", "opgam") else [None, regions]
    for study in studies:
        for threshold in (None, 5):
            compat.write_report(result, ["a.html", "a.json"], study, suppress_below=threshold)
            found = json.loads(Path("a.json").read_text("utf-8"))
            assert headline() == found["conclusion"] and found["references"] and found["summary"]
            assert not re.search(
                r"\[[a-z]+\d{4}\]|\{\}|nan|None", found["methods"] + found["summary"]
            )
    assert Path("a.html").read_text("utf-8").count("data-region=") == len(regions)


def test_python_and_the_command_write_the_same_tables(regions, run):
    line = "smerc scan small.csv --cases deaths --pop births --coords x,y --nsim 19 --seed 1"
    done = run(f"{line} --out a.csv --out-regions b.csv")
    result = smerc.scan_test(regions.coords, regions.cases, regions.pop, nsim=19, rng=1)
    given = {name: getattr(regions, name) for name in ("ids", "names", "cases", "pop")}
    compat.write_report(result, ["c.csv", "a.html"], out_regions="d.csv", **given)
    assert [Path(n).read_text() for n in ("a.csv", "b.csv")] == [
        Path(n).read_text() for n in ("c.csv", "d.csv")
    ]
    assert headline() == done.analysis.conclusion().headline


def test_a_result_over_time_brings_its_labels_and_periods(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cases = pd.DataFrame(5, index=list("ABCD"), columns=pd.date_range("2024-03-01", periods=6))
    cases.iloc[1, 4:] = 30
    coords = np.column_stack([range(4), np.zeros(4)])
    result = smerc.spacetime_test(coords, cases, np.full(4, 1000), nsim=19, rng=1)
    compat.write_report(result, "a.html", cases=cases)
    assert headline() == "More cases than expected in B, from 2024-03-05 to 2024-03-06"


def test_names_are_escaped_in_the_page_and_plain_in_a_picture(regions):
    result = smerc.scan_test(regions.coords, regions.cases, regions.pop, nsim=19, rng=1)
    names = [f"<b>{i}</b> ${{x}}^$ {{{{ 1 }}}}" for i in range(len(regions))]
    compat.write_report(result, ["a.html", "a.svg"], names=names, title="<i>")
    assert not re.search(r"<b>\d|<i>", Path("a.html").read_text("utf-8"))


def test_a_table_without_a_test_is_written_as_it_is(regions):
    correlogram = compat.sp_correlogram(weights(regions).neighbours, regions.cases, 2, "I")
    compat.write_report(correlogram, ["a.html", "a.csv"])
    assert len(pd.read_csv("a.csv")) == 2
    with pytest.raises(ValueError, match="cannot tell the counts"):
        compat.write_report(correlogram, "a.html", suppress_below=5)


def test_data_that_were_not_tested_are_refused(regions):
    cases = pd.Series(regions.cases, regions.ids)
    result = smerc.scan_test(regions.coords, cases, regions.pop, nsim=19, rng=1)
    for keywords, message in (
        ({"names": ["a"]}, "numbers of regions differ"),
        ({"cases": regions.cases + 1}, "cases that were tested"),
        ({"cases": regions.cases[::-1]}, "cases that were tested"),
        ({"ids": regions.ids[::-1]}, "another order"),
        ({"suppress_below": 1}, "suppress_below"),
    ):
        with pytest.raises(ValueError, match=message):
            compat.write_report(result, "a.html", **keywords)
    with pytest.raises(TypeError, match="result of a test"):
        compat.write_report([1, 2], "a.html")
    assert not Path("a.html").exists()
