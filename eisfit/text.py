"""Bytes to text, however the file was saved."""

import codecs
import locale
from contextlib import suppress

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


def decode_text(raw: bytes) -> str:
    """Decode Unicode or a legacy code page, drop byte-order marks and end every line with "\\n"."""
    text = _decode(raw).replace("\ufeff", "").rstrip(_DOS_END_OF_FILE + "\0")
    for line_end in _OTHER_LINE_ENDS:
        text = text.replace(line_end, "\n")
    return text


def _decode(raw: bytes) -> str:
    if wide_encoding := _wide_encoding(raw):
        return raw.decode(wide_encoding, errors="replace")
    raw = raw.removeprefix(codecs.BOM_UTF8)
    text = raw.decode("utf-8", errors="replace")
    damaged = text.count("\ufffd")
    intact = len(text) - len(text.encode("ascii", errors="ignore")) - damaged
    if damaged == 0 or damaged < intact:  # a stray byte must not garble every other letter
        return text
    # A legacy file does not name its code page. The best guess is the one this computer writes.
    with suppress(UnicodeDecodeError, LookupError):
        return raw.decode(locale.getencoding())
    return raw.decode("latin-1").translate(_WINDOWS_WESTERN)


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, mostly-ASCII text shows its width by where its zero bytes fall.
    lanes = [raw[offset:4096:4] for offset in range(4)]
    a, b, c, d = (2 * lane.count(0) > len(lane) for lane in lanes)
    return _ZERO_BYTE_PATTERNS.get((a, b, c, d))
