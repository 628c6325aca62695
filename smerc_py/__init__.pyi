# Written by scripts/write_stubs.py.
# ruff: noqa
# fmt: off

from smerc_py.methods.elliptic import Any as _Any
from smerc_py.methods.area.result import AreaTest as _AreaTest
from smerc_py.methods.elliptic import Cluster as _Cluster
from smerc_py.methods.elliptic import Floats as _Floats
from smerc_py.methods.scan import Model as _Model
from smerc_py.methods.model_scan.result import ModelCluster as _ModelCluster
from smerc_py.methods.model_scan.result import ModelScan as _ModelScan
from smerc_py.methods.elliptic import Numbers as _Numbers
from smerc_py.methods.optimal_ubpop.result import OptimalUbpop as _OptimalUbpop
from compat.r.base.random.seeding import RNGkind as _RNGkind
from compat.r.base.random.seeding import RNGversion as _RNGversion
from smerc_py.methods.elliptic import RegionLists as _RegionLists
from smerc_py.methods.elliptic import Rng as _Rng
from smerc_py.methods.scan import Simdist as _Simdist
from smerc_py.results.cluster import SmercCluster as _SmercCluster
from smerc_py.methods.spacetime.result import SpacetimeCluster as _SpacetimeCluster
from smerc_py.methods.spacetime.result import SpacetimeTest as _SpacetimeTest
from smerc_py.methods.walr.study_results import WalrBias as _WalrBias
from smerc_py.methods.walr.results import WalrCluster as _WalrCluster
from smerc_py.methods.walr.study_results import WalrPower as _WalrPower
from smerc_py.methods.walr.results import WalrSequential as _WalrSequential
from smerc_py.methods.walr.results import WalrTest as _WalrTest
from smerc_py.geometry.matrices import all_shape_dists as _all_shape_dists
from smerc_py.methods.area.comparison import area_test as _area_test
from smerc_py.geometry.matrices import arg_check_dist_ellipse as _arg_check_dist_ellipse
from smerc_py.methods.bn import bn_test as _bn_test
from smerc_py.methods.bn import bn_zones as _bn_zones
from smerc_py.methods.bn import casewin as _casewin
from smerc_py.methods.cepp import cepp_sim as _cepp_sim
from smerc_py.methods.cepp import cepp_test as _cepp_test
from smerc_py.methods.cepp import cepp_weights as _cepp_weights
from smerc_py.results.cluster import clusters as _clusters
from smerc_py.results.cluster import color_clusters as _color_clusters
from smerc_py.methods.flex.steps import combine_zones as _combine_zones
from smerc_py.methods.flex.steps import csg2 as _csg2
from compat.datasets.catalogue import data as _data
from smerc_py.methods.mst.dc import dc_sim as _dc_sim
from smerc_py.methods.mst.dc import dc_test as _dc_test
from smerc_py.methods.mst.dc import dc_zones as _dc_zones
from smerc_py.geometry.matrices import dist_ellipse as _dist_ellipse
from smerc_py.candidates.duplicates import distinct as _distinct
from smerc_py.methods.mst.dmst import dmst_sim as _dmst_sim
from smerc_py.methods.mst.dmst import dmst_test as _dmst_test
from smerc_py.methods.mst.dmst import dmst_zones as _dmst_zones
from smerc_py.methods.tango.weights import dweights as _dweights
from smerc_py.methods.mst.edmst import edmst_sim as _edmst_sim
from smerc_py.methods.mst.edmst import edmst_test as _edmst_test
from smerc_py.methods.mst.edmst import edmst_zones as _edmst_zones
from smerc_py.methods.optimal_ubpop.choice import elbow_point as _elbow_point
from smerc_py.methods.elliptic import elliptic_nn as _elliptic_nn
from smerc_py.engine.statistics import elliptic_penalty as _elliptic_penalty
from smerc_py.methods.elliptic import elliptic_sim_adj as _elliptic_sim_adj
from smerc_py.methods.elliptic import elliptic_test as _elliptic_test
from smerc_py.methods.elliptic import elliptic_zones as _elliptic_zones
from smerc_py.geometry.matrices import eucdist as _eucdist
from smerc_py.methods.fast import fast_sim as _fast_sim
from smerc_py.methods.fast import fast_test as _fast_test
from smerc_py.methods.fast import fast_zones as _fast_zones
from smerc_py.methods.flex.scan import flex_dot_test as _flex_dot_test
from smerc_py.methods.flex.zones import flex_dot_zones as _flex_dot_zones
from smerc_py.methods.flex.scan import flex_sim as _flex_sim
from smerc_py.methods.flex.scan import flex_test as _flex_test
from smerc_py.methods.flex.zones import flex_zones as _flex_zones
from smerc_py.geometry.matrices import gcdist as _gcdist
from smerc_py.geometry.matrices import gedist as _gedist
from smerc_py.geometry.neighbours import knn as _knn
from smerc_py.methods.flex.steps import lcsg2 as _lcsg2
from smerc_py.results.fields import lget as _lget
from smerc_py.results.fields import lgetElement as _lgetElement
from smerc_py.methods.flex.steps import logical2zones as _logical2zones
from smerc_py.engine.inference import mc_pvalue as _mc_pvalue
from smerc_py.methods.mlf import mlf_test as _mlf_test
from smerc_py.methods.mlf import mlf_zones as _mlf_zones
from smerc_py.methods.mst.mlink import mlink_sim as _mlink_sim
from smerc_py.methods.mst.mlink import mlink_test as _mlink_test
from smerc_py.methods.mst.mlink import mlink_zones as _mlink_zones
from smerc_py.methods.model_scan.scan import model_scan as _model_scan
from smerc_py.methods.morancr.statistic import morancr_sim as _morancr_sim
from smerc_py.methods.morancr.statistic import morancr_stat as _morancr_stat
from smerc_py.methods.morancr.statistic import morancr_test as _morancr_test
from smerc_py.methods.mst.steps import mst_all as _mst_all
from smerc_py.methods.mst.steps import mst_seq as _mst_seq
from smerc_py.results.cluster import nclusters as _nclusters
from smerc_py.candidates.lists import nn2zones as _nn2zones
from smerc_py.candidates.lists import nn_cumsum as _nn_cumsum
from smerc_py.geometry.neighbours import nndist as _nndist
from smerc_py.candidates.duplicates import nndup as _nndup
from smerc_py.geometry.neighbours import nnpop as _nnpop
from smerc_py.results.pruning import noc_enn as _noc_enn
from smerc_py.results.pruning import noc_nn as _noc_nn
from smerc_py.results.pruning import noz as _noz
from smerc_py.methods.optimal_ubpop.choice import optimal_ubpop as _optimal_ubpop
from compat.core.settings import options as _options
from smerc_py.results.plotting import plot_smerc_cluster as _plot_smerc_cluster
from smerc_py.methods.optimal_ubpop.result import plot_smerc_optimal_ubpop as _plot_smerc_optimal_ubpop
from smerc_py.methods.tango.result import plot_tango as _plot_tango
from smerc_py.methods.precog.scan import precog_sim as _precog_sim
from smerc_py.methods.precog.scan import precog_test as _precog_test
from smerc_py.methods.mst.steps import prep_mst as _prep_mst
from smerc_py.results.cluster import print_smerc_cluster as _print_smerc_cluster
from smerc_py.methods.optimal_ubpop.result import print_smerc_optimal_ubpop as _print_smerc_optimal_ubpop
from smerc_py.methods.morancr.result import print_smerc_similarity_test as _print_smerc_similarity_test
from smerc_py.methods.tango.result import print_tango as _print_tango
from smerc_py.methods.rflex.zones import rflex_dot_zones as _rflex_dot_zones
from smerc_py.methods.rflex.midp import rflex_midp as _rflex_midp
from smerc_py.methods.rflex.scan import rflex_sim as _rflex_sim
from smerc_py.methods.rflex.scan import rflex_test as _rflex_test
from smerc_py.methods.rflex.zones import rflex_zones as _rflex_zones
from smerc_py.project.run import run_project as _run_project
from smerc_py.engine.statistics import scan_dot_stat as _scan_dot_stat
from smerc_py.geometry.neighbours import scan_nn as _scan_nn
from smerc_py.methods.scan import scan_sim_adj as _scan_sim_adj
from smerc_py.engine.statistics import scan_stat as _scan_stat
from smerc_py.methods.scan import scan_test as _scan_test
from smerc_py.methods.scan import scan_zones as _scan_zones
from smerc_py.methods.flex.zones import scsg2 as _scsg2
from smerc_py.methods.optimal_ubpop.sequence import seq_scan_sim as _seq_scan_sim
from smerc_py.methods.optimal_ubpop.sequence import seq_scan_test as _seq_scan_test
from compat.r.base.random.seeding import set_seed as _set_seed
from smerc_py.results.fields import sget as _sget
from smerc_py.results.fields import sgetElement as _sgetElement
from smerc_py.results.pruning import sig_noc as _sig_noc
from smerc_py.results.pruning import sig_prune as _sig_prune
from smerc_py.results.building import smerc_cluster as _smerc_cluster
from smerc_py.methods.spacetime.detection import spacetime_test as _spacetime_test
from smerc_py.engine.statistics import stat_binom as _stat_binom
from smerc_py.engine.statistics import stat_binom_adj as _stat_binom_adj
from smerc_py.engine.statistics import stat_dot_binom as _stat_dot_binom
from smerc_py.engine.statistics import stat_dot_poisson_dot_adj as _stat_dot_poisson_dot_adj
from smerc_py.engine.statistics import stat_poisson as _stat_poisson
from smerc_py.engine.statistics import stat_poisson_adj as _stat_poisson_adj
from smerc_py.results.cluster import summary_smerc_cluster as _summary_smerc_cluster
from smerc_py.methods.tango.index import tango_stat as _tango_stat
from smerc_py.methods.tango.index import tango_test as _tango_test
from smerc_py.methods.tango.weights import tango_weights as _tango_weights
from smerc_py.methods.uls.scan import uls_sim as _uls_sim
from smerc_py.methods.uls.scan import uls_test as _uls_test
from smerc_py.methods.uls.scan import uls_zones as _uls_zones
from smerc_py.results.plotting import w2segments as _w2segments
from smerc_py.methods.walr.studies import walr_bias as _walr_bias
from smerc_py.methods.walr.studies import walr_power as _walr_power
from smerc_py.methods.walr.detection import walr_sequential as _walr_sequential
from smerc_py.methods.walr.detection import walr_test as _walr_test
from smerc_py.methods.walr.priors import walr_zones as _walr_zones
from smerc_py.candidates.lists import zones_sum as _zones_sum

