"""What the text above a table states about its rows: the DC current and voltage, the start and the loops."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import TypeVar

from eisfit.spectra.read.cells.grid import Grid
from eisfit.spectra.read.cells.numbers import as_text, with_decimal_point
from eisfit.spectra.read.dates import find_clock, find_date, from_serial, later
from eisfit.spectra.read.tables.finding import Table
from eisfit.spectra.read.tables.units import unit_from_text
from eisfit.spectra.spectrum import StatedTime

Value = TypeVar("Value")
Lines = Iterable[tuple[int, str]]  # each with its number

# Zahner's "Current....:  -12.0A, Ampl: 500mA". A spreadsheet may have put separators between the words.
_DC = re.compile(
    r'\W*(Current|Potential)\.{2,}:[\s,;"]*([-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?) ?([^\W\d]?)([AV])\b'
)
_DC_ROLES = {("Current", "A"): "current", ("Potential", "V"): "voltage"}
_LOOP = re.compile(r"\W*Loop\W\d+\Wfrom\Wpoint\Wnumber\W(\d{1,9})")  # BioLogic
_WHEN = r"(?:date(?:[\W_]*(?:and\W)?time)?|time(?:\W?stamp)?|datum|zeit|uhrzeit)"
_OF_START = r"(?:start(?:ed)?|acquired|acquisition|measure(?:ment|d)|mess)"
_AFTER_START = rf"(?:{_WHEN}|on|at|(?<=ed)|(?<=start))"
# Only these names count: a file also has the times of a calibration, of its export, and of the end.
_START = re.compile(
    rf"\W*(?:(?P<clear>(?:{_OF_START}[\W_]*){{1,2}}{_AFTER_START}|{_WHEN}[\W_]*(?:of\W)?{_OF_START})|{_WHEN})"
    r"(?:\W+LABEL|\.*\s*[:=,;\t]|\s(?=\s*\d))\W*(?P<value>.*)",
    re.IGNORECASE,
)
# Zahner puts the date behind the file's name. CH Instruments has it alone in the first line.
_UNNAMED = re.compile(r"\W*(?P<clear>)(?:File\.{2,}:.*\W-\W)?(?P<value>[A-Za-z]{3,4}(?:\.?\s|,)\d\d?[.,].*)")
_SERIAL = re.compile(r"\d{5}[.,]\d+")  # Scribner
_SAME_HEADER = 8  # lines; a time further down does not amend a complete one
_LONGEST_LINE = 300  # characters that are looked at


def add_statements(tables: Sequence[Table], grid: Grid) -> None:
    in_tables = {line for table in tables if len(table.rows) > 2 for line in table.lines}
    lines = [
        (line, (grid.separator or " ").join(map(as_text, row[:12]))[:_LONGEST_LINE])
        for line, row in enumerate(grid.rows, 1)
        if line not in in_tables and any(row)
    ]
    by_role, starts = stated_dc(lines), stated_starts(lines)
    loops = [(line, int(match[1])) for line, text in lines if (match := _LOOP.match(text))]
    end = 0
    for table in filter(lambda table: table.rows, tables):
        table.stated = {role: _in_force(values, table) for role, values in by_role.items()}
        table.starts = _in_force(starts, table)
        first, last = (bisect_right(loops, (line,)) for line in (end, table.lines[0]))
        table.mark_loops([row for _, row in loops[first:last]])
        end = table.lines[-1] if len(table.rows) > 2 else end


def _in_force(statements: list[tuple[int, Value]], table: Table) -> list[tuple[int, Value]]:
    """The last one above the table, and those within it."""
    first, last = (bisect_right(statements, table.lines[i], key=lambda one: one[0]) for i in (0, -1))
    return statements[max(first - 1, 0) : last]


def stated_dc(lines: Lines) -> dict[str, list[tuple[int, float]]]:
    """The "current" in amperes and the "voltage" in volts."""
    found: dict[str, list[tuple[int, float]]] = {}
    for line, text in lines:
        if match := _DC.match(text):
            name, digits, prefix, symbol = match.groups()
            # The prefixes are those of amperes.
            if (role := _DC_ROLES.get((name, symbol))) and (unit := unit_from_text(f"{prefix}A")):
                value = float(with_decimal_point(digits, "," if "," in digits else "."))
                found.setdefault(role, []).append((line, value * unit.scale))
    return found


def stated_starts(lines: Lines) -> list[tuple[int, StatedTime]]:
    """The date and the time of day may have a line each. The last holds, as for a LabVIEW segment."""
    found = []
    date: StatedTime | None = None
    clock: float | None = None
    clear_date = clear_clock = False  # named as the start, so that a plain "Date" does not replace it
    previous = 0
    for line, text in lines:
        # PSTrace begins a file with the time of its export.
        if not (match := _START.match(text) or _UNNAMED.match(text)) or (
            line == 1 and text.startswith("Date and time:")
        ):
            continue
        if date and clock is not None and line > previous + _SAME_HEADER:
            date = clock = None
        value, is_clear, previous = match["value"], bool(match["clear"]), line
        if (serial := _SERIAL.match(value)) and (time := from_serial(float(serial[0].replace(",", ".")))):
            found.append((line, time))
            continue
        if (own_date := find_date(value)) and is_clear >= clear_date:
            date, clear_date = own_date, is_clear
        if (own_clock := find_clock(value)) is not None and is_clear >= clear_clock:
            clock, clear_clock = own_clock, is_clear
        if date and (own_date or own_clock is not None):
            found.append((line, later(date, clock or 0)))
    return found
