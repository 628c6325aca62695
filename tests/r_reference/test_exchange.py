"""The port's results in R's methods, R's results in the port's, and ``compare`` on user input."""

import numpy as np
import pandas as pd
import pytest

import compat
import dcluster_py as dcluster
import smerc_py as smerc
from r_reference import Pair, compare, evaluate, from_r, read_rds, to_r, write_rds
from r_reference.cases import Call, Case, Code, Formula, Nb, Printed, benchmark_study
from r_reference.cases.sides import RSide
from r_reference.comparison.whole import compare_values
from r_reference.harness.running import run_in_python, run_in_r

pytestmark = pytest.mark.filterwarnings("ignore::compat.core.messages.RDefectWarning")

STUDY = benchmark_study(30, cases_per_region=8)
COORDS, CASES, POP = STUDY.coords, STUDY.cases, STUDY.pop
FORMULA = "Observed ~ offset(log(Expected))"
NB = Call("spdep::knn2nb", Call("spdep::knearneigh", COORDS, k=3))
LISTW = Call("spdep::nb2listw", NB)
MEAN = Pair("function(d, i) mean(d[i])", lambda d, i: d[i].mean())


def table():
    columns = {"Observed": CASES, "Expected": STUDY.ex, "Population": POP}
    return pd.DataFrame(columns | {"x": COORDS[:, 0], "y": COORDS[:, 1]})


RESULTS = {
    "scan": Call("smerc::scan.test", COORDS, CASES, POP, nsim=19, alpha=1),
    "elliptic": Call("smerc::elliptic.test", COORDS, CASES, POP, nsim=9, alpha=0.9, ubpop=0.2),
    "tango": Call("smerc::tango.test", CASES, POP, Call("smerc::dweights", COORDS, 9), nsim=9),
    "morancr": Call("smerc::morancr.test", CASES, POP, STUDY.adjacency(), nsim=9),
    "ubpop": Call(
        "smerc::optimal_ubpop", COORDS, CASES, POP, nsim=9, ubpop_seq=[0.1, 0.2, 0.3, 0.4]
    ),
    "dcluster": Call("DCluster::achisq.test", Formula(FORMULA), table(), "poisson", 19),
    "boot": Call("boot::boot", CASES, MEAN, 29),
    "moran.mc": Call("spdep::moran.mc", CASES, LISTW, 19),
    "flex": Call("smerc::flex_test", COORDS, CASES, POP, STUDY.adjacency(), 3, nsim=9, alpha=1),
    "correlogram": Call("spdep::sp.correlogram", NB, CASES, 2, "I", zero_policy=True),
    "nb": NB,
    "listw": LISTW,
}


@pytest.fixture(params=RESULTS)
def case(request, require_r):
    case = Case(request.param, RESULTS[request.param])
    require_r(*case.packages)
    return case


def without_call(text):
    """Drop the lines that quote the call, which each side spells in its own way."""
    head, _, rest = text.partition("Call:")
    text = head + rest.partition("\n\n")[2]
    lines = [" ".join(line.split()) for line in text.strip().splitlines()]
    return [
        line
        for line in lines
        if not line.startswith(("data:", "weights:", "Spatial correlogram for"))
    ]


def test_r_prints_our_result_as_its_own(case):
    ours = to_r(run_in_python(case).value)
    own, shown = (run_in_r(Case("", Printed(x))) for x in (case.term, ours))
    assert shown.error is None
    assert without_call(shown.value) == without_call(own.value)


def test_r_plots_and_summarises_our_result(case):
    ours = run_in_python(case).value
    run_in_r(case)  # This loads the package that has the methods.
    plot = {"nb": "plot(x, xy)", "listw": "plot(x, xy)", "morancr": "NULL"}.get(
        case.name, "plot(x)"
    )
    code = f"{plot}; summary(x); grDevices::graphics.off(); class(x)"
    assert tuple(np.atleast_1d(evaluate(code, x=to_r(ours), xy=COORDS))) == ours.r_class


