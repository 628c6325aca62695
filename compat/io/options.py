"""The readers' options, each declared once.

A new option is one field here and one entry in the help of its reader. The keyword, the flag and
the way to the stage that uses it follow from those.
"""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, ParamSpec, Protocol, TypeAlias, TypeVar, get_args

from compat.core import checks
from compat.core.files import FileError, PathLike
from compat.core.messages import option
from compat.io.table.column_choice import names_in
from compat.io.table.dates import DateOrder, Weeks
from compat.io.table.periods import Length

Corrections: TypeAlias = Literal["earlier", "zero"]

_Keywords = ParamSpec("_Keywords")
_Options = TypeVar("_Options")
_Result = TypeVar("_Result", covariant=True)


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which files, columns and rows make the study."""

    cases: str | None = None
    pop: str | None = None
    ex: str | None = None
    coords: str | Sequence[str] | None = None
    longlat: bool | None = None
    id: str | None = None
    name: str | None = None
    controls: str | PathLike | None = None
    join: PathLike | Sequence[PathLike] | None = None
    where: str | Sequence[str] | Mapping[str, object] | None = None
    sum: bool = False
    count_rows: bool = False
    strata: str | Sequence[str] | None = None

    @functools.cached_property
    def stratum_columns(self) -> tuple[str, ...]:
        return names_in("strata", self.strata)


@dataclass(frozen=True, kw_only=True)
class MapOptions:
    """The files of polygons and of neighbours."""

    polygons: PathLike | None = None
    polygon_id: str | None = None
    polygon_table: str | None = None
    neighbours: PathLike | None = None
    neighbour_id: str | None = None
    neighbour_table: str | None = None
    snap: float | None = None


@dataclass(frozen=True, kw_only=True)
class CleaningOptions:
    """What to do with values and rows that cannot be used as they are."""

    floor_cases: bool = False
    suppressed: float | None = None
    drop_incomplete: bool = False
    absent_as_zero: bool = False
    repeated_pop: Literal["once", "add"] | None = None
    totals: Literal["drop", "keep"] | None = None
    blank_as_zero: bool = False


@dataclass(frozen=True, kw_only=True)
class FormatOptions:
    """How the main file is written."""

    table: str | None = None
    encoding: str | None = None
    sep: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = None
    columns: str | Sequence[str] | None = None


@dataclass(frozen=True, kw_only=True)
class ReadOptions(FormatOptions, CleaningOptions, MapOptions, Selection):
    """The keywords of ``read_regions``."""

    def __post_init__(self) -> None:
        for name in ("sum", "count_rows", "blank_as_zero"):
            checks.flag(name, getattr(self, name))
        if self.repeated_pop is not None:
            checks.choice("repeated_pop", self.repeated_pop, ("once", "add"))
        if self.snap is not None:
            checks.number("snap", self.snap, 0)

    @property
    def needs_population(self) -> bool:
        return True

    @property
    def observed_columns(self) -> dict[str, bool]:
        """The columns in which each row of a line list needs a value, and which are numbers."""
        return {}


@dataclass(frozen=True, kw_only=True)
class TimeOptions(ReadOptions):
    """The keywords of ``read_regions_over_time``."""

    time: str | None = None
    period: str | None = None
    start: str | int | date | None = None
    end: str | int | date | None = None
    drop_outside: bool = False
    date_order: DateOrder | None = None
    weeks: Weeks | None = None
    count_back: bool = False
    last: int | None = None
    cumulative: bool = False
    corrections: Corrections | None = None
    case_id: str | None = None
    use_population: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, kind in (
            ("date_order", DateOrder),
            ("weeks", Weeks),
            ("corrections", Corrections),
        ):
            if getattr(self, name) is not None:
                checks.choice(name, getattr(self, name), get_args(kind))
        for name in ("count_back", "cumulative", "use_population"):
            checks.flag(name, getattr(self, name))
        if self.period is not None:
            Length.parse(self.period)
        if self.last is not None:
            checks.whole("last", self.last, 2)
            if self.start is not None:
                raise FileError("Give either ", option("last"), " or ", option("start"), ".")
        if self.count_rows and (self.cumulative or self.corrections):
            other = option("cumulative" if self.cumulative else "corrections")
            raise FileError(
                "A line list has no counts, so leave out ", other, " or ", option("count_rows"), "."
            )

    @property
    def needs_population(self) -> bool:
        return self.use_population

    @property
    def drops_outside(self) -> bool:
        return self.drop_outside or self.last is not None

    @property
    def allows_no_rows(self) -> bool:
        """Whether the study has its dates even if the file has no case."""
        return self.end is not None and (self.start is not None or self.last is not None)


class Reader(Protocol[_Keywords, _Result]):
    """A public reader, for type checkers: a path, and the keywords of a class of options."""

    __name__: str

    def __call__(
        self, path: PathLike, *args: _Keywords.args, **keywords: _Keywords.kwargs
    ) -> _Result: ...


def with_keywords_of(
    kind: Callable[_Keywords, _Options],
) -> Callable[[Callable[[PathLike, _Options], _Result]], Reader[_Keywords, _Result]]:
    """Make ``read(path, options)`` take the fields of a class of options as its keywords.

    For a subclass of `ReadOptions`, the signature shows the inherited fields as ``**options``.
    """
    fields = inspect.signature(kind).parameters
    inherited = () if kind is ReadOptions else inspect.signature(ReadOptions).parameters
    shown = [field for name, field in fields.items() if name not in inherited]
    if inherited:
        shown.append(inspect.Parameter("options", inspect.Parameter.VAR_KEYWORD, annotation=object))

    def decorate(read: Callable[[PathLike, _Options], _Result]) -> Reader[_Keywords, _Result]:
        @functools.wraps(read)
        def reader(path: PathLike, *args: _Keywords.args, **keywords: _Keywords.kwargs) -> _Result:
            return read(path, kind(*args, **keywords))

        own = inspect.signature(read)
        vars(reader)["__signature__"] = own.replace(parameters=[own.parameters["path"], *shown])
        return reader

    return decorate
