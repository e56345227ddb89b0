"""The spectrum of one cell, or one for each value of a config key."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.notice import Notice
from eisfit.config.files import parse_value
from eisfit.config.slips import config_notices
from eisfit.output.display import with_symbols
from eisfit.output.tables import csv_lines
from eisfit.simulation.scenario import Scenario, Source
from eisfit.simulation.spectrum import impedance_at


@dataclass(frozen=True)
class Variant:
    scenario: Scenario
    value: object = None  # of the swept key, in its bare unit
    label: str = ""


@dataclass(frozen=True)
class Family:
    key: str  # that is swept; empty for a single spectrum
    variants: list[Variant]

    @classmethod
    def of(cls, source: Source, changes: Mapping[str, object], sweep: tuple[str, str] | None) -> "Family":
        """`sweep` is a key and its values with commas between."""
        unswept = Variant(source.changed(changes))
        if sweep is None:
            return cls("", [unswept])
        key, variants = sweep[0], []
        for text in map(str.strip, sweep[1].split(",")):
            scenario = source.changed({**changes, key: parse_value(text)}, "with --sweep")
            variant = Variant(scenario, text, text)
            for one in scenario.config.settings.values():
                if one.quantity.key == key.removesuffix(".value") and one.value is not None:
                    variant = Variant(scenario, one.value, with_symbols(one.quantity.text(one.value, 6)))
            variants.append(variant)
        return cls(key, variants)

    def require_effect(self, keys: Iterable[str], *, steady: bool) -> None:
        for key in filter(None, [*keys, self.key]):
            if all(reasons := [one.scenario.why_idle(key, steady=steady) for one in self.variants]):
                raise self.variants[0].scenario.config.error(f"{key} {reasons[0]}. Leave that change out.")

    def notices(self) -> list[Notice]:
        """About the settings of all its cells, each once."""
        notices = (config_notices(one.scenario.config, fitting=False) for one in self.variants)
        return list(dict.fromkeys(notice for own in notices for notice in own))

    def notes(self) -> Iterator[str]:
        """On what the changes moved with them, and what they did not."""
        scenarios = [one.scenario for one in self.variants]
        yield from dict.fromkeys(note for one in scenarios for note in one.about_moved())
        if unmodelled := max((one.unmodelled for one in scenarios), key=len):
            yield (
                f"Another {unmodelled} changes only the gas here. The model lacks the effect on the "
                "membrane, the ionomer and the catalyst, so this is no prediction for the real cell."
            )

    def spectra(self, frequency_hz: Floats, noise: float, seed: int) -> list[Complexes]:
        """In Ω·cm² per cell. `noise` is a fraction of |Z|, on each part."""
        random, found = np.random.default_rng(seed), []
        for variant in self.variants:
            z = impedance_at(variant.scenario.config, frequency_hz)
            real, imag = random.standard_normal((2, len(z)))
            found.append(z + noise * np.abs(z) * (real + 1j * imag))
        return found

    def csv(self, heading: Sequence[str], tables: Iterable[Iterable[Iterable[object]]]) -> str:
        """The variants' rows one below the other, each marked with its variant in a sweep."""
        rows: list[list[object]] = [[*heading, *["sweep", self.key] * bool(self.key)]]
        for number, (variant, table) in enumerate(zip(self.variants, tables, strict=True), 1):
            rows += [[*row, *[number, variant.value] * bool(self.key)] for row in table]
        return csv_lines(rows)

    def spectra_csv(self, frequency_hz: Floats, spectra: Sequence[Complexes]) -> str:
        tables = (np.char.mod("%.12g", [frequency_hz, z.real, z.imag]).T.tolist() for z in spectra)
        return self.csv(("frequency_hz", "z_real_ohm_cm2", "z_imag_ohm_cm2"), tables)


def frequency_grid(low: float, high: float, points_per_decade: int) -> Floats:
    """Falling, as an instrument sweeps, and with both ends."""
    steps = round(math.log10(high / low) * points_per_decade)
    return np.geomspace(high, low, 1 + max(steps, low < high))
