"""What the spectra of one cell have in common.

A quantity is shared, pooled or separate. A pooled one has a value for the cell, about which each spectrum's
lies (Gelman and others, Bayesian Data Analysis, 3rd edition, chapter 5):

    x[spectrum] = x[cell] + shift + spread · e,      e: heavy-tailed as in `priors`.

The shift is what the spectrum's gas does to the quantity, against the gas of a reference spectrum.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from eisfit.base.errors import FitError
from eisfit.fitting.posterior.coordinates import Coordinate
from eisfit.fitting.posterior.priors import Prior, prior_of
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.physics.quantity import SEPARATE, SHARED

SHIFT_DOUBT = 0.3  # of a shift: part of a GDL's resistance is in fine pores, and does not follow the gas
TIED = 3e-3  # the spread in the paper's model, which pools only to let a shared value follow the gas
TAIL = 0.2  # with a heavier one, a single spectrum escapes into a rival minimum at little cost
CONTRADICTION = 3.0  # standard deviations between two stated values of one quantity


@dataclass
class Layout:
    """The first `common` coordinates are the cell's. Each block then has the same number of its own."""

    coordinates: list[Coordinate] = field(default_factory=list)
    common: int = 0
    indices: list[dict[str, int]] = field(default_factory=list)  # by spectrum, of its free quantities
    blocks: list[int] = field(default_factory=list)  # by spectrum
    priors: list[Prior] = field(default_factory=list)
    cell: dict[str, int] = field(default_factory=dict)  # of the shared and the pooled quantities
    shifts: dict[int, float] = field(default_factory=dict)  # of each pooled coordinate
    reference: int = 0  # the spectrum to whose conditions the cell's values belong

    def add(self, coordinate: Coordinate) -> int:
        self.coordinates.append(coordinate)
        return len(self.coordinates) - 1

    def believe(self, prior: Prior | None) -> None:
        self.priors += [prior] if prior else []

    @property
    def shared(self) -> list[str]:
        return [name for name, index in self.cell.items() if any(o.get(name) == index for o in self.indices)]


