"""Zahner's binary .ism files, through an optional library, and the DC values that its files state."""

import re
from collections.abc import Iterable

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.cells.numbers import with_decimal_point
from eisfit.spectra.read.tables.finding import Table, table_of_columns
from eisfit.spectra.read.tables.units import unit_from_text

SIGNATURE = re.compile(rb"(?:\0\0|\xff\xff)\xff\xff\xff[\xf0-\xff]\0\0\0")
MARKS = {"current": "Current..", "voltage": "Potential.."}
_BYTES_PER_POINT = 34
# As in "Current....:  -12.0A, Ampl: 500mA". A spreadsheet may have put separators between the words.
_STATED = re.compile(
    r'"?(Current|Potential)\.{2,}:[\s,;"]*([-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?) ?([^\W\d]?)([AV])\b'
)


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
        columns |= {
            name: scan.acqChannels[name] for name in ("Current/A", "Voltage/V") if name in scan.acqChannels
        }
        table = table_of_columns(columns)
    except Exception:  # the library has no error type of its own
        raise damaged from None
    table.stated = stated_values([f"Current..: {scan.current}"])
    table.stated["voltage"] = stated_values([f"Potential..: {scan.voltage}"])["voltage"]
    return table


def stated_values(lines: Iterable[str]) -> dict[str, dict[int, float]]:
    """The "current" in amperes and the "voltage" in volts, by the number of the line that states it."""
    found: dict[str, dict[int, float]] = {role: {} for role in MARKS}
    for number, line in enumerate(lines, 1):
        if match := _STATED.match(line.lstrip()):
            name, digits, prefix, symbol = match.groups()
            role = "current" if name == "Current" else "voltage"
            # The prefixes are those of amperes.
            if symbol == {"current": "A", "voltage": "V"}[role] and (unit := unit_from_text(f"{prefix}A")):
                value = float(with_decimal_point(digits, "," if "," in digits else "."))
                found[role][number] = value * unit.scale
    return found
