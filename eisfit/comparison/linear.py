"""Functions of one spectrum's values near a minimum, as rows of `intervals.Estimate`."""

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.posterior import PairedPosterior
from eisfit.fitting.kernel.problem import STEP
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.posterior import Solution
from eisfit.physics.cell import Cell
from eisfit.physics.vector import SLOT


class Linearised:
    """Spectrum i at the mean current of its pair, so that a current that differs a little is no change."""

    def __init__(self, posterior: PairedPosterior, minimum: Solution, curvature: Curvature, i: int) -> None:
        frame, self.spectrum = posterior.frame, posterior.spectra[i]
        indices, block = frame.indices[i], frame.layout.blocks[i]
        self.names = list(self.spectrum.free)
        # At the minimum, and then with each coordinate nudged.
        points = minimum.x[indices] + STEP * np.eye(len(indices) + 1, len(indices), -1)
        self.free_values = frame.coordinates.values(points, indices)
        gradients = np.zeros((len(indices), *frame.local.shape))
        gradients[range(len(indices)), block, frame.columns(indices, block)] = 1.0
        self._loadings = curvature.loadings(gradients)
        currents = [one.config.conditions["current_density"] for one in posterior.spectra[2 * block :][:2]]
        self.to_common = 0.5 * sum(currents) / currents[i % 2] if currents[i % 2] else 1.0
        self.cell = self.cell_at(self.free_values[0])

    def cell_at(self, free: Floats) -> Cell:
        cell = self.spectrum.cell(dict(zip(self.names, free.tolist(), strict=True)))
        return cell._replace(current_density=self.to_common * cell.current_density)

    @property
    def vectors(self) -> Floats:
        rows = self.spectrum.vectors(self.free_values)
        rows[:, [SLOT["current_density"], SLOT["current"]]] *= self.to_common
        return rows

    def row(self, table: Floats) -> Floats:
        """From a function's values at `free_values`."""
        return np.append(table[0], np.nan_to_num(table[1:] - table[0]) / STEP @ self._loadings)
