"""The fit's posterior for two states. Spectra 2i and 2i + 1 are a pair, before and after, and form block i.

What the model lacks, it lacks in both. So the likelihood's smooth misfit is split into a part that a pair
has in common, and a part that is each spectrum's own, such as drift. With K the fit's Matérn kernel,

    covariance = white² I + common² K(all points of the pair) + own² (K + drift)(those of one spectrum).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from eisfit.base.arrays import Floats
from eisfit.comparison.priors import Kinship, lay_out_both
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.likelihood import (
    MISFIT_DEGREES,
    MODEL_ACCURACY,
    USUAL_MISFIT,
    Noise,
    eigenbasis,
    shrinkage,
    smooth_features,
)
from eisfit.fitting.posterior.posterior import Frame, Posterior, Solution
from eisfit.fitting.posterior.spectrum import FittedSpectrum

LARGEST_COMMON = 6e-3  # of |Z|. As in a fit, more would let both states leave their data
DRIFT = 4.0  # from a sweep's first point to its last, over the size of the own misfit
DWELL = 1.0  # s: a point takes about that, and a period


@dataclass(frozen=True, eq=False)
class PairedPosterior(Posterior):
    """The `smooth` of each noise is the spectrum's own part."""

    kinship: Kinship
    states: tuple[Posterior, Posterior]  # each alone
    features: Sequence[tuple[Floats, Floats]]  # by block: of the common misfit, and of the own ones
    common: Sequence[float]  # by block

    @classmethod
    def of_pairs(cls, spectra: Sequence[FittedSpectrum], kinship: Kinship) -> "PairedPosterior":
        before, after = Posterior.of(spectra[0::2]), Posterior.of(spectra[1::2])
        frame = Frame(lay_out_both(before.frame.layout, after.frame.layout, kinship), spectra)
        frame.radii = np.repeat(before.frame.radii, 2)
        noises = [Noise(one.noise.white, kinship.own_misfit) for one in spectra]
        features = list(map(_features, before.spectra, after.spectra))
        return cls(frame, spectra, noises, kinship, (before, after), features, [USUAL_MISFIT] * len(features))

    @property
    def is_plain(self) -> bool:
        """Never: it is the common misfit that cancels, and the paper's model has the most of it."""
        return False

    def place(self, values: Sequence[Mapping[str, float]]) -> Floats:
        return np.column_stack([one.place(values[i::2]) for i, one in enumerate(self.states)]).ravel()

    def _whites(self, block: int) -> Floats:
        """For each residual of the pair."""
        pair = (2 * block, 2 * block + 1)
        return np.repeat([self.noises[i].white for i in pair], [len(self.spectra[i].weights) for i in pair])

    def _smooth_parts(self, block: int) -> tuple[Floats, Floats]:
        """The two sets of features at their sizes, in units of the white noise."""
        (common, own), whites = self.features[block], self._whites(block)
        return self.common[block] * common / whites, self.noises[2 * block].smooth * own / whites

    @cached_property
    def _directions(self) -> list[tuple[Floats, Floats]]:
        return [eigenbasis(np.concatenate(self._smooth_parts(block))) for block in range(len(self.features))]

    def smooth_directions(self, block: int) -> tuple[Floats, Floats]:
        return self._directions[block]

    def reweighted(self, found: Solution) -> "PairedPosterior":
        """One step of Fellner's iteration, as in `likelihood.estimate_noise`, for the four sizes of a pair.

        Each variance is scaled by the squares that lie along its part over the degrees of freedom left there.
        """
        root, noises, common = Curvature(found.jacobians, self.frame.shared).root, list[Noise](), []
        for block, (ratios, vectors) in enumerate(self._directions):
            size, pair = vectors.shape[1], (2 * block, 2 * block + 1)
            whiten = np.eye(size) - vectors.T * shrinkage(ratios) @ vectors
            pull = whiten @ found.residuals[block, :size]
            fitted = root[block] @ found.jacobians[block, :, :size] @ whiten
            left = whiten @ whiten - fitted.T @ fitted
            (shared, own), sizes = self._smooth_parts(block), []
            for part, now, usual in (
                (shared, self.common[block], USUAL_MISFIT),
                (own, self.noises[pair[0]].smooth, self.kinship.own_misfit),
            ):
                squares, degrees = now**2 * np.sum((part @ pull) ** 2), np.vdot(part @ left, part)
                sizes.append(math.sqrt((squares + MISFIT_DEGREES * usual**2) / (degrees + MISFIT_DEGREES)))
            common.append(min(sizes[0], LARGEST_COMMON))
            for i in pair:
                rows = self.frame.rows[i]
                degrees = max(float(np.diag(left)[rows].sum()), 1.0)
                white = self.noises[i].white * math.sqrt(float(pull[rows] @ pull[rows]) / degrees)
                noises.append(Noise(max(white, MODEL_ACCURACY), sizes[1], degrees))
        return replace(self, noises=noises, common=common)

    def deviance(self, found: Solution) -> tuple[float, float]:
        """−2 ln(evidence) by Laplace's method, up to a constant: the fit's part, and Occam's factor's."""
        errors = sum(
            2.0 * np.log(self._whites(block)).sum() + np.log1p(ratios).sum()
            for block, (ratios, _) in enumerate(self._directions)
        )
        priors = 2.0 * sum(math.log(prior.spread) for prior in self.frame.layout.priors)
        occam = priors + Curvature(found.jacobians, self.frame.shared).log_determinant
        return float(found.cost + errors), occam


def _features(before: FittedSpectrum, after: FittedSpectrum) -> tuple[Floats, Floats]:
    both = np.log10(np.concatenate([before.omega, after.omega]))
    each = [smooth_features(one.omega, (both.min(), both.max())) for one in (before, after)]
    own = (np.vstack([smooth, _drift(one)]) for smooth, one in zip(each, (before, after), strict=True))
    return np.concatenate(each, axis=1), block_diag(*own)


def _drift(spectrum: FittedSpectrum) -> Floats:
    """Z grows evenly with the time of the sweep, most of which the lowest frequencies take."""
    time = np.cumsum(DWELL + 2.0 * math.pi / spectrum.omega)
    return (DRIFT * (time / time[-1] - 0.5) * spectrum.data / np.abs(spectrum.data)).view(float)
