"""Any table of the page. table.html writes it, and tables.js filters, sorts, saves and prints it."""

from collections.abc import Sequence
from typing import NamedTuple


class Head(NamedTuple):
    title: str
    unit: str = ""
    is_key: bool = False  # repeated in each part of a table that is too wide for the paper
    views: str = ""  # the choices under "Show" that have this column; empty for all


class Cell(NamedTuple):
    text: str = ""
    interval: str = ""
    style: str = ""  # a class of style.css
    order: float | None = None  # without one, a cell sorts last


class Line(NamedTuple):
    title: str
    fits: Sequence[int]  # it is shown while the filter leaves all of these
    cells: Sequence[Cell]  # for the heads after the first
    csv: str  # its part of the saved file
    style: str = ""
    choice: str = ""  # what a click shows above the table, in place of opening a fit


class Table(NamedTuple):
    heads: Sequence[Head]
    lines: Sequence[Line]
    csv_heading: str
    notes: Sequence[tuple[str, str]] = ()  # each with its views
    is_clickable: bool = True
