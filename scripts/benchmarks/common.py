"""What the sections share: tables, repeated timing, peak memory and the machine's description."""

import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path

from compat.core.workers import local_threads
from r_reference.bridge.session import session, why_unavailable

MOST_RUNS = 5
BUDGET_SECONDS = 5.0


def start_table(title: str, *columns: str) -> None:
    """Print a heading and the top of a table, whose rows then follow as they are measured."""
    print(f"\n### {title}\n")
    print_row(*columns)
    print_row("---", *["--:"] * (len(columns) - 1))


def print_row(*cells: object) -> None:
    """Print a row of a table."""
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def figure(value: float | None, unit: str = "") -> str:
    """Return three significant digits, or a dash for what was not measured."""
    if value is None:
        return "-"
    return f"{value:,.0f}{unit}" if value >= 100 else f"{value:#.3g}{unit}"


def verdict(agrees: bool | None, meets_target: bool) -> str:
    """Return a row's last cell. ``agrees`` is None where nothing is compared."""
    words = {True: ["agrees"], False: ["DIFFERS"], None: []}[agrees]
    return ", ".join(words + ([] if meets_target else ["FALLS SHORT"])) or "meets its target"


def best_of(measure: Callable[[], float]) -> float:
    """Return the least of up to five measurements, fewer once they have taken five seconds."""
    deadline = time.perf_counter() + BUDGET_SECONDS
    found = [measure()]
    while len(found) < MOST_RUNS and time.perf_counter() < deadline:
        found.append(measure())
    return min(found)


def run_process(
    command: Sequence[str], variables: dict[str, str] | None = None
) -> tuple[float, str]:
    """Return the seconds that a whole process takes, and its output."""
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, env=variables)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr}")
    return time.perf_counter() - start, done.stdout


def peak_megabytes_of(code: str) -> float | None:
    """Return the peak memory of a new Python process that runs ``code``."""
    return seconds_and_peak(code, "pass")[1]


def seconds_and_peak(setup: str, timed: str) -> tuple[float, float | None]:
    """Run both in a new process, and return the time of the second and the peak memory."""
    code = [
        f"import sys, time; sys.path.insert(0, {str(Path(__file__).parents[1])!r})",
        *(setup, "start = time.perf_counter()", timed, "seconds = time.perf_counter() - start"),
        "from benchmarks.common import own_peak_megabytes",
        "print(seconds, own_peak_megabytes() or 0)",
    ]
    seconds, peak = map(float, run_process([sys.executable, "-c", "\n".join(code)])[1].split()[-2:])
    return seconds, peak or None


def own_peak_megabytes() -> float | None:
    """Return this process's peak resident memory. On Windows that needs psutil."""
    if sys.platform == "linux":
        # getrusage() would also count the parent from which this process was forked.
        return int(_proc_field("self/status", "VmHWM").split()[0]) * 1024 / 1e6
    if sys.platform == "win32":
        try:
            import psutil
        except ImportError:
            return None
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def describe_machine() -> str:
    """Return the hardware and the versions, as a paragraph."""
    processor = _proc_field("cpuinfo", "model name") or platform.processor() or platform.machine()
    hardware = [processor, f"{local_threads(None)} cores"]
    if sys.platform != "win32":
        hardware.append(
            f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.0f} GiB"
        )
    software = [f"Python {platform.python_version()}"]
    software += [f"{name} {version(name)}" for name in ("numpy", "numba")]
    if why_unavailable() is None:
        found = {name: session().version(name) for name in ("R", "smerc", "DCluster", "spdep")}
        software += [f"{name} {number}" for name, number in found.items() if number]
    system = f"{platform.system()} {platform.machine()}"
    return f"{', '.join(hardware)}, {system}. {', '.join(software)}."


def _proc_field(file: str, name: str) -> str:
    path = Path("/proc", file)
    found = path.exists() and re.search(rf"^{name}\s*:\s*(.*)", path.read_text(), re.MULTILINE)
    return found[1] if found else ""
