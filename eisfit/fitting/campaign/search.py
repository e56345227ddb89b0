"""The minimum of a campaign, and its rivals.

The campaign's own z is a joint fit of its mean spectra, and a specimen's is one of its states' mean spectra.
Means and members are fitted in turn. The joint mode of all would not do: it drifts to values at which the
changes between the states come cheapest, the further the more states there are. So the absolute values rest
on what all states show, as in a first-order mixed model (Sheiner and Beal, J. Pharmacokin. Biopharm. 8,
1980), and only one joint fit has to be searched.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import EisfitError, NoSteadyStateError
from eisfit.fitting.campaign.design import Design
from eisfit.fitting.campaign.level import TOLERANCE, Level
from eisfit.fitting.campaign.member import Member
from eisfit.fitting.intervals.profiles import ProfiledRegion
from eisfit.fitting.posterior.likelihood import USUAL_MISFIT
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import explore, refined
from eisfit.fitting.search.locate import locate, locate_jointly, search_from, wild_points
from eisfit.fitting.search.starts import feasible

ROUNDS = (3, 7)  # of fitting the means and the members, at least and at most
SETTLED = 0.2  # the change of a scatter's logarithm at which it is known well enough
STRAYS = 2.0  # times the usual misfit, from which a member gets a search of its own
STRAY_STARTS = 10
MOST_RIVALS = 2  # that all states are fitted to


class Stranded(Exception):
    """These states have no steady state anywhere near the others' values."""

    def __init__(self, states: Sequence[int]) -> None:
        self.states = states


class Extreme(NamedTuple):
    """A far point of the region of the campaign's own values."""

    x: list[Floats]  # of each state
    room: float | None  # as in `Region`, if it is another minimum


