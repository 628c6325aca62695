"""A term is a value that R and Python each work out for themselves.

A term that is used twice in a case is worked out once, like a variable in a script. Terms run in
the order in which they are written, so R's lazy arguments cannot reorder random draws.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from r_reference.bridge.session import quote
from r_reference.paths import ELEMENT, NOWHERE, Paths

if TYPE_CHECKING:
    from r_reference.cases.sides import PythonSide, RSide


@dataclass(frozen=True)
class RValue:
    """R code that yields a value already worked out, and where that value holds positions."""

    code: str
    positions: Paths = NOWHERE


def _operator(r_code: str, function: Callable[[Any, Any], Any], swap: bool = False) -> Any:
    def method(self: Term, other: Any) -> Term:
        return Operation(r_code, function, *((other, self) if swap else (self, other)))

    return method


class Term:
    """The base of all terms: they can be indexed, summed and used in arithmetic."""

    parts: tuple[Any, ...] = ()
    """The terms and plain values that this one is made from."""
    packages: tuple[str, ...] = ()
    """The R packages that this term itself needs."""

    __array_ufunc__ = None  # So that `array * term` comes here.
    __iter__ = None

    def in_python(self, side: PythonSide) -> Any:
        """Work the value out in Python."""
        raise NotImplementedError

    def in_r(self, side: RSide) -> RValue:
        """Work the value out in R."""
        raise NotImplementedError

    def __getitem__(self, key: str | int | slice | list[str]) -> Term:
        return Part(self, key)

    def sum(self) -> Term:
        """R's ``sum``."""
        return Operation("sum({})", _sum, self)

    def length(self) -> Term:
        """The number of elements or rows."""
        return Operation("NROW({})", len, self)

    __add__ = _operator("{} + {}", operator.add)
    __radd__ = _operator("{} + {}", operator.add, swap=True)
    __sub__ = _operator("{} - {}", operator.sub)
    __rsub__ = _operator("{} - {}", operator.sub, swap=True)
    __mul__ = _operator("{} * {}", operator.mul)
    __rmul__ = _operator("{} * {}", operator.mul, swap=True)
    __truediv__ = _operator("{} / {}", operator.truediv)
    __rtruediv__ = _operator("{} / {}", operator.truediv, swap=True)
    __floordiv__ = _operator("floor({} / {})", lambda a, b: np.floor(a / b))


class Operation(Term):
    """An R template and a Python function, applied to the same operands."""

    def __init__(self, template: str, function: Callable[..., Any], *operands: Any) -> None:
        self._template, self._function, self.parts = template, function, operands

    def in_python(self, side: PythonSide) -> Any:
        return self._function(*map(side.value, self.parts))

    def in_r(self, side: RSide) -> RValue:
        return side.assign(self._template.format(*(side.value(x).code for x in self.parts)))


class Part(Term):
    """A field, an element counted from 0, some columns, or a slice of elements or rows."""

    def __init__(self, whole: Term, key: str | int | slice | list[str]) -> None:
        self.parts, self._key = (whole,), key

    def in_python(self, side: PythonSide) -> Any:
        whole = side.value(self.parts[0])
        by_number = isinstance(self._key, int | slice) and hasattr(whole, "iloc")
        return (whole.iloc if by_number else whole)[self._key]

    def in_r(self, side: RSide) -> RValue:
        whole, key = side.value(self.parts[0]), self._key
        x, positions = whole.code, side.positions_in(whole)
        if isinstance(key, str):
            return side.assign(f"{x}[[{quote(key)}]]", positions.inside(key))
        if isinstance(key, list):
            return side.assign(f"{x}[, c({', '.join(map(quote, key))}), drop = FALSE]", positions)
        if isinstance(key, slice):
            count = int(side.run(f"NROW({x})")[0])
            rows = side.value(np.arange(count)[key] + 1).code
            code = f"if (is.null(dim({x}))) {x}[{rows}] else {x}[{rows}, , drop = FALSE]"
            return side.assign(code, positions)
        row = key + 1 if key >= 0 else f"NROW({x}) + {key + 1}"
        code = f"if (is.null(dim({x}))) {x}[[{row}]] else {x}[{row}, ]"
        return side.assign(code, positions.inside(ELEMENT))


def walk(value: Any) -> Iterator[Term]:
    """Yield every term in ``value``, which may also be a list or dict that holds terms."""
    if isinstance(value, Term):
        yield value
        value = value.parts
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            if isinstance(item, Term | dict | list | tuple):
                yield from walk(item)


def _sum(values: Any) -> float:
    from compat.core.extended import r_sum

    return r_sum(np.asarray(values, dtype=np.float64).ravel(order="F"))
