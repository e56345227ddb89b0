"""What a fit says about the values that the user knows: each against what the fit finds without it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from eisfit.base.notice import Notice
from eisfit.config.known import KNOWN
from eisfit.config.settings import Config
from eisfit.fitting.intervals.profiles import ProfiledRegion
from eisfit.fitting.intervals.region import Region
from eisfit.fitting.posterior.known import residual_of, value_of, with_known
from eisfit.fitting.posterior.posterior import Frame
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import descend, refined
from eisfit.fitting.search.locate import search_from

CHANCE = 0.05  # of so large a rise of χ², if the values are right
AMONG_STATES = 3.0  # standard errors, which few of a campaign's many states pass by chance
STARTS = 12
_HINTS = {
    "capacitance": " Voltammetry's capacitance is usually half as large again as a spectrum's.",
    "tafel_slope_per_decade": " A polarisation curve's slope is known.dc_tafel_slope_per_decade.",
}


def conflicts(region: Region, means: Sequence[FittedSpectrum] = ()) -> list[Notice]:
    """With a campaign's mean spectra in place of the region's own, those of the campaign as a whole."""
    if not region.frame.known:
        return []
    notices, spectra = [], means or region.posterior.spectra
    found = _by_search(region, spectra) if isinstance(region, ProfiledRegion) else _by_leaving_out(region)
    for index, name, otherwise in found:
        spectrum = spectra[index]
        where = f" at {spectrum.config.conditions['current_density']:.3g} A/cm2" * (len(spectra) > 1)
        where += ", in the mean of the states," * bool(means)
        message = (
            f"known.{name}{where} is {KNOWN[name].text(spectrum.known[name].value)}, but {otherwise}. The "
            "fit has been drawn towards it, and other values too have moved. Check the value and its unit, "
            f"widen its uncertainty, or leave it out.{_HINTS.get(name, '')}"
        )
        notices.append(Notice("known-conflict", message))
    return notices


def _by_search(region: ProfiledRegion, spectra: Sequence[FittedSpectrum]) -> Iterator[tuple[int, str, str]]:
    """A wrong value may draw the fit into another minimum, where it looks right. So the spectra are searched
    without the known values, and the rise of χ² is tested. Those that miss most by themselves are named."""
    frame, bare = region.frame, [with_known(one, {}) for one in spectra]
    alone = replace(region.posterior, frame=Frame(frame.layout, bare), spectra=bare)
    found = search_from(alone, [alone.values(region.x, i) for i in range(len(bare))], STARTS)
    alone, minima = refined(found.posterior, [region.x, *(one.x for one in found.minima)])
    alone, (best, *_) = refined(alone, [one.x for one in minima])  # on a model that is exact at the best
    # With the noise that they show alone, as a conflict passes for misfit.
    both = replace(alone, frame=frame, spectra=spectra)
    rise = min(descend(both.modelled(x, 0.0), x).cost for x in (region.x, best.x)) - best.cost
    if alone.is_plain:  # its weights leave the smooth misfit out
        rise /= region.widening.max() ** 2
    misses = {}
    for index, name, *_ in frame.known:
        residual, slopes = residual_of(name, spectra[index], region.coordinates, frame.indices[index], best.x)
        rise += residual**2 * (not slopes.any())  # all that it follows from is fixed
        value = KNOWN[name].text(value_of(name, spectra[index], alone.values(best.x, index)), 2)
        misses[index, name, f"the spectra alone give {value}"] = abs(residual)
    if chdtrc(len(misses), max(rise, 0.0)) < CHANCE:
        yield from (one for one, miss in misses.items() if miss >= max(0.5 * max(misses.values()), 1.0))


def _by_leaving_out(region: Region) -> Iterator[tuple[int, str, str]]:
    """For a campaign's state, from the linearised fit."""
    posterior, frame = region.posterior, region.frame
    for index, name, block, _ in frame.known:
        spectrum, own = posterior.spectra[index], frame.indices[index]
        residual, slopes = residual_of(name, spectrum, region.coordinates, own, region.x)
        left = max(
            1.0 - float(np.sum((region.root[block][:, frame.columns(own, block)] @ slopes) ** 2)), 1e-6
        )
        # Where states share one observation, each is still held against its stated uncertainty.
        known, stated = spectrum.known[name], spectrum.config.known[name]
        miss = residual / left
        if abs(miss) > AMONG_STATES * math.sqrt(1.0 / left - 1.0 + (stated.spread / known.spread) ** 2):
            yield index, name, f"the spectra and the other states give {'more' if miss > 0.0 else 'less'}"


def known_notices(config: Config) -> list[Notice]:
    """Which values count, and why the others do not."""
    used, notices = [], []
    for name, (value, spread) in config.known.items():
        if name not in config.settings or (name in config.relevant and config.settings[name].vary):
            used.append(f"{name} = {KNOWN[name].text(value)} ± {100.0 * spread:.2g} %")
        else:
            reason = (
                config.why_unused(name) or f"is fixed. Set {config.settings[name].quantity.key}.vary = true"
            )
            notices.append(Notice("known-value", f"known.{name} was not used, as {name} {reason}.", "note"))
    message = f"The fit rests also on what is known: {', '.join(used)}."
    return notices + [Notice("known-value", message, "note")] * bool(used)
