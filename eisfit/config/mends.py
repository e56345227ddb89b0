"""What the user probably meant by a value: their own number, in a unit that makes it credible."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from eisfit.config.conversion import as_float, as_standard_flow, convert, factors_of, split
from eisfit.config.readings import ALL_QUANTITIES, STANDS_FOR, VOLTAGES
from eisfit.physics.quantity import ANY, Quantity

# The units that labs quote, by the bare unit, the most usual first.
_USUAL_UNITS = {
    "": ("", "%"),
    "cm": ("um", "mm", "cm", "m"),
    "cm2": ("cm2", "mm2", "m2"),
    "A": ("A", "mA"),
    "A/cm2": ("A/cm2", "mA/cm2"),
    "K": ("degC", "K"),
    "bar": ("bar", "kPa", "mbar", "psi", "barg", "kPag", "psig", "MPa", "Pa"),
    "slpm": ("slpm", "sccm"),
    "V": ("V", "mV", "mV/dec"),
    "S/cm": ("S/cm", "mS/cm"),
    "cm2/s": ("cm2/s", "m2/s"),
    "ohm cm2": ("ohm cm2", "mohm cm2"),
    "H": ("nH", "uH", "H"),
    "s": ("s", "ms"),
    "S/cm2": ("S/cm2", "mS/cm2"),
    "F/cm2": ("F/cm2", "mF/cm2"),
    "s/cm": ("s/cm", "s/m"),
    "Hz": ("Hz", "kHz"),
}
_LEAST_GAUGE = 2.0  # kPa or psi; nobody sets less
_PAIRS = {"current": "current_density", "voltage": "cell_voltage", **STANDS_FOR}
OTHER_OF_PAIR = _PAIRS | {second: first for first, second in _PAIRS.items()}
# Units of a related quantity, for which the same number would be wrong.
_NEEDS_ARITHMETIC = {
    "ohm cm2": (r"[mu]?ohm", "Multiply it by cell.area, and divide it by cell.count"),
    "F/cm3": (r"[mu]?F(/cm2| cm-2)?", "Give it as known.capacitance, or divide it by cell.ccl_thickness"),
    "S/cm": (r"m?ohm cm2?", "Give it as known.proton_resistance, or give cell.ccl_thickness over it"),
    "Hz": (r"rad/s|rad s-1", "Divide it by 2 pi"),
}
_LOOSE_NUMBER = re.compile(r"\D*?(-?[.,]?\d.*?)[\s\"')\]]*")


def usual_units(quantity: Quantity) -> tuple[str, ...]:
    units = _USUAL_UNITS.get(quantity.unit, (quantity.unit,))
    return units[:2] if quantity.name in VOLTAGES else units  # only a slope is per decade


def is_credible(value: float | None, quantity: Quantity) -> bool:
    low, high = quantity.bounds if quantity.plausible == ANY else quantity.plausible
    return value is not None and low <= value <= high


def credible_units(number: float, quantity: Quantity) -> list[str]:
    return [
        unit
        for unit in usual_units(quantity)
        if is_credible(convert(number, unit, quantity, rare_units=False), quantity)
        and not (unit in ("kPag", "psig") and 0.0 < number < _LEAST_GAUGE)
    ]


def written(number: str, units: Sequence[str]) -> str:
    """As in `"22 psi" or "22 kPag"`."""
    return " or ".join(f'"{number} {unit}"' if unit else number for unit in units)


def in_another_unit(given: object, quantity: Quantity) -> str:
    """A question that offers the number in the units that suit it, or nothing."""
    parts = split(given)
    units = credible_units(as_float(parts[0]), quantity) if parts else []
    if not (parts and units):
        return ""
    other_case = [unit for unit in units if unit.lower() == parts[1].lower() != ""]
    return f"Did you mean {written(parts[0], other_case or units)}?"


def for_text(given: object, quantity: Quantity) -> str:
    """For a value that does not begin with a number, such as "ca. 70 degC"."""
    inner = _LOOSE_NUMBER.fullmatch(given) if isinstance(given, str) else None
    if inner and (parts := split(inner[1])):
        number, unit = parts
        if is_credible(convert(as_float(number), unit, quantity), quantity):
            return f"Did you mean {written(number, [unit])}?"
    return f"Write it as in {quantity.example}"


def for_unit(number: str, unit: str, quantity: Quantity) -> str:
    """For a unit that does not convert."""
    value = as_float(number)
    if len(cases := list(factors_of(unit, quantity))) > 1:
        return f"The letter case tells milli from mega: write {written(number, cases)}"
    other = ALL_QUANTITIES.get(OTHER_OF_PAIR.get(quantity.name, ""))
    if other and convert(value, unit, other, rare_units=False) is not None:
        return f"Did you mean {other.key} = {written(number, [unit])}?"
    pattern, arithmetic = _NEEDS_ARITHMETIC.get(quantity.unit, ("", ""))
    if re.fullmatch(pattern, unit, re.I):
        return arithmetic
    if "flow" in (quantity.name, other and other.name) and as_standard_flow(unit) != unit:
        standard = written(number, [as_standard_flow(unit)])
        return (
            f"If that is at 0 degC and 1.01325 bar, as from most flow meters, write flow = {standard}. "
            f'Else give the meter\'s reference, as in "{number} {unit} at 20 degC"'
        )
    if unit.lstrip(" ,'’")[:1].isdigit():
        return f"Give one number, without spaces or thousands separators, as in {quantity.example}"
    credible = credible_units(value, quantity)
    close = [one for one in credible if one.startswith(unit)] or get_close_matches(unit, credible, n=1)
    if close := close or (credible if len(unit) < 5 else []):
        return f"Did you mean {written(number, close)}?"
    return f"Write it as in {quantity.example}"
