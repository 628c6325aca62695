"""A stored record, which needs neither R nor rpy2."""

import html
import os
import re
import subprocess
import sys
import warnings

import numpy as np
import pytest

import compat
import smerc_py as smerc
from r_reference import read_record, write_rds
from r_reference.__main__ import main
from r_reference.scripting.record import Record
from r_reference.values import tree
from r_reference.values.packing import write_file
from r_reference.values.parsing import read_file

AGREEING = ["smerc::scan.test", "DCluster::stone.test", "DCluster::achisq.test"]
AGREEING += ["spdep::knearneigh", "spdep::knn2nb", "spdep::nb2listw", "spdep::localmoran"]
AGREEING += ["spdep::write.nb.gal", "stats::glm", "DCluster::DeanB", "spdep::nb2listw"]


def only(stored, function, path):
    """Return the call of one function, and a callable that saves a record of it alone."""
    record = read_record(stored)
    call = record.find(function).node
    kept = [x for x in record.entries if x.get("kind").values != ["call"] or x.get("entry") is call]
    return call, lambda: Record(kept).save(path) or path


def test_the_first_version_replays_where_r_is_absent(stored, tmp_path):
    code = "import sys, runpy; sys.modules['rpy2'] = None\n"
    code += "runpy.run_module('r_reference', run_name='__main__')"
    kept = {name: value for name, value in os.environ.items() if name != "R_HOME"}
    done = subprocess.run(
        [sys.executable, "-c", code, "check", str(stored)],
        env=kept | {"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Of 13 calls: 11 agree, 0 differ, 2 not checked." in done.stdout
    assert "Not ported, and so not checked: boot::boot.ci" in done.stdout


def test_each_call_has_a_verdict_and_an_unchecked_one_a_reason(stored, check):
    status, found, _ = check(stored)
    assert status == 0
    assert [x["function"] for x in found["calls"] if x["verdict"] == "agrees"] == AGREEING
    reasons = {x["function"]: x["reason"] for x in found["calls"] if x["verdict"] == "not checked"}
    assert "an R function" in reasons["boot::boot"]
    assert "Wichmann-Hill" in reasons["spdep::moran.mc"]
    assert found["versions"]["smerc"] == "1.8.4"


def test_a_translation_is_asserted_against_rs_answer(stored):
    call = read_record(stored).find("scan.test")
    study = [call.arguments[name] for name in ("coords", "cases", "pop")]
    call.assert_equal(smerc.scan.test(*study, nsim=99, rng=call.stream()))
    assert 0 in call.value.clusters[0].locids
    with pytest.raises(AssertionError, match="rel_param/ubpop"):
        call.assert_equal(smerc.scan.test(*study, nsim=99, ubpop=0.4, rng=call.stream()))


def test_find_says_which_calls_there_are(stored):
    record = read_record(stored)
    with pytest.raises(LookupError, match=r"no call of flex\.test.*smerc::scan\.test"):
        record.find("flex.test")
    with pytest.raises(LookupError, match="2 calls of nb2listw"):
        record.find("nb2listw")
    assert record.find("spdep::nb2listw", 1) is record.calls[-2]


@pytest.mark.parametrize(
    ("function", "pick", "field"),
    [
        ("scan.test", lambda x: x.get("value").get("clusters").values[0].get("pvalue"), "pvalue"),
        ("scan.test", lambda x: x.get("after"), "<random state>"),
        ("localmoran", lambda x: x.get("value").attributes["quadr"].values[0], "quadr"),
        ("write.nb.gal", lambda x: x.get("file"), "<result>"),
    ],
)
def test_one_changed_number_is_a_difference(stored, check, tmp_path, function, pick, field):
    call, save = only(stored, function, tmp_path / "changed.rds")
    values = pick(call).values
    values[-1] = 2 if values[-1] == 1 else 1
    status, found, _ = check(save())
    assert (status, found["calls"][0]["verdict"]) == (3, "differs")
    assert field in found["calls"][0]["reason"]


def test_a_record_with_no_checked_call_fails(stored, check, tmp_path):
    assert check(only(stored, "boot", tmp_path / "one.rds")[1]())[0] == 1


def test_a_record_names_only_ported_functions_and_no_file_of_ours(stored, check, tmp_path):
    call, save = only(stored, "write.nb.gal", tmp_path / "changed.rds")
    call.get("arguments").get("file").values[0] = str(tmp_path / "mine.txt")
    assert check(save())[0] == 0
    call.get("function").values[0] = "utils::write_table"
    assert check(save())[1]["calls"][0]["reason"] == "The port has no utils::write_table."
    assert not (tmp_path / "mine.txt").exists()


def test_what_is_no_record_is_refused_with_the_way_out(stored, tmp_path, capsys):
    path, newer = tmp_path / "x.rds", read_file(stored)
    write_rds(np.arange(3), path)
    assert main(["check", str(path)]) == 1
    assert "read_rds" in capsys.readouterr().err
    newer.values[1] = tree.integer(2)
    write_file(newer, path)
    with pytest.raises(ValueError, match=r"version 2.*Upgrade"):
        read_record(path)


def test_the_report_shows_both_sides_and_its_python_runs(stored, check, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = read_record(stored)
    record.calls[0].node.get("text").values[0] = "scan.test('<script>')"
    record.save("run.rds")
    check("run.rds", "--out", "check.html")
    page = (tmp_path / "check.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    statistic = record.calls[0].value.clusters[0].test_statistic
    assert re.search(rf"<td>{statistic:.10g}[^<]*</td><td>{statistic:.10g}", page)
    for text in ("smerc 1.8.4", record.inputs["study.R"], "A known defect of R", "Wichmann-Hill"):
        assert text in page
    programs = re.findall(r'<pre class="python">(.*?)</pre>', page, re.DOTALL)
    assert len(programs) == len(AGREEING)
    for program in programs:
        with compat.options(), warnings.catch_warnings(action="ignore"):
            exec(html.unescape(program), {})
