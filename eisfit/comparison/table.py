"""The states of one campaign as rows of values: means over the currents, and the losses at one of them."""

import math
from collections.abc import Sequence

import numpy as np

from eisfit.base.errors import FitError, OutputError
from eisfit.comparison.linear import Linear, centre_of, mean
from eisfit.comparison.processes import DRIVERS, LAYER
from eisfit.comparison.result import TOTAL
from eisfit.config.quantities import QUANTITIES
from eisfit.physics.derived import LOSSES, UNITS
from eisfit.physics.series import SERIES_PARTS
from eisfit.results.content import FitContent
from eisfit.results.intercepts import INTERCEPTS
from eisfit.results.operating import same_current
from eisfit.results.posterior import LOSS

VOLTAGE, KINETIC, DC_SLOPE = "cell_voltage", LOSS + "kinetic", "dc_tafel_slope_per_decade"
PER = "per "  # before a driver's name: the slope of TOTAL by it
VOLTAGE_ERROR = 2e-3  # V: what a cell drifts by during a sweep
INTERCEPT_ERROR = 2e-3  # of an intercept, from one sweep to the next
CARRIED_OVER = 0.03  # the doubt of a value at a current that its state lacks
_PARTS = [LOSS + name for name in (*SERIES_PARTS, "transport")]
_OF_ONE_CURRENT = (LOSS, PER, VOLTAGE, *INTERCEPTS)
_MEASURED = (VOLTAGE, KINETIC, *INTERCEPTS)
# Below this current something else looks like the layer's oxygen transport, so a mean leaves it out.
_LEAST_CURRENTS = dict.fromkeys(
    ("ccl_oxygen_diffusivity", "ccl_oxygen_resistance", "film_resistance", "oxygen_resistance", LAYER),
    QUANTITIES["ccl_oxygen_diffusivity"].least_current,
)
State = Sequence[FitContent]


def current_of(result: FitContent) -> float:
    return result.operating_point["current_density"]


