"""Pull one field out of each item of a list."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def lget(X: Any, name: str) -> Any:
    """Return the field ``name`` of each item of ``X``, or ``None`` where it has none.

    A mapping of items gives a dict with the same keys.

    Examples
    --------
    >>> lget([{"a": 1}, {"a": 2}], "a")
    [1, 2]
    """
    if isinstance(X, Mapping):
        return dict(zip(X, lget(X.values(), name), strict=True))
    try:
        return [item.get(name) for item in X]
    except (AttributeError, TypeError):
        raise ValueError("X must be a list of results or dicts, such as out.clusters.") from None


def sget(X: Any, name: str, simplify: bool = True, USE_NAMES: bool = True) -> Any:
    """Like ``lget``, but equally long fields make a vector, or a matrix with a column for each.

    ``USE_NAMES`` has no effect, as in R, where it bears only on lists of strings.
    """
    fields = lget(X, name)
    values = list(fields.values()) if isinstance(fields, dict) else fields
    sizes = {0 if value is None else np.size(value) for value in values}
    if not simplify or len(sizes) != 1 or sizes == {0}:
        return fields
    columns = np.column_stack([np.ravel(value, order="F") for value in values])
    return columns[0] if sizes == {1} else columns


lgetElement = lget
sgetElement = sget
