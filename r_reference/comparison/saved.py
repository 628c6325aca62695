"""Compare a result that R saved without its seed: p-values can agree only by Monte Carlo error."""

import math
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from compat.core import checks
from compat.core.arrays import Floats
from compat.r.spdep.local import LocalMoran
from r_reference.comparison.fields import Field
from r_reference.comparison.report import Difference, Report, differences
from r_reference.comparison.tolerance import Tolerance
from r_reference.comparison.whole import pair_fields
from r_reference.exchange import read_rds
from r_reference.paths import Paths
from r_reference.values.object_reading import FORMER_METHOD

# Two runs of one test fail to agree at most this often, whatever their number of p-values.
_LEVEL = 0.001
_MOST_REPLICATES = 100_000
_P_VALUES = Paths.of(["clusters/*/pvalue", "pvalue", "pvalue.sim", "p.value"])
_SIMULATED = Paths.of(["t", "R", "seed", "res", "parameter", "tsim", "nsim", "rel_param/nsim"])
_SIMULATED |= Paths.of(["gof.sim", "sa.sim", "tstat.sim"])


def compare_saved(
    saved: Any, result: Any, *, nsim: int | None = None, tolerance: Tolerance = "closed"
) -> Report:
    """Compare a result that R saved with one of the port's, where R's seed is not known.

    Everything that the data fix is compared as usual. Simulated statistics are left out, and Monte
    Carlo p-values agree unless Fisher's exact test tells their counts apart at the level 0.001.

    Parameters
    ----------
    saved : str, Path or result
        An ``.rds`` file, or what `read_rds` made of it.
    result : result
        The port's result for the same data and settings. Its ``nsim`` may differ.
    nsim : int, optional
        R's number of replicates. Only results of smerc 1.1 and older do not hold it; by default
        they are taken to have as many as ``result``, if their p-values allow that.
    tolerance : str or float
        As for `compare`.

    Returns
    -------
    Report
        Its ``note`` says how the p-values were compared. Their difference is an absolute one.
    """
    theirs = read_rds(saved) if isinstance(saved, str | Path) else saved
    name = str(saved) if isinstance(saved, str | Path) else "The saved result"
    if isinstance(result, LocalMoran) and len(result.columns) > 5:
        raise ValueError(
            "Nearly every column of localmoran_perm is simulated. Check its script instead, with "
            "python -m r_reference check."
        )
    ours = _count_replicates(result)
    first, second = _shared_parts(theirs, result)
    expected, actual = pair_fields(first, second)
    if not ours:
        found = differences(expected, actual, tolerance)
        return Report(name, found, r_value=theirs, python_value=result)
    pvalues = {path: field for path, field in expected.items() if _P_VALUES.names(path)}
    replicates = _count_replicates(theirs) if nsim is None else checks.whole("nsim", nsim, 1)
    replicates = replicates or _infer_replicates(pvalues, ours)
    fixed = (
        {p: x for p, x in fields.items() if p not in pvalues and not _SIMULATED.names(p)}
        for fields in (expected, actual)
    )
    found = differences(next(fixed), next(fixed), tolerance)
    for path in pvalues.keys() & actual.keys():
        found[path] = _judge(pvalues[path].values, replicates, actual[path].values, ours)
    if "clusters" in theirs and len(theirs["clusters"]) != len(result["clusters"]):
        found["<number of clusters>"] = _judge_further(theirs, replicates, result, ours)
    note = (
        "A saved result has no seed, so its p-values are compared within Monte Carlo error "
        f"({replicates:,} replicates in R, {ours:,} here), and simulated values are left out."
    )
    return Report(name, found, r_value=theirs, python_value=result, note=note)


def _count_replicates(result: Any) -> int:
    if not isinstance(result, Mapping):
        return 0
    if "mc.sim" in getattr(result, "r_class", ()):
        return len(result["res"]) - 1
    counts = [result.get("rel_param", result).get("nsim"), result.get("R")]
    return int(next(filter(None, counts), np.size(result.get("tstat.sim", ()))))


def _infer_replicates(pvalues: Mapping[str, Field], ours: int) -> int:
    values = [p for field in pvalues.values() for p in field.values.tolist() if math.isfinite(p)]
    steps = math.lcm(*(Fraction(p).limit_denominator(_MOST_REPLICATES).denominator for p in values))
    return ours if (ours + 1) % steps == 0 else steps - 1


def _shared_parts(theirs: Any, ours: Any) -> tuple[Any, Any]:
    """Keep the clusters that both list, and of an old result only the fields that it holds."""
    if all(getattr(x, "r_class", ()) == ("dcluster",) for x in (theirs, ours)):
        return {**theirs, "pvalue": theirs.pvalue}, {
            **ours,
            "pvalue": ours.pvalue,
            "call": theirs["call"],
        }
    if not all(getattr(x, "r_class", ()) == ("smerc_cluster",) for x in (theirs, ours)):
        return theirs, ours
    pairs = list(zip(theirs["clusters"], ours["clusters"], strict=False))
    wholes = theirs, ours
    if theirs["method"] == FORMER_METHOD:
        pairs = [_held_fields(*pair) for pair in pairs]
        wholes = _held_fields({**theirs, "method": math.nan, "rel_param": math.nan}, ours)
    first, second = ({**x, "clusters": [pair[i] for pair in pairs]} for i, x in enumerate(wholes))
    return first, second


def _held_fields(theirs: Mapping[str, Any], ours: Mapping[str, Any]) -> tuple[Any, Any]:
    held = [
        k for k, x in theirs.items() if k in ours and not (isinstance(x, float) and math.isnan(x))
    ]
    return {name: theirs[name] for name in held}, {name: ours[name] for name in held}


def _chance_of_gap(first: float, replicates: int, second: float, others: int) -> float:
    """Return how likely two runs are to give p-values at least this far apart."""
    from scipy.stats import fisher_exact

    if math.isnan(first) or math.isnan(second):
        return float(math.isnan(first) and math.isnan(second))
    pairs = [(first, replicates), (second, others)]
    counts = [(min(max(round(p * (n + 1)) - 1, 0), n), n) for p, n in pairs]
    return float(fisher_exact([[count, n - count] for count, n in counts]).pvalue)


def _judge(theirs: Floats, replicates: int, ours: Floats, others: int) -> Difference:
    gaps = np.nan_to_num(np.abs(theirs - ours))
    for first, second, gap in zip(theirs, ours, gaps, strict=True):
        if _chance_of_gap(first, replicates, second, others) < _LEVEL / len(theirs):
            note = f"{first:g} in R and {second:g} here are beyond Monte Carlo error."
            return Difference(float(gap) or math.inf, 0.0, note)
    return Difference(float(gaps.max(initial=0)), math.inf, "Within Monte Carlo error.")


def _judge_further(theirs: Any, replicates: int, ours: Any, others: int) -> Difference:
    """A cluster that only one result lists must be one that the other could have left out."""
    counts = len(theirs["clusters"]), len(ours["clusters"])
    longer, n, m = (
        (theirs, replicates, others) if counts[0] > counts[1] else (ours, others, replicates)
    )
    pvalue, alpha = longer["clusters"][min(counts)]["pvalue"], ours["alpha"]
    note = f"R lists {counts[0]} clusters, and the port {counts[1]}."
    if pvalue > alpha or _chance_of_gap(pvalue, n, alpha + 1 / (m + 1), m) >= _LEVEL:
        return Difference(
            0.0, 0.0, f"{note} The further ones are within Monte Carlo error of alpha."
        )
    return Difference(math.inf, 0.0, note)
