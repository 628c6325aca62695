"""Several data sets on one map (Kulldorff et al. 2007), each with a model of its own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from compat.core.arrays import Floats, Ints
from smerc_py.engine.models.base import Model, Sums
from smerc_py.engine.models.terms import Bound
from smerc_py.engine.replicates.blocks import BlockSampler
from smerc_py.engine.replicates.conditional import InParts
from smerc_py.engine.rules import Rules

Combination: TypeAlias = Literal["multivariate", "adjustment"]
COMBINATIONS: tuple[Combination, ...] = get_args(Combination)


class SeveralDataSets(Model):
    """The sum of the statistics of the sets that lean one way.

    For an adjustment, the statistics of the sets that lean the other way are subtracted. A table
    of set ``i`` has the name ``NAME_i``.
    """

    def __init__(self, models: Sequence[Model], combination: Combination) -> None:
        self._models, self._subtracts = models, combination == "adjustment"

        def names(kind: str) -> tuple[str, ...]:
            return tuple(f"{x}_{i}" for i, model in enumerate(models) for x in getattr(model, kind))

        tables = [table for model in models for table in model.tables.values()]
        self.tables = dict(zip(names("tables"), tables, strict=True))
        self.varying, self.fixed, self.map_wide = map(names, ("varying", "fixed", "map_wide"))
        self.varying_type, self.fits_gumbel = models[0].varying_type, models[0].fits_gumbel
        self.has_direction = models[0].has_direction
        self.sizes = np.sum([model.sizes for model in models], axis=0)
        self.total = sum(model.total for model in models)

    @property
    def tie(self) -> float:
        return sum(model.tie for model in self._models)

    def _each(self, sums: Sums) -> list[tuple[Model, Sums]]:
        """Return each model with its own sums, under its own names."""
        split = [(*name.rpartition("_"), values) for name, values in sums.items()]
        return [
            (
                model,
                {
                    name or number: x
                    for name, _, number, x in split
                    if number in (str(i), "duration")
                },
            )
            for i, model in enumerate(self._models)
        ]

    def score(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        return self.score_within_limits(sums, Rules(rules.alternative, min_cases=0))

    def score_within_limits(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        """The limits are on the pooled counts of the sets that enter the statistic."""
        own = replace(rules, alternative="two.sided") if self._subtracts else rules
        parts = [
            (model.score(part, own), model.count_risk(part)) for model, part in self._each(sums)
        ]
        limited = []
        for side in (0, 1):
            statistic = sum(
                scores[side] - self._subtracts * scores[1 - side] for scores, _ in parts
            )
            pooled = tuple(
                sum(counts[k] * (self._subtracts | (scores[side] > 0)) for scores, counts in parts)
                for k in range(3)
            )
            statistic = np.maximum(statistic, 0.0)
            limited.append(self._models[0].limit(statistic, pooled, rules, is_high=not side))
        return limited[0], limited[1]

    def bound(self, sums: Sums, rules: Rules, cap: float) -> list[Bound]:
        own = replace(rules, min_cases=0)
        return [term for model, part in self._each(sums) for term in model.bound(part, own, cap)]

    def sampler(self, skipped: int) -> BlockSampler:
        ends = pairwise(accumulate((len(model.varying) for model in self._models), initial=0))
        return InParts(
            [
                (model.sampler(skipped), slice(*own), slice(None))
                for model, own in zip(self._models, ends, strict=True)
                if model.total
            ]
        )

    def describe(self, sums: Sums) -> dict[str, Any]:
        sets = [model.describe(part) for model, part in self._each(sums)]
        fields: dict[str, Any] = {
            name: sum(each[name] for each in sets)
            for name in ("cases", "expected")
            if name in sets[0]
        }
        if "expected" in fields:
            fields["smr"] = fields["cases"] / fields["expected"]
        return fields | {"data_sets": sets}

    def describe_cluster(self, sums: Sums, rules: Rules) -> dict[str, Any]:
        either = Rules("two.sided", min_cases=0)
        sets = [model.describe_cluster(part, either) for model, part in self._each(sums)]
        return super().describe_cluster(sums, rules) | {"data_sets": sets}

    def gini_shares(self, sums: Sums) -> tuple[Floats, Floats]:
        shares = [model.gini_shares(part) for model, part in self._each(sums) if model.total]
        observed, expected = np.average(shares, 0, [x.total for x in self._models if x.total])
        return observed, expected

    def timelines(self, regions: Ints) -> dict[str, Floats]:
        each = [model.timelines(regions) for model in self._models]
        return {name: np.sum([own[name] for own in each], axis=0) for name in each[0]}

    def summary(self) -> dict[str, Any]:
        sets = [{"total_cases": model.total} | model.summary() for model in self._models]
        return {"data_sets": sets}
