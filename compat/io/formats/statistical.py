"""The files of Stata, SAS and SPSS, as DataFrames."""

import io
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from types import ModuleType
from typing import TYPE_CHECKING

from compat.core.files import optional

if TYPE_CHECKING:
    import pandas as pd

SAS_MAGIC = bytes(12) + b"\xc2\xea\x81\x60"
XPORT_MAGIC = b"HEADER RECORD*******LIB"
UNDECODED = "undecoded"
"""The key in a frame's ``attrs`` that says that its text was read as Latin-1, byte for byte."""

_RECORD = 80
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(ER|V8) +HEADER RECORD!{7}")
_WESTERN = {None, "WINDOWS-1252", "ISO-8859-1", "US-ASCII"}
"""The code pages that programs state by default, whatever the text is in."""
_SAS_DATETIME = re.compile(
    r"DATETIME|DATEAMPM|DT[A-Z]+|(?:[BE]|IS)8601(?:D[NTXZ]|LX)|MDYAMPM|NLDATM[A-Z]*|EURDFDT"
)
_SAS_DATE = re.compile(
    r"DATE|DAY|(?:DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYMON|MONYY|MONTH|MONNAME|YEAR"
    r"|JULIAN|JULDAY|(?:WEEK|WORD)DAT[EX]|WEEKDAY|(?:YY)?WEEK[UVW]|DOWNAME|QTRR?|MINGUO|NENGO"
    r"|(?:[BE]|IS)8601DA|NLDATE[A-Z]*|EURDF[A-Z]+"
)
_SAS_EPOCH_SECONDS = -315_619_200
_MOST_SECONDS = 2.5e11


def _readstat(needed_by: str) -> ModuleType:
    with optional(needed_by, "pyreadstat"):
        import pyreadstat
    module: ModuleType = pyreadstat
    return module


def read_stata(content: bytes) -> "pd.DataFrame":
    """Read with pandas, which knows Stata's weeks, months and quarters."""
    import pandas as pd

    try:
        return pd.read_stata(io.BytesIO(content))
    except ValueError:  # pandas refuses two codes with one label.
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    about = _readstat("This Stata file").read_dta(io.BytesIO(content), row_limit=1)[1]
    return _with_labels(frame, about.variable_value_labels)


def read_spss(content: bytes) -> "pd.DataFrame":
    """Read with ReadStat. The values that the file declares to be missing are missing."""
    frame, about = _readstat("An SPSS file").read_sav(io.BytesIO(content))
    return _with_labels(frame, about.variable_value_labels)


def _with_labels(
    frame: "pd.DataFrame", labels: Mapping[str, Mapping[object, str]]
) -> "pd.DataFrame":
    """Put labels in place of codes. Codes that share a label stay apart, as in Adams (19003)."""
    for name, own in labels.items():
        codes = frame[name].dropna().unique().tolist()
        plain = {code: str(code).removesuffix(".0") for code in codes}
        texts = {code: own.get(code, "").strip() for code in codes}
        uses = Counter(texts[code] or plain[code] for code in codes)
        named = {
            code: f"{text} ({plain[code]})" if uses[text] > 1 else text or code
            for code, text in texts.items()
        }
        frame[name] = frame[name].astype(object).map(named)
    return frame


def split_transport(content: bytes) -> dict[str, bytes]:
    """Return each data set of a SAS transport file, by name, as a file of its own."""
    if len(content) % _RECORD:
        raise ValueError("it ends in the middle of a record")
    found = [own for own in _MEMBER.finditer(content) if own.start() % _RECORD == 0]
    if not found:
        raise ValueError("it holds no data set")
    stops = [own.start() for own in found[1:]] + [len(content)]
    members = {}
    for own, stop in zip(found, stops, strict=True):
        name = content[own.start() + 2 * _RECORD + 8 :][: 32 if own[1] == b"V8" else 8]
        members[name.decode("latin-1").strip()] = (
            content[: found[0].start()] + content[own.start() : stop]
        )
    return members


def read_sas(content: bytes, use_stated_encoding: bool) -> "pd.DataFrame":
    """Read with ReadStat. pandas keeps deleted rows, and loses the last of some short ones."""
    readstat = _readstat("A SAS file")
    read, encoding = readstat.read_xport, None
    if content.startswith(SAS_MAGIC):
        read = readstat.read_sas7bdat
        if use_stated_encoding:
            with suppress(readstat.ReadstatError, UnicodeError):
                encoding = read(io.BytesIO(content), metadataonly=True)[1].file_encoding
    is_undecoded = encoding in _WESTERN
    frame, about = read(
        io.BytesIO(content),
        encoding="ISO-8859-1" if is_undecoded else None,
        disable_datetime_conversion=True,
    )
    for name, style in about.original_variable_types.items():
        bare = re.sub(r"[\d.]+$", "", style or "").upper()
        is_moment = _SAS_DATETIME.fullmatch(bare)
        if (is_moment or _SAS_DATE.fullmatch(bare)) and frame[name].dtype.kind == "f":
            seconds = frame[name].round() if is_moment else frame[name] // 1 * 86_400
            seconds = (seconds + _SAS_EPOCH_SECONDS).where(seconds.abs() < _MOST_SECONDS)
            frame[name] = seconds.to_numpy().astype("datetime64[s]")
    frame.attrs[UNDECODED] = is_undecoded
    return frame
