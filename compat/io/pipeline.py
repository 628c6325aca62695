"""The order of the reader's stages."""

from compat.core.files import PathLike
from compat.io.aggregate.by_period import count_by_period
from compat.io.aggregate.counts import count_by_region, tallies_of
from compat.io.aggregate.study import Study
from compat.io.checks.study import check_study
from compat.io.inputs import inputs_of
from compat.io.join.files import aggregate_files, join_files
from compat.io.join.location import join_map, locate, open_map
from compat.io.layouts.flexscan import with_companions
from compat.io.layouts.satscan_study import reshape_study
from compat.io.options import ReadOptions, TimeOptions
from compat.io.reshaping import reshape
from compat.io.study_files import open_tables, select
from compat.io.table.history import History


def read_study(path: PathLike, options: ReadOptions) -> Study:
    """Open, reshape, filter, clean, aggregate, join and check the files of a study."""
    history = History()
    options = with_companions(path, options)
    inputs, outlines = inputs_of(path, options), open_map(options)
    tables, options = reshape_study(open_tables(inputs, options), options, history)
    inputs, tables, options = reshape(inputs, tables, options, history)
    files = select(inputs, tables, options, history)
    parts = aggregate_files(files, outlines, options, history)
    part, links = join_map(join_files(files, parts, options, history), outlines, options, history)

    tallies, timed = tallies_of(part, files[0].window, options), isinstance(options, TimeOptions)
    counts, by_stratum = count_by_region(part, tallies, options.stratum_columns, timed, history)
    coords, longlat = locate(part, options)
    by_period = None
    if isinstance(options, TimeOptions):
        by_period = count_by_period(part, tallies, files, options, history)
    study = Study(
        options,
        files,
        part,
        tallies,
        counts,
        coords,
        longlat,
        links,
        by_period,
        history,
        by_stratum,
    )
    check_study(study)
    return study
