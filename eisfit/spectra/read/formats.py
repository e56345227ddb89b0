"""Recognise a file by its content and find the spectra in it."""

from dataclasses import dataclass

from eisfit.errors import SpectrumError
from eisfit.notice import Notice
from eisfit.spectra.read.cells.grid import Grid, numeric_grid
from eisfit.spectra.read.cells.workbook import is_workbook, read_sheets, single_column_text
from eisfit.spectra.read.columns.block import Block, read_blocks
from eisfit.spectra.read.instruments.binary import adapt_binary, refuse_binary
from eisfit.spectra.read.instruments.vendors import adapt_text, identify_vendor
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.tables.finding import Table, count_roles, find_tables, used_width
from eisfit.text import decode

_ROWS_WORTH_A_WARNING = 5
_MAX_NOTICES = 10


@dataclass(frozen=True)
class FoundSpectra:
    blocks: list[Block]
    notices: list[Notice]
    vendor: str | None = None  # set where the format fixes the sign of Im Z


def find_spectra(raw: bytes, options: ReadOptions) -> FoundSpectra:
    if is_workbook(raw):
        return _read_workbook(read_sheets(raw, options.sheet), options)
    if adapted := adapt_binary(raw):
        return _read_tables(adapted[1], options, adapted[0])
    text = decode(raw, options.encoding).text
    if adapted := adapt_text(text):
        return _read_tables(adapted[1], options, adapted[0])
    refuse_binary(raw, text)
    return _read_tables(find_tables(numeric_grid(text)), options, identify_vendor(text))


def _read_workbook(sheets: list[Grid], options: ReadOptions) -> FoundSpectra:
    found: list[tuple[str | None, FoundSpectra]] = []
    errors: list[SpectrumError] = []
    tables_of = {sheet.sheet: _sheet_tables(sheet) for sheet in sheets}
    for name, tables in sorted(tables_of.items(), key=lambda item: _unlikeness(item[1])):
        try:
            found.append((name, _read_tables(tables, options)))
        except SpectrumError as error:
            errors.append(SpectrumError(f'sheet "{name}": {error}') if len(sheets) > 1 else error)
    if not found:
        raise errors[0] if errors else SpectrumError("has no sheet of cells. Save the data as a table.")
    (name, content), *others = found
    if others:
        listed = ", ".join(f'"{other}"' for other, _ in others[:10])
        message = f'Read sheet "{name}" only; there are spectra in {listed} too. Choose with data.sheet.'
        content.notices.append(Notice("other-sheets", message))
    elif sum(map(bool, tables_of.values())) > 1:
        content.notices.append(Notice("sheet-chosen", f'Read sheet "{name}".', "note"))
    return content


def _sheet_tables(sheet: Grid) -> list[Table]:
    text = single_column_text(sheet)
    return find_tables(sheet if text is None else numeric_grid(text))


def _unlikeness(tables: list[Table]) -> int:
    return -max((min(count_roles(table.heading), 3) for table in tables), default=-1)


def _read_tables(tables: list[Table], options: ReadOptions, vendor: str | None = None) -> FoundSpectra:
    """Read every table headed as a spectrum, or else the longest one."""
    if not tables:
        raise SpectrumError("holds no table of numbers. Export frequency, Re Z and Im Z as three columns.")
    named = [table for table in tables if count_roles(table.heading) >= 2]
    wanted = named or [max(tables, key=lambda table: len(table.rows))]
    blocks: list[Block] = []
    failures: list[tuple[Table, SpectrumError]] = []
    for table in wanted:
        try:
            blocks += read_blocks(table, options)
        except SpectrumError as error:
            failures.append((table, error))
    if not blocks:
        raise max(failures, key=lambda failure: len(failure[0].rows))[1]
    notices = [_failure_notice(table, error) for table, error in failures if table.rows]
    if skipped := _skipped_tables(tables, wanted, vendor):
        notices.append(_skipped_notice(skipped, wanted[0]))
    return FoundSpectra(blocks, notices[:_MAX_NOTICES], vendor)


def _failure_notice(table: Table, error: SpectrumError) -> Notice:
    cause = str(error).splitlines()[0]
    return Notice("table-ignored", f"Ignored the table at line {table.lines[0]}: {cause}")


def _skipped_tables(tables: list[Table], wanted: list[Table], vendor: str | None) -> list[Table]:
    """Numbers that were passed over, but for those in a preamble and a vendor's other curves."""
    taken = set(map(id, wanted))
    start = wanted[0].lines[0]
    return [
        table
        for table in tables
        if id(table) not in taken
        and not (vendor and (table.heading or table.lines[0] < start))
        and (table.lines[0] > start or len(table.rows) >= _ROWS_WORTH_A_WARNING)
    ]


def _skipped_notice(skipped: list[Table], read: Table) -> Notice:
    spans = ", ".join(f"{table.lines[0]} to {table.lines[-1]}" for table in skipped[:5])
    width = used_width(read.rows[0])
    may_be_spectrum = any(
        used_width(table.rows[0]) == width or (not table.heading and len(table.rows) >= _ROWS_WORTH_A_WARNING)
        for table in skipped
    )
    message = f"Ignored the numbers in lines {spans}, which are not headed as a spectrum."
    return Notice("table-ignored", message, "warning" if may_be_spectrum else "note")
