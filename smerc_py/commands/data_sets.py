"""The data sets of ``smerc model-scan``: how each is read, and which arguments it gives a model."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from compat.cli.options import read_numbers
from compat.cli.scripts import python_call
from compat.cli.sources import Numbers, Reading, Sources
from compat.cli.terms import Term
from compat.core.files import FileError
from compat.core.messages import Message, Place, listed, option
from compat.io.clean.where import conditions
from compat.io.observations import Observations, read_observations
from compat.io.regions import Regions, read_regions
from compat.io.side_files.more_data import read_more_data
from compat.io.spacetime import RegionsOverTime, read_regions_over_time
from compat.io.table.column_choice import COUNTS, names_in
from compat.io.table.table import fold_name
from compat.report.study import StudyData
from smerc_py.commands.base import lacks_population
from smerc_py.engine.models.base import Model
from smerc_py.engine.models.catalogue import MODELS
from smerc_py.tables.observations import CATEGORY

_HINTS = (*COUNTS, "id", "time", "where", "join", "table")


def list_columns() -> list[str]:
    """Return the columns of observations that any model takes. Each is an option."""
    return list(dict.fromkeys(name for kind in MODELS.values() for name in kind.columns))


def split_hints(text: str) -> tuple[str, dict[str, Any]]:
    """Return the file and the options in a text such as ``visits.csv#where=syndrome=rash``."""
    hint = rf"#({'|'.join([*_HINTS, *list_columns()])})="
    path, *rest = [text] if os.path.exists(text) else re.split(hint, text)
    hints: dict[str, Any] = {}
    for name, value in zip(rest[::2], rest[1::2], strict=True):
        hints[name] = [*hints.get(name, ()), value] if name in ("where", "join") else value
    return path, hints


def plan_reading(model: str, path: str, options: Mapping[str, Any], in_time: bool) -> Reading:
    """Return the call that reads one data set. ``options`` are the reader's, and its columns."""
    kind, keywords = MODELS[model], {k: v for k, v in options.items() if k not in list_columns()}
    usable = {*kind.arguments, *kind.columns, "cases"}
    if "pop" in usable or "controls" in usable:
        usable |= {"pop", "controls"}
    if "ex" in usable or kind.needs_time:
        usable.add("strata")
    for name in (*COUNTS, *list_columns(), "strata"):
        if name in options and name not in usable:
            why = f" has no effect on the {model} model. Leave it out, or give another "
            raise ValueError(Message(option(name), why, option("model"), "."))
    if kind.needs_time and not in_time:
        raise ValueError(Message(f"The {model} model needs dates. Give ", option("time"), "."))
    if "observations" not in kind.arguments:
        keywords |= {"use_population": False} if in_time and "pop" not in usable else {}
        return Reading(read_regions_over_time if in_time else read_regions, path, keywords)
    for name, default in kind.columns.items():
        if default is None and name not in options:
            why = f"The {model} model needs each observation's {name}. Name that column with "
            raise ValueError(Message(why, option(name), "."))
    numbers = {name: options[name] for name in kind.columns if name in options}
    labels = {CATEGORY: numbers.pop(CATEGORY)} if CATEGORY in numbers else {}
    numbers |= {"count": keywords.pop("cases")} if "cases" in keywords else {}
    return Reading(read_observations, path, {"numbers": numbers, "labels": labels} | keywords)


@dataclass(frozen=True)
class DataSet:
    """What a reader returned, and the term that holds it in the Python lines."""

    read: Regions | Observations
    term: Term

    @property
    def regions(self) -> Regions:
        """The regions, whose cases are the observations if there are those."""
        if isinstance(self.read, Regions):
            return self.read
        return _count_repeats(self.read) if "count" in self.read.numbers else self.read.regions

    def list_arguments(self, kind: type[Model], categories: list[str]) -> dict[str, Numbers]:
        """Return the arguments of ``model_scan`` that hold this data set."""
        own, name = self.read, self.term.variable
        if isinstance(own, Observations):
            return {"observations": _list_observations(own, str(name), categories)}
        ending = "_by_period" if isinstance(own, RegionsOverTime) else ""
        fields = {argument: f"{argument}{ending}" for argument in kind.arguments}
        if isinstance(own, RegionsOverTime) and kind.needs_time and len(own.cases_by_stratum) > 1:
            fields["cases"] = "cases_by_stratum"
        found = {
            argument: Numbers(value, f"{name}.{field}")
            for argument, field in fields.items()
            if (value := getattr(own, field)) is not None
        }
        if "pop" in fields and len(found) == 1:
            in_time = Message(option(model="permutation"), "" if ending else " and dates")
            raise lacks_population(in_time)
        if "controls" in fields and "controls" not in found:
            if ending or own.pop is None:
                raise ValueError(
                    Message(
                        f"This model needs controls{', each with a date' * bool(ending)}. Give "
                        "their column or their file with ",
                        option("controls"),
                        ".",
                    )
                )
            found["controls"] = Numbers(own.pop - own.cases, f"{name}.pop - {name}.cases")
        return found


