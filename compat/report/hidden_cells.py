"""Choose the counts to hide, so that no published sum gives a small count away.

Cells that lie in exactly the same published sums form a group. No addition or subtraction of
those sums can split a group, so it is enough to protect each group as if its total were known.
Within a group, the choice depends on the small counts only through their number and their sum.
"""

from collections.abc import Sequence

import numpy as np

from compat.core.arrays import Bools, Floats, Ints


def is_small(counts: Floats, threshold: int) -> Bools:
    """Say of each count whether it is above 0 and below the threshold."""
    return (counts > 0) & (counts < threshold)


def hide_in_group(counts: Floats, threshold: int) -> tuple[Bools, bool]:
    """Return the cells to hide, and whether the total of the group can then be published.

    ``counts`` has a row for each cell, and a column for each kind of count, such as cases and
    controls. A cell is hidden as a whole.
    """
    counts = counts.reshape(len(counts), -1)
    small = is_small(counts, threshold)
    hidden = np.array(small.any(axis=1))
    at_risk = [kind for kind in range(counts.shape[1]) if small[:, kind].any()]
    for kind in at_risk:
        column = counts[:, kind]
        if not _gives_away(column[hidden], threshold):
            continue
        others = np.flatnonzero(~hidden & (column > 0))
        if len(others):
            hidden[others[np.argmin(column[others])]] = True
        else:
            hidden[:] = True  # Among hidden zeros, a reader cannot tell where the cases are.
    # A further cell is 0 or large in every kind, so hiding it never undoes an earlier kind.
    return hidden, not any(_gives_away(counts[hidden, kind], threshold) for kind in at_risk)


def _gives_away(hidden: Floats, threshold: int) -> bool:
    """Return whether the sum of some hidden counts is itself small, or settles each of them."""
    if len(hidden) < 2 or hidden.sum() < threshold:
        return True
    return bool((hidden == 1).all() or (hidden == threshold - 1).all())


def split_into_groups(size: int, sums: Sequence[Ints]) -> list[Ints]:
    """Return the groups of cells that lie in exactly the same sums."""
    # Each sum adds its own random 64 bits to its cells, so equal codes mean the same sums.
    marks = np.random.default_rng(0).integers(2**64, size=len(sums), dtype=np.uint64)
    codes = np.zeros(size, dtype=np.uint64)
    for cells, mark in zip(sums, marks, strict=True):
        codes[cells] += mark
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def hide_cells(counts: Floats, sums: Sequence[Ints], threshold: int) -> tuple[Bools, list[Ints]]:
    """Return the cells to hide beside ``sums`` and the total, and the groups still unprotected."""
    hidden, exposed = np.zeros(len(counts), dtype=bool), []
    small = is_small(counts, threshold)
    for group in split_into_groups(len(counts), sums):
        if not small[group].any():
            continue
        hidden[group], is_safe = hide_in_group(counts[group], threshold)
        if not is_safe:
            exposed.append(group)
    return hidden, exposed


def hide_cells_and_sums(
    counts: Floats, sums: Sequence[Ints], withheld: Bools, threshold: int
) -> tuple[Bools, Bools, bool]:
    """Return the cells to hide, the sums to hide, and whether the total must be hidden too.

    The sums marked ``withheld`` are hidden in any case. Where a group cannot be protected, the
    last sum that bounds it is hidden, so that the group merges with another.
    """
    withheld = withheld.copy()
    while True:
        shown = np.flatnonzero(~withheld).tolist()
        hidden, exposed = hide_cells(counts, [sums[i] for i in shown], threshold)
        if not exposed or not shown:
            return hidden, withheld, bool(exposed)
        last_sum = np.full(len(counts), shown[-1])
        for index in shown:
            last_sum[sums[index]] = index
        withheld[last_sum[[group[0] for group in exposed]]] = True
