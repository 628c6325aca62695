"""``smerc area``: from ids, a site and a file of rates to ``area_test``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from compat.cli.methods import NOT_OPTIONS
from compat.cli.options import Option, options_of, read_numbers
from compat.cli.sources import Numbers, Sources
from compat.cli.terms import Call, Function, Term
from compat.core.messages import Message, option
from compat.io.regions import Regions
from compat.io.side_files.adjustments import read_rates
from compat.report.study import StudyData, find_region
from smerc_py.commands.base import SmercMethod

_OWN = [
    Option("regions", str, "The ids or names of an area's regions, perhaps after a name and =."),
    Option("site", str, "The centre of the bands: its coordinates, east first, or a region."),
    Option(
        "rates",
        str,
        "Reference rates, in place of the study's own: a number, or a table with the columns of "
        "--strata and with rate, or with cases and pop.",
    ),
]


class _AgainstRates(Sources):
    def describe(self) -> StudyData:
        """Leave out the regions' expected counts, which follow the study's own rates."""
        return replace(super().describe(), expected=None)


class AreaOfConcern(SmercMethod):
    """Observed and expected cases in named regions, or in bands around a site."""

    def options(self) -> list[Option]:
        skipped = {*NOT_OPTIONS, *(each.name for each in _OWN)}
        return [*_OWN, *options_of(self.load(Function(self.function)), skipped)]

    def input_files(self, given: dict[str, Any]) -> list[Path]:
        return [Path(given["rates"])] if "rates" in given else []

    def read(self, path: str, keywords: dict[str, Any], given: dict[str, Any]) -> Sources:
        sources = super().read(path, keywords, given)
        return _AgainstRates(sources.regions, sources.reading) if "rates" in given else sources

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        regions, strata = sources.regions, sources.reading.keywords.get("strata")
        data: dict[str, Any] = {"cases": sources.cases}
        if regions.pop is not None:
            data["pop"] = sources.pop
        if regions.ex is not None and not (strata and "rates" in given):
            data["ex"] = sources.ex
        if "rates" in given:
            given["rates"] = _read_rates(given["rates"], strata)
            if regions.pop_by_stratum is not None:
                data["pop"] = Numbers(regions.pop_by_stratum, "regions.pop_by_stratum").named("pop")
        if "regions" in given:
            given["regions"] = _find_areas(given["regions"], regions)
        if "site" in given:
            point = read_numbers(given["site"]) or []
            given["site"] = point if len(point) > 1 else find_region(given["site"], regions)
            data |= {"coords": sources.coords, "longlat": regions.longlat}
        return Call(self.function, **data, **given)


def _read_rates(text: str, strata: str | None) -> Term | float:
    if (numbers := read_numbers(text)) is None or len(numbers) > 1:
        return Numbers(read_rates(text, strata), f"compat.read_rates({text!r}, {strata!r})").named(
            "rates"
        )
    if strata:
        raise ValueError(
            Message(
                "One rate holds for all strata alike. Leave out ",
                option("strata"),
                ", or give ",
                option("rates"),
                " a table with a rate for each stratum.",
            )
        )
    return numbers[0]


def _find_areas(texts: list[str], regions: Regions) -> dict[str, list[int]]:
    """Return the positions of each area's regions, under the area's name."""
    areas, known = {}, {*regions.ids, *regions.names}
    for text in texts:
        name, _, listing = text.rpartition("=")
        # A name may itself hold a comma, as in "Wake County, NC". Semicolons then part the names.
        labels = [listing] if listing in known else listing.split(";" if ";" in listing else ",")
        if (name := name.strip() or listing) in areas:
            raise ValueError(Message(option("regions"), f" has {name!r} twice. Rename one area."))
        areas[name] = [find_region(label.strip(), regions) for label in labels]
    return areas
