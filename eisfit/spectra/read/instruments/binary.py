"""Binary files, read through libraries or refused with a way out."""

import re

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.instruments import biologic, matlab, zahner
from eisfit.spectra.read.source import quietly
from eisfit.spectra.read.tables.finding import Table

_UNREADABLE = {
    b"%PDF": "is a PDF document. Export the spectrum as text or xlsx from the instrument's software.",
    b"\x1f\x8b": "is a gzip archive. Unpack it first.",
    b"{\\rtf": "is a rich-text document. Save it as plain text.",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def adapt_binary(raw: bytes) -> tuple[str | None, list[Table]] | None:
    """The vendor, if the format has one, and the tables."""
    if raw.startswith(biologic.SIGNATURE):
        with quietly():
            return "BioLogic", [biologic.biologic_table(raw)]
    if zahner.SIGNATURE.match(raw):
        with quietly():
            return "Zahner", [zahner.zahner_table(raw)]
    if raw.startswith(matlab.SIGNATURES):
        with quietly():
            return None, matlab.matlab_tables(raw)
    return None


def refuse_binary(raw: bytes, text: str) -> None:
    """Raise unless `text`, decoded from `raw`, is worth searching for a table."""
    for signature, message in _UNREADABLE.items():
        if raw.startswith(signature):
            raise SpectrumError(message)
    if not text.strip():
        raise SpectrumError("is empty. Export the measurement again.")
    start = text[:4000]
    if 20 * len(_CONTROL_CHARACTER.findall(start)) > len(start):
        raise SpectrumError(
            "is in a binary format. Export it as text or xlsx from the program that made it. "
            'If it is text, set data.encoding, as to "utf-16".'
        )
