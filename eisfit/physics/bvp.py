"""The paper's reference model on scipy's solve_bvp: slow, and independent of the matrices.

The layer is solved at Chebyshev points of the channel's oxygen concentration, and the channel equation is
stepped finely between them. The matrix model's steady state serves only as the first guess.
Symbols are those of `eisfit.physics.kernel`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid, quad, solve_bvp
from scipy.interpolate import BarycentricInterpolator

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.errors import ConfigError
from eisfit.physics.cell import Cell, Method
from eisfit.physics.matrix_model import SteadyState, find_steady_state
from eisfit.physics.profiles import WET_FLOOR, common_breaks
from eisfit.physics.segments import lay_segments

TOLERANCE = 1e-5  # of solve_bvp's residual; the error of Z is far smaller
MOST_NODES = 50_000
CHANNEL_STEPS = 4000
SEGMENTS = 8
GUESS_CELLS = 100


class _Layer:
    """The layer on a coordinate t in [0, 1]. Its pieces lie side by side, so that none contains a break.

    Arrays of the four unknowns have the shape (4, pieces, points).
    """

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.charge = cell.oxygen_charge if cell.current_density else 0.0
        breaks = np.array(common_breaks(cell.profiles))
        self.starts, self.widths = breaks[:-1, None], np.diff(breaks)[:, None]
        self.scales = (
            cell.proton_conductivity * cell.tafel_slope / cell.ccl_thickness,
            cell.double_layer_capacitance * cell.tafel_slope * cell.ccl_thickness,
            self.charge * cell.ccl_oxygen_diffusivity / cell.ccl_thickness or 1.0,
        )
        self.film = cell.film_resistance / self.charge if self.charge else 0.0
        edges = [edge for n in (1.0, 3.0, 6.0) if 0.0 < (edge := n * cell.wet_zone_thickness) < 1.0]
        self.mean_resistivity = quad(self.resistivity, 0.0, 1.0, points=edges or None)[0]

    def resistivity(self, x: Any) -> Any:
        """The shape that the wet zone and the grading give it."""
        zone = self.cell.wet_zone_thickness
        wet = 1.0 + WET_FLOOR - np.exp(-((x / zone) ** 2)) if zone else 1.0
        return wet / self.cell.conductivity_grading**x

    def rate_constant(self, u: Floats) -> Floats:
        """R / c: the reaction and the film in series."""
        return 1.0 / (np.exp(-np.clip(u, -700.0, 100.0)) + self.film)

    def place(self, t: Floats) -> Floats:
        return self.starts + self.widths * np.clip(t, 1e-12, 1.0 - 1e-12)

    def properties(self, t: Floats) -> list[Floats]:
        """S, Q and P."""
        x = self.place(t)
        proton, *others = (scale * one(x) for scale, one in zip(self.scales, self.cell.profiles, strict=True))
        return [proton * self.mean_resistivity / self.resistivity(x), *others]

    def first_nodes(self, x: Floats, u: Floats) -> Floats:
        """The mesh x, and a node every oxygen penetration depth: collocation does not damp stiff modes."""
        fine = np.union1d(x, np.linspace(0.0, 1.0, 400))
        oxygen = self.scales[2] * self.cell.profiles[2](fine)
        constant = self.rate_constant(np.interp(fine, x, u))
        depths = cumulative_trapezoid(np.sqrt(constant / oxygen), fine, initial=0.0)
        even = np.interp(np.linspace(0.0, depths[-1], min(int(depths[-1]), MOST_NODES // 10)), depths, fine)
        inside = np.clip((np.concatenate([x, even]) - self.starts) / self.widths, 0.0, 1.0)
        return np.unique(np.concatenate([inside.ravel(), np.linspace(0.0, 1.0, 11)]).round(7))

    def solve(self, slopes: Callable[..., Any], ends: Callable[..., Any], t: Floats, guess: Any) -> Any:
        """solve_bvp with the pieces joined. Returns its nodes, and the solution as a function of t.

        Complex unknowns go in as two real ones, because solve_bvp's line search squares a complex
        step without conjugating it, and then rejects good steps.
        """
        split = np.iscomplexobj(guess)

        def pack(values: Any) -> Floats:
            rows = values.reshape(4 * len(self.widths), -1)
            return np.concatenate([rows.real, rows.imag]) if split else rows

        def unpack(y: Floats) -> Any:
            rows = y[: len(y) // 2] + 1j * y[len(y) // 2 :] if split else y
            return rows.reshape(4, len(self.widths), -1)

        def derivative(t: Floats, y: Floats) -> Floats:
            return pack(self.widths * np.array(slopes(t, *unpack(y))))

        def conditions(at_start: Floats, at_stop: Floats) -> Floats:
            first, last = unpack(at_start)[..., 0], unpack(at_stop)[..., 0]
            joints = (first[:, 1:] - last[:, :-1]).ravel()
            return pack(np.concatenate([ends(first[:, 0], last[:, -1]), joints])).ravel()

        with np.errstate(all="ignore"):
            found = solve_bvp(derivative, conditions, t, pack(guess), tol=TOLERANCE, max_nodes=MOST_NODES)
        if not found.success:
            raise ConfigError(
                f'model.solver = "bvp" fails on this cell ({found.message.rstrip(".").lower()}). '
                'Use "matrix", and raise model.cells to check its accuracy.'
            )
        return found.x, lambda t: unpack(found.sol(t))


class _Segment:
    """The layer at one place along the channel, where the oxygen concentration is `supply`."""

    def __init__(self, layer: _Layer, supply: float, guess: SteadyState, index: int) -> None:
        self.layer, self.supply = layer, supply
        self.gdl_limit = layer.charge * layer.cell.gdl_oxygen_diffusivity / layer.cell.gdl_thickness or 1.0
        self.nodes = layer.first_nodes(guess.x[index], guess.u[0, index])
        x = layer.place(self.nodes).ravel()
        u = np.interp(x, guess.x[index], guess.u[0, index])
        constant, oxygen = layer.rate_constant(u), layer.properties(self.nodes)[2].ravel()
        endless = np.sqrt(oxygen * constant)  # the uptake of an endless layer
        depths = np.diff(cumulative_trapezoid(np.sqrt(constant / oxygen), x, initial=0.0))
        uptake = np.zeros_like(x)
        for i, opacity in enumerate(np.tanh(depths) if layer.charge else []):
            level = 0.5 * (endless[i] + endless[i + 1])
            uptake[i + 1] = level * (uptake[i] + level * opacity) / (level + uptake[i] * opacity)
        log_c = cumulative_trapezoid(uptake / oxygen, x, initial=0.0)
        log_c += math.log(supply / (1.0 + uptake[-1] / self.gdl_limit)) - log_c[-1]
        flux = uptake * np.exp(log_c)
        rows = (u, flux - flux[-1], log_c, uptake)
        self.state = lambda t: np.array([np.interp(layer.place(t), x, row) for row in rows])

    def settle(self, overpotential: float) -> float:
        """Solve the steady state for this u at the membrane. Returns the current.

        Oxygen falls by hundreds of e-folds in a flooded layer, so its unknowns are ln c and P c′ / c.
        """

        def slopes(t: Floats, u: Floats, drop: Floats, log_c: Floats, uptake: Floats) -> list[Floats]:
            proton, _, oxygen = self.layer.properties(t)
            constant = self.layer.rate_constant(u)
            return [drop / proton, constant * np.exp(log_c), uptake / oxygen, constant - uptake**2 / oxygen]

        def ends(first: Floats, last: Floats) -> list[float]:
            supply = last[2] + np.log1p(last[3] / self.gdl_limit)
            return [first[0] - overpotential, first[3], last[1], supply - math.log(self.supply)]

        self.nodes, self.state = self.layer.solve(slopes, ends, self.nodes, self.state(self.nodes))
        return float(-self.state(np.zeros(1))[1, 0, 0])

    def respond(self, omega: float, alpha: complex, beta: complex, drive: tuple[float, float]) -> Complexes:
        """(j, n) for the perturbations `drive` of u at the membrane and of the channel's oxygen."""
        cell = self.layer.cell
        charging = (1j * omega) ** cell.double_layer_exponent
        storing = 1j * omega * self.layer.charge * cell.ccl_porosity * cell.ccl_thickness
        leak = 0.0 if cell.current_density else cell.leak_conductance * cell.tafel_slope

        def slopes(t: Floats, u: Complexes, drop: Complexes, c: Complexes, flux: Complexes) -> list[Any]:
            proton, capacitance, oxygen = self.layer.properties(t)
            steady_u, _, log_c, _ = self.state(t)
            constant = self.layer.rate_constant(steady_u)
            rate = constant * (c + (1.0 - self.layer.film * constant) * np.exp(log_c) * u)
            return [
                drop / proton,
                rate + (charging * capacitance + leak) * u,
                flux / oxygen,
                rate + storing * c,
            ]

        def ends(first: Complexes, last: Complexes) -> list[complex]:
            return [first[0] - drive[0], first[3], last[1], last[2] + alpha * last[3] - beta * drive[1]]

        guess = np.zeros((4, len(self.layer.widths), len(self.nodes)), complex)
        at_ends = self.layer.solve(slopes, ends, self.nodes, guess)[1](np.array([0.0, 1.0]))
        return np.array([-at_ends[1, 0, 0], at_ends[3, -1, 1]])


