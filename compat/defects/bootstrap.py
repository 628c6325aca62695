"""Defects of R's boot."""

from compat.defects.registry import Defect

STRATUM_SIZES_MIXED = Defect(
    ("boot",),
    'With stype="w" and strata of different sizes, the frequencies of a replicate are divided by '
    "the sizes of other rows' strata, so the weights of a stratum do not sum to 1.",
    "Each frequency is divided by the size of its own stratum.",
)
