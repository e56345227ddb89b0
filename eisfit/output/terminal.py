"""Results as tables for a terminal."""

from collections.abc import Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from eisfit.config.settings import Setting
from eisfit.output.display import Shown, display_unit, show, with_symbols
from eisfit.output.safe_text import printable
from eisfit.results.result import FitResult, ParameterResult

NARROW = 80  # columns; below this a table becomes a list
SHORT_NAMES = (
    ("tafel_slope", "b"),
    ("double_layer_capacitance", "C_dl"),
    ("double_layer_exponent", "n"),
    ("proton_conductivity", "sigma"),
    ("ccl_oxygen_diffusivity", "D_ox"),
    ("gdl_oxygen_diffusivity", "D_gdl"),
    ("cable_inductance", "L"),
    ("channel_depth", "h"),
    ("stoichiometry", "lambda"),
    ("operation.", ""),
)
MARKS = {"undetermined": "?", "at-bound": "!"}
VALUE_WIDTH = 9


def _unit(console: Console, unit: str) -> str:
    return with_symbols(unit) if console.encoding.startswith("utf") else unit


def _percent(fraction: float | None, style: str) -> str:
    return "?" if fraction is None else format(100 * fraction, style)


def _interval(shown: Shown, status: str) -> str:
    return shown.interval if status == "determined" else f"{status} {shown.interval}".strip()


def _print_entries(
    console: Console, heading: str, interval: str, entries: Mapping[str, ParameterResult]
) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column(heading, overflow="fold")
    table.add_column("value", justify="right", no_wrap=True)
    table.add_column("unit", no_wrap=True)
    table.add_column(interval, overflow="fold")
    for name, entry in entries.items():
        shown = show(name, entry)
        unit, span = _unit(console, shown.unit), _interval(shown, entry.status)
        if shown.value and console.width < NARROW:
            console.print(Text(f"{name}\n  {shown.value} {unit}".rstrip() + f" ({span})"))
        elif shown.value:
            table.add_row(name, shown.value, unit, span, style="yellow" if entry.status in MARKS else None)
    if table.row_count:
        console.print(table)


def print_fit(console: Console, result: FitResult) -> None:
    """One fit in full."""
    statistics = result.statistics
    facts = [
        f"{statistics.points} points",
        f"rms residual {_percent(statistics.rms_relative_residual, '.3g')} %",
    ]
    facts += [f"{name} = {value}" for name, value in result.conditions.items()]
    console.print(Text(printable(f"{result.label}: {', '.join(facts)}"), style="bold"), soft_wrap=True)
    interval = f"{_percent(statistics.confidence, 'g')} % interval"
    _print_entries(console, "parameter", interval, result.parameters)
    console.print()
    if result.resistances:
        if console.width < NARROW:
            console.print("low-frequency resistance:")
        _print_entries(console, "low-frequency resistance", interval, result.resistances)
        console.print()


class BatchTable:
    """One line per fit, in columns of fixed width so that each can be printed as it comes."""

    def __init__(self, settings: Mapping[str, Setting], conditions: Sequence[str], name_width: int) -> None:
        self.settings = {name: setting for name, setting in settings.items() if setting.vary}
        self.conditions, self.has_marks = conditions, False
        self.titles = ["name", *map(_short, conditions), "rms", *map(_short, self.settings)]
        least = [name_width, *[5] * len(conditions), 5, *[VALUE_WIDTH] * len(self.settings)]
        self.widths = [max(len(title), width) for title, width in zip(self.titles, least, strict=True)]

    @property
    def width(self) -> int:
        return sum(self.widths) + len(self.widths)

    def _line(self, cells: Sequence[str]) -> Text:
        first, *rest = map(printable, cells)
        padded = (cell.rjust(width) for cell, width in zip(rest, self.widths[1:], strict=False))
        return Text(" ".join([first.ljust(self.widths[0]), *padded]))

    def print_heading(self, console: Console) -> None:
        units = [display_unit(name, setting.quantity.unit)[0] for name, setting in self.settings.items()]
        blank = [""] * (1 + len(self.conditions))
        for cells in (self.titles, [*blank, "%", *(_unit(console, unit) for unit in units)]):
            console.print(self._line(cells), style="bold", soft_wrap=True)

    def print_row(self, console: Console, result: FitResult) -> None:
        cells = [result.name, *(str(result.conditions.get(name, "")) for name in self.conditions)]
        if result.status != "ok":
            cells.append("failed")
        else:
            cells.append(_percent(result.statistics.rms_relative_residual, ".2f"))
            for name in self.settings:
                entry = result.parameters.get(name)
                self.has_marks |= entry is not None and entry.status in MARKS
                cells.append(show(name, entry).value + MARKS.get(entry.status, " ") if entry else "")
        console.print(self._line(cells), soft_wrap=True)


def _short(name: str) -> str:
    for long, short in SHORT_NAMES:
        name = name.replace(long, short)
    return name
