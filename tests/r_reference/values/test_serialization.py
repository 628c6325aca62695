"""R's serialization format, read and written without R."""

import gzip

import numpy as np
import pandas as pd
import pytest

from compat.r.base.named import NamedArray
from r_reference import evaluate, read_rds, write_rds
from r_reference.values.packing import pack, write_file
from r_reference.values.parsing import parse, read_file

KINDS = """list(
  NULL, c(TRUE, NA), 1:1000, as.numeric(1:3), as.character(c(1.5, NA, 1e5)), sort(c(2, 1)), 1i,
  c(NA, NaN, -Inf), as.raw(1:2), c(a = "Z\\u00fcrich", b = NA), iconv("\\u00e9", "UTF-8", "latin1"),
  factor(c("b", NA)), matrix(1:4, 2, dimnames = list(NULL, c("a", "b"))), data.frame(x = 1:2),
  quote(f(x[, 1], k = 2)), expression(a), sum, `if`, stats::sd, stats::glm, baseenv(),
  methods::getClass("numeric"), as.Date("2020-01-01")
)"""


@pytest.mark.parametrize("options", ["version = 2", "compress = 'xz'", "compress = 'bzip2'"])
def test_every_kind_of_value_returns_to_r_identical(require_r, tmp_path, options):
    require_r()
    path = str(tmp_path / "x.rds")
    evaluate(f"saveRDS({KINDS}, path, {options})", path=path)
    write_file(read_file(path), path)
    assert evaluate(f"mapply(identical, readRDS(path), {KINDS})", path=path).all()


def test_an_environment_that_holds_itself_returns_to_r(require_r, tmp_path):
    require_r()
    path = str(tmp_path / "x.rds")
    evaluate("e <- new.env(parent = emptyenv()); e$me <- e; saveRDS(list(e), path)", path=path)
    write_rds(read_rds(path), path)
    assert evaluate("e <- readRDS(path)[[1]]; identical(e$me, e)", path=path)


def test_a_table_keeps_its_types_without_r(tmp_path):
    columns = {"n": [1, 2], "p": [0.5, np.nan], "f": pd.Categorical(["b", None], ["b", "a"])}
    frame = pd.DataFrame(columns, index=["Zürich", "Bern"])
    write_rds(frame, tmp_path / "x.rds")
    pd.testing.assert_frame_equal(read_rds(tmp_path / "x.rds"), frame)


def test_a_matrix_with_only_column_names_prints_and_keeps_them(tmp_path):
    write_rds(NamedArray(np.eye(2), [], ["x", "y"]), tmp_path / "x.rds")
    matrix = read_rds(tmp_path / "x.rds")
    assert repr(matrix).splitlines()[:2] == ["     x y", "[1,] 1 0"]
    assert matrix.to_pandas()["y"].tolist() == [0, 1]


def test_a_file_cut_short_or_damaged_anywhere_is_a_value_error(tmp_path):
    write_rds({"a": np.arange(3), "b": ["x", "y"], "f": len}, tmp_path / "x.rds")
    data = pack(read_file(tmp_path / "x.rds"))
    for place in range(len(data)):
        with pytest.raises(ValueError, match=r"cut short|binary format"):
            parse(data[:place])
        (tmp_path / "x.rds").write_bytes(data[:place] + b"\x7f" + data[place + 1 :])
        try:
            read_rds(tmp_path / "x.rds")
        except ValueError as error:
            assert "x.rds" in str(error)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "binary format"),
        (b"A\n3\n", "binary format"),
        (gzip.compress(b"RDX3\nX\n", mtime=0), "workspace"),
        (gzip.compress(b"X\n" * 99, mtime=0)[:-9], "cut short"),
    ],
)
def test_other_files_are_refused_by_name(tmp_path, data, message):
    (tmp_path / "x.rds").write_bytes(data)
    with pytest.raises(ValueError, match=rf"x\.rds cannot be read.*{message}"):
        read_rds(tmp_path / "x.rds")