__version__: str

class _Dots_elliptic_sim:
    r"""Simulate the elliptic scan's statistic; in R, ``elliptic.sim.adj`` has replaced this.

    Each argument that defaults to ``None`` is required, but for ``cl`` and ``rng``.

    Parameters
    ----------
    nsim : int
        The number of replicates, which are data sets simulated under the null hypothesis.
    nn : list of array_like of int
        The lists of neighbours from ``elliptic.nn``.
    ty : float
        The total of cases on the map.
    ex : array_like
        The expected cases in each region.
    a : float
        The strength of the penalty on long, thin ellipses; 0 is none.
    shape_all : array_like
        The shape of each zone, from ``elliptic.nn``.
    ein : array_like
        The expected cases inside each zone.
    eout : array_like
        The expected cases outside each zone.
    cl : int, Executor or dask.distributed.Client, optional
        The number of threads, or other workers; by default all cores. The result never depends on it.
    min_cases : float
        The fewest cases that make a cluster.
    rng : int or RandomStream, optional
        A seed or a stream to draw from, which leaves the global stream alone.

    Returns
    -------
    ndarray
        The largest statistic of each replicate.
    """
    def __call__(self, nsim: int=1, nn: _RegionLists | None=None, ty: float | None=None, ex: _Numbers | None=None, a: float | None=None, shape_all: _Any=None, ein: _Numbers | None=None, eout: _Numbers | None=None, cl: _Cluster=None, min_cases: float=2, *, rng: _Rng=None) -> _Floats:
        r"""Simulate the elliptic scan's statistic; in R, ``elliptic.sim.adj`` has replaced this.

        Each argument that defaults to ``None`` is required, but for ``cl`` and ``rng``.

        Parameters
        ----------
        nsim : int
            The number of replicates, which are data sets simulated under the null hypothesis.
        nn : list of array_like of int
            The lists of neighbours from ``elliptic.nn``.
        ty : float
            The total of cases on the map.
        ex : array_like
            The expected cases in each region.
        a : float
            The strength of the penalty on long, thin ellipses; 0 is none.
        shape_all : array_like
            The shape of each zone, from ``elliptic.nn``.
        ein : array_like
            The expected cases inside each zone.
        eout : array_like
            The expected cases outside each zone.
        cl : int, Executor or dask.distributed.Client, optional
            The number of threads, or other workers; by default all cores. The result never depends on it.
        min_cases : float
            The fewest cases that make a cluster.
        rng : int or RandomStream, optional
            A seed or a stream to draw from, which leaves the global stream alone.

        Returns
        -------
        ndarray
            The largest statistic of each replicate.
        """
    adj = staticmethod(_elliptic_sim_adj)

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
    smerc_cluster = staticmethod(_plot_smerc_cluster)
    smerc_optimal_ubpop = staticmethod(_plot_smerc_optimal_ubpop)
    tango = staticmethod(_plot_tango)

