"""Work terms out in Python, or in R."""

import copy
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from compat.cli.terms import (
    Call,
    Code,
    Evaluator,
    Formula,
    Function,
    Operation,
    Pair,
    Part,
    Term,
    holds_terms,
)
from compat.core.rlist import RList
from r_reference.bridge.session import is_source, quote, session
from r_reference.cases.calls import load, open_formals, r_name
from r_reference.paths import ELEMENT, NOWHERE, Paths
from r_reference.values.positions import in_classes, positions_of
from r_reference.values.tree import NULL, Node
from r_reference.values.writing import Writer

_LONGEST_INLINE_TEXT = 200


@dataclass(frozen=True)
class RValue:
    """R code that yields a value already worked out, and where that value holds positions."""

    code: str
    positions: Paths = NOWHERE


class BridgeTerm(Term):
    """A term that only the bridge has, and that works itself out in R too."""

    def in_r(self, side: "RSide") -> RValue:
        """Work the value out in R."""
        raise NotImplementedError


@dataclass
class Outcome:
    """What one side made of a case. The times are those of its outermost calls."""

    value: Any = None
    error: Exception | None = None
    warnings: list[str] = field(default_factory=list)
    next_draw: float = float("nan")
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    is_from_r: bool = False
    tree: Node = NULL
    """R's value before its conversion, which finds positions at ``positions``."""
    positions: Paths = NOWHERE


class Side:
    """What both sides keep while they work: a clock and temporary files."""

    def __init__(self, folder: str) -> None:
        self.outcome = Outcome()
        self._folder = Path(folder)
        self._depth = 0

    def new_file(self, suffix: str) -> Path:
        """Return an unused temporary path."""
        return self._folder / f"{len(list(self._folder.iterdir()))}{suffix}"

    @contextmanager
    def preparing(self) -> Iterator[None]:
        """Keep the calls in this block off the clock."""
        self._depth += 1
        yield
        self._depth -= 1

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Put this block on the clock, unless it prepares another call."""
        wall, cpu = time.perf_counter(), time.process_time()
        yield
        if not self._depth:
            self.outcome.seconds += time.perf_counter() - wall
            self.outcome.cpu_seconds += time.process_time() - cpu


class PythonSide(Side, Evaluator):
    """Works terms out with the port."""

    def __init__(self, folder: str) -> None:
        Side.__init__(self, folder)
        Evaluator.__init__(self, load)
        self._lent: list[tuple[Any, Any]] = []

    def value(self, term: Any) -> Any:
        """Return a term's value. An array or a data frame is lent as a copy."""
        if type(term) in (np.ndarray, pd.DataFrame, pd.Series):
            self._lent.append((term, copy.deepcopy(term)))
            return self._lent[-1][1]
        return super().value(term)

    def call(self, function: Any, arguments: Sequence[Any], keywords: Mapping[str, Any]) -> Any:
        with self.preparing():
            function, values = self.value(function), [self.value(x) for x in arguments]
            keywords = {name: self.value(x) for name, x in keywords.items()}
        with self.timing():
            return function(*values, **keywords)

    def check_inputs(self) -> None:
        """Raise if a call changed an array or data frame that it was given."""
        if any(RList({"input": given}) != {"input": lent} for given, lent in self._lent):
            raise AssertionError("The call changed one of its inputs.")


