"""Plain values, and the terms that cases are written in. These need only base R."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import compat
from compat.r.base.random.stream import stream_for
from r_reference import Call, Case, Pair, RError, compare, evaluate, from_r, to_r
from r_reference.bridge.session import session
from r_reference.cases import OUTPUT, Code, File, Formula, Frame, Matrix, Printed, Written


@pytest.fixture
def r(require_r):
    require_r()


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        7,
        0.1 + 0.2,
        'Zürich "a"\n',
        np.array([]),
        np.array([True, False]),
        np.array([1.5, np.nan, -np.inf]),
        np.array([2**40, 1]),
        np.array(["a", None], dtype=object),
        np.arange(6).reshape(2, 3),
        np.arange(24.0).reshape(2, 3, 4),
    ],
    ids=repr,
)
def test_a_value_comes_back_unchanged(r, value):
    back = from_r(to_r(value))
    np.testing.assert_array_equal(back, value)
    assert np.shape(back) == np.shape(value)


def test_conversions_do_not_wear_down_the_interpreter(r):
    from_r(to_r([0.5, 1.5]))
    references = sys.getrefcount(None)
    for _ in range(500):
        from_r(to_r([0.5, 1.5]))
    assert sys.getrefcount(None) > references - 400


def test_a_matrix_keeps_its_rows_in_r(r):
    assert evaluate("x[1, ]", x=np.arange(6).reshape(2, 3)).tolist() == [0, 1, 2]


def test_a_data_frame_keeps_columns_and_row_names(r):
    frame = pd.DataFrame({"n": [1, 2], "a b": [0.5, np.nan], "t": ["x", None]}, index=["p", "q"])
    pd.testing.assert_frame_equal(from_r(to_r(frame)), frame, check_dtype=False)


def test_factors_come_back_as_text(r):
    back = from_r(to_r(pd.DataFrame({"f": pd.Categorical(["low", "high"])})))
    assert (back.f + "!").tolist() == ["low!", "high!"]


def test_categories_become_factor_levels_in_their_order(r):
    frame = pd.DataFrame({"f": pd.Categorical(["low", "high"], ["low", "high"], ordered=True)})
    assert evaluate("levels(x$f)", x=frame).tolist() == ["low", "high"]
    assert evaluate("is.ordered(x$f)", x=frame)


def test_zones_count_from_one_in_r(r):
    zones = [np.array([0, 2]), np.array([], int), np.array([1])]
    in_r = to_r(zones, positions=True)
    assert evaluate("identical(x, list(c(1L, 3L), integer(), 2L))", x=in_r)
    assert [zone.tolist() for zone in from_r(in_r, positions=True)] == [[0, 2], [], [1]]


def test_r_stays_silent(r, capfd):
    assert (
        evaluate("print(1); message('a'); warning('b'); cat('c', file = stderr()); plot(1); 2") == 2
    )
    assert capfd.readouterr() == ("", "")


def test_an_error_in_r_is_raised_and_r_goes_on(r):
    with pytest.raises(RError, match="no good"):
        evaluate("stop('no good')")
    assert evaluate("sink.number()") == 1


def test_values_of_no_r_kind_are_refused(r):
    with pytest.raises(TypeError, match="A set has no value in R"):
        to_r({1, 2})
    with pytest.raises(TypeError, match="must be an rpy2 object"):
        from_r([1])


def test_terms_run_once_and_in_the_order_written(r):
    first = Call("stats::runif", 3)
    ignores_its_input = Code("0", lambda x: 0, x=Call("stats::rnorm", 2))
    table = Frame(a=first, b=2 * first - 1)
    steps = [first, ignores_its_input, table[1:], Matrix(table)[-1], first.sum() // 0.5]
    report = compare(Case("steps", dict(zip("abcde", steps, strict=True)), tolerance="exact"))
    assert report.ok, report
    assert report.r_value["c"]["a"].tolist() == report.r_value["a"][1:].tolist()


def test_text_and_files_are_compared(r):
    def write(path, text):
        with open(path, "w", newline="") as file:
            file.write(text)

    def written(text):
        return Written(Code("cat('a ', file = path)", lambda path: write(path, text), path=OUTPUT))

    assert compare(Case("same", written("a "))).ok
    assert not compare(Case("a blank less", written("a"))).ok
    assert compare(Case("read", Code("file.size(path)", lambda path: 3, path=File("abc")))).ok
    assert compare(Case("shown", Printed(Pair("1:2", "[1] 1 2")))).ok
    assert compare(Case("said", Printed(Code("message('a')", lambda: print("a")), itself=True))).ok


def test_a_difference_is_reported_with_its_place(r):
    report = compare(Case("wrong", Pair("list(a = 1, b = c(2, 4))", {"a": 1, "b": [2, 5]})))
    assert not report
    assert (report.differences["a"], report.differences["b"]) == (0, 0.25)
    assert "DIFFERS from R" in str(report)
    assert "value 1 is 4.0 in R, not 5.0" in str(report)


def test_an_extra_draw_and_a_missing_warning_are_differences(r):
    assert "<next draw>" in compare(Case("", Code("runif(1); 1", lambda: 1))).problems()
    assert "careful" in compare(Case("", Code("warning('careful'); 1", lambda: 1))).problems()


def test_a_call_that_changes_its_input_fails(r):
    with pytest.raises(AssertionError, match="changed one of its inputs"):
        compare(Case("", Code("NULL", lambda x: x.fill(0), x=np.ones(2))))


def test_compare_leaves_the_global_stream_alone(r):
    compat.set_seed(5)
    assert compare("stats::rpois", 10, lambda_=3, seed=2).ok
    assert compat.runif(1) == compat.RandomStream(5).runif(1)


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("scan.test", {}, "with its package"),
        ("smerc::scan.tset", {}, "not a function of the port"),
        ("smerc::scan.test", {"rng": 1}, "Give seed instead"),
        ("boot::boot", {"statistic": len}, r"r_reference\.Pair"),
    ],
)
def test_compare_says_what_is_wrong_with_a_call(name, keywords, message):
    with pytest.raises(ValueError, match=message):
        compare(name, **keywords)


def test_without_r_compare_says_what_to_install(tmp_path):
    kept = {k: v for k, v in os.environ.items() if k not in ("R_HOME", "DCLUSTER_SMERC_NO_R")}
    code = "import sys, r_reference as r; sys.modules['rpy2'] = None; r.compare('base::sample', 1)"
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=kept | {"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert "RUnavailableError" in done.stderr
    assert "pip install rpy2" in done.stderr


def test_starting_r_does_not_change_the_libraries_of_child_processes(r):
    code = "import os, r_reference as r; r.why_unavailable(); print(os.getenv('LD_LIBRARY_PATH'))"
    path = os.environ.get("LD_LIBRARY_PATH")
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == str(path)


def test_a_missing_package_is_named(r):
    with pytest.raises(RuntimeError, match=r'install\.packages\(c\("no.such.package"\)\)'):
        evaluate("no.such.package::f()")


def test_a_warning_that_only_r_gives_is_no_difference(require_r):
    require_r("smerc")
    twins = np.array([[0, 0], [0, 0], [1, 0], [2, 0], [3, 0], [4, 0]], dtype=float)
    call = "smerc::scan.test", twins, [30, 4, 5, 9, 3, 4], [100] * 6
    assert compare(*call, nsim=9, alpha=1).ok
    assert not compare(Case("", Call(*call, nsim=9, alpha=1))).fields["<warned>"].ok


def test_a_path_that_matches_nothing_is_not_passed_over(r):
    call = "base::summary", Call("stats::glm", Formula("y ~ 1"), "poisson", {"y": np.arange(3.0)})
    with pytest.raises(ValueError, match=r"only has 'typo', which matches no field.*deviance"):
        compare(*call, only=["aic", "typo"])
    with pytest.warns(compat.InputWarning, match="ignore has 'typo'"):
        assert compare(*call, only="aic", ignore=["typo"]).differences.keys() > {"aic"}


def test_compare_follows_the_kinds_of_either_side_and_names_them(r):
    plain = compare("base::sample", 20)
    assert plain.versions == {"R": session().version("R"), "base": session().version("R")}
    for choose in (
        lambda kind: stream_for(None).set_kinds(kind, None),
        lambda kind: session().run(f"RNGkind(sample.kind = '{kind}')"),
    ):
        choose("Rounding")
        try:
            report = compare("base::sample", 20)
        finally:
            choose("Rejection")
        assert report.ok
        assert "sample.kind Rounding" in str(report)
        assert report.r_value.tolist() != plain.r_value.tolist()
    assert compare("base::sample", 20).versions == plain.versions
