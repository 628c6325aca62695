"""Pools of other processes, which are sent the shared arrays once."""

import hashlib
import pickle
import pkgutil
import uuid
import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cache, partial
from pathlib import Path
from typing import Any

import compat
from compat.core.messages import PACKAGES

_held: dict[str, tuple[Callable[..., Any], Any]] = {}
"""In a worker process: the task and shared value of the latest few runs."""
_MOST_HELD = 2


class _NotHeldError(Exception):
    """This worker has not been sent the run's shared value."""


@cache
def _digest_sources() -> str:
    """Return a digest of the source files, which tells apart the commits of one version."""
    root, digest = Path(compat.__file__).parents[1], hashlib.sha256()
    files = (file for package in PACKAGES for file in (root / package).rglob("*.py"))
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        if name.removesuffix(".py").replace("/", "_").isidentifier():  # Not an editor's copy.
            digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


def _describe_build() -> str:
    return f"version {compat.__version__} (source {_digest_sources()})"


def _other_build(worker: str, theirs: str, ours: str) -> RuntimeError:
    return RuntimeError(
        f"{worker} has {theirs} of dcluster-smerc, but the calling process has {ours}, so its "
        "results could differ. Install the same version on every worker, and restart the workers."
    )


def _require_build(build: str) -> None:
    """In a worker, refuse work from a caller with other code."""
    if build != (own := _describe_build()):
        raise _other_build("A worker", own, build)


def _run_held(build: str, run: str, parcel: bytes | None, block: Any) -> Any:
    _require_build(build)
    held = _held.get(run)
    if held is None:
        if parcel is None:
            raise _NotHeldError
        held = _held[run] = pickle.loads(parcel)
        for old in list(_held)[:-_MOST_HELD]:
            _held.pop(old, None)
    task, shared = held
    return task(shared, block)


class ExecutorPool:
    """Any executor. It cannot address a worker, so one that lacks the shared value asks again."""

    def __init__(
        self, task: Callable[..., Any], shared: Any, executor: Executor, default_size: int
    ) -> None:
        self.size: int = getattr(executor, "_max_workers", default_size)
        self._executor = executor
        self._run_held = partial(_run_held, _describe_build(), uuid.uuid4().hex)
        self._parcel = pickle.dumps((task, shared), pickle.HIGHEST_PROTOCOL)
        self._recent: deque[Any] = deque(maxlen=2 * self.size)

    def submit(self, block: Any) -> Callable[[], Any]:
        parcel = self._parcel if len(self._recent) < self.size else None
        future = self._executor.submit(self._run_held, parcel, block)
        self._recent.append(future)

        def result() -> Any:
            try:
                return future.result()
            except _NotHeldError:
                return self._executor.submit(self._run_held, self._parcel, block).result()

        return result

    def close(self) -> None:
        for future in self._recent:
            future.cancel()


def _open_parcel(build: str, parcel: bytes) -> Any:
    _require_build(build)
    return pickle.loads(parcel)


def _run_parcel(held: tuple[Callable[..., Any], Any], build: str, block: bytes) -> Any:
    task, shared = held
    return task(shared, _open_parcel(build, block))


class DaskPool:
    """A Dask cluster.

    The shared value is a task, not scattered data, so the scheduler can make it again when the
    worker that holds it dies. Values travel pickled, or Dask would look inside them for keys.
    """

    def __init__(self, task: Callable[..., Any], shared: Any, client: Any) -> None:
        self.size = max(1, sum(client.nthreads().values()))
        self._client, self._build = client, _describe_build()
        self._refuse_other_versions()
        self._held = self._submit(_open_parcel, self._build, pickle.dumps((task, shared)))
        self._recent: deque[Any] = deque(maxlen=2 * self.size)

    def _refuse_other_versions(self) -> None:
        """Ask with none of our own code. Each task checks again, for workers that join later."""
        versions = self._client.run(pkgutil.resolve_name, "compat:__version__", on_error="return")
        for address, version in versions.items():
            is_absent = isinstance(version, ImportError | AttributeError)
            if is_absent or (isinstance(version, str) and version != compat.__version__):
                theirs = "no version" if is_absent else f"version {version}"
                raise _other_build(f"The worker {address}", theirs, f"version {compat.__version__}")

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def submit(self, block: Any) -> Callable[[], Any]:
        self._recent.append(self._submit(_run_parcel, self._held, self._build, pickle.dumps(block)))
        return self._recent[-1].result

    def close(self) -> None:
        self._client.cancel([*self._recent, self._held])
