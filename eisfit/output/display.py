"""Numbers for people: in the units they use, and with no more digits than are known."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from eisfit.config.quantities import QUANTITIES
from eisfit.physics.series import ELEMENTS
from eisfit.results.content import FitContent, ParameterResult

_HARMLESS_DEFAULTS = ("exchange_current_density",)
_SYMBOLS = (
    ("ohm cm", "Ω·cm"),
    ("cm2", "cm²"),
    ("cm3", "cm³"),
    ("(?<![a-z])um", "µm"),
    ("(?<![a-z])uA", "µA"),
    ("uV", "µV"),
    ("degC", "°C"),
)
_SPELLINGS = {"ccl": "CCL", "dc": "DC", "gdl": "GDL", "hfr": "HFR", "tafel": "Tafel"}
_HYPHENATED = re.compile(r"\b(real|low) (axis|frequency)\b")
# For what is not in the table of quantities: the resistances, the losses and the derived quantities.
_USUAL_UNITS = {"ohm cm2": ("mohm cm2", 1e3), "V": ("mV", 1e3), "F/cm2": ("mF/cm2", 1e3)}
_OWN_UNITS = {"kinetic_current_density": ("mA/cm2", 1e3), "specific_activity": ("uA/cm2", 1e6)}


@dataclass(frozen=True)
class Shown:
    """A parameter as text. An end of the interval that the data do not set is empty."""

    value: str
    lower: str
    upper: str
    unit: str

    @property
    def interval(self) -> str:
        if self.lower and self.upper:
            return f"{self.lower} to {self.upper}"
        if self.lower:
            return f"above {self.lower}"
        return f"below {self.upper}" if self.upper else ""


def display_unit(name: str, unit: str) -> tuple[str, float]:
    """The unit that people use for any value of a result, in ASCII, and the factor to it."""
    # A loss has the name of the resistance that makes it, and another unit.
    if (quantity := QUANTITIES.get(name)) and quantity.shown_in and quantity.unit == unit:
        return quantity.shown_in
    usual, factor = _OWN_UNITS.get(name) or _USUAL_UNITS.get(unit, (unit, 1.0))
    return usual + "/decade" * name.endswith("_per_decade"), factor


@cache
def is_term(name: str) -> bool:
    """An extra term's quantity, or the part of the resistance that such a term makes."""
    names = next((one.quantities for one in ELEMENTS if one.part == name), (name,))
    return all(one in QUANTITIES and QUANTITIES[one].term for one in names)


def words_of(name: str) -> str:
    """As in "CCL oxygen diffusivity"."""
    return _HYPHENATED.sub(r"\1-\2", " ".join(_SPELLINGS.get(word, word) for word in name.split("_")))


def fit_facts(result: FitContent) -> list[str]:
    statistics, facts = result.statistics, []
    if statistics.points:
        facts.append(f"{statistics.points} points")
    if statistics.rms_relative_residual is not None:
        facts.append(f"rms residual {100.0 * statistics.rms_relative_residual:.3g} %")
    return facts


def interval_title(result: FitContent) -> str:
    level = result.statistics.confidence
    return f"{100.0 * level:g} % interval" if level else "interval"


@lru_cache(1024)  # it also gets sentences
def with_symbols(unit: str) -> str:
    for plain, symbol in _SYMBOLS:
        unit = re.sub(rf"{plain}(?![a-z])", symbol, unit)  # "humidity" and "spectrum" hold no µm
    return "µs" if unit == "us" else unit


def notable_defaults(defaults: Mapping[str, Any]) -> str:
    """The physical defaults that a user should confirm; empty if there are none."""
    texts = []
    for name, quantity in QUANTITIES.items():
        if quantity.key in defaults and not quantity.term and name not in _HARMLESS_DEFAULTS:
            texts.append(f"{quantity.key} = {quantity.text(defaults[quantity.key])}")
    return f"Defaults used: {', '.join(texts)}." if texts else ""


def show(name: str, entry: ParameterResult) -> Shown:
    """Round any value of a result to two digits of its interval's shorter arm."""
    unit, factor = display_unit(name, entry.unit)
    value, lower, upper = (
        None if number is None else factor * number for number in (entry.value, entry.lower, entry.upper)
    )
    if value is None:
        low, high = ("" if end is None else significant(end, 3) for end in (lower, upper))
        return Shown("", low, high, unit)
    arm = min((abs(end - value) for end in (lower, upper) if end is not None and end != value), default=0.0)
    spans_decades = bool(lower and upper and upper > 5.0 * lower > 0.0)
    if not arm or spans_decades or entry.status == "undetermined":
        digits = 4 if entry.status == "fixed" else 2
        texts = ["" if number is None else significant(number, digits) for number in (value, lower, upper)]
        return Shown(texts[0], texts[1], texts[2], unit)
    place = math.floor(math.log10(arm)) - 1
    size = math.floor(math.log10(abs(value) or arm))
    exponent = size if size < -3 or size > 5 else 0
    texts = ["" if number is None else _rounded(number, place, exponent) for number in (value, lower, upper)]
    return Shown(texts[0], texts[1], texts[2], unit)


def significant(number: float, digits: int) -> str:
    rounded = float(f"{number:.{digits}g}")
    if rounded and not 1e-3 <= abs(rounded) < 1e6:
        exponent = math.floor(math.log10(abs(rounded)))
        return f"{rounded / 10.0**exponent:g}e{exponent}"
    return f"{rounded:g}"


def _rounded(number: float, place: int, exponent: int) -> str:
    if number == 0.0:
        return "0"
    text = f"{round(number, -place) / 10.0**exponent:.{max(exponent - place, 0)}f}"
    return f"{text}e{exponent}" if exponent else text
