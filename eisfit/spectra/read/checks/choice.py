"""Read a table as its heading says, check the result, and try other columns if it is no spectrum."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from eisfit.base.arrays import Complexes, Integers
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice, percent
from eisfit.spectra.read.checks.alternatives import causal_pair
from eisfit.spectra.read.checks.plausibility import causal_misfit, is_clock_like, not_measured, runs_backwards
from eisfit.spectra.read.columns.block import Block, NoUsableRows, RowFacts, read_block
from eisfit.spectra.read.columns.layouts import Layout, PartsUnclear, choose_layouts, parts_of
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.source import MAX_CELLS, enforce_limit
from eisfit.spectra.read.sweeps.sign import physical_impedance
from eisfit.spectra.read.sweeps.splitting import find_sweeps
from eisfit.spectra.read.tables.alignment import alignments
from eisfit.spectra.read.tables.cell_units import move_units_to_heading
from eisfit.spectra.read.tables.finding import Table, refusal

_SWEEPS_ASKED = 5
_OF_EACH_SIGN = 0.2  # of the points; a cable takes Re Z below zero only at the few highest frequencies
_PART_NAMES = {"real": "Re Z", "imag": "Im Z", "modulus": "|Z|", "phase": "the phase"}


@dataclass(frozen=True)
class Flaw:
    """Why a pair of columns is no spectrum."""

    cause: str
    is_certain: bool  # otherwise it may be a very bad measurement


@dataclass(frozen=True, eq=False)
class Reading:
    """A block with its sweeps found and its sign settled."""

    block: Block
    impedance: Complexes
    sweeps: list[Integers]  # the rows of each
    mistyped: Integers  # rows whose frequency is out of step
    notices: tuple[Notice, ...]
    flaw: Flaw | None
    vendor: str | None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()  # the titles of all in the workbook

    def with_notices(self, *notices: Notice) -> "Reading":
        return replace(self, notices=(*notices, *self.notices))


def read_table(table: Table, options: ReadOptions, vendor: str | None) -> list[Reading]:
    """One reading for each spectrum that the table holds side by side."""
    if not table.rows:
        raise SpectrumError("has a heading but no rows of numbers. Export the measurement again.")
    enforce_limit(max(len(table.heading), *map(len, table.rows)) * len(table.rows), MAX_CELLS, "cells")
    first, *others = map(move_units_to_heading, alignments(table))
    for other in others:
        with suppress(SpectrumError):
            readings = _as_headed(other, options, vendor)
            if not any(reading.flaw for reading in readings) and not _is_sound(first, options, vendor):
                return readings
    try:
        readings = _as_headed(first, options, vendor)
    except PartsUnclear as unclear:
        if options.columns or not (found := _searched(first, unclear.layout, options)):
            raise
        cause = "The heading names no two parts that hold numbers" if first.heading else "There is no heading"
        return [found.with_notices(_guess_notice(cause, found))]
    return _without_flaws(first, _without_residuals(readings), options)


def _without_residuals(readings: list[Reading]) -> list[Reading]:
    """Whatever they are called, residuals lie about zero, as the real part of no impedance does."""

    def are_residuals(reading: Reading) -> bool:
        real = reading.block.layout.get("real")
        below = np.mean(reading.impedance.real < 0)
        return bool(real and real.heading.loose and _OF_EACH_SIGN < below < 1 - _OF_EACH_SIGN)

    kept = [reading for reading in readings if not are_residuals(reading)]
    if len(kept) in (0, len(readings)):
        return readings
    listed = ", ".join(str(reading.block.layout["real"]) for reading in readings if reading not in kept)
    message = f"Left out the set of columns with {listed}, which lies about zero as residuals do."
    told = Notice("columns-ignored", message)
    return [
        replace(one, notices=(told, *(n for n in one.notices if n.code != "side-by-side"))) for one in kept
    ]


def _is_sound(table: Table, options: ReadOptions, vendor: str | None) -> bool:
    try:
        return not any(reading.flaw for reading in _as_headed(table, options, vendor))
    except SpectrumError:
        return False


def _as_headed(table: Table, options: ReadOptions, vendor: str | None) -> list[Reading]:
    layouts, notices = choose_layouts(table, options.chosen_columns)
    readings, facts = [], RowFacts.of(table, options)
    for layout in layouts:
        try:
            readings.append(_reading(table, facts, layout, options, vendor))
        except NoUsableRows as error:
            if not readings and layout is layouts[-1]:
                raise PartsUnclear(error, {role: [column] for role, column in layout.items()}) from None
            empty = " and ".join(map(str, parts_of(layout).values()))
            notices.append(Notice("columns-ignored", f"Left out {empty}, which hold no impedance."))
    return [reading.with_notices(*notices) for reading in readings]


def _searched(table: Table, known: Layout, options: ReadOptions) -> Reading | None:
    """The reading whose parts are found by causality. `known` gives the frequency and the side columns."""
    if (parts := causal_pair(table, known["frequency"])) is None:
        return None
    side = {role: column for role, column in known.items() if role not in _PART_NAMES and "sigma" not in role}
    reading = _reading(table, RowFacts.of(table, options), side | parts, options, None)
    return None if reading.flaw else reading


def _without_flaws(table: Table, readings: list[Reading], options: ReadOptions) -> list[Reading]:
    """Columns that the user named are never exchanged or refused, only doubted."""
    flaws = [reading.flaw for reading in readings if reading.flaw]
    if len(flaws) == len(readings) and not options.columns:
        layout = readings[0].block.layout
        if found := _searched(table, layout, options):
            return [found.with_notices(_guess_notice(_capitalised(flaws[0].cause), found))]
        if all(flaw.is_certain for flaw in flaws):
            raise refusal(table, flaws[0].cause)
    kept, left_out = [], []
    for reading in readings:
        if reading.flaw is None:
            kept.append(reading)
        elif reading.flaw.is_certain and not options.columns:
            message = f"Left out one set of columns: {reading.flaw.cause}."
            left_out.append(Notice("columns-ignored", message))
        else:
            message = f"{_capitalised(reading.flaw.cause)}. Check the columns and their units."
            message += " To use them as they are, name them in data.columns." * (not options.columns)
            if (width := len(table.rows[0])) < len(table.heading):
                message += f" The heading has {len(table.heading)} fields over {width} columns."
            kept.append(reading.with_notices(Notice("not-a-spectrum", message)))
    return [reading.with_notices(*left_out) for reading in kept]


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _as_parts(block: Block) -> str:
    return " and ".join(f"{column} as {_PART_NAMES[role]}" for role, column in parts_of(block.layout).items())


def _guess_notice(cause: str, reading: Reading) -> Notice:
    message = f"{cause}. Read {_as_parts(reading.block)}, which make a causal spectrum. "
    return Notice("columns-guessed", f"{message}If that is wrong, set data.columns.")


def _reading(
    table: Table, facts: RowFacts, layout: Layout, options: ReadOptions, vendor: str | None
) -> Reading:
    block = read_block(table, facts, layout, options)
    sweeps, mistyped, sweep_notices = find_sweeps(block)
    impedance, sign_notices = physical_impedance(block, sweeps, options.imaginary_sign, vendor)
    asked = sweeps[:: len(sweeps) // _SWEEPS_ASKED + 1]
    flaw = _flaw(block, impedance, asked)
    may_be_reversed = not (flaw or vendor or block.own_format)
    if may_be_reversed and all(runs_backwards(block.frequency_hz[rows], impedance[rows]) for rows in asked):
        message = (
            f"Re Z rises with the frequency in {layout['frequency']}, as it does for no fuel cell. "
            "Check whether that column was pasted or sorted in the reverse order of the others."
        )
        sign_notices = [Notice("frequencies-reversed", message)]
        if not options.imaginary_sign:  # causality took the arcs for inductive ones
            impedance = impedance.conj()
    notices = (*table.notices, *block.notices, *sweep_notices, *sign_notices)
    return Reading(block, impedance, sweeps, mistyped, notices, flaw, vendor)


def _flaw(block: Block, impedance: Complexes, sweeps: list[Integers]) -> Flaw | None:
    parts = parts_of(block.layout)
    dead = {role: what for role in parts if (what := not_measured(block.parts[role]))}
    misfits = sorted(
        (causal_misfit(block.frequency_hz[rows], impedance[rows]) for rows in sweeps), key=lambda m: m.total
    )
    misfit = misfits[(len(misfits) - 1) // 2]  # wrong columns spoil every sweep
    for role, what in dead.items():
        # A computed resistor has two constant parts, and a resistor and capacitor in series have one.
        is_ideal = what == "is constant" and role in ("real", "modulus") and not misfit.is_far
        if not is_ideal:
            is_resistor = len(dead) == 2 and "counts the rows" not in dead.values()
            return Flaw(f"{parts[role]} {what}, so it cannot be {_PART_NAMES[role]}", not is_resistor)
    if "phase" in parts and np.median(np.abs(block.parts["phase"])) > 2 * np.pi:
        return Flaw(f"{parts['phase']} goes beyond a full turn, so its unit must be another", False)
    if not misfit.is_far:
        return None
    for role, column in parts.items():
        if is_clock_like(block.parts[role]) and not column.heading.unit:
            return Flaw(f"{column} rises like a clock, so it can hardly be {_PART_NAMES[role]}", False)
    against, pair = block.layout["frequency"], _as_parts(block)
    return Flaw(f"against {against}, {pair} are far from causal ({percent(misfit.systematic)} off)", False)
