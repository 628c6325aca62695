"""A scan in words: its title, what its model compares, and its methods for a paper."""

from dataclasses import dataclass
from typing import Any

from compat.core.messages import counted
from compat.report.cells import format_cell, join_words
from compat.report.findings import Measure, Settings
from compat.report.study import StudyData

_METHODS = {
    "circular scan": ("Circular scan", "the circular spatial scan statistic [kulldorff1997]"),
    "elliptic": ("Elliptic scan", "the elliptic spatial scan statistic [kulldorff2006]"),
    "flexible": ("Flexible scan", "the flexibly shaped spatial scan statistic [tango2005]"),
    "restricted flexible": (
        "Restricted flexible scan",
        "the flexible scan statistic with a restricted likelihood ratio [tango2012]",
    ),
    "upper level set": ("Upper level set scan", "the upper level set scan statistic [patil2004]"),
    "fast": ("Fast subset scan", "the fast subset scan [neill2012]"),
    "dynamic minimum spanning tree": (
        "Dynamic minimum spanning tree scan",
        "the dynamic minimum spanning tree scan [assuncao2006]",
    ),
    "early-stopping dynamic minimum spanning tree": (
        "Early-stopping dynamic minimum spanning tree scan",
        "the early-stopping dynamic minimum spanning tree scan [costa2012]",
    ),
    "double connection": ("Double connection scan", "the double connection scan [costa2012]"),
    "maximum linkage": ("Maximum linkage scan", "the maximum linkage scan [costa2012]"),
    "maxima likelihood first": (
        "Maxima likelihood first scan",
        "the maxima likelihood first scan [yao2011]",
    ),
    "precog scan": ("PreCoG scan", "the PreCoG scan of the R package smerc"),
    "Besag-Newell": ("Besag and Newell's test", "the Besag-Newell test [besag1991]"),
    "CEPP": (
        "Cluster evaluation permutation procedure",
        "the cluster evaluation permutation procedure [turnbull1990]",
    ),
}
"""For each result's ``method``: its title, and its name in a sentence."""
_MODELS = {
    "poisson": ("a Poisson model", Measure()),
    "binomial": ("a Bernoulli model", Measure()),
    "bernoulli": ("a Bernoulli model", Measure()),
    "normal": (
        "the normal model [kulldorff2009]",
        Measure(
            "Higher values than elsewhere",
            "Lower values than elsewhere",
            "high values",
            "low values",
            "observations",
            is_risk=False,
        ),
    ),
    "ordinal": (
        "the ordinal model [jung2007]",
        Measure(
            "Higher categories than elsewhere",
            "Lower categories than elsewhere",
            "high categories",
            "low categories",
            is_risk=False,
        ),
    ),
    "multinomial": (
        "the multinomial model [jung2010]",
        Measure(
            "An unusual mix of categories", raised="an unusual mix of categories", is_risk=False
        ),
    ),
    "exponential": (
        "the exponential model [huang2007]",
        Measure(
            "Shorter survival than elsewhere",
            "Longer survival than elsewhere",
            "short survival",
            "long survival",
            "events",
            is_risk=False,
        ),
    ),
    "permutation": (
        "the space-time permutation model [kulldorff2005]",
        Measure(
            raised="more cases than expected", lowered="fewer cases than expected", is_risk=False
        ),
    ),
}
_ANY_MODEL = Measure("A high cluster", "A low cluster", "high values", "low values", is_risk=False)
_ZONES = {
    "circles": "circles",
    "ellipses": "ellipses [kulldorff2006]",
    "flexible": "flexible zones [tango2005]",
    "neighbours": "given lists of neighbours",
    "network": "distances along a network",
}
_ADJUSTMENTS = {
    "by_weekday": "the day of the week",
    "strata": "strata of periods",
    "known_risks": "known relative risks",
    "trend": "a trend in time",
    "trend_percent": "a known trend in time",
    "adjust_space": "each region's own rate",
}
_SIDES = {"greater": "{0.raised}", "less": "{0.lowered}", "two.sided": "{0.raised} or {0.lowered}"}


