"""Check the data of ``model_scan``, and make the model from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Bools
from compat.core.labels import check_labels
from compat.core.messages import Message, counted, option
from smerc_py.engine.choices import WHOLE_MAP, Cylinder
from smerc_py.engine.models.adjustments import Adjustments
from smerc_py.engine.models.base import Model
from smerc_py.engine.models.several import COMBINATIONS, Combination, SeveralDataSets
from smerc_py.methods.model_scan.options import refuse_unused
from smerc_py.tables.data_set import DataSet
from smerc_py.tables.observations import Observations
from smerc_py.tables.periods import period_labels

_ARGUMENTS = ("cases", "pop", "ex", "controls", "observations")


@dataclass(frozen=True, eq=False)
class ScanData:
    """The data sets, with the labels of their regions and periods.

    ``allowed`` marks the regions that an iterative scan has not taken out.
    """

    kind: type[Model]
    sets: list[DataSet]
    combination: Combination
    labels: Array | None
    periods: list[Any]
    allowed: Bools

    @classmethod
    def check(
        cls,
        kind: type[Model],
        given: Sequence[Mapping[str, Any]],
        combine: str | None,
        regions: int | None,
        labelled: dict[str, Any],
        periods: Iterable[Any] | None,
    ) -> "ScanData":
        """Check each data set's arguments. ``labelled`` holds ``coords`` and ``ids``."""
        if len(given) == 1:
            refuse_unused(Message("without ", option("more_data")), combine=combine)
        combination = checks.choice("combine", combine or "multivariate", COMBINATIONS)
        used = [_check_arguments(kind, each) for each in given]
        ids, periods = labelled["ids"], None if periods is None else list(periods)
        labels = check_labels({"coords": labelled["coords"]}) if ids is None else np.asarray(ids)
        regions = regions if labels is None else regions or len(labels)
        if labels is not None and labels.shape != (regions,):
            raise ValueError(f"ids must have a label for each of the {regions:,} regions.")
        if "observations" in kind.arguments:
            names = None if regions is None else range(regions) if labels is None else list(labels)
            sets = _pad(
                [Observations.check(x["observations"], kind.columns, names, periods) for x in used]
            )
        else:
            size = regions or _count_rows(used[0]["cases"])
            sets = [DataSet.check(size, **each, allow_vectors=True) for each in used]
        if others := [each.shape[1] for each in sets if each.shape != sets[0].shape]:
            raise ValueError(
                f"A set of more_data has {counted(others[0], 'period')}, but the first data set "
                f"has {sets[0].shape[1]:,}. Give every set the same columns."
            )
        tables = dict(sets[0].given)
        for number, each in enumerate(sets[1:]):
            tables |= {f"more_data[{number}][{name!r}]": x for name, x in each.given.items()}
        carried = check_labels({"coords": labelled["coords"]} | tables)
        size, count = sets[0].shape
        if kind.needs_time and count == 1:
            raise ValueError("This model needs at least 2 periods. Give a column for each period.")
        names_of_periods = period_labels(periods, tables, count)
        labels = carried if ids is None else labels
        return cls(kind, sets, combination, labels, names_of_periods, np.ones(size, bool))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of regions and of periods."""
        return self.sets[0].shape

    @property
    def is_used_up(self) -> bool:
        """Whether some data set has no cases left."""
        return not all(any(layer.values.any() for layer in each.cases) for each in self.sets)

    def model(self, adjustments: Adjustments) -> Model:
        """Return the model of all the data sets."""
        models = [self.kind(each, adjustments) for each in self.sets]
        return models[0] if len(models) == 1 else SeveralDataSets(models, self.combination)

    def without(self, cluster: Cylinder) -> "ScanData":
        """Return the data without a cluster's regions or, for the whole map, its periods."""
        allowed, periods = self.allowed.copy(), slice(cluster.start, cluster.end + 1)
        if cluster.chain != WHOLE_MAP:
            allowed[cluster.regions], periods = False, slice(None)
        sets = [each.without(cluster.regions, periods) for each in self.sets]
        return replace(self, sets=sets, allowed=allowed)


def _check_arguments(kind: type[Model], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments of one data set that are not None."""
    if not isinstance(given, Mapping) or not set(given) <= set(_ARGUMENTS):
        raise ValueError(
            f"Each set of more_data must be a dict with keys among {', '.join(_ARGUMENTS)}."
        )
    name, used = kind.__name__.lower(), {k: v for k, v in given.items() if v is not None}
    if kind.arguments[0] not in used:
        raise ValueError(f"{kind.arguments[0]} is missing. The {name} model needs it.")
    refuse_unused(f"on the {name} model", **{k: True for k in used if k not in kind.arguments})
    return used


def _count_rows(cases: Any) -> int:
    table: Any = next(iter(cases.values()), ()) if isinstance(cases, Mapping) else cases
    return int(table.shape[0]) if hasattr(table, "tocoo") else len(np.atleast_1d(table))


def _pad(sets: Sequence[Observations]) -> list[DataSet]:
    """Give all sets one shape, where only their rows tell the numbers of regions and periods."""
    shape = max(x.cells.shape[0] for x in sets), max(x.cells.shape[1] for x in sets)
    return [DataSet.of_observations(x._replace(cells=x.cells._replace(shape=shape))) for x in sets]
