"""Starts for the descent: the physics' guesses, as coordinates at which the cell has a steady state."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.spectrum import SpectrumBlock
from eisfit.physics import guesses
from eisfit.physics.series import ELEMENTS

OXYGEN_STEP = 0.3  # of x, towards more oxygen


def make_feasible(block: SpectrumBlock, x: Floats, held: Collection[int] = ()) -> Floats:
    """Move x inside its bounds, and towards more oxygen until the cell can carry its current.

    Quantities that are fitted by default move first, as the user's stated values are better known.
    """
    coordinates = block.coordinates
    x = np.clip(x, coordinates.lower, coordinates.upper)
    for index, quantity in sorted(enumerate(coordinates.quantities), key=lambda pair: not pair[1].fitted):
        if not quantity.oxygen_gain or index in held:
            continue
        end = coordinates.upper[index] if quantity.oxygen_gain > 0 else coordinates.lower[index]
        while x[index] != end and not guesses.has_oxygen_to_spare(block.cell(x)):
            x[index] = (
                end if abs(end - x[index]) < OXYGEN_STEP else x[index] + OXYGEN_STEP * quantity.oxygen_gain
            )
    return x


def users_start(block: SpectrumBlock) -> dict[str, float]:
    """The starts in the config, for the parameters that would otherwise be read off."""
    return {
        setting.quantity.name: setting.given
        for setting in block.coordinates.settings
        if setting.given is not None and (setting.quantity.fitted or setting.quantity.term)
    }


class Starts:
    def __init__(self, block: SpectrumBlock) -> None:
        self.block, config = block, block.config
        stated = config.values | {
            setting.quantity.name: setting.quantity.prior.centre(config.conditions)
            for setting in block.coordinates.settings
            if setting.quantity.prior
            and setting.given is None
            and (setting.value is None or setting.quantity.term)
        }
        self.base = stated | guesses.read_off(block.glance, block.data, config.build_cell(stated))
        for element in ELEMENTS:
            self.base |= element.start(block.glance, stated)
        self.cell = config.build_cell(self.base)

    def _place(self, values: Mapping[str, float]) -> Floats:
        return make_feasible(self.block, self.block.coordinates.places(values))

    def designed(self) -> Iterator[Floats]:
        """The user's start if there is one, then those read off the spectrum."""
        splits = guesses.oxygen_splits(self.cell)
        if own := users_start(self.block):
            yield self._place(self.base | splits[0] | own)
        for split in splits:
            yield self._place(self.base | split)

    def twins(self, x: Floats) -> Iterator[Floats]:
        values = self.block.values(x)
        of_elements = (twin for element in ELEMENTS for twin in element.twins(values))
        for twin in (*guesses.twins(self.block.cell(x)), *of_elements):
            if not set(twin).isdisjoint(self.block.coordinates.names):
                yield self._place(values | twin)

    def random(self) -> Iterator[Floats]:
        """Seeded, and without end."""
        coordinates, random = self.block.coordinates, np.random.default_rng(self.block.config.fit.seed)
        scatter = np.where(coordinates.linear, 0.0, [quantity.scatter for quantity in coordinates.quantities])
        while True:
            x = coordinates.places(self.base | guesses.at_random(self.cell, random))
            yield make_feasible(self.block, x + scatter * random.uniform(-1.0, 1.0, len(x)))
