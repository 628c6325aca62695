"""Find, fetch and read the data files of R's smerc."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from compat.core.files import load, reading
from compat.core.messages import InputWarning, warn
from compat.datasets.bundled import with_geometry

FOLDER_VARIABLE = "DCLUSTER_SMERC_DATA"
CACHE_VARIABLE = "DCLUSTER_SMERC_CACHE"
OFFLINE_VARIABLE = "DCLUSTER_SMERC_OFFLINE"

COMMIT = "7170d934ba1a18182c5a650e08b603845e6070d8"
ADDRESS = f"https://raw.githubusercontent.com/cran/smerc/{COMMIT}/data/"
SHA256 = {
    "nydf": "2d9301f97802e1116d30b90e09b00d905769bd873c7a76c8235e299de1018507",
    "nyw": "0e99ba78ed3060102d3fd72b2e502675e52405b02171f4b4906cf8fdebaec680",
    "nysf": "8c2ed6d9c374252b941ed68b2a435fc55ab2224446ca08c1e2e480809068cec8",
    "neast": "570db4aaececa13ad3aed486d696e22ecb8a509babdec8553b3f749938515dbb",
    "neastw": "d515d81213ef91b0f7fc5b26ba176b63f9503d410cd4e93f7206dbaa9cdd1e7b",
}
_TIMEOUT_SECONDS = 10


class DataUnavailableError(OSError):
    """A data set is in no local folder, and cannot be downloaded."""


def locate(name: str) -> Path:
    """Return the file from the user's folder, else from the cache, else by download."""
    file = f"{name}.rda"
    if folder := os.environ.get(FOLDER_VARIABLE):
        if (path := Path(folder, file).expanduser()).is_file():
            return path
        warn(f"{FOLDER_VARIABLE} is {folder}, but there is no {file} in it.", InputWarning)

    import pooch

    cache = Path(os.environ.get(CACHE_VARIABLE) or pooch.os_cache("dcluster-smerc")).expanduser()
    try:
        if (cache / file).is_file() and pooch.file_hash(str(cache / file)) == SHA256[name]:
            return cache / file
        if os.environ.get(OFFLINE_VARIABLE, "") not in ("", "0"):
            cause = f"{OFFLINE_VARIABLE} is set"
        else:
            store = pooch.create(cache, ADDRESS, registry={file: f"sha256:{SHA256[name]}"})
            return Path(
                store.fetch(file, downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS))
            )
    except OSError as error:
        cause = f"{type(error).__name__}: {str(error)[:120]}"
    except ValueError:
        cause = "what arrived has the wrong SHA-256 hash"
    raise DataUnavailableError(
        f"{file} could not be downloaded ({cause}). Save {ADDRESS}{file} in a folder, and name "
        f"that folder in the environment variable {FOLDER_VARIABLE}."
    )


def read(name: str, path: Path) -> Any:
    """Return the table, matrix or polygons in one of smerc's files."""
    with reading(str(path), f"smerc's {name}"):
        content = load(path)
        from compat.io.formats.robjects import r_objects

        value = r_objects(path.name, content)[name]
        if value.is_numeric:
            return np.array(value.array(), np.int64, order="C")
        import pandas as pd

        columns = {
            title: pd.Categorical(column.cells()) if column.inherits("factor") else column.cells()
            for title, column in value.named().items()
            if not column.inherits("sfc")
        }
        if not value.inherits("sf"):
            return pd.DataFrame(columns)
        from compat.io.formats.rtables import r_tables

        layer = r_tables(path.name, content)[name]()
        return with_geometry(pd.DataFrame(columns), layer.shapes, layer.crs)
