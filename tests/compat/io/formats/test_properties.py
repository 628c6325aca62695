"""Any input gives the right table or a clear error."""

import csv
import io
import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st

from compat import FileError, read_regions, read_table, write_table
from compat.io.formats import delimited, fast_csv

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
pytestmark = pytest.mark.filterwarnings("ignore::compat.core.messages.InputWarning")

PIECES = [
    *',;\t"\n\r .-0159é\0',
    "\n",
    "cases",
    "pop",
    "id",
    "1,234",
    "<5",
    "NA",
    "Total",
    "sep=",
    "1e999",
]
HEADS = ["", "id,cases,pop,x,y\n", "cases;pop\n", "cases pop\n1 2\n", "cases,pop\n1,2\n3,4\n"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def result_or_clear_error(file):
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        with suppress(FileError):
            assert len(read_table(file))
        with suppress(FileError):
            regions = read_regions(file)
            assert len(set(regions.ids)) == len(regions.cases) > 0
            assert np.isfinite(regions.cases).all() and regions.cases.min() >= 0


@seeded
@given(
    st.sampled_from(HEADS), st.lists(st.sampled_from(PIECES), max_size=40), st.binary(max_size=3)
)
def test_any_text(folder, head, pieces, tail):
    (folder / "any.csv").write_bytes((head + "".join(pieces)).encode() + tail)
    result_or_clear_error(folder / "any.csv")


@pytest.fixture(scope="module")
def binaries(folder, study):
    frame = study[["deaths", "x", "y"]].astype(float).rename(columns={"deaths": "cases"})
    write_table(frame, folder / "whole.xlsx")
    frame.columns = frame.columns.astype(object)
    rdata.write_rda(folder / "whole.rda", {"counts": frame}, compression=None)
    return [folder / "whole.xlsx", folder / "whole.rda"]


@seeded
@given(st.data())
def test_damaged_binary_files(folder, binaries, data):
    file = data.draw(st.sampled_from(binaries))
    content = bytearray(file.read_bytes())
    at = data.draw(st.integers(0, len(content) - 1))
    content[at : at + data.draw(st.sampled_from([1, 1, 4, 10_000]))] = data.draw(
        st.binary(max_size=1)
    )
    file.with_stem("damaged").write_bytes(content)
    result_or_clear_error(file.with_stem("damaged"))


@seeded
@given(
    rows=st.lists(
        st.tuples(
            st.text("aé ,;'\"", max_size=6), st.integers(0, 10**7), st.integers(-(10**8), 10**8)
        ),
        min_size=1,
        max_size=8,
    ),
    separator=st.sampled_from(",;\t|"),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], ["Deaths"], ["Deaths", "1974"], ["a", "b", "c", "d", "e"]]),
)
def test_any_way_of_saving_gives_back_the_numbers(folder, rows, separator, marks, encoding, title):
    def spelled(text):
        return text.translate({ord(","): marks[0], ord("."): marks[1]})

    text = io.StringIO()
    body = [
        [f"{i:03}", name, spelled(f"{cases:,}"), spelled(f"{x / 100:,.2f}"), 0]
        for i, (name, cases, x) in enumerate(rows)
    ]
    csv.writer(text, delimiter=separator).writerows(
        [title, ["id", "name", "cases", "x", "y"], *body]
    )
    (folder / "saved.csv").write_bytes(text.getvalue().encode(encoding))
    regions = read_regions(folder / "saved.csv", cases="cases")
    assert regions.ids == [row[0] for row in body]
    assert regions.names == [row[1].strip() or row[0] for row in body]
    assert regions.cases.tolist() == [row[1] for row in rows]
    assert regions.coords[:, 0].tolist() == [row[2] / 100 for row in rows]


def outcome(file, **options):
    try:
        return read_table(file, totals="keep", **options).astype(object).fillna("").to_dict("split")
    except FileError as error:
        return str(error)


CELLS = [
    "a",
    "12",
    "0.5",
    "",
    " b ",
    '"c,d"',
    '"e""f"',
    '5" g',
    ' "h"',
    '"i\nj"',
    "é" * 9,
    "k" * 17,
]


