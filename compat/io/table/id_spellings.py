"""The usual ways to spell a region's id, and matching across them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from compat.core.arrays import Ints
from compat.io.table.table import fold_name

_CENSUS = re.compile(r"\d{3}[0-9A-Z]{2,4}US(\w*)")
_CODE_THEN_NAME = re.compile(
    r"([A-Za-z]{0,3}\d[\w.]*|[A-Z]{2,5}(?=:))(?:\s*[-:\u2013]\s+|:|\s+)([^\W\d].*)"
)
_NAME_THEN_CODE = re.compile(r"(.+? |.*[^\d\s](?=.\w{4}))[(\[]([A-Za-z]{0,3}\d{2,}[A-Z]?\d*)[)\]]")
_AS_FLOAT = re.compile(r"\d{1,15}\.0|\d(\.\d+)?e\+0\d")
_IN_THOUSANDS = re.compile(r"\d{1,3}([,.\s]\d{3})+")
_FOOTNOTE_MARK = re.compile(r"\(\d\d?(,\d\d?)*\)$")


def split_id(label: str) -> tuple[str, str]:
    """Return the code and the name in an id. Where it has only one of them, that is both."""
    if found := _CENSUS.fullmatch(label):
        return found[1], label
    if _IN_THOUSANDS.fullmatch(label):
        return re.sub(r"\D", "", label), label
    leading, bracketed = _CODE_THEN_NAME.fullmatch(label), _NAME_THEN_CODE.fullmatch(label)
    # In "IA: Adair County (19001)", the letters before the name are only the state.
    if leading and not (bracketed and leading[1].isalpha()):
        return leading[1], leading[2]
    if bracketed:
        return bracketed[2], bracketed[1].rstrip()
    return label, label


def plain_id(label: str) -> str:
    """Return an id without its letter case, its leading zeros, or the marks of 1001.0 or 1e+05."""
    if label.isascii() and label.isdigit():
        return label.lstrip("0") or "0"
    text = label.casefold().removeprefix("'")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    if not text.isdigit() and _AS_FLOAT.fullmatch(text) and float(text).is_integer():
        text = str(int(float(text)))
    return text.lstrip("0") or text[:1]


def code_of(label: str) -> str:
    """Return the plain code in ``0500000US01001``, ``01001 Autauga`` or ``Autauga (01001)``."""
    return plain_id(label if label.isdigit() else split_id(label)[0] or label)


def name_of(label: str) -> str:
    """Return the name in an id, without its accents, spaces, punctuation and footnote marks."""
    name = _FOOTNOTE_MARK.sub("", split_id(label)[1])
    return name if re.search(r"\d", name) else fold_name(name)


def positions_in(theirs: Sequence[str], ours: Sequence[str]) -> Ints:
    """Return where each of our ids stands among theirs; -1 if it is absent or repeated.

    Ids match across the usual spellings, where that confuses no two of them.
    """
    best = np.full(len(ours), -1)
    for key in _keys(theirs, ours):
        keys = list(map(key, theirs))
        index = dict(zip(keys, range(len(keys)), strict=True))
        if len(index) < len(keys):
            index |= {code: -1 for code, times in Counter(keys).items() if times > 1}
        found = np.array([index.get(key(code), -1) for code in ours], dtype=int)
        matched = found[found >= 0]
        if len(set(matched.tolist())) == len(matched) > np.count_nonzero(best >= 0):
            best = found
        if np.count_nonzero(best >= 0) == min(len(ours), len(theirs)):
            break
    return best


def _keys(theirs: Sequence[str], ours: Sequence[str]) -> Iterator[Callable[[str], str]]:
    yield from (str, plain_id)
    if not all(map(str.isdigit, (*theirs, *ours))):
        yield from (code_of, name_of)
    if _have_check_digits(theirs) != _have_check_digits(ours):
        yield lambda label: code_of(label)[:6]


def _have_check_digits(ids: Sequence[str]) -> bool:
    """Return whether these are Brazil's municipal codes in full. DATASUS drops the last digit."""

    def is_valid(code: str) -> bool:
        if not re.fullmatch("[0-9]{7}", code):
            return False
        return sum(sum(divmod(int(d) * (1 + i % 2), 10)) for i, d in enumerate(code)) % 10 == 0

    sample = ids[:100]
    return sum(is_valid(code_of(label)) for label in sample) > 0.8 * len(sample)
