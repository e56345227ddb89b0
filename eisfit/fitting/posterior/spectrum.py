"""One spectrum's part in a posterior: the points that are used, and the model that is compared with them."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Mask, rms
from eisfit.config.known import Known
from eisfit.fitting.measurement import Measurement
from eisfit.fitting.posterior.coordinates import Coordinate
from eisfit.fitting.posterior.likelihood import first_noise, grain, noise_shape, smooth_basis
from eisfit.physics.cell import Cell, Method
from eisfit.physics.guesses import glance_at
from eisfit.physics.impedance import impedance
from eisfit.physics.kernel.model import Model, evaluate, no_state
from eisfit.physics.matrix_model import compiled_model
from eisfit.physics.series import ELEMENTS
from eisfit.physics.vector import as_vector, outline


class FittedSpectrum:
    """In rising frequency. Residuals alternate between real and imaginary part."""

    model: Model  # set by `modelled`

    def __init__(self, measurement: Measurement, used: Mask) -> None:
        self.measurement, self.config, self.used = measurement, measurement.config, used
        self.omega, self.data = 2.0 * math.pi * measurement.frequency_hz[used], measurement.impedance[used]
        self.glance, config = glance_at(self.omega, self.data), self.config
        # Scaled so that a weighted residual is a share of |Z|, on average.
        weights = measurement.weights[:, used].T.ravel()
        self._weigh(weights / rms(weights * np.repeat(self.glance.modulus, 2)))
        decades = max(math.log10(self.omega[-1] / self.omega[0]), 1.0)
        self.density = (len(self.omega) - 1) / decades
        self.noise = first_noise(self.data, self.weights)
        sizes = {k: v for element in ELEMENTS for k, v in element.sizes(self.glance, config.values).items()}
        self.free = {
            name: Coordinate.of(setting, sizes.get(name, 1.0))
            for name, setting in config.relevant.items()
            if setting.vary
        }
        self.outline = outline(cell := config.build_cell(config.values))
        self.vector = as_vector(cell, config.values.get("current", 0.0))
        self.slots = np.array([config.slot(name) for name in self.free], np.int64)
        self.stated_area = (measurement.scaled_by_area or 0.0) if "area" in self.free else 0.0
        self.correction = np.zeros_like(self.data)  # the exact impedance minus that model's
        self.solver_gap = np.zeros_like(measurement.impedance)  # the chosen solver's minus the matrix model's
        self._last = dict[Hashable, Complexes]()  # the exact impedance, which several steps ask for in turn

    @property
    def known(self) -> dict[str, Known]:
        return self.measurement.known

    def _weigh(self, weights: Floats) -> None:
        self.weights, self.relative = weights, (weights * np.repeat(self.glance.modulus, 2)).round(9)
        self.basis = smooth_basis(self.omega.tobytes(), self.relative.tobytes())

    def with_noise_shape(self, model: Complexes, smooth: float) -> "FittedSpectrum":
        """With less weight where its points scatter more about `model`; itself if they scatter evenly."""
        residual = (model - self.data).view(float) * self.weights
        shape = noise_shape(residual, self.omega, self.density * grain(smooth**2))
        if (shape == 1.0).all() or self.config.fit.weighting == "sigma":
            return self
        other = self.changed()
        other._weigh(self.weights / np.repeat(shape, 2))
        return other

    def changed(self, **attributes: object) -> "FittedSpectrum":
        other = object.__new__(FittedSpectrum)  # `copy` takes five times as long
        other.__dict__ = vars(self) | attributes
        return other

    def cell(self, values: Mapping[str, float]) -> Cell:
        return self.config.build_cell({**self.config.values, **values})

    def vectors(self, free: Floats) -> Floats:
        """The cell's row of numbers for each row of values of the free quantities."""
        rows = np.empty((*free.shape[:-1], len(self.vector)))
        rows[:], rows[..., self.slots] = self.vector, free
        return rows

    def modelled(self, values: Mapping[str, float], error: float) -> "FittedSpectrum":
        """With a model for cells like this one that may be off by about `error` of |Z|, and is quicker."""
        model = compiled_model(self.cell(values), self.config.method, self.omega, error, self.stated_area)
        return self.changed(model=model, correction=self.solver_gap[self.used])

    def exact_at(self, values: Mapping[str, float]) -> "FittedSpectrum":
        """With its model's error at these values made up for. That error hardly changes nearby."""
        quick = self._quick(values)
        return self.changed(correction=self.impedance(values)[self.used] - quick) if len(quick) else self

    def _quick(self, values: Mapping[str, float]) -> Complexes:
        free = np.array([values[name] for name in self.free])
        return evaluate(self.model, self.vectors(free), no_state()).impedance

    def predicted(self, values: Mapping[str, float]) -> Complexes:
        """At the points that are used, by the quick model where that finds a steady state."""
        return (
            quick + self.correction
            if len(quick := self._quick(values))
            else self.impedance(values)[self.used]
        )

    def impedance(self, values: Mapping[str, float], method: Method | None = None) -> Complexes:
        """At all points of the measurement. Raises NoSteadyStateError."""
        if (key := (*values.items(), method)) not in self._last:
            cell, matrix = self.cell(values), replace(self.config.method, solver="matrix")
            scale = self.stated_area / cell.area if self.stated_area else 1.0
            self._last = {key: scale * impedance(cell, method or matrix, self.measurement.frequency_hz)}
        return self._last[key] + self.solver_gap
