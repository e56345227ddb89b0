"""The losses of both states at the highest current, and what follows from measured voltages.

Both states' transport losses are taken at one steady-state Tafel slope. Each then changes only with its own
process, and a change of the slope counts as kinetic. The kinetic loss is what the other losses leave of the
measured voltage, so the changes add up to that of the voltage.
"""

import math
from collections.abc import Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.costs import transport_costs
from eisfit.comparison.intervals import Estimate
from eisfit.comparison.linear import Linearised
from eisfit.comparison.result import COST, LOSS, TOTAL
from eisfit.comparison.stored import Member
from eisfit.config.measured_voltage import voltage_in_config
from eisfit.fitting.voltage.budget import NO_LOSS
from eisfit.fitting.voltage.calibration import SLOPE_SPREAD
from eisfit.fitting.voltage.line import LEAST_SPAN, METER_ERROR, MODEL_ERROR
from eisfit.fitting.voltage.loaded import NUDGE, UNSEEN
from eisfit.physics.derived import UNITS
from eisfit.physics.kinetics import ACTIVITY_VOLTAGE, reversible_voltage
from eisfit.physics.vector import SLOT
from eisfit.physics.voltage_losses import SERIES_PARTS, voltage_losses

DC_SLOPE = "dc_tafel_slope_per_decade"
STEEPER = "kinetic_beyond_lowest_current"  # for the verdict only: a loss of activity leaves this as it is
SAME_GAS = 0.02  # in the logarithm of the oxygen's concentration; under 1 mV
DECADE = math.log(10.0)


