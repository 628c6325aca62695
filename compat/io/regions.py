"""From a user's files to the arrays that the tests take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from inspect import signature
from typing import Any, Literal

import numpy as np

from compat.core import checks
from compat.core.arrays import Array, Floats, Ints
from compat.core.files import FileError, PathLike
from compat.core.messages import InputWarning, counted, warn
from compat.io.aggregate.parts import Part, Rules, warn_of_cases_without_people
from compat.io.aggregate.strata import standardise, with_shared_strata
from compat.io.clean.where import conditions
from compat.io.inputs import inputs_of, is_file_name
from compat.io.join.neighbours import with_neighbours
from compat.io.join.outlines import warn_of_overlaps, with_checked_geometry, with_outlines
from compat.io.opening import FileFormat, open_links, open_table
from compat.io.pipeline import Request, read_and_join
from compat.io.table.coded_column import Column, group_codes
from compat.io.table.column_choice import COUNTS, are_degrees, coordinate_names, names_in
from compat.io.table.history import Change, History
from compat.io.table.id_columns import name_column
from compat.io.table.numerals import is_missing
from compat.io.table.table import Table
from compat.io.table.tally import Tally

_EARTH_RADIUS_KM = 6371.0072


@dataclass(frozen=True, eq=False, repr=False)
class Regions:
    """A study read from files, with one entry for each region in the table's order.

    Attributes
    ----------
    ids, names : list of str
        Codes as written, or ranks from 1 if the table has none; names, or else the codes.
    cases, pop, ex : ndarray
        ``pop`` and ``ex`` are None if no file has such a column. With strata, ``ex`` holds the
        standardised counts.
    controls : ndarray or None
        For case-control data, where ``pop`` is cases plus controls.
    coords : ndarray of shape (n, 2) or None
        From two columns, or else the centroids of the geometry.
    longlat : bool
        Whether ``coords`` are degrees.
    polygons : ndarray of shapely polygons, or None
    crs : str or None
        The geometry's coordinate reference system.
    columns : dict
        The heading for each of ``id``, ``cases``, ``controls``, ``pop``, ``ex``, ``x`` and ``y``
        that a file gave.
    table : Table
        The regions' cells as the files have them, with sums in place of several rows.
    history : tuple of Change
        What was filtered, dropped, assumed, summed, joined and standardised. Each entry has an
        ``action``, the ``file``, a sentence as ``text``, and the figures as ``details``.
    """

    ids: list[str]
    names: list[str]
    cases: Floats
    pop: Floats | None
    ex: Floats | None
    coords: Floats | None
    longlat: bool
    columns: dict[str, str]
    table: Table
    _links: list[Ints] | None = field(default=None)
    controls: Floats | None = None
    history: tuple[Change, ...] = ()
    _snap: float | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        used = ", ".join(f"{role}={name!r}" for role, name in self.columns.items())
        return f"<Regions: {len(self):,} from {self.table.source}; {used}>"

    @property
    def crs(self) -> str | None:
        return self.table.crs

    @cached_property
    def expected(self) -> Floats:
        """``ex`` or, without it, the total of cases shared out by population."""
        if self.ex is not None:
            return self.ex
        if self.pop is None or not self.pop.any():
            raise FileError("Expected counts need a column as ex, or as pop one that is not all 0.")
        from compat.core.extended import r_sum

        return r_sum(self.cases) / r_sum(self.pop) * self.pop

    @cached_property
    def polygons(self) -> Array | None:
        if self.table.shapes is None:
            return None
        import shapely

        return self.table.shapes if (shapely.get_dimensions(self.table.shapes) == 2).all() else None

    @cached_property
    def neighbours(self) -> list[Ints] | None:
        """Each region's neighbours: from the file named, or else polygons that share a point."""
        if self._links is not None or self.polygons is None:
            return self._links
        from compat.r.spdep.poly2nb import poly2nb

        if self._snap is not None:
            return list(poly2nb(self.polygons, snap=self._snap))
        found = list(poly2nb(self.polygons))
        warn_of_overlaps(self.polygons, found, self.ids)
        return found

    @cached_property
    def areas(self) -> Floats | None:
        """The polygons' areas: in square km if they are in degrees, or else in their own units."""
        if self.polygons is None:
            return None
        import shapely

        def equal_area(degrees: Floats) -> Floats:
            longitude, latitude = np.radians(degrees).T
            return _EARTH_RADIUS_KM * np.column_stack([longitude, np.sin(latitude)])

        if not self.table.geographic:
            return shapely.area(self.polygons)
        return shapely.area(shapely.transform(self.polygons, equal_area))

    def numbers(self, name: str) -> Floats:
        """Return any other column of the table, which must hold a number for each region."""
        column = self.table.find(name)
        values = self.table.numbers(column)
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            raise FileError(f"{self.table.describe_fault(column, bad)} Correct it.")
        return values.copy()


