"""Values that move with independent unit errors, and their sums. See `results.posterior`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Floats


@dataclass(frozen=True)
class Linear:
    """A row for each name of a `Table`. A row that a state does not have is NaN."""

    values: Floats  # (rows, minima): at the best minimum, and at each rival
    errors: dict[Hashable, Floats]  # by their source, each (rows, errors)

    @property
    def best(self) -> Floats:
        return self.values[:, 0]

    def __add__(self, other: "Linear") -> "Linear":
        return weighted_sum([self, other], [1.0, 1.0])

    def __sub__(self, other: "Linear") -> "Linear":
        return weighted_sum([self, other], [1.0, -1.0])

    def scaled(self, factors: Floats) -> "Linear":
        """Each row by its own factor."""
        return Linear(
            factors[:, None] * self.values, {k: factors[:, None] * own for k, own in self.errors.items()}
        )

    def mapped(self, matrix: Floats) -> "Linear":
        """Rows that are combinations of these. A row with a factor of 0 may be NaN."""
        values = np.where(
            matrix.astype(bool) @ np.isnan(self.values), np.nan, matrix @ np.nan_to_num(self.values)
        )
        return Linear(values, {source: matrix @ own for source, own in self.errors.items()})

    def with_own_errors(self, sizes: Floats, source: Hashable | None = None) -> "Linear":
        """One more error, which moves each row by its size."""
        return Linear(self.values, self.errors | {source or object(): np.nan_to_num(sizes)[:, None]})

    def covariance(self, other: "Linear") -> Floats:
        """Of each row with the same row of the other."""
        products = (
            np.einsum("ij,ij->i", own, other.errors[k]) for k, own in self.errors.items() if k in other.errors
        )
        return sum(products, np.zeros(len(self.values)))

    @property
    def deviations(self) -> Floats:
        return np.sqrt(self.covariance(self))

    def row(self, index: int) -> Floats:
        """Its loadings on all errors."""
        return np.concatenate([own[index] for own in self.errors.values()])


def weighted_sum(terms: Sequence[Linear], weights: Sequence[float] | Floats) -> Linear:
    errors = dict[Hashable, Floats]()
    for term, weight in zip(terms, weights, strict=True):
        for source, own in term.errors.items():
            errors[source] = errors[source] + weight * own if source in errors else weight * own
    return Linear(np.tensordot(weights, [term.values for term in terms], 1), errors)


def mean(terms: Sequence[Linear]) -> Linear:
    return terms[0] if len(terms) == 1 else weighted_sum(terms, [1.0 / len(terms)] * len(terms))


def centre_of(terms: Sequence[Linear]) -> Linear:
    """Their mean, with only the errors that all have. It is a point to count from, which stays small."""
    found = mean(terms)
    common = (source for source in terms[0].errors if all(source in term.errors for term in terms))
    return Linear(found.values, {source: found.errors[source] for source in common})
