"""Start Rscript on a user's script, with the recorder or the accelerator loaded before it."""

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from r_reference.bridge.session import SWITCH_OFF, RUnavailableError

FOLDER = Path(__file__).parent
_DOCUMENTS = (".rmd", ".qmd", ".rnw")


class Launch(NamedTuple):
    """A command and its environment variables."""

    command: list[str]
    environment: dict[str, str]


def prepare_recording(script: Path, arguments: Sequence[str], journal: Path) -> Launch:
    """Return how to run a script so that its calls are written into the folder ``journal``."""
    return _prepare(script, arguments, {"JOURNAL": str(journal)})


def prepare_serving(script: Path, arguments: Sequence[str]) -> Launch:
    """Return how to run a script with this Python serving its slow calls."""
    libraries = os.environ.get("LD_LIBRARY_PATH", "")
    settings = {"PYTHON": sys.executable, "LIBRARY_PATH": libraries, "RENDER": "1"}
    return _prepare(script, arguments, settings)


def _prepare(script: Path, arguments: Sequence[str], settings: dict[str, str]) -> Launch:
    settings = {"JOURNAL": "", "RENDER": "", **settings}
    settings["PROFILE"] = os.environ.get("R_PROFILE_USER", "")
    if script.suffix.lower() in _DOCUMENTS:
        settings["DOCUMENT"], script = str(script), FOLDER / "knit.R"
    environment = {f"DCLUSTER_SMERC_{name}": value for name, value in settings.items()}
    environment["R_PROFILE_USER"] = (FOLDER / "profile.R").as_posix()
    return Launch([_find_rscript(), str(script), *arguments], {**os.environ, **environment})


def _find_rscript() -> str:
    if os.environ.get(SWITCH_OFF):
        raise RUnavailableError(f"R is switched off by {SWITCH_OFF}.")
    home = os.environ.get("R_HOME")
    found = (home and shutil.which("Rscript", path=Path(home, "bin"))) or shutil.which("Rscript")
    if not found:
        raise RUnavailableError(
            "Rscript is not on the PATH. Install R, or set R_HOME to its folder. "
            "A record, such as run.rds, can be checked without R."
        )
    return found
