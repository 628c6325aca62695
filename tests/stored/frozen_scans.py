"""Small seeded scans of every kind, called through public functions only.

Run this file in a checkout of a release to write that release's numbers:

    PYTHONPATH=. python path/to/frozen_scans.py frozen_scans.json.gz
"""

import gzip
import hashlib
import json
import math
import sys
import warnings
import zlib
from collections.abc import Mapping
from functools import cache
from itertools import product
from types import SimpleNamespace

import numpy as np

import compat
import smerc_py as smerc

ALTERNATIVES = ("greater", "less", "two.sided")
ELLIPSES = {"shape": (1, 2, 4), "nangle": (1, 3, 5)}
PERIODS = 8
COPIES_OF_INPUT = ("coords", "centroid", "w", "d")
MAPS = {
    "plain": {},
    "longlat": {"longlat": True},
    "ties": {"grid": True},
    "empty": {"empty": True},
    "rare": {"rate": 0.0008},
    "hundreds": {"rate": 0.2},  # A region's count does not fit in 8 bits.
    "large": {"rate": 0.01, "scale": 200},  # The total does not fit in 16 bits.
    "wide": {"size": 150},
}


@cache
def study(name):
    """Return one of the invented maps. The draws of a RandomState never change."""
    return invent_study(np.random.RandomState(zlib.crc32(name.encode())), **MAPS[name])


def invent_study(rng, size=30, rate=0.01, scale=1, longlat=False, grid=False, empty=False):
    xy = rng.randint(0, 10_000, (size, 2)) / 100
    pop = rng.randint(200, 2000, size) * float(scale)
    if grid:
        xy = np.array(list(product(range(6), range(5)))) * 20.0
        pop[:] = 1000
    squares = ((xy[:, None] - xy) ** 2).sum(axis=2)
    order = np.argsort(squares, axis=1, kind="stable")
    w = np.zeros((size, size), int)
    np.put_along_axis(w, order[:, 1:4], 1, axis=1)
    # The effects shrink as the counts grow, so that the p-values depend on the replicates.
    effect = 1 / math.sqrt(max(1, 100 * rate * scale))
    risk = np.ones((size, PERIODS))
    risk[order[0, :4], PERIODS - 3 :] += 0.8 * effect
    risk[order[order[0, -1], :5], 2:] -= 0.3 * effect
    table = rng.poisson(pop[:, None] * risk * rate / PERIODS).astype(float)
    if empty:
        table[rng.permutation(size)[:8]] = 0
        pop[np.flatnonzero(table.sum(axis=1) == 0)[:4]] = 0
    cases = table.sum(axis=1)
    standardised = pop * (100 + effect * rng.randint(-15, 16, size))
    young = rng.binomial(table.astype(int), 0.3).astype(float)
    young_pop = np.floor(pop * rng.randint(20, 60, size) / 100)
    return SimpleNamespace(
        coords=xy / 20 + [-80, 40] if longlat else xy,
        longlat={"longlat": True} if longlat else {},
        cases=cases,
        pop=pop,
        w=w | w.T,
        total=cases.sum(),
        expected=pop * cases.sum() / pop.sum(),
        ex=standardised * cases.sum() / standardised.sum(),
        table=table,
        person_time=pop[:, None] * rng.randint(90, 110, table.shape) / 100,
        strata_cases={"young": young, "old": table - young},
        strata_pop={"young": young_pop, "old": pop - young_pop},
    )


def spatial(method, map_name, *, ex=False, **options):
    """Describe a call of ``METHOD_test``. It returns the name and the function of cl and rng."""

    def run(**how):
        s = study(map_name)
        given = {"nsim": 99, "alpha": 0.9} | s.longlat | options | ({"ex": s.ex} if ex else {})
        if method not in ("scan", "elliptic", "fast", "seq_scan", "cepp"):
            given["w"] = s.w
        if method == "elliptic":
            given = ELLIPSES | given
        return getattr(smerc, f"{method}_test")(s.coords, s.cases, s.pop, **given, **how)

    return label(method, map_name, options | ({"ex": "given"} if ex else {})), run


