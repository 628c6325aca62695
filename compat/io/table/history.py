"""The record of what the reader did to the files' rows."""

from typing import Any, Literal, NamedTuple, TypeAlias

from compat.core.messages import Place, warn_of_input

Action: TypeAlias = Literal[
    "filtered", "dropped", "assumed", "summed", "counted", "joined", "standardised"
]


class Change(NamedTuple):
    """One thing that was done to a file: as a sentence in ``text``, and as data in ``details``."""

    action: Action
    file: str
    text: str
    details: dict[str, Any]


class History(list[Change]):
    """The changes so far."""

    def add(
        self, action: Action, file: str, text: str, aloud: bool = False, **details: Any
    ) -> None:
        """Record a change, and with ``aloud`` also warn of it."""
        self.append(Change(action, file, f"{file}: {text}", details))
        if aloud:
            warn_of_input(Place(file), ": ", text)
