"""The terms that bring a study's data into an analysis."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from compat.cli.options import Option
from compat.cli.terms import Call, Code, Operation, Term
from compat.core.arrays import Floats
from compat.core.files import FileError
from compat.core.messages import Message, option
from compat.io.regions import Regions
from compat.report.study import StudyData

STYLE = Option(
    "style", Literal["W", "B", "C", "U", "S", "minmax"], "How nb2listw scales the weights.", "W"
)


class Numbers(Operation):
    """Numbers from the user's files, and the Python that gets them from ``regions``.

    ``columns`` are the table's columns that hold exactly these numbers, if any do. Without
    ``python``, only R needs them. ``uses`` are other terms whose variables ``python`` names.
    """

    def __init__(
        self,
        value: Any,
        python: str | None,
        columns: tuple[str, ...] = (),
        uses: Sequence[Term] = (),
    ) -> None:
        super().__init__("{}", lambda own, *_: own, value, *uses)
        self.value, self.python, self.columns = value, python, columns


class Glue(Code):
    """A short expression, as a template in each language and as the function that it spells."""

    def __init__(self, r: str, python: str, function: Callable[..., Any], /, **inputs: Any) -> None:
        super().__init__(r.format(**{name: name for name in inputs}), function, **inputs)
        self.templates = {"r": r, "python": python}


class Reading(NamedTuple):
    """A call of one of ``compat``'s readers."""

    reader: Callable[..., Any]
    path: str
    keywords: dict[str, Any]

    def run(self) -> Any:
        """Read the files."""
        return self.reader(self.path, **self.keywords)


class Sources:
    """Each of a study's inputs as a term. One that the files lack raises, with the way out."""

    def __init__(self, regions: Regions, reading: Reading) -> None:
        self.regions, self.reading = regions, reading

    @property
    def data_sets(self) -> list[Regions]:
        """The study's data sets. Most methods take one."""
        return [self.regions]

    def describe(self) -> StudyData:
        """Return what the outputs show of the study."""
        return StudyData.from_regions(self.regions)

    @cached_property
    def cases(self) -> Term:
        return self._column("cases")

    @cached_property
    def pop(self) -> Term:
        """The populations; expected counts will do, since only shares of the total matter."""
        if self.regions.pop is None and self.regions.ex is None:
            self._lack(
                Message(
                    "the column of populations, as in ",
                    option(pop="births"),
                    ", or of expected counts",
                )
            )
        return self.ex if self.regions.pop is None else self._column("pop")

    @cached_property
    def at_risk(self) -> Term:
        """For a test that takes no expected counts: those, if the study has them, or ``pop``."""
        return self.pop if self.regions.ex is None else self.ex

    @cached_property
    def ex(self) -> Term:
        if self.regions.ex is not None:
            return self._column("ex")
        return Glue(
            "sum({cases}) / sum({pop}) * {pop}",
            "regions.expected",
            lambda **_: self.regions.expected,
            cases=self.cases,
            pop=self.pop,
        ).named("ex")

    @cached_property
    def coords(self) -> Term:
        if self.regions.coords is None:
            self._lack(
                Message(
                    "the two columns of coordinates, as in ",
                    option(coords="lon,lat"),
                    ", or give a file that has them, as in ",
                    option(join="points.csv"),
                    " or ",
                    option(polygons="map.gpkg"),
                )
            )
        columns = tuple(self.regions.columns[axis] for axis in "xy" if "x" in self.regions.columns)
        return Numbers(self.regions.coords, "regions.coords", columns).named("coords")

    @cached_property
    def neighbours(self) -> Term:
        """Lists of positions. R gets them from 1, as its lines add."""
        if self.regions.neighbours is None:
            raise FileError(
                "This method needs to know which regions touch. Give ",
                option(neighbours="FILE"),
                " (GAL, or an R file), or ",
                option(polygons="FILE"),
                ".",
            )
        return Numbers(self.regions.neighbours, "regions.neighbours").named("neighbours")

    @cached_property
    def w(self) -> Term:
        r = "t(sapply({x}, function(i) as.numeric(tabulate(i + 1, length({x})))))"
        return Glue(r, "{x}", _same, x=self.neighbours).named("w")

    @cached_property
    def nb(self) -> Term:
        r = (
            "structure(lapply({x}, function(i) if (length(i)) as.integer(i + 1) else 0L),\n"
            '  class = "nb", region.id = as.character(seq_along({x})))'
        )
        return Glue(r, "{x}", _same, x=self.neighbours).named("nb")

    @cached_property
    def frame(self) -> Term:
        """DCluster's table, with as many of its columns as the study has."""
        columns = {"Observed": self.cases, "Expected": self.ex}
        if self.regions.pop is not None:
            columns["Population"] = self.pop
        if self.regions.coords is not None:
            columns |= {"x": self._axis(0), "y": self._axis(1)}
        return Glue(
            "data.frame(" + ", ".join(f"{name} = {{{name}}}" for name in columns) + ")",
            "dict(" + ", ".join(f"{name}={{{name}}}" for name in columns) + ")",
            dict,
            **columns,
        ).named("data")

    def listw(self, given: dict[str, Any], nb: Term | None = None) -> Term:
        """Return the neighbours' weights, taking ``style`` out of the options ``given``."""
        keywords = {"style": given.pop("style", STYLE.default)}
        keywords |= {"zero_policy": True} if given.get("zero_policy") else {}
        return Call("spdep::nb2listw", neighbours=nb or self.nb, **keywords).named("listw")

    def numbers(self, name: str, variable: str) -> Term:
        """Return any column of the table."""
        heading = self.regions.table.names[self.regions.table.find(name)]
        python = f"regions.numbers({heading!r})"
        return Numbers(self.regions.numbers(name), python, (heading,)).named(variable)

    def _column(self, role: str) -> Term:
        columns = (self.regions.columns[role],) if role in self.regions.columns else ()
        return Numbers(getattr(self.regions, role), f"regions.{role}", columns).named(role)

    def _axis(self, axis: int) -> Term:
        def column(coords: Floats) -> Floats:
            return np.array(coords[:, axis])

        r, python = f"{{coords}}[, {axis + 1}]", f"{{coords}}[:, {axis}]"
        return Glue(r, python, column, coords=self.coords)

    def _lack(self, what: str) -> Any:
        raise FileError("Name ", what, ". ", self.regions.table.contents())


def _same(x: Any) -> Any:
    return x
