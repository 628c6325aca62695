"""The heading of each column on the page, and what it means."""

_COLUMNS = {
    "nregions": ("Regions", ""),
    "id": ("Id", ""),
    "expected": ("Expected", "The cases that the model expects if there is no cluster."),
    "expected_rescaled": (
        "Expected, rescaled",
        "The test compares with the rest of the map, so it scaled the expected counts to the total "
        "of cases. This is the count that it used.",
    ),
    "smr": ("Observed / expected", ""),
    "rr": ("Relative risk", "The risk inside, divided by the risk in the rest of the study."),
    "rr_adjusted": (
        "Adjusted relative risk",
        "The same, from the expected counts, as the test compares them. R's relative risk, beside "
        "it, comes from the population alone.",
    ),
    "max_dist": ("Greatest distance ({distance})", "Between the centres of two of its regions."),
    "inner": ("From ({distance})", ""),
    "outer": ("To ({distance})", ""),
    "lower": ("Lower limit", ""),
    "upper": ("Upper limit", ""),
    "shape": ("Shape", "The ellipse's long axis, divided by its short axis."),
    "angle": ("Angle (degrees)", ""),
    "test_statistic": ("Statistic", ""),
    "pvalue": ("p\u2011value", "How often chance alone would give a result at least this strong."),
    "pvalue_chisq": ("Chi-square p\u2011value", ""),
    "pvalue_adjusted": ("Adjusted p\u2011value", ""),
    "pvalue_gumbel": (
        "Gumbel p\u2011value",
        "From a curve fitted to the replicates. It is left empty where the curve does not fit.",
    ),
    "recurrence_interval": (
        "Recurrence interval ({period}s)",
        "How long one would wait for chance alone to give so strong a signal. It comes from the "
        "Gumbel p\u2011value if there is one. \u201cAt least\u201d means that no replicate was as "
        "strong.",
    ),
    "pvalue_method": ("p\u2011value by", ""),
    "gini": ("Gini cluster", "One of the set of clusters that has the highest Gini coefficient."),
    "nsim": ("Replicates", ""),
    "ubpop": ("Population bound", ""),
    "status": ("Alert", ""),
    "mle": ("In the maximum-likelihood cluster", ""),
    "map": ("In the maximum a posteriori cluster", ""),
    "cases_in_cluster": ("Cases in the cluster's dates", ""),
}


def explain_column(name: str, distance: str, period: str) -> tuple[str, str]:
    """Return a column's heading, with its unit, and a note on it or ``""``."""
    if name not in _COLUMNS:
        words = name.replace("_", " ")
        return (words[0].upper() + words[1:] if len(name) > 1 else name), ""
    heading, note = _COLUMNS[name]
    return heading.format(distance=distance, period=period), note