class _Channel:
    """The segments in their common steady state, and a fine grid along the channel."""

    def __init__(self, cell: Cell, method: Method) -> None:
        self.cell, self.local = cell, method.channel == "local"
        self.span = cell.channel_span if cell.current_density else 0.0
        count = (method.segments or SEGMENTS) if self.span else 1
        # τ = −ln(c_h) / span
        places = 0.5 - 0.5 * np.cos(math.pi * (np.arange(count) + 0.5) / count)
        steps = CHANNEL_STEPS if self.span else 1
        midpoints = (np.arange(steps) + 0.5) / steps
        # Row i gives a quantity at midpoint i from its values in the segments.
        self.spread = np.ones((steps, 1))
        if count > 1:
            weights = (-1.0) ** np.arange(count) * np.sin(math.pi * (np.arange(count) + 0.5) / count)
            self.spread = BarycentricInterpolator(places, np.eye(count), wi=weights)(midpoints)
        rule = lay_segments(1, False)._replace(positions=places, weights=self.spread.mean(axis=0))
        guess = find_steady_state(cell, Method(cells=GUESS_CELLS), rule)
        layer = _Layer(cell)
        self.segments = [
            _Segment(layer, math.exp(-self.span * place), guess, index) for index, place in enumerate(places)
        ]
        self.lengths = np.ones(1)
        if cell.current_density:
            self._settle(float(guess.u[0, 0, 0]))

    def _overshoot(self, overpotential: float) -> float:
        """ln of the channel length that uses the oxygen up, from λJ dc_h/dz = −j."""
        slowness = [segment.supply / segment.settle(overpotential) for segment in self.segments]
        flow = self.cell.current_density * self.cell.inlet_excess
        self.lengths = flow * (self.spread @ slowness) / len(self.spread)
        return math.log(self.lengths.sum())

    def _settle(self, overpotential: float) -> None:
        """Secant iteration on the overpotential that all segments share."""
        before, after = overpotential + 1e-3, overpotential
        error_before = self._overshoot(before)
        for _ in range(30):
            error = self._overshoot(after)
            if abs(error) < 1e-7:
                return
            before, after, error_before = (
                after,
                after - error * (after - before) / (error - error_before),
                error,
            )
        raise ConfigError('model.solver = "bvp" finds no steady state for this cell. Use "matrix".')

    def admittance(self, omega: float) -> complex:
        """mean(j) / u at the membrane."""
        cell, limit = self.cell, self.segments[0].gdl_limit
        storing = 1j * omega * cell.gdl_porosity
        theta = np.sqrt(storing / cell.gdl_oxygen_diffusivity) * cell.gdl_thickness + 1e-30
        alpha, beta = np.tanh(theta) / (theta * limit), 2.0 * np.exp(-theta) / (1.0 + np.exp(-2.0 * theta))
        y, a = (
            self.spread @ [segment.respond(omega, alpha, beta, (1.0, 0.0)) for segment in self.segments]
        ).T
        if not self.span:
            return complex(y[0])
        k, g = (
            self.spread @ [segment.respond(omega, alpha, beta, (0.0, 1.0)) for segment in self.segments]
        ).T
        zeta = 1j * omega * cell.oxygen_charge * cell.channel_depth + limit * theta * np.tanh(theta)
        slowness = self.lengths / (cell.stoichiometry * cell.current_density)
        if self.local:
            per_flux = _march(zeta * slowness, -beta * slowness)
            oxygen = per_flux * a / (1.0 - per_flux * g)
        else:
            oxygen = _march((zeta + beta * g) * slowness, -beta * a * slowness)
        return complex(self.lengths @ (y + k * oxygen))


def _march(loss: Complexes, gain: Complexes) -> Complexes:
    """The mean in each unit step of w′ = −loss · w + gain, from w = 0."""
    loss = loss + 1e-9  # against 0/0 at zero frequency
    settled, decay, mean_decay = gain / loss, np.exp(-loss), -np.expm1(-loss) / loss
    means, w = np.empty_like(settled), 0j
    for i, target in enumerate(settled):
        means[i] = target + (w - target) * mean_decay[i]
        w = target + (w - target) * decay[i]
    return means


def cathode_impedance(cell: Cell, method: Method, omega: Floats) -> Complexes:
    """Z in Ω·cm² without the series elements."""
    channel = _Channel(cell, method)
    return cell.tafel_slope / np.array([channel.admittance(float(value)) for value in omega], complex)
