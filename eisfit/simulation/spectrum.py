"""The impedance of a config's cell at the frequencies that a user asks for."""

import numpy as np
from numpy.typing import ArrayLike

from eisfit.base.arrays import Complexes
from eisfit.base.errors import ConfigError, NoSteadyStateError
from eisfit.config.settings import Config
from eisfit.physics.cell import require_steady_state

HIGHEST_FREQUENCY = 1e12  # Hz


def impedance_at(config: Config, frequencies_hz: ArrayLike) -> Complexes:
    """Z in Ω·cm² per cell, in the shape of `frequencies_hz`. Raises ConfigError."""
    cell = config.cell
    try:
        frequency = np.asarray(frequencies_hz, float)
    except (TypeError, ValueError):
        raise ConfigError("Frequencies must be numbers, in Hz.") from None
    # Under load, 0 Hz gives the DC resistance.
    lowest = 0.0 if cell.current_density else 1e-12
    if frequency.size and not lowest <= frequency.min() <= frequency.max() <= HIGHEST_FREQUENCY:
        raise ConfigError(f"Frequencies must be in Hz, from {lowest:g} to {HIGHEST_FREQUENCY:g}.")
    try:
        require_steady_state(cell)
        from eisfit.physics.impedance import impedance  # may compile, so only for a cell that can run

        return impedance(cell, config.method, frequency.ravel(), strict=True).reshape(frequency.shape)
    except NoSteadyStateError as error:
        raise NoSteadyStateError(f"{config.source}: {error}") from None
