"""The multinomial model (Jung, Kulldorff and Richard 2010), for categories with no order."""

import numpy as np

from compat.core.arrays import Floats
from smerc_py.engine.models import terms
from smerc_py.engine.models.base import Sums
from smerc_py.engine.models.categories import CategoryModel
from smerc_py.engine.rules import Rules


class Multinomial(CategoryModel):
    """A cylinder scores if its shares of the categories differ from the rest's in any way."""

    has_direction = False

    def score(self, sums: Sums, rules: Rules) -> tuple[Floats, Floats]:
        count = sums["cases"]
        statistic = sum(
            terms.split_divergence(sums[name], count * (total / self.total), total)
            for name, total in zip(self.varying, self.totals, strict=True)
        )
        return np.where(terms.is_proper(count, self.total), statistic, 0.0), 0 * count
