"""Where γ may be negative. Left free, it swings wildly between the arcs and beyond the sweep.

So it is at least 0, but for stretches of τ that the data ask for, in which it is at most 0.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.spectra.drt.tikhonov import SmoothedProblem, Solution

_PLAIN_LOOP = 15.0  # standard deviations of its area; beyond this a loop needs no further test
_LOOP_EVIDENCE = 20.0  # the fall in χ² that a loop must bring; noise alone gives about 5
# A loop with an arc behind it must divide χ² by this. An air channel's ripples look like one, but gain less.
_INNER_LOOP_GAIN = 3.0
_MOST_INNER_LOOPS = 2
_STRETCHES_TRIED = 3  # a free γ has negative side lobes beside sharp arcs, which may be deeper than a loop


class LoopRange(NamedTuple):
    """Grid points between which loops are looked for."""

    earliest: int  # faster ones are the cable's
    after_main_arc: int  # where a loop that lasts to the end of the grid may begin
    latest: int  # for the end of any other, as the arc behind it must have been measured


def solve_with_loops(problem: SmoothedProblem, room: LoopRange) -> Solution:
    best = _with_last_loop(problem, np.ones(problem.count), room.after_main_arc)
    signs = np.ones(problem.count)
    for _ in range(_MOST_INNER_LOOPS):
        # A good fit leaves a little less χ² than it has data, so it cannot gain enough.
        if best.chi_square < _INNER_LOOP_GAIN * problem.data_count / 2:
            break
        trials = [
            _with_last_loop(problem, trial, max(room.after_main_arc, int(np.flatnonzero(trial < 0)[-1]) + 2))
            for trial in _inner_loops(problem, signs, room)
        ]
        if not trials:
            break
        trial = min(trials, key=lambda solution: solution.chi_square)
        # The next round keeps the inner loops, and chooses the last one anew.
        signs = np.where(np.arange(problem.count) <= np.flatnonzero(trial.signs > 0)[-1], trial.signs, 1.0)
        best = trial if _INNER_LOOP_GAIN * trial.chi_square < best.chi_square else best
    return best


def _with_last_loop(problem: SmoothedProblem, signs: Floats, earliest: int) -> Solution:
    """With a loop that lasts to the end of the grid, if the data show one.

    The search starts at the deepest negative stretch that γ has if it is free from `earliest` on.
    """
    count = problem.count
    free = problem.first_round(np.where(np.arange(count) < earliest, signs, 0.0))[0]
    area = np.append(0.0, np.cumsum(free[earliest:count]))
    if not (bottom := int(np.argmax(np.maximum.accumulate(area) - area))):
        return problem.solve(signs)
    start = earliest + int(area[: bottom + 1].argmax())
    best = problem.solve(_downhill(problem, signs, [start, count], range(earliest, count)))
    loop = np.flatnonzero(best.signs != signs)
    if -best.elements[loop].sum() > _PLAIN_LOOP * np.linalg.norm(best.spread[loop].sum(0)):
        return best
    without = problem.solve(signs)
    return best if without.chi_square - best.chi_square > _LOOP_EVIDENCE else without


def _inner_loops(problem: SmoothedProblem, signs: Floats, room: LoopRange) -> Iterator[Floats]:
    """The signs with one more loop, for each of the deepest negative stretches of a free γ."""
    index = np.arange(problem.count)
    is_open = (index >= room.earliest) & (signs > 0)
    free = problem.first_round(np.where(is_open, 0.0, signs))[0][: problem.count]
    stretches = np.flatnonzero(np.diff(is_open & (free < 0), prepend=False, append=False)).reshape(-1, 2)
    inner = [ends for ends in stretches.tolist() if ends[1] <= room.latest]
    for ends in sorted(inner, key=lambda ends: free[slice(*ends)].sum())[:_STRETCHES_TRIED]:
        yield _downhill(problem, signs, ends, range(room.earliest, room.latest + 1))


def _downhill(problem: SmoothedProblem, signs: Floats, ends: list[int], allowed: range) -> Floats:
    """The signs with a loop whose ends are moved within `allowed` while the first round's cost falls."""

    def with_loop(first: int, end: int) -> Floats:
        return np.concatenate([signs[:first], -np.ones(end - first), signs[end:]])

    cost = problem.first_round(with_loop(*ends))[1]
    for side, step in ((0, 1), (0, -1), (1, 1), (1, -1)):
        while ends[side] in allowed and ends[side] + step in allowed:
            moved = [end + step * (number == side) for number, end in enumerate(ends)]
            if moved[0] == moved[1] or (trial := problem.first_round(with_loop(*moved))[1]) >= cost:
                break
            ends, cost = moved, trial
    return with_loop(*ends)
