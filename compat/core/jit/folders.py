"""Where compiled kernels are kept."""

import getpass
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from compat.core.drafts import require_writable

SHIPPED = Path(__file__).with_name("shipped")
"""The kernels of a compiled wheel. A plain installation has no such folder."""
CALLED_BY_KERNELS = "inner"
"""In the name of a file whose code only other kernels call."""
use_portable = True
"""Whether code for the baseline processor may stand in for this machine's own."""


@cache
def cache_folders(source: Path) -> tuple[Path, ...]:
    """Return where to look for the kernels of a source folder. New ones go into the last.

    Those before it are read-only: a wheel, an administrator or a container's build filled them.
    If no folder is writable, the last is read-only too.
    """
    found = [SHIPPED] if use_portable and SHIPPED.is_dir() else []
    for folder in _candidates(source):
        found.append(folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            require_writable(folder)
        except OSError:
            continue
        break
    return tuple(found)


def _candidates(source: Path) -> Iterator[Path]:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    yield Path(chosen, "dcluster-smerc") if chosen else source / "__pycache__"
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    if (user := Path(home or os.path.expanduser(usual))).is_absolute():
        yield user / "dcluster-smerc" / "kernels"
    with suppress(OSError):  # With no writable folder, the read-only ones still serve.
        yield _private_temporary_folder()


def _private_temporary_folder() -> Path:
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    folder = Path(tempfile.gettempdir(), f"dcluster-smerc-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    # Cached kernels are code, so a folder that another user made first cannot be trusted.
    if isinstance(user, int) and folder.lstat().st_uid != user:
        return Path(tempfile.mkdtemp(prefix=folder.name))
    return folder
