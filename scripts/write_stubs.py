"""Write each package's __init__.pyi, which shows editors both spellings of every function.

A stub refers to the functions themselves, so it changes only when a name does.
"""

import keyword
from collections import defaultdict
from importlib import import_module
from pathlib import Path

from compat.core.exports import TABLES, Export, continuations

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("compat", "dcluster_py", "smerc_py")
HEADER = """\
# Written by scripts/write_stubs.py.
# ruff: noqa
# fmt: off
from collections.abc import Callable as _Callable
from typing import Generic as _Generic, ParamSpec as _ParamSpec, TypeVar as _TypeVar
"""
CALLABLE = """
_P = _ParamSpec("_P")
_R = _TypeVar("_R")

class _Function(_Generic[_P, _R]):
    def __init__(self, function: _Callable[_P, _R], /) -> None: ...
    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> _R: ...
"""


class Stub:
    """The stub of one package."""

    def __init__(self, table: dict[str, Export]) -> None:
        self._table = table
        self._imports: dict[str, set[str]] = defaultdict(set)
        self._classes: list[str] = []

    def text(self) -> str:
        """Return the stub."""
        underscored = {name.replace(".", "_"): name for name in self._table}
        spellings = underscored | {name: name for name in self._table if "." not in name}
        values = {name: self._value(r_name) for name, r_name in sorted(spellings.items())}
        prefixes = {name.split(".")[0] for name in self._table} - set(values) - set(keyword.kwlist)
        values |= {prefix: self._value(prefix) for prefix in sorted(prefixes)}
        imports = [
            f"from {module} import {name} as _{name}"
            for module, names in sorted(self._imports.items())
            for name in sorted(names)
        ]
        names = [f"{name} = {value}" for name, value in values.items()]
        listed = ["__all__ = [", *(f'    "{name}",' for name in sorted(spellings)), "]"]
        return "\n".join([HEADER, *imports, CALLABLE, *self._classes, *names, "", *listed, ""])

    def _value(self, r_name: str) -> str:
        """Return the expression for an R name: a function, a prefix, or a name that is both."""
        function = ""
        if r_name in self._table:
            module, attribute = self._table[r_name]
            self._imports[module].add(attribute)
            function = f"_{attribute}"
        words = [w for w in continuations(self._table, r_name) if not keyword.iskeyword(w)]
        if not words:
            return function or "object()"
        members = ""
        for word in words:
            value = self._value(f"{r_name}.{word}")
            members += (
                f"    {word} = {value if value.endswith(')') else f'staticmethod({value})'}\n"
            )
        holder = f"_Dots_{r_name.replace('.', '_')}"
        definition = f"class {holder}{'(_Function[_P, _R])' if function else ''}:\n{members}"
        if definition not in self._classes:
            self._classes.append(definition)
        return f"{holder}({function})"


def stubs() -> dict[Path, str]:
    """Return the text that each stub should have."""
    for package in PACKAGES:
        import_module(package)
    return {ROOT / name / "__init__.pyi": Stub(TABLES[name]).text() for name in PACKAGES}


if __name__ == "__main__":
    for path, text in stubs().items():
        path.write_text(text, encoding="utf-8", newline="\n")
