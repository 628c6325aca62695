"""Set two sets of fields against each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np

from r_reference.comparison.digests import Digest
from r_reference.comparison.fields import Field
from r_reference.comparison.tolerance import (
    Tolerance,
    allowed,
    are_monte_carlo,
    are_whole,
    relative_differences,
)

NEXT_DRAW, WARNED, STOPPED, ORDER = "<next draw>", "<warned>", "<stopped>", "<field order>"
WHOLE = "<result>"


@dataclass(frozen=True)
class Difference:
    """One field's largest relative difference, its tolerance, and where the two part."""

    largest: float
    tolerance: float
    note: str = ""

    @property
    def ok(self) -> bool:
        """Whether the field is within its tolerance."""
        return self.largest <= self.tolerance


@dataclass(frozen=True, repr=False)
class Report:
    """How the port's result differs from R's. It is true if they agree.

    Attributes
    ----------
    fields : dict
        For each path, such as ``"clusters/*/pvalue"``, its ``largest`` relative difference, its
        ``tolerance`` and ``ok``. ``"<next draw>"`` is compared too and, for a ``Case``,
        ``"<warned>"``.
    r_seconds, python_seconds : float or None
        The time of the call on each side. A first call in Python includes loading its kernels.
    r_value, python_value
        The two results, both with positions counted from 0.
    versions : dict
        Those of R and its packages, and the kinds of generator where they are not R 4.2's.
    note : str
        What a reader must know about how the two were compared.
    """

    name: str
    fields: dict[str, Difference]
    r_seconds: float | None = None
    python_seconds: float | None = None
    r_value: Any = None
    python_value: Any = None
    versions: dict[str, str] | None = None
    note: str = ""

    @property
    def ok(self) -> bool:
        """Whether every field is within its tolerance."""
        return all(difference.ok for difference in self.fields.values())

    @property
    def differences(self) -> dict[str, float]:
        """Each field's largest relative difference."""
        return {path: difference.largest for path, difference in self.fields.items()}

    @property
    def largest(self) -> float:
        """The largest relative difference in any field."""
        return max(self.differences.values(), default=0.0)

    def problems(self) -> str:
        """Return a line for each field that differs."""
        return "\n".join(
            f"{path}: off by {d.largest:.3g}, allowed {d.tolerance:g}. {d.note}".rstrip()
            for path, d in self.fields.items()
            if not d.ok
        )

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        width = max(map(len, ["field", *self.fields]))
        lines = [f"{self.name}: {'agrees with R' if self.ok else 'DIFFERS from R'}"]
        if self.note:
            lines.append(self.note)
        if self.versions:
            lines.append(f"Beside {described(self.versions)}")
        if self.r_seconds is not None and self.python_seconds is not None:
            lines.append(f"R {self.r_seconds:.3g} s, Python {self.python_seconds:.3g} s")
        lines.append(f"{'field':{width}}  difference  allowed")
        for path, d in self.fields.items():
            verdict = "" if d.ok else f"  DIFFERS. {d.note}"
            limit = d.note if d.tolerance == np.inf and d.note else f"{d.tolerance:7g}"
            lines.append(f"{path:{width}}  {d.largest:10.2g}  {limit}{verdict}")
        return "\n".join(lines)


def described(versions: Mapping[str, str]) -> str:
    """Return ``"R 4.2.2, spdep 1.2-7"``, without the packages that are part of R."""
    shown = {name: x for name, x in versions.items() if name == "R" or x != versions["R"]}
    return ", ".join(f"{name} {version}" for name, version in shown.items())


def differences(
    expected: Mapping[str, Field | Digest],
    actual: Mapping[str, Field],
    tolerance: Tolerance,
) -> dict[str, Difference]:
    """Return the difference in each field that either side has."""
    found = {}
    for path in {**expected, **actual}:
        if path in expected and path in actual:
            found[path or WHOLE] = _difference(path, expected[path], actual[path], tolerance)
        else:
            note = "Only R has this field." if path in expected else "R has no such field."
            found[path or WHOLE] = Difference(np.inf, 0.0, note)
    in_r, here = [p for p in expected if p in actual], [p for p in actual if p in expected]
    if in_r != here:
        found[ORDER] = Difference(np.inf, 0.0, f"R has {in_r}, not {here}.")
    return found


def limit_for(path: str, field: Field, tolerance: Tolerance) -> float:
    """Return the tolerance of R's ``field``."""
    if path == NEXT_DRAW or field.values.dtype.kind == "O" or are_monte_carlo(path, field.values):
        return 0.0
    return allowed(tolerance, path)


def _difference(
    path: str, expected: Field | Digest, actual: Field, tolerance: Tolerance
) -> Difference:
    if expected.layout != actual.layout:
        note = f"The shape is {expected.layout} in R, not {actual.layout}."
        if isinstance(expected, Field):
            note += f" R starts {expected.values[:6].tolist()}, not {actual.values[:6].tolist()}."
        return Difference(np.inf, 0.0, note)
    if isinstance(expected, Digest):
        limit = 0.0 if expected.kind == "exact" else allowed(tolerance, path)
        return Difference(expected.difference(actual.values), limit, "Judged by its digest.")
    theirs, ours = expected.values, actual.values
    if "O" in (theirs.dtype.kind, ours.dtype.kind):
        return _text_difference(theirs.tolist(), ours.tolist())
    limit = 0.0 if are_whole(theirs) and are_whole(ours) else limit_for(path, expected, tolerance)
    each = relative_differences(theirs, ours)
    wrong = np.flatnonzero(each > limit)
    if not len(wrong):
        return Difference(float(each.max(initial=0.0)), limit)
    at = wrong[0]
    note = f"{len(wrong)} of {len(each)} differ; value {at} is {theirs[at]} in R, not {ours[at]}."
    return Difference(float(each.max()), limit, note)


def _text_difference(theirs: list[Any], ours: list[Any]) -> Difference:
    for index, (in_r, here) in enumerate(zip(theirs, ours, strict=True)):
        if in_r != here:
            pairs = zip_longest(str(in_r).split("\n"), str(here).split("\n"))
            line, pair = next(
                ((n, p) for n, p in enumerate(pairs, 1) if p[0] != p[1]), (1, (in_r, here))
            )
            note = f"Value {index}, line {line}, is {pair[0]!r} in R, not {pair[1]!r}."
            return Difference(np.inf, 0.0, note)
    return Difference(0.0, 0.0)