class _Dots_scan_sim:
    r"""Simulate the circular scan's statistic; in R, ``scan.sim.adj`` has replaced this.

    ``nn``, ``ty`` and ``ex`` are required. The Poisson statistic needs ``ein`` and ``eout``;
    the binomial needs ``tpop``, ``popin`` and ``popout``.
    Only ``simdist="binomial"`` needs ``pop``.

    Parameters
    ----------
    nsim : int
        The number of replicates, which are data sets simulated under the null hypothesis.
    nn : list of array_like of int
        For each region, its neighbours from nearest to farthest, itself first, counted from 0.
    ty : float
        The total of cases on the map.
    ex : array_like
        The expected cases in each region.
    type : {"poisson", "binomial"}
        The likelihood of the statistic.
    ein : array_like
        The expected cases inside each zone.
    eout : array_like
        The expected cases outside each zone.
    tpop : float
        The total population of the map.
    popin : array_like
        The population inside each zone.
    popout : array_like
        The population outside each zone.
    cl : int, Executor or dask.distributed.Client, optional
        The number of threads, or other workers; by default all cores. The result never depends on it.
    simdist : {"multinomial", "poisson", "binomial"}
        How replicates are drawn. Only the multinomial keeps the total of cases.
    pop : array_like
        The population of each region.
    min_cases : float
        The fewest cases that make a cluster.
    rng : int or RandomStream, optional
        A seed or a stream to draw from, which leaves the global stream alone.

    Returns
    -------
    ndarray
        The largest statistic of each replicate.
    """
    def __call__(self, nsim: int=1, nn: _RegionLists | None=None, ty: float | None=None, ex: _Numbers | None=None, type: _Model='poisson', ein: _Numbers | None=None, eout: _Numbers | None=None, tpop: float | None=None, popin: _Numbers | None=None, popout: _Numbers | None=None, cl: _Cluster=None, simdist: _Simdist='multinomial', pop: _Numbers | None=None, min_cases: float=2, *, rng: _Rng=None) -> _Floats:
        r"""Simulate the circular scan's statistic; in R, ``scan.sim.adj`` has replaced this.

        ``nn``, ``ty`` and ``ex`` are required. The Poisson statistic needs ``ein`` and ``eout``;
        the binomial needs ``tpop``, ``popin`` and ``popout``.
        Only ``simdist="binomial"`` needs ``pop``.

        Parameters
        ----------
        nsim : int
            The number of replicates, which are data sets simulated under the null hypothesis.
        nn : list of array_like of int
            For each region, its neighbours from nearest to farthest, itself first, counted from 0.
        ty : float
            The total of cases on the map.
        ex : array_like
            The expected cases in each region.
        type : {"poisson", "binomial"}
            The likelihood of the statistic.
        ein : array_like
            The expected cases inside each zone.
        eout : array_like
            The expected cases outside each zone.
        tpop : float
            The total population of the map.
        popin : array_like
            The population inside each zone.
        popout : array_like
            The population outside each zone.
        cl : int, Executor or dask.distributed.Client, optional
            The number of threads, or other workers; by default all cores. The result never depends on it.
        simdist : {"multinomial", "poisson", "binomial"}
            How replicates are drawn. Only the multinomial keeps the total of cases.
        pop : array_like
            The population of each region.
        min_cases : float
            The fewest cases that make a cluster.
        rng : int or RandomStream, optional
            A seed or a stream to draw from, which leaves the global stream alone.

        Returns
        -------
        ndarray
            The largest statistic of each replicate.
        """
    adj = staticmethod(_scan_sim_adj)

