"""Complex values for a block of frequencies, laid out so that loops over the block vectorise.

Real and imaginary parts lie in separate runs of one flat array. The runs' fixed length lets the
compiler prove that rows do not overlap.
"""

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics.kernel.jit import compiled, inlined
from eisfit.physics.kernel.matrices import Matrix, Vector

LANES = 16


@compiled
def allocate(rows: int) -> Floats:
    return np.empty(2 * rows * LANES)


@inlined
def get(block: Floats, row: int, lane: int) -> complex:
    # Unsigned indices spare Numba's check for negative ones.
    index = 2 * row * LANES + lane
    return complex(block[np.uint64(index)], block[np.uint64(index + LANES)])


@inlined
def put(block: Floats, row: int, lane: int, value: complex) -> None:
    index = 2 * row * LANES + lane
    block[np.uint64(index)] = value.real
    block[np.uint64(index + LANES)] = value.imag


@inlined
def get_vector(block: Floats, row: int, lane: int) -> Vector:
    return get(block, row, lane), get(block, row + 1, lane)


@inlined
def put_vector(block: Floats, row: int, lane: int, value: Vector) -> None:
    put(block, row, lane, value[0])
    put(block, row + 1, lane, value[1])


@inlined
def get_matrix(block: Floats, row: int, lane: int) -> Matrix:
    return get_vector(block, row, lane) + get_vector(block, row + 2, lane)


@inlined
def put_matrix(block: Floats, row: int, lane: int, value: Matrix) -> None:
    put_vector(block, row, lane, (value[0], value[1]))
    put_vector(block, row + 2, lane, (value[2], value[3]))


# Rows of the block `drive`, which holds what all segments share.
I_OMEGA = 0
CHARGING = 1  # (iω)ⁿ
GDL_ALPHA, GDL_BETA, GDL_ZETA = 2, 3, 4
DRIVE_ROWS = 5

# Rows of each segment in the block `responses`: j = y u + k c_h and n = a u + g c_h, where n is the oxygen
# flux into the layer, u the overpotential at the membrane and c_h the oxygen in the channel.
CURRENT_Y, CURRENT_K, FLUX_A, FLUX_G = 0, 1, 2, 3
RESPONSE_ROWS = 4
