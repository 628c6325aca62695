import subprocess

import _environment
import check_imports
import pytest
import sweep
from benchmarks import common, workloads

from r_reference import Pair
from r_reference.cases import Call, Code, Workload
from r_reference.harness import catalogue


def test_imports_run_one_way():
    assert check_imports.violations(_environment.ROOT) == []


@pytest.mark.parametrize(
    ("folder", "source"),
    [
        ("compat", "def f():\n    import smerc_py.engine"),
        ("smerc_py", "from dcluster_py import opgam"),
        ("dcluster_py", "importlib.import_module('r_reference.cases')"),
        ("tests", "pytest.importorskip('rpy2')"),
    ],
)
def test_an_import_the_wrong_way_is_found(tmp_path, folder, source):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / "module.py").write_text(source)
    (found,) = check_imports.violations(tmp_path)
    assert found.startswith(f"{folder}/module.py:")


@pytest.mark.parametrize(("r", "rpy2"), [((4, 4), "rpy2==3.5.17"), ((4, 5), "rpy2>=3.6")])
def test_a_failed_rpy2_build_is_tried_once_and_explained(r, rpy2, tmp_path, monkeypatch, capsys):
    asked = []

    def failing_pip(python, requirement, capture):
        asked.append(requirement)
        return subprocess.CompletedProcess([], 1, "", "no compiler")

    monkeypatch.setattr(_environment, "FOLDER", tmp_path)
    monkeypatch.setattr(_environment, "_r_version", lambda: r)
    monkeypatch.setattr(_environment, "_pip", failing_pip)
    _environment._add_rpy2("python")
    _environment._add_rpy2("python")
    assert asked == [rpy2]
    assert capsys.readouterr().err.count("reference cases are replayed") == 2
    assert [log.read_text() for log in tmp_path.glob("*.log")] == ["no compiler"]


@pytest.mark.parametrize(("with_r", "added"), [(True, ["rpy2>=3.6"]), (False, [])])
def test_an_activated_environment_gets_rpy2_too(with_r, added, tmp_path, monkeypatch):
    asked = []

    def pip(python, *arguments, capture=False):
        asked.append(arguments[-1])
        return subprocess.CompletedProcess([], 0)

    monkeypatch.setattr(_environment, "FOLDER", tmp_path)
    monkeypatch.setattr(_environment.sys, "prefix", str(tmp_path))
    monkeypatch.setattr(_environment, "_r_version", lambda: (4, 5))
    monkeypatch.setattr(_environment, "_pip", pip)
    _environment.enter(["dev"], with_r=with_r)
    assert asked == [".[dev]", *added]


def area_with(**sweeps):
    return catalogue.Area("toy", [], sweeps, [], {})


@pytest.mark.parametrize(
    ("term", "passes", "said"),
    [
        (Call("stats::runif", 2), True, "2 agree"),
        (Pair("1", 2), False, "2 DIFFER"),
        (Code("1", lambda: int("x")), False, "Python raised ValueError"),
        (Code("stop('no')", lambda: 1), False, "2 stop in R only"),
    ],
)
def test_a_sweep_passes_only_if_it_agrees_somewhere_and_differs_nowhere(
    term, passes, said, require_r, capsys
):
    require_r()
    assert sweep.sweep(area_with(toy=lambda rng: term), "toy", range(2)) is passes
    assert said in capsys.readouterr().out


@pytest.mark.parametrize(
    ("workload", "verdict"),
    [
        (Workload("w", Call("stats::runif", 9), target=0, memory_mb=101), "agrees"),
        (Workload("w", Call("stats::runif", 9), target=float("inf")), "FALLS SHORT"),
        (Workload("w", Call("stats::runif", 9), target=0, memory_mb=99), "over its memory limit"),
        (Workload("w", Code("1", lambda: 2), target=0), "DIFFERS from R"),
    ],
)
def test_the_benchmark_gives_a_verdict(workload, verdict, require_r, monkeypatch, capsys):
    require_r()
    monkeypatch.setattr(workloads, "peak_megabytes_of", lambda code: 100.0)
    assert workloads.measure("toy", workload, False, set()) is (verdict != "DIFFERS from R")
    assert capsys.readouterr().out.endswith(f"| {verdict} |\n")


def test_peak_memory_is_that_of_the_new_process():
    small, large = map(common.peak_megabytes_of, ["", "x = b'x' * 200_000_000; del x"])
    assert 150 < large - small < 210


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"compat/a.py": "import compat.b", "compat/b.py": "def f():\n import compat.a"}, "circle"),
        (
            {
                "compat/x/a.py": "from compat.y import b",
                "compat/x/c.py": "",
                "compat/y/b.py": "",
                "compat/y/d.py": "from compat.x.c import thing",
            },
            "a circle: compat.",
        ),
        ({"compat/a.py": "import_module(name)"}, "must not import by a computed name"),
        (
            {"smerc_py/methods/a.py": "import smerc_py.methods.b", "smerc_py/methods/b.py": ""},
            "a method must not import another",
        ),
    ],
)
def test_circles_and_hidden_imports_are_found(tmp_path, files, said):
    for name, source in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(source)
    (found,) = check_imports.violations(tmp_path)
    assert said in found
