"""Starts for the descent: the physics' guesses, as coordinates at which every cell has a steady state."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.posterior.posterior import Posterior
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.physics import guesses
from eisfit.physics.kernel.packing import loading, pack
from eisfit.physics.series import ELEMENTS

Values = Mapping[str, float]
NEAR_LIMIT = 0.98  # of the limiting current; beyond it the residuals are too steep to start from


def feasible(posterior: Posterior, x: Floats) -> Floats:
    """Inside the bounds, and moved towards more oxygen until every spectrum's cell can carry its current.

    What is fitted by default moves first, as the user's stated values are better known.
    """
    frame, x = posterior.frame, posterior.frame.coordinates.clip(x)
    for i, spectrum in enumerate(posterior.spectra):
        for is_stated in (False, True):
            while loading(pack(spectrum.vectors(posterior.free_values(x, i)), spectrum.outline)) > NEAR_LIMIT:
                step = np.zeros(len(x))
                for index in frame.indices[i]:
                    quantity = frame.coordinates[index].setting.quantity
                    step[index] = 0.3 * quantity.oxygen_gain * (is_stated or quantity.fitted or quantity.term)
                if np.array_equal(x, x := frame.coordinates.clip(x + step)):
                    break
    return x


def users_start(spectrum: FittedSpectrum) -> dict[str, float]:
    """The starts in the config, for the parameters that would otherwise be read off."""
    settings = {name: one.setting for name, one in spectrum.free.items()}
    return {
        n: s.given
        for n, s in settings.items()
        if s.given is not None and (s.quantity.fitted or s.quantity.term)
    }


def read_off(spectrum: FittedSpectrum) -> dict[str, float]:
    """All values. Terms start at their prior's median."""
    config, settings = spectrum.config, (one.setting for one in spectrum.free.values())
    stated = config.values | {
        one.quantity.name: one.quantity.prior.centre(config.conditions)
        for one in settings
        if one.quantity.prior and one.given is None and (one.value is None or one.quantity.term)
    }
    found = guesses.read_off(spectrum.glance, spectrum.data, config.build_cell(stated))
    for element in ELEMENTS:
        found |= element.start(spectrum.glance, stated)
    return stated | {name: value for name, value in found.items() if name in spectrum.free}


class Starts:
    """Guesses are made for the spectrum at the highest current. The others move with it."""

    def __init__(self, posterior: Posterior, own: Sequence[Values] | None = None) -> None:
        """`own` has values for each spectrum. Without them, they are read off."""
        self.posterior, spectra = posterior, posterior.spectra
        self.lead = max(range(len(spectra)), key=lambda i: spectra[i].config.conditions["current_density"])
        self.spectrum, self.base = spectra[self.lead], posterior.place(own or list(map(read_off, spectra)))
        self.cell = self.spectrum.cell(posterior.values(self.base, self.lead))

    def moved(self, x: Floats, guess: Values, spectrum: int | None = None) -> Floats:
        """With these values in one spectrum. The cell and the other spectra get what goes with them."""
        frame, x = self.posterior.frame, x.copy()
        indices = frame.layout.indices[self.lead if spectrum is None else spectrum]
        for name in guess.keys() & indices.keys():
            k, named = indices[name], frame.named[name]
            level = frame.shifts if name in frame.layout.cell else x  # separate ones keep their differences
            x[named] = frame.coordinates[k].place(guess[name]) + level[named] - level[k]
        return feasible(self.posterior, x)

    def designed(self) -> Iterator[Floats]:
        """The user's start if there is one, the readings of the spectrum, then random ones without end."""
        readings = guesses.first_cells(self.cell, self.spectrum.free)
        if own := users_start(self.spectrum):
            yield self.moved(self.base, readings[0] | own)
        for reading in readings:
            yield self.moved(self.base, reading)
        yield from self._random()

    def rivals(self, x: Floats) -> list[Values]:
        """Guesses at other ways to nearly the same spectrum as at x; the cathode's and the others in turn."""
        values, free = self.spectrum.config.values | self.posterior.values(x, self.lead), self.spectrum.free
        of_elements = [guess for element in ELEMENTS for guess in element.rivals(values)]
        pairs = zip_longest(of_elements, guesses.rivals(self.spectrum.cell(values), free))
        return [guess for pair in pairs for guess in pair if guess and not guess.keys().isdisjoint(free)]

    def _random(self) -> Iterator[Floats]:
        random = np.random.default_rng(self.posterior.config.fit.seed)
        while True:
            guess = self.posterior.values(self.base, self.lead) | guesses.at_random(self.cell, random)
            for name, one in self.spectrum.free.items():
                scatter = 0.0 if one.linear else one.setting.quantity.scatter * random.uniform(-1.0, 1.0)
                guess[name] = one.value(one.place(guess[name]) + scatter)
            yield self.moved(self.base, guess)
