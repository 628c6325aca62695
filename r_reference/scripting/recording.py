"""Run a script in Rscript, and gather the recorder's journals into a record."""

import hashlib
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from r_reference.bridge.session import RUnavailableError
from r_reference.scripting.launch import prepare_recording
from r_reference.scripting.record import Record, make_entry
from r_reference.values import tree
from r_reference.values.parsing import parse_all
from r_reference.values.tree import Node

_STANDARD_ERROR = 2


def record_script(script: Path, arguments: Sequence[str], keep_output_apart: bool) -> Record:
    """Return the calls that a script makes. ``keep_output_apart`` sends its output to stderr."""
    checksum = hashlib.md5(script.read_bytes(), usedforsecurity=False).hexdigest()
    with tempfile.TemporaryDirectory() as folder:
        command, environment = prepare_recording(script, arguments, Path(folder))
        output = _STANDARD_ERROR if keep_output_apart else None
        status = subprocess.call(command, env=environment, stdout=output)
        journals = [_read_journal(path) for path in sorted(Path(folder).iterdir())]
    if not journals:
        raise RUnavailableError(
            "R did not load the recorder. If an .Renviron file sets R_PROFILE_USER, set that "
            "variable in the shell instead."
        )
    # The journal of R itself comes before those of its forked workers.
    journals.sort(key=lambda found: all(x.get("kind").values != ["start"] for x in found[:1]))
    source = {"path": tree.character(str(script)), "md5": tree.character(checksum)}
    end = {"command": tree.character([str(script), *arguments]), "status": tree.integer(status)}
    entries = [entry for journal in journals for entry in journal]
    return Record([make_entry("input", source), *entries, make_entry("end", end)])


def _read_journal(path: Path) -> list[Node]:
    entries: list[Node] = []
    with suppress(ValueError):  # An R that is killed can leave its last entry cut short.
        entries.extend(parse_all(path.read_bytes()))
    return entries