def read_regions(
    path: PathLike,
    *,
    cases: str | None = None,
    pop: str | None = None,
    ex: str | None = None,
    coords: str | Sequence[str] | None = None,
    longlat: bool | None = None,
    id: str | None = None,
    name: str | None = None,
    controls: str | PathLike | None = None,
    join: PathLike | Sequence[PathLike] | None = None,
    where: str | Sequence[str] | Mapping[str, Any] | None = None,
    sum: bool = False,
    count_rows: bool = False,
    strata: str | Sequence[str] | None = None,
    polygons: PathLike | None = None,
    polygon_id: str | None = None,
    polygon_table: str | None = None,
    neighbours: PathLike | None = None,
    neighbour_id: str | None = None,
    neighbour_table: str | None = None,
    snap: float | None = None,
    floor_cases: bool = False,
    suppressed: float | None = None,
    drop_incomplete: bool = False,
    absent_as_zero: bool = False,
    repeated_pop: Literal["once", "add"] | None = None,
    totals: Literal["drop", "keep"] | None = None,
    table: str | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header_row: int | None = None,
    columns: str | Sequence[str] | None = None,
) -> Regions:
    """Read a study from one or more files, as the command line does.

    Each file is read, filtered, cleaned and summed, and the files are then joined by their ids.
    Columns are found whatever their letter case, spaces and punctuation.

    Parameters
    ----------
    path : str or path
        Text, a workbook, a file of R, Stata, SAS or SPSS, Parquet, a map, or SaTScan's .cas.
    cases : str, optional
        The column of case counts; by default the one called cases or observed.
    pop : str, optional
        The column of populations; by default the one called pop or population.
    ex : str, optional
        The column of expected counts; by default they follow the population.
    coords : str or pair of str, optional
        The two columns of coordinates, east first, as in lon,lat; by default the centroids of the
        geometry, or else columns called x and y, or longitude and latitude.
    longlat : bool, optional
        Whether coordinates are degrees, so that distances are in km on the globe. For centroids
        the map's CRS decides.
    id : str, optional
        The column of region ids, or row to number the regions; by default one headed like id, code
        or fips.
    name : str, optional
        The column of region names.
    controls : str or path, optional
        For case-control data, the column of controls, or a file of them such as SaTScan's .ctl.
        The population is then cases plus controls.
    join : path or sequence of paths, optional
        Another table, matched by id. Cases, population and coordinates may each come from any
        file. Hints for one file follow its name, as in pop.xlsx#table=2020#id=FIPS.
    where : str, sequence of str or mapping, optional
        Keep the rows that meet a condition, in each file that has its column: year=2019,
        year=2019,2020, year=2015..2019, age>=65, sex!=T or fips=19*.
    sum : bool
        Add up the rows of each region, such as its years, ages or causes.
    count_rows : bool
        The file is a line list, with one row for each case.
    strata : str or sequence of str, optional
        Columns such as age,sex. Rows are summed, and expected counts come from indirect
        standardisation.
    polygons : str or path, optional
        A second file with the regions' outlines or points, matched by id.
    polygon_id : str, optional
        The column of ids in the file of polygons.
    polygon_table : str, optional
        The layer or R object in the file of polygons.
    neighbours : str or path, optional
        A GAL, GWT, INLA or GeoBUGS file, an R file with an nb object or matrix, or a square table,
        matched by id; by default polygons that share a point are neighbours.
    neighbour_id : str, optional
        The table's column of the ids that the neighbours use, or row to match them by order.
    neighbour_table : str, optional
        The R object or sheet in the file of neighbours.
    snap : float, optional
        Polygons' points this close, in the map's units, count as shared.
    floor_cases : bool
        Round fractional case counts down.
    suppressed : float, optional
        The number to assume for each suppressed case count, such as <5.
    drop_incomplete : bool
        Leave out regions with a missing or suppressed value, and those that one file lacks.
    absent_as_zero : bool
        Regions that only the table of cases lacks have no cases.
    repeated_pop : {"once", "add"}, optional
        How to sum a population that repeats on a region's rows; by default once, with a warning.
    totals : {"drop", "keep"}, optional
        What to do with rows of totals, which are otherwise an error.
    table : str, optional
        The sheet, layer or R object, if several have the columns.
    encoding : str, optional
        The code page of a file that is not Unicode, such as cp1250.
    sep : str, optional
        The character between cells, or tab or space.
    decimal : {".", ","}, optional
        The decimal mark, which settles whether 1,234 is above or below a thousand.
    header_row : int, optional
        The row of column names, counted from 1 as a spreadsheet does.
    columns : str or sequence of str, optional
        The names of all columns, as in id,cases,pop, for a file without a header.

    Returns
    -------
    Regions

    Raises
    ------
    FileError
        A file is damaged, ambiguous or too large. The message names the row and column.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "counties.csv")
    ...     _ = file.write_text("FIPS;Deaths;Births;X;Y\\n01001;3;1.204;0,5;2\\n01003;1;980;1;2")
    ...     regions = read_regions(file, cases="deaths", pop="births")
    >>> regions.ids, regions.pop
    (['01001', '01003'], array([1204.,  980.]))
    """
    return read_study(**locals())[0]


