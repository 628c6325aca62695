"""Drop the zones that R takes for repeats, and those that can never be reported."""

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.jit import kernel
from smerc_py.flexible.growth import slot_of
from smerc_py.flexible.sums import Batch

NEW, REPEATED, MISTAKEN = 0, 1, 2
"""What a zone is to those before it. A mistaken zone is new, but R takes it for a repeat."""

_RIVALS = 256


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
    Only a zone's ancestors and the first contenders of its centre are tried.
    """
    firsts, _, _, masks, parents, _, _ = batch
    result = np.zeros(len(scores), np.bool_)
    best_inside = np.empty(len(scores))
    rivals, rival_scores = np.empty(_RIVALS, np.int64), np.empty(_RIVALS)
    for centre in range(len(firsts) - 1):
        count = 0
        for zone in range(firsts[centre], firsts[centre + 1]):
            best = best_inside[parents[zone]] if parents[zone] >= 0 else -np.inf
            score = scores[zone]
            if distinct[zone] and score > best:
                best, outside, beaten = score, ~masks[0, zone], 0
                for at in range(count):
                    beaten += (rivals[at] & outside == 0) & (rival_scores[at] >= score)
                result[zone] = not beaten
                if not beaten and count < _RIVALS:
                    rivals[count], rival_scores[count], beyond = masks[0, zone], score, 0
                    for word in range(1, len(masks)):
                        beyond |= masks[word, zone]
                    count += not beyond  # Rivals are compared by their first word alone.
            best_inside[zone] = best
    return result