def reference_of(spectra: Sequence[FittedSpectrum]) -> int:
    """That at the middle current, of those under load whose gas is nearest to air."""
    gases = [(s.config.is_blocking, abs(s.config.values["oxygen_fraction"] - 0.21)) for s in spectra]
    currents = sorted(
        (one.config.conditions["current_density"], i)
        for i, one in enumerate(spectra)
        if gases[i] == min(gases)
    )
    return currents[len(currents) // 2][1]


def spreads(spectra: Sequence[FittedSpectrum]) -> dict[str, float]:
    """By free quantity: SHARED, SEPARATE, or the spread with which it is pooled."""
    config = spectra[0].config
    free = {name: one.setting.quantity for spectrum in spectra for name, one in spectrum.free.items()}
    if len(spectra) == 1:
        return dict.fromkeys(free, SEPARATE)
    for key in ("shared", "separate", "model", "confidence"):
        if any(getattr(one.config.fit, key) != getattr(config.fit, key) for one in spectra):
            raise config.error(f"fit.{key} differs between the spectra. Set it once, in the config.")
    for name in config.fit.shared or ():
        if name not in free and name in config.relevant and not config.settings[name].automatic:
            key = config.settings[name].quantity.key
            raise config.error(
                f"fit.shared names {name}, which is fixed. Remove it, or set {key}.vary = true."
            )
    found = {name: quantity.spread for name, quantity in free.items()}
    if config.fit.model == "paper":
        for name, quantity in free.items():
            differs = len({gas_level(name, one) for one in spectra if name in one.free}) > 1
            is_shared = quantity.shared_in_paper and config.fit.shared is None
            found[name] = (TIED if differs else SHARED) if is_shared else SEPARATE
    found |= {name: SHARED for name in config.fit.shared or () if name in free}
    found |= {name: SEPARATE for name in config.fit.separate or () if name in free}
    if set(found.values()) <= {SEPARATE}:
        raise config.error('a joint fit needs a free quantity to share, as in fit.shared = ["tafel_slope"].')
    return found


def gas_level(name: str, spectrum: FittedSpectrum) -> float:
    """What the spectrum's gas adds to the quantity's x."""
    quantity = spectrum.config.settings[name].quantity
    follows = quantity.follows_conditions and quantity.prior
    return math.log(follows.centre(spectrum.config.conditions)) if follows else 0.0


def common_coordinate(name: str, spectra: Sequence[FittedSpectrum]) -> Coordinate:
    """With the tightest bounds."""
    each = [one.free[name] for one in spectra if name in one.free]
    low, high = max(one.setting.min for one in each), min(one.setting.max for one in each)
    if low >= high:
        raise FitError(f"The spectra's bounds for {name} do not overlap. Give all the same bounds.")
    scale = statistics.median(one.scale for one in each)
    return each[0]._replace(setting=replace(each[0].setting, min=low, max=high), scale=scale)


def cell_prior(layout: Layout, name: str, owners: list[FittedSpectrum], follows: bool) -> Prior | None:
    """The narrowest stated one, counted once however many spectra state it; else the reference's."""
    index, stated = layout.cell[name], list[Prior]()
    each = [prior_of(layout.coordinates[index], index, one.config) for one in owners]
    for prior, one in zip(each, owners, strict=True):
        if prior and prior.is_stated:
            shift = follows * (gas_level(name, one) - gas_level(name, owners[0]))
            stated.append(prior._replace(centre=prior.centre - shift))
    if not stated:
        return each[0]
    best = min(stated, key=lambda prior: prior.spread)
    if any(
        abs(one.centre - best.centre) > CONTRADICTION * math.hypot(one.spread, best.spread) for one in stated
    ):
        raise owners[0].config.error(
            f"The spectra state values of {name} that contradict each other beyond their uncertainty, but "
            f'it is the same cell\'s. Correct them, or set fit.separate = ["{name}"].'
        )
    return best


def lay_out(spectra: Sequence[FittedSpectrum]) -> Layout:
    """A single spectrum has only coordinates of its own."""
    layout, spread = Layout(reference=reference_of(spectra)), spreads(spectra)
    reference = spectra[layout.reference]
    for name in (name for name in spread if spread[name] != SEPARATE):
        layout.cell[name] = layout.add(common_coordinate(name, spectra))
        owners = [one for one in (reference, *spectra) if name in one.free]
        layout.believe(prior := cell_prior(layout, name, owners, spread[name] != SHARED))
        if prior and prior.is_stated:  # or a value that is known well could still differ between spectra
            spread[name] = min(spread[name], prior.spread)
    layout.common = len(layout.coordinates)
    own = max(sum(spread[name] != SHARED for name in one.free) for one in spectra)
    for block, spectrum in enumerate(spectra):
        indices = {}
        for name, coordinate in spectrum.free.items():
            if spread[name] == SEPARATE:
                indices[name] = layout.add(coordinate)
                layout.believe(prior_of(coordinate, indices[name], spectrum.config))
            elif spread[name] == SHARED:
                indices[name] = layout.cell[name]
            else:
                cell = layout.cell[name]
                index = indices[name] = layout.add(coordinate._replace(scale=layout.coordinates[cell].scale))
                shift = gas_level(name, spectrum) - gas_level(
                    name, reference if name in reference.free else spectrum
                )
                doubt = math.hypot(spread[name], SHIFT_DOUBT * shift)
                layout.believe(Prior({index: 1.0, cell: -1.0}, shift, doubt, TAIL))
                layout.shifts[index] = shift
        while len(layout.coordinates) < layout.common + own * (block + 1):
            layout.add(layout.coordinates[0]._replace(name=""))  # padding, without effect
        layout.indices.append(indices)
        layout.blocks.append(block)
    layout.priors = [coupled(prior, layout) for prior in layout.priors]
    return layout


def coupled(prior: Prior, layout: Layout) -> Prior:
    """With the second quantity that the table's prior is on, if that is free."""
    usual = layout.coordinates[prior.index].setting.quantity.prior
    if prior.is_stated or prior.index in layout.shifts or not (usual and usual.along):
        return prior
    (name, factor), is_own = usual.along, prior.index >= layout.common
    places = next(own for own in layout.indices if prior.index in own.values()) if is_own else layout.cell
    return prior._replace(factors=prior.factors | {places[name]: factor}) if name in places else prior
