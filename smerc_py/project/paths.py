"""Find the files that a project names, though its paths may be those of another machine."""

import os
import re
from itertools import product
from pathlib import Path

from compat.core.messages import InputWarning, warn
from smerc_py.project.parameters import Parameters


def find_input(parameters: Parameters, key: str) -> Path:
    """Return the file that a key names, or else the file of that name near the parameter file."""
    written, folder = _written(parameters, key), parameters.file.parent
    if not written:
        raise parameters.error(key, "must name a file, which this analysis needs.")
    for own in (written, written.replace("\\", "/")):
        if os.path.isfile(folder / own):
            return folder / own
    # The base name comes first, and then ever more of the folders before it, from here or above.
    parts = [part for part in re.split(r"[\\/]", written) if part not in ("", ".", "..")]
    tails = [parts[start:] for start in reversed(range(len(parts)))]
    for base, tail in [*product([folder], tails), *product([folder / os.pardir], tails[1:])]:
        if found := _find_in_any_case(base, tail):
            warn(f"{parameters.pair(key)} is not there, so {found} is read.", InputWarning)
            return found
    raise parameters.error(
        key, f"names no file, and none of that name is beside {parameters.file}. Correct the path."
    )


def find_results(parameters: Parameters) -> Path:
    """Return where the main text goes. Without its folder, that is beside the parameter file."""
    written, folder = _written(parameters, "ResultsFile"), parameters.file.parent
    name = re.split(r"[\\/]", written)[-1]
    if not written:
        target = folder / f"{parameters.file.stem}.out.txt"
        warn(f"ResultsFile is not given, so the results go to {target}.", InputWarning)
        return target
    target = folder / written.replace("\\", "/")
    if name in ("", ".", "..") or os.path.isdir(target):
        raise parameters.error("ResultsFile", "is a folder. Name a file to write.")
    if len(name.encode(errors="replace")) > 220:
        raise parameters.error("ResultsFile", "is too long a name. Shorten it.")
    if os.path.isdir(target.parent) and (os.name == "nt" or not re.match(r"\w:|\\", written)):
        return target
    warn(
        f"The folder of {parameters.pair('ResultsFile')} is not there, so the results go to "
        f"{folder / name}.",
        InputWarning,
    )
    return folder / name


def _written(parameters: Parameters, key: str) -> str:
    return parameters.text(key).strip('"')


def _find_in_any_case(folder: Path, parts: list[str]) -> Path | None:
    """Follow names from a folder, ignoring their case where they are not there, as Windows does."""
    for part in parts:
        if not os.path.exists(folder / part):
            names = os.listdir(folder) if os.path.isdir(folder) else []
            alike = [name for name in names if name.lower() == part.lower()]
            if len(alike) != 1:
                return None
            part = alike[0]
        folder = folder / part
    return folder if folder.is_file() else None