class _Dots_summary:
    r"""Summarise a result, a fitted model, a neighbour list or some numbers.

    Parameters
    ----------
    object : result, DataFrame or array_like
        What to summarise.
    *arguments, **keywords
        They go to its ``summary`` method.

    Returns
    -------
    object
        What that method returns. A result that has none is short enough to be its own summary.
        Numbers give their quartiles and mean; a DataFrame gives those of each numeric column.

    Examples
    --------
    >>> float(summary([1, 2, 3, 10])["3rd Qu."])
    4.75
    """
    def __call__(self, object: _Any, *arguments: _Any, **keywords: _Any) -> _Any:
        r"""Summarise a result, a fitted model, a neighbour list or some numbers.

        Parameters
        ----------
        object : result, DataFrame or array_like
            What to summarise.
        *arguments, **keywords
            They go to its ``summary`` method.

        Returns
        -------
        object
            What that method returns. A result that has none is short enough to be its own summary.
            Numbers give their quartiles and mean; a DataFrame gives those of each numeric column.

        Examples
        --------
        >>> float(summary([1, 2, 3, 10])["3rd Qu."])
        4.75
        """
    smerc_cluster = staticmethod(_summary_smerc_cluster)

class _Dots_area:
    test = staticmethod(_area_test)

class _Dots_bn:
    test = staticmethod(_bn_test)
    zones = staticmethod(_bn_zones)

