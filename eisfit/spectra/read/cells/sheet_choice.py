"""Which sheets of a workbook `data.sheet` means."""

from collections.abc import Sequence
from typing import NamedTuple

from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice, first_few
from eisfit.spectra.read.cells.sheet import Sheet
from eisfit.spectra.read.cells.workbook import hidden_last
from eisfit.spectra.read.options import ALL_SHEETS


class SheetChoice(NamedTuple):
    sheets: list[Sheet]
    are_named: bool  # so each must hold a spectrum
    notices: Sequence[Notice] = ()


def choose_sheets(sheets: list[Sheet], wanted: str | int | Sequence[str | int] | None) -> SheetChoice:
    if wanted is None:
        return SheetChoice(hidden_last(sheets), are_named=False)
    notices: list[Notice] = []
    if isinstance(wanted, str) and wanted.casefold() == ALL_SHEETS:
        if not _titled(sheets, wanted):
            return SheetChoice(sheets, are_named=False)
        if len(sheets) > 1:
            message = f'Read only the sheet that is named "{wanted}". For others, give data.sheet a list.'
            notices.append(Notice("sheet-ambiguous", message))
    names = [wanted] if isinstance(wanted, str | int) else wanted
    chosen = [_one_sheet(sheets, name, notices) for name in names]
    return SheetChoice(list({sheet.title: sheet for sheet in chosen}.values()), True, notices)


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
