"""Which instrument wrote a file, and the tables of those formats that are no headed rows of text."""

import re

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.cells.numbers import is_value
from eisfit.spectra.read.instruments import biologic, matlab, zahner
from eisfit.spectra.read.instruments.palmsens import palmsens_tables
from eisfit.spectra.read.source import quietly
from eisfit.spectra.read.tables.finding import Table, table_of
from eisfit.spectra.read.tables.statements import Lines, stated_starts

_UNREADABLE = {
    b"%PDF": "is a PDF document. Export the spectrum as text or xlsx from the instrument's software.",
    b"\x1f\x8b": "is a gzip archive. Unpack it first.",
    b"{\\rtf": "is a rich-text document. Save it as plain text.",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# In these files the heading tells the truth about the sign of Im Z.
_SIGNATURES = {
    "Gamry": r"\AEXPLAIN\s",
    "BioLogic": r"\A(?:EC|BT)-Lab ASCII FILE",
    "ZPlot": r'\A"?(?:ZPLOT\w* ASCII|ZPlotW? Data File|Z60W Data File|ZView)',
    "Scribner": r"\AFUELCELL DATA",
    "CH Instruments": r"^Instrument Model:\s+CHI",
    "VersaStudio": r"\A<Application>",
    "Zahner": r"^Number[\s,;]+Frequency/Hz[\s,;]+impedance[\s,;]R/Ohm",
    "Parstat": r"\APotential \(V\)\tCurrent \(A\)\t.*\tZre \(ohms\)\tZim \(ohms\)",
    "PowerSuite": r"\AFrequency\t ?Zre\t ?Zimg$",
    "Autolab": r"\AIndex[\t;,]Frequency \(Hz\)[\t;,]Z' \(.\)[\t;,]-Z'' \(.\)",
}
_IVIUM_DATA = re.compile(r"primary_data *\n *(\d{1,2}) *\n *(\d{1,7}) *\n")
_IVIUM_METHOD = re.compile(r"^Method=(.*)", re.MULTILINE)
_FRA_START = re.compile(r"VERSION\d[\d.]* *\n *(\d{1,7}) *\n *\d+ *\n")
_FRA_VALUES_PER_POINT = 9
_CARTESIAN = ("Frequency (Hz)", "Re Z (ohm)", "Im Z (ohm)")
_CARTESIAN_NEGATED = ("Frequency (Hz)", "Re Z (ohm)", "-Im Z (ohm)")


def adapt_binary(raw: bytes) -> tuple[str | None, list[Table]] | None:
    """The vendor, if the format has one, and the tables."""
    with quietly():
        if raw.startswith(biologic.SIGNATURE):
            return "BioLogic", [biologic.biologic_table(raw)]
        if zahner.SIGNATURE.match(raw):
            return "Zahner", [zahner.zahner_table(raw)]
        return (None, matlab.matlab_tables(raw)) if raw.startswith(matlab.SIGNATURES) else None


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


def identify_vendor(text: str) -> str | None:
    start = text[:4000]
    return next((name for name, mark in _SIGNATURES.items() if re.search(mark, start, re.MULTILINE)), None)


def adapt_text(text: str) -> tuple[str, list[Table]] | None:
    """The vendor and tables of a format that the table finder cannot read."""
    if "primary_data" in text and (tables := _ivium(text.replace("\0", ""))):
        return "Ivium", tables
    if start := _FRA_START.match(text):
        return "Autolab", [_autolab_fra(text[start.end() :], int(start[1]))]
    if text.startswith("{") and '"PalmSens.' in text:
        return "PalmSens", palmsens_tables(text)
    return None


def _ivium(text: str) -> list[Table]:
    scans: dict[tuple[str, ...], Lines] = {}  # a data set stores its selected scan twice
    before, *parts = _IVIUM_DATA.split(text)
    method = ""
    for count, body in zip(parts[1::3], parts[2::3], strict=True):
        method = (_IVIUM_METHOD.findall(before) or [method])[-1]
        if "impedance" in method.lower():
            scans[tuple(body.split("\n")[: int(count)])] = enumerate(before.split("\n"))
        before = body
    if parts and not scans:
        raise SpectrumError("is an Ivium file without an impedance scan. Choose the file of the EIS run.")
    heading = (*_CARTESIAN[1:], _CARTESIAN[0])
    tables = [table_of(heading, [line.split() or [""] for line in scan]) for scan in scans]
    for table, lines in zip(tables, scans.values(), strict=True):
        own = stated_starts(line for line in lines if line[1].startswith("starttime="))
        table.starts = [(0, time) for _, time in own[-1:]]
    return tables


def _autolab_fra(body: str, count: int) -> Table:
    """One value a line; each point begins with f, Z' and -Z''."""
    values = body.split()[: count * _FRA_VALUES_PER_POINT]
    if len(values) < count * _FRA_VALUES_PER_POINT or not all(map(is_value, values)):
        raise SpectrumError("is an Autolab FRA file that is cut short or of another version. Export text.")
    starts = range(0, len(values), _FRA_VALUES_PER_POINT)
    return table_of(_CARTESIAN_NEGATED, [values[start : start + 3] for start in starts])