def _typical(design: Design, members: Sequence[Member]) -> Member:
    """With the spectrum of each group of currents that is nearest to the others in its size, among those with
    nearly the widest range. Where it can, it takes all from one member."""
    found = dict[int, list[tuple[int, FittedSpectrum]]]()
    for k, member in enumerate(members):
        for group, one in zip(member.groups, member.spectra, strict=True):
            found.setdefault(group, []).append((k, one))
    distances, counts = np.zeros(len(members)), np.zeros(len(members))
    for own in found.values():
        sizes = np.log([(abs(one.data[0]), abs(one.data[len(one.data) // 2])) for _, one in own])
        np.add.at(
            distances, rows := [k for k, _ in own], np.abs(sizes - np.median(sizes, axis=0)).sum(axis=1)
        )
        np.add.at(counts, rows, 1.0)

    def rank(widest: float, k: int, one: FittedSpectrum) -> tuple[bool, int, float]:
        return _decades(one) < widest - 0.5, -len(set(members[k].groups)), distances[k] / counts[k]

    spectra = []
    for _, own in sorted(found.items()):
        by_rank = partial(rank, max(_decades(one) for _, one in own))
        chosen = min(own, key=lambda pair: by_rank(*pair))[1]
        spectra.append(
            FittedSpectrum(replace(chosen.measurement, config=design.in_common(chosen.config)), chosen.used)
        )
    return Member(design, spectra, sorted(found))


def _decades(spectrum: FittedSpectrum) -> float:
    return math.log10(spectrum.omega[-1] / spectrum.omega[0])


class Campaign:
    def __init__(self, design: Design, states: list[Member], specimen_of: Sequence[int]) -> None:
        self.design, self.whole = design, _typical(design, states)
        usual = np.transpose([(entry.of_specimens, entry.of_states) for entry in design.entries])
        self.states = Level(design, states, specimen_of, usual[1])
        self.of_specimen = [list[Member]() for _ in range(max(specimen_of) + 1)]
        for state, k in zip(states, specimen_of, strict=True):
            self.of_specimen[k].append(state)
        means = [_typical(design, own) for own in self.of_specimen] if len(self.of_specimen) > 1 else []
        self.specimens = Level(design, means, [0] * len(means), usual[0]) if means else None
        self.levels = [self.specimens, self.states] if self.specimens else [self.states]

    def fit(self, progress: Callable[[float], None]) -> None:
        """Sets the members' values, `search`, `region` and `extremes`. Raises Stranded."""
        self._start()
        for turn in range(ROUNDS[1]):
            progress(0.7 * (turn + 1) / (ROUNDS[1] + 1))
            change = max(level.reweigh() for level in self.levels)
            if turn == 0:
                self._review()
            self._up()
            self._down(self._z_at(self.search.minima[0].x), searches=turn == 0)
            if turn + 1 >= ROUNDS[0] and change < SETTLED:
                break
        self._explore()

    def _start(self) -> None:
        """The typical spectra are searched. Each member starts there, with the HFR that its own suggest."""
        whole = self.whole
        try:
            each = [locate(one.measurement, for_joint_fit=len(whole.groups) > 1) for one in whole.spectra]
            self.search = locate_jointly(each) if len(each) > 1 else each[0]
        except EisfitError:
            raise Stranded(self._owners(whole)) from None
        whole.take(self.search.posterior.spectra)
        self._z_at(self.search.minima[0].x, is_modelled=False)
        z, lowest = whole.with_misfit(), np.median([one.data.real.min() for one in whole.spectra])
        for member in (member for level in self.levels for member in level.members):
            x, ratio = (
                member.centred_on(z),
                np.median([one.data.real.min() for one in member.spectra]) / lowest,
            )
            x[member.frame.named.get("hfr", [])] *= ratio if ratio > 0.0 else 1.0
            member.x, member.centre = feasible(member.plain, x), z
            try:
                member.model()
            except NoSteadyStateError:
                raise Stranded(self._owners(member)) from None
        self._down(z, searches=False)

    def _owners(self, member: Member) -> list[int]:
        """The states whose spectra these are."""
        sources = {id(one.measurement.spectrum) for one in member.spectra}
        return [
            k
            for k, state in enumerate(self.states.members)
            if any(id(one.measurement.spectrum) in sources for one in state.spectra)
        ]

    def _z_at(self, x: Floats, *, is_modelled: bool = True) -> Floats:
        """For a point of the joint fit of the mean spectra."""
        whole, posterior = self.whole, self.search.posterior
        whole.place([posterior.values(x, i) for i in range(len(whole.spectra))])
        whole.noises = list(posterior.noises)
        if not is_modelled:
            whole.model()
        return whole.with_misfit()

    def _down(self, z: Floats, *, searches: bool) -> None:
        centres = z[None]
        for level in self.levels:
            level.descend(centres)
            if stranded := [
                one for one, end in zip(level.members, level.solutions, strict=True) if end.cost == math.inf
            ]:
                raise Stranded(sorted({k for one in stranded for k in self._owners(one)}))
            if searches:
                _search_strays(level)
            if level is self.specimens:
                centres = np.array([member.with_misfit() for member in level.members])

    def _up(self) -> None:
        if self.specimens:
            for mean, own in zip(self.specimens.members, self.of_specimen, strict=True):
                mean.average(own, self.states.sizes)
        self.whole.average(self.levels[0].members, self.levels[0].sizes)
        posterior = self.search.posterior
        posterior = replace(posterior, spectra=self.whole.spectra)
        posterior, minima = refined(posterior, [one.x for one in self.search.minima])
        self.search = self.search._replace(posterior=posterior, minima=minima or self.search.minima)

    def _review(self) -> None:
        """Judges the wild points and the noise, and makes the models exact where the members now are."""
        for state in self.states.members:
            spectra = []
            for one, values, group, noise in zip(
                state.spectra, state.values(), state.groups, state.noises, strict=True
            ):
                measurement, used = one.measurement, one.measurement.in_window.copy()
                bends = self.design.bends(2.0 * math.pi * measurement.frequency_hz)
                model = one.impedance(values) * (1.0 + state.centre[self.design.misfit_slice(group)] @ bends)
                used[used] = ~wild_points(measurement, model[used])
                one = FittedSpectrum(measurement, used) if (used != one.used).any() else one
                spectra.append(one.with_noise_shape(model[used], noise.smooth))
            state.take(spectra)
        for member in (member for level in self.levels for member in level.members):
            member.model()

    def _explore(self) -> None:
        """The states follow the profiles of the mean spectra, and are fitted again at their rival minima."""
        posterior, minima = self.search.posterior, self.search.minima
        self.region = region = ProfiledRegion(posterior, minima[0].x, minima[1:])
        members = [member for level in self.levels for member in level.members]
        best, kept = (
            [(one.x, one.centre) for one in members],
            [(one.posteriors, one.solutions) for one in self.levels],
        )
        z, self.extremes = self._z_at(region.x), list[Extreme]()
        for index, x in enumerate(region.extremes):
            there, room = self._z_at(x), region.room.get(index)
            if room is not None and sum(one.room is not None for one in self.extremes) < MOST_RIVALS:
                try:
                    self._down(there, searches=False)
                    self.extremes.append(Extreme([one.x for one in self.states.members], room))
                except Stranded:
                    pass
                for member, (own, centre) in zip(members, best, strict=True):
                    member.x, member.centre = own, centre
            else:
                self.extremes.append(
                    Extreme([one.moved_with(one.centre + there - z) for one in self.states.members], None)
                )
        for level, (posteriors, solutions) in zip(self.levels, kept, strict=True):
            level.posteriors, level.solutions = posteriors, solutions
        self.z = self._z_at(region.x)


def _search_strays(level: Level) -> None:
    """A member that its parent's minimum does not suit may have become another cell."""
    for k, (member, posterior) in enumerate(zip(level.members, level.posteriors, strict=True)):
        if max(noise.smooth for noise in member.noises) > STRAYS * min(level.misfit, USUAL_MISFIT):
            for other in search_from(posterior, member.values(), STRAY_STARTS).minima[:1]:
                found = explore(posterior, other.x, TOLERANCE)[0]
                level.solutions[k] = min(level.solutions[k], found, key=lambda one: one.cost)
                member.x = level.solutions[k].x
