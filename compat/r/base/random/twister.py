"""The Mersenne Twister (Matsumoto and Nishimura 1998), as the R Core Team seeds and scales it.

A state is one array: the position, the 624 words of the generator, and the 624 outputs that they
give, then three flags. Its first 625 values are those of R's ``.Random.seed[-1]``.
"""

import os
from functools import cache
from typing import Any, Self, TypeAlias
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from compat.core import checks
from compat.core.jit import kernel, lean

State: TypeAlias = NDArray[np.uint32]

INT_MAX = 2**31 - 1
WORDS = 624
OUTPUTS = 1 + WORDS
"""The place of the first output in a state."""
ROUNDING, CORRECTED_BTPE, UNSEEDED = range(OUTPUTS + WORDS, OUTPUTS + WORDS + 3)
"""The places of the flags. The kinds of generator are in the state, so every kernel obeys them."""
SCALE = 2.0**-32
_LAG = 397
_INSTEAD_OF_ZERO = 0.5 * 2.328306437080797e-10


class Twister:
    """A generator's state, which copies and pickles with its position."""

    def __init__(self, seed: float | None = None) -> None:
        self.state: State = np.zeros(UNSEEDED + 1, np.uint32)
        self.restart(seed)

    def restart(self, seed: float | None) -> None:
        """Go to where R's stream is after ``set.seed``. Without a seed, the system picks one."""
        if seed is None:
            self.state[0], self.state[1:OUTPUTS] = WORDS, np.frombuffer(os.urandom(4 * WORDS), "u4")
            _ever_unseeded.add(self)
        else:
            scramble(self.state, int(checks.number("seed", seed, -INT_MAX, INT_MAX)))
        self.state[UNSEEDED] = seed is None

    @property
    def kinds_code(self) -> int:
        """The first value of R's ``.Random.seed``, which names the generators."""
        return 403 + 10_000 * (not self.state[ROUNDING]) + 100_000 * int(self.state[CORRECTED_BTPE])

    def copy(self) -> Self:
        """Return a stream that goes on from here, and leaves this one alone."""
        twin = object.__new__(type(self))
        twin.state = self.state.copy()
        return twin

    __copy__ = copy

    def __setstate__(self, fields: dict[str, Any]) -> None:
        # A state of the first release has no flags, and one from another process can be read-only.
        self.state = np.zeros(UNSEEDED + 1, np.uint32)
        self.state[: len(fields["state"])] = fields["state"]


_ever_unseeded: WeakSet[Twister] = WeakSet()  # Copies are not here: they exist to repeat draws.


def _reseed_after_fork() -> None:
    for twister in list(_ever_unseeded):
        if twister.state[UNSEEDED]:
            twister.restart(None)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reseed_after_fork)


def scramble(state: State, seed: int) -> None:
    """Fill the generator's words from a seed, as R does."""
    factors, offsets = _scrambling_steps()
    state[0], state[1:OUTPUTS] = WORDS, factors * np.uint32(seed & 0xFFFFFFFF) + offsets


@cache
def _scrambling_steps() -> tuple[State, State]:
    """Return each word's factor and offset: it comes from the seed by steps of ``69069 x + 1``."""
    factors = np.full(50 + 1 + WORDS, 69069, np.uint32).cumprod(dtype=np.uint32)
    offsets = factors.cumsum(dtype=np.uint32) - factors + np.uint32(1)
    return factors[-WORDS:], offsets[-WORDS:]


@kernel
def _twisted(word: int, following: int, lagged: int) -> int:
    joined = (word & 0x80000000) | (following & 0x7FFFFFFF)
    return lagged ^ (joined >> 1) ^ (0x9908B0DF if following & 1 else 0)


@lean
def refill(state: State) -> None:
    """Make the next 624 outputs. Constant bounds let the compiler vectorise all three loops."""
    for i in range(1, OUTPUTS - _LAG):
        state[i] = _twisted(state[i], state[i + 1], state[i + _LAG])
    for i in range(OUTPUTS - _LAG, WORDS):
        state[i] = _twisted(state[i], state[i + 1], state[i + _LAG - WORDS])
    state[WORDS] = _twisted(state[WORDS], state[1], state[_LAG])
    for i in range(WORDS):
        word = state[1 + i]
        word = np.uint32(word ^ (word >> 11))
        word = np.uint32(word ^ ((word << 7) & 0x9D2C5680))
        word = np.uint32(word ^ ((word << 15) & 0xEFC60000))
        state[OUTPUTS + i] = word ^ (word >> 18)
    state[0] = 0


@lean
def word_at(state: State, position: np.int64) -> np.int64:
    """Read an output without drawing it. An unsigned index saves the test for a negative one."""
    return np.int64(state[np.uint64(OUTPUTS + position)])


@lean
def uniform(state: State) -> float:
    """Draw as R's ``unif_rand``: 32 bits, scaled to lie strictly between 0 and 1."""
    position = np.int64(state[0])
    if position >= WORDS:
        refill(state)
        position = np.int64(0)
    state[0] = position + 1
    word = word_at(state, position)
    return float(word * SCALE) if word else _INSTEAD_OF_ZERO
