"""The checks for a study that was read from files."""

from compat.core.messages import Place, option, warn_of_input
from compat.io.aggregate.by_period import ByPeriod
from compat.io.aggregate.study import Study
from compat.io.checks.ages import warn_of_impossible_ages
from compat.io.checks.counts import Counts
from compat.io.checks.coverage import warn_of_partial_regions
from compat.io.checks.ends import warn_of_empty_ends
from compat.io.checks.gaps import warn_of_regular_gaps
from compat.io.checks.origin import warn_of_cases_at_origin
from compat.io.checks.running_totals import NEVER_FALL, are_running_totals
from compat.io.checks.strays import warn_of_stray_dates
from compat.io.checks.table import mark_as_checked
from compat.io.checks.unplaced import warn_of_dropped_cases, warn_of_unknown_ids
from compat.io.options import TimeOptions


def check_study(study: Study) -> None:
    """Warn of what looks wrong in a study, naming the rows and the way out."""
    if "cases" not in study.tallies:
        return
    cases = study.counts["cases"]
    if study.by_period is not None and isinstance(study.options, TimeOptions):
        timed = study.by_period
        tables = (own for own in (timed.ex, timed.pop) if own is not None and own.ndim == 2)
        counts = Counts(timed.cases, next(tables, None))
        cases = counts.by_region
        _check_times(study, timed, counts, study.options)
        mark_as_checked(counts, timed.calendar)
    warn_of_cases_at_origin(study, cases)
    warn_of_impossible_ages(study)
    warn_of_unknown_ids(study, cases)
    warn_of_dropped_cases(study)


def _check_times(study: Study, timed: ByPeriod, counts: Counts, options: TimeOptions) -> None:
    # A misread calendar also empties the ends and the regions, so only its cause is told.
    if warn_of_regular_gaps(timed, counts, options):
        return
    if warn_of_stray_dates(timed, counts.by_period, options):
        return
    warn_of_empty_ends(timed, counts, options, study.history)
    if not counts.by_period.any():
        return
    if not (options.cumulative or options.count_rows) and are_running_totals(counts):
        warn_of_input(
            Place(timed.dated.source, column=study.part.headings.get("cases")),
            f": {NEVER_FALL} If they are running totals, give ",
            option(cumulative=True),
            ".",
        )
    else:
        warn_of_partial_regions(study, counts, options)
