"""Populations and expected counts by region and period."""

import re

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.memory import require_memory
from compat.core.messages import Place, counted, listed, warn_of_input
from compat.io.aggregate.persontime import census_days, interpolate_gaps, person_days
from compat.io.aggregate.repeats import is_constant
from compat.io.table.coded_column import combine_codes
from compat.io.table.history import History
from compat.io.table.periods import Periods
from compat.io.table.spacing import own_periods
from compat.io.table.tally import Tally
from compat.io.timeline import Timeline

_EVENTS = re.compile(
    r"test|visit|birth|sample|specimen|admission|attend|consult|encounter|exam|call|screen"
    r"|person.?(year|month|day|time)",
    re.IGNORECASE,
)
_MOST_DRIFT = 0.01
"""The usual change from one period to the next, above which a column counts events, not people."""
_IMPLAUSIBLE_IN_ALL, _IMPLAUSIBLE_IN_EACH = 10, 3
"""The expected cases in a region's absent periods from which they cannot all be omitted zeros."""


def population_by_period(
    pop: Tally,
    heading: str,
    are_censuses: bool,
    cases: Tally,
    within: Bools,
    timeline: Timeline,
    ids: list[str],
    history: History,
) -> tuple[Floats, Floats | None]:
    """Return each period's population and, unless they follow it, the expected counts.

    ``within`` marks the rows of ``cases`` that lie in the study. A population that is given for
    every period belongs to its period, unless its file has ``are_censuses`` by definition.
    """
    totals = cases.subset(within).by_stratum()
    steps = None if are_censuses else _own_steps(pop, cases, timeline)
    if steps is None:
        return _interpolate(pop, totals, timeline, len(ids))
    calendar, dates = timeline.calendar, timeline.read(pop.times)
    step = steps.index(dates.first)[pop.times.cells.codes]
    inside = (step >= 0) & (step < len(steps))
    _require_table(5 * len(ids), len(steps))
    weights = np.diff(steps.edges).astype(float)
    if counts_events := bool(_EVENTS.search(heading)) or _fluctuates(pop, step):
        weights[:] = 1
    starts = steps.index(calendar.edges[:-1])
    unobserved = np.zeros((len(ids), len(steps)), dtype=bool)
    if pop.source == cases.source:
        unobserved = _find_unobserved(pop, step, cases, within, unobserved.shape)
        _record_unobserved(pop, heading, unobserved, steps, ids, history)
    people, ex = np.zeros((2, len(ids), len(calendar)))
    for stratum, count in enumerate(totals):
        rows = pop.stratum == stratum
        own = _fill_table(pop.subset(rows), step[rows], inside[rows], unobserved.shape)
        own = np.add.reduceat(own * ~unobserved * weights, starts, axis=1)
        people += own
        ex += own * (count / (own.sum() or 1))
    lengths = np.ones(1) if counts_events else np.diff(calendar.edges)
    follows = lengths.min() == lengths.max() and pop.strata == 1
    return people / lengths, None if follows else ex


def expected_by_period(ex: Tally, timeline: Timeline, regions: int) -> Floats:
    """Return a column of expected counts by period. Undated ones are shared out by days."""
    calendar = timeline.calendar
    _require_table(2 * regions, len(calendar))
    if ex.time is None:
        lengths = np.diff(calendar.edges)
        return np.outer(ex.by_region(regions), lengths / lengths.sum())
    index = timeline.periods_of(ex.times)
    cells = ex.region[index >= 0].astype(np.int64) * len(calendar) + index[index >= 0]
    if absent := regions * len(calendar) - len(np.unique(cells)):
        warn_of_input(
            Place(ex.source),
            f" has no expected count for {absent:,} of the pairs of region and {calendar.noun}, "
            "so those were taken for 0. That overstates the risk elsewhere, unless nobody lived "
            "there. Add the rows without cases, or give populations instead.",
        )
    table = np.bincount(cells, ex.amount[index >= 0], regions * len(calendar))
    return table.reshape(regions, -1).astype(float)


def _own_steps(pop: Tally, cases: Tally, timeline: Timeline) -> Periods | None:
    """Return the periods that the population is given for, if they make up those of the study."""
    if pop.time is None or len(pop.time.values) < 2:
        return None
    if is_constant(pop.amount, combine_codes(pop.region, pop.stratum)):
        return None
    calendar, dates = timeline.calendar, timeline.read(pop.times)
    if dates.are_numbers != calendar.numbered:
        return None
    beside_cases = pop.source == cases.source and pop.heading == cases.heading
    own = timeline.own
    if not beside_cases:
        own = own_periods(dates, shared=True, closing=pop.times.are_closing, weeks=timeline.weeks)
    steps = own.widened(calendar.first, calendar.last)
    if (steps.first, steps.last) != (calendar.first, calendar.last) or not steps.divides(calendar):
        return None
    is_complete = np.isin(np.arange(len(steps)), steps.index(dates.first)).all()
    return steps if beside_cases or is_complete else None


