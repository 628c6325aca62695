"""What a file does not settle gets a message with the cause, the row and the column."""

import gzip

import pytest

from compat import FileError, read_regions, read_table
from compat.core import files
from compat.core.messages import InputWarning
from compat.io.formats import fast_csv
from compat.io.opening import FileFormat, open_table

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "id,cases,pop,x,y\na,1,100,0,0\nb,2,200,1,0\nc,3,300,0,1\nd,4,400,1,1\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("b,2", "b,<5", "row 3, column 'cases': '<5' is a suppressed count"),
        ("b,2", "b,*", r"row 3, column 'cases': '\*' is a suppressed count"),
        ("b,2", "b,NA", "row 3, column 'cases': the value is missing"),
        ("b,2", "b,two", "row 3, column 'cases': 'two' is not a number"),
        ("b,2", "b,-99", "row 3, column 'cases': -99 is negative"),
        ("b,2", "b,1e999", "row 3, column 'cases': 1e999 is infinite"),
        ("200", '"1,234"', "row 3, column 'pop': '1,234' is ambiguous"),
        ("200", "1.230", "row 3, column 'pop': '1.230' is ambiguous"),
        ("200", "1,234", "row 3: 6 cells, but the header in row 1 names 5 columns"),
        ("200,", "", "row 3: 4 cells"),
        ("b,2,200,1,0\nc,3", 'b,"2,5",200,1,0\nc,3.5', "rows 3, 4, column 'cases'.*decimal marks"),
        ("c,3", "a,3", "rows 2, 4, column 'id': the region id 'a' is repeated"),
        ("c,3", ",3", "row 4, column 'id': the region id is missing"),
        ("c,3", '"c,3', "row 4: a quotation mark"),
        ("1,1\n", "1,1\nTotal,10,1000,,\n", "row 6, column 'id': it says 'Total'"),
        ("1,1\n", "1,1\nState,10,1000,2,2\n", "row 6, column 'pop'.*sum of all the others"),
        ("id,", "Cases ,", None),
        ("id,cases", "CASES,Cases", r"columns 1 \('CASES'\), 2 \('Cases'\)"),
        ("cases", "deaths", "Name the column of cases.*'deaths'"),
    ],
)
def test_message_names_cause_and_place(old, new, message, saved):
    file = saved(CLEAN.replace(old, new))
    if message is None:  # The exact spelling settles it.
        assert read_regions(file).cases.tolist() == [1, 2, 3, 4]
        return
    with pytest.raises(FileError, match=message):
        read_regions(file)


def test_rows_are_counted_as_an_editor_shows_them(saved):
    with pytest.raises(FileError, match="row 6, column 'cases'"):
        read_regions(saved("Title\n\n" + CLEAN.replace("b,2", "\nb,<5")))


def test_misspelt_column_gets_the_nearest_name(saved):
    with pytest.raises(FileError, match="Did you mean 'cases'"):
        read_regions(saved(CLEAN), cases="case")


@pytest.mark.parametrize(("decimal", "value"), [(".", 1234), (",", 1.234)])
def test_decimal_option_settles_the_mark(decimal, value, saved):
    assert read_regions(saved(CLEAN.replace("200", '"1,234"')), decimal=decimal).pop[1] == value


def test_another_column_settles_the_mark(saved):
    assert read_regions(saved(CLEAN.replace("200,1", '"1,234",1.5'))).pop[1] == 1234


def test_suppressed_counts_are_assumed_or_left_out_on_request(saved):
    file = saved(CLEAN.replace("b,2", "b,<5"))
    assert read_regions(file, suppressed=2.5).cases.tolist() == [1, 2.5, 3, 4]
    with pytest.warns(InputWarning, match=r"left out 1 incomplete region \(row 3\)"):
        assert read_regions(file, drop_incomplete=True).ids == ["a", "c", "d"]


def test_totals_are_dropped_or_kept_on_request(saved):
    file = saved(CLEAN + "Total,10,1000,2,2\n")
    assert read_regions(file, totals="drop").cases.sum() == 10
    assert read_regions(file, totals="keep").cases.sum() == 20
    with pytest.raises(FileError, match="row of totals"):
        read_table(file)


def test_a_region_with_half_the_cases_is_no_total(saved):
    assert len(read_regions(saved(CLEAN + "e,10,350,2,2\n"))) == 5


@pytest.mark.parametrize("name", ["Total Creek", "SUM", "ALL", "Rio Total"])
def test_a_region_named_like_a_total_is_a_region(name, saved):
    text = CLEAN.replace("c,3,300", f"{name},3,330")
    assert read_regions(saved(text)).ids[2] == name
    assert len(read_regions(saved(text + "Total,10,1030,,\n"), totals="drop")) == 4


