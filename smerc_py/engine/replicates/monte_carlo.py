"""Simulate data sets one after another, in the order in which R draws them."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias, get_args

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.memory import require_memory
from compat.core.messages import Message, option
from compat.core.progress import Progress
from compat.core.workers import Cluster, local_threads, map_blocks
from compat.r.base.random.counts import Binomial, Multinomial, Poisson
from compat.r.base.random.stream import RandomStream, Rng, stream_for

Simdist: TypeAlias = Literal["multinomial", "poisson", "binomial"]
SIMDISTS: tuple[Simdist, ...] = get_args(Simdist)

_SECONDS_PER_BLOCK = 0.1
_COUNTS_PER_BLOCK = 1_000_000
_BYTES_PER_REPLICATE = 40
"""A replicate's statistics, and the copies that joining and sorting them takes."""


class Sampler(Protocol):
    """A null hypothesis."""

    def draw(self, stream: RandomStream, replicates: int) -> Ints:
        """Return counts as ``[replicate, region]``."""


def null_model(
    total: float, expected: Floats, simdist: str = "multinomial", pop: Floats | None = None
) -> Sampler:
    """Return smerc's sampler for one of ``SIMDISTS``. A fractional total is truncated."""
    if simdist == "multinomial":
        if total >= 2**31:
            raise ValueError(
                Message(
                    f"There are {total:,.0f} cases in all, but the multinomial draws, like R's, "
                    "take fewer than 2^31. Use ",
                    option(simdist="poisson"),
                    " where the test offers it.",
                )
            )
        return Multinomial(int(total), expected)
    if simdist == "poisson":
        return Poisson(expected)
    if pop is None:
        raise ValueError(
            Message(
                "pop is missing. With ",
                option(simdist="binomial"),
                ", give each region's population.",
            )
        )
    why = Message("With ", option(simdist="binomial"), ", pop is the number of trials")
    checks.refuse_rows("pop", pop % 1 != 0, "fractional value", Message(why, ". Round it."))
    checks.refuse_rows(
        "ex", expected > pop, "excessive value", Message(why, ", so ex cannot exceed it.")
    )
    return Binomial(pop, np.divide(expected, pop, out=np.zeros(len(pop)), where=pop > 0))


@dataclass(frozen=True)
class MonteCarlo:
    """How many replicates to draw, from which stream, and who works on them."""

    nsim: int
    cl: Cluster
    stream: RandomStream

    @classmethod
    def check(cls, nsim: int, cl: Cluster = None, rng: Rng = None) -> "MonteCarlo":
        """Check the three arguments."""
        local_threads(cl)
        nsim = checks.whole("nsim", nsim)
        require_memory(_BYTES_PER_REPLICATE * nsim, f"{nsim:,} replicates", "Lower nsim.")
        return cls(nsim, cl, stream_for(rng))

    def run(self, sampler: Sampler, task: Callable[[Any, Ints], Array], shared: Any) -> Array:
        """Stack ``task(shared, counts)`` over blocks of replicates; it gives a row for each.

        ``task`` is a module-level function, and ``counts`` is ``[replicate, region]``. Blocks are
        sized by how long the last ones took, which cannot change the result.
        """
        results: list[Array] = []
        size = 1

        def blocks() -> Iterator[Ints]:
            left, most = self.nsim, max(1, self.nsim // (4 * local_threads(self.cl)))
            while left:
                counts = sampler.draw(self.stream, min(size, most, left))
                most = min(most, max(1, _COUNTS_PER_BLOCK // counts.shape[1]))
                left -= len(counts)
                yield counts

        with Progress(self.nsim, "Replicates") as progress:
            for rows, seconds in map_blocks(_timed, (task, shared), blocks(), self.cl):
                results.append(rows)
                progress.advance(len(rows))
                size = max(1, int(len(rows) * min(64, _SECONDS_PER_BLOCK / max(seconds, 1e-9))))
        return np.concatenate(results) if results else np.empty(0)


def _timed(job: tuple[Callable[[Any, Ints], Array], Any], counts: Ints) -> tuple[Array, float]:
    task, shared = job
    start = time.perf_counter()
    return task(shared, counts), time.perf_counter() - start
