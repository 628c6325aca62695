"""Totals are found however they are arranged, and regions are never taken for them."""

import numpy as np
import pandas as pd
import pytest

from compat import FileError, InputWarning, read_regions, read_table

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def nested():
    """A nation, each of its three states, and each state's five counties."""
    rng = np.random.RandomState(5)
    rows = [
        (state, county, rng.poisson(40), rng.randint(9000, 90_000))
        for state in (1, 2, 3)
        for county in (1, 3, 5, 7, 9)
    ]
    counties = pd.DataFrame(rows, columns=["s", "c", "cases", "pop"])
    states = counties.groupby("s", as_index=False).sum().assign(c=0)
    table = pd.concat([counties, states, states.sum().to_frame().T.assign(s=0)])
    table["name"] = [f"place {letter}" for letter in rng.permutation(list("abcdefghijklmnopqrs"))]
    table["depth"] = np.sign(table.s) + np.sign(table.c)
    return table.sort_values(["s", "c"])


ARRANGEMENTS = {
    "above their parts": lambda t: t,
    "below their parts": lambda t: t[::-1],
    "without the nation": lambda t: t[1:],
    "in blocks": lambda t: t.sort_values("depth", kind="stable"),
    "FIPS codes": lambda t: t.assign(name=1000 * t.s + t.c).sample(frac=1, random_state=1),
    "NUTS codes": lambda t: t.assign(
        name=[f"ZZ{s or ''}{c or ''}" for s, c in zip(t.s, t.c, strict=True)]
    ).sample(frac=1, random_state=1),
    "a column of levels": lambda t: t.assign(level=t.depth).sort_values("name"),
}


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
@pytest.mark.parametrize("years", [1, 2])
def test_nested_totals_are_refused_or_dropped(arrangement, years, nested, saved):
    table = ARRANGEMENTS[arrangement](nested).drop(columns=["s", "c", "depth"])
    table = pd.concat([table.assign(year=2000 + i) for i in range(years)])
    file = saved(table.rename(columns={"name": "code"}).to_csv(index=False))
    options = {"sum": True, "repeated_pop": "add"} if years > 1 else {}
    with pytest.raises(FileError, match='totals="drop"'):
        read_regions(file, **options)
    regions = read_regions(file, totals="drop", **options)
    assert (len(regions), regions.cases.sum()) == (15, years * nested.cases.max())


def test_levels_that_nothing_tells_apart_are_refused(nested, saved):
    nested.loc[(nested.s < 2) & (nested.c < 2), "pop"] += 10**6  # A county outgrows two states.
    file = saved(nested.sort_values("name")[["name", "cases", "pop"]].to_csv(index=False))
    with pytest.raises(FileError, match="adds up to 3 times this value"):
        read_regions(file, totals="drop")


def test_ordinary_tables_have_no_totals(saved):
    rng = np.random.RandomState(2)
    for _ in range(150):
        n = rng.choice([6, 12, 40])
        skewed = np.sort(np.ceil(rng.lognormal(9, 2, n)))[::-1]
        pop = [skewed, 100 * rng.randint(1, 9, n), 100 * np.arange(1, n + 1)][rng.randint(3)]
        ids = rng.choice([0, 1, 10_000]) + np.arange(n)
        table = pd.DataFrame({"id": ids, "cases": rng.poisson(pop / 300), "pop": pop})
        assert len(read_regions(saved(table.to_csv(index=False)))) == n


def test_a_plain_matrix_has_no_totals(saved):
    assert read_table(saved("V1,V2\n1,1\n2,1\n3,1\n4,1\n10,4\n")).shape == (5, 2)


def test_any_table_gets_a_warning_of_nested_totals(nested, saved):
    file = saved(nested[["name", "cases", "pop"]].to_csv(index=False))
    with pytest.warns(InputWarning, match="rows 2, 3, 9, 15, column 'pop'"):
        assert len(read_table(file)) == 19
    assert len(read_table(file, totals="drop")) == 15


def test_eurostats_groups_of_countries_are_totals(saved):
    file = saved("indic_de,geo\\time\t2019 \nJAN,BE\t11 p\nJAN,EU28\t513 be\nJAN,FR\t67 \n")
    assert read_regions(file, cases="2019", totals="drop").cases.tolist() == [11, 67]


def test_one_total_may_differ_a_little_from_its_parts(nested, saved):
    nested.loc[(nested.s == 3) & (nested.c == 9), "pop"] += 15
    file = saved(nested[["name", "cases", "pop"]].to_csv(index=False))
    assert len(read_regions(file, totals="drop")) == 15


def test_a_row_that_fits_no_total_is_pointed_out(nested, saved):
    file = saved(nested[1:][["name", "cases", "pop"]].to_csv(index=False) + "abroad,7,8123\n")
    with pytest.warns(InputWarning, match='row 20.*where="name!=abroad"'):
        assert len(read_regions(file, totals="drop")) == 16
