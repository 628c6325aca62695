"""Let pickles of earlier releases open. They name each class by the module that held it then."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A former module, or one class of it, and its present module.
MOVED = {
    "compat.bootstrap.indices": "compat.r.boot.indices",
    "compat.files.table": "compat.io.table.table",
    "compat.io.history": "compat.io.table.history",
    "compat.io.periods": "compat.io.table.periods",
    "compat.io.table.Table": "compat.io.table.table",
    "compat.models.accessors": "compat.r.stats.glm.accessors",
    "compat.models.design": "compat.r.stats.formula.design",
    "compat.models.families": "compat.r.stats.glm.families",
    "compat.models.fits": "compat.r.stats.glm.fits",
    "compat.models.fits.NegBinFit": "compat.r.mass.fits",
    "compat.models.fits.NegBinSummary": "compat.r.mass.fits",
    "compat.models.formulas": "compat.r.stats.formula.formulas",
    "compat.models.htest": "compat.r.stats.htest",
    "compat.models.named": "compat.r.base.named",
    "compat.models.scoring": "compat.r.stats.glm.scoring",
    "compat.models.specification": "compat.r.stats.glm.specification",
    "compat.models.syntax": "compat.r.stats.formula.syntax",
    "compat.spatial.lists": "compat.r.spdep.nb",
    "compat.spatial.permutation": "compat.r.spdep.permutation",
    "compat.spatial.proximity": "compat.r.spdep.proximity",
    "dcluster_py.rates.smoothing": "dcluster_py.methods.smoothing",
    "dcluster_py.statistics.homogeneity": "dcluster_py.methods.achisq",
    "dcluster_py.statistics.homogeneity.PotthoffWhittinghillValue": "dcluster_py.methods.pottwhitt",
    "smerc_py.bound.result": "smerc_py.methods.optimal_ubpop.result",
    "smerc_py.overall.outcomes.SimilarityTest": "smerc_py.methods.morancr.result",
    "smerc_py.overall.outcomes.Tango": "smerc_py.methods.tango.result",
    "smerc_py.weighted.atlas": "smerc_py.methods.walr.region_map",
}
_RENAMED = {"Atlas": "RegionMap"}
# The other former modules that defined exported classes or functions, which are found by name.
_HELD_EXPORTS = {
    "compat.bootstrap": "result run",
    "compat.draws": "generators stream",
    "compat.files": "reader regions source writers",
    "compat.io": "overtime reader",
    "compat.models": "fitting",
    "compat.spatial": "autocorrelation contiguity gal rates weights",
    "dcluster_py.machine": "iscluster search",
    "dcluster_py.rates": "overdispersion",
    "dcluster_py.significance": "named",
    "dcluster_py.statistics": "autocorrelation focused kulldorff quadratic",
    "smerc_py.adaptive": "levels screened single steps trees",
    "smerc_py.bound": "choice sequence",
    "smerc_py.flexible": "restricted scans screening steps zone_lists",
    "smerc_py.nested": "circles ellipses simulations",
    "smerc_py.overall": "decay excess outcomes similarity",
    "smerc_py.weighted": "detection priors results studies study_results",
}
_FORMER_NAMES = [
    *MOVED,
    *(f"{folder}.{file}" for folder, files in _HELD_EXPORTS.items() for file in files.split()),
]
_FORMER_MODULES = {
    module
    for name in _FORMER_NAMES
    for module in (name, name.rpartition(".")[0])
    if not module.rpartition(".")[2][0].isupper()
}


class FormerModules:
    """An import hook. Python asks it last, so only about modules that are gone."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in _FORMER_MODULES:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = lambda name: find_moved(module.__name__, name)


def find_moved(module: str, name: str) -> Any:
    """Return today's object for a name in a former module."""
    if name.startswith("_"):
        raise AttributeError(name)
    home = MOVED.get(f"{module}.{name}") or MOVED.get(module)
    if home and hasattr(import_module(home), _RENAMED.get(name, name)):
        return getattr(import_module(home), _RENAMED.get(name, name))
    return getattr(sys.modules[module.partition(".")[0]], name.replace("_dot_", "."))
