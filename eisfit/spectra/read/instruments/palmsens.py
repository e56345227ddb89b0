"""PalmSens sessions, which are JSON."""

import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.spectra.read.dates import certain
from eisfit.spectra.read.tables.finding import Table, table_of_columns

_HEADINGS = {"Frequency": "Frequency (Hz)", "ZRe": "Re Z (ohm)", "ZIm": "-Im Z (ohm)"}
# Currents are in µA unless the type of their unit says otherwise.
_CURRENT_UNITS = {"Ampere": "A", "MilliAmpere": "mA", "NanoAmpere": "nA"}
# Some instruments store an offset of the current range as Idc, which changes tenfold with the range.
_UNSTEADY_RATIO = 5


def palmsens_tables(text: str) -> list[Table]:
    try:
        session, _ = json.JSONDecoder().raw_decode(text)
        tables = []
        for measurement in _entry(session, "measurements"):
            # A measurement repeats its first scan as its own data set.
            for table in _spectra(_entry(measurement, "eisdatalist") or [measurement]):
                if ticks := _entry(measurement, "timestamp"):  # .NET's, of 100 ns, in local time
                    table.starts = [(0, certain(datetime.min + timedelta(seconds=ticks // 10**7)))]
                tables.append(table)
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        raise SpectrumError("is a damaged PalmSens session. Export it from PSTrace as CSV.") from None
    if not tables:
        raise SpectrumError(
            "is a PalmSens session without an impedance scan. Choose the file of the EIS run."
        )
    return tables


def _spectra(scans: list[Any]) -> Iterator[Table]:
    """A scan over potential or time keeps one spectrum for each step in its sub-scans."""
    for scan in scans:
        if steps := list(_spectra(_entry(scan, "subscans") or [])):
            yield from steps
            continue
        stored = _entry(_entry(scan, "dataset") or {}, "values") or []
        arrays = {_entry(array, "description"): array for array in stored}
        if arrays.keys() >= _HEADINGS.keys():
            yield _table(arrays)


def _table(arrays: dict[str, Any]) -> Table:
    columns = {heading: _values(arrays[name]) for name, heading in _HEADINGS.items()}
    notices = []
    current = _values(arrays["Idc"]) if "Idc" in arrays else np.empty(0)
    if current.size and current.size == len(columns[_HEADINGS["Frequency"]]):
        low, high = np.percentile(np.abs(current), [25, 75])
        if high > _UNSTEADY_RATIO * low:
            message = "Ignored the recorded DC current, which is far from steady. Give it in the config."
            notices.append(Notice("current-ignored", message, "note"))
        else:
            kind = str(_entry(_entry(arrays["Idc"], "unit") or {}, "type")).rpartition(".")[2]
            columns[f"Idc ({_CURRENT_UNITS.get(kind, 'uA')})"] = current
    for name, heading in (("mEdc", "Edc (V)"), ("time", "Time (s)")):  # the voltage as measured, not as set
        if name in arrays and len(values := _values(arrays[name])) == len(columns[_HEADINGS["Frequency"]]):
            columns[heading] = values
    table = table_of_columns(columns)
    table.notices = notices
    return table


def _values(array: Any) -> Floats:
    return np.array([float(_entry(point, "v")) for point in _entry(array, "datavalues")])


def _entry(mapping: Any, key: str) -> Any:
    """PSTrace versions differ in the case of their keys."""
    return next((value for name, value in mapping.items() if name.lower() == key), None)
