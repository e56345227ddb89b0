"""The circuit that stands for any causal impedance: R, L and C in series with RC elements.

Z(ω) = R + iωL + 1/(iωC) + Σ R_k / (1 + iωτ_k) is linear in R, L, 1/C and R_k once the τ_k are fixed.
This is the basis of Boukamp's linear Kramers-Kronig test.
"""

import numpy as np

from eisfit.base.arrays import Complexes, Floats

SERIES_ELEMENTS = 3  # R, L and C are the first columns
_MAX_RC_ELEMENTS = 80


def voigt_basis(frequency: Floats, per_decade: float, margin_decades: float) -> Complexes:
    """Shape (points, elements). Time constants reach `margin_decades` past both ends of the sweep."""
    low, high = frequency.min(), frequency.max()
    start, stop = np.log10(low) - margin_decades, np.log10(high) + margin_decades
    count = min(round((stop - start) * per_decade) + 1, _MAX_RC_ELEMENTS)
    corners = 10 ** np.linspace(start, stop, count)
    series = [np.ones_like(frequency), 1j * frequency / high, -1j * low / frequency]
    return np.column_stack([*series, rc_basis(frequency, corners)])


def rc_basis(frequency: Floats, corner_frequency: Floats) -> Complexes:
    """1/(1 + iωτ) with τ = 1/(2π corner_frequency), in shape (points, corners)."""
    return np.reciprocal(1 + 1j * frequency[:, None] / corner_frequency, dtype=np.complex128)


def ripple_basis(frequency: Floats, per_decade: float, quality: float) -> Complexes:
    """Damped resonances. They are causal too, and follow the ripples that a transport delay makes."""
    low, high = np.log10(frequency.min()), np.log10(frequency.max())
    count = min(round((high - low) * per_decade) + 1, _MAX_RC_ELEMENTS)
    ratio = frequency[:, None] / np.logspace(low, high, count)
    return np.reciprocal(1 + 1j * quality * (ratio - 1 / ratio), dtype=np.complex128)


def running_median(values: Floats, half_width: int, *, mirror: bool = True) -> Floats:
    """The median of each value and its neighbours. At the ends the window is mirrored, or slides inwards."""
    last = len(values) - 1
    centres = np.arange(len(values))
    if not mirror:
        centres = centres.clip(half_width, last - half_width)
    index = np.abs(centres[:, None] + np.arange(-half_width, half_width + 1))
    return np.sort(values[np.abs(last - np.abs(last - index)).clip(max=last)], axis=1)[:, half_width]
