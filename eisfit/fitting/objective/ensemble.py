"""Spectra that are fitted together, with their priors and weights. A single fit is an ensemble of one."""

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
from eisfit.fitting.objective.noise import Noise, describe_noise, rough_variance
from eisfit.fitting.objective.priors import Belief, PriorBlock, beliefs_about
from eisfit.fitting.objective.spectrum import SpectrumBlock

ABSORBED = 0.5  # leverage from which a direction counts as set by this spectrum, not by priors or the others
SAME_WEIGHT = 0.05  # of the logarithm: less than the standard error of a noise level from 120 residuals


class Member(NamedTuple):
    block: SpectrumBlock
    columns: Integers  # the place of each of its coordinates among the ensemble's
    weight: float


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The first `shared` coordinates are common to the members. Each of the rest is one member's own."""

    coordinates: Coordinates
    shared: int
    members: Sequence[Member]
    beliefs: dict[int, Belief]

    @classmethod
    def of_one(cls, block: SpectrumBlock) -> "Ensemble":
        coordinates = block.coordinates
        member = Member(block, np.arange(len(coordinates)), rough_variance(block) ** -0.5)
        return cls(coordinates, len(coordinates), [member], beliefs_about(coordinates, block.config))

    @property
    def config(self) -> Config:
        return self.members[0].block.config

    def own(self, member: Member) -> list[int]:
        return [column for column in member.columns.tolist() if column >= self.shared]

    def prior_parts(self, columns: Sequence[int]) -> list[Part]:
        if not (beliefs := {column: self.beliefs[column] for column in columns if column in self.beliefs}):
            return []
        block = PriorBlock(beliefs)
        return [Part(block, block.columns)]

    @cached_property
    def objective(self) -> Objective:
        """Its first parts are the members' spectra, in their order."""
        groups = [range(self.shared), *map(self.own, self.members)]
        priors = [part for group in groups for part in self.prior_parts(group)]
        return Objective(self.coordinates, [*(Part(*member) for member in self.members), *priors])

    def with_blocks(self, change: Callable[[Member], SpectrumBlock]) -> "Ensemble":
        return replace(self, members=[member._replace(block=change(member)) for member in self.members])

    def noises(self, tangent: Tangent, geometry: Geometry | None = None) -> list[Noise]:
        """Of each member at a minimum, in the units of its unweighted block."""
        geometry, noises = geometry or Geometry.of(tangent.hessian), []
        for member, residual, jacobian in zip(
            self.members, tangent.point.residuals, tangent.jacobians, strict=False
        ):
            # The hat matrix of this member's residuals is hat · hatᵀ.
            hat = jacobian @ geometry.root[:, member.columns].T
            if hat.shape[1] > len(member.columns):  # the same, in no more columns than it has coordinates
                hat = jacobian @ np.asarray(np.linalg.qr(geometry.root[:, member.columns], mode="r")).T
            leverages, directions = np.linalg.eigh(hat.T @ hat)
            absorbed = leverages > ABSORBED
            basis = hat @ (directions[:, absorbed] / np.sqrt(leverages[absorbed]))
            noises.append(
                describe_noise(member.block, residual / member.weight, jacobian / member.weight, basis)
            )
        return noises

    def variance_of(self, noise: Noise) -> float:
        """Against priors, a spectrum with systematic residuals must count for no more than it is worth."""
        return noise.long_run_variance if self.beliefs else noise.white_variance

    def weighted_by(self, noises: Sequence[Noise]) -> "Ensemble":
        """Itself, where the weights would hardly change."""
        members = [
            member._replace(weight=self.variance_of(noise) ** -0.5)
            for member, noise in zip(self.members, noises, strict=True)
        ]
        change = max(
            abs(np.log(new.weight / old.weight)) for new, old in zip(members, self.members, strict=True)
        )
        return replace(self, members=members) if change > (SAME_WEIGHT if self.beliefs else 1e-3) else self

    def values(self, member: Member, x: Floats) -> dict[str, float]:
        return member.block.values(x[member.columns])
