"""A line for each fit of a batch, in columns of fixed width so that each can be printed as it comes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from eisfit.config.setting import Setting
from eisfit.config.table_columns import key_and_unit
from eisfit.output.display import condition_text, display_unit, is_term, significant, words_of
from eisfit.output.safe_text import printable
from eisfit.output.sections import MARKS, RESTATED, Row, rows_of
from eisfit.output.terminal import for_console, glossary
from eisfit.physics.derived import UNITS
from eisfit.results.operating import CURRENT_DENSITY, current_density
from eisfit.results.result import FitResult

SHORT_NAMES = (
    ("tafel_slope_per_decade", "Tafel"),
    ("proton_resistance", "R_H+"),
    ("gdl_oxygen_resistance", "O2_gdl"),
    ("ccl_oxygen_resistance", "O2_ccl"),
    ("tafel_slope", "b"),
    ("double_layer_capacitance", "C_dl"),
    ("capacitance", "C"),
    ("proton_conductivity", "sigma"),
    ("ccl_oxygen_diffusivity", "D_ox"),
    ("gdl_oxygen_diffusivity", "D_gdl"),
    ("hfr", "HFR"),
    ("cable_inductance", "L"),
    ("channel_depth", "h"),
    ("stoichiometry", "lambda"),
    ("relative_humidity", "RH"),
    ("operation.", ""),
)
UNUSABLE = "x"
_MEANINGS = {"?": "undetermined", "!": "at a bound", UNUSABLE: "do not use this fit"}
VALUE_WIDTH, EXPONENT_WIDTH = 6, 8  # with the mark: as in "0.31?" and "8.53e-5?"
SHORTEST_NAME, LEAST_NAME_WIDTH, WIDEST_CONDITION = 12, 18, 20
# In a narrow terminal, columns are kept in this order.
ALWAYS, FIRST_CONDITION, HEADLINE, CONDITION, OTHER_PARAMETER, RESTATED_PARAMETER, CONSTANT = range(7)
Rows = Mapping[str, Row]


@dataclass(frozen=True)
class _Column:
    name: str
    title: str
    unit: str
    least_width: int
    rank: int
    text: Callable[[FitResult, Rows], str]
    is_fitted: bool = True  # so a failed fit has nothing for it

    @property
    def width(self) -> int:
        return max(cell_len(self.title), len(self.unit), self.least_width)


class BatchTable:
    """`names` and `conditions` are those of the jobs, as far as they are known beforehand.

    With a `width`, names are shortened and the least important columns left out to keep within it.
    """

    def __init__(
        self,
        console: Console,
        settings: Mapping[str, Setting],
        names: Sequence[str],
        conditions: Mapping[str, Sequence[str]],
        width: int | None,
    ) -> None:
        self._console, self._marks, self._is_limited = console, set[str](), width is not None
        columns = [
            *_condition_columns(conditions),
            _Column("current density", "j", self._unit("A/cm2"), 5, ALWAYS, _current),
            _Column("rms residual", "rms", "%", 5, ALWAYS, _misfit),
            *self._value_columns(settings),
        ]
        self._common = _common_beginning(names) if len(set(names)) > 1 else ""
        longest = max(4, *map(cell_len, map(printable, names)))
        own_part = min(longest, longest - len(self._common) + 1)
        self._columns = columns if width is None else _that_fit(columns, width, own_part)
        self._has_left_out = len(self._columns) < len(columns)
        room = longest if width is None else width - sum(column.width + 1 for column in self._columns)
        self._name_width = max(min(longest, room), 4)

    def _unit(self, unit: str) -> str:
        return for_console(self._console, unit.replace("/decade", "/dec"))

    def _value_columns(self, settings: Mapping[str, Setting]) -> Iterator[_Column]:
        free = {name: setting for name, setting in settings.items() if setting.vary and not is_term(name)}
        derived = {
            name: unit for name, unit in UNITS.items() if name not in RESTATED or RESTATED[name] in free
        }
        restated = {RESTATED.get(name) for name in derived}
        ranks = {name: RESTATED_PARAMETER if name in restated else OTHER_PARAMETER for name in free}
        ranks |= dict.fromkeys([*derived, "hfr"], HEADLINE)
        units = derived | {name: setting.quantity.unit for name, setting in free.items()}
        for name in sorted(units, key=lambda name: (ranks[name] != HEADLINE, name != "hfr")):
            unit = self._unit(display_unit(name, units[name])[0])
            width = EXPONENT_WIDTH if unit.startswith("cm") else VALUE_WIDTH
            yield _Column(name, _short(name), unit, width, ranks[name], partial(self._value, name, width))

    def _value(self, name: str, width: int, result: FitResult, rows: Rows) -> str:
        if not (row := rows.get(name)) or row.entry.value is None:
            return ""
        mark = MARKS.get(row.problem, " ") if result.usable else UNUSABLE
        self._marks.add(mark)
        value = display_unit(name, row.entry.unit)[1] * row.entry.value
        texts = [row.shown.value, *(significant(value, digits) for digits in (3, 2, 1))]
        return next((text for text in texts if len(text) < width), texts[-1]) + mark

    def _line(self, first: str, cells: Sequence[str], style: str) -> None:
        padded = (
            _padding(cell, column.width) + cell for cell, column in zip(cells, self._columns, strict=False)
        )
        line = " ".join([first + _padding(first, self._name_width), *padded])
        self._console.print(Text(line.rstrip(), style=style), soft_wrap=True)

    def print_heading(self) -> None:
        self._line("name", [column.title for column in self._columns], "bold")
        self._line("", [column.unit for column in self._columns], "bold")

    def print_row(self, result: FitResult) -> None:
        rows = {row.name: row for row in rows_of(result) if row.kind != "resistances"}
        is_ok = result.status == "ok"
        cells = [column.text(result, rows) for column in self._columns if is_ok or not column.is_fitted]
        self._line(
            self._fitting(result.name), cells + ["failed"] * (not is_ok), "" if result.usable else "red"
        )

    def _fitting(self, name: str) -> str:
        """What all names begin with goes first, and then the middle."""
        width, text = self._name_width, printable(name)
        if not self._is_limited or len(text) <= width:
            return text
        dots = "…" if self._console.encoding.startswith("utf") else "~"
        common = len(printable(self._common)) if name.startswith(self._common) else 0
        own = text[min(common, len(text) - width + 1) :]
        text = dots + own if common else text
        half = (width - 1) // 2
        return text if len(text) <= width else f"{text[: width - 1 - half]}{dots}{text[-half:]}"

    def print_footnotes(self) -> None:
        marks = [f"{mark} {meaning}" for mark, meaning in _MEANINGS.items() if mark in self._marks]
        values = [column for column in self._columns if column.is_fitted]
        titles = [f"{one.title}: {words_of(one.name)}" for one in values if one.title != words_of(one.name)]
        lines = [
            "; ".join(marks) + "." * bool(marks),
            f"{'; '.join(titles)}; {glossary([column.name for column in values])}".removesuffix("; "),
            "A wider window shows more columns. " * self._has_left_out
            + "--summary FILE writes all values with their intervals.",
        ]
        text = Text("\n" + "\n".join(filter(None, lines)), "dim")
        self._console.print(text, soft_wrap=not self._is_limited)


def _condition_columns(conditions: Mapping[str, Sequence[str]]) -> Iterator[_Column]:
    """The current has its own column, which shows what was used."""
    rank = FIRST_CONDITION
    for heading, cells in conditions.items():
        key = key_and_unit(heading)[0]
        if key == CURRENT_DENSITY:
            continue
        width = min(max((cell_len(printable(cell)) for cell in cells), default=5), WIDEST_CONDITION)
        says_nothing_new = len(set(cells)) == 1 or key == "operation.current"
        own_rank = CONSTANT if says_nothing_new else rank
        name = printable(heading)
        yield _Column(name, _short(name), "", width, own_rank, partial(_condition, heading), is_fitted=False)
        rank = rank if says_nothing_new else CONDITION


def _that_fit(columns: list[_Column], width: int, name_width: int) -> list[_Column]:
    """A long name gives way to the headline, and to nothing else."""
    kept, used = [], 0
    for column in sorted(columns, key=lambda column: column.rank):
        for_name = min(name_width, LEAST_NAME_WIDTH) if column.rank <= HEADLINE else name_width
        if used + column.width + 1 <= width - max(for_name, SHORTEST_NAME) or column.rank == ALWAYS:
            kept.append(column)
            used += column.width + 1
    return [column for column in columns if column in kept]


def _condition(heading: str, result: FitResult, _: Rows) -> str:
    text = printable(condition_text(result.conditions.get(heading, "")))
    return text if len(text) <= WIDEST_CONDITION else f"{text[: WIDEST_CONDITION - 3]}..."


def _current(result: FitResult, _: Rows) -> str:
    density = current_density(result)
    return "" if density is None else significant(density, 3)


def _misfit(result: FitResult, _: Rows) -> str:
    rms = result.statistics.rms_relative_residual
    return "?" if rms is None else f"{100.0 * rms:.{2 if rms < 0.1 else 0}f}"


def _common_beginning(names: Sequence[str]) -> str:
    first, last = min(names), max(names)
    return first[: next((i for i, letter in enumerate(first) if letter != last[i]), len(first))]


def _padding(text: str, width: int) -> str:
    return " " * (width - cell_len(text))


def _short(name: str) -> str:
    for long, short in SHORT_NAMES:
        name = name.replace(long, short)
    return name
