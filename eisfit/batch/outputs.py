"""What `fit` and `drt` have in common: their arguments, and the files of `--summary` and `--plot FILE`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from eisfit.base.errors import ConfigError
from eisfit.base.notice import Tell
from eisfit.batch.gather import Inputs, Selection
from eisfit.config.settings import Config
from eisfit.output.atomic import (
    plot_format,
    require_distinct,
    write_atomically,
    write_plot,
)
from eisfit.output.summary import Sheets, columns_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUMMARY_ENDINGS = (".csv", ".xlsx")
MOST_PAGES = 100  # of single spectra; each takes half a second
Item = TypeVar("Item")


@dataclass(frozen=True, kw_only=True)
class Request(Selection):
    """The arguments other than the config and the look of what is printed."""

    folder: Path | None  # None writes no results
    summary_file: Path | None
    plot: bool
    plot_file: Path | None


def checked_inputs(config: Config, request: Request, tell: Tell, *, for_model: bool) -> Inputs:
    """Raises ConfigError, also for an output that cannot be written, so that no fit is made in vain."""
    summary = request.summary_file
    if summary and summary.suffix.lower() not in SUMMARY_ENDINGS:
        raise ConfigError(
            f"--summary {summary}: the ending sets the format. Use {' or '.join(SUMMARY_ENDINGS)}."
        )
    inputs = Inputs(config, request, tell, for_model=for_model)
    try:
        require_distinct([summary], inputs.files, "summary")
    except ConfigError as error:
        raise ConfigError(f"{error} --summary takes the name that follows it, as in table.xlsx.") from None
    if request.plot_file:
        plot_format(request.plot_file)
        require_distinct([request.plot_file], inputs.files)
    return inputs


def write_summary(path: Path, sheets: Sheets, inputs: Iterable[str], tell: Tell) -> None:
    """`inputs` again, as paths that arrive on standard input were not known before."""
    require_distinct([path], inputs, "summary")
    if path.suffix.lower() == ".xlsx":
        from eisfit.output.workbook import workbook  # loads openpyxl

        write_atomically(path, workbook(sheets), "summary")
    else:
        write_atomically(path, columns_csv([*sheets.values()][-1]).encode(), "summary")
    tell("note", f"The summary is {path}.")


def write_plots(
    path: Path,
    items: Sequence[Item],
    own: Callable[[Item], "Figure"],
    overlay: Callable[[Sequence[Item]], "Figure"],
    tell: Tell,
) -> None:
    """A spectrum's own figure, or an overlay of several. In a PDF, a page for each follows that."""
    from eisfit.output.plots.style import render_pages

    if not (count := len(items)):
        tell("note", f"{path} is not written, as there is nothing to plot.")
        return
    first = own(items[0]) if count == 1 else overlay(items)
    if count == 1 or plot_format(path) != "pdf":
        write_plot(path, first)
        pages = "; a .pdf has a page for each too"
    else:
        write_atomically(path, render_pages(chain([first], map(own, items[:MOST_PAGES]))))
        pages = f", and then each{f' of the first {MOST_PAGES}' * (count > MOST_PAGES)} on a page"
    tell("note", f"The plot is {path}." + f" It overlays {count} spectra{pages}." * (count > 1))
