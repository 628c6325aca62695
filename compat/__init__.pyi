# Written by scripts/write_stubs.py.
# ruff: noqa
# fmt: off

from compat.r.stats.glm.accessors import AIC as _AIC
from compat.r.boot.boot import Any as _Any
from compat.r.base.sample import Array as _Array
from compat.r.boot.boot import ArrayLike as _ArrayLike
from compat.r.boot.result import Boot as _Boot
from compat.r.boot.boot import Callable as _Callable
from compat.r.boot.boot import Cluster as _Cluster
from compat.r.stats.glm.fitting import Control as _Control
from compat.core.messages import DClusterSmercWarning as _DClusterSmercWarning
from compat.r.spdep.EBImoran import EBImoran_mc as _EBImoran_mc
from compat.r.spdep.rates import EBest as _EBest
from compat.r.spdep.rates import EBlocal as _EBlocal
from compat.r.spatialepi.ebayes import EBpostthresh as _EBpostthresh
from compat.core.files import FileError as _FileError
from compat.r.spdep.geary import GearyC as _GearyC
from compat.r.stats.glm.fitting import GlmFit as _GlmFit
from compat.core.messages import InputWarning as _InputWarning
from compat.r.spdep.listw import Listw as _Listw
from compat.r.boot.boot import Literal as _Literal
from compat.r.stats.glm.fitting import Mapping as _Mapping
from compat.r.spdep.moran import MoranI as _MoranI
from compat.r.stats.glm.fitting import NaAction as _NaAction
from compat.r.spdep.nb import Nb as _Nb
from compat.io.observations import Observations as _Observations
from compat.core.messages import RDefectWarning as _RDefectWarning
from compat.core.rlist import RList as _RList
from compat.r.base.random.seeding import RNGkind as _RNGkind
from compat.r.base.random.seeding import RNGversion as _RNGversion
from compat.core.messages import RWarning as _RWarning
from compat.r.base.random.stream import RandomStream as _RandomStream
from compat.io.regions import Regions as _Regions
from compat.io.spacetime import RegionsOverTime as _RegionsOverTime
from compat.r.boot.boot import Rng as _Rng
from compat.r.spdep.listw import Szero as _Szero
from compat.r.stats.glm.anova import anova as _anova
from compat.r.boot.result import boot_array as _boot_array
from compat.r.spdep.nb import card as _card
from compat.r.spdep.rates import choynowski as _choynowski
from compat.r.stats.glm.accessors import coef as _coef
from compat.r.stats.glm.accessors import coefficients as _coefficients
from compat.r.sp.label_points import coordinates as _coordinates
from compat.datasets.catalogue import data as _data
from compat.r.stats.glm.accessors import deviance as _deviance
from compat.r.spdep.graph import diffnb as _diffnb
from compat.r.spdep.proximity import dnearneigh as _dnearneigh
from compat.r.spatialepi.ebayes import eBayes as _eBayes
from compat.r.spatialepi.expected import expected as _expected
from compat.r.stats.glm.accessors import fitted as _fitted
from compat.r.spdep.geary import geary_mc as _geary_mc
from compat.r.spdep.geary import geary_test as _geary_test
from compat.r.stats.glm.scoring import glm_control as _glm_control
from compat.r.mass.glm_nb import glm_nb as _glm_nb
from compat.r.stats.glm.accessors import hatvalues as _hatvalues
from compat.r.spdep.nb import include_self as _include_self
from compat.r.spdep.proximity import knearneigh as _knearneigh
from compat.r.spdep.proximity import knn2nb as _knn2nb
from compat.defects.registry import known_defects as _known_defects
from compat.r.spdep.autocorrelation import lag_listw as _lag_listw
from compat.r.spdep.bayesian import listw2WB as _listw2WB
from compat.r.spdep.listw import listw2mat as _listw2mat
from compat.r.spdep.localG import localG as _localG
from compat.r.spdep.localmoran import localmoran as _localmoran
from compat.r.spdep.localmoran import localmoran_perm as _localmoran_perm
from compat.r.stats.glm.accessors import logLik as _logLik
from compat.r.spdep.graph import make_sym_nb as _make_sym_nb
from compat.r.spdep.listw import mat2listw as _mat2listw
from compat.r.base.sums import mean as _mean
from compat.r.spdep.moran import moran_mc as _moran_mc
from compat.r.spdep.moran_plot import moran_plot as _moran_plot
from compat.r.spdep.moran import moran_test as _moran_test
from compat.r.spdep.graph import n_comp_nb as _n_comp_nb
from compat.r.spdep.bayesian import nb2INLA as _nb2INLA
from compat.r.spdep.bayesian import nb2WB as _nb2WB
from compat.r.spdep.listw import nb2listw as _nb2listw
from compat.r.spdep.listw import nb2mat as _nb2mat
from compat.r.spdep.proximity import nbdists as _nbdists
from compat.r.spdep.graph import nblag as _nblag
from compat.r.mass.families import negative_binomial as _negative_binomial
from compat.core.settings import options as _options
from compat.r.stats.adjust import p_adjust as _p_adjust
from compat.r.spdep.p_adjustSP import p_adjustSP as _p_adjustSP
from compat.r.boot.result import plot_boot as _plot_boot
from compat.r.epitools.pois_exact import pois_exact as _pois_exact
from compat.r.stats.glm.families import poisson as _poisson
from compat.r.spdep.poly2nb import poly2nb as _poly2nb
from compat.r.boot.result import print_boot as _print_boot
from compat.r.spdep.rates import probmap as _probmap
from compat.r.stats.glm.families import quasipoisson as _quasipoisson
from compat.r.stats.random import rbinom as _rbinom
from compat.io.side_files.zones import read_centres as _read_centres
from compat.r.spdep.gal import read_gal as _read_gal
from compat.r.spdep.gwt import read_gwt2nb as _read_gwt2nb
from compat.io.side_files.adjustments import read_known_risks as _read_known_risks
from compat.io.side_files.more_data import read_more_data as _read_more_data
from compat.io.side_files.zones import read_neighbour_order as _read_neighbour_order
from compat.io.side_files.zones import read_network as _read_network
from compat.io.observations import read_observations as _read_observations
from compat.io.side_files.adjustments import read_period_strata as _read_period_strata
from compat.io.side_files.adjustments import read_rates as _read_rates
from compat.io.regions import read_regions as _read_regions
from compat.io.spacetime import read_regions_over_time as _read_regions_over_time
from compat.io.dataframe import read_table as _read_table
from compat.r.stats.glm.accessors import residuals as _residuals
from compat.r.stats.random import rexp as _rexp
from compat.r.stats.random import rgamma as _rgamma
from compat.r.stats.random import rmultinom as _rmultinom
from compat.r.stats.random import rnbinom as _rnbinom
from compat.r.stats.random import rnorm as _rnorm
from compat.r.stats.random import rpois as _rpois
from compat.r.stats.glm.accessors import rstandard as _rstandard
from compat.r.stats.random import runif as _runif
from compat.r.base.sample import sample_int as _sample_int
from compat.r.base.random.seeding import set_seed as _set_seed
from compat.r.sp.distances import spDists as _spDists
from compat.r.sp.distances import spDistsN1 as _spDistsN1
from compat.r.spdep.correlogram import sp_correlogram as _sp_correlogram
from compat.r.spdep.listw import spweights_constants as _spweights_constants
from compat.r.sf.centroid import st_centroid as _st_centroid
from compat.r.sf.vertices import st_coordinates as _st_coordinates
from compat.r.base.sums import sum as _sum
from compat.r.base.generics import summary as _summary
from compat.r.stats.glm.accessors import vcov as _vcov
from compat.r.spdep.gal import write_nb_gal as _write_nb_gal
from compat.report.writing import write_report as _write_report
from compat.io.writers import write_table as _write_table

