"""Each replicate's largest statistic over fixed zones in space."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from compat.core.arrays import Floats
from compat.core.workers import is_remote, map_blocks
from smerc_py.candidates.families import ZoneBlock, ZoneFamily, joined
from smerc_py.engine.choices import Scan
from smerc_py.engine.inference import Maxima, PValueCutoff
from smerc_py.engine.models.smerc_counts import SmercCounts
from smerc_py.engine.replicates.batches import Batches
from smerc_py.engine.scoring import Scoring

if TYPE_CHECKING:
    from smerc_py.engine.kernels.spatial.screening import Lanes

_PILOT_BLOCKS = 64
_PILOT_CHAINS = 4000
_PILOT_CUTS = (0, 1, 30, 1000)
_REPLICATES_PER_FLOOR = 10_000


class _Job(NamedTuple):
    family: int
    blocks: range
    first: int
    lanes: "Lanes"
    floor: float
    best: Floats


def supports(scan: Scan[Any, Any]) -> bool:
    """Say whether this kernel obeys every choice of a scan."""
    return isinstance(scan.model, SmercCounts)


def find_maxima(scan: Scan[SmercCounts, Batches], cutoff: PValueCutoff) -> Maxima:
    """Scan the replicates of one of smerc's scans."""
    return simulate(scan.zones.family, scan.model.null_scoring, scan.replicates, cutoff)


def simulate(
    family: ZoneFamily, scoring: Scoring, batches: Batches, cutoff: PValueCutoff | None = None
) -> Maxima:
    """Scan every replicate. With ``cutoff``, maxima too small to bear on it are lower bounds."""
    return simulate_each([family], scoring, batches, cutoff)[0]


def simulate_each(
    families: Sequence[ZoneFamily],
    scoring: Scoring,
    batches: Batches,
    cutoff: PValueCutoff | None = None,
) -> list[Maxima]:
    """Like ``simulate``, for several families of zones on the same replicates."""
    from smerc_py.engine.kernels.spatial.screening import (  # It imports numba, which is slow.
        Lanes,
        raise_maxima,
    )

    nsim, cl = batches.monte_carlo.nsim, batches.monte_carlo.cl
    found = [Maxima(np.full(nsim, -np.inf), np.zeros(nsim, dtype=bool)) for _ in families]
    if not nsim:
        return found
    pilots = [_pilot(family) for family in families]
    # Threads share a batch and split the zones. Processes would each need a copy of it, so they
    # take whole batches.
    shares = [
        (number, range(first, min(first + step, len(family))))
        for number, family in enumerate(families)
        for step in [max(1, len(family)) if is_remote(cl) else 1]
        for first in range(0, len(family), step)
    ]

    floors, asked = [-math.inf] * len(families), count()

    def floor(number: int) -> float:
        # An older floor still holds, and a new one takes a pass over all the replicates.
        if cutoff and next(asked) % (nsim // _REPLICATES_PER_FLOOR + 1) == 0:
            floors[number] = cutoff.floor(found[number].values)
        return floors[number]

    def jobs() -> Iterator[_Job]:
        for batch in batches:
            lanes = Lanes.of(batch, scoring)
            for number, blocks in batches.alongside(shares):
                best, undefined = found[number].part(batch.first, len(batch.totals))
                for block in pilots[number] if blocks.start == 0 else ():
                    raise_maxima(block, scoring, lanes, floor(number), best, undefined)
                yield _Job(number, blocks, batch.first, lanes, floor(number), best.copy())

    total = len(batches) * len(shares)
    for number, first, part in map_blocks(_run, (families, scoring), jobs(), cl, total=total):
        best, undefined = found[number].part(first, len(part.values))
        np.maximum(best, part.values, out=best)
        undefined |= part.undefined
    return found


def _run(shared: tuple[Sequence[ZoneFamily], Scoring], job: _Job) -> tuple[int, int, Maxima]:
    from smerc_py.engine.kernels.spatial.screening import raise_maxima

    families, scoring = shared
    part = Maxima(job.best.copy(), np.zeros(len(job.best), dtype=bool))
    for index in job.blocks:
        raise_maxima(families[job.family][index], scoring, job.lanes, job.floor, *part)
    return job.family, job.first, part


def _pilot(family: ZoneFamily) -> list[ZoneBlock]:
    """Return small zones from all over the map, in growing blocks.

    They are nearly independent, so scanning them first brings the floor close to its final
    height at almost no cost.
    """
    chosen = range(0, len(family), len(family) // _PILOT_BLOCKS + 1)
    heads: list[ZoneBlock] = []
    for block in (family[index] for index in chosen):
        head = block.heads(3, len(block.starts) * len(chosen) // _PILOT_CHAINS + 1)
        if len(head.members) and (not heads or head.penalty == heads[0].penalty):
            heads.append(head)
    if not heads:
        return []
    sample = joined(heads)
    chains = len(sample.starts) - 1
    return [
        sample.part(*run) for run in pairwise([*(c for c in _PILOT_CUTS if c < chains), chains])
    ]
