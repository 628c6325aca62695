"""Fisher scoring for the coefficients, and Newton's method for theta.

Both start and stop where R's do. R stops well short of full precision, and takes standard errors
and leverages from the weights of the step before the last, so a closer fit gives other numbers.
"""

import math
import sys
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats, Ints
from compat.core.messages import warn
from compat.models.families import Family

_THETA_TOLERANCE = sys.float_info.epsilon**0.25


class Control(NamedTuple):
    """When to stop iterating."""

    epsilon: float
    maxit: int
    trace: bool


def glm_control(epsilon: float = 1e-8, maxit: int = 25, trace: bool = False) -> Control:
    """Return settings for the ``control`` argument of `glm` and `glm_nb`.

    Parameters
    ----------
    epsilon : float
        Stop once the deviance changes by less than this share.
    maxit : int
        The most iterations.
    trace : bool
        Print the progress of each iteration.
    """
    return Control(
        checks.number("epsilon", epsilon, 0, above=True),
        checks.whole("maxit", maxit, 1),
        checks.flag("trace", trace),
    )


@dataclass(frozen=True)
class Problem:
    """The checked arrays of a model."""

    x: Floats
    y: Floats
    weights: Floats
    offset: Floats


@dataclass(frozen=True)
class Solution:
    """The last step. ``kept`` lists the columns that earlier ones do not determine."""

    family: Family
    coefficients: Floats
    eta: Floats
    mu: Floats
    deviance: float
    working_weights: Floats
    kept: Ints
    triangle: Floats
    leverages: Floats
    iterations: int
    converged: bool
    boundary: bool


def fisher_scoring(
    problem: Problem,
    family: Family,
    control: Control,
    eta: Floats | None = None,
    start: Floats | None = None,
) -> Solution:
    """Fit by reweighted least squares, from ``eta``, else from ``start``, else from the counts."""
    x, y, offset = problem.x, problem.y, problem.offset
    previous = start if eta is None else None
    if not x.shape[1]:
        eta = offset
    elif eta is None:
        eta = family.linkfun(family.first_means(y)) if start is None else x @ start + offset
    deviance = _deviance(problem, family, eta)
    if not math.isfinite(deviance):
        raise ValueError("The starting values give means that are not positive. Change start.")
    for iteration in range(1, control.maxit + 1):
        mu, slope = family.linkinv(eta), family.mu_eta(eta)
        working = problem.weights * slope * slope / family.variance(mu)
        root = np.sqrt(working)
        if not np.isfinite(root).all():
            raise ValueError("The fit diverged. Rescale the predictors, or give start.")
        kept, basis, triangle = _decompose(x * root[:, None], min(1e-7, control.epsilon / 1000))
        beta = np.zeros(x.shape[1])
        beta[kept] = np.linalg.solve(triangle, basis.T @ (root * (eta - offset + (y - mu) / slope)))
        beta, boundary = _step_back(problem, family, beta, previous, control.maxit)
        eta, previous = x @ beta + offset, beta
        before, deviance = deviance, _deviance(problem, family, eta)
        if control.trace:
            print(f"Deviance = {deviance:.7g} Iterations - {iteration}")
        if converged := abs(deviance - before) / (0.1 + abs(deviance)) < control.epsilon:
            break
    mu = family.linkinv(eta)
    if not converged:
        warn(f"The fit did not converge in {control.maxit} iterations. Raise maxit.")
    if boundary:
        warn("The fit stopped at the edge of the valid means.")
    if family.family == "poisson" and mu.min() < 10 * sys.float_info.epsilon:
        warn("Some fitted rates are numerically 0.")
    empty = not x.shape[1]
    return Solution(
        family=family,
        coefficients=np.where(np.isin(np.arange(len(beta)), kept), beta, np.nan),
        eta=eta,
        mu=mu,
        deviance=deviance,
        working_weights=working,
        kept=kept,
        triangle=triangle,
        leverages=(basis * basis).sum(axis=1),
        iterations=0 if empty else iteration,
        converged=converged,
        boundary=boundary or empty,
    )


def _deviance(problem: Problem, family: Family, eta: Floats) -> float:
    with np.errstate(all="ignore"):
        if not family.allows(eta):
            return math.inf
        return float(family.dev_resids(problem.y, family.linkinv(eta), problem.weights).sum())


def _step_back(
    problem: Problem, family: Family, beta: Floats, previous: Floats | None, limit: int
) -> tuple[Floats, bool]:
    """Halve a step until its means are valid; also return whether that was needed."""
    for halvings in range(limit + 1):
        if math.isfinite(_deviance(problem, family, problem.x @ beta + problem.offset)):
            if halvings:
                warn("A step of the fit was cut short to keep the means positive and finite.")
            return beta, halvings > 0
        if previous is None:
            break
        beta = (beta + previous) / 2
    raise ValueError(
        "The fit found no coefficients with positive means. Give start, or use the log link."
    )


def _decompose(x: Floats, tolerance: float) -> tuple[Ints, Floats, Floats]:
    """QR of the columns left after dropping, from the left, each that earlier ones determine."""
    floors = tolerance * np.linalg.norm(x, axis=0)
    kept = np.flatnonzero(floors > 0)
    basis, triangle = np.linalg.qr(x[:, kept])
    while (weak := np.abs(np.diag(triangle)) < floors[kept[: len(triangle)]]).any():
        kept = np.delete(kept, weak.argmax())
        turn, triangle = np.linalg.qr(np.delete(triangle, weak.argmax(), axis=1))
        basis = basis @ turn
    return kept[: len(triangle)], basis, triangle[:, : len(triangle)]


def leverages(x: Floats, working_weights: Floats) -> Floats:
    """Return the diagonal of the hat matrix."""
    basis = _decompose(x * np.sqrt(working_weights)[:, None], 1e-11)[1]
    return (basis * basis).sum(axis=1)


class Theta(NamedTuple):
    """An estimate of the negative binomial's shape, and what went wrong, in R's words."""

    value: float
    error: float
    trouble: str | None


def theta_information(theta: float, y: Floats, mu: Floats, weights: Floats) -> float:
    """Return the observed information on theta, the means held fixed."""
    from scipy.special import zeta

    curvature = zeta(2, theta) - zeta(2, theta + y) - 1 / theta
    return (weights * (curvature + 2 / (mu + theta) - (y + theta) / (mu + theta) ** 2)).sum()


def estimate_theta(y: Floats, mu: Floats, weights: Floats, limit: int) -> Theta:
    """Maximise the likelihood over theta in fewer than ``limit`` steps, from a moment estimate."""
    from scipy.special import digamma

    steps, step, information = 1, 1.0, math.nan
    with np.errstate(all="ignore"):
        theta = weights.sum() / (weights * (y / mu - 1) ** 2).sum()
        while steps < limit and abs(step) > _THETA_TOLERANCE:
            theta = abs(theta)
            slope = digamma(theta + y) - digamma(theta) + np.log(theta) + 1 - np.log(theta + mu)
            information = theta_information(theta, y, mu, weights)
            step = (weights * (slope - (y + theta) / (mu + theta))).sum() / information
            theta, steps = theta + step, steps + 1
        error = float(np.sqrt(1 / information))
    if not 0 < theta < math.inf:
        raise ValueError(
            "theta cannot be estimated: the counts are almost all 0, or the model fits them "
            'exactly. Use glm with family="poisson" or "quasipoisson".'
        )
    return Theta(float(theta), error, "iteration limit reached" if steps == limit else None)
