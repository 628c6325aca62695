"""Compiling ahead, on a toy package, and the lists of the real kernels."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from typing import NamedTuple

import numba
import numpy as np
import pytest

from compat.core.jit import catalogue
from compat.core.jit.ahead import compile_ahead
from compat.core.jit.baseline import BASELINE, Baseline
from compat.core.jit.notice import Notice

TOY = """
from compat.core.jit import kernel

@kernel
def step(x):
    return x + 1

@kernel
def total(values, start=0):
    return step(start + values[0] + values[1])
"""
USE = "import numpy, toy; print(toy.total(numpy.ones(2, 'i2')))"


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "built" / "toy").mkdir(parents=True)
    (tmp_path / "built/toy/__init__.py").write_text(TOY)
    (tmp_path / "built/toy/kernels.txt").write_text('toy total ["i2 1 C","default"]\n')
    monkeypatch.syspath_prepend(tmp_path / "built")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "built"), prepend=os.pathsep)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    yield tmp_path
    sys.modules.pop("toy", None)


def compiles(folder, prelude="", **variables):
    command = [sys.executable, "-c", prelude + USE]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.stdout == "3\n", done.stderr
    return "compiling" in done.stderr


def test_the_cache_holds_in_a_copy_that_cannot_be_written_to(toy):
    assert compile_ahead(["toy"]) == 1
    shutil.copytree(toy / "built", toy / "copy", copy_function=shutil.copyfile)
    shutil.rmtree(toy / "built")
    # Permissions do not stop root, so making a folder is made to fail.
    read_only = (
        "import os; real = os.mkdir\n"
        "os.mkdir = lambda path, mode=0o777: real('/none/x' if {} else path, mode)\n"
    )
    home = {"XDG_CACHE_HOME": str(toy / "home"), "HOME": str(toy), "LOCALAPPDATA": str(toy)}
    for refused in ("'/copy/' in str(path)", "True"):
        assert not compiles(toy / "copy", read_only.format(refused), **home)


def test_portable_kernels_run_only_where_the_processor_has_their_instructions(toy):
    from llvmlite.binding import get_host_cpu_features

    if "+avx2" not in BASELINE.features or not BASELINE.runs_on(get_host_cpu_features().flatten()):
        pytest.skip("this processor is not above the x86-64 baseline")
    compile_ahead(["toy"], portable=True)
    assert not compiles(toy / "built")
    assert compiles(toy / "built", NUMBA_CPU_NAME="nehalem", NUMBA_CPU_FEATURES="+sse4.2,-avx2")


def test_a_baseline_needs_every_one_of_its_features():
    assert Baseline("x", "+avx,+fma").runs_on("+avx,+avx2,+fma")
    assert not Baseline("x", "+avx,+fma").runs_on("+avx,+avx2,-fma")


def test_a_kernel_that_cannot_be_compiled_is_named(toy):
    (toy / "built/toy/kernels.txt").write_text('toy total ["text","default"]\n')
    with pytest.raises(RuntimeError, match=r"toy\.total could not be compiled"):
        compile_ahead(["toy"])


class Pair(NamedTuple):
    first: object
    second: object


@pytest.mark.parametrize(
    "value",
    [
        *(1, 2.5, True, None, np.uint8(3), np.zeros((2, 3)).T, np.zeros((3, 3), bool)[:, 0]),
        *(np.broadcast_to(np.int32(1), 1), (1, 2), Pair(np.zeros(0), (1.0, None))),
    ],
    ids=repr,
)
def test_a_line_gives_back_the_types_of_the_call(value, toy, monkeypatch):
    monkeypatch.setitem(sys.modules, Pair.__module__, sys.modules[__name__])
    total = import_module("toy").total
    line = catalogue.line_for(total, (value,), {})
    assert catalogue.parse(line) == (total, (numba.typeof(value), numba.types.Omitted(0)))


@pytest.mark.parametrize("package", ["compat", "dcluster_py", "smerc_py"])
def test_every_listed_kernel_exists_with_those_arguments(package):
    # If this fails, run: python scripts/write_kernels.py
    kernels = [catalogue.parse(line)[0] for line in catalogue.lines_of(package)]
    assert {kernel.__module__.partition(".")[0] for kernel in kernels} == {package}


def test_the_notice_comes_once_and_counts_in_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    notice = Notice()
    for step in ("started", "started", "finished", "finished", "started", "finished"):
        getattr(notice, step)()
    said = capsys.readouterr().err
    assert said.count("is compiling") == 1
    assert "Compiled so far: 2" in said
    assert not said.split("\r")[-2].strip()
