"""The models that ``model_scan`` and its command offer."""

from smerc_py.engine.models.base import Model
from smerc_py.engine.models.bernoulli import Bernoulli
from smerc_py.engine.models.exponential import Exponential
from smerc_py.engine.models.multinomial import Multinomial
from smerc_py.engine.models.normal import Normal
from smerc_py.engine.models.ordinal import Ordinal
from smerc_py.engine.models.permutation import Permutation
from smerc_py.engine.models.poisson import Poisson

MODELS: dict[str, type[Model]] = {
    "poisson": Poisson,
    "bernoulli": Bernoulli,
    "permutation": Permutation,
    "normal": Normal,
    "ordinal": Ordinal,
    "multinomial": Multinomial,
    "exponential": Exponential,
}
