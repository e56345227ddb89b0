"""BioLogic's binary .mpr files, through the optional libraries galvani and yadg."""

import io
import logging
import struct
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.dates import from_serial
from eisfit.spectra.read.tables.finding import Table, table_of_columns

SIGNATURE = b"BIO-LOGIC MODULAR FILE"
_START_OFFSETS = (465, 469, 473, 585)  # in the log module, by the version of EC-Lab, as galvani has them
_LONG_NAME_BYTES = 25
_DATE_BYTES = 8
_LONG_HEADER_MARK = b"\xff\xff\xff\xff"  # from EC-Lab 11.50 on


def biologic_table(raw: bytes) -> Table:
    """galvani knows the columns of a stack and starts quickly; yadg knows those of recent versions."""
    readers: dict[str, Callable[[bytes], dict[str, Floats]]] = {"galvani": _by_galvani, "yadg": _by_yadg}
    absent = []
    for library, read in readers.items():
        try:
            return _with_start_and_loops(table_of_columns(read(raw)), raw)
        except ImportError:
            absent.append(library)
        except Exception:  # both assert, or raise whatever their parsing runs into
            continue
    export = "export it from EC-Lab as text (.mpt)"
    if absent:
        raise SpectrumError(f"is a BioLogic binary file. Run `pip install {' '.join(absent)}`, or {export}.")
    raise SpectrumError(f"is a BioLogic file that neither galvani nor yadg can read; {export}.")


def _with_start_and_loops(table: Table, raw: bytes) -> Table:
    with suppress(ValueError, struct.error):  # a file that is still being written has no log
        log = _module(raw, "LOG")[0]
        times = (from_serial(struct.unpack_from("<d", log, offset)[0]) for offset in _START_OFFSETS)
        table.starts = [(0, time) for time in islice(filter(None, times), 1)]
    with suppress(ValueError, struct.error):
        loops = _module(raw, "loop")[0]
        first_rows = struct.unpack_from(f"<{int.from_bytes(loops[:4], 'little')}I", loops, 4)
        table.mark_loops([row for row in first_rows if row < len(table.rows)])
    return table


def _by_galvani(raw: bytes) -> dict[str, Floats]:
    from galvani.BioLogic import MPRfile

    data = MPRfile(io.BytesIO(raw)).data
    return {name: data[name].astype(float) for name in data.dtype.names}


def _by_yadg(raw: bytes) -> dict[str, Floats]:
    """Only the data are parsed, so that a technique whose settings yadg does not know is no obstacle."""
    from yadg.extractors.eclab.mpr import process_data

    log = logging.getLogger("yadg")
    if not log.handlers:  # or Python prints its remarks on columns that are not used here
        log.addHandler(logging.NullHandler())
    module, version = _module(raw, "data")
    data = process_data(module, version, "")
    try:
        process_data(module[:-1], version, "")
    except ValueError:  # the rows fill the module exactly, so yadg has the width of every column right
        return {
            f"{name}/{column.attrs['units']}": column.to_numpy().astype(float)
            for name, column in data.items()
            if "units" in column.attrs
        }
    raise ValueError("a column of unknown width")


def _module(raw: bytes, name: str) -> tuple[bytes, int]:
    """Its bytes and its version."""
    mark = f"MODULEVMP {name:6}".encode()
    start = raw.index(mark) + len(mark) + _LONG_NAME_BYTES
    layout = "<4xIII" if raw.startswith(_LONG_HEADER_MARK, start) else "<II"
    length, *versions = struct.unpack_from(layout, raw, start)
    start += struct.calcsize(layout) + _DATE_BYTES
    return raw[start : start + length], sum(versions)
