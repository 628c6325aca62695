"""One random study, written in every calendar and layout, gives one result."""

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week

import smerc_py as smerc
from compat import read_regions_over_time

pytestmark = pytest.mark.filterwarnings("error::compat.core.messages.InputWarning")

REGIONS, PERIODS = 7, 9


def calendars(rng):
    """Return, under its heading, each way to write some consecutive periods, with its options."""
    year, steps = int(rng.choice([2014, 2015, 2020, 2025])), range(PERIODS)
    day = pd.Timestamp(year, 11, 13) + pd.Timedelta(days=int(rng.integers(15)))

    def dates(frequency, form="%Y-%m-%d"):
        return list(pd.date_range(day, periods=PERIODS, freq=frequency).strftime(form))

    weeks = [Week.fromdate(day.date()) + i for i in steps]
    quarters = pd.period_range(day, periods=PERIODS, freq="Q")
    return [
        ("time", [str(i + 3) for i in steps], {}),
        ("date", dates("D", "%m/%d/%Y"), {}),
        ("date", dates(f"{rng.integers(2, 29)}D", "%d.%m.%Y"), {}),
        ("week_ending", dates("W-SAT"), {}),
        ("week", dates("7D", "%G-W%V"), {"weeks": "iso"}),
        ("week", [week.cdcformat() for week in weeks], {"weeks": "mmwr"}),
        ("MMWR Year,MMWR Week", [f"{week.year},{week.week}" for week in weeks], {}),
        ("month", dates("MS", "%b %Y"), {}),
        ("date", dates("ME"), {}),
        ("year,month", dates("MS", "%Y,%m"), {}),
        ("date", dates("2MS"), {}),
        ("time", list(map(str, quarters)), {}),
        ("date", dates("QS"), {}),
        ("year,quarter", [f"{own.year},{own.quarter}" for own in quarters], {}),
        ("time", [f"{year + i // 2}-H{i % 2 + 1}" for i in steps], {}),
        ("year", [str(year + i) for i in steps], {}),
        ("time", [f"{year + i}-{(year + i + 1) % 100}" for i in steps], {}),
        ("year", [str(year - 50 + 5 * i) for i in steps], {}),
    ]


def layouts(rng, counts, heading, times):
    """Yield each way to lay the counts out, as rows of cells, with its options."""
    ids = [f"19{2 * i + 1:03}" for i in range(REGIONS)]
    cells = [(i, t) for i in range(REGIONS) for t in range(PERIODS)]
    shuffled = [cells[k] for k in rng.permutation(len(cells))]
    timed, totals = {"time": heading}, counts.cumsum(axis=1)

    def long(values, order=cells, spell=str, name="fips"):
        return [
            [name, heading, "cases"],
            *([spell(ids[i]), times[t], values[i][t]] for i, t in order),
        ]

    yield long(counts, shuffled), timed
    yield long(totals, shuffled), timed | {"cumulative": True}
    yield long(np.where(counts, counts.astype(str), "")), timed | {"blank_as_zero": True}
    yield long(counts, spell=lambda own: f"IA: County {own[::-1]}x ({own})", name="area"), timed
    split = long(counts, spell=lambda own: f"19,{int(own[2:])}", name="STATE,COUNTY")
    yield split, timed | {"id": "STATE,COUNTY"}
    too_many = long(counts + 2 * (np.arange(PERIODS) == 4))
    too_many += [[own, times[4], -2] for own in ids]
    yield too_many, timed | {"corrections": "earlier"}
    cases = [[ids[i], times[t]] for i, t in shuffled for _ in range(counts[i, t])]
    yield [["fips", heading], *cases], timed | {"count_rows": True}
    yield (
        [[heading, *ids], *([time, *own] for time, own in zip(times, counts.T, strict=True))],
        timed,
    )
    if "," not in heading and len(times[0]) > 2:
        for values, more in ((counts, {}), (totals, {"cumulative": True})):
            rows = [[own, *row] for own, row in zip(ids, values, strict=True)]
            yield [["fips", *times], *rows], more | ({} if heading == "date" else timed)


@pytest.mark.parametrize("seed", range(2))
def test_every_calendar_and_layout_gives_one_result(seed, saved):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(2, (REGIONS, PERIODS))
    counts[:2, 5:7] += 6
    counts[2] += 1  # No period is empty, so a line list shows them all.
    points = rng.uniform(size=(REGIONS, 2)).round(3)
    rows = (f"19{2 * i + 1:03},{x},{y}\n" for i, (x, y) in enumerate(points))
    places, results = saved("fips,x,y\n" + "".join(rows), "places.csv"), set()
    for heading, times, calendar_options in calendars(rng):
        spans = set()
        for rows, options in layouts(rng, counts, heading, times):
            file = saved("".join(",".join(map(str, row)) + "\n" for row in rows))
            study = read_regions_over_time(file, join=places, **calendar_options, **options)
            order = [study.coords.tolist().index(point) for point in points.tolist()]
            found = study.cases_by_period.toarray()[order]
            assert found.tolist() == counts.tolist(), (heading, times, options)
            spans.add((study.calendar.first, study.calendar.last))
        assert len(spans) == 1, (heading, times)
        test = smerc.spacetime_test(study.coords[order], found, type="permutation", nsim=19, rng=1)
        results.add((test.clusters[0].test_statistic, test.clusters[0].pvalue))
    assert len(results) == 1
