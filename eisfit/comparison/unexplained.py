"""How much the spectra changed, and how much of that the model does not follow."""

import math
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.notice import Notice, hertz, percent
from eisfit.comparison.posterior import PairedPosterior
from eisfit.fitting.advice.misfit import USUAL_RMS
from eisfit.fitting.advice.values import FIGHTS_PRIOR

WIDTH = 0.12  # decades, of the Gaussian mean that brings two grids to one: a fifth of an arc's half-width
# A change is unexplained if the model leaves more than drift does, and this share of it; or over USUAL_RMS.
DRIFT, SHARE_LEFT = 5e-3, 0.25
STRAINED = "so one process may stand in for another. Trust the sum of the costs more than its parts."


class Gap(NamedTuple):
    """Of a pair, as rms shares of |Z| with the white noise taken off."""

    change: float
    unexplained: float
    worst_hz: float
    current_density: float

    @property
    def is_unexplained(self) -> bool:
        return self.unexplained > min(max(DRIFT, SHARE_LEFT * self.change), USUAL_RMS)


def gap_of(posterior: PairedPosterior, x: Floats, block: int) -> Gap:
    both = (2 * block, 2 * block + 1)
    places = [np.log10(posterior.spectra[i].omega) for i in both]
    grid = np.arange(max(one[0] for one in places), min(one[-1] for one in places), WIDTH)
    models, misses, variance = list[Complexes](), list[Complexes](), 0.0
    for i, place in zip(both, places, strict=True):
        spectrum = posterior.spectra[i]
        model = spectrum.impedance(posterior.values(x, i))
        distances = ((grid[:, None] - place) / WIDTH) ** 2
        weights = np.exp(-0.5 * (distances - distances.min(axis=1, keepdims=True)))
        weights /= weights.sum(axis=1, keepdims=True)
        models.append(np.interp(grid, place, np.log(model)))
        misses.append(weights @ (spectrum.data / model - 1.0))
        variance += 2.0 * posterior.noises[i].white ** 2 * float((weights**2).sum(axis=1).mean())
    left = misses[1] - misses[0]
    change, unexplained = (
        math.sqrt(max(float(np.mean(np.abs(one) ** 2)) - variance, 0.0))
        for one in (models[1] - models[0] + left, left)
    )
    worst = 10.0 ** grid[np.abs(left).argmax()] / (2.0 * math.pi)
    return Gap(change, unexplained, worst, posterior.spectra[both[0]].config.conditions["current_density"])


def unexplained_notices(gaps: list[Gap]) -> list[Notice]:
    if not (found := [gap for gap in gaps if gap.is_unexplained]):
        return []
    gap = max(found, key=lambda one: one.unexplained)
    message = (
        f"At {gap.current_density:.3g} A/cm2 the spectra differ by {percent(gap.change)} rms, and the model "
        f"leaves {percent(gap.unexplained)}, most near {hertz(gap.worst_hz)}. Look there for drift, another "
        "cable, or a process that the model lacks."
    )
    return [Notice("unexplained-change", message)]


def strain_notices(posterior: PairedPosterior, x: Floats) -> list[Notice]:
    """The model may follow a change only with a parameter or an arc that no usual cell has."""
    for state, alone in enumerate(posterior.states):
        for k, prior in alone.frame.prior_on.items():
            coordinate, residual = alone.frame.coordinates[k], prior.residual(x[2 * k + state])
            quantity = coordinate.setting.quantity
            # A term that can be off is never too small.
            strain = abs(residual) if quantity.is_quoted else residual if quantity.negligible else 0.0
            if strain > FIGHTS_PRIOR:
                value = f"{quantity.name} at {quantity.text(coordinate.value(x[2 * k + state]), 2)}"
                message = f"The fit of both states puts {value}, far from usual cells, {STRAINED}"
                return [Notice("strained-fit", message)]
    return []
