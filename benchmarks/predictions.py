"""Studies of `predict` and `suggest`, for `make validate`. See docs/predict.md."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

import eisfit
from benchmarks.bench_cells import Bench
from benchmarks.campaigns import Case
from benchmarks.richer_model import overpotential
from eisfit.physics.cell import Cell

LEVEL = 0.78  # V: of the synthetic catalysts at 1 A/cm², by kinetics alone
CHANGES = ("one bar more", "twice the air", "half the GDL's resistance", "twice the protons'")


class Truth(NamedTuple):
    """A synthetic cell on its bench."""

    bench: Bench
    cases: list[Case]  # at three currents
    voltages: list[float]
    changes: list[float]  # of the transport loss at the highest current, for each of CHANGES


def _true_cell(bench: Bench, settings: Mapping[str, float]) -> Cell:
    """Only the GDL's open pores, which are 70 to 100 % of its resistance, follow the pressure."""
    cell = eisfit.load_config(bench.tree, settings).cell
    open_share = 0.7 + 0.3 * (bench.extras.rib_path - 1.0) / 0.8
    denser = 1.0 + open_share * (cell.pressure / bench.tree["operation"]["pressure"] - 1.0)
    wet = {name: own ** (cell.current_density / bench.currents[-1]) for name, own in bench.water.items()}
    return cell._replace(
        proton_conductivity=cell.proton_conductivity * wet["proton_conductivity"],
        gdl_oxygen_diffusivity=cell.gdl_oxygen_diffusivity * wet["gdl_oxygen_diffusivity"] / denser,
    )


def truth(number: int, seed: int) -> Truth:
    bench = Bench(np.random.default_rng([seed, number]))
    cases, voltages = bench.state({}, {}), []
    for current in bench.currents:
        cell = _true_cell(bench, {"operation.current_density": current})
        ohmic = current * (cell.hfr + cell.series["anode_resistance"])
        kinetic, transport = overpotential(cell, bench.extras)
        voltages.append(LEVEL - kinetic - transport - ohmic + bench.random.normal(0.0, 1e-3))
    others = (
        _true_cell(bench, {"operation.current_density": current, "operation.pressure": cell.pressure + 1.0}),
        cell._replace(stoichiometry=2.0 * cell.stoichiometry),
        cell._replace(gdl_oxygen_diffusivity=2.0 * cell.gdl_oxygen_diffusivity),
        cell._replace(proton_conductivity=0.5 * cell.proton_conductivity),
    )
    return Truth(bench, cases, voltages, [overpotential(one, bench.extras)[1] - transport for one in others])
