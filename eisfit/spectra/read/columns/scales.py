"""The unit of each column, and what was assumed where the file states none."""

import math
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.spectra.read.columns.electrodes import voltage_scale
from eisfit.spectra.read.columns.layouts import Column, Layout
from eisfit.spectra.read.tables.units import (
    DEGREE,
    RADIAN_PER_SECOND,
    Unit,
    impedance_unit_name,
    parse_impedance_unit,
    units_mentioned,
)

_BASES = ("ohm", "ohm_cm2", "s", "s_cm2")
_IMPEDANCE_ROLES = ("real", "imag", "modulus", "sigma_real", "sigma_imag")
_ROLE_NAMES = {"real": "Re Z", "imag": "Im Z", "modulus": "|Z|", "current": "the DC current"}
_SYMBOLS = {"ohm": "ohm", "ohm_cm2": "ohm cm2", "s": "S", "s_cm2": "S/cm2", "hz": "Hz", "rad": "rad"}
_SYMBOLS |= {"a": "A", "a_cm2": "A/cm2", "v": "V"}
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "k": 1e3, "M": 1e6}
_MEND = 'set data.impedance_unit to "ohm", "mohm", "ohm cm2" or "mohm cm2"'


def impedance_units(
    layout: Layout, setting: str | None, preamble: str, notices: list[Notice]
) -> tuple[dict[str, Unit], bool]:
    """The unit of every column that holds an impedance, and whether it is a mere assumption."""
    columns = {role: layout[role] for role in _IMPEDANCE_ROLES if role in layout}
    stated = {role: unit for role, c in columns.items() if (unit := c.heading.unit) and unit.base in _BASES}
    if setting and (chosen := parse_impedance_unit(setting)):
        for role, column in columns.items():
            unit = stated.get(role)
            if column.heading.admittance or (
                unit and not unit.guessed and impedance_unit_name(unit) != setting
            ):
                message = f'data.impedance_unit = "{setting}" overrides the heading {column}.'
                notices.append(Notice("unit-overridden", message))
                break
        return dict.fromkeys(columns, chosen), False

    for column in columns.values():
        if column.heading.unknown_unit:
            raise SpectrumError(f"the unit in the heading {column} is not understood; {_MEND}.")
    if len({unit.base for unit in stated.values()}) > 1:
        one, another = sorted({_SYMBOLS[unit.base] for unit in stated.values()})[:2]
        raise SpectrumError(
            f"one column is in {one} and another in {another}. Choose a pair with data.columns."
        )
    if not stated and any(column.heading.admittance for column in columns.values()):
        notices.append(Notice("unit-assumed", "No unit of the admittance is given; assumed S.", "note"))
        return dict.fromkeys(columns, Unit("s")), True
    if not stated:
        notices.append(_assumed_ohm(preamble))
        return dict.fromkeys(columns, Unit("ohm")), True
    if all(column.heading.text.isupper() for role, column in layout.items() if "voltage" not in role):
        stated = {role: _milli_for_mega(unit) for role, unit in stated.items()}
    role, shared = next(iter(stated.items()))
    if shared.guessed:
        message = f"Read the unit in {columns[role]} as {_unit_name(shared)}. Otherwise {_MEND}."
        notices.append(Notice("unit-guessed", message))
    return {role: stated.get(role, shared) for role in columns}, False


def _milli_for_mega(unit: Unit) -> Unit:
    """In a heading of capitals, MΩ was most likely mΩ."""
    return replace(unit, scale=unit.scale * 1e-9) if unit.guessed and unit.scale >= 1e4 else unit


def _assumed_ohm(preamble: str) -> Notice:
    for spelling, unit, _ in units_mentioned(preamble):
        is_sure = not unit.guessed or "ohm" in spelling.lower()  # "mW" stands for mΩ in a heading only
        if is_sure and unit.base.startswith("ohm") and unit != Unit("ohm"):
            message = f'Assumed ohm, but the text above the table mentions "{spelling}". To be sure, {_MEND}.'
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
    for spelling, unit, follows_number in units_mentioned(preamble):
        # After a number it is a setting of the sweep, not the unit of a column.
        if unit.base == "hz" and unit.scale != 1 and not follows_number:
            message = (
                f'Assumed Hz, but the text above the table mentions "{spelling}". Put it in the heading.'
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


def describe_columns(layout: Layout, units: dict[str, Unit], scales: dict[str, float]) -> str:
    """As in 'frequency from "f" (column 1) in Hz, Re Z from ...'."""
    units = units | {"frequency": Unit("hz", scales["frequency"])}
    if "phase" in scales:
        units["phase"] = Unit("rad", scales["phase"])
    if "current" in layout and (unit := layout["current"].heading.unit):
        units["current"] = unit
    letter = "Y" if any(unit.base in ("s", "s_cm2") for unit in units.values()) else "Z"
    described = [
        f"{_ROLE_NAMES.get(role, role).replace('Z', letter)} from {_place(column, units[role])}"
        for role, column in layout.items()
        if role in units
    ]
    if volts := [
        _place(column, Unit("v", voltage_scale(column.heading.text)))
        for role, column in layout.items()
        if "voltage" in role
    ]:
        described.append(f"the DC voltage from {' less '.join(volts)}")
    return ", ".join(described)


def _place(column: Column, unit: Unit) -> str:
    position = f" (column {column.index + 1})" if column.heading.text else ""
    return f"{column}{position} in {_unit_name(unit)}"


def _unit_name(unit: Unit) -> str:
    special = {DEGREE: "degrees", RADIAN_PER_SECOND: "rad/s"}
    symbol = _SYMBOLS[unit.base]
    prefix = next((text for text, scale in _PREFIXES.items() if math.isclose(scale, unit.scale)), None)
    return special.get(unit) or (f"{unit.scale:g} {symbol}" if prefix is None else prefix + symbol)
