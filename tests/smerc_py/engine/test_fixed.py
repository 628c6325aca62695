"""The screening kernel against scoring every zone of every replicate in NumPy."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import xlogy

from compat import RandomStream
from smerc_py.candidates import families
from smerc_py.candidates.families import NestedZones, zone_tree
from smerc_py.engine.inference import PValueCutoff, pvalues
from smerc_py.engine.kernels.spatial import screening
from smerc_py.engine.kernels.spatial.maxima import simulate
from smerc_py.engine.kernels.spatial.observed import Observed
from smerc_py.engine.likelihood import likelihood
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.engine.scoring import Scoring
from smerc_py.geometry import nearest
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import Nearest
from smerc_py.results.pruning import noc_nn


def plain_statistics(model, cases, total, people, everyone, alternative="greater"):
    share, others = people / everyone, total - cases
    with np.errstate(all="ignore"):
        value = xlogy(cases, cases / (share * total)) + xlogy(
            others, others / (total - share * total)
        )
        if model == "binomial":
            for well, part in [(people - cases, share), (everyone - people - others, 1 - share)]:
                value += xlogy(well, well / (part * (everyone - total)))
    high = (cases > share * total) & (cases >= 2) & (alternative != "less")
    return np.where(high | (cases < share * total) & (alternative != "greater"), value, 0)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(nearest, "_ZONES_PER_GROUP", 400)
    monkeypatch.setattr(families, "_ZONES_PER_BLOCK", 100)
    monkeypatch.setattr(families, "_CACHE_BYTES", 3000)
    monkeypatch.setattr(screening, "_MOST_HITS", 600)


def setting(model, total, simdist="multinomial", ubpop=0.5, nsim=1100, alternative="greater"):
    rng = np.random.default_rng(total)
    pop = rng.integers(1, 60, 50) * float(max(30, total // 200))
    search = Nearest.by_share(circular(rng.uniform(size=(50, 2))), pop, ubpop)
    expected = pop * (total / pop.sum())
    statistic = likelihood(model, pop.sum(), 2, cpp=True, alternative=alternative)
    measure = pop if model == "binomial" else expected
    scoring = Scoring(statistic, measure, float(measure.sum()), float(total))
    if simdist != "multinomial":
        scoring = scoring._replace(
            total=math.nan, base=0.0 if model == "binomial" else float(total)
        )
    sampler = null_model(total, expected, simdist, pop)
    batches = Batches(
        MonteCarlo.check(nsim, 3, rng=1),
        sampler,
        50,
        total,
        ubpop,
        fixed_total=simdist == "multinomial",
    )
    return pop, search, scoring, batches, sampler.draw(RandomStream(1), nsim)


def plain_maxima(model, chains, pop, counts, alternative="greater"):
    cases = np.hstack([counts[:, chain].cumsum(axis=1) for chain in chains]).astype(float)
    totals = counts.sum(axis=1, keepdims=True).astype(float)
    people = chains.running_sums(pop), pop.sum()
    return plain_statistics(model, cases, totals, *people, alternative).max(axis=1)


@pytest.mark.parametrize("simdist", ["multinomial", "poisson", "binomial"])
@pytest.mark.parametrize("model", ["poisson", "binomial"])
@pytest.mark.parametrize("total", [3, 40, 2000, 65_534, 65_535, 3_000_000])
@pytest.mark.parametrize("alternative", ["greater", "less", "two.sided"])
def test_every_maximum_is_found(total, model, simdist, alternative, small_blocks):
    nsim = 1100 if alternative == "greater" else 200
    pop, search, scoring, batches, counts = setting(model, total, simdist, 0.9, nsim, alternative)
    found = simulate(NestedZones([search]), scoring, batches).values
    wanted = plain_maxima(model, search.all(), pop, counts, alternative)
    assert np.abs(found - wanted).max() < 1e-5


@pytest.mark.parametrize("simdist", ["multinomial", "poisson"])
def test_small_zones_of_a_large_total_are_summed_in_16_bits(simdist):
    pop, search, scoring, batches, counts = setting("poisson", 270_000, simdist, ubpop=0.2)
    found = simulate(NestedZones([search]), scoring, batches).values
    assert batches._width == 128
    assert found == pytest.approx(plain_maxima("poisson", search.all(), pop, counts), abs=1e-5)


@pytest.mark.parametrize("top", [0.0, 2.5, 6.0, 50.0])
def test_a_floor_changes_no_pvalue_that_is_reported(top, small_blocks):
    pop, search, scoring, batches, counts = setting("poisson", 300)
    found = simulate(NestedZones([search]), scoring, batches, PValueCutoff(top, 0.1)).values
    observed = np.linspace(top, 0, 200)
    ours = pvalues(observed, found)
    wanted = pvalues(observed, plain_maxima("poisson", search.all(), pop, counts))
    assert ours[0] == wanted[0]
    assert np.array_equal(ours[ours <= 0.1], wanted[wanted <= 0.1])


def test_trees_score_only_their_marked_zones(small_blocks):
    pop, _, scoring, batches, counts = setting("poisson", 500, nsim=200)
    rng, path, zones, depths = np.random.default_rng(0), [], [], []
    for _ in range(600):
        depths.append(rng.integers(0, min(len(path), 7) + 1))
        path = path[: depths[-1]]
        path.append(rng.choice(np.setdiff1d(np.arange(50), path)))
        zones.append(np.isin(np.arange(50), path) * 1.0)
        depths[-1] = (depths[-1], path[-1])
    (depth, region), zones, scored = np.array(depths).T, np.array(zones), rng.random(600) < 0.7
    tree = zone_tree(region, depth, np.where(scored, zones @ scoring.measure, np.nan))
    values = plain_statistics("poisson", counts @ zones.T, 500, zones @ pop, pop.sum())
    wanted = values[:, scored].max(axis=1)
    assert simulate(tree.split(), scoring, batches).values == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("model", ["poisson", "binomial"])
@pytest.mark.parametrize("alternative", ["greater", "less", "two.sided"])
def test_the_best_observed_zones_equal_pruning_every_statistic(model, alternative, small_blocks):
    pop, search, scoring, batches, counts = setting(model, 900, nsim=5, alternative=alternative)
    chains = search.all()
    for cases in counts.astype(float):
        sums = chains.running_sums(cases), 900, chains.running_sums(pop), pop.sum()
        statistics = np.split(plain_statistics(model, *sums, alternative), chains.starts[1:-1])
        wanted = noc_nn(chains.to_list(), statistics)
        best = list(Observed(NestedZones([search]), cases, scoring, batches).best_zones())
        assert [set(zone.regions) for zone in best] == [set(zone) for zone in wanted.clusts]
        assert [zone.statistic for zone in best] == pytest.approx(wanted.tobs, abs=1e-7)


def test_the_scan_is_the_same_with_compiling_switched_off():
    code = (
        "import smerc_py as s; line = [[x, x % 3] for x in range(12)];"
        "cases = [3, 2, 1, 9, 8, 2, 1, 4, 1, 7, 2, 3];"
        "print([[(c.locids.tolist(), c.pvalue) for c in s.scan_test(line, cases, [100] * 12,"
        "nsim=40, alpha=1, simdist=d, rng=1).clusters] for d in ('multinomial', 'poisson')])"
    )
    said = [
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | switch, text=True)
        for switch in ({}, {"NUMBA_DISABLE_JIT": "1"})
    ]
    assert said[0] == said[1]
