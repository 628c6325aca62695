"""One data set of a project: its cases or observations, and its controls or population."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compat.core.arrays import Bools, Floats, Ints
from compat.core.files import FileError
from compat.core.memory import require_memory
from compat.core.messages import InputWarning, counted, warn
from compat.io.layouts.satscan_rows import Rows
from compat.io.layouts.satscan_times import PRECISIONS, Censuses, read_times
from compat.io.table.coded_column import group_codes
from smerc_py.project.design import Design
from smerc_py.project.known_risks import KnownRisks
from smerc_py.project.locations import Locations
from smerc_py.project.periods import Periods
from smerc_py.project.sources import Inputs

_MOST_CASES = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Records:
    """The rows of a case or control file that have a count above 0 and lie within the study."""

    rows: Rows
    region: Ints
    period: Ints
    count: Ints
    further: int
    """The position of the first field after the id, the count and any time."""

    @cached_property
    def by_region(self) -> tuple[Ints, Ints]:
        """The rows in the order of their regions, and those regions."""
        order = np.argsort(self.region, kind="stable")
        return order, self.region[order]


@dataclass(frozen=True, eq=False)
class DataSet:
    """What a data set's files hold. Each model has only some of the fields."""

    name: str
    cases: Records
    controls: Records | None = None
    stratum: Ints | None = None
    """The stratum of each row of cases, if the scan needs the strata apart."""
    value: Floats | None = None
    """Each row's measurement, survival time, or position in ``categories``."""
    weight: Floats | None = None
    censored: Floats | None = None
    categories: Sequence[str] = ()
    population: Floats | None = None
    """Each region's mean population over the study."""
    expected: Sequence[Floats] = ()
    """For the Poisson model, a table for each such stratum, or else one for all.

    It is of regions by periods, or one column if all periods are alike.
    """


@dataclass(frozen=True)
class Reader:
    """Reads data sets onto a project's regions and periods."""

    inputs: Inputs
    design: Design
    locations: Locations
    periods: Periods
    risks: KnownRisks | None

    def read(self, suffix: str) -> DataSet:
        """Read the data set whose keys end in ``suffix``."""
        number, model = suffix or "1", self.design.model
        name = self.inputs.parameters.text(f"DataSet{number}-Name") or f"Data Set #{number}"
        data = DataSet(name, self._read_records(f"CaseFile{suffix}"))
        rows, further = data.cases.rows, data.cases.further
        if model == "poisson":
            return self._add_population(data, f"PopulationFile{suffix}")
        if model == "permutation":
            return replace(data, stratum=_read_strata(rows, further, rows.width())[0])
        if model == "normal":
            return _add_measurements(data)
        _warn_of_unused_fields(rows, further + {"bernoulli": 0, "exponential": 2}.get(model, 1))
        if model == "bernoulli":
            return replace(data, controls=self._read_records(f"ControlFile{suffix}"))
        return _add_survival(data) if model == "exponential" else _add_categories(data, model)

    def _read_records(self, key: str) -> Records:
        rows, region = self.locations.keep_known(self.inputs.read(key))
        count = rows.counts(1)
        if not (kept := count > 0).all():
            rows, count, region = rows.subset(kept), count[kept], region[kept]
        period = self._read_periods(rows) if self.periods.precision else np.zeros_like(count)
        if not (kept := period >= 0).all():
            rows, count, region, period = rows.subset(kept), count[kept], region[kept], period[kept]
        if not 0 < count.sum() <= _MOST_CASES:
            raise FileError(
                f"{rows.source}: the counts from StartDate to EndDate add up to {count.sum():,}. "
                f"A scan needs from 1 to {_MOST_CASES:,}."
            )
        return Records(rows, region, period, count, 3 if self.periods.precision else 2)

    def _read_periods(self, rows: Rows) -> Ints:
        """Return each row's period, or -1 for a time outside the study that the project lets go."""
        parameters, study, precision = (
            self.inputs.parameters,
            self.periods.study,
            self.periods.precision,
        )
        assert precision is not None
        stated = parameters.pair("PrecisionCaseTimes")
        try:
            times = read_times(rows, 2, study)
        except FileError as error:
            raise FileError(f"{error} The project has {stated}.") from None
        codes = rows.field(2).codes
        coarse = [PRECISIONS.index(time.precision) < PRECISIONS.index(precision) for time in times]
        rows.refuse(
            np.array(coarse, bool)[codes], f"the time lacks its {precision}, despite {stated}."
        )
        first, last = np.array([time[:2] for time in times], np.int64).reshape(-1, 2).T
        outside = ((last < study.first) | (first > study.last))[codes]
        if outside.any() and not parameters.whole("StudyPeriodCheckType", 0, 1):
            rows.refuse(
                outside,
                f"the time {rows.field(2)[outside.argmax()]!r} is outside the study, {study}. "
                "Correct StartDate or EndDate or, to leave out such rows, set "
                "StudyPeriodCheckType=1.",
            )
        return np.where(outside, -1, self.periods.locate(np.maximum(first, study.first))[codes])

    def _add_population(self, data: DataSet, key: str) -> DataSet:
        """Apply each stratum's rate over the whole study to its person-time."""
        cases, regions, lengths = data.cases, len(self.locations), np.diff(self.periods.edges)
        edges = self.periods.edges if self.risks is None else self.risks.edges
        if not self.design.in_space and not self.inputs.parameters.text(key):
            return replace(data, expected=[self._apply_risks(np.diff(edges)[np.newaxis] * 1.0)])
        rows, region = self.locations.keep_known(self.inputs.read(key))
        people = rows.decimals(2, "population", 0)
        if not people.any():
            raise FileError(f"{rows.source} has no people.")
        censuses = Censuses.read(rows, 1, self.periods.study)
        alike = censuses.number == 1 and self.risks is None and lengths.min() == lengths.max()
        size = 8 * (regions + censuses.number) * ((1 if alike else len(edges)) + censuses.number)
        require_memory(3 * size, rows.source, "Raise TimeAggregationLength, or give fewer dates.")
        weights = censuses.weigh(edges)
        person_time = people * weights.sum(axis=1)[censuses.of_row]
        stratum, of_cases = _match_strata(cases, rows)
        exposure = np.bincount(stratum, person_time)
        counts = np.bincount(of_cases, cases.count, len(exposure))
        cases.rows.refuse(
            exposure[of_cases] == 0, f"{rows.source} has no such people in the study."
        )
        amounts = people * (counts / np.where(exposure > 0, exposure, np.inf))[stratum]

        def expect(chosen: Bools | slice) -> Floats:
            cells = (region * censuses.number + censuses.of_row)[chosen]
            table = np.bincount(cells, amounts[chosen], regions * censuses.number)
            return self._apply_risks(
                table.reshape(regions, -1) @ weights[:, : 1 if alike else None]
            )

        expected = [expect(slice(None))]
        cases.rows.refuse(
            expected[0][cases.region, 0 if alike else cases.period] == 0,
            f"there are cases, but {rows.source} has no people at risk there at that time.",
        )
        if self.inputs.parameters.flag("IterativeScan") and self.risks is None:
            # Each round finds the strata's rates afresh.
            expected = [expect(stratum == own) for own in range(len(exposure))]
            data = replace(data, stratum=of_cases)
        population = np.bincount(region, person_time, regions) / lengths.sum()
        return replace(data, population=population, expected=expected)

    def _apply_risks(self, expected: Floats) -> Floats:
        """Multiply by any known risks, and add up each period's parts."""
        if self.risks is None:
            return expected
        starts = np.searchsorted(self.risks.edges, self.periods.edges[:-1])
        return np.add.reduceat(expected * self.risks.factors, starts, axis=1)