def spacetime(map_name, *, form="pop", **options):
    def run(**how):
        s = study(map_name)
        tables = {
            "pop": {"cases": s.table, "pop": s.pop},
            "cases": {"cases": s.table},
            "person-time": {"cases": s.table, "pop": s.person_time},
            "ex": {"cases": s.table, "ex": s.ex},
            "pop-and-ex": {"cases": s.table, "pop": s.pop, "ex": s.person_time / 7},
            "groups": {"cases": s.strata_cases, "pop": s.strata_pop},
            "groups-of-cases": {"cases": s.strata_cases},
        }[form]
        given = {"nsim": 99, "alpha": 0.9} | s.longlat | options
        return smerc.spacetime_test(s.coords, **tables, **given, **how)

    return label("spacetime", map_name, {"form": form} | options), run


def simulation(method, map_name, **options):
    """Describe a call of a function that returns every replicate's maximum."""

    def run(**how):
        s = study(map_name)
        given = SIMULATIONS[method](s) | {"ty": s.total, "ex": s.expected} | options
        if method == "rflex_sim":
            del given["ty"]
        return getattr(smerc, method)(40, **given, **how)

    return label(method, map_name, options), run


def label(method, map_name, options):
    parts = (f"{name}={value}".replace(" ", "") for name, value in options.items())
    return "-".join([method, map_name, *parts])


def circles(s):
    return smerc.scan_nn(smerc.gedist(s.coords), s.pop, 0.3)


def sums(s, expected, people):
    inside = {"ein": expected, "eout": s.total - expected}
    return inside | {"popin": people, "popout": s.pop.sum() - people, "tpop": s.pop.sum()}


def circle_arguments(s):
    nn = circles(s)
    found = sums(s, smerc.nn_cumsum(nn, s.expected), smerc.nn_cumsum(nn, s.pop))
    return found | {"nn": nn, "pop": s.pop}


def logged_circle_arguments(s):
    given = circle_arguments(s)
    logs = {f"log{name}": np.log(given.pop(name)) for name in ("ein", "eout")}
    return given | logs | {f"log{name}": np.log(given[name]) for name in ("popin", "popout")}


def ellipse_arguments(s):
    found = smerc.elliptic_nn(s.coords, s.pop, 0.3, **ELLIPSES)
    inside = smerc.nn_cumsum(found.nn, s.expected)
    given = {"nn": found.nn, "a": 0.5, "shape_all": found.shape_all}
    return given | {"ein": inside, "eout": s.total - inside}


def logged_ellipse_arguments(s):
    given = ellipse_arguments(s)
    logs = {f"log{name}": np.log(given.pop(name)) for name in ("ein", "eout")}
    penalty = smerc.elliptic_penalty(0.5, given.pop("shape_all"))
    return given | logs | {"pen": penalty}


def flex_arguments(s):
    zones = smerc.flex_zones(s.coords, s.w, k=5)
    found = sums(s, smerc.zones_sum(zones, s.expected), smerc.zones_sum(zones, s.pop))
    return found | {"zones": zones}


def tree_arguments(s):
    nn = smerc.nndist(smerc.gedist(s.coords), 0.4)
    return {"nn": nn, "w": s.w, "pop": s.pop, "max_pop": 0.25 * s.pop.sum()}


SIMULATIONS = {
    "scan_sim": circle_arguments,
    "scan_sim_adj": logged_circle_arguments,
    "elliptic_sim": ellipse_arguments,
    "elliptic_sim_adj": logged_ellipse_arguments,
    "flex_sim": flex_arguments,
    "rflex_sim": lambda s: {"nn": smerc.knn(s.coords, k=8), "w": s.w, "pop": s.pop},
    "uls_sim": lambda s: {"w": s.w, "pop": s.pop, "ubpop": 0.3},
    "fast_sim": lambda s: {"pop": s.pop, "ubpop": 0.3},
} | dict.fromkeys(["dc_sim", "dmst_sim", "edmst_sim", "mlink_sim"], tree_arguments)


