"""Run the tests and the doctests. Only Python is needed; arguments go on to pytest.

Where R is installed, reference cases are compared with it; elsewhere they are replayed. Pass
--live to make a missing R an error, --replay to leave R out, and -n 0 for a single process.
With --check-kernels, the run also fails if it calls a kernel that no kernels.txt lists.
"""

import subprocess
import sys

import _environment

FOLDERS = ["tests", "compat", "dcluster_py", "smerc_py", "r_reference"]


def main(arguments: list[str]) -> int:
    _environment.enter(["dev"], with_r="--replay" not in arguments)
    if "--check-kernels" in arguments:
        others = [each for each in arguments if each != "--check-kernels"]
        script = str(_environment.ROOT / "scripts" / "write_kernels.py")
        return subprocess.call([sys.executable, script, "--check", *others])
    # As `testpaths`, the folders count only where the arguments name no test of their own.
    defaults = ["-q", "-n", "2", "--doctest-modules", "-o", f"testpaths={' '.join(FOLDERS)}"]
    command = [sys.executable, "-m", "pytest", *defaults, *arguments]
    return subprocess.call(command, cwd=_environment.ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
