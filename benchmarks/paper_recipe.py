"""The paper's recipe as printed, as a baseline for speed.

solve_bvp gives the static shapes of 8 segments, and np.matmul multiplies the 4×4 matrices of 20 equal
cells for all frequencies at once. The paper takes the local currents from another model; here they come
from the closed form j0 ∝ c_h, which costs the baseline nothing.
"""

import numpy as np
from scipy.integrate import solve_bvp

from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import Cell
from eisfit.physics.series import values_of, with_series

CELLS, SEGMENTS = 20, 8
X = 1.0 - (np.arange(CELLS) + 0.5) / CELLS  # from the GDL to the membrane


def _static_shapes(cell: Cell, current: float, surface: float, diffusivity: float) -> tuple[Floats, Floats]:
    """e^η / ε² and c at the cells' centres, in the paper's units."""
    blend = np.exp(-0.3645 * current**1.428)
    beta = blend * np.sqrt(2.0 * current) + (1.0 - blend) * np.pi * current / (2.0 + current)
    x = np.linspace(0.0, 1.0, CELLS + 1)
    tangent = np.tan(0.5 * beta * (1.0 - x))
    eta = np.log(beta**2 / (2.0 * surface) * (1.0 + tangent**2))
    guess = np.array([eta, beta * tangent, np.full_like(x, surface), current - beta * tangent])
    sigma, _, oxygen = cell.profiles
    graded = cell.profiles != Cell._field_defaults["profiles"]

    def slopes(x: Floats, y: Floats) -> Floats:
        rate = y[2] * np.exp(y[0])
        conduction, diffusion = (sigma(x), diffusivity * oxygen(x)) if graded else (1.0, diffusivity)
        return np.array([-y[1] / conduction, -rate, y[3] / diffusion, rate])

    def ends(a: Floats, b: Floats) -> Floats:
        return np.array([a[1] - current, b[1], a[3], b[2] - surface])

    eta, _, c, _ = solve_bvp(slopes, ends, x, guess).sol(X)
    return np.exp(eta), c


def _cell_matrices(p: Floats, q: Complexes, r: Complexes, s: Floats, sigma: Floats, d: Floats) -> Complexes:
    """The appendix's elements, in the shape (cells, frequencies, 4, 4)."""
    psi = np.sqrt(4.0 * p * s + (q - r) ** 2)
    f1, f2 = np.sqrt(2.0 * (q + r + psi)), np.sqrt(2.0 * (q + r - psi))
    x1, x2 = psi + q - r, psi - q + r
    c1, c2, s1, s2 = (function(0.5 * f / CELLS) for function in (np.cosh, np.sinh) for f in (f1, f2))
    gap, cross, along, ffp = (
        (c1 - c2) / psi,
        f2 * s1 - f1 * s2,
        (f1 * s1 - f2 * s2) / (2.0 * psi),
        f1 * f2 * psi,
    )
    a11, a22 = (x1 * c1 + x2 * c2) / (2.0 * psi), (x1 * c2 + x2 * c1) / (2.0 * psi)
    rows = [
        [a11, p * gap, 2.0 * p * cross / (ffp * d), (f2 * x1 * s1 + f1 * x2 * s2) / (ffp * sigma)],
        [s * gap, a22, (f1 * x1 * s2 + f2 * x2 * s1) / (ffp * d), 2.0 * s * cross / (ffp * sigma)],
        [s * d * along, d * (f2 * x1 * s2 + f1 * x2 * s1) / (4.0 * psi), a22, s * d * gap / sigma],
        [sigma * (f1 * x1 * s1 + f2 * x2 * s2) / (4.0 * psi), sigma * p * along, sigma * p * gap / d, a11],
    ]
    return np.ascontiguousarray(np.moveaxis(np.array(rows), (0, 1), (2, 3)))


def impedance(cell: Cell, frequency_hz: Floats) -> Complexes:
    """Z in Ω·cm². Where the matrix product loses its digits, so does this."""
    omega, thickness = 2.0 * np.pi * frequency_hz, cell.ccl_thickness
    unit = cell.proton_conductivity * cell.tafel_slope / thickness  # j*
    charge, mean = cell.oxygen_charge / unit, cell.current_density / unit
    diffusivity = charge * cell.ccl_oxygen_diffusivity / thickness
    limit = charge * cell.gdl_oxygen_diffusivity / cell.gdl_thickness
    theta = cell.gdl_thickness * np.sqrt(1j * omega / cell.gdl_oxygen_diffusivity)
    alpha, beta = np.tanh(theta) / (theta * limit), 1.0 / np.cosh(theta)
    zeta = 1j * omega * charge * cell.channel_depth + limit * theta * np.tanh(theta)
    sigma, capacitance, oxygen = (profile(X)[:, None] for profile in cell.profiles)
    charging = 1j * omega * capacitance * cell.double_layer_capacitance * cell.tafel_slope * thickness / unit
    storing, d = 1j * omega * charge * thickness, diffusivity * oxygen

    admittance = np.zeros(len(omega), complex)
    for z in (np.arange(SEGMENTS) + 0.5) / SEGMENTS:
        supply = np.exp(-cell.channel_span * z)
        current = mean * cell.inlet_excess * supply
        constant, c = (
            v[:, None] for v in _static_shapes(cell, current, supply - current / limit, diffusivity)
        )
        rate = c * constant
        matrices = _cell_matrices(
            constant / sigma, (rate + charging) / sigma, (constant + storing) / d, rate / d, sigma, d
        )
        u = matrices[0]
        for matrix in matrices[1:]:
            u = np.matmul(matrix, u)
        per_flux = alpha + beta**2 / zeta * (1.0 - np.exp(-zeta * z / (cell.stoichiometry * mean)))
        flux = -u[:, 2, 0] / (per_flux * u[:, 2, 1] + u[:, 2, 2])
        at_membrane = u[:, :, 0] + u[:, :, 1] * (per_flux * flux)[:, None] + u[:, :, 2] * flux[:, None]
        admittance += at_membrane[:, 3] / at_membrane[:, 0] / SEGMENTS
    return thickness / cell.proton_conductivity / admittance + with_series(
        np.zeros(len(omega), complex), values_of(cell), 1j * omega
    )
