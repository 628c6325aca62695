"""How a test with one p-value for the whole map becomes a table, a map and a conclusion."""

from functools import partial
from typing import Any, NamedTuple

from compat.core.messages import counted
from compat.report.cells import AtMost, format_cell, is_known
from compat.report.conclusions import describe_too_few_replicates
from compat.report.findings import Conclusion, Findings, Printing, Row, Settings, smr_shade
from compat.report.study import StudyData


class WholeMapTest(NamedTuple):
    """A test's name and method, and what a large and a small statistic are evidence of."""

    title: str
    methods: str
    greater: str
    less: str


DIFFERENT_RISKS = "the risk differs between the regions"
EVEN_COUNTS = "the counts vary less than chance would make them"
SIMILAR_NEIGHBOURS = "neighbouring regions are alike"
UNLIKE_NEIGHBOURS = "neighbouring regions are unlike each other"
CLUSTERING = "the cases cluster in space"
DISPERSION = "the cases are more spread out than the people at risk"
_OVERDISPERSION = "the counts vary more than a Poisson model allows"

_HTESTS = {
    "empirical bayes": WholeMapTest(
        "Empirical Bayes Moran's I test",
        "We tested the rates for spatial autocorrelation with the empirical Bayes index "
        "[assuncao1999].",
        SIMILAR_NEIGHBOURS,
        UNLIKE_NEIGHBOURS,
    ),
    "moran": WholeMapTest(
        "Moran's I test of spatial autocorrelation",
        "We tested for spatial autocorrelation with Moran's I [moran1948].",
        SIMILAR_NEIGHBOURS,
        UNLIKE_NEIGHBOURS,
    ),
    # spdep turns Geary's statistic round, so that "greater" is positive autocorrelation.
    "geary": WholeMapTest(
        "Geary's c test of spatial autocorrelation",
        "We tested for spatial autocorrelation with Geary's c [geary1954].",
        SIMILAR_NEIGHBOURS,
        UNLIKE_NEIGHBOURS,
    ),
    "dean": WholeMapTest(
        "Dean's test for overdispersion",
        "We tested a Poisson model of the counts for overdispersion with a score test [dean1992].",
        _OVERDISPERSION,
        EVEN_COUNTS,
    ),
    "likelihood ratio test for overdispersion": WholeMapTest(
        "Likelihood ratio test for overdispersion",
        "We compared a Poisson and a negative binomial model of the counts by a likelihood ratio "
        "test.",
        _OVERDISPERSION,
        EVEN_COUNTS,
    ),
}
"""The tests that give an ``htest``, by words in its ``method``."""


def whole_map_findings(
    test: WholeMapTest,
    study: StudyData,
    row: Row,
    *,
    nsim: int | None,
    alternative: str = "greater",
    printing: Printing | None = None,
) -> Findings:
    """Return the findings of a test whose one ``row`` holds its ``pvalue``."""
    sides = {"greater": test.greater, "less": test.less}
    finding = sides.get(alternative, " or ".join(dict.fromkeys(sides.values())))
    inference = f"The p-value came from {counted(nsim or 0, 'Monte Carlo replicate')}."
    sidedness = f"The test was {'one' if alternative in sides else 'two'}-sided."
    return Findings(
        title=test.title,
        methods=" ".join([test.methods, *[inference] * bool(nsim), sidedness]),
        conclude=partial(_conclude, finding),
        rows=[row],
        shade=smr_shade(study),
        nsim=nsim,
        pooled=set(row) - {"nsim", "source"},
        printing=printing or Printing(),
    )


def _conclude(finding: str, findings: Findings, study: StudyData) -> Conclusion:
    [row] = findings.rows
    pvalue = row["pvalue"]
    if not findings.is_tested:
        return Conclusion("No test was made", "With no replicates, there is no p-value.")
    if not is_known(pvalue):
        return Conclusion("The test has no result", "The p-value is undefined for these data.")
    verdict = (
        f"The p-value is {format_cell(pvalue) if isinstance(pvalue, AtMost) else f'{pvalue:.4g}'}."
    )
    if too_few := describe_too_few_replicates(findings):
        return Conclusion("Too few replicates for a conclusion", f"{verdict} {too_few}")
    significant = findings.is_significant(row)
    scope = f"the {counted(len(study), 'region')}" if len(study) else "the data"
    explanation = (
        f"The result is {'' if significant else 'not '}significant at the level "
        f"{findings.alpha:g}. The test takes {scope} as a whole, and "
        "does not locate clusters."
    )
    headline = f"{'Evidence' if significant else 'No significant evidence'} that {finding}"
    return Conclusion(headline, verdict, explanation)


def present_htest(result: Any, study: StudyData, settings: Settings) -> Findings:
    """Present a classical test, or one of spdep's permutation tests."""
    name = " ".join(str(result.method).split())
    other = "the null hypothesis is false"
    unknown = WholeMapTest(name, f"We used this test: {name}.", other, other)
    test = next((test for words, test in _HTESTS.items() if words in name.lower()), unknown)
    row = {"statistic": result.statistic, "pvalue": result.p_value}
    nsim = len(result.res) - 1 if "res" in result else None
    side = result.get("alternative", "greater")
    return whole_map_findings(test, study, row, nsim=nsim, alternative=side)
