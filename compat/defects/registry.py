"""The registry behind ``RDefectWarning`` and the page of differences from R."""

import pkgutil
from dataclasses import dataclass
from importlib import import_module

from compat.core.messages import Message, RDefectWarning, global_option, warn
from compat.core.settings import settings


@dataclass(frozen=True)
class Defect:
    """R gives an answer, but a wrong or misleading one. The texts are whole sentences."""

    functions: tuple[str, ...]
    in_r: str
    when_fixed: str

    @property
    def fixed(self) -> bool:
        """Whether the user has asked for correct answers instead of R's."""
        return settings()["r_defects"] == "fix"

    def warn(self, detail: str = "") -> None:
        """Say that this defect changed the answer of the present call."""
        in_r = Message(f"R's {', '.join(self.functions)}: {self.in_r} ", detail, " " * bool(detail))
        way_out = Message("With ", global_option(r_defects="fix"), f": {self.when_fixed}")
        warn(Message(in_r, "This result is R's. ", way_out), RDefectWarning)

    def applies(self, matters: bool = True, detail: str = "") -> bool:
        """Return whether to behave as R does; if so, and if it ``matters`` here, warn."""
        if matters and not self.fixed:
            self.warn(detail)
        return not self.fixed


@dataclass(frozen=True)
class Crash:
    """R stops or gives no number; the port works, or says why it cannot."""

    functions: tuple[str, ...]
    in_r: str
    here: str


def known_defects() -> list[Defect | Crash]:
    """Return every known defect of the R packages.

    Returns
    -------
    list of Defect or Crash
        Each names its ``functions``, says what happens ``in_r``, and what the port does.
    """
    package = import_module("compat.defects")
    return [
        entry
        for module in pkgutil.iter_modules(package.__path__, "compat.defects.")
        for value in vars(import_module(module.name)).values()
        for entry in (value if isinstance(value, list) else [value])
        if isinstance(entry, Defect | Crash)
    ]
