"""Bytes to text, however the file was saved."""

import codecs
import locale
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from eisfit.base.notice import Notice

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_ZERO_BYTE_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_OTHER_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")
# Code page 1252, with its five unused bytes kept, so that a reader can still undo a wrong guess.
_WINDOWS_WESTERN = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}
_DOS_END_OF_FILE = "\x1a"
_LOST_CHARACTER = "\ufffd"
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
    is_local_page: bool = False  # the guess is the one that this computer writes

    def doubts(self, labels: Iterable[str]) -> list[Notice]:
        """A notice if one of these parts of the text may have come out garbled."""
        for label in labels:
            is_damaged = _LOST_CHARACTER in label
            if is_damaged or (self.guessed_page and _PAGE_DEPENDENT.search(label)):
                how = f"read as {self.guessed_page}" if self.guessed_page else "some bytes cannot be read"
                message = (
                    f'The file names no code page; {how}, which gives "{label[:40]}". If that is garbled, '
                    f"save the file as UTF-8 or set data.encoding to {CODE_PAGE_EXAMPLES}."
                )
                level: Literal["note", "warning"] = (
                    "note" if self.is_local_page and not is_damaged else "warning"
                )
                return [Notice("encoding-guessed", message, level)]
        return []


def decode_text(raw: bytes) -> str:
    return decode(raw).text


def decode(raw: bytes, code_page: str | None = None) -> Decoded:
    """Decode Unicode or else a legacy code page, drop byte-order marks and end every line with "\\n"."""
    decoded = _decode(raw, code_page)
    text = decoded.text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE + "\0")
    for line_end in _OTHER_LINE_ENDS:
        text = text.replace(line_end, "\n")
    return replace(decoded, text=text)


def reread(text: str, code_pages: Iterable[str]) -> Iterator[str]:
    """What text that was decoded as Western European would be in each of these that can decode it."""
    for page in code_pages:
        with suppress(UnicodeError):
            yield b"".join(char.encode("latin-1" if char <= "\xff" else "cp1252") for char in text).decode(
                page
            )


def _decode(raw: bytes, code_page: str | None) -> Decoded:
    if wide_encoding := _wide_encoding(raw):
        return Decoded(raw.decode(wide_encoding, errors="replace"))
    raw = raw.removeprefix(codecs.BOM_UTF8)
    text = raw.decode("utf-8", errors="replace")
    damaged = text.count(_LOST_CHARACTER) - raw.count(_LOST_CHARACTER.encode())
    if damaged and code_page:
        return Decoded(raw.decode(code_page, errors="replace"))
    intact = len(text) - len(text.encode("ascii", errors="ignore")) - damaged
    if damaged == 0 or damaged < intact:  # a stray byte must not garble every other letter
        return Decoded(text)
    # A legacy file does not name its code page. The best guess is the one this computer writes.
    with suppress(UnicodeDecodeError, LookupError):
        return Decoded(raw.decode(locale.getencoding()), locale.getencoding(), is_local_page=True)
    return Decoded(raw.decode("latin-1").translate(_WINDOWS_WESTERN), "cp1252")


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, mostly-ASCII text shows its width by where its zero bytes fall.
    lanes = [raw[offset:4096:4] for offset in range(4)]
    a, b, c, d = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _ZERO_BYTE_PATTERNS.get((a, b, c, d))
