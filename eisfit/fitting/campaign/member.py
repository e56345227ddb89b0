"""A state or a specimen of a campaign: a joint fit whose priors and misfit centre on its parent's z."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from eisfit.base.arrays import Complexes, Floats, rms
from eisfit.fitting.campaign.design import Design
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.known import mean_known
from eisfit.fitting.posterior.likelihood import USUAL_MISFIT
from eisfit.fitting.posterior.pooling import (
    SHIFT_DOUBT,
    Layout,
    common_coordinate,
    coupled,
    gas_level,
    reference_of,
)
from eisfit.fitting.posterior.posterior import Frame, Posterior, Solution
from eisfit.fitting.posterior.priors import Prior, prior_of
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import MODEL_ERROR, explore
from eisfit.fitting.search.starts import feasible
from eisfit.physics.quantity import SEPARATE, SHARED

SCATTER_TAIL = 0.5  # as in `priors`, so that a corroded or dried cell can leave the others
TOLERANCE = 0.1  # of χ², for one member's descent
# A member whose scatters are together over LOOSE_FROM times their sizes gets wider ones, as by Student's t.
LOOSE_DEGREES, LOOSE_FROM = 4.0, 1.2
MISSES, LOOSEST = 3.0, 8.0  # so does one with that many times the usual misfit, up to this factor


def lay_out(
    design: Design, spectra: Sequence[FittedSpectrum], groups: Sequence[int]
) -> tuple[Layout, list[int]]:
    """Every quantity has a value for the cell. With the entry of z for each prior, or −1 for a stated one."""
    layout, entries = Layout(reference=reference_of(spectra)), list[int]()
    owners = dict[str, FittedSpectrum]()
    for one in (spectra[layout.reference], *spectra):
        owners |= {name: one for name in one.free if name not in owners}

    def believe(factors: dict[int, float], centre: float, name: str, group: int | None) -> None:
        layout.priors.append(Prior(factors, centre, 1.0, SCATTER_TAIL))
        entries.append(design.place[name, group])

    for name, owner in owners.items():
        is_separate = design.pooling[name] == SEPARATE
        coordinate = common_coordinate(name, [owner] if is_separate else spectra)
        index = layout.cell[name] = layout.add(coordinate._replace(scale=design.scales[name]))
        believe({index: 1.0}, design.centre(name, owner), name, None)
    layout.common = len(layout.coordinates)
    own = max(sum(design.pooling[name] != SHARED for name in one.free) for one in spectra)
    for block, (spectrum, group) in enumerate(zip(spectra, groups, strict=True)):
        indices = {name: layout.cell[name] for name in spectrum.free}
        for name in (name for name in spectrum.free if design.pooling[name] != SHARED):
            index = indices[name] = layout.add(design.coordinate(name, spectrum))
            level = design.centre if design.pooling[name] == SEPARATE else gas_level
            layout.shifts[index] = level(name, spectrum) - level(name, owners[name])
            believe({index: 1.0, layout.cell[name]: -1.0}, layout.shifts[index], name, group)
        while len(layout.coordinates) < layout.common + own * (block + 1):
            layout.add(layout.coordinates[0]._replace(name=""))  # padding, without effect
        layout.indices.append(indices)
        layout.blocks.append(block)
    for name, index in layout.cell.items():
        stating = [
            i for i, one in enumerate(spectra) if name in one.free and one.config.settings[name].uncertainty
        ]
        if stating and not design.stated[name]:
            for i in stating if design.pooling[name] == SEPARATE else stating[:1]:
                k = layout.indices[i][name] if design.pooling[name] == SEPARATE else index
                layout.believe(prior_of(layout.coordinates[k], k, spectra[i].config))
                entries.append(-1)
    return layout, entries


class Member:
    spectra: list[FittedSpectrum]
    frame: Frame
    posterior: Posterior  # given its parent, as of the last descent
    found: Solution

    def __init__(self, design: Design, spectra: Sequence[FittedSpectrum], groups: Sequence[int]) -> None:
        self.design, self.groups, self.noises = design, list(groups), [one.noise for one in spectra]
        self._arrange(spectra)
        self.x, self.centre = np.zeros(len(self.frame.coordinates)), np.zeros(design.size)  # its parent's z
        self.bends = list[Complexes]()
        self.looseness = 1.0  # the factor on its scatters, above 1 for one that differs in many ways

    def take(self, spectra: Sequence[FittedSpectrum]) -> None:
        """The same spectra with other points or weights."""
        if any(len(new.omega) != len(old.omega) for new, old in zip(spectra, self.spectra, strict=True)):
            self._arrange(spectra)
        self.spectra = list(spectra)

    def _arrange(self, spectra: Sequence[FittedSpectrum]) -> None:
        design, self.spectra = self.design, list(spectra)
        layout, entries = lay_out(design, spectra, self.groups)
        self.frame = frame = Frame(layout, spectra)
        # By block and prior: its entry of z, or the border's for none, and the local x that it is about.
        self.entries = np.full(frame.centres.shape, design.size)
        self.leading, self.floors = np.zeros(frame.centres.shape, np.int64), np.zeros(frame.centres.shape)
        filled = [0] * len(spectra)
        for prior, entry in zip(layout.priors, entries, strict=True):
            block = frame.block_of(prior.index)
            row, filled[block] = filled[block], filled[block] + 1
            self.leading[block, row] = prior.index - block * frame.own
            self.entries[block, row] = entry if entry >= 0 else design.size
            name = frame.coordinates[prior.index].name
            if prior.index < frame.shared and name in design.reference.free:
                shift = gas_level(name, spectra[layout.reference]) - gas_level(name, design.reference)
                self.floors[block, row] = SHIFT_DOUBT * shift
        self.is_tied = self.entries < design.size
        self.cell_of = np.array(
            [layout.cell[c.name] if k in layout.shifts else -1 for k, c in enumerate(frame.coordinates)]
        )
        # What the results are judged against is the prior of a joint fit.
        usual = (
            prior_of(
                frame.coordinates[k],
                k,
                next(s for s in (spectra[layout.reference], *spectra) if n in s.free).config,
            )
            for n, k in layout.cell.items()
        )
        frame.prior_on = {prior.index: coupled(prior, layout) for prior in usual if prior}

    @property
    def plain(self) -> Posterior:
        """Without what it inherits, for its values and its results."""
        return Posterior(self.frame, self.spectra, self.noises, has_misfit=True)

    def values(self) -> list[dict[str, float]]:
        return list(map(partial(self.plain.values, self.x), range(len(self.spectra))))

    def place(self, values: Sequence[Mapping[str, float]]) -> None:
        self.x = self.plain.place(values)

    def model(self, *, is_exact: bool = True) -> None:
        """Sets quick models, which may be made exact at x. Raises NoSteadyStateError.

        The misfit is a share of these. As one of the data, it could shrink the noise.
        """
        error, self.bends = MODEL_ERROR * USUAL_MISFIT, []
        for i, own in enumerate(self.values()):
            one = self.spectra[i].modelled(own, error)
            one = self.spectra[i] = one.exact_at(own) if is_exact else one
            z = one.impedance(own)[one.used] if is_exact else one.predicted(own)
            self.bends.append(self.design.bends(one.omega) * z)

    def loosened(self, scatter: Floats) -> Floats:
        """No member is less like its parent than one cell is like all."""
        return np.minimum(self.looseness * scatter, self.design.among_cells)

    def given(self, z: Floats, scatter: Floats) -> Posterior:
        """`scatter` has a size for each of the design's entries."""
        frame, entries = self.frame.about(self.spectra, self.x), np.minimum(self.entries, len(scatter) - 1)
        sizes = np.where(self.is_tied, np.hypot(self.loosened(scatter)[entries], self.floors), 1.0)
        frame.centres = (frame.centres + self.is_tied * z[entries]) / sizes
        frame.combinations = frame.combinations / sizes[..., None]
        spectra = [
            one.changed(correction=one.correction + z[self.design.misfit_slice(group)] @ bends)
            for one, group, bends in zip(self.spectra, self.groups, self.bends, strict=True)
        ]
        return Posterior(frame, spectra, self.noises, has_misfit=True)

    def descend(self, z: Floats, scatter: Floats, tolerance: float = TOLERANCE) -> None:
        """From where it is, moved as its parent has to z. Without a steady state `found.cost` is infinite."""
        posterior, start = self.given(z, scatter), self.moved_with(z)
        found = explore(posterior, start, tolerance, steps=30)[0]
        for x in (start, self.x):
            if found.cost == math.inf:
                found = explore(posterior, feasible(posterior, x), tolerance, steps=30)[0]
        self.posterior, self.found, self.x, self.centre = posterior, found, found.x, z

    def reweigh(self, usual_misfit: float) -> tuple[Floats, Floats]:
        """Sets the noise and the looseness that the last descent shows.

        Returns the squares of its priors' residuals at the new looseness, and their degrees of freedom.
        """
        found, priors = self.found, np.s_[..., self.frame.data_rows :]
        curvature = Curvature(found.jacobians, self.frame.shared)
        absorbed = (curvature.root @ found.jacobians[priors]) ** 2
        squares, degrees = (found.residuals[priors] * self.looseness) ** 2, 1.0 - absorbed.sum(axis=1)
        seen, left = (float(own[self.is_tied].sum()) + LOOSE_DEGREES for own in (squares, degrees))
        self.noises = replace(self.posterior, usual_misfit=usual_misfit).estimated_noises(found, curvature)
        # Its ties may also hold it so tight that what has changed passes for misfit.
        misses = max(noise.smooth for noise in self.noises) / max(MISSES * usual_misfit, USUAL_MISFIT)
        self.looseness = max(math.sqrt(seen / left) / LOOSE_FROM, min(self.looseness * misses, LOOSEST), 1.0)
        return squares / self.looseness**2, degrees

    def evidence(self) -> float:
        """−2 ln of the density of its spectra, by Laplace's method about the last descent's end."""
        if self.found.cost == math.inf:
            return math.inf
        posterior, total = self.posterior, Curvature(self.found.jacobians, self.frame.shared).log_determinant
        for block, (one, noise) in enumerate(zip(posterior.spectra, posterior.noises, strict=True)):
            total += np.log1p(posterior.smooth_directions(block)[0]).sum() + 2.0 * len(
                one.weights
            ) * math.log(noise.white)
        sizes = np.abs(posterior.frame.combinations).max(axis=2)[self.is_tied]
        return self.found.cost + total - 2.0 * float(np.log(sizes).sum())

    def own_z(self) -> Floats:
        """Its parent's z, with the entries that it has replaced by those on which x would be centred."""
        found = (
            np.einsum("bpl,bl->bp", self.frame.combinations, self.x[self.frame.local]) - self.frame.centres
        )
        entries, size = self.entries[self.is_tied], len(self.centre)
        counts = np.bincount(entries, minlength=size)
        return np.where(
            counts, np.bincount(entries, found[self.is_tied], size) / np.maximum(counts, 1), self.centre
        )

    def with_misfit(self) -> Floats:
        """`own_z`, with what its model leaves of its spectra added to the misfit."""
        z = self.own_z()
        for one, values, group, bends, noise in zip(
            self.spectra, self.values(), self.groups, self.bends, self.noises, strict=True
        ):
            own = self.design.misfit_slice(group)
            rows, left = (
                bends.view(float) * one.weights,
                (one.data - one.predicted(values) - z[own] @ bends).view(float) * one.weights,
            )
            ridge = (noise.white / max(noise.smooth, rms(left))) ** 2 * np.eye(len(rows))
            z[own] += np.linalg.solve(rows @ rows.T + ridge, rows @ left)
        return z

    def _shift(self, change: Floats) -> Floats:
        """What x changes by if each prior's centre does. A spectrum's value moves with the cell's."""
        frame, shift = self.frame, np.zeros(len(self.x))
        blocks, rows = np.nonzero(self.is_tied)
        shift[frame.local[blocks, self.leading[blocks, rows]]] = change[blocks, rows]
        return shift + np.append(shift, 0.0)[self.cell_of]

    def centred_on(self, z: Floats) -> Floats:
        return self.frame.coordinates.clip(self._shift(self.frame.centres + np.append(z, 0.0)[self.entries]))

    def moved_with(self, z: Floats) -> Floats:
        """Its x once its parent has moved to z."""
        return self.frame.coordinates.clip(
            self.x + self._shift(np.append(z - self.centre, 0.0)[self.entries])
        )

    def average(self, members: Sequence["Member"], scatter: Floats) -> None:
        """Its spectra become the mean of theirs: the model at their mean values, with their mean residual.

        A member counts less the further it has strayed, and a spectrum the less well it is followed.
        """
        count, each = len(scatter), np.array([one.own_z() for one in members])
        sizes = [one.loosened(scatter) for one in members]
        weights = 1.0 / np.hypot(sizes, SCATTER_TAIL * (each[:, :count] - members[0].centre[:count]))
        z = members[0].centre.copy()
        z[:count] = (weights * each[:, :count]).sum(axis=0) / weights.sum(axis=0)
        self.x = feasible(self.plain, self.centred_on(z))
        sums = {
            group: np.zeros((2, len(one.omega)), complex)
            for group, one in zip(self.groups, self.spectra, strict=True)
        }
        places = {group: np.log(one.omega) for group, one in zip(self.groups, self.spectra, strict=True)}
        for member in members:
            for one, values, group, noise in zip(
                member.spectra, member.values(), member.groups, member.noises, strict=True
            ):
                at, own = places[group], np.log(one.omega)
                weight = (np.abs(np.clip(at, own[0], own[-1]) - at) < 0.1) / (
                    noise.white**2 + noise.smooth**2
                )
                sums[group] += weight * np.interp(at, own, one.data / one.predicted(values)), weight
            member.centre = z
        for i, (one, values, group) in enumerate(zip(self.spectra, self.values(), self.groups, strict=True)):
            data = one.predicted(values) * sums[group][0] / sums[group][1]
            if one.known:
                theirs = [
                    pair
                    for m in members
                    for pair, g in zip(zip(m.spectra, m.values(), strict=True), m.groups, strict=True)
                    if g == group
                ]
                one = mean_known(one, [pair[0] for pair in theirs], [values, *(pair[1] for pair in theirs)])
            self.spectra[i] = one.changed(
                data=data, weights=one.weights * np.repeat(np.abs(one.data / data), 2)
            )