__version__: str

class _Dots_boot:
    r"""Compute a statistic on resampled, permuted or simulated data.

    DCluster's ``.boot``, ``.pboot`` and ``.sim`` functions run compiled and in parallel. Any other
    function is called once for each replicate, in order and on a copy of the data, and may draw
    random numbers itself.

    Parameters
    ----------
    data : DataFrame, mapping of columns, array or list
        Each row or element is one observation.
    statistic : callable
        Returns a number or a vector. It is called as ``statistic(data, i, **arguments)`` or, if
        ``sim`` is ``"parametric"``, as ``statistic(data, **arguments)``.
    R : int
        The number of replicates.
    sim : {"ordinary", "parametric", "permutation"}
        Draw rows with replacement, simulate with ``ran_gen``, or shuffle the rows.
    stype : {"i", "f", "w"}
        What ``i`` holds: 0-based rows, the frequency of each row, or its share of its stratum.
    strata : array_like, optional
        A label for each row. Rows are resampled within their stratum.
    L : array_like, optional
        Not used: R needs it only for antithetic resampling, which is not offered here.
    m : int or array_like of int
        How many further rows to draw for prediction, in all or in each stratum. They become the
        third argument of ``statistic``.
    weights : array_like, optional
        The chance of each row in an ordinary bootstrap; by default equal.
    ran_gen : callable, optional
        ``ran_gen(data, mle)`` returns one simulated data set.
    mle : object, optional
        The parameters for ``ran_gen``.
    simple : bool
        Draw the rows of each replicate on their own, which uses the stream in another order.
    parallel : {"no", "multicore", "snow"}
        Unless ``"no"``, ``ncpus`` stands in for a missing ``cl``.
    ncpus : int, optional
        The number of threads under ``parallel``.
    cl : int, Executor or dask.distributed.Client, optional
        The workers for compiled statistics; by default all cores. The result is always that of
        R on one core.
    rng : int or RandomStream, optional
        A seed or a stream that replaces the global stream, also inside your own functions.
    **arguments
        Passed to ``statistic``.

    Returns
    -------
    Boot
        ``t0`` is the statistic of the data, and ``t`` has a row for each replicate.

    Examples
    --------
    >>> result = boot(np.array([2.0, 3.0, 7.0, 12.0]), lambda x, i: x[i].mean(), R=3, rng=1)
    >>> result.t0, result.t.shape
    (6.0, (3, 1))
    """
    def __call__(self, data: _Any, statistic: _Callable[..., _Any], R: int, sim: _Literal['ordinary', 'parametric', 'permutation']='ordinary', stype: _Literal['i', 'f', 'w']='i', strata: _ArrayLike | None=None, L: _ArrayLike | None=None, m: _ArrayLike=0, weights: _ArrayLike | None=None, ran_gen: _Callable[[_Any, _Any], _Any] | None=None, mle: _Any=None, simple: bool=False, *, parallel: _Literal['no', 'multicore', 'snow']='no', ncpus: int | None=None, cl: _Cluster=None, rng: _Rng=None, **arguments: _Any) -> _Boot:
        r"""Compute a statistic on resampled, permuted or simulated data.

        DCluster's ``.boot``, ``.pboot`` and ``.sim`` functions run compiled and in parallel. Any other
        function is called once for each replicate, in order and on a copy of the data, and may draw
        random numbers itself.

        Parameters
        ----------
        data : DataFrame, mapping of columns, array or list
            Each row or element is one observation.
        statistic : callable
            Returns a number or a vector. It is called as ``statistic(data, i, **arguments)`` or, if
            ``sim`` is ``"parametric"``, as ``statistic(data, **arguments)``.
        R : int
            The number of replicates.
        sim : {"ordinary", "parametric", "permutation"}
            Draw rows with replacement, simulate with ``ran_gen``, or shuffle the rows.
        stype : {"i", "f", "w"}
            What ``i`` holds: 0-based rows, the frequency of each row, or its share of its stratum.
        strata : array_like, optional
            A label for each row. Rows are resampled within their stratum.
        L : array_like, optional
            Not used: R needs it only for antithetic resampling, which is not offered here.
        m : int or array_like of int
            How many further rows to draw for prediction, in all or in each stratum. They become the
            third argument of ``statistic``.
        weights : array_like, optional
            The chance of each row in an ordinary bootstrap; by default equal.
        ran_gen : callable, optional
            ``ran_gen(data, mle)`` returns one simulated data set.
        mle : object, optional
            The parameters for ``ran_gen``.
        simple : bool
            Draw the rows of each replicate on their own, which uses the stream in another order.
        parallel : {"no", "multicore", "snow"}
            Unless ``"no"``, ``ncpus`` stands in for a missing ``cl``.
        ncpus : int, optional
            The number of threads under ``parallel``.
        cl : int, Executor or dask.distributed.Client, optional
            The workers for compiled statistics; by default all cores. The result is always that of
            R on one core.
        rng : int or RandomStream, optional
            A seed or a stream that replaces the global stream, also inside your own functions.
        **arguments
            Passed to ``statistic``.

        Returns
        -------
        Boot
            ``t0`` is the statistic of the data, and ``t`` has a row for each replicate.

        Examples
        --------
        >>> result = boot(np.array([2.0, 3.0, 7.0, 12.0]), lambda x, i: x[i].mean(), R=3, rng=1)
        >>> result.t0, result.t.shape
        (6.0, (3, 1))
        """
    array = staticmethod(_boot_array)