@seeded
@given(
    rows=st.lists(
        st.lists(st.sampled_from(CELLS), min_size=2, max_size=2), min_size=1, max_size=25
    ),
    flaw=st.sampled_from(["", "", "x,y\n", "1,2,3,4\n", '9,"open,1\n', ",,\n"]),
    footer=st.sampled_from(["", "\nSource: us\n"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_file_read_in_bulk_equals_one_read_cell_by_cell(folder, rows, flaw, footer, ending):
    lines = [f"{i},{','.join(cells)}\n" for i, cells in enumerate([["1", "2"]] * 3 + rows * 2)]
    lines.insert(len(lines) // 2 + 2, flaw)
    text = f"Title\n\nid,left,right\n{''.join(lines)}{footer}".replace("\n", ending)
    (folder / "long.csv").write_bytes(text.removesuffix(ending).encode())
    expected = outcome(folder / "long.csv", sep=",")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_LONG_BYTES", 0)
        patch.setattr(fast_csv, "_SHOWN_ROWS", 5)
        patch.setattr(fast_csv, "_CHUNK_BYTES", 20)
        assert outcome(folder / "long.csv", sep=",") == expected


def test_a_long_table_equals_pandas_sums(folder):
    rng = np.random.RandomState(1)
    tracts = np.repeat([f"{rng.randint(10**10):011}" for _ in range(3000)], 40)
    counts = {"cases": rng.poisson(1, len(tracts)), "pop": rng.gamma(9, 9, len(tracts)).round(4)}
    frame = pd.DataFrame({"tract": tracts, "age": np.arange(len(tracts)) % 40, **counts})
    for table in (frame, frame.sample(frac=1, random_state=1)):
        table.to_csv(folder / "long.csv", index=False)
        regions = read_regions(folder / "long.csv", sum=True)
        expected = table.groupby("tract", sort=False).sum()
        assert regions.ids == list(expected.index)
        assert regions.cases.tolist() == list(expected.cases)
        assert regions.pop == pytest.approx(list(expected["pop"]), rel=1e-13)


@settings(seeded, max_examples=60)
@given(
    cases=st.lists(st.integers(1001, 1012), min_size=1, max_size=30),
    people=st.lists(st.integers(1001, 1012), min_size=1, unique=True),
    spelling=st.sampled_from(["{}", "0{}", "0500000US0{}", "0{} Name"]),
)
def test_a_joined_line_list_counts_each_case_once(folder, cases, people, spelling):
    (folder / "cases.csv").write_text("who,county\n" + "".join(f"p,0{code}\n" for code in cases))
    rows = "".join(f"{spelling.format(code)},{code}\n" for code in people)
    (folder / "people.csv").write_text(f"area code,pop\n{rows}")
    files = {"path": folder / "cases.csv", "join": folder / "people.csv", "count_rows": True}
    if not set(cases) <= set(people):
        with pytest.raises(FileError):
            read_regions(**files)
    if set(cases) & set(people):
        regions = read_regions(**files, drop_incomplete=True)
        assert regions.pop.tolist() == people
        assert regions.cases.tolist() == [cases.count(code) for code in people]


@seeded
@given(
    texts=st.lists(
        st.lists(st.sampled_from([*PIECES, "1 2\n", "a,1,2\n"]), max_size=12),
        min_size=2,
        max_size=2,
    ),
    names=st.sampled_from([("a.csv", "b.csv"), ("a.cas", "b.pop"), ("a.cas", "b.geo")]),
    options=st.sampled_from(
        [{}, {"sum": True}, {"count_rows": True}, {"strata": "age"}, {"where": "age=1..2"}]
    ),
    drop=st.booleans(),
)
def test_any_two_files_join_or_give_a_clear_error(folder, texts, names, options, drop):
    heads = ["id,age,cases\na,1,2\nb,2,0\n", "id,age,pop\na,1,20\nb,2,9\n"]
    for name, head, pieces in zip(names, heads, texts, strict=True):
        text = (head if name.endswith("csv") else "a 1 2\nb 3 4\n") + "".join(pieces)
        (folder / name).write_bytes(text.encode())
    with suppress(FileError):
        regions = read_regions(
            folder / names[0],
            join=folder / names[1],
            drop_incomplete=drop,
            longlat=False,
            **options,
        )
        assert len(set(regions.ids)) == len(regions.cases) == len(regions.table) > 0
        assert np.isfinite(regions.cases).all()


@seeded
@given(
    head=st.sampled_from(["2\n1 1 2\n", "list(num=c(1,1),adj=c(", "0 2 map id\na b 1\n"]),
    pieces=st.lists(st.sampled_from([*"012 \n,)ab-", "2 1 1", "b a 1", "9" * 12]), max_size=8),
)
def test_any_neighbour_file_gives_links_or_a_clear_error(folder, head, pieces):
    (folder / "two.csv").write_text("id,cases\na,1\nb,2\n")
    file = folder / ("links.gwt" if "map" in head else "links.txt")
    file.write_text(head + "".join(pieces))
    with suppress(FileError):
        links = read_regions(folder / "two.csv", neighbours=file).neighbours
        assert len(links) == 2 and all(set(own) <= {0, 1} for own in links)
