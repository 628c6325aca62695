"""Terms that run code: calls of package functions, and R text beside Python."""

from __future__ import annotations

import keyword
import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from r_reference.bridge.session import is_source
from r_reference.cases import catalogue
from r_reference.cases.terms import RValue, Term
from r_reference.paths import Paths

if TYPE_CHECKING:
    from r_reference.cases.sides import PythonSide, RSide

_PORTS = {"smerc": "smerc_py", "DCluster": "dcluster_py"}
_QUALIFIED = re.compile(r"\b([A-Za-z][\w.]*):::?")


def port_of(package: str) -> str:
    """Return the Python package that stands for an R package."""
    return _PORTS.get(package, "smerc_py" if is_source(package) else "compat")


def python_name(r_name: str) -> str:
    """Return Python's spelling of an argument: ``min_cases``, ``lambda_``."""
    name = r_name.replace(".", "_")
    return f"{name}_" if keyword.iskeyword(name) else name


class Function(Term):
    """A package's function as a value, such as ``Function("DCluster::kn.iscluster")``."""

    def __init__(self, name: str) -> None:
        self.package, _, self.function = name.partition("::")
        if not re.fullmatch(r"[A-Za-z][\w.]*::[A-Za-z][\w.]*", name):
            raise ValueError(
                f'Name the function with its package, as in "smerc::scan.test", not {name!r}.'
            )
        self.name, self.packages = name, (self.package,)

    def in_python(self, side: PythonSide) -> Any:
        return getattr(import_module(port_of(self.package)), self.function)

    def in_r(self, side: RSide) -> RValue:
        return RValue(side.load(self.package) + self.function)


class Call(Term):
    """A call such as ``Call("smerc::scan.test", coords, cases, pop, min_cases=3)``."""

    def __init__(self, name: str, /, *arguments: Any, **keywords: Any) -> None:
        self.function, self.arguments, self.keywords = Function(name), arguments, keywords
        self.parts = (self.function, arguments, keywords)

    def in_python(self, side: PythonSide) -> Any:
        with side.preparing():
            function = side.value(self.function)
            arguments = [side.value(argument) for argument in self.arguments]
            keywords = {python_name(name): side.value(x) for name, x in self.keywords.items()}
        with side.timing():
            return function(*arguments, **keywords)

    def in_r(self, side: RSide) -> RValue:
        function = side.value(self.function).code
        formals = list(side.run(f"as.character(names(formals(args({function}))))"))
        declared = catalogue.positions_of(self.function.name)
        in_arguments = Paths.of(declared.arguments)
        named = {r_name(name, formals): value for name, value in self.keywords.items()}
        unnamed = list(
            zip(
                open_formals(formals, list(named), len(self.arguments)), self.arguments, strict=True
            )
        )
        with side.preparing():
            codes = [side.value(x, in_arguments.inside(name)).code for name, x in unnamed]
            codes += [
                f"`{name}` = {side.value(x, in_arguments.inside(name)).code}"
                for name, x in named.items()
            ]
        result = declared.result
        if callable(result):
            result = result(dict(unnamed) | named)
        with side.timing():
            return side.assign(f"{function}({', '.join(codes)})", Paths.of(result))


class Pair(Term):
    """One value, written twice: ``Pair("function(d, i) mean(d[i])", lambda d, i: ...)``."""

    def __init__(self, r_code: str, python_value: Any) -> None:
        self._r_code, self.python_value = r_code, python_value
        self.packages = tuple(_QUALIFIED.findall(r_code))

    def in_python(self, side: PythonSide) -> Any:
        return self.python_value

    def in_r(self, side: RSide) -> RValue:
        return side.assign(side.resolve(self._r_code, self.packages))


class Code(Term):
    """R code beside a Python callable. Both see ``inputs`` by name.

    ``positions`` says where the result holds positions. Inputs go to R as they are.
    """

    def __init__(
        self,
        r_code: str,
        function: Callable[..., Any],
        /,
        *,
        positions: bool | Sequence[str] = (),
        **inputs: Any,
    ) -> None:
        self._r_code, self._function, self._inputs = r_code, function, inputs
        self._positions = Paths.of(positions)
        self.parts, self.packages = (inputs,), tuple(_QUALIFIED.findall(r_code))

    def in_python(self, side: PythonSide) -> Any:
        with side.preparing():
            inputs = {name: side.value(value) for name, value in self._inputs.items()}
        with side.timing():
            return self._function(**inputs)

    def in_r(self, side: RSide) -> RValue:
        with side.preparing():
            lines = [f"`{name}` <- {side.value(x).code}" for name, x in self._inputs.items()]
        body = "\n".join([*lines, side.resolve(self._r_code, self.packages)])
        with side.timing():
            return side.assign(f"local({{\n{body}\n}})", self._positions)


def open_formals(formals: Sequence[str], named: Sequence[str], count: int) -> list[str]:
    """Return the names that R gives to ``count`` unnamed arguments."""
    before_dots = formals[: formals.index("...")] if "..." in formals else formals
    return ([name for name in before_dots if name not in named] + ["..."] * count)[:count]


def r_name(name: str, formals: Sequence[str]) -> str:
    """Return R's spelling of a keyword, for a function with these ``formals``."""
    if name in formals:
        return name
    spelled = {python_name(formal): formal for formal in formals}
    # What goes through `...` is spelled with dots in DCluster, boot and spdep.
    return spelled.get(name, name.removesuffix("_").replace("_", "."))
