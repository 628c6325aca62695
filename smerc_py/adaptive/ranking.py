"""The test that uls and fast share: rank the regions by their rates, and score zones of them."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.extended import r_sum
from compat.core.jit import kernel
from compat.core.messages import Message, option, warn
from compat.defects import adaptive as defects
from smerc_py import inputs
from smerc_py.adaptive.baseline import Baseline, settings
from smerc_py.adaptive.spans import Spans
from smerc_py.engine.likelihood import Likelihood, as_in_r, likelihood, score, score_zones, sides_of
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.inputs import Study
from smerc_py.results.building import describe
from smerc_py.results.cluster import SmercCluster


class RankedScoring(NamedTuple):
    """``weights`` are expected cases (Poisson) or people (binomial), out of ``total_weight``."""

    statistic: Likelihood
    total_cases: float
    weights: Floats
    total_weight: float
    population: Floats
    max_population: float


def ranked_rates(counts: Array, population: Floats) -> tuple[Floats, Ints]:
    """Return the rates, and the regions from the highest down; ties go by index, 0/0 last."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = counts / population
    return rates, np.argsort(-rates, axis=-1, kind="stable")


class Builder(Protocol):
    """Makes zones from ranked regions."""

    def summed(self, cases: Floats, scoring: RankedScoring) -> tuple[Spans, Floats, Floats]:
        """Return the zones of one data set, with the cases and the weight in each."""

    def maxima(self, counts: Floats, scoring: RankedScoring) -> Floats:
        """Return a row for each data set: its largest statistic, and whether R meets a NaN."""


def scoring_for(model: str, baseline: Baseline) -> RankedScoring:
    """Return the ``"poisson"`` or the ``"binomial"`` way to score zones."""
    expected, population, total, bound = baseline
    people = r_sum(population)
    weights = (population, people) if model == "binomial" else (expected, total)
    return RankedScoring(likelihood(model, people), total, *weights, population, bound)


def ranked_test(
    study: Study,
    builder: Builder,
    monte_carlo: MonteCarlo,
    name: str,
    model: Any,
    alpha: Any,
    ubpop: Any,
    adjacency: Adjacency | None = None,
) -> SmercCluster:
    """Score the builder's zones, in the data and in each replicate."""
    model, alpha = checks.choice("type", model, inputs.MODELS), inputs.level(alpha)
    mixed = model == "binomial" and monte_carlo.nsim > 0 and defects.POISSON_REPLICATES.applies()
    baseline = Baseline.of(study, ubpop, poisson=model == "poisson" or mixed)
    scoring = scoring_for(model, baseline)
    zones, cases, weights = builder.summed(study.cases, scoring)
    if not len(cases):
        raise ValueError(
            Message(
                option(ubpop=ubpop),
                " leaves no candidate zone: the regions with the highest rates hold more of the "
                "population. Raise it.",
            )
        )
    outside = scoring.total_weight - weights
    statistics = score_zones(scoring.statistic, cases, study.total_cases, weights, outside)

    job = [builder], scoring_for("poisson", baseline) if mixed else scoring
    rows = monte_carlo.run(null_model(study.total_cases, study.expected), _maxima, job)
    simulated = rows[:, 0, 0] if len(rows) else rows
    _warn_if_empty(simulated)
    found = zones.pruned(statistics, simulated, alpha)
    shown = settings(model, monte_carlo.nsim, ubpop=ubpop)
    return describe(study, found, name, shown, alpha, adjacency=adjacency)


def ranked_sim(
    builders: list[Builder], baseline: Baseline, monte_carlo: MonteCarlo, model: Any
) -> Floats:
    """Return each replicate's largest statistic. Of two builders, the first is R's faulty one."""
    scoring = scoring_for(checks.choice("type", model, inputs.MODELS), baseline)
    rows = monte_carlo.run(baseline.sampler(), _maxima, (builders, scoring))
    if not len(rows):
        return rows
    chosen = rows[:, -1]
    if len(builders) == 2 and not rows[:, 0, 2].any():
        differ = not np.array_equal(rows[:, 0], chosen)
        chosen = rows[:, 0] if defects.ULS_TIES_MISALIGNED.applies(differ) else chosen
    _warn_if_empty(chosen[:, 0])
    return as_in_r(scoring.statistic, chosen[:, 0].copy(), chosen[:, 1] > 0)


def _maxima(job: tuple[list[Builder], RankedScoring], drawn: Ints) -> Floats:
    builders, scoring = job
    counts = drawn.astype(np.float64)
    return np.stack([builder.maxima(counts, scoring) for builder in builders], axis=1)


def _warn_if_empty(maxima: Floats) -> None:
    if empty := np.count_nonzero(maxima == -np.inf):
        warn(f"ubpop leaves no zone in {empty:,} of the replicates; their statistic is -inf.")


def checked_rates(cases: Any, pop: Any, ubpop: Any) -> tuple[Floats, Floats, float]:
    """Check the arguments of a function that lists zones; return the bound as a population."""
    cases = checks.vector("cases", cases)
    pop = inputs.counts("pop", pop, len(cases))
    return cases, pop, r_sum(pop) * inputs.share("ubpop", ubpop)


def checked_baseline(ty: Any, ex: Any, pop: Any, ubpop: Any) -> Baseline:
    """Check the arguments of a function that only simulates."""
    bound = r_sum(inputs.counts("pop", pop)) * inputs.share("ubpop", ubpop)
    return Baseline.check(ex, pop, ty, bound)


@kernel
def score_zone(scoring: RankedScoring, cases: float, weight: float) -> tuple[float, bool]:
    """Return a zone's statistic, and whether R's arithmetic gives NaN for it."""
    sides, total = sides_of(weight, scoring.total_weight - weight), scoring.total_cases
    return score(scoring.statistic, cases, total - cases, total, sides)
