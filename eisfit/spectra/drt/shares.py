"""Lay a model's distribution over the data's, and share out each peak among the model's parts."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Complexes, Floats, stack_parts
from eisfit.spectra.drt.distribution import Drt, rising_rows, solve_drt
from eisfit.spectra.drt.inversion import STEP
from eisfit.spectra.drt.peaks import Peak

_LARGEST_MISMATCH = 2.0  # a model whose area is further from the peak's than this factor does not explain it


def with_model(found: Drt, model: Complexes, parts: Mapping[str, Complexes]) -> Drt:
    """`model` and its `parts`, which sum to it, are impedances at the spectrum's frequencies.

    A part alone need not be a sum of RC elements. So each goes through the linear map that turned the whole
    model into its γ, and the parts' γ sum to the model's exactly.
    """
    spectrum = replace(found.spectrum, impedance=model)
    own, inversion = solve_drt(
        spectrum, found.used, found.point_noise, blocking=found.blocking, smoothing=found.smoothing
    )
    rows = rising_rows(spectrum, found.used)
    gammas = {name: inversion.gain @ stack_parts(part[rows]) for name, part in parts.items()}

    def explained(whole: Drt) -> tuple[Peak, ...]:
        return tuple(_with_shares(peak, whole.time_constant, gammas) for peak in whole.peaks)

    return replace(found, peaks=explained(found), model=replace(own, peaks=explained(own), parts=gammas))


def _with_shares(peak: Peak, tau: Floats, gammas: Mapping[str, Floats]) -> Peak:
    span = (peak.span[0] <= tau) & (tau <= peak.span[1])
    areas = {name: float(np.trapezoid(gamma[span], dx=STEP)) for name, gamma in gammas.items()}
    total = sum(areas.values())
    if not 1 / _LARGEST_MISMATCH <= total / peak.resistance <= _LARGEST_MISMATCH:
        return replace(peak, model_resistance=total)
    return replace(peak, model_resistance=total, shares={name: area / total for name, area in areas.items()})
