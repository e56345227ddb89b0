"""The doubt of a fitted cell, carried to its steady state at other currents and after changes.

The variables are the free quantities, b_dc and the kinetic loss at the fitted point. A function of those is
linearised on the stored posterior, and evaluated at the far points of its region as well.
"""

from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import ConfigError, OutputError
from eisfit.physics.cell import Cell
from eisfit.physics.derived import LOSSES, TRANSPORT_PARTS
from eisfit.physics.kinetics import MODEL_ERROR, rough
from eisfit.physics.vector import SLOT, as_vector
from eisfit.physics.voltage_losses import beside_kinetics, voltage_losses
from eisfit.results.content import NOT_TO_BE_USED, FitContent
from eisfit.results.posterior import LOSS, PosteriorRecord
from eisfit.simulation.scenario import Scenario

NAMES = ("cell_voltage", *(LOSS + name for name in LOSSES))
SLOPE, KINETIC = "dc_tafel_slope_per_decade", LOSS + "kinetic"
STEP = 1e-4  # of a free coordinate, and of ln b_dc
# How each of NAMES moves with the kinetic loss, and with each other loss.
BY_KINETIC = np.array([(name == KINETIC) - (name == "cell_voltage") for name in NAMES], float)
_IN_TRANSPORT = np.array([name.removeprefix(LOSS) in (*TRANSPORT_PARTS, "transport") for name in NAMES])
STARVED = 2.0  # V: more than any cell has, as the loss where there is no steady state
_STARVED = STARVED * (
    _IN_TRANSPORT * (np.array(NAMES) != LOSS + "proton_transport") - 1.0 * (BY_KINETIC < 0.0)
)


def record_of(result: FitContent) -> PosteriorRecord:
    """Raises ConfigError for a result from which nothing follows."""
    if result.status != "ok":
        raise ConfigError(f"{result.label}: this result holds no fitted cell. Use one whose fit succeeded.")
    if codes := [notice.code for notice in result.warnings if notice.code in NOT_TO_BE_USED]:
        raise ConfigError(
            f"{result.label}: nothing follows from this fit, as {NOT_TO_BE_USED[codes[0]]} [{codes[0]}]. "
            "Mend that, and fit it again."
        )
    if result.posterior is None:
        raise ConfigError(
            f"{result.label}: this result is of an earlier release, and lacks the correlations that an "
            "interval needs. Fit its spectra again."
        )
    return result.posterior


@dataclass(frozen=True)
class Response:
    """Of NAMES, along the first axis."""

    slopes: Floats  # by each variable
    extremes: Floats  # how far they are from their best values at each far point

    @property
    def may_starve(self) -> bool:
        return bool((self.extremes[0] == -STARVED).any())

    def __sub__(self, other: "Response") -> "Response":
        return Response(self.slopes - other.slopes, self.extremes - other.extremes)


class Doubts:
    def __init__(self, result: FitContent) -> None:
        self.record = record = record_of(result)
        try:
            stored = record.unpacked()
            self.free = stored.names[: record.free]
            self.names = [*self.free, *(name for name in (SLOPE, KINETIC) if name in stored.names)]
            self.values = stored.values[[stored.names.index(name) for name in self.names]]
            self.quantile, self.rooms = record.quantile, np.zeros(self.values.shape[1] - 1)
            for index, room in record.rivals:
                self.rooms[int(index)] = room
            self.bands, self.beside = (
                np.reshape(record.bands, (2, 2)).tolist(),
                np.reshape(record.beside, (-1, 3)),
            )
            self.loadings = np.hstack(stored.loadings)[: record.free]  # of the free coordinates
            self.offsets = record.cell_offsets(self.loadings) if record.pooled else None
            self.strides = np.diag(stored.gradients)[: record.free]
        except (OutputError, AttributeError, TypeError, ValueError, IndexError):
            raise OutputError(f"{result.label}: its posterior is damaged. Fit that spectrum again.") from None
        self.stored, self.moves = stored, stored.moves(self.names)
        self.of_model = np.hstack(stored.loadings)[-1]  # the error by which the model's losses are off

    def response(self, scenario: Scenario, cell: Cell, leverage: float) -> Response:
        """Of a cell on the scenario's curve. Its kinetic loss is `leverage` b_dc above the fitted one."""
        config, count, (best, *far) = scenario.config, len(self.free), self.values.T
        steps = STEP * np.append(self.strides, best[count])
        shifts = np.vstack(
            [
                np.zeros(len(best)),
                np.eye(count + 1, len(best)) * steps[:, None],
                np.reshape(far, (-1, len(best))) - best,
            ]
        )
        rows = np.tile(as_vector(cell), (len(shifts), 1))
        for name, fitted, own in zip(self.free, best, shifts.T, strict=False):
            if name in ("area", "current"):  # their error is one of the current density, if that follows
                power = (-1.0 if name == "area" else 1.0) * ("current" in config.settings)
                rows[:, SLOT["current_density"]] *= (1.0 + own / fitted) ** power
            elif name in config.relevant and not scenario.is_set(name):
                column = rows[:, config.slot(name)]
                column += np.maximum(own * scenario.gearing(name, column[0]), -abs(column[0]))
        shares = 1.0 + shifts[:, count] / best[count]
        slopes = scenario.basis.slope_ratio * cell.tafel_slope * shares
        losses = voltage_losses(
            cell, rough(config.method), rows, slopes / rows[:, SLOT["tafel_slope"]], count + 1
        )
        kinetic = leverage * slopes + shifts[:, count + 1 :].sum(axis=1)
        table = tabulated(losses | {"kinetic": kinetic})
        table = table[:, 1:] - table[:, :1]
        table[:, np.isnan(table[0]) & (np.arange(table.shape[1]) > count)] = _STARVED[:, None]
        by_kinetic = BY_KINETIC[:, None][:, : len(best) - count - 1]
        return Response(np.hstack([table[:, : count + 1] / steps, by_kinetic]), table[:, count + 1 :])

    def arms(self, values: Floats, response: Response, allowances: Floats) -> Floats:
        """(2, NAMES): down and up to the ends of the intervals. `allowances` are further standard errors."""
        loadings, of_spectra = response.slopes @ self.moves, self.moves[: len(self.free)].any(axis=0)
        # Measured voltages have taken the model's error into the line, so in the voltage it partly cancels.
        loadings[0] -= MODEL_ERROR * values[NAMES.index(LOSS + "transport")] * self.of_model
        squares, allowances = loadings**2, np.hypot(allowances, MODEL_ERROR * values * _IN_TRANSPORT)
        linear = self.quantile * np.sqrt(squares[:, of_spectra].sum(axis=1))
        rest = self.quantile * np.sqrt(squares[:, ~of_spectra].sum(axis=1) + allowances**2)
        reaches = (side * response.extremes + np.outer(linear, self.rooms) for side in (-1.0, 1.0))
        return np.hypot([np.fmax.reduce([linear, *own.T]) for own in reaches], rest)


def tabulated(losses: dict[str, Floats]) -> Floats:
    """(NAMES, rows). The cell's voltage is counted from the reversible one."""
    return np.array([-losses["kinetic"] - beside_kinetics(losses), *(losses[name] for name in LOSSES)])
