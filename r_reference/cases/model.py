"""What an area module declares."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from compat.cli.terms import walk
from r_reference.comparison.tolerance import Tolerance

Sweep: TypeAlias = Callable[[np.random.RandomState], Any]
"""Makes a random term, or a ``Case``. ``RandomState`` draws the same in every NumPy version."""


@dataclass(frozen=True)
class Case:
    """A term, or a list or dict of terms, to work out on both sides under one seed.

    ``tolerance`` is a row of the tolerance table, a number, or a dict from paths to those.
    ``ignore`` and ``only`` take paths. With ``fails``, both sides must stop with an error; with
    ``"in R"``, R must and the port must not. ``needs``, such as ``"spdep>=1.3"``, says which R can
    run the case live.
    """

    name: str
    term: Any
    seed: int = 1
    tolerance: Tolerance = "closed"
    ignore: Sequence[str] = ()
    only: Sequence[str] = ()
    fails: bool | Literal["in R"] = False
    needs: str = ""

    @property
    def packages(self) -> list[str]:
        """The R packages that the case needs."""
        return sorted({package for term in walk(self.term) for package in term.packages})


@dataclass(frozen=True)
class Workload:
    """A row of the benchmark. Only the outermost calls of ``term`` are timed.

    ``term`` may be a function that makes the term, where its data is large. ``target`` is the
    least ratio of R's time to ours. ``peers`` are other ways to do the work in R; the fastest
    counts. ``options`` go to the ``Case`` that checks agreement.
    """

    name: str
    term: Any
    target: float
    memory_mb: float | None = None
    peers: Sequence[Any] = ()
    options: Mapping[str, Any] = field(default_factory=dict)

    def cases(self) -> list[Case]:
        """Return the case of ``term``, then those of the peers."""
        terms = [term() if callable(term) else term for term in (self.term, *self.peers)]
        return [Case(self.name, term, **self.options) for term in terms]


def drawn(sweep: Sweep, name: str, seed: int) -> Case:
    """Return the case that ``sweep`` makes for ``seed``."""
    made = sweep(np.random.RandomState([zlib.crc32(sweep.__name__.encode()), seed]))
    return replace(made if isinstance(made, Case) else Case("", made), name=name, seed=seed)


def sampled(name: str, sweep: Sweep, count: int) -> list[Case]:
    """Return the first cases of a sweep, to be recorded."""
    return [drawn(sweep, f"{name}-{seed}", seed) for seed in range(1, count + 1)]
