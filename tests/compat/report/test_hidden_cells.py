"""No small count follows from what is shown, by a search of every table that would fit."""

import itertools

import numpy as np
import pytest

from compat.report.hidden_cells import hide_cells, hide_cells_and_sums, is_small


def settled_cells(counts, hidden, sums, threshold):
    """Return the small counts that a reader can work out.

    The reader first takes each hidden cell for a small count; if no table fits, for any count
    above 0; and if none fits again, for any count.
    """
    cells = np.flatnonzero(hidden)
    most = int(counts[cells].sum())
    holds = np.array([np.isin(cells, members) for members in sums], dtype=int).reshape(
        -1, len(cells)
    )
    for low, high in ((1, threshold - 1), (1, most), (0, most)):
        tables = np.array(list(itertools.product(range(low, high + 1), repeat=len(cells))))
        tables = tables[(tables @ holds.T == holds @ counts[cells]).all(axis=1)]
        if len(tables):
            break
    is_settled = (tables == counts[cells]).all(axis=0) & is_small(counts[cells], threshold)
    return cells[is_settled].tolist()


def random_studies(count):
    rng = np.random.RandomState(1)
    for _ in range(count):
        counts = rng.choice([0, 1, 1, 2, 3, 4, 5], rng.randint(2, 5)).astype(float)
        sums = [np.flatnonzero(rng.rand(len(counts)) < 0.5) for _ in range(rng.randint(3))]
        yield counts, sums, rng.choice([3, 4])


def test_no_small_count_can_be_worked_out():
    tried = 0
    for counts, sums, threshold in random_studies(400):
        small = np.array([is_small(counts[cells].sum(), threshold) for cells in sums], dtype=bool)
        hidden, withheld, hides_total = hide_cells_and_sums(counts, sums, small, threshold)
        assert hidden[is_small(counts, threshold)].all() and withheld[small].all()
        if hidden.any() and not hides_total:
            shown = [cells for cells, gone in zip(sums, withheld, strict=True) if not gone]
            assert not settled_cells(counts, hidden, [*shown, range(len(counts))], threshold)
            tried += 1
    assert tried > 200


def test_the_search_finds_what_plain_suppression_gives_away():
    for counts, settled in (([2, 9, 9], [0]), ([1, 1, 9], [0, 1]), ([1, 3, 9], [])):
        counts = np.array(counts, dtype=float)
        assert settled_cells(counts, counts < 5, [range(3)], 5) == settled


@pytest.mark.parametrize(
    ("counts", "hidden"),
    [
        ([0, 7, 9], []),
        ([2, 4, 0, 9], [0, 1]),
        ([2, 0, 9, 7], [0, 3]),
        ([1, 2, 9, 7], [0, 1, 3]),
        ([4, 4, 9, 7], [0, 1, 3]),
        ([1, 1, 1, 1, 1, 0], [0, 1, 2, 3, 4, 5]),
    ],
)
def test_no_more_is_hidden_than_is_needed(counts, hidden):
    found, exposed = hide_cells(np.array(counts, dtype=float), [], 5)
    assert (np.flatnonzero(found).tolist(), exposed) == (hidden, [])