class _Dots_cepp:
    sim = staticmethod(_cepp_sim)
    test = staticmethod(_cepp_test)
    weights = staticmethod(_cepp_weights)

class _Dots_color:
    clusters = staticmethod(_color_clusters)

class _Dots_combine:
    zones = staticmethod(_combine_zones)

class _Dots_dc:
    sim = staticmethod(_dc_sim)
    test = staticmethod(_dc_test)
    zones = staticmethod(_dc_zones)

class _Dots_dist:
    ellipse = staticmethod(_dist_ellipse)

class _Dots_dmst:
    sim = staticmethod(_dmst_sim)
    test = staticmethod(_dmst_test)
    zones = staticmethod(_dmst_zones)

class _Dots_edmst:
    sim = staticmethod(_edmst_sim)
    test = staticmethod(_edmst_test)
    zones = staticmethod(_edmst_zones)

class _Dots_elliptic:
    nn = staticmethod(_elliptic_nn)
    penalty = staticmethod(_elliptic_penalty)
    sim = _Dots_elliptic_sim()
    test = staticmethod(_elliptic_test)
    zones = staticmethod(_elliptic_zones)

class _Dots_fast:
    sim = staticmethod(_fast_sim)
    test = staticmethod(_fast_test)
    zones = staticmethod(_fast_zones)

class _Dots_flex:
    sim = staticmethod(_flex_sim)
    test = staticmethod(_flex_dot_test)
    zones = staticmethod(_flex_dot_zones)

class _Dots_mc:
    pvalue = staticmethod(_mc_pvalue)

class _Dots_mlf:
    test = staticmethod(_mlf_test)
    zones = staticmethod(_mlf_zones)

class _Dots_mlink:
    sim = staticmethod(_mlink_sim)
    test = staticmethod(_mlink_test)
    zones = staticmethod(_mlink_zones)

class _Dots_morancr:
    sim = staticmethod(_morancr_sim)
    stat = staticmethod(_morancr_stat)
    test = staticmethod(_morancr_test)

class _Dots_mst:
    all = staticmethod(_mst_all)
    seq = staticmethod(_mst_seq)