class ModelSources(Sources):
    """One or more data sets over the same regions and periods."""

    neighbour_order: str | None = None
    """The file of neighbours, if it gives the order in which they enter a zone."""

    def __init__(self, reading: Reading, others: Sequence[Reading]) -> None:
        first = reading.run()
        is_observed = isinstance(first, Observations)
        self.sets = [
            DataSet(first, Numbers(first, None).named("observed" if is_observed else "regions"))
        ]
        super().__init__(self.sets[0].regions, reading)
        for number, other in enumerate(others, start=2):
            read = read_more_data(other.path, self.regions, **other.keywords)
            line = python_call(
                "compat.read_more_data", other.path, _Name("regions"), **other.keywords
            )
            self.sets.append(DataSet(read, Numbers(read, line).named(f"set_{number}")))

    @property
    def data_sets(self) -> list[Regions]:
        return [each.regions for each in self.sets]

    def describe(self) -> StudyData:
        """Return the study with the counts of all data sets added up, as a cluster's are."""
        first, *others = studies = list(map(StudyData.from_regions, self.data_sets))
        sums: dict[str, Any] = {}
        for name in ("cases", "controls", "pop", "expected", "cases_by_period") if others else ():
            parts = [getattr(study, name) for study in studies]
            sums[name] = None if any(part is None for part in parts) else sum(parts[1:], parts[0])
        if isinstance(self.sets[0].read, Observations):  # A population on file played no part.
            sums |= {"pop": None, "expected": None}
        changes = {change.text: change for study in studies for change in study.history}
        return replace(first, history=list(changes.values()) if others else first.history, **sums)

    def order_categories(self, kind: type[Model], stated: str | None) -> list[str]:
        """Return the categories of all data sets: as ``stated``, or else by their numbers."""
        read = [each.read for each in self.sets if isinstance(each.read, Observations)]
        found = sorted({label for each in read for label in each.labels.get(CATEGORY, ())})
        if stated is not None:
            order = list(names_in("categories", stated))
            for each in read:
                _refuse_other_categories(each, order)
            return [label for label in order if label in found]
        numbers = {label: (read_numbers(label) or [math.nan]) for label in found}
        if all(len(own) == 1 and math.isfinite(own[0]) for own in numbers.values()):
            return sorted(found, key=numbers.__getitem__)
        if kind.has_direction:
            raise ValueError(
                Message(
                    "The categories are not numbers, so their order is unknown. List them from "
                    "the lowest to the highest, as in ",
                    option(categories=",".join(found)),
                    ".",
                )
            )
        return found


def read_data_sets(
    model: str, path: str, options: Mapping[str, Any], more_data: Sequence[str], in_time: bool
) -> ModelSources:
    """Read the main file, and each of ``more_data`` with the same options but for its hints."""
    plan = partial(plan_reading, model, in_time=in_time)
    others = [
        plan(file, _apply_hints(options, hints)) for file, hints in map(split_hints, more_data)
    ]
    return ModelSources(plan(path, options), others)


class _Name(str):
    """A variable among the plain values of a written call."""

    __repr__ = str.__str__


def _apply_hints(options: Mapping[str, Any], hints: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options with the hints. A condition replaces only those on its own column."""
    found = {**options, **hints}
    if "where" in hints:
        columns = {fold_name(test.column) for test in conditions(hints["where"])}
        shared = conditions(options.get("where"))
        kept = [str(test) for test in shared if fold_name(test.column) not in columns]
        found["where"] = [*kept, *hints["where"]]
    return found


def _list_observations(own: Observations, name: str, categories: list[str]) -> Numbers:
    """Return the observations, and the Python that makes it from the variable ``name``."""
    places = ["region", *["period"] * (own.period is not None)]
    columns: dict[str, Any] = {place: getattr(own, place) for place in places} | own.numbers
    python = [f"{place}={name}.{place}" for place in places]
    python += [f"{role}={name}.numbers[{role!r}]" for role in own.numbers]
    if CATEGORY in own.labels:
        import pandas as pd

        columns[CATEGORY] = pd.Categorical(own.labels[CATEGORY], categories)
        python.append(f"{CATEGORY}=pd.Categorical({name}.labels[{CATEGORY!r}], {categories!r})")
    return Numbers(columns, "dict(" + "".join(f"\n    {each}," for each in python) + "\n)")


def _refuse_other_categories(own: Observations, order: list[str]) -> None:
    labels = own.labels.get(CATEGORY, [])
    if unknown := sorted(set(labels) - set(order)):
        raise FileError(
            Place(own.regions.table.source, own.rows[np.isin(labels, unknown)].tolist()),
            ": ",
            option("categories"),
            f" lacks the {listed('value', map(repr, unknown))}. List every category.",
        )


def _count_repeats(own: Observations) -> Regions:
    """Return the regions with each row counted as often as its column of counts says."""
    regions, counts = own.regions, own.numbers["count"]
    regions = replace(regions, cases=np.bincount(own.region, counts, len(regions)).astype(float))
    if not isinstance(regions, RegionsOverTime):
        return regions
    from scipy.sparse import csr_array

    assert regions.case_rows is not None
    table = csr_array((counts, (own.region, own.period)), regions.cases_by_period.shape)
    return replace(
        regions, cases_by_period=table, case_rows=replace(regions.case_rows, counts=counts)
    )
