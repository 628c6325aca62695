"""Well-known functions of R that we do not offer, with what to use in Python."""

_WAYS = {
    "lm": "statsmodels.formula.api.ols",
    "aov": "statsmodels.stats.anova.anova_lm",
    "gam": "statsmodels.gam.api.GLMGam, or pygam",
    "lmer lme": "statsmodels.formula.api.mixedlm",
    "glmer glmmPQL": "bambi",
    "inla S.CARbym S.CARleroux bugs": "PyMC, which has CAR and ICAR priors",
    "lagsarlm errorsarlm spautolm lm.LMtests lm.morantest": "spreg",
    "joincount.test joincount.mc": "esda.Join_Counts",
    "globalG.test": "esda.G",
    "localG_perm": "esda.G_Local, or compat.localG",
    "localC": "esda.Geary_Local",
    "tri2nb": "libpysal.weights.Delaunay",
    "cell2nb": "libpysal.weights.lat2W",
    "kulldorff": "smerc_py.scan.test",
    "besag_newell": "smerc_py.bn.test",
    "boot.ci": "numpy.quantile on the result's t, or scipy.stats.bootstrap",
    "read.csv read.table readRDS load": "compat.read_table, or pandas.read_csv",
    "write.csv write.table": "compat.write_table, or DataFrame.to_csv",
    "st_read read_sf readOGR readShapePoly": "geopandas.read_file",
    "st_transform spTransform": "GeoDataFrame.to_crs",
    "spplot": "GeoDataFrame.plot",
    "data.frame": "pandas.DataFrame",
    "merge": "DataFrame.merge",
    "aggregate tapply": "DataFrame.groupby",
    "cbind": "numpy.column_stack",
    "rbind": "numpy.vstack, or pandas.concat",
    "which": "numpy.flatnonzero, which counts from 0",
    "order": 'numpy.argsort(x, kind="stable"), which counts from 0',
    "quantile median": "numpy.quantile",
    "sd": "numpy.std(x, ddof=1)",
    "var": "numpy.var(x, ddof=1)",
    "dist": "smerc_py.gedist, or scipy.spatial.distance.pdist",
    "hist": "matplotlib.pyplot.hist",
    "t.test": "scipy.stats.ttest_ind(x, y, equal_var=False)",
    "chisq.test": "scipy.stats.chisquare or chi2_contingency",
    "optim optimize": "scipy.optimize.minimize",
    "predict": "compat.fitted, or the predict method of a statsmodels GLM",
}
_DISTRIBUTIONS = {"pois": "poisson", "chisq": "chi2", "nbinom": "nbinom", "binom": "binom"}
_DISTRIBUTIONS |= {"norm": "norm", "gamma": "gamma", "t": "t"}
for _r, _scipy in _DISTRIBUTIONS.items():
    _density = "pmf" if _r in ("pois", "binom", "nbinom") else "pdf"
    _WAYS[f"d{_r}"] = f"scipy.stats.{_scipy}.{_density}"
    _WAYS[f"p{_r}"] = f"scipy.stats.{_scipy}.cdf, or sf for lower.tail = FALSE"
    _WAYS[f"q{_r}"] = f"scipy.stats.{_scipy}.ppf, or isf for lower.tail = FALSE"

INSTEAD = {name: way for names, way in _WAYS.items() for name in names.split()}