class _Dots_nn:
    cumsum = staticmethod(_nn_cumsum)

class _Dots_precog:
    sim = staticmethod(_precog_sim)
    test = staticmethod(_precog_test)

class _Dots_prep:
    mst = staticmethod(_prep_mst)

class _Dots_print:
    smerc_cluster = staticmethod(_print_smerc_cluster)
    smerc_optimal_ubpop = staticmethod(_print_smerc_optimal_ubpop)
    smerc_similarity_test = staticmethod(_print_smerc_similarity_test)
    tango = staticmethod(_print_tango)

class _Dots_rflex:
    midp = staticmethod(_rflex_midp)
    sim = staticmethod(_rflex_sim)
    test = staticmethod(_rflex_test)
    zones = staticmethod(_rflex_dot_zones)

class _Dots_scan:
    nn = staticmethod(_scan_nn)
    sim = _Dots_scan_sim()
    stat = staticmethod(_scan_dot_stat)
    test = staticmethod(_scan_test)
    zones = staticmethod(_scan_zones)

class _Dots_set:
    seed = staticmethod(_set_seed)

class _Dots_spacetime:
    test = staticmethod(_spacetime_test)

class _Dots_stat_poisson:
    r"""Return the Poisson log likelihood ratio of each zone; it is 0 without an excess.

    Parameters
    ----------
    yin : array_like
        The cases inside each zone.
    yout : array_like
        The cases outside each zone.
    ein : array_like
        The expected cases inside each zone.
    eout : array_like
        The expected cases outside each zone.
    a : float
        The strength of the penalty on long, thin ellipses; 0 is none.
    shape : float or array_like
        The major axis over the minor axis, at least 1.

    Returns
    -------
    float or ndarray
        A statistic for each of ``yin``.

    Examples
    --------
    >>> round(stat_dot_poisson(106, 446, 62.13, 489.87), 4)
    14.7821
    """
    def __call__(self, yin: _Numbers, yout: _Numbers, ein: _Numbers, eout: _Numbers, a: float=0, shape: _Any=1) -> _Floats | float:
        r"""Return the Poisson log likelihood ratio of each zone; it is 0 without an excess.

        Parameters
        ----------
        yin : array_like
            The cases inside each zone.
        yout : array_like
            The cases outside each zone.
        ein : array_like
            The expected cases inside each zone.
        eout : array_like
            The expected cases outside each zone.
        a : float
            The strength of the penalty on long, thin ellipses; 0 is none.
        shape : float or array_like
            The major axis over the minor axis, at least 1.

        Returns
        -------
        float or ndarray
            A statistic for each of ``yin``.

        Examples
        --------
        >>> round(stat_dot_poisson(106, 446, 62.13, 489.87), 4)
        14.7821
        """
    adj = staticmethod(_stat_dot_poisson_dot_adj)

class _Dots_stat:
    binom = staticmethod(_stat_dot_binom)
    poisson = _Dots_stat_poisson()

class _Dots_tango:
    stat = staticmethod(_tango_stat)
    test = staticmethod(_tango_test)
    weights = staticmethod(_tango_weights)

class _Dots_uls:
    sim = staticmethod(_uls_sim)
    test = staticmethod(_uls_test)
    zones = staticmethod(_uls_zones)

class _Dots_walr:
    bias = staticmethod(_walr_bias)
    power = staticmethod(_walr_power)
    sequential = staticmethod(_walr_sequential)
    test = staticmethod(_walr_test)
    zones = staticmethod(_walr_zones)

class _Dots_zones:
    sum = staticmethod(_zones_sum)

