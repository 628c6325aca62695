"""Match strata between files, and work out expected counts by indirect standardisation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compat.core.arrays import Floats
from compat.core.files import FileError
from compat.core.messages import Place, counted, listed, option, warn_of_input
from compat.io.table.coded_column import look_up, sum_by_code
from compat.io.table.id_spellings import plain_id
from compat.io.table.spans import Span, span_of
from compat.io.table.tally import Tally


def with_shared_strata(tallies: dict[str, Tally], names: Sequence[str]) -> dict[str, Tally]:
    """Return the tallies with one numbering of strata."""
    cases = tallies["cases"]
    known = [_coarser(tallies.get("pop", cases), cases, i) for i in range(len(names))]
    numbers: dict[tuple[str, ...], int] = {}
    shared = {}
    for role, tally in tallies.items():
        spellings = [
            _spellings({level[i] for level in tally.levels}, own) for i, own in enumerate(known)
        ]
        levels = (tuple(map(dict.__getitem__, spellings, level)) for level in tally.levels)
        new = np.array([numbers.setdefault(level, len(numbers)) for level in levels], np.int32)
        same = np.array_equal(new, np.arange(len(new)))
        shared[role] = tally if same else replace(tally, stratum=look_up(new, tally.stratum))
    all_levels = list(numbers)
    shared = {
        role: own if own.levels == all_levels else replace(own, levels=all_levels)
        for role, own in shared.items()
    }
    return shared


def standardise(cases: Tally, at_risk: Sequence[Tally], regions: int) -> Floats:
    """Return the cases that each region would have at each stratum's rate in the whole study."""
    people = np.sum([own.by_stratum() for own in at_risk], axis=0)
    rates = np.divide(cases.by_stratum(), people, out=np.zeros(len(people)), where=people > 0)
    shares = [
        sum_by_code(own.region, own.amount * look_up(rates, own.stratum), regions)
        for own in at_risk
    ]
    return np.sum(shares, axis=0)


def _coarser(pop: Tally, cases: Tally, position: int) -> list[str]:
    """Return the population's labels of one variable, or the cases' if they are wider bands."""
    people, theirs = (list(dict.fromkeys(own[position] for own in t.levels)) for t in (pop, cases))
    if set(_spellings(set(theirs), people).values()) <= set(people):
        return people
    return theirs if set(theirs) <= set(_spellings(set(people), theirs).values()) else people


def _spellings(labels: set[str], known: list[str]) -> dict[str, str]:
    """Return the known label for each one: the same but for its spelling, or the band it is in."""
    same = {plain_id(label): label for label in reversed(known)}
    bands = [(span, label) for label in known if (span := span_of(label)) and not span.is_code]

    def band(label: str) -> str:
        if not (span := span_of(label)) or span.is_code:
            return label
        whole = Span(_floor(span.low), _floor(span.high))  # Age 4.9 is 4.
        holding = [own for wider, own in bands if wider.holds(whole)]
        return holding[0] if len(holding) == 1 else label

    return {label: same.get(plain_id(label)) or band(label) for label in labels}


def _floor(end: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(np.floor(end).tolist())


def require_people(cases: Tally, pop: Tally, names: Sequence[str]) -> None:
    """Refuse cases in a stratum where nobody lives, and warn of those where a region has nobody."""
    people = pop.by_stratum()
    if len(empty := np.flatnonzero((cases.by_stratum() > 0) & (people == 0))):
        level = cases.levels[empty[0]]
        held = [pop.levels[i] for i in np.flatnonzero(people)]
        known = [list(dict.fromkeys(own[i] for own in held)) for i in range(len(names))]
        odd = next((i for i, own in enumerate(known) if level[i] not in own), 0)
        rows = cases.rows[(cases.stratum == empty[0]) & (cases.amount > 0)].tolist()
        labels = ", ".join(f"{name} {label!r}" for name, label in zip(names, level, strict=True))
        raise FileError(
            Place(cases.source, rows),
            f": there are cases with {labels}, but {pop.source} has nobody in that stratum. Its "
            f"{names[odd]} has the {listed('value', map(repr, known[odd]))}. Spell them alike in "
            "both, or leave those cases out with ",
            option(where=f"{names[odd]}!={level[odd]}"),
            ".",
        )
    if cases.rows is pop.rows:  # They are columns of one table.
        return
    cells = [own.region * np.int64(pop.strata) + own.stratum for own in (cases, pop)]
    stray = ~np.isin(cells[0], cells[1]) & (cases.amount > 0)
    if stray.any():
        warn_of_input(
            Place(cases.source, cases.rows[stray]),
            f": {pop.source} has no row for the region and stratum of "
            f"{counted(round(cases.amount[stray].sum()), 'case')}. That population was taken for "
            "0; add the rows if it is not.",
        )
