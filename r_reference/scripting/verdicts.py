"""Judge each call of a record, and sum the verdicts up as text or as JSON."""

import json
import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

import compat
from compat.core.messages import InputWarning, RDefectWarning, counted
from compat.core.progress import Progress
from compat.defects.registry import Crash, known_defects
from compat.r.base.random.stream import RandomStream
from r_reference.comparison.report import Difference, Report, described
from r_reference.harness.versions import Versions
from r_reference.scripting.arguments import is_set
from r_reference.scripting.functions import UncheckableError
from r_reference.scripting.record import Record, RecordedCall
from r_reference.scripting.replaying import Replay, replay
from r_reference.signatures import PORTED, recorded_version
from r_reference.values.random_state import lacking_generator, seed_of

Verdict = Literal["agrees", "differs", "not checked"]
AGREES, NOTHING_SHOWN, DIFFERS = 0, 1, 3
RANDOM_STATE = "<random state>"
_MOST_ROWS = 60
_LONGEST_REPEATED_SECONDS = 10


@dataclass(frozen=True)
class CheckedCall:
    """A call's verdict. ``reason`` says why it was not checked, or where it differs."""

    call: RecordedCall
    verdict: Verdict
    reason: str = ""
    report: Report | None = None
    drew: bool = False
    defects: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Check:
    """The verdicts on a whole record."""

    name: str
    record: Record
    calls: list[CheckedCall]

    @property
    def counts(self) -> dict[str, int]:
        """The number of calls with each verdict."""
        found = Counter(each.verdict for each in self.calls)
        return {verdict: found[verdict] for verdict in get_args(Verdict)}

    @property
    def status(self) -> int:
        """The command's exit status."""
        if self.counts["differs"]:
            return DIFFERS
        return AGREES if self.counts["agrees"] and not self.record.status else NOTHING_SHOWN

    def conclusion(self) -> str:
        """Return the sentences that sum the check up."""
        agree, differ, unchecked = self.counts.values()
        text = f"Of {counted(len(self.calls), 'call')}: {agree:,} agree, {differ:,} differ, "
        text += f"{unchecked:,} not checked."
        if not self.calls:
            text = "Nothing was checked: the script called no function that the port has."
        if self.record.status:
            text += f" The script stopped with status {self.record.status}, before its end."
        return text

    def to_text(self) -> str:
        """Return a row for each call. A long run shows only the calls that need attention."""
        width = max((len(each.call.function) for each in self.calls), default=8)
        lines = [f"{self.name} beside {described(self.record.versions)}", ""]
        lines.append(f"call  {'function':{width}}  verdict      difference     R, s  Python, s")
        short, seen = len(self.calls) <= _MOST_ROWS, Counter[tuple[str, ...]]()
        for number, each in enumerate(self.calls, 1):
            key = (each.call.function, each.verdict, each.reason, *each.defects)
            seen[key] += 1
            if short or seen[key] == 1:
                lines += _rows(number, each, width)
        if not short:
            lines.append("Calls that repeat a row above are left out. --format json lists them.")
        if self.record.not_ported:
            lines += ["", f"Not ported, and so not checked: {', '.join(self.record.not_ported)}"]
        return "\n".join([*lines, "", self.conclusion()])

    def to_json(self) -> str:
        """Return everything but the values."""
        calls = [
            {
                "function": each.call.function,
                "verdict": each.verdict,
                "reason": each.reason or None,
                "call": each.call.text,
                "largest_difference": _finite(each.report.largest)
                if each.report is not None
                else None,
                "r_seconds": each.call.seconds,
                "python_seconds": each.report.python_seconds if each.report is not None else None,
                "defects": each.defects,
                "notes": each.notes,
            }
            for each in self.calls
        ]
        whole = {
            "script": self.name,
            "status": self.status,
            "stopped": bool(self.record.status),
            "counts": self.counts,
            "calls": calls,
            "not_ported": self.record.not_ported,
            "versions": self.record.versions | {"dcluster-smerc": compat.__version__},
            "inputs": self.record.inputs,
        }
        return json.dumps(whole, indent=2)


def check_record(name: str, record: Record) -> Check:
    """Make each call of a record with the port, and compare it with R's."""
    calls, versions, loaded = [], record.versions, set()
    with Progress(len(record.calls), "Calls") as progress:
        for call in record.calls:
            try:
                calls.append(_check_call(call, versions, call.function not in loaded))
                loaded.add(call.function)
            except UncheckableError as error:
                calls.append(CheckedCall(call, "not checked", str(error)))
            progress.advance(1)
    return Check(name, record, calls)


def _check_call(call: RecordedCall, versions: Versions, is_first: bool) -> CheckedCall:
    if call.problem:
        raise UncheckableError(call.problem)
    before, after = (call.node.get(name).values for name in ("before", "after"))
    # Which generator R has does not matter to a call that draws nothing.
    idle = lacking_generator(before) and np.array_equal(before, after)
    stream = RandomStream(0) if idle else call.stream()
    made = replay(call.node, versions, stream.copy())
    if is_first and made.seconds < _LONGEST_REPEATED_SECONDS:  # That time was mostly loading.
        made = replace(made, seconds=replay(call.node, versions, stream).seconds)
    try:
        report = call.compare(made.value)
    except (ValueError, LookupError, TypeError, AttributeError, ImportError) as error:
        raise UncheckableError(f"R's result cannot be read: {error}") from error
    same = not made.drew if idle else np.array_equal(seed_of(made.stream), after)
    state = Difference(0.0, 0.0) if same else Difference(math.inf, 0.0, "The two drew differently.")
    fields = report.fields | {RANDOM_STATE: state}
    report = replace(report, fields=fields, r_seconds=call.seconds, python_seconds=made.seconds)
    if not report.ok and made.drew and is_set(call.node, "parallel"):
        raise UncheckableError(
            "R's workers drew the replicates, from random states that are not recorded. "
            "Run this call on one core to check it."
        )
    notes = _texts(made, InputWarning) + (() if report.ok else _possible_causes(call, versions))
    verdict: Verdict = "agrees" if report.ok else "differs"
    defects = _texts(made, RDefectWarning)
    return CheckedCall(call, verdict, report.problems(), report, made.drew, defects, notes)


def _texts(made: Replay, category: type[Warning]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(each) for each in made.warnings if isinstance(each, category)))


def _possible_causes(call: RecordedCall, versions: Versions) -> tuple[str, ...]:
    package, _, name = call.function.partition("::")
    causes = [
        f"A known difference that may be the cause. In R: {entry.in_r} Here: {entry.here}"
        for entry in known_defects()
        if isinstance(entry, Crash) and package == "spdep" and entry.functions == (name,)
    ]
    used, followed = versions.get(package), recorded_version(package)
    if package in PORTED and used != followed:
        causes.append(f"R ran {package} {used}, and the port follows {followed}.")
    return tuple(causes)


def _rows(number: int, each: CheckedCall, width: int) -> list[str]:
    row = f"{number:4}  {each.call.function:{width}}  {each.verdict:11}"
    if each.report is not None:
        row += f"  {each.report.largest:10.2g} {each.call.seconds:8.3f}"
        row += f" {each.report.python_seconds:10.3f}"
    defects = (f"Known defect. {text}" for text in each.defects)
    details = [*each.reason.splitlines(), *defects, *each.notes]
    return [row.rstrip(), *(f"      {line}" for line in details)]


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
