"""``smerc model-scan``: every argument of ``model_scan`` from files, columns and dates."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import compat
from compat.cli.options import Option, one_of
from compat.cli.sources import Glue, Numbers, Sources
from compat.cli.terms import Call, Term
from compat.core.files import PathLike
from compat.core.messages import Message, option
from compat.io.inputs import input_files
from compat.io.options import TimeOptions
from compat.io.regions import Regions
from compat.io.side_files.cells import find_periods
from compat.io.spacetime import RegionsOverTime
from compat.io.table.column_choice import names_in
from smerc_py.commands.base import BY_WEEKDAY, ScanOverTime, require_days
from smerc_py.commands.data_sets import ModelSources, list_columns, read_data_sets, split_hints
from smerc_py.engine.models.catalogue import MODELS
from smerc_py.tables.observations import CATEGORY

_FROM_THE_READER = ("controls", "observations", "neighbours", "ids", "periods")
_FILES = ("centres", "network", "known_risks", "period_strata")
_MEANINGS = {
    "value": "The column of measurements, or of survival times",
    "weight": "The column of the measurements' weights",
    "censored": "The column that is 1 for a censored time, and 0 for a death",
}
_SPELT_OTHERWISE = {
    "more_data": Option(
        "more_data",
        PathLike,
        "A further data set, read with the same options. Options for it alone follow its name, as "
        "in visits.csv#cases=rash or visits.csv#where=syndrome=rash.",
    ),
    "centres": Option(
        "centres",
        PathLike,
        "A table of the centres of the circles or ellipses; by default the regions' own points.",
    ),
    "network": Option(
        "network", PathLike, "A table of a network's edges: from, to and perhaps length."
    ),
    "sizes": Option("sizes", str, "The column of a second size, which bounds the zones too."),
    "start_range": Option("start_range", str, "The dates between which an interval may start."),
    "end_range": Option("end_range", str, "The dates between which an interval may end."),
    "strata": Option(
        "period_strata",
        PathLike,
        "A table that gives a label, such as holiday, to a date or to the dates from start to "
        "end. Each label is a stratum.",
    ),
    "known_risks": Option(
        "known_risks",
        PathLike,
        "A table of known relative risks: the column risk, with id, or start and end, or all.",
    ),
}
_CATEGORIES = Option(
    "categories",
    Sequence[str] | str,
    "The categories from the lowest to the highest, if not numbers.",
)
_MORE_COORDS = Option(
    "more_coords", Sequence[str] | str, "The columns of further coordinates, such as a height."
)


class ModelScan(ScanOverTime):
    """The scan is in space alone unless an option speaks of time."""

    is_named_by_result = True

    def options(self) -> list[Option]:
        taken = [each for each in super().options() if each.name not in _FROM_THE_READER]
        model, *others = (_SPELT_OTHERWISE.get(each.name, each) for each in taken)
        text = "The probability model; by default bernoulli if there are controls, else poisson."
        model = replace(model, kind=one_of(list(MODELS)), text=text)
        columns = map(_describe_column, list_columns())
        return [model, *columns, _CATEGORIES, *others, BY_WEEKDAY, _MORE_COORDS]

    def input_files(self, given: dict[str, Any]) -> list[Path]:
        more = [input_files(*split_hints(text)) for text in given.get("more_data", ())]
        own = [Path(given[name]) for name in _FILES if name in given]
        return own + [file for files in more for file in files]

    def read(self, path: str, keywords: dict[str, Any], given: dict[str, Any]) -> Sources:
        zones, options = (
            given.get("zones"),
            keywords | {c: given[c] for c in list_columns() if c in given},
        )
        if "neighbours" in keywords and zones not in ("flexible", "neighbours"):
            ways = Message(option(zones="flexible"), " or ", option(zones="neighbours"))
            raise ValueError(Message(option("neighbours"), " has no effect without ", ways, "."))
        order = options.pop("neighbours", None) if zones == "neighbours" else None
        model = given.get("model", "bernoulli" if "controls" in keywords else "poisson")
        in_time = bool(keywords.keys() & TimeOptions.__annotations__.keys())
        sources = read_data_sets(model, path, options, given.get("more_data", ()), in_time)
        sources.neighbour_order = order
        return sources

    def implied(self, regions: Regions, given: dict[str, Any]) -> dict[str, Any]:
        has_controls = "controls" in regions.columns or regions.controls is not None
        implied = {"model": "bernoulli"} if has_controls else {}
        return implied | ({"zones": "network"} if "network" in given else {})

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        assert isinstance(sources, ModelSources)
        regions = sources.regions
        if isinstance(regions, RegionsOverTime) and not any(
            x.cases.any() for x in sources.data_sets
        ):
            return Call(self.function)
        place = _plan_zones(sources, given)
        data = _plan_data(sources, given)
        if "known_risks" in given:
            given["known_risks"] = _read_side_file("known_risks", given["known_risks"], regions)
        timing = _plan_time(sources, given)
        ids = Numbers(regions.ids, "regions.ids")
        return Call(
            self.function, coords=place.pop("coords"), **data, **given | place, **timing, ids=ids
        )


def _describe_column(name: str) -> Option:
    models = " and the ".join(model for model, kind in MODELS.items() if name in kind.columns)
    meaning = _MEANINGS.get(name, f"The column of each observation's {name}")
    return Option(name, str, f"{meaning}, for the {models} model.")


def _read_side_file(name: str, path: str, regions: Regions, **more: object) -> Term:
    """Return what ``compat.read_NAME`` makes of a file."""
    keywords = "".join(f", {keyword}={value!r}" for keyword, value in more.items())
    value = getattr(compat, f"read_{name}")(path, regions, **more)
    return Numbers(value, f"compat.read_{name}({path!r}, regions{keywords})").named(name)


def _plan_data(sources: ModelSources, given: dict[str, Any]) -> dict[str, Term]:
    """Return the arguments that hold the data sets, taking their options out of ``given``."""
    kind, stated = MODELS[given.get("model", "poisson")], given.pop("categories", None)
    if stated is not None and CATEGORY not in kind.columns:
        raise ValueError(
            Message(option("categories"), " has no effect on this model. Leave it out.")
        )
    categories = sources.order_categories(kind, stated)
    for name in (*list_columns(), "more_data"):
        given.pop(name, None)
    first, *others = (each.list_arguments(kind, categories) for each in sources.sets)
    data: dict[str, Term] = {name: term.named(name) for name, term in first.items()}
    if others:
        calls = (", ".join(f"{name}={x.python}" for name, x in own.items()) for own in others)
        values = [{name: x.value for name, x in own.items()} for own in others]
        python = "[" + "".join(f"\n    dict({call})," for call in calls) + "\n]"
        sets = [each.term for each in sources.sets[1:]]
        data["more_data"] = Numbers(values, python, uses=sets).named("more_data")
    return data


def _plan_zones(sources: ModelSources, given: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that say where the regions are, and how zones are made of them."""
    regions, zones = sources.regions, given.get("zones", "circles")
    more = names_in("more_coords", given.pop("more_coords", None))
    is_needed = more or zones in ("circles", "ellipses", "flexible")
    place: dict[str, Any] = {"coords": None}
    if is_needed or regions.coords is not None:
        place = {"coords": sources.coords} | ({"longlat": True} if regions.longlat else {})
    if more:
        if regions.longlat:
            raise ValueError(
                Message(option("more_coords"), " is for a plane. Project the degrees.")
            )
        axes = {f"axis_{i}": sources.numbers(name, f"axis_{i}") for i, name in enumerate(more, 3)}
        python = "np.column_stack([{plane}, " + ", ".join(f"{{{name}}}" for name in axes) + "])"
        place["coords"] = Glue(
            "", python, lambda **x: np.column_stack(list(x.values())), plane=sources.coords, **axes
        ).named("points")
    if "centres" in given:
        extra = {"more_coords": more} if more else {}
        place["centres"] = _read_side_file("centres", given["centres"], regions, **extra)
    if "network" in given:
        place["network"] = _read_side_file("network", given["network"], regions)
    if sources.neighbour_order:
        place["neighbours"] = _read_side_file("neighbour_order", sources.neighbour_order, regions)
    if zones == "flexible":
        place["w"] = sources.neighbours
    if "sizes" in given:
        place["sizes"] = sources.numbers(given["sizes"], "sizes")
    return place


