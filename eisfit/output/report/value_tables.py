"""The tables of the fits, of their losses, and of the joint fits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from eisfit.comparison.processes import LAYER
from eisfit.output.report.columns import Column
from eisfit.output.report.entries import LOOSE, SUBTOTAL, Entry, Headings, View
from eisfit.output.report.table import Cell, Head, Line, Table
from eisfit.output.sections import RESTATED
from eisfit.output.summary import summary_csv
from eisfit.output.tables import csv_lines
from eisfit.results.content import FitContent

_SAVED = {"value": "", "lower": " lower", "upper": " upper", "status": " status"}  # and their endings


@dataclass(frozen=True)
class ValueTables:
    fits: list[dict[str, Any]]  # as in fit_text.py
    headings: Headings
    columns: list[Column]
    prominent: list[int]  # the columns that always stand beside the values

    def of_fits(self, results: Sequence[FitContent], views: list[View]) -> Table:
        listed = list(dict.fromkeys(index for view in views for index in view.headings))
        in_views = [" ".join(view.kind for view in views if index in view.headings) for index in listed]
        heads = [
            Head("Name", is_key=True),
            *(_head(one, "conditions" * (i not in self.prominent)) for i, one in enumerate(self.columns)),
            *(Head("Warnings"), Head("rms residual", "%")),
            *(self._value_head(*pair) for pair in zip(listed, in_views, strict=True)),
        ]
        csv_heading, *saved = summary_csv(results).removeprefix("\ufeff").split("\n")
        lines = []
        for index, fit in enumerate(self.fits):
            cells = _verdict_cells(fit) + ([] if fit["failure"] else _value_cells(fit["entries"], listed))
            style = "failed" if fit["failure"] else "unusable" * bool(fit["objection"])
            cells = _condition_cells(self.columns, index) + cells
            lines.append(Line(fit["name"], [index], cells, saved[index] + "\n", style))
        notes = {self.headings.all[index].about: own for index, own in zip(listed, in_views, strict=True)}
        return Table(heads, lines, csv_heading + "\n", [note for note in notes.items() if note[0]])

    def of_states(self, states: list[dict[str, Any]]) -> Table:
        """In engineers' units, with the conditions that no joint fit varies."""
        states = [state for state in states if state["entries"] and not state.get("is_one_fit")]
        columns = [
            column
            for column in (self.columns[index] for index in self.prominent)
            if all(len({column.places[i] for i in state["members"]}) == 1 for state in states)
        ]
        given = {
            self.headings.all[one.heading].name: one.heading for state in states for one in state["entries"]
        }
        listed = self.headings.in_order(
            index
            for name, index in given.items()
            if index in self.headings.in_headline
            if self.headings.all[index].kind == "derived" or name in ("hfr", *RESTATED.values())
        )
        if LAYER in given:  # in place of its larger part, so that the table has what the verdicts speak of
            listed = [given[LAYER] if i == given.get("ccl_oxygen_resistance") else i for i in listed]
        return self._table("State", columns, listed, states)

    def of_losses(self, results: Sequence[FitContent]) -> Table:
        """Parts that add up to their total, and the voltage that they leave. Each line says its current."""
        known = self.headings.all
        listed = self.headings.in_order(
            i for i, one in enumerate(known) if one.kind == "losses" and one.name != SUBTOTAL
        )
        listed += [index for index, one in enumerate(known) if one.name == "cell_voltage"]
        rows = [
            self.fits[i] | {"members": [i], "usable": one.usable}
            for i, one in enumerate(results)
            if one.losses
        ]
        return self._table("Name", [self.columns[index] for index in self.prominent], listed, rows)

    def _table(
        self, title: str, columns: list[Column], listed: list[int], rows: list[dict[str, Any]]
    ) -> Table:
        heads, lines = list(map(self._value_head, listed)), []
        for row in rows:
            members, found = row["members"], {entry.heading: entry for entry in row["entries"]}
            cells = _condition_cells(columns, members[0])
            saved = [row["name"], row["usable"], *(cell.text for cell in cells)]
            saved += [getattr(found.get(index), field, None) for index in listed for field in _SAVED]
            cells += _value_cells(row["entries"], listed)
            name, style = (row["name"], "") if row["usable"] else (f"do not use: {row['name']}", "unusable")
            lines.append(Line(name, members, cells, csv_lines([saved]), style))
        titles = ["name", "usable", *(_saved_title(_head(column)) for column in columns)]
        titles += [_saved_title(head, ending) for head in heads for ending in _SAVED.values()]
        notes = [(about, "") for index in listed if (about := self.headings.all[index].about)]
        return Table(
            [Head(title, is_key=True), *map(_head, columns), *heads], lines, csv_lines([titles]), notes
        )

    def _value_head(self, index: int, views: str = "") -> Head:
        return Head(self.headings.all[index].title, self.headings.all[index].unit, views=views)


def _head(column: Column, views: str = "") -> Head:
    return Head(column.name, column.unit, column.is_current, views)


def _saved_title(head: Head, ending: str = "") -> str:
    return head.title + ending + f" ({head.unit})" * bool(head.unit and ending != _SAVED["status"])


def _condition_cells(columns: list[Column], index: int) -> list[Cell]:
    return [Cell(column.texts[index], order=column.places[index]) for column in columns]


def _verdict_cells(fit: dict[str, Any]) -> list[Cell]:
    if fit["failure"]:
        return [Cell(f"failed: {fit['failure']}", style="failure words")]
    codes, rms = list(dict.fromkeys(code for code, _ in fit["warnings"])), fit["rms"]
    text = "do not use: " * bool(fit["objection"]) + ", ".join(codes)
    return [Cell(text, style="codes", order=len(codes)), Cell("" if rms is None else f"{rms:.3g}", order=rms)]


def _value_cells(entries: list[Entry], listed: list[int]) -> list[Cell]:
    found = {entry.heading: entry for entry in entries}
    return [_value_cell(found[index]) if index in found else Cell() for index in listed]


def _value_cell(entry: Entry) -> Cell:
    if entry.value is None:
        return Cell(entry.interval or entry.status, style="fixed")
    if entry.status == "undetermined":
        return Cell(f"({entry.text})", entry.interval, entry.status)
    if entry.status in ("determined", LOOSE):
        return Cell(entry.text, entry.interval, order=entry.value)
    return Cell(f"{entry.text} {entry.status}", entry.interval, entry.status, entry.value)
