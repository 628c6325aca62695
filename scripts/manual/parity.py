"""The parity page: each function's cases, and its largest difference from live R."""

import re
from collections import Counter, defaultdict
from pathlib import Path

from compat.cli.terms import Call, walk
from manual.markup import introduction, page, table
from r_reference import signatures
from r_reference.bridge.session import RUnavailableError, why_unavailable
from r_reference.cases.model import Case
from r_reference.coverage import cases_by_function
from r_reference.harness import catalogue, checking
from r_reference.harness.versions import found

COLUMNS = ["Function", "Cases", "Largest difference", "Names of the cases"]
PACKAGES = ("smerc", "DCluster", "spdep", "sf", "sp", "boot", "MASS", "SpatialEpi", "epitools")
PAGE = Path(__file__).resolve().parents[2] / "docs" / "parity.md"
Key = tuple[str, str]


def listing() -> dict[str, list[Key]]:
    """Return each function's cases: those that test it or, failing those, that use its result."""
    listed = {}
    for function, calls in sorted(cases_by_function().items(), key=lambda item: item[0].lower()):
        own = [(area, case, call) for area, case, call in calls if not _only_feeds(call, case)]
        listed[function] = list(dict.fromkeys((area, case.name) for area, case, _ in own or calls))
    return listed


def text() -> str:
    """Run every case beside live R, and return the page. A case that differs stops this.

    The page keeps what it says of another R. The tables are those of the recordings' R.
    """
    cases = {(area.name, case.name): case for area in catalogue.all_areas() for case in area.cases}
    if reason := why_unavailable(*PACKAGES):
        raise RUnavailableError(reason)
    live = {key for key, case in cases.items() if checking.can_run_live(case)}
    largest = {}
    for key, case in cases.items():
        checking.require_data(case)
        largest[key] = checking.check(key[0], case, live=key in live).largest
    versions = found(*PACKAGES)
    start = f"- **R {versions.pop('R')}**"
    line = (
        f"{start}, with {', '.join(f'{name} {versions[name]}' for name in PACKAGES)}: all "
        f"{len(live):,} cases for it agree, {sum(largest[key] == 0 for key in live):,} of them to "
        "the last bit."
    )
    before = PAGE.read_text(encoding="utf-8")
    others = re.findall(rf"^(?!{re.escape(start)})- \*\*R .*", before, re.M)
    narrowed = sum(bool(case.ignore or case.only) for case in cases.values())
    counts = (
        f"Of the {len(cases):,} cases, {sum(bool(case.needs) for case in cases.values()):,} are "
        f"for certain versions, {narrowed:,} name fields to leave out, and "
        f"{sum(bool(case.fails) for case in cases.values()):,} check only that R stops and whether "
        "the port does."
    )
    recorded = start == f"- **R {signatures.recorded_version('R')}**"
    tables = _tables(largest) if recorded else [before[before.index("\n## ") :]]
    return page(introduction(__file__), "\n".join(sorted([line, *others])), counts, *tables)


def _tables(largest: dict[Key, float]) -> list[str]:
    rows = defaultdict(list)
    for function, keys in listing().items():
        difference = max(largest[key] for key in keys)
        shown = f"{difference:.0e}" if difference else "0"
        rows[function.split("::")[0]].append((f"`{function}`", len(keys), shown, _names(keys)))
    order = dict.fromkeys([*PACKAGES, *rows])
    return [f"## {name}\n\n{table(COLUMNS, rows[name])}" for name in order if rows[name]]


def counts_on(page_text: str) -> dict[str, int]:
    """Return the number of cases that a written page gives for each function."""
    return {name: int(n) for name, n in re.findall(r"^\| `(\S+::\S+)` \| (\d+)", page_text, re.M)}


def _only_feeds(call: Call, case: Case) -> bool:
    outer = (term for term in walk(case.term) if isinstance(term, Call))
    return any(call is inner for term in outer for inner in walk(term.parts))


def _names(keys: list[Key]) -> str:
    stems = Counter((area, re.sub(r"-\d+$", "", name)) for area, name in keys)
    firsts = {(area, re.sub(r"-\d+$", "", name)): name for area, name in keys}
    by_area = defaultdict(list)
    for (area, stem), count in stems.items():
        by_area[area].append(f"{stem} ({count})" if count > 1 else firsts[area, stem])
    return "; ".join(f"**{area}**: {', '.join(names)}" for area, names in by_area.items())
