"""Record each package's kernels.txt, from which `smerc compile` works, by running the tests.

Arguments go to pytest. With some, their lines are added to the files; with none, the whole suite
runs and replaces them. `--check` changes nothing, and fails if a call needs a line that is missing.
This file is also the pytest plugin that does the recording.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from compat.core.jit import catalogue
from compat.core.jit.kernels import Kernel
from compat.core.messages import PACKAGES

ROOT = Path(__file__).resolve().parents[1]
FOLDER_VARIABLE = "DCLUSTER_SMERC_KERNEL_LOG"


def pytest_configure() -> None:
    """Note each call of a kernel that the project makes itself, as opposed to a test."""
    log, seen = Path(os.environ[FOLDER_VARIABLE], str(os.getpid())), set()
    call = Kernel.__call__

    def recording(self: Any, *arguments: Any, **keywords: Any) -> Any:
        caller = sys._getframe(1).f_globals.get("__name__", "")
        if caller.partition(".")[0] in PACKAGES and self.in_numpy is None:
            # Working out a line is slow, so it is done once for each set of numba's types.
            types = tuple(map(self.for_python.typeof_pyval, [*arguments, *keywords.values()]))
            if (self, types) not in seen:
                seen.add((self, types))
                with log.open("a", encoding="utf-8") as file:
                    print(catalogue.line_for(self, arguments, keywords), file=file)
        return call(self, *arguments, **keywords)

    Kernel.__call__ = recording  # type: ignore[method-assign]


def main(arguments: list[str]) -> int:
    check = "--check" in arguments
    arguments = [each for each in arguments if each != "--check"]
    with tempfile.TemporaryDirectory() as folder:
        path = os.pathsep.join([str(ROOT / "scripts"), os.environ.get("PYTHONPATH", "")])
        environment = os.environ | {FOLDER_VARIABLE: folder, "PYTHONPATH": path}
        command = [
            sys.executable,
            str(ROOT / "scripts/run_tests.py"),
            "-p",
            "write_kernels",
            *arguments,
        ]
        status = subprocess.call(command, env=environment)
        called = {line for log in Path(folder).iterdir() for line in log.read_text().splitlines()}
    listed = {line for package in PACKAGES for line in catalogue.lines_of(package)}
    print(f"{len(called)} kernels were called, of which {len(called - listed)} were not listed.")
    if check:
        print("".join(f"Not listed: {line}\n" for line in sorted(called - listed)), end="")
        return status or int(bool(called - listed))
    for package in PACKAGES:
        lines = sorted(
            x for x in (called | listed if arguments else called) if x.startswith(package)
        )
        text = "".join(f"{line}\n" for line in lines)
        (ROOT / package / catalogue.FILE).write_text(text, encoding="utf-8", newline="\n")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
