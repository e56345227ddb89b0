"""The one file of `--plot FILE`: a spectrum's own figure, or an overlay of several."""

import io
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from eisfit.batch.job import Tell
from eisfit.output.atomic import plot_format, require_distinct, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PAGES = 100  # of single spectra; each takes half a second
Item = TypeVar("Item")


class PlotFile(Generic[Item]):
    """Collects what is to be drawn. Raises ConfigError at once for a name that cannot be used."""

    def __init__(self, path: Path, inputs: Iterable[str]) -> None:
        self.path, self._format = path, plot_format(path)
        require_distinct([path], inputs)
        self.items: list[Item] = []

    def write(
        self, own: Callable[[Item], "Figure"], overlay: Callable[[Sequence[Item]], "Figure"], tell: Tell
    ) -> None:
        """In a PDF, a page for each spectrum follows the overlay. Raises OutputError."""
        from eisfit.output.plots.style import render

        count = len(self.items)
        if not count:
            tell("note", f"{self.path} is not written, as there is nothing to plot.")
            return
        first = own(self.items[0]) if count == 1 else overlay(self.items)
        if count == 1 or self._format != "pdf":
            write_atomically(self.path, render(first, self._format))
            pages = "" if count == 1 else "; a .pdf has a page for each too"
        else:
            write_atomically(self.path, _pdf(first, map(own, self.items[:MOST_PAGES])))
            pages = f", and then each{f' of the first {MOST_PAGES}' * (count > MOST_PAGES)} on a page"
        tell("note", f"The plot is {self.path}." + f" It overlays {count} spectra{pages}." * (count > 1))


def _pdf(first: "Figure", others: Iterable["Figure"]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    from eisfit.output.plots.style import house_style

    target = io.BytesIO()
    with house_style(), PdfPages(target, metadata={"CreationDate": None}) as pages:
        pages.savefig(first)
        for figure in others:
            pages.savefig(figure)
    return target.getvalue()
