"""What counts as a cluster, which clusters are listed, and how their p-values are found."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, get_args

from smerc_py.inputs import Alternative

Secondary: TypeAlias = Literal[
    "best_disjoint",
    "no_overlap",
    "no_centre_in_other",
    "no_centre_in_earlier",
    "no_centre_in_later",
    "no_pair_of_centres",
    "all",
]
"""smerc's rule for further clusters, and then SaTScan's six, in the order of its codes."""
SECONDARY_RULES: tuple[Secondary, ...] = get_args(Secondary)

PValueMethod: TypeAlias = Literal["rank", "sequential", "gumbel", "auto"]
PVALUE_METHODS: tuple[PValueMethod, ...] = get_args(PValueMethod)


class GiniRule(NamedTuple):
    """The rising bounds on a zone's share to compare, and the largest p-value that counts.

    ``hierarchical`` keeps the usual list of clusters too.
    """

    bounds: tuple[float, ...]
    alpha: float
    hierarchical: bool


@dataclass(frozen=True)
class Rules:
    """The limits hold for the data and for the replicates alike.

    A high rate needs ``min_cases`` and a relative risk of ``min_risk``; a low rate needs
    ``min_cases_low`` and a relative risk of at most ``max_risk``.
    A sequential test stops once ``stop_after`` replicates
    reach the top cluster. ``gumbel`` asks for Gumbel p-values beside the reported ones.
    """

    alternative: Alternative = "greater"
    min_cases: float = 2
    min_cases_low: float = 0
    min_risk: float = 0.0
    max_risk: float = math.inf
    alpha: float = 0.1
    secondary: Secondary = "best_disjoint"
    gini: GiniRule | None = None
    pvalue: PValueMethod = "rank"
    stop_after: int = 0
    gumbel: bool = False

    @property
    def high(self) -> bool:
        """Whether high rates score."""
        return self.alternative != "less"

    @property
    def low(self) -> bool:
        """Whether low rates score."""
        return self.alternative != "greater"

    @property
    def limits_risk(self) -> bool:
        """Whether a cluster's relative risk has a limit."""
        return self.min_risk > 0 or self.max_risk < math.inf

    @property
    def exact_up_to(self) -> float:
        """The largest p-value that must be exact. At 1, every replicate's maximum is needed."""
        if self.gumbel or self.pvalue != "rank":
            return 1.0
        return max(self.alpha, self.gini.alpha if self.gini else 0.0)
