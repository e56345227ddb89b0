"""Tell the columns of a table that has no heading."""

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.spectra.read.checks.plausibility import causal_sign

_MIN_ROWS = 5


def guess_columns(columns: dict[int, Floats]) -> dict[str, int]:
    """The positions of the frequency and the two parts, as far as the numbers leave no doubt."""
    columns = {index: values for index, values in columns.items() if not _is_counter(values)}
    varying = {index: values for index, values in columns.items() if np.nanmax(values) > np.nanmin(values)}
    if len(varying) >= 3:  # the others are padding or settings
        columns = varying
    if len(columns) < 3:
        return {}
    irregularity = {index: _irregularity(values) for index, values in columns.items()}
    first = min(columns)
    frequency = min(irregularity, key=irregularity.__getitem__)
    if irregularity[first] < 0.5 or (irregularity[frequency] > 0.1 and _is_uneven_sweep(columns[first])):
        frequency = first
    elif irregularity[frequency] > 0.1:
        return {}
    others = [index for index in columns if index != frequency]
    if len(others) > 2 and not _modulus_confirms(*(columns[index] for index in others[:3])):
        return {"frequency": frequency}
    real, imag = others[:2]
    if _looks_polar(columns[frequency], columns[real], columns[imag]):
        return {"frequency": frequency, "modulus": real, "phase": imag}
    if _looks_imaginary(columns[real], columns[imag], columns[frequency]):
        real, imag = imag, real
    return {"frequency": frequency, "real": real, "imag": imag}


def _is_counter(values: Floats) -> bool:
    return len(values) > 2 and bool(np.all(np.diff(values) == 1))


def _irregularity(values: Floats) -> float:
    """The spread of the logarithmic steps, relative to their median. Near zero for a sweep."""
    positive = values[values > 0]
    if len(positive) < _MIN_ROWS or np.any(values < 0) or positive.max() < 5 * positive.min():
        return np.inf
    spreads = [np.inf]
    for ordered in (positive, np.unique(positive)):
        low, middle, high = np.percentile(np.abs(np.diff(np.log(ordered))), [25, 50, 75])
        if middle > 0:
            spreads.append((high - low) / middle)
    return float(min(spreads))


def _is_uneven_sweep(values: Floats) -> bool:
    """Whether the values cover decades without crowding at the top, as a clock would."""
    positive = values[values > 0]
    if len(positive) < _MIN_ROWS or np.any(values < 0):
        return False
    return bool(positive.max() > 1000 * positive.min() and positive.max() > 20 * np.median(positive))


def _modulus_confirms(real: Floats, imag: Floats, modulus: Floats) -> bool:
    return bool(np.mean(np.isclose(np.hypot(real, imag), modulus, rtol=0.01, atol=0)) > 0.9)


def _looks_polar(frequency: Floats, first: Floats, second: Floats) -> bool:
    """Whether the two columns make a causal spectrum as modulus and phase, and only so."""
    usable = np.all([(values > 1e-30) & (values < 1e30) for values in (frequency, first)], axis=0)
    usable &= np.abs(second) <= 360
    if usable.mean() < 0.9:
        return False
    frequency, first, second = frequency[usable], first[usable], second[usable]
    phase = np.radians(second) if np.abs(second).max() > np.pi else second
    if causal_sign(frequency, first + 1j * second) or causal_sign(frequency, second + 1j * first):
        return False
    return causal_sign(frequency, np.exp(np.log(first) + 1j * phase, dtype=np.complex128)) != 0


def _looks_imaginary(one: Floats, other: Floats, frequency: Floats) -> bool:
    """Re Z keeps its sign and falls with frequency; Im Z on an arc does not."""

    def likeness_to_real(values: Floats) -> float:
        ordered = values[np.argsort(frequency)]
        ordered = ordered[np.isfinite(ordered)]
        ordered = ordered * np.sign(np.median(ordered))
        return float(np.mean(ordered > 0) + np.mean(np.diff(ordered) < 0))

    return likeness_to_real(other) > max(likeness_to_real(one) + 0.25, 1.7)
