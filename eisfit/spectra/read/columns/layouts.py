"""Decide which column of a table holds what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice, first_few
from eisfit.spectra.read.cells.numbers import is_value, parse_columns
from eisfit.spectra.read.columns.electrodes import Electrodes
from eisfit.spectra.read.columns.headless import guess_columns
from eisfit.spectra.read.tables.finding import COLUMNS_LISTED, Table, refusal
from eisfit.spectra.read.tables.headings import Heading, is_damaged, parse_heading
from eisfit.spectra.read.tables.units import DEGREE, RADIAN, RADIAN_PER_SECOND, normalise

_ROLES_WITH_UNIT = {
    "angular_frequency": ("frequency", RADIAN_PER_SECOND),
    "phase_deg": ("phase", DEGREE),
    "phase_rad": ("phase", RADIAN),
}
PAIRS = (("real", "imag"), ("modulus", "phase"))
_SIDE_ROLES = ("sigma_real", "sigma_imag", "current", "sweep", "loop", "hfr")


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    cell: str | None = None  # of a stack, if this is the first part of its Z

    def __str__(self) -> str:
        return f'"{self.heading.text}"' if self.heading.text else f"column {self.index + 1}"


Layout = dict[str, Column]  # by role
Candidates = dict[str, list[Column]]


class PartsUnclear(SpectrumError):
    """The frequency was found but not the two parts, which may yet be told by their numbers."""

    def __init__(self, error: SpectrumError, found: Candidates) -> None:
        super().__init__(str(error))
        self.layout: Layout = {role: rivals[0] for role, rivals in found.items()}


def parts_of(layout: Layout) -> Layout:
    """The real and imaginary part, or the modulus and phase."""
    return {role: layout[role] for role in PAIRS["real" not in layout]}


def choose_layouts(table: Table, chosen: Mapping[str, str | int]) -> tuple[list[Layout], list[Notice]]:
    """One layout for each spectrum that the table holds side by side."""
    columns = number_columns(table)
    found = _by_heading([column for column in columns if not column.heading.admittance])
    if _parts(found) is None:
        found = _with_admittance(columns, found)
    notices: list[Notice] = []
    if chosen:
        found = _with_choices(table, columns, found, chosen)
    elif not table.heading:
        found = _by_content(table, columns, notices)
    if _parts(found) is None:
        _adopt_damaged(columns, found, notices)
    parts = _parts(found)
    if parts is None or "frequency" not in found:
        missing = "frequency column" if parts else "real and imaginary parts (or modulus and phase)"
        error = refusal(table, f"found no {missing}")
        raise PartsUnclear(error, found) if len(found.get("frequency", [])) == 1 else error
    layouts = _side_by_side(table, found, parts)
    by_index = {column.index: column for column in columns}
    electrodes = Electrodes({index: column.heading for index, column in by_index.items()})
    for layout in layouts:
        part = layout[parts[0]]
        layout[parts[0]] = replace(part, cell=electrodes.cell(part.heading))
        indices, why_not = electrodes.voltage(part.heading, is_alone=len(layouts) == 1)
        layout |= dict(zip(("voltage", "counter_voltage"), map(by_index.__getitem__, indices), strict=False))
        if why_not and not any(notice.code == "voltage-ignored" for notice in notices):
            notices.append(Notice("voltage-ignored", why_not, "note"))
    if len(layouts) > 1:
        listed = first_few([str(layout[parts[0]]) for layout in layouts], COLUMNS_LISTED)
        message = (
            f"Read {len(layouts)} sets of columns as separate sweeps, in the order {listed}. "
            "To pick one, set data.columns."
        )
        notices.append(Notice("side-by-side", message, "note"))
    if not chosen:
        notices += _passed_over(columns, found, parts)
    loose = [column for role in ("frequency", *parts) for column in found[role] if column.heading.loose]
    if loose:
        listed = ", ".join(map(str, loose[:COLUMNS_LISTED]))
        message = f"Read {listed} by a part of the heading. If that is wrong, set data.columns."
        may_hide_unit = any(column.heading.unit is None for column in loose)
        notices.append(Notice("columns-guessed", message, "warning" if may_hide_unit else "note"))
    return layouts, notices


def number_columns(table: Table) -> list[Column]:
    """The columns that hold numbers."""
    filled: set[int] = set()
    for row in table.rows:
        filled.update(index for index, cell in enumerate(row) if index not in filled and is_value(cell))
    names = table.heading + [""] * (max(filled, default=0) + 1 - len(table.heading))
    return [Column(index, parse_heading(names[index])) for index in sorted(filled)]


def _by_heading(columns: list[Column]) -> Candidates:
    """For each role the columns that name it most clearly, those of a whole stack first."""

    def rank(column: Column) -> tuple[bool, ...]:
        heading = column.heading
        return heading.computed, heading.loose, heading.vague, heading.lettered, not heading.measured

    found: Candidates = {}
    for column in columns:
        if column.heading.role:
            found.setdefault(column.heading.role, []).append(column)
    for role, rivals in found.items():
        best = min(map(rank, rivals))
        clearest = [column for column in rivals if rank(column) == best]
        found[role] = sorted(clearest, key=lambda column: not column.heading.of_stack)
    return found


def _with_admittance(columns: list[Column], found: Candidates) -> Candidates:
    """A plain "Phase" beside "|Y|" is that of the admittance, up to a sign that causality settles."""
    others = {
        role: rivals
        for role, rivals in found.items()
        if role not in ("real", "imag", "modulus")
        or not (rivals[0].heading.unit or "z" in rivals[0].heading.text.lower())
    }
    merged = others | _by_heading([column for column in columns if column.heading.admittance])
    return merged if _parts(merged) else found


def _passed_over(columns: list[Column], found: Candidates, parts: tuple[str, str]) -> list[Notice]:
    """Name another spectrum in the table that is not read, as it is headed less clearly."""
    read = found[parts[0]]
    taken = {column for role in parts for column in found[role]}
    others = [
        [c for c in columns if c.heading.role == role and c not in taken and not c.heading.admittance]
        for role in parts
    ]
    stack = [c for c in columns if c.heading.of_stack and c.heading.role in ("real", "modulus")]
    stack = [] if read[0].heading.of_stack else stack
    if not (all(others) or stack):
        return []
    listed = first_few([str(column) for column in stack or others[0]], COLUMNS_LISTED)
    message = f"Read {read[0]}, and not the set of columns with {listed}. Choose with data.columns."
    # Beside numbered cells, the other set may well be their sum.
    is_one_of_several = len(read) > 1 or bool(stack or re.search(r"[Zz]\d", read[0].heading.text))
    return [Notice("columns-ignored", message, "warning" if is_one_of_several else "note")]


def _with_choices(
    table: Table, columns: list[Column], found: Candidates, chosen: Mapping[str, str | int]
) -> Candidates:
    picked: Candidates = {}
    for name, wanted in chosen.items():
        column = _find_column(table, columns, wanted)
        role, unit = _ROLES_WITH_UNIT.get(name, (name, column.heading.unit))
        picked[role] = [Column(column.index, replace(column.heading, role=role, unit=unit, loose=False))]
    taken = {column.index for (column,) in picked.values()}
    displaced = ("real", "imag") if picked.keys() & {"modulus", "phase"} else ()
    for role, rivals in found.items():
        free = [column for column in rivals if column.index not in taken]
        if free and role not in displaced:
            picked.setdefault(role, free)
    return picked


def _find_column(table: Table, columns: list[Column], wanted: str | int) -> Column:
    def compact(text: str) -> str:
        return "".join(normalise(text).casefold().split())

    if isinstance(wanted, int):
        matches = [column for column in columns if column.index == wanted - 1]
    else:
        names = [(column, compact(column.heading.text)) for column in columns]
        matches = [column for column, name in names if name == compact(wanted)] or [
            column  # the heading without its unit
            for column, name in names
            if name.startswith(compact(wanted)) and name.removeprefix(compact(wanted))[0] not in "'_"
        ]
    if len(matches) != 1:
        count = "several columns" if matches else "no column of numbers"
        raise refusal(table, f"data.columns asks for {wanted!r}, which matches {count}")
    return matches[0]


def _by_content(table: Table, columns: list[Column], notices: list[Notice]) -> Candidates:
    values = parse_columns([table.column(column.index) for column in columns])
    mostly_numbers = {
        column.index: numbers
        for column, numbers in zip(columns, values, strict=True)
        if np.mean(np.isfinite(numbers)) > 0.5
    }
    positions = guess_columns(mostly_numbers)
    found = {role: [Column(index, Heading("", role))] for role, index in positions.items()}
    if _parts(found) is None:
        error = refusal(table, "has no heading, and the numbers do not show which column is which")
        raise PartsUnclear(error, found) if found else error
    taken = ", ".join(f"{role} = {index + 1}" for role, index in positions.items())
    message = f"No heading: took the columns as {taken}. If that is wrong, set data.columns."
    notices.append(Notice("columns-guessed", message, "note"))
    return found


def _adopt_damaged(columns: list[Column], found: Candidates, notices: list[Notice]) -> None:
    """Take an error mark or a blank beside the first part for the heading of the second."""
    by_index = {column.index: column for column in columns}
    for first, second in PAIRS:
        for partner in found.get(first, []):
            neighbours = [by_index[i] for i in (partner.index + 1, partner.index - 1) if i in by_index]
            damaged = [column for column in neighbours if is_damaged(column.heading.text)]
            blank = [c for c in neighbours if not c.heading.text and c.index > partner.index]
            for column in (damaged or blank)[:1]:
                heading = Heading(column.heading.text, second, negated=bool(damaged))
                found.setdefault(second, []).append(Column(column.index, heading))
                part = "imaginary part" if second == "imag" else "phase"
                message = f"The heading of column {column.index + 1} is damaged; took it as the {part}."
                notices.append(Notice("heading-damaged", message, "note"))
        if _parts(found):
            return


def _parts(found: Candidates) -> tuple[str, str] | None:
    complete = [pair for pair in PAIRS if found.keys() >= set(pair)]
    return min(complete, key=lambda pair: any(found[role][0].heading.loose for role in pair), default=None)


def _side_by_side(table: Table, found: Candidates, parts: tuple[str, str]) -> list[Layout]:
    needed = {role: _without_copies(table, found[role]) for role in ("frequency", *parts)}
    count = len(needed[parts[0]])
    if len(needed["frequency"]) not in (1, count) and len(found["frequency"]) == count:
        needed["frequency"] = found["frequency"]
    if len(needed[parts[1]]) != count or len(needed["frequency"]) not in (1, count):
        rivals = max(needed.values(), key=len)
        raise refusal(table, f"cannot choose between {' and '.join(map(str, rivals[:3]))}")
    extras = {role: found[role] for role in _SIDE_ROLES if role in found}
    if "current" in extras:  # amperes need no area, which the file may have wrong
        by_unit = sorted(extras["current"], key=lambda column: getattr(column.heading.unit, "base", "z"))
        bases = [getattr(column.heading.unit, "base", None) for column in by_unit]
        extras["current"] = by_unit[: bases.count(bases[0])]
    # Sets with one frequency column were measured at once, so they share a single current too.
    is_one_run = len(needed["frequency"]) == 1
    extras = {
        role: rivals
        for role, rivals in extras.items()
        if count in (1, len(rivals)) or (is_one_run and len(rivals) == 1 and not role.startswith("sigma"))
    }
    return [
        {role: rivals[number % len(rivals)] for role, rivals in (needed | extras).items()}
        for number in range(count)
    ]


def _without_copies(table: Table, rivals: list[Column]) -> list[Column]:
    """Drop columns that repeat the first one in another unit or with the other sign."""
    if len(rivals) == 1:
        return rivals
    first, *others = parse_columns([table.column(column.index) for column in rivals])
    kept = rivals[:1]
    for column, values in zip(rivals[1:], others, strict=True):
        ratio = values / first
        ratio = ratio[np.isfinite(ratio)]
        proportional = ratio.size > 0 and np.median(np.abs(ratio / np.median(ratio) - 1)) < 1e-3
        form, first_form = ((c.heading.unit, c.heading.negated) for c in (column, rivals[0]))
        if not proportional or form == first_form:
            kept.append(column)
    return kept
