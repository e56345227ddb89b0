"""Columns whose cells carry their own unit, as in "10 kHz" above "500 Hz"."""

import re
from dataclasses import replace

from eisfit.spectra.read.cells.numbers import Cell, is_number, parse_columns
from eisfit.spectra.read.tables.finding import Table
from eisfit.spectra.read.tables.headings import UNIT_BASES, parse_heading
from eisfit.spectra.read.tables.units import Unit, unit_from_text

_QUANTITY = re.compile(r"([-+−]?[\d.,]++(?:[eE][-+]?\d+)?+)\s*([^\d\s].{0,15})")
_ROLES = ("frequency", "real", "imag", "modulus", "phase")


def move_units_to_heading(table: Table) -> Table:
    """Put such a column in one unit. A cell that does not fit stays text, and its row is left out."""
    for index, text in enumerate(table.heading):
        heading = parse_heading(text)
        if heading.role not in _ROLES:
            continue
        cells = table.column(index)
        numbers, units = zip(*map(_split_quantity, cells), strict=True)
        base = next((unit.base for unit in units if unit and unit.base in UNIT_BASES[heading.role]), None)
        if base is None:
            continue
        default = heading.unit if heading.unit and not heading.unit.guessed else None
        rows = [list(row) for row in table.rows]
        for row, value, own in zip(rows, parse_columns([numbers])[0], units, strict=True):
            unit = own or default
            if index < len(row) and row[index] != "":
                row[index] = float(value) * unit.scale if unit and unit.base == base else f"{row[index]} ?"
        names = list(table.heading)
        names[index] = f"{'-' * heading.negated}{heading.role} ({base})"
        table = replace(table, heading=names, rows=list(rows))
    return table


def _split_quantity(cell: Cell) -> tuple[Cell, Unit | None]:
    match = _QUANTITY.fullmatch(cell) if isinstance(cell, str) else None
    if match and is_number(match[1]):
        unit = unit_from_text(match[2])
        if unit and not unit.guessed:
            return match[1], unit
    return cell, None
