"""Pools of other processes, which are sent the shared arrays once."""

import pickle
import uuid
import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

_held: dict[str, tuple[Callable[..., Any], Any]] = {}
"""In a worker process: the task and shared value of the latest few runs."""
_MOST_HELD = 2


class _NotHeldError(Exception):
    """This worker has not been sent the run's shared value."""


def _run_held(run: str, parcel: bytes | None, block: Any) -> Any:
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
        self._run = uuid.uuid4().hex
        self._parcel = pickle.dumps((task, shared), pickle.HIGHEST_PROTOCOL)
        self._recent: deque[Any] = deque(maxlen=2 * self.size)

    def submit(self, block: Any) -> Callable[[], Any]:
        parcel = self._parcel if len(self._recent) < self.size else None
        future = self._executor.submit(_run_held, self._run, parcel, block)
        self._recent.append(future)

        def result() -> Any:
            try:
                return future.result()
            except _NotHeldError:
                return self._executor.submit(_run_held, self._run, self._parcel, block).result()

        return result

    def close(self) -> None:
        for future in self._recent:
            future.cancel()


def _run_parcel(held: tuple[Callable[..., Any], Any], block: bytes) -> Any:
    task, shared = held
    return task(shared, pickle.loads(block))


class DaskPool:
    """A Dask cluster.

    The shared value is a task, not scattered data, so the scheduler can make it again when the
    worker that holds it dies. Values travel pickled, or Dask would look inside them for keys.
    """

    def __init__(self, task: Callable[..., Any], shared: Any, client: Any) -> None:
        self.size = max(1, sum(client.nthreads().values()))
        self._client = client
        self._held = self._submit(pickle.loads, pickle.dumps((task, shared)))
        self._recent: deque[Any] = deque(maxlen=2 * self.size)

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False)

    def submit(self, block: Any) -> Callable[[], Any]:
        self._recent.append(self._submit(_run_parcel, self._held, pickle.dumps(block)))
        return self._recent[-1].result

    def close(self) -> None:
        self._client.cancel([*self._recent, self._held])