class _Dots_geary:
    r"""Compute Geary's C.

    Parameters
    ----------
    x : array_like
        A value for each region.
    listw : Listw or libpysal weights
        The spatial weights, as from `nb2listw`.
    n, n1 : float
        The number of regions, and that number less 1.
    S0 : float
        The sum of the weights, from `Szero`.
    zero_policy : bool, optional
        Whether islands, which are regions without neighbours, are allowed. Weights remember what
        they were made with, and that is the default wherever they are used.
    scale : bool
        Whether the values are standardised first. That changes only the rounding.

    Returns
    -------
    GearyC
        ``C``, and the sample kurtosis ``K``.
    """
    def __call__(self, x: _Any, listw: _Listw, n: float, n1: float, S0: float, zero_policy: bool | None=None, *, scale: bool=True) -> _GearyC:
        r"""Compute Geary's C.

        Parameters
        ----------
        x : array_like
            A value for each region.
        listw : Listw or libpysal weights
            The spatial weights, as from `nb2listw`.
        n, n1 : float
            The number of regions, and that number less 1.
        S0 : float
            The sum of the weights, from `Szero`.
        zero_policy : bool, optional
            Whether islands, which are regions without neighbours, are allowed. Weights remember what
            they were made with, and that is the default wherever they are used.
        scale : bool
            Whether the values are standardised first. That changes only the rounding.

        Returns
        -------
        GearyC
            ``C``, and the sample kurtosis ``K``.
        """
    mc = staticmethod(_geary_mc)
    test = staticmethod(_geary_test)

