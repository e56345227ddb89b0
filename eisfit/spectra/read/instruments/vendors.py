"""Instruments' text formats: who wrote a file, and adapters for those that hold no headed table."""

import json
import re
from collections.abc import Sequence
from typing import Any

from eisfit.errors import SpectrumError
from eisfit.spectra.read.cells.numbers import Cell, is_number
from eisfit.spectra.read.tables.finding import Table

# In these files the heading tells the truth about the sign of Im Z.
_SIGNATURES = {
    "Gamry": r"\AEXPLAIN\s",
    "BioLogic": r"\A(?:EC|BT)-Lab ASCII FILE",
    "ZPlot": r'\A"?(?:ZPLOT\w* ASCII|ZPlotW? Data File|Z60W Data File|ZView)',
    "Scribner": r"\AFUELCELL DATA",
    "CH Instruments": r"^Instrument Model:\s+CHI",
    "VersaStudio": r"\A<Application>",
    "Zahner": r"^Number\s+Frequency/Hz\s+impedance R/Ohm",
    "Parstat": r"\APotential \(V\)\tCurrent \(A\)\t.*\tZre \(ohms\)\tZim \(ohms\)",
    "PowerSuite": r"\AFrequency\t ?Zre\t ?Zimg$",
    "Autolab": r"\AIndex[\t;,]Frequency \(Hz\)[\t;,]Z' \(.\)[\t;,]-Z'' \(.\)",
}
_IVIUM_DATA = re.compile(r"primary_data *\n *(\d{1,2}) *\n *(\d{1,7}) *\n")
_IVIUM_METHOD = re.compile(r"^Method=(.*)", re.MULTILINE)
_FRA_START = re.compile(r"VERSION\d[\d.]* *\n *(\d{1,7}) *\n *\d+ *\n")
_FRA_VALUES_PER_POINT = 9
CARTESIAN = ("Frequency (Hz)", "Re Z (ohm)", "Im Z (ohm)")
CARTESIAN_NEGATED = ("Frequency (Hz)", "Re Z (ohm)", "-Im Z (ohm)")


def identify_vendor(text: str) -> str | None:
    start = text[:4000]
    return next((name for name, mark in _SIGNATURES.items() if re.search(mark, start, re.MULTILINE)), None)


def adapt_text(text: str) -> tuple[str, list[Table]] | None:
    """The vendor and tables of a format that the table finder cannot read."""
    if "primary_data" in text and (tables := _ivium(text)):
        return "Ivium", tables
    if start := _FRA_START.match(text):
        return "Autolab", [_autolab_fra(text[start.end() :], int(start[1]))]
    if text.startswith("{") and '"PalmSens.' in text:
        return "PalmSens", _palmsens(text)
    return None


def table_of(heading: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Table:
    return Table(list(heading), None, rows=list(rows), lines=list(range(1, len(rows) + 1)))


def _ivium(text: str) -> list[Table]:
    scans: dict[tuple[str, ...], None] = {}  # a data set stores its selected scan twice
    before, *parts = _IVIUM_DATA.split(text)
    method = ""
    for count, body in zip(parts[1::3], parts[2::3], strict=True):
        method = (_IVIUM_METHOD.findall(before) or [method])[-1]
        if "impedance" in method.lower():
            scans[tuple(body.split("\n")[: int(count)])] = None
        before = body
    if parts and not scans:
        raise SpectrumError("is an Ivium file without an impedance scan. Choose the file of the EIS run.")
    heading = (*CARTESIAN[1:], CARTESIAN[0])
    return [table_of(heading, [line.split() or [""] for line in scan]) for scan in scans]


def _autolab_fra(body: str, count: int) -> Table:
    """One value a line; each point begins with f, Z' and -Z''."""
    values = body.split()[: count * _FRA_VALUES_PER_POINT]
    if len(values) < count * _FRA_VALUES_PER_POINT or not all(map(is_number, values)):
        raise SpectrumError("is an Autolab FRA file that is cut short or of another version. Export text.")
    starts = range(0, len(values), _FRA_VALUES_PER_POINT)
    return table_of(CARTESIAN_NEGATED, [values[start : start + 3] for start in starts])


def _palmsens(text: str) -> list[Table]:
    tables = []
    try:
        session, _ = json.JSONDecoder().raw_decode(text)
        for measurement in _entry(session, "measurements"):
            for scan in _entry(measurement, "eisdatalist") or [measurement]:
                arrays = {_entry(a, "description"): a for a in _entry(_entry(scan, "dataset"), "values")}
                if arrays.keys() >= {"Frequency", "ZRe", "ZIm"}:
                    points = [_entry(arrays[name], "datavalues") for name in ("Frequency", "ZRe", "ZIm")]
                    rows = [[float(_entry(point, "v")) for point in row] for row in zip(*points, strict=True)]
                    tables.append(table_of(CARTESIAN_NEGATED, rows))
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        raise SpectrumError("is a damaged PalmSens session. Export it from PSTrace as CSV.") from None
    if not tables:
        raise SpectrumError(
            "is a PalmSens session without an impedance scan. Choose the file of the EIS run."
        )
    return tables


def _entry(mapping: Any, key: str) -> Any:
    """PSTrace versions differ in the case of their keys."""
    return next((value for name, value in mapping.items() if name.lower() == key), None)
