"""The arguments of a call in R, as the port's function takes them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from compat.core.arrays import Array
from r_reference.cases.calls import FILE_ARGUMENTS, as_design, open_formals
from r_reference.paths import NOWHERE, Paths
from r_reference.scripting.functions import UncheckableError, complete_name, formals_of, ported
from r_reference.values import geometry
from r_reference.values.object_reading import ObjectReader
from r_reference.values.positions import positions_of
from r_reference.values.reading import Opaque, Reader, with_empty_vectors
from r_reference.values.tree import NULL, Node

# These choose workers, or check labels that R has already checked. They change no result.
_IDLE = ("cl", "parallel", "ncpus", "spChk")
_RAGGED = ("glist", "wts", "weights", "tobs_nn", "shape_nn", "angle_nn")
_TAKING_POINTS = ("spdep::dnearneigh", "spdep::knearneigh", "spdep::nbdists")


class ArgumentReader(ObjectReader):
    """Leaves out the names of rows: R pairs its inputs by position, and the port by label."""

    def read(self, node: Node, positions: Paths = NOWHERE) -> Any:
        match node.classes:
            case ("recorded_function",):
                return _find_function(node.values[0])
            case ("recorded_family",):
                return _build_family(super().read(node))
            case ("recorded_fit",):
                return _fit_again(super().read(node))
        return super().read(node, positions)

    def frame(self, node: Node, positions: Paths) -> pd.DataFrame:
        return super().frame(node.with_attributes({"row.names": NULL}), positions)

    def array(self, node: Node, positions: Paths = NOWHERE) -> Array:
        return Reader.array(self, node, positions)


def read_arguments(function: str, call: Node) -> tuple[list[Any], dict[str, Any]]:
    """Return the unnamed arguments of a recorded call, and the others under R's names."""
    unnamed, named = [], {}
    for name, node in _name_arguments(function, call.get("arguments")):
        if name in _IDLE:
            continue
        if name in _RAGGED and node.kind == "list":
            node = with_empty_vectors(node)
        value = ArgumentReader().read(node, positions_of(function).in_argument(name))
        if isinstance(value, Opaque):
            kind = node.classes[0] if node.classes else "environment or call"
            raise UncheckableError(f"{name} is an R {kind}, which Python does not have.")
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**31:
            value = int(value)
        if name == "...":
            unnamed.append(value)
        else:
            named[name] = value
    _follow_settings(function, call, named)
    return unnamed, named


def read_variables(call: Node) -> dict[str, Any]:
    """Return what a formula takes from its environment, by name."""
    return {name: ArgumentReader().read(node) for name, node in call.get("variables").items()}


def is_set(call: Node, setting: str) -> bool:
    """Return whether one of R's settings was on during a recorded call."""
    return call.get("settings").get(setting).as_texts() == ("1",)


def _name_arguments(function: str, arguments: Node) -> Iterator[tuple[str, Node]]:
    given = [name for name, _ in arguments.items() if name]
    free = iter(open_formals(formals_of(function), given, len(arguments.items()) - len(given)))
    for name, node in arguments.items():
        yield complete_name(function, name, given) if name else next(free), node


def _follow_settings(function: str, call: Node, named: dict[str, Any]) -> None:
    """Turn what R takes from its options, or from the class of a map, into arguments."""
    takes_policy = "zero.policy" in formals_of(function) and function.startswith("spdep")
    if is_set(call, "zero.policy") and takes_policy and named.get("zero.policy") is None:
        named["zero.policy"] = True
    if function == "stats::glm" and "family" not in named:
        raise UncheckableError("The port's glm has no gaussian family.")
    if function == "spdep::moran.plot":
        named["plot"] = False
    for name, node in call.get("arguments").items():
        value: Any = named.get(name)
        if not hasattr(value, "geom_type"):
            continue
        # Without s2, and always for sp's points, R measures on the ellipsoid or on the plane.
        off_sphere = not is_set(call, "s2") or geometry.is_sp(node)
        degrees = value.crs is not None and value.crs.is_geographic
        if function in _TAKING_POINTS and off_sphere and named.get("longlat") is None:
            named[name], named["longlat"] = value.get_coordinates().to_numpy(), degrees
        elif (
            degrees and not is_set(call, "s2") and function in ("sf::st_centroid", "spdep::poly2nb")
        ):
            named[name] = value.set_crs(None, allow_override=True)


def _find_function(name: str | None) -> Any:
    if name is None:
        raise UncheckableError("An argument is an R function, which Python cannot run.")
    if name.startswith("stats::"):
        return name.removeprefix("stats::")  # The port takes families and NA actions by name.
    if set(formals_of(name)) & set(FILE_ARGUMENTS):
        raise UncheckableError(f"An argument is {name}, which would open a file.")
    return ported(name)


def _build_family(family: Any) -> Any:
    if np.isfinite(family.theta):
        return ported("MASS::negative.binomial")(family.theta, family.link)
    if family.family not in ("poisson", "quasipoisson"):
        raise UncheckableError(f"The port's glm has no {family.family} family.")
    return ported(f"stats::{family.family}")(family.link)


def _fit_again(fit: Any) -> Any:
    """Fit a model that was an argument to the same counts and design matrix."""
    formula, table = as_design(fit.y, fit.x, fit.offset)
    shared = {"data": table, "weights": fit.weights, "control": dict(fit.control)}
    if fit.negbin:
        return ported("MASS::glm.nb")(formula, **shared, link=fit.family.link)
    return ported("stats::glm")(formula, fit.family, **shared)
