"""Folders for unfinished files, which are removed even if the process is told to end."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType


def make_draft_folder(parent: Path) -> Path:
    """Make a hidden folder with a new name.

    ``tempfile`` would not do on Windows. There it tries again almost for ever where access is
    denied (CPython 66305), and files keep its owner-only permissions when moved (CPython 118486).
    """
    folder = parent / f".draft-{os.urandom(8).hex()}"
    folder.mkdir(mode=0o777 if os.name == "nt" else 0o700)
    return folder


def require_writable(folder: Path) -> None:
    """Raise the ``OSError`` that making a file in a folder would raise."""
    make_draft_folder(folder).rmdir()


class _Ended(BaseException):
    """The process was told to end."""


class EndSignals:
    """Put off SIGTERM and SIGHUP, where they would end the process, until the block is left."""

    def __init__(self) -> None:
        self._caught: list[int] = []
        self._received: int | None = None
        self._interrupts = False

    def __enter__(self) -> "EndSignals":
        if threading.current_thread() is threading.main_thread():
            known = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP"))
            self._caught = [own for own in known if own and signal.getsignal(own) == signal.SIG_DFL]
        for number in self._caught:
            signal.signal(number, self._receive)
        return self

    def __exit__(self, *error: object) -> None:
        for number in self._caught:
            signal.signal(number, signal.SIG_DFL)
        if self._received is not None:
            signal.raise_signal(self._received)
            raise SystemExit(128 + self._received)  # A container's first process ignores signals.

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """Let those signals stop a long step at once, as an exception."""
        self._interrupts = True
        try:
            if self._received is not None:
                raise _Ended
            yield
        finally:
            self._interrupts = False

    def _receive(self, number: int, frame: FrameType | None) -> None:
        self._received = number
        if self._interrupts:
            self._interrupts = False
            raise _Ended
