"""How a cell's values move with the current, from the spectra of a joint fit. A curve follows that."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics import series

Trend = dict[str, list[float]]  # "current_density", rising, and the values at each
Values = Mapping[str, float]
FOLLOWED = (
    *series.POOLED,
    *("proton_conductivity", "wet_zone_thickness", "conductivity_grading"),
    *("ccl_oxygen_diffusivity", "film_resistance", "gdl_oxygen_diffusivity"),
)
MOST_OTHERS = 7  # spectra in a result's trend beside its own, so that a large fit's files stay small
APART = math.log(1.1)  # between closer currents, the values' scatter would pass for a trend
# What a stand holds the gas to, as a share and in bare units. Each is worth under 1 mV.
_SAME_GAS = {
    "oxygen_fraction": (0.02, 0.0),
    "pressure": (0.02, 0.0),
    "temperature": (0.0, 1.0),
    "relative_humidity": (0.0, 0.02),
}
ALONG_A_CURVE = 3.0  # times that: the heat and the flow, and with it the pressure, move with the current


def same_gas(one: Values, other: Values, slack: float = 1.0) -> bool:
    """For two `operating_point`s or `Config.values`. What either lacks, as under H2/N2, is not compared."""
    return all(
        math.isclose(one[name], other[name], rel_tol=slack * share, abs_tol=slack * size + 1e-9)
        for name, (share, size) in _SAME_GAS.items()
        if name in one and name in other
    )


def by_gas(spectra: Sequence[Values]) -> list[list[int]]:
    """The indices of those that were measured in each gas, in rising current."""
    groups: list[list[int]] = []
    for index in sorted(range(len(spectra)), key=lambda i: spectra[i]["current_density"]):
        if same := [own for own in groups if same_gas(spectra[own[0]], spectra[index], ALONG_A_CURVE)]:
            same[0].append(index)
        else:
            groups.append([index])
    return groups


def trends(spectra: Sequence[Values]) -> list[Trend]:
    """For each spectrum, over those in its gas. A value that is the same in all is left out."""
    found: list[Trend] = [{} for _ in spectra]
    for group in by_gas(spectra):
        spread = np.linspace(0, len(group) - 1, min(len(group), MOST_OTHERS)).round().astype(int).tolist()
        for index in group:
            kept = [spectra[index]]
            for other in (spectra[group[place]] for place in (spread[-1], *spread[:-1])):
                if all(
                    abs(math.log(other["current_density"] / one["current_density"])) > APART for one in kept
                ):
                    kept.append(other)
            kept.sort(key=lambda one: one["current_density"])
            columns = {
                name: [one[name] for one in kept] for name in ("current_density", *FOLLOWED, "stoichiometry")
            }
            found[index] = {
                name: own for name, own in columns.items() if name == "current_density" or len(set(own)) > 1
            }
    return found


def values_along(trend: Mapping[str, Sequence[float]], currents: Floats) -> dict[str, Floats]:
    """Powers of the current between two spectra, and level beyond the last."""
    found = {}
    for name in (name for name in FOLLOWED if name in trend):
        at, knots, values = np.log(currents), np.log(trend["current_density"]), np.array(trend[name])
        found[name] = (
            np.exp(np.interp(at, knots, np.log(values)))
            if values.min() > 0.0
            else np.interp(at, knots, values)
        )
    return found


def has_steady_flow(trend: Mapping[str, Sequence[float]]) -> bool:
    """Whether the spectra had more nearly one flow than one stoichiometry."""
    supplies = np.log(np.array(trend.get("stoichiometry", [math.inf]), float))
    return bool(
        np.isfinite(supplies).all() and np.ptp(supplies + np.log(trend["current_density"])) < np.ptp(supplies)
    )
