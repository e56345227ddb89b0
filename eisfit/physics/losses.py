"""The impedance and the low-frequency resistance, split by switching the processes on one after another."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.derived import CATHODE_PARTS
from eisfit.physics.kernel.model import cathodes_of
from eisfit.physics.matrix_model import cathode_impedance, compiled_model, find_steady_state
from eisfit.physics.series import NAMES, RESISTORS, values_of
from eisfit.physics.vector import SLOT, as_vector

FREE_DIFFUSION = 1e6  # cm²/s: as good as no resistance
FREE_CONDUCTION = 1e6  # S/cm: likewise
LEVEL = 1e-5  # of the knee's frequency: where Re Z of a blocking layer has levelled off
_NO_CHANNEL = {"stoichiometry": math.inf}
_NO_GDL = _NO_CHANNEL | {"gdl_oxygen_diffusivity": FREE_DIFFUSION}
# What leaves a cell with all of CATHODE_PARTS up to the second, up to the third, and so on.
STAGES: tuple[dict[str, Any], ...] = (
    _NO_GDL | {"ccl_oxygen_diffusivity": FREE_DIFFUSION, "film_resistance": 0.0},
    _NO_GDL,
    _NO_CHANNEL,
    {},
)
_STORING = (
    "channel_depth",
    "double_layer_capacitance",
    "double_layer_exponent",
    "gdl_porosity",
    "ccl_porosity",
)
_IN_SERIES = [SLOT[name] for name in NAMES]
_NOT_AT_DC = [*_IN_SERIES, *(SLOT[name] for name in _STORING)]
Part = TypeVar("Part")


def at_stage(
    cell: Cell,
    method: Method,
    rows: Floats,
    nudged: int,
    stage: Mapping[str, Any],
    omega: float = 0.0,
    error: float = 0.0,
) -> tuple[Floats, Floats]:
    """Re Z of the cathode and u at the membrane, for cells like `cell` with the values of `stage`.

    `rows` has a cell's numbers (`physics.vector`) in each; `kernel.model.cathodes_of` explains `nudged`.
    With an `error` as in `compiled_model`, Re Z of the others is that of the first plus a rough difference.
    """
    rows = rows.copy()
    rows[:, [SLOT[name] for name in stage]] = list(stage.values())
    # A nudged row that differs from the first only in what cannot act here takes the first's answer.
    acts = np.ones(len(rows), bool)
    acts[1 : nudged + 1] = np.delete(
        rows[1 : nudged + 1] != rows[0], _IN_SERIES if omega else _NOT_AT_DC, 1
    ).any(1)
    staged, omegas = cell._replace(**stage), np.array([omega])
    z, u = cathodes_of(
        compiled_model(staged, method, omegas, error), rows[acts], int(acts[1 : nudged + 1].sum())
    )
    if error:
        z += cathodes_of(compiled_model(staged, method, omegas), rows[:1], 0)[0] - z[0]
    answer = (np.cumsum(acts) - 1) * acts
    return z[answer, 0].real, u[answer]


def current_densities(rows: Floats) -> Floats:
    total = rows[:, SLOT["current"]]
    return np.where(total > 0.0, total / rows[:, SLOT["area"]], rows[:, SLOT["current_density"]])


def series_resistances(rows: Floats) -> dict[str, Floats]:
    """Each element's share of Z(0)."""
    return {
        name: np.array([one.formula(0.0, own) for own in rows[:, [SLOT[q] for q in one.quantities]].tolist()])
        for name, one in RESISTORS.items()
    }


def split_resistances(
    cell: Cell, method: Method, rows: Floats, nudged: int = 0, error: float = 0.0
) -> dict[str, Floats]:
    """The parts of Z(0) in Ω·cm², for each of `rows` as in `at_stage`."""
    if cell.current_density == 0.0:
        # Z(0) is that of the leak or infinite, but Re Z of an ideal double layer levels off before,
        # at l_t / 3σ if uniform.
        ideal = {"double_layer_exponent": 1.0, "leak_conductance": 0.0}
        knee = cell.proton_conductivity / (cell.double_layer_capacitance * cell.ccl_thickness**2)
        cathode = {"proton_transport": at_stage(cell, method, rows, nudged, ideal, LEVEL * knee)[0]}
    else:
        totals = [rows[:, SLOT["tafel_slope"]] / current_densities(rows)]
        totals += [at_stage(cell, method, rows, nudged, stage, error=error)[0] for stage in STAGES]
        cathode = dict(zip(CATHODE_PARTS, np.diff(totals, axis=0, prepend=0.0), strict=True))
    return _in_order(series_resistances(rows), cathode)


def split_resistance(cell: Cell, method: Method) -> dict[str, float]:
    return {
        name: float(one[0]) for name, one in split_resistances(cell, method, as_vector(cell)[None]).items()
    }


def part_names() -> list[str]:
    """Of a cell under load, in the order in which a split gives them."""
    return list(_in_order(dict.fromkeys(RESISTORS), dict.fromkeys(CATHODE_PARTS)))


def _in_order(series: dict[str, Part], cathode: dict[str, Part]) -> dict[str, Part]:
    """The ohmic part, the cathode's, and then the other elements."""
    return dict([next(iter(series.items()))]) | cathode | series


def split_impedance(cell: Cell, method: Method, frequency_hz: Floats) -> dict[str, Complexes]:
    """The same parts at any frequency. They sum to Z without the cable.

    At zero current `charge_transfer` is the double layer with its leak.
    """
    omega = 2.0 * math.pi * np.asarray(frequency_hz, float)
    stages = [cell._replace(**stage) for stage in STAGES] if cell.current_density else [cell]
    stages.insert(0, stages[0]._replace(proton_conductivity=FREE_CONDUCTION))
    totals = [cathode_impedance(find_steady_state(stage, method), method, omega)[0] for stage in stages]
    series = {name: element.impedance(1j * omega, values_of(cell)) for name, element in RESISTORS.items()}
    return _in_order(series, dict(zip(CATHODE_PARTS, np.diff(totals, axis=0, prepend=0.0), strict=False)))
