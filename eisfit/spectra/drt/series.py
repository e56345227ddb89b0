"""What is in series with γ: R∞, the leads, and the capacitance of a blocking spectrum."""

import numpy as np

from eisfit.base.arrays import Complexes, Floats

# The leads are a sum of these shapes, each with no resistance at 0 Hz. Corners are in units of the highest
# frequency; an octave between them, or half of one where the sweep shows their shape, is fine enough.
_CABLE_EXPONENTS = (1.0, 0.85, 0.7)  # sums of these follow a lossy cable, L ω₀ (s/ω₀)ᵃ
PLAIN_CABLE = len(_CABLE_EXPONENTS)  # the columns that follow R∞
CABLE_REACH = 32.0  # an inductive stretch within this factor of the highest frequency is the cable's
_EDDY_CORNERS = np.geomspace(1 / CABLE_REACH, 16.0, 19)  # of an inductance beside a resistance
_STRAY_CORNERS = (4.5, 9.0, 18.0, 36.0)  # of a capacitance across a part of R∞, faster than the grid
# In χ², for each standard deviation of noise by which a shape changes Re Z at the highest frequency. It
# biases a true loss by less than that deviation.
_LOSS_PRICE = 1.5


def series_basis(frequency: Floats, size: Floats, blocking: bool) -> Complexes:
    """R∞, the leads and, last, the capacitance; each about as large as |Z| where it matters most."""
    s = 1j * frequency / frequency[-1]
    leads = [s**exponent for exponent in _CABLE_EXPONENTS]
    leads += [s / (corner + s) for corner in _EDDY_CORNERS]
    leads += [-s / (corner + s) for corner in _STRAY_CORNERS]
    columns = [np.full(len(size), size.min(), complex), *(size[-1] * one / abs(one[-1]) for one in leads)]
    columns += [-1j * size[0] * frequency[0] / frequency] if blocking else []
    return np.column_stack(columns)


def loss_prices(basis: Complexes, sigma: Floats) -> Floats:
    """For each column, so that the leads change Re Z no more than the data demand (a lasso penalty).

    An eddy loss and an arc of one τ add up to a plain resistor. Unpriced, they would share out R∞ at will.
    """
    return _LOSS_PRICE * np.abs(basis[-1].real - basis[0].real) / sigma[-1]
