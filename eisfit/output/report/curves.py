"""The polarisation curve of each state, with its losses, as the page draws it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from eisfit.errors import EisfitError
from eisfit.output.plots.labels import title_of
from eisfit.output.report.fit_plots import rounded
from eisfit.output.states import State
from eisfit.results.loading import config_as_fitted
from eisfit.results.result import FitResult

REACH = 1.2  # of the highest fitted current
POINTS = 16  # they crowd towards zero current, where the curve bends most
SAME_GAS = 0.05  # as a share: logged conditions scatter by less


def state_curves(state: State, results: Sequence[FitResult]) -> list[dict[str, Any]]:
    """One for each gas that the state's spectra under load were measured in."""
    gases: list[list[int]] = []
    for index in state.members:
        if results[index].losses and results[index].config and results[index].operating_point:
            if same := [own for own in gases if _same_gas(results[own[0]], results[index])]:
                same[0].append(index)
            else:
                gases.append([index])
    curves = []
    for members in gases:
        try:
            curve = _curve([results[index] for index in members])
        except (
            EisfitError,
            KeyError,
            TypeError,
            ValueError,
        ):  # an edited result; its numbers are still shown
            continue
        name = state.result.name if len(gases) == 1 else results[members[0]].name + ", …" * (len(members) > 1)
        curves.append(curve | {"name": name, "members": members, "usable": state.result.usable})
    return curves


def _same_gas(one: FitResult, other: FitResult) -> bool:
    first, second = one.operating_point, other.operating_point
    gaps = {"temperature": (0.0, 3.0), "relative_humidity": (0.0, SAME_GAS)}
    gaps |= dict.fromkeys(("pressure", "oxygen_fraction"), (SAME_GAS, 0.0))
    return all(
        math.isclose(first.get(name, 0.0), second.get(name, 0.0), rel_tol=share, abs_tol=gap)
        for name, (share, gap) in gaps.items()
    )


def _curve(members: list[FitResult]) -> dict[str, Any]:
    """Each spectrum has values of its own, so between two currents their curves are blended."""
    from eisfit.voltage.curve import fitted_basis, polarisation, usual_hold
    from eisfit.voltage.kinetics import reversible_voltage, rough
    from eisfit.voltage.losses import PARTS

    by_current = dict(sorted({one.operating_point["current_density"]: one for one in members[::-1]}.items()))
    knots, names = np.array(list(by_current)), [*["kinetic"] * ("kinetic" in members[0].losses), *PARTS]
    currents = np.union1d(REACH * knots[-1] * (np.arange(1, POINTS + 1) / POINTS) ** 1.7, knots)
    losses = np.zeros((len(names), len(currents)))
    for result, unit in zip(by_current.values(), np.eye(len(knots)), strict=True):
        config, weights = config_as_fitted(result), np.interp(currents, knots, unit)
        basis, near, hold = (
            fitted_basis(config, result.derived, result.losses, ()),
            weights > 0.0,
            usual_hold(config),
        )
        columns = polarisation(config.cell, rough(config.method), basis, currents[near], hold)
        losses[:, near] += weights[near] * np.array([columns[f"loss_{name}"] for name in names])
    runs = np.logical_and.accumulate(np.isfinite(losses).all(axis=0))
    points = (one.operating_point for one in members)
    return {
        "currents": rounded(currents[runs], 4),
        "reversible": round(1e3 * reversible_voltage(config.cell), 1) if "kinetic" in names else None,
        "parts": [
            [name, title_of(name), rounded(1e3 * values[runs], 4)]
            for name, values in zip(names, losses, strict=True)
            if values[runs].any()
        ],
        "measured": [
            rounded([one["current_density"], 1e3 * one["cell_voltage"]])
            for one in points
            if "cell_voltage" in one
        ],
        "fitted": rounded(knots, 4),
        "hold": hold if math.isfinite(config.cell.stoichiometry) else "",
    }
