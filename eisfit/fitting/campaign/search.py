"""The minimum of a campaign, and its rivals.

The campaign's own z is a joint fit of its mean spectra, and a specimen's is one of its states' mean spectra.
Means and members are fitted in turn. The joint mode of all would not do: it drifts to values at which the
changes between the states come cheapest, the further the more states there are. So the absolute values rest
on what all states show, as in a first-order mixed model (Sheiner and Beal, J. Pharmacokin. Biopharm. 8,
1980), and only one joint fit has to be searched.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import EisfitError, NoSteadyStateError
from eisfit.fitting.campaign.design import Design
from eisfit.fitting.campaign.level import Level
from eisfit.fitting.campaign.member import LOOSEST, Member
from eisfit.fitting.intervals.profiles import ProfiledRegion
from eisfit.fitting.posterior.known import mean_known
from eisfit.fitting.posterior.likelihood import USUAL_MISFIT, Noise
from eisfit.fitting.posterior.posterior import Solution
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import refined
from eisfit.fitting.search.locate import locate, locate_jointly, wild_points
from eisfit.fitting.search.multistart import Search
from eisfit.fitting.search.starts import feasible

# Of fitting the members and their means. The scatters have then settled, and more rounds only let values
# creep along the valleys that no spectrum ends.
ROUNDS = 4
STRAYS = 1.3  # times its parent's misfit, from which a member is tried with loose ties
CHANGED = 50.0  # of χ² a spectrum. A state that gains more by those may have another minimum, and is searched
FIRST_TOLERANCE = 1.0  # of χ², before the rounds, in which the parent moves by more
OF_A_CELL = 3e-3  # the least usual misfit of a specimen: what a model lacks differs from cell to cell
MOST_RIVALS = 2  # that all states are fitted to
NOWHERE = Solution(np.empty(0), math.inf, np.empty(0), np.empty(0))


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
        mean = FittedSpectrum(
            replace(chosen.measurement, config=design.in_common(chosen.config)), chosen.used
        )
        spectra.append(mean_known(mean, [one for _, one in own]))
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
        self.specimens = Level(design, means, [0] * len(means), usual[0], OF_A_CELL) if means else None
        self.levels = [self.specimens, self.states] if self.specimens else [self.states]

    def fit(self, progress: Callable[[float], None]) -> None:
        """Sets the members' values, `search`, `region`, `means` and `extremes`. Raises Stranded."""
        self._start()
        for turn in range(ROUNDS):
            progress(0.7 * (turn + 1) / (ROUNDS + 1))
            for level in self.levels:
                level.reweigh()
            if turn == 0:
                self._review()
            with self._stranding(self.whole):
                self.z = self._up()
                self._down(self.z)
        self._explore()

    def _start(self) -> None:
        """The typical spectra are searched. Each member starts from its parent, with the HFR that its own
        spectra suggest. If that does not suit it, it is tried with loose ties, and at last searched too."""
        whole = self.whole
        try:
            self.search = _searched(whole)
        except EisfitError:
            raise Stranded(self._owners(whole)) from None
        whole.take(self.search.posterior.spectra)
        self._place_whole(self.search.minima[0].x)
        whole.noises, parents = list(self.search.posterior.noises), [whole]
        whole.model()
        for level in self.levels:
            # Different cells start without a misfit in common, as they may have none.
            centres = [one.own_z() if level is self.specimens else one.with_misfit() for one in parents]
            for k, member in zip(level.parents, level.members, strict=True):
                _start_from(member, parents[k], centres[k], level, is_specimen=level is self.specimens)
            self._require_steady(level)
            parents = level.members

    def _require_steady(self, level: Level) -> None:
        if stranded := [one for one in level.members if one.found.cost == math.inf]:
            raise Stranded(sorted({k for one in stranded for k in self._owners(one)}))

    def _owners(self, member: Member) -> list[int]:
        """The states whose spectra these are."""
        sources = {id(one.measurement.spectrum) for one in member.spectra}
        return [
            k
            for k, state in enumerate(self.states.members)
            if any(id(one.measurement.spectrum) in sources for one in state.spectra)
        ]

    def _place_whole(self, x: Floats) -> None:
        """At a point of the joint fit of the mean spectra."""
        self.whole.place([self.search.posterior.values(x, i) for i in range(len(self.whole.groups))])

    def _z_at(self, x: Floats) -> Floats:
        self._place_whole(x)
        return self.whole.with_misfit()

    def _down(self, z: Floats) -> None:
        centres = z[None]
        for level in self.levels:
            level.descend(centres)
            self._require_steady(level)
            if level is self.specimens:
                centres = np.array([member.with_misfit() for member in level.members])

    def _up(self) -> Floats:
        """Returns the campaign's new z."""
        whole, specimens = self.whole, self.specimens
        if not specimens:
            whole.average(self.states.members, self.states.sizes)
            posterior = replace(self.search.posterior, spectra=whole.spectra)
            posterior, minima = refined(posterior, [one.x for one in self.search.minima])
            self.search = self.search._replace(posterior=posterior, minima=minima or self.search.minima)
            whole.noises = list(posterior.noises)
            return self._z_at(self.search.minima[0].x)
        for mean, own in zip(specimens.members, self.of_specimen, strict=True):
            with self._stranding(mean):
                mean.average(own, self.states.sizes)
        # The mean of different cells may be no cell at all, so it is not fitted. Its values go towards the
        # priors' centres as far as the specimens' scatter says, and its misfit is what they leave.
        whole.average(specimens.members, specimens.sizes)
        z, sizes = whole.with_misfit(), specimens.sizes
        spreads = np.array([entry.spread for entry in self.design.entries])
        common = np.maximum(spreads**2 - sizes**2, 0.0) * len(specimens.members)
        z[: len(sizes)] *= common / (common + sizes**2)
        for mean in specimens.members:
            mean.centre = z
        return z

    def _review(self) -> None:
        """Judges the wild points and the noise, and makes the models exact where the members now are."""
        for level in self.levels:
            for member in level.members:
                with self._stranding(member):
                    if level is self.states:
                        member.take(list(_reviewed(member)))
                    member.model()

    @contextmanager
    def _stranding(self, member: Member) -> Iterator[None]:
        try:
            yield
        except NoSteadyStateError:
            raise Stranded(self._owners(member)) from None

    def _explore(self) -> None:
        """The states follow the profiles of the mean spectra, and are fitted again at their rival minima."""
        posterior, minima = self.search.posterior, self.search.minima
        self.region = region = ProfiledRegion(posterior, minima[0].x, minima[1:])
        members = [member for level in self.levels for member in level.members]
        best, self.extremes = [dict(vars(one)) for one in members], list[Extreme]()
        self.means, self.whole.spectra = self.whole.spectra, list(posterior.spectra)
        here, origin = self._z_at(region.x), self.whole.own_z()
        for index, x in enumerate(region.extremes):
            self._place_whole(x)
            shift, room = self.whole.own_z() - origin, region.room.get(index)
            if room is None or sum(one.room is not None for one in self.extremes) >= MOST_RIVALS:
                self.extremes.append(
                    Extreme([one.moved_with(one.centre + shift) for one in self.states.members], None)
                )
                continue
            with suppress(Stranded, NoSteadyStateError):
                self._down(self.z + self._z_at(x) - here)
                self.extremes.append(Extreme([one.x for one in self.states.members], room))
            for member, own in zip(members, best, strict=True):
                vars(member).update(own)