def _read_strata(rows: Rows, start: int, stop: int) -> tuple[Ints, list[tuple[str, ...]]]:
    """Return each row's combination of covariates, and the labels of each combination."""
    covariates = [rows.labels(position, "covariate") for position in range(start, stop)]
    if not covariates:
        return np.zeros(len(rows), np.int64), [()]
    codes, firsts = group_codes(*(own.codes for own in covariates))
    return codes, [tuple(own[row] for own in covariates) for row in firsts.tolist()]


def _match_strata(cases: Records, people: Rows) -> tuple[Ints, Ints]:
    """Return the stratum of each row of the population, and of each row of cases."""
    own, wanted = cases.rows.width() - cases.further, people.width() - 3
    if own != wanted:
        raise FileError(
            f"{cases.rows.source} has {counted(own, 'covariate')}, but {people.source} has "
            f"{wanted}. Give both the same, and check PrecisionCaseTimes, which says whether the "
            "third field of the cases is a time."
        )
    stratum, levels = _read_strata(people, 3, 3 + wanted)
    codes, labels = _read_strata(cases.rows, cases.further, cases.further + own)
    positions = {level: i for i, level in enumerate(levels)}
    matched = np.array([positions.get(label, -1) for label in labels])[codes]
    cases.rows.refuse(matched < 0, f"no row of {people.source} has these covariates.")
    return stratum, matched


def _add_measurements(data: DataSet) -> DataSet:
    rows, further = data.cases.rows, data.cases.further
    value = rows.decimals(further, "value")
    if value.min() == value.max():
        raise FileError(f"{rows.source}: all values are equal, so there is nothing to scan.")
    if not rows.has(further + 1).any():
        return replace(data, value=value)
    rows.refuse(
        rows.has(further + 2),
        "a field follows the weight, but the normal model with covariates is not supported. Scan "
        "the residuals of a regression instead.",
    )
    weight = rows.decimals(further + 1, "weight", 0)
    rows.refuse(weight == 0, "the weight must be above 0.")
    return replace(data, value=value, weight=weight)


def _add_survival(data: DataSet) -> DataSet:
    rows, further = data.cases.rows, data.cases.further
    value, censored = rows.decimals(further, "survival time", 0), np.zeros(len(rows))
    rows.refuse(value == 0, "the survival time must be above 0.")
    marked = rows.has(further + 1)
    censored[marked] = rows.subset(marked).decimals(further + 1, "mark of censoring")
    rows.refuse(~np.isin(censored, (0, 1)), "the mark of censoring must be 0 or 1.")
    if censored.all():
        raise FileError(f"{rows.source}: all times are censored, so there is nothing to scan.")
    return replace(data, value=value, censored=censored)


def _add_categories(data: DataSet, model: str) -> DataSet:
    rows, further = data.cases.rows, data.cases.further
    cells = rows.labels(further, "category")
    keys = rows.decimals(further, "category") if model == "ordinal" else np.array(list(cells))
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    if len(firsts) < 2:
        raise FileError(f"{rows.source} has only one category, so there is nothing to scan.")
    return replace(data, value=codes.astype(float), categories=[cells[i] for i in firsts.tolist()])


def _warn_of_unused_fields(rows: Rows, used: int) -> None:
    if rows.width() > used:
        warn(
            f"{rows.source}: the fields after the first {used} are ignored, as in SaTScan. This "
            "model adjusts for covariates only through several data sets.",
            InputWarning,
        )
