"""Binary instrument files, read through optional libraries or refused with a way out."""

import io
import re
import warnings

import numpy as np

from eisfit.errors import SpectrumError
from eisfit.spectra.read.instruments.vendors import table_of
from eisfit.spectra.read.tables.finding import Table

_BIOLOGIC_SIGNATURE = b"BIO-LOGIC MODULAR FILE"
_ZAHNER_SIGNATURE = re.compile(rb"(?:\0\0|\xff\xff)\xff\xff\xff[\xf0-\xff]\0\0\0")
_ZAHNER_BYTES_PER_POINT = 34
_UNREADABLE = {
    b"%PDF": "is a PDF document. Export the spectrum as text or xlsx from the instrument's software.",
    b"\x1f\x8b": "is a gzip archive. Unpack it first.",
    b"{\\rtf": "is a rich-text document. Save it as plain text.",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def adapt_binary(raw: bytes) -> tuple[str, list[Table]] | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the libraries' remarks on metadata
        if raw.startswith(_BIOLOGIC_SIGNATURE):
            return "BioLogic", [_biologic(raw)]
        if _ZAHNER_SIGNATURE.match(raw):
            return "Zahner", [_zahner(raw)]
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
        raise SpectrumError("is in a binary format. Export it as text or xlsx from the program that made it.")


def _biologic(raw: bytes) -> Table:
    export = "export it from EC-Lab as text (.mpt)"
    try:
        from galvani.BioLogic import MPRfile
    except ImportError:
        raise SpectrumError(f"is a BioLogic binary file. Run `pip install galvani`, or {export}.") from None
    try:
        data = MPRfile(io.BytesIO(raw)).data
        names = list(data.dtype.names)
        return table_of(names, np.column_stack([data[name].astype(float) for name in names]).tolist())
    except Exception:  # galvani asserts, or raises whatever its parsing runs into
        raise SpectrumError(f"is a BioLogic file that galvani cannot read; {export}.") from None


def _zahner(raw: bytes) -> Table:
    export = "export it from Zahner Analysis as text or CSV"
    try:
        from zahner_analysis.file_import.ism_import import IsmImport
    except ImportError:
        message = f"is a Zahner binary file. Run `pip install zahner_analysis`, or {export}."
        raise SpectrumError(message) from None
    damaged = SpectrumError(f"is a Zahner file that zahner_analysis cannot read; {export}.")
    if int.from_bytes(raw[6:12]) * _ZAHNER_BYTES_PER_POINT > len(raw):
        raise damaged
    try:
        scan = IsmImport(raw)
        # All stored points in the order measured; the library's getters drop the lead-in of the sweep.
        columns = {"Frequency (Hz)": scan.frequency, "|Z| (ohm)": scan.impedance, "Phase (rad)": scan.phase}
        if "Current/A" in scan.acqChannels:
            columns["Current (A)"] = scan.acqChannels["Current/A"]
        return table_of(list(columns), np.column_stack(list(columns.values())).tolist())
    except Exception:  # the library has no error type of its own
        raise damaged from None
