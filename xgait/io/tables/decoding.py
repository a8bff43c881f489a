"""From the bytes of a text file to its text."""

from __future__ import annotations

import codecs
import re
from collections.abc import Collection

from xgait.core.status import warn
from xgait.io.tables.table import Unreadable

_MARKS = {  # UTF-32 first, since its mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 932, 936, 949, 950)]
_HEADER_LINES = 5  # words on more lines than this are likely to be labels
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")


def decode(raw: bytes, encoding: str | None = None, headers: Collection[str] = ()) -> str:
    """The text, with every line end as a line feed.

    ``headers`` are words expected in it, which tell one Windows code page from another.
    """
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise Unreadable(
                f"byte {error.start} is not valid {encoding}; "
                "the file is cut short, or needs another encoding="
            ) from None
        page = _code_page(raw, headers)
        text = raw.decode(page, errors="backslashreplace")  # so that labels stay distinct
        if sum(not line.isascii() for line in text.splitlines()) > _HEADER_LINES:
            warn(
                f"a file is not UTF-8 and was read as {page}, which is a guess; if its labels "
                "look wrong, pass encoding="
            )
    if _BINARY.search(text, 0, 1024):
        raise Unreadable("is not delimited text; save it as CSV, or leave it out with exclude=")
    if "\r" in text:  # CR CR LF is what Python's csv module leaves on Windows
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _unmarked_utf16(raw: bytes) -> str | None:
    """In UTF-16, one byte of every digit is zero, and always the same one."""
    even, odd = raw[:1024:2], raw[1:1024:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _code_page(raw: bytes, headers: Collection[str]) -> str:
    """The likeliest code page. All agree on digits, so a wrong one can only garble words."""
    words = b"\n".join([line for line in raw.splitlines() if not line.isascii()][:200])
    expected = [header.casefold() for header in headers if not header.isascii()]
    for page in _CODE_PAGES if expected else ():
        text = words.decode(page, errors="replace").casefold()
        if all(header in text for header in expected):
            return page
    # Statistics on a few accented letters are worse than assuming western Europe.
    if not re.search(rb"[\x80-\xff]{3}", words):
        return "cp1252"

    import charset_normalizer

    best = charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
