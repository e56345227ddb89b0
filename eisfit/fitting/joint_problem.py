"""Least squares over many spectra that share some coordinates, at a cost linear in their number.

The Jacobian is a column of shared coordinates beside a block diagonal. For given shared values each
spectrum's own coordinates are fitted separately, and the outer descent sees the shared ones only
(variable projection, with Kaufman's Jacobian).
"""

from dataclasses import dataclass, replace

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.covariance import Geometry
from eisfit.fitting.least_squares import Solution, minimise
from eisfit.fitting.problem import Problem
from eisfit.fitting.start_values import make_feasible

INNER_TOLERANCE = 1e-7
AT_BOUND = 1e-5


@dataclass(eq=False)
class Member:
    """One spectrum of a joint fit."""

    problem: Problem
    weight: float  # one over its noise, so that a noisy spectrum counts for less
    x: Floats  # at the best shared values so far
    shared: list[int]  # its shared coordinates...
    places: list[int]  # ...and their places among all shared ones

    @property
    def own(self) -> list[int]:
        return [index for index in range(len(self.x)) if index not in self.shared]

    def with_shared(self, shared: Floats) -> Floats:
        x = self.x.copy()
        x[self.shared] = shared[self.places]
        return x

    def refit(self, shared: Floats) -> Solution:
        """Its own coordinates for other shared values. The cost is inf if none have a steady state."""
        start = self.with_shared(shared)
        if self.problem.residual(start) is None:
            start = make_feasible(self.problem, start, self.shared)
        return minimise(self.problem, start, self.shared, INNER_TOLERANCE)

    def projection(self, jacobian: Floats, own: list[int], count: int) -> Floats:
        """The (coordinates, count) matrix that gives how x follows the shared ones, with `own` refitted."""
        follow = np.zeros((len(self.x), count))
        follow[self.shared, self.places] = 1.0
        if own:
            follow[own] = -Geometry.of(jacobian[:, own]).inverse @ (jacobian[:, own].T @ (jacobian @ follow))
        return follow


class SharedProblem:
    """The residuals of all spectra as a function of the shared coordinates."""

    def __init__(self, members: list[Member], names: list[str]) -> None:
        self.members, self.names = members, names
        self.lower, self.upper = np.full(len(names), -np.inf), np.full(len(names), np.inf)
        self.logarithmic = np.zeros(len(names), bool)
        for member in members:
            places, problem = member.places, member.problem
            self.lower[places] = np.maximum(self.lower[places], problem.lower[member.shared])
            self.upper[places] = np.minimum(self.upper[places], problem.upper[member.shared])
            self.logarithmic[places] = problem.logarithmic[member.shared]
        self._least = np.inf
        self._last: tuple[bytes, list[Floats], Floats] | None = None

    def solve(self, shared: Floats) -> tuple[list[Floats], Floats] | None:
        """Each spectrum's x and all residuals; None if one spectrum has no steady state."""
        if self._last is None or self._last[0] != shared.tobytes():
            found, residuals = [], []
            for member in self.members:
                x = member.refit(shared).x
                if (residual := member.problem.residual(x)) is None:
                    return None
                found.append(x)
                residuals.append(member.weight * residual)
            self._last = (shared.tobytes(), found, np.concatenate(residuals))
            if (cost := float(self._last[2] @ self._last[2])) < self._least:
                self._least = cost
                for member, x in zip(self.members, found, strict=True):
                    member.x = x
        return self._last[1:]

    def residual(self, x: Floats) -> Floats | None:
        solved = self.solve(x)
        return None if solved is None else solved[1]

    def jacobian(self, x: Floats, columns: list[int] | None = None) -> Floats:
        solved, blocks = self.solve(x), []
        assert solved is not None, "a descent takes derivatives only where it found residuals"
        for member, own_x in zip(self.members, solved[0], strict=True):
            problem, jacobian = member.problem, member.weight * member.problem.jacobian(own_x)
            room = np.minimum(own_x - problem.lower, problem.upper - own_x)
            movable = [index for index in member.own if room[index] > AT_BOUND]
            blocks.append(jacobian @ member.projection(jacobian, movable, len(x)))
        return np.concatenate(blocks)[:, slice(None) if columns is None else columns]

    def uniform(self, graded: str) -> "SharedProblem":
        return SharedProblem(
            [replace(m, problem=m.problem.uniform(graded)) for m in self.members], self.names
        )


@dataclass(eq=False)
class MemberProblem:
    """One spectrum in all its coordinates, with the other spectra reduced to a few linear residuals."""

    problem: Problem
    weight: float
    centre: Floats
    others: Floats  # (rows, coordinates)
    offset: Floats  # the others' residuals at the centre

    def __post_init__(self) -> None:
        self.names, self.logarithmic = self.problem.names, self.problem.logarithmic
        self.lower, self.upper = self.problem.lower, self.problem.upper

    def residual(self, x: Floats) -> Floats | None:
        own = self.problem.residual(x)
        if own is None:
            return None
        return np.concatenate([self.weight * own, self.offset + self.others @ (x - self.centre)])

    def jacobian(self, x: Floats, columns: list[int] | None = None) -> Floats:
        others = self.others if columns is None else self.others[:, columns]
        return np.concatenate([self.weight * self.problem.jacobian(x, columns), others])

    def uniform(self, graded: str) -> "MemberProblem":
        return replace(self, problem=self.problem.uniform(graded))
