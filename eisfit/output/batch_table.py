"""A line for each fit of a batch, in columns of fixed width so that each can be printed as it comes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from eisfit.config.readings import VOLTAGE_KEYS
from eisfit.config.setting import Setting
from eisfit.config.table_columns import key_and_unit
from eisfit.output.display import display_unit, is_term, significant, words_of
from eisfit.output.safe_text import printable
from eisfit.output.sections import MARKS, RESTATED, Row, rows_of
from eisfit.output.states import common_start, states_of
from eisfit.output.terminal import for_console, glossary, marks_legend
from eisfit.physics.derived import LOSSES, UNITS
from eisfit.results.column import cell_of
from eisfit.results.content import FitContent
from eisfit.results.operating import CURRENT_DENSITY, current_density

# Headings are words in two lines, so that they need no legend. The others are made from their names.
TITLES = {
    "tafel_slope_per_decade": "Tafel|slope",
    "capacitance": "capac-|itance",
    "proton_resistance": "proton|res.",
    "gdl_oxygen_resistance": "GDL O2|res.",
    "ccl_oxygen_resistance": "CCL O2|res.",
    "oxygen_resistance": "all O2|res.",
    "real_axis_intercept": "inter-|cept",
    "low_frequency_resistance": "low-f.|res.",
    "dc_tafel_slope_per_decade": "DC Tafel|slope",
    "kinetic_current_density": "kinetic|current",
    "loss_transport": "transp.|loss",
    "loss_proton_transport": "proton|loss",
    "loss_ccl_oxygen_transport": "CCL O2|loss",
    "tafel_slope": "Tafel|e-fold",
    "double_layer_capacitance": "capac-|itance",
    "proton_conductivity": "proton|cond.",
    "ccl_oxygen_diffusivity": "CCL O2|diff.",
    "gdl_oxygen_diffusivity": "GDL O2|diff.",
    "cable_inductance": "cable|induct.",
    "stoichiometry": "stoich.",
}
UNUSABLE = "x"
VALUE_WIDTH, EXPONENT_WIDTH = 6, 8  # with the mark: as in "0.31?" and "8.53e-5?"
WIDEST_CONDITION = 20
NAME_SHARE = 0.35  # of the width, which long names may take from the headline
LOSSES_WIDTH = 72  # columns that a table of all losses needs
KEPT_START, GROUPED_NAME = 7, 12  # letters; the second where columns beside a name say the same
SCREEN_LINES = 20
# In a narrow terminal, columns are kept in this order.
ALWAYS, FIRST_CONDITION, HEADLINE, CONDITION, OTHER_VALUE, RESTATED_PARAMETER, CONSTANT = range(7)
_HEADLINE = (
    *("hfr", "tafel_slope_per_decade", "capacitance", "proton_resistance", "gdl_oxygen_resistance"),
    *("ccl_oxygen_resistance", "loss_transport"),
)
Rows = Mapping[str, Row]


@dataclass(frozen=True)
class _Column:
    name: str
    title: tuple[str, str]
    unit: str
    least_width: int
    rank: int
    text: Callable[[FitContent, Rows], str]
    is_fitted: bool = True  # so a failed fit has nothing for it

    @property
    def width(self) -> int:
        return max(*map(cell_len, self.title), len(self.unit), self.least_width)


class BatchTable:
    """`names` and `conditions` are those of the jobs, as far as they are known beforehand.

    The `first` result shows which losses and further derived values the run has. With a `width`, names are
    shortened and the least important columns left out to keep within it, but never those that the run is
    `grouped_by`, or the letters that tell two names apart.
    """

    def __init__(
        self,
        console: Console,
        settings: Mapping[str, Setting],
        first: FitContent,
        names: Sequence[str],
        conditions: Mapping[str, Sequence[str]],
        grouped_by: Sequence[str],
        width: int | None,
    ) -> None:
        self._console, self._marks, self._is_limited = console, set[str](), width is not None
        self._joint: list[FitContent] = []
        self._width, self._is_grouped, self._printed = width, bool(grouped_by), 0
        self._all = [
            *_condition_columns(conditions, grouped_by),
            _Column("current density", ("", "j"), self._unit("A/cm2"), 5, ALWAYS, _current),
            _Column("rms residual", ("", "rms"), "%", 4, ALWAYS, _misfit),
            *self._value_columns(settings, first),
        ]
        self._lay_out(self._all, names)
        self._has_left_out = len(self._columns) < len(self._all)

    def _lay_out(self, columns: list[_Column], given: Sequence[str]) -> None:
        names, width = list(map(printable, given)), self._width
        shortest = 4 * any(names)
        longest = max(shortest, *map(cell_len, names))
        self._columns = columns if width is None else _that_fit(columns, width, names, self._is_grouped)
        room = longest if width is None else width - sum(column.width + 1 for column in self._columns)
        self._name_width = _telling_width(names, max(min(longest, room), shortest))
        self._head = _best_head(names, self._name_width)

    def _unit(self, unit: str) -> str:
        return for_console(self._console, unit.replace("/decade", "/dec"))

    def _value_columns(self, settings: Mapping[str, Setting], first: FitContent) -> Iterator[_Column]:
        free = {name: setting for name, setting in settings.items() if setting.vary and not is_term(name)}
        units = {name: UNITS[name] for name, parameter in RESTATED.items() if parameter in free}
        for row in rows_of(first):
            if row.kind in ("derived", "losses") and row.key not in RESTATED:
                units[row.key] = row.entry.unit
        units |= {name: setting.quantity.unit for name, setting in free.items()}
        for name in sorted(units, key=lambda name: (*_HEADLINE, name).index(name)):
            unit = self._unit(display_unit(name, units[name])[0])
            width = EXPONENT_WIDTH if unit.startswith("cm") else VALUE_WIDTH
            other = RESTATED_PARAMETER if name in RESTATED.values() else OTHER_VALUE
            rank = HEADLINE if name in _HEADLINE else other
            yield _Column(name, _title(name), unit, width, rank, partial(self._value, name, width))

    def _value(self, name: str, width: int, result: FitContent, rows: Rows) -> str:
        if not (row := rows.get(name)) or row.entry.value is None:
            return ""
        mark = MARKS.get(row.problem, " ") if result.usable else UNUSABLE
        self._marks.add(mark)
        value = display_unit(row.name, row.entry.unit)[1] * row.entry.value
        texts = [row.shown.value, *(significant(value, digits) for digits in (4, 3, 2, 1))]
        return next((text for text in texts if len(text) < width), texts[-1]) + mark

    def _line(self, first: str, cells: Sequence[str], style: str) -> None:
        padded = (
            _padding(cell, column.width) + cell for cell, column in zip(cells, self._columns, strict=False)
        )
        line = " ".join([first + _padding(first, self._name_width), *padded])
        self._console.print(Text(line.rstrip(), style=style), soft_wrap=True)

    def print_heading(self) -> None:
        self._line("", [column.title[0] for column in self._columns], "bold")
        self._line("name" * bool(self._name_width), [column.title[1] for column in self._columns], "bold")
        self._line("", [column.unit for column in self._columns], "bold")

    def print_row(self, result: FitContent) -> None:
        self._print_values(result)
        self._printed += 1
        if result.cell_values or (self._is_grouped and result.status == "ok"):
            self._joint.append(result)

    def _print_values(self, result: FitContent) -> None:
        rows = {row.key: row for row in rows_of(result)}
        is_ok = result.status == "ok"
        cells = [column.text(result, rows) for column in self._columns if is_ok or not column.is_fitted]
        name = printable(result.name)
        if self._is_limited:
            dots = "…" if self._console.encoding.startswith("utf") else "~"
            name = _shortened(name, self._name_width, self._head, dots)
        self._line(name, cells + ["failed"] * (not is_ok), "" if result.usable else "red")

    def print_states(self) -> None:
        """A line for each joint fit that has given the cell's values, and for each state's losses."""
        if not (states := states_of(self._joint)):
            return
        shown = {column.name for column in self._columns}
        if joint := [state for state in states if state.result.cell_values]:
            rows = sorted(rows_of(joint[0].result), key=lambda row: row.key != "hfr")
            own = joint[0].at_highest_current(row for row in rows if row.key in shown)
            text = "The cell's values, with the worst rms" + f"; {own} at the highest current" * bool(own)
            self._console.print(Text(f"\n{text}:", "bold"), soft_wrap=not self._is_limited)
            if self._printed > SCREEN_LINES:
                self.print_heading()
            for state in joint:
                self._print_values(state.result)
        losses = {row.key for state in states for row in rows_of(state.result) if row.kind == "losses"}
        if losses - shown and (self._width or 0) >= LOSSES_WIDTH:
            self._print_losses([state.result for state in states])

    def _print_losses(self, states: list[FitContent]) -> None:
        """In a table of their own, where the first had no room for them. `transport` is the sum of four."""
        ranks = {"cell_voltage": CONDITION, "kinetic_current_density": CONDITION, "current density": ALWAYS}
        ranks |= {f"loss_{name}": ALWAYS for name in LOSSES if name != "transport"}
        ranks |= {
            column.name: ALWAYS
            for column in self._all
            if column.rank <= FIRST_CONDITION and not column.is_fitted
        }
        columns = [replace(column, rank=ranks[column.name]) for column in self._all if column.name in ranks]
        if self._is_grouped:  # those columns say which state it is
            states = [replace(state, name="") for state in states]
        self._lay_out(columns, [state.name for state in states])
        self._console.print(Text("\nWhere the millivolts go, at the highest current:", "bold"))
        self.print_heading()
        for state in states:
            self._print_values(state)

    def print_footnotes(self) -> None:
        unusable = f"{UNUSABLE} do not use this fit" * (UNUSABLE in self._marks)
        legend = "; ".join(filter(None, [marks_legend(list(self._marks)), unusable]))
        more = "A wider window shows more; " * self._has_left_out + "--summary FILE has the intervals."
        lines = [
            f"{legend}. " * bool(legend) + more,
            glossary([c.name for c in self._columns if c.is_fitted]),
        ]
        self._console.print(Text("\n".join(filter(None, lines)), "dim"), soft_wrap=not self._is_limited)


def _condition_columns(
    conditions: Mapping[str, Sequence[str]], grouped_by: Sequence[str]
) -> Iterator[_Column]:
    """The current has its own column, which shows what was used."""
    rank = CONDITION if grouped_by else FIRST_CONDITION
    for heading, cells in conditions.items():
        key = key_and_unit(heading)[0]
        if key == CURRENT_DENSITY:
            continue
        width = max((cell_len(printable(cell)) for cell in cells), default=5)
        widest = max(width, WIDEST_CONDITION) if heading in grouped_by else WIDEST_CONDITION
        says_nothing_new = len(set(cells)) == 1 or key in ("operation.current", *VOLTAGE_KEYS)
        own_rank = ALWAYS if heading in grouped_by else CONSTANT if says_nothing_new else rank
        name = printable(heading)
        title = ("", name.removeprefix("operation.").replace("relative_humidity", "RH"))
        text = partial(_condition, heading, widest)
        yield _Column(name, title, "", min(width, widest), own_rank, text, is_fitted=False)
        rank = rank if says_nothing_new else CONDITION


def _that_fit(columns: list[_Column], width: int, names: list[str], is_grouped: bool) -> list[_Column]:
    """Names give way only to the headline: by what they all begin with, and if they are very long."""
    longest, common = max(4, *map(cell_len, names)), common_start(names) if len(set(names)) > 1 else ""
    least = min(longest - max(len(common) - KEPT_START - 1, 0), round(NAME_SHARE * width))
    least = _telling_width(names, min(least, GROUPED_NAME) if is_grouped else least)
    kept, used = [], 0
    for column in sorted(columns, key=lambda column: column.rank):
        for_name = least if column.rank <= HEADLINE else longest
        if used + column.width + 1 <= width - for_name or column.rank == ALWAYS:
            kept.append(column)
            used += column.width + 1
    return [column for column in columns if column in kept]


def _condition(heading: str, widest: int, result: FitContent, _: Rows) -> str:
    text = printable(cell_of(result, heading))
    text = text.replace("T", " ") if heading == "started" else text
    return text if len(text) <= widest else f"{text[: widest - 3]}..."


def _current(result: FitContent, _: Rows) -> str:
    density = current_density(result)
    return "" if density is None else significant(density, 3)


def _misfit(result: FitContent, _: Rows) -> str:
    rms = result.statistics.rms_relative_residual
    return "?" if rms is None else f"{100.0 * rms:.{2 if rms < 0.1 else 0}f}"


def _shortened(name: str, width: int, head: int, dots: str) -> str:
    return name if len(name) <= width else name[:head] + dots + name[len(name) - (width - 1 - head) :]


def _telling_width(names: Sequence[str], width: int) -> int:
    """The least from this one up at which no two names look alike."""
    while True:
        head = _best_head(names, width)
        if len({_shortened(name, width, head, "…") for name in names}) == len(set(names)):
            return width
        width += 1


def _best_head(names: Sequence[str], width: int) -> int:
    """How many letters of their start long names keep, so that they stay distinct and lose least."""

    def merit(head: int) -> tuple[int, int, int]:
        lost = {name[head : len(name) - (width - 1 - head)] for name in names if len(name) > width}
        return len({_shortened(name, width, head, "") for name in names}), -len(lost), -abs(head - width // 2)

    return max(range(min(KEPT_START, width // 2), width), key=merit, default=0)


def _padding(text: str, width: int) -> str:
    return " " * (width - cell_len(text))


def _title(name: str) -> tuple[str, str]:
    if name in TITLES:
        above, _, below = TITLES[name].rpartition("|")
    else:
        words = words_of(f"{name.removeprefix('loss_')}_loss" if name.startswith("loss_") else name)
        above, _, below = words.rpartition(" ")
    return above, below
