"""What the data and their replicates have in common, in the scans with data-driven zones."""

from typing import Any, NamedTuple

from compat.core import checks
from compat.core.arrays import Floats
from smerc_py import inputs
from smerc_py.engine.replicates.monte_carlo import Sampler, null_model
from smerc_py.inputs import Study


class Baseline(NamedTuple):
    """What stays the same in the data and in every replicate."""

    expected: Floats
    population: Floats
    total_cases: float
    max_population: float

    @staticmethod
    def of(study: Study, ubpop: Any, *, poisson: bool = True) -> "Baseline":
        """Take it from a study; only the Poisson statistic depends on the scale of ``ex``."""
        bound = inputs.share("ubpop", ubpop) * study.total_pop
        expected = study.balanced().expected if poisson else study.expected
        return Baseline(expected, study.pop, study.total_cases, bound)

    @staticmethod
    def check(ex: Any, pop: Any, ty: Any, max_pop: Any) -> "Baseline":
        """Check the arguments of a function that is given no study."""
        expected = inputs.counts("ex", ex)
        return Baseline(
            expected,
            checks.vector("pop", pop, len(expected)),
            checks.number("ty", ty, 0, 2.0**53, above=True),
            checks.number("max_pop", max_pop, 0),
        )

    def sampler(self) -> Sampler:
        """Return the null hypothesis: the cases fall in proportion to the expected counts."""
        return null_model(self.total_cases, self.expected)


def settings(model: str, nsim: int, **bounds: float) -> dict[str, Any]:
    """Return a result's ``rel_param``."""
    return {"type": model, "simdist": "multinomial", "nsim": nsim, **bounds}
