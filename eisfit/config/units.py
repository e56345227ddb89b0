"""Text such as "10 µm" or "80 °C" to a checked number in a quantity's own unit."""

import math
import re

from eisfit.config import mends
from eisfit.config.conversion import COMMON_UNITS, as_float, convert, split, tidy
from eisfit.physics.quantity import Doubt, Quantity

_COMMA_BEFORE_THREE = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_quantity(given: object, quantity: Quantity, *, is_bound: bool = False) -> float:
    """The value in `quantity.unit`. Raises ValueError with the cause and the mend."""
    number, unit = _split(given, quantity)
    value = _convert(number, unit, quantity)
    if is_bound and value in (0.0, math.inf):
        return value
    if quantity.name == "stoichiometry" and value <= 1.0 and not is_bound:
        raise ValueError("the flow must bring more oxygen than is used. Give a value above 1, or inf")
    negative = value < 0.0 and (is_bound or not quantity.may_be_negative)
    if negative or (value < 1e-30 and not quantity.may_be_zero):
        least = "0 or more" if quantity.may_be_zero else "above 0"
        raise ValueError(f"it must be {least}. {_mend_for_sign(number, unit, quantity)}")
    low, high = quantity.bare
    if not unit and not is_bound and not low <= value <= high:
        mend = mends.in_another_unit(given, quantity) or f"Write the unit, as in {quantity.example}"
        meaning = f"in {quantity.unit}" if quantity.unit else "a fraction"
        amount = f"{value:g} {quantity.unit}".strip()
        raise ValueError(f"a bare number is {meaning}, and {amount} is not credible. {mend}")
    if value > quantity.largest:
        limit = f"{quantity.largest:g} {quantity.unit}".strip()
        mend = mends.in_another_unit(given, quantity) or f"Write it as in {quantity.example}"
        raise ValueError(f"it cannot be above {limit}. {mend}")
    return value


def parse_uncertainty(given: object, quantity: Quantity) -> Doubt:
    """A percentage is a share of the value. Anything else is a difference, so "2 degC" is 2 K."""
    number, unit = _split(given, quantity)
    relative = unit in COMMON_UNITS[""]
    if relative:
        size = as_float(number) * COMMON_UNITS[""][unit]
    else:
        size = tidy(_convert(number, unit, quantity) - _convert("0", unit, quantity))
    if not 0.0 < size < math.inf:
        raise ValueError('an uncertainty must be above 0, as in "20 %". Leave it out for an exact value')
    return Doubt(size, relative)


def _split(given: object, quantity: Quantity) -> tuple[str, str]:
    if not (parts := split(given)):
        raise ValueError(f"it is not a number. {mends.for_text(given, quantity)}")
    number, unit = parts
    if _COMMA_BEFORE_THREE.fullmatch(number):
        both = (mends.written(one, [unit]) for one in (number.replace(",", ""), f"{as_float(number):g}"))
        raise ValueError(
            f"the comma may be a decimal mark or a thousands separator. Write {' or '.join(both)}"
        )
    return parts


def _convert(number: str, unit: str, quantity: Quantity) -> float:
    value = convert(as_float(number), unit, quantity)
    if value is None:
        target = quantity.unit or "a plain number"
        raise ValueError(
            f'the unit "{unit}" does not convert to {target}. {mends.for_unit(number, unit, quantity)}'
        )
    return value


def _mend_for_sign(number: str, unit: str, quantity: Quantity) -> str:
    """A frost in degC and a gauge pressure can be below 0. Some instruments count a load's current so."""
    if quantity.unit in ("K", "bar") and (mend := mends.in_another_unit(number, quantity)):
        return mend
    if mends.is_credible(convert(-as_float(number), unit, quantity), quantity):
        return f"Did you mean {mends.written(number.lstrip('-'), [unit])}?"
    return f"Write it as in {quantity.example}"
