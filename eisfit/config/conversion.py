"""A number and its unit, as people spell them, to a quantity's own unit."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any

from eisfit.physics.quantity import Quantity

ATMOSPHERE = 1.01325  # bar
ZERO_CELSIUS = 273.15  # K

# pint takes half a second to start, so it is asked only about units that are not here.
# A test holds every entry against it.
COMMON_UNITS: dict[str, dict[str, float]] = {
    "": {"%": 0.01, "percent": 0.01},
    "cm": {"nm": 1e-7, "um": 1e-4, "micron": 1e-4, "microns": 1e-4, "mm": 0.1, "m": 100.0},
    "cm2": {"mm2": 0.01, "m2": 1e4},
    "A": {"mA": 1e-3, "uA": 1e-6},
    "A/cm2": {"mA/cm2": 1e-3, "uA/cm2": 1e-6, "A/m2": 1e-4, "kA/m2": 0.1},
    "bar": {
        "mbar": 1e-3,
        "mPa": 1e-8,
        "Pa": 1e-5,
        "hPa": 1e-3,
        "kPa": 0.01,
        "MPa": 10.0,
        "atm": ATMOSPHERE,
        "torr": ATMOSPHERE / 760.0,
    },
    "V": {"mV": 1e-3},
    "S/cm": {"mS/cm": 1e-3, "S/m": 0.01},
    "cm2/s": {"m2/s": 1e4},
    "ohm cm2": {"mohm cm2": 1e-3},
    "H": {"nH": 1e-9, "uH": 1e-6},
    "s": {"ms": 1e-3, "us": 1e-6},
    "S/cm2": {"mS/cm2": 1e-3},
    "F/cm2": {"mF/cm2": 1e-3, "uF/cm2": 1e-6},
    "s/cm": {"s/m": 0.01},
    "mg/cm2": {"ug/cm2": 1e-3, "g/m2": 0.1},
    "m2/g": {"cm2/mg": 0.1},
    "Hz": {"mHz": 1e-3, "kHz": 1e3, "MHz": 1e6},
}
# Volumes at 0 °C and one atmosphere. pint reads these names as other things, such as nanolitres.
_STANDARD_FLOWS = {
    **dict.fromkeys(("slm", "sl/min", "nlpm", "Nl/min", "ln/min"), 1.0),
    **dict.fromkeys(("sccm", "nccm", "smlpm", "sml/min", "Nml/min", "mln/min", "Ncm3/min"), 1e-3),
    **dict.fromkeys(("slph", "Nl/h", "ln/h"), 1.0 / 60.0),
    "Nm3/h": 1000.0 / 60.0,
}
# The report puts labels in common units on one scale, and a label in psi is as often a gauge pressure.
_PSI = {"psi": 0.0689475729316836}
_FACTORS = COMMON_UNITS | {"slpm": _STANDARD_FLOWS, "bar": COMMON_UNITS["bar"] | _PSI}
# pint would take degrees for a fraction, and rad/s for Hz.
_ONLY_COMMON = ("", "Hz", "slpm")
_TEMPERATURE = re.compile(r"(?:°|o|deg(?:rees?)?|grad)? ?(c|f|k|celsius|fahrenheit|kelvin)", re.I)
_ACTUAL_FLOW = re.compile(r"(m?)l(?:/min|pm| min-1)|(cc|cm3)(?:m|/min)", re.I)
# As in "slpm at 20 degC" and "l/min (21.1 C)", whose point `spelled` has made a space.
_REFERRED_FLOW = re.compile(r"(.+?),? ?(?:\(? ?(?:at|@) ?|\(|(?<=[ ,]))(\d+(?:[ ,]\d+)?) ?([^\d()]+)\)?")
_NAMED_PERCENT = {
    "relative_humidity": re.compile(r"(?:%|percent) ?\(?r ?[hf] ?\)?|rh ?%", re.I),
    "oxygen_fraction": re.compile(r"(?:(?:vol|mol)[ -]*)?% ?(?:vol|v/v)? ?(?:O2)?", re.I),
}
_PRESSURE = "|".join(("bar", *_FACTORS["bar"]))
_GAUGE = re.compile(rf"({_PRESSURE})[ _,-]*[(\[]?(?:g|gauge|gage|rel|ü) ?[)\]]?", re.I)
_ABSOLUTE = re.compile(rf"({_PRESSURE})[ _,-]*[(\[]?(?:a|abs|absolute) ?[)\]]?", re.I)
NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?|\+?\.?(?i:infinity|inf)\b)\s*(.*)", re.S)
_SPELLINGS = (
    (r"[μµ]", "u"),
    (r"Ω|[Oo][Hh][Mm]s?", "ohm"),
    (r"(?:°|deg) ?([CF])\b", r"deg\1"),
    (r"(?i)^amp(?:ere)?s?\b", "A"),
    (r"\^|\*\*", ""),
    (r"(?i)(?<=ohm)[_-]?(?=[cm]?m2)", " "),
    (r"\s*[·⋅∙×*.]\s*|\s+", " "),
    (r" ?/ ?", "/"),
    (r"(?i)^([mu]?[ASFg]) ?(cm)-2$", r"\1/\g<2>2"),
    (r"(?<=[g2])[ _]?\(?Pt\)?", ""),  # as in "mgPt/cm2"
)
_PER_DECADE = re.compile(r"(?:/| per )dec(?:ade)?$| dec(?:ade)?-1$", re.I)
_UNIT = re.compile(r"(?:[A-Za-z_]{1,20}(?:-?\d)?(?:[ /]|$)){1,6}")


def split(given: object) -> tuple[str, str] | None:
    """The number as written, and the unit in one spelling. None for what does not begin with a number."""
    if not isinstance(given, str | int | float):
        return None
    match = NUMBER.fullmatch(unicodedata.normalize("NFKC", str(given)).replace("−", "-").strip())
    return (match[1], spelled(match[2])) if match else None


def as_float(number: str) -> float:
    return math.inf if "inf" in number.lower() else float(number.replace(",", "."))


@lru_cache(maxsize=256)
def spelled(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit).replace("−", "-")
    for pattern, replacement in _SPELLINGS if unit else ():
        unit = re.sub(pattern, replacement, unit)
    return unit.strip()


def is_gauge(given: object) -> bool:
    """For a pressure above the ambient one, such as "50 kPag"."""
    return isinstance(given, str) and bool((parts := split(given)) and _GAUGE.fullmatch(parts[1]))


def is_unmarked_pressure(unit: str) -> bool:
    """For a unit of pressure that says neither gauge nor absolute."""
    return re.fullmatch(_PRESSURE, unit, re.I) is not None


def as_standard_flow(unit: str) -> str:
    """slpm for l/min and sccm for ml/min, which do not say at what temperature. Other units stay."""
    flow = _ACTUAL_FLOW.fullmatch(unit)
    return unit if not flow else "sccm" if flow[1] or flow[2] else "slpm"


def factors_of(unit: str, quantity: Quantity) -> dict[str, float]:
    """The common units that this may be, letter case aside, with their factors."""
    known = {quantity.unit: 1.0} | _FACTORS.get(quantity.unit, {})
    if unit in known:
        return {unit: known[unit]}
    if quantity.fades and unit.startswith("M") and unit[1:] in known:
        return {}  # a huge value is a way to switch off its effect, so mega is credible too
    return {name: factor for name, factor in known.items() if name.lower() == unit.lower()}


def convert(number: float, unit: str, quantity: Quantity, *, rare_units: bool = True) -> float | None:
    """In `quantity.unit`, or None. A gauge pressure is taken as above one atmosphere."""
    if unit in ("", quantity.unit):
        return number
    if "tafel_slope" in quantity.name and _PER_DECADE.search(unit):
        number /= 1.0 if quantity.name.endswith("_per_decade") else math.log(10.0)
        unit = _PER_DECADE.sub("", unit)
    if quantity.unit == "K" and (kelvin := _kelvin(number, unit)) is not None:
        return kelvin
    if quantity.name == "flow" and (referred := _REFERRED_FLOW.fullmatch(unit)):
        flow = convert(number, as_standard_flow(referred[1].strip()), quantity)
        kelvin = _kelvin(as_float(referred[2].replace(" ", ".")), referred[3].strip()) or 0.0
        is_room = ZERO_CELSIUS - 1.0 < kelvin < ZERO_CELSIUS + 100.0
        return tidy(flow * ZERO_CELSIUS / kelvin) if flow is not None and is_room else None
    if quantity.name == "pressure" and (gauge := _GAUGE.fullmatch(unit)):
        above = convert(number, gauge[1], quantity, rare_units=False)
        return None if above is None else tidy(above + ATMOSPHERE)
    if quantity.unit == "bar" and (absolute := _ABSOLUTE.fullmatch(unit)):
        unit = absolute[1]
    if quantity.name in _NAMED_PERCENT and _NAMED_PERCENT[quantity.name].fullmatch(unit):
        unit = "%"
    if factors := list(factors_of(unit, quantity).values()):
        return tidy(number * factors[0]) if len(factors) == 1 else None
    if rare_units and quantity.unit not in _ONLY_COMMON and _UNIT.fullmatch(unit):
        import pint

        try:
            return tidy(convert_with_pint(number, unit, quantity.unit))
        except (pint.PintError, ValueError, TypeError):
            pass
    return None


def _kelvin(number: float, unit: str) -> float | None:
    if not (scale := _TEMPERATURE.fullmatch(unit)):
        return None
    celsius = {"c": number, "f": (number - 32.0) / 1.8}.get(scale[1][0].lower())
    return number if celsius is None else tidy(celsius + ZERO_CELSIUS)


def tidy(value: float) -> float:
    """Drop the conversion's rounding error, so that "235 um" and 0.0235 are the same config."""
    return float(f"{value:.15g}")


def convert_with_pint(number: float, unit: str, target: str) -> float:
    source, target = (re.sub(r"(-?\d)", r"**\1", text) for text in (unit, target))
    return float(_registry().Quantity(number, source).to(target).magnitude)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
