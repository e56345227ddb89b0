"""Spectra that are fitted together, with their priors and weights. A single fit is an ensemble of one."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Floats, Integers
from eisfit.config.settings import Config
from eisfit.fitting.objective.blocks import Objective, Part, Tangent
from eisfit.fitting.objective.coordinates import Coordinates
from eisfit.fitting.objective.geometry import Geometry
from eisfit.fitting.objective.noise import Noise, describe_noise, doubted_variance, rough_variance
from eisfit.fitting.objective.priors import Belief, PriorBlock, beliefs_about
from eisfit.fitting.objective.spectrum import SpectrumBlock

HARMLESS = 0.1  # of the noise: a smooth error of that size moves the values, and hardly χ² or the intervals
ABSORBED = 0.5  # leverage from which a direction counts as set by this spectrum, not by priors or the others
SAME_WEIGHT = 0.05  # of the logarithm: less than the standard error of a noise level from 120 residuals
EXACT_WEIGHT = 1e-3  # without priors a new weight costs nothing, as it does not move the minimum


class Member(NamedTuple):
    block: SpectrumBlock
    columns: Integers  # the place of each of its coordinates among the ensemble's
    weight: float

    @property
    def is_accurate(self) -> bool:
        return self.block.error < self.harmless_error * math.exp(SAME_WEIGHT)

    @property
    def harmless_error(self) -> float:
        """The share of |Z| by which a quicker model may be off."""
        return HARMLESS / (self.weight * math.sqrt(self.block.unit_variance))


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The first `shared` coordinates are common to the members. Each of the rest is one member's own."""

    coordinates: Coordinates
    shared: int
    members: Sequence[Member]
    beliefs: dict[int, Belief]
    discord: float = 1.0  # Birge's ratio: the members' variance about what they share, over the expected one

    @classmethod
    def of_one(cls, block: SpectrumBlock, variance: float | None = None) -> "Ensemble":
        coordinates = block.coordinates
        member = Member(block, np.arange(len(coordinates)), (variance or rough_variance(block)) ** -0.5)
        return cls(coordinates, len(coordinates), [member], beliefs_about(coordinates, block.config))

    @property
    def config(self) -> Config:
        return self.members[0].block.config

    def own(self, member: Member) -> list[int]:
        return [column for column in member.columns.tolist() if column >= self.shared]

    def beliefs_at(self, columns: Sequence[int]) -> dict[int, Belief]:
        """By the place among `columns`."""
        return {place: self.beliefs[column] for place, column in enumerate(columns) if column in self.beliefs}

    def prior_parts(self, columns: Sequence[int]) -> list[Part]:
        beliefs = [self.beliefs.get(column) for column in columns]
        return [Part(PriorBlock(beliefs), np.array(columns, np.int64))] if any(beliefs) else []

    @cached_property
    def objective(self) -> Objective:
        """Its first parts are the members' spectra, in their order."""
        groups = [range(self.shared), *map(self.own, self.members)]
        priors = [part for group in groups for part in self.prior_parts(group)]
        return Objective(self.coordinates, [*(Part(*member) for member in self.members), *priors])

    def with_blocks(self, change: Callable[[Member], SpectrumBlock]) -> "Ensemble":
        return replace(self, members=[member._replace(block=change(member)) for member in self.members])

    def rough(self, least_coarseness: float) -> "Ensemble":
        return self.with_blocks(lambda member: member.block.rough(member.harmless_error, least_coarseness))

    def rough_about(self, x: Floats) -> "Ensemble":
        """Quicker, and exact at x. Raises NoSteadyStateError."""
        return self.with_blocks(
            lambda member: member.block.rough_about(x[member.columns], member.harmless_error)
        )

    def noises(self, tangent: Tangent, geometry: Geometry | None = None) -> list[Noise]:
        """Of each member at a minimum, in the units of its unweighted block."""
        geometry, noises = geometry or Geometry.of(tangent.hessian), []
        for member, residual, jacobian in zip(
            self.members, tangent.point.residuals, tangent.jacobians, strict=False
        ):
            # The hat matrix of this member's residuals is hat · hatᵀ.
            root = geometry.root[:, member.columns]
            if len(root) > len(member.columns):  # the same, in no more rows than it has coordinates
                root = np.asarray(np.linalg.qr(root, mode="r"))
            hat = jacobian @ root.T
            leverages, directions = np.linalg.eigh(hat.T @ hat)
            absorbed = leverages > ABSORBED
            basis = hat @ (directions[:, absorbed] / np.sqrt(leverages[absorbed]))
            noises.append(
                describe_noise(member.block, residual / member.weight, jacobian / member.weight, basis)
            )
        return noises

    def variance_of(self, member: Member, noise: Noise) -> float:
        """Against priors, a spectrum with systematic residuals must count for no more than it is worth."""
        return self.discord * doubted_variance(member.block, noise) if self.beliefs else noise.white_variance

    def weighted_by(self, noises: Sequence[Noise]) -> "Ensemble":
        """Itself, where the weights would hardly change.

        Several members keep their weights' ratios, which are from their separate fits. Otherwise one that
        disagrees with the rest would lose weight, be missed by more, and in the end not count at all.
        """
        pairs = zip(self.members, noises, strict=True)
        factor = (
            statistics.fmean(member.weight**2 * self.variance_of(member, noise) for member, noise in pairs)
            ** -0.5
        )
        if abs(math.log(factor)) < (SAME_WEIGHT if self.beliefs else EXACT_WEIGHT):
            return self
        return replace(
            self, members=[member._replace(weight=factor * member.weight) for member in self.members]
        )
