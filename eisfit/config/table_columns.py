"""How a column of a conditions table gives a config key its values, for the fit and the report alike."""

import re

from eisfit.config.conversion import is_gauge, is_unmarked_pressure, split
from eisfit.config.files import parse_value

_HEADING = re.compile(r"(.*?)\s*(?:[(\[（](.+)[)\]）])?", re.S)


def key_and_unit(heading: str) -> tuple[str, str]:
    """Split "Cell.Area (cm2)" into "cell.area" and "cm2". The unit is empty if there is none."""
    match = _HEADING.fullmatch(heading)
    assert match, "any text is a heading without a unit"
    return match[1].lower(), match[2] or ""


def cell_value(cell: str | float, heading_unit: str) -> object:
    """As a config would hold it. A bare number is in the unit of the heading."""
    value = parse_value(cell) if isinstance(cell, str) else cell
    if not heading_unit or heading_unit.strip() in ("-", "–", "1") or not (parts := split(value)):
        return value
    if not parts[1]:  # also ".5" and "080", which TOML takes for text
        return f"{value} {heading_unit}"
    return f"{value} (g)" if is_gauge(f"1 {heading_unit}") and is_unmarked_pressure(parts[1]) else value
