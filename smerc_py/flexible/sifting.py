"""Drop the zones that R takes for repeats, and those that can never be reported."""

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.jit import kernel
from smerc_py.flexible.growth import slot_of
from smerc_py.flexible.sums import Batch

NEW, REPEATED, MISTAKEN = 0, 1, 2
"""What a zone is to those before it. A mistaken zone is new, but R takes it for a repeat."""

_RIVALS = 8


@kernel
def sift(known_keys: Floats, known_marks: Ints, keys: Floats, marks: Ints) -> Ints:
    """Classify zones, and enter them in a hash table that starts as zeros and never fills.

    ``keys`` are R's sums of logs of primes. ``marks``, sums of arbitrary whole numbers, tell
    different zones with one key apart.
    """
    verdicts = np.empty(len(keys), np.int8)
    slots = len(known_keys)
    for zone in range(len(keys)):
        slot, verdict = slot_of(keys[zone], slots), NEW
        while known_keys[slot] != 0:
            if known_keys[slot] == keys[zone]:
                verdict = REPEATED if known_marks[slot] == marks[zone] else MISTAKEN
                if verdict == REPEATED:
                    break
            slot = slot + 1 if slot + 1 < slots else 0
        known_keys[slot], known_marks[slot] = keys[zone], marks[zone]
        verdicts[zone] = verdict
    return verdicts


@kernel
def contenders(batch: Batch, scores: Floats, distinct: Bools) -> Bools:
    """Of the ``distinct`` zones, rule out those that hold an earlier one with a score as high.

    Such a zone is never reported: either the smaller one is, or something that overlaps both.
    Only a zone's ancestors and the latest few records of its centre are tried.
    """
    firsts, _, _, masks, parents, _, _ = batch
    result = np.zeros(len(scores), np.bool_)
    best_inside = np.empty(len(scores))
    rivals = np.empty(_RIVALS, np.int64)
    for centre in range(len(firsts) - 1):
        records, record = 0, -np.inf
        for zone in range(firsts[centre], firsts[centre + 1]):
            best = best_inside[parents[zone]] if parents[zone] >= 0 else -np.inf
            if distinct[zone] and scores[zone] > best:
                for at in range(min(records, _RIVALS)):
                    outside = 0
                    for word in range(len(masks)):
                        outside |= masks[word, rivals[at]] & ~masks[word, zone]
                    if outside == 0:
                        best = max(best, scores[rivals[at]])
            if distinct[zone] and scores[zone] > best:
                result[zone], best = True, scores[zone]
                if best > record:
                    rivals[records % _RIVALS] = zone
                    records, record = records + 1, best
            best_inside[zone] = best
    return result
