"""Arrays and plain lists that have R's names, and print as in R."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from compat.core.rlist import RList
from compat.r.base.printing import format_matrix, format_vector


class PlainList(RList):
    """A list of numbers, vectors and matrices that has no class in R."""

    _nan: ClassVar[str] = "NaN"

    def __repr__(self) -> str:
        texts = (
            (format_matrix if np.ndim(x) == 2 else format_vector)(x, nan=self._nan)
            for x in self.values()
        )
        return "\n".join(f"${name}\n{text}\n" for name, text in zip(self, texts, strict=True))


class NamedArray(np.ndarray):
    """A vector or matrix that takes names as well as positions, and prints as in R.

    >>> beta = NamedArray([0.5, 2.0], ["a", "b"])
    >>> float(beta["b"]), float(beta[0]), (2 * beta).names
    (2.0, 0.5, ['a', 'b'])
    """

    dimnames: tuple[list[str], ...] = ()

    def __new__(cls, values: Any, *dimnames: Sequence[str]) -> "NamedArray":
        array = np.array(values).view(cls)
        array.dimnames = tuple(map(list, dimnames))
        return array

    @property
    def names(self) -> list[str]:
        """The names of the elements, or of the rows."""
        return self.dimnames[0] if self.dimnames else []

    def to_pandas(self) -> Any:
        """Return a Series or a DataFrame."""
        import pandas as pd

        labels = (names or None for names in self.dimnames)
        return (pd.Series if self.ndim == 1 else pd.DataFrame)(np.array(self), *labels)

    def __getitem__(self, key: Any) -> Any:
        keys = key if isinstance(key, tuple) else (key,)
        return np.asarray(self)[tuple(self._position(axis, k) for axis, k in enumerate(keys))]

    def _position(self, axis: int, key: Any) -> Any:
        if isinstance(key, list):
            return [self._position(axis, item) for item in key]
        if not isinstance(key, str):
            return key
        names = self.dimnames[axis] if axis < len(self.dimnames) else []
        if key not in names:
            raise KeyError(f"no name {key!r}; the names are {', '.join(names)}")
        return names.index(key)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        elementwise = context is not None and context[0].signature is None
        if elementwise and array.shape == self.shape:
            return NamedArray(array, *self.dimnames)
        return np.asarray(array)[()]

    def copy(self, order: Any = "C") -> "NamedArray":
        """Return a copy that keeps the names."""
        return NamedArray(np.asarray(self).copy(order), *self.dimnames)

    def __copy__(self) -> "NamedArray":
        return self.copy()

    def __deepcopy__(self, memo: Any) -> "NamedArray":
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return NamedArray, (np.asarray(self), *self.dimnames)

    def __repr__(self) -> str:
        if len(self.dimnames) == 2:
            return format_matrix(self, self.names or None, self.dimnames[1] or None, nan="NA")
        return format_vector(self, self.names, nan="NA") if self.dimnames else repr(self[...])

    __str__ = __repr__


def labelled_like(given: Any, values: Any) -> Any:
    """Return one value for each element of ``given``, with its labels if it has any."""
    if np.shape(given) != np.shape(values):
        return values
    if isinstance(given, NamedArray):
        return NamedArray(values, *given.dimnames)
    return type(given)(values, given.index, name=given.name) if hasattr(given, "iloc") else values
