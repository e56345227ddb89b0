"""A result as a small table, for Python's prompt and for a notebook."""

from html import escape

from eisfit.output.conditions import current_text
from eisfit.output.display import fit_facts, interval_title, with_symbols
from eisfit.output.messages import objection
from eisfit.output.safe_text import printable
from eisfit.output.sections import TITLES, Row, headline, sections_of
from eisfit.results.content import FitContent
from eisfit.results.operating import current_density


def _caption(result: FitContent) -> str:
    if result.status != "ok":
        return printable(f"{result.name}: failed. {result.message or ''}".strip())
    facts = filter(None, [current_text(current_density(result)), *fit_facts(result)])
    return printable(f"{result.name}: {', '.join(facts)}")


def _warnings(result: FitContent) -> str:
    codes = ", ".join(dict.fromkeys(notice.code for notice in result.warnings))
    return codes and printable(f"warnings: {codes}")


def _cells(row: Row) -> list[str]:
    shown = row.shown
    return list(map(printable, [row.name, shown.value, shown.unit, shown.interval, row.standing]))


def as_text(result: FitContent) -> str:
    """The values to compare with other methods. ASCII, as it may be printed anywhere."""
    table = list(map(_cells, headline(result)))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = [
        " ".join(f"{cell:{align}{width}}" for cell, align, width in zip(row, "<><<<", widths, strict=True))
        for row in table
    ]
    parts = [objection(result), *lines, _warnings(result)]
    return "\n  ".join([f"FitResult {_caption(result)}", *(part.rstrip() for part in parts if part)])


def as_html(result: FitContent) -> str:
    """The derived quantities, losses and parameters. The other sections and the warnings unfold."""
    tables = {kind: _html_rows(result, TITLES[kind], rows) for kind, rows in sections_of(result).items()}
    main = "".join(tables.pop(kind, "") for kind in ("derived", "losses", "parameters"))
    parts = [f"<b>{escape(_caption(result))}</b>"]
    if reason := objection(result):
        parts.append(f'<p style="color:#c00"><b>{escape(reason)}</b></p>')
    parts += [f"<table>{main}</table>"] if main else []
    if tables:
        titles = ", ".join(TITLES[kind] for kind in tables)
        parts.append(
            f"<details><summary>{titles}</summary><table>{''.join(tables.values())}</table></details>"
        )
    if result.warnings:
        items = "".join(f"<li>{escape(printable(notice.message))}</li>" for notice in result.warnings)
        parts.append(f"<details><summary>{escape(_warnings(result))}</summary><ul>{items}</ul></details>")
    return f"<div>{''.join(parts)}</div>"


def _html_rows(result: FitContent, title: str, rows: list[Row]) -> str:
    def line(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    lines = [line("th", [title, "value", "unit", interval_title(result), "from data", ""])]
    for row in rows:
        name, value, unit, interval, status = _cells(row)
        lines.append(line("td", [name, value, with_symbols(unit), interval, row.from_data, status]))
    return "".join(lines)
