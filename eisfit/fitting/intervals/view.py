"""One spectrum's free quantities within a region, or the cell's."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.intervals.region import Limits, Region
from eisfit.fitting.kernel.problem import STEP
from eisfit.fitting.posterior.priors import HEAVY_TAIL, Prior
from eisfit.physics.derived import derived_values

# Spreads of its prior, beyond which a value stands for something that the model lacks: for a term, and for a
# parameter. Dry cells with such an anode give a tenth of voltammetry's capacitance.
FAR_OUT = {True: 3.0, False: 5.5}


class View:
    def __init__(self, region: Region, block: int, *, of_the_cell: bool = False) -> None:
        """The cell's values are at the conditions of the spectrum `block`, with its values of the rest."""
        frame, layout = region.frame, region.frame.layout
        self.region, self.block, self.spectrum = region, block, region.posterior.spectra[block]
        own = layout.indices[block]
        self.index = {name: layout.cell.get(name, k) if of_the_cell else k for name, k in own.items()}
        self.names, self.indices = list(own), np.array(list(self.index.values()), np.int64)
        self.columns = frame.columns(self.indices, block)
        self.config, self.values = self.spectrum.config, self.values_at(region.x)
        self.cell = self.spectrum.cell(self.values)

    def values_at(self, x: Floats) -> dict[str, float]:
        return dict(
            zip(
                self.names,
                self.region.coordinates.values(x[self.indices], self.indices).tolist(),
                strict=True,
            )
        )

    def prior(self, name: str) -> Prior | None:
        """Its own, or the cell's at this spectrum's conditions."""
        return self._priors[name]

    @cached_property
    def _priors(self) -> dict[str, Prior | None]:
        frame, found = self.region.frame, {}
        for name, k in self.index.items():
            shift = frame.layout.shifts.get(k)
            prior = frame.prior_on.get(k if shift is None else frame.layout.cell[name])
            found[name] = prior and prior.given(self.region.x, shift or 0.0)
        return found

    @cached_property
    def far_out(self) -> list[str]:
        """The quantities with a light tail whose values no usual cell has."""
        return [
            name
            for name in self.index
            if (prior := self.prior(name)) and not prior.is_stated and prior.tail < HEAVY_TAIL
            if self._is_far_out(name, prior)
        ]

    def _is_far_out(self, name: str, prior: Prior) -> bool:
        quantity, distance = (
            self.config.settings[name].quantity,
            self.region.x[self.index[name]] - prior.centre,
        )
        low, high = quantity.plausible
        is_plausible = quantity.term or (
            low <= self.values[name] and (self.values[name] <= high or quantity.fades)
        )
        return abs(distance) > FAR_OUT[quantity.term] * prior.spread or not is_plausible

    @cached_property
    def points(self) -> Floats:
        """Its coordinates: at the best minimum, then with each nudged by STEP, then at the extremes."""
        x, size = self.region.x[self.indices], len(self.indices)
        extremes = np.reshape(
            [point[self.indices] for point in self.region.extremes], (len(self.region.extremes), size)
        )
        return np.concatenate([x[None], x + STEP * np.eye(size), extremes])

    @cached_property
    def free_values(self) -> Floats:
        """Of the free quantities, at `points`."""
        return self.region.coordinates.values(self.points, self.indices)

    def tabulate(self, function: Callable[..., object]) -> list[object]:
        """A function of the cell, at `points`."""
        rows = (dict(zip(self.names, row, strict=True)) for row in self.free_values.tolist())
        return [function(self.spectrum.cell(values)) for values in rows]

    @cached_property
    def derived_table(self) -> dict[str, Floats]:
        rows: Any = self.tabulate(derived_values)
        return dict(zip(rows[0], np.transpose([list(row.values()) for row in rows]), strict=True))

    def gradients(self, table: Floats) -> Floats:
        """(functions, local coordinates), from their values at `points`. Rounding counts as no slope."""
        slopes = (table[1 : len(self.names) + 1] - table[0]).T / STEP
        sizes = np.abs(slopes)
        gradients = np.zeros((table.shape[1], self.region.frame.local.shape[1]))
        least = 1e-6 * np.fmax.reduce(sizes, axis=1, initial=0.0, keepdims=True)
        gradients[:, self.columns] = np.where(sizes > least, slopes, 0.0)
        return gradients

    def limits(self, table: Floats) -> Limits:
        """Of functions, from their values at `points`, in the shape (points, functions)."""
        return self.region.limits(self.block, table[0], self.gradients(table), table[len(self.names) + 1 :])

    @cached_property
    def correlations(self) -> Floats:
        root = self.region.root[self.block][:, self.columns] / self.region.errors[self.indices]
        return np.clip(root.T @ root, -1.0, 1.0)
