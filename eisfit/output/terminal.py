"""One fit in full, for a terminal."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from eisfit.output.conditions import describe_conditions
from eisfit.output.display import fit_facts, interval_title, with_symbols
from eisfit.output.messages import objection
from eisfit.output.safe_text import printable
from eisfit.output.sections import ABOUT_TERMS, TITLES, Kind, Row, sections_of
from eisfit.results.result import FitResult

NARROW = 80  # columns; below this a table becomes a list
_GLOSSARY = {
    "ccl": "cathode catalyst layer",
    "gdl": "gas diffusion layer",
    "hfr": "high-frequency resistance",
}


def for_console(console: Console, text: str) -> str:
    """Units in symbols, where the console can show them."""
    return with_symbols(text) if console.encoding.startswith("utf") else text


def print_fit(console: Console, result: FitResult) -> None:
    sections = sections_of(result)
    console.print(Text(printable(result.label), style="bold"), soft_wrap=True)
    labels = [printable(f"{name} = {value}") for name, value in result.conditions.items() if "." not in name]
    conditions = for_console(console, ", ".join(describe_conditions([result], "operation")))
    console.print(Text("; ".join(filter(None, [f"Fitted at {conditions}", ", ".join(labels)])) + "."))
    console.print(Text(f"{', '.join(fit_facts(result))}."))
    if reason := objection(result):
        console.print(Text(f"\n{reason}", style="bold red"))
    if console.width < NARROW:
        _print_list(console, sections)
    else:
        console.print(_table(console, sections, interval_title(result)))
    console.print(Text(f"\n{' '.join(_footnotes(sections))}\n", style="dim"))


def _standing(row: Row) -> str:
    return "fixed" if row.entry.status == "fixed" else f"{row.from_data:>5} {row.problem}".rstrip()


def _table(console: Console, sections: dict[Kind, list[Row]], interval: str) -> Table:
    """One table for all sections, so that their columns line up."""
    table = Table(box=None, show_header=False, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column(overflow="fold")
    table.add_column(justify="right", no_wrap=True)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    table.add_column(overflow="fold")
    for kind, rows in sections.items():
        share = "from data" if any(row.from_data for row in rows) else ""
        table.add_row()
        table.add_row(TITLES[kind], "value", "unit", interval, share, style="bold")
        for row in rows:
            shown = row.shown
            cells = (row.name, shown.value, for_console(console, shown.unit), shown.interval, _standing(row))
            table.add_row(*map(Text, cells), style="yellow" if row.problem else None)
    return table


def _print_list(console: Console, sections: dict[Kind, list[Row]]) -> None:
    for kind, rows in sections.items():
        console.print(Text(f"\n{TITLES[kind]}", style="bold"))
        for row in rows:
            shown, fixed = row.shown, "fixed" * (row.entry.status == "fixed")
            remarks = (row.problem or fixed, shown.interval, row.from_data and f"{row.from_data} from data")
            value = f"{shown.value} {for_console(console, shown.unit)}".rstrip()
            remark = ", ".join(filter(None, remarks))
            console.print(Text(f"{row.name}\n  {value}" + f" ({remark})" * bool(remark)))


def glossary(names: Sequence[str]) -> str:
    """The abbreviations that occur in these names, spelled out."""
    words = {word for name in names for word in name.lower().split("_")}
    used = [f"{short.upper()}: {long}" for short, long in _GLOSSARY.items() if short in words]
    return "; ".join(used) + "." * bool(used)


def _footnotes(sections: dict[Kind, list[Row]]) -> Iterator[str]:
    rows = [row for section in sections.values() for row in section]
    if "terms" in sections:
        yield ABOUT_TERMS
    if any(row.from_data for row in rows):
        yield '"From data" is how much the spectrum narrowed what was known before.'
    if any(row.name == "tafel_slope" for row in rows):
        yield "tafel_slope is per factor e of current."
    yield glossary([row.name for row in rows])
