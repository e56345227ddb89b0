"""A cathode with more physics than eisfit's, by finite volumes, for making imperfect synthetic spectra.

It shares no numerics with the product. Beyond eisfit's model, the reaction has an order, half of the layer
lies under the ribs, and the slow relaxation is an oxide inside the kinetics instead of an element in series.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import Cell

NODES, SEGMENTS = 33, 12


@dataclass(frozen=True)
class Extras:
    oxide_gain: float = 0.0  # the steady kinetics are 1 + this times as steep as the fast ones
    oxide_time: float = 1.0  # s
    film_resistance: float = 0.0  # s/cm, per area of the electrode
    order: float = 1.0  # of the reaction in oxygen
    rib_path: float = (
        1.0  # through the GDL, over that under the channel. In parallel they are as the cell says
    )


class _Layer:
    """u = η/b and c in units of the inlet's, at nodes that crowd towards both faces. Fluxes are in A/cm²."""

    def __init__(self, cell: Cell, extras: Extras, path: float) -> None:
        self.path = path * cell.gdl_thickness
        self.cell, self.extras, self.charge = cell, extras, cell.oxygen_charge
        gaps = np.diff(nodes := 0.5 - 0.5 * np.cos(np.linspace(0.0, math.pi, NODES)))
        x, zone = nodes[1:] - 0.5 * gaps, cell.wet_zone_thickness
        resistances = (
            gaps * cell.conductivity_grading**-x * (1.01 - np.exp(-((x / zone) ** 2)) if zone else 1.0)
        )
        self.volumes = 0.5 * (np.r_[gaps, 0.0] + np.r_[0.0, gaps])
        difference = np.diff(np.eye(NODES), axis=0)
        laplacian = difference.T @ (difference / gaps[:, None])
        self.protons = difference.T @ (difference * resistances.sum() / resistances[:, None])
        self.protons *= cell.proton_conductivity * cell.tafel_slope / cell.ccl_thickness
        self.oxygen = laplacian * self.charge * cell.ccl_oxygen_diffusivity / cell.ccl_thickness
        self.gdl = self.charge * cell.gdl_oxygen_diffusivity / self.path

    def _rates(self, u: Floats, c: Floats) -> tuple[Floats, Floats, Floats]:
        """The reaction in each volume, and its slopes by c and by the logarithm of the rate constant."""
        order = self.extras.order
        constant = np.exp((1.0 + self.extras.oxide_gain) * u) * (c + 1e-3) ** (order - 1.0)
        passed = 1.0 / (1.0 + constant * self.extras.film_resistance / self.charge)
        per_c = self.volumes * constant * passed
        return per_c * c, per_c * (1.0 + passed * (order - 1.0) * c / (c + 1e-3)), per_c * c * passed

    def _matrix(
        self, by_u: Complexes | Floats, by_c: Floats, charging: object, storing: object, gdl: object
    ) -> Floats:
        """Of the balances of charge and oxygen. Row 0 is the caller's. Leading axes are frequencies."""
        shape, i = np.shape(by_u)[:-1], np.arange(NODES)
        matrix = np.zeros((*shape, 2 * NODES, 2 * NODES), np.result_type(by_u, float))
        matrix[..., :NODES, :NODES], matrix[..., NODES:, NODES:] = self.protons, self.oxygen
        matrix[..., i, i] += by_u + charging * self.volumes
        matrix[..., i, NODES + i] += by_c
        matrix[..., NODES + i, i] += by_u
        matrix[..., NODES + i, NODES + i] += by_c + storing * self.volumes
        matrix[..., -1, -1] += gdl
        return matrix

    def settle(self, at_membrane: float, supply: float, state: Floats) -> float:
        """Newton's method, in place. Returns the current."""
        u, c = state[:NODES], state[NODES:]
        for _ in range(200):
            rate, by_c, by_log = self._rates(u, c)
            balance = np.r_[self.protons @ u + rate, self.oxygen @ c + rate]
            balance[-1] += self.gdl * (c[-1] - supply)
            matrix = self._matrix((1.0 + self.extras.oxide_gain) * by_log, by_c, 0.0, 0.0, self.gdl)
            matrix[0], balance[0] = np.eye(2 * NODES)[0], u[0] - at_membrane
            step = np.linalg.solve(matrix, balance)
            state -= step / max(2.0 * np.abs(step[:NODES]).max(), 1.0)
            np.maximum(c, 0.0, out=c)
            if np.abs(step).max() < 1e-7:
                return float(self._rates(u, c)[0].sum())
        raise ArithmeticError("no steady state")

    def respond(
        self, state: Floats, s: Complexes, alpha: Complexes, beta: Complexes
    ) -> tuple[Complexes, Complexes]:
        """The current and the oxygen flux, each (frequencies, 2): per unit of u and of channel oxygen."""
        cell, extras = self.cell, self.extras
        _, by_c, by_log = self._rates(state[:NODES], state[NODES:])
        by_u = (1.0 + extras.oxide_gain / (1.0 + s[:, None] * extras.oxide_time)) * by_log
        capacity = cell.double_layer_capacitance * cell.ccl_thickness * cell.tafel_slope
        storing = s[:, None] * self.charge * cell.ccl_porosity * cell.ccl_thickness
        matrix = self._matrix(
            by_u, by_c, capacity * s[:, None] ** cell.double_layer_exponent, storing, 1.0 / alpha
        )
        membrane, matrix[:, 0] = matrix[:, :1].copy(), np.eye(2 * NODES)[0]
        drive = np.zeros((len(s), 2 * NODES, 2), complex)
        drive[:, 0, 0], drive[:, -1, 1] = 1.0, beta / alpha
        answer = np.linalg.solve(matrix, drive)
        return (membrane @ answer)[:, 0], drive[:, -1] - answer[:, -1] / alpha[:, None]


