"""The numbers that describe some regions over some periods, in each model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compat.core.arrays import Floats, Ints
from smerc_py.project.data_sets import DataSet, Records
from smerc_py.project.design import Design

Sums = dict[str, Floats]
"""Amounts that add up over regions and periods. The first axis, if any, is the regions."""
Measures = dict[str, Floats]
"""Numbers under the names of their columns in the .sci file."""


@dataclass(frozen=True, eq=False)
class Counter:
    """Adds up one data set."""

    design: Design
    data: DataSet

    def count(self, regions: Ints, start: int, end: int) -> Sums:
        """Return the sums of each region, from one period to another."""
        data = self.data
        rows, owners = _select(data.cases, regions, start, end)
        counts = data.cases.count[rows]
        if self.design.has_categories:
            assert data.value is not None
            cells, width = owners * len(data.categories) + data.value[rows], len(data.categories)
            table = np.bincount(cells.astype(int), counts, len(regions) * width)
            return {"cases": table.reshape(-1, width).astype(float)}
        sums = {
            name: np.bincount(owners, counts * amounts[rows], len(regions)).astype(float)
            for name, amounts in self._amounts.items()
        }
        if data.controls is not None:
            rows, owners = _select(data.controls, regions, start, end)
            controls = np.bincount(owners, data.controls.count[rows], len(regions))
            sums["people"] = sums["cases"] + controls
        if data.population is not None:
            sums["people"] = data.population[regions]
        return sums

    def expect_by_margins(self, regions: int, start: int, end: int) -> Floats:
        """Return the permutation model's expected cases in every region, over some periods."""
        cases, stratum = self.data.cases, self.data.stratum
        assert stratum is not None
        if self.design.by_weekday:
            stratum = 7 * stratum + cases.period % 7
        during = cases.count * ((cases.period >= start) & (cases.period <= end))
        shares = np.bincount(stratum, during)[stratum] / np.bincount(stratum, cases.count)[stratum]
        return np.bincount(cases.region, cases.count * shares, regions).astype(float)

    def without(self, regions: Ints, start: int, end: int) -> "Counter":
        """Return the counter of the data that an iterative scan has left."""

        def clear(records: Records) -> Records:
            counts = records.count.copy()
            counts[_select(records, regions, start, end)[0]] = 0
            return replace(records, count=counts)

        cases, controls = self.data.cases, self.data.controls
        data = replace(self.data, cases=clear(cases), controls=controls and clear(controls))
        return replace(self, data=data)

    def describe(self, inside: Sums, total: Sums) -> Measures:
        """Return the measures of one part or of each of several, against the ``total``."""
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.design.model == "normal":
                return self._describe_values(inside, total)
            if self.design.has_categories:
                size = inside["cases"].sum(axis=-1, keepdims=True)
                return compare(inside["cases"], total["cases"], size / total["cases"].sum()) | {
                    "PCT_CASES": 100 * inside["cases"] / size
                }
            if "exposure" in inside:
                share = inside["exposure"] / total["exposure"]
            elif "expected" in inside:
                share = inside["expected"] / total["cases"]
            else:
                share = inside["people"] / total["people"]
            found = compare(inside["cases"], total["cases"], share)
            if "people" in inside:
                found["POPULATION"] = inside["people"]
                found["PCT_CASES"] = 100 * inside["cases"] / inside["people"]
            return found

    @cached_property
    def _amounts(self) -> Sums:
        """What each observation adds to each sum."""
        data, ones = self.data, np.ones(len(self.data.cases.count))
        if data.value is None:
            return {"cases": ones}
        if data.censored is not None:
            return {"cases": 1 - data.censored, "people": ones, "exposure": data.value}
        centred = data.value - self._origin
        sums = {"cases": ones, "sum": centred, "squares": centred**2}
        if data.weight is not None:
            sums |= {f"weighted {name}": data.weight * own for name, own in sums.items()}
        return sums

    @cached_property
    def _origin(self) -> float:
        """A value near the mean. Squares about it keep their precision."""
        assert self.data.value is not None
        return float(np.round(np.median(self.data.value)))

    def _describe_values(self, inside: Sums, total: Sums) -> Measures:
        found, size = {"OBSERVED": inside["cases"]}, total["cases"]
        for prefix, kind in (("", ""), ("W_", "weighted "))[: 1 + (self.data.weight is not None)]:
            weight, amount = inside[f"{kind}cases"], inside[f"{kind}sum"]
            all_weight, rest = total[f"{kind}cases"], total[f"{kind}sum"] - amount
            means = amount / weight, rest / (all_weight - weight)
            explained = np.nan_to_num(amount * means[0]) + np.where(
                inside["cases"] < size, rest * means[1], 0
            )
            squares = np.maximum(total[f"{kind}squares"] - explained, 0)
            variance = squares / (size - 1) * size / all_weight
            own_squares = np.maximum(inside[f"{kind}squares"] - amount * means[0], 0)
            found |= {
                f"{prefix}MEAN_IN": means[0] + self._origin,
                f"{prefix}MEAN_OUT": means[1] + self._origin,
                f"{prefix}VARIANCE": variance,
                f"{prefix}STD": np.sqrt(variance),
                f"{prefix}STD_IN": np.sqrt(own_squares / (weight - 1)),
                "WEIGHT_IN": weight,
            }
        return found


def add_up(sums: Sums) -> Sums:
    """Return the sums over all of their regions."""
    return {name: own.sum(axis=0) for name, own in sums.items()}


def compare(cases: Floats, total: Floats, share: Floats) -> Measures:
    """Return the measures of a part that is expected to have a ``share`` of the total cases."""
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = share * total
        ratio = cases / expected
        risk = ratio / ((total - cases) / (total - expected))
    return {"OBSERVED": cases, "EXPECTED": expected, "ODE": ratio, "REL_RISK": risk}


def pool_categories(inside: Floats, total: Floats, rising: bool) -> list[list[int]]:
    """Merge neighbouring categories until the cluster's share of each rises, or falls, strictly."""
    blocks: list[list[int]] = []
    for category in range(len(inside)):
        blocks.append([category])
        while len(blocks) > 1:
            before, after = blocks[-2:]
            step = (
                inside[after].sum() * total[before].sum()
                - inside[before].sum() * total[after].sum()
            )
            if step > 0 if rising else step < 0:
                break
            blocks[-2:] = [before + after]
    return blocks


def _select(records: Records, regions: Ints, start: int, end: int) -> tuple[Ints, Ints]:
    """Return the rows of some regions and periods, and each row's position in ``regions``."""
    order, ordered = records.by_region
    firsts = np.searchsorted(ordered, regions)
    sizes = np.searchsorted(ordered, regions, side="right") - firsts
    owners = np.repeat(np.arange(len(regions)), sizes)
    rows = order[np.arange(len(owners)) + (firsts - np.cumsum(sizes) + sizes)[owners]]
    within = (records.period[rows] >= start) & (records.period[rows] <= end)
    return rows[within], owners[within]
