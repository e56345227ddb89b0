"""Recognise a file by its content and find the spectra in it."""

from collections.abc import Iterable

from eisfit.base.errors import SpectrumError
from eisfit.base.text import Decoded, decode
from eisfit.spectra.read.cells.grid import numeric_grid
from eisfit.spectra.read.cells.workbook import is_workbook, open_sheets
from eisfit.spectra.read.checks.choice import Reading
from eisfit.spectra.read.instruments.vendors import adapt_binary, adapt_text, identify_vendor, refuse_binary
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.sheets import read_workbook
from eisfit.spectra.read.table_choice import read_tables, tables_in, with_notices
from eisfit.spectra.read.tables.headings import parse_heading
from eisfit.spectra.read.tables.units import normalise


def find_spectra(raw: bytes, options: ReadOptions) -> list[list[Reading]]:
    """By sheet. A file that is no workbook counts as one."""
    return read_workbook(open_sheets(raw), options) if is_workbook(raw) else [_read_file(raw, options)]


def _read_file(raw: bytes, options: ReadOptions) -> list[Reading]:
    if binary := adapt_binary(raw):
        return read_tables(binary[1], options, binary[0])
    decoded = decode(raw, options.encoding)
    if adapted := adapt_text(decoded.text):
        return read_tables(adapted[1], options, adapted[0])
    refuse_binary(raw, decoded.text)
    return _read_text(decoded, options)


def _read_text(decoded: Decoded, options: ReadOptions) -> list[Reading]:
    """Of a file's words only the headings matter, so only those that were not understood are doubted."""
    text = decoded.text.replace("\0", " ")
    tables = tables_in(numeric_grid(text))
    try:
        readings = read_tables(tables, options, identify_vendor(text))
    except SpectrumError as error:
        doubts = decoded.doubts(_unrepaired(name for table in tables for name in table.heading))
        raise SpectrumError(" ".join([str(error), *(doubt.message for doubt in doubts)])) from None
    headings = [column.heading for reading in readings for column in reading.block.layout.values()]
    unclear = [heading for heading in headings if parse_heading(heading.text).loose]
    for doubt in decoded.doubts(_unrepaired(heading.text for heading in unclear if heading.unit is None)):
        if doubt.level == "warning" and not options.impedance_unit:
            raise SpectrumError(f"a heading may hold a unit that cannot be read. {doubt.message}")
    return with_notices(readings, decoded.doubts(_unrepaired(heading.text for heading in unclear)))


def _unrepaired(names: Iterable[str]) -> Iterable[str]:
    """Without those in which an ohm sign was recovered."""
    return (name for name in names if "Ω" not in normalise(name) or parse_heading(name).loose)
