"""The statistics and estimates of many data sets, and the null distribution that they make."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Array, Bools, Floats, Ints
from compat.core.memory import require_memory
from compat.core.workers import map_blocks
from smerc_py.engine import inference
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, Sampler, null_model
from smerc_py.methods.walr import lanes
from smerc_py.methods.walr.likelihood import STATISTICS, TIE, Fit, Model, first_largest

_LARGEST_TABLED_TOTAL = 1 << 19  # Beyond it a zone's table outgrows the lanes that read it.
_LANES = (64, 256)
_RATIOS_PER_BLOCK = 1 << 27
_COUNTS_PER_BLOCK = 1 << 21
_BYTES_PER_SET = 120
_COST_IN_LOGS = 32  # Of one ratio, against one from a table.


class Estimates(NamedTuple):
    """What ``Fit`` finds, with a row for each data set."""

    log_statistics: Floats
    links: Ints  # Those that close the maximum-likelihood and the maximum a posteriori zone.
    membership: Floats
    restricted_membership: Floats


class Scenario(NamedTuple):
    """A source of data sets, about how many cases they have, and a value for the task."""

    sampler: Sampler
    total: float
    detail: Any = None


def simulate(
    task: Callable[[Model, Ints, Any], Any],
    model: Model,
    scenarios: Sequence[Scenario],
    monte_carlo: MonteCarlo,
) -> Iterator[Any]:
    """Draw ``nsim`` data sets from each scenario; yield ``task(model, counts, detail)`` by block.

    Blocks are sized by the map, not by the clock as in ``MonteCarlo.run``: each pays for its own
    tables, and sums over blocks must come out the same in every run.
    """
    sets = monte_carlo.nsim * len(scenarios)
    require_memory(_BYTES_PER_SET * sets, f"The statistics of {sets:,} data sets", "Lower nsim.")
    plan = [
        (scenario, size)
        for scenario in scenarios
        for size in _block_sizes(model, monte_carlo.nsim, scenario.total)
    ]
    blocks = (
        (scenario.sampler.draw(monte_carlo.stream, size), scenario.detail)
        for scenario, size in plan
    )
    return map_blocks(_run, (task, model), blocks, monte_carlo.cl, total=len(plan))


def _run(job: tuple[Callable[..., Any], Model], block: tuple[Ints, Any]) -> Any:
    task, model = job
    return task(model, *block)


def null_statistics(model: Model, totals: Sequence[int], monte_carlo: MonteCarlo) -> Floats:
    """Return simulated log statistics as ``[total, replicate, statistic]``."""
    scenarios = [Scenario(null_model(total, model.shares), total) for total in totals]
    blocks = simulate(log_statistics, model, scenarios, monte_carlo)
    rows = np.vstack([np.empty((0, len(STATISTICS))), *blocks])
    return rows.reshape(len(totals), monte_carlo.nsim, len(STATISTICS))


def _block_sizes(model: Model, nsim: int, total: float) -> list[int]:
    """Split ``nsim`` data sets of about ``total`` cases into blocks of short work."""
    affordable = _RATIOS_PER_BLOCK // model.prior.n_links
    if total > _LARGEST_TABLED_TOTAL:
        fewest, affordable = 1, affordable // _COST_IN_LOGS
    else:
        fewest = _LANES[0]
    size = max(fewest, min(affordable, _COUNTS_PER_BLOCK // model.prior.n_regions, _LANES[1]))
    return [min(size, nsim - start) for start in range(0, nsim, size)]


def log_statistics(model: Model, counts: Array, _: None = None) -> Floats:
    """Return the four log statistics of each row of ``counts``, observed or simulated."""
    logs, done = np.empty((len(counts), len(STATISTICS))), np.zeros(len(counts), bool)
    if can_tabulate(counts):
        arranged = lanes.arrange(counts)
        logs, done = _read(model, arranged, lanes.sum_ratios(model, arranged))[:2]
    for row, fit in _fits_in_logs(model, counts, done):
        logs[row] = fit.log_statistics
    return logs


def estimates(model: Model, counts: Ints) -> Estimates:
    """Return the statistics, best zones and posterior memberships of each row of ``counts``."""
    if can_tabulate(counts):
        arranged = lanes.arrange(counts)
        full = lanes.sum_ratios(model, arranged, locate=True)
        logs, done, cells = _read(model, arranged, full)
        near = lanes.sum_ratios(model, arranged, cells=cells)
        with np.errstate(invalid="ignore"):
            memberships = [(sums.by_region / sums.weighted).T for sums in (full, near)]
        found = Estimates(logs, full.links.T, *memberships)
    else:
        rows, done = len(counts), np.zeros(len(counts), bool)
        found = Estimates(
            np.empty((rows, len(STATISTICS))),
            np.empty((rows, 2), np.int64),
            *np.empty((2, *counts.shape)),
        )
    for row, fit in _fits_in_logs(model, counts, done):
        found.log_statistics[row], found.links[row] = fit.log_statistics, (fit.mle, fit.map)
        found.membership[row] = fit.posterior().membership
        found.restricted_membership[row] = fit.posterior(restricted=True).membership
    return found


def pvalues(observed: Floats, simulated: Floats) -> Floats:
    """Return each statistic's p-value. A replicate that ties with the data counts against them."""
    return np.array(list(map(inference.pvalues, observed - TIE, simulated.T)))


def critical_values(simulated: Floats, alpha: float) -> Floats:
    """Return the value that each statistic must exceed to get a p-value of at most ``alpha``."""
    sets = len(simulated) + 1
    rank = int((np.arange(1, sets + 1) / sets <= alpha).sum())
    edge = np.full(simulated.shape[1], np.inf)
    return np.vstack([edge, np.sort(simulated, axis=0)[::-1], -edge])[rank]


def can_tabulate(counts: Array) -> bool:
    """Say whether these data sets are whole and small enough for the lanes."""
    return 0 < counts.sum(axis=1).max() <= _LARGEST_TABLED_TOTAL and (
        counts.dtype.kind == "i" or not (counts % 1).any()
    )


def _read(model: Model, arranged: lanes.Lanes, sums: lanes.Sums) -> tuple[Floats, Bools, Ints]:
    """Return each lane's log statistics, whether it stayed in range, and its WALRS cell."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        local = np.log(model.prior.local_averages(sums.by_region.T))
        logs = np.vstack([np.log(sums.largest), np.log(sums.weighted), local.max(axis=1)])
        logs -= np.log(arranged.baseline)
        return logs.T, sums.largest[0] < lanes.CEILING, first_largest(local)


def _fits_in_logs(model: Model, counts: Array, done: Bools) -> Iterator[tuple[int, Fit]]:
    for row in np.flatnonzero(~done).tolist():
        yield row, Fit(model, counts[row].astype(np.float64))
