"""Zahner's binary .ism files, through an optional library, and the DC current that its files state."""

import re
from collections.abc import Iterable

from eisfit.errors import SpectrumError
from eisfit.spectra.read.cells.numbers import with_decimal_point
from eisfit.spectra.read.tables.finding import Table, table_of_columns
from eisfit.spectra.read.tables.units import unit_from_text

SIGNATURE = re.compile(rb"(?:\0\0|\xff\xff)\xff\xff\xff[\xf0-\xff]\0\0\0")
CURRENT_MARK = "Current.."
_BYTES_PER_POINT = 34
# As in "Current....:  -12.0A, Ampl: 500mA". A spreadsheet may have put separators between the words.
_CURRENT = re.compile(r'"?Current\.{2,}:[\s,;"]*([-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?) ?([^\W\d]?A)\b')


def zahner_table(raw: bytes) -> Table:
    export = "export it from Zahner Analysis as text or CSV"
    try:
        from zahner_analysis.file_import.ism_import import IsmImport
    except ImportError:
        message = f"is a Zahner binary file. Run `pip install zahner_analysis`, or {export}."
        raise SpectrumError(message) from None
    damaged = SpectrumError(f"is a Zahner file that zahner_analysis cannot read; {export}.")
    if int.from_bytes(raw[6:12]) * _BYTES_PER_POINT > len(raw):
        raise damaged
    try:
        scan = IsmImport(raw)
        # All stored points in the order measured; the library's getters drop the lead-in of the sweep.
        columns = {"Frequency (Hz)": scan.frequency, "|Z| (ohm)": scan.impedance, "Phase (rad)": scan.phase}
        if "Current/A" in scan.acqChannels:
            columns["Current (A)"] = scan.acqChannels["Current/A"]
        table = table_of_columns(columns)
    except Exception:  # the library has no error type of its own
        raise damaged from None
    table.stated_currents = stated_currents([f"{CURRENT_MARK}: {getattr(scan, 'current', '')}"])
    return table


def stated_currents(lines: Iterable[str]) -> dict[int, float]:
    """In amperes, by the number of the line that states it."""
    currents = {}
    for number, line in enumerate(lines, 1):
        if (match := _CURRENT.match(line.lstrip())) and (unit := unit_from_text(match[2])):
            currents[number] = (
                float(with_decimal_point(match[1], "," if "," in match[1] else ".")) * unit.scale
            )
    return currents
