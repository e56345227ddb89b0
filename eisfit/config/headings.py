"""What the columns of a conditions table or of --names mean: a config key, or a label."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from eisfit.base.errors import ConfigError
from eisfit.base.notice import Notice
from eisfit.config.conversion import spelled
from eisfit.config.lookalikes import Lookalike, find_lookalike
from eisfit.config.messages import did_you_mean, key_hint
from eisfit.config.readings import ALL_QUANTITIES, VOLTAGE_KEYS
from eisfit.config.schema import ENTRY_FIELDS, KEYS, SECTIONS
from eisfit.config.table_columns import cell_value, key_and_unit
from eisfit.spectra.read.cells.numbers import as_text, is_missing
from eisfit.spectra.read.records import Record

SHEET = "data.sheet"
_KEY = re.compile(r"[\w.]+")
_BY_KEY = {quantity.key: quantity for quantity in ALL_QUANTITIES.values()}


class Unapplied(NamedTuple):
    """A cell that may state a condition, and so must agree with the value that is used."""

    column: Lookalike
    cell: str | float
    is_overruled: bool  # by a column that is headed by the key


class Headings:
    """Raises ConfigError for a heading that is a mistyped key."""

    def __init__(self, source: str, columns: Sequence[str], rows: Sequence[Record]) -> None:
        self.source = source
        self.keys = {name: key for name in columns if (key := self._key_and_unit(name))}
        self.notices: list[Notice] = []
        # The columns that give a quantity its value.
        self.quantities = {
            heading: Lookalike(heading, _BY_KEY[key.removesuffix(".value")], spelled(unit))
            for heading, (key, unit) in self.keys.items()
            if key.removesuffix(".value") in _BY_KEY
        }
        self._keyed = list(self.quantities.values())
        cells = {name: [row[name] for row in rows] for name in columns if name not in self.keys}
        found = [one for name in cells if (one := find_lookalike(name, cells[name]))]
        for column in found:
            is_one_of_voltages = sum(one.target == column.target == "cell_voltage" for one in found) > 1
            if not (self.heading_of(column.target) or is_one_of_voltages):
                self._apply(column, cells[column.heading])
        self._unapplied = [
            column
            for column in found
            if column.heading not in self.keys
            and not (column.by_unit_alone and self.heading_of(column.target))
        ]
        self.notices += [
            Notice(
                "column-carried",
                f'The column "{column.heading}" is only carried through. If it is the DC voltage, '
                f"head it operation.cell_voltage ({column.unit or 'V'}), or operation.voltage for a whole "
                "stack's, to get the kinetic loss.",
                "note",
            )
            for column in found
            if column.target == "cell_voltage" and not self.heading_of(column.target)
        ]

    def heading_of(self, target: str) -> str | None:
        """Of the first column that gives this quantity of the model."""
        return next((heading for heading, one in self.quantities.items() if one.target == target), None)

    def _apply(self, column: Lookalike, cells: Sequence[str | float]) -> None:
        if meaning := column.clear_meaning(cells):
            key, unit = self.keys[column.heading] = meaning
            self.quantities[column.heading] = Lookalike(column.heading, _BY_KEY[key], unit)
            message = f'The column "{column.heading}" is applied as {key}{f" ({unit})" * bool(unit)}.'
            self.notices.append(Notice("column-applied", message, "note"))

    def _key_and_unit(self, heading: str) -> tuple[str, str] | None:
        key, unit = key_and_unit(heading)
        if not _KEY.fullmatch(key):  # a label in words, whose brackets are part of it
            key, unit = heading.lower(), ""
        stem, _, last = key.rpartition(".")
        if key in KEYS or (stem in KEYS and (last in ENTRY_FIELDS or stem == "data.columns")):
            return key, unit
        near = did_you_mean(key, KEYS)
        if stem and (key.partition(".")[0] in SECTIONS or (near and last == near.rpartition(".")[2])):
            joined = key.replace(" ", "_")  # "operation.current density" is not operation.current
            begins = [known for known in KEYS if re.match(rf"{re.escape(known)}(?![a-z\d.])", joined)]
            if begins and not _KEY.fullmatch(key):
                mend = f'head it "{max(begins, key=len)}", with any unit in brackets.'
            else:
                mend = key_hint(key.split(".")) or "rename it to carry it through as a label."
            raise ConfigError(f'{self.source}: the column "{heading}" is not a config key; {mend}')
        return None

    def overrides(self, row: Record) -> dict[str, object]:
        """An empty cell leaves the config's value, but means that no voltage was measured."""
        overrides: dict[str, object] = {}
        for heading, (key, unit) in self.keys.items():
            cell, column = row[heading], self.quantities.get(heading)
            if key == SHEET:  # it stays as typed: 1.10, 500 and NA may be names
                overrides |= {key: as_text(cell)} if cell != "" else {}
            elif not is_missing(cell):
                is_logged_current = (
                    column and column.target == "current_density" and column not in self._keyed
                )
                # Some instruments count a load's current as negative.
                overrides[key] = cell_value(as_text(cell).lstrip("-−") if is_logged_current else cell, unit)
        if self.heading_of("cell_voltage") and "cell_voltage" not in self.given(row):
            overrides[VOLTAGE_KEYS[0]] = None
        return overrides

    def given(self, row: Record) -> dict[str, Lookalike]:
        """By the model's quantity, the column that gives it in this row. Of several, the last one holds."""
        return {one.target: one for heading, one in self.quantities.items() if not is_missing(row[heading])}

    def unapplied(self, row: Record) -> tuple[Unapplied, ...]:
        given = self.given(row)
        keyed = {target for target, one in given.items() if one in self._keyed}
        overruled = [replace(one, overruled=True) for one in self._keyed if one not in given.values()]
        return tuple(
            Unapplied(column, row[column.heading], column.target in keyed)
            for column in (*self._unapplied, *overruled)
            if not is_missing(row[column.heading])
        )