def _plan_time(sources: Sources, given: dict[str, Any]) -> dict[str, Term]:
    """Return the periods' names and strata, and turn the dates in ``given`` into periods."""
    regions = sources.regions
    if not isinstance(regions, RegionsOverTime):
        for name in ("prospective", "start_range", "end_range", "by_weekday", "period_strata"):
            if name in given:
                raise ValueError(Message(option(name), " needs dates. Give ", option("time"), "."))
        return {}
    for name in given.keys() & {"start_range", "end_range"}:
        order = sources.reading.keywords.get("date_order")
        given[name] = find_periods(name, given[name], regions, order)
    timing: dict[str, Term] = {"periods": Numbers(regions.periods, "regions.periods")}
    model = given.get("model", "poisson")
    for name in given.keys() & {"by_weekday", "period_strata"}:
        if "strata" not in MODELS[model].adjustments:
            why = f" has no effect on the {model} model. Leave it out."
            raise ValueError(Message(option(name), why))
    if by_weekday := given.pop("by_weekday", False):
        require_days(regions)
        timing["strata"] = Numbers(regions.weekdays, "regions.weekdays")
    if path := given.pop("period_strata", None):
        timing["strata"] = _read_side_file("period_strata", path, regions, by_weekday=by_weekday)
    return timing
