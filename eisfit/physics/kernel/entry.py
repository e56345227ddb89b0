"""The compiled functions that Python calls. Importing this module loads or compiles them."""

from numba import types

from eisfit.physics.kernel import spectrum, steady_state, steps
from eisfit.physics.kernel.cache import mark_filled
from eisfit.physics.kernel.jit import IS_COMPILED, entry_point

REAL, INTEGER = types.float64, types.int64
ROW, TABLE, STACK, INDICES = REAL[::1], REAL[:, ::1], REAL[:, :, ::1], INTEGER[::1]

solve_steady_state = entry_point(
    steady_state.solve, (TABLE, ROW, ROW, REAL, INTEGER, INTEGER, TABLE, INDICES, TABLE)
)
sweep_frequencies = entry_point(
    spectrum.sweep,
    (TABLE, TABLE, INDICES, STACK, STACK, TABLE, ROW, ROW, ROW, INDICES, TABLE, types.boolean, ROW),
)
bounded_step = entry_point(steps.bounded_step, (ROW, ROW, TABLE, REAL, ROW, ROW, types.boolean[::1]))
bent_step = entry_point(steps.bent_step, (ROW, ROW, ROW, ROW, ROW))
if IS_COMPILED:
    mark_filled()
