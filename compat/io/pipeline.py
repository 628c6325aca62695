"""The order of the reader's stages."""

from compat.core.files import PathLike
from compat.io.aggregate.by_period import count_by_period
from compat.io.aggregate.counts import count_by_region, tallies_of
from compat.io.aggregate.study import Study
from compat.io.checks.study import check_study
from compat.io.inputs import inputs_of
from compat.io.join.files import aggregate_files, join_files
from compat.io.join.location import join_map, locate
from compat.io.options import ReadOptions, TimeOptions
from compat.io.study_files import open_tables, select
from compat.io.table.history import History


def read_study(path: PathLike, options: ReadOptions) -> Study:
    """Open, filter, clean, aggregate, join and check the files of a study."""
    history, inputs = History(), inputs_of(path, options)
    tables = open_tables(inputs, options)
    files = select(inputs, tables, options, history)
    parts = aggregate_files(files, options, history)
    part, links = join_map(join_files(files, parts, options, history), options, history)

    tallies, timed = tallies_of(part, options.stratum_columns), isinstance(options, TimeOptions)
    counts = count_by_region(part, tallies, options.stratum_columns, timed, history)
    coords, longlat = locate(part, options)
    by_period = None
    if isinstance(options, TimeOptions):
        by_period = count_by_period(tallies, len(part.ids), options, history)
    study = Study(options, files, part, tallies, counts, coords, longlat, links, by_period, history)
    check_study(study)
    return study
