"""Random maps for sweeps, and large ones for the benchmark."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from compat.core.arrays import Floats, Ints

T = TypeVar("T")


@dataclass(frozen=True)
class Study:
    """Regions with counts. ``ex`` sums to about the cases, but is not in proportion to ``pop``."""

    coords: Floats
    cases: Floats
    pop: Floats
    ex: Floats
    longlat: bool = False

    def adjacency(self, nearest: int = 3, islands: int = 0) -> Floats:
        """Return a symmetric 0/1 matrix that joins near regions, bar the last ``islands``."""
        count = len(self.coords)
        squares = ((self.coords[:, None] - self.coords) ** 2).sum(axis=2)
        np.fill_diagonal(squares, np.inf)
        closest = np.argsort(squares, axis=1, kind="stable")[:, : min(nearest, count - 1)]
        joined = np.zeros((count, count))
        np.put_along_axis(joined, closest, 1, axis=1)
        joined[count - islands :] = joined[:, count - islands :] = 0
        return np.maximum(joined, joined.T)

    def neighbours(self, nearest: int = 3, islands: int = 0) -> list[Ints]:
        """Return ``adjacency`` as a list of index arrays."""
        return [np.flatnonzero(row) for row in self.adjacency(nearest, islands)]


def pick(rng: np.random.RandomState, options: Sequence[T]) -> T:
    """Return one of ``options`` as it is; ``rng.choice`` would make it a NumPy value."""
    return options[rng.randint(len(options))]


def random_study(
    rng: np.random.RandomState, fewest: int = 12, most: int = 40, *, fractional: bool = True
) -> Study:
    """Return a small, often awkward study.

    It may have tied distances, shared points, degrees, equal populations, sparse counts, a total
    above 65,535 and, if allowed, fractional cases. Most have a cluster.
    """
    count = rng.randint(fewest, most + 1)
    layout = pick(rng, ["scattered", "grid", "rounded", "degrees"])
    coords: Any = rng.uniform(0, 10, (count, 2))
    if layout == "grid":
        coords = np.column_stack(np.divmod(np.arange(count), int(count**0.5))).astype(float)
    elif layout == "rounded":
        coords = coords.round()
    elif layout == "degrees":
        coords = (coords / 2 + [-79, 40]).round(4)
    per_region = pick(rng, [0.5, 4, 4, 30, 80_000 / count])
    equal = rng.uniform() < 0.25
    pop: Any = (np.full(count, 1000.0) if equal else rng.randint(200, 5000, count)) * max(
        per_region // 30, 1.0
    )
    squares = ((coords - coords[rng.randint(count)]) ** 2).sum(axis=1)
    excess = pick(rng, [0, 1.5, 3]) / per_region**0.5 * (squares <= np.sort(squares)[count // 6])
    cases = rng.poisson(per_region * pop / pop.mean() * (1 + excess)).astype(float)
    cases[rng.choice(count, 3, replace=False)] += 1
    if fractional and rng.uniform() < 0.15:
        cases += rng.randint(0, 100, count) / 100
    weights = pop * rng.randint(70, 131, count)
    return Study(coords, cases, pop, weights * (cases.sum() / weights.sum()), layout == "degrees")


def benchmark_study(regions: int, cases_per_region: float = 4) -> Study:
    """Return scattered regions, always the same, with a raised risk in about 2% of them."""
    rng = np.random.RandomState(regions)
    coords = rng.uniform(0, 100, (regions, 2))
    pop = rng.randint(1000, 8000, regions).astype(float)
    risk = np.where(((coords - 30) ** 2).sum(axis=1) < 64, 1.8, 1.0)
    cases = rng.poisson(cases_per_region * risk * pop / pop.mean()).astype(float)
    return Study(coords, cases, pop, pop * (cases.sum() / pop.sum()))