def test_r_result_becomes_ours(case, tmp_path):
    side = RSide(str(tmp_path))
    side.run("set.seed(1)")
    theirs = from_r(side.run(side.value(case.term).code))
    ours = run_in_python(case).value
    assert type(theirs) is type(ours)
    assert without_call(str(theirs)) == without_call(str(ours))


def test_r_takes_our_file_for_its_own_result(case, tmp_path):
    path = str(tmp_path / "ours.rds")
    write_rds(run_in_python(case).value, path)
    # These fields quote the call, or hold its functions.
    code = """{
        ours <- readRDS(path)
        quoted <- c("data.name", "var", if (inherits(x, "boot")) c("call", "statistic"))
        for (name in intersect(quoted, names(x))) ours[[name]] <- x[[name]]
        all.equal(x, ours, check.attributes = !inherits(x, "nb"))
    }"""
    assert run_in_r(Case("", Code(code, dict, x=case.term, path=path))).value is True


def test_rs_file_becomes_our_result_and_goes_back_whole(case, tmp_path):
    path = str(tmp_path / "r.rds")
    run_in_r(Case("", Code("saveRDS(x, path)", dict, x=case.term, path=path)))
    theirs, ours = read_rds(path), run_in_python(case).value
    assert type(theirs) is type(ours)
    assert compare_values("", theirs, ours, "closed").ok
    write_rds(theirs, path)
    assert compare_values("", read_rds(path), ours, "closed").ok


@pytest.mark.parametrize("function", ["localmoran", "localG"])
def test_local_statistics_keep_their_attributes(require_r, function):
    require_r("spdep")
    more = {"return_internals": True} if function == "localG" else {}
    call = Call(f"spdep::{function}", CASES, LISTW, **more)
    ours = run_in_python(Case("", call)).value
    code = "attr(x, 'call') <- NULL; all.equal(x, ours)"
    assert run_in_r(Case("", Code(code, dict, x=call, ours=to_r(ours)))).value is True
    pd.testing.assert_frame_equal(from_r(to_r(ours)).to_frame(), ours.to_frame())


def test_the_neighbours_of_flex_test_count_from_one_in_r(require_r):
    require_r()
    ours = smerc.flex_test(COORDS, CASES, POP, STUDY.adjacency(), 3, nsim=9, alpha=1, rng=1)
    assert evaluate("range(unlist(x$rel_param$nn))", x=to_r(ours)).tolist() == [1, 30]


def test_a_boot_from_r_draws_its_index_array_again(require_r, tmp_path):
    require_r("boot")
    code = "x <- boot::boot(1:6, function(d, i) 0, 4, strata = rep(1:2, 3)); saveRDS(x, path)"
    indices = evaluate(f"{code}; boot::boot.array(x, TRUE)", path=str(tmp_path / "x.rds"))
    assert (compat.boot_array(read_rds(tmp_path / "x.rds"), True) == indices - 1).all()


def test_maps_cross_as_sf_objects(require_r):
    require_r("sf", "spdep")
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")
    ring = shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2)
    shapes = [ring, shapely.box(1, 1, 2, 2) | shapely.box(5, 5, 6, 6), shapely.box(3, 0, 4, 1)]
    regions = geopandas.GeoDataFrame({"n": [1, 2, 3]}, geometry=shapes, crs=32618)
    assert evaluate("c(unclass(sf::st_area(x)), sf::st_crs(x)$epsg)", x=regions).tolist() == [
        8,
        2,
        1,
        32618,
    ]
    back = from_r(to_r(regions))
    assert back.crs == regions.crs
    assert back.geom_equals(regions).all()
    assert compare("spdep::poly2nb", regions).ok
    assert compare("spdep::poly2nb", shapes).ok


