"""Values known from other methods, as further observations of a spectrum's parameters or derived values.

Each is a Gaussian residual, beside the table's priors. A derived value is a sum of resistances or nearly a
product of powers. The kernel takes it in that form, whose numbers are renewed along with the search's model.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Floats, Integers
from eisfit.config.known import Known
from eisfit.fitting.posterior.coordinates import Coordinates
from eisfit.fitting.posterior.pooling import reference_of
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.physics.derived import POWERS, derived_values

STEP = 1e-5  # of x
LOOSE = 0.5  # the least spread of a campaign's mean value, until its states have been fitted
SUMS = {name: parts for name, parts in POWERS.items() if len(parts) > 1}
_UNDER_NITROGEN = ("capacitance", "proton_resistance")


def observations(spectra: Sequence[FittedSpectrum]) -> list[tuple[int, str]]:
    """Each spectrum and name that counts. What several state alike is one observation, of the middle one."""
    stating = dict[tuple[str, Known], list[int]]()
    for i, one in enumerate(spectra):
        for name, known in one.known.items():
            if name in (
                one.free if name not in POWERS else _UNDER_NITROGEN if one.config.is_blocking else POWERS
            ):
                stating.setdefault((name, known), []).append(i)
    return [(own[reference_of([spectra[i] for i in own])], name) for (name, _), own in stating.items()]


def value_of(name: str, spectrum: FittedSpectrum, free: Mapping[str, float]) -> float:
    return derived_values(spectrum.cell(free))[name] if name in POWERS else free[name]


def residual_of(
    name: str, spectrum: FittedSpectrum, coordinates: Coordinates, indices: Integers, x: Floats
) -> tuple[float, Floats]:
    """At x, with its slopes by the spectrum's coordinates, which are `indices`."""
    (known, spread), names = spectrum.known[name], list(spectrum.free)
    if name not in POWERS:
        coordinate = coordinates[k := indices[names.index(name)]]
        slope = coordinate.stride(known) / (spread * known)
        return slope * (x[k] - coordinate.place(known)), slope * (indices == k)
    rows = coordinates.values(x[indices] + STEP * np.eye(len(names) + 1, len(names), -1), indices).tolist()
    ratios = np.array([value_of(name, spectrum, dict(zip(names, row, strict=True))) for row in rows]) / known
    residuals = (ratios - 1.0 if name in SUMS else np.log(ratios)) / spread
    return float(residuals[0]), (residuals[1:] - residuals[0]) / STEP


def counted_once(states: Sequence[Sequence[FittedSpectrum]]) -> list[list[FittedSpectrum]]:
    """For a campaign. States that state a value alike share the weight of that one observation."""
    own = [{(i, name): state[i].known[name] for i, name in observations(state)} for state in states]
    counts = Counter((name, known) for one in own for (_, name), known in one.items())

    def shared(state: Mapping[tuple[int, str], Known], index: int) -> Iterator[tuple[str, Known]]:
        for (i, name), known in state.items():
            if i == index:
                yield name, known._replace(spread=known.spread * math.sqrt(counts[name, known]))

    return [
        [with_known(one, dict(shared(kept, i))) for i, one in enumerate(state)]
        for state, kept in zip(states, own, strict=True)
    ]


def with_known(spectrum: FittedSpectrum, known: dict[str, Known]) -> FittedSpectrum:
    """Its measurement has them too, so that they outlast a new choice of points. Its config is the user's."""
    return spectrum.changed(measurement=replace(spectrum.measurement, known=known))


def mean_known(
    spectrum: FittedSpectrum, members: Sequence[FittedSpectrum], fitted: Sequence[Mapping[str, float]] = ()
) -> FittedSpectrum:
    """A campaign's mean spectrum, with what those of its `members` know.

    `fitted` has its own values and then each member's. It then misses its known value as they miss theirs, so
    a value that is known of one state alone is not taken for the mean of all.
    """
    found = {}
    for name in dict.fromkeys(name for one in members for name in one.known):
        if name not in POWERS and name not in spectrum.free:
            continue
        stating = [i for i, one in enumerate(members) if name in one.known]
        values, spreads = np.transpose([members[i].known[name] for i in stating])
        if fitted:
            pairs = [(spectrum, fitted[0]), *((members[i], fitted[i + 1]) for i in stating)]
            own, *theirs = np.maximum([value_of(name, *pair) for pair in pairs], 1e-3 * values.min())
            values = values * own / theirs
        weights = spreads**-2.0
        spread = max(float(weights.sum() ** -0.5), 0.0 if fitted else LOOSE)
        found[name] = Known(math.exp(weights @ np.log(values) / weights.sum()), spread)
    return with_known(spectrum, found)
