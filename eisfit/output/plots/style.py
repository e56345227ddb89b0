"""The look of every figure, whatever the user's matplotlibrc says, and its bytes."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font

from eisfit.output.safe_text import printable

WIDTH = 7.2  # inches: two columns of a journal
PRINT_DPI, SCREEN_DPI = 300, 110

_SETTINGS: dict[Any, Any] = {
    "font.size": 8.0,
    "axes.titlesize": 8.0,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed place saves measuring every tick label
    "axes.titlepad": 4.0,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "text.parse_math": False,
    "savefig.dpi": PRINT_DPI,
    "svg.hashsalt": "eisfit",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_WITHOUT_DATE: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def house_style() -> Iterator[None]:
    """Needed both to build a figure and to draw it, as matplotlib makes the ticks late."""
    # The backend is the one setting that the context would not put back.
    defaults = {key: value for key, value in dict.items(matplotlib.rcParamsDefault) if key != "backend"}
    with matplotlib.rc_context(defaults | _SETTINGS):
        yield


def render(figure: Figure, file_format: str, dpi: int = PRINT_DPI) -> bytes:
    """The figure as "png", "svg" or "pdf". The same figure gives the same bytes."""
    target = io.BytesIO()
    with house_style():
        figure.savefig(target, format=file_format, dpi=dpi, metadata=_WITHOUT_DATE[file_format])
    return target.getvalue()


def render_pages(figures: Iterable[Figure]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    target = io.BytesIO()
    with house_style(), PdfPages(target, metadata=_WITHOUT_DATE["pdf"]) as pages:
        for figure in figures:
            pages.savefig(figure)
    return target.getvalue()


class NotebookFigure(Figure):
    """Shows itself in a notebook, which an ordinary figure does only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", SCREEN_DPI)


def panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Axes placed in inches from the top left corner; a layout engine would double the time."""
    across, down = figure.get_size_inches()
    return figure.add_axes((left / across, 1.0 - (top + height) / down, width / across, height / down))


def drawable(text: str, longest: int) -> str:
    """Users' text with escapes for what the font lacks, and shortened in the middle if need be."""
    font = get_font(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans.ttf")
    text = "".join(
        letter if font.get_char_index(ord(letter)) else letter.encode("unicode_escape").decode()
        for letter in printable(text)
    )
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"
