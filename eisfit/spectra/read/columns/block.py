"""A table's numbers in hertz and ohms, before the sign is settled and the sweeps are told apart."""

import re
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from eisfit.arrays import Complexes, Floats, Integers, Mask
from eisfit.errors import SpectrumError
from eisfit.notice import Notice
from eisfit.spectra.read.cells.numbers import is_missing, is_number, parse_columns
from eisfit.spectra.read.columns.layouts import Column, Layout, choose_layouts
from eisfit.spectra.read.columns.scales import frequency_scale, impedance_units, phase_scale
from eisfit.spectra.read.limits import MAX_CELLS, enforce_limit
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.tables.alignment import align, misshapen_rows
from eisfit.spectra.read.tables.cell_units import move_units_to_heading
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
    extras: dict[str, Floats]  # sigma_real, sigma_imag, current, current_density, sweep, hfr
    restarts: Integers
    notices: tuple[Notice, ...]


def read_blocks(table: Table, options: ReadOptions) -> list[Block]:
    if not table.rows:
        raise SpectrumError("has a heading but no rows of numbers. Export the measurement again.")
    widest = max(len(table.heading), *map(len, table.rows))
    enforce_limit(widest * len(table.rows), MAX_CELLS, "cells")
    chosen = cast(dict[str, str | int], options.columns or {})
    table = move_units_to_heading(align(table))
    layouts, notices = choose_layouts(table, chosen)
    misshapen = misshapen_rows(table, by_number=any(isinstance(c, int) for c in chosen.values()))
    return [_read_block(table, layout, misshapen, options, list(notices)) for layout in layouts]


def _read_block(
    table: Table, layout: Layout, misshapen: Mask, options: ReadOptions, notices: list[Notice]
) -> Block:
    cells = [table.column(column.index) for column in layout.values()]
    values = dict(zip(layout, parse_columns(cells), strict=True))
    units, unit_assumed = impedance_units(layout, options.impedance_unit, table.preamble, notices)
    frequency = values["frequency"] * frequency_scale(layout["frequency"], table.preamble, notices)
    for role, unit in units.items():
        values[role] = values[role] * unit.scale
    if "real" in layout:
        first, second = "real", "imag"
        impedance = values["real"] + 1j * values["imag"]
    else:
        first, second = "modulus", "phase"
        phase = values["phase"] * phase_scale(layout["phase"], values["phase"], notices)
        impedance = values["modulus"] * np.exp(1j * phase)
    if layout[first].heading.negated:
        impedance = -impedance.conj()

    needed = [layout[role] for role in ("frequency", first, second)]
    keep = _in_range(frequency) & _in_range(np.abs(impedance)) & ~misshapen & ~_summary_rows(table)
    if not keep.any():
        raise refusal(table, "no row has both a frequency above zero and an impedance")
    notices += _left_out_notices(table, needed, keep, misshapen | (frequency < 0))
    return Block(
        frequency_hz=frequency[keep],
        stored_impedance=impedance[keep],
        unit="ohm" if units[first].base == "ohm" else "ohm_cm2",
        unit_assumed=unit_assumed,
        heading_negated=layout[second].heading.negated,
        own_format={column.heading.text for column in needed} in _OWN_HEADINGS,
        extras=_extras(layout, {role: numbers[keep] for role, numbers in values.items()}, notices),
        restarts=np.searchsorted(np.flatnonzero(keep), table.restarts),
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
        cells = [row[column.index] for column in needed if column.index < len(row)]
        readable = all(is_number(cell) or is_missing(cell) for cell in cells) and not broken[index]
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
    extras: dict[str, Floats] = {role: values[role] for role in ("sweep", "hfr") if role in values}
    unit = layout["current"].heading.unit if "current" in layout else None
    if unit and unit.base in ("a", "a_cm2"):
        extras["current" if unit.base == "a" else "current_density"] = values["current"] * unit.scale
    sigmas = {role: values[role] for role in ("sigma_real", "sigma_imag") if role in values}
    if len(sigmas) == 2 and all(_in_range(sigma).all() for sigma in sigmas.values()):
        extras.update(sigmas.items())
    elif sigmas:
        message = "Ignored the standard deviations: both parts need one above zero in every row."
        notices.append(Notice("sigma-ignored", message, "note"))
    return extras