class Voltages:
    """Its rows have errors beyond the spectra's: the slope's, the model's, and one for each spectrum."""

    def __init__(self, spectra: Sequence[Linearised], members: Sequence[Member]) -> None:
        """The pairs are under load, in rising current."""
        self.spectra, self.members = spectra, members
        self.fitted = len(spectra[0].row(spectra[0].free_values.sum(axis=1)))
        slopes, doubts = zip(*map(self._stored_slope, (-2, -1)), strict=True)
        self.slope, self.slope_doubt = math.sqrt(math.prod(slopes)), max(doubts)

    def _stored_slope(self, i: int) -> tuple[float, float]:
        """And the doubt of its logarithm."""
        stored = self.members[i].result.derived.get(DC_SLOPE)
        if stored and stored.value and stored.stderr:
            return stored.value / DECADE, stored.stderr / stored.value
        return UNSEEN[self.members[i].config.fit.model] * self.spectra[i].cell.tafel_slope, SLOPE_SPREAD

    def _row(self, fitted: Floats | float, slope: float = 0.0, model: float = 0.0) -> Floats:
        row = np.zeros(self.fitted + 2 + len(self.spectra))
        row[: np.size(fitted)], row[self.fitted : self.fitted + 2] = fitted, (slope, model)
        return row

    def _with_own_error(self, row: Floats, i: int, error: float) -> Floats:
        row[self.fitted + 2 + i] = error
        return row

    def _losses(self, i: int) -> dict[str, Floats]:
        one = self.spectra[i]
        rows = np.concatenate([vectors := one.vectors, vectors[:1]])
        ratios = self.slope / rows[:, SLOT["tafel_slope"]]
        ratios[-1] *= 1.0 + NUDGE
        tables, found = voltage_losses(one.cell, one.spectrum.config.method, rows, ratios, len(rows) - 1), {}
        for name, table in tables.items():
            by_slope, is_series = (table[-1] - table[0]) / NUDGE, name in SERIES_PARTS
            row = self._row(
                one.row(table[:-1]), self.slope_doubt * by_slope, MODEL_ERROR * table[0] * (not is_series)
            )
            found[name] = row if is_series else row * (abs(table[0]) > NO_LOSS)
        return found

    def _voltage(self, i: int, losses: dict[str, Floats]) -> Floats:
        """As measured, but at the pair's mean current."""
        member, one = self.members[i], self.spectra[i]
        stated = voltage_in_config(member.config)[0]
        fall = self.slope + sum(losses[name][0] for name in (*SERIES_PARTS, "transport"))  # by ln J, nearly
        value = member.result.operating_point["cell_voltage"] - fall * math.log(one.to_common)
        return self._with_own_error(self._row(value), i, (stated and stated.doubt) or METER_ERROR)

    def _budget(self, pair: int) -> dict[str, Floats]:
        """Each loss and, if both were measured, the voltage, as (2, 1 + errors)."""
        both = (2 * pair, 2 * pair + 1)
        each = list(map(self._losses, both))
        for i, losses in zip(both, each, strict=True) if self._is_measured(pair) else ():
            voltage = self._voltage(i, losses)
            others = sum(losses[name] for name in (*SERIES_PARTS, "transport"))
            losses["kinetic"] = self._row(reversible_voltage(self.spectra[i].cell)) - voltage - others
            losses["cell_voltage"] = voltage
        return {name: np.array([one[name] for one in each]) for name in each[0]}

    def _is_measured(self, pair: int) -> bool:
        """A fit that found its voltages not credible has no kinetic loss."""
        results = [one.result for one in self.members[2 * pair :][:2]]
        return all("cell_voltage" in one.operating_point and "kinetic" in one.losses for one in results)

    def estimates(self) -> dict[str, Estimate]:
        """Empty if a state has no steady state with that slope."""
        top = len(self.spectra) // 2 - 1
        budget = self._budget(top)
        if not np.isfinite(budget["transport"]).all():
            return {}
        found = {name if name in UNITS else LOSS + name: Estimate("V", rows) for name, rows in budget.items()}
        found[TOTAL] = Estimate("V", np.sum([budget[name] for name in (*SERIES_PARTS, "transport")], axis=0))
        found |= self._costs(budget)
        charges = np.log([one.cell.oxygen_charge for one in self.spectra[::2]])
        kinetic = {
            pair: (budget if pair == top else self._budget(pair))["kinetic"]
            for pair in range(top + 1)
            if self._is_measured(pair) and abs(charges[pair] - charges[top]) < SAME_GAS
        }
        kinetic = {pair: rows for pair, rows in kinetic.items() if np.isfinite(rows).all()}
        found[DC_SLOPE] = Estimate("V", DECADE * self._slopes(kinetic))
        if kinetic:
            lowest = min(kinetic)
            found["kinetic_current_density"] = Estimate("A/cm2", self._activities(lowest, kinetic[lowest]))
            if lowest < top and top in kinetic:
                found[STEEPER] = Estimate("V", kinetic[top] - kinetic[lowest])
        return found

    def _costs(self, budget: dict[str, Floats]) -> dict[str, Estimate]:
        """Each as a change about the mean of its loss."""
        found = {}
        for name, fitted in transport_costs(self.spectra[-2], self.spectra[-1], self.slope).items():
            level = budget[name].mean(axis=0)
            cost = self._row(fitted * (np.abs(fitted).max() > NO_LOSS))
            cost[self.fitted :] = cost[0] * level[self.fitted :] / max(level[0], NO_LOSS)
            found[COST + name] = Estimate("V", level + np.outer([-0.5, 0.5], cost))
        return found

    def _slopes(self, kinetic: dict[int, Floats]) -> Floats:
        """Of the kinetic loss by ln J. Without two voltages, each follows its fast slope loosely."""
        places = np.log([self.spectra[2 * pair].cell.current_density for pair in kinetic])
        if kinetic and np.ptp(places) > LEAST_SPAN:
            places -= places.mean()
            return np.tensordot(places / (places @ places), np.array(list(kinetic.values())), 1)
        fast = [self._row(one.row(one.vectors[:, SLOT["tafel_slope"]])) for one in self.spectra[-2:]]
        rows = np.array(fast) * self.slope / math.sqrt(fast[0][0] * fast[1][0])
        for i, row in enumerate(rows):
            self._with_own_error(row, i, SLOPE_SPREAD / math.sqrt(2.0) * row[0])
        return rows

    def _activities(self, pair: int, kinetic: Floats) -> Floats:
        """The current at 0.9 V, from the nearest one that was measured."""
        rows = []
        for one, loss in zip(self.spectra[2 * pair :], kinetic, strict=False):
            e_folds = (self._row(reversible_voltage(one.cell) - ACTIVITY_VOLTAGE) - loss) / self.slope
            e_folds[self.fitted] -= e_folds[0] * self.slope_doubt
            rows.append(one.cell.current_density * math.exp(e_folds[0]) * np.append(1.0, e_folds[1:]))
        return np.array(rows)
