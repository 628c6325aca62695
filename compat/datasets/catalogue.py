"""R's ``data``."""

from typing import Any

from compat.core import checks
from compat.core.messages import InputWarning, warn
from compat.datasets import smerc_files
from compat.datasets.bundled import BUNDLED, STAND_INS

NAMES = (*BUNDLED, *smerc_files.SHA256, "nysp", "nypoly")


def data(name: str) -> Any:
    """Return a fresh copy of an example data set.

    Parameters
    ----------
    name : str
        These are bundled, and never use the network: the tables ``"nc.sids"`` and ``"ny"``, the
        neighbour lists ``"ncCR85.nb"``, ``"ncCC89.nb"`` and ``"NY_nb"``, and the polygons
        ``"sids"`` and ``"NY8_utm18"``.

        These are smerc's: ``"nydf"``, ``"nyw"``, ``"nysf"``, ``"nysp"``, ``"nypoly"``, ``"neast"``
        and ``"neastw"``. They come from the folder in the environment variable
        ``DCLUSTER_SMERC_DATA``, else from a cache, else by download. Offline, the New York ones are
        made from the bundled copy, and ``"nydf"`` then lacks ``longitude`` and ``latitude``.

    Returns
    -------
    DataFrame, ndarray or Nb
        Polygons are a GeoDataFrame or, without GeoPandas, a DataFrame whose ``geometry`` column
        holds shapely objects.

    Examples
    --------
    >>> data("ny").columns.tolist()
    ['population', 'cases', 'x', 'y']
    >>> int(data("nc.sids").SID74.sum())
    667
    """
    spellings = {known.replace(".", "_"): known for known in NAMES}
    name = checks.choice("name", spellings.get(str(name), name), NAMES)
    if name in BUNDLED:
        return BUNDLED[name]()
    if name in ("nysp", "nypoly"):
        return data("nysf") if name == "nysp" else data("nysf")[["geometry"]]
    try:
        path = smerc_files.locate(name)
    except smerc_files.DataUnavailableError as error:
        if name not in STAND_INS:
            raise
        if name == "nydf":
            warn(f"This bundled copy of nydf lacks longitude and latitude. {error}", InputWarning)
        return STAND_INS[name]()
    return smerc_files.read(name, path)
