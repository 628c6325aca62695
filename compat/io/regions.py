"""From a user's files to the arrays that the tests take."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from compat.core.arrays import Array, Floats, Ints
from compat.core.files import FileError, PathLike
from compat.io.aggregate.study import Study
from compat.io.join.outlines import warn_of_overlaps
from compat.io.options import ReadOptions, with_keywords_of
from compat.io.pipeline import read_study
from compat.io.table.coded_column import Column
from compat.io.table.column_choice import COUNTS
from compat.io.table.history import Change
from compat.io.table.id_columns import name_column
from compat.io.table.numerals import is_missing
from compat.io.table.table import Table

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
    pop_by_stratum : dict or None
        With strata, the regions' populations in each stratum, under its labels.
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
    pop_by_stratum: dict[tuple[str, ...], Floats] | None = None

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
            raise FileError(self.table.describe_fault(column, bad), " Correct it.")
        return values.copy()


@with_keywords_of(ReadOptions)
def read_regions(path: PathLike, options: ReadOptions) -> Regions:
    """Read a study from one or more files, as the command line does.

    Each file is read, filtered, cleaned and summed, and the files are then joined by their ids.
    Columns are found whatever their letter case, spaces and punctuation.

    Parameters
    ----------
    path : str or path
        Text, a workbook, a file of R, Stata, SAS or SPSS, Parquet, a map, or a .cas file.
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
        The column of region ids, several that make up the id as in STATE,COUNTY, or row to number
        the regions; by default one headed like id, code or fips.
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
    blank_as_zero : bool
        An empty cell among the cases or controls means 0.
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
    return regions_of(read_study(path, options))


def regions_of(study: Study) -> Regions:
    """Return the public form of an assembled study."""
    part, options, counts = study.part, study.options, study.counts
    # The cells are copied out, so that the memory of the files' contents can be freed.
    columns = [Column.from_ordered_codes(cells.values, cells.codes) for cells in part.table.columns]
    table = replace(part.table, columns=columns, stacked=())
    label = table.find(options.name) if options.name else name_column(table, part.id_name)
    names = part.ids if label is None else table.text(label)
    headings = part.headings | {"id": part.id_name}
    return Regions(
        ids=part.ids,
        names=[code if is_missing(own) else own for own, code in zip(names, part.ids, strict=True)],
        cases=counts["cases"],
        pop=counts.get("pop"),
        ex=counts.get("ex"),
        coords=study.coords,
        longlat=study.longlat,
        columns={role: own for role in ("id", *COUNTS, "x", "y") if (own := headings.get(role))},
        table=table,
        _links=study.links,
        controls=counts.get("controls"),
        history=tuple(study.history),
        _snap=None if options.snap is None else float(options.snap),
        pop_by_stratum=study.pop_by_stratum,
    )
