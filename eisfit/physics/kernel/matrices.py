"""2×2 matrices as tuples (m11, m12, m21, m22), real or complex, so that they stay in registers."""

from typing import Any

from eisfit.physics.kernel.jit import inlined

Matrix = tuple[Any, Any, Any, Any]
Vector = tuple[Any, Any]


@inlined
def reciprocal(z: Any) -> Any:
    """1/z without the branches of complex division, which stop a loop from vectorising."""
    return z.conjugate() * (1.0 / (z.real * z.real + z.imag * z.imag))


@inlined
def times(factor: float, z: complex) -> complex:
    """Real times complex in two products; Numba would promote the factor and take four."""
    return complex(factor * z.real, factor * z.imag)


@inlined
def add(a: Matrix, b: Matrix) -> Matrix:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


@inlined
def product(a: Matrix, b: Matrix) -> Matrix:
    return (
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


@inlined
def inverse(a: Matrix) -> Matrix:
    scale = reciprocal(a[0] * a[3] - a[1] * a[2])
    return a[3] * scale, -a[1] * scale, -a[2] * scale, a[0] * scale


@inlined
def times_column(a: Matrix, v: Vector) -> Vector:
    return a[0] * v[0] + a[1] * v[1], a[2] * v[0] + a[3] * v[1]


@inlined
def row_times(v: Vector, a: Matrix) -> Vector:
    return v[0] * a[0] + v[1] * a[2], v[0] * a[1] + v[1] * a[3]


@inlined
def dot(v: Vector, w: Vector) -> Any:
    return v[0] * w[0] + v[1] * w[1]
