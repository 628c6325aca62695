"""The arguments of DCluster's functions: shared descriptions, and checks of their names."""

import difflib
import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any, ParamSpec, TypeVar

from compat.core.help import SharedHelp, common_help

P = ParamSpec("P")
T = TypeVar("T")

_shared_help = SharedHelp(
    """
data : DataFrame or mapping
    A row for each region. As far as the method needs them, the columns are ``Observed``,
    ``Expected``, ``Population``, and the centroids ``x`` and ``y``.
i : array_like of int
    For each region, the 0-based row whose observed count it takes. ``boot`` supplies it.
formula : str
    The cases, and the logarithm of the expected cases as an offset, in the table's own column
    names: ``"Observed ~ offset(log(Expected))"``.
model : {"permut", "multinom", "poisson", "negbin"}
    How replicates arise: by resampling the observed counts, by sharing out their total, as
    independent Poisson counts, or as overdispersed Poisson-gamma counts.
R : int
    The number of replicates.
alternative : {"less", "greater", "two.sided"}, optional
    The tail of the p-value. By default both for Moran's I and Geary's c, else the upper.
lambda_ : float, optional
    The relative risk that all regions share under the null hypothesis. By default it is
    estimated as total observed over total expected cases.
applyto : {"SMR", "residuals"}
    Whether to correlate observed over expected cases, or observed minus expected cases.
listw : Listw
    Spatial weights, as from ``compat.nb2listw``. R's abbreviation ``list=`` works too.
n : int, optional
    The number of regions in the statistic's scale factor; by default all.
n1 : int, optional
    The numerator of the scale factor; by default ``n - 1``.
S0 : float, optional
    The sum of the weights; by default ``Szero(listw)``.
zero_policy : bool, optional
    Whether to accept regions without neighbours, whose spatial lag is then 0.
NAOK : bool
    Accepted as in spdep. It changes nothing, because missing counts are refused.
region : int, label or array_like of bool
    The suspected source: its row **counted from 0** (one less than in R), its label in the
    table's index, or a mask that is true for it alone. Not needed if ``sorted``.
source : pair of float, optional
    The suspected source's ``x`` and ``y``, in place of ``region``. R does not have this.
longlat : bool
    Whether ``x`` and ``y`` are longitude and latitude in degrees, so that distances are measured
    on the WGS84 ellipsoid. R measures on the plane only.
sorted : bool
    Whether the rows are already in order of distance from the source.
k : float
    The size of the cluster: regions are added until they hold ``k + 1`` cases.
fractpop : float
    Circles grow until they reach this share of the expected cases (Poisson) or of the
    population (Bernoulli).
use_poisson : bool
    Whether to use the Poisson likelihood, or the Bernoulli one with the column ``Population``.
log_v : bool
    Whether to give the logarithm of the likelihood ratio, which cannot overflow.
mle : mapping, optional
    The parameters of the model, as from ``calculate_mle``; by default estimated from ``data``.
idx : array_like of bool
    Which regions lie in the ball.
idxorder : array_like of int
    All regions, 0-based, in order of distance from the ball's centre.
alpha : float
    A ball is a cluster if its p-value is below this.
**boot_arguments
    Passed to ``compat.boot``, for example ``mle`` or ``strata``.
""",
    common_help,
)


@functools.cache
def parameters_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """Return the parameters that have a name of their own."""
    found = inspect.signature(function).parameters
    return {name: each for name, each in found.items() if each.kind is not each.VAR_KEYWORD}


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, if one is near."""
    by_lower_case = {each.lower(): each for each in known}
    near = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[near[0]]!r}?" if near else ""


def checked_keywords(
    caller: str,
    keywords: dict[str, Any],
    *takers: Callable[..., Any],
    supplied: int | None = None,
) -> dict[str, Any]:
    """Refuse, in the name of ``caller``, a keyword that none of ``takers`` has.

    ``list=`` becomes ``listw=``, as R completes it. Given the number of arguments that are
    ``supplied`` to the first taker by position, the rest of its required ones must be here.
    """
    known = [name for taker in takers for name in parameters_of(taker)]
    if "listw" in known and "listw" not in keywords:
        keywords = {"listw" if name == "list" else name: x for name, x in keywords.items()}
    for name in keywords:
        if name not in known:
            raise TypeError(
                f"{caller}() got an unexpected keyword argument {name!r}.{suggestion(name, known)}"
            )
    if supplied is not None:
        for name, parameter in list(parameters_of(takers[0]).items())[supplied:]:
            if parameter.default is parameter.empty and name not in keywords:
                raise TypeError(f"{caller}() is missing the argument {name!r}.")
    return keywords


def public(function: Callable[P, T]) -> Callable[P, T]:
    """Complete a function's help with the shared arguments, and check its keywords."""
    own = parameters_of(function)
    passes_on = len(own) < len(inspect.signature(function).parameters)
    call: Callable[..., T] = _shared_help(function)

    @functools.wraps(function, updated=())
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        passed_on = {}
        if passes_on and kwargs.keys() - own.keys():
            # Their receiver checks these, but for one that looks like a missing argument's name.
            left = (own[name] for name in list(own)[len(args) :] if name not in kwargs)
            missing = [each.name for each in left if each.default is each.empty]
            others = [name for name in kwargs if name not in own and not suggestion(name, missing)]
            passed_on = {name: kwargs.pop(name) for name in others}
        return call(*args, **checked_keywords(function.__name__, kwargs, function), **passed_on)

    return checked
