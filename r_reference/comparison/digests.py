"""Short stand-ins for long fields.

Text and whole numbers are hashed. A hash of other numbers would demand every last bit, so these
are summed in blocks, on a scale on which a relative difference is a plain one. Values within the
tolerance always pass. One wrong value shows once it is off by the tolerance times a few block
lengths; so does a change of order, because each place has its own weight.
"""

import json
from dataclasses import dataclass

import numpy as np

from compat.core.arrays import Array, Floats
from r_reference.comparison.fields import Field, fingerprint
from r_reference.comparison.tolerance import are_whole, floor_of, relative_differences

_MOST_BLOCKS = 4
_LEAST_BLOCK_LENGTH = 8
_GOLDEN_RATIO = 0.6180339887498949


@dataclass(frozen=True)
class Digest:
    """What is recorded of a long field. ``kind`` is ``exact``, ``whole`` or ``sums``."""

    layout: str
    kind: str
    hash: str
    floor: float = 0.0
    sums: tuple[float, ...] = ()

    @classmethod
    def of(cls, field: Field, exact: bool) -> "Digest":
        """Return the digest of R's field."""
        values = field.values
        if exact or values.dtype.kind == "O":
            return cls(field.layout, "exact", _hash(values))
        if are_whole(values):
            return cls(field.layout, "whole", _hash(values))
        floor = float(f"{floor_of(values):.2g}")
        sums = tuple(round(total, 13) for total in _sums(values, floor))
        return cls(field.layout, "sums", _hash(_gaps(values)), floor, sums)

    def difference(self, values: Array) -> float:
        """Return a lower bound on the largest relative difference of ``values`` from R's."""
        if self.kind == "exact" or values.dtype.kind == "O":
            return 0.0 if _hash(values) == self.hash else np.inf
        if self.kind == "whole":
            rounded = np.rint(values)
            if _hash(rounded) != self.hash:
                return np.inf
            return float(relative_differences(rounded, values).max())
        if _hash(_gaps(values)) != self.hash:
            return np.inf
        # The floor was rounded to two digits, which can stretch a difference by a twentieth.
        return float(np.abs(np.subtract(_sums(values, self.floor), self.sums)).max() / 1.05)


def _hash(values: Array) -> str:
    if values.dtype.kind == "O":
        return fingerprint(json.dumps(values.tolist()).encode())
    # NaN has many bit patterns, and adding zero turns -0 into 0.
    return fingerprint(np.where(np.isnan(values), np.nan, values + 0.0).astype("<f8").tobytes())


def _gaps(values: Floats) -> Floats:
    return np.where(np.isfinite(values), 0.0, values)


def _sums(values: Floats, floor: float) -> list[float]:
    scaled = np.arcsinh(np.where(np.isfinite(values), values, 0.0) / floor)
    weights = 1 + np.arange(len(values)) * _GOLDEN_RATIO % 1
    count = min(_MOST_BLOCKS, max(len(values) // _LEAST_BLOCK_LENGTH, 1))
    blocks = zip(np.array_split(scaled, count), np.array_split(weights, count), strict=True)
    return [float(np.average(block, weights=weight)) for block, weight in blocks]
