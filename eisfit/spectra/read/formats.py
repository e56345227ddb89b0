"""Recognise a file by its content and find the spectra in it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice, first_few
from eisfit.base.text import Decoded, decode
from eisfit.spectra.read.cells.grid import Grid, numeric_grid
from eisfit.spectra.read.cells.numbers import as_text, is_value
from eisfit.spectra.read.cells.sheet import UNCALCULATED, UNCALCULATED_MEND, Sheet
from eisfit.spectra.read.cells.sheet_choice import choose_sheets
from eisfit.spectra.read.cells.workbook import (
    SAVE_AGAIN,
    is_workbook,
    open_sheets,
    read_grids,
    single_column_text,
    with_merges_filled,
)
from eisfit.spectra.read.checks.choice import Reading, read_table
from eisfit.spectra.read.instruments.binary import adapt_binary, refuse_binary
from eisfit.spectra.read.instruments.vendors import adapt_text, identify_vendor
from eisfit.spectra.read.instruments.zahner import MARKS, stated_values
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.tables.finding import Table, count_roles, find_tables, used_width
from eisfit.spectra.read.tables.headings import parse_heading
from eisfit.spectra.read.tables.units import normalise
from eisfit.spectra.read.tables.wide import unfolded

_ROWS_WORTH_A_WARNING = 5
_MAX_NOTICES = 10


@dataclass(frozen=True)
class SheetReadings:
    """The spectra of one sheet, or of a file that is no workbook."""

    readings: list[Reading]
    sheet: str | None = None
    sheets: tuple[str, ...] = ()  # the titles of all in the workbook


def find_spectra(raw: bytes, options: ReadOptions) -> list[SheetReadings]:
    if is_workbook(raw):
        return _read_workbook(open_sheets(raw), options)
    return [SheetReadings(_read_file(raw, options))]


def _read_file(raw: bytes, options: ReadOptions) -> list[Reading]:
    if binary := adapt_binary(raw):
        return _read_tables(binary[1], options, binary[0])
    decoded = decode(raw, options.encoding)
    if adapted := adapt_text(decoded.text):
        return _read_tables(adapted[1], options, adapted[0])
    refuse_binary(raw, decoded.text)
    return _read_text(decoded, options)


def _read_text(decoded: Decoded, options: ReadOptions) -> list[Reading]:
    """Of a file's words only the headings matter, so only those that were not understood are doubted."""
    text = decoded.text.replace("\0", " ")
    tables = _tables(
        numeric_grid(text), text.split("\n") if any(mark in text for mark in MARKS.values()) else []
    )
    try:
        readings = _read_tables(tables, options, identify_vendor(text))
    except SpectrumError as error:
        doubts = decoded.doubts(_unrepaired(name for table in tables for name in table.heading))
        raise SpectrumError(" ".join([str(error), *(doubt.message for doubt in doubts)])) from None
    headings = [column.heading for reading in readings for column in reading.block.layout.values()]
    unclear = [heading for heading in headings if parse_heading(heading.text).loose]
    for doubt in decoded.doubts(_unrepaired(heading.text for heading in unclear if heading.unit is None)):
        if doubt.level == "warning" and not options.impedance_unit:
            raise SpectrumError(f"a heading may hold a unit that cannot be read. {doubt.message}")
    return _with_notices(readings, decoded.doubts(_unrepaired(heading.text for heading in unclear)))


def _unrepaired(names: Iterable[str]) -> Iterable[str]:
    """Without those in which an ohm sign was recovered."""
    return (name for name in names if "Ω" not in normalise(name) or parse_heading(name).loose)


