"""``smerc spacetime``: from the reader's tables of regions by periods to ``spacetime_test``."""

from typing import Any

import numpy as np

from compat.cli.options import Option
from compat.cli.sources import Glue, Numbers, Sources
from compat.cli.terms import Call, PythonOnly, Term
from compat.core.messages import Message, option
from compat.io.spacetime import RegionsOverTime
from smerc_py.commands.base import BY_WEEKDAY, ScanOverTime, lacks_population, require_days


class Spacetime(ScanOverTime):
    """The space-time scan, which the project's plain R version can repeat."""

    def options(self) -> list[Option]:
        own = [each for each in super().options() if each.name not in ("strata", "periods")]
        return [*own, BY_WEEKDAY]

    def read(self, path: str, keywords: dict[str, Any], given: dict[str, Any]) -> Sources:
        unneeded = {"use_population": False} if given.get("type") == "permutation" else {}
        return super().read(path, keywords | unneeded, given)

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        study = sources.regions
        assert isinstance(study, RegionsOverTime)
        if not study.cases.any():
            return Call(self.function)
        permutation = given.get("type") == "permutation"
        data = {"coords": sources.coords, "cases": _tabulate_cases(study, permutation)}
        for name in () if permutation else ("pop", "ex"):
            if (table := getattr(study, f"{name}_by_period")) is not None:
                data[name] = Numbers(table, f"regions.{name}_by_period").named(name)
        if len(data) == 2 and not permutation:
            raise lacks_population(Message(option(type="permutation")))
        if given.pop("by_weekday", False):
            require_days(study)
            weekdays = study.calendar.edges[:-1] % 7.0
            data["strata"] = Numbers(weekdays, "regions.weekdays").named("weekdays")
        given |= {"longlat": True} if study.longlat else {}
        periods = PythonOnly(Numbers(study.periods, "regions.periods"))
        return Call(self.function, **data, **given, periods=periods)


def _tabulate_cases(study: RegionsOverTime, permutation: bool) -> Term:
    """Return the table of cases or, to be shuffled apart, one for each stratum.

    R builds them from their cells that are not 0: stratum, region, period and count.
    """
    apart = permutation and len(study.cases_by_stratum) > 1
    name = "cases_by_stratum" if apart else "cases_by_period"
    layers = study.cases_by_stratum.values() if apart else [study.cases_by_period]
    cells = [
        np.column_stack([np.full(table.nnz, i), table.row + 1, table.col + 1, table.data])
        for i, table in enumerate(layer.tocoo() for layer in layers)
    ]
    r = (
        "lapply(unique({cells}[, 1]), function(stratum) with(\n"
        "  list(own = {cells}[{cells}[, 1] == stratum, , drop = FALSE]),\n"
        f"  replace(matrix(0, {len(study)}, {len(study.calendar)}), "
        "own[, 2:3, drop = FALSE], own[, 4])\n))"
    )
    return Glue(
        r if apart else f"{r}[[1]]",
        f"regions.{name}",
        lambda **_: getattr(study, name),
        cells=Numbers(np.concatenate(cells), None).named("cells"),
    ).named("cases")
