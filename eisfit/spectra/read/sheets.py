"""The sheets of a workbook that `data.sheet` means, and the spectra in them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice, first_few
from eisfit.spectra.read.cells.grid import Grid, numeric_grid
from eisfit.spectra.read.cells.numbers import is_value
from eisfit.spectra.read.cells.sheet import UNCALCULATED, UNCALCULATED_MEND, Sheet
from eisfit.spectra.read.cells.workbook import (
    SAVE_AGAIN,
    hidden_last,
    read_grids,
    single_column_text,
    with_merges_filled,
)
from eisfit.spectra.read.checks.choice import Reading
from eisfit.spectra.read.options import ALL_SHEETS, ReadOptions
from eisfit.spectra.read.table_choice import MAX_NOTICES, NoSweep, read_tables, tables_in, with_notices
from eisfit.spectra.read.tables.finding import Table, count_roles


def read_workbook(sheets: list[Sheet], options: ReadOptions) -> list[list[Reading]]:
    """The spectra of each sheet that is read."""
    notices: list[Notice] = []
    named = _named_sheets(sheets, options.sheet, notices)  # each of these must hold a spectrum
    tried = named or (sheets if options.sheet else hidden_last(sheets))
    with_tables = [(grid, _sheet_tables(grid)) for grid in read_grids(tried)]
    likeliest_first = sorted(with_tables, key=lambda item: -_likeness(item[1]))
    found: list[tuple[str, list[Reading]]] = []
    errors: dict[str, SpectrumError] = {}
    spoilt: set[str] = set()  # headed as a spectrum, but unreadable
    for grid, tables in with_tables if options.takes_several_sheets else likeliest_first:
        title = str(grid.sheet)
        try:
            found.append((title, _read_sheet(grid, tables, options)))
        except SpectrumError as error:
            errors[title] = SpectrumError(f'sheet "{title}": {error}') if len(sheets) > 1 else error
            if named:
                raise errors[title] from None
            if _likeness(tables) >= 2 and not isinstance(error, NoSweep):
                spoilt.add(title)
            if grid.is_damaged or (options.takes_several_sheets and _likeness(tables) >= 2):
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
        names = {
            grid.sheet: {n for one in tables if one.rows for n in one.heading if n}
            for grid, tables in with_tables
        }
        for earlier in takewhile(title.__ne__, map(str, names)):
            # In a series of sheets, the next one must not stand in for it.
            if earlier in spoilt and names[earlier] and names[earlier] <= names[title]:
                raise SpectrumError(f"{errors[earlier]} To read another sheet, set data.sheet.")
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
    found[0] = found[0][0], with_notices(found[0][1], notices[:MAX_NOTICES])
    return [[replace(one, sheet=title, sheets=titles) for one in readings] for title, readings in found]


def _read_sheet(grid: Grid, tables: list[Table], options: ReadOptions) -> list[Reading]:
    if grid.is_damaged:
        raise SpectrumError(f"is damaged. {SAVE_AGAIN}")
    try:
        return read_tables(tables, options)
    except SpectrumError as error:
        if any(UNCALCULATED in row for row in grid.rows):
            raise SpectrumError(
                f"holds formulas without a stored value. {UNCALCULATED_MEND} Without them: {error}"
            ) from None
        raise


def _sheet_tables(sheet: Grid) -> list[Table]:
    if (text := single_column_text(sheet)) is not None:
        return tables_in(numeric_grid(text))
    # A sweep's number or its current may be merged down its rows.
    if down := [
        m for m in sheet.merged if len(m.columns) == 1 and is_value(sheet.cell(m.rows.start, m.columns.start))
    ]:
        sheet = with_merges_filled(sheet, down)
    return tables_in(sheet)


def _likeness(tables: list[Table]) -> int:
    return max((min(count_roles(table.heading), 3) for table in tables), default=-1)


def _named_sheets(
    sheets: list[Sheet], wanted: str | int | Sequence[str | int] | None, notices: list[Notice]
) -> list[Sheet]:
    is_all = str(wanted).casefold() == ALL_SHEETS
    if wanted is None or (is_all and not _titled(sheets, ALL_SHEETS)):
        return []
    if is_all and len(sheets) > 1:
        message = f'Read only the sheet that is named "{wanted}". For others, give data.sheet a list.'
        notices.append(Notice("sheet-ambiguous", message))
    names = [wanted] if isinstance(wanted, str | int) else wanted
    chosen = [_one_sheet(sheets, name, notices) for name in names]
    return list({sheet.title: sheet for sheet in chosen}.values())


def _titled(sheets: list[Sheet], title: str) -> list[Sheet]:
    """The exact title first, as "day 1" and "day 1 " may both be there."""
    alike = [sheet for sheet in sheets if sheet.title.casefold().split() == title.casefold().split()]
    return sorted(alike, key=lambda sheet: sheet.title != title)


def _one_sheet(sheets: list[Sheet], wanted: str | int, notices: list[Notice]) -> Sheet:
    """A number is first taken for a place, and text for a title."""
    titled = _titled(sheets, str(wanted))[:1]
    placed = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    meant = placed + titled if isinstance(wanted, int) else titled + placed
    if not meant:
        titles = first_few([f'"{sheet.title}"' for sheet in sheets], 20)
        raise SpectrumError(f'has no sheet {wanted!r}. Set data.sheet to one of {titles}, or to "all".')
    if isinstance(wanted, int) and meant[0] is not meant[-1]:
        message = (
            f'Read sheet number {wanted}, which is named "{meant[0].title}". '
            f'For the one named "{wanted}", write data.sheet = "{wanted}" with the quotes.'
        )
        notices.append(Notice("sheet-ambiguous", message))
    return meant[0]
