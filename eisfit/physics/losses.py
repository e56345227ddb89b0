"""The impedance and the low-frequency resistance, split by switching the processes on one after another."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from eisfit.arrays import Complexes, Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.matrix_model import cathode_impedance, find_steady_state, pack, restate
from eisfit.physics.series import ELEMENTS, values_of

CATHODE_PARTS = ("charge_transfer", "proton_transport", "ccl_oxygen_transport", "gdl", "channel")
FREE_DIFFUSION = 1e6  # cm²/s: as good as no resistance
FREE_CONDUCTION = 1e6  # S/cm: likewise
LEVEL = 1e-5  # of the knee's frequency: where Re Z of a blocking layer has levelled off
_SERIES = {element.part: element for element in ELEMENTS if element.part}
_NOT_AT_DC = frozenset(
    (
        "series",
        "channel_depth",
        "double_layer_capacitance",
        "double_layer_exponent",
        "gdl_porosity",
        "ccl_porosity",
        "leak_conductance",
    )
)
Part = TypeVar("Part")
_DC = np.zeros(1)


def _stages(cell: Cell) -> list[Cell]:
    """The cell with all of CATHODE_PARTS up to the second, up to the third, and so on."""
    no_channel = cell._replace(stoichiometry=math.inf)
    no_gdl = no_channel._replace(gdl_oxygen_diffusivity=FREE_DIFFUSION)
    return [no_gdl._replace(ccl_oxygen_diffusivity=FREE_DIFFUSION), no_gdl, no_channel, cell]


def _on_one_mesh(cells: Sequence[Cell], method: Method, omega: Floats) -> Complexes:
    state = find_steady_state(cells[0], method)
    if len(cells) > 1:
        state = restate(np.array([pack(cell) for cell in cells]), method, state)
    return cathode_impedance(state, method, omega)


def split_resistance(cell: Cell, method: Method, variants: Sequence[Cell] = ()) -> list[dict[str, float]]:
    """The parts of Z(0) in Ω·cm², for the cell and then for each of its `variants`.

    Those differ from it slightly, and are solved on its mesh so that the differences give derivatives.
    """
    cells = [cell, *variants]
    keys = [_what_resists(one) for one in cells]
    distinct = dict(zip(keys, cells, strict=True)) | {keys[0]: cell}
    cathodes = dict(zip(distinct, _split_cathode(list(distinct.values()), method), strict=True))
    return [
        _in_order(
            {name: element.resistance(values) + 0.0 for name, element in _SERIES.items()}, cathodes[key]
        )
        for key, values in zip(keys, map(values_of, cells), strict=True)
    ]


def part_names() -> list[str]:
    """Of a cell under load, in the order in which a split gives them."""
    return list(_in_order(dict.fromkeys(_SERIES), dict.fromkeys(CATHODE_PARTS)))


def _in_order(series: dict[str, Part], cathode: dict[str, Part]) -> dict[str, Part]:
    """The ohmic part, the cathode's, and then the other elements."""
    return dict([next(iter(series.items()))]) | cathode | series


def _what_resists(cell: Cell) -> tuple[object, ...]:
    """Cells that agree in this have the same cathode at zero frequency: they differ in what they store."""
    return tuple(value for name, value in zip(cell._fields, cell, strict=True) if name not in _NOT_AT_DC)


def _split_cathode(cells: list[Cell], method: Method) -> list[dict[str, float]]:
    cell = cells[0]
    if cell.current_density == 0.0:
        # Z(0) is that of the leak or infinite, but Re Z of an ideal double layer levels off before,
        # at l_t / 3σ if uniform.
        ideal = [one._replace(double_layer_exponent=1.0, leak_conductance=0.0) for one in cells]
        knee = cell.proton_conductivity / (cell.double_layer_capacitance * cell.ccl_thickness**2)
        levels = _on_one_mesh(ideal, method, np.array([LEVEL * knee]))[:, 0].real
        return [{"proton_transport": level} for level in levels.tolist()]
    stages = zip(*map(_stages, cells), strict=True)
    totals = [[one.tafel_slope / one.current_density for one in cells]]
    totals += [_on_one_mesh(stage, method, _DC)[:, 0].real.tolist() for stage in stages]
    return [
        dict(zip(CATHODE_PARTS, (after - before for before, after in pairwise((0.0, *own))), strict=True))
        for own in zip(*totals, strict=True)
    ]


def split_impedance(cell: Cell, method: Method, frequency_hz: Floats) -> dict[str, Complexes]:
    """The same parts at any frequency. They sum to Z without the cable.

    At zero current `charge_transfer` is the double layer with its leak.
    """
    omega = 2.0 * math.pi * np.asarray(frequency_hz, float)
    stages = _stages(cell) if cell.current_density else [cell]
    stages.insert(0, stages[0]._replace(proton_conductivity=FREE_CONDUCTION))
    totals = [_on_one_mesh([stage], method, omega)[0] for stage in stages]
    series = {
        name: element.impedance(1j * omega, values_of(cell)) + 0j * omega for name, element in _SERIES.items()
    }
    return _in_order(series, dict(zip(CATHODE_PARTS, np.diff(totals, axis=0, prepend=0.0), strict=False)))