@dataclass(frozen=True)
class Scan:
    """A result's ``method`` and ``rel_param``, and its study."""

    method: str
    settings: Settings
    study: StudyData
    longlat: bool = False
    has_gumbel: bool = False
    data_sets: int = 1

    @classmethod
    def of(cls, result: Any, study: StudyData, options: Settings) -> "Scan":
        """Return the scan that gave a ``SmercCluster``, under a command's ``options``."""
        settings = {name.replace(".", "_"): value for name, value in result.rel_param.items()}
        settings["by_weekday"] = options.get("by_weekday") or None
        has_gumbel = any("pvalue_gumbel" in cluster for cluster in result.clusters)
        data_sets = len(result.get("data_sets") or [result])
        return cls(result.method, settings, study, result.longlat, has_gumbel, data_sets)

    @property
    def model(self) -> str:
        """The probability model."""
        return self.settings.get("model") or self.settings.get("type") or "poisson"

    @property
    def adjusted_for(self) -> set[str]:
        """The names of the options that adjust the expected counts."""
        named = {name for name in _ADJUSTMENTS if self.settings.get(name) is not None}
        return named | set(self.settings.get("adjusted_for") or ())

    @property
    def expected_follows_population(self) -> bool:
        """Whether the expected counts owe nothing to the cases of a region or of a period."""
        return self.model == "poisson" and not self.adjusted_for & {"trend", "adjust_space"}

    @property
    def measure(self) -> Measure:
        """The words for what the model compares."""
        measure = _MODELS[self.model][1] if self.model in _MODELS else _ANY_MODEL
        if self.data_sets == 1 or self.settings.get("combine") == "adjustment":
            return measure
        # Only the data sets that lean one way count, so the totals may lean the other way.
        some = ", in at least one data set,"
        return measure._replace(high=measure.high + some, low=measure.low + some)

    @property
    def title(self) -> str:
        """The scan's name, for a heading."""
        if self.method in _METHODS:
            return _METHODS[self.method][0]
        model = self.model.title() if self.model in ("poisson", "bernoulli") else self.model
        return (
            self.method[:1].upper()
            + self.method[1:]
            + f", {model} model" * ("model" in self.settings)
        )

    def describe(self, alpha: float) -> str:
        """Return the methods, for a paper."""
        side = "greater" if self.model == "multinomial" else self.settings.get("alternative")
        sought = _SIDES[side or "greater"].format(self.measure)
        model = _MODELS.get(self.model, (f"the {self.model} model",))[0]
        under = f", under {model}" if {"type", "model"} & self.settings.keys() else ""
        sentences = [f"We looked for clusters of {sought} with {self._name_statistic()}{under}."]
        if limits := self._list_limits():
            sentences.append(f"A cluster could {join_words(limits)}.")
        return " ".join([*sentences, *self._describe_choices(), *self._describe_inference(alpha)])

    def _name_statistic(self) -> str:
        if self.method in _METHODS:
            return _METHODS[self.method][1]
        kind, prospective = self.settings.get("zones", "circles"), self.settings.get("prospective")
        if kind == "whole_map":
            return f"the {self.method} statistic [kulldorff1997]"
        if "space-time" not in self.method:
            name = "the spatial scan statistic [kulldorff1997]"
            return (
                f"{name} over {_ZONES[kind]}" if "zones" in self.settings else f"the {self.method}"
            )
        name = "the retrospective space-time scan statistic [kulldorff1998]"
        name = "the prospective space-time scan statistic [kulldorff2001]" if prospective else name
        zones = "flexible zones [takahashi2008]" if kind == "flexible" else _ZONES[kind]
        return f"{name} over {zones}"

    def _describe_choices(self) -> list[str]:
        settings, sentences = self.settings, []
        adjustments = [words for name, words in _ADJUSTMENTS.items() if name in self.adjusted_for]
        if adjustments:
            sentences.append(f"The model allowed for {join_words(adjustments)}.")
        if self.data_sets > 1:
            how = "to adjust for them" if settings.get("combine") == "adjustment" else "together"
            sentences.append(f"The {self.data_sets} data sets were scanned {how} [kulldorff2007].")
        if settings.get("gini"):
            sentences.append("The Gini coefficient chose the size of the clusters [han2016].")
        if settings.get("iterations"):
            sentences.append("Each cluster was taken out of the data before the next was sought.")
        if settings.get("secondary", "no_overlap") not in ("best_disjoint", "no_overlap"):
            sentences.append("Reported clusters could overlap.")
        return sentences

    def _list_limits(self) -> list[str]:
        settings, unit = self.settings, self.study.period_unit
        base = "expected cases" if self.study.period_starts else "population"
        if "model" in settings and self.model != "permutation":
            base = "expected cases" if self.model == "poisson" else "people"
        elif self.model == "permutation":
            base = "cases"
        phrases = {
            "ubpop": lambda share: f"hold at most {share * 100:g}% of the {base}",
            "ubd": lambda share: f"span at most {share * 100:g}% of the greatest distance",
            "k": lambda k: f"lie among the {k:,} regions nearest to its centre",
            "max_radius": lambda radius: (
                f"have a radius of at most {format_cell(float(radius))} "
                + ("km" if self.longlat else "map units")
            ),
            "cstar": lambda cases: f"grow until it held {cases:,g} cases",
            "nstar": lambda people: f"hold a population of {people:,.0f}",
            "max_duration": lambda most: (
                f"last from {settings.get('min_duration') or 1} to " + counted(most, unit)
            ),
        }
        return [
            phrase(settings[name])
            for name, phrase in phrases.items()
            if settings.get(name) is not None and settings[name] != float("inf")
        ]

    def _describe_inference(self, alpha: float) -> list[str]:
        nsim = self.settings.get("nsim")
        if nsim == 0:
            return ["No replicates were drawn, so the clusters were not tested."]
        sentences = []
        if nsim:
            sentences.append(
                f"P-values came from {counted(nsim, 'Monte Carlo replicate')}, and allow for the "
                "many clusters that were tried."
            )
            if (how := self.settings.get("pvalue")) in ("sequential", "auto"):
                sentences.append("A sequential test could stop before all were drawn.")
            if how in ("gumbel", "auto"):
                sentences.append(
                    "Where it fitted, a Gumbel distribution gave the "
                    f"{'smallest ' * (how == 'auto')}p-values [abrams2010]."
                )
        elif self.method == "Besag-Newell":
            sentences.append("P-values were not adjusted for the many clusters that were tried.")
        sentences.append(f"A cluster with a p-value of at most {alpha:g} was called significant.")
        if self.has_gumbel:
            sentences.append(
                "Further p-values came from a Gumbel distribution fitted to the replicates "
                "[abrams2010]."
            )
        return sentences
