"""Each region's observed and expected cases, by indirect standardisation."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.extended import r_col_sums, r_row_sums
from compat.core.labels import check_labels
from compat.core.messages import Message, counted, first_few, option, warn_of_input
from compat.io.table.id_spellings import plain_id
from compat.io.table.spans import span_of

if TYPE_CHECKING:
    import pandas as pd

ByStratum: TypeAlias = "ArrayLike | pd.DataFrame | Mapping[Hashable, ArrayLike]"
Rates: TypeAlias = "ArrayLike | Mapping[Hashable, float] | pd.Series | pd.DataFrame"
Stratum: TypeAlias = tuple[str, ...]
Reference: TypeAlias = Literal["study", "rates", "ex"]

_IMPLAUSIBLE = 20
"""Rates that miss the study's cases by this factor are likely in other units."""


@dataclass(frozen=True)
class Table:
    """Numbers by region and stratum. ``strata`` is None if the columns have no labels."""

    values: Floats
    strata: list[Hashable] | None

    @classmethod
    def check(cls, name: str, given: ByStratum, size: int | None = None) -> "Table":
        """Take a vector, a matrix, a DataFrame, or a dict of vectors."""
        strata = None
        if isinstance(given, Mapping) or hasattr(given, "columns"):
            strata, columns = _split(given)
        elif (numbers := checks.floats(name, given)).ndim == 2:
            columns = list(numbers.T)
        else:
            columns = [numbers]
        size = np.size(columns[0]) if size is None and columns else size
        if not columns or not size:
            raise ValueError(f"{name} is empty. Give a value for each region.")
        names = [name] * len(columns) if strata is None else [f"{name}[{s!r}]" for s in strata]
        vectors = [checks.vector(*pair, size) for pair in zip(names, columns, strict=True)]
        return cls(np.column_stack(vectors), strata)


@dataclass(frozen=True)
class Counts:
    """The regions' totals. ``reference`` says where the expected cases came from."""

    cases: Floats
    pop: Floats | None
    expected: Floats
    reference: Reference
    strata: int
    labels: Array | None

    @classmethod
    def check(
        cls,
        cases: ByStratum,
        pop: "ByStratum | None",
        ex: ArrayLike | None,
        rates: "Rates | None",
        per: float,
        duration: float,
        others: Mapping[str, object],
    ) -> "Counts":
        """Check the arguments of ``area_test``. Of ``others``, only the labels are checked."""
        per = checks.number("per", per, 0, 1e100, above=True)
        duration = checks.number("duration", duration, 0, 1e100, above=True)
        _check_reference(pop, ex, rates, has_units=(per, duration) != (1, 1))
        observed = Table.check("cases", cases)
        totals = r_row_sums(observed.values)
        people = None if pop is None else Table.check("pop", pop, len(totals))
        labels = check_labels(_name_parts({"cases": cases, "pop": pop, "ex": ex, **others}))
        if people is None or ex is not None:
            population = None if people is None else r_row_sums(people.values)
            return cls(totals, population, checks.vector("ex", ex, len(totals)), "ex", 1, labels)
        if rates is None:
            expected = r_row_sums(people.values * _own_rates(observed, people))
        else:
            expected = r_row_sums(people.values * _reference_rates(rates, per, people)) * duration
            _warn_of_units(totals.sum(), expected.sum())
        reference: Reference = "study" if rates is None else "rates"
        strata = people.values.shape[1]
        return cls(totals, r_row_sums(people.values), expected, reference, strata, labels)


def _split(
    table: "pd.DataFrame | Mapping[Hashable, ArrayLike]",
) -> tuple[list[Hashable], list[ArrayLike]]:
    items = list(table.items())
    return [stratum for stratum, _ in items], [column for _, column in items]


def _name_parts(inputs: Mapping[str, object]) -> dict[str, object]:
    """Return the inputs with each dict's vectors apart, since each carries its own labels."""
    parts: dict[str, object] = {}
    for name, value in inputs.items():
        if isinstance(value, Mapping):
            parts |= {f"{name}[{stratum!r}]": column for stratum, column in value.items()}
        else:
            parts[name] = value
    return parts


def _check_reference(pop: object, ex: object, rates: object, has_units: bool) -> None:
    if ex is not None and rates is not None:
        raise ValueError(Message("Give ", option("ex"), " or ", option("rates"), ", not both."))
    if pop is None and ex is None:
        way_out = Message(", or expected cases as ", option("ex")) if rates is None else ""
        raise ValueError(Message("The population is missing. Give ", option("pop"), way_out, "."))
    if has_units and rates is None:
        units = Message(option("per"), " and ", option("duration"))
        raise ValueError(
            Message(units, " are for reference rates. Give ", option("rates"), " too.")
        )


def _own_rates(cases: Table, pop: Table) -> Floats:
    """Return the whole study's rate in each stratum of ``pop``."""
    counts, people = r_col_sums(cases.values), r_col_sums(pop.values)
    if cases.strata is not None and pop.strata is not None and len(counts) * len(people) > 1:
        rows = _match(cases.strata, pop.strata, "pop", "cases", needed=counts > 0)
        counts = np.bincount(rows[rows >= 0], counts[rows >= 0], len(people)).astype(float)
    elif len(counts) != len(people):
        raise ValueError(
            f"cases has {counted(len(counts), 'column')} and pop {len(people):,}. The study's own "
            "rates need both for each stratum."
        )
    if len(empty := np.flatnonzero((counts > 0) & (people == 0))):
        names = [repr(pop.strata[at] if pop.strata else int(at)) for at in empty]
        raise ValueError(
            f"There are cases but nobody at risk in the strata {first_few(names)}. Correct pop, or "
            "leave those cases out."
        )
    return np.divide(counts, people, out=np.zeros(len(people)), where=people > 0)


