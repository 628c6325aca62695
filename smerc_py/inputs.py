"""Check what the caller gave, and keep it as plain arrays."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats
from compat.core.extended import r_sum
from compat.core.labels import check_labels, warn_if_degrees
from compat.core.messages import (
    InputWarning,
    Message,
    Positions,
    option,
    warn,
    warn_of_input,
)
from compat.defects.scans import EXPECTED_NOT_RESCALED

Model: TypeAlias = Literal["poisson", "binomial"]
MODELS: tuple[Model, ...] = get_args(Model)
Alternative: TypeAlias = Literal["greater", "less", "two.sided"]
ALTERNATIVES: tuple[Alternative, ...] = get_args(Alternative)
NO_LONGLAT = object()


def points(coords: Any, longlat: bool | None = None, name: str = "coords") -> Floats:
    """Return coordinates to measure between; ``longlat`` is None if the caller has none."""
    warn_if_degrees(name, coords, longlat)
    result = centroids(coords, name)
    if longlat and len(beyond := np.flatnonzero(np.abs(result[:, 1]) > 90)):
        warn_of_input(
            f"{name} has latitudes beyond 90 degrees (",
            Positions("row", beyond),
            "). The columns may be swapped: longitude comes first. If they are not degrees, use ",
            option(longlat=False),
            ".",
        )
    return result


def centroids(coords: Any, name: str = "coords") -> Floats:
    """Return coordinates with a row for each region; polygons stand for their centroids."""
    if hasattr(coords, "geom_type") and hasattr(coords, "geometry"):
        from compat.io.formats.antimeridian import find_centroids

        crs = getattr(coords, "crs", None)
        coords = find_centroids(np.asarray(coords.geometry), crs is not None and crs.is_geographic)
    result = checks.floats(name, coords)
    if result.ndim != 2 or result.shape[1] < 2 or not len(result):
        raise ValueError(
            f"{name} must have a row for each region and two columns, x and y, "
            f"but its shape is {result.shape}."
        )
    if result.shape[1] > 2:
        warn(f"{name} has {result.shape[1]} columns; as in R, the first two count.", InputWarning)
    checks.require_finite(name, result[:, :2])
    return result


def counts(name: str, values: Any, length: int | None = None) -> Floats:
    """Return cases, people or expected counts: none negative, and not all zero."""
    result = checks.vector(name, values, length)
    if not result.any():
        raise ValueError(f"{name} is 0 in every region, so there is nothing to test.")
    return result


def check_coords_and_pop(
    coords: Any, pop: Any, longlat: bool | None = None
) -> tuple[Floats, Floats]:
    """Return the points of a map without cases, and their populations."""
    check_labels({"coords": coords, "pop": pop})
    coords = points(coords, longlat)
    return coords, counts("pop", pop, len(coords))


def share(name: str, value: Any) -> float:
    """Return a proportion above 0 and at most 1, such as ``ubpop``."""
    return checks.number(name, value, 0, 1, above=True)


def level(alpha: Any) -> float:
    """Return a significance level."""
    return checks.number("alpha", alpha, 0, 1)


def check_sphere(longlat: bool, earth_radius: float | None) -> tuple[bool, float | None]:
    """Return whether coordinates are degrees, and the radius of the sphere to measure them on."""
    longlat = checks.flag("longlat", longlat)
    if earth_radius is not None:
        earth_radius = checks.number("earth_radius", earth_radius, 0, 1e100, above=True)
        if not longlat:
            raise ValueError(
                Message(
                    option("earth_radius"),
                    " is for coords in degrees. Pass ",
                    option(longlat=True),
                    " too.",
                )
            )
    return longlat, earth_radius


def radius_bound(max_radius: Any) -> float:
    """Return the largest radius of a zone, which is Inf for None."""
    return math.inf if max_radius is None else checks.number("max_radius", max_radius, 0)


def warn_if_common(ill: float, simdist: str, advice: str) -> None:
    """Warn that a null model for rare diseases is used where ``ill`` is a large share."""
    # From this share on, a multinomial null makes a small p-value half as large again.
    if ill >= 0.05:
        warn(
            Message(
                f"{ill:.0%} of pop are cases. ",
                option(simdist=simdist),
                " ignores how few people a site has, so its replicates vary too much, the p-values "
                "are too large and clusters are missed. ",
                advice,
            ),
            InputWarning,
        )


def shaped_as(given: Any, values: Floats) -> Floats | float:
    """Return a value for each of ``given``: a scalar, if that is one."""
    return values if np.ndim(given) else float(values[0])


@dataclass(frozen=True, eq=False)
class Study:
    """A map with its counts."""

    coords: Floats
    cases: Floats
    pop: Floats
    expected: Floats
    longlat: bool
    total_cases: float
    total_pop: float
    earth_radius: float | None = None
    labels: Array | None = None

    @classmethod
    def check(
        cls,
        coords: Any,
        cases: Any,
        pop: Any,
        ex: Any = None,
        longlat: Any = NO_LONGLAT,
        *,
        binomial: bool = False,
        multinomial: bool = True,
        w: Any = None,
        earth_radius: Any = None,
    ) -> "Study":
        """Check the arguments that the tests share; ``ex=None`` spreads the cases by ``pop``.

        Of ``w``, only the labels are checked here. A test without ``longlat`` leaves it out.
        ``multinomial`` is False for a test that offers other null models, and warns by itself.
        """
        given = {"coords": coords, "cases": cases, "pop": pop, "ex": ex, "w": w}
        if longlat is NO_LONGLAT:
            longlat = None
        else:
            longlat, earth_radius = check_sphere(longlat, earth_radius)
        coords = points(coords, longlat)
        cases = counts("cases", cases, len(coords))
        pop = counts("pop", pop, len(coords))
        if binomial:
            advice = Message(
                "With ",
                option(type="binomial"),
                " a region cannot have more cases than pop. Correct them, or use ",
                option(type="poisson"),
                ".",
            )
            checks.refuse_rows("cases", cases > pop, "excessive value", advice)
        total_cases, total_pop = r_sum(cases), r_sum(pop)
        if binomial and multinomial:
            advice = Message(
                "scan.test has the exact null, ", option(simdist="hypergeometric"), "."
            )
            warn_if_common(total_cases / total_pop, "multinomial", advice)
        expected = total_cases / total_pop * pop if ex is None else counts("ex", ex, len(coords))
        totals, labels = (total_cases, total_pop), check_labels(given)
        return cls(coords, cases, pop, expected, bool(longlat), *totals, earth_radius, labels)

    def rescaled(self) -> "Study":
        """Make the expected cases sum to the observed."""
        return replace(self, expected=self.expected * (self.total_cases / r_sum(self.expected)))

    def balanced(self) -> "Study":
        """Rescale expected cases that need it, unless R's failure to do so is to be kept."""
        if math.isclose(r_sum(self.expected), self.total_cases, rel_tol=1e-9):
            return self
        return self if EXPECTED_NOT_RESCALED.applies() else self.rescaled()

    @property
    def size(self) -> int:
        """The number of regions."""
        return len(self.cases)
