"""Comparisons for a terminal, and as CSV."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import fields

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from eisfit.comparison.numbers import Pace
from eisfit.comparison.result import COST_COLUMNS, Answer, Change, Comparison, Trend
from eisfit.output.change_text import legend, lines_of, overview_of, rate_lines, tied
from eisfit.output.safe_text import printable
from eisfit.output.terminal import for_console

CSV_HEADING = (
    "from",
    "to",
    "within",
    *(one.name for one in fields(Change)),
    *COST_COLUMNS,
    "current_density",
    "warnings",
    "scatter",
)


def csv_rows(comparison: Comparison) -> Iterator[list[object]]:
    within = comparison.place[2:-1]
    codes = " ".join(dict.fromkeys(notice.code for notice in comparison.warnings))
    for row in comparison.rows():
        scatter = row.pop("scatter")
        yield [
            comparison.before,
            comparison.after,
            within,
            *row.values(),
            comparison.current_densities[-1],
            codes,
            scatter,
        ]


def print_table(console: Console, sides: str, rows: Sequence[tuple[Sequence[str], str]]) -> None:
    """Each row has its cells and its style. No cell is folded, as that would split a number."""
    texts = [[for_console(console, cell) for cell in cells] for cells, _ in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    for cells, (_, style) in zip(texts, rows, strict=True):
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True))
        padded = (
            gap + cell if side == ">" else cell + gap
            for cell, gap, side in zip(cells, gaps, sides, strict=True)
        )
        console.print(Text(" ".join(padded).rstrip(), style=style), soft_wrap=True)


def print_sentence(console: Console, sentence: str, style: str = "") -> None:
    text = tied(for_console(console, sentence), "\0")
    lines = textwrap.fill(text, console.width, break_on_hyphens=False).replace("\0", " ")
    console.print(Text(lines, style=style), soft_wrap=True)


def _print_verdict(console: Console, answer: Answer) -> bool:
    """Returns whether its numbers may be used."""
    console.print(Text(printable(answer.title), style="bold"), soft_wrap=True)
    for sentence in answer.verdict:
        print_sentence(console, sentence, "" if answer.usable else "bold red")
    return answer.usable


def print_trend(console: Console, trend: Trend) -> None:
    if not _print_verdict(console, trend):
        return
    pace = Pace.over(max(trend.places) - min(trend.places), printable(trend.per))
    rows = [(["", "mean", "", "rate", "interval", "cost", "interval"], "bold")]
    for title, is_real, mean, unit, share, cost in rate_lines(trend):
        name = f"{'*' if is_real else ' '} {title.replace('oxygen resistance', 'oxygen')}"
        rows.append(([name, mean, unit, *share, *cost], "" if is_real else "dim"))
    print_table(console, "<><><><", rows)
    units = f"Rates in {pace.share}, costs in {pace.volts}."
    print_sentence(console, f"* real at {100.0 * trend.confidence:g} %. {units} {legend(trend)}", "dim")


def print_comparison(console: Console, comparison: Comparison) -> None:
    if not _print_verdict(console, comparison):
        return
    lines = lines_of(comparison)
    costs = ("mV", "interval") if any(line.cost.value for line in lines) else ("", "")
    rows = [(["", "before", "after", "", "%", "interval", *costs], "bold")]
    for title, is_real, before, after, unit, percent, cost in lines:
        name = f"{'*' if is_real else ' '} {title.replace('oxygen resistance', 'oxygen')}"
        rows.append(([name, before, after, unit, *percent, *cost], "" if is_real else "dim"))
    print_table(console, "<>><><><", rows)
    print_sentence(console, f"* real at {100.0 * comparison.confidence:g} %. {legend(comparison)}", "dim")


def print_overview(console: Console, series: Sequence[Comparison]) -> None:
    """Of comparisons with one reference."""
    (column, states, headings, cells), first = overview_of(series), series[0]
    console.print(Text(printable(f"Changes from {first.before}{first.place}"), style="bold"), soft_wrap=True)
    rows = [
        (["", *(f"{one[part]} " for one in headings)], style) for part, style in enumerate(("bold", "dim"))
    ]
    rows[0][0][0] = printable(column)
    for one, state, row in zip(series, states, cells, strict=True):
        marked = (text + ("*" if is_real else " ") for text, is_real in row)
        rows.append(([printable(state) + " !" * bool(one.warnings), *marked], ""))
    print_table(console, "<" + ">" * len(headings), rows)
    marks = "* real. " + "! see warning. " * any(one.warnings for one in series)
    print_sentence(console, f"{marks}Cost: ohmic and transport losses at the highest current.", "dim")
    console.line()
