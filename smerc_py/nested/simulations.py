"""The public null distributions of the circular and elliptic scans, on the caller's own zones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats
from compat.core.extended import r_sum
from compat.core.messages import warn
from compat.core.workers import Cluster
from smerc_py import inputs
from smerc_py.candidates.families import Subset, ZoneBlock, ZoneFamily
from smerc_py.candidates.zonelist import ZoneList
from smerc_py.engine.fixed import Maxima, simulate_each
from smerc_py.engine.likelihood import Likelihood, as_in_r
from smerc_py.engine.replicates import SIMDISTS, MonteCarlo
from smerc_py.engine.scoring import Scoring, tabulated
from smerc_py.engine.statistics import (
    checked_statistic,
    given_sides,
    per_zone,
    plain_sides,
    shape_penalty,
)
from smerc_py.nested.detection import replicates, under_simdist, unless_void


class Simulation:
    """The checked arguments that these functions share."""

    def __init__(
        self,
        monte_carlo: MonteCarlo,
        nn: Any,
        ty: Any,
        ex: Any,
        simdist: Any = "multinomial",
        pop: Any = None,
    ) -> None:
        self._simdist = checks.choice("simdist", simdist, SIMDISTS, prefix=True)
        self._expected = inputs.counts("ex", ex)
        self._total = checks.number("ty", ty, 0, above=True)
        self._pop = pop = None if pop is None else inputs.counts("pop", pop, len(self._expected))
        self._batches = replicates(monte_carlo, self._total, self._expected, self._simdist, pop)
        self._chains = ZoneList.check("nn", nn, len(self._expected))
        self.zones = len(self._chains.members)

    def scan(
        self,
        statistic: Likelihood,
        sides: Floats,
        penalty: Floats | float = 1.0,
        subsets: Sequence[Bools] | None = None,
        **form: Any,
    ) -> Maxima:
        """Return the largest statistics, a row for each subset; ``form`` is as in ``Scoring``."""
        table = np.column_stack([sides, np.broadcast_to(penalty, self.zones)])
        inside, whole = tabulated(statistic, table)
        scoring = Scoring(statistic, self._expected, whole, self._total)._replace(**form)
        nsim, chains = self._batches.monte_carlo.nsim, self._chains
        scoring = under_simdist(scoring, self._simdist, r_sum(self._expected), nsim)
        if statistic.cpp and not scoring.ignores_few:
            scoring = unless_void(scoring, self._simdist, self._pop, nsim)
        blocks = ZoneBlock(chains.starts, chains.members, inside=inside, table=table).split()
        families: Sequence[ZoneFamily] = [blocks]
        if subsets is not None:
            families = [Subset(blocks, kept) for kept in subsets]
        found = simulate_each(families, scoring, self._batches)
        return Maxima._make(np.array(column) for column in zip(*found, strict=True))

    def maxima(self, statistic: Likelihood, *arguments: Any, **options: Any) -> Floats:
        """Like ``scan``, but as R's functions return it: with NaN, and one row as a vector."""
        found = self.scan(statistic, *arguments, **options)
        if np.isneginf(found.values).any():
            warn("In some replicates no zone counts, so the largest statistic is -Inf.")
        values = as_in_r(statistic, *found)
        return values[0] if len(values) == 1 else values


def scan_sim_adj(
    nsim: int = 1,
    nn: Any = None,
    ty: float | None = None,
    ex: Any = None,
    type: str = "poisson",
    logein: Any = None,
    logeout: Any = None,
    tpop: float | None = None,
    popin: Any = None,
    popout: Any = None,
    logpopin: Any = None,
    logpopout: Any = None,
    cl: Cluster = None,
    simdist: str = "multinomial",
    pop: Any = None,
    min_cases: float = 2,
    *,
    rng: Any = None,
) -> Floats:
    """Return the largest circular statistic of each of ``nsim`` simulated data sets.

    Parameters
    ----------
    nn : list of array_like
        Each region's neighbours, from ``scan.nn``. Required, like ``ty`` and ``ex``.
    ty : float
        The total of cases.
    logein, logeout : array_like
        For the Poisson statistic: the logarithms of each zone's expected cases inside and outside.
    tpop, popin, popout, logpopin, logpopout
        For the binomial one: all people, those inside and outside each zone, and their logarithms.
    nsim, ex, type, cl, simdist, pop, min_cases, rng
        As in ``scan.test``. Only ``simdist="binomial"`` needs ``pop``.
    """
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex, simdist, pop)
    statistic = checked_statistic(type, tpop, min_cases, cpp=True)
    if statistic.binomial:
        logs = {"logpopin": logpopin, "logpopout": logpopout}
        sides = given_sides(run.zones, popin=popin, popout=popout, **logs)
    else:
        sides = given_sides(run.zones, logein=logein, logeout=logeout)
    return run.maxima(statistic, sides, by_logs=True)


def scan_sim(
    nsim: int = 1,
    nn: Any = None,
    ty: float | None = None,
    ex: Any = None,
    type: str = "poisson",
    ein: Any = None,
    eout: Any = None,
    tpop: float | None = None,
    popin: Any = None,
    popout: Any = None,
    cl: Cluster = None,
    simdist: str = "multinomial",
    pop: Any = None,
    min_cases: float = 2,
    *,
    rng: Any = None,
) -> Floats:
    """Like ``scan.sim.adj``, which replaces it in R, but from ``ein`` and ``eout`` themselves."""
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex, simdist, pop)
    statistic = checked_statistic(type, tpop, min_cases)._replace(cpp=True, zeroes=False)
    sides = plain_sides(type, run.zones, ein=ein, eout=eout, popin=popin, popout=popout)
    return run.maxima(statistic, sides, ignores_few=True)


def elliptic_sim_adj(
    nsim: int = 1,
    ex: Any = None,
    nn: Any = None,
    ty: float | None = None,
    logein: Any = None,
    logeout: Any = None,
    a: float | None = None,
    pen: Any = None,
    min_cases: float = 2,
    cl: Cluster = None,
    *,
    rng: Any = None,
) -> Floats:
    """Return the largest elliptic statistic of each of ``nsim`` simulated data sets.

    ``nn`` comes from ``elliptic.nn``. If ``a`` is above 0, ``pen``, from ``elliptic.penalty``,
    multiplies each zone's statistic. The rest is as in ``scan.sim.adj``.
    """
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex)
    penalty = per_zone("pen", pen, run.zones) if checks.number("a", a, 0) > 0 else 1.0
    sides = given_sides(run.zones, logein=logein, logeout=logeout)
    return run.maxima(checked_statistic("poisson", None, min_cases), sides, penalty)


def elliptic_sim(
    nsim: int = 1,
    nn: Any = None,
    ty: float | None = None,
    ex: Any = None,
    a: float | None = None,
    shape_all: Any = None,
    ein: Any = None,
    eout: Any = None,
    cl: Cluster = None,
    min_cases: float = 2,
    *,
    rng: Any = None,
) -> Floats:
    """Like ``elliptic.sim.adj``, which replaces it in R, but from ``ein``, ``eout`` and shapes."""
    run = Simulation(MonteCarlo.check(nsim, cl, rng), nn, ty, ex)
    penalty = shape_penalty(checks.number("a", a, 0), per_zone("shape_all", shape_all, run.zones))
    statistic = checked_statistic("poisson", None, min_cases)
    sides = given_sides(run.zones, ein=ein, eout=eout)
    return run.maxima(statistic, sides, penalty, ignores_few=True)
