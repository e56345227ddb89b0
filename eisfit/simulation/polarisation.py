"""The polarisation curve of a cell, with its losses."""

import math
from collections.abc import Mapping
from itertools import compress
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eisfit.base.arrays import Floats
from eisfit.base.errors import ConfigError
from eisfit.config.measured_voltage import WORKING, voltage_in_config
from eisfit.config.settings import Config
from eisfit.physics.cell import Cell, Method, require_steady_state
from eisfit.physics.derived import LOSSES
from eisfit.physics.kinetics import Kinetics, loop_ratios, reversible_voltage
from eisfit.physics.operating_state import OperatingState, operating_state
from eisfit.physics.supply import LIMIT_MARGIN
from eisfit.physics.trend import Trend, values_along
from eisfit.physics.vector import as_vector
from eisfit.physics.voltage_losses import PARTS, beside_kinetics, voltage_losses

if TYPE_CHECKING:
    import pandas

Hold = Literal["flow", "stoichiometry"]
Columns = dict[str, Any]  # arrays, with a row for each current
LOSS_COLUMNS = {f"loss_{name}": name for name in LOSSES}
UNITS = {"current_density": "A/cm2"} | dict.fromkeys(("cell_voltage", "relative_voltage", *LOSS_COLUMNS), "V")
RANGE_SLACK = 1e-3  # as a share: a fitted current that is typed again may be rounded


class Basis(NamedTuple):
    """What a steady state needs beside the values that make a spectrum."""

    slope_ratio: float  # b_dc / b
    point: tuple[Cell, float] | None = None  # a cell, and its voltage by kinetics alone; None if unknown
    trend: Trend | None = None  # of a fitted cell
    hold: Hold | None = None  # of a fitted cell, beyond the currents of its trend

    def kinetics(self, cell: Cell) -> Kinetics | None:
        if self.point is None:
            return None
        known, voltage = self.point
        current = known.current_density * cell.ccl_thickness / known.ccl_thickness  # activity is per volume
        return Kinetics.through(self.slope_ratio * cell.tafel_slope, known, current, voltage)


def require_load(config: Config) -> Cell:
    if config.is_blocking:
        raise config.error(
            "at zero current nothing flows, so there is no polarisation curve or steady state."
        )
    return config.cell


def config_basis(config: Config, unchanged: Cell | None = None) -> Basis:
    """The slope is what the loop leaves. The level is from a voltage, or else a stated exchange current,
    which holds in the gas of `unchanged` if that is given."""
    require_steady_state(cell := require_load(config))
    ratio = float(loop_ratios(cell, config.method, as_vector(cell)[None])[0])
    basis = with_stated_voltage(Basis(ratio), config)
    if basis.point or config.settings["exchange_current_density"].given is None:
        return basis
    if unchanged:
        cell = cell._replace(pressure=unchanged.pressure, oxygen_fraction=unchanged.oxygen_fraction)
    e_folds = math.log(cell.current_density / (cell.exchange_current_density * cell.ccl_thickness))
    return Basis(ratio, (cell, reversible_voltage(cell) - ratio * cell.tafel_slope * e_folds))


def with_stated_voltage(basis: Basis, config: Config, *, required: bool = False) -> Basis:
    """With the level that gives the config's cell the config's voltage, if it has a credible one."""
    measured, notices = voltage_in_config(config)
    if measured is None:
        if required and notices:
            raise config.error(notices[0].message)
        return basis
    require_steady_state(cell := config.cell)
    losses = voltage_losses(cell, config.method, as_vector(cell)[None], basis.slope_ratio)
    return basis._replace(point=(cell, measured.value + float(beside_kinetics(losses)[0])))


def fitted_basis(
    config: Config, derived: Mapping[str, Any], losses: Mapping[str, Any], trend: Trend
) -> Basis:
    """From a result's tables, with `config` at its fitted values."""
    cell = require_load(config)
    slope, kinetic = (
        one and one.value for one in (derived.get("dc_tafel_slope_per_decade"), losses.get("kinetic"))
    )
    ratio = slope / (math.log(10.0) * cell.tafel_slope) if slope else config_basis(config).slope_ratio
    point = None if kinetic is None else (cell, reversible_voltage(cell) - kinetic)
    return Basis(ratio, point, trend or {"current_density": [cell.current_density]})


