"""Which column holds the DC voltage. Only plain names count, as tables have many other columns of volts."""

import re

from eisfit.spectra.read.tables.units import normalise, split_words

# The clearest first: that of the whole device, that across a cell, and any other.
_NAMES = (
    r"(?:[euv]|voltage)stack|stack(?:voltage|spannung)",
    r"(?:[euv]|voltage)cell|cell(?:voltage|potential)|zellspannung|eweece",
    r"(?:dc)?(?:[euv]|voltage|potential|spannung|ewe)(?:dc)?",
)
_VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3}
_WITHOUT_UNIT = re.compile(r"[euv]dc")  # as Gamry heads it, if the row of units is lost


def voltage_scale(heading: str) -> float:
    """Of a heading that `voltage_column` chose, in V."""
    return _name_and_scale(heading)[1] or 1.0


def voltage_column(headings: dict[int, str]) -> int | None:
    """None unless just one column is named so most clearly."""
    parsed = {index: _name_and_scale(text) for index, text in headings.items()}
    names = {index: name for index, (name, scale) in parsed.items() if scale or _WITHOUT_UNIT.fullmatch(name)}
    # Beside a counter electrode's potential, the working one's is against a reference and not the anode.
    for pattern in _NAMES[: 2 if "ece" in names.values() else 3]:
        if found := [index for index, name in names.items() if re.fullmatch(pattern, name)]:
            return found[0] if len(found) == 1 else None
    return None


def _name_and_scale(heading: str) -> tuple[str, float | None]:
    words = [word.lower() for word in split_words(normalise(heading[:200])) if word.lower() != "in"]
    if len(words) > 1 and words[-1] in _VOLTS:
        return "".join(words[:-1]), _VOLTS[words[-1]]
    return "".join(words), None
