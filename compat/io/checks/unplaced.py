"""Warn if a large share of the cases was left out, or has an id that means no place."""

import re

import numpy as np

from compat.core.arrays import Bools, Floats
from compat.core.messages import Message, Place, counted, warn_of_input
from compat.io.aggregate.study import Study
from compat.io.checks.advice import leave_out_regions
from compat.io.study_files import StudyFile
from compat.io.table import numerals
from compat.io.table.id_spellings import positions_in
from compat.io.table.times import Times, is_undated

_LARGE_SHARE = 0.1
_NO_PLACE = re.compile(
    r"unk(nown)?|unassigned|unspecified|not (known|stated|specified)|pending|\?+|-+|-99*"
    r"|unbekannt|inconnu|desconocido|ignorado|onbekend",
    re.IGNORECASE,
)


def warn_of_unknown_ids(study: Study, cases: Floats) -> None:
    """Warn of a region such as NA that holds many cases, and is scanned as if it were one place."""
    ids, tally = study.part.ids, study.tallies["cases"]
    for region in np.flatnonzero(cases >= max(1, _LARGE_SHARE / 2 * cases.sum())).tolist():
        label = ids[region]
        # Among codes of two letters, NA is Namibia or Naples.
        is_code = label == "NA" and all(len(own) == 2 and own.isalpha() for own in ids)
        if _means_no_place(label) and not is_code:
            warn_of_input(
                Place(tally.source, np.unique(tally.rows[tally.region == region])),
                f": the id {label!r} has {cases[region] / cases.sum():.0%} of the cases. If it "
                "stands for an unknown place, those cases are not one region and can make a false "
                "cluster. Give them their true regions",
                *(
                    Message(", or leave them out with ", way)
                    for way in leave_out_regions(study, [label])
                ),
                ".",
            )


def warn_of_dropped_cases(study: Study) -> None:
    """Warn if the rows that were left out as incomplete hold a large share of the cases."""
    source = study.tallies["cases"].source
    file = next((own for own in study.files if own.table.source == source), None)
    dropped = [own.details for own in study.history if own.action == "dropped"]
    if file is None or all(own.get("reason") == "totals" for own in dropped):
        return
    table, amounts = file.table, _amounts_within(study, file)
    is_kept = np.isin(table.rows, study.tallies["cases"].rows)
    is_lost = _lacks_date(study, file)
    keys = table.matches(study.part.id_name or "")[:1]
    if not any(own.get("reason") == "totals" for own in dropped):
        is_lost |= ~is_kept & (not keys)
        for column in (
            *keys,
            *(i for s in study.options.stratum_columns for i in table.matches(s)),
        ):
            is_lost |= ~is_kept & table.labels(column).where(numerals.is_missing)
    ids = [label for own in dropped for label in own.get("ids", ()) if label]
    if keys and ids:
        labels = table.labels(keys[0])
        is_lost |= ~is_kept & (positions_in(ids, labels.values) >= 0)[labels.codes]
    lost, total = amounts[is_lost].sum(), amounts[is_lost | is_kept].sum()
    # A whole region takes its population with it, so an ordinary one is no loss of balance.
    places = sum(
        not _means_no_place(own) for i in keys for own in table.labels(i).take(is_lost).values
    )
    ordinary = min(0.5, 1.5 * places / (places + len(study.part.ids)))
    if lost >= max(5, max(_LARGE_SHARE, ordinary) * total):
        is_cumulative = getattr(study.options, "cumulative", False)
        number = "" if is_cumulative else f" ({lost:,.0f} of {counted(round(total), 'case')})"
        warn_of_input(
            Place(source, np.unique(table.rows[is_lost & (amounts > 0)])),
            f": the rows that were left out hold {lost / total:.0%} of the cases{number}. If those "
            "cases belong to some places or times more than to others, the rest shows false "
            "clusters. Fill in what the rows lack, or state the loss beside the result.",
        )


def _means_no_place(label: str) -> bool:
    return numerals.is_missing(label) or bool(_NO_PLACE.fullmatch(label))


def _times(study: Study, file: StudyFile) -> Times | None:
    heading, table = study.tallies["cases"].heading, file.table
    if study.by_period is None or heading is None:
        return None
    names = [heading] if table.matches(heading) else heading.split(",")
    return Times.of(table, list(map(table.find, names))) if all(map(table.matches, names)) else None


def _lacks_date(study: Study, file: StudyFile) -> Bools:
    times = _times(study, file)
    return np.zeros(len(file.table), dtype=bool) if times is None else times.cells.where(is_undated)


def _amounts_within(study: Study, file: StudyFile) -> Floats:
    """Return each row's cases as the file states them, and 0 for a row outside the study."""
    amounts = np.ones(len(file.table))
    if "cases" in file.chosen:
        stated = file.table.numbers(file.chosen["cases"], counts=True)
        amounts = np.where(np.isfinite(stated) & (stated > 0), stated, 0)
    times = _times(study, file)
    return (
        amounts if file.window is None or times is None else amounts * ~file.window.outside(times)
    )