def _read_workbook(sheets: list[Sheet], options: ReadOptions) -> list[SheetReadings]:
    choice = choose_sheets(sheets, options.sheet)
    with_tables = [(grid, _sheet_tables(grid)) for grid in read_grids(choice.sheets)]
    likeliest_first = sorted(with_tables, key=lambda item: _unlikeness(item[1]))
    found: list[tuple[str, list[Reading]]] = []
    errors: dict[str, SpectrumError] = {}
    notices = list(choice.notices)
    for grid, tables in with_tables if options.takes_several_sheets else likeliest_first:
        title = str(grid.sheet)
        try:
            found.append((title, _read_sheet(grid, tables, options)))
        except SpectrumError as error:
            errors[title] = SpectrumError(f'sheet "{title}": {error}') if len(sheets) > 1 else error
            if choice.are_named:
                raise errors[title] from None
            if grid.is_damaged or (options.takes_several_sheets and _unlikeness(tables) <= -2):
                cause = str(error).splitlines()[0]
                notices.append(Notice("sheet-ignored", f'Left out sheet "{title}": {cause}'))
            elif options.takes_several_sheets and tables:
                message = f'Left out sheet "{title}", whose numbers are no spectrum.'
                notices.append(Notice("sheet-ignored", message, "note"))
    if not found:
        damaged_first = sorted(likeliest_first, key=lambda item: not item[0].is_damaged)
        for grid, _ in damaged_first:
            raise errors[str(grid.sheet)]
        raise SpectrumError("has no sheet of cells. Save the data as a table.")
    if not options.takes_several_sheets:
        (title, _), *others = found
        if others:
            listed = first_few([f'"{other}"' for other, _ in others], 10)
            message = (
                f'Read sheet "{title}" only; there are spectra in {listed} too. '
                'Choose with data.sheet, or set it to "all".'
            )
            notices.append(Notice("other-sheets", message))
        elif sum(bool(tables) for _, tables in with_tables) > 1:
            notices.append(Notice("sheet-chosen", f'Read sheet "{title}".', "note"))
        del found[1:]
    titles = tuple(sheet.title for sheet in sheets)
    return [
        SheetReadings(_with_notices(readings, notices[:_MAX_NOTICES] if index == 0 else []), title, titles)
        for index, (title, readings) in enumerate(found)
    ]


def _read_sheet(grid: Grid, tables: list[Table], options: ReadOptions) -> list[Reading]:
    if grid.is_damaged:
        raise SpectrumError(f"is damaged. {SAVE_AGAIN}")
    try:
        return _read_tables(tables, options)
    except SpectrumError as error:
        if any(UNCALCULATED in row for row in grid.rows):
            raise SpectrumError(
                f"holds formulas without a stored value. {UNCALCULATED_MEND} Without them: {error}"
            ) from None
        raise


def _with_notices(readings: list[Reading], notices: list[Notice]) -> list[Reading]:
    return [reading.with_notices(*notices) for reading in readings]


def _sheet_tables(sheet: Grid) -> list[Table]:
    if (text := single_column_text(sheet)) is not None:
        return _tables(numeric_grid(text), text.split("\n"))
    # A sweep's number or its current may be merged down its rows.
    if down := [
        m for m in sheet.merged if len(m.columns) == 1 and is_value(sheet.cell(m.rows.start, m.columns.start))
    ]:
        sheet = with_merges_filled(sheet, down)
    return _tables(sheet, (" ".join(map(as_text, row[:3])) for row in sheet.rows))


def _tables(grid: Grid, lines: Iterable[str]) -> list[Table]:
    """`lines` are those of the grid as text, in which the DC current and voltage may be stated."""
    tables = [unfolded(table) for table in find_tables(grid)]
    stated = stated_values(lines)
    for table in tables:
        table.stated = stated
    return tables


def _unlikeness(tables: list[Table]) -> int:
    return -max((min(count_roles(table.heading), 3) for table in tables), default=-1)


def _read_tables(tables: list[Table], options: ReadOptions, vendor: str | None = None) -> list[Reading]:
    """Read every table headed as a spectrum, or else the longest one."""
    if not tables:
        raise SpectrumError("holds no table of numbers. Export frequency, Re Z and Im Z as three columns.")
    named = [table for table in tables if count_roles(table.heading) >= 2]
    wanted = named or [max(tables, key=lambda table: len(table.rows))]
    readings: list[Reading] = []
    failures: list[tuple[Table, SpectrumError]] = []
    for table in wanted:
        try:
            readings += read_table(table, options, vendor)
        except SpectrumError as error:
            failures.append((table, error))
    if not readings:
        raise max(failures, key=lambda failure: len(failure[0].rows))[1]
    if all(not one.block.own_format and np.ptp(one.block.frequency_hz) == 0 for one in readings):
        raise SpectrumError("all its rows have the same frequency. Choose the file of a frequency sweep.")
    notices = [_failure_notice(table, error) for table, error in failures if table.rows]
    if skipped := _skipped_tables(tables, wanted, vendor):
        notices.append(_skipped_notice(skipped, wanted[0]))
    return _with_notices(readings, notices[:_MAX_NOTICES])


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
