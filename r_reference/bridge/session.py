"""Start R once, and run code in it. Only rpy2's low level is used, which 3.5 and 3.6 share."""

import json
import os
import shutil
import warnings
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from r_reference.values.tree import Node

SOURCES = Path(__file__).parents[1] / "sources"
"""``NAME.R`` in this folder is called like a package: ``"NAME::function"``."""

SWITCH_OFF = "DCLUSTER_SMERC_NO_R"
_LIBRARY_PATH = "LD_LIBRARY_PATH"
_INSTALL_RPY2 = "Run `pip install rpy2` or, with R older than 4.5, `pip install rpy2==3.5.17`."


class RUnavailableError(RuntimeError):
    """R, rpy2 or an R package is not installed. The message says what to install."""


class RError(RuntimeError):
    """R stopped with an error."""


class Session:
    """The embedded R."""

    def __init__(self, interface: Any) -> None:
        self.interface = interface
        self._helpers = self._source(Path(__file__).with_name("helpers.R"))
        self._sources: dict[str, Any] = {}
        self._versions: dict[str, str | None] = {}

    def call(self, function: str, *arguments: Any) -> Any:
        """Call a function of ``helpers.R`` or of base R."""
        return self._helpers.find(function)(*arguments)

    def tree_of(self, sexp: Any) -> "Node":
        """Return the tree of an rpy2 value."""
        import numpy as np

        from r_reference.values.parsing import parse

        # rpy2 would evaluate a call that is passed as an argument, so it goes inside a list.
        serialized = self.call("to_bytes", self.interface.ListSexpVector([sexp]))
        # Not memoryview(): in rpy2 3.5 each call drops a reference to None, until Python aborts.
        return parse(np.asarray(serialized).tobytes())

    def value_of(self, tree: "Node") -> Any:
        """Return the rpy2 value of a tree."""
        import numpy as np

        from r_reference.values.packing import pack

        data = pack(tree)
        serialized = self.call("raw", len(data))
        np.asarray(serialized).view(np.uint8)[:] = np.frombuffer(data, np.uint8)
        return self.call("from_bytes", serialized)

    def scope(self) -> Any:
        """Return a new environment that sees the helpers as ``.bridge``."""
        scope = self.call("new.env", True, self.interface.globalenv)
        scope[".bridge"] = self._helpers
        return scope

    def run(self, code: str, scope: Any = None) -> tuple[Any, list[str]]:
        """Run code silently, and return its value and its warnings."""
        value, warned, error = self.call("run", code, self.scope() if scope is None else scope)
        if len(error):
            raise RError(error[0])
        return value[0], list(warned)

    def version(self, package: str) -> str | None:
        """Return the version of an R package, or of ``"R"``; ``None`` if it is not installed."""
        if package not in self._versions:
            name = quote("base" if package == "R" else package)
            found, _ = self.run(f"utils::packageDescription({name}, fields = 'Version')")
            self._versions[package] = found[0] if found.typeof.name == "STRSXP" else None
        return self._versions[package]

    def load(self, package: str, scope: Any) -> str:
        """Make a package or a source file usable, and return the prefix of its functions."""
        if is_source(package):
            if package not in self._sources:
                self._sources[package] = self._source(SOURCES / f"{package}.R")
            scope[f".{package}"] = self._sources[package]
            return f".{package}$"
        if reason := why_unavailable(package):
            raise RUnavailableError(reason)
        # DCluster finds boot, spdep and MASS on the search path, so it must be attached.
        self.run(f"{'library' if package == 'DCluster' else 'loadNamespace'}({quote(package)})")
        return f"{package}::"

    def _source(self, file: Path) -> Any:
        base = self.interface.baseenv
        home = base["new.env"](parent=self.interface.globalenv)
        base["sys.source"](str(file), envir=home)
        return home


def quote(text: str) -> str:
    """Return an R string literal."""
    return json.dumps(text, ensure_ascii=False)


def is_source(package: str) -> bool:
    """Return whether ``package`` is one of this project's own R files."""
    return (SOURCES / f"{package}.R").is_file()


def session() -> Session:
    """Return the R session, starting it if need be."""
    started = _start()
    if isinstance(started, str):
        raise RUnavailableError(started)
    return started


def why_unavailable(*packages: str) -> str | None:
    """Return what to install before R can run with ``packages``, or ``None`` if it can.

    Parameters
    ----------
    *packages : str
        The names of R packages.

    Returns
    -------
    str or None
        The reason, as a sentence.

    Examples
    --------
    >>> why_unavailable("no.such.package") is None
    False
    """
    started = _start()
    if isinstance(started, str):
        return started
    missing = [name for name in packages if not is_source(name) and not started.version(name)]
    if missing:
        names = ", ".join(map(quote, missing))
        return f"R lacks {', '.join(missing)}. In R, run install.packages(c({names}))."
    return None


@cache
def _start() -> Session | str:
    if os.environ.get(SWITCH_OFF):
        return f"R is switched off by {SWITCH_OFF}."
    if not (os.environ.get("R_HOME") or shutil.which("R") or os.name == "nt"):
        return (
            f"R is not on the PATH. Install R and its packages smerc and DCluster. {_INSTALL_RPY2}"
        )
    library_path = os.environ.get(_LIBRARY_PATH)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            from rpy2 import rinterface

            rinterface.initr()
    except Exception as error:  # rpy2 raises many kinds where it and R do not fit.
        return f"rpy2 could not start R ({error}). {_INSTALL_RPY2}"
    finally:
        # rpy2 puts the system's libraries first. A Python built elsewhere, by pyenv say, would then
        # start its child processes with the system's libpython.
        os.environ.pop(_LIBRARY_PATH, None)
        if library_path is not None:
            os.environ[_LIBRARY_PATH] = library_path
    return Session(rinterface)
