"""Turn a file's bytes into text, whatever its encoding."""

import codecs
import re

from compat.core.files import FileError
from compat.core.messages import Message, Place, option

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(source: str, content: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """Return the text, and a note if its code page had to be assumed."""
    marked = next((name for mark, name in _MARKED.items() if content.startswith(mark)), None)
    stated = marked or encoding or _unmarked_utf16(content)
    notes: tuple[str, ...] = ()
    try:
        text = content.decode(stated or "utf-8")
    except LookupError:
        raise FileError(f"encoding {encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        row = content.count(b"\n", 0, start) + 1
        if stated:
            raise FileError(
                Place(source, [row]), f": the text is not valid {stated}. Save the file as UTF-8."
            ) from None
        text, note = _without_known_encoding(content, start)
        notes = (Message(Place(source, [row]), ": ", note),)
    if "\x00" in text:
        if text.count("\x00") < 3 <= text.count("\n"):
            row = text.count("\n", 0, text.index("\x00")) + 1
            raise FileError(Place(source, [row]), ": the text has a NUL character. Delete it.")
        raise FileError(
            Place(source),
            " is not a kind of file that can be read. Export it as CSV or xlsx, or a map as a "
            "GeoPackage.",
        )
    return text, notes


def _without_known_encoding(content: bytes, first_bad: int) -> tuple[str, str]:
    text = content.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > 2 * text.count("\ufffd"):
        return text, "a byte is not UTF-8, unlike the rest, and was read as a replacement mark."
    text = content.decode("cp1252", errors="replace")
    word = re.findall(r"\w*[^\x00-\x7f]\w*", text[max(0, first_bad - 20) : first_bad + 20])[0]
    return text, (
        Message(
            f"the text is not UTF-8, so it was read as Windows-1252, which gives {word!r}. If "
            "that is wrong, name the code page, as in ",
            option(encoding="cp1250"),
            ".",
        )
    )


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None
