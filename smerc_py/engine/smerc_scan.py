"""Run smerc's circular or elliptic scan on the engine, with the options that smerc lacks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array
from compat.core.messages import InputWarning, warn
from compat.core.settings import options
from smerc_py import inputs
from smerc_py.candidates.families import NestedZones
from smerc_py.engine.choices import Zones
from smerc_py.engine.intervals import WHOLE_STUDY
from smerc_py.engine.models.smerc_counts import SmercCounts
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.rules import Rules
from smerc_py.engine.run import Outcome, run_scan
from smerc_py.engine.scoring import Scoring
from smerc_py.inputs import Study
from smerc_py.zonelist import ZoneList

_TIE = 2e-14
"""For each case and person, a little more than rounding can move a statistic."""


@dataclass(frozen=True)
class Additions:
    """The options of a scan that smerc does not have.

    ``beyond_r`` says that they, or the test's own additions, change the zones or their p-values.
    """

    alternative: inputs.Alternative
    radius: float
    gumbel: bool
    beyond_r: bool

    @classmethod
    def check(
        cls, alternative: str, max_radius: float | None, gumbel: bool, others: bool = False
    ) -> "Additions":
        """Check the three arguments; ``others`` says that the test's own additions are in use."""
        side = checks.choice("alternative", alternative, inputs.ALTERNATIVES, prefix=True)
        radius = inputs.radius_bound(max_radius)
        beyond_r = others or side != "greater" or radius < math.inf
        return cls(side, radius, checks.flag("gumbel", gumbel), beyond_r)

    @contextmanager
    def defects(self) -> Iterator[None]:
        """Keep none of R's defects in a scan that R cannot run: it has no answer to agree with."""
        if self.beyond_r:
            with options(r_defects="fix"):
                yield
        else:
            yield

    def settings(self) -> dict[str, Any]:
        """Return those that are off their defaults, for the result."""
        chosen = {} if self.alternative == "greater" else {"alternative": self.alternative}
        return chosen | ({} if self.radius == math.inf else {"max_radius": self.radius})


def run_smerc_scan(
    study: Study,
    zones: NestedZones,
    scoring: Scoring,
    null_scoring: Scoring,
    batches: Batches,
    alpha: float,
    additions: Additions,
) -> tuple[Outcome, dict[str, Array]]:
    """Return the clusters, and their fields that R lacks."""
    if not any(len(zones[index].members) for index in range(len(zones))):
        least = Context(3, ROUND_CEILING).create_decimal(str(study.pop.min() / study.total_pop))
        raise ValueError(
            "ubpop is too small: every region alone holds more than that share of pop. "
            f"Raise it to at least {least}."
        )
    # A replicate that ties with the data counts against it. R lets rounding decide some ties.
    tie = _TIE * (study.total_cases + scoring.people) if additions.beyond_r else 0.0
    model = SmercCounts(study.cases, scoring, null_scoring, tie)
    rules = Rules(additions.alternative, alpha=alpha, gumbel=additions.gumbel)
    outcome = run_scan(model, Zones(zones), WHOLE_STUDY, batches, rules)
    found = ZoneList.of([cluster.regions for cluster in outcome.clusters])
    extra: dict[str, Array] = {} if outcome.gumbel is None else {"pvalue_gumbel": outcome.gumbel}
    if additions.alternative != "greater":
        expected = found.sums(scoring.measure) * (scoring.total / scoring.whole)
        cases = found.sums(study.cases)
        extra["direction"] = np.where(cases < expected, "low", "high")
        if ((cases < expected) != (cases < found.sums(study.expected))).any():
            warn(
                "A cluster's direction differs from its smr: high and low are relative to the "
                "map's own rate, and smr to ex as given. For both to agree, scale ex to the total "
                "of cases or, in a binomial scan, leave it out.",
                InputWarning,
            )
    return outcome, extra
