"""Labelled marks on a Nyquist plot. Places on the page are complex numbers, in points."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from eisfit.base.arrays import Complexes

_SIDES = np.exp(0.25j * np.pi * np.array([2, 3, 1, 4, 0, 6, 7, 5]))  # above is the first choice
LETTER, HALF_LINE, DISTANCE, ENOUGH_ROOM = 4.4, 4.0, 7.0, 4.0


def label_marks(axes: Axes, marks: list[tuple[str, complex]], colour: Any) -> None:
    """Each label takes the freest side of its mark. A mark with no room for its label is left out."""
    corner, far = (complex(x, y) for x, y in zip(axes.get_xlim(), axes.get_ylim(), strict=True))
    scale = 72.0 * axes.bbox.height / axes.figure.dpi / (far - corner).imag
    size = (far - corner) * scale
    ink = (_ink(axes) - corner) * scale
    taken: list[complex] = []
    for name, impedance in marks:
        spot = (impedance.conjugate() - corner) * scale
        if not _inside(spot, 0j, size) or any(abs(spot - other) < DISTANCE for other in taken):
            continue
        half = complex(LETTER * len(name) / 2.0, HALF_LINE)
        places = spot + _SIDES.real * (half.real + DISTANCE) + 1j * _SIDES.imag * (half.imag + DISTANCE)
        free = [
            place
            for place in places.tolist()
            if _inside(place, half + 3 + 3j, size)
            and (not taken or _room(np.array(taken) - place, 2.0 * half) > 1.0)
        ]
        if not free:
            continue
        place = max(free, key=lambda place: min(_room(ink - place, half), ENOUGH_ROOM))
        taken += [place, spot]
        at, offset = (impedance.real, -impedance.imag), ((place - spot).real, (place - spot).imag)
        axes.plot(*at, marker="D", markersize=3.0, color=colour, zorder=4)
        axes.annotate(name, at, offset, textcoords="offset points", ha="center", va="center", size=7)


def _ink(axes: Axes) -> Complexes:
    """Points on all that is drawn, in the axes' units."""
    parts = [np.linspace(*axes.get_xlim(), 100) + 0j]
    for line in axes.lines:
        if line.get_transform() is axes.transData:
            points = np.asarray(line.get_xydata()) @ np.array([1.0, 1j])
            steps = np.arange(0.0, len(points) - 0.99, 1.0 if line.get_linestyle() == "None" else 0.1)
            parts.append(np.interp(steps, np.arange(len(points)), points))
    return np.concatenate(parts)


def _inside(place: complex, margin: complex, size: complex) -> bool:
    return all(gap.real > 0.0 and gap.imag > 0.0 for gap in (place - margin, size - place - margin))


def _room(offsets: Complexes, half: complex) -> float:
    """The gap between a box about the origin and the nearest of the points."""
    return float(np.nanmin(np.maximum(np.abs(offsets.real) - half.real, np.abs(offsets.imag) - half.imag)))
