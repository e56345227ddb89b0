"""What a result keeps of its posterior, so that values of one fit can be set against each other later.

A value moves with some independent unit errors. Those of the campaign are the same errors in all its results,
those of a specimen or a state in all of theirs, and the rest are the spectrum's own. So the errors that two
values have in common cancel in their difference.
"""

import base64
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import OutputError
from eisfit.results.records import Record

LOSS = "loss_"  # before a loss's name, as in a summary
_HALF, _SINGLE = "<f2", "<f4"


class Linearised(NamedTuple):
    """A row for each name, in bare units."""

    names: list[str]
    values: Floats  # (names, 1 + extremes): at the best minimum, and at the far points of the region
    gradients: Floats  # (names, variables). The first names are the free quantities, and so are the variables
    loadings: list[Floats]  # (variables, errors) of the campaign, the specimen, the state and the spectrum

    def moves(self, names: Sequence[str]) -> Floats:
        """(names, errors): how far each unit error moves these values."""
        return self.gradients[[self.names.index(name) for name in names]] @ np.hstack(self.loadings)


class PosteriorRecord(Record):
    """Attributes:
    fit: Equal in all results of one fit.
    specimen, state: Their numbers in a campaign. None in a single or a joint fit.
    current: The number of its group of currents in a campaign.
    quantile: Standard errors to the end of an interval.
    rivals: For each other minimum, its place among the extremes and the size of its ellipsoid, of 1.
    free: How many of the names are free quantities.
    errors: How many there are of the campaign, the specimen, the state and the spectrum.
    bands: The lowest and the highest frequency in Hz that were used, and then those of the file.
    beside: The current density, pressure and oxygen fraction of the state's spectra, each once.
    pooled, offsets: The quantities that lie about a value of the cell, and what `cell_offsets` needs.
    names, table, gradients, loadings: As in `Linearised`, whose values are the table. Arrays are in Base64.
    """

    fit: str
    specimen: int | None = None
    state: int | None = None
    current: int | None = None
    quantile: float
    rivals: list[list[float]]
    free: int
    errors: list[int]
    names: list[str]
    table: str
    gradients: str
    loadings: str
    bands: list[float]
    beside: list[list[float]]
    pooled: list[str]
    offsets: str

    def unpacked(self) -> Linearised:
        """Raises OutputError if it is damaged."""
        try:
            rows, ends = len(self.names), np.cumsum([0, *self.errors]).tolist()
            gradients = _unpack(self.gradients, _SINGLE).reshape(rows, -1)
            loadings = _unpack(self.loadings, _HALF).reshape(gradients.shape[1], ends[-1])
            values = _unpack(self.table, _SINGLE).reshape(rows, -1)
            values[:, [0, *(1 + int(place) for place, _ in self.rivals)]]  # so that a short table shows now
        except (ValueError, TypeError, LookupError, AttributeError):
            raise OutputError("Its posterior is damaged. Fit that spectrum again.") from None
        return Linearised(self.names, values, gradients, [loadings[:, a:b] for a, b in pairwise(ends)])

    def cell_offsets(self, free: Floats) -> Floats:
        """The loadings of the cell's coordinates less the spectrum's `pooled` ones: on the errors of `free`,
        which has those of the spectrum's coordinates, and on one more error for each."""
        along, further = np.split(
            _unpack(self.offsets, _HALF).reshape(-1, len(free) + len(self.pooled)), [len(free)], axis=1
        )
        return np.hstack([along @ np.linalg.solve(_root(free), free), further])


def packed_offsets(free: Floats, offsets: Floats) -> str:
    """From the loadings of both. A campaign has hundreds of errors, so only the covariance is kept."""
    return _pack(_root(np.vstack([free, offsets]))[len(free) :], _HALF)


def _root(loadings: Floats) -> Floats:
    """Cholesky's, with a ridge above the rounding of half precision."""
    covariance = loadings @ loadings.T
    return np.linalg.cholesky(covariance + np.diag(1e-5 * np.diag(covariance) + 1e-12)).astype(float)


def packed(found: Linearised) -> dict[str, Any]:
    """The keys of a record that hold it."""
    return {
        "names": found.names,
        "errors": [part.shape[1] for part in found.loadings],
        "table": _pack(found.values, _SINGLE),
        "gradients": _pack(found.gradients, _SINGLE),
        "loadings": _pack(np.concatenate(found.loadings, axis=1), _HALF),
    }


def _pack(array: Floats, kind: str) -> str:
    largest = float(np.finfo(kind).max)
    return base64.b64encode(np.clip(array, -largest, largest).astype(kind).tobytes()).decode()


def _unpack(text: str, kind: str) -> Floats:
    return np.frombuffer(base64.b64decode(text), kind).astype(float)
