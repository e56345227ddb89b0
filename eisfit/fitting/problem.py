"""The weighted residuals of one spectrum, as a function of the free quantities.

The optimiser's coordinate x is the logarithm of a positive quantity. One that may be zero is divided by
the size at which it matters. A step of 1 in any x is then a large but sensible change.
"""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import replace

import numpy as np

from eisfit.arrays import Complexes, Floats, Mask, stack_parts
from eisfit.errors import NoSteadyStateError
from eisfit.fitting.measurement import Measurement
from eisfit.physics.cell import Cell
from eisfit.physics.impedance import series_impedance
from eisfit.physics.matrix_model import SteadyState, cathode_impedance, find_steady_state, restate

STEP = 1e-5  # of x in a difference quotient
DYNAMIC_ONLY = ("double_layer", "channel_depth")  # how the names begin that leave the steady state alone
# Z / b depends on b only through σ b and C_dl b, so its derivative follows from theirs.
SCALE_WITH_TAFEL_SLOPE = ("proton_conductivity", "double_layer_capacitance")


class Problem:
    """Keeps the last steady state, as the start and the mesh of the next."""

    def __init__(
        self, measurement: Measurement, used: Mask, scales: Mapping[str, float] | None = None
    ) -> None:
        self.measurement, self.config, self.used = measurement, measurement.config, used
        self.settings = [setting for setting in self.config.relevant.values() if setting.vary]
        self.names = [setting.quantity.name for setting in self.settings]
        self.omega = 2.0 * math.pi * measurement.frequency_hz[used]
        self.target = measurement.impedance[used]
        self.weights = measurement.weights[:, used].ravel()
        self.logarithmic = np.array([setting.quantity.logarithmic for setting in self.settings], bool)
        self.scales = dict(scales or self._natural_scales())
        self._scales = [self.scales.get(name) for name in self.names]  # None for a logarithm
        self.lower = self.coordinates(
            {name: s.min for name, s in zip(self.names, self.settings, strict=True)}
        )
        self.upper = self.coordinates(
            {name: s.max for name, s in zip(self.names, self.settings, strict=True)}
        )
        # Data in Ω were scaled with the area in the config, which a fitted area must not change.
        self._stated_area = self.config.values["area"] if measurement.spectrum.unit == "ohm" else None
        self._state: SteadyState | None = None
        self._last: tuple[bytes, Complexes, Complexes] | None = None

    def _natural_scales(self) -> dict[str, float]:
        modulus = np.abs(self.target)
        cable = float(np.min(modulus / self.omega)) * self.config.count / self.config.values["area"]
        return {"hfr": float(np.quantile(modulus, 0.25)), "cable_inductance": cable, "relative_humidity": 1.0}

    def coordinates(self, values: Mapping[str, float]) -> Floats:
        pairs = zip(self.names, self._scales, strict=True)
        return np.array([values[name] / scale if scale else math.log(values[name]) for name, scale in pairs])

    def value(self, index: int, x: float) -> float:
        scale = self._scales[index]
        return x * scale if scale else math.exp(min(x, 700.0))

    def values(self, x: Floats) -> dict[str, float]:
        """All quantities, the fixed ones too."""
        values = self.config.values.copy()
        for name, scale, coordinate in zip(self.names, self._scales, x.tolist(), strict=True):
            values[name] = coordinate * scale if scale else math.exp(coordinate)
        return values

    def cell(self, x: Floats) -> Cell:
        return self.config.build_cell(self.values(x))

    def uniform(self, graded: str) -> "Problem":
        """The same problem without one profile. Its coordinates stay, and have no effect."""
        other = copy(self)
        profiles = {name: profile for name, profile in self.config.profiles.items() if name != graded}
        other.config, other._state, other._last = replace(self.config, profiles=profiles), None, None
        return other

    def as_measured(self, cell: Cell, cathode: Complexes, omega: Floats) -> Complexes:
        total = cathode + series_impedance(cell, omega)
        return total if self._stated_area in (None, cell.area) else total * (self._stated_area / cell.area)

    def _solve(self, x: Floats) -> tuple[Complexes, Complexes]:
        """The cathode's and the whole impedance. Raises NoSteadyStateError."""
        key = x.tobytes()
        if self._last is None or self._last[0] != key:
            cell, method = self.cell(x), self.config.method
            self._state = find_steady_state(cell, method, self._state)
            cathode = cathode_impedance(cell, method, self._state, self.omega)
            self._last = (key, cathode, self.as_measured(cell, cathode, self.omega))
        return self._last[1:]

    def model(self, x: Floats, frequency_hz: Floats | None = None) -> Complexes:
        """At the points used, or at other frequencies."""
        whole = self._solve(x)[1]
        if frequency_hz is None or self._state is None:
            return whole
        cell, omega = self.cell(x), 2.0 * math.pi * frequency_hz
        return self.as_measured(cell, cathode_impedance(cell, self.config.method, self._state, omega), omega)

    def residual(self, x: Floats) -> Floats | None:
        """Real parts, then imaginary parts; None where there is no steady state."""
        try:
            misfit = self.model(x) - self.target
        except NoSteadyStateError:
            return None
        return stack_parts(misfit) * self.weights

    def _cathode_slope(self, values: dict[str, float], x: Floats, index: int, central: bool) -> Complexes:
        """By a difference on a mesh that is held still, to the side that has a steady state."""
        name, method, cathode = self.names[index], self.config.method, self._solve(x)[0]
        assert self._state is not None
        slopes = []
        for step in (STEP, -STEP):
            cell = self.config.build_cell(values | {name: self.value(index, x[index] + step)})
            try:
                state = restate(cell, method, self._state, settled=name.startswith(DYNAMIC_ONLY))
            except NoSteadyStateError:
                continue
            slopes.append((cathode_impedance(cell, method, state, self.omega) - cathode) / step)
            if not central:
                return slopes[0]
        return np.mean(slopes, axis=0) if slopes else np.zeros_like(cathode)

    def jacobian(self, x: Floats, columns: list[int] | None = None, *, central: bool = False) -> Floats:
        """Of `residual`. `central` differences are good to 1e-8, for the intervals."""
        (cathode, whole), values = self._solve(x), self.values(x)
        columns = list(range(len(x))) if columns is None else columns
        names = [self.names[index] for index in columns]
        slopes = np.zeros((len(columns), len(whole)), complex)
        rescale = 1.0 if self._stated_area is None else self._stated_area / values["area"]
        cable = (1j * values["area"] / self.config.count) * self.omega
        by_scaling = "tafel_slope" in names and all(name in names for name in SCALE_WITH_TAFEL_SLOPE)
        for row, (index, name) in enumerate(zip(columns, names, strict=True)):
            if name == "hfr":
                slopes[row] = self.scales[name]
            elif name == "cable_inductance":
                slopes[row] = self.scales[name] * cable
            elif name != "exchange_current_density" and not (name == "tafel_slope" and by_scaling):
                slopes[row] = self._cathode_slope(values, x, index, central)
            if name == "area":
                slopes[row] += values["cable_inductance"] * cable - (
                    whole / rescale if self._stated_area else 0.0
                )
        if by_scaling:
            first, second = (slopes[names.index(name)] for name in SCALE_WITH_TAFEL_SLOPE)
            slopes[names.index("tafel_slope")] = cathode + first + second
        return (stack_parts(slopes, axis=1) * (rescale * self.weights)).T
