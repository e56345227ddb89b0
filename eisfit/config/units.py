"""Text such as "10 µm" or "80 °C" to a number in a quantity's own unit."""

import math
import re
import unicodedata
from functools import cache
from typing import Any

from eisfit.config.quantity import Doubt, Quantity

# pint takes half a second to start, so it is asked only about units that are not here.
# A test holds every entry against it.
COMMON_UNITS: dict[str, dict[str, float]] = {
    "": {"%": 0.01, "percent": 0.01},
    "cm": {"um": 1e-4, "mm": 0.1, "m": 100.0},
    "cm2": {"mm2": 0.01, "m2": 1e4},
    "A": {"mA": 1e-3},
    "A/cm2": {"mA/cm2": 1e-3},
    "bar": {"kPa": 0.01, "Pa": 1e-5, "atm": 1.01325},
    "V": {"mV": 1e-3},
    "S/cm": {"mS/cm": 1e-3, "S/m": 0.01},
    "cm2/s": {"m2/s": 1e4},
    "ohm cm2": {"mohm cm2": 1e-3},
    "H": {"nH": 1e-9, "uH": 1e-6},
    "s": {"ms": 1e-3, "us": 1e-6},
    "S/cm2": {"mS/cm2": 1e-3},
    "Hz": {"mHz": 1e-3, "kHz": 1e3, "MHz": 1e6},
}
# pint would take degrees for a fraction, and rad/s for Hz.
_ONLY_COMMON = ("", "Hz")
_NUMBER = re.compile(
    r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?|\+?\.?(?i:infinity|inf)\b)\s*(.*)", re.S
)
_SPELLINGS = (
    (r"[μµ]", "u"),
    (r"Ω|[Oo][Hh][Mm]s?", "ohm"),
    (r"(?:°|deg) ?([CF])|^o(C)$", r"deg\1\2"),
    (r"\^|\*\*", ""),
    (r"(?<=ohm)[_-]?(?=[cm]?m2)", " "),
    (r"\s*[·⋅∙×*.]\s*|\s+", " "),
    (r" ?/ ?", "/"),
    (r"^(bar|kPa|psi) ?\(?(?:a|abs)\)?$", r"\1"),
)
_PER_DECADE = re.compile(r"(?:/| per )dec(?:ade)?$| dec(?:ade)?-1$")
_UNIT = re.compile(r"(?:[A-Za-z_]{1,20}(?:-?\d)?(?:[ /]|$)){1,6}")


def parse_quantity(given: object, quantity: Quantity, *, is_bound: bool = False) -> float:
    """The value in `quantity.unit`. Raises ValueError with the cause and the mend."""
    number, unit = _split(given, quantity)
    value = _convert(number, unit, quantity) if unit else number
    if is_bound and value in (0.0, math.inf):
        return value
    if quantity.name == "stoichiometry" and value <= 1.0 and not is_bound:
        raise ValueError("the flow must bring more oxygen than is used. Give a value above 1, or inf")
    negative = value < 0.0 and (is_bound or not quantity.may_be_negative)
    if negative or (value < 1e-30 and not quantity.may_be_zero):
        raise ValueError(
            f"it must be {'0 or more' if quantity.may_be_zero else 'above 0'}, as in {quantity.example}"
        )
    low, high = quantity.bare
    if not unit and not is_bound and not low <= value <= high:
        raise ValueError(
            f"a bare number is in {quantity.unit}, and {value:g} {quantity.unit} is not credible. "
            f"Write the unit, as in {quantity.example}"
        )
    if value > quantity.largest:
        limit = f"{quantity.largest:g} {quantity.unit}".strip()
        raise ValueError(f"it cannot be above {limit}. Write it as in {quantity.example}")
    return value


def parse_uncertainty(given: object, quantity: Quantity) -> Doubt:
    """A percentage is a share of the value. Anything else is a difference, so "2 degC" is 2 K."""
    number, unit = _split(given, quantity)
    relative = unit in COMMON_UNITS[""]
    if relative:
        size = number * COMMON_UNITS[""][unit]
    else:
        size = _tidy(_convert(number, unit, quantity) - _convert(0.0, unit, quantity)) if unit else number
    if not 0.0 < size < math.inf:
        raise ValueError('an uncertainty must be above 0, as in "20 %". Leave it out for an exact value')
    return Doubt(size, relative)


def _split(given: object, quantity: Quantity) -> tuple[float, str]:
    text = unicodedata.normalize("NFKC", str(given)).replace("−", "-").strip()
    match = _NUMBER.fullmatch(text) if isinstance(given, str | int | float) else None
    if not match:
        raise ValueError(f"it is not a number. Write it as in {quantity.example}")
    number, unit = match.groups()
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", number):
        raise ValueError("the comma may be a decimal mark or a thousands separator. Use a point, or none")
    for pattern, replacement in _SPELLINGS:
        unit = re.sub(pattern, replacement, unit)
    return math.inf if "inf" in number.lower() else float(number.replace(",", ".")), unit


def _convert(number: float, unit: str, quantity: Quantity) -> float:
    if quantity.unit == "V" and _PER_DECADE.search(unit):
        number, unit = number / math.log(10.0), _PER_DECADE.sub("", unit)
    if unit == quantity.unit:
        return number
    if (unit, quantity.unit) == ("degC", "K"):
        return _tidy(number + 273.15)
    if factor := COMMON_UNITS.get(quantity.unit, {}).get(unit):
        return _tidy(number * factor)
    if quantity.unit not in _ONLY_COMMON and _UNIT.fullmatch(unit):
        import pint

        try:
            return _tidy(convert_with_pint(number, unit, quantity.unit))
        except (pint.PintError, ValueError, TypeError):
            pass
    if quantity.unit == "bar" and unit.rstrip(")").endswith("g"):
        raise ValueError(
            f"the model needs the absolute pressure. Add the ambient one, as in {quantity.example}"
        )
    target = quantity.unit or "a plain number"
    raise ValueError(f'the unit "{unit}" does not convert to {target}. Write it as in {quantity.example}')


def _tidy(value: float) -> float:
    """Drop the conversion's rounding error, so that "235 um" and 0.0235 are the same config."""
    return float(f"{value:.15g}")


def convert_with_pint(number: float, unit: str, target: str) -> float:
    source, target = (re.sub(r"(-?\d)", r"**\1", text) for text in (unit, target))
    return float(_registry().Quantity(number, source).to(target).magnitude)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
