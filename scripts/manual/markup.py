"""Markdown for the generated pages."""

import inspect
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

NOTICE = "<!-- Written by scripts/write_docs.py from scripts/manual. Make changes there. -->"


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table."""
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def page(*blocks: str) -> str:
    """Return a generated page."""
    return "\n\n".join(block.strip() for block in (NOTICE, *blocks) if block) + "\n"


def introduction(module_file: str) -> str:
    """Return the hand-written part of a page, which lies beside its module."""
    return Path(module_file).with_suffix(".md").read_text(encoding="utf-8")


def code(names: Iterable[str]) -> str:
    """Return names as code, with commas between them; a phrase stays as it is."""
    return ", ".join(name if " " in name else f"`{name}`" for name in names)


def from_rest(text: str) -> str:
    """Return a docstring's inline markup as Markdown."""
    return re.sub(r":\w+:`~?", "`", text).replace("``", "`")


def summary_of(value: Any) -> str:
    """Return the first paragraph of a docstring, on one line."""
    return " ".join(from_rest((inspect.getdoc(value) or "").split("\n\n")[0]).split())


def _cell(value: object) -> str:
    return str(value).replace("|", "\\|")
