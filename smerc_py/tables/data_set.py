"""One checked set of data over regions and periods, from which a model is made."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np

from compat.core.arrays import Bools, CountsByStratum, Floats, Ints
from compat.core.messages import counted
from smerc_py.tables.cells import Cells, check_at_risk, name_strata
from smerc_py.tables.observations import Observations

_MOST_CASES = 2**31 - 1
_MOST_DENSE_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class DataSet:
    """``cases`` has a table for each stratum, and so have ``pop`` and ``ex``, unless empty.

    The keys of ``pop`` and ``ex`` are the names for messages. Their tables may be single columns.
    ``given`` holds the caller's own tables, which may carry labels.
    """

    cases: list[Cells]
    pop: dict[str, Floats] = field(default_factory=dict)
    ex: dict[str, Floats] = field(default_factory=dict)
    controls: Cells | None = None
    observations: Observations | None = None
    given: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def check(
        cls,
        regions: int,
        cases: CountsByStratum,
        pop: CountsByStratum | None = None,
        ex: CountsByStratum | None = None,
        controls: CountsByStratum | None = None,
        *,
        allow_vectors: bool = False,
    ) -> "DataSet":
        """Check tables of counts. With ``allow_vectors``, a vector is a study of one period."""
        named_cases = name_strata("cases", cases)
        named_controls = {} if controls is None else name_strata("controls", controls)
        layers = _check_layers(named_cases | named_controls, regions, allow_vectors)
        case_layers, control_layers = layers[: len(named_cases)], layers[len(named_cases) :]
        if (total := sum(layer.values.sum() for layer in case_layers)) > _MOST_CASES:
            raise ValueError(
                f"cases add up to {total:,.0f}. The limit is 2^31: scan fewer periods."
            )
        named_pop = _name_denominators("pop", pop, cases if ex is None else pop)
        named_ex = _name_denominators("ex", ex, cases)
        checked_pop, checked_ex = (
            {name: check_at_risk(name, table, layers[0].shape) for name, table in named.items()}
            for named in (named_pop, named_ex)
        )
        joined = Cells.join(control_layers) if control_layers else None
        given = named_cases | named_pop | named_ex | named_controls
        return cls(case_layers, checked_pop, checked_ex, joined, given=given)

    @classmethod
    def of_observations(cls, observations: Observations) -> "DataSet":
        """Return the data set whose cases are these observations."""
        return cls([observations.cells], observations=observations)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of regions and of periods."""
        return self.cases[0].shape

    def warn_if_implausible(self, periods: list[Any], points: Floats | None, longlat: bool) -> None:
        """Warn of counts over time that cannot be right, such as those of a feed that stopped."""
        from compat.io.checks.table import check_table

        cases, at_risk = Cells.join(self.cases), list((self.ex or self.pop).values())
        if math.prod(self.shape) <= _MOST_DENSE_CELLS:
            table = cases.since(0)
        else:
            from scipy import sparse

            table = sparse.csr_array((cases.values, cases[:2]), self.shape)
        exposure = reduce(np.add, at_risk) if at_risk else None
        check_table(table, periods, points, longlat=longlat, exposure=exposure)

    def require_observations(self) -> Observations:
        """Return the observations of a model that needs some."""
        if self.observations is None or not self.observations.cells.values.any():
            raise ValueError("observations has no row with a count above 0. Give at least one.")
        return self.observations

    def without(self, regions: Ints, periods: slice) -> "DataSet":
        """Return the data with no cases and no people in some regions over some periods."""
        kept = np.ones(self.shape, bool)
        kept[regions, periods] = False

        def is_kept(cells: Cells) -> Bools:
            return np.asarray(kept[cells.regions, cells.periods])

        if self.observations is not None:
            return DataSet.of_observations(self.observations.select(is_kept(self.cases[0])))
        return replace(
            self,
            cases=[layer.select(is_kept(layer)) for layer in self.cases],
            pop={name: table * kept for name, table in self.pop.items()},
            ex={name: table * kept for name, table in self.ex.items()},
            controls=self.controls and self.controls.select(is_kept(self.controls)),
        )


def _check_layers(named: Mapping[str, Any], regions: int, allow_vectors: bool) -> list[Cells]:
    layers = [Cells.check(name, table, regions, allow_vectors) for name, table in named.items()]
    first, periods = next(iter(named)), layers[0].shape[1]
    for name, layer in zip(named, layers, strict=True):
        if layer.shape[1] != periods:
            raise ValueError(
                f"{name} has {counted(layer.shape[1], 'period')}, but {first} has {periods:,}. "
                "Give every table the same columns."
            )
    return layers


def _name_denominators(name: str, tables: Any, cases: Any) -> dict[str, Any]:
    """Return the tables of ``pop`` or ``ex``, in the order of the strata of ``cases``."""
    if tables is None:
        return {}
    keys = [set(each) if isinstance(each, Mapping) else None for each in (cases, tables)]
    if keys[0] != keys[1]:
        raise ValueError(
            f"cases and {name} must both be dicts with the same strata as keys, or both be tables. "
            "To ignore the strata, add up their tables."
        )
    return name_strata(name, {key: tables[key] for key in cases} if keys[0] else tables)
