"""``recorded.json`` is SaTScan 10.3.2's, from ``compare_projects.py PROGRAM SEEDS --record``."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
from compare_projects import abridge, read_lines
from random_projects import RandomProject

import compat
from compat import FileError, InputWarning
from smerc_py import run_project
from smerc_py.project.keys import KEYS

RECORDED = json.loads(Path(__file__).with_name("recorded.json").read_text(encoding="utf-8"))
OVER_TIME = {"AnalysisType": 3, "TimeAggregationUnits": 1, "TimeAggregationLength": 1}
WEAK = "A 36 2000|B 19 2009|C 24 2000|D 23 2009"


@pytest.mark.filterwarnings("ignore::compat.InputWarning")
@pytest.mark.parametrize("seed", RECORDED)
def test_random_projects_give_satscans_files(tmp_path, seed):
    run_project(RandomProject(int(seed)).write(tmp_path), cl=1)
    assert abridge(read_lines(tmp_path)) == RECORDED[seed]


def test_a_project_repeats_its_result_unless_it_is_given_another_seed(project):
    file = project(cas=WEAK, MonteCarloReps=99, PValueReportType=1)
    compat.set_seed(5)
    runs = [run_project(file, write=False, seed=seed).maxima for seed in (None, None, 1, 2)]
    drawn = compat.runif(1)
    compat.set_seed(5)
    assert drawn == compat.runif(1)
    assert [np.array_equal(runs[0], own) for own in runs] == [True, True, True, False]
    assert not file.with_name("out.txt").exists()


def test_the_default_pvalue_stops_early_or_turns_to_gumbel(project):
    weak = run_project(project(cas=WEAK), MonteCarloReps=999)
    assert weak.clusters[0].pvalue == 50 / len(weak.maxima)
    assert 0 < run_project(project(), MonteCarloReps=999).clusters[0].pvalue < 1e-5


def test_without_hierarchical_clusters_only_the_top_one_is_listed(project):
    assert len(run_project(project()).clusters) == 3
    assert len(run_project(project(), ReportHierarchicalClusters=False).clusters) == 1


def test_keys_that_do_not_apply_may_be_stale(project):
    stale = {"MaxTemporalSize": "x", "MaxSpatialSizeInDistanceFromCenter": -1, "GridFile": "C:/no"}
    top = run_project(project(TimeTrendAdjustmentType=3, **stale)).clusters[0]
    assert (top.labels, round(top.loglikrat, 6)) == (["D"], 15.308505)


def test_a_known_risk_counts_for_its_days(project):
    keys = {"UseAdjustmentsByRRFile": "y", "AdjustmentsByKnownRelativeRisksFilename": "in.adj"}
    keys |= {"PrecisionCaseTimes": 4, "StartDate": 1, "EndDate": 10}
    file = project(cas="A 9 1|B 1 2", pop="A 1 50|B 1 150", adj="A 2 3 4|A 3 3 4", **keys)
    with pytest.warns(InputWarning, match="rows overlap"):
        assert run_project(file).expected_by_region[0, :2] == pytest.approx([4, 6])


def test_a_network_needs_no_coordinates_if_it_has_all_lengths(project):
    keys = {"UseLocationsNetworkFile": "y", "LocationsNetworkFilename": "in.ntk"}
    file = project(ntk="A B 1|B C 5|C D 1", CoordinatesFile="", **keys)
    with pytest.warns(InputWarning, match="UseLocationsNetworkFile=y, SaTScan's result may differ"):
        top = run_project(file, ScanAreas=2, MaxSpatialSizeInPopulationAtRisk=60).clusters[0]
    assert (top.labels, top.cases) == (["A"], 10)


def test_a_later_round_in_time_has_the_annual_rate_of_its_own_cases(project, tmp_path):
    keys = OVER_TIME | {"AnalysisType": 2, "IterativeScan": "y", "IterativeScanMaxIterations": 2}
    file = project(cas="A 90 2001|A 30 2005|A 4 2008", pop="A 2000 100000", **keys)
    assert [own.cases for own in run_project(file, MaxTemporalSize=10).clusters] == [90, 30]
    assert "  Annual cases / 100000.: 30.0\n" in (tmp_path / "out.txt").read_text()


@pytest.mark.filterwarnings("error")
def test_a_long_first_period_is_no_gap(project):
    cas = "|".join(f"{id} 3 2020/1/{day}" for id in "ABCD" for day in range(1, 32))
    keys = {"PrecisionCaseTimes": 3, "TimeAggregationUnits": 3, "TimeAggregationLength": 7}
    file = project(cas=cas, StartDate="2020/1/1", EndDate="2020/1/31", AnalysisType=4, **keys)
    assert run_project(file).periods[:2] == ["2020-01-01", "2020-01-11"]


def test_a_warning_of_the_scan_is_passed_on_in_the_projects_terms(project):
    cas = "|".join(f"{id} 20 {year}" for id in "ABCD" for year in range(2000, 2009))
    with pytest.warns(InputWarning, match="empty in its last period .* from StartDate to EndDate"):
        run_project(project(cas=cas, **OVER_TIME))


def test_an_error_of_the_scan_names_the_key(project):
    with pytest.raises(FileError, match=r"ubpop is MaxSpatialSizeInPopulationAtRisk=0\.01"):
        run_project(project(MaxSpatialSizeInPopulationAtRisk=0.01))


DAMAGE = [
    *("", "-1", "0", "1", "2", "3", "4", "7", "99", "0.001", "1e400", "nan", "y", "n", "TRUE"),
    *("1,2", "5,", "2020/2/30", "1/1/1", "9999/12/31", "..", "run.prm", "\u00e9\u0663", "9" * 30),
]


@pytest.mark.filterwarnings("ignore::compat.DClusterSmercWarning")
@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_project_gives_a_result_or_names_a_key(tmp_path, seed):
    rng, drawn = random.Random(seed), RandomProject(seed)
    names = [key.name for key in KEYS.values() if key.name != "MonteCarloReps"]
    sound = dict(drawn.keys)
    for _ in range(30):
        key = rng.choice(rng.choice([names, [name for name in sound if name in names]]))
        drawn.keys = sound | {key: rng.choice(DAMAGE)}
        file = drawn.write(tmp_path)
        text = file.read_bytes()
        cut = rng.randrange(len(text))
        whole = rng.random() < 0.8
        file.write_bytes(text if whole else text[:cut] + text[cut + rng.randrange(1, 60) :])
        try:
            run_project(file, MonteCarloReps=0, cl=1, write=key == "ResultsFile")
        except FileError as error:
            assert any(name in str(error) for name in names), (key, str(error))
