"""The outputs of ``model_scan`` are true to each model."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compat
import smerc_py as smerc

pytestmark = pytest.mark.filterwarnings("ignore::compat.core.messages.DClusterSmercWarning")

LINE = [[x, 0] for x in range(6)]
NAMES = ["Ash", "Elm", "Fir", "Oak", "Pine", "Yew"]
REGION = np.repeat(range(6), 20)
IN_OAK = REGION == 3
COUNTS = np.where(np.arange(6) == 3, 40, 10)
OVER_TIME = np.full((6, 8), 6) + 30 * np.outer(np.arange(6) == 3, np.arange(8) >= 6)
GRADES = np.tile([1] * 12 + [2] * 6 + [3] * 2, 6)
GRADES[IN_OAK] = [1] * 1 + [2] * 5 + [3] * 14


def observe(**columns):
    return {"observations": {"region": REGION, **columns}}


SCANS = {
    "normal": (observe(value=np.tile([1.0, 2.0], 60) + 5 * IN_OAK), "Higher values"),
    "ordinal": (observe(category=GRADES), "Higher categories"),
    "multinomial": (observe(category=GRADES), "An unusual mix of categories"),
    "exponential": (observe(value=np.where(IN_OAK, 1.0, 20.0)), "Shorter survival"),
    "bernoulli": ({"cases": COUNTS, "controls": np.full(6, 50)}, "More cases"),
    "permutation": ({"cases": OVER_TIME}, "More cases"),
    "poisson": ({"cases": COUNTS, "pop": np.full(6, 900), "gini": True}, "More cases"),
}


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Return the JSON of a scan, and the text of its page down to the settings."""
    monkeypatch.chdir(tmp_path)

    def written(coords=LINE, suppress_below=None, **options):
        result = smerc.model_scan(coords, **{"nsim": 19, "rng": 1} | options)
        files = ["a.html", "a.json", "a.csv"]
        compat.write_report(result, files, names=NAMES, suppress_below=suppress_below)
        page = Path("a.html").read_text("utf-8").partition("<body>")[2].partition("<h2>Settings")[0]
        text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())
        assert not re.search(r"\bnan\b|None|\[[a-z]+\d{4}\]", text)
        return json.loads(Path("a.json").read_text("utf-8")), text

    return written


@pytest.mark.parametrize("model", SCANS)
def test_each_model_is_described_in_its_own_terms(model, written):
    options, finding = SCANS[model]
    found, text = written(model=model, **options)
    assert found["conclusion"].startswith(finding) and " in Oak" in found["conclusion"]
    assert model in found["methods"].lower()
    by_category = text.replace("Expected Relative risk 1 ", "")
    assert ("risk" in by_category.lower()) == (model in ("poisson", "bernoulli"))
    if model == "normal":
        assert "20 observations, with a mean of 6.5, against 1.5" in text and "Expected" not in text


def test_a_categorys_small_count_takes_another_and_the_statistic_with_it(written):
    options = {"model": "ordinal", **SCANS["ordinal"][0]}
    names = ["cases", "cases[1]", "cases[2]", "cases[3]"]
    assert [written(**options)[0]["clusters"][0][name] for name in names] == [20, 1, 5, 14]
    cluster = written(suppress_below=5, **options)[0]["clusters"][0]
    assert [cluster[name] for name in names] == [20, None, None, 14]
    assert cluster["test_statistic"] is cluster["rr[1]"] is cluster["pvalue"] is None


def test_each_data_set_has_its_own_numbers(written):
    second = {"cases": COUNTS // 2, "pop": np.full(6, 500)}
    found, text = written(cases=COUNTS, pop=np.full(6, 900), more_data=[second])
    assert pd.read_csv("a.csv").filter(like="cases").iloc[0].tolist() == [60, 40, 20]
    assert "data set 2 20 7.5" in text and "2 data sets" in found["methods"]


def test_a_scan_in_time_alone_has_dates_and_no_map(written):
    periods = [f"2024-0{month}" for month in range(1, 9)]
    options = {"cases": OVER_TIME, "pop": np.full(6, 900), "periods": periods}
    found, _ = written(None, zones="whole_map", **options)
    assert found["conclusion"].endswith("the whole study area, from 2024-07 to 2024-08")
    assert 'id="map"' not in Path("a.html").read_text("utf-8")


def test_a_scan_without_replicates_or_without_cases_claims_nothing(written):
    assert "No test was made" in written(cases=COUNTS, pop=np.full(6, 900), nsim=0)[1]
    assert "No cases" in written(cases=0 * OVER_TIME, pop=np.full(6, 900), prospective=True)[1]
