"""A cluster's relative risk and expected cases, where ``ex`` makes smerc's own misleading."""

import numpy as np

from compat.core.arrays import Floats
from compat.core.extended import r_sum
from compat.core.messages import Message, global_option, option, warn_of_input
from compat.core.settings import settings
from compat.defects.scans import RISK_IGNORES_EX
from smerc_py.inputs import Study

_ROUNDING = 1e-9
_VISIBLE = 0.005
"""A relative change that can show in a risk with two decimals."""
_FAR = 0.05
"""How far the sum of ``ex`` may be from the cases before ``expected`` misleads."""


def relative_risks(cases: Floats, size: Floats, total_cases: float, total_size: float) -> Floats:
    """Return each zone's rate over the rate outside it. ``size`` is people or expected cases."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return (cases / size) / ((total_cases - cases) / (total_size - size))


def choose_risks(study: Study, crude: Floats, adjusted: Floats) -> Floats:
    """Return the field ``rr``: smerc's crude risks, or those that allow for ``ex``."""
    shares = study.expected / r_sum(study.expected), study.pop / study.total_pop
    if np.allclose(*shares, rtol=_ROUNDING, atol=0):
        return crude
    if settings()["adjusted_rr"] or RISK_IGNORES_EX.fixed:
        return adjusted
    for position in np.flatnonzero(~np.isclose(crude, adjusted, _VISIBLE, 0, equal_nan=True))[:1]:
        RISK_IGNORES_EX.warn(
            Message(
                f"The cluster of rank {position + 1} has {crude[position]:.4g}, where its adjusted "
                f"risk is {adjusted[position]:.4g}. To change rr alone, give ",
                global_option(adjusted_rr=True),
                ".",
            )
        )
    return crude


def warn_if_rescaled(study: Study, cases: Floats, expected: Floats, log_ratios: Floats) -> None:
    """Warn if the test scaled ``ex`` to the cases, and ``expected`` is far from what it used.

    Only some tests scale ``ex``, so the first cluster's log likelihood ratio decides.
    """
    total, total_expected = study.total_cases, r_sum(study.expected)
    if not len(cases) or abs(total_expected / total - 1) <= _FAR:
        return
    from scipy.special import rel_entr

    used = expected[0] * total / total_expected
    log_ratio = rel_entr(cases[0], used) + rel_entr(total - cases[0], total - used)
    if np.isclose(log_ratios[0], log_ratio, rtol=1e-6, atol=_ROUNDING * total):
        warn_of_input(
            "The expected cases (",
            option("ex"),
            f") add up to {total_expected:,.6g}, but there are {total:,.10g} cases. The test "
            "compares a cluster with the rest of the map, so it scales them to the cases. The "
            f"first cluster's {cases[0]:,.10g} cases were compared with {used:,.6g} expected "
            f"(expected_rescaled), not with {expected[0]:,.6g} (expected).",
        )


def warn_if_crude_choice(crude: Floats, adjusted: Floats) -> None:
    """Warn of a binomial cluster whose rate is high, or low, only because ``ex`` is left out."""
    is_reversed = np.sign(crude - 1) * np.sign(adjusted - 1) < 0
    for position in np.flatnonzero(is_reversed & ~np.isclose(crude, adjusted, _VISIBLE, 0))[:1]:
        warn_of_input(
            "The binomial statistic compares crude rates, and the expected cases enter only the "
            f"replicates. The cluster of rank {position + 1} has a crude risk of "
            f"{crude[position]:.3g}, but an adjusted one of {adjusted[position]:.3g}. To look for "
            "clusters of adjusted risk, give ",
            option(type="poisson"),
            ".",
        )
