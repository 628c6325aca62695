"""Check that imports run one way, and that only r_reference imports rpy2."""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

FORBIDDEN = {
    "compat": {"dcluster_py", "smerc_py", "r_reference", "rpy2"},
    "dcluster_py": {"smerc_py", "r_reference", "rpy2"},
    "smerc_py": {"dcluster_py", "r_reference", "rpy2"},
    "scripts": {"rpy2"},
    "tests": {"rpy2"},
}
IMPORTING_CALLS = {"import_module", "__import__", "importorskip"}


def imports(source: str) -> Iterator[tuple[int, str]]:
    """Yield the line and the top-level package of each import, those by a call included."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names=names):
                yield from ((node.lineno, alias.name.split(".")[0]) for alias in names)
            case ast.ImportFrom(module=str(name), level=0):
                yield node.lineno, name.split(".")[0]
            case ast.Call(
                func=ast.Name(id=function) | ast.Attribute(attr=function),
                args=[ast.Constant(value=str(name)), *_],
            ) if function in IMPORTING_CALLS:
                yield node.lineno, name.split(".")[0]


def violations(root: Path) -> list[str]:
    """Return a line for each forbidden import under ``root``."""
    return [
        f"{file.relative_to(root).as_posix()}:{line}: {folder} must not import {package}"
        for folder, forbidden in FORBIDDEN.items()
        for file in sorted((root / folder).rglob("*.py"))
        for line, package in imports(file.read_text(encoding="utf-8"))
        if package in forbidden
    ]


if __name__ == "__main__":
    found = violations(Path(__file__).resolve().parents[1])
    print("\n".join(found) or "Imports run one way.")
    sys.exit(1 if found else 0)
