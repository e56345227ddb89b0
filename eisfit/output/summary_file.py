"""The file of `--summary`, as CSV or as an Excel workbook."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from eisfit.base.errors import ConfigError
from eisfit.output.atomic import is_earlier_output, require_distinct, write_atomically
from eisfit.output.summary import state_columns, summary_columns, summary_csv
from eisfit.results.content import FitContent

ENDINGS = (".csv", ".xlsx")


def fits_summary(results: Sequence[FitContent], as_workbook: bool) -> bytes:
    if not as_workbook:
        return summary_csv(results).encode()
    from eisfit.output.workbook import workbook  # loads openpyxl

    return workbook({"states": state_columns(results), "summary": summary_columns(results)}, compact="states")


class SummaryFile:
    """Collects the results of a run. Raises ConfigError at once for a name that cannot be used."""

    def __init__(self, path: Path, render: Callable[[Sequence[Any], bool], bytes] = fits_summary) -> None:
        """`render` is also told whether to make a workbook."""
        if path.suffix.lower() not in ENDINGS:
            raise ConfigError(f"--summary {path}: the ending sets the format. Use {' or '.join(ENDINGS)}.")
        self.path, self._render = path, render
        self.results: list[Any] = []  # of the type that `render` takes

    @property
    def is_earlier_one(self) -> bool:
        """The file exists and is a summary, so a pattern or a folder of spectra does not mean it."""
        return is_earlier_output(self.path, "summary")

    def require_distinct(self, inputs: Iterable[str]) -> None:
        """Before the fits, so that none is made in vain."""
        try:
            require_distinct([self.path], inputs, "summary")
        except ConfigError as error:
            raise ConfigError(
                f"{error} --summary takes the name that follows it, as in table.xlsx."
            ) from None

    def write(self, inputs: Iterable[str] = ()) -> None:
        """`inputs` again, as paths that arrive on standard input were not known before."""
        require_distinct([self.path], inputs, "summary")
        write_atomically(
            self.path, self._render(self.results, self.path.suffix.lower() == ".xlsx"), "summary"
        )
