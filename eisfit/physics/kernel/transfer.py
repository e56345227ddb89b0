"""The transfer matrix of one cell with constant coefficients, in admittance form.

Across a cell, v = (u, c) obeys v″ = 4W v with a 2×2 matrix W. The paper's sixteen elements are cosh and
sinh of 2√W. Rearranged to give the fluxes from the values at both faces, they become a π network of

    shunt = 2 K e,   series = K (q − e),   where q = √W coth √W and e = √W tanh √W = W / q,

and K holds the cell's two conductances. Nothing in it grows exponentially, and nothing is 0/0.

W = μ I + N with N² = δ I (Cayley–Hamilton), so every function of W is a pair (a, b) meaning a I + b N.
"""

from eisfit.physics.kernel.jit import inlined
from eisfit.physics.kernel.matrices import Matrix, Vector, inverse, reciprocal, times

PADE_RADIUS = 4.0  # |W| up to which `pade_coth` is good to 1e-7


@inlined
def _quotient(top: Vector, bottom: Vector, delta: complex) -> Vector:
    scaled = bottom[1] * delta
    scale = reciprocal(bottom[0] * bottom[0] - bottom[1] * scaled)
    return (top[0] * bottom[0] - top[1] * scaled) * scale, (top[1] * bottom[0] - top[0] * bottom[1]) * scale


@inlined
def _cubic(c0: float, c1: float, c2: float, c3: float, mu: complex, square: Vector, cube: Vector) -> Vector:
    return (
        c0 + times(c1, mu) + times(c2, square[0]) + times(c3, cube[0]),
        c1 + times(c2, square[1]) + times(c3, cube[1]),
    )


@inlined
def pade_coth(mu: complex, delta: complex) -> Vector:
    """q = √W coth √W, by its [3/3] Padé approximant."""
    square = (mu * mu + delta, mu + mu)
    cube = (square[0] * mu + square[1] * delta, square[0] + square[1] * mu)
    top = _cubic(135135.0, 62370.0, 3150.0, 28.0, mu, square, cube)
    bottom = _cubic(135135.0, 17325.0, 378.0, 1.0, mu, square, cube)
    return _quotient(top, bottom, delta)


@inlined
def doubled(q: Vector, growth: float, mu: complex, delta: complex) -> Vector:
    """q for a cell twice as wide: q + W / q, with W = growth · (μ I + N)."""
    a, b = _quotient((mu, 1.0 + 0.0j), q, delta)
    return q[0] + times(growth, a), q[1] + times(growth, b)


@inlined
def as_matrix(f: Vector, half_gap: complex, upper: float, lower: float) -> Matrix:
    """a I + b N, where N = ((half_gap, upper), (lower, −half_gap))."""
    along = f[1] * half_gap
    return f[0] + along, times(upper, f[1]), times(lower, f[1]), f[0] - along


@inlined
def pi_network(q: Matrix, sinks: Matrix, proton: float, oxygen: float) -> tuple[Matrix, Matrix]:
    """The shunt and series admittances, from `sinks` = 2 K W and K = diag(proton, oxygen).

    Taking the shunt as sinks · q⁻¹ keeps the balance of charge and oxygen free of rounding errors.
    The off-diagonal sinks are real.
    """
    r = inverse(q)
    shunt = (
        sinks[0] * r[0] + times(sinks[1], r[2]),
        sinks[0] * r[1] + times(sinks[1], r[3]),
        times(sinks[2], r[0]) + sinks[3] * r[2],
        times(sinks[2], r[1]) + sinks[3] * r[3],
    )
    series = (
        times(proton, q[0]) - times(0.5, shunt[0]),
        times(proton, q[1]) - times(0.5, shunt[1]),
        times(oxygen, q[2]) - times(0.5, shunt[2]),
        times(oxygen, q[3]) - times(0.5, shunt[3]),
    )
    return shunt, series
