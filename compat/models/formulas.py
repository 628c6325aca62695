"""From a formula and a table to the response, the offset and the design matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Bools, Floats, Ints
from compat.core.messages import InputWarning, counted, listed, warn
from compat.models.design import Design, design_matrix
from compat.models.expressions import Table
from compat.models.syntax import Node, parse
from compat.models.terms import Terms
from compat.models.values import Value


@dataclass(frozen=True)
class ModelFrame:
    """What a formula makes of a table.

    Attributes
    ----------
    formula : Node
        ``str(formula)`` is R's spelling.
    response : ndarray
    offset : ndarray or None
        The sum of the ``offset()`` terms.
    design : Design
        ``design.matrix`` and ``design.names`` are R's ``model.matrix``.
    labels : list of str
        The terms, the intercept apart.
    rows, omitted : ndarray
        Positions in the table of the rows in use, and of those dropped for a missing value.
    """

    formula: Node
    response: Floats
    offset: Floats | None
    design: Design
    labels: list[str]
    intercept: bool
    rows: Ints
    omitted: Ints

    @property
    def response_name(self) -> str:
        return str(self.formula.arguments[0])


def model_frame(
    formula: str,
    data: Any,
    *,
    subset: Ints | None = None,
    drop_missing: bool = False,
    missing_elsewhere: Bools | None = None,
) -> ModelFrame:
    """Evaluate an R formula on a table. The text is parsed, never run as Python.

    Parameters
    ----------
    formula : str
        Such as ``"Observed ~ x + offset(log(Expected))"``.
    data : DataFrame or mapping of columns
    subset : array of int, optional
        Positions of the rows to use. As in R, expressions see all the rows.
    drop_missing : bool
        Drop rows with a missing value, with a warning, instead of refusing them.
    missing_elsewhere : array of bool, optional
        Further rows to count as missing.

    Returns
    -------
    ModelFrame
        All its numbers are finite.

    Examples
    --------
    >>> table = {"y": [1, 4, 2], "E": [1.0, 1.0, 1.0], "zone": ["a", "b", "b"]}
    >>> frame = model_frame("y ~ zone + offset(log(E))", table)
    >>> frame.design.names, frame.offset
    (['(Intercept)', 'zoneb'], array([0., 0., 0.]))
    """
    tree, table = _two_sided(formula), Table(data)
    terms = Terms(tree, table.names)
    values = [table.variable(node) for node in terms.variables]
    chosen = np.arange(table.rows) if subset is None else subset
    in_use = np.isin(np.arange(table.rows), chosen)
    missing = np.zeros(table.rows, bool) if missing_elsewhere is None else missing_elsewhere.copy()
    for position in terms.offsets:
        _check_offset(terms.variables[position], values[position], table, in_use)
    for node, value in zip(terms.variables, values, strict=True):
        if not drop_missing:
            advice = "Drop those regions or fill them in."
            checks.refuse_rows(str(node), value.missing & in_use, "missing value", advice)
        missing |= value.missing
    for node, value in zip(terms.variables, values, strict=True):
        infinite = (np.isinf(value.data).T & in_use & ~missing).T
        checks.refuse_rows(str(node), infinite, "infinite value", "Correct or drop those regions.")
    rows, omitted = chosen[~missing[chosen]], chosen[missing[chosen]]
    _report_omitted(terms.variables, values, rows, omitted)

    values = [value.rows(rows) for value in values]
    response, *offsets = (_numbers(terms.variables[p], values[p]) for p in [0, *terms.offsets])
    offset = sum(offsets[1:], offsets[0]) if offsets else None
    design = design_matrix(terms, values, len(rows))
    labels = [terms.label(term) for term in terms.terms]
    return ModelFrame(tree, response, offset, design, labels, terms.intercept, rows, omitted)


def _two_sided(formula: Any) -> Node:
    tree = parse(formula) if isinstance(formula, str) else None
    if tree is None or (tree.kind, tree.text, len(tree.arguments)) != ("operator", "~", 2):
        raise ValueError(
            "formula must be a string with a response left of ~, such as "
            f'"Observed ~ offset(log(Expected))", not {formula!r}.'
        )
    return tree


def _numbers(node: Node, value: Value) -> Floats:
    if value.has_levels:
        raise ValueError(
            f"{node} must hold numbers, but has text or categories such as {value.levels[0]!r}. "
            "Convert the column."
        )
    if value.data.size != len(value.data):
        raise ValueError(f"{node} has several columns. A response or an offset takes one.")
    return value.data.ravel()


def _check_offset(node: Node, value: Value, table: Table, in_use: Bools) -> None:
    """Refuse the logarithm of a count that is not positive, which R would drop or choke on."""
    inner = node.arguments[0]
    if (inner.kind, inner.text) == ("call", "log") and not np.isfinite(value.data).all():
        counts = inner.arguments[0]
        checks.refuse_rows(
            str(counts),
            (table.variable(counts).data.T <= 0).T.reshape(table.rows, -1).any(axis=1) & in_use,
            "zero or negative value",
            f"{node} needs positive numbers: drop those regions, or merge them with a neighbour.",
        )


def _report_omitted(
    variables: Sequence[Node], values: Sequence[Value], rows: Ints, omitted: Ints
) -> None:
    if not len(rows):
        raise ValueError("data has no complete row to use. Look for a column that is all missing.")
    if len(omitted):
        culprits = [
            str(node)
            for node, value in zip(variables, values, strict=True)
            if value.missing[omitted].any()
        ]
        warn(
            f"The fit leaves out {counted(len(omitted), 'row')} ({listed('row', omitted)}) for "
            f"missing values in {', '.join(culprits) or 'an argument'}, as R does.",
            InputWarning,
        )
