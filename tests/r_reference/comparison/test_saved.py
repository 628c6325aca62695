"""Results that R saved without a seed, old ones included."""

import numpy as np
import pandas as pd
import pytest

import dcluster_py as dcluster
import smerc_py as smerc
from r_reference import compare_saved, read_rds, write_rds
from r_reference.values.packing import write_file
from r_reference.values.tree import character
from r_reference.values.writing import Writer

COORDS = np.column_stack([np.arange(10.0), np.zeros(10)])
CASES, POP = np.array([4, 5, 3, 14, 13, 4, 6, 3, 9, 5]), np.full(10, 100)


def scan(seed, cases=CASES, **options):
    return smerc.scan.test(COORDS, cases, POP, **{"nsim": 999, "alpha": 1, **options}, rng=seed)


@pytest.fixture
def former(tmp_path):
    """A file laid out as smerc 1.0 saved it, with positions from 1."""
    clusters = [
        {"locids": c.locids + 1, "coords": c.centroid, "r": c.r, "pop": c.population}
        | {name: c[name] for name in ("cases", "expected", "smr", "rr", "loglikrat", "pvalue")}
        for c in scan(1).clusters
    ]
    saved = Writer().write({"clusters": clusters, "coords": COORDS})
    write_file(saved.with_attributes({"class": character("scan")}), tmp_path / "old.rds")
    return tmp_path / "old.rds"


def test_an_old_result_counts_from_zero_and_has_the_present_methods(former):
    old = read_rds(former)
    first = old.clusters[0]
    assert CASES[first.locids].sum() == first.cases == 27
    assert (first.population, first.test_statistic) == (200, first.loglikrat)
    assert old.summary()["cases"][0] == 27
    assert "smerc 1.1 or older" in repr(old)


def test_an_old_result_is_compared_on_what_it_holds(former):
    assert compare_saved(former, scan(2)).ok
    assert "clusters/*/cases" in compare_saved(former, scan(2, CASES + 1)).problems()


def test_p_values_agree_within_monte_carlo_error_and_the_report_says_so():
    saved, ours = scan(1), scan(2, nsim=499)
    assert saved.clusters[0].pvalue != ours.clusters[0].pvalue
    report = compare_saved(saved, ours)
    assert report.ok, report
    assert "no seed" in str(report)
    assert "999 replicates in R, 499 here" in str(report)


def test_a_p_value_beyond_monte_carlo_error_differs():
    saved = scan(1)
    moved = [type(c)({**c, "pvalue": 0.3}) for c in saved.clusters[:1]] + saved.clusters[1:]
    report = compare_saved(type(saved)({**saved, "clusters": moved}), scan(2))
    assert "beyond Monte Carlo error" in report.problems()


def test_only_a_cluster_near_alpha_may_be_missing():
    def cut(result):
        return type(result)({**result, "clusters": result.clusters[:1]})

    near = scan(1, alpha=scan(1).clusters[1].pvalue)
    assert compare_saved(cut(near), near).ok
    clear = scan(1, np.array([40, 5, 3, 4, 3, 4, 6, 3, 40, 5]), alpha=0.1, ubpop=0.1)
    assert "R lists 1 clusters" in compare_saved(cut(clear), clear).problems()


def test_a_bootstrap_test_is_compared_by_its_p_value(tmp_path):
    def test(seed, model):
        table = pd.DataFrame({"Observed": CASES, "Expected": CASES.mean()})
        return dcluster.achisq.test("Observed ~ offset(log(Expected))", table, model, 999, rng=seed)

    write_rds(test(1, "poisson"), tmp_path / "x.rds")
    report = compare_saved(tmp_path / "x.rds", test(2, "poisson"))
    assert report.ok, report
    assert report.fields["pvalue"].largest > 0
    assert not compare_saved(tmp_path / "x.rds", test(2, "negbin")).fields["pvalue"].ok