class _Dots_glm:
    r"""Fit a Poisson or quasi-Poisson regression, step for step as R does.

    Parameters
    ----------
    formula : str
        Such as ``"Observed ~ x + offset(log(Expected))"``.
    family : str or Family
        ``"poisson"``, ``"quasipoisson"``, ``poisson``, ``poisson()``, ``quasipoisson()`` or
        ``negative_binomial(theta)``. R's default, the Gaussian family, is not offered.
    data : DataFrame or mapping of columns, optional
        A name that is not one of its columns is looked up among your own variables.
    weights : array_like or str, optional
        A number for each row, or an expression such as ``"1 / E"``.
    subset : array_like or str, optional
        The rows to use: truth values, positions from 0, or an expression such as ``"x > 2"``.
    na_action : {"na.omit", "na.exclude", "na.fail"}, optional
        Drop incomplete rows (the default); drop them but give NaN for them in `fitted` and
        `residuals`; or refuse them.
    start, etastart, mustart : array_like, optional
        Where to start: coefficients, linear predictors or means.
    offset : array_like or str, optional
        A number for each row, or an expression such as ``"log(Expected)"``.
    control : mapping, optional
        From `glm_control`, or a dict of its arguments.
    x : bool
        List the design matrix among the fields. It is the attribute ``x`` in any case.
    singular_ok : bool
        Give NaN for a column that earlier ones determine, instead of refusing the model.
    contrasts : mapping, optional
        For a factor, one of "contr.treatment", "contr.SAS", "contr.sum", "contr.helmert" and
        "contr.poly". The default is the last for ordered factors, and else the first.
    **settings
        ``epsilon``, ``maxit`` and ``trace`` of `glm_control`, given directly.

    Returns
    -------
    GlmFit
        R's numeric fields, such as ``coefficients``, ``fitted.values``, ``deviance`` and ``aic``.

    References
    ----------
    McCullagh, P. and Nelder, J. A. (1989). Generalized Linear Models. London: Chapman and Hall.

    Examples
    --------
    >>> table = {"y": [2, 9, 4, 20], "E": [4.0, 8.0, 6.0, 10.0], "x": [0, 1, 0, 1]}
    >>> fit = glm("y ~ x + offset(log(E))", "poisson", table)
    >>> round(math.exp(fit.coefficients["x"]), 3)
    2.685
    """
    def __call__(self, formula: str, family: _Any=None, data: _Any=None, weights: _ArrayLike | None=None, subset: _ArrayLike | None=None, na_action: _NaAction | None=None, start: _ArrayLike | None=None, etastart: _ArrayLike | None=None, mustart: _ArrayLike | None=None, offset: _ArrayLike | None=None, control: _Control | _Mapping[str, _Any] | None=None, *, x: bool=False, singular_ok: bool=True, contrasts: _Mapping[str, str] | None=None, **settings: _Any) -> _GlmFit:
        r"""Fit a Poisson or quasi-Poisson regression, step for step as R does.

        Parameters
        ----------
        formula : str
            Such as ``"Observed ~ x + offset(log(Expected))"``.
        family : str or Family
            ``"poisson"``, ``"quasipoisson"``, ``poisson``, ``poisson()``, ``quasipoisson()`` or
            ``negative_binomial(theta)``. R's default, the Gaussian family, is not offered.
        data : DataFrame or mapping of columns, optional
            A name that is not one of its columns is looked up among your own variables.
        weights : array_like or str, optional
            A number for each row, or an expression such as ``"1 / E"``.
        subset : array_like or str, optional
            The rows to use: truth values, positions from 0, or an expression such as ``"x > 2"``.
        na_action : {"na.omit", "na.exclude", "na.fail"}, optional
            Drop incomplete rows (the default); drop them but give NaN for them in `fitted` and
            `residuals`; or refuse them.
        start, etastart, mustart : array_like, optional
            Where to start: coefficients, linear predictors or means.
        offset : array_like or str, optional
            A number for each row, or an expression such as ``"log(Expected)"``.
        control : mapping, optional
            From `glm_control`, or a dict of its arguments.
        x : bool
            List the design matrix among the fields. It is the attribute ``x`` in any case.
        singular_ok : bool
            Give NaN for a column that earlier ones determine, instead of refusing the model.
        contrasts : mapping, optional
            For a factor, one of "contr.treatment", "contr.SAS", "contr.sum", "contr.helmert" and
            "contr.poly". The default is the last for ordered factors, and else the first.
        **settings
            ``epsilon``, ``maxit`` and ``trace`` of `glm_control`, given directly.

        Returns
        -------
        GlmFit
            R's numeric fields, such as ``coefficients``, ``fitted.values``, ``deviance`` and ``aic``.

        References
        ----------
        McCullagh, P. and Nelder, J. A. (1989). Generalized Linear Models. London: Chapman and Hall.

        Examples
        --------
        >>> table = {"y": [2, 9, 4, 20], "E": [4.0, 8.0, 6.0, 10.0], "x": [0, 1, 0, 1]}
        >>> fit = glm("y ~ x + offset(log(E))", "poisson", table)
        >>> round(math.exp(fit.coefficients["x"]), 3)
        2.685
        """
    control = staticmethod(_glm_control)
    nb = staticmethod(_glm_nb)

