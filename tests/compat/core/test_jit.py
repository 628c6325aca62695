import os
import subprocess
import sys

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

@kernel
def step(x):
    return x + {}
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))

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
    (tmp_path / "callee.py").write_text(CALLEE.format(10))
    assert run() == (20, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="moves the home folder as Linux does")
@pytest.mark.parametrize("home", ["home", "__pycache__"])
def test_an_unwritable_install_folder_still_gets_a_cache(run, tmp_path, home):
    # A file in the folder's place stops even root from writing there.
    (tmp_path / "__pycache__").touch()
    places = {"XDG_CACHE_HOME": str(tmp_path / home), "TMPDIR": str(tmp_path)}
    assert [run(**places), run(**places)] == [(2, 1), (2, 0)]


INTERRUPTED = """
import _thread, collections, threading, numpy as np
from compat.core.jit import kernel

Pair = collections.namedtuple("Pair", "first second")

@kernel
def slow(values, steps):
    for step in range(steps):
        values[0] = np.sin(values[0] + step)
    return Pair(values.copy(), values.copy())

slow(np.zeros(1), 1)
try:
    threading.Timer(0.1, _thread.interrupt_main).start()
    while True:
        slow(np.zeros(1), 2_000_000)
except KeyboardInterrupt:
    print("stopped")
"""


def test_ctrl_c_during_a_kernel_is_a_keyboard_interrupt(tmp_path):
    script = tmp_path / "interrupted.py"
    script.write_text(INTERRUPTED)
    assert subprocess.check_output([sys.executable, script], text=True).strip() == "stopped"
