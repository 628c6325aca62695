"""smerc's Poisson and binomial models, with R's rounding and R's defects."""

from typing import NamedTuple

from compat.core.arrays import Floats
from smerc_py.engine.scoring import Scoring


class SmercCounts(NamedTuple):
    """The cases, and how R scores the data and the replicates. Only the spatial kernel takes it.

    Statistics within ``tie`` count as equal. R itself lets rounding decide, so there ``tie`` is 0.
    """

    cases: Floats
    scoring: Scoring
    null_scoring: Scoring
    tie: float
