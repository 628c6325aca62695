"""What the three flexible tests do alike."""

import math
from dataclasses import replace
from typing import Any

from compat.core import checks
from compat.core.workers import Cluster
from compat.defects import flexible as defects
from smerc_py.candidates.zonelist import ZoneList
from smerc_py.engine.replicates import MonteCarlo
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import Nearest
from smerc_py.inputs import Study


def nearest_regions(study: Study, k: Any, cl: Cluster) -> ZoneList:
    """Return each region's ``k`` nearest regions; R drops a fraction in ``k``."""
    count = math.floor(checks.number("k", k, 1, study.size))
    return Nearest.by_count(circular(study.coords, study.longlat), count).all(cl)


def unless_single(monte_carlo: MonteCarlo) -> MonteCarlo:
    """``flex.test`` and ``rflex.test`` take one replicate for none."""
    if monte_carlo.nsim == 1 and defects.SINGLE_REPLICATE_SKIPPED.applies():
        return replace(monte_carlo, nsim=0)
    return monte_carlo
