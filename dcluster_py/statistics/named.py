"""R's named numeric vector."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from compat.core.printing import format_vector


class NamedVector(np.ndarray):
    """An array whose values can also be had by name: ``x[0]`` or ``x["value"]``.

    Slices and the results of arithmetic have no names.
    """

    names: tuple[str, ...] = ()

    def __new__(cls, values: Any, names: Iterable[str]) -> "NamedVector":
        vector = np.array(values, dtype=np.float64).view(cls)
        vector.names = tuple(names)
        return vector

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            if key not in self.names:
                raise KeyError(f"no value {key!r}; the names are {', '.join(self.names)}")
            key = self.names.index(key)
        return np.asarray(self)[key]

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if array.ndim == 0 else np.asarray(array)

    def __reduce__(self) -> Any:
        return NamedVector, (np.asarray(self), self.names)

    def __repr__(self) -> str:
        return format_vector(np.asarray(self), self.names) if self.names else repr(np.asarray(self))

    __str__ = __repr__
