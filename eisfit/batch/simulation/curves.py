"""The polarisation curves of a family of cells, as one table."""

import math

import numpy as np

from eisfit.batch.simulation.family import Family
from eisfit.simulation.polarisation import UNITS, Hold, current_grid, polarisation

ENDINGS = {"A/cm2": "_a_cm2", "V": "_v"}
REACH, MOST_POINTS = 2.0, 100  # by default a curve goes to this many times the cell's current, in round steps
NO_LEVEL = (
    "The catalyst's activity is not known, so {}. Give a measured operation.cell_voltage, or for "
    "a config, cell.exchange_current_density."
)


def curves_csv(family: Family, currents: list[float] | None, hold: Hold | None) -> tuple[str, list[str]]:
    """The table, and notes about it. Currents that were asked for keep their rows beyond the limit."""
    tables, notes = [], []
    for variant in family.variants:
        config, basis = variant.scenario.config, variant.scenario.basis
        highest = max([config.cell.current_density, *(basis.trend or {}).get("current_density", ())])
        own = np.array(currents or current_grid(REACH * highest, MOST_POINTS))
        columns = polarisation(config.cell, config.method, basis, own, hold)
        runs = np.isfinite(columns["relative_voltage"])
        rows = zip(*(values[runs | bool(currents)].tolist() for values in columns.values()), strict=True)
        tables.append([map(_cell, row) for row in rows])
        notes += variant.scenario.about_air(hold)
        if not runs.all():
            which = f" with {family.key} = {variant.label}" * bool(variant.label)
            notes.append(
                f"There is no steady state at {own[~runs].min():.4g} A/cm2{which}, so the curve ends before."
            )
        if basis.point is None:
            notes.append(NO_LEVEL.format("the curve has only relative_voltage_v, and no cell voltage"))
        elif np.isnan(columns["cell_voltage"][runs]).any():
            notes.append("There is no cell voltage below 0, nor near open circuit, where Tafel's law fails.")
    heading = [name + ENDINGS.get(UNITS.get(name, ""), "") for name in columns]
    return family.csv(heading, tables), list(dict.fromkeys(notes))


def _cell(value: float | bool) -> object:
    return value if isinstance(value, bool) else None if math.isnan(value) else float(f"{value:.7g}")
