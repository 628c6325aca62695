"""R's frozen answers: the calls of a script, with their arguments, values and random states.

A record is an ``.rds`` file that holds a list of ``format``, ``version`` and ``entries``, which
``docs/validating.md`` describes. A reader passes over the kinds of entry that it does not know.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from compat.cli.terms import python_name
from compat.core.settings import options
from compat.r.base.random.stream import RandomStream
from r_reference.cases.calls import WRITERS
from r_reference.comparison.report import Report
from r_reference.comparison.tolerance import Tolerance
from r_reference.comparison.whole import compare_values, usual_tolerance
from r_reference.harness.versions import Versions
from r_reference.scripting.arguments import read_arguments, read_variables
from r_reference.scripting.functions import UncheckableError
from r_reference.scripting.replaying import decode_file, starting_stream
from r_reference.values import tree
from r_reference.values.object_reading import ObjectReader
from r_reference.values.packing import write_file
from r_reference.values.parsing import read_file
from r_reference.values.positions import positions_of
from r_reference.values.reading import Reader
from r_reference.values.tree import Node

FORMAT, VERSION = "dcluster-smerc record", 1


@dataclass(frozen=True, eq=False, repr=False)
class RecordedCall:
    """One call that R made. Its arguments and its value count positions from 0."""

    node: Node

    @property
    def function(self) -> str:
        """R's name, with its package: ``"smerc::scan.test"``."""
        return self.node.get("function").as_texts()[0]

    @property
    def text(self) -> str:
        """The call as the script wrote it."""
        return "".join(self.node.get("text").as_texts())

    @property
    def seconds(self) -> float:
        """The time that R took, without the time of its arguments."""
        return float(self.node.get("seconds").values[0])

    @property
    def problem(self) -> str:
        """Why the recorder could not describe the call; empty if it could."""
        return "".join(self.node.get("problem").as_texts())

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments that have a name, as the port's function takes them."""
        return {python_name(name): value for name, value in self._arguments[1].items()}

    @property
    def unnamed(self) -> list[Any]:
        """The arguments that went through ``...`` without a name."""
        return self._arguments[0]

    @cached_property
    def variables(self) -> dict[str, Any]:
        """What a formula took from its environment, and not from the data."""
        return read_variables(self.node)

    @cached_property
    def value(self) -> Any:
        """R's result as the port's own object or, if the call wrote a file, that file's text."""
        if self.problem:
            raise UncheckableError(self.problem)
        if self.function in WRITERS:
            return decode_file(self.node.get("file").values.tobytes())
        given = {
            k: Reader().read(x) for k, x in self.node.get("arguments").items() if x.kind != "list"
        }
        positions = positions_of(self.function).in_result(given)
        # A test of DCluster gets the p-value that R would print, and warns of nothing.
        with options(r_defects="keep"), warnings.catch_warnings(action="ignore"):
            try:
                return ObjectReader().read(self.node.get("value"), positions)
            except (LookupError, TypeError, AttributeError):  # It lacks parts, and so will differ.
                return Reader().read(self.node.get("value"), positions)

    def stream(self) -> RandomStream:
        """Return a new stream that stands where R's stood before the call. Pass it as ``rng=``."""
        return starting_stream(self.node)

    def compare(
        self,
        result: Any,
        *,
        tolerance: Tolerance | None = None,
        ignore: Sequence[str] = (),
        only: Sequence[str] = (),
    ) -> Report:
        """Compare a result of your own with R's. The options are those of `r_reference.compare`."""
        tolerance = usual_tolerance([self.function]) if tolerance is None else tolerance
        return compare_values(self.function, self.value, result, tolerance, ignore, only)

    def assert_equal(self, result: Any, **choices: Any) -> None:
        """Raise ``AssertionError``, with the fields that differ, unless `compare` agrees."""
        __tracebackhide__ = True  # pytest then shows the user's line.
        report = self.compare(result, **choices)
        if not report.ok:
            raise AssertionError(f"The result differs from R's {self.text}:\n{report.problems()}")

    def __repr__(self) -> str:
        return f"<recorded {self.text}>"

    @cached_property
    def _arguments(self) -> tuple[list[Any], dict[str, Any]]:
        return read_arguments(self.function, self.node)


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """What the recorder saw in one run of R."""

    entries: list[Node]

    @cached_property
    def calls(self) -> list[RecordedCall]:
        """The outermost calls of ported functions, in the order in which they ended."""
        return [RecordedCall(node) for node in self._of_kind("call")]

    @property
    def versions(self) -> Versions:
        """The versions of R and of the packages that it had loaded."""
        found = self._of_kind("versions")
        return {k: v for x in found for k, v in zip(x.texts("names"), x.as_texts(), strict=True)}

    @property
    def inputs(self) -> dict[str, str]:
        """The MD5 checksum of the script, and of each file that it read."""
        return {_text(x, "path"): _text(x, "md5") for x in self._of_kind("input")}

    @property
    def not_ported(self) -> list[str]:
        """The functions that the script called, of packages that are ported only in part."""
        return sorted({name for node in self._of_kind("not_ported") for name in node.as_texts()})

    @property
    def started(self) -> str:
        """When R began to record."""
        return "".join(_text(node, "started") for node in self._of_kind("start"))

    @property
    def command(self) -> list[str]:
        """The script and its arguments; empty if the recorder was sourced by hand."""
        return [word for node in self._of_kind("end") for word in node.get("command").as_texts()]

    @property
    def status(self) -> int:
        """R's exit status, which is not 0 if the script stopped."""
        return next((int(_text(node, "status")) for node in self._of_kind("end")), 0)

    def find(self, function: str, index: int | None = None) -> RecordedCall:
        """Return the call of ``function``, such as ``"scan.test"``, or the one at ``index``."""
        found = [c for c in self.calls if function in (c.function, c.function.partition("::")[2])]
        if not found:
            names = ", ".join(dict.fromkeys(call.function for call in self.calls)) or "none"
            raise LookupError(f"The record has no call of {function}. Its functions are: {names}.")
        if index is None and len(found) > 1:
            raise LookupError(
                f"The record has {len(found)} calls of {function}. Give an index, counted from 0."
            )
        return found[index or 0]

    def save(self, path: str | Path) -> None:
        """Write the record to a file."""
        head = {"format": tree.character(FORMAT), "version": tree.integer(VERSION)}
        write_file(tree.named_list({**head, "entries": Node("list", self.entries)}), path)

    def __repr__(self) -> str:
        return "\n".join(["<record>", *(f"{i}: {call.text}" for i, call in enumerate(self.calls))])

    def _of_kind(self, kind: str) -> list[Node]:
        return [node.get("entry") for node in self.entries if _text(node, "kind") == kind]


