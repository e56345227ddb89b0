"""Tell the sweeps of a table apart."""

from itertools import pairwise

import numpy as np

from eisfit.base.arrays import Floats, Integers, Mask
from eisfit.base.notice import Notice, first_few
from eisfit.spectra.read.columns.block import Block
from eisfit.spectra.read.sweeps.mistyped import JUMP, expected_decades

_SAME = 2e-4  # decades within which two frequencies count as one
_MIN_SWEEP = 5  # frequencies
_LOWEST_HFR = 2.0  # log10 of the frequency in Hz


def find_sweeps(block: Block) -> tuple[list[Integers], Integers, list[Notice]]:
    """The rows of each sweep in file order, and those with a mistyped frequency. Some may be in no sweep."""
    decades = np.log10(block.frequency_hz)
    labelled = _by_label(block)
    if labelled and block.own_format:
        return labelled, np.empty(0, np.int64), []
    groups = labelled or [np.flatnonzero(~_marked_as_hfr(block))]
    typed = decades.copy()
    for rows in groups:
        decades[rows] = expected_decades(typed[rows], block.stored_impedance[rows])
    sweeps = [
        rows[part] for rows in groups for part in _by_frequency(decades[rows], np.isin(rows, block.restarts))
    ]
    notices = []
    if (mistyped := np.flatnonzero(decades != typed)).size:
        listed = [
            f"line {block.lines[row]} ({10 ** typed[row]:.6g} Hz for about {10 ** decades[row]:.3g})"
            for row in mistyped
        ]
        message = f"The frequency is out of step in {first_few(listed, 6)}. Correct it, or no fit uses it."
        notices.append(Notice("frequencies-mistyped", message))
    if lone := len(decades) - sum(map(len, sweeps)):
        message = f"{lone} of the rows belong to no sweep (lone HFR readings or a sweep cut short)."
        notices.append(Notice("lone-rows", message, "note"))
    if not block.own_format and any(_is_mixture(decades[rows]) for rows in sweeps):
        message = (
            "Frequencies repeat, but the order of the rows shows no separate sweeps; read them as one. "
            'If they are several measurements, number them in a column headed "sweep".'
        )
        notices.append(Notice("frequencies-repeat", message))
    return sweeps, mistyped, notices


def longest_sweep(frequency: Floats) -> Integers:
    return max(_by_frequency(np.log10(frequency), np.zeros(len(frequency), dtype=bool)), key=len)


