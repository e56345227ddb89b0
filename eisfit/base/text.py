"""Bytes to text, however the file was saved."""

import codecs
import locale
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from eisfit.base.notice import Notice

_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
_OTHER_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
_DOS_END_OF_FILE = "\x1a"
# Outside ASCII, but for the symbols of units, which the Windows code pages have in the same places.
_PAGE_DEPENDENT = re.compile(r"[^\0-\x7f°µ·±×²³\xa0]|(?<!m)[²³]")
CODE_PAGE_EXAMPLES = (
    '"cp1252" (Western), "cp1250" (Central European), "cp1251" (Cyrillic), "gbk" (Chinese), '
    '"cp932" (Japanese) or "cp949" (Korean)'
)


@dataclass(frozen=True)
class Decoded:
    text: str
    guessed_page: str | None = None  # None for Unicode, and for a code page that the user named

    def doubts(self, labels: Iterable[str]) -> list[Notice]:
        """A notice if one of these parts of the text may have come out garbled."""
        for label in labels:
            if "\ufffd" in label or (self.guessed_page and _PAGE_DEPENDENT.search(label)):
                how = f"read as {self.guessed_page}" if self.guessed_page else "some bytes cannot be read"
                message = (
                    f'The file names no code page; {how}, which gives "{label[:40]}". If that is garbled, '
                    f"save the file as UTF-8 or set data.encoding to {CODE_PAGE_EXAMPLES}."
                )
                is_local = self.guessed_page == locale.getencoding()
                return [Notice("encoding-guessed", message, "note" if is_local else "warning")]
        return []


def decode_text(raw: bytes) -> str:
    return decode(raw).text


def decode(raw: bytes, code_page: str | None = None) -> Decoded:
    """Decode Unicode or else a legacy code page, drop byte-order marks and end every line with "\\n"."""
    text, guessed_page = _decode(raw.removeprefix(codecs.BOM_UTF8), code_page)
    text = text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE + "\0")
    for line_end in _OTHER_LINE_ENDS:
        text = text.replace(line_end, "\n")
    return Decoded(text, guessed_page)


def _decode(raw: bytes, code_page: str | None) -> tuple[str, str | None]:
    if b"\0" not in raw:
        with suppress(UnicodeDecodeError):  # the library may take UTF-8 with many symbols for cp1252
            return raw.decode(), None
    from charset_normalizer import from_bytes

    # Without a list it takes µ for Chinese. Latin-1 and the high threshold admit Ivium's binary parts.
    pages = [*_WIDE * (b"\0" in raw), "utf_8", locale.getencoding(), "cp1252", "latin_1"]
    match = from_bytes(raw, cp_isolation=pages, threshold=100, preemptive_behaviour=False).best()
    page = match.encoding if match else "latin_1"
    if page.startswith("utf"):
        return raw.decode(page), None
    return raw.decode(code_page or page, errors="replace"), None if code_page else page
