"""An objective is a list of residual blocks. Its cost, χ², is the sum of all their squares.

A spectrum is one kind of block and a prior another. A new kind of measurement needs only `Block`'s two
methods, and its place in `Ensemble.objective`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from eisfit.arrays import Floats, Integers
from eisfit.fitting.objective.coordinates import Coordinates


class Block(Protocol):
    """A function of some of the coordinates."""

    def residual(self, x: Floats) -> Floats | None:
        """None where it has no value."""

    def jacobian(self, x: Floats, *, central: bool = False) -> Floats:
        """(residuals, its coordinates). `central` asks for more digits at more cost."""


class Part(NamedTuple):
    block: Block
    columns: Integers  # of the objective's coordinates, those that the block takes
    weight: float = 1.0  # one over the standard deviation of its residuals


class LinearBlock(NamedTuple):
    """offset + slopes · (x − centre): what other blocks say about some coordinates, to first order."""

    centre: Floats
    offset: Floats
    slopes: Floats

    def residual(self, x: Floats) -> Floats | None:
        return self.offset + self.slopes @ (x - self.centre)

    def jacobian(self, x: Floats, *, central: bool = False) -> Floats:
        return self.slopes


class Point(NamedTuple):
    x: Floats
    residuals: list[Floats]  # weighted, by part
    cost: float


class Tangent(NamedTuple):
    """The Gauss–Newton model about a point: χ²(x + d) ≈ cost + 2 gradient · d + d · hessian · d."""

    point: Point
    jacobians: list[Floats]  # weighted, by part
    gradient: Floats  # Jᵀ r
    hessian: Floats  # Jᵀ J


@dataclass(frozen=True, eq=False)
class Objective:
    coordinates: Coordinates
    parts: Sequence[Part]

    @cached_property
    def _places(self) -> list[tuple[Any, Any]]:
        """Each part's index into a vector, and into a matrix. Slices are much quicker where they will do."""
        places: list[tuple[Any, Any]] = []
        for _, columns, _ in self.parts:
            run = slice(first := int(columns[0]) if len(columns) else 0, first + len(columns))
            in_a_row = columns.tolist() == list(range(run.start, run.stop))
            places.append((run, (run, run)) if in_a_row else (columns, (columns[:, None], columns)))
        return places

    def at(self, x: Floats) -> Point | None:
        """None where a block has no value."""
        residuals, cost = [], 0.0
        for (block, _, weight), (columns, _) in zip(self.parts, self._places, strict=True):
            if (residual := block.residual(x[columns])) is None:
                return None
            residuals.append(residual := residual if weight == 1.0 else weight * residual)
            cost += float(residual.dot(residual))
        return Point(x, residuals, cost) if cost < np.inf else None

    def tangent(self, point: Point, *, central: bool = False) -> Tangent:
        jacobians, hessian = [], np.zeros((len(point.x), len(point.x)))
        for (block, _, weight), (columns, square) in zip(self.parts, self._places, strict=True):
            jacobian = block.jacobian(point.x[columns], central=central)
            jacobians.append(jacobian := jacobian if weight == 1.0 else weight * jacobian)
            hessian[square] += jacobian.T.dot(jacobian)
        return Tangent(point, jacobians, self.pull(jacobians, point), hessian)

    def pull(self, jacobians: list[Floats], point: Point) -> Floats:
        """Jᵀ r, for Jacobians that may be from a point nearby."""
        gradient = np.zeros(len(point.x))
        for jacobian, residual, (columns, _) in zip(jacobians, point.residuals, self._places, strict=True):
            gradient[columns] += residual.dot(jacobian)
        return gradient

    def dense(self, tangent: Tangent, wanted: Sequence[int]) -> Floats:
        """The columns `wanted` of the whole Jacobian."""
        rows = []
        for jacobian, (columns, _) in zip(tangent.jacobians, self._places, strict=True):
            wide = np.zeros((len(jacobian), len(self.coordinates)))
            wide[:, columns] = jacobian
            rows.append(wide[:, wanted])
        return np.concatenate(rows)
