"""Add up each region's cases, population and expected count."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compat.core.arrays import Floats
from compat.core.files import FileError
from compat.core.messages import (
    counted,
    option,
)
from compat.io.aggregate.parts import Part, warn_of_cases_without_people
from compat.io.aggregate.persontime import (
    mean_population,
)
from compat.io.aggregate.strata import require_people, standardise, with_shared_strata
from compat.io.options import ReadOptions
from compat.io.table.coded_column import group_codes, sum_by_code
from compat.io.table.history import History
from compat.io.table.tally import Tally
from compat.io.timeline import Timeline


def tallies_of(part: Part, window: Timeline | None, options: ReadOptions) -> dict[str, Tally]:
    """Return the counts by role, with one numbering of strata."""
    tallies = {role: own for role, own in part.tallies.items() if role not in ("x", "y")}
    if not options.stratum_columns:
        return tallies
    tallies = with_shared_strata(tallies, options.stratum_columns)
    if "pop" in tallies and options.needs_population:
        cases = tallies["cases"]
        if window is not None and cases.time is not None:
            cases = replace(cases, amount=cases.amount * ~window.outside(cases.times))
        require_people(cases, tallies["pop"], options.stratum_columns)
    return tallies


def count_by_region(
    part: Part, tallies: dict[str, Tally], strata: Sequence[str], timed: bool, history: History
) -> tuple[dict[str, Floats], dict[tuple[str, ...], Floats] | None]:
    """Return each region's cases, population and so on, and its population in each stratum."""
    size, cases = len(part.ids), tallies["cases"]
    counts = {role: tally.by_region(size) for role, tally in tallies.items()}
    people = tallies.get("pop")
    if people is not None:
        if people.time is not None and len(people.time.values) > 1:
            people = _mean_population(people, cases, timed, history)
        counts["pop"] = people.by_region(size)
        warn_of_cases_without_people(part, counts["cases"], counts["pop"])
    elif "controls" in counts:
        counts["pop"] = counts["cases"] + counts["controls"]
    if strata and not timed:
        at_risk = (
            [people]
            if people
            else [tallies[r] for r in ("cases", "controls") if "controls" in tallies]
        )
        if not at_risk:
            raise FileError(
                "Expected counts by stratum need the population by stratum. Name its column, as "
                "in ",
                option(pop="people"),
                ", or join a table that has it.",
            )
        counts["ex"] = standardise(cases, at_risk, size)
        text = (
            f"expected counts follow the whole study's rate in each of "
            f"{cases.strata:,} strata, by {' and '.join(map(repr, strata))}."
        )
        history.add("standardised", at_risk[0].source, text, by=list(strata), strata=cases.strata)
    if people is None or not strata:
        return counts, None
    cells = people.stratum.astype(np.int64) * size + people.region
    table = sum_by_code(cells, people.amount, people.strata * size).reshape(people.strata, size)
    return counts, dict(zip(people.levels, table, strict=True))


def _mean_population(people: Tally, cases: Tally, timed: bool, history: History) -> Tally:
    assert people.time is not None
    if timed:
        # read_regions_over_time works out each period's population later, so a simple mean over
        # the dates serves until then.
        cell = group_codes(people.region, people.stratum)[0]
        times = np.bincount(cell[group_codes(cell, people.time.codes)[1]])
        return replace(people, amount=people.amount / times[cell])
    dates = len(people.time.values)
    text = f"took the mean population over the years of the cases, from {counted(dates, 'date')}."
    history.add("assumed", people.source, text, dates=dates)
    return mean_population(people, cases)
