"""What a finished distribution gives reason to say: where it misses the data, and what was not measured."""

import math

import numpy as np

from eisfit.base.notice import Notice, hertz, percent
from eisfit.spectra.drt.inversion import STEP
from eisfit.spectra.drt.record import UNIT_NAMES, Drt, with_unit

_POOR_FIT = 2.0  # a residual this many times the noise is not noise
_MISFIT_THAT_MATTERS = 0.01  # rms, of |Z|
_OUTSIDE_THAT_MATTERS = 0.05  # of |Z| at that end of the sweep
_HIGHEST_USEFUL = 1e5  # Hz; above this, a sweep shows only the leads


def doubts_about(found: Drt) -> list[Notice]:
    return [*_misfit(found), *_outside(found), *_hidden_in_series(found)]


def _ends(found: Drt) -> tuple[complex, complex]:
    """The rebuilt Z at the lowest and the highest frequency."""
    frequency, rebuilt = found.spectrum.frequency_hz[found.used], found.rebuilt[found.used]
    return rebuilt[frequency.argmin()], rebuilt[frequency.argmax()]


def _outside(found: Drt) -> list[Notice]:
    ends = np.abs(_ends(found))
    beyond = [
        (found.slower_resistance, "below", " Measure to lower frequencies."),
        (found.faster_resistance, "above", _advice_to_go_higher(found)),
    ]
    return [
        Notice(
            "drt-outside-range",
            f"About {with_unit(resistance, UNIT_NAMES[found.unit], 2)} lies {side} {hertz(limit)}, "
            f"where nothing was measured, so its size and place are extrapolated.{advice}",
            "note",
        )
        for (resistance, side, advice), limit, size in zip(beyond, found.measured_range, ends, strict=True)
        if abs(resistance) > _OUTSIDE_THAT_MATTERS * size
    ]


def _hidden_in_series(found: Drt) -> list[Notice]:
    """A cable only adds to both parts of Z. What takes from them is a capacitance across a part of R∞."""
    top, highest = _ends(found)[1], found.measured_range[1]
    of_gamma = STEP * np.sum(found.gamma / (1 + 2j * np.pi * highest * found.time_constant))
    of_capacitance = 1 / (found.series_capacitance or np.inf) / (2j * np.pi * highest)
    leads = top - found.series_resistance - of_gamma - of_capacitance
    if min(leads.real, leads.imag) > -_OUTSIDE_THAT_MATTERS * abs(top):
        return []
    message = (
        f"The series resistance has begun to fall at {hertz(highest)}, from a stray capacitance or an arc "
        f"above the sweep. Such an arc counts as a part of it.{_advice_to_go_higher(found)}"
    )
    return [Notice("drt-arc-in-series", message, "note")]


def _advice_to_go_higher(found: Drt) -> str:
    """None where the cable has taken over already."""
    is_useful = _ends(found)[1].imag < 0 and found.measured_range[1] < _HIGHEST_USEFUL
    return " Measure to higher frequencies." if is_useful else ""


def _misfit(found: Drt) -> list[Notice]:
    misfit, expected = found.rms_relative_residual, math.sqrt(2 * np.mean(found.point_noise[found.used] ** 2))
    if misfit < max(_POOR_FIT * expected, _MISFIT_THAT_MATTERS):
        return []
    cause = "The smoothing may be too strong" if found.smoothing > 1 else "It is not a sum of RC elements"
    message = (
        f"The distribution misses the spectrum by {percent(misfit)} rms, where noise explains "
        f"{percent(expected)}. {cause}: look at the residuals before trusting the peaks."
    )
    return [Notice("drt-misfit", message)]
