"""The user's options: for the whole process, or for one ``with`` block and the work it starts."""

import opcode
import sys
from collections.abc import Callable
from contextvars import ContextVar
from types import FrameType
from typing import Any, Literal, NamedTuple, get_args

from compat.core import checks

RDefects = Literal["keep", "fix"]
SpdepVersion = Literal["1.2", "1.4"]


class _Block(NamedTuple):
    """A ``with`` block's own settings, and the process's that a bare call in it has replaced."""

    settings: dict[str, Any]
    replaced: dict[str, Any]


_process: dict[str, Any] = {"r_defects": "keep", "spdep_version": None, "adjusted_rr": False}
_block: ContextVar[_Block | None] = ContextVar("dcluster-smerc options", default=None)


def settings() -> dict[str, Any]:
    """Return the options that hold here. ``spdep_version`` is None until the user chooses one."""
    block = _block.get()
    return _process | block.settings if block else dict(_process)


def under_settings(carried: tuple[dict[str, Any], Callable[..., Any], Any], block: Any) -> Any:
    """In a worker, run ``task(shared, block)`` under the options of the call that sent it."""
    chosen, task, shared = carried
    token = _block.set(_Block(dict(chosen), {}))
    try:
        return task(shared, block)
    finally:
        _block.reset(token)


class options:
    """Set options for the whole process or, as a ``with`` block, for that block alone.

    A block's options reach the workers of ``cl``, but no other thread or task of yours. A bare
    call inside a block is undone when the block ends.

    Parameters
    ----------
    r_defects : {"keep", "fix"}, optional
        ``"keep"``, the setting at the start, gives R's answer and an ``RDefectWarning`` where a
        known defect changes it. ``"fix"`` gives the correct answer.
    spdep_version : {"1.2", "1.4"}, optional
        Whose answer to give where two versions of spdep differ. Until you choose, it is that of
        1.2, with a warning.
    adjusted_rr : bool, optional
        Whether a cluster's ``rr`` allows for ``ex``. smerc's does not. Unlike ``r_defects="fix"``,
        this changes nothing else.

    Examples
    --------
    >>> with options(r_defects="fix"):
    ...     options().r_defects
    'fix'
    >>> options().r_defects
    'keep'
    """

    def __init__(
        self,
        *,
        r_defects: RDefects | None = None,
        spdep_version: SpdepVersion | None = None,
        adjusted_rr: bool | None = None,
    ) -> None:
        given = [("r_defects", r_defects, RDefects), ("spdep_version", spdep_version, SpdepVersion)]
        self._chosen: dict[str, Any] = {
            name: checks.choice(name, value, get_args(kind))
            for name, value, kind in given
            if value is not None
        }
        if adjusted_rr is not None:
            self._chosen["adjusted_rr"] = checks.flag("adjusted_rr", adjusted_rr)
        self._undo: list[tuple[dict[str, Any], dict[str, Any]]] = []
        if not _enters_block(sys._getframe(1)):
            self._set_for_process()
        now = settings() | self._chosen
        self.r_defects: RDefects = now["r_defects"]
        self.spdep_version: SpdepVersion | None = now["spdep_version"]
        self.adjusted_rr: bool = now["adjusted_rr"]

    def _set_for_process(self) -> None:
        block = _block.get()
        changed = [_process, block.settings] if block else [_process]
        self._undo = [(each, {n: each[n] for n in self._chosen if n in each}) for each in changed]
        for name, value in self._chosen.items():
            if block:
                block.replaced.setdefault(name, _process[name])
            for each in changed:
                each[name] = value

    def __enter__(self) -> "options":
        while self._undo:  # It was made on one line and entered on another, as by an ExitStack.
            changed, before = self._undo.pop()
            changed.update(before)
            for name in self._chosen.keys() - before.keys():
                del changed[name]
        outer = _block.get()
        self._own = _Block((outer.settings if outer else {}) | self._chosen, {})
        self._token = _block.set(self._own)
        return self

    def __exit__(self, *_: object) -> None:
        _block.reset(self._token)
        _process.update(self._own.replaced)

    def __repr__(self) -> str:
        version = f", spdep_version={self.spdep_version!r}" if self.spdep_version else ""
        adjusted = ", adjusted_rr=True" if self.adjusted_rr else ""
        return f"options(r_defects={self.r_defects!r}{version}{adjusted})"


def _enters_block(caller: FrameType) -> bool:
    """Say whether the present call is the subject of a ``with`` statement.

    ``__enter__`` would tell too late: another thread could see the options before it ran.
    """
    coming = caller.f_code.co_code[caller.f_lasti + 2 : caller.f_lasti + 24 : 2]
    names = [opcode.opname[each] for each in coming if opcode.opname[each] != "CACHE"]
    return names[:1] == ["BEFORE_WITH"] or names[:2] == ["COPY", "LOAD_SPECIAL"]
