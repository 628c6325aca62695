"""The zone builders that rank the regions by their rates, and the test that they share."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.extended import r_cumsum, r_sum
from compat.core.messages import warn
from compat.defects import adaptive as defects
from smerc_py import inputs
from smerc_py.adaptive.arguments import Baseline, settings
from smerc_py.adaptive.components import (
    ONE_BY_ONE,
    Forest,
    Scoring,
    build_forest,
    choose_zones,
    exact_sums,
    forest_maxima,
    prefix_maxima,
    workspace,
)
from smerc_py.adaptive.spans import Spans
from smerc_py.candidates.zonelist import ZoneList, starts_of
from smerc_py.engine.likelihood import as_in_r, likelihood, score_zones
from smerc_py.engine.replicates import MonteCarlo, null_model
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.inputs import Study
from smerc_py.results.building import describe
from smerc_py.results.cluster import SmercCluster


def ranked_rates(counts: Array, population: Floats) -> tuple[Floats, Ints]:
    """Return the rates, and the regions from the highest down; ties go by index, 0/0 last."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = counts / population
    return rates, np.argsort(-rates, axis=-1, kind="stable")


class Builder(Protocol):
    """Makes zones from ranked regions."""

    def summed(self, cases: Floats, scoring: Scoring) -> tuple[Spans, Floats, Floats]:
        """Return the zones of one data set, with the cases and the weight in each."""

    def maxima(self, counts: Floats, scoring: Scoring) -> Floats:
        """Return a row for each data set: its largest statistic, and whether R meets a NaN."""


class Prefixes:
    """A zone is all regions down to some rank, wherever they lie."""

    def longest(self, cases: Floats, population: Floats, max_population: float) -> Ints:
        """Return the largest zone."""
        order = ranked_rates(cases, population)[1]
        return order[r_cumsum(population[order]) <= max_population]

    def summed(self, cases: Floats, scoring: Scoring) -> tuple[Spans, Floats, Floats]:
        """See ``Builder``."""
        chain = ZoneList.of([self.longest(cases, scoring.population, scoring.max_population)])
        sums = chain.running_sums
        return Spans.beginnings(chain), sums(cases), sums(scoring.weights)

    def maxima(self, counts: Floats, scoring: Scoring) -> Floats:
        """See ``Builder``."""
        return prefix_maxima(scoring, counts, ranked_rates(counts, scoring.population)[1])


@dataclass(frozen=True, eq=False)
class Components:
    """A zone is a connected part of all regions down to some rank."""

    linking: ZoneList
    """The columns of ``w``."""
    ties: int = ONE_BY_ONE

    @staticmethod
    def on(adjacency: Adjacency, ties: int = ONE_BY_ONE) -> "Components":
        """Turn the rows of ``w`` into its columns."""
        rows = np.repeat(np.arange(len(adjacency), dtype=np.int32), adjacency.lengths)
        starts = starts_of(np.bincount(adjacency.members, minlength=len(adjacency)))
        return Components(ZoneList(starts, rows[np.argsort(adjacency.members)]), ties)

    def chosen(
        self, cases: Floats, population: Floats, max_population: float
    ) -> tuple[Forest, Ints, bool]:
        """Return all zones, the candidates in R's order, and whether R would never return."""
        rates, order = ranked_rates(cases, population)
        forest, chosen = workspace(len(order))
        build_forest(order, self.linking.starts, self.linking.members, forest)
        first, endless = choose_zones(forest, rates, population, max_population, self.ties, chosen)
        zones, levels = chosen[:, first:]
        return forest, zones[np.lexsort((-spans_of(forest, zones).sizes, levels))], endless

    def summed(self, cases: Floats, scoring: Scoring) -> tuple[Spans, Floats, Floats]:
        """See ``Builder``."""
        forest, zones, _ = self.chosen(cases, scoring.population, scoring.max_population)
        # The work can grow with the square of the map, so Ctrl-C gets its turns.
        parts = np.array_split(zones, 1 + forest.sizes[zones].sum() // 10_000_000)
        inside, weights = (
            np.concatenate([exact_sums(forest, part, values) for part in parts])
            for values in (cases, scoring.weights)
        )
        return spans_of(forest, zones), inside, weights

    def maxima(self, counts: Floats, scoring: Scoring) -> Floats:
        """See ``Builder``; a third column says whether R would never return."""
        links = self.linking.starts, self.linking.members
        ranking = ranked_rates(counts, scoring.population)
        return forest_maxima(
            scoring, *links, self.ties, counts, *ranking, *workspace(len(self.linking))
        )


def spans_of(forest: Forest, zones: Ints) -> Spans:
    """Return some zones of a forest; the zone -1 is empty."""
    sizes = np.where(zones < 0, 0, forest.sizes[zones])
    return Spans(forest.regions.astype(np.int32), forest.ends[zones] - sizes, sizes)


def scoring_for(model: str, baseline: Baseline) -> Scoring:
    """Return the ``"poisson"`` or the ``"binomial"`` way to score zones."""
    expected, population, total, bound = baseline
    people = r_sum(population)
    weights = (population, people) if model == "binomial" else (expected, total)
    return Scoring(likelihood(model, people), total, *weights, population, bound)


def ranked_test(
    study: Study,
    builder: Builder,
    monte_carlo: MonteCarlo,
    name: str,
    *,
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
            f"ubpop={ubpop:g} leaves no candidate zone: the regions with the highest rates hold "
            "more of the population. Raise it."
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


def _maxima(job: tuple[list[Builder], Scoring], drawn: Ints) -> Floats:
    builders, scoring = job
    counts = drawn.astype(np.float64)
    return np.stack([builder.maxima(counts, scoring) for builder in builders], axis=1)


def _warn_if_empty(maxima: Floats) -> None:
    if empty := np.count_nonzero(maxima == -np.inf):
        warn(f"ubpop leaves no zone in {empty:,} of the replicates; their statistic is -inf.")
