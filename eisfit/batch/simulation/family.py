"""The spectrum of one cell, or one for each value of a config key."""

import math
from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.notice import Notice
from eisfit.config.files import parse_value
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config
from eisfit.config.slips import config_notices
from eisfit.output.display import with_symbols
from eisfit.simulation.spectrum import impedance_at


@dataclass(frozen=True)
class Variant:
    config: Config
    value: object = None  # of the swept key, in its bare unit
    label: str = ""


@dataclass(frozen=True, eq=False)
class Family:
    key: str  # that is swept; empty for a single spectrum
    variants: list[Variant]
    frequency_hz: Floats
    spectra: list[Complexes]  # one for each variant, in Ω·cm² per cell


def frequency_grid(low: float, high: float, points_per_decade: int) -> Floats:
    """Falling, as an instrument sweeps, and with both ends."""
    steps = round(math.log10(high / low) * points_per_decade)
    return np.geomspace(high, low, 1 + max(steps, low < high))


def simulate_family(
    config: Config, frequency_hz: Floats, sweep: tuple[str, str] | None, noise: float, seed: int
) -> Family:
    """`sweep` is a key and its values with commas between. `noise` is a fraction of |Z|, on each part."""
    variants, random = _variants(sweep, config), np.random.default_rng(seed)
    spectra = [_with_noise(impedance_at(one.config, frequency_hz), noise, random) for one in variants]
    return Family(sweep[0] if sweep else "", variants, frequency_hz, spectra)


def family_notices(config: Config, sweep: tuple[str, str] | None) -> list[Notice]:
    """About the settings of all its cells, each once."""
    notices = (config_notices(one.config, fitting=False) for one in _variants(sweep, config))
    return list(dict.fromkeys(notice for own in notices for notice in own))


def _variants(sweep: tuple[str, str] | None, config: Config) -> list[Variant]:
    if sweep is None:
        return [Variant(config)]
    key, texts = sweep
    variants = []
    for text in map(str.strip, texts.split(",")):
        changed = with_overrides(config, {key: parse_value(text)}, "with --sweep")
        variant = Variant(changed, text, text)
        for setting in changed.settings.values():
            if setting.quantity.key == key.removesuffix(".value") and setting.value is not None:
                variant = Variant(
                    changed, setting.value, with_symbols(setting.quantity.text(setting.value, 6))
                )
        variants.append(variant)
    return variants


def _with_noise(impedance: Complexes, level: float, random: np.random.Generator) -> Complexes:
    real, imag = random.standard_normal((2, len(impedance)))
    return impedance + level * np.abs(impedance) * (real + 1j * imag)
