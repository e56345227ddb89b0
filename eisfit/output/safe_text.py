"""Users' text stays text: never a formula in a spreadsheet, never a command to a terminal."""

import re

# Control characters, the marks that reorder a line, the stand-ins for undecodable bytes in file names, and
# the two others that XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def spreadsheet_text(text: str) -> str:
    """An apostrophe goes before what a spreadsheet would evaluate. Plain numbers stay numbers."""
    is_formula = (
        text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) and text != "-"
    )
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    text = re.sub(r";(?=\s*[=+\-@])", ";'", printable(text))
    return f"'{text}" if is_formula else text
