"""The daily run: alerts, their status, the list of cases, and feeds that are quiet or stopped."""

import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

FIRST = date(2024, 1, 1)
SCAN = (
    "feed.csv --count-rows --time onset --join places.csv --period day --last 28 --prospective "
    "--max-radius 1.5 --max-duration 5 --seed 1 --format json"
)
DAILY = f"smerc spacetime {SCAN}"
OUTBREAK, LAST_REPORT = range(48, 53), 64
"""The days on which the corner p0 has 14 more cases of flu, and the last day of the feed."""


def day(number):
    return (FIRST + timedelta(int(number))).isoformat()


@pytest.fixture
def feed(run):
    """Return a function that writes the line list as it stands on a day.

    Flu has about 40 cases a day in 25 places. Mumps has one case in three weeks.
    """
    grid = {"id": [f"p{i}" for i in range(25)], "x": np.arange(25) % 5, "y": np.arange(25) // 5}
    pd.DataFrame(grid | {"pop": 1000}).to_csv("places.csv", index=False)
    rng = np.random.RandomState(1)
    days = np.repeat(np.arange(LAST_REPORT + 1), rng.poisson(40, LAST_REPORT + 1))
    rows = [(when, rng.randint(25), "flu") for when in days]
    rows += [(when, 0, "flu") for when in OUTBREAK for _ in range(14)]
    rows += [(when, when % 25, "mumps") for when in (2, 23, 55)]
    table = pd.DataFrame(
        [(f"c{i}", day(when), f"p{at}", what) for i, (when, at, what) in enumerate(sorted(rows))],
        columns=["case", "onset", "id", "disease"],
    )

    def write(today):
        table[table.onset <= day(today)].to_csv("feed.csv", index=False)
        return pd.read_csv("feed.csv")

    return write


def test_thirty_days_of_a_feed(run, feed):
    flu, mumps = {}, {}
    for today in range(40, 70):
        feed(today)
        for disease, seen in (("flu", flu), ("mumps", mumps)):
            done = run(
                f"{DAILY} --end {day(today)} --where disease={disease} --alert 1000 --case-id case "
                f"--previous {disease}.json --out {disease}.json"
            )
            result = json.loads(done.out)
            alerts = [
                (c["status"], "p0" in c["regions"]) for c in result["clusters"] if c["status"]
            ]
            assert result["alerts"] == len(alerts)
            assert result["stopped_feed"] == ("incomplete" in result["conclusion"])
            assert result["stopped_feed"] == bool(result["warnings"]), done.err
            seen[today] = (done.status, *alerts)
    assert mumps == dict.fromkeys(range(40, 70), (0,))
    # The alert outlasts the outbreak, while an interval of 5 days still holds enough of it.
    ongoing = [today for today, seen in flu.items() if seen == (3, ("ongoing", True))]
    assert ongoing in [list(range(OUTBREAK[1], OUTBREAK[-1] + extra)) for extra in (3, 4, 5)]
    assert flu == {
        **dict.fromkeys(range(40, LAST_REPORT + 1), (0,)),
        OUTBREAK[0]: (3, ("new", True)),
        **{today: flu[today] for today in ongoing},
        **dict.fromkeys(range(LAST_REPORT + 1, 70), (4,)),
    }


@pytest.mark.parametrize("method", ["spacetime", "model-scan", "model-scan --model permutation"])
def test_the_list_of_cases_has_every_row_with_its_cluster(method, run, feed):
    name, *more = method.split()
    line = f"smerc {name} {SCAN} {' '.join(more)} --alert 100 --nsim 99 --case-id case"
    feed(50)
    assert run(f"{line} --end {day(50)} --out before.json").status == 3
    rows = feed(51)
    done = run(f"{line} --end {day(51)} --previous before.json --out-cases cases.csv --out a.html")
    top, listed = json.loads(done.out)["clusters"][0], pd.read_csv("cases.csv")
    assert list(listed) == [*rows, "cluster", "alert", "new"] and listed[list(rows)].equals(rows)
    inside = rows.id.isin(top["regions"]) & (rows.onset >= top["start"])
    assert (listed.cluster == 1).equals(inside) and inside.sum() == top["cases"]
    assert set(listed.alert[inside]) == {top["status"]} == {"ongoing"}
    assert listed.new.eq(True).equals(rows.onset == day(51))
    assert top["new_cases"] == (inside & (rows.onset == day(51))).sum()


def test_the_list_of_cases_keeps_the_files_own_cells(run, feed):
    feed(50).assign(Cluster="007", level=-1.5, note="=1+1").to_csv("feed.csv", index=False)
    assert run(f"{DAILY} --nsim 0 --out-cases cases.csv").status == 0
    header, first = Path("cases.csv").read_text().splitlines()[:2]
    assert header.endswith("Cluster (input),level,note,cluster")
    assert first.endswith(",007,-1.5,'=1+1,")


def test_a_repeated_case_gets_a_warning(run, feed):
    rows = feed(50)
    pd.concat([rows, rows.tail(1)]).to_csv("feed.csv", index=False)
    assert repr(rows.case.iloc[-1]) in run(f"{DAILY} --nsim 0 --case-id case").err


def test_yesterday_ends_the_study(run, feed):
    rows, shift = feed(50), date.today() - FIRST - timedelta(51)
    rows.assign(onset=pd.to_datetime(rows.onset) + shift).to_csv("feed.csv", index=False)
    result = json.loads(run(f"{DAILY} --end yesterday --nsim 99 --alert 100").out)
    assert (
        result["periods"][-1] == str(date.today() - timedelta(1)) and len(result["periods"]) == 28
    )
    assert result["clusters"][0]["status"] == "new"


@pytest.mark.parametrize(
    ("earlier", "status"),
    [
        ({}, "ongoing"),
        ({"regions": ["p24"]}, "new"),
        ({"end": day(30)}, "new"),
        ({"status": None}, "new"),
        ({"status": ..., "recurrence_interval": 1000}, "ongoing"),
        ({"status": ..., "recurrence_interval": 50}, "new"),
    ],
)
def test_an_alert_goes_on_from_an_alert_in_the_same_place_and_time(earlier, status, run, feed):
    feed(51)
    cluster = {"regions": ["p0", "p7"], "end": day(50), "status": "new"} | earlier
    clusters = [{name: value for name, value in cluster.items() if value is not ...}]
    before = {"clusters": clusters, "periods": [day(50)], "settings": {"prospective": True}}
    Path("before.json").write_text(json.dumps(before))
    done = run(f"{DAILY} --nsim 99 --alert 100 --previous before.json")
    assert json.loads(done.out)["clusters"][0]["status"] == status


def test_an_alert_is_in_days_whatever_the_period(run, feed):
    feed(52)
    weekly = f"{DAILY} --period week --last 6 --max-duration 2 --nsim 99"
    assert run(f"{weekly} --alert 700").status == 3
    assert "at most 700 days" in run(f"{weekly} --alert 701").err


def test_a_gumbel_p_value_reaches_beyond_the_replicates(run, feed):
    feed(52)
    assert run(f"{DAILY} --alert 36500 --gumbel").status == 3


def test_an_alert_that_the_replicates_cannot_decide_is_refused(run, feed):
    Path("feed.csv").write_text("onset,id\n" + f"{day(50)},p0\n" * 3 + f"{day(30)},p20\n")
    done = run(f"{DAILY} --alert 36500 --gumbel --nsim 99 --out a.json")
    assert done.status == 1 and "--nsim 99999" in done.err and not Path("a.json").exists()


@pytest.mark.parametrize("method", ["spacetime", "model-scan"])
@pytest.mark.parametrize("model", ["poisson", "permutation"])
@pytest.mark.parametrize("rows", ["", "2023-01-05,p3\n", "2023-01-05,unknown\n", f"{day(49)},p3\n"])
def test_no_cases_are_a_result(method, model, rows, run, feed):
    Path("feed.csv").write_text(f"onset,id\n{rows}")
    done = run(
        f"smerc {method} {SCAN} --{'type' if method == 'spacetime' else 'model'} {model} "
        f"--end {day(50)} --alert 10 --nsim 9 --by-weekday --out a.html --out a.csv "
        "--out-regions b.csv --out-cases c.csv"
    )
    assert done.status == 0, done.err
    result = json.loads(done.out)
    assert (result["clusters"], result["alerts"], result["stopped_feed"]) == ([], 0, False)
    assert "status" in pd.read_csv("a.csv") and len(pd.read_csv("c.csv")) == len(rows.split())


@pytest.mark.parametrize("end", [74, 120])
def test_a_stopped_feed_is_never_all_clear(end, run, feed):
    feed(LAST_REPORT)
    line = f"{DAILY} --end {day(end)} --where disease=flu --nsim 99"
    done = run(f"{line} --out a.html")
    result = json.loads(done.out)
    assert done.status == 0 and result["stopped_feed"] and result["warnings"]
    assert (
        "incomplete" in result["conclusion"] and result["conclusion"] in Path("a.html").read_text()
    )
    assert run(f"{line} --alert 100").status == 4


def test_a_window_that_starts_before_the_feed_gets_a_warning(run, feed):
    feed(10)
    result = json.loads(run(f"{DAILY} --nsim 0").out)
    assert day(-17) in " ".join(result["warnings"]) and not result["stopped_feed"]


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("--alert 1001", "--nsim 9999"),
        ("--alert 1 --nsim 0 --gumbel", "--nsim 99"),
        ("--alert 0", "alert"),
        ("--previous absent.json", "absent.json"),
        ("--previous places.csv", "not the JSON of a prospective scan"),
        ("--previous later.json --end 2024-02-10", "later run"),
        ("--out-cases feed.csv", "is an input"),
        ("--out-cases a.csv --out a.csv", "two outputs"),
        ("--out-cases a.html", ".csv"),
        ("--out-cases a.csv --suppress-below 5", "--suppress-below forbids"),
    ],
)
def test_a_refusal_names_the_cause(more, said, run, feed):
    feed(50)
    run(f"{DAILY} --nsim 0 --out later.json")
    done = run(f"{DAILY} {more}")
    assert (done.status, done.out) == (1, "") and said in done.err, done.err


