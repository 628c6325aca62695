"""Find the rows that are sums of other rows, where no label says so.

A nation, its states and their counties often share one column. One row can equal a sum of others
by chance, so each search accepts its totals only if together they explain most of the table.
``amounts`` has a row for each region and a column for each count, the largest count first.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.io.table.id_spellings import split_id

ROUNDING = 1e-3
"""How far, relatively, a published total may lie from the sum of its rounded parts."""

PART, TOTAL, UNPLACED = range(3)
"""What a row is. An unplaced row is in no total, or makes its total's parts too large."""

_EXACT = 1e-12
_SMALL_COUNTS = 0.02
"""The same for the other counts, which are smaller, and for totals that their codes give away."""
_LEAST_COVER = 2 / 3
_LEAST_DIGITS = 4.5
"""How many digits in all must agree before the sums are taken for more than chance."""
_MOST_ABOVE = 4
_SAMPLE = 10_000


def nested_totals(amounts: Floats, codes: Sequence[str], hidden: bool) -> Ints:
    """Return what each row is. With ``hidden`` counts, a total may exceed its parts."""
    searches = _searches(amounts, codes, hidden) if len(amounts) > 4 else ()
    return next((roles for roles in searches if roles.any()), np.full(len(amounts), PART))


def _searches(amounts: Floats, codes: Sequence[str], hidden: bool) -> Iterator[Ints]:
    yield _by_codes(amounts, codes, hidden)
    # In a column of a few small numbers, some run of rows adds up to almost any other row.
    sizes = amounts[amounts[:, 0] > 0, 0]
    if 2 * len(np.unique(sizes)) > min(len(sizes), 2000):
        for tolerance in (_EXACT, ROUNDING):
            yield _above_their_parts(amounts, tolerance, hidden)
            yield _above_their_parts(amounts[::-1], tolerance, hidden)[::-1]
        by_size = np.argsort(-amounts[:, 0], kind="stable")
        for order in (np.arange(len(amounts)), np.arange(len(amounts))[::-1], by_size):
            yield _in_blocks(amounts[order], hidden)[np.argsort(order)] * TOTAL


def _agrees(total: Floats, parts: Floats, hidden: bool) -> bool:
    """Return whether the smaller counts match a total."""
    excess, slack = (total - parts)[1:], _SMALL_COUNTS * total[1:]
    return bool((excess >= -slack).all() and (hidden or (excess <= slack).all()))


def _digits(amounts: Floats, totals: Floats) -> float:
    """Return how many digits some totals have, leaving out the zeros of round numbers."""
    units = np.maximum(np.gcd.reduce(np.minimum(amounts, 2**53).astype(np.int64)), 1)
    digits = np.log10(np.maximum(totals / units, 1))
    # Columns in proportion say the same thing.
    alike = np.allclose(amounts * amounts[:, 0].sum(), np.outer(amounts[:, 0], amounts.sum(axis=0)))
    return float(digits[:, 0].sum() if alike else digits.sum())


