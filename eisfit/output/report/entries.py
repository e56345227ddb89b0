"""The values of the results, rounded once. Every table, chart and tooltip of the page shows these."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from eisfit.comparison.processes import LAYER
from eisfit.comparison.result import TOTAL
from eisfit.output.plots.labels import shown_unit, title_of
from eisfit.output.sections import MARKS, PREFIXES, TITLES, Row, headline, rows_of
from eisfit.results.content import FitContent, ParameterResult

LOOSE = "loose"  # the status of what is undetermined or at a bound, and excused for it
SUBTOTAL, MEASURED = "transport", "measured_voltage"
# The losses that are sums of others, in the order in which they follow those.
_SUMS = {
    "total": "Total loss",
    "total_without_kinetic": "Total without the kinetic loss",
    SUBTOTAL: "Transport subtotal",
}
_POROSITY = "A porosity above 1 means that the layer stores more oxygen than its stated thickness can hold."
_TITLES = {
    "cell_voltage": "Fitted voltage",
    TOTAL: "Ohmic and transport losses",
    MEASURED: "Measured voltage",
}
_ABOUT = {
    "cell_voltage": "Voltage and kinetic loss are smoothed. Rates and changes take the measured voltage.",
    LAYER: "In rates and changes, “CCL oxygen resistance” is the CCL and film resistance.",
    "gdl_porosity": _POROSITY,
    "ccl_porosity": _POROSITY,
    "loss_transport": "The transport subtotal is that of the proton, CCL oxygen, GDL and channel losses.",
}


class Heading(NamedTuple):
    """What an entry is. All fits share these, which keeps the page small."""

    kind: str
    name: str
    title: str
    unit: str
    about: str  # stands wherever the value does


class Entry(NamedTuple):
    """A value of a result. The numbers are in the unit of its heading."""

    heading: int  # an index into `Headings.all`
    status: str
    text: str
    interval: str
    from_data: str
    remark: str
    value: float | None  # None for a reading that the points do not reach
    lower: float | None
    upper: float | None


class View(NamedTuple):
    """Quantities that the table of fits shows together, and the trends under one title."""

    kind: str
    title: str
    headings: list[int]


class Headings:
    """Those of all fits, in the order in which they first came."""

    def __init__(self) -> None:
        self._indices: dict[tuple[str, str, str], int] = {}
        self.all: list[Heading] = []
        self.in_headline: set[int] = set()

    def index(self, row: Row) -> int:
        if (key := (row.kind, row.name, row.entry.unit)) not in self._indices:
            self._indices[key], title = len(self.all), _TITLES.get(row.name) or title_of(row.name)
            title = _SUMS.get(row.name, f"{title} loss") if row.kind == "losses" else title
            unit = shown_unit(row.name, row.entry.unit)[0]
            self.all.append(Heading(row.kind, row.name, title, unit, _ABOUT.get(row.key, "")))
        return self._indices[key]

    def in_order(self, indices: Iterable[int]) -> list[int]:
        """The HFR first, and sums after their parts."""
        ranks = {"hfr": -1} | {name: rank for rank, name in enumerate(_SUMS, 1)}
        return sorted(set(indices), key=lambda index: (ranks.get(self.all[index].name, 0), index))

    def views(self, entries: list[Entry]) -> list[View]:
        """Of what was fitted anywhere. The first also has the parameters that nothing derived restates."""
        varied, views = {entry.heading for entry in entries if entry.status != "fixed"}, []
        for kind, title in TITLES.items():
            own = self.in_headline if kind == "derived" else {i for i in varied if self.all[i].kind == kind}
            views += [View(kind, title, self.in_order(own & varied))] if own & varied else []
        return views


def short(number: float) -> float:
    return float(f"{number:.5g}")


def entries_of(result: FitContent, headings: Headings) -> list[Entry]:
    """The sums of the losses come last, after all their parts."""
    rows, shared = list(rows_of(result)), result.joint.shared if result.joint else []
    entries = {row.key: entry_of(row, headings, shared) for row in rows}
    headings.in_headline.update(headings.index(row) for row in headline(result) if result.derived)
    subtotal = [entries.pop(key)] if (key := PREFIXES["losses"] + SUBTOTAL) in entries else []
    return [*entries.values(), *_total_loss(result, headings), *subtotal]


def _total_loss(result: FitContent, headings: Headings) -> list[Entry]:
    """It has no interval, as the errors of its parts largely cancel."""
    parts = {name: one.value for name, one in result.losses.items() if one.value is not None}
    if SUBTOTAL not in parts:
        return []
    volts = sum(parts.values()) - parts[SUBTOTAL]
    name = "total" if "kinetic" in parts else "total_without_kinetic"
    is_open = name != "total" and result.losses[SUBTOTAL].status == "undetermined"
    total = ParameterResult(volts, "V", status="undetermined" if is_open else "determined")
    text = f"{1e3 * volts:.{int(volts < 0.1)}f}"
    return [entry_of(Row("losses", name, total, False), headings)._replace(text=text)]


def entry_of(row: Row, headings: Headings, shared: Container[str] = ()) -> Entry:
    entry, shown, factor = row.entry, row.shown, shown_unit(row.name, row.entry.unit)[1]
    is_loose = entry.status in MARKS and row.is_excused
    is_shared = row.name in shared and row.kind not in PREFIXES
    remarks = ["" if is_loose else entry.reason, "shared" * is_shared]
    value, lower, upper = (
        None if number is None else short(factor * number)
        for number in (entry.value, entry.lower, entry.upper)
    )
    return Entry(
        headings.index(row),
        row.standing if value is None else LOOSE if is_loose else str(entry.status),
        *(shown.value, shown.interval, row.from_data, "; ".join(filter(None, remarks))),
        *(value, lower, upper),
    )