def _searched(member: Member, *, is_brief: bool = False) -> Search:
    """As a joint fit of its first spectrum at each current."""
    spectra = [member.spectra[member.groups.index(group)] for group in dict.fromkeys(member.groups)]
    each = [locate(one.measurement, for_joint_fit=len(spectra) > 1) for one in spectra]
    return locate_jointly(each, is_brief=is_brief) if len(each) > 1 else each[0]


def _start_from(member: Member, parent: Member, z: Floats, level: Level, *, is_specimen: bool) -> None:
    own, other = (np.median([one.data.real.min() for one in both.spectra]) for both in (member, parent))
    x, usual = member.centred_on(z), [parent.noises[parent.groups.index(group)] for group in member.groups]
    x[member.frame.named.get("hfr", [])] *= own / other if own * other > 0.0 else 1.0
    member.x, member.centre = feasible(member.plain, x), z
    share = 1.0 if is_specimen else 0.5  # a state inherits its specimen's misfit
    member.noises = [
        Noise(math.hypot(n.white, 0.5 * u.white), share * u.smooth)
        for n, u in zip(member.noises, usual, strict=True)
    ]
    misfit = max(noise.smooth for noise in usual)

    def follows(one: Member) -> bool:
        """Whether its model does, once it has descended and taken the noise and the ties that this shows."""
        one.found = NOWHERE
        with suppress(NoSteadyStateError):
            one.model(is_exact=False)
            one.descend(z, level.sizes, FIRST_TOLERANCE)
        if one.found.cost == math.inf:
            return False
        one.reweigh(share * min(misfit, USUAL_MISFIT))
        is_close = max(noise.smooth for noise in one.noises) < STRAYS * max(misfit, USUAL_MISFIT)
        if one is not member or not is_close or one.looseness > 1.0:
            one.descend(z, level.sizes, FIRST_TOLERANCE)
        return is_close

    if follows(member) and (member.looseness == 1.0 or not (is_specimen or _is_held_back(member, level))):
        return
    if not is_specimen and follows(other := _loose(member)):
        gain = member.evidence() - other.evidence()
        if gain < CHANGED * len(member.spectra):
            vars(member).update(vars(other if gain > 0.0 else member))
            return
    with suppress(EisfitError):
        found, other = _searched(member, is_brief=True), _loose(member)
        rows = [list(dict.fromkeys(member.groups)).index(group) for group in member.groups]
        values = [found.posterior.values(found.minima[0].x, row) for row in rows]
        other.place([own | fitted for own, fitted in zip(member.values(), values, strict=True)])
        other.noises = [found.posterior.noises[row] for row in rows]
        follows(other)
        if other.evidence() < member.evidence():
            vars(member).update(vars(other))


def _is_held_back(member: Member, level: Level) -> bool:
    """Whether loose ties lower its χ² by more than their width costs in the evidence."""
    (other := _loose(member)).descend(member.centre, level.sizes, FIRST_TOLERANCE)
    return other.evidence() < member.evidence()


def _loose(member: Member) -> Member:
    """A copy whose ties hardly hold it."""
    other = copy(member)
    other.spectra, other.looseness = list(member.spectra), LOOSEST
    return other


def _reviewed(state: Member) -> Iterator[FittedSpectrum]:
    for one, values, group, noise in zip(
        state.spectra, state.values(), state.groups, state.noises, strict=True
    ):
        measurement = one.measurement
        bends = state.design.bends(2.0 * math.pi * measurement.frequency_hz)
        model = one.impedance(values) * (1.0 + state.centre[state.design.misfit_slice(group)] @ bends)
        used = measurement.without(wild_points(measurement, model[measurement.in_window]))
        one = FittedSpectrum(measurement, used) if (used != one.used).any() else one
        yield one.with_noise_shape(model[used], noise.smooth)
