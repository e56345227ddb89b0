"""Search a table for the pair of columns that makes a causal spectrum."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.spectra.read.cells.numbers import rough_value
from eisfit.spectra.read.checks.plausibility import (
    FAR_FROM_CAUSAL,
    MIN_POINTS,
    RESOLUTION,
    causal_misfit,
    not_measured,
)
from eisfit.spectra.read.columns.layouts import PAIRS, Column, Layout, number_columns
from eisfit.spectra.read.sweeps.splitting import longest_sweep
from eisfit.spectra.read.tables.finding import Table
from eisfit.spectra.read.tables.units import DEGREE, RADIAN, Unit

_MAX_COLUMNS = 12  # the search takes time with their square
_MAX_ROWS = 1000
_CLEARLY_CAUSAL = FAR_FROM_CAUSAL / 2  # misfit with the noise included
_RIVAL_RATIO = 3  # a pair whose misfit is within this factor of the best is as good
_SAME_SPECTRUM = 0.02  # relative difference, as between Re, Im and rounded |Z|, phase
_MIN_VARIATION = 0.05  # of |Z|. Any two steady columns make a causal resistor
_PART_ROLES = {role for pair in PAIRS for role in pair}


@dataclass(frozen=True)
class _Candidate:
    parts: Layout
    impedance: Complexes
    misfit: float
    named: int  # how many of the two have the role that their heading says


def causal_pair(table: Table, frequency_column: Column) -> Layout | None:
    """The two parts by role; None if no pair is causal, or if several are and they differ."""
    frequency = _values(table, frequency_column)
    rows = np.flatnonzero(np.isfinite(frequency) & (frequency > 0))
    if len(rows) < MIN_POINTS:
        return None
    rows = rows[longest_sweep(frequency[rows])]
    eligible = [c for c in number_columns(table) if c.index != frequency_column.index and _may_be_part(c)]
    eligible.sort(key=lambda column: column.heading.role is None)
    values = {column: _values(table, column)[rows] for column in eligible[: 4 * _MAX_COLUMNS]}
    alive = [column for column, numbers in values.items() if not not_measured(numbers)][:_MAX_COLUMNS]
    found = [
        candidate
        for first, second in permutations(alive, 2)
        if not table.heading or _has_evidence(first, second)
        for candidate in _candidates(frequency[rows], {first: values[first], second: values[second]})
    ]
    if not found:
        return None
    limit = _RIVAL_RATIO * max(min(candidate.misfit for candidate in found), RESOLUTION)
    good = sorted(
        (c for c in found if c.misfit <= limit), key=lambda c: (-c.named, "phase" in c.parts, c.misfit)
    )
    best, *rivals = (candidate for candidate in good if candidate.named == good[0].named)
    return best.parts if all(_are_alike(best.impedance, rival.impedance) for rival in rivals) else None


def _values(table: Table, column: Column) -> Floats:
    return np.array([rough_value(cell) for cell in table.column(column.index)[:_MAX_ROWS]])


def _may_be_part(column: Column) -> bool:
    """A fitted curve, an admittance or a permittivity is causal too, so only the heading can rule it out."""
    heading = column.heading
    if heading.role:
        return heading.role in _PART_ROLES and not heading.admittance
    unit_fits = heading.unit is None or heading.unit.base in ("ohm", "ohm_cm2", "rad")
    return unit_fits and not heading.other_quantity


def _has_evidence(*pair: Column) -> bool:
    return any(column.heading.role for column in pair) or all(column.heading.unit for column in pair)


def _candidates(frequency: Floats, pair: dict[Column, Floats]) -> Iterator[_Candidate]:
    (first, one), (second, other) = pair.items()
    usable = np.isfinite(one) & np.isfinite(other) & (np.hypot(one, other) > 0)
    if usable.sum() < max(MIN_POINTS, len(usable) / 2) or _is_angle(first):
        return
    readings: list[tuple[tuple[str, str], Unit | None, Complexes]] = []
    if not _is_angle(second):
        units = first.heading.unit, second.heading.unit
        scale = units[1].scale / units[0].scale if units[0] and units[1] else 1
        readings.append((PAIRS[0], second.heading.unit, one + 1j * scale * other))
    if np.all(one[usable] > 0) and (second.heading.unit is None or _is_angle(second)):
        for unit in [second.heading.unit] if second.heading.unit else [DEGREE, RADIAN]:
            if np.abs(other[usable]).max() * unit.scale <= 2 * np.pi:
                readings.append((PAIRS[1], unit, one * np.exp(1j * unit.scale * other)))
    for roles, second_unit, impedance in readings:
        points = impedance[usable]
        if np.std(points) < _MIN_VARIATION * np.median(np.abs(points)):
            continue
        if (misfit := causal_misfit(frequency[usable], points).total) < _CLEARLY_CAUSAL:
            parts = {
                roles[0]: Column(first.index, replace(first.heading, role=roles[0])),
                roles[1]: Column(second.index, replace(second.heading, role=roles[1], unit=second_unit)),
            }
            named = (first.heading.role == roles[0]) + (second.heading.role == roles[1])
            yield _Candidate(parts, impedance, misfit, named)


def _is_angle(column: Column) -> bool:
    return column.heading.unit is not None and column.heading.unit.base == "rad"


def _are_alike(one: Complexes, other: Complexes) -> bool:
    """But for the sign of Im Z, which is settled later."""
    differences = (np.nanmedian(np.abs(one / signed - 1)) for signed in (other, other.conj()))
    return bool(min(differences) < _SAME_SPECTRUM)
