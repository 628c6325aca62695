"""The Python end of ``accelerate.R``: answer R's calls, one at a time, for as long as R runs."""

import os
import signal
import struct
import sys
import threading
import time
from typing import BinaryIO

_LENGTH = struct.Struct(">d")
_HEARTBEAT_SECONDS = 0.05


class _Replies:
    """The pipe to R. While R waits, it gets empty messages, between which it can take Ctrl-C."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._lock = pipe, threading.Lock()
        self.awaited = True  # R may ask while Python still loads.
        threading.Thread(target=self._beat, args=(os.getppid(),), daemon=True).start()

    def send(self, message: bytes) -> None:
        with self._lock:
            self.awaited = self.awaited and not message
            try:
                self._pipe.write(_LENGTH.pack(len(message)) + message)
                self._pipe.flush()
            except BrokenPipeError:
                os._exit(0)

    def _beat(self, r_process: int) -> None:
        while os.getppid() == r_process:
            if self.awaited:
                self.send(b"")
            time.sleep(_HEARTBEAT_SECONDS)
        os._exit(0)  # R was killed, perhaps in the middle of a long call.


def main() -> None:
    """Answer the requests on standard input until R closes it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is R's, which then ends this process.
    replies = _Replies(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # Nothing else may write into the pipe.
    from r_reference.scripting.serving import answer

    replies.awaited = False
    while len(head := sys.stdin.buffer.read(_LENGTH.size)) == _LENGTH.size:
        replies.awaited = True
        replies.send(answer(sys.stdin.buffer.read(int(_LENGTH.unpack(head)[0]))))
