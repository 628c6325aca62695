"""The scan's time beside what bounds it: drawing alone, and the bare vector additions."""

import argparse
from typing import Any

import numpy as np

from benchmarks.common import figure, print_row, start_table
from benchmarks.large import NSIM, scanner, seconds_of
from compat.core.arrays import Array
from compat.core.jit import kernel
from compat.core.workers import map_blocks
from r_reference.cases.studies import benchmark_study
from smerc_py.candidates.families import NestedZones, ZoneBlock
from smerc_py.engine.kernels.lanes import PARTS, advance, sum_dtype
from smerc_py.engine.replicates.batches import Batch, Batches
from smerc_py.engine.replicates.monte_carlo import MonteCarlo, null_model
from smerc_py.geometry.metric import circular
from smerc_py.geometry.nearest import Nearest

VARIANTS: dict[str, dict[str, Any]] = {
    "Poisson, planar": {},
    "two-sided": {"alternative": "two.sided"},
    "low rates": {"alternative": "less"},
    "max_radius=10": {"max_radius": 10},
    "gumbel=True": {"gumbel": True},
    'simdist="hypergeometric"': {"type": "binomial", "simdist": "hypergeometric"},
    "binomial": {"type": "binomial"},
    "great-circle": {"longlat": True},
    "1.2 million cases": {"per_region": 400},
    'simdist="poisson"': {"simdist": "poisson"},
    "elliptic, ubpop=0.05": {"test": "elliptic.test", "ubpop": 0.05},
    "flexible, k=12": {"test": "flex.test", "k": 12},
}


def run(options: argparse.Namespace) -> bool:
    columns = "Zones", "Whole scan (s)", "Drawing alone (s)", "Bare additions (s)"
    start_table(f"The limits of the circular scan, {NSIM} replicates", "Regions", *columns)
    for regions in (1000, 3000):
        _print_limits(regions)
    start_table("Other scans of 3,000 regions", "Scan", "Time (s)")
    for name, variant in VARIANTS.items():
        scan = scanner(3000, **variant)
        scan()
        print_row(name, figure(seconds_of(scan)))
    return True


def _print_limits(regions: int) -> None:
    study, scan = benchmark_study(regions), scanner(regions)
    total = study.cases.sum()
    sampler = null_model(total, study.ex)
    zones = NestedZones([Nearest.by_share(circular(study.coords), study.pop, 0.5)])
    blocks = [zones[index] for index in range(len(zones))]

    def draw() -> list[Batch]:
        return list(
            Batches(MonteCarlo.check(NSIM, rng=1), sampler, regions, total, fixed_total=True)
        )

    def add() -> None:
        for batch in drawn:
            list(
                map_blocks(
                    _add,
                    (batch.tiles, np.zeros((2, batch.tiles.shape[2]), sum_dtype(batch.tiles))),
                    blocks,
                )
            )

    drawn = draw()
    for warming in (add, scan):
        warming()
    count = sum(len(block.members) for block in blocks)
    print_row(f"{regions:,}", f"{count:,}", *(figure(seconds_of(f)) for f in (scan, draw, add)))


@kernel
def _add(shared: tuple[Array, Array], block: ZoneBlock) -> int:
    """Run the engine's inner loop on all cores, with a threshold that no lane reaches."""
    tiles, sums = shared[0], shared[1].copy()
    need = np.full(len(block.members), np.iinfo(sums.dtype).max, sums.dtype)
    masks, end = np.zeros(PARTS, np.int64), 0
    for tile in tiles:
        arrays = (tile, block.members, block.depth, need, need[:0], need[:0], sums, masks)
        for chain in range(len(block.starts) - 1):
            end = advance(arrays, block.starts[chain], block.starts[chain + 1], False)
    return end
