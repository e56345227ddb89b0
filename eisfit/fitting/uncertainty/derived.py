"""Quantities that follow from the parameters.

One that follows from a single parameter takes over its interval and status. For the others the error is
propagated linearly, and the interval widened to hold the points that were found to fit about as well.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.quantities import QUANTITIES
from eisfit.errors import NoSteadyStateError
from eisfit.fitting.uncertainty.assess import Assessment
from eisfit.fitting.uncertainty.verdicts import WIDEST
from eisfit.physics.cell import GRADED, Cell
from eisfit.physics.derived import UNITS, derived_values
from eisfit.physics.losses import CATHODE_PARTS, split_resistance
from eisfit.physics.model import STEP
from eisfit.physics.series import ELEMENTS
from eisfit.results.records import ProfileResult
from eisfit.results.result import ParameterResult

PROFILE_POINTS = 21
SMALL_SHARE = 0.1  # of the total resistance
ROUNDING = 1e-6  # a relative slope below it is no dependence
LARGEST_LOG = 50.0  # keeps the ends of an interval finite
OHM_CM2 = "ohm cm2"


class Propagation:
    def __init__(self, found: Assessment, parameters: Mapping[str, ParameterResult]) -> None:
        self.found, self.parameters, block = found, parameters, found.block
        self.uncertainty, self.quantile = found.uncertainty, found.uncertainty.quantile
        self.cell = block.cell(found.x)
        self.moved = [block.cell(x) for x in found.x + STEP * np.eye(len(found.x))]
        self.edges = [block.cell(x) for x in found.findings.edges]

    def _following(
        self, gradient: Floats, value: float, unit: str, at: Callable[[str, float], float]
    ) -> ParameterResult | None:
        """The result of the one parameter that it depends on, converted; None if there are several."""
        if len(indices := np.flatnonzero(gradient)) != 1:
            return None if len(indices) else ParameterResult(value, unit)
        name, rises = self.found.block.coordinates.names[indices[0]], gradient[indices[0]] > 0.0
        own = self.parameters[name]
        centre, lower, upper = (
            None if end is None else at(name, end) for end in (own.value, own.lower, own.upper)
        )
        lower, upper = (lower, upper) if rises else (upper, lower)
        stderr = own.stderr and self.uncertainty.error_of(gradient)
        reason = own.reason and f"follows from {name}, which {own.reason}"
        return replace(own, value=centre, unit=unit, stderr=stderr, lower=lower, upper=upper, reason=reason)

    def resistances(self) -> dict[str, ParameterResult]:
        """The parts of the low-frequency resistance, and their total."""
        method = self.found.block.config.method
        try:
            rows = split_resistance(self.cell, method, self.moved)
        except NoSteadyStateError:
            return {}
        for edge in self._outermost(rows):
            with suppress(NoSteadyStateError):
                rows += split_resistance(edge, method)
        table = np.array([[*row.values(), sum(row.values())] for row in rows])
        values, total, count = table[0], float(table[0, -1]), len(self.moved)
        gradients = (table[1 : count + 1] - values).T / STEP
        gradients[np.abs(gradients) < ROUNDING * np.abs(values).max()] = 0.0
        seen = np.concatenate([table[:1], table[count + 1 :]]).T.tolist()
        results = {}
        for name, gradient, own in zip([*rows[0], "total"], gradients, seen, strict=True):
            result = None
            if name not in (*CATHODE_PARTS, "total"):
                result = self.parameters.get(name) or self._series_part(name, gradient, own[0])
            results[name] = result or self._resistance(own, gradient, total)
        return results

    def _outermost(self, rows: list[dict[str, float]]) -> list[Cell]:
        """The edges at which a part of the cathode would be least or greatest if it were linear.

        `rows` are the parts at the minimum and at each moved cell. An edge takes four solves.
        """
        if len(self.edges) <= len(CATHODE_PARTS):
            return self.edges
        parts = np.array([[row[name] for name in CATHODE_PARTS if name in row] for row in rows])
        guessed = (np.array(self.found.findings.edges) - self.found.x) @ (parts[1:] - parts[0])
        return [
            self.edges[i]
            for i in sorted({*guessed.argmin(axis=0).tolist(), *guessed.argmax(axis=0).tolist()})
        ]

    def _series_part(self, part: str, gradient: Floats, value: float) -> ParameterResult | None:
        (element,) = (one for one in ELEMENTS if one.part == part)
        values = self.found.block.values(self.found.x)
        return self._following(
            gradient, value, OHM_CM2, lambda name, end: element.resistance(values | {name: end}) + 0.0
        )

    def _resistance(self, seen: list[float], gradient: Floats, total: float) -> ParameterResult:
        value = seen[0]
        if not gradient.any() and np.ptp(seen) <= ROUNDING * abs(total):
            return ParameterResult(value, OHM_CM2)
        error = self.uncertainty.error_of(gradient)
        if error is None or self.quantile * error > abs(total):
            return ParameterResult(
                value, OHM_CM2, status="undetermined", reason="is not set apart from the others"
            )
        reach = self.quantile * error
        lower = max(value - reach, 0.0) if value >= 0.0 else value - reach
        lower, upper = min(lower, *seen), max(value + reach, *seen)
        # A part that is surely small is known well enough, however its ends compare.
        if upper > math.exp(WIDEST) * lower and upper - lower > SMALL_SHARE * total:
            return ParameterResult(value, OHM_CM2, error, lower, upper, "undetermined", "has a wide interval")
        return ParameterResult(value, OHM_CM2, error, lower, upper, "determined")

    def derived(self) -> dict[str, ParameterResult]:
        """These are products of powers, or nearly, so their logarithms are propagated."""
        block, centre = self.found.block, derived_values(self.cell)
        values = block.values(self.found.x)
        logs, moved, edges = (
            np.log([list(derived_values(cell).values()) for cell in cells]).reshape(-1, len(centre))
            for cells in ([self.cell], self.moved, self.edges)
        )
        gradients = (moved - logs).T / STEP
        gradients[np.abs(gradients) < ROUNDING] = 0.0
        results = {}
        for (name, value), gradient, seen in zip(
            centre.items(), gradients, np.exp(edges).T.tolist(), strict=True
        ):

            def at(changed: str, end: float, name: str = name) -> float:
                return derived_values(block.config.build_cell(values | {changed: end}))[name]

            result = self._following(value * gradient, value, UNITS[name], at)
            results[name] = result or self._product(value, UNITS[name], gradient, seen)
        return results

    def _product(self, value: float, unit: str, gradient: Floats, seen: list[float]) -> ParameterResult:
        if (error := self.uncertainty.error_of(gradient)) is None:
            return ParameterResult(value, unit, status="undetermined", reason="is not fixed by the data")
        factor = math.exp(min(self.quantile * error, LARGEST_LOG))
        lower, upper = min([value / factor, *seen]), max([value * factor, *seen])
        ends: list[float | None] = [lower, upper]
        coordinates = self.found.block.coordinates
        for index in np.flatnonzero(gradient).tolist():
            if (
                coordinates.quantities[index].fades
                and self.parameters[coordinates.names[index]].upper is None
            ):
                ends[int(gradient[index] > 0.0)] = None
        if None in ends or upper >= math.exp(WIDEST) * lower:
            return ParameterResult(
                value, unit, value * error, ends[0], ends[1], "undetermined", "has a wide interval"
            )
        return ParameterResult(value, unit, value * error, lower, upper, "determined")

    def profile(self, graded: str) -> ProfileResult:
        """The graded property through the layer. A step of "layers" appears as two points at one x."""
        which = GRADED.index(graded)
        breaks = np.array(self.cell.profiles[which].breaks[1:-1])
        places = np.sort(np.concatenate([np.linspace(0.0, 1.0, PROFILE_POINTS), breaks - 1e-12, breaks]))

        def logarithm(cell: Cell) -> Floats:
            return np.log(getattr(cell, graded) * cell.profiles[which](places))

        curve = logarithm(self.cell)
        gradients = np.array([(logarithm(cell) - curve) / STEP for cell in self.moved])
        errors = np.array([self.uncertainty.error_of(gradient) for gradient in gradients.T], float)
        reach, seen = np.minimum(self.quantile * errors, LARGEST_LOG), list(map(logarithm, self.edges))
        return ProfileResult(
            **self.found.findings.support[graded]._asdict(),
            unit=QUANTITIES[graded].unit,
            x=places.round(9).tolist(),
            value=np.exp(curve).tolist(),
            lower=np.exp(np.min([curve - reach, *seen], axis=0)).tolist(),
            upper=np.exp(np.max([curve + reach, *seen], axis=0)).tolist(),
        )
