"""One spectrum under load, as the voltage step sees it. Its tables have a row for each of `View.points`."""

import math

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.intervals.view import View
from eisfit.physics.kinetics import loop_ratios, rough
from eisfit.physics.losses import current_densities
from eisfit.physics.vector import SLOT
from eisfit.physics.voltage_losses import beside_kinetics, series_losses, transport_up_to, voltage_losses

# b_dc over what the loop leaves of b. It is 1 if the sweep sees all of the relaxation, and about 0.73 in the
# measured cells of docs/voltages.md. The paper's model has one slope only.
UNSEEN = {"extended": 0.85, "paper": 1.0}
NUDGE = 1e-4  # of b_dc, for the losses' slopes by its logarithm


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
        total = beside_kinetics(series_losses(rows[:1]) | {"transport": np.array([transport])})
        return float(total[0]), (nudged - transport) / (NUDGE * slope)

    def losses(self, slope: float) -> tuple[dict[str, Floats], dict[str, float]]:
        """Their tables, and their derivatives by ln b_dc. Only the best point needs the fit's own mesh."""
        rows = np.concatenate([self.rows[:1], self.rows])
        rows[:, SLOT["tafel_slope"]] = slope
        rows[1, SLOT["tafel_slope"]] *= 1.0 + NUDGE
        found = voltage_losses(
            self.cell, self.method, rows, nudged=len(self.view.names) + 1, quick=rough(self.method)
        )
        by_slope = {name: float(own[1] - own[0]) / math.log1p(NUDGE) for name, own in found.items()}
        return {name: np.concatenate([own[:1], own[2:]]) for name, own in found.items()}, by_slope
