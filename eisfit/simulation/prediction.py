"""What a fitted cell would do at other currents and after changes, with intervals. See docs/predict.md."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eisfit.base.arrays import Floats, Mask
from eisfit.base.errors import ConfigError
from eisfit.config.quantities import QUANTITIES
from eisfit.physics.derived import LOSSES, TRANSPORT_PARTS
from eisfit.physics.kinetics import GAS_DOUBTS, METER_ERROR, reversible_voltage
from eisfit.physics.trend import FOLLOWED
from eisfit.results.content import FitContent
from eisfit.results.posterior import LOSS
from eisfit.simulation.changes import changed_cell, in_words, without_current
from eisfit.simulation.doubts import BY_KINETIC, NAMES, Doubts, Response, tabulated
from eisfit.simulation.polarisation import (
    Hold,
    cells_along,
    checked_currents,
    checked_hold,
    current_grid,
    polarisation,
)
from eisfit.simulation.scenario import Scenario, Source

# The allowances for what the model lacks are standard errors, which grow with the extrapolation.
WATER_STEP = 0.5  # A/cm² from the nearest spectrum, in which a value moves by about its spread in a joint fit
BEND = 0.05  # of b_dc, beyond the fitted currents: the oxide's cover bends a Tafel line
CROSSOVER = 2e-3  # A/cm² of hydrogen, which the cathode burns beside the current
FINE_PORES = 0.15  # of what the gas does to the GDL: part of its resistance ignores the pressure
OF_A_CHANGE = 0.05  # of what a change does to the transport: the order in oxygen may not be 1
REACH = 1.5  # of the highest fitted current, for a curve
HALVED = (
    *("hfr", "anode_resistance", "proton_resistance"),
    *("ccl_oxygen_resistance", "film_resistance", "gdl_oxygen_resistance"),
)
_GDL = "gdl_oxygen_diffusivity"
_TRANSPORT, *_ITS_PARTS = (NAMES.index(LOSS + name) for name in ("transport", *TRANSPORT_PARTS))
_WITH_TRANSPORT = [0, _TRANSPORT, *_ITS_PARTS]
_NEEDS_LEVEL = BY_KINETIC != 0.0


class Gain(NamedTuple):
    """Of voltage, in V, from halving a resistance."""

    name: str
    gain: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Prediction:
    """Each table is (currents, NAMES, 3) in V: the value and the ends of its interval. NaN is no number."""

    NAMES: ClassVar = NAMES
    COLUMNS: ClassVar = (
        *("current_density", "name", "value", "lower", "upper"),
        *("difference", "difference_lower", "difference_upper"),
    )
    currents: Floats
    fitted: Floats
    changed: Floats
    difference: Floats
    change: str  # in words; empty if there is none
    notes: list[str]

    def rows(self) -> Iterator[tuple[object, ...]]:
        numbers = np.concatenate([self.changed, self.difference], axis=2).round(9) + 0.0
        for current, table in zip(self.currents.tolist(), numbers.tolist(), strict=True):
            yield from ((current, name, *row) for name, row in zip(NAMES, table, strict=True))


class _Curve(NamedTuple):
    values: Floats  # (currents, NAMES); NaN beyond the limiting current
    responses: list[Response | None]
    has_level: Mask
    ceiling: float  # the reversible voltage
    oxygen: float  # ln of its concentration


class Predictor:
    """Raises ConfigError for a result from which nothing can be predicted."""

    def __init__(self, result: FitContent, name: str | None = None) -> None:
        self.doubts, self.source = Doubts(result), Source.of_result(result, name)
        self.fitted = self.source.changed({})
        self.basis, self.cell = self.fitted.basis, self.fitted.config.cell
        if not result.losses:
            raise self.fitted.config.error("this fit found no steady state. Check it, and fit it again.")
        self.currents = np.array((self.basis.trend or {})["current_density"])

    def predict(
        self,
        currents: ArrayLike | None = None,
        settings: Mapping[str, object] | None = None,
        scale: Mapping[str, float] | None = None,
        hold: Hold | None = None,
    ) -> Prediction:
        """By default at the fitted currents, or at the one among `settings`."""
        given, scale = settings or {}, scale or {}
        settings = without_current(given)
        if moved := {key: value for key, value in given.items() if key not in settings}:
            if currents is not None:
                raise ConfigError(
                    f"{next(iter(moved))} is set beside a list of currents. Keep one of the two."
                )
            currents = self.source.changed(moved).config.conditions["current_density"]
        at = checked_currents(self.currents if currents is None else currents)
        before = after = self.curve(self.fitted, at, checked_hold(hold))
        scenario = self.fitted
        if settings or scale:
            scenario = changed_cell(self.source, settings, scale)
            after = self.curve(scenario, at, hold)
        # One change of a condition or a resistance moves a loss one way, which a linear interval ignores.
        is_monotone = len(settings) + len(scale) == 1 and "ccl_thickness" not in {*scenario.names, *scale}
        fitted, changed, difference = self._tables(at, before, after, scenario, is_monotone=is_monotone)
        notes = [*scenario.about_moved(), *self._notes(at, before, after, scenario)]
        if hold or not np.isclose(at[:, None], self.currents, rtol=1e-3).any(axis=1).all():
            notes += scenario.about_air(hold)
        return Prediction(
            at, fitted, changed, difference, in_words(self.fitted.config, scenario, scale), notes
        )

    def grid(self, most: int, highest: float = 0.0) -> Floats:
        """Round currents for a curve, with the fitted ones."""
        steps = current_grid(max(REACH * self.currents[-1], highest), most)
        return np.union1d(
            steps[~np.isclose(steps[:, None], self.currents, rtol=0.02).any(axis=1)], self.currents
        )

    def main_current(self, currents: Floats) -> float:
        """The spectrum's own if that is among them, or else the highest."""
        own = self.cell.current_density
        return float(own if np.isclose(currents, own, rtol=1e-3).any() else currents.max())

    def gains(self, current: float | None = None, hold: Hold | None = None) -> list[Gain]:
        """The most first. By default at the spectrum's own current; none beyond the limiting current."""
        at = checked_currents(self.cell.current_density if current is None else current)[:1]
        before, found = self.curve(self.fitted, at, hold), []
        for name in (name for name in HALVED if self.fitted.config.values.get(name, 1.0)):
            scenario = changed_cell(self.source, {}, {name: 0.5})
            tables = self._tables(at, before, self.curve(scenario, at, hold), scenario, is_monotone=True)
            found += [Gain(name, *row) for row in tables[2][:, 0].tolist() if row[0] >= 0.0]
        return sorted(found, key=lambda one: -one.gain)

    def curve(self, scenario: Scenario, currents: Floats, hold: Hold | None) -> _Curve:
        config, basis, ceiling = scenario.config, scenario.basis, reversible_voltage(scenario.config.cell)
        columns = polarisation(config.cell, config.method, basis, currents, hold)
        # Any level will do for a difference.
        line = basis._replace(point=basis.point or (self.cell, 0.0)).kinetics(config.cell)
        assert line
        losses = {name: columns[LOSS + name] for name in LOSSES}
        kinetic = ceiling - line.voltage(config.cell, currents) + 0.0 * losses["transport"]
        values = tabulated(losses | {"kinetic": kinetic}).T
        values[:, 0] += ceiling
        if basis.point:
            values[values[:, 0] <= 0.0] = np.nan
        responses: list[Response | None] = []
        for cell, own in zip(cells_along(config.cell, basis, currents, hold), values, strict=True):
            loads = (
                one.current_density / (one.oxygen_charge * one.ccl_thickness) for one in (cell, self.cell)
            )
            leverage = math.log(next(loads) / next(loads))
            responses.append(self.doubts.response(scenario, cell, leverage) if np.isfinite(own[0]) else None)
        has_level = np.isfinite(columns["cell_voltage"])
        return _Curve(values, responses, has_level, ceiling, math.log(config.cell.oxygen_charge))

    def _tables(
        self, currents: Floats, before: _Curve, after: _Curve, scenario: Scenario, *, is_monotone: bool
    ) -> Floats:
        """Those of a `Prediction`."""
        tables = np.full((3, len(currents), len(NAMES), 3), np.nan)
        level = GAS_DOUBTS[0] * (after.oxygen - before.oxygen) * BY_KINETIC
        for i, current in enumerate(currents.tolist()):
            (was, then), (one, other) = (
                (before.values[i], after.values[i]),
                (before.responses[i], after.responses[i]),
            )
            of_change = np.zeros(len(NAMES))
            if other and after is not before:
                of_change = np.hypot(level, self._of_gdl(scenario, other))
                moved = np.nan_to_num(then - was)
                moved[0] = moved[_TRANSPORT]
                of_change[_WITH_TRANSPORT] = np.hypot(of_change, OF_A_CHANGE * moved)[_WITH_TRANSPORT]
            for table, curve, further in ((tables[0], before, 0.0), (tables[1], after, of_change)):
                if response := curve.responses[i]:
                    allowances = np.hypot(self._of_water(current, response), further)
                    allowances = np.hypot(allowances, self._of_kinetics(current))
                    table[i] = self._interval(curve.values[i], response, allowances).clip(0.0, curve.ceiling)
                    table[i, _TRANSPORT, 1] = max(table[i, _TRANSPORT, 1], table[i, _ITS_PARTS, 1].sum())
                    table[i, _NEEDS_LEVEL & ~curve.has_level[i]] = np.nan
            if one and other:
                allowances = np.hypot(self._of_water(current, other - one), of_change)
                found = self._interval(then - was, other - one, allowances).clip(
                    -before.ceiling, after.ceiling
                )
                if is_monotone:
                    far = found[:, :1] + (other - one).extremes
                    keeps_sign = (far * found[:, :1] >= -1e-9).all(axis=1) & (BY_KINETIC <= 0.0)
                    found[keeps_sign[:, None] & (found * found[:, :1] < 0.0)] = 0.0
                tables[2, i] = found
        return tables

    def _interval(self, values: Floats, response: Response, allowances: Floats) -> Floats:
        down, up = self.doubts.arms(values, response, allowances)
        return np.transpose([values, values - down, values + up])

    def _by_logarithm(self, name: str, response: Response) -> Floats:
        if name not in self.doubts.free:
            return np.zeros(len(NAMES))
        index = self.doubts.free.index(name)
        return response.slopes[:, index] * self.doubts.values[index, 0]

    def _of_water(self, current: float, response: Response) -> Floats:
        """The values that move with the current leave their trend steadily, and further out at random.
        Between two spectra, both hold them."""
        gaps = self.currents - current
        with np.errstate(divide="ignore"):
            nearness = sum(1.0 / np.abs(gaps[side]).min(initial=np.inf) for side in (gaps < 0.0, gaps >= 0.0))
        steps = 1.0 / (WATER_STEP * nearness)
        moves = [QUANTITIES[name].spread * self._by_logarithm(name, response) for name in FOLLOWED]
        return np.linalg.norm(moves, axis=0) * steps / math.sqrt(1.0 + steps)

    def _of_gdl(self, scenario: Scenario, response: Response) -> Floats:
        """How far its resistance follows the gas."""
        usual = QUANTITIES[_GDL].prior
        assert usual
        ratio = usual.centre(scenario.config.conditions) / usual.centre(self.fitted.config.conditions)
        return FINE_PORES * math.log(ratio) * self._by_logarithm(_GDL, response)

    def _of_kinetics(self, current: float) -> Floats:
        """The same before and after a change."""
        edge = float(np.clip(current, self.currents[0], self.currents[-1]))
        e_folds = math.hypot(
            BEND * math.log(current / edge), math.log((1.0 + CROSSOVER / current) / (1.0 + CROSSOVER / edge))
        )
        is_own = math.isclose(current, self.cell.current_density, rel_tol=1e-3)
        return BY_KINETIC * math.hypot(
            self.basis.slope_ratio * self.cell.tafel_slope * e_folds, METER_ERROR * (not is_own)
        )

    def _notes(self, currents: Floats, before: _Curve, after: _Curve, scenario: Scenario) -> Iterator[str]:
        cells = (
            {"the cell": before}
            if after is before
            else {"the fitted cell": before, "the changed cell": after}
        )
        limits = dict[float, list[str]]()
        for who, curve in cells.items():
            if len(beyond := currents[np.isnan(curve.values[:, 0])]):
                limits.setdefault(beyond.min(), []).append(who)
        for limit, whose in limits.items():
            who = " and of ".join(whose)
            yield f"{limit:.4g} A/cm2 is beyond the limiting current of {who}, so there is no number."
        if doubtful := [
            at for at, one in zip(currents, after.responses, strict=True) if one and one.may_starve
        ]:
            yield f"At {min(doubtful):.4g} A/cm2 the spectra cannot rule out that the oxygen runs out."
        runs = np.isfinite(after.values[:, 0])
        if not self.basis.point:
            yield (
                "The fit had no measured voltage, so the cell voltage and the kinetic loss are known only as "
                "differences. Fit it again with operation.cell_voltage to have them."
            )
        elif (runs & ~after.has_level).any():
            yield "There is no cell voltage near open circuit, where Tafel's law fails."
        if after is not before and np.abs(after.values - before.values).max(initial=0.0) < 1e-9:
            yield "This change has no effect on the steady state's voltage."
        if scenario.names & {"stoichiometry", "flow", "pressure"} or "stoichiometry" in scenario.scaled:
            yield "The membrane and the ionomer are taken to stay as wet as they were."
        low, high = self.currents[0], self.currents[-1]
        if (runs & ((currents < 0.99 * low) | (currents > 1.01 * high))).any():
            span = f"{low:.3g}" + f" to {high:.3g}" * bool(high > low)
            yield f"The fit was at {span} A/cm2. Beyond, the intervals allow for water, but not for flooding."
