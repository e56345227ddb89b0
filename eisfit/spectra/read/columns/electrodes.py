"""Between which electrodes an impedance was measured, and which columns hold the voltage between the same.

Only plain names count, as tables have many other columns of volts.
"""

import re
from collections.abc import Mapping, Sequence

from eisfit.spectra.read.tables.headings import Heading, parse_heading
from eisfit.spectra.read.tables.units import normalise, split_words

STACK = "stack"
_V = "(?:[euv]|voltage)"
_OF_STACK = rf"{_V}stack|stack(?:voltage|spannung)"
_OF_CELL = rf"{_V}cell|cell(?:voltage|potential)|zellspannung"
_PLAIN = rf"(?:dc)?(?:{_V}|potential|spannung|ewe)(?:dc)?"
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3}
_WITHOUT_UNIT = re.compile(r"[euv]dc")  # as Gamry heads it, if the row of units is lost
_NUMBERED = re.compile(r"(?<![a-z])(?:(cell|zelle)|z)[ _]?(\d+)", re.IGNORECASE)


def stack_cell(part: Heading, heading: Sequence[str]) -> str | None:
    """As "cell 2" or "stack", if the table has single cells. A mere Z2 may be a second run."""
    names = {name for name, _ in map(_name_and_scale, heading)}

    def cell(one: Heading) -> str | None:
        match = _NUMBERED.search(one.text)
        if not match or one.vague or one.role not in ("real", "modulus"):
            return None
        is_cell = match[1] or f"e{match[2]}" in names or any(STACK in name for name in names)
        return f"cell {int(match[2])}" if is_cell else None

    return cell(part) or (STACK if any(cell(parse_heading(text)) for text in heading) else None)


def voltage_columns(
    part: Heading, cell: str | None, headings: Mapping[int, str], *, is_alone: bool
) -> tuple[list[int], str | None]:
    """The voltage that goes with this part of Z, and perhaps one to take from it; or else why none does."""
    parsed = {index: _name_and_scale(text) for index, text in headings.items()}
    names = {index: name for index, (name, scale) in parsed.items() if scale or _WITHOUT_UNIT.fullmatch(name)}

    def named(*clearest_first: str) -> list[int]:
        found = ([i for i, name in names.items() if re.fullmatch(one, name)] for one in clearest_first)
        return next(filter(None, found), [])

    found = named(_OF_STACK, _OF_CELL, "eweece", _PLAIN)
    if cell and cell != STACK:
        number = f"0*{cell.split()[1]}"
        own = named(rf"{_V}(?:cell)?{number}|cell{number}{_V}")
        reason = None if len(own) == 1 else f"it is not that of {cell}"
        found = found if reason else own
    elif named("ece|eweece"):  # three electrodes: a plain Z is the working one's against the reference
        if "wece" in _name_and_scale(part.text)[0]:
            whole, both = named("eweece", _OF_CELL)[:1], named("ewe")[:1] + named("ece")[:1]
            if whole or len(both) == 2:
                return whole or both, None
        reason = (
            f'with a reference electrode, "{part.text}" is not known to span the whole cell. '
            "Zwe-ce does: choose it with data.columns"
        )
    else:
        is_clear = len(found) == 1 and (is_alone or cell == STACK)
        reason = None if is_clear else "it is not known which voltage goes with which impedance"
    if reason and found:
        return [], f'Did not take "{headings[found[0]]}" for the cell\'s voltage: {reason}.'
    return found, None


def voltage_scale(heading: str) -> float:
    """Of a heading that `voltage_columns` chose, in V."""
    return _name_and_scale(heading)[1] or 1.0


def _name_and_scale(heading: str) -> tuple[str, float | None]:
    words = [word.lower() for word in split_words(normalise(heading[:200])) if word.lower() != "in"]
    if len(words) > 1 and words[-1] in _VOLTS:
        return "".join(words[:-1]), _VOLTS[words[-1]]
    return "".join(words), None