def cells_along(cell: Cell, basis: Basis, currents: Floats, hold: Hold | None) -> list[Cell]:
    """Without `hold` the air is that of the fitted spectra, and the basis says what is held beyond them."""
    trend = basis.trend or {}
    columns = values_along(trend, currents) | {"current_density": currents}
    knots, supplies = [cell.current_density], [cell.stoichiometry]
    if not hold and np.isfinite(np.array(trend.get("stoichiometry", np.nan), float)).all():
        knots, supplies = trend["current_density"], trend["stoichiometry"]
        columns["stoichiometry"] = np.exp(np.interp(np.log(currents), np.log(knots), np.log(supplies)))
    if (hold or basis.hold) == "flow":
        nearest = currents.clip(knots[0], knots[-1])
        columns["stoichiometry"] = columns.get("stoichiometry", supplies[0]) * nearest / currents
    cells = []
    for row in zip(*(column.tolist() for column in columns.values()), strict=True):
        values = dict(zip(columns, row, strict=True))
        elements = {name: values.pop(name, value) for name, value in cell.series.items()}
        cells.append(cell._replace(**values, series=elements))
    return cells


def polarisation(cell: Cell, method: Method, basis: Basis, currents: Floats, hold: Hold | None) -> Columns:
    """A voltage or a loss is NaN beyond the limiting current, and so is what needs an unknown level.

    So is a cell voltage that no cell gives: below 0, or near open circuit, where Tafel's law fails.
    """
    cells = cells_along(cell, basis, currents, hold)
    runs = np.array(
        [one.current_density < one.limiting_current_density * (1.0 - LIMIT_MARGIN) for one in cells], bool
    )
    supplies = np.array([one.stoichiometry for one in cells])
    losses = {name: np.full(len(cells), np.nan) for name in (*PARTS, "transport")}
    if runs.any():
        rows = np.array([as_vector(one) for one in compress(cells, runs)])
        hardest = cells[int(np.argmax(currents * runs))]  # it needs the most segments
        found = voltage_losses(hardest, method, rows, basis.slope_ratio)
        is_sound = found["transport"] < reversible_voltage(cell)  # else the layer has a limit of its own
        for name, values in found.items():
            losses[name][runs] = np.where(is_sound, values.round(9).clip(0.0), np.nan)
    rest, kinetics = beside_kinetics(losses), basis.kinetics(cell)
    voltage = (kinetics.voltage(cell, currents) if kinetics else np.nan) - rest
    losses["kinetic"] = np.where(voltage < WORKING[1], reversible_voltage(cell) - voltage - rest, np.nan)
    columns = {
        "current_density": currents,
        "cell_voltage": np.where((voltage > 0.0) & (voltage < WORKING[1]), voltage, np.nan),
        "relative_voltage": -basis.slope_ratio * cell.tafel_slope * np.log(currents) - rest,
        **{column: losses[name] for column, name in LOSS_COLUMNS.items()},
        "stoichiometry": supplies,
    }
    if basis.trend:
        low, high = basis.trend["current_density"][0], basis.trend["current_density"][-1]
        columns["extrapolated"] = (currents < low * (1.0 - RANGE_SLACK)) | (
            currents > high * (1.0 + RANGE_SLACK)
        )
    return columns


def steady_state(config: Config, basis: Basis) -> OperatingState:
    """At the cell's own current, with the slope and the activity of its curve."""
    cell, line = config.cell, basis.kinetics(config.cell)
    loss = line and reversible_voltage(cell) - float(line.voltage(cell, np.array(cell.current_density)))
    return operating_state(
        cell._replace(tafel_slope=basis.slope_ratio * cell.tafel_slope), config.method, loss
    )


def current_grid(highest: float, most: int) -> Floats:
    """At most so many round steps, up to about the highest."""
    power = 10.0 ** math.floor(math.log10(highest / most))
    step = next(factor * power for factor in (1, 2, 5, 10) if highest <= most * factor * power)
    return (step * np.arange(1.0, round(highest / step) + 1, dtype=float)).round(12)


def checked_hold(hold: Hold | None) -> Hold | None:
    if hold not in (None, "flow", "stoichiometry"):
        raise ConfigError(f'hold = {hold!r} is neither "flow" nor "stoichiometry".')
    return hold


def checked_currents(given: ArrayLike) -> Floats:
    try:
        currents = np.asarray(given, float).ravel()
    except (TypeError, ValueError):
        raise ConfigError("Current densities must be numbers, in A/cm2.") from None
    if not np.all(np.isfinite(currents) & (currents > 0.0)):
        raise ConfigError("Current densities must be above 0, in A/cm2: Tafel's law fails at open circuit.")
    return currents


def polarisation_frame(
    config: Config, basis: Basis, currents: ArrayLike, hold: Hold | None
) -> "pandas.DataFrame":
    import pandas

    columns = polarisation(config.cell, config.method, basis, checked_currents(currents), checked_hold(hold))
    frame = pandas.DataFrame(columns)
    frame.attrs["units"] = dict(UNITS)
    return frame