def _reference_rates(rates: Rates, per: float, pop: Table) -> Floats:
    """Return the rate for one person in each stratum of ``pop``."""
    count = pop.values.shape[1]
    if hasattr(rates, "columns"):
        strata, values = _read_rate_table(rates, per)
    elif isinstance(rates, Mapping) or hasattr(rates, "iloc"):
        strata, given = _split(rates)
        values = checks.vector("rates", given) / per
    else:
        strata, values = None, checks.vector("rates", rates) / per
    if strata is not None and pop.strata is not None and count * len(values) > 1:
        rows = _match(pop.strata, strata, "rates", "pop", needed=pop.values.any(axis=0))
        return np.where(rows >= 0, values[rows], 0)
    if len(values) not in (1, count):
        raise ValueError(
            Message(
                f"There are {len(values):,} reference rates, but the population has "
                f"{counted(count, 'column')}. Give it for the same strata as ",
                option("rates"),
                ".",
            )
        )
    return np.resize(values, count)


def _read_rate_table(table: "pd.DataFrame", per: float) -> tuple[list[Hashable] | None, Floats]:
    """Return the strata and their rates, from ``rate`` or else from ``cases`` and ``pop``."""
    roles = {"rate": "rate", "rates": "rate", "cases": "cases", "pop": "pop", "population": "pop"}
    found = {roles[key]: name for name in table if (key := str(name).strip().lower()) in roles}
    if "rate" in found:
        values = checks.vector("The column rate of rates", table[found["rate"]]) / per
    elif found.keys() == {"cases", "pop"}:
        if per != 1:
            why = " is for a column of rates. Leave it out for a table of cases and populations."
            raise ValueError(Message(option("per"), why))
        cases, people = (
            checks.vector(f"The column {role} of rates", table[found[role]])
            for role in ("cases", "pop")
        )
        checks.refuse_rows("rates", people == 0, "empty population", "Leave those strata out.")
        values = cases / people
    else:
        raise ValueError(
            "The table of reference rates needs a column rate, or the columns cases and pop, but "
            f"it has {first_few([repr(name) for name in table])}."
        )
    variables = table.drop(columns=list(found.values()))
    if variables.shape[1]:
        return list(variables.itertuples(index=False, name=None)), values
    return (None if len(table) == 1 else list(table.index)), values


def _match(
    wanted: list[Hashable], offered: list[Hashable], source: str, user: str, needed: ArrayLike
) -> Ints:
    """Return the position in ``offered`` of each wanted stratum; -1 for one that is not needed."""
    positions: dict[Stratum, int] = {}
    for position, stratum in enumerate(offered):
        if positions.setdefault(_spell(stratum), position) != position:
            raise ValueError(f"{source} has the stratum {stratum!r} twice. Give each one once.")
    rows = np.array([_find_stratum(_spell(stratum), positions) for stratum in wanted])
    if lacking := [repr(wanted[i]) for i in np.flatnonzero(np.logical_and(rows < 0, needed))]:
        raise ValueError(
            f"{source} lacks strata that {user} has: {first_few(lacking)}. It has "
            f"{first_few(list(map(repr, offered)))}. Spell them alike, with the same variables in "
            "the same order."
        )
    return rows


def _find_stratum(stratum: Stratum, positions: dict[Stratum, int]) -> int:
    """Return the position of the same stratum, or of the only wider one that holds it, or -1."""
    if stratum in positions:
        return positions[stratum]
    wider = [
        position
        for other, position in positions.items()
        if len(other) == len(stratum) and all(map(_holds, other, stratum))
    ]
    return wider[0] if len(wider) == 1 else -1


def _holds(wide: str, narrow: str) -> bool:
    """Say whether a label is the same as another, or is a band such as 0-44 that includes it."""
    outer, inner = span_of(wide), span_of(narrow)
    return wide == narrow or bool(outer and inner and not outer.is_code and outer.holds(inner))


def _spell(stratum: Hashable) -> Stratum:
    """Return a stratum's labels so that ``1.0``, ``"01"`` and ``("1",)`` are the same."""
    texts = (str(label).strip() for label in (stratum if isinstance(stratum, tuple) else [stratum]))
    return tuple(
        plain_id(text) if text.replace(".", "").isdigit() else text.casefold() for text in texts
    )


def _warn_of_units(cases: float, expected: float) -> None:
    # The 1 keeps a study with very few cases from looking implausible.
    if expected > _IMPLAUSIBLE * (cases + 1) or cases > _IMPLAUSIBLE * (expected + 1):
        warn_of_input(
            f"The reference rates give {expected:,.6g} expected cases in the whole study, which "
            f"has {cases:,.10g}. Check their units: for rates per 100,000, give ",
            option(per=100000),
            ", and for cases of several years, give their number as ",
            option("duration"),
            ".",
        )
