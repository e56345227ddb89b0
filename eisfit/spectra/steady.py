"""Whether a sweep can be fitted at all. If its DC current did not hold, it belongs to several states."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import hertz
from eisfit.spectra.read.source import errors_named
from eisfit.spectra.spectrum import Spectrum, typical_magnitude

# Shares of the current. That of a measured test station dips by up to 6 % for its last few points.
_LASTING_STEP, _STEP, _CREEP = 0.03, 0.08, 0.25
_LASTING = 8  # points on each side
_RIPPLE_MARGIN = 4  # times the usual change from point to point
_RUN = 3  # points whose median makes a level, so that a single wild reading does not
# Smaller changes come from a meter's ranges, and from the charging of a blocking electrode.
_LEAST_CHANGE = 0.01  # A, or A/cm²
_LEAST_OHMIC_DROP = 1e-3  # V; about 15 mA/cm² in a cell of any area


def at_one_current(spectrum: Spectrum, used_hz: Floats) -> Spectrum:
    """With the DC values of the points at these frequencies. Raises SpectrumError for an `obstacle`."""
    if cause := obstacle(spectrum, used_hz):
        with errors_named(spectrum.source or "spectrum"):
            raise SpectrumError(f"sweep {spectrum.sweep}: " * (spectrum.sweep_count > 1) + cause)
    log = spectrum.dc_log
    if log is None or (used := np.isin(log.frequency_hz, used_hz)).all() or not used.any():
        return spectrum
    if log.voltage is not None:
        spectrum = replace(spectrum, dc_voltage=typical_magnitude(log.voltage[used]))
    if spectrum.dc_current is None:
        return replace(spectrum, dc_current_density=typical_magnitude(log.current[used]))
    return replace(spectrum, dc_current=typical_magnitude(log.current[used]))


def obstacle(spectrum: Spectrum, used_hz: Floats) -> str | None:
    return spectrum.defect or current_change(spectrum, used_hz)


def current_change(spectrum: Spectrum, used_hz: Floats) -> str | None:
    """How the current changes among the points at these frequencies, if by more than ripple and drift."""
    if (log := spectrum.dc_log) is None:
        return None
    used = np.isin(log.frequency_hz, used_hz) & np.isfinite(log.current) & (log.current != 0)
    frequency, current = log.frequency_hz[used], np.abs(log.current[used])
    if len(current) < 2 * _RUN:
        return None
    levels = np.median(sliding_window_view(current, _RUN), axis=1)
    in_amperes = spectrum.dc_current is not None
    if in_amperes and levels.max() * np.abs(spectrum.impedance).min() < _LEAST_OHMIC_DROP:
        return None
    least = max(_LEAST_CHANGE, _RIPPLE_MARGIN * np.median(np.abs(np.diff(current))))
    jumps = np.abs(levels[_RUN:] - levels[:-_RUN])
    at = int(jumps.argmax())
    nearby = np.abs(np.diff(current[at : at + 2 * _RUN]))
    split = at + 1 + int(nearby.argmax())
    before, after = current[:split], current[split:]
    is_sharp = min(nearby.max(), abs(np.median(before) - np.median(after))) > 0.7 * jumps[at]
    share = _LASTING_STEP if is_sharp and min(len(before), len(after)) >= _LASTING else _STEP
    if jumps[at] > max(least, share * levels[at]):
        first, last = levels[[at, at + _RUN]]
        how = f"steps at {hertz(frequency[split])}"
    elif np.ptp(levels) > max(2 * least, _CREEP * levels.max()):
        first, last = levels[sorted([levels.argmin(), levels.argmax()])]
        how = "moves"
    else:
        return None
    return (
        f"the DC current {how} from {first:.3g} to {last:.3g} {'A' if in_amperes else 'A/cm2'}, so this is "
        "no spectrum of one state. Keep the points at one current with data.min_frequency and "
        "data.max_frequency, or measure again."
    )