def _fluctuates(pop: Tally, step: Ints) -> bool:
    """Return whether the values change from period to period by more than a population does."""
    some = np.flatnonzero(pop.region < 200)
    series = combine_codes(pop.region[some], pop.stratum[some])
    order = np.lexsort((step[some], series))
    amounts, follows = pop.amount[some][order], np.diff(series[order]) == 0
    changes = np.abs(np.diff(amounts)) / np.maximum(amounts[1:], 1)
    return bool(follows.any() and np.median(changes[follows]) > _MOST_DRIFT)


def _fill_table(pop: Tally, step: Ints, inside: Bools, shape: tuple[int, ...]) -> Floats:
    """Return the amounts by region and step. A gap is interpolated from the region's other rows."""
    cells = np.ravel_multi_index((pop.region[inside], step[inside]), shape)
    table = np.bincount(cells, pop.amount[inside], np.prod(shape)).reshape(shape).astype(float)
    known = np.bincount(cells, minlength=table.size).reshape(shape) > 0
    # A region whose rows all lie outside the study keeps the population of its nearest row.
    beyond = np.flatnonzero(known.sum(axis=1)[pop.region] == 0)
    for row in beyond[np.argsort(-np.abs(step[beyond] - shape[1] / 2))].tolist():
        table[pop.region[row]] = pop.amount[row]
    return interpolate_gaps(table, known, np.arange(shape[1]))


def _find_unobserved(
    pop: Tally, step: Ints, cases: Tally, within: Bools, shape: tuple[int, ...]
) -> Bools:
    """Return the cells that have no row, unless the table may just omit its rows without cases."""
    inside, absent = (step >= 0) & (step < shape[1]), np.ones(shape, dtype=bool)
    absent[pop.region[inside], step[inside]] = False
    if not absent.any() or not cases.amount.all():
        return absent
    rate = cases.amount[within].sum() / (pop.amount[inside].sum() or 1)
    missed = (_fill_table(pop, step, inside, shape) * absent).sum(axis=1) * rate
    least = np.maximum(_IMPLAUSIBLE_IN_ALL, _IMPLAUSIBLE_IN_EACH * absent.sum(axis=1))
    return absent & (missed >= least)[:, None]


def _record_unobserved(
    pop: Tally, heading: str, unobserved: Bools, steps: Periods, ids: list[str], history: History
) -> None:
    if unobserved.any():
        regions = [ids[i] for i in np.flatnonzero(unobserved.any(axis=1)).tolist()]
        periods = np.array(steps.labels())[unobserved.any(axis=0)].tolist()
        text = (
            f"there is no row for the {listed('region', map(repr, regions))} in some or all of the "
            f"{listed(steps.noun, periods)}. So {counted(int(unobserved.sum()), 'such pair')} of "
            f"region and {steps.noun} have no {heading!r} and no expected cases. If they had no "
            "cases, add their rows."
        )
        history.add("assumed", pop.source, text, aloud=True, ids=regions, periods=periods)


def _interpolate(
    pop: Tally, cases: Floats, timeline: Timeline, regions: int
) -> tuple[Floats, Floats | None]:
    """Return populations that are linear between their dates. ``cases`` has each stratum's."""
    calendar, lengths = timeline.calendar, np.diff(timeline.calendar.edges)
    days = np.zeros(len(pop.rows), dtype=int)
    if pop.time is not None and len(pop.time.values) > 1:
        days = census_days(pop, timeline.read(pop.times), timeline.dates)
    constant, equal = days.min() == days.max(), lengths.min() == lengths.max()
    edges = np.arange(2) if constant else calendar.edges
    _require_table(3 * regions, 1 if constant and equal else len(lengths))
    people, ex = np.zeros((2, regions, len(edges) - 1))
    for stratum, count in enumerate(cases):
        rows = pop.stratum == stratum
        if rows.any():
            own = person_days(pop.region[rows], days[rows], pop.amount[rows], regions, edges)
            people += own
            ex += own * (count / (own.sum() or 1))
    if constant:
        people, ex = (
            people[:, 0],
            ex[:, 0] / len(lengths) if equal else ex * lengths / lengths.sum(),
        )
    else:
        people /= lengths
    return people, None if equal and pop.strata == 1 else ex


def _require_table(rows: int, periods: int) -> None:
    advice = "Choose a longer period, or a later start."
    require_memory(8 * rows * periods, f"The tables for {periods:,} periods", advice)
