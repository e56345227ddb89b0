"""Spectra, their noise and their priors as one least-squares problem: χ² = −2 ln(posterior density)."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats, Integers
from eisfit.config.settings import Config
from eisfit.fitting.kernel import problem as kernel
from eisfit.fitting.posterior.coordinates import Coordinates
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.known import SUMS, observations, residual_of
from eisfit.fitting.posterior.likelihood import (
    MODEL_ACCURACY,
    USUAL_MISFIT,
    Noise,
    estimate_noise,
    shrinkage,
)
from eisfit.fitting.posterior.pooling import Layout, lay_out
from eisfit.fitting.posterior.priors import GAUSSIAN, Prior
from eisfit.fitting.posterior.spectrum import FittedSpectrum

# In x. Rough descents into one flat valley end this far apart, but a plain fit's rivals can lie nearer.
SAME_PLACE = {"extended": 0.6, "paper": 0.3}


class Solution(NamedTuple):
    x: Floats
    cost: float  # χ²; inf without a steady state
    residuals: Floats  # (blocks, rows + priors), whitened
    jacobians: Floats  # (blocks, local coordinates, rows + priors)


class Frame:
    """A layout as arrays. It stays the same throughout a fit, but for the known values."""

    def __init__(self, layout: Layout, spectra: Sequence[FittedSpectrum]) -> None:
        self.layout, self.coordinates = layout, Coordinates(layout.coordinates)
        blocks, self.shared = max(layout.blocks) + 1, layout.common
        self.own = (len(self.coordinates) - self.shared) // blocks
        own = np.arange(self.shared, len(self.coordinates)).reshape(blocks, self.own)
        self.local = np.concatenate([np.tile(np.arange(self.shared), (blocks, 1)), own], axis=1)
        self.indices = [np.array(list(one.values()), np.int64) for one in layout.indices]
        self.own_columns = list(map(self.columns, self.indices, layout.blocks))
        self.rows, filled = [], [0] * blocks  # each spectrum's residuals within its block
        for block, spectrum in zip(layout.blocks, spectra, strict=True):
            self.rows.append(slice(filled[block], filled[block] + len(spectrum.weights)))
            filled[block] = self.rows[-1].stop
        self.data_rows = max(filled)
        by_block: list[list[Prior]] = [[] for _ in range(blocks)]
        for prior in layout.priors:
            by_block[self.block_of(max(prior.factors))].append(prior)
        self.known = list[tuple[int, str, int, int]]()  # each spectrum and name, and its block and row
        for index, name in observations(spectra):
            self.known.append((index, name, block := layout.blocks[index], len(by_block[block])))
            by_block[block].append(Prior({}, 0.0, 1.0, GAUSSIAN))
        self.centres, self.tails = np.zeros(shape := (blocks, max(map(len, by_block)))), np.ones(shape)
        self.combinations, self.sums = np.zeros((*shape, self.shared + self.own)), np.zeros((0, 0, 0))
        for block, priors in enumerate(by_block):
            for row, (factors, centre, spread, tail, _) in enumerate(priors):
                self.centres[block, row], self.tails[block, row] = centre / spread, tail
                for index, factor in factors.items():
                    self.combinations[block, row, index - self.own * self.block_of(index)] = factor / spread
        self.prior_on = {prior.index: prior for prior in layout.priors if prior.index not in layout.shifts}
        self.named: dict[str, list[int]] = {}  # the coordinates of each quantity
        for k, one in enumerate(self.coordinates):
            self.named.setdefault(one.name, []).append(k)
        self.shifts = np.array([layout.shifts.get(k, 0.0) for k in range(len(self.coordinates))])
        # Minima nearer than this in every coordinate are one. A term hardly acts over the width of its prior.
        widths = {self.coordinates[k].name: prior.spread for k, prior in self.prior_on.items()}
        least = SAME_PLACE[spectra[0].config.fit.model]
        self.radii = np.array(
            [max(least, c.setting.quantity.term * widths.get(c.name, 0.0)) for c in self.coordinates]
        )

    def about(self, spectra: Sequence[FittedSpectrum], x: Floats) -> "Frame":
        """A copy in which the residuals of the known values are linearised at x."""
        other = copy(self)
        if self.known:
            other.centres, other.combinations = self.centres.copy(), self.combinations.copy()
            other.sums = np.zeros_like(self.combinations)
        for index, name, block, row in self.known:
            own, columns = self.indices[index], self.own_columns[index]
            residual, slopes = residual_of(name, spectra[index], self.coordinates, own, x)
            powers = self.coordinates.powers[own] * np.isin(
                self.coordinates.names[own], [*SUMS.get(name, ())]
            )
            linear, terms = slopes * (powers == 0.0), slopes * powers  # a power is 1 or −1
            other.combinations[block, row, columns] = linear
            other.sums[block, row, columns] = terms * np.exp(-powers * x[own])
            other.centres[block, row] = (linear @ x[own] + terms.sum() - residual) * slopes.any()
        return other

    def block_of(self, index: int) -> int:
        return max(index - self.shared, 0) // max(self.own, 1)

    def columns(self, indices: Integers, block: int) -> Integers:
        """As local coordinates."""
        return np.where(indices < self.shared, indices, indices - block * self.own)


@dataclass(frozen=True, eq=False)
class Posterior:
    frame: Frame
    spectra: Sequence[FittedSpectrum]
    noises: Sequence[Noise]
    has_misfit: bool = False  # in its weights even for the paper's model, as in a campaign
    usual_misfit: float = USUAL_MISFIT

    @classmethod
    def of(cls, spectra: Sequence[FittedSpectrum]) -> "Posterior":
        return cls(Frame(lay_out(spectra), spectra), spectra, [one.noise for one in spectra])

    @property
    def config(self) -> Config:
        return self.spectra[self.frame.layout.reference].config

    @property
    def is_plain(self) -> bool:
        """The paper's model is fitted by plain least squares: its weights leave the smooth misfit out."""
        return self.config.fit.model == "paper" and not self.has_misfit

    def values(self, x: Floats, spectrum: int) -> dict[str, float]:
        """Of its free quantities."""
        return dict(
            zip(self.frame.layout.indices[spectrum], self.free_values(x, spectrum).tolist(), strict=True)
        )

    def free_values(self, x: Floats, spectrum: int) -> Floats:
        return self.frame.coordinates.values(x[indices := self.frame.indices[spectrum]], indices)

    def place(self, values: Sequence[Mapping[str, float]]) -> Floats:
        """From each spectrum's values. What the cell has is their median."""
        layout, coordinates = self.frame.layout, self.frame.coordinates
        x, seen = np.zeros(len(coordinates)), {name: list[float]() for name in layout.cell}
        for own, indices in zip(values, layout.indices, strict=True):
            for name, index in indices.items():
                x[index] = coordinates[index].place(own[name])
                seen.get(name, []).append(x[index] - layout.shifts.get(index, 0.0))
        for name, index in layout.cell.items():
            x[index] = sorted(seen[name])[len(seen[name]) // 2]
        return coordinates.clip(x)

    def with_spectra(self, x: Floats, change: Callable[[int, FittedSpectrum], FittedSpectrum]) -> "Posterior":
        spectra = [change(i, one) for i, one in enumerate(self.spectra)]
        return replace(self, frame=self.frame.about(spectra, x), spectra=spectra)

    def modelled(self, x: Floats, share: float) -> "Posterior":
        """On models that may be off by this share of the noise."""
        return self.with_spectra(
            x, lambda i, one: one.modelled(self.values(x, i), share * max(self.noises[i][:2]))
        )

    def exact_at(self, x: Floats) -> "Posterior":
        return self.with_spectra(x, lambda i, one: one.exact_at(self.values(x, i)))

    def smooth_directions(self, block: int) -> tuple[Floats, Floats]:
        """The smooth misfit's variance over the white one along each of some orthonormal rows."""
        (values, vectors), (white, smooth, *_) = self.spectra[block].basis, self.noises[block]
        return values * (smooth / white) ** 2, vectors

    @cached_property
    def compiled(self) -> tuple[kernel.Spectra, kernel.Problem]:
        frame, spectra, blocks = self.frame, kernel.no_spectra(), len(self.frame.local)
        weights = np.zeros((blocks, frame.data_rows))
        for i, (one, block, rows) in enumerate(
            zip(self.spectra, frame.layout.blocks, frame.rows, strict=True)
        ):
            columns, data = frame.own_columns[i], one.data - one.correction
            kernel.append(
                spectra, kernel.Observed(one.model, one.vector, one.slots, columns, data, block, rows.start)
            )
            weights[block, rows] = one.weights / self.noises[i].white
        directions = [] if self.is_plain else list(map(self.smooth_directions, range(blocks)))
        rank = max((len(ratios) for ratios, _ in directions), default=0)
        smooth = np.zeros((blocks, rank, frame.data_rows + frame.centres.shape[1]))
        for block, (ratios, vectors) in enumerate(directions):
            smooth[block, : len(ratios), : vectors.shape[1]] = np.sqrt(shrinkage(ratios))[:, None] * vectors
        c = frame.coordinates
        maps = (c.linear, c.scales, c.offsets, c.powers, c.lower, c.upper, frame.radii)
        priors = (frame.combinations, frame.sums, frame.centres, frame.tails)
        return spectra, kernel.Problem(frame.shared, frame.own, *maps, weights, smooth, *priors)

    def at(self, x: Floats, step: float = kernel.STEP) -> Solution:
        """With a step of 0, without the Jacobians."""
        return Solution(x, *kernel.inspect(*self.compiled, x, step))

    def unwhitened(self, found: Solution, block: int) -> Floats:
        """A spectrum's Jacobian, with its residuals as a last row, in shares of |Z|."""
        own = self.frame.rows[block]
        rows = np.concatenate([found.jacobians[block, :, own], found.residuals[block, None, own]])
        if not self.is_plain:
            ratios, vectors = self.smooth_directions(block)
            rows = rows + (rows @ vectors.T * (np.sqrt(1.0 + ratios) - 1.0)) @ vectors
        return rows * self.noises[block].white

    def estimated_noises(self, found: Solution, curvature: Curvature | None = None) -> list[Noise]:
        """At a minimum."""
        frame, noises, shared = self.frame, [], np.s_[: self.frame.shared]
        curvature = (curvature or Curvature(found.jacobians, frame.shared)) if len(self.spectra) > 1 else None
        at_bound = np.minimum(found.x - frame.coordinates.lower, frame.coordinates.upper - found.x) < 1e-6
        for block, (spectrum, noise) in enumerate(zip(self.spectra, self.noises, strict=True)):
            jacobian, residuals = found.jacobians[block], found.residuals[block]
            priors = np.concatenate([jacobian[:, frame.data_rows :], residuals[None, frame.data_rows :]])
            others = priors @ priors.T
            if curvature:  # at a minimum, the other spectra pull just against this one
                others[shared, shared] += curvature.rest(block)
                others[shared, -1] -= jacobian[shared] @ residuals
            free = np.append(~at_bound[frame.local[block]], True)
            density = 0.0 if self.is_plain else spectrum.density
            own = self.unwhitened(found, block)[free]
            noises.append(
                estimate_noise(own, spectrum.basis, others[free][:, free], noise, self.usual_misfit, density)
            )
        return noises

    def reweighted(self, found: Solution) -> "Posterior":
        """With the noise that a minimum shows. Plain least squares keeps the ratios of its weights."""
        if not self.is_plain:
            return replace(self, noises=self.estimated_noises(found))
        data = np.s_[..., : self.frame.data_rows]
        fitted = Curvature(found.jacobians, self.frame.shared).leverages(found.jacobians[data])
        degrees = np.maximum([len(one.weights) for one in self.spectra] - fitted, 1.0)
        factor = math.sqrt(np.mean((found.residuals[data] ** 2).sum(axis=1) / degrees))
        whites = (max(factor * noise.white, MODEL_ACCURACY) for noise in self.noises)
        return replace(
            self, noises=[Noise(w, degrees=d) for w, d in zip(whites, degrees.tolist(), strict=True)]
        )
