"""A table's numbers in hertz and ohms, before the sign is settled and the sweeps are told apart."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Integers, Mask
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.spectra.read.cells.numbers import is_missing, is_value, parse_columns
from eisfit.spectra.read.columns.electrodes import voltage_scale
from eisfit.spectra.read.columns.layouts import Column, Layout, parts_of
from eisfit.spectra.read.columns.scales import describe_columns, frequency_scale, impedance_units, phase_scale
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.sweeps.starts import Clock
from eisfit.spectra.read.tables.alignment import misshapen_rows
from eisfit.spectra.read.tables.finding import Table, refusal

_OWN_HEADINGS = [{"frequency_hz", f"z_real_{unit}", f"z_imag_{unit}"} for unit in ("ohm", "ohm_cm2")]
_SUMMARY_LABEL = re.compile(r"(?:total|sum|mean|average|avg|median|min|max|std|mittel)\w*\W*", re.IGNORECASE)
# Anything outside this range is an instrument's mark for "no value".
_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True, eq=False)
class Block:
    frequency_hz: Floats
    stored_impedance: Complexes  # with the signs that the file has
    unit: Literal["ohm", "ohm_cm2"]
    unit_assumed: bool
    heading_negated: bool  # the heading says -Im Z or -phase
    own_format: bool  # headed as eisfit heads its output
    extras: dict[str, Floats]  # sigma_real, sigma_imag, current, current_density, voltage, sweep, loop, hfr
    restarts: Integers
    lines: Integers  # of each row in the file
    clock: Clock
    layout: Layout
    parts: dict[str, Floats]  # the two columns as they were read, by role
    cell: str | None  # of a stack
    columns_used: str  # in words, with the units
    notices: tuple[Notice, ...]


class NoUsableRows(SpectrumError):
    """As for the columns of a channel that was not connected."""


class RowFacts(NamedTuple):
    """What holds for a table's rows whichever columns are read."""

    misshapen: Mask
    summary: Mask
    clock: Clock

    @classmethod
    def of(cls, table: Table, options: ReadOptions) -> "RowFacts":
        by_number = any(isinstance(one, int) for one in options.chosen_columns.values())
        return cls(misshapen_rows(table, by_number), _summary_rows(table), Clock.of(table))


def read_block(table: Table, facts: RowFacts, layout: Layout, options: ReadOptions) -> Block:
    notices: list[Notice] = []
    cells = [table.column(column.index) for column in layout.values()]
    values = dict(zip(layout, parse_columns(cells), strict=True))
    units, unit_assumed = impedance_units(layout, options.impedance_unit, table.preamble, notices)
    scales = {role: unit.scale for role, unit in units.items()}
    scales["frequency"] = frequency_scale(layout["frequency"], table.preamble, notices)
    first, second = parts_of(layout)
    if second == "phase":
        scales["phase"] = phase_scale(layout["phase"], values["phase"], notices)
    values |= {role: values[role] * scale for role, scale in scales.items()}
    frequency = values["frequency"]
    if second == "imag":
        impedance = values["real"] + 1j * values["imag"]
    else:
        impedance = values["modulus"] * np.exp(1j * values["phase"])
    if layout[first].heading.negated:
        impedance = -impedance.conj()
    if units[first].base in ("s", "s_cm2"):
        impedance = 1 / impedance
        message = f"{layout[first]} and {layout[second]} hold an admittance; read its inverse."
        notices.append(Notice("admittance-inverted", message, "note"))

    needed = [layout[role] for role in ("frequency", first, second)]
    keep = _in_range(frequency) & _in_range(np.abs(impedance)) & ~facts.misshapen & ~facts.summary
    if not keep.any():
        raise NoUsableRows(str(refusal(table, "no row has both a frequency above zero and an impedance")))
    notices += _left_out_notices(table, needed, keep, facts.misshapen | (frequency < 0))
    lines = np.array(table.lines)[keep]
    extras = _extras(layout, {role: numbers[keep] for role, numbers in values.items()}, notices)
    for role, by_line in table.stated.items():
        if by_line and not np.nan_to_num(extras.get(role, extras.get(f"{role}_density", 0))).any():
            since, stated = zip(*by_line, strict=True)
            extras[role] = np.array([np.nan, *stated])[np.searchsorted(since, lines, side="right")]
    return Block(
        frequency_hz=frequency[keep],
        stored_impedance=impedance[keep],
        unit="ohm_cm2" if units[first].base.endswith("_cm2") else "ohm",
        unit_assumed=unit_assumed,
        heading_negated=layout[second].heading.negated,
        own_format={column.heading.text for column in needed} in _OWN_HEADINGS,
        extras=extras,
        restarts=np.searchsorted(np.flatnonzero(keep), table.restarts),
        lines=lines,
        clock=facts.clock.of_rows(keep),
        layout=layout,
        parts={role: values[role][keep] for role in (first, second)},
        cell=layout[first].cell,
        columns_used=describe_columns(layout, units, scales),
        notices=tuple(notices),
    )


def _in_range(values: Floats) -> Mask:
    return (values > _SMALLEST) & (values < _LARGEST)


def _summary_rows(table: Table) -> Mask:
    """Rows such as "Average" that someone added under the measurement."""
    labelled = np.array([_SUMMARY_LABEL.fullmatch(str(row[0])) is not None for row in table.rows])
    return labelled & (2 * labelled.sum() < len(labelled))


def _left_out_notices(table: Table, needed: list[Column], keep: Mask, broken: Mask) -> list[Notice]:
    empty: list[int] = []
    unreadable: list[int] = []
    for index in np.flatnonzero(~keep):
        row = table.rows[index]
        cells = [row[column.index] for column in needed if column.index < len(row)] or row
        readable = all(is_value(cell) or is_missing(cell) for cell in cells) and not broken[index]
        (empty if readable else unreadable).append(table.lines[index])
    notices = []
    if empty:
        message = f"Left out {_count_rows(empty)} with frequency 0, an empty cell or no impedance."
        notices.append(Notice("rows-left-out", message, "note"))
    if unreadable:
        message = (
            f"Left out {_count_rows(unreadable)} with text in place of a number, a negative frequency "
            "or the wrong number of fields. Look at the file there."
        )
        notices.append(Notice("rows-unreadable", message))
    return notices


def _count_rows(lines: list[int]) -> str:
    return f"1 row (line {lines[0]})" if len(lines) == 1 else f"{len(lines)} rows (first: line {lines[0]})"


def _extras(layout: Layout, values: dict[str, Floats], notices: list[Notice]) -> dict[str, Floats]:
    extras: dict[str, Floats] = {role: values[role] for role in ("sweep", "loop", "hfr") if role in values}
    unit = layout["current"].heading.unit if "current" in layout else None
    if unit and unit.base in ("a", "a_cm2"):
        extras["current" if unit.base == "a" else "current_density"] = values["current"] * unit.scale
    if volts := [
        values[role] * voltage_scale(layout[role].heading.text) for role in layout if "voltage" in role
    ]:
        extras["voltage"] = volts[0] - sum(volts[1:])
    sigmas = {role: values[role] for role in ("sigma_real", "sigma_imag") if role in values}
    if len(sigmas) == 2 and all(_in_range(sigma).all() for sigma in sigmas.values()):
        extras.update(sigmas.items())
    elif sigmas:
        message = "Ignored the standard deviations: both parts need one above zero in every row."
        notices.append(Notice("sigma-ignored", message, "note"))
    return extras
