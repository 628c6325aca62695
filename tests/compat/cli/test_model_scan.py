"""``smerc model-scan`` gives, from files, what ``model_scan`` gives from arrays made by pandas."""

import inspect
import json
from pathlib import Path
from types import MappingProxyType, SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import compat
import smerc_py as smerc
from smerc_py.engine.models.catalogue import MODELS
from smerc_py.engine.models.normal import Normal
from smerc_py.subcommands import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::compat.core.messages.DClusterSmercWarning")

IDS = list("kcahbjdlegfi")
DAYS = pd.date_range("2024-03-04", periods=8).strftime("%Y-%m-%d").tolist()
STAGES = ["mild", "moderate", "grave"]
ROWS = "rows.csv --count-rows --join places.csv"
DATED = f"{ROWS} --time day"


@pytest.fixture
def study(run):
    """Twelve places, 300 people with one row each, and the files that shape zones."""
    rng = np.random.RandomState(3)
    places = pd.DataFrame({"id": IDS, "x": rng.rand(12).round(3), "y": rng.rand(12).round(3)})
    places = places.assign(z=rng.rand(12).round(3), pop=rng.randint(500, 900, 12))
    places = places.assign(beds=rng.randint(1, 9, 12))
    places.to_csv("places.csv", index=False)
    region, period = rng.randint(12, size=300), rng.randint(8, size=300)
    region[:25], period[:25] = 3, rng.randint(6, 8, 25)
    rows = pd.DataFrame({"id": np.array(IDS)[region], "day": np.array(DAYS)[period]})
    rows["grams"] = (rng.gamma(9, 1, 300) + 3 * (region == 3)).round(2)
    rows["w"], rows["alive"] = rng.randint(1, 4, 300), rng.randint(2, size=300)
    rows["stage"], rows["sex"] = rng.choice(STAGES, 300), rng.choice(["f", "m"], 300)
    rows["grade"] = rng.choice([2, 9, 10], 300)
    rows.assign(dead=1 - rows.alive).to_csv("rows.csv", index=False)
    rows[rows.sex == "m"][::-1].to_csv("men.csv", index=False)
    Path("centres.csv").write_text("y,x\n0.2,0.1\n0.9,0.5\n0.5,0.8\n")
    Path("order.txt").write_text("h a k\n\nc h\nb\n")
    Path("roads.csv").write_text("from,to,length\nh,a,1\na,k,\nc,b,2.5\n")
    Path("risks.csv").write_text(
        f"id,risk,start,end\nh,2,{DAYS[6]},2025\nall,3,{DAYS[7]},{DAYS[7]}\n"
    )
    Path("holidays.csv").write_text(f"date,label\n{DAYS[2]},holiday\n{DAYS[6]},holiday\n")
    Path("touching.gal").write_text(
        "0 12 ring id\n"
        + "".join(f"{IDS[i]} 2\n{IDS[i - 1]} {IDS[(i + 1) % 12]}\n" for i in range(12))
    )

    def table(chosen=slice(None)):
        cells = np.zeros((12, 8))
        np.add.at(cells, (region[chosen], period[chosen]), 1)
        return cells

    return SimpleNamespace(
        places=places,
        rows=rows,
        region=region,
        period=period,
        table=table,
        counts=table().sum(axis=1),
        pop=places["pop"].to_numpy(),
    )


def _risks():
    risks = np.ones((12, 8))
    risks[3, 6:] = 2
    risks[:, 7] *= 3
    return risks


def _observed(s, model, chosen=slice(None), **columns):
    columns = {name: values[chosen] for name, values in {"region": s.region, **columns}.items()}
    return {"model": model, "observations": columns}


def _poisson(s, **more):
    return {"cases": s.counts, "pop": s.pop, **more}


def _in_time(s, **more):
    return {"cases": s.table(), "pop": s.pop, **more}