def circular_scans():
    yield from (spatial("scan", name) for name in MAPS)
    yield from (spatial("scan", name, type="binomial") for name in MAPS if name != "empty")
    for side, name in product(ALTERNATIVES[1:], ("plain", "ties", "empty", "rare", "large")):
        yield spatial("scan", name, alternative=side)
    for side in ALTERNATIVES:
        yield spatial("scan", "plain", alternative=side, gumbel=True, nsim=199, alpha=0.1)
        yield spatial("scan", "hundreds", alternative=side, type="binomial", alpha=0.3)
        yield spatial("scan", "plain", alternative=side, ex=True)
    for name in ("plain", "large"):
        yield spatial("scan", name, simdist="poisson")
        yield spatial("scan", name, simdist="binomial", type="binomial")
        yield spatial("scan", name, simdist="hypergeometric", type="binomial", alpha=1)
    for side in ALTERNATIVES[1:]:
        yield spatial("scan", "ties", simdist="hypergeometric", type="binomial", alternative=side)
    yield spatial("scan", "plain", simdist="binomial")
    yield spatial("scan", "plain", simdist="poisson", type="binomial")
    yield spatial("scan", "rare", simdist="poisson", alternative="two.sided", min_cases=0)
    yield spatial("scan", "plain", type="binomial", gumbel=True, ex=True)
    yield spatial("scan", "plain", max_radius=20)
    yield spatial("scan", "ties", max_radius=20, alternative="two.sided")
    yield spatial("scan", "longlat", max_radius=120, earth_radius=6367)
    yield spatial("scan", "rare", min_cases=5)
    yield spatial("scan", "rare", alpha=0.01)
    yield spatial("scan", "plain", nsim=0, alpha=1)
    yield spatial("scan", "wide", nsim=1999, ubpop=0.1, alpha=0.6)
    yield spatial("scan", "wide", nsim=999, alpha=0.05, gumbel=True)


def elliptic_scans():
    yield from (spatial("elliptic", name) for name in MAPS if name != "longlat")
    for side in ALTERNATIVES:
        yield spatial("elliptic", "plain", alternative=side, a=0, gumbel=True)
        yield spatial("elliptic", "ties", alternative=side, a=1, max_radius=30)
        yield spatial("elliptic", "large", alternative=side, ex=True, ubpop=0.2, alpha=0.2)
    yield spatial("elliptic", "rare", min_cases=4)


def flexible_scans():
    for name, model in product(("plain", "ties", "large", "longlat"), ("poisson", "binomial")):
        yield spatial("flex", name, k=6, type=model)
        yield spatial("rflex", name, k=10, type=model)
    for method in ("flex", "rflex"):
        yield spatial(method, "rare", k=5)
        yield spatial(method, "empty", k=5)
        yield spatial(method, "plain", k=8, ex=True, alpha=0.1)
    yield spatial("rflex", "wide", k=15, alpha1=0.3)


def adaptive_scans():
    for method in ("dc", "dmst", "edmst", "mlink", "mlf", "uls", "fast", "precog"):
        yield spatial(method, "plain", nsim=39, ubpop=0.3, alpha=1)
        yield spatial(method, "ties", nsim=39, ubpop=0.2)
        yield spatial(method, "large", nsim=19, ubpop=0.2, ex=True)
    yield spatial("uls", "longlat", type="binomial", check_unique=True)
    yield spatial("fast", "longlat", type="binomial")
    yield spatial("seq_scan", "plain", ubpop_seq=(0.1, 0.3, 0.5))
    yield spatial("seq_scan", "large", ubpop_seq=(0.2, 0.4), type="binomial", simdist="binomial")
    yield spatial("cepp", "plain", nstar=4000)
    yield spatial("cepp", "ties", nstar=4000, simdist="poisson")


