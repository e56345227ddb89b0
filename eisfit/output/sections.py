"""The numbers of a result in the groups in which people read them, for every kind of display."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from eisfit.config.quantities import QUANTITIES
from eisfit.output.display import Shown, is_term, show
from eisfit.results.content import FitContent, ParameterResult

Kind = Literal["derived", "losses", "parameters", "resistances", "terms"]
TITLES: dict[Kind, str] = {
    "derived": "In engineers' units",
    "losses": "Voltage losses",
    "parameters": "Parameters",
    "resistances": "DC resistance",
    "terms": "Extra terms",
}
PREFIXES = {"resistances": "resistance_", "losses": "loss_"}  # their parts are named after the processes
ABOUT_TERMS = "The extra terms are fitted to protect the other values, and are often only loosely known."
MARKS = {"undetermined": "?", "at-bound": "!"}
# The parameters that a derived quantity says again in other units.
RESTATED = {
    "tafel_slope_per_decade": "tafel_slope",
    "capacitance": "double_layer_capacitance",
    "proton_resistance": "proton_conductivity",
    "gdl_oxygen_resistance": "gdl_oxygen_diffusivity",
    "ccl_oxygen_resistance": "ccl_oxygen_diffusivity",
}


@dataclass(frozen=True)
class Row:
    kind: Kind
    name: str
    entry: ParameterResult
    is_excused: bool  # fitted only to protect the other values, so no fault if it is undetermined

    @property
    def key(self) -> str:
        """Its name among all the values of a result."""
        return PREFIXES.get(self.kind, "") + self.name

    @property
    def shown(self) -> Shown:
        return show(self.name, self.entry)

    @property
    def problem(self) -> str:
        """The status of a value, if it is one to warn of."""
        is_fault = self.entry.status in MARKS and not self.is_excused and self.entry.value is not None
        return self.entry.status if is_fault else ""

    @property
    def standing(self) -> str:
        """What a table says beside the numbers. Only an intercept can lack a value."""
        if self.entry.value is None:
            return "not reached"
        return "fixed" if self.entry.status == "fixed" else self.problem

    @property
    def from_data(self) -> str:
        share = self.entry.from_data
        return "" if share is None else f"{100.0 * share:.0f} %"


def rows_of(result: FitContent) -> Iterator[Row]:
    """In the order of TITLES, without what is off or has no effect."""
    for kind, table in (
        ("derived", result.derived),
        ("losses", result.losses),
        ("parameters", {name: one for name, one in result.parameters.items() if not is_term(name)}),
        ("resistances", result.resistances),
        ("terms", {name: one for name, one in result.parameters.items() if is_term(name)}),
    ):
        for name, entry in table.items():
            if (entry.value is not None or entry.status == "undetermined") and not _is_off(name, entry):
                yield Row(kind, name, entry, is_excused(result, name))  # type: ignore[arg-type]


def sections_of(result: FitContent) -> dict[Kind, list[Row]]:
    """Only those that have rows."""
    sections: dict[Kind, list[Row]] = {}
    for row in rows_of(result):
        sections.setdefault(row.kind, []).append(row)
    return sections


def headline(result: FitContent) -> list[Row]:
    """What is compared with other methods: the HFR, the derived quantities, and the other parameters."""
    restated = {RESTATED.get(name) for name in result.derived}
    rows = [
        row
        for row in rows_of(result)
        if row.kind == "derived" or (row.kind == "parameters" and row.name not in restated)
    ]
    return sorted(rows, key=lambda row: row.name != "hfr")


def engineers_rows(result: FitContent) -> list[Row]:
    """The headline without the rig's parameters, and the losses."""
    own = [
        row for row in headline(result) if row.kind == "derived" or row.name in ("hfr", *RESTATED.values())
    ]
    return own + [row for row in rows_of(result) if row.kind == "losses"]


def is_excused(result: FitContent, name: str) -> bool:
    """A term, which the paper's model frees only on request; or a condition with a stated uncertainty."""
    if is_term(name):
        return result.statistics.model != "paper"
    if (quantity := QUANTITIES.get(name)) is None or quantity.fitted:
        return False
    stated = (result.config or {}).get(quantity.key.partition(".")[0], {}).get(name)
    return isinstance(stated, dict) and "uncertainty" in stated


def _is_off(name: str, entry: ParameterResult) -> bool:
    off = QUANTITIES[name].default if name in QUANTITIES else 0.0
    return is_term(name) and entry.status == "fixed" and entry.value == off
