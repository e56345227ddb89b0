"""The file of `eisfit fit --summary`, as CSV or as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from eisfit.errors import ConfigError
from eisfit.output.atomic import require_distinct, write_atomically
from eisfit.output.overwriting import is_earlier_output, require_replaceable
from eisfit.output.safe_text import printable
from eisfit.output.summary import summary_columns, summary_csv
from eisfit.results.result import FitResult

ENDINGS = (".csv", ".xlsx")
DOUBTFUL_FILL = "FFF1D0"  # as in the report
WIDEST_COLUMN = 50  # letters


class SummaryFile:
    """Collects the results of a run. Raises ConfigError at once for a name that cannot be used."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in ENDINGS:
            raise ConfigError(f"--summary {path}: the ending sets the format. Use {' or '.join(ENDINGS)}.")
        self.path = path
        self.results: list[FitResult] = []

    @property
    def is_earlier_one(self) -> bool:
        """The file exists and is a summary, so a pattern or a folder of spectra does not mean it."""
        return self.path.is_file() and is_earlier_output(self.path, self._content())

    def require_distinct(self, inputs: Iterable[str]) -> None:
        """Before the fits, so that none is made in vain."""
        try:
            require_distinct([self.path], inputs)
            if self.path.is_file():
                require_replaceable(self.path, self._content())
        except ConfigError as error:
            raise ConfigError(
                f"{error} --summary takes the name that follows it, as in table.xlsx."
            ) from None

    def write(self) -> None:
        # Paths that arrived on standard input were not known before.
        require_distinct([self.path], (result.source for result in self.results))
        write_atomically(self.path, self._content())

    def _content(self) -> bytes:
        is_text = self.path.suffix.lower() == ".csv"
        return summary_csv(self.results).encode() if is_text else _workbook(self.results)


def _workbook(results: Sequence[FitResult]) -> bytes:
    import openpyxl
    from openpyxl.styles import Alignment, Font, PatternFill

    book = openpyxl.Workbook()
    sheet, fill = book.active, PatternFill("solid", start_color=DOUBTFUL_FILL)
    sheet.title, sheet.freeze_panes = "summary", "B2"
    for number, column in enumerate(summary_columns(results), 1):
        for row, value in enumerate([column.heading, *column.cells], 1):
            cell = sheet.cell(row, number, (printable(value) or None) if isinstance(value, str) else value)
            if value and isinstance(value, str):
                cell.data_type = "s"  # openpyxl would take "=1+1" for a formula
            if row - 2 in column.doubtful:
                cell.fill = fill
        head = sheet.cell(1, number)
        head.font, head.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
        longest = max([len(column.name), *(len(value) for value in column.cells if isinstance(value, str))])
        sheet.column_dimensions[head.column_letter].width = min(longest + 2, WIDEST_COLUMN)
    sheet.auto_filter.ref = sheet.dimensions
    target = io.BytesIO()
    book.save(target)
    return target.getvalue()