def spacetime_scans():
    for model, form in (("poisson", "pop"), ("permutation", "cases")):
        base = {"type": model, "form": form}
        for ahead, side in product((False, True), ALTERNATIVES):
            yield spacetime("plain", **base, prospective=ahead, alternative=side)
        yield from (spacetime(name, **base) for name in MAPS if name != "plain")
        for name in ("ties", "rare", "hundreds", "large"):
            yield spacetime(name, **base, prospective=True, alternative="two.sided")
        for ahead in (False, True):
            yield spacetime("plain", **base, prospective=ahead, strata=tuple("ab" * 4))
            yield spacetime("plain", **base, prospective=ahead, gumbel=True, nsim=199, alpha=0.2)
        yield spacetime("longlat", **base, max_radius=120, earth_radius=6367)
        yield spacetime("plain", **base, min_duration=2, max_duration=6, ubpop=0.2)
        yield spacetime("wide", **base, prospective=True, max_duration=3, nsim=999, max_radius=15)
        yield spacetime("rare", **base, min_cases=4, alpha=0.05)
    for form, ahead in product(("person-time", "ex", "pop-and-ex", "groups"), (False, True)):
        yield spacetime("plain", form=form, prospective=ahead)
    yield spacetime("plain", form="groups-of-cases", type="permutation")
    yield spacetime("plain", form="groups", strata=tuple("ab" * 4), periods=tuple("abcdefgh"))
    yield spacetime("plain", form="pop", type="permutation", nsim=0, alpha=1)


def simulations():
    yield from (simulation(method, "plain") for method in SIMULATIONS)
    for method in ("scan_sim", "scan_sim_adj", "flex_sim", "rflex_sim", "uls_sim", "fast_sim"):
        yield simulation(method, "large", type="binomial")
    yield simulation("scan_sim", "ties", simdist="poisson")
    yield simulation("scan_sim", "plain", simdist="binomial", type="binomial")
    yield simulation("scan_sim_adj", "rare", simdist="poisson", min_cases=3)
    yield simulation("elliptic_sim", "large")


KINDS = (circular_scans, elliptic_scans, flexible_scans, adaptive_scans, spacetime_scans)
SCANS = dict(scan for kind in (*KINDS, simulations) for scan in kind())


def flatten(value, path=""):
    """Yield the path and the plain value of every field, and the length of every list."""
    if isinstance(value, Mapping):
        for name in value:
            if name not in COPIES_OF_INPUT:
                yield from flatten(value[name], f"{path}/{name}")
    elif isinstance(value, list | tuple) and not all(map(np.isscalar, value)):
        yield f"{path}/length", len(value)
        for position, element in enumerate(value):
            yield from flatten(element, f"{path}/{position}")
    else:
        yield path, np.asarray(value).tolist()


def run_scan(name, cl):
    """Return the fields of one scan, and the random number that follows it."""
    stream = compat.RandomStream(zlib.crc32(name.encode()) % 10_000)
    with warnings.catch_warnings(action="ignore"):
        fields = dict(flatten(SCANS[name](cl=cl, rng=stream)))
    return fields | {"next random number": compat.runif(1, rng=stream).item()}


def fingerprint_logarithms():
    """Return a digest of this platform's elementary functions, whose last bits may differ."""
    x = np.arange(1, 20_000) / 997
    values = [f(x) for f in (np.log, np.exp, np.sin, np.cos, np.arctan)]
    values += [np.array(list(map(f, x))) for f in (math.log, math.exp, math.sin, math.cos)]
    return hashlib.sha256(np.array(values).tobytes()).hexdigest()


if __name__ == "__main__":
    frozen = {"platform": fingerprint_logarithms(), "scans": {n: run_scan(n, 1) for n in SCANS}}
    with gzip.GzipFile(sys.argv[1], "wb", mtime=0) as file:
        file.write(json.dumps(frozen).encode())
