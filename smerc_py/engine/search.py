"""Find the cylinders of the real data that the rules could list."""

from typing import Any, NamedTuple

import numpy as np

from compat.core.arrays import Floats, Ints
from compat.core.workers import is_remote, map_blocks
from smerc_py.candidates.families import ZoneBlock
from smerc_py.engine.choices import (
    WHOLE_MAP,
    CylinderTable,
    Piece,
    Scan,
    mean_chain_length,
    split_chains,
)
from smerc_py.engine.kernels.general.observed import GeneralSearch
from smerc_py.engine.kernels.spacetime.observed import CountSearch
from smerc_py.engine.kernels.sums import sum_over_zones
from smerc_py.engine.models.base import Model
from smerc_py.engine.replicates.blocks import SeededBlocks

_CYLINDERS_PER_PIECE = 8_000_000
_LEAST_FURTHER_STATISTIC = 1.0


class _Search(NamedTuple):
    scan: Scan[Model, Any]
    kernel: CountSearch | GeneralSearch


def find_candidates(scan: Scan[Any, SeededBlocks]) -> CylinderTable:
    """Return the candidates for the list of clusters.

    For smerc's rule these are the *leaders*: the zones whose best interval beats that of every
    smaller zone in their chain. For the other rules they are each centre's best cylinders.
    """
    family, cl = scan.zones.observed, scan.replicates.monte_carlo.cl
    stacks = {stack[0]: stack for stack in family.stacks()}
    per_centre = (
        mean_chain_length(family) * scan.intervals.number * len(family) / max(len(stacks), 1)
    )
    pieces = split_chains(family, list(stacks), int(_CYLINDERS_PER_PIECE / max(per_centre, 1)) + 1)
    jobs = [[piece._replace(block=block) for block in stacks[piece.block]] for piece in pieces]
    jobs += [[Piece(WHOLE_MAP, 0, 1)]] * scan.zones.whole_map
    search = _Search(scan, (CountSearch if CountSearch.supports(scan) else GeneralSearch)(scan))
    # This pass is too short to be worth sending its tables to other processes.
    threads = None if is_remote(cl) else cl
    parts = map_blocks(_search_centres, search, jobs, threads, total=len(jobs), label="Zones")
    return CylinderTable.join(list(parts))


def best_of_each(keys: Ints, statistics: Floats, tie: float) -> Ints:
    """Return, for each key, the first of its rows with the largest statistic."""
    distinct, groups = np.unique(keys, return_inverse=True)
    largest = np.zeros(len(distinct))
    np.maximum.at(largest, groups, statistics)
    rows = np.flatnonzero(statistics >= largest[groups] - tie)
    return np.sort(rows[np.unique(groups[rows], return_index=True)[1]])


def _search_centres(search: _Search, pieces: list[Piece]) -> CylinderTable:
    """Search some centres, which have one piece for each shape."""
    scan, rules = search.scan, search.scan.rules
    if (
        rules.secondary != "best_disjoint"
        and not scan.intervals.prospective
        and scan.intervals.number > 1
    ):
        return _best_at_each_time(search, pieces)
    tables = []
    for piece in pieces:
        zones = piece.zones(scan.zones.observed)
        positions, starts, stops, statistics = search.kernel.leaders(
            zones, piece.block == WHOLE_MAP
        )
        tables.append(
            _tabulate(scan, piece, zones, positions, starts, stops, statistics * zones.penalty)
        )
    table = CylinderTable.join(tables)
    if rules.secondary == "best_disjoint" or pieces[0].block == WHOLE_MAP:
        return table
    bounds = rules.gini.bounds if rules.gini else ()
    centres = scan.zones.observed.centre_of(table.chains)
    keys = centres * (len(bounds) + 1) + np.searchsorted(bounds, table.shares)
    return table.take(best_of_each(keys, table.statistics, scan.model.tie))


def _best_at_each_time(search: _Search, pieces: list[Piece]) -> CylinderTable:
    """Take each centre's best cylinder, then its best one at another time, and so on.

    A further cylinder neither overlaps an earlier one in time nor borders on it. It needs a
    statistic above 1, and does not end in the last period.
    """
    scan, tie = search.scan, search.scan.model.tie
    starts, stops = scan.intervals.listed()
    shapes = [piece.zones(scan.zones.observed) for piece in pieces]
    best = np.zeros((len(shapes[0].starts) - 1, len(starts)))
    positions, winners = np.zeros((2, *best.shape), np.int32)
    for number, zones in enumerate(shapes):
        statistics, places = search.kernel.best_by_interval(zones, pieces[0].block == WHOLE_MAP)
        wins = statistics * zones.penalty > best + tie
        best[wins] = statistics[wins] * zones.penalty
        positions[wins], winners[wins] = places[wins], number
    found: list[tuple[Ints, Ints, Floats]] = []
    chains, least = np.arange(len(best)), 0.0
    while not found or len(chains):
        top = best.max(axis=1)
        chosen, goes_on = (best >= top[:, np.newaxis] - tie).argmax(axis=1), top > least
        if found:  # Of equal further cylinders, SaTScan lists the one that ends last.
            chosen = ((best >= top[:, np.newaxis] - tie) * stops).argmax(axis=1)
        chains, best, chosen = chains[goes_on], best[goes_on], chosen[goes_on]
        found.append((chains, chosen, best[np.arange(len(best)), chosen]))
        touches = (starts <= stops[chosen, np.newaxis]) & (stops >= starts[chosen, np.newaxis])
        best[touches | (stops == scan.intervals.window)], least = 0, _LEAST_FURTHER_STATISTIC
    chains, chosen, statistics = map(np.concatenate, zip(*found, strict=True))
    columns = positions[chains, chosen], starts[chosen], stops[chosen], statistics
    return CylinderTable.join(
        [
            _tabulate(
                scan,
                piece,
                zones,
                *(column[winners[chains, chosen] == number] for column in columns),
            )
            for number, (piece, zones) in enumerate(zip(pieces, shapes, strict=True))
        ]
    )


def _tabulate(
    scan: Scan[Model, Any],
    piece: Piece,
    zones: ZoneBlock,
    positions: Ints,
    starts: Ints,
    stops: Ints,
    statistics: Floats,
) -> CylinderTable:
    """Describe cylinders that are known by their positions in a piece and in the window."""
    family, skipped, model = scan.zones.observed, scan.intervals.skipped, scan.model
    owners = zones.starts.searchsorted(positions, "right") - 1
    sizes = zones.depth[positions] + 1 if len(zones.depth) else positions - zones.starts[owners] + 1
    shares = np.zeros(len(positions))
    if piece.block == WHOLE_MAP:
        chains, sizes = np.full(len(positions), WHOLE_MAP), sizes * len(model.sizes)
    else:
        chains = family.chain_numbers(piece.block)[piece.first + owners]
        if scan.rules.gini:
            shares = (
                sum_over_zones(model.sizes[np.newaxis], zones)[0, positions] / model.sizes.sum()
            )
        positions = positions + family[piece.block].starts[piece.first]
    blocks = np.full(len(positions), piece.block)
    numbers = blocks, positions, chains, sizes, skipped + starts, skipped + stops - 1
    return CylinderTable._make([*(each.astype(np.int32) for each in numbers), statistics, shares])