CASES = {
    ROWS: _poisson,
    f"{ROWS} --model bernoulli": lambda s: {
        "model": "bernoulli", "cases": s.counts, "controls": s.pop - s.counts,
    },
    "rows.csv --cases dead --controls alive --time day --join xy.csv": lambda s: {
        "model": "bernoulli", "cases": s.table(s.rows.alive == 0),
        "controls": s.table(s.rows.alive == 1),
    },
    f"{DATED} --model permutation --strata sex --by-weekday --prospective": lambda s: {
        "model": "permutation", "cases": {x: s.table(s.rows.sex == x) for x in "fm"},
        "strata": [0, 1, 2, 3, 4, 5, 6, 0], "prospective": True,
    },
    f"{ROWS} --model normal --value grams --weight w": lambda s: _observed(
        s, "normal", value=s.rows.grams, weight=s.rows.w
    ),
    f"{DATED} --model exponential --value grams --censored alive": lambda s: _observed(
        s, "exponential", value=s.rows.grams, censored=s.rows.alive, period=s.period
    ),
    f"{ROWS} --model ordinal --category stage --categories mild,moderate,grave": lambda s: (
        _observed(s, "ordinal", category=s.rows.stage.map(STAGES.index))
    ),
    "rows.csv --join places.csv --model ordinal --category grade --cases w --time day": lambda s: (
        _observed(s, "ordinal", category=s.rows.grade, count=s.rows.w, period=s.period)
    ),
    f"{ROWS} --model multinomial --category stage": lambda s: _observed(
        s, "multinomial", category=s.rows.stage
    ),
    f"{DATED} --where sex=f --more-data rows.csv#where=sex=m --combine adjustment": lambda s: {
        "cases": s.table(s.rows.sex == "f"), "pop": s.pop, "combine": "adjustment",
        "more_data": [{"cases": s.table(s.rows.sex == "m"), "pop": s.pop}],
    },
    f"{ROWS} --model normal --value grams --more-data men.csv#value=w": lambda s: {
        **_observed(s, "normal", value=s.rows.grams),
        "more_data": [{"observations": {
            "region": s.region[s.rows.sex == "m"], "value": s.rows.w[s.rows.sex == "m"],
        }}],
    },
    f"{ROWS} --centres centres.csv": lambda s: _poisson(
        s, centres=[[0.1, 0.2], [0.5, 0.9], [0.8, 0.5]]
    ),
    f"{ROWS} --zones neighbours --neighbours order.txt": lambda s: _poisson(
        s, zones="neighbours", neighbours=[[3, 2, 0], [1, 3], [4]]
    ),
    f"{ROWS} --network roads.csv": lambda s: _poisson(
        s, zones="network", network=[[3, 2, 1], [2, 0, np.nan], [1, 4, 2.5]]
    ),
    f"{DATED} --zones flexible --neighbours touching.gal --k 4": lambda s: _in_time(
        s, zones="flexible", k=4, w=[[(i - 1) % 12, (i + 1) % 12] for i in range(12)]
    ),
    f"{ROWS} --zones ellipses --shape 1,3 --nangle 1,4 --gini": lambda s: _poisson(
        s, zones="ellipses", shape=[1, 3], nangle=[1, 4], gini=True
    ),
    f"{ROWS} --more-coords z --sizes beds --ubsize 0.3": lambda s: _poisson(
        s, coords=s.places[["x", "y", "z"]].to_numpy(), sizes=s.places.beds, ubsize=0.3
    ),
    f"{DATED} --zones whole_map": lambda s: _in_time(s, zones="whole_map"),
    f"{DATED} --known-risks risks.csv": lambda s: _in_time(s, known_risks=_risks()),
    f"{DATED} --period-strata holidays.csv": lambda s: _in_time(s, strata=[0, 0, 1, 0, 0, 0, 1, 0]),
    f"{DATED} --start-range {DAYS[1]},{DAYS[2]} --end-range {DAYS[3]}..2024-03": lambda s: _in_time(
        s, start_range=[1, 2], end_range=[3, 7]
    ),
}  # fmt: skip


@pytest.mark.parametrize("line", CASES)
def test_files_give_the_functions_clusters_and_so_do_the_python_lines(line, run, study):
    study.places[["id", "x", "y"]].to_csv("xy.csv", index=False)
    common = "--nsim 0 --alpha 1 --seed 1 --format json --out a.html --out-regions a.csv"
    done = run(f"smerc model-scan {line} {common}")
    assert done.status == 0, done.err
    keywords = {"coords": study.places[["x", "y"]].to_numpy()} | CASES[line](study)
    wanted = smerc.model_scan(**keywords, ids=IDS, nsim=0, alpha=1).clusters
    script = {}
    exec(done.analysis.python_script(), script)
    found = json.loads(done.out)["clusters"]
    assert sorted(found[0]["regions"]) == sorted(wanted[0].labels)  # Later clusters may be tied.
    statistics = [each["test_statistic"] for each in found]
    assert statistics and statistics == pytest.approx([each.test_statistic for each in wanted])
    assert statistics == [each.test_statistic for each in script["result"].clusters]
    assert list(done.analysis.code()) == ["command", "python"]


def test_the_python_lines_repeat_the_p_values(run, study):
    done = run(
        f"smerc model-scan {ROWS} --model normal --value grams --nsim 99 --alpha 1 --out a.png"
    )
    next_draw, script = compat.runif(1), {}
    exec(done.analysis.python_script(), script)
    pvalues = [row["pvalue"] for row in done.analysis.findings.rows]
    assert pvalues == [each.pvalue for each in script["result"].clusters] and pvalues[0] == 0.01
    assert compat.runif(1) == next_draw and done.out.startswith("Circular spatial scan")