def _by_label(block: Block) -> list[Integers]:
    labels = block.extras.get("sweep")
    if labels is None or not np.isfinite(labels).all():
        return []
    order = np.argsort(labels, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    if block.own_format:  # `convert` gives the label 0 to rows in no sweep
        groups = [rows for rows in groups if labels[rows[0]] != 0]
    elif 2 * len(groups) > len(labels):  # it counts points, not sweeps
        return []
    return sorted(groups, key=lambda rows: rows[0])


def _marked_as_hfr(block: Block) -> Mask:
    """A test station fills its HFR column in the rows that it measured at the one HFR frequency."""
    marked = block.extras.get("hfr", np.zeros(len(block.frequency_hz))) > 0
    return marked & (not marked.all() and len(np.unique(block.frequency_hz[marked])) == 1)


def _by_frequency(decades: Floats, restart: Mask) -> list[Integers]:
    everything = [np.arange(len(decades))]
    steps = _steps(decades)
    if np.all(steps > 0) or np.all(steps < 0) or _is_shuffled(steps):
        return everything
    usual_step = float(np.median(np.abs(steps)))
    rows = np.flatnonzero(~_lone_readings(decades, usual_step))
    pieces = np.split(rows, _cuts(decades[rows], restart[rows], usual_step))
    sizes = [_count_distinct(decades[piece]) for piece in pieces]
    # Frequencies sorted as text make many short runs that share no frequency.
    if max(sizes) < _MIN_SWEEP or (max(sizes) < 2 * _MIN_SWEEP and _count_distinct(decades) == len(decades)):
        return everything
    return _join_pieces(decades, pieces, sizes)


def _steps(decades: Floats) -> Floats:
    steps = np.diff(decades)
    return steps[np.abs(steps) > _SAME]


def _count_distinct(decades: Floats) -> int:
    return len(_steps(np.sort(decades))) + 1


def _is_shuffled(steps: Floats) -> bool:
    """Random order turns at two steps in three; even short sweeps turn less often."""
    return len(steps) > 1 and bool(np.mean(steps[1:] * steps[:-1] < 0) > 0.42)


def _is_mixture(decades: Floats) -> bool:
    steps = _steps(decades)
    turns = np.count_nonzero(steps[1:] * steps[:-1] < 0)
    repeats_in_place = len(decades) - 1 - len(steps)
    are_repeated = 3 * _count_distinct(decades) <= 2 * len(decades)
    return are_repeated and bool(turns > 2 or 2 * repeats_in_place >= len(decades))


def _lone_readings(decades: Floats, usual_step: float) -> Mask:
    """Rows at a high frequency that recurs between sweeps, a jump away from both neighbours."""
    starts = np.flatnonzero(np.abs(np.diff(decades, prepend=np.inf)) > _SAME)
    lengths = np.diff(starts, append=len(decades))
    levels = decades[starts]
    jumps = np.abs(np.diff(levels, prepend=np.inf, append=np.inf)) > JUMP * usual_step
    isolated = jumps[:-1] & jumps[1:] & (levels >= _LOWEST_HFR)
    if not isolated.any() or np.ptp(levels[isolated]) > 10 * _SAME:
        isolated[:] = False  # several such frequencies are the sparse end of a sweep
    recurs = lengths[isolated].sum() > np.median(lengths)
    return np.repeat(isolated & recurs, lengths)


def _cuts(decades: Floats, restart: Mask, usual_step: float) -> list[int]:
    """A sweep ends where the frequency jumps back, or where it turns for the second time."""
    cuts = []
    previous, turned, last_move = 0.0, False, 0
    for row, step in enumerate(np.diff(decades).tolist(), 1):
        if abs(step) <= _SAME:
            continue
        if step * previous < 0:
            jumped = abs(step) > JUMP * max(usual_step, abs(previous))
            if jumped or turned or restart[last_move + 1 : row + 1].any():
                turning_point_repeats = not jumped and row - 1 > last_move
                cuts.append(row - 1 if turning_point_repeats else row)
                previous, turned, last_move = 0.0, False, row
                continue
            turned = True
        previous, last_move = step, row
    return cuts


def _join_pieces(decades: Floats, pieces: list[Integers], sizes: list[int]) -> list[Integers]:
    """Join bands of one sweep and stray rows; drop scraps that only repeat a sweep's frequencies."""
    in_sweeps = np.concatenate(
        [piece for piece, size in zip(pieces, sizes, strict=True) if size >= _MIN_SWEEP]
    )
    swept = set(np.round(decades[in_sweeps], 2).tolist())
    kept = [
        (piece, size)
        for piece, size in zip(pieces, sizes, strict=True)
        if size >= _MIN_SWEEP or not swept.issuperset(np.round(decades[piece], 2).tolist())
    ]
    starts = [0]
    low, high, count = np.inf, -np.inf, 0
    for index, (piece, size) in enumerate(kept):
        bottom, top = decades[piece].min(), decades[piece].max()
        overlap = min(high, top) - max(low, bottom)
        if min(size, count) >= _MIN_SWEEP and 2 * overlap > min(high - low, top - bottom):
            starts.append(index)
            low, high, count = bottom, top, size
        else:
            low, high, count = min(low, bottom), max(high, top), max(count, size)
    return [np.concatenate([piece for piece, _ in kept[a:b]]) for a, b in pairwise([*starts, len(kept)])]
