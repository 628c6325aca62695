"""One call for each kind of object that a user can store, on a part of the bundled data.

Run this file in a checkout of a release to write that release's pickles:

    PYTHONPATH=. python path/to/studies.py version_2.pickle.gz
"""

import gzip
import pickle
import sys
import warnings

import numpy as np
import pandas as pd

import compat
import dcluster_py as dcluster
import smerc_py as smerc

FORMULA = "Observed ~ offset(log(Expected))"


def calls():
    nc = compat.data("nc.sids").iloc[:25]
    xy, cases, pop = nc[["x", "y"]].to_numpy(), nc.SID74.to_numpy(), nc.BIR74.to_numpy()
    expected = pop * cases.sum() / pop.sum()
    columns = {"Observed": cases, "Expected": expected, "Population": pop}
    table = pd.DataFrame(columns | {"x": xy[:, 0], "y": xy[:, 1]})
    nb = compat.dnearneigh(xy, 0, 70)
    listw = compat.nb2listw(nb)
    w = compat.nb2mat(nb, style="B")
    study, few = (xy, cases, pop), {"nsim": 9, "rng": 1}

    def used_stream():
        stream = compat.RandomStream(3)
        compat.rpois(5, 20, rng=stream)
        return stream

    def boot(statistic, **arguments):
        return compat.boot(table, statistic, 9, rng=1, **arguments)

    def test(function, model, **arguments):
        return function(FORMULA, table, model, 9, rng=1, **arguments)

    first_release = {
        "stream": used_stream,
        "nb": lambda: nb,
        "bundled nb": lambda: compat.data("ncCR85.nb"),
        "knn": lambda: compat.knearneigh(xy, 2),
        "listw": lambda: listw,
        "constants": lambda: compat.spweights_constants(listw),
        "moran": lambda: compat.moran(cases, listw, 25, 25),
        "moran.mc": lambda: compat.moran_mc(cases, listw, 9, rng=1),
        "moran.mc boot": lambda: compat.moran_mc(cases, listw, 9, return_boot=True, rng=1),
        "EBImoran.mc": lambda: compat.EBImoran_mc(cases, pop, listw, 9, rng=1),
        "EBest": lambda: compat.EBest(cases, pop),
        "glm": lambda: compat.glm(FORMULA, "poisson", table),
        "glm summary": lambda: compat.summary(compat.glm(FORMULA, "poisson", table)),
        "glm.nb": lambda: compat.glm_nb(FORMULA, table),
        "glm.nb summary": lambda: compat.summary(compat.glm_nb(FORMULA, table)),
        "logLik": lambda: compat.logLik(compat.glm(FORMULA, "poisson", table)),
        "coef": lambda: compat.coef(compat.glm(FORMULA, "poisson", table)),
        "DeanB": lambda: dcluster.DeanB(compat.glm(FORMULA, "poisson", table)),
        "boot": lambda: boot(dcluster.achisq_boot),
        "parametric boot": lambda: boot(
            dcluster.pottwhitt_pboot,
            sim="parametric",
            ran_gen=dcluster.negbin_sim,
            mle=dcluster.calculate_mle(table, "negbin"),
        ),
        "calculate.mle": lambda: dcluster.calculate_mle(table, "multinomial"),
        "achisq.stat": lambda: dcluster.achisq_stat(table),
        "pottwhitt.stat": lambda: dcluster.pottwhitt_stat(table),
        "stone.stat": lambda: dcluster.stone_stat(table, 4),
        "achisq.test": lambda: test(dcluster.achisq_test, "multinom"),
        "achisq summary": lambda: test(dcluster.achisq_test, "multinom").summary(),
        "moranI.test": lambda: test(dcluster.moranI_test, "poisson", listw=listw),
        "stone.test": lambda: test(dcluster.stone_test, "permut", region=4),
        "empbaysmooth": lambda: dcluster.empbaysmooth(cases, expected),
        "lognormalEB": lambda: dcluster.lognormalEB(cases, expected),
        "opgam": lambda: dcluster.opgam(table, table[["x", "y"]], radius=30, alpha=0.3),
        "scan.test": lambda: smerc.scan_test(*study, alpha=1, **few),
        "elliptic.test": lambda: smerc.elliptic_test(*study, ubpop=0.3, **few),
        "flex.test": lambda: smerc.flex_test(*study, w, k=3, **few),
        "rflex.test": lambda: smerc.rflex_test(*study, w, k=3, **few),
        "dc.test": lambda: smerc.dc_test(*study, w, **few),
        "mlf.test": lambda: smerc.mlf_test(*study, w, **few),
        "uls.test": lambda: smerc.uls_test(*study, w, **few),
        "fast.test": lambda: smerc.fast_test(*study, **few),
        "precog.test": lambda: smerc.precog_test(*study, w, **few),
        "bn.test": lambda: smerc.bn_test(*study, cstar=10),
        "cepp.test": lambda: smerc.cepp_test(*study, nstar=9000, **few),
        "tango.test": lambda: smerc.tango_test(cases, pop, np.eye(25) + w, **few),
        "morancr.test": lambda: smerc.morancr_test(cases, pop, w, **few),
        "optimal_ubpop": lambda: smerc.optimal_ubpop(
            *study, alpha=0.9, ubpop_seq=[0.25, 0.3, 0.4, 0.5], **few
        ),
        "elbow_point": lambda: smerc.elbow_point([1, 2, 3, 4], [9, 3, 2, 1]),
        "elliptic.nn": lambda: smerc.elliptic_nn(xy, pop, 0.3),
        "mlf.zones": lambda: smerc.mlf_zones(*study, w),
        "walr.zones": lambda: smerc.walr_zones(xy, rmax=40),
        "walr.test": lambda: smerc.walr_test(*study, rmax=40, **few),
        "walr.sequential": lambda: smerc.walr_sequential(*study, rmax=40, **few),
        "walr.bias": lambda: smerc.walr_bias(xy, pop, 40, 100, **few),
        "walr.power": lambda: smerc.walr_power(xy, pop, 40, [[0, 1]], 3, 0.002, nnull=39, **few),
        "regions": lambda: compat.read_regions("examples/new_york.csv"),
    }
    if not hasattr(compat, "read_regions_over_time"):
        return first_release
    return first_release | later_calls(table, nb, listw, w) | reader_calls()


