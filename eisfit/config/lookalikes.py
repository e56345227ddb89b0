"""Columns such as "j (A/cm2)", which hold a condition but are not headed by its key."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from eisfit.config import vocabulary
from eisfit.config.conversion import (
    ATMOSPHERE,
    ZERO_CELSIUS,
    as_float,
    as_standard_flow,
    convert,
    is_gauge,
    is_unmarked_pressure,
    spelled,
    split,
)
from eisfit.config.mends import OTHER_OF_PAIR, credible_units, usual_units
from eisfit.config.readings import ALL_QUANTITIES, STANDS_FOR, VOLTAGES, flow_used_up, humidity_at
from eisfit.config.settings import Config
from eisfit.physics.quantity import Quantity

AGREEMENT = 0.02  # a logged value is about this near its set point
# What a thermocouple and a humidifier are good to, in bare units.
_SMALL = {"temperature": 1.0, "relative_humidity": 0.02}
CROSSOVER = 0.015  # A/cm²; what a stand may log under H2/N2
AMPLE_STOICHIOMETRY = 50.0  # above it the channel does not show, so any two values agree

_COUNT = Quantity("cell.count", "", "5", (1.0, 1e4))
_BY_KEY = {quantity.key: quantity for quantity in (*ALL_QUANTITIES.values(), _COUNT)}
_CURRENTS = (ALL_QUANTITIES["current_density"], ALL_QUANTITIES["current"])
OTHER_CURRENTS = re.compile(
    r"\b(ac|amp|ampl|amplitude|rms|pp|perturbation|excitation|lim|limit|limiting|max|min|range|step|"
    r"crossover|xover|leak|short|exchange|[ij]0|[ij]lim|[ij]ac|error|std|sd)\b"
)
_BRACKETS = re.compile(r"(.*?)\s*[(\[{](.+)[)\]}]\s*(.*)")
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[/,:]\s*|[\s_]+|(?=[%°])")
_NO_UNIT = ("-", "–", "1", "fraction")
MOST_CELL_VOLTAGE = 1.23  # V
_ABSOLUTE = {"abs", "absolute", "pabs"}
_STANDARD_FLOW = re.compile(r"(?<![a-z])(s|n)(m?l|cc|cm3|m3)|ln/", re.I)
# With these words it may be that of the gas and not of the cell, or of the platinum and not of the layer.
_ELSEWHERE = {"temperature": {"air", "gas", "inlet"}, "area": {"surface", "total", "stack"}}
_OFTEN_OTHER_THINGS = ("t", "i", "b", "p", "cd", "dp", "load", "sigma", "u", "v")  # time, an index, a p-value


@dataclass(frozen=True)
class Lookalike:
    heading: str
    quantity: Quantity
    unit: str  # of the heading; empty if it gives none
    may_be_gauge: bool = False
    by_unit_alone: bool = False
    overruled: bool = False  # it is headed by a key, but a later column gives the same quantity

    @property
    def target(self) -> str:
        """The name of what the model uses."""
        pairs = STANDS_FOR | {"current": "current_density", "voltage": "cell_voltage"}
        return pairs.get(self.quantity.name, self.quantity.name)

    def clear_meaning(self, cells: Sequence[str | float]) -> tuple[str, str] | None:
        """The key and the unit, if the heading names a condition and all cells can mean only one thing."""
        words = set(vocabulary.words_of(self.heading))
        is_condition = self.quantity.key.startswith("operation.") or self.quantity.unit in ("cm", "cm2")
        if self.by_unit_alone or not is_condition or words & _ELSEWHERE.get(self.quantity.name, set()):
            return None
        stated = [(cell, parts[1]) for cell in cells if (parts := split(cell))]
        meanings = [self.meanings(cell) for cell, _ in stated]
        if not stated or not all(meanings):
            return None
        keys = {one.key for own in meanings for one, _, _ in own}
        # A bare cell without a unit in the heading is in the one unit that makes all such cells credible.
        bare = [
            {unit for _, unit, _ in own}
            for own, (_, typed) in zip(meanings, stated, strict=True)
            if not typed
        ]
        if bare and self.heading.strip().lower() in _OFTEN_OTHER_THINGS:
            return None
        units = set.intersection(*bare) if bare else {self.unit}
        if len(keys) > 1 or len(units) != 1:
            return None
        key, unit = min(keys), min(units)
        if self.quantity.name in VOLTAGES:
            is_clear = bool(self.unit or not bare)
            is_stack = max(abs(own[0][2]) for own in meanings) > MOST_CELL_VOLTAGE
            key = "operation.voltage" if is_stack else "operation.cell_voltage"
        elif self.quantity.name == "flow":  # l/min names no standard state
            is_clear = all(_STANDARD_FLOW.search(f"{self.heading} {cell}") for cell, _ in stated)
        else:
            may_be_gauge = any(is_unmarked_pressure(typed or unit) for _, typed in stated)
            is_clear = self.quantity.name != "pressure" or not may_be_gauge or bool(words & _ABSOLUTE)
        return (key, unit) if is_clear else None

    def meanings(self, cell: str | float) -> list[tuple[Quantity, str, float]]:
        """Each quantity, unit and value that the cell may mean, the likeliest first."""
        if not (parts := split(cell)):
            return []
        number, unit = as_float(parts[0]), as_standard_flow(parts[1]) or self.unit
        found = []
        for quantity in _with_pair(self.quantity):
            size = abs(number) if quantity in _CURRENTS else number
            fallback = usual_units(quantity)[:1] if quantity is self.quantity else ()
            is_settled = unit or self.overruled
            units = [unit] if is_settled else credible_units(size, quantity) or fallback
            if self.may_be_gauge and is_unmarked_pressure(unit):
                units = [f"{unit}g", unit]
            elif quantity.name == "pressure" and not unit and not self.may_be_gauge:
                units = [one for one in units if is_unmarked_pressure(one)] or units
            values = ((one, convert(size, one, quantity, rare_units=False)) for one in units)
            found += [(quantity, one, value) for one, value in values if value is not None]
            if self.overruled or (found and quantity.name == "current_density"):
                break
        return found

    def complaint(self, cell: str | float, config: Config) -> str | None:
        """None if the cell agrees with the value used, or if that value does not matter."""
        target = self.target
        if not (meanings := self.meanings(cell)) or (target == "cell_voltage" and not self.overruled):
            return None
        if target == "count":
            used, shown = float(config.count), f"cell.count = {config.count} is used"
        elif (value := _value_used(config, target)) is not None:
            used, shown = value, f"{_text(target, value)} is used"
        elif _is_missing(config, target):
            used, shown = math.nan, f"the config gives no {target}"
        else:
            return None
        stated = [_as_target(one, text, value, config) for one, text, value in meanings]
        if any(value is not None and _agrees(target, value, used) for value in stated):
            return None
        if stated[0] is None and not math.isnan(used):
            shown += ", which cannot be compared with it without cell.area and the current"
        typed = f"{cell:.12g}" if isinstance(cell, float) else cell
        headings = " or ".join(f"{one.key} ({unit})" if unit else one.key for one, unit, _ in meanings)
        mend = f'Head it {headings} to apply it, or "logged {self.heading}" to carry it through'
        mend = "Another column gives it too: correct one, or keep only one" if self.overruled else mend
        return f'The column "{self.heading}" says {typed}, but {shown}. {mend}.'


def find_lookalike(heading: str, cells: Sequence[str | float]) -> Lookalike | None:
    if heading.lower().startswith("logged "):
        return None
    splits = [(name, as_standard_flow(unit)) for name, unit in _names_and_units(heading)]
    for name, unit in splits:
        quantity = _BY_KEY.get(vocabulary.key_called(name) or "") or ALL_QUANTITIES.get(
            "_".join(vocabulary.words_of(name))
        )
        if quantity is None or (unit and not any(_takes(one, unit) for one in _with_pair(quantity))):
            continue
        is_telling = name.strip() not in _OFTEN_OTHER_THINGS and _has_credible_cell(cells, quantity)
        if unit or is_telling or _in_cells(cells, quantity):
            return Lookalike(heading, quantity, unit, may_be_gauge=vocabulary.says_gauge(name))
    # A column of amperes by any other name is the load too, unless the name says what else.
    if not OTHER_CURRENTS.search(" ".join(vocabulary.words_of(heading))):
        for quantity in _CURRENTS:
            units = [unit for _, unit in splits if unit and unit != "a" and _takes(quantity, unit)]
            # A lone A after a name is as often a letter, as in "Stack A".
            if units and (units[0] != "A" or _BRACKETS.fullmatch(heading) or " / " in heading):
                return Lookalike(heading, quantity, units[0], by_unit_alone=True)
    return None


def _names_and_units(heading: str) -> Iterator[tuple[str, str]]:
    """The ways to read it as a name and a unit: "j (A/cm2)", "I / A", "T_degC", "RH%"."""
    if brackets := _BRACKETS.fullmatch(heading):
        name, unit = f"{brackets[1]} {brackets[3]}", brackets[2].strip()
        yield name, "" if unit in _NO_UNIT else spelled(unit)
        yield f"{name} {unit}", ""  # as in "RH (cathode)"
    else:
        yield heading, ""
    for gap in _BEFORE_UNIT.finditer(heading):
        unit = re.sub(r"(?i)(?<=A)_?(?:per)?_?(?=cm\^?[2²])", "/", heading[gap.end() :])
        yield heading[: gap.start()], spelled(re.sub(r"(?i)^(pct|perc)$", "%", unit).replace("_", " "))
    if heading.startswith("%"):
        yield heading[1:], "%"


def _with_pair(quantity: Quantity) -> list[Quantity]:
    """The unit tells which current is meant: "current (mA/cm2)" is a density."""
    return [quantity, ALL_QUANTITIES[OTHER_OF_PAIR[quantity.name]]] if quantity in _CURRENTS else [quantity]


def _takes(quantity: Quantity, unit: str) -> bool:
    return convert(1.0, unit, quantity, rare_units=False) is not None


def _in_cells(cells: Sequence[str | float], quantity: Quantity) -> bool:
    """Whether the cells carry a unit of the quantity."""
    units = {parts[1] for cell in cells if (parts := split(cell)) and parts[1]}
    return any(_takes(one, unit) for unit in units for one in _with_pair(quantity))


def _has_credible_cell(cells: Sequence[str | float], quantity: Quantity) -> bool:
    numbers = (abs(as_float(parts[0])) for cell in cells if (parts := split(cell)))
    return any(credible_units(number, one) for number in numbers for one in _with_pair(quantity))


def _is_missing(config: Config, target: str) -> bool:
    if target == "current_density":
        return config.current_setting.given is None
    setting = config.relevant.get(target)
    return setting is not None and setting.given is None and not setting.vary


def _value_used(config: Config, target: str) -> float | None:
    """None if there is none, if it has no effect, or if it is only the start of a fit."""
    if target == "current_density":
        return None if config.current_setting.given is None else config.conditions[target]
    if target == "cell_voltage":
        return config.voltage and config.voltage.per_cell
    setting = config.relevant.get(target)
    if setting is None or (setting.vary and not setting.uncertainty):
        return None
    return setting.given if target == "area" else setting.value


def _as_target(quantity: Quantity, unit: str, value: float, config: Config) -> float | None:
    values, area = config.conditions, config.settings["area"].given
    if quantity.name == "current":
        return value / area if area else None if value else 0.0
    if quantity.name == "voltage":
        return value / config.count
    if quantity.name == "flow":
        current = values["current_density"] * (area or 0.0)
        return value / flow_used_up(current, config.count, values["oxygen_fraction"]) if current else None
    if quantity.name == "dew_point":
        is_liquid = 0.0 < value < quantity.largest and values["temperature"] > ZERO_CELSIUS / 2.0
        return humidity_at(value, values["temperature"]) if is_liquid else math.nan
    if is_gauge(f"1 {unit}") and (ambient := config.readings.get("ambient_pressure")) and ambient.value:
        return value - ATMOSPHERE + ambient.value
    return value


def _agrees(target: str, stated: float, used: float) -> bool:
    if target == "stoichiometry" and stated > AMPLE_STOICHIOMETRY and used > AMPLE_STOICHIOMETRY:
        return True
    if target == "current_density" and used == 0.0:
        return stated <= CROSSOVER
    if target in _SMALL:
        return abs(stated - used) <= _SMALL[target]
    return math.isclose(stated, used, rel_tol=AGREEMENT)


def _text(target: str, value: float) -> str:
    quantity = ALL_QUANTITIES[target]
    shown = f"{value - ZERO_CELSIUS:.4g} degC" if quantity.unit == "K" else quantity.text(value, 4)
    return f"{target} = {shown}"