class _Dots_moran:
    r"""Compute Moran's I.

    Parameters
    ----------
    x : array_like
        A value for each region.
    listw : Listw or libpysal weights
        The spatial weights, as from `nb2listw`.
    n : float
        The number of regions.
    S0 : float
        The sum of the weights, from `Szero`.
    zero_policy : bool, optional
        Whether islands, which are regions without neighbours, are allowed. Weights remember what
        they were made with, and that is the default wherever they are used.
    NAOK : bool
        Whether values may be missing. The sums then leave out the terms that they spoil.

    Returns
    -------
    MoranI
        ``I``, and the sample kurtosis ``K``.

    Examples
    --------
    >>> from compat import nb2listw
    >>> moran([1, 2, 4, 5], nb2listw([[1], [0, 2], [1, 3], [2]]), n=4, S0=4).I
    0.5
    """
    def __call__(self, x: _Any, listw: _Listw, n: float, S0: float, zero_policy: bool | None=None, NAOK: bool=False) -> _MoranI:
        r"""Compute Moran's I.

        Parameters
        ----------
        x : array_like
            A value for each region.
        listw : Listw or libpysal weights
            The spatial weights, as from `nb2listw`.
        n : float
            The number of regions.
        S0 : float
            The sum of the weights, from `Szero`.
        zero_policy : bool, optional
            Whether islands, which are regions without neighbours, are allowed. Weights remember what
            they were made with, and that is the default wherever they are used.
        NAOK : bool
            Whether values may be missing. The sums then leave out the terms that they spoil.

        Returns
        -------
        MoranI
            ``I``, and the sample kurtosis ``K``.

        Examples
        --------
        >>> from compat import nb2listw
        >>> moran([1, 2, 4, 5], nb2listw([[1], [0, 2], [1, 3], [2]]), n=4, S0=4).I
        0.5
        """
    mc = staticmethod(_moran_mc)
    plot = staticmethod(_moran_plot)
    test = staticmethod(_moran_test)