def _by_codes(amounts: Floats, codes: Sequence[str], hidden: bool) -> Ints:
    """Find codes such as DE1 above DE11, or 19000 above 19001."""
    roles = np.full(len(amounts), PART)
    bare = [code if code.isdecimal() else split_id(code)[0] for code in codes]
    numeric = all(map(str.isdecimal, bare))
    if not bare or (numeric and np.ptp(np.array(bare, dtype=float)) < 1.2 * len(bare)):
        return roles  # The codes are consecutive row numbers, so they show no hierarchy.
    longest = max(map(len, bare))
    smaller_half = np.sort(amounts[:, 0])[: len(bare) // 2].sum()
    shorter = {code: row for row, code in enumerate(bare) if len(code) < longest}
    padded = [code.zfill(longest) for code in bare] if numeric and shorter else bare
    # A state's or nation's code, such as 19000, says enough even if some of its parts are absent.
    for spelled, stems, partial in ((bare, shorter, hidden), (padded, _stems(padded), numeric)):
        if amounts[list(stems.values()), 0].sum() < 0.9 * smaller_half:
            continue
        parts = _parts_by_stem(spelled, stems)
        confirmed, fitting = np.zeros(len(bare), dtype=bool), []
        for row, below in parts.items():
            excess, slack = amounts[row] - amounts[below].sum(axis=0), _SMALL_COUNTS * amounts[row]
            fitting += below * bool(excess[0] >= -slack[0] or not amounts[row, 0])
            close = (partial and len(below) > 2) or (excess <= slack).all()
            confirmed[row] = len(below) > 1 and (excess >= -slack).all() and close and slack[0] > 0
        covered = sum(len(parts[row]) for row in np.flatnonzero(confirmed).tolist())
        if 2 * covered > len(bare) and _digits(amounts, amounts[confirmed]) > 1:
            sizes = amounts[:, 0]
            roles[sizes > 0] = UNPLACED
            roles[fitting] = PART
            roles[[i for i in parts if not 0 < sizes[i] < sizes[parts[i]].max()]] = TOTAL
            break
    return roles


def _parts_by_stem(codes: list[str], stems: dict[str, int]) -> dict[int, list[int]]:
    """Return, for the row of each stem, the rows whose codes begin with no longer one."""
    parts: dict[int, list[int]] = {}
    sizes = sorted(set(map(len, stems)), reverse=True)
    for row, code in enumerate(codes if stems else ()):
        for size in sizes:
            if (above := stems.get(code[:size], row)) != row and size < len(code):
                parts.setdefault(above, []).append(row)
                break
    return parts


def _stems(codes: list[str]) -> dict[str, int]:
    """Return the rows of codes that end in zeros, under the beginning that their parts share."""
    for zeros in ("000", "00"):
        rows = {code: row for row, code in enumerate(codes) if code.endswith(zeros)}
        if rows:
            return {code[: -len(zeros)] if code.strip("0") else "": rows[code] for code in rows}
    return {}


def _above_their_parts(
    amounts: Floats, tolerance: float, hidden: bool, lenient: Bools | None = None
) -> Ints:
    """Find rows that are the sum of the rows just below them, whose own parts are passed over.

    A sum may be rounded, whatever the ``tolerance``, at or just above a row that is ``lenient``.
    """
    flagged, sizes = np.zeros(len(amounts), dtype=bool), amounts[:, 0]
    if lenient is None and not _may_have_runs(amounts[:_SAMPLE], tolerance, hidden):
        return np.full(len(amounts), PART)
    loose: list[int] = []
    running = np.zeros((len(amounts) + 1, amounts.shape[1]))
    """``running[k]`` is the sum of the first k loose rows, which are in no total yet."""
    sums, several = [0.0], flagged.copy()
    for row in np.flatnonzero(sizes)[::-1].tolist():
        top, target = len(loose), sums[-1] - sizes[row]
        after = min(bisect_left(sums, target), top)
        start = min((max(after - 1, 0), after), key=lambda k: abs(sums[k] - target))
        # A region with one part has the very same counts.
        allowed = ROUNDING if lenient is not None and lenient[row : row + 2].any() else tolerance
        slack = sizes[row] * (allowed if top - start > 1 else _EXACT)
        parts = running[top] - running[start]
        if (
            start < top
            and abs(sums[start] - target) <= slack
            and _agrees(amounts[row], parts, hidden)
        ):
            flagged[row], several[row] = True, top - start > 1
            del loose[start:], sums[start + 1 :]
        running[len(loose) + 1] = running[len(loose)] + amounts[row]
        loose.append(row)
        sums.append(sums[-1] + sizes[row])
    regions = np.count_nonzero(sizes[~flagged])
    covered = regions - np.count_nonzero(~flagged[loose])
    # A sum within the tolerance agrees in its first three digits only.
    digits = _digits(amounts, amounts[several]) if tolerance == _EXACT else 2 * several.sum()
    fits = covered >= max(4, _LEAST_COVER * regions, 2 * several.sum()) and several.sum() > 1
    if not (fits and digits >= _LEAST_DIGITS + math.log10(regions) / 2 - 0.5):
        return np.full(len(amounts), PART)
    unplaced = np.isin(np.arange(len(sizes)), loose) & ~flagged
    if lenient is None and tolerance == _EXACT and unplaced.any():
        # Among exact totals, one or two may come from another office, and be rounded.
        return _above_their_parts(amounts, tolerance, hidden, unplaced)
    # What stands above all of the totals, and exceeds them together, is a wider total.
    for position in range(len(loose) - 1, 0, -1):
        if position < len(loose) - _MOST_ABOVE or flagged[loose[position]]:
            break
        flagged[loose[position]] = sizes[loose[position]] > sizes[flagged].max()
    return np.where(flagged, TOTAL, UNPLACED * unplaced)


def _may_have_runs(amounts: Floats, tolerance: float, hidden: bool) -> bool:
    """Return, quickly, whether enough rows lie in runs that add up to the row above."""
    ends = amounts.cumsum(axis=0)
    rows = np.arange(len(amounts))
    last = np.searchsorted(ends[:, 0], ends[:, 0] + amounts[:, 0] * (1 - tolerance))
    last = np.minimum(last, rows[-1])
    excess = amounts - (ends[last] - ends)
    fits = np.abs(excess[:, 0]) <= tolerance * amounts[:, 0]
    if not hidden:
        fits &= (np.abs(excess) <= _SMALL_COUNTS * amounts).all(axis=1)
    return 4 * (last - rows)[fits & (amounts[:, 0] > 0)].sum() >= np.count_nonzero(amounts[:, 0])


def _in_blocks(amounts: Floats, hidden: bool) -> Bools:
    """Find blocks of rows that each have the same sum as the last block, below any wider totals."""
    for wider in range(min(_MOST_ABOVE, len(amounts) - 4) + 1):
        if wider and amounts[wider - 1, 0] * 4 < amounts[wider:, 0].sum():
            break
        ends = amounts[wider:].cumsum(axis=0)
        for levels in (2, 3, 4):
            share = ends[-1] / levels
            marks = share[0] * np.arange(1, levels)
            lasts = np.searchsorted(ends[:, 0], marks - share[0] * ROUNDING)
            sizes = np.diff([-1, *lasts, len(ends) - 1])
            tolerance = ROUNDING if (sizes[0], levels) == (1, 2) else _EXACT
            finest = ends[-1] - ends[lasts[-1]]
            if (
                sizes[-1] > 3
                and (2 * sizes[:-1] <= sizes[1:]).all()
                and (amounts[:wider] >= share).all()
                and (np.abs(ends[lasts, 0] - marks) <= tolerance * share[0]).all()
                and all(
                    _agrees(ends[last] / (i + 1), finest, hidden) for i, last in enumerate(lasts)
                )
                and _digits(amounts, share[None]) * (levels - 1) >= _LEAST_DIGITS
            ):
                return np.arange(len(amounts)) <= wider + lasts[-1]
    return np.zeros(len(amounts), dtype=bool)
