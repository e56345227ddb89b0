"""One spectrum under load, as the voltage step sees it. Its tables have a row for each of `View.points`."""

import math

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.intervals.view import View
from eisfit.physics import series
from eisfit.physics.kinetics import loop_ratios, rough
from eisfit.physics.losses import current_densities
from eisfit.physics.vector import SLOT
from eisfit.physics.voltage_losses import series_losses, transport_up_to, voltage_losses

# b_dc over what the loop leaves of b. It is 1 if the sweep sees all of the relaxation, and about 0.73 in the
# measured cells of docs/voltages.md. The paper's model has one slope only.
UNSEEN = {"extended": 0.85, "paper": 1.0}
NUDGE = 1e-4  # of b_dc, for the losses' slopes by its logarithm
_FAST_ONLY = [
    SLOT[name]
    for name in (
        *("tafel_slope", "double_layer_capacitance", "double_layer_exponent"),
        *("gdl_porosity", "ccl_porosity", "channel_depth", *series.NAMES),
    )
]


class Loaded:
    def __init__(self, view: View) -> None:
        self.view, self.cell, self.method = view, view.cell, view.config.method
        self.measured, self.label = view.spectrum.measurement.voltage, view.spectrum.measurement.label
        self.rows = view.spectrum.vectors(view.free_values)
        self.currents = current_densities(self.rows)
        ratios = UNSEEN[view.config.fit.model] * loop_ratios(self.cell, self.method, self.rows)
        self.expected = np.log(ratios * self.rows[:, SLOT["tafel_slope"]])  # ln b_dc, from this spectrum

    def total_loss(self, slope: float) -> tuple[float, float]:
        """All but the kinetic loss at the best point, and its derivative by b_dc."""
        rows = self.rows[[0, 0]]
        rows[:, SLOT["tafel_slope"]] = slope, slope * (1.0 + NUDGE)
        ((transport, nudged),) = transport_up_to(self.cell, self.method, rows, 1, [{}])
        return transport + sum(series_losses(rows).values())[0], (nudged - transport) / (NUDGE * slope)  # type: ignore[index]

    def losses(self, slope: float) -> tuple[dict[str, Floats], dict[str, float]]:
        """Their tables, and their derivatives by ln b_dc.

        Only the best point is solved on the fit's own mesh. The others add their rough difference from it,
        and those that nudge what a steady state does not feel are not solved at all.
        """
        nudged, rows = len(self.view.names), self.rows
        is_solved = np.ones(len(rows), bool)
        is_solved[1 : nudged + 1] = ~np.isin(self.view.spectrum.slots, _FAST_ONLY)
        solved = np.append(0, np.flatnonzero(is_solved))
        ratios = slope / rows[solved, SLOT["tafel_slope"]]
        ratios[1] *= 1.0 + NUDGE
        exact = voltage_losses(self.cell, self.method, rows[:1], ratios[0])
        found = voltage_losses(
            self.cell, rough(self.method), rows[solved], ratios, int(is_solved[: nudged + 1].sum())
        )
        tables, by_slope = {}, {}
        for name, values in found.items():
            tables[name] = np.full(len(rows), exact[name][0])
            tables[name][solved[2:]] += values[2:] - values[0]
            by_slope[name] = float(values[1] - values[0]) / math.log1p(NUDGE)
        return tables | series_losses(rows), by_slope