class _Dots_plot:
    r"""Draw a result, a neighbour list or a map.

    Parameters
    ----------
    x : result or GeoDataFrame
        Anything with a ``plot`` method.
    *arguments, **keywords
        They go to that method.

    Returns
    -------
    matplotlib.axes.Axes
        Or whatever else that method returns.
    """
    def __call__(self, x: _Any, *arguments: _Any, **keywords: _Any) -> _Any:
        r"""Draw a result, a neighbour list or a map.

        Parameters
        ----------
        x : result or GeoDataFrame
            Anything with a ``plot`` method.
        *arguments, **keywords
            They go to that method.

        Returns
        -------
        matplotlib.axes.Axes
            Or whatever else that method returns.
        """
    boot = staticmethod(_plot_boot)

class _Dots_sample:
    r"""Take a random sample, or shuffle.

    Parameters
    ----------
    x : int or array_like
        The elements to choose from. A number stands for the positions below it, so the result is
        R's less one. A list of one number is one element, unlike in R.
    size : int, optional
        How many to take; by default, all.
    replace : bool
        Whether an element can be taken again.
    prob : array_like, optional
        A weight for each element.
    rng : int or RandomStream, optional
        A seed or a stream to draw from, which leaves the global stream alone.

    Returns
    -------
    ndarray
        The elements that were taken, in the order of drawing.

    Examples
    --------
    >>> sample(5, rng=1)
    array([0, 3, 2, 4, 1])
    """
    def __call__(self, x: _Any, size: float | None=None, replace: bool=False, prob: _Any=None, *, rng: _Rng=None) -> _Array:
        r"""Take a random sample, or shuffle.

        Parameters
        ----------
        x : int or array_like
            The elements to choose from. A number stands for the positions below it, so the result is
            R's less one. A list of one number is one element, unlike in R.
        size : int, optional
            How many to take; by default, all.
        replace : bool
            Whether an element can be taken again.
        prob : array_like, optional
            A weight for each element.
        rng : int or RandomStream, optional
            A seed or a stream to draw from, which leaves the global stream alone.

        Returns
        -------
        ndarray
            The elements that were taken, in the order of drawing.

        Examples
        --------
        >>> sample(5, rng=1)
        array([0, 3, 2, 4, 1])
        """
    int = staticmethod(_sample_int)