def read_study(
    path: PathLike, time: str | None = None, **keywords: Any
) -> tuple[Regions, dict[str, Tally]]:
    """Return what ``read_regions`` does, and each count by region, stratum and ``time``."""
    bound = signature(read_regions).bind(path, **keywords)
    bound.apply_defaults()
    options, history = bound.arguments, History()
    request, rules = _request(options, time), _rules(options)
    part = read_and_join(inputs_of(path, options), request, rules, history)
    source = part.table.source
    if options["polygons"] is not None:
        layout = FileFormat(options["polygon_table"], options["encoding"], longlat=request.longlat)
        outlines = open_table(options["polygons"], layout, option="polygon_table")
        source = outlines.source
        part = with_outlines(part, outlines, options["polygon_id"], rules, history)
    part = with_checked_geometry(part, source, rules, history)
    links = None
    if options["neighbours"] is not None:
        read = open_links(options["neighbours"], options["neighbour_table"])
        stated = bool(options["id"])
        part, links = with_neighbours(part, read, options["neighbour_id"], stated, rules, history)

    tallies = {role: own for role, own in part.tallies.items() if role not in ("x", "y")}
    if rules.strata:
        tallies = with_shared_strata(tallies, rules.strata)
    counts = _counts(part, tallies, rules.strata, time is not None, history)
    points, longlat = _locate(part, request.longlat, stated=options["coords"] is not None)
    # The cells are copied out, so that the files' contents can be let go.
    table = replace(
        part.table,
        columns=[Column.from_ordered_codes(c.values, c.codes) for c in part.table.columns],
    )
    label = table.find(options["name"]) if options["name"] else name_column(table, part.id_name)
    names = part.ids if label is None else table.text(label)
    snap, headings = options["snap"], part.headings | {"id": part.id_name}
    regions = Regions(
        ids=part.ids,
        names=[code if is_missing(own) else own for own, code in zip(names, part.ids, strict=True)],
        cases=counts["cases"],
        pop=counts.get("pop"),
        ex=counts.get("ex"),
        coords=points,
        longlat=longlat,
        columns={role: own for role in ("id", *COUNTS, "x", "y") if (own := headings.get(role))},
        table=table,
        _links=links,
        controls=counts.get("controls"),
        history=tuple(history),
        _snap=None if snap is None else checks.number("snap", snap, 0),
    )
    return regions, tallies


