"""Between which electrodes an impedance was measured, and which columns hold the voltage between the same.

Only plain names count, as tables have many other columns of volts.
"""

import re
from collections.abc import Mapping

from eisfit.spectra.read.tables.headings import Heading
from eisfit.spectra.read.tables.units import normalise, split_words

STACK = "stack"
_V = "(?:[euv]|voltage)"
_OF_STACK = rf"{_V}stack|stack(?:voltage|spannung)"
_OF_CELL = rf"{_V}cell|cell(?:voltage|potential)|zellspannung"
_OF_NUMBERED_CELL = re.compile(rf"{_V}(?:cell)?(\d+)|cell(\d+){_V}")
_PLAIN = rf"(?:dc)?(?:{_V}|potential|spannung|ewe)(?:dc)?"
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3}
_WITHOUT_UNIT = re.compile(r"[euv]dc")  # as Gamry heads it, if the row of units is lost
_NUMBERED = re.compile(r"(?<![a-z])(?:(cell|zelle)[ _]?|z_?)(\d{1,3})(?![^\W_]|[.,]\d)", re.IGNORECASE)


class Electrodes:
    """What the heading of one table says about them."""

    def __init__(self, columns: Mapping[int, Heading]) -> None:
        parsed = {index: _name_and_scale(heading.text) for index, heading in columns.items()}
        self._headings = columns
        self._voltages: dict[str, list[int]] = {}
        for index, (name, scale) in parsed.items():
            if scale or _WITHOUT_UNIT.fullmatch(name):
                of_cell = _OF_NUMBERED_CELL.fullmatch(name)
                key = f"cell {int(of_cell[1] or of_cell[2])}" if of_cell else name
                self._voltages.setdefault(key, []).append(index)
        self._names_a_stack = any(STACK in name for name, _ in parsed.values())
        self._has_cells = any(map(self._numbered_cell, columns.values()))
        self._clearest = self._named(_OF_STACK, _OF_CELL, "eweece", _PLAIN)

    def cell(self, part: Heading) -> str | None:
        """As "cell 2" or "stack", if the table has single cells."""
        return self._numbered_cell(part) or (STACK if self._has_cells else None)

    def voltage(self, part: Heading, *, is_alone: bool) -> tuple[list[int], str | None]:
        """The column that goes with this part of Z, and perhaps one to take from it; or why none does."""
        found, reason = self._clearest, None
        if cell := self._numbered_cell(part):
            if len(own := self._voltages.get(cell, [])) == 1:
                return own, None
            reason = "it is not that of a single cell"
        # Beside these, a plain Z is the working electrode's against the reference.
        elif self._voltages.keys() & {"ece", "eweece"}:
            if "wece" in _name_and_scale(part.text)[0]:
                whole = self._named("eweece", _OF_CELL)[:1]
                both = self._named("ewe")[:1] + self._named("ece")[:1]
                if whole or len(both) == 2:
                    return whole or both, None
            reason = (
                f'with a reference electrode, "{part.text}" is not known to span the whole cell. '
                "Zwe-ce does: choose it with data.columns"
            )
        elif len(found) > 1 or not (is_alone or self._has_cells):
            reason = "it is not known which voltage goes with which impedance"
        if reason and found:
            return [], f'Did not take "{self._headings[found[0]].text}" for the cell\'s voltage: {reason}.'
        return found, None

    def _numbered_cell(self, part: Heading) -> str | None:
        """A mere Z2 may be a second run."""
        match = _NUMBERED.search(part.text)
        if not match or part.vague or part.role not in ("real", "modulus"):
            return None
        cell = f"cell {int(match[2])}"
        return cell if match[1] or self._names_a_stack or cell in self._voltages else None

    def _named(self, *clearest_first: str) -> list[int]:
        for pattern in clearest_first:
            if names := [name for name in self._voltages if re.fullmatch(pattern, name)]:
                return [index for name in names for index in self._voltages[name]]
        return []


def voltage_scale(heading: str) -> float:
    """Of a heading that `Electrodes.voltage` chose, in V."""
    return _name_and_scale(heading)[1] or 1.0


def _name_and_scale(heading: str) -> tuple[str, float | None]:
    words = [word.lower() for word in split_words(normalise(heading[:200])) if word.lower() != "in"]
    if len(words) > 1 and words[-1] in _VOLTS:
        return "".join(words[:-1]), _VOLTS[words[-1]]
    return "".join(words), None
