"""Find the area modules, and merge what they declare."""

import pkgutil
import sys
from collections import Counter
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from r_reference import areas
from r_reference.cases.model import Case, Sweep, Workload


@dataclass(frozen=True)
class Area:
    """The contents of one module of ``r_reference.areas``."""

    name: str
    cases: list[Case]
    sweeps: dict[str, Sweep]
    workloads: list[Workload]
    exempt: dict[str, dict[str, str]]


def area_names() -> list[str]:
    """Return the names of all areas. A module whose name starts with ``_`` is a helper."""
    return sorted(m.name for m in pkgutil.iter_modules(areas.__path__) if m.name[0] != "_")


@cache
def area(name: str) -> Area:
    """Return one area."""
    if name not in area_names():
        raise ValueError(f"There is no area {name!r}. The areas are {', '.join(area_names())}.")
    found = vars(import_module(f"{areas.__name__}.{name}"))
    cases = list(found.get("CASES", ()))
    if repeated := [key for key, n in Counter(case.name for case in cases).items() if n > 1]:
        raise ValueError(f"The area {name} has several cases named {', '.join(repeated)}.")
    return Area(
        name,
        cases,
        found.get("SWEEPS", {}),
        list(found.get("WORKLOADS", ())),
        found.get("EXEMPT", {}),
    )


@cache
def all_areas() -> list[Area]:
    """Return every area. One that cannot be imported is reported, and fails only its own tests."""
    found = []
    for name in area_names():
        try:
            found.append(area(name))
        except Exception as error:
            print(f"The area {name} cannot be imported: {error!r}", file=sys.stderr)
    return found


def exemptions(function: str) -> dict[str, str]:
    """Return the arguments of a function that the coverage test passes over, with the reasons."""
    return {
        name: why for each in all_areas() for name, why in each.exempt.get(function, {}).items()
    }
