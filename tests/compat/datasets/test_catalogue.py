import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyreadr
import pytest
import shapely

from compat import data
from compat.core.messages import InputWarning
from compat.datasets import bundled, smerc_files

TABLE = pd.DataFrame({"longitude": [-75.9, -76.1], "cases": [3.0, 0.5]})


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    """A local stand-in for the download address, serving a made-up nydf."""
    served, requests = tmp_path / "served", []
    served.mkdir()
    file = served / "nydf.rda"
    pyreadr.write_rdata(str(file), TABLE, "nydf")

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.path)

    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=served)) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(smerc_files, "ADDRESS", f"http://127.0.0.1:{http.server_port}/")
        monkeypatch.setitem(
            smerc_files.SHA256, "nydf", hashlib.sha256(file.read_bytes()).hexdigest()
        )
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv(smerc_files.CACHE_VARIABLE, str(tmp_path / "cache"))
        monkeypatch.delenv(smerc_files.FOLDER_VARIABLE, raising=False)
        monkeypatch.delenv(smerc_files.OFFLINE_VARIABLE, raising=False)
        yield SimpleNamespace(file=file, requests=requests, cache=tmp_path / "cache", http=http)
        http.shutdown()


def test_a_file_is_downloaded_once(server):
    for _ in range(2):
        pd.testing.assert_frame_equal(data("nydf"), TABLE)
    assert server.requests == ["/nydf.rda"]


def test_a_damaged_cache_is_replaced(server):
    data("nydf")
    (server.cache / "nydf.rda").write_bytes(b"damaged")
    pd.testing.assert_frame_equal(data("nydf"), TABLE)


def test_a_download_with_another_hash_is_neither_used_nor_kept(server):
    server.file.write_bytes(b"<html>Sign in to this network</html>")
    with pytest.warns(InputWarning, match="lacks longitude and latitude.*wrong SHA-256"):
        assert len(data("nydf")) == 281
    assert not list(server.cache.iterdir())


def test_the_users_folder_comes_first(server, monkeypatch):
    monkeypatch.setenv(smerc_files.FOLDER_VARIABLE, str(server.file.parent))
    pd.testing.assert_frame_equal(data("nydf"), TABLE)
    server.file.write_bytes(b"damaged")
    with pytest.raises(ValueError, match=r"nydf\.rda cannot be read"):
        data("nydf")
    assert not server.requests


def test_a_folder_without_the_file_is_reported(tmp_path, monkeypatch):
    monkeypatch.setenv(smerc_files.FOLDER_VARIABLE, str(tmp_path))
    with pytest.warns(InputWarning, match=r"no nydf\.rda in it"):
        pd.testing.assert_frame_equal(data("nydf"), TABLE)


def test_without_a_connection_only_new_york_falls_back(server):
    server.http.shutdown()
    server.http.server_close()
    with pytest.warns(InputWarning, match="lacks longitude and latitude"):
        pd.testing.assert_frame_equal(data("nydf"), data("ny"))
    assert data("nyw").sum() == 1522
    assert data("nypoly").columns.tolist() == ["geometry"]
    with pytest.raises(OSError, match=r"neast\.rda could not be downloaded.*DCLUSTER_SMERC_DATA"):
        data("neast")


def test_bundled_sets_and_the_offline_switch_make_no_request(server, monkeypatch):
    assert [len(data(name)) for name in bundled.BUNDLED] == [100] * 4 + [281] * 3
    monkeypatch.setenv(smerc_files.OFFLINE_VARIABLE, "1")
    assert len(data("nysp")) == 281
    assert not server.requests


def test_polygons_need_only_shapely(monkeypatch):
    monkeypatch.setattr(bundled, "find_spec", lambda _: None)
    counties = data("sids")
    assert type(counties) is pd.DataFrame
    assert counties.FIPS[0] == "37009"
    np.testing.assert_allclose(shapely.area(counties.geometry), counties.AREA, atol=1e-3)


def test_each_call_gives_a_fresh_copy():
    first = data("nc.sids")
    first["SID74"] = 0
    assert data("nc_sids").SID74.sum() == 667


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'nc\.sids'.*'nydf'.*not 'ny_df'"):
        data("ny_df")


def test_the_bundled_copies_equal_smercs_files(shared_data, monkeypatch):
    monkeypatch.setenv(smerc_files.FOLDER_VARIABLE, str(shared_data))
    for name in set(smerc_files.SHA256) - {"nydf"}:
        content = (shared_data / f"{name}.rda").read_bytes()
        assert hashlib.sha256(content).hexdigest() == smerc_files.SHA256[name]
    np.testing.assert_array_equal(data("nyw"), bundled.STAND_INS["nyw"]())
    np.testing.assert_allclose(data("nydf")[data("ny").columns], data("ny"), rtol=0, atol=1e-5)
    pd.testing.assert_frame_equal(data("nysf"), bundled.STAND_INS["nysf"]())
    assert (data("neast").cases.sum(), data("neastw").shape) == (58_943, (245, 245))


def test_nydf_is_what_pyreadr_reads(shared_data, monkeypatch):
    monkeypatch.undo()
    file = shared_data / "nydf.rda"
    expected = pyreadr.read_r(str(file))["nydf"].reset_index(drop=True)
    pd.testing.assert_frame_equal(smerc_files.read("nydf", file), expected, check_exact=True)
