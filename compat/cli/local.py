"""The subcommands that test each region against its neighbours: local Moran's I, and G."""

import operator
from dataclasses import replace
from typing import Any, Literal

from compat.cli.methods import Method
from compat.cli.options import Option, one_of
from compat.cli.sources import STYLE, Glue, Sources
from compat.cli.terms import Call, Term
from compat.core import checks
from compat.core.messages import Message, option
from compat.report.local import present_local_g, present_local_moran

_OPTIONS = ("alternative", "zero_policy", "cl")


class _Local(Method):
    """A test of each region against its neighbours, then an adjustment for the number of tests."""

    def options(self) -> list[Option]:
        values = "Whether to test observed over expected cases, their difference, or the cases."
        adjust = (
            "How to allow for the number of tests: by a method of p.adjust, or by Bonferroni's "
            "among each region and its neighbours."
        )
        adjustments = ("BH", "fdr", "BY", "bonferroni", "holm", "hochberg", "hommel")
        return [
            Option("applyto", Literal["SMR", "residuals", "cases"], values, "SMR"),
            Option("adjust", one_of([*adjustments, "neighbours", "none"]), adjust, "BH"),
            Option("alpha", float, "The largest adjusted p-value that is significant.", 0.05),
            *(option for option in super().options() if option.name in _OPTIONS),
        ]

    def plan(self, sources: Sources, given: dict[str, Any]) -> Term:
        checks.number("alpha", given.pop("alpha", 0.05), 0, 1)
        adjust, x = given.pop("adjust", "BH"), self._values(sources, given.pop("applyto", "SMR"))
        test, in_r = self.test(sources, x, given)
        p = Glue(in_r, "{test}.p_value", lambda test: test.p_value, test=test.named("test"))
        adjusted = (
            Call("spdep::p.adjustSP", p=p, nb=sources.nb, method="bonferroni")
            if adjust == "neighbours"
            else Call("stats::p.adjust", p=p, method=adjust)
        )
        template = "(test={test}, adjusted={adjusted})"
        both = {"test": test, "adjusted": adjusted.named("adjusted")}
        return Glue(f"list{template.replace('=', ' = ')}", f"dict{template}", dict, **both)

    def test(self, sources: Sources, x: Term, given: dict[str, Any]) -> tuple[Call, str]:
        """Return the test's call, and the R that takes its p-values."""
        raise NotImplementedError

    def _values(self, sources: Sources, applyto: str) -> Term:
        if applyto == "cases":
            return sources.cases
        sign, function = ("/", operator.truediv) if applyto == "SMR" else ("-", operator.sub)
        template, ex = f"{{a}} {sign} {{b}}", sources.ex
        if applyto == "SMR":
            advice = Message(
                "It has no SMR. Leave it out, or give ", option(applyto="residuals"), "."
            )
            checks.refuse_rows("The expected count", sources.regions.expected == 0, "zero", advice)
        values = Glue(template, template, lambda a, b: function(a, b), a=sources.cases, b=ex)
        return values.named("x")


class _LocalMoran(_Local):
    def options(self) -> list[Option]:
        nsim = Option("nsim", int, "The replicates for each region; 0 for normal p-values.", 9999)
        return [*super().options(), nsim, STYLE]

    def test(self, sources: Sources, x: Term, given: dict[str, Any]) -> tuple[Call, str]:
        listw, nsim = sources.listw(given), given.pop("nsim", 9999)
        if nsim:
            return Call(self.function, x=x, listw=listw, nsim=nsim, **given), "{test}[, 6]"
        given.pop("cl", None)
        return Call("spdep::localmoran", x=x, listw=listw, **given), "{test}[, 5]"


class _LocalG(_Local):
    def options(self) -> list[Option]:
        star = Option("star", bool, "Count each region among its own neighbours: G*, not G.", True)
        return [*super().options(), star, replace(STYLE, default="B")]

    def test(self, sources: Sources, x: Term, given: dict[str, Any]) -> tuple[Call, str]:
        nb = Call("spdep::include.self", nb=sources.nb) if given.pop("star", True) else sources.nb
        given.setdefault("style", "B")
        call = Call(
            self.function, x=x, listw=sources.listw(given, nb), return_internals=True, **given
        )
        return call, 'attr({test}, "internals")[, 5]'


MORAN = _LocalMoran("spdep::localmoran_perm", present_local_moran)
GETIS_ORD = _LocalG("spdep::localG", present_local_g)
