import warnings

import pytest

from compat import FileError, InputWarning
from smerc_py.project.design import read_design
from smerc_py.project.parameters import Parameters


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **overrides):
        (tmp_path / "a.prm").write_bytes(text.encode(encoding))
        return Parameters(tmp_path / "a.prm", overrides)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_are_read_as_people_write_them(read, encoding):
    text = ";Zürich\r\n[ inference ]\r\n montecarloreps = 99 ;few\r\nMonteCarloReps=9\r\n"
    with warnings.catch_warnings(action="error"):
        parameters = read(text + "IterativeScan=Yes\r\nEmailAlwaysSummary=y", encoding)
        assert parameters.whole("MonteCarloReps") == 99
        assert parameters.flag("IterativeScan")


def test_a_key_newer_than_the_version_is_ignored_unless_it_overrides(read):
    text = "[Cluster Restrictions]\nMinimumCasesInHighRateClusters=7\n[System]\nVersion="
    key = "MinimumCasesInHighRateClusters"
    with pytest.warns(InputWarning, match="To use it, set Version=9.5.0"):
        assert read(text + "9.4.4").whole(key) == 2
    assert read(text + "9.5.0").whole(key) == 7
    assert read(text + "9.4.4", **{key: 5}).whole(key) == 5


def test_keys_are_found_in_the_sections_of_version_7(read):
    text = "[Analysis]\nMonteCarloReps=99\n[Clusters Reported]\nUseReportOnlySmallerClusters=y"
    with warnings.catch_warnings(action="error"):
        parameters = read(text + "\n[System]\nVersion=7.0.3")
        assert parameters.whole("MonteCarloReps") == 99
        assert parameters.flag("UseReportOnlySmallerClusters")


def test_a_key_outside_its_section_is_used_with_a_warning_unless_it_is_also_inside(read):
    with pytest.warns(InputWarning, match=r"SaTScan ignores it outside the section \[Analysis\]"):
        assert read("[Input]\nScanAreas=2").whole("ScanAreas") == 2
    assert read("[Input]\nScanAreas=2\n[Analysis]\nScanAreas=3").whole("ScanAreas") == 3


def test_an_unknown_key_warns_in_the_file_and_stops_as_an_override(read):
    with pytest.warns(InputWarning, match=r"ScanArea \(did you mean ScanAreas\?\)"):
        read("CaseFile=a\nScanArea=2")
    with pytest.raises(ValueError, match="did you mean ScanAreas"):
        read("CaseFile=a", ScanArea=2)


def test_all_unsupported_keys_are_refused_at_once(project):
    keys = {"AnalysisType": 7, "ModelType": 8, "IsotonicScan": 1, "CalculateOliveira": "y"}
    with pytest.raises(FileError) as caught:
        read_design(Parameters(project(**keys), {}))
    assert all(f"{key}={value}" in str(caught.value) for key, value in keys.items())
