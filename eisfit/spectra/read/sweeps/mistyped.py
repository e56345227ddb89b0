"""Find mistyped frequencies, whose jumps would otherwise be taken for the start of another sweep."""

from itertools import pairwise

import numpy as np

from eisfit.base.arrays import Complexes, Floats

JUMP = 2.5  # a step this many times the usual one is no part of a sweep
_LONGEST_RUN = 3  # rows in succession that are recognised by the gap they leave
_MAX_JUMP_SHARE = 0.45  # of all steps; with more, the rows are in no order
_LEAST_SLIP = 2  # decades that a lost prefix or decimal mark moves a frequency, at least
_SLIP_TOLERANCE = 0.2  # of a step


def expected_decades(decades: Floats, impedance: Complexes) -> Floats:
    """log10 of the frequencies, with mistyped ones moved to where their neighbours put them."""
    steps = np.diff(decades)
    if len(steps) < 2 * _LONGEST_RUN:
        return decades
    usual = np.median(np.abs(steps))
    is_jump = np.abs(steps) > JUMP * usual
    if not is_jump.any() or is_jump.mean() > _MAX_JUMP_SHARE:
        return decades
    expected = decades.copy()
    jumps = np.flatnonzero(is_jump).tolist()
    for out, back in pairwise(jumps):
        # The rows between leave the sweep and return, and the sweep has a gap just their size.
        if is_jump[out] and back - out <= _LONGEST_RUN and steps[out] * steps[back] < 0:
            gap = (expected[back + 1] - expected[out]) / _local_step(steps, out, back)
            if abs(gap - (back - out + 1)) < 0.5:
                line = np.linspace(expected[out], expected[back + 1], back - out + 2)
                expected[out + 1 : back + 1] = line[1:-1]
                is_jump[[out, back]] = False
    return expected + _power_of_ten_slips(steps, np.flatnonzero(is_jump).tolist(), impedance)


def _local_step(steps: Floats, first: int, last: int) -> float:
    """The sweep's step around those from `first` to `last`."""
    return float(np.median(np.r_[steps[max(first - 3, 0) : first], steps[last + 1 : last + 4]]))


def _power_of_ten_slips(steps: Floats, jumps: list[int], impedance: Complexes) -> Floats:
    """Where another sweep starts, Z jumps too. Where "kHz" lost its k, Z goes on as before."""
    shifts = np.zeros(len(impedance))
    moves = np.abs(np.diff(impedance))
    extent = np.abs(impedance - np.median(impedance.real)).max()
    for jump in jumps:
        step = _local_step(steps, jump, jump)
        slip = steps[jump] - step
        is_whole = abs(slip - round(slip)) < _SLIP_TOLERANCE * abs(step) and abs(round(slip)) >= _LEAST_SLIP
        nearby = np.r_[moves[max(jump - 2, 0) : jump], moves[jump + 1 : jump + 3]]
        if is_whole and moves[jump] < min(JUMP * np.median(nearby), extent / 4):
            shifts[jump + 1 :] -= round(slip)
    values, counts = np.unique(shifts, return_counts=True)
    return shifts - values[counts.argmax()]  # most rows are right