def _request(options: Mapping[str, Any], time: str | None) -> Request:
    named = {role: options[role] for role in ("cases", "pop", "ex", "id")} | {"time": time}
    if not is_file_name(options["controls"]):
        named["controls"] = options["controls"]
    named |= coordinate_names(options["coords"])
    return Request(
        {role: heading for role, heading in named.items() if heading is not None},
        conditions(options["where"]),
        sum=checks.flag("sum", options["sum"]) or bool(options["strata"]) or time is not None,
        count_rows=checks.flag("count_rows", options["count_rows"]),
        controls=options["controls"] is not None,
        polygons=options["polygons"] is not None,
        longlat=options["longlat"],
    )


def _rules(options: Mapping[str, Any]) -> Rules:
    if options["repeated_pop"] is not None:
        checks.choice("repeated_pop", options["repeated_pop"], ("once", "add"))
    given = {name: options[name] for name in Rules.__dataclass_fields__}
    return replace(Rules(**given), strata=names_in("strata", options["strata"]))


def _counts(
    part: Part, tallies: dict[str, Tally], strata: Sequence[str], timed: bool, history: History
) -> dict[str, Floats]:
    """Return each region's cases, population and so on."""
    size, cases = len(part.ids), tallies["cases"]
    counts = {role: tally.by_region(size) for role, tally in tallies.items()}
    people = tallies.get("pop")
    if people is not None:
        if people.time is not None and len(people.time.values) > 1:
            people = _mean_population(people, cases, timed, history)
        counts["pop"] = people.by_region(size)
        warn_of_cases_without_people(part, counts["cases"], counts["pop"])
    elif "controls" in counts:
        counts["pop"] = counts["cases"] + counts["controls"]
    if strata and not timed:
        at_risk = (
            [people]
            if people
            else [tallies[r] for r in ("cases", "controls") if "controls" in tallies]
        )
        if not at_risk:
            raise FileError(
                "Expected counts by stratum need the population by stratum. Name its column, as "
                'in pop="people", or join a table that has it.'
            )
        counts["ex"] = standardise(cases, at_risk, size)
        text = (
            f"expected counts follow the whole study's rate in each of "
            f"{cases.strata:,} strata, by {' and '.join(map(repr, strata))}."
        )
        history.add("standardised", at_risk[0].source, text, by=list(strata), strata=cases.strata)
    return counts


def _mean_population(people: Tally, cases: Tally, timed: bool, history: History) -> Tally:
    assert people.time is not None
    if timed:
        # read_regions_over_time works out each period's population later, so a simple mean over
        # the dates will do until then.
        cell = group_codes(people.region, people.stratum)[0]
        times = np.bincount(cell[group_codes(cell, people.time.codes)[1]])
        return replace(people, amount=people.amount / times[cell])
    from compat.io.aggregate.persontime import mean_population

    dates = len(people.time.values)
    text = f"took the mean population over the years of the cases, from {counted(dates, 'date')}."
    history.add("assumed", people.source, text, dates=dates)
    return mean_population(people, cases)


def _locate(part: Part, longlat: Any, stated: bool) -> tuple[Floats | None, bool]:
    """Return the regions' points, and whether they are in degrees."""
    table = part.table
    if "x" in part.tallies:
        if are_degrees(part.headings) and longlat is None:
            longlat = not stated
            if stated:
                warn(
                    "The coordinates are headed as degrees, but are taken as planar, as in R. "
                    "Give longlat=True for distances on the globe.",
                    InputWarning,
                )
        points = [part.tallies[axis].by_region(len(table)) for axis in "xy"]
        return np.column_stack(points), bool(longlat)
    if table.shapes is None:
        return None, bool(longlat)
    import shapely

    points = shapely.get_coordinates(shapely.centroid(table.shapes))
    if longlat and table.geographic is False:
        raise FileError("The map is projected, not in degrees. Leave out longlat=True.")
    if longlat is None and table.geographic is None and (np.abs(points) <= (180, 90)).all():
        warn(
            "The map has no CRS, so its coordinates are taken as planar. "
            "If they are degrees, give longlat=True.",
            InputWarning,
        )
    return points, bool(table.geographic if longlat is None else longlat)
