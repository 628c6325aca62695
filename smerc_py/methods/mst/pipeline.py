"""The test, the zones and the simulation that the four spanning-tree methods share."""

from typing import Any, NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.core.labels import check_labels
from compat.core.workers import Cluster, local_threads
from compat.defects import adaptive as defects
from smerc_py import inputs
from smerc_py.adaptive.alternatives import keeps_r_result
from smerc_py.adaptive.baseline import Baseline, settings
from smerc_py.adaptive.growth import Chains, Growth, Starts
from smerc_py.adaptive.reach import listed_reach, within
from smerc_py.adaptive.results import ZoneTable, every_step
from smerc_py.adaptive.spans import Spans
from smerc_py.candidates.duplicates import distinct_beginnings
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.geometry.adjacency import Adjacency
from smerc_py.geometry.metric import circular
from smerc_py.inputs import Study
from smerc_py.methods.mst.steps import prep_mst
from smerc_py.results.building import describe
from smerc_py.results.cluster import SmercCluster


class Method(NamedTuple):
    """A name, the links that a region needs to join, and whether a falling score ends growth."""

    name: str
    nlinks_rule: int
    early: bool


def tree_test(
    method: Method,
    *,
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any,
    nsim: Any,
    alpha: Any,
    ubpop: Any,
    ubd: Any,
    longlat: Any,
    cl: Cluster,
    rng: Any,
    max_zones: Any,
) -> SmercCluster:
    """Run the test of one method."""
    study = Study.check(coords, cases, pop, ex, longlat, w=w)
    adjacency, monte_carlo = Adjacency.of(w, study.size), MonteCarlo.check(nsim, cl, rng)
    alpha, ubd = inputs.level(alpha), checks.number("ubd", ubd, 0, above=True)
    baseline = Baseline.of(study, ubpop)
    great_circle = study.longlat or defects.ALWAYS_GREAT_CIRCLE.applies(ubd < 1)
    reach = within(circular(study.coords, great_circle), ubd)
    growth = Growth.on(adjacency, baseline, reach, method.nlinks_rule, method.early)

    observed = growth.chains(Starts.of(study.cases[np.newaxis]), local_threads(cl), max_zones)
    simulated = growth.simulate(null_model(study.total_cases, study.expected), monte_carlo)
    as_r = keeps_r_result(observed, simulated)
    zones, statistics = _candidates(observed.choose(as_r), baseline)
    found = zones.pruned(statistics, simulated.choose(as_r), alpha)
    shown = settings("poisson", monte_carlo.nsim, ubpop=ubpop, ubd=ubd)
    return describe(study, found, method.name, shown, alpha, adjacency=adjacency)


def tree_zones(
    method: Method,
    *,
    coords: Any,
    cases: Any,
    pop: Any,
    w: Any,
    ex: Any,
    ubpop: Any,
    ubd: Any,
    longlat: Any,
    cl: Cluster,
    progress: Any,
    max_zones: Any,
) -> ZoneTable:
    """List the zones of one method."""
    study = Study.check(coords, cases, pop, ex, longlat, w=w)
    adjacency, baseline = Adjacency.of(w, study.size), Baseline.of(study, ubpop)
    reach = within(circular(study.coords, study.longlat), inputs.share("ubd", ubd))
    growth = Growth.on(adjacency, baseline, reach, method.nlinks_rule, method.early)
    progress = checks.flag("progress", progress)
    alternatives = growth.chains(
        Starts.of(study.cases[np.newaxis]), cl, max_zones, progress=progress
    )
    chains = alternatives.choose(keeps_r_result(alternatives, allow_nan=True, every_zone=True))
    return prep_mst(every_step(chains, study.cases, baseline))


def tree_sim(
    method: Method,
    *,
    nsim: Any,
    nn: Any,
    ty: Any,
    ex: Any,
    w: Any,
    pop: Any,
    max_pop: Any,
    cl: Cluster,
    rng: Any,
) -> Floats:
    """Simulate the statistic of one method."""
    check_labels({"ex": ex, "pop": pop, "w": w})
    baseline = Baseline.check(ex, pop, ty, max_pop)
    size = len(baseline.expected)
    reach = listed_reach("nn", nn, size)
    growth = Growth.on(Adjacency.of(w, size), baseline, reach, method.nlinks_rule, method.early)
    simulated = growth.simulate(baseline.sampler(), MonteCarlo.check(nsim, cl, rng))
    return simulated.choose(keeps_r_result(simulated, allow_nan=True))


def _candidates(chains: Chains, baseline: Baseline) -> tuple[Spans, Floats]:
    """Drop repeated zones, and those that score 0 unless all do."""
    zones, kept = Spans.beginnings(chains.zones), distinct_beginnings(chains.zones)
    if chains.statistics[kept].any():
        kept = kept[chains.statistics[kept] != 0]
    else:
        kept = kept[baseline.population[zones.regions[kept]] <= baseline.max_population]
    return zones.take(kept), chains.statistics[kept]