def _steady_state(cell: Cell, extras: Extras) -> tuple[list[_Layer], Floats, Floats]:
    """The layers, their states in each segment, and the segments' lengths. Raises ArithmeticError."""
    paths = np.unique([1.0, extras.rib_path])
    layers = [_Layer(cell, extras, path) for path in paths * np.mean(1.0 / paths)]
    # Each segment uses up an equal share of the oxygen, so its length is what follows from its current.
    supplies = 1.0 - (np.arange(SEGMENTS) + 0.5) / (SEGMENTS * cell.stoichiometry)
    states = np.ones((SEGMENTS, len(layers), 2 * NODES))
    states[..., :NODES] = first = math.log(cell.current_density) / (1.0 + extras.oxide_gain)

    def lengths(at_membrane: float) -> Floats:
        currents = [
            np.mean(
                [layer.settle(at_membrane, supply, state) for layer, state in zip(layers, own, strict=True)]
            )
            for supply, own in zip(supplies, states, strict=True)
        ]
        return cell.current_density / (SEGMENTS * np.array(currents))

    top = first + 1.0
    while lengths(top).sum() > 1.0:
        if (top := top + 1.0) > first + 40.0:
            raise ArithmeticError("beyond the limiting current")
    return layers, states, lengths(brentq(lambda u: math.log(lengths(u).sum()), first - 0.1, top, xtol=1e-7))


def overpotential(cell: Cell, extras: Extras) -> tuple[float, float]:
    """In V: what kinetics alone take, less a constant of the catalyst and gas, and what transport adds."""
    kinetic = cell.tafel_slope * math.log(cell.current_density) / (1.0 + extras.oxide_gain)
    return kinetic, cell.tafel_slope * float(_steady_state(cell, extras)[1][0, 0, 0]) - kinetic


def cathode_impedance(cell: Cell, extras: Extras, frequency_hz: Floats) -> Complexes:
    """In Ω·cm², under load and with a finite stoichiometry."""
    layers, states, shares = _steady_state(cell, extras)
    s, flow = 2j * math.pi * frequency_hz, cell.stoichiometry * cell.current_density
    carried, total = np.zeros_like(s), np.zeros_like(s)
    for own, share in zip(states, shares, strict=True):
        held, gained, current = s * cell.oxygen_charge * cell.channel_depth, np.zeros_like(s), 0.0
        for layer, state in zip(layers, own, strict=True):
            theta = layer.path * np.sqrt(s * cell.gdl_porosity / cell.gdl_oxygen_diffusivity)
            alpha, beta = np.tanh(theta) / (theta * layer.gdl), 1.0 / np.cosh(theta)
            answer, flux = layer.respond(state, s, alpha, beta)
            held += (layer.gdl * theta * np.tanh(theta) + beta * flux[:, 1]) / len(layers)
            gained, current = gained - beta * flux[:, 0] / len(layers), current + answer / len(layers)
        loss, settled = held * share / flow, gained / held
        mean = settled - (carried - settled) * np.expm1(-loss) / loss
        carried = settled + (carried - settled) * np.exp(-loss)
        total += share * (current[:, 0] + current[:, 1] * mean)
    return cell.tafel_slope / total
