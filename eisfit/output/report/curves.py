"""The polarisation curve of each state, with its losses, as the page draws it."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from eisfit.base.errors import EisfitError
from eisfit.output.plots.labels import title_of
from eisfit.output.report.fit_plots import rounded
from eisfit.output.states import State
from eisfit.physics.trend import by_gas
from eisfit.results.content import FitContent

REACH = 1.2  # of the highest fitted current
POINTS = 16  # they crowd towards zero current, where the curve bends most


def state_curves(state: State, results: Sequence[FitContent]) -> list[dict[str, Any]]:
    """One for each gas that the state's spectra under load were measured in."""
    loaded, curves = [i for i in state.members if results[i].losses and results[i].by_current], []
    with suppress(EisfitError, KeyError, TypeError, ValueError):  # an edited result keeps its numbers
        gases = by_gas([results[index].operating_point for index in loaded])
        for members in ([loaded[place] for place in gas] for gas in gases):
            name = state.result.name if len(gases) == 1 else f"The gas of {results[members[0]].name}"
            about = {"name": name, "members": members, "usable": state.result.usable}
            curves.append(_curve([results[index] for index in members]) | about)
    return curves


def _curve(members: list[FitContent]) -> dict[str, Any]:
    """That of the last, which is at the highest current."""
    from eisfit.physics.kinetics import reversible_voltage, rough
    from eisfit.physics.voltage_losses import PARTS
    from eisfit.simulation.polarisation import polarisation  # loads the compiled model
    from eisfit.simulation.scenario import Source

    top, points = members[-1], [one.operating_point for one in members]
    scenario, fitted = (
        Source.of_result(top).changed({}),
        np.unique([one["current_density"] for one in points]),
    )
    config, basis = scenario.config, scenario.basis
    grid = REACH * fitted[-1] * (np.arange(1, POINTS + 1) / POINTS) ** 1.7
    currents = np.union1d(grid, top.by_current["current_density"])
    columns = polarisation(config.cell, rough(config.method), basis, currents, None)
    runs = np.isfinite(columns["relative_voltage"])
    losses = {name: 1e3 * columns[f"loss_{name}"][runs] for name in ("kinetic", *PARTS)}
    return {
        "currents": rounded(currents[runs], 4),
        "reversible": basis.point and round(1e3 * reversible_voltage(config.cell), 1),
        "parts": [[name, title_of(name), rounded(own, 4)] for name, own in losses.items() if own.max() > 0.0],
        "measured": [
            rounded([one["current_density"], 1e3 * one["cell_voltage"]])
            for one in points
            if "cell_voltage" in one
        ],
        "fitted": rounded(fitted, 4),
        "hold": basis.hold if math.isfinite(config.cell.stoichiometry) else "",
    }
