"""What a campaign has in common: its groups of currents, and the entries of z with their priors."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.config.settings import Config
from eisfit.fitting.posterior.coordinates import Coordinate
from eisfit.fitting.posterior.likelihood import USUAL_MISFIT, grain, smooth_features
from eisfit.fitting.posterior.pooling import SHIFT_DOUBT, TAIL, TIED, gas_level, reference_of, spreads
from eisfit.fitting.posterior.priors import GAUSSIAN, Prior, prior_of
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.physics.quantity import SEPARATE, SHARED, Doubt
from eisfit.physics.trend import same_gas
from eisfit.results.operating import SAME_CURRENT

MOST_GROUPS = 8  # of currents. Beyond, neighbours share one, which keeps z small
AIR_SUPPLY = 0.04  # the doubt of the air that a cell gets, as a share of the set point
FLAT = 30.0  # the spread, in x, of a quantity that has no prior
WITHOUT_PRIOR = 0.5  # in x: how much such a quantity differs among all cells
# The usual scatter between states and between specimens: as a share of the spread among all cells for a
# parameter and for a term, and as a share of the spread between currents for what moves with the current.
OF_STATES, OF_SPECIMENS = (0.2, 0.1, 0.15), (0.7, 0.6, 0.5)
STEADY = 0.6  # of its spread between currents: the most that is usual between states
Key = tuple[str, int | None]  # a quantity, and the group of currents whose distance from the cell it is


class Entry(NamedTuple):
    """Of z. Its prior's centre is 0, as z counts from the centre that each state's config gives."""

    key: Key
    spread: float
    tail: float
    of_specimens: float  # the usual scatters
    of_states: float
    among_cells: float  # and the largest


def with_air_supply(config: Config) -> Config:
    """A stated stoichiometry is the set point, which a state may miss."""
    one = config.settings["stoichiometry"]
    if one.vary or config.is_blocking or not (one.given and one.min < one.given < one.max):
        return config
    doubt = Doubt(AIR_SUPPLY, relative=True)
    return config.with_settings({"stoichiometry": replace(one, vary=True, uncertainty=doubt)})


def current_groups(states: Sequence[Sequence[FittedSpectrum]]) -> list[list[int]]:
    """For each spectrum of each state. A gas counts only where it differs within a state."""
    configs = [one.config for state in states for one in state]
    gases, gas_of = list[Config](), [0] * len(configs)
    if any(not same_gas(one.config.values, state[0].config.values) for state in states for one in state):
        for i, config in enumerate(configs):
            found = (k for k, gas in enumerate(gases) if same_gas(gas.values, config.values))
            if (index := next(found, len(gases))) == len(gases):
                gases.append(config)
            gas_of[i] = index % MOST_GROUPS
    places = [
        (gas, config.conditions["current_density"]) for gas, config in zip(gas_of, configs, strict=True)
    ]
    width, groups = SAME_CURRENT, dict[tuple[int, float], int]()
    while not groups or (max(groups.values()) >= MOST_GROUPS and width < 1e3):
        firsts = list[tuple[int, float]]()
        for gas, current in sorted(set(places)):
            if not firsts or gas != firsts[-1][0] or current > firsts[-1][1] * (1.0 + width):
                firsts.append((gas, current))
            groups[gas, current] = len(firsts) - 1
        width *= 1.5
    each = iter(places)
    return [[groups[next(each)] for _ in state] for state in states]


@lru_cache(maxsize=8)  # the spectra of a series have the same frequencies
def _bends(omega_bytes: bytes, decades: tuple[float, float]) -> Complexes:
    sines = smooth_features(np.frombuffer(omega_bytes), decades, grain(USUAL_MISFIT**2) / USUAL_MISFIT**2)
    return np.concatenate([sines, 1j * sines])


class Design:
    """z has its `entries`, and then the coefficients of the misfit for each group of currents."""

    def __init__(self, states: Sequence[Sequence[FittedSpectrum]]) -> None:
        spectra = [one for state in states for one in state]
        self.groups, self.pooling = current_groups(states), spreads(spectra)
        self.group_count = max(map(max, self.groups)) + 1
        self.reference = spectra[reference_of(spectra)]
        self.decades = (
            math.log10(min(one.omega[0] for one in spectra)),
            math.log10(max(one.omega[-1] for one in spectra)),
        )
        self.scales, self.stated = dict[str, float](), dict[str, bool]()
        self.entries, self.priors = list[Entry](), dict[str, Prior | None]()
        groups = [group for own in self.groups for group in own]
        for name in sorted(self.pooling):
            owners = [(group, one) for group, one in zip(groups, spectra, strict=True) if name in one.free]
            self.scales[name] = float(np.median([one.free[name].scale for _, one in owners]))
            self.entries += self._entries(name, owners)
        self.place = {entry.key: k for k, entry in enumerate(self.entries)}
        self.among_cells = np.array([entry.among_cells for entry in self.entries])
        self.waves = len(self.bends(self.reference.omega))
        self.size = len(self.entries) + self.group_count * self.waves

    def coordinate(self, name: str, spectrum: FittedSpectrum) -> Coordinate:
        return spectrum.free[name]._replace(scale=self.scales[name])

    def prior(self, name: str, spectrum: FittedSpectrum) -> Prior | None:
        """That from whose centre z counts."""
        return prior_of(self.coordinate(name, spectrum), 0, self.in_common(spectrum.config))

    def in_common(self, config: Config) -> Config:
        """Without the uncertainties that only some spectra state."""
        own = (
            name
            for name, is_common in self.stated.items()
            if not is_common and name in config.settings and config.settings[name].uncertainty
        )
        return config.with_settings({name: replace(config.settings[name], uncertainty=None) for name in own})

    def centre(self, name: str, spectrum: FittedSpectrum) -> float:
        if prior := self.prior(name, spectrum):
            return prior.centre
        setting = spectrum.config.settings[name]
        is_start = setting.given is None or setting.quantity.fitted or setting.quantity.term
        return (
            gas_level(name, spectrum)
            if is_start
            else self.coordinate(name, spectrum).place(setting.given or 0.0)
        )

    def _entries(self, name: str, owners: list[tuple[int, FittedSpectrum]]) -> list[Entry]:
        settings, pooling = [one.config.settings[name] for _, one in owners], self.pooling[name]
        quantity = settings[0].quantity
        # An error of a stated condition or length is the same in all states, whatever its value in each.
        is_alike = len({one.value for one in settings}) == 1 or not (quantity.fitted or quantity.term)
        self.stated[name] = is_alike and all(one.uncertainty for one in settings)
        prior = self.priors[name] = self.prior(name, owners[0][1])
        spread, tail = (prior.spread, prior.tail) if prior else (FLAT, GAUSSIAN)
        among_cells = quantity.prior.spread if quantity.prior else WITHOUT_PRIOR
        specimens, states = (shares[quantity.term] * among_cells for shares in (OF_SPECIMENS, OF_STATES))
        if SHARED < quantity.spread < SEPARATE:  # what hardly moves with the current is steady in time too
            states = min(states, STEADY * quantity.spread)
        if self.stated[name]:
            specimens, states = min(specimens, spread), min(states, spread)
        if quantity.is_geometry:
            states = TIED
        if pooling == SEPARATE:  # the prior is on each current's value
            cell, between = (
                Entry((name, None), TIED, GAUSSIAN, specimens, states, among_cells),
                min(spread, among_cells),
            )
        else:
            cell = Entry((name, None), spread, tail, specimens, states, among_cells)
            spread, tail = min(pooling, spread) if self.stated[name] else pooling, TAIL
            between = spread
        usual, level = (OF_SPECIMENS[2] * between, OF_STATES[2] * between), gas_level(name, owners[0][1])
        shifts = {group: gas_level(name, one) - level for group, one in reversed(owners)}
        mean = float(np.median(list(shifts.values())))
        return [cell] + [
            Entry((name, group), math.hypot(spread, SHIFT_DOUBT * (shift - mean)), tail, *usual, among_cells)
            for group, shift in sorted(shifts.items() if pooling != SHARED else ())
        ]

    def bends(self, omega: Floats) -> Complexes:
        """The share that each coefficient of the misfit adds to Z. A bench bends it by a complex factor."""
        return _bends(omega.tobytes(), self.decades)

    def misfit_slice(self, group: int) -> slice:
        start = len(self.entries) + group * self.waves
        return slice(start, start + self.waves)

    def precision(self, z: Floats, misfits: Sequence[float]) -> Floats:
        """The Gauss–Newton Hessian of the campaign's own priors at z. `misfits` are the groups' sizes."""
        spreads, tails = np.transpose([entry[1:3] for entry in self.entries])
        spreads = np.append(
            spreads * np.hypot(1.0, tails * z[: len(spreads)] / spreads), np.repeat(misfits, self.waves)
        )
        rows = np.eye(self.size)
        for name, prior in self.priors.items():
            usual = (
                self.reference.config.settings[name].quantity.prior if prior and not prior.is_stated else None
            )
            if usual and usual.along and (usual.along[0], None) in self.place:
                rows[self.place[name, None], self.place[usual.along[0], None]] = usual.along[1]
        return rows.T / spreads**2 @ rows