@pytest.mark.parametrize(
    "call",
    [
        *(("spdep::" + name, CASES, LISTW) for name in ("moran.test", "geary.test")),
        *(("spdep::" + name, CASES, LISTW, 9) for name in ("moran.mc", "geary.mc")),
        ("spdep::EBImoran.mc", CASES, POP, LISTW, 9),
        ("spdep::sp.correlogram", NB, CASES, 2, "corr", "W", True, True),
        ("spdep::write.nb.gal", NB, "never-written.gal"),
        ("stats::glm", "Observed ~ x", compat.quasipoisson(), table()),
        ("MASS::glm.nb", "Observed ~ x", table()),
        ("stats::poisson",),
    ],
    ids=lambda call: call[0],
)
def test_whole_values_agree_without_options(require_r, call):
    require_r("spdep", "MASS")
    report = compare(*call)
    assert report.ok, report


def test_compare_takes_our_fits_for_dclusters_tests(require_r):
    require_r("DCluster")
    formula = "Observed ~ x + offset(log(Expected))"
    narrow, wide = compat.glm(formula, "poisson", table()), compat.glm_nb(formula, table())
    assert compare("DCluster::DeanB2", narrow).ok
    assert compare("DCluster::test.nb.pois", wide, narrow).ok
    with pytest.raises(ValueError, match="Give the call that fits it"):
        compare("stats::coef", narrow)


def test_a_number_is_a_tolerance(require_r):
    require_r()
    near = Pair("0.5", 0.5 + 1e-9)
    assert compare("stats::p.adjust", near, tolerance=1e-8).ok
    assert not compare("stats::p.adjust", near).ok
    with pytest.raises(ValueError, match="or a number from 0"):
        compare("stats::p.adjust", near, tolerance=-1)


def test_cluster_regions_survive_the_round_trip(require_r):
    require_r()
    ours = smerc.scan.test(COORDS, CASES, POP, nsim=19, alpha=1, rng=1)
    in_r = to_r(ours)
    assert evaluate("min(unlist(lapply(x$clusters, `[[`, 'locids')))", x=in_r) >= 1
    assert in_r.rx2("clusters")[0].rx2("locids")[0] == ours.clusters[0].locids[0] + 1
    assert from_r(in_r).to_frame().equals(ours.to_frame())


def test_an_island_is_a_zero_in_r(require_r):
    require_r()
    nb = compat.Nb([[1], [0], []], ["a", "b", "c"])
    assert evaluate("unlist(x)", x=to_r(nb)).tolist() == [2, 1, 0]
    assert evaluate("unlist(x)", x=Nb(nb)).tolist() == [2, 1, 0]
    assert from_r(to_r(nb)) == nb
    assert from_r(to_r(nb)).region_id == ("a", "b", "c")


def test_compare_gives_differences_and_times(require_r):
    require_r("smerc")
    report = compare(
        "smerc::scan.test", COORDS.tolist(), CASES, POP, nsim=19, alpha=1, cl=2, seed=3
    )
    assert report.ok, report
    assert report.differences["clusters/*/pvalue"] == 0
    assert report.r_seconds > 0
    assert report.python_seconds > 0


@pytest.mark.parametrize("form", [list, compat.Nb, lambda nb: compat.Nb(nb).to_sparse()])
def test_compare_takes_any_form_of_adjacency(require_r, form):
    require_r("smerc")
    report = compare(
        "smerc::uls.test", COORDS, CASES, POP, form(STUDY.neighbours()), nsim=9, alpha=1
    )
    assert report.ok, report


def test_compare_takes_formulas_weights_and_built_in_functions(require_r):
    require_r("DCluster")
    weights = compat.nb2listw(STUDY.neighbours())
    report = compare(
        "DCluster::moranI.test", FORMULA, table(), "poisson", 19, listw=weights, n=30, S0=30
    )
    assert report.ok, report
    report = compare(
        "boot::boot",
        table(),
        dcluster.achisq.pboot,
        19,
        sim="parametric",
        ran_gen=dcluster.poisson.sim,
        mle=dcluster.calculate.mle(table(), model="poisson"),
    )
    assert report.ok, report
