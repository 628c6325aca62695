"""Everything about a test or a study but its counts."""

from dataclasses import dataclass
from typing import Any

from compat.core import checks
from compat.core.arrays import Array, Floats
from compat.core.workers import Cluster
from smerc_py.engine.replicates.monte_carlo import MonteCarlo
from smerc_py.methods.walr.likelihood import DIRECTIONS, Model
from smerc_py.methods.walr.priors import ZoneRequest
from smerc_py.methods.walr.region_map import RegionMap


@dataclass(frozen=True)
class Setting:
    """The model that workers need, and the map that only results need."""

    model: Model
    region_map: RegionMap
    alternative: str

    @classmethod
    def check(
        cls,
        request: ZoneRequest,
        points: Floats,
        longlat: bool,
        labels: Array | None,
        expected: Floats,
        alternative: Any,
        cl: Cluster,
    ) -> "Setting":
        """Check the zones and the alternative; the rest is checked already."""
        alternative = checks.choice("alternative", alternative, list(DIRECTIONS), prefix=True)
        prior, region_map = request.build(points, longlat, labels, cl)
        model = Model(prior, expected / expected.sum(), DIRECTIONS[alternative])
        return cls(model, region_map, alternative)

    def described(self, monte_carlo: MonteCarlo) -> dict[str, Any]:
        """Return the attributes that every result has."""
        return {
            "nsim": monte_carlo.nsim,
            "n_zones": self.model.prior.n_zones,
            "alternative": self.alternative,
            "region_map": self.region_map,
        }
