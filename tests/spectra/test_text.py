import codecs

import pytest

from eisfit.base.text import decode, decode_text

TEXT = 'thickness = "10 µm"\ntemperature = "80 °C"\n'


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_legacy_text_is_read_in_the_code_page_of_this_computer(monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    assert decode_text("ячейка".encode("cp1251")) == "ячейка"


def test_a_stray_byte_spoils_only_itself_once_the_encoding_is_named():
    raw = TEXT.encode() + b"\xe9"
    decoded = decode(raw)
    assert "data.encoding" in decoded.doubts([decoded.text])[0].message
    assert decode(raw, "utf-8").text == TEXT + "\ufffd"


def test_utf8_that_is_mostly_symbols():
    assert decode_text("µm°".encode()) == "µm°"


def test_marks_at_either_end_are_dropped():
    assert decode_text(codecs.BOM_UTF8 + b"a" + codecs.BOM_UTF8 + b"\x1a") == "a"
    assert decode_text(b"") == ""
