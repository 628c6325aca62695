"""The commands' numbers mean what a reader thinks: risks, distances, areas and small counts."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

pytestmark = pytest.mark.filterwarnings("ignore::compat.core.messages.DClusterSmercWarning")

AGES = "ages.csv --strata age --seed 1"


def document(run, line):
    done = run(f"{line} --format json")
    assert done.status == 0, done.err
    return json.loads(done.out)


@pytest.fixture
def ages(run):
    """Four towns in a row. Mill is young, so its crude risk understates its adjusted one."""
    towns = pd.DataFrame({"id": ["Mill", "Hill", "Dale", "Ford"], "x": [0, 3, 7, 12], "y": 0})
    young = towns.assign(age="young", pop=[9000, 5000, 4000, 2000], cases=[30, 5, 3, 2])
    old = towns.assign(age="old", pop=[1000, 5000, 6000, 8000], cases=[30, 45, 55, 70])
    pd.concat([young, old]).to_csv("ages.csv", index=False)
    expected = young["pop"] * 40 / 20_000 + old["pop"] * 200 / 20_000
    towns = towns.assign(cases=young.cases + old.cases, pop=10_000, e=expected, big=expected * 3)
    towns.to_csv("towns.csv", index=False)


CRUDE, ADJUSTED = (60 / 1) / (180 / 3), (60 / 28) / (180 / 212)


@pytest.mark.parametrize("method", ["scan", "elliptic", "model-scan"])
def test_strata_give_the_adjusted_risk(method, run, ages):
    found = document(run, f"smerc {method} {AGES} --nsim 19 --ubpop 0.3")
    assert found["clusters"][0]["rr"] == pytest.approx(ADJUSTED) and not found["warnings"]


def test_expected_counts_give_rs_risk_with_a_warning_unless_told_otherwise(run, ages):
    line = "smerc scan towns.csv --pop pop --ex e --nsim 19 --ubpop 0.3 --seed 1"
    as_in_r = document(run, line)
    assert as_in_r["clusters"][0]["rr"] == pytest.approx(CRUDE) and as_in_r["warnings"]
    for switch in ("--adjusted-rr", "--r-defects fix"):
        found = document(run, f"{line} {switch}")
        assert found["clusters"][0]["rr"] == pytest.approx(ADJUSTED) and not found["warnings"]


def test_an_adjusted_risk_needs_expected_counts(run, ages):
    done = run("smerc scan towns.csv --adjusted-rr")
    assert done.status == 1 and "--ex" in done.err


def test_expected_counts_far_above_the_cases_are_shown_as_the_scan_used_them(run, ages):
    found = document(run, "smerc scan towns.csv --pop pop --ex big --nsim 19 --ubpop 0.3 --seed 1")
    top = found["clusters"][0]
    assert [top[name] for name in ("cases", "expected", "expected_rescaled")] == [60, 84, 28]
    assert "rest of the map" in " ".join(found["warnings"])


@pytest.mark.parametrize("method", ["smerc tango", "dcluster EBImoran --neighbours row.gal"])
def test_a_test_without_expected_counts_still_allows_for_strata(method, run, ages):
    Path("row.gal").write_text(
        "0 4 row id\nMill 1\nHill\nHill 2\nMill Dale\nDale 2\nHill Ford\nFord 1\nDale\n"
    )
    program, name, *more = method.split()
    adjusted, by_hand, crude = (
        document(run, f"{program} {name} {data} {' '.join(more)} --nsim 9 --seed 1")["results"][0]
        for data in (AGES, "towns.csv --pop e", "towns.csv")
    )
    assert adjusted == pytest.approx(by_hand) and adjusted != pytest.approx(crude)


@pytest.mark.parametrize("source", ["--region a", "--source -20,70"])
def test_stones_test_measures_degrees_on_the_globe(source, run):
    """At 70 degrees north, b is nearer to a than c is, though further in degrees."""
    Path("north.csv").write_text(
        "id,lon,lat,cases,pop\na,-20,70,10,1\nb,-18,70,26,1\nc,-20,71,2,1\nd,-20,75,2,1\n"
    )
    line = f"dcluster stone north.csv {source} --R 9 --seed 1"
    on_globe, on_plane = document(run, f"{line} --longlat"), document(run, f"{line} --no-longlat")
    assert (
        on_globe["results"][0]["statistic"] == pytest.approx(36 / 20) and not on_globe["warnings"]
    )
    assert on_plane["results"][0]["statistic"] == pytest.approx(38 / 30)


@pytest.mark.parametrize("source", ["", "--region Mill --source 0,0"])
def test_stones_test_needs_one_source(source, run, ages):
    done = run(f"dcluster stone towns.csv {source}")
    assert done.status == 1 and "--region" in done.err and "--source" in done.err


def test_a_rare_disease_gets_no_gumbel_p_value(run):
    Path("rare.csv").write_text(
        "fips,date\n37147,2023-03-09\n37063,2023-05-30\n" + "37005,2023-12-30\n" * 2
    )
    found = document(
        run,
        "smerc spacetime rare.csv --count-rows --time date --join counties.csv --pop births "
        "--coords x,y --period day --last 365 --end 2023-12-31 --prospective --max-radius 50 "
        "--max-duration 7 --gumbel --seed 1",
    )
    top = found["clusters"][0]
    assert (top["pvalue"], top["pvalue_gumbel"], top["recurrence_at_ceiling"]) == (
        0.001,
        None,
        True,
    )
    assert "Gumbel" in " ".join(found["warnings"])


def test_the_permutation_model_needs_no_population_by_stratum(run, small_study):
    table = pd.read_csv("small.csv").rename(columns={"births": "population"})
    table[["fips", "x", "y", "population"]].to_csv("residents.csv", index=False)
    found = document(
        run,
        "smerc spacetime visits.csv --count-rows --time onset --join residents.csv "
        "--type permutation --strata sex --nsim 0",
    )
    assert found["clusters"][0]["regions"] == ["37083"]


@pytest.mark.parametrize(
    ("options", "cases", "expected"),
    [
        ("towns.csv --regions Mill", [60], [60]),
        (f"{AGES} --regions west=Mill,hill --regions Ford", [110, 72], [88, 84]),
        (f"{AGES} --site -1,0 --bands 2,9", [60, 108], [28, 128]),
        (f"{AGES} --site Mill --bands 2,9 --cumulative", [60, 168], [28, 156]),
        (f"{AGES} --regions Mill --rates rates.csv --per 1000 --duration 2", [60], [2 * (9 + 6)]),
        (f"{AGES} --regions Mill --rates nation.csv", [60], [9 + 6]),
        ("towns.csv --regions Mill --rates 0.005", [60], [50]),
        ("towns.csv --regions Mill --ex big", [60], [84]),
    ],
)
def test_an_area_of_concern(options, cases, expected, run, ages):
    Path("rates.csv").write_text("Rate;Age\n6,0;old\n1;young\n")
    Path("nation.csv").write_text("age,cases,population\nyoung,2,2000\nold,30,5000\n")
    done = run(f"smerc area {options} --format json --out a.html --out-regions b.csv")
    assert done.status == 0, done.err
    areas, script = pd.DataFrame(json.loads(done.out)["areas"]), {}
    assert areas.cases.tolist() == cases and areas.expected.tolist() == pytest.approx(expected)
    assert np.allclose(areas.lower, stats.chi2.ppf(0.025, 2 * areas.cases) / 2 / expected)
    assert np.allclose(areas.upper, stats.chi2.ppf(0.975, 2 * areas.cases + 2) / 2 / expected)
    exec(done.analysis.python_script(), script)
    assert [area.smr for area in script["result"].areas] == areas.smr.tolist()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("towns.csv", "--regions"),
        ("towns.csv --regions Mil", "Did you mean 'Mill'"),
        ("towns.csv --site Mill", "--bands"),
        ("towns.csv --regions Mill --rates rates.csv", "--strata age"),
        (f"{AGES} --regions Mill --rates 0.01", "Leave out --strata"),
        (f"{AGES} --regions Mill --rates rates.csv --out rates.csv", "is an input"),
    ],
)
def test_a_refusal_of_an_area_names_the_cause(options, said, run, ages):
    Path("rates.csv").write_text("age,rate\nold,0.006\nyoung,0.001\n")
    done = run(f"smerc area {options}")
    assert done.status == 1 and said in done.err, done.err


@pytest.mark.parametrize(
    "method", ["smerc scan", "smerc model-scan", "smerc area --regions a", "dcluster achisq"]
)
def test_small_counts_are_suppressed_in_every_output(method, run):
    Path("few.csv").write_text(
        "id,x,y,pop,cases\na,0,0,100,37\nb,9,0,9000,60\nc,19,0,9000,23\nd,30,0,9000,70\n"
    )
    program, name, *more = method.split()
    line = f"{program} {name} few.csv {' '.join(more)} --seed 1 --out a.csv --out-regions b.csv"
    assert run(line).status == 0 and pd.read_csv("b.csv").cases[0] == 37
    done = run(f"{line} --suppress-below 40 --format json")
    assert done.status == 0 and pd.read_csv("b.csv").cases[[0, 2]].isna().all()
    assert '"cases": 37' not in done.out and not pd.read_csv("a.csv").eq(37).any(axis=None)


def test_a_threshold_that_hides_nothing_is_refused(run):
    done = run("smerc scan counties.csv --suppress-below 1")
    assert done.status == 1 and "suppress" in done.err