AreaTest = _AreaTest
ModelCluster = _ModelCluster
ModelScan = _ModelScan
OptimalUbpop = _OptimalUbpop
RNGkind = _RNGkind
RNGversion = _RNGversion
SmercCluster = _SmercCluster
SpacetimeCluster = _SpacetimeCluster
SpacetimeTest = _SpacetimeTest
WalrBias = _WalrBias
WalrCluster = _WalrCluster
WalrPower = _WalrPower
WalrSequential = _WalrSequential
WalrTest = _WalrTest
all_shape_dists = _all_shape_dists
area_test = _area_test
arg_check_dist_ellipse = _arg_check_dist_ellipse
bn_test = _bn_test
bn_zones = _bn_zones
casewin = _casewin
cepp_sim = _cepp_sim
cepp_test = _cepp_test
cepp_weights = _cepp_weights
clusters = _clusters
color_clusters = _color_clusters
combine_zones = _combine_zones
csg2 = _csg2
data = _data
dc_sim = _dc_sim
dc_test = _dc_test
dc_zones = _dc_zones
dist_ellipse = _dist_ellipse
distinct = _distinct
dmst_sim = _dmst_sim
dmst_test = _dmst_test
dmst_zones = _dmst_zones
dweights = _dweights
edmst_sim = _edmst_sim
edmst_test = _edmst_test
edmst_zones = _edmst_zones
elbow_point = _elbow_point
elliptic_nn = _elliptic_nn
elliptic_penalty = _elliptic_penalty
elliptic_sim = _Dots_elliptic_sim()
elliptic_sim_adj = _elliptic_sim_adj
elliptic_test = _elliptic_test
elliptic_zones = _elliptic_zones
eucdist = _eucdist
fast_sim = _fast_sim
fast_test = _fast_test
fast_zones = _fast_zones
flex_sim = _flex_sim
flex_test = _flex_test
flex_zones = _flex_zones
gcdist = _gcdist
gedist = _gedist
knn = _knn
lcsg2 = _lcsg2
lget = _lget
lgetElement = _lgetElement
logical2zones = _logical2zones
mc_pvalue = _mc_pvalue
mlf_test = _mlf_test
mlf_zones = _mlf_zones
mlink_sim = _mlink_sim
mlink_test = _mlink_test
mlink_zones = _mlink_zones
model_scan = _model_scan
morancr_sim = _morancr_sim
morancr_stat = _morancr_stat
morancr_test = _morancr_test
mst_all = _mst_all
mst_seq = _mst_seq
nclusters = _nclusters
nn2zones = _nn2zones
nn_cumsum = _nn_cumsum
nndist = _nndist
nndup = _nndup
nnpop = _nnpop
noc_enn = _noc_enn
noc_nn = _noc_nn
noz = _noz
optimal_ubpop = _optimal_ubpop
options = _options
plot = _Dots_plot()
plot_smerc_cluster = _plot_smerc_cluster
plot_smerc_optimal_ubpop = _plot_smerc_optimal_ubpop
plot_tango = _plot_tango
precog_sim = _precog_sim
precog_test = _precog_test
prep_mst = _prep_mst
print_smerc_cluster = _print_smerc_cluster
print_smerc_optimal_ubpop = _print_smerc_optimal_ubpop
print_smerc_similarity_test = _print_smerc_similarity_test
print_tango = _print_tango
rflex_midp = _rflex_midp
rflex_sim = _rflex_sim
rflex_test = _rflex_test
rflex_zones = _rflex_zones
run_project = _run_project
scan_nn = _scan_nn
scan_sim = _Dots_scan_sim()
scan_sim_adj = _scan_sim_adj
scan_stat = _scan_stat
scan_test = _scan_test
scan_zones = _scan_zones
scsg2 = _scsg2
seq_scan_sim = _seq_scan_sim
seq_scan_test = _seq_scan_test
set_seed = _set_seed
sget = _sget
sgetElement = _sgetElement
sig_noc = _sig_noc
sig_prune = _sig_prune
smerc_cluster = _smerc_cluster
spacetime_test = _spacetime_test
stat_binom = _stat_binom
stat_binom_adj = _stat_binom_adj
stat_poisson = _stat_poisson
stat_poisson_adj = _stat_poisson_adj
summary = _Dots_summary()
summary_smerc_cluster = _summary_smerc_cluster
tango_stat = _tango_stat
tango_test = _tango_test
tango_weights = _tango_weights
uls_sim = _uls_sim
uls_test = _uls_test
uls_zones = _uls_zones
w2segments = _w2segments
walr_bias = _walr_bias
walr_power = _walr_power
walr_sequential = _walr_sequential
walr_test = _walr_test
walr_zones = _walr_zones
zones_sum = _zones_sum
area = _Dots_area()
bn = _Dots_bn()
cepp = _Dots_cepp()
color = _Dots_color()
combine = _Dots_combine()
dc = _Dots_dc()
dist = _Dots_dist()
dmst = _Dots_dmst()
edmst = _Dots_edmst()
elliptic = _Dots_elliptic()
fast = _Dots_fast()
flex = _Dots_flex()
mc = _Dots_mc()
mlf = _Dots_mlf()
mlink = _Dots_mlink()
morancr = _Dots_morancr()
mst = _Dots_mst()
nn = _Dots_nn()
precog = _Dots_precog()
prep = _Dots_prep()
print = _Dots_print()
rflex = _Dots_rflex()
scan = _Dots_scan()
set = _Dots_set()
spacetime = _Dots_spacetime()
stat = _Dots_stat()
tango = _Dots_tango()
uls = _Dots_uls()
walr = _Dots_walr()
zones = _Dots_zones()

