"""BioLogic's binary .mpr files, through the optional libraries galvani and yadg."""

import io
import logging
import struct
from collections.abc import Callable

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.tables.finding import Table, table_of_columns

SIGNATURE = b"BIO-LOGIC MODULAR FILE"
_DATA_MODULE = b"MODULEVMP data  "
_LONG_NAME_BYTES = 25
_DATE_BYTES = 8
_LONG_HEADER_MARK = b"\xff\xff\xff\xff"  # from EC-Lab 11.50 on


def biologic_table(raw: bytes) -> Table:
    """galvani knows the columns of a stack and starts quickly; yadg knows those of recent versions."""
    readers: dict[str, Callable[[bytes], dict[str, Floats]]] = {"galvani": _by_galvani, "yadg": _by_yadg}
    absent = []
    for library, read in readers.items():
        try:
            return table_of_columns(read(raw))
        except ImportError:
            absent.append(library)
        except Exception:  # both assert, or raise whatever their parsing runs into
            continue
    export = "export it from EC-Lab as text (.mpt)"
    if absent:
        raise SpectrumError(f"is a BioLogic binary file. Run `pip install {' '.join(absent)}`, or {export}.")
    raise SpectrumError(f"is a BioLogic file that neither galvani nor yadg can read; {export}.")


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
    module, version = _data_module(raw)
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


def _data_module(raw: bytes) -> tuple[bytes, int]:
    """Its bytes and its version."""
    start = raw.index(_DATA_MODULE) + len(_DATA_MODULE) + _LONG_NAME_BYTES
    layout = "<4xIII" if raw.startswith(_LONG_HEADER_MARK, start) else "<II"
    length, *versions = struct.unpack_from(layout, raw, start)
    start += struct.calcsize(layout) + _DATE_BYTES
    return raw[start : start + length], sum(versions)
