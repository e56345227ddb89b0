"""The impedance of a cell at fixed frequencies, and its slopes, as some of the cell's quantities change."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Complexes, Floats
from eisfit.errors import NoSteadyStateError
from eisfit.physics import series
from eisfit.physics.cell import Cell, Method
from eisfit.physics.interpolation import thinned
from eisfit.physics.kernel.layout import LARGEST_U
from eisfit.physics.matrix_model import SteadyState, cathode_impedance, find_steady_state, pack, restate
from eisfit.physics.series import Values
from eisfit.physics.shortcuts import Shortcut

LARGEST_DROP = 200.0  # Tafel slopes, or several volts: no cell works there, and the solver crawls
STEP = 1e-5  # of a difference quotient, in units of the quantity's stride


class Free(NamedTuple):
    """A quantity that changes. Without a shortcut its slope is a difference, which is right for any."""

    name: str
    power_law: bool = False  # each packed number goes with a fixed power of it, so it needs no repacking
    shortcut: Shortcut | None = None


class CellModel:
    """Keeps its last solution: the steady state starts the next one, and `slopes` are taken there.

    `stated_area` is the area by which data in Ω were scaled; a fitted area must not change those data.
    With an `error` above 0, the cathode is solved at a few frequencies and interpolated to about that share.
    """

    def __init__(
        self,
        build_cell: Callable[[Values], Cell],
        method: Method,
        omega: Floats,
        free: Sequence[Free],
        stated_area: float | None = None,
        *,
        error: float = 0.0,
    ) -> None:
        self.build_cell, self.method, self.omega, self._free = build_cell, method, omega, free
        self._s = (1j * omega).astype(complex)
        self._rows = {one.name: row for row, one in enumerate(free)}
        self._stated_area = stated_area if "area" in self._rows else None
        self._nodes, self._spread = thinned(omega, error)
        self._shortcuts = {
            row: one.shortcut
            for row, one in enumerate(free)
            if one.shortcut and all(name in self._rows for name in one.shortcut.needs)
        }
        self._swept = [
            row for row, one in enumerate(free) if row not in self._shortcuts and one.name not in series.NAMES
        ]
        self._swept_rows = np.array(self._swept, np.int64)
        self._repacked = [(place, row) for place, row in enumerate(self._swept) if not free[row].power_law]
        self._factors: dict[float, Floats] = {}  # by step
        self._powers: Floats | None = None
        self._idle: list[int] = []
        self._state: SteadyState | None = None

    def impedance(self, values: Values) -> Complexes:
        """In Ω·cm² per cell. Raises NoSteadyStateError."""
        if (cell := self.build_cell(values)).proton_drop > LARGEST_DROP:
            raise NoSteadyStateError("The ohmic drop through the layer is more than a cell's voltage.")
        state = find_steady_state(cell, self.method, self._state)
        self._state, self._values = state, values
        self._cathode = cathode_impedance(state, self.method, self._nodes)[0]
        total = self._cathode.copy() if self._spread is None else self._cathode.dot(self._spread)
        series.with_series(total, values, self._s)
        self._total = self.as_measured(total)
        return self._total

    def elsewhere(self, omega: Floats) -> Complexes:
        """The last impedance at other frequencies."""
        assert self._state is not None
        cathode = cathode_impedance(self._state, self.method, omega)[0]
        return self.as_measured(series.with_series(cathode, self._values, 1j * omega))

    def as_measured(self, impedance: Complexes) -> Complexes:
        return (
            impedance if self._stated_area is None else impedance * (self._stated_area / self._values["area"])
        )

    def slopes(self, strides: Sequence[float], *, central: bool = False) -> Complexes:
        """stride · ∂Z/∂value at the last impedance, in the shape (free quantities, frequencies).

        The stride of a power law or a shortcut must be its value. `central` differences are good to 1e-8.
        """
        values, cathode = self._values, np.zeros((len(self._free), len(self._nodes)), complex)
        if self._swept:
            cathode[self._swept_rows] = self._differences(strides, STEP)
            if central:
                cathode[self._swept] = 0.5 * (cathode[self._swept] + self._differences(strides, -STEP))
        for row in self._idle:
            cathode[row] = 0.0
        for row, (needs, slope) in self._shortcuts.items():
            others = (cathode[self._rows[name]] for name in needs)
            cathode[row] = slope(strides[row], self._nodes, self._cathode, *others)
        slopes = cathode if self._spread is None else cathode.dot(self._spread)
        for element in series.elements_on(values, self._rows):
            for name, own in zip(element.quantities, element.slopes(self._s, values), strict=True):
                if (place := self._rows.get(name)) is not None:
                    slopes[place] += strides[place] * own
        if self._stated_area is not None:
            slopes, row = self.as_measured(slopes), self._rows["area"]
            slopes[row] -= self._total * (strides[row] / values["area"])
        return slopes

    def _packed_with(self, row: int, change: float) -> list[float]:
        name = self._free[row].name
        return pack(self.build_cell({**self._values, name: self._values[name] + change}))

    def _variants(self, strides: Sequence[float], step: float) -> Floats:
        """The packed cell with each swept quantity moved in turn."""
        assert self._state is not None
        (packed,) = self._state.packed
        if self._powers is None:
            doubled = np.array(
                [self._packed_with(r, strides[r] * self._free[r].power_law) for r in self._swept]
            )
            self._powers = np.log2(np.divide(doubled, packed, out=np.ones_like(doubled), where=packed != 0.0))
            self._powers[:, LARGEST_U] = 0.0
            # The difference of one that moves nothing would hold only the last step of Newton's method.
            pairs = zip(self._swept, self._powers, strict=True)
            self._idle = [row for row, powers in pairs if self._free[row].power_law and not powers.any()]
        if step not in self._factors:
            self._factors[step] = (1.0 + step) ** self._powers
        variants = packed * self._factors[step]
        for place, row in self._repacked:
            variants[place] = self._packed_with(row, step * strides[row])
        return variants

    def _differences(self, strides: Sequence[float], step: float) -> Complexes:
        try:
            return self._quotients(self._variants(strides, step), step)
        except NoSteadyStateError:
            pass
        # At the limiting current each quantity may have a steady state on one side only.
        quotients = np.zeros((len(self._swept), len(self._nodes)), complex)
        for way in (-step, step):
            for place, variant in enumerate(self._variants(strides, way)):
                try:
                    quotients[place] = self._quotients(variant[None], way)[0]
                except NoSteadyStateError:
                    continue
        return quotients

    def _quotients(self, variants: Floats, step: float) -> Complexes:
        assert self._state is not None
        moved = cathode_impedance(restate(variants, self.method, self._state), self.method, self._nodes)
        moved -= self._cathode
        moved *= 1.0 / step
        return moved
