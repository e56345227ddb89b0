"""Turn tables whose points run along the rows into ones with a row for each point."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import takewhile, zip_longest

import numpy as np

from eisfit.spectra.read.cells.numbers import Cell, as_text, is_value, rough_value
from eisfit.spectra.read.tables.finding import Row, Table, count_roles
from eisfit.spectra.read.tables.headings import parse_heading

_MIN_POINTS = 5
_MIN_BARE_POINTS = 10  # three rows without any label are otherwise taken for three points
_MIN_SPAN = 100  # numbers in headings that span less than this factor are no frequencies, but for a unit
# The number of a point or its frequency, as in "Re_12" or "Z' @ 1.5 kHz".
_TAG = re.compile(r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)[ _]?([kmM]?Hz)?")
_NUMBERED_PARTS = {"r": "real", "i": "imag", "x": "imag"}  # letters that are too vague among other columns


def unfolded(table: Table) -> Table:
    """The table itself if it is of the usual kind."""
    return (table.rows and (_from_spectrum_rows(table) or _from_quantity_rows(table))) or table


def _from_spectrum_rows(table: Table) -> Table | None:
    """One spectrum in each row: f_1, re_1, im_1, f_2, ..., or Re 1000 Hz, Im 1000 Hz, ..."""
    if len(table.heading) < 2 * _MIN_POINTS:
        return None
    series = _numbered_series(table.heading)
    if not series or count_roles(list(series)) < 2:
        return None
    taken = {index for positions in series.values() for index in positions.values()}
    roles = {
        index: parse_heading(name).role for index, name in enumerate(table.heading) if index not in taken
    }
    if "frequency" in roles.values():  # spectra side by side, numbered by hours or currents
        return None
    tags = list(next(iter(series.values())))
    frequencies = next((at for name, at in series.items() if parse_heading(name).role == "frequency"), None)
    if not (_runs_along_rows(table, list(frequencies.values())) if frequencies else _are_frequencies(tags)):
        return None
    shared = [index for index, role in roles.items() if role in ("current", None)]
    heading = [*series, *(table.heading[index] for index in shared), "sweep"]
    if not frequencies:
        heading.append("frequency (Hz)" if "Hz" in "".join(tags) else "frequency")
    rows: list[Row] = [
        [
            *(_cell(row, positions.get(tag)) for positions in series.values()),
            *(_cell(row, index) for index in shared),
            float(sweep),
            *([] if frequencies else [tag]),
        ]
        for sweep, row in enumerate(table.rows, 1)
        for tag in tags
    ]
    lines = [line for line in table.lines for _ in tags]
    return replace(table, heading=heading, separator=None, rows=rows, lines=lines, restarts=[])


def _numbered_series(heading: list[str]) -> dict[str, dict[str, int]]:
    """For each name that recurs with different numbers, the column of each number."""
    readings = [
        [(text[: m.start()] + text[m.end() :], f"{m[1]} {m[2] or ''}".strip()) for m in _TAG.finditer(text)]
        for text in heading
    ]
    counts = Counter(stem for stem, _ in {reading for own in readings for reading in own})
    numbered = []
    for text, own in zip(heading, readings, strict=True):
        stem, tag = max(own, key=lambda reading: counts[reading[0]], default=("", ""))  # not the 2 of cm2
        name, tag = (stem, tag) if counts[stem] >= _MIN_POINTS else (text, "")
        name = name.replace("()", "").replace("[]", "").strip(" _.@#")
        numbered.append((_NUMBERED_PARTS.get(name.lower(), name), tag))
    series: dict[str, dict[str, int]] = defaultdict(dict)
    for index, (name, tag) in enumerate(numbered):
        # A name that recurs without a number, or with the same one, is counted.
        series[name][tag if tag and tag not in series[name] else f"#{len(series[name])}"] = index
    return {name: positions for name, positions in series.items() if name and len(positions) >= _MIN_POINTS}


def _runs_along_rows(table: Table, frequency_columns: list[int]) -> bool:
    """Spectra side by side are numbered alike, but their frequencies run down the columns."""
    sample = table.rows[:: len(table.rows) // 50 + 1]
    values = np.array([[rough_value(_cell(row, index)) for index in frequency_columns] for row in sample])
    decades = np.ma.masked_invalid(np.log10(values))
    return bool(decades.std(axis=1).mean() > decades.std(axis=0).mean())


def _are_frequencies(tags: list[str]) -> bool:
    if all(tag.endswith("Hz") for tag in tags):
        return True
    values = np.array([rough_value(tag) for tag in tags])
    return bool(values.max() > _MIN_SPAN * values.min() > 0 and np.any(np.abs(np.diff(values)) != 1))


def _cell(row: Row, index: int | None) -> Cell:
    return row[index] if index is not None and index < len(row) else ""


def _from_quantity_rows(table: Table) -> Table | None:
    """One row each for the frequency and the parts, with their names in front or with no names at all."""
    if len(table.rows[0]) <= _MIN_POINTS or count_roles(table.heading) >= 3:
        return None
    is_bare = not table.heading and len(table.rows) == 3 and len(table.rows[0]) >= _MIN_BARE_POINTS
    if is_value(table.rows[0][0]) and not is_bare:
        return None
    start = len(list(takewhile(lambda cell: not is_value(cell), table.rows[0])))
    names = [" ".join(map(as_text, row[:start])).strip() for row in table.rows] if start else []
    if start and count_roles(names) < 3:
        return None
    points = zip_longest(*(row[start:] for row in table.rows), fillvalue="")
    rows: list[Row] = [point for point in points if any(cell != "" for cell in point)]
    return replace(
        table, heading=names, separator=None, rows=rows, lines=table.lines[:1] * len(rows), restarts=[]
    )
