import json
import subprocess
import sys

import pytest

from smerc_py.__main__ import main


def test_keys_override_the_file_in_both_spellings(project, capsys):
    assert main([str(project()), "--scanareas", "2", "--ReportHierarchicalClusters=n"]) == 0
    text = capsys.readouterr().out
    assert "1.Location IDs included.: A\n" in text
    assert "2.Location" not in text


def test_a_parameter_file_needs_no_ending(project, tmp_path):
    assert main([str(project().rename(tmp_path / "params.txt"))]) == 0
    assert (tmp_path / "out.txt").exists()


def test_a_refusal_is_one_message_and_writes_nothing(project, tmp_path, capsys):
    assert main([str(project(IsotonicScan=1)), "--PerformPowerEvaluation", "y"]) == 1
    error = capsys.readouterr().err
    assert "IsotonicScan=1" in error and "PerformPowerEvaluation=y" in error
    assert not (tmp_path / "out.txt").exists()


def test_suppression_is_refused_by_name(project, capsys):
    assert main([str(project()), "--suppress-below", "5"]) == 2
    assert "--suppress-below cannot be used" in capsys.readouterr().err


def test_check_reads_the_inputs_and_writes_nothing(project, tmp_path):
    assert main(["-c", str(project())]) == 0
    assert main(["-c", str(project(cas="Z 1 2000"))]) == 1
    assert not (tmp_path / "out.txt").exists()


@pytest.mark.parametrize("analysis", [1, 2, 4])
def test_our_own_outputs_are_written_too(project, tmp_path, capsys, analysis):
    file = project(AnalysisType=analysis, TimeAggregationUnits=1, TimeAggregationLength=1)
    report = tmp_path / "report.html"
    words = ["--MonteCarloReps", "99", "--seed", "7", "--out", str(report), "--format", "json"]
    assert main([str(file), *words]) == 0
    top = json.loads(capsys.readouterr().out)["clusters"][0]
    assert f"Number of cases.......: {top['cases']}\n" in (tmp_path / "out.txt").read_text()
    assert "--seed 7" in report.read_text(encoding="utf-8")


def test_no_file_is_written_if_one_cannot_be(project, tmp_path):
    assert main([str(project()), "--out", str(tmp_path / "absent" / "report.html")]) == 1
    assert not (tmp_path / "out.txt").exists()


def test_a_small_project_imports_neither_pandas_nor_a_plotting_library(project):
    code = "import sys; from smerc_py.__main__ import main; main(sys.argv[1:]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code, project()], capture_output=True, check=True)
    assert b"1.Location" in run.stdout
    assert not {b"pandas", b"matplotlib", b"scipy.sparse"} & set(run.stdout.split())