def later_calls(table, nb, listw, w):
    """The kinds of result that the second release added, or that the first did not store."""
    xy = table[["x", "y"]].to_numpy()
    cases, expected, pop = (table[name].to_numpy() for name in table.columns[:3])
    study, few = (xy, cases, pop), {"nsim": 9, "rng": 1}
    labelled = pd.Series(cases, [f"county {k}" for k in range(25)])
    draws = np.random.RandomState(1).poisson(pop[:, None] / 1000, (25, 6))
    weekly = pd.DataFrame(draws, columns=pd.date_range("2024-01-01", periods=6, freq="7D"))
    nn = smerc.knn(xy, k=5)
    tree = (cases, pop, w, expected, cases.sum(), pop.sum() / 2)
    zones = smerc.nn2zones(nn)
    inside = smerc.zones_sum(nn, expected)
    logs = np.log(inside), np.log(cases.sum() - inside)
    ranks = np.arange(len(zones), 0.0, -1)

    def fit():
        return compat.glm(FORMULA, "poisson", table)

    return {
        "two-sided scan": lambda: smerc.scan_test(
            xy, labelled, pop, alpha=1, alternative="two.sided", max_radius=80, **few
        ),
        "gumbel scan": lambda: smerc.scan_test(*study, nsim=999, gumbel=True, rng=1),
        "spacetime": lambda: smerc.spacetime_test(xy, weekly, pop, alpha=1, **few),
        "prospective": lambda: smerc.spacetime_test(
            xy, draws, type="permutation", prospective=True, alpha=1, **few
        ),
        "seq_scan_test": lambda: smerc.seq_scan_test(*study, ubpop_seq=[0.3, 0.5], **few),
        "elliptic.zones": lambda: smerc.elliptic_zones(xy, pop, 0.3, [1, 2], [1, 2]),
        "tango.stat": lambda: smerc.tango_stat(cases, pop, np.eye(25) + w),
        "mst.seq": lambda: smerc.mst_seq(0, nn[0], *tree, type="all"),
        "mst.seq pruned": lambda: smerc.mst_seq(0, nn[0], *tree, type="pruned"),
        "dmst.zones": lambda: smerc.dmst_zones(*study, w, progress=False),
        "sig_noc": lambda: smerc.sig_noc(ranks, zones, 1 / ranks, 0.1),
        "noc_nn": lambda: smerc.noc_nn(nn, smerc.nn_cumsum(nn, cases, simplify=False)),
        "precog.sim": lambda: smerc.precog_sim(
            19, nn, cases.sum(), expected, w, pop, pop.sum() / 2, *logs, rng=1
        ),
        "moran.test": lambda: compat.moran_test(cases, listw),
        "geary": lambda: compat.geary(cases, listw, 25, 24, 25),
        "geary.mc": lambda: compat.geary_mc(cases, listw, 9, rng=1),
        "localmoran": lambda: compat.localmoran(cases, listw),
        "localmoran_perm": lambda: compat.localmoran_perm(cases, listw, 9, rng=1),
        "localG": lambda: compat.localG(cases, listw),
        "sp.correlogram": lambda: compat.sp_correlogram(nb, cases, 2, "I", zero_policy=True),
        "moran.plot": lambda: compat.moran_plot(cases, listw, plot=False, quiet=True),
        "influence": lambda: compat.moran_plot(
            cases, listw, plot=False, quiet=True, return_df=False
        ),
        "n.comp.nb": lambda: compat.n_comp_nb(nb),
        "nbdists": lambda: compat.nbdists(nb, xy),
        "probmap": lambda: compat.probmap(cases, pop),
        "anova": lambda: compat.anova(fit(), test="Chisq"),
        "anova glm.nb": lambda: compat.anova(
            compat.glm_nb(FORMULA, table), compat.glm_nb(f"{FORMULA} + x", table)
        ),
        "eBayes": lambda: compat.eBayes(cases, expected),
        "pois.exact": lambda: compat.pois_exact(cases, expected),
    }


