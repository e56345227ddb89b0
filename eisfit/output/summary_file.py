"""The file of `eisfit fit --summary`, as CSV or as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

from eisfit.errors import ConfigError
from eisfit.output.atomic import require_distinct, write_atomically
from eisfit.output.safe_text import printable
from eisfit.output.summary import summary_columns, summary_csv
from eisfit.results.result import FitResult

ENDINGS = (".csv", ".xlsx")
FIRST_HEADINGS = ("name", "status", "usable")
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
        if not self.path.is_file():
            return False
        try:
            return _first_headings(self.path) == FIRST_HEADINGS
        except Exception:  # openpyxl has no common error for a file that it cannot read
            return False

    def require_distinct(self, inputs: Iterable[str]) -> None:
        require_distinct([self.path], inputs)

    def write(self) -> None:
        # Paths that arrived on standard input were not known before.
        self.require_distinct(result.source for result in self.results)
        is_text = self.path.suffix.lower() == ".csv"
        write_atomically(
            self.path, summary_csv(self.results).encode() if is_text else _workbook(self.results)
        )


def _first_headings(path: Path) -> tuple[object, ...]:
    if path.suffix.lower() == ".csv":
        with path.open(encoding="utf-8-sig") as file:
            return tuple(file.readline(100).split(",")[: len(FIRST_HEADINGS)])
    import openpyxl

    # From memory: openpyxl 3.1.0 leaves the file open, and Windows would then refuse to replace it.
    with closing(openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True)) as book:
        return next(book.active.iter_rows(max_col=len(FIRST_HEADINGS), values_only=True))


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
