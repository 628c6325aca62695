"""R's ``.Random.seed`` as one of the port's streams, and back."""

import numpy as np

from compat.core.arrays import Array
from compat.r.base.random.stream import RandomStream
from compat.r.base.random.twister import CORRECTED_BTPE, OUTPUTS, ROUNDING, WORDS

_GENERATORS = (
    *("Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Mersenne-Twister", "Knuth-TAOCP"),
    *("user-supplied", "Knuth-TAOCP-2002", "L'Ecuyer-CMRG"),
)
_NORMALS = ("Buggy Kinderman-Ramage", "Ahrens-Dieter", "Box-Muller", "user-supplied", "Inversion")


def lacking_generator(seed: Array) -> str | None:
    """Return the name of the generator in a ``.Random.seed``, unless the port has it."""
    uniform, normal = int(seed[0]) % 100, int(seed[0]) // 100 % 100
    if uniform != _GENERATORS.index("Mersenne-Twister") or len(seed) != OUTPUTS + 1:
        return _GENERATORS[min(uniform, len(_GENERATORS) - 1)]
    if normal != _NORMALS.index("Inversion"):
        return _NORMALS[normal] if normal < len(_NORMALS) else "Kinderman-Ramage"
    return None


def stream_at(seed: Array) -> RandomStream:
    """Return a stream that goes on from R's ``.Random.seed``."""
    if name := lacking_generator(seed):
        raise ValueError(f"The port does not have the generator {name}.")
    stream = RandomStream(0)
    stream.state[:OUTPUTS] = seed[1:].astype(np.int32).view(np.uint32)
    stream.state[0] = min(stream.state[0], WORDS)
    stream.state[ROUNDING] = not seed[0] // 10_000 % 10
    stream.state[CORRECTED_BTPE] = seed[0] // 100_000
    # R keeps the generator's words alone. The port also keeps the outputs that they give.
    words = stream.state[1:OUTPUTS].copy()
    words ^= words >> 11
    words ^= (words << 7) & np.uint32(0x9D2C5680)
    words ^= (words << 15) & np.uint32(0xEFC60000)
    stream.state[OUTPUTS : OUTPUTS + WORDS] = words ^ (words >> 18)
    return stream


def seed_of(stream: RandomStream) -> Array:
    """Return R's ``.Random.seed`` for a stream."""
    return np.append(stream.kinds_code, stream.state[:OUTPUTS].view(np.int32))
