"""The peaks of a distribution, and the stretch of τ that each one owns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from eisfit.spectra.drt.hills import SMALLEST_DOUBTFUL, Hill, SignedPart
from eisfit.spectra.drt.inversion import STEP, Inversion

# Arcs overlap, so an area between two valleys is not quite that of one arc. Two doubts join the noise's:
_TAIL_LENGTH = 1.0  # in ln τ; an arc's tail past a valley has about this times the height there
_HIDDEN_TAIL = 0.02  # of its own and each neighbour's area: what an arc with n = 0.9 has beyond a decade
_FLANK = 2.0  # a summit nearer than this factor to an end of the sweep may be a slope that goes on rising


@dataclass(frozen=True)
class Peak:
    time_constant: float  # s, of the summit
    resistance: float  # the area, in the spectrum's unit; negative for an inductive loop
    stderr: float  # of the resistance, one standard deviation from noise and overlap
    span: tuple[float, float]  # the time constants between which the area is taken
    in_range: bool  # both flanks of the summit were measured; otherwise the peak is extrapolated
    model_resistance: float | None = None  # a fitted model's area over the same span
    # By part of that model. They sum to 1, and there are none if the model has no such peak.
    shares: dict[str, float] = field(default_factory=dict)
    is_group: bool = False  # its area is clear, but no summit in it is; `time_constant` is then its centre

    @property
    def frequency_hz(self) -> float:
        return 1 / (2 * np.pi * self.time_constant)

    @property
    def lower_frequency_hz(self) -> float:
        return 1 / (2 * np.pi * self.span[1])

    @property
    def upper_frequency_hz(self) -> float:
        return 1 / (2 * np.pi * self.span[0])

    @property
    def capacitance(self) -> float | None:
        """τ/R in F, or in F/cm² for Ω·cm². A loop has none."""
        return self.time_constant / self.resistance if self.resistance > 0 else None


def find_peaks(inversion: Inversion, guide: Inversion, measured: tuple[float, float]) -> tuple[Peak, ...]:
    """From fast to slow. `measured` is the range of τ that the sweep covers.

    The hills of `guide` are kept, and parted further where `inversion` allows. Too little smoothing breaks an
    arc into spikes of which none is clear, so the automatic strength is the guide then.
    """
    in_range = _FLANK * measured[0], measured[1] / _FLANK
    peaks = [peak for sign in (1, -1) for peak in _of_one_sign(inversion, guide, sign, in_range)]
    peaks.sort(key=lambda peak: peak.time_constant)
    return tuple(_with_tails(peak, peaks[max(index - 1, 0) : index + 2]) for index, peak in enumerate(peaks))


def is_part_of_series(peak: Peak, fastest: float, modulus: float) -> bool:
    """Whether it cannot be told from R∞. `fastest` and `modulus` are τ and |Z| at the top of the sweep.

    With its summit above the sweep, a hill could be all of R∞. A small one just inside is the leads' as well.
    """
    is_small = abs(peak.resistance) < SMALLEST_DOUBTFUL * modulus
    return peak.time_constant < (_FLANK if is_small else 1.0) * fastest


def _of_one_sign(
    inversion: Inversion, guide: Inversion, sign: int, in_range: tuple[float, float]
) -> Iterator[Peak]:
    tau = inversion.time_constant
    own, smooth = (
        SignedPart(np.maximum(sign * one.gamma, 0), one.spread, one.modulus) for one in (inversion, guide)
    )
    other_sign = (sign * inversion.gamma < 0) | (sign * guide.gamma < 0)
    # A summit that is a guess must not take measured arcs with it.
    of_guide = [
        hill if in_range[0] <= tau[hill.summit] <= in_range[1] else smooth.without_plateaus(hill)
        for hill in smooth.hills(-1, len(tau))
    ]
    hills = of_guide = of_guide + smooth.groups(of_guide, other_sign)
    if guide is not inversion:
        hills = [part for hill in of_guide for part in own.subdivided(hill)]
        hills += own.groups(hills, other_sign)
    claimed = sum(map(own.weights, hills), np.zeros(len(tau))) / STEP
    for hill in hills:
        weights = own.weights(hill) / np.maximum(claimed, 0.5)  # a foot that is not shared counts whole
        valleys = _TAIL_LENGTH * own.padded[[hill.first + 1, hill.last + 1]]
        place = float(tau[0] * np.exp(STEP * _place(smooth if hill in of_guide else own, hill)))
        yield Peak(
            time_constant=place,
            resistance=float(weights @ inversion.gamma),
            stderr=math.hypot(*(weights @ own.spread), *valleys),
            span=(float(tau[max(hill.first, 0)]), float(tau[min(hill.last, len(tau) - 1)])),
            in_range=in_range[0] <= place <= in_range[1],
            is_group=hill.is_group,
        )


def _with_tails(peak: Peak, with_neighbours: list[Peak]) -> Peak:
    tails = (_HIDDEN_TAIL * one.resistance for one in with_neighbours)
    return replace(peak, stderr=math.hypot(peak.stderr, *tails))


def _place(part: SignedPart, hill: Hill) -> float:
    """In grid steps: the vertex of the parabola through the summit, or the centre of a group's area."""
    if hill.is_group:
        areas = part.weights(hill) * part.height
        return float(np.average(np.arange(len(areas)), weights=areas))
    before, top, after = part.padded[hill.summit : hill.summit + 3]
    return float(hill.summit + 0.5 * (before - after) / (before - 2 * top + after))