class _Dots_EBImoran:
    mc = staticmethod(_EBImoran_mc)

class _Dots_include:
    self = staticmethod(_include_self)

class _Dots_lag:
    listw = staticmethod(_lag_listw)

class _Dots_make_sym:
    nb = staticmethod(_make_sym_nb)

class _Dots_make:
    sym = _Dots_make_sym()

class _Dots_n_comp:
    nb = staticmethod(_n_comp_nb)

class _Dots_n:
    comp = _Dots_n_comp()

class _Dots_negative:
    binomial = staticmethod(_negative_binomial)

class _Dots_p:
    adjust = staticmethod(_p_adjust)
    adjustSP = staticmethod(_p_adjustSP)

class _Dots_pois:
    exact = staticmethod(_pois_exact)

class _Dots_print:
    boot = staticmethod(_print_boot)

class _Dots_read:
    gal = staticmethod(_read_gal)
    gwt2nb = staticmethod(_read_gwt2nb)

class _Dots_set:
    seed = staticmethod(_set_seed)

class _Dots_sp:
    correlogram = staticmethod(_sp_correlogram)

class _Dots_spweights:
    constants = staticmethod(_spweights_constants)

class _Dots_write_nb:
    gal = staticmethod(_write_nb_gal)

class _Dots_write:
    nb = _Dots_write_nb()

AIC = _AIC
Boot = _Boot
DClusterSmercWarning = _DClusterSmercWarning
EBImoran_mc = _EBImoran_mc
EBest = _EBest
EBlocal = _EBlocal
EBpostthresh = _EBpostthresh
FileError = _FileError
InputWarning = _InputWarning
Listw = _Listw
Nb = _Nb
Observations = _Observations
RDefectWarning = _RDefectWarning
RList = _RList
RNGkind = _RNGkind
RNGversion = _RNGversion
RWarning = _RWarning
RandomStream = _RandomStream
Regions = _Regions
RegionsOverTime = _RegionsOverTime
Szero = _Szero
anova = _anova
boot = _Dots_boot()
boot_array = _boot_array
card = _card
choynowski = _choynowski
coef = _coef
coefficients = _coefficients
coordinates = _coordinates
data = _data
deviance = _deviance
diffnb = _diffnb
dnearneigh = _dnearneigh
eBayes = _eBayes
expected = _expected
fitted = _fitted
geary = _Dots_geary()
geary_mc = _geary_mc
geary_test = _geary_test
glm = _Dots_glm()
glm_control = _glm_control
glm_nb = _glm_nb
hatvalues = _hatvalues
include_self = _include_self
knearneigh = _knearneigh
knn2nb = _knn2nb
known_defects = _known_defects
lag_listw = _lag_listw
listw2WB = _listw2WB
listw2mat = _listw2mat
localG = _localG
localmoran = _localmoran
localmoran_perm = _localmoran_perm
logLik = _logLik
make_sym_nb = _make_sym_nb
mat2listw = _mat2listw
mean = _mean
moran = _Dots_moran()
moran_mc = _moran_mc
moran_plot = _moran_plot
moran_test = _moran_test
n_comp_nb = _n_comp_nb
nb2INLA = _nb2INLA
nb2WB = _nb2WB
nb2listw = _nb2listw
nb2mat = _nb2mat
nbdists = _nbdists
nblag = _nblag
negative_binomial = _negative_binomial
options = _options
p_adjust = _p_adjust
p_adjustSP = _p_adjustSP
plot = _Dots_plot()
plot_boot = _plot_boot
pois_exact = _pois_exact
poisson = _poisson
poly2nb = _poly2nb
print_boot = _print_boot
probmap = _probmap
quasipoisson = _quasipoisson
rbinom = _rbinom
read_centres = _read_centres
read_gal = _read_gal
read_gwt2nb = _read_gwt2nb
read_known_risks = _read_known_risks
read_more_data = _read_more_data
read_neighbour_order = _read_neighbour_order
read_network = _read_network
read_observations = _read_observations
read_period_strata = _read_period_strata
read_rates = _read_rates
read_regions = _read_regions
read_regions_over_time = _read_regions_over_time
read_table = _read_table
residuals = _residuals
rexp = _rexp
rgamma = _rgamma
rmultinom = _rmultinom
rnbinom = _rnbinom
rnorm = _rnorm
rpois = _rpois
rstandard = _rstandard
runif = _runif
sample = _Dots_sample()
sample_int = _sample_int
set_seed = _set_seed
spDists = _spDists
spDistsN1 = _spDistsN1
sp_correlogram = _sp_correlogram
spweights_constants = _spweights_constants
st_centroid = _st_centroid
st_coordinates = _st_coordinates
sum = _sum
summary = _summary
vcov = _vcov
write_nb_gal = _write_nb_gal
write_report = _write_report
write_table = _write_table
EBImoran = _Dots_EBImoran()
include = _Dots_include()
lag = _Dots_lag()
make = _Dots_make()
n = _Dots_n()
negative = _Dots_negative()
p = _Dots_p()
pois = _Dots_pois()
print = _Dots_print()
read = _Dots_read()
set = _Dots_set()
sp = _Dots_sp()
spweights = _Dots_spweights()
write = _Dots_write()