def reader_calls():
    folder = "examples/agencies/"
    counties = {"cases": "deaths", "pop": "births", "polygons": "examples/counties.geojson"}
    line_list = {"count_rows": True, "time": "date", "join": "examples/new_york.csv"}
    wonder = {"cases": "Deaths", "where": "Year=2019..2020", "sum": True}

    def with_neighbours():
        regions = compat.read_regions("examples/counties.csv", **counties)
        assert regions.neighbours
        return regions

    return {
        "regions with polygons": with_neighbours,
        "joined regions": lambda: compat.read_regions(
            folder + "wonder.txt", join=folder + "gazetteer.txt", **wonder
        ),
        "regions with strata": lambda: compat.read_regions(
            folder + "study.cas", strata="age", longlat=True
        ),
        "regions over time": lambda: compat.read_regions_over_time(
            "examples/outbreak.csv", period="week", **line_list
        ),
        "strata over time": lambda: compat.read_regions_over_time(
            folder + "registry.csv",
            count_rows=True,
            join=folder + "people.csv",
            time="year",
            period="year",
            strata="age",
        ),
        "table": lambda: compat.read_table(folder + "mid_year.csv", totals="keep"),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pd.options.mode.string_storage = "python"  # So that the pickles open without pyarrow.
    stored = {}
    for name, call in calls().items():
        value = call()
        stored[name] = pickle.dumps(value), str(value)
    with gzip.open(sys.argv[1], "wb") as file:
        pickle.dump(stored, file)
