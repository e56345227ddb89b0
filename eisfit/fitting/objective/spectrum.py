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

MESH_ERROR = 1e-4  # of |Z|, typical of the default mesh; it goes with the fourth power of the coarseness
COARSEST = 2.3  # beyond it a layer has too few elements for that law


class SpectrumBlock:
    """The residuals alternate between real and imaginary part, in rising frequency."""

    def __init__(self, measurement: Measurement, used: Mask) -> None:
        self.measurement, self.config, self.used = measurement, measurement.config, used
        self.omega = 2.0 * math.pi * measurement.frequency_hz[used]
        self.data = measurement.impedance[used]
        self.weights = measurement.weights[:, used].T.ravel()
        self.glance: Glance = glance_at(self.omega, self.data)
        # Of the residuals, if each part were off by |Z|.
        self.unit_variance = float(np.mean((self.weights * np.repeat(self.glance.modulus, 2)) ** 2))
        settings = [setting for setting in self.config.relevant.values() if setting.vary]
        sizes = {
            k: v for element in ELEMENTS for k, v in element.sizes(self.glance, self.config.values).items()
        }
        self.coordinates = Coordinates(settings, [sizes.get(one.quantity.name, 1.0) for one in settings])
        self._target = self.data  # less what the solver is known to be off by
        self._method, self._error, self._at = self.config.method, 0.0, b""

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
        """With this added to the model, to make up for a cheaper solver than the one that is wanted."""
        return self._changed(_target=self._target - correction)

    def rough(self, error: float, least_coarseness: float = 1.0) -> "SpectrumBlock":
        """Quicker, and off by about this share of |Z|: on a coarser mesh, and at fewer frequencies."""
        coarseness = min(max((error / MESH_ERROR) ** 0.25, least_coarseness), COARSEST)
        method = replace(self.config.method, cells=None, segments=None, coarseness=coarseness)
        return self._changed(_method=method, _error=error)

    @property
    def error(self) -> float:
        """About how far its model is off, as a share of |Z|."""
        return max(self._error, MESH_ERROR * self._method.coarseness**4)

    def rough_about(self, x: Floats, error: float) -> "SpectrumBlock":
        """As `rough`, and corrected so that it is exact at x. Its error hardly changes nearby."""
        rough = self.rough(error)
        rough._target = self._target - (self.impedance(x) - rough.impedance(x))
        return rough

    @cached_property
    def _model(self) -> CellModel:
        config = self.config
        free = [Free(one.name, one.power_law, one.shortcut) for one in self.coordinates.quantities]
        return CellModel(
            config.build_cell,
            self._method,
            self.omega,
            free,
            self.measurement.scaled_by_area,
            error=self._error,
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
        return self._impedance + (self.data - self._target)

    def relative_residual(self, x: Floats) -> Complexes:
        return self.impedance(x) / self.data - 1.0

    def residual(self, x: Floats) -> Floats | None:
        """None where there is no steady state."""
        try:
            self.model_at(x)
        except NoSteadyStateError:
            return None
        return (self._impedance - self._target).view(float) * self.weights

    def jacobian(self, x: Floats, *, central: bool = False) -> Floats:
        """In the shape (residuals, coordinates)."""
        slopes = self.model_at(x).slopes(self.coordinates.strides(x), central=central)
        return (slopes.view(float) * self.weights).T
