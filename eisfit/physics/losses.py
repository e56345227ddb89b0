"""The impedance and the low-frequency resistance, split by switching the processes on one after another."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.derived import CATHODE_PARTS
from eisfit.physics.impedance import refined
from eisfit.physics.kernel.model import Model, cathodes_of
from eisfit.physics.matrix_model import cathode_impedance, coarsened, compiled_model, find_steady_state
from eisfit.physics.series import NAMES, RESISTORS, values_of
from eisfit.physics.vector import SLOT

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


def at_stages(
    cell: Cell,
    method: Method,
    rows: Floats,
    nudged: int,
    stages: Sequence[Mapping[str, Any]],
    omega: Sequence[float] = (),
    quick: Method | None = None,
) -> Floats:
    """(stages, rows): Re Z of the cathode at the one `omega`, or without any, u at the membrane.

    `rows` holds the numbers (`physics.vector`) of cells like `cell`; `kernel.model.cathodes_of` explains
    `nudged`. With `quick` only the first is solved by `method`, and the others add their difference from it.
    """
    models: dict[tuple[Method, float], Model] = {}  # only the channel decides how a stage is solved

    def solved(how: Method, supply: float, own: Floats, near: int) -> Floats:
        if (how, supply) not in models:
            models[how, supply] = compiled_model(cell._replace(stoichiometry=supply), how, np.array(omega))
        z, u = cathodes_of(models[how, supply], own, near)
        return z[:, 0].real if omega else u

    found, previous, acts = np.empty((len(stages), len(rows))), None, np.ones(len(rows), bool)
    for i, stage in enumerate(stages):
        own, supply = rows.copy(), stage.get("stoichiometry", cell.stoichiometry)
        own[:, [SLOT[name] for name in stage]] = list(stage.values())
        if previous is not None and (own == previous).all():  # its process is off
            found[i] = found[i - 1]
            continue
        # A nudged row that differs from the first only in what cannot act here takes the first's answer.
        differs, previous = own[1 : nudged + 1] != own[0], own
        differs[:, _IN_SERIES if any(omega) else _NOT_AT_DC] = False
        acts[1 : nudged + 1] = differs.any(axis=1)
        values = solved(quick or method, supply, own[acts], int(acts[1 : nudged + 1].sum()))
        if quick:
            values += solved(method, supply, own[:1], 0) - values[0]
        found[i] = values[(acts.cumsum() - 1) * acts]
    return found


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
    """The parts of Z(0) in Ω·cm², for each of `rows` as in `at_stages`.

    The differences between the rows may be off by about `error` of |Z|.
    """
    quick = coarsened(method, error) if error else None
    if cell.current_density == 0.0:
        # Z(0) is that of the leak or infinite, but Re Z of an ideal double layer levels off before,
        # at l_t / 3σ if uniform.
        ideal = {"double_layer_exponent": 1.0, "leak_conductance": 0.0}
        knee = cell.proton_conductivity / (cell.double_layer_capacitance * cell.ccl_thickness**2)
        cathode = {"proton_transport": at_stages(cell, method, rows, nudged, [ideal], [LEVEL * knee])[0]}
    else:
        totals = [rows[:, SLOT["tafel_slope"]] / current_densities(rows)]
        totals += list(at_stages(cell, refined(cell, method)[0], rows, nudged, STAGES, [0.0], quick))
        cathode = dict(zip(CATHODE_PARTS, np.diff(totals, axis=0, prepend=0.0), strict=True))
    return _in_order(series_resistances(rows), cathode)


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
    omega, method = 2.0 * math.pi * np.asarray(frequency_hz, float), refined(cell, method)[0]
    stages = [cell._replace(**stage) for stage in STAGES] if cell.current_density else [cell]
    stages.insert(0, stages[0]._replace(proton_conductivity=FREE_CONDUCTION))
    totals = [cathode_impedance(find_steady_state(stage, method), method, omega)[0] for stage in stages]
    series = {name: element.impedance(1j * omega, values_of(cell)) for name, element in RESISTORS.items()}
    return _in_order(series, dict(zip(CATHODE_PARTS, np.diff(totals, axis=0, prepend=0.0), strict=False)))
