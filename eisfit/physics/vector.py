"""A cell as one row of numbers, which is how compiled code takes it."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics import series
from eisfit.physics.cell import Cell
from eisfit.physics.profiles import Profile, common_breaks

# `current` is 0 unless the current density follows from it and the area. The profiles' factors come last.
NAMES = (*Cell._fields[:-2], *series.NAMES, "current")
SLOT = {name: slot for slot, name in enumerate(NAMES)}


def as_vector(cell: Cell, current: float = 0.0) -> Floats:
    first, second, third = cell.profiles
    elements = map(cell.series.__getitem__, series.NAMES)
    return np.array([*cell[:-2], *elements, current, *first.factors, *second.factors, *third.factors], float)


def factor_slots(cell: Cell, which: int) -> range:
    """Where the factors of one of the profiles lie."""
    start = len(NAMES) + sum(len(profile.factors) for profile in cell.profiles[:which])
    return range(start, start + len(cell.profiles[which].factors))


def outline(cell: Cell) -> Floats:
    """A row for each stretch between the profiles' breaks, which tells the kernel how to read the factors.

    It holds the stretch's two ends. Then for each profile: the slots of the factors at the ends of its own
    piece, how far along that piece the stretch starts and stops, and 1 if the piece is exponential.
    """
    return _outline(tuple((one.breaks, one.pairs, one.geometric, len(one.factors)) for one in cell.profiles))


@lru_cache(maxsize=32)
def _outline(shapes: tuple[tuple[tuple[float, ...], tuple[tuple[int, int], ...], bool, int], ...]) -> Floats:
    profiles = [Profile(breaks, (), pairs, geometric) for breaks, pairs, geometric, _ in shapes]
    rows = []
    for start, stop in pairwise(common_breaks(tuple(profiles))):
        row, first = [start, stop], len(NAMES)
        for profile, (*_, count) in zip(profiles, shapes, strict=True):
            (left, right), *along = profile.locate(start, stop)
            row += (first + left, first + right, *along, float(profile.geometric))
            first += count
        rows.append(row)
    return np.array(rows)
