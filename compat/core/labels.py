"""The labels that inputs carry. Inputs are paired by position, as in R, so labels only warn."""

import sys
from typing import Any

import numpy as np

from compat.core.arrays import Array
from compat.core.messages import InputWarning, Message, option, warn

# Where pandas, our own neighbour lists, and libpysal's W, Graph and WSP keep their labels.
_ATTRIBUTES = ("region_id", "id_order", "unique_ids", "ids")


def check_labels(inputs: dict[str, Any]) -> Array | None:
    """Warn of inputs that have the same labels in different orders, and return the regions' labels.

    The keys are the arguments as the user would write them, such as ``cases`` or ``data["x"]``.
    """
    carried = {name: _carried(value) for name, value in inputs.items()}
    labelled = {name: labels for name, labels in carried.items() if labels is not None}
    models: list[str] = []  # The first input with each set of labels.
    for name, labels in labelled.items():
        value = inputs[name]
        first = next((each for each in models if _same_set(labelled[each], labels)), name)
        models += [name] if first == name else []
        if (at := _first_swap(labelled[first], labels)) is not None:
            _warn_of_order(name, first, at, labelled, inputs)
        elif _is_square(value) and _first_swap(labels, np.asarray(value.columns)) is not None:
            warn(
                f"The rows and the columns of {name} have the same labels in different orders, but "
                f"are paired by position. To pair them by label: {name} = {name}[{name}.index]",
                InputWarning,
            )
    return next((each for each in labelled.values() if not _count_from(0, each)), None)


def warn_if_degrees(name: str, geometry: Any, longlat: bool | None = None) -> None:
    """Warn that geometry in degrees is measured on the plane.

    ``longlat`` is that argument of the caller, or None if the caller has no such argument.
    """
    if not longlat and getattr(getattr(geometry, "crs", None), "is_geographic", False):
        project = f"{name} = {name}.to_crs({name}.estimate_utm_crs())"
        warn(
            f"{name} is in degrees ({geometry.crs.name}), but distances are measured on the plane, "
            "where a degree east counts as much as a degree north. "
            + (
                f"Project it first: {project}"
                if longlat is None
                else Message("Pass ", option(longlat=True), ".")
            ),
            InputWarning,
        )


def _carried(value: Any) -> Array | None:
    if _is_pandas(value):
        return np.asarray(value.index)
    attribute = _attribute(value)
    if attribute is None:
        return None
    if _stands_for_range(value):
        return np.arange(len(value.region_id))
    labels = np.fromiter(getattr(value, attribute), dtype=object)
    # Weights that were given no labels number their rows: from 1 as text in R, else from 0.
    return None if _count_from(1 if attribute == "region_id" else 0, labels) else labels


def _stands_for_range(value: Any) -> bool:
    """Say whether weights were built from a table whose index counts its rows from 0."""
    return getattr(getattr(value, "region_id", None), "stands_for_range_index", False) is True


def _attribute(value: Any) -> str | None:
    if type(value).__module__.partition(".")[0] not in ("compat", "libpysal"):
        return None
    return next((each for each in _ATTRIBUTES if getattr(value, each, None) is not None), None)


def _is_pandas(value: Any) -> bool:
    pd = sys.modules.get("pandas")
    return pd is not None and isinstance(value, pd.Series | pd.DataFrame)


def _is_square(value: Any) -> bool:
    """Say whether ``value`` is a table with the same labels on its rows and its columns."""
    if not _is_pandas(value) or value.shape != (len(value), len(value)):
        return False
    return set(map(str, value.index)) == set(map(str, value.columns))


def _count_from(start: int, labels: Array) -> bool:
    if labels.dtype.kind in "iu":
        return np.array_equal(labels, np.arange(start, start + len(labels)))
    return all(str(label) == str(number) for number, label in enumerate(labels, start))


def _same_set(ours: Array, theirs: Array) -> bool:
    return ours.tolist() == theirs.tolist() or set(map(str, ours)) == set(map(str, theirs))


def _first_swap(ours: Array, theirs: Array) -> int | None:
    """Return the first row that differs, if the same distinct labels stand in two orders."""
    if ours is theirs or len(ours) != len(theirs) or ours.tolist() == theirs.tolist():
        return None
    left, right = list(map(str, ours)), list(map(str, theirs))  # R's labels are always text.
    if left == right or len(set(left)) < len(left) or set(left) != set(right):
        return None
    return next(row for row in range(len(left)) if left[row] != right[row])


def _warn_of_order(
    name: str, first: str, row: int, labelled: dict[str, Array], inputs: dict[str, Any]
) -> None:
    # A table can follow any order. Weights cannot, so the tables are put into theirs.
    model = first if _is_pandas(inputs[name]) else name
    tables = [
        each
        for each in labelled
        if _is_pandas(inputs[each]) and _same_set(labelled[each], labelled[model])
    ]
    moved = [name] if model == first else tables
    lines = [_reordering(each, model, labelled, inputs) for each in moved]
    warn(
        f"{name} and {first} have the same labels in different orders: row {row} is "
        f"{labelled[name][row]} in {name} and {labelled[first][row]} in {first}. As in R, they are "
        "paired by position. "
        + (f"To pair them by label: {'; '.join(lines)}" if lines else "Build both in one order."),
        InputWarning,
    )


def _reordering(name: str, model: str, labelled: dict[str, Array], inputs: dict[str, Any]) -> str:
    """Return the line of Python that puts one table into the order of ``model``."""
    is_table, square = _is_pandas(inputs[model]), _is_square(inputs[name])
    order = f"{model}.index" if is_table else f"list({model}.{_attribute(inputs[model])})"
    if not is_table and _stands_for_range(inputs[model]):
        order = f"list(range({len(labelled[model])}))"
    table, wanted = name, set(labelled[model])
    if set(labelled[name]) != wanted or (square and set(inputs[name].columns) != wanted):
        table += ".rename(index=str, columns=str)" if square else ".rename(index=str)"
        order = f"list(map(str, {order}))"
    return f"{name} = {table}.loc[{order}{f', {order}' if square else ''}]"