def test_every_argument_has_a_flag_or_comes_from_the_reader():
    flags = {each.name for each in METHODS["model-scan"].options()}
    others = set(inspect.signature(smerc.model_scan).parameters) - flags
    assert others == {
        *("coords", "cases", "pop", "ex", "controls", "observations", "w", "neighbours"),
        *("longlat", "ids", "periods", "rng", "strata"),
    }


def test_a_further_model_needs_no_change_in_the_command(run, study, monkeypatch):
    class Dose(Normal):
        columns = MappingProxyType({**Normal.columns, "dose": None})

    monkeypatch.setitem(MODELS, "dose", Dose)
    line = f"smerc model-scan {ROWS} --model dose --value grams --nsim 0"
    assert "--dose" in run(line).err
    assert run(f"{line} --dose w").status == 0


def test_a_further_data_set_may_have_other_regions_in_another_order(run):
    Path("a.csv").write_text("id,cases,pop,x,y\na,9,50,0,0\nb,1,60,1,0\nc,2,70,2,0\n")
    Path("b.csv").write_text("id,cases,pop,x,y\nc,1,30,2,0\na,7,20,0,0\n")
    done = run("smerc model-scan a.csv --more-data b.csv --nsim 0 --out-regions r.csv")
    top = done.analysis.findings.rows[0]
    assert (top["cases[data set 1]"], top["cases[data set 2]"]) == (9, 7)
    assert pd.read_csv("r.csv").cases.tolist() == [16, 1, 3]


@pytest.mark.parametrize(
    ("flag", "file", "column"),
    [
        ("--network", "from,to,km\na,b,3\n", "'km'"),
        ("--known-risks", f"town,date,risk\na,{DAYS[1]},3\n", "'town'"),
        ("--known-risks", f"id,since,risk\na,{DAYS[1]},3\n", "'since'"),
    ],
)
def test_a_column_that_may_have_been_meant_is_not_silently_unused(flag, file, column, run, study):
    Path("f.csv").write_text(file)
    done = run(f"smerc model-scan {DATED} {flag} f.csv --nsim 0")
    assert done.status == 0 and column in done.err


def test_a_known_risk_counts_for_its_days_of_a_period(run, study):
    weeks = compat.read_regions_over_time(
        "rows.csv", count_rows=True, time="day", join="places.csv", period="4days", start=DAYS[0]
    )
    risks = compat.read_known_risks("risks.csv", weeks)
    assert risks[weeks.ids.index("h")].tolist() == [1, (1 + 1 + 2 + 6) / 4]
    assert risks[weeks.ids.index("a")].tolist() == [1, (1 + 1 + 1 + 3) / 4]


@pytest.mark.parametrize(
    ("line", "file", "said"),
    [
        (f"{ROWS} --model normal", "", "--value"),
        (f"{ROWS} --value grams", "", "--value has no effect on the poisson model"),
        (f"{ROWS} --model normal --value grams --strata sex", "", "--strata has no effect"),
        (f"{ROWS} --model permutation", "", "Give --time"),
        (f"{ROWS} --prospective", "", "Give --time"),
        (f"{ROWS} --out-cases c.csv", "", "Give --time"),
        (f"{ROWS} --model ordinal --category stage", "", "--categories grave,mild,moderate"),
        (f"{ROWS} --model ordinal --category stage --categories mild,grave", "", "'moderate'"),
        (f"{ROWS} --neighbours touching.gal", "", "--zones flexible"),
        (f"{ROWS} --zones neighbours --neighbours touching.gal", "", "in which order"),
        (f"{ROWS} --zones neighbours --neighbours f.csv", "a,b\nb,zz\n", "f.csv, row 2"),
        (f"{ROWS} --zones neighbours --neighbours f.csv", "a,b,a\n", "comes twice"),
        (f"{ROWS} --network f.csv", "from,to,length\na,b,-1\n", "row 2, column 'length'"),
        (f"{ROWS} --network f.csv", "a,b\nb,c\nc,d\n", "header"),
        (f"{ROWS} --centres f.csv", "x,y\n1,2\n3,far\n", "row 3, column 'y'"),
        (f"{ROWS} --centres centres.csv --out centres.csv", "", "is an input"),
        (f"{ROWS} --known-risks risks.csv", "", "Give --time"),
        (f"{DATED} --known-risks f.csv", "id,risk\nzz,2\n", "lacks the region 'zz'"),
        (f"{DATED} --start-range 2025-01-01", "", f"--start-range {DAYS[0]},{DAYS[-1]}"),
        (f"{DATED} --model bernoulli", "", "--controls"),
        (f"{DATED} --model normal --value grams --by-weekday", "", "--by-weekday has no effect"),
        (f"{DATED} --more-data f.csv", "id,day\na,2024-04-01\n", "--drop-outside"),
    ],
)
def test_a_refusal_names_the_cause(line, file, said, run, study):
    Path("f.csv").write_text(file)
    done = run(f"smerc model-scan {line} --nsim 0")
    assert done.status == 1 and said in done.err, done.err
