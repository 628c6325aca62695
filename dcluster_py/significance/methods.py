"""The statistics and models that ``dotest`` knows by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

from dcluster_py.sampling import generators
from dcluster_py.statistics import autocorrelation, focused, homogeneity, kulldorff, quadratic


class Method(NamedTuple):
    """A statistic's two bootstrap functions, its printed title and its default alternative."""

    boot: Callable[..., Any]
    pboot: Callable[..., Any]
    title: str
    alternative: str = "greater"


METHODS = {
    "achisq": Method(
        homogeneity.achisq_boot, homogeneity.achisq_pboot, "Chi-square test for overdispersion"
    ),
    "pottwhitt": Method(
        homogeneity.pottwhitt_boot,
        homogeneity.pottwhitt_pboot,
        "Potthoff-Whittinghill's test of overdispersion",
    ),
    "moranI": Method(
        autocorrelation.moranI_boot,
        autocorrelation.moranI_pboot,
        "Moran's I test of spatial autocorrelation",
        "two.sided",
    ),
    "gearyc": Method(
        autocorrelation.gearyc_boot,
        autocorrelation.gearyc_pboot,
        "Geary's c test of spatial autocorrelation",
        "two.sided",
    ),
    "tango": Method(
        quadratic.tango_boot, quadratic.tango_pboot, "Tango's test of global clustering"
    ),
    "whittermore": Method(
        quadratic.whittermore_boot,
        quadratic.whittermore_pboot,
        "Whittermore's test of global clustering",
    ),
    "stone": Method(
        focused.stone_boot,
        focused.stone_pboot,
        "Stone's Test for raised incidence around locations",
    ),
    "besagnewell": Method(
        focused.besagnewell_boot,
        focused.besagnewell_pboot,
        "Besag and Newell's test around the first region",
        "less",
    ),
    "kullnagar": Method(
        kulldorff.kullnagar_boot,
        kulldorff.kullnagar_pboot,
        "Kulldorff and Nagarwalla's test around the first region",
    ),
}

SIMULATIONS = {
    "multinom": (generators.multinom_sim, "Multinomial"),
    "poisson": (generators.poisson_sim, "Poisson"),
    "negbin": (generators.negbin_sim, "Negative Binomial"),
}
"""Each parametric model's generator and printed name."""
