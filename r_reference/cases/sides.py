"""Work a case out in Python, or in R."""

import copy
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import compat
from compat.core.messages import RWarning
from compat.core.rlist import RList
from r_reference.bridge.reading import Reader, strings
from r_reference.bridge.session import RError, is_source, quote, session
from r_reference.bridge.writing import Writer
from r_reference.cases import catalogue
from r_reference.cases.model import Case
from r_reference.cases.terms import RValue, Term, walk
from r_reference.paths import ELEMENT, NOWHERE, Paths

_LONGEST_INLINE_TEXT = 200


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


class Side:
    """What both sides keep while they work: finished terms, a clock and temporary files."""

    def __init__(self, folder: str) -> None:
        self.outcome = Outcome()
        self._folder = Path(folder)
        self._finished: dict[Term, Any] = {}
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


class PythonSide(Side):
    """Works terms out with the port."""

    def __init__(self, folder: str) -> None:
        super().__init__(folder)
        self._lent: list[tuple[Any, Any]] = []

    def value(self, term: Any) -> Any:
        """Return the value of a term, or of a list or dict of them, or a plain value itself."""
        if isinstance(term, Term):
            if term not in self._finished:
                self._finished[term] = term.in_python(self)
            return self._finished[term]
        if _holds_terms(term):
            if isinstance(term, dict):
                return {name: self.value(item) for name, item in term.items()}
            return [self.value(item) for item in term]
        if type(term) in (np.ndarray, pd.DataFrame, pd.Series):
            self._lent.append((term, copy.deepcopy(term)))
            return self._lent[-1][1]
        return term

    def check_inputs(self) -> None:
        """Raise if a call changed an array or data frame that it was given."""
        if any(RList({"input": given}) != {"input": lent} for given, lent in self._lent):
            raise AssertionError("The call changed one of its inputs.")


class RSide(Side):
    """Works terms out in R."""

    def __init__(self, folder: str) -> None:
        super().__init__(folder)
        self.outcome.is_from_r = True
        self._r = session()
        self._scope = self._r.scope()
        self._writer = Writer(catalogue.class_positions())
        self._variables = 0
        self._heard: list[str] | None = None

    def value(self, term: Any, positions: Paths = NOWHERE) -> RValue:
        """Work a term out. ``positions`` says where a plain value counts from 0."""
        if isinstance(term, Term):
            if term not in self._finished:
                self._finished[term] = term.in_r(self)
            return self._finished[term]
        if _holds_terms(term):
            return self._list(term, positions)
        if not positions.here and (code := _literal(term)):
            return RValue(code)
        if positions == NOWHERE and _is_rows(term):
            term = np.array(term)
        name = self._new_variable()
        self._scope[name] = self._writer.write(term, positions)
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

    def resolve(self, code: str, packages: Sequence[str]) -> str:
        """Load the packages that hand-written code names, and point it at the source files."""
        for package in packages:
            prefix = self.load(package)
            if is_source(package):
                code = code.replace(f"{package}::", prefix)
        return code

    def positions_in(self, value: RValue) -> Paths:
        """Return where ``value`` holds positions, counting those that its class implies."""
        classes = strings(self.run(value.code), "class")
        positions = value.positions | Paths.of("nb" in classes and "listw" not in classes)
        for name in classes:
            positions |= catalogue.class_positions().get(name, NOWHERE)
        return positions

    @contextmanager
    def listening(self) -> Iterator[list[str]]:
        """Collect what the terms of this block print."""
        self._heard = []
        yield self._heard
        self._heard = None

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


def run_in_python(case: Case) -> Outcome:
    """Run a case with the port. This seeds the global stream."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        side = PythonSide(folder)
        compat.set_seed(case.seed)
        try:
            side.outcome.value = side.value(case.term)
            side.check_inputs()
        except Exception as error:
            side.outcome.error = error
    side.outcome.warnings = [str(w.message) for w in caught if issubclass(w.category, RWarning)]
    side.outcome.next_draw = float(compat.runif(1)[0])
    return side.outcome


def run_in_r(case: Case) -> Outcome:
    """Run a case in R. This seeds R's stream."""
    with tempfile.TemporaryDirectory() as folder:
        side = RSide(folder)
        for package in case.packages:  # Loading a package may draw, so it comes before the seed.
            side.load(package)
        side.run(f"set.seed({case.seed}, 'Mersenne-Twister', 'Inversion', 'Rejection')")
        try:
            result = side.value(case.term)
            reader = Reader(catalogue.class_positions())
            side.outcome.value = reader.read(side.run(result.code), result.positions)
        except RError as error:
            side.outcome.error = error
        side.outcome.next_draw = side.run("stats::runif(1)")[0]
    return side.outcome


def _holds_terms(value: Any) -> bool:
    return next(walk(value), None) is not None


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