__all__ = [
    "AIC",
    "Boot",
    "DClusterSmercWarning",
    "EBImoran_mc",
    "EBest",
    "EBlocal",
    "EBpostthresh",
    "FileError",
    "InputWarning",
    "Listw",
    "Nb",
    "Observations",
    "RDefectWarning",
    "RList",
    "RNGkind",
    "RNGversion",
    "RWarning",
    "RandomStream",
    "Regions",
    "RegionsOverTime",
    "Szero",
    "anova",
    "boot",
    "boot_array",
    "card",
    "choynowski",
    "coef",
    "coefficients",
    "coordinates",
    "data",
    "deviance",
    "diffnb",
    "dnearneigh",
    "eBayes",
    "expected",
    "fitted",
    "geary",
    "geary_mc",
    "geary_test",
    "glm",
    "glm_control",
    "glm_nb",
    "hatvalues",
    "include_self",
    "knearneigh",
    "knn2nb",
    "known_defects",
    "lag_listw",
    "listw2WB",
    "listw2mat",
    "localG",
    "localmoran",
    "localmoran_perm",
    "logLik",
    "make_sym_nb",
    "mat2listw",
    "moran",
    "moran_mc",
    "moran_plot",
    "moran_test",
    "n_comp_nb",
    "nb2INLA",
    "nb2WB",
    "nb2listw",
    "nb2mat",
    "nbdists",
    "nblag",
    "negative_binomial",
    "options",
    "p_adjust",
    "p_adjustSP",
    "plot",
    "plot_boot",
    "pois_exact",
    "poisson",
    "poly2nb",
    "print_boot",
    "probmap",
    "quasipoisson",
    "rbinom",
    "read_centres",
    "read_gal",
    "read_gwt2nb",
    "read_known_risks",
    "read_more_data",
    "read_neighbour_order",
    "read_network",
    "read_observations",
    "read_period_strata",
    "read_rates",
    "read_regions",
    "read_regions_over_time",
    "read_table",
    "residuals",
    "rexp",
    "rgamma",
    "rmultinom",
    "rnbinom",
    "rnorm",
    "rpois",
    "rstandard",
    "runif",
    "sample",
    "sample_int",
    "set_seed",
    "spDists",
    "spDistsN1",
    "sp_correlogram",
    "spweights_constants",
    "st_centroid",
    "st_coordinates",
    "summary",
    "vcov",
    "write_nb_gal",
    "write_report",
    "write_table",
]
