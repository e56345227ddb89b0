"""One fit, for a terminal: on one screen, or in full."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.console import Console
from rich.table import Table
from rich.text import Text

from eisfit.output.conditions import describe_conditions
from eisfit.output.display import fit_facts, interval_title, with_symbols
from eisfit.output.messages import objection
from eisfit.output.safe_text import printable
from eisfit.output.sections import ABOUT_TERMS, MARKS, TITLES, Kind, Row, headline, sections_of
from eisfit.results.content import FitContent

NARROW = 80  # columns; below this a table becomes a list
Sections = dict[Kind, list[Row]]
_GLOSSARY = {"ccl": "catalyst layer", "gdl": "gas diffusion layer", "hfr": "high-frequency resistance"}
_MEANINGS = {"?": "undetermined", "!": "at a bound"}


def for_console(console: Console, text: str) -> str:
    """Units in symbols, where the console can show them."""
    return with_symbols(text) if console.encoding.startswith("utf") else text


def print_fit(console: Console, result: FitContent, *, verbose: bool = False) -> None:
    console.print(Text(printable(result.label), style="bold"), soft_wrap=True)
    labels = [printable(f"{name} = {value}") for name, value in result.conditions.items() if "." not in name]
    conditions = for_console(console, ", ".join(describe_conditions([result], "operation")))
    parts = [f"Fitted at {conditions}", ", ".join(labels), ", ".join(fit_facts(result))]
    console.print(Text("; ".join(filter(None, parts)) + "."))
    if reason := objection(result):
        console.print(Text(reason, style="bold red"))
    everything, interval = sections_of(result), interval_title(result)
    sections = everything if verbose else _brief(result, everything)
    if console.width < NARROW:
        _print_list(console, sections)
    elif verbose:
        console.print(_table(console, sections, interval, spaced=True))
    else:
        values, *breakdown = sections.items()
        console.print(_table(console, dict([values]), interval, spaced=False))
        for kind, rows in breakdown:
            _print_in_pairs(console, TITLES[kind], rows)
    notes = _footnotes(sections) if verbose else [_what_verbose_adds(everything, sections)]
    names = [row.name for rows in sections.values() for row in rows]
    console.print(Text("\n".join(filter(None, [*notes, glossary(names)])), style="dim"))


def _brief(result: FitContent, everything: Sections) -> Sections:
    """Each value once, and one breakdown by process: in millivolts if there is one."""
    sections: Sections = {"derived": headline(result)}
    if "losses" in everything:
        return sections | {"losses": everything["losses"]}
    parts = [row for row in everything.get("resistances", []) if row.name != "hfr"]
    return sections | {"resistances": parts} if parts else sections


def _what_verbose_adds(everything: Sections, shown: Sections) -> str:
    words = {
        "parameters": "the model's parameters",
        "resistances": "the resistances",
        "terms": "the extra terms",
    }
    more = [text for kind, text in words.items() if kind in everything and kind not in shown]
    listed = " and ".join(filter(None, [", ".join(more[:-1]), *more[-1:]]))
    return f"--verbose adds {listed}." if more else ""


def _table(console: Console, sections: Sections, interval: str, *, spaced: bool) -> Table:
    """One table for all sections, so that their columns line up."""
    table = Table(box=None, show_header=False, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column(no_wrap=True)  # the last two break between words
    table.add_column(justify="right", no_wrap=True)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    table.add_column(overflow="fold")
    for kind, rows in sections.items():
        share = "from data" if any(row.from_data for row in rows) else ""
        if spaced:
            table.add_row()
        table.add_row(TITLES[kind], "value", "unit", interval, share, style="bold")
        for row in rows:
            shown, standing = row.shown, f"{row.from_data:>5} {row.standing}".rstrip()
            cells = (row.name, shown.value, for_console(console, shown.unit), shown.interval, standing)
            table.add_row(*map(Text, cells), style="yellow" if row.problem else None)
    if spaced:
        table.add_row()
    return table


def _print_in_pairs(console: Console, title: str, rows: list[Row]) -> None:
    """Values of one unit, in two columns."""
    marks = marks_legend([MARKS.get(row.problem, "") for row in rows])
    heading = Text(f"{title} in {for_console(console, rows[0].shown.unit)}, with intervals", style="bold")
    console.print(heading + Text(f" ({marks})" * bool(marks), style="not bold dim"))
    table = Table(box=None, show_header=False, pad_edge=False, padding=(0, 1, 0, 0))
    half = (len(rows) + 1) // 2
    for _ in range(2):
        table.add_column(overflow="fold")
        table.add_column(justify="right", no_wrap=True)
        table.add_column(overflow="fold")
    for pair in zip_longest(rows[:half], rows[half:]):
        table.add_row(*(cell for row in pair if row for cell in _short_cells(row)))
    console.print(table)


def _short_cells(row: Row) -> list[Text]:
    shown = row.shown
    cells = (row.name, shown.value + MARKS.get(row.problem, " "), f"{shown.interval or row.standing} ")
    return [Text(cell, style="yellow" if row.problem else "") for cell in cells]


def _print_list(console: Console, sections: Sections) -> None:
    for kind, rows in sections.items():
        console.print(Text(f"\n{TITLES[kind]}", style="bold"))
        for row in rows:
            shown = row.shown
            remarks = (row.standing, shown.interval, row.from_data and f"{row.from_data} from data")
            value = f"{shown.value} {for_console(console, shown.unit)}".strip()
            remark = ", ".join(filter(None, remarks))
            console.print(Text(f"{row.name}\n  {value}" + f" ({remark})" * bool(remark)))


def marks_legend(marks: Sequence[str]) -> str:
    """What those of ? and ! mean that occur."""
    return "; ".join(f"{mark} {meaning}" for mark, meaning in _MEANINGS.items() if mark in marks)


def glossary(names: Sequence[str]) -> str:
    """The abbreviations that occur in these names, spelled out."""
    words = {word for name in names for word in name.lower().split("_")}
    used = [f"{short.upper()}: {long}" for short, long in _GLOSSARY.items() if short in words]
    return "; ".join(used) + "." * bool(used)


def _footnotes(sections: Sections) -> Iterator[str]:
    rows = [row for section in sections.values() for row in section]
    if "terms" in sections:
        yield ABOUT_TERMS
    if any(row.from_data for row in rows):
        yield '"From data" is how much the spectrum narrowed what was known before.'
    if any(row.name == "tafel_slope" for row in rows):
        yield "tafel_slope is per factor e of current."