class Table:
    """It takes the currents that most states have. One that a state lacks follows from its nearest."""

    def __init__(self, states: Sequence[State]) -> None:
        results = [one for state in states for one in state]
        self.units = _units(results)
        self.names = list(self.units)
        self.row = {name: i for i, name in enumerate(self.names)}
        record = results[0].posterior
        assert record
        self.quantile, self.rooms = record.quantile, np.array([1.0, *(room for _, room in record.rivals)])
        places = _places(results)
        held = [{places[id(one)] for one in state} for state in states]
        self.places = sorted(
            p for p in set(places.values()) if 2 * sum(p in own for own in held) > len(states)
        )
        if not self.places:
            texts = dict.fromkeys(
                ", ".join(f"{j:.3g}" for j in sorted(map(current_of, one))) for one in states
            )
            raise FitError(
                f"The states have no current in common: they have {' and '.join(list(texts)[:3])} A/cm2. A "
                "cell's values move with the current, so compare spectra at the same one."
            )
        self.currents = [
            float(np.median([current_of(one) for one in results if places[id(one)] == place]))
            for place in self.places
        ]
        self.at = [
            [[one for one in state if places[id(one)] == place] for place in self.places] for state in states
        ]
        self.left_out = [[one for one in state if places[id(one)] not in self.places] for state in states]
        found = [
            [
                mean([self._spectrum(one, current) for one in own]) if own else None
                for own, current in zip(state, self.currents, strict=True)
            ]
            for state in self.at
        ]
        self.states = [
            self._over_currents(self._completed(own, found)) if any(own) else None for own in found
        ]

    def _spectrum(self, result: FitContent, current: float) -> Linear:
        """With its losses carried to that `current`, which is within a few per cent of its own."""
        record = result.posterior
        assert record
        try:
            stored = record.unpacked()
        except OutputError as error:
            raise OutputError(f"{result.label}: {error}") from None
        row, count = self.row, len(self.names)
        rows = [row[name] for name in stored.names]
        values, gradients = (
            np.full((count, len(self.rooms)), np.nan),
            np.zeros((count, stored.gradients.shape[1])),
        )
        for name, entry in (
            result.parameters | {n: result.derived[n] for n in INTERCEPTS if n in result.derived}
        ).items():
            if name in row and entry.value is not None:
                values[row[name]] = entry.value
        values[rows], gradients[rows] = (
            stored.values[:, [0, *(1 + int(k) for k, _ in record.rivals)]],
            stored.gradients,
        )
        for name, parts in ((TOTAL, _PARTS), (LAYER, ["ccl_oxygen_resistance", "film_resistance"])):
            if name in row:
                values[row[name]], gradients[row[name]] = (
                    table[[row[n] for n in parts]].sum(axis=0) for table in (values, gradients)
                )
        variables = [*stored.names[: record.free], DC_SLOPE]
        for driver, variable in DRIVERS.items() if TOTAL in row else ():
            if PER + driver in row and variable in variables:
                by_total, by_driver = gradients[[row[TOTAL], row[driver]], variables.index(variable)]
                values[row[PER + driver]] = by_total / by_driver if by_driver else 0.0
        sources = (
            "campaign",
            ("specimen", record.specimen),
            ("state", record.state),
            ("spectrum", id(result)),
        )
        errors = dict(zip(sources, (gradients @ part for part in stored.loadings), strict=True))
        own = np.zeros(count)
        for name in (name for name in INTERCEPTS if name in result.derived):
            entry = result.derived[name]
            own[row[name]] = math.hypot(
                ((entry.upper or 0.0) - (entry.lower or 0.0)) / 4.0, INTERCEPT_ERROR * (entry.value or 0.0)
            )
        found = Linear(values, errors).with_own_errors(own)  # type: ignore[arg-type]
        if not (current and result.losses and TOTAL in row):
            return found
        ratio = current / current_of(result)
        found = found.scaled(
            np.array([ratio if name.startswith((LOSS, PER)) else 1.0 for name in self.names])
        )
        return self._with_voltage(found, result, ratio) if VOLTAGE in row else found

    def _with_voltage(self, found: Linear, result: FitContent, ratio: float) -> Linear:
        """As measured, and the kinetic loss as what the other losses leave of it."""
        voltage, kinetic, total = (self.row[name] for name in (VOLTAGE, KINETIC, TOTAL))
        matrix, sizes = np.eye(len(self.names)), np.zeros(len(self.names))
        matrix[[voltage, kinetic]], matrix[kinetic, total] = 0.0, -1.0
        new, measured = found.mapped(matrix), result.operating_point.get(VOLTAGE)
        if measured is None or "kinetic" not in result.losses:
            new.values[[voltage, kinetic]] = np.nan
            return new
        on_line, losses, slope = (
            found.best[voltage],
            found.best[total] / ratio,
            found.best[self.row[DC_SLOPE]],
        )
        is_doubted = any(notice.code == "voltage-misfit" for notice in result.warnings)
        new.values[voltage] = (
            (on_line if is_doubted else measured) - losses * (ratio - 1.0) - slope * math.log10(ratio)
        )
        new.values[kinetic] += on_line + losses + found.best[kinetic] / ratio - new.values[voltage]
        sizes[voltage], sizes[kinetic] = VOLTAGE_ERROR, -VOLTAGE_ERROR
        return new.with_own_errors(sizes)

    def _completed(self, own: list[Linear | None], states: list[list[Linear | None]]) -> list[Linear]:
        """At a current that it lacks, a state differs from the others by the same shares as at its
        nearest."""
        found = []
        for place, one in enumerate(own):
            if one is None:
                has = ((k, other) for k, other in enumerate(own) if other)
                nearest, known = min(has, key=lambda pair: (abs(pair[0] - place), -pair[0]))
                both = [(there, here) for s in states if (there := s[place]) and (here := s[nearest])]
                there, here = (centre_of(side) for side in zip(*both, strict=True))
                ratios = np.divide(
                    there.best, here.best, out=np.zeros(len(self.names)), where=np.abs(here.best) > 0.0
                )
                one = there + (known - here).scaled(np.nan_to_num(ratios))
                one = one.with_own_errors(CARRIED_OVER * one.best)
                one.values[[self.row[name] for name in _MEASURED if name in self.row]] = np.nan
            found.append(one)
        return found

    def _over_currents(self, each: list[Linear]) -> Linear:
        has = ~np.isnan([one.best for one in each])
        is_telling = has & (
            np.array(self.currents)[:, None] >= [_LEAST_CURRENTS.get(n, 0.0) for n in self.names]
        )
        weights = np.where(is_telling.any(axis=0), is_telling, has).astype(float)
        weights[:-1, [name.startswith(_OF_ONE_CURRENT) for name in self.names]] = 0.0
        weights /= np.maximum(weights.sum(axis=0), 1.0)
        terms = [
            Linear(np.nan_to_num(one.values), one.errors).scaled(own)
            for one, own in zip(each, weights, strict=True)
        ]
        found = sum(terms[1:], terms[0])
        found.values[~weights.any(axis=0)] = np.nan
        return found


def _units(results: Sequence[FitContent]) -> dict[str, str]:
    """Of all rows, in the order in which results list them."""
    units = {
        name: one.unit
        for result in results
        for name, one in result.parameters.items()
        if one.value is not None
    }
    units |= {name: one.unit for result in results for name, one in result.derived.items()}
    units |= {LAYER: UNITS["oxygen_resistance"]} if "ccl_oxygen_resistance" in units else {}
    if losses := {name for result in results for name in result.losses}:
        units |= {LOSS + name: "V" for name in LOSSES if name in losses} | {TOTAL: "V"}
        units |= {PER + name: "" for name in DRIVERS if name in units}
    return units


def _places(results: Sequence[FitContent]) -> dict[int, tuple[float, float, int]]:
    """By `id`: its current, alike for those at nearly the same, and its gas within its state, with air
    last."""
    places, firsts, lowest = {}, dict[tuple[float, int], float](), -1.0
    for result in sorted(results, key=current_of):
        assert result.posterior is not None
        lowest = lowest if lowest >= 0.0 and same_current(lowest, current_of(result)) else current_of(result)
        group = result.posterior.current or 0
        air = firsts.setdefault(
            (lowest, group), -abs(result.operating_point.get("oxygen_fraction", 0.21) - 0.21)
        )
        places[id(result)] = (lowest, air, group)
    return places
