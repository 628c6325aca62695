"""What the port lacks: a function, R's signature, or a case for each function and argument."""

import inspect
from collections import defaultdict
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from compat.cli.terms import Call, Pair, Term, python_name, walk
from compat.core.exports import TABLES
from r_reference import signatures
from r_reference.cases.calls import open_formals, port_of, r_name
from r_reference.cases.model import Case
from r_reference.harness import catalogue
from r_reference.signatures import Formal
from r_reference.values.positions import positions_of


@dataclass(frozen=True)
class Gap:
    """One thing that is missing. ``home`` is the sub-package of the function, if it has one."""

    home: str
    function: str
    problem: str


def cases_by_function() -> dict[str, list[tuple[str, Case, Call]]]:
    """Return, for each ``package::function``, the area, case and term of every call of it."""
    known = {_key(name): name for name in signatures.recorded()}
    found = defaultdict(list)
    for area in catalogue.all_areas():
        for case in area.cases:
            for term in walk(case.term):
                if isinstance(term, Call):
                    name = term.function.name
                    found[known.get(_key(name), name)].append((area.name, case, term))
    return found


def gaps() -> list[Gap]:
    """Return everything that is missing."""
    calls = cases_by_function()
    found = [
        Gap(
            "compat",
            name,
            "its signature is not recorded: run python scripts/record.py --signatures",
        )
        for name in signatures.unrecorded()
    ]
    for name, formals in signatures.recorded().items():
        port, function = _key(name)
        module = import_module(port)
        try:
            ours = getattr(module, function) if function in TABLES[port] else None
        except (ImportError, AttributeError):
            ours = None
        if ours is None:
            found.append(Gap(port, name, "no function"))
            continue
        # smerc and DCluster are ported whole; of other packages, an area may leave parts out.
        exempt = catalogue.exemptions(name) if port == "compat" else {}
        tried = [call for _, case, call in calls[name] if case.fails is not True]
        problems = signature_problems(name, formals, ours, exempt)
        problems += case_problems(formals, tried, exempt)
        home = ".".join(TABLES[port][function].module.split(".")[:2])
        found += [Gap(home, name, problem) for problem in problems]
    return found


def signature_problems(
    name: str, formals: list[Formal], function: Any, exempt: dict[str, str]
) -> list[str]:
    """Return how ``function`` departs from R's names, order and defaults."""
    ours = inspect.signature(function).parameters
    kept = [f for f in formals if f.name not in exempt or python_name(f.name) in ours]
    names = [python_name(formal.name) for formal in kept if formal.name != "..."]
    if missing := [each for each in names if each not in ours]:
        return [f"lacks the arguments {', '.join(missing)}"]
    problems = []
    dots = next((at for at, formal in enumerate(kept) if formal.name == "..."), None)
    positional = [p.name for p in ours.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    positional = [each for each in positional if each != "binom_kind"]  # R 4.7 adds it.
    # After an argument that is left out, R's later ones cannot be given by position.
    first_gap = next((at for at, formal in enumerate(formals) if formal not in kept), None)
    allowed = [names[:dots]] + ([names[:first_gap]] if first_gap is not None else [])
    if positional[:dots] not in allowed:
        problems.append(
            f"takes ({', '.join(positional)}) by position; R takes ({', '.join(names[:dots])})"
        )
    counted_from_one = positions_of(name).arguments
    for formal in kept:
        if formal.name != "..." and formal.name not in exempt:
            default = ours[python_name(formal.name)].default
            if not formal.accepts(default, shift=formal.name in counted_from_one):
                shown = "none" if default is inspect.Parameter.empty else repr(default)
                problems.append(
                    f"the default of {formal.name} is {shown}; R's is {formal.code or 'none'}"
                )
    return problems


def case_problems(formals: list[Formal], calls: list[Call], exempt: dict[str, str]) -> list[str]:
    """Return what ``calls`` leave untried."""
    if not calls:
        return ["no case"]
    names = [formal.name for formal in formals]
    given: dict[str, list[Any]] = defaultdict(list)
    for call in calls:
        named = {r_name(name, names): value for name, value in call.keywords.items()}
        unnamed = zip(
            open_formals(names, list(named), len(call.arguments)), call.arguments, strict=True
        )
        for name, value in [*named.items(), *unnamed]:
            given[name].append(value.python_value if isinstance(value, Pair) else value)
    untried = [
        formal.name
        for formal in formals
        if formal.name != "..."
        and formal.name not in exempt
        and not any(isinstance(x, Term) or not formal.is_default(x) for x in given[formal.name])
    ]
    return [f"no case moves {', '.join(untried)} off the default"] if untried else []


def _key(name: str) -> tuple[str, str]:
    package, _, function = name.partition("::")
    return port_of(package, function), function
