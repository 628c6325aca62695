import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

CALLER = """
from compat.core.jit import kernel
from callee import step

@kernel
def twice(x):
    return step(step(x))
"""
CALLEE = """
from compat.core.jit import kernel
from constants import OFFSET

@kernel
def step(x):
    "{}"
    return x + {} + OFFSET
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format("Add.", 1))
    (tmp_path / "constants.py").write_text("OFFSET = 0")

    def run(**variables):
        kept = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        done = subprocess.run(
            [sys.executable, "-B", "-c", "import caller; print(caller.twice(0))"],
            cwd=tmp_path,
            env=kept | variables,
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), done.stderr.count("compiling")

    return run


def test_only_a_first_run_or_a_changed_callee_compiles(run, tmp_path):
    assert [run(), run()] == [(2, 1), (2, 0)]
    (tmp_path / "callee.py").write_text(CALLEE.format("Add.", 10))
    assert run() == (20, 1)


def test_a_constant_from_another_file_counts_and_a_docstring_does_not(run, tmp_path):
    assert run() == (2, 1)
    (tmp_path / "callee.py").write_text("# Moved down.\n" + CALLEE.format("Reworded.", 1))
    assert run() == (2, 0)
    (tmp_path / "constants.py").write_text("OFFSET = 100")
    assert run() == (202, 1)


def test_a_damaged_cache_is_written_anew(run, tmp_path):
    run()
    for file in (tmp_path / "__pycache__").glob("*.nb?"):
        file.write_bytes(b"damaged")
    assert [run(), run()] == [(2, 1), (2, 0)]


def test_damage_inside_the_machine_code_is_noticed(run, tmp_path):
    run()
    for file in (tmp_path / "__pycache__").glob("*.nbc"):
        content = bytearray(file.read_bytes())
        content[200:700] = bytes(500)
        file.write_bytes(content)
    assert [run(), run()] == [(2, 1), (2, 0)]


def test_every_release_of_macos_has_one_key():
    from compat.core.jit.private import _ignore_system_release

    def key(platform):
        folder = SimpleNamespace(_index_key=lambda signature, target: target.magic_tuple())
        _ignore_system_release(folder)
        return folder._index_key((), SimpleNamespace(magic_tuple=lambda: (platform, "cpu", "")))

    assert key("arm64-apple-darwin23.4.0") == key("arm64-apple-darwin24.1.0")
    assert key("arm64-apple-darwin23.4.0") != key("x86_64-apple-darwin23.4.0")
    assert key("x86_64-unknown-linux-gnu") == ("x86_64-unknown-linux-gnu", "cpu", "")


@pytest.mark.skipif(sys.platform != "linux", reason="moves the home folder as Linux does")
@pytest.mark.parametrize("home", ["home", "__pycache__"])
def test_an_unwritable_install_folder_still_gets_a_cache(run, tmp_path, home):
    # A file in the folder's place stops even root from writing there.
    (tmp_path / "__pycache__").touch()
    places = {"XDG_CACHE_HOME": str(tmp_path / home), "TMPDIR": str(tmp_path)}
    assert [run(**places), run(**places)] == [(2, 1), (2, 0)]


INTERRUPTED = """
import _thread, collections, signal, threading, numpy as np
from compat.core.jit import kernel

Pair = collections.namedtuple("Pair", "first second")

@kernel
def slow(values, steps):
    for step in range(steps):
        values[0] = np.sin(values[0] + step)
    return Pair(values.copy(), values.copy())

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
slow(np.zeros(1), 1)
try:
    threading.Timer(0.1, _thread.interrupt_main).start()
    for _ in range(1000):
        slow(np.zeros(1), 2_000_000)
except KeyboardInterrupt:
    print("stopped")
"""


def test_ctrl_c_during_a_kernel_is_a_keyboard_interrupt(tmp_path):
    script = tmp_path / "interrupted.py"
    script.write_text(INTERRUPTED)
    said = subprocess.check_output([sys.executable, script], text=True, timeout=120)
    assert said.strip() == "stopped"


# To our code, numba then has no module but its documented ones, and a dispatcher has no cache.
WITHOUT_PRIVATE_NAMES = """
import builtins, sys, numba

def guarded(name, scope=None, *arguments, real=builtins.__import__, **keywords):
    # numba's own C code takes no names, and its manual tells authors of intrinsics to use cgutils.
    taken = arguments[1] if len(arguments) > 1 else ()
    private = name.startswith("numba.core") and taken and taken != ("cgutils",)
    if private and (scope or {}).get("__name__", "").startswith(OURS):
        raise ImportError(name)
    return real(name, scope, *arguments, **keywords)

def cache_of(dispatcher):
    if sys._getframe(1).f_globals["__name__"].startswith(OURS):
        raise AttributeError("_cache")
    return vars(dispatcher)["_cache"]

OURS = ("compat", "smerc_py", "dcluster_py")
numba.core.dispatcher.Dispatcher._cache = property(cache_of, lambda d, c: vars(d).update(_cache=c))
builtins.__import__ = guarded
if sys.argv[1] == "no locator":
    del numba.config.CACHE_LOCATOR_CLASSES
"""


@pytest.mark.parametrize(("hooks", "cached"), [("locator", True), ("no locator", False)])
def test_the_cache_needs_only_the_public_locator_and_kernels_not_even_that(
    hooks, cached, run, tmp_path
):
    code = WITHOUT_PRIVATE_NAMES + "import caller; print(caller.twice(0))"
    kept = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    command = [sys.executable, "-c", code, hooks]
    assert subprocess.check_output(command, cwd=tmp_path, env=kept, text=True) == "2\n"
    assert any(tmp_path.rglob("*.nbc")) is cached


def test_the_readme_example_needs_no_private_name_of_numba():
    readme = (Path(__file__).parents[3] / "README.md").read_text(encoding="utf-8")
    example = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)[0]
    report = "print([(len(each.locids), each.pvalue) for each in out.clusters])"
    command = [sys.executable, "-c", WITHOUT_PRIVATE_NAMES + example + report, "locator"]
    said = subprocess.check_output(command, text=True)
    assert said.endswith("[(37, 0.01), (11, 0.05), (16, 0.09)]\n")
