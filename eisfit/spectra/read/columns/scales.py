"""The unit of each column, and what was assumed where the file states none."""

import math
import re
from dataclasses import replace

import numpy as np

from eisfit.arrays import Floats
from eisfit.errors import SpectrumError
from eisfit.notice import Notice
from eisfit.spectra.read.columns.layouts import Column, Layout
from eisfit.spectra.read.tables.units import (
    DEGREE,
    Unit,
    impedance_unit_name,
    normalise,
    parse_impedance_unit,
)

_IMPEDANCE_ROLES = ("real", "imag", "modulus", "sigma_real", "sigma_imag")
_SCALED_OHM = re.compile(r"\b(?:milli|[mkuμ])-?(?:ohm|Ω)|(?:ohms?|Ω)\W{0,3}cm", re.IGNORECASE)
# After a number it is a setting of the sweep, not the unit of a column.
_SCALED_HERTZ = re.compile(r"(?<![\d\w])(?<!\d )([km]Hz|rad/s)\b", re.IGNORECASE)
_MEND = 'set data.impedance_unit to "ohm", "mohm", "ohm cm2" or "mohm cm2"'


def impedance_units(
    layout: Layout, setting: str | None, preamble: str, notices: list[Notice]
) -> tuple[dict[str, Unit], bool]:
    """The unit of every column that holds an impedance, and whether it is a mere assumption."""
    columns = {role: layout[role] for role in _IMPEDANCE_ROLES if role in layout}
    stated = {role: unit for role, c in columns.items() if (unit := c.heading.unit) and "ohm" in unit.base}
    if setting and (chosen := parse_impedance_unit(setting)):
        for role, unit in stated.items():
            if not unit.guessed and impedance_unit_name(unit) != setting:
                message = f'data.impedance_unit = "{setting}" overrides the heading {columns[role]}.'
                notices.append(Notice("unit-overridden", message))
                break
        return dict.fromkeys(columns, chosen), False

    for column in columns.values():
        if column.heading.unknown_unit:
            raise SpectrumError(f"the unit in the heading {column} is not understood; {_MEND}.")
    if len({unit.base for unit in stated.values()}) > 1:
        raise SpectrumError("one column is in ohm and another in ohm cm2. Choose a pair with data.columns.")
    if not stated:
        notices.append(_assumed_ohm(preamble))
        return dict.fromkeys(columns, Unit("ohm")), True
    if all(column.heading.text.isupper() for column in layout.values()):
        stated = {role: _milli_for_mega(unit) for role, unit in stated.items()}
    role, shared = next(iter(stated.items()))
    if shared.guessed:
        message = f"Read the unit in {columns[role]} as {impedance_unit_name(shared)}. Otherwise {_MEND}."
        notices.append(Notice("unit-guessed", message))
    return {role: stated.get(role, shared) for role in columns}, False


def _milli_for_mega(unit: Unit) -> Unit:
    """In a heading of capitals, MΩ was most likely mΩ."""
    return replace(unit, scale=unit.scale * 1e-9) if unit.guessed and unit.scale >= 1e4 else unit


def _assumed_ohm(preamble: str) -> Notice:
    if mention := _SCALED_OHM.search(normalise(preamble)):
        message = f'Assumed ohm, but the text above the table mentions "{mention[0]}". To be sure, {_MEND}.'
        return Notice("unit-assumed", message)
    return Notice("unit-assumed", f"No impedance unit is given; assumed ohm. Otherwise {_MEND}.", "note")


def frequency_scale(column: Column, preamble: str, notices: list[Notice]) -> float:
    unit = column.heading.unit
    if column.heading.unknown_unit or (unit and unit.base == "hz" and unit.guessed):
        raise SpectrumError(f"the unit in the heading {column} is unclear. Write Hz, kHz, mHz or MHz there.")
    if unit is None or unit.base != "hz":
        notices.append(_assumed_hertz(preamble))
        return 1.0
    return unit.scale


def _assumed_hertz(preamble: str) -> Notice:
    if mention := _SCALED_HERTZ.search(preamble):
        message = (
            f'Assumed Hz, but the text above the table mentions "{mention[1]}". Put the unit in the heading.'
        )
        return Notice("frequency-unit-assumed", message)
    return Notice("frequency-unit-assumed", "No frequency unit is given; assumed Hz.", "note")


def phase_scale(column: Column, phase: Floats, notices: list[Notice]) -> float:
    unit = column.heading.unit
    if unit and unit.base == "rad":
        return unit.scale
    largest = np.max(np.abs(phase), where=np.isfinite(phase), initial=0.0)
    in_degrees = largest > math.pi * 1.001
    message = (
        f"No phase unit is given; assumed {'degrees' if in_degrees else 'radians'}, as the largest phase is "
        f"{largest:.3g}. Otherwise name the column phase_{'rad' if in_degrees else 'deg'} in data.columns."
    )
    notices.append(Notice("phase-unit-assumed", message, "note" if largest > math.tau else "warning"))
    return DEGREE.scale if in_degrees else 1.0
