"""Workers with other code than the caller's are refused."""

import operator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from compat.core.workers import map_blocks

OTHER_VERSION = "import compat; compat.__version__ = '0.0.1'"
OTHER_SOURCE = "import compat.core.remote as remote; remote._digest_sources = lambda: 'other'"


def add_up(cl):
    return list(map_blocks(operator.add, 10, range(3), cl))


def test_a_process_with_another_version_is_refused():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert add_up(pool) == [10, 11, 12]
        pool.submit(exec, OTHER_VERSION, {}).result()
        with pytest.raises(RuntimeError, match=r"A worker has version 0\.0\.1"):
            add_up(pool)


def test_a_dask_worker_with_another_version_or_source_is_refused():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 100}
    with distributed.Client(n_workers=1, threads_per_worker=1, **local) as client:
        assert add_up(client) == [10, 11, 12]
        client.run(exec, OTHER_SOURCE, {})
        with pytest.raises(RuntimeError, match=r"\(source other\)"):
            add_up(client)
        client.run(exec, OTHER_VERSION, {})
        with pytest.raises(RuntimeError, match=r"The worker tcp:.* has version 0\.0\.1"):
            add_up(client)
