"""What the run before this one found, from its JSON."""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

from compat.core.files import FileError, existing, load
from compat.core.messages import Place, option
from compat.io.table.dates import read_dates

CASE_IDS = "case_ids"
"""The field of the JSON in which a run leaves the ids of its cases for the next."""


class EarlierCluster(NamedTuple):
    """A cluster's ids and last day, and its row of the JSON."""

    regions: frozenset[str]
    last_day: int
    row: dict[str, Any]


@dataclass(frozen=True)
class PreviousRun:
    """The clusters of a run, its last day and, if it kept them, the ids of its cases."""

    source: str
    clusters: list[EarlierCluster]
    last_day: int
    case_ids: frozenset[str] | None

    @classmethod
    def read(cls, path: str, numbered: bool) -> "PreviousRun":
        """Read the JSON that a prospective scan of any release wrote.

        If the study's times are ``numbered``, each number counts as a day.
        """

        def read_last_day(label: str) -> int:
            return int(label if numbered else read_dates([label], "ymd").last[0])

        file = existing(path)
        content = load(file)
        try:
            document = json.loads(content)
            if not document["settings"]["prospective"]:
                raise KeyError("prospective")
            clusters = [
                EarlierCluster(frozenset(map(str, row["regions"])), read_last_day(row["end"]), row)
                for row in document["clusters"]
            ]
            ids = frozenset(map(str, document[CASE_IDS])) if CASE_IDS in document else None
            return cls(file.name, clusters, read_last_day(document["periods"][-1]), ids)
        except (ValueError, LookupError, TypeError, RecursionError):
            raise FileError(
                Place(file.name),
                " is not the JSON of a prospective scan. Give ",
                option("previous"),
                " the file that the run before wrote with --out FILE.json.",
            ) from None