def test_alerts_are_for_a_prospective_scan(run, feed):
    done = run(f"{DAILY} --alert 365".replace("--prospective", ""))
    assert done.status == 1 and "Give --prospective" in done.err


def test_an_alpha_that_could_hide_alerts_gets_a_warning_whose_advice_works(run, feed):
    feed(50)
    assert "Give --alpha 0.2." in run(f"{DAILY} --nsim 9 --alert 5").err
    assert "Warning" not in run(f"{DAILY} --nsim 9 --alert 5 --alpha 0.2").err


def test_alerts_without_an_end_say_that_a_stopped_feed_cannot_be_seen(run, feed):
    feed(40)
    assert "--end yesterday" in run(f"{DAILY} --nsim 99 --alert 100").err
    assert run(f"{DAILY} --nsim 99 --alert 100 --end {day(40)}").err == ""


@pytest.mark.parametrize(
    "times", [range(1990, 2030), pd.period_range("2020-01", "2023-04", freq="M")]
)
def test_an_alert_goes_on_in_years_and_in_months(times, run):
    counts = [(place, when, 5, x) for x, place in enumerate("abc") for when in times]
    table = pd.DataFrame(counts, columns=["id", "when", "cases", "x"]).assign(y=0, pop=100)
    table.loc[[38, 39], "cases"] = 40
    table.to_csv("counts.csv", index=False)
    line = "smerc spacetime counts.csv --time when --last 9 --prospective --nsim 99 --alert 3000"
    for end, status in ((times[-2], "new"), (times[-1], "ongoing")):
        done = run(f"{line} --end {end} --previous a.json --out a.json --seed 1")
        assert done.analysis.findings.rows[0]["status"] == status


def test_a_wide_table_gives_alerts_but_no_list_of_cases(run, feed):
    rows = feed(50)
    pd.crosstab(rows.id, rows.onset).to_csv("wide.csv")
    line = "smerc spacetime wide.csv --join places.csv --prospective --nsim 99 --alert 100 --seed 1"
    assert run(line).status == 3
    assert "--out-regions" in run(f"{line} --out-cases a.csv").err


def test_suppression_keeps_the_alerts_but_no_case_id(run, feed):
    feed(50)
    done = run(f"{DAILY} --nsim 99 --alert 100 --case-id case --suppress-below 50")
    result = json.loads(done.out)
    assert done.status == 3 and "case_ids" not in result
    assert [result["clusters"][0][name] for name in ("status", "cases")] == ["new", None]
