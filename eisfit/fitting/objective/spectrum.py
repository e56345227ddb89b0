"""One spectrum as a block of residuals: model minus data, at the points that are used."""

import math
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from eisfit.arrays import Complexes, Floats, Mask
from eisfit.config.settings import Config
from eisfit.errors import NoSteadyStateError
from eisfit.fitting.measurement import Measurement
from eisfit.fitting.objective.coordinates import Coordinates
from eisfit.physics.cell import Cell
from eisfit.physics.guesses import glance_at
from eisfit.physics.model import CellModel, Free
from eisfit.physics.series import ELEMENTS, Glance


class SpectrumBlock:
    """The residuals alternate between real and imaginary part, in rising frequency.

    `correction` is added to the model. It makes up for a cheaper solver than the one that is wanted.
    """

    def __init__(self, measurement: Measurement, used: Mask) -> None:
        self.measurement, self.config, self.used = measurement, measurement.config, used
        self.omega = 2.0 * math.pi * measurement.frequency_hz[used]
        self.data = measurement.impedance[used]
        self.weights = measurement.weights[:, used].T.ravel()
        self.glance: Glance = glance_at(self.omega, self.data)
        settings = [setting for setting in self.config.relevant.values() if setting.vary]
        sizes = {
            k: v for element in ELEMENTS for k, v in element.sizes(self.glance, self.config.values).items()
        }
        self.coordinates = Coordinates(settings, [sizes.get(one.quantity.name, 1.0) for one in settings])
        self.correction: Complexes = np.zeros_like(self.data)
        self._thin, self._at = False, b""

    def _changed(self, **attributes: object) -> "SpectrumBlock":
        other = copy(self)
        vars(other).update(attributes, _at=b"")
        vars(other).pop("_model", None)
        return other

    def with_config(self, config: Config) -> "SpectrumBlock":
        """For the same coordinates."""
        return self._changed(config=config)

    def with_coordinates(self, coordinates: Coordinates) -> "SpectrumBlock":
        return self._changed(coordinates=coordinates)

    def corrected(self, correction: Complexes) -> "SpectrumBlock":
        return self._changed(correction=correction)

    def rough(self, coarseness: float) -> "SpectrumBlock":
        """Quicker: on a mesh that is this much coarser, and with the cathode solved at fewer frequencies."""
        method = replace(self.config.method, cells=None, segments=None, coarseness=coarseness)
        return self._changed(config=replace(self.config, method=method), _thin=True)

    def rough_about(self, x: Floats, coarseness: float) -> "SpectrumBlock":
        """As `rough`, and corrected so that it is exact at x. Its error hardly changes nearby."""
        rough = self.rough(coarseness)
        rough.correction = rough.correction + self.impedance(x) - rough.impedance(x)
        return rough

    @cached_property
    def _model(self) -> CellModel:
        config = self.config
        free = [Free(one.name, one.power_law, one.shortcut) for one in self.coordinates.quantities]
        return CellModel(
            config.build_cell,
            config.method,
            self.omega,
            free,
            self.measurement.scaled_by_area,
            thin=self._thin,
        )

    def values(self, x: Floats) -> dict[str, float]:
        """All quantities, the fixed ones too."""
        values = self.config.values.copy()
        values.update(zip(self.coordinates.names, self.coordinates.values(x), strict=True))
        return values

    def cell(self, x: Floats) -> Cell:
        return self.config.build_cell(self.values(x))

    def model_at(self, x: Floats) -> CellModel:
        """The model, solved at x. Raises NoSteadyStateError."""
        if (key := b"at" + x.tobytes()) != self._at:
            self._impedance = self._model.impedance(self.values(x))
            self._at = key
        return self._model

    def impedance(self, x: Floats) -> Complexes:
        self.model_at(x)
        return self._impedance + self.correction

    def relative_residual(self, x: Floats) -> Complexes:
        return self.impedance(x) / self.data - 1.0

    def residual(self, x: Floats) -> Floats | None:
        """None where there is no steady state."""
        try:
            return (self.impedance(x) - self.data).view(float) * self.weights
        except NoSteadyStateError:
            return None

    def jacobian(self, x: Floats, *, central: bool = False) -> Floats:
        """In the shape (residuals, coordinates)."""
        slopes = self.model_at(x).slopes(self.coordinates.strides(x), central=central)
        return (slopes.view(float) * self.weights).T
