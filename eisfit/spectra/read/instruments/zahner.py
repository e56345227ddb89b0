"""Zahner's binary .ism files, through an optional library."""

import re

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.dates import certain
from eisfit.spectra.read.tables.finding import Table, table_of_columns
from eisfit.spectra.read.tables.statements import stated_dc

SIGNATURE = re.compile(rb"(?:\0\0|\xff\xff)\xff\xff\xff[\xf0-\xff]\0\0\0")
_BYTES_PER_POINT = 34
_CLOCK_ZERO = 1980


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
    table.stated = stated_dc([(0, f"Current..: {scan.current}"), (0, f"Potential..: {scan.voltage}")])
    if (started := scan.measurementTimeStamp[0]).year > _CLOCK_ZERO:
        table.starts = [(0, certain(started))]
    return table