def read_record(path: str | Path) -> Record:
    """Read R's frozen answers. It needs no R, and never runs anything from the file.

    Parameters
    ----------
    path : str or Path
        A file from ``check --record``, or from ``save_record()`` in R.

    Returns
    -------
    Record
        ``calls`` lists the calls, and ``find("scan.test")`` picks one. A call has ``arguments``,
        ``value``, ``stream()`` and ``assert_equal(result)``.
    """
    whole = read_file(path)
    if _text(whole, "format") != FORMAT:
        raise ValueError(
            f"{path} is no record of calls. If it is a saved result, read it with "
            "r_reference.read_rds, and compare it with r_reference.compare_saved."
        )
    if (version := _text(whole, "version")) != str(VERSION):
        raise ValueError(
            f"{path} is a record of version {version}, and this release reads version {VERSION}. "
            "Upgrade dcluster-smerc."
        )
    record = Record([node for _, node in whole.get("entries").items()])
    needed = {
        "function": "character",
        "text": "character",
        "seconds": "double",
        "before": "integer",
    }
    if any(c.node.get(k).kind != kind for c in record.calls for k, kind in needed.items()):
        raise ValueError(f"{path} is damaged: a call in it is not complete.")
    return record


def make_entry(kind: str, fields: dict[str, Node]) -> Node:
    """Return an entry of a record."""
    return tree.named_list({"kind": tree.character(kind), "entry": tree.named_list(fields)})


def _text(node: Node, name: str) -> str:
    return "".join(node.get(name).as_texts())
