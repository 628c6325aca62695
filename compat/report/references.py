"""Citations. Each line of ``references.txt`` holds a name, then a reference."""

import re
from functools import cache
from importlib.resources import files

_CITATION = re.compile(r"\[([a-z]+\d{4})\]")


@cache
def read_references() -> dict[str, str]:
    """Return each reference under its name, such as ``kulldorff1997``."""
    text = files("compat.report").joinpath("references.txt").read_text(encoding="utf-8")
    return dict(line.split(" ", 1) for line in text.splitlines())


def resolve_citations(text: str) -> tuple[str, list[str]]:
    """Return the text with ``(Author year)`` for each ``[name]``, and the works that it cites."""
    references = read_references()

    def cite(match: re.Match[str]) -> str:
        if match[1] not in references:
            return match[0]
        authors = [name.split()[0] for name in references[match[1]].split(" (")[0].split(", ")]
        names = " and ".join(authors) if len(authors) < 3 else f"{authors[0]} et al."
        return f"({names} {match[1][-4:]})"

    cited = sorted(set(_CITATION.findall(text)) & references.keys())
    return _CITATION.sub(cite, text), [references[name] for name in cited]