class RSide(Side):
    """Works terms out in R."""

    def __init__(self, folder: str) -> None:
        super().__init__(folder)
        self._finished: dict[Term, RValue] = {}
        self.outcome.is_from_r = True
        self._r = session()
        self._scope = self._r.scope()
        self._writer = Writer(self._r.tree_of)
        self._variables = 0
        self._heard: list[str] | None = None

    def value(self, term: Any, positions: Paths = NOWHERE) -> RValue:
        """Work a term out. ``positions`` says where a plain value counts from 0."""
        if isinstance(term, Term):
            if term not in self._finished:
                self._finished[term] = self._work_out(term)
            return self._finished[term]
        if holds_terms(term):
            return self._list(term, positions)
        if not positions.here and (code := _literal(term)):
            return RValue(code)
        if positions == NOWHERE and _is_rows(term):
            term = np.array(term)
        name = self._new_variable()
        self._scope[name] = self._r.value_of(self._writer.write(term, positions))
        return RValue(name, positions)

    def run(self, code: str) -> Any:
        """Run R code, note its warnings, and return its value."""
        value, warned = self._r.run(code, self._scope)
        self.outcome.warnings += warned
        return value

    def assign(self, code: str, positions: Paths = NOWHERE) -> RValue:
        """Run R code, and keep its value in a new variable."""
        name = self._new_variable()
        if self._heard is None:
            self.run(f"{name} <- {code}\nNULL")
        else:
            self._heard.append(self.run(f".bridge$printed({name} <- {code})")[0])
        return RValue(name, positions)

    def load(self, package: str) -> str:
        """Load a package, and return the prefix of its functions."""
        return self._r.load(package, self._scope)

    @contextmanager
    def listening(self) -> Iterator[list[str]]:
        """Collect what the terms of this block print."""
        self._heard = []
        yield self._heard
        self._heard = None

    def _work_out(self, term: Term) -> RValue:
        match term:
            case Call():
                return self._call(term)
            case Part():
                return self._part(self.value(term.parts[0]), term.key)
            case Function():
                return RValue(self.load(term.package) + term.function)
            case Operation():
                return self.assign(term.template.format(*(self.value(x).code for x in term.parts)))
            case Formula():
                return RValue(term.r_code)
            case Pair():
                return self.assign(self._resolved(term))
            case Code():
                with self.preparing():
                    lines = [f"`{name}` <- {self.value(x).code}" for name, x in term.inputs.items()]
                body = "\n".join([*lines, self._resolved(term)])
                with self.timing():
                    return self.assign(f"local({{\n{body}\n}})", Paths.of(term.positions))
        assert isinstance(term, BridgeTerm)
        return term.in_r(self)

    def _call(self, call: Call) -> RValue:
        function = self.value(call.function).code
        formals = list(self.run(f"as.character(names(formals(args({function}))))"))
        declared = positions_of(call.function.name)
        inside = declared.in_argument
        named = {r_name(name, formals): value for name, value in call.keywords_in_r.items()}
        names = open_formals(formals, list(named), len(call.arguments))
        unnamed = list(zip(names, call.arguments, strict=True))
        with self.preparing():
            codes = [self.value(x, inside(name)).code for name, x in unnamed]
            codes += [f"`{name}` = {self.value(x, inside(name)).code}" for name, x in named.items()]
        result = declared.in_result(dict(unnamed) | named)
        with self.timing():
            return self.assign(f"{function}({', '.join(codes)})", result)

    def _part(self, whole: RValue, key: str | int | slice | list[str]) -> RValue:
        x, classes = whole.code, list(self.run(f"class({whole.code})"))
        positions = whole.positions | Paths.of("nb" in classes and "listw" not in classes)
        positions |= in_classes(classes)
        if isinstance(key, str):
            return self.assign(f"{x}[[{quote(key)}]]", positions.inside(key))
        if isinstance(key, list):
            return self.assign(f"{x}[, c({', '.join(map(quote, key))}), drop = FALSE]", positions)
        if isinstance(key, slice):
            rows = self.value(np.arange(int(self.run(f"NROW({x})")[0]))[key] + 1).code
            code = f"if (is.null(dim({x}))) {x}[{rows}] else {x}[{rows}, , drop = FALSE]"
            return self.assign(code, positions)
        row = key + 1 if key >= 0 else f"NROW({x}) + {key + 1}"
        code = f"if (is.null(dim({x}))) {x}[[{row}]] else {x}[{row}, ]"
        return self.assign(code, positions.inside(ELEMENT))

    def _resolved(self, term: Pair | Code) -> str:
        """Load the packages that hand-written code names, and point it at the source files."""
        code = term.r_code
        for package in term.packages:
            prefix = self.load(package)
            if is_source(package):
                code = code.replace(f"{package}::", prefix)
        return code

    def _list(self, terms: Any, positions: Paths) -> RValue:
        named = isinstance(terms, dict)
        codes, found = [], NOWHERE
        for key, term in terms.items() if named else enumerate(terms):
            item = self.value(term, positions.inside(str(key) if named else ELEMENT))
            codes.append(f"`{key}` = {item.code}" if named else item.code)
            found |= item.positions.under(str(key))
        return self.assign(f"list({', '.join(codes)})", found)

    def _new_variable(self) -> str:
        self._variables += 1
        return f".value{self._variables}"


def _is_rows(value: Any) -> bool:
    """Whether this is a matrix written as a list of lists."""
    if not isinstance(value, list) or not all(isinstance(row, list | tuple) for row in value):
        return False
    return len({len(row) for row in value}) == 1 and all(map(np.isscalar, value[0]))


def _literal(value: Any) -> str | None:
    """Return R's spelling of a simple value. R can parse a fraction a last bit off."""
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and 0 <= value < 2**53:
        return str(value)
    return quote(value) if isinstance(value, str) and len(value) < _LONGEST_INLINE_TEXT else None
