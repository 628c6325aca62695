"""``suppress_below``, in everything that is written."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from compat.report import outputs

SCAN = "smerc scan data.csv --cases deaths --pop births --coords lon,lat --longlat --ubpop 0.2"
VISITS = "smerc spacetime visits.csv --count-rows --time onset --join places.csv --nsim 99"


@pytest.fixture
def written(run):
    """Run a command, and return its analysis, and its outputs under a threshold of 5."""

    def written(line, *more):
        done = run(f"{line} --seed 1")
        assert done.analysis, done.err
        analysis, files = replace(done.analysis, suppress_below=5), ["a.html", "a.csv", *more]
        outputs.write_files(analysis, files, ["regions.csv"], [])
        found = {name: Path(name).read_bytes() for name in (*files, "regions.csv")}
        return analysis, found | {
            form: outputs.as_text(analysis, form) for form in ("table", "json")
        }

    return written


def save_counties(deaths=None, **options):
    table = pd.read_csv("counties.csv")
    table.assign(deaths=table.deaths if deaths is None else deaths).to_csv(
        "data.csv", index=False, **options
    )
    return table.deaths.to_numpy()


def share_out_differently(counts, outside):
    """Move cases among the small counts outside the clusters, and keep those counts small."""
    ones, threes = (np.flatnonzero(outside & (counts == count))[:3] for count in (1, 3))
    assert len(ones) == len(threes) == 3
    return counts + np.isin(range(len(counts)), ones) - np.isin(range(len(counts)), threes)


@pytest.mark.parametrize("sep", [",", ";"])
def test_other_small_counts_outside_the_clusters_give_the_same_outputs(sep, written):
    pytest.importorskip("geopandas")
    line, more = f"{SCAN} --nsim 99 --alpha 0.02 --gumbel", ("a.png", "a.geojson")
    deaths = save_counties(sep=sep)
    analysis, before = written(line, *more)
    save_counties(share_out_differently(deaths, analysis.findings.first_cluster(100) == 0), sep=sep)
    other, after = written(line, *more)
    assert not np.array_equal(other.study.cases, analysis.study.cases)
    assert [name for name in before if before[name] != after[name]] == []
    assert (b"read.csv" in after["a.html"]) == (sep == ",")


def test_other_small_counts_give_the_same_outputs_over_time(written, small_study):
    line = f"{VISITS} --join people.csv --prospective --alpha 0.01"
    analysis, before = written(line)
    visits, study = pd.read_csv("visits.csv", dtype=str), analysis.study
    giver, taker = (study.ids[np.flatnonzero(study.cases == count)[0]] for count in (3, 1))
    visits.loc[(visits.fips == giver).idxmax(), "fips"] = taker
    visits.to_csv("visits.csv", index=False)
    after = written(line)[1]
    assert [name for name in before if before[name] != after[name]] == []


def test_small_counts_go_with_their_ratios_and_the_others_stay(written):
    deaths = save_counties()
    analysis, found = written(f"{SCAN} --nsim 99", "a.xlsx")
    regions, small = pd.read_csv("regions.csv"), (deaths > 0) & (deaths < 5)
    assert regions.columns[-1] == "suppressed" and regions.suppressed[small].all()
    assert regions[["cases", "smr"]][regions.suppressed].isna().all(axis=None)
    assert list(regions.cases.dropna()) == list(deaths[~regions.suppressed])
    assert regions.suppressed.sum() - small.sum() <= len(analysis.findings.rows) + 1
    clusters = pd.read_excel("a.xlsx")
    assert list(clusters.cases) == [row["cases"] for row in analysis.findings.rows]
    for _, group in regions.groupby(regions.cluster.fillna(0)):
        hidden = deaths[group.index[group.suppressed]]
        assert not len(hidden) or (len(hidden) > 1 and hidden.sum() >= 5)
    data = json.loads(re.search(rb'id="data">(.*?)</script>', found["a.html"])[1])
    assert not set(dict(data["details"])["Cases"]) & set("1234")


def write_line(cases, **columns):
    table = {"id": list("abcdef"), "x": range(6), "y": 0, "cases": cases}
    pd.DataFrame(table | columns).to_csv("line.csv", index=False)


def test_a_cluster_with_a_small_count_shows_nothing_that_depends_on_it(written):
    pages = []
    for count in (3, 4):
        write_line([count, 40, 40, 40, 40, 45 - count], pop=[1, *[1000] * 5])
        analysis, found = written("smerc scan line.csv --nsim 99 --ubpop 0.1 --gumbel", "a.png")
        assert analysis.findings.rows[0]["cases"] == count
        [cluster] = json.loads(found["json"])["clusters"]
        gone = ("cases", "smr", "rr", "test_statistic", "pvalue", "pvalue_gumbel")
        assert [cluster[name] for name in gone] == [None] * 6
        assert cluster["significant"] and cluster["suppressed"] and cluster["regions"] == ["a"]
        pages.append(found["table"])
    assert pages[0] == pages[1]


def test_a_cluster_that_leaves_few_cases_outside_is_suppressed(written):
    write_line([30, 0, 2, 0, 0, 0], pop=100)
    found = json.loads(written("smerc scan line.csv --nsim 99")[1]["json"])
    assert found["clusters"][0]["cases"] is None
    assert pd.read_csv("regions.csv").cases.isna().tolist() == [True, False, True, *[False] * 3]


def test_a_small_total_goes_with_the_expected_counts(written):
    write_line([3, 0, 0, 1, 0, 0], pop=100)
    found = written("smerc scan line.csv --nsim 99")[1]
    assert "4 cases" not in found["table"] and b"4 cases" not in found["a.html"]
    assert pd.read_csv("regions.csv").expected.isna().all()
    assert pd.read_csv("a.csv").expected.isna().all()


def test_controls_and_the_population_cannot_give_the_cases_away(written):
    write_line([30, 9, 2, 4, 8, 7], controls=[20, 50, 60, 70, 3, 80])
    written("smerc scan line.csv --controls controls --nsim 99")
    regions = pd.read_csv("regions.csv")
    assert regions.suppressed[[2, 3, 4]].all()
    counts = regions[["cases", "controls", "population", "expected"]]
    assert counts[regions.suppressed].isna().all(axis=None)


@pytest.mark.parametrize("model", ["--join people.csv", "--type permutation"])
def test_a_timeline_cannot_be_completed_from_its_clusters_count(model, written, small_study):
    analysis, found = written(f"{VISITS} {model} --prospective")
    line, [cluster, *_] = analysis.findings.timelines[0], json.loads(found["json"])["clusters"]
    shown = np.array(cluster["observed_by_period"], dtype=float)
    assert not ((shown > 0) & (shown < 5)).any()
    assert np.isnan(shown[line.start : line.end + 1]).sum() > 1 and cluster["cases"] >= 12
    assert (None in cluster["expected_by_period"]) == ("permutation" in model)
    assert pd.read_csv("regions.csv").cases_in_cluster.isna().all()
    assert not re.search(rb": [1-4] observed", found["a.html"])


def test_a_window_that_holds_part_of_a_region_is_suppressed(written):
    write_line([30, 3, 2, 4, 8, 7], pop=100)
    analysis, found = written("smerc cepp line.csv --nstar 150 --nsim 99")
    assert analysis.findings.rows[0]["cases"] == 31.5 and "31.5" not in str(found)


@pytest.mark.parametrize(
    ("line", "pooled"),
    [
        ("dcluster achisq {} --R 99", "statistic"),
        ("smerc tango {} --coords x,y --kappa 30 --nsim 0", "statistic"),
        ("smerc walr {} --coords x,y --rmax 40 --nsim 19", "log_statistic"),
        ("dcluster localG {} --polygons counties.geojson --adjust none", "z"),
    ],
)
def test_statistics_that_mix_all_counts_are_left_out(line, pooled, written):
    pytest.importorskip("geopandas")
    analysis, _ = written(line.format("counties.csv --cases deaths --pop births"), "a.svg")
    table, regions = pd.read_csv("a.csv"), pd.read_csv("regions.csv")
    assert table[pooled].isna().all()
    assert regions.filter(regex="membership|risk|probability|^z$|pvalue").isna().all(axis=None)
    if "class" in regions:
        assert regions["class"][regions.suppressed].isna().all() and regions["class"].notna().any()
        assert table.pvalue.isna().all()
    else:
        exact = [row["pvalue"] for row in analysis.findings.rows]
        assert all(table.pvalue >= exact) and all(float(f"{p:.1g}") == p for p in table.pvalue)


def test_the_history_and_the_warnings_lose_their_counts(run, small_study):
    visits = pd.read_csv("visits.csv")
    early = visits.head(3).assign(onset="2024-03-01")
    pd.concat([visits, early]).to_csv("visits.csv", index=False)
    analysis = run(f"{VISITS} --type permutation --start 2024-03-04 --drop-outside").analysis
    analysis = replace(analysis, warnings=["a.csv, row 7: 2 cases have no population."])
    whole, cleared = (
        json.loads(outputs.as_text(replace(analysis, suppress_below=n), "json")) for n in (None, 5)
    )
    assert "3 cases" in str(whole["data"]) and "165" in str(whole["data"])
    assert not re.search(r"\b(2|3|165)\b(?! regions)", str([cleared["data"], cleared["warnings"]]))
