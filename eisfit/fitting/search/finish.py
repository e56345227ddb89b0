"""The final descent, by lmfit's bounded least squares."""

import threading
from contextlib import suppress
from functools import lru_cache

import lmfit
import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.posterior.posterior import Posterior

MOST_DENSE = 80  # coordinates; lmfit's Jacobian is dense, so beyond it lmfit moves the cell's only


class _Arrived(Exception):
    """Ends the descent."""


class _Parameters(lmfit.Parameters):
    """Without expressions, and so without the checks of names and the copies that those need."""

    def __setitem__(self, name: str, parameter: lmfit.Parameter) -> None:
        dict.__setitem__(self, name, parameter)

    def __deepcopy__(self, memo: object) -> "_Parameters":
        return self


@lru_cache(maxsize=16)
def _parameters(count: int, thread: int) -> _Parameters:
    """Each thread uses its own again, as making one parameter takes half as long as a spectrum."""
    table = _Parameters()
    table.add_many(*(lmfit.Parameter(f"x{i}") for i in range(count)))
    return table


def finish(
    posterior: Posterior, start: Floats, tolerance: float, most_steps: int = 200
) -> tuple[Floats, bool]:
    """Until a step gains less than `tolerance` of χ². Returns the best point, and whether it converged."""
    frame, best = posterior.frame, posterior.at(start, 0.0)
    free = np.arange(len(start) if len(start) <= MOST_DENSE else frame.shared)
    if not len(free):
        return start, True
    # Worse than the start, so that a step into a region with no steady state is always taken back.
    wall = 2.0 * np.abs(best.residuals.ravel()) + 1.0

    # The parameters are offsets from the start, which makes the first trust region 1 wide.
    lower, upper = frame.coordinates.lower, frame.coordinates.upper
    margin = np.minimum(1e-9, 0.25 * (upper - lower))
    origin = np.clip(start, lower + margin, upper - margin)
    table, is_first = _parameters(len(free), threading.get_ident()), True
    for i, parameter in enumerate(table.values()):
        parameter.min, parameter.max, parameter.value = lower[i] - origin[i], upper[i] - origin[i], 0.0

    def place(trial: lmfit.Parameters) -> Floats:
        x = origin.copy()
        x[free] += [parameter.value for parameter in trial.values()]
        return x

    def residual(trial: lmfit.Parameters) -> Floats:
        nonlocal best, is_first
        point = posterior.at(place(trial), 0.0)
        gain, best = best.cost - point.cost, point if point.cost < best.cost else best
        # This spares the Jacobian that scipy would take before it looks at the gain. Where scipy stops first,
        # it spares lmfit's errors, which would change the warning filters of the whole process.
        if abs(gain) < tolerance and not is_first:
            raise _Arrived
        is_first = False
        return point.residuals.ravel() if point.cost < np.inf else wall

    def jacobian(trial: lmfit.Parameters) -> Floats:
        jacobians, dense = posterior.at(place(trial)).jacobians, np.zeros((*best.residuals.shape, len(free)))
        for block, local in enumerate(frame.local if len(jacobians) else ()):
            dense[block][:, local[local < len(free)]] = jacobians[block, local < len(free)].T
        return dense.reshape(-1, len(free))

    with np.errstate(all="ignore"), suppress(_Arrived):
        minimizer = lmfit.Minimizer(residual, table, nan_policy="propagate")
        found = minimizer.least_squares(jac=jacobian, ftol=1e-14, xtol=1e-8, gtol=1e-14, max_nfev=most_steps)
        return best.x, not found.aborted
    return best.x, True