__all__ = [
    "AreaTest",
    "ModelCluster",
    "ModelScan",
    "OptimalUbpop",
    "RNGkind",
    "RNGversion",
    "SmercCluster",
    "SpacetimeCluster",
    "SpacetimeTest",
    "WalrBias",
    "WalrCluster",
    "WalrPower",
    "WalrSequential",
    "WalrTest",
    "all_shape_dists",
    "area_test",
    "arg_check_dist_ellipse",
    "bn_test",
    "bn_zones",
    "casewin",
    "cepp_sim",
    "cepp_test",
    "cepp_weights",
    "clusters",
    "color_clusters",
    "combine_zones",
    "csg2",
    "data",
    "dc_sim",
    "dc_test",
    "dc_zones",
    "dist_ellipse",
    "distinct",
    "dmst_sim",
    "dmst_test",
    "dmst_zones",
    "dweights",
    "edmst_sim",
    "edmst_test",
    "edmst_zones",
    "elbow_point",
    "elliptic_nn",
    "elliptic_penalty",
    "elliptic_sim",
    "elliptic_sim_adj",
    "elliptic_test",
    "elliptic_zones",
    "eucdist",
    "fast_sim",
    "fast_test",
    "fast_zones",
    "flex_sim",
    "flex_test",
    "flex_zones",
    "gcdist",
    "gedist",
    "knn",
    "lcsg2",
    "lget",
    "lgetElement",
    "logical2zones",
    "mc_pvalue",
    "mlf_test",
    "mlf_zones",
    "mlink_sim",
    "mlink_test",
    "mlink_zones",
    "model_scan",
    "morancr_sim",
    "morancr_stat",
    "morancr_test",
    "mst_all",
    "mst_seq",
    "nclusters",
    "nn2zones",
    "nn_cumsum",
    "nndist",
    "nndup",
    "nnpop",
    "noc_enn",
    "noc_nn",
    "noz",
    "optimal_ubpop",
    "options",
    "plot",
    "plot_smerc_cluster",
    "plot_smerc_optimal_ubpop",
    "plot_tango",
    "precog_sim",
    "precog_test",
    "prep_mst",
    "print_smerc_cluster",
    "print_smerc_optimal_ubpop",
    "print_smerc_similarity_test",
    "print_tango",
    "rflex_midp",
    "rflex_sim",
    "rflex_test",
    "rflex_zones",
    "run_project",
    "scan_nn",
    "scan_sim",
    "scan_sim_adj",
    "scan_stat",
    "scan_test",
    "scan_zones",
    "scsg2",
    "seq_scan_sim",
    "seq_scan_test",
    "set_seed",
    "sget",
    "sgetElement",
    "sig_noc",
    "sig_prune",
    "smerc_cluster",
    "spacetime_test",
    "stat_binom",
    "stat_binom_adj",
    "stat_poisson",
    "stat_poisson_adj",
    "summary",
    "summary_smerc_cluster",
    "tango_stat",
    "tango_test",
    "tango_weights",
    "uls_sim",
    "uls_test",
    "uls_zones",
    "w2segments",
    "walr_bias",
    "walr_power",
    "walr_sequential",
    "walr_test",
    "walr_zones",
    "zones_sum",
]