@pytest.mark.parametrize("row", ["Total north,3,300,5,5", "North total,9,250,,", "Total,1,150,5,5"])
def test_a_subtotal_is_refused(row, saved):
    with pytest.raises(FileError, match=r"row 4, column 'id'.*row of totals"):
        read_regions(saved(CLEAN.replace("c,3", f"{row}\nc,3")))


def test_an_unlabelled_total_is_found_beside_suppressed_counts(saved):
    file = saved(CLEAN.replace("b,2", "b,<5") + "State,10,1000,2,2\n")
    with pytest.raises(FileError, match=r"row 6, column 'pop'.*sum of all the others"):
        read_regions(file, suppressed=2)


def test_an_unlabelled_total_is_found_despite_rounding(saved):
    text = "id,cases,ex\na,1,2.33\nb,20,22.33\nc,3,2.33\nd,4,1.00\nState,28,28.00\n"
    with pytest.raises(FileError, match=r"row 6.*sum of all the others"):
        read_regions(saved(text))


def test_cases_without_people_are_pointed_out(saved):
    with pytest.warns(InputWarning, match="row 3, column 'pop': the population is 0"):
        read_regions(saved(CLEAN.replace("2,200", "2,0")))
    assert read_regions(saved(CLEAN.replace("2,200", "0,0"))).pop[1] == 0


def test_repeated_ids_can_give_way_to_row_numbers(saved):
    assert read_regions(saved(CLEAN.replace("c,3", "a,3")), id="row").ids == ["1", "2", "3", "4"]


def test_long_format_is_not_taken_silently(saved):
    with pytest.warns(InputWarning, match="rows 2, 4, column 'id'"):
        read_regions(saved(CLEAN.replace("c,3", "a,3").replace("d,4", "b,4")))


def test_table_keeps_a_doubtful_column_as_text_aloud(saved):
    file = saved(CLEAN.replace("b,2", "b,<5"))
    with pytest.warns(InputWarning, match="row 3, column 'cases'.*stays text"):
        assert list(read_table(file).cases) == ["1", "<5", "3", "4"]
    with pytest.raises(FileError, match="suppressed"):
        read_table(file, numbers=["cases"])


def test_degrees_by_their_headings(saved):
    file = saved(CLEAN.replace("x,y", "lon,lat"))
    assert read_regions(file).longlat
    with pytest.warns(InputWarning, match="taken as planar"):
        assert not read_regions(file, coords="lon,lat").longlat
    with pytest.warns(InputWarning, match="longitude first"):
        read_regions(file, coords="lat,lon", longlat=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"id,cases,pop\n", "no rows of data"),
        (b"1,2,3\n4,5,6\n", "numbers, not column names"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a kind of file"),
        (b"PK\x03\x04broken", "zip archive"),
        (b"RDX3\nX\n\0\0\0\3", "R data file"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "compressed file"),
    ],
)
def test_unreadable_file_says_why(content, message, saved):
    with pytest.raises(FileError, match=message):
        read_table(saved(content))


def test_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(files.MOST_BYTES + 1)
    with pytest.raises(FileError, match="limit of 1,000 MB"):
        read_table(tmp_path / "huge.csv")


def test_limit_applies_to_the_unpacked_size(saved, monkeypatch):
    monkeypatch.setattr(files, "MOST_BYTES", 10_000)
    with pytest.raises(FileError, match="over the limit"):
        read_table(saved(gzip.compress(b"a,b\n" + b"1,2\n" * 5000), "small.csv.gz"))


def test_too_many_rows_are_refused(saved, monkeypatch):
    monkeypatch.setattr(fast_csv, "MOST_LONG_ROWS", 200_000)
    with pytest.raises(FileError, match="limit of 200,000 rows"):
        read_table(saved(b"a,b\n" + b"1,2\n" * 200_001))


@pytest.mark.parametrize("mark", ["<5", "-", "NA", "*", "Suppressed", "1-4", ""])
@pytest.mark.parametrize("title", ["", "Cases, by county\n"])
def test_first_rows_without_a_count_are_not_the_header(mark, title, saved):
    file = saved(f"{title}county,n\na,{mark}\nb,{mark}\nc,7\nd,8\ne,9\n")
    assert open_table(file, FileFormat()).text(0) == list("abcde")


def test_bands_of_age_can_be_headings(saved):
    table = read_table(saved("Cases,by,age\ncounty,<5,5-14\na,1,2\nb,3,4\n"))
    assert list(table.columns) == ["county", "<5", "5-14"]
