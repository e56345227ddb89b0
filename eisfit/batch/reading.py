"""A job's spectra, each with its config. Some of that takes the run's other files to tell."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from eisfit.base.errors import ConfigError, EisfitError, SpectrumError
from eisfit.batch.job import Job
from eisfit.config.loading import build_config, with_overrides
from eisfit.config.lookalikes import CROSSOVER
from eisfit.config.ownership import for_spectrum, offers_voltage
from eisfit.config.readings import VOLTAGE_KEYS
from eisfit.config.settings import Config
from eisfit.results.operating import same_current
from eisfit.results.origin import Origin
from eisfit.spectra.read.dates import settled_times, with_start
from eisfit.spectra.read.reader import parse_sweeps, read_bytes
from eisfit.spectra.spectrum import Spectrum, StatedTime


class Sweep(NamedTuple):
    name: str  # of its result
    spectrum: Spectrum
    config: Config


class _Survey(NamedTuple):
    times: list[StatedTime]  # one for each style and order of day and month
    currents: list[float]  # A/cm², as recorded under load, of the files that nothing else gives one


@dataclass(frozen=True)
class Reader:
    """It goes to every worker, so it holds plain data only."""

    config_source: str
    config_tree: dict[str, Any]
    columns_source: str | None  # the table or the pattern
    jobs: Sequence[Job] | None  # None for a stream of paths

    def config_of(self, job: Job) -> Config:
        origin = f"with {self.columns_source} for {job.source}"
        return build_config(self.config_source, self.config_tree, job.overrides, origin)

    def sweeps_of(self, job: Job, config: Config) -> list[Spectrum]:
        raw = read_bytes(job.source) if job.raw is None else job.raw
        return parse_sweeps(raw, job.source, config.read_options)

    def read(self, job: Job, *, for_model: bool = True) -> list[Sweep]:
        """Raises ConfigError or SpectrumError."""
        if job.problem:
            raise SpectrumError(job.problem)
        config = self.config_of(job)
        sweeps = self.sweeps_of(job, config)
        if any(one.stated_start and not one.started for one in sweeps):
            times = settled_times([*(one.stated_start for one in sweeps), *self._survey.times])
            sweeps = list(map(with_start, sweeps, times))
        is_shared = for_model and offers_voltage(config) and (len(sweeps) > 1 or self._shares_voltage(job))
        read, cells = [], Counter((one.sheet, one.cell) for one in sweeps)
        for given in sweeps:
            one, own = for_spectrum(given, config, is_shared=is_shared) if for_model else (given, config)
            if for_model and not job.has_current:
                own = self._at_recorded_current(one, own, sweeps)
            name = Origin.of_spectrum(one).name(
                with_sheet=job.is_one_of_sheets or config.read_options.takes_several_sheets
            )
            if one.cell:
                sweep = f"-sweep{one.sweep}" * (one.sweep_count > 1)
                is_only = len(sweeps) == one.sweep_count and cells[one.sheet, one.cell] == 1
                name = f"{name.removesuffix(sweep)}-{one.cell.replace(' ', '')}{'' if is_only else sweep}"
            read.append(Sweep(name, one, own))
        return read

    def _shares_voltage(self, job: Job) -> bool:
        return not _has_voltage(job) and self._takers_of_voltage > 1

    @cached_property
    def _takers_of_voltage(self) -> float:
        """How many files the config's voltage would go to."""
        count = 0
        for job in self.jobs or ():
            with suppress(ConfigError):
                count += not _has_voltage(job) and offers_voltage(self.config_of(job))
        return math.inf if self.jobs is None else count

    def _at_recorded_current(self, spectrum: Spectrum, config: Config, sweeps: list[Spectrum]) -> Config:
        """The config's one current cannot be that of files which record several."""
        recorded, setting = recorded_density(spectrum, config), config.current_setting
        if recorded is None or setting.given is None:
            return config
        stated = config.conditions["current_density"]
        if recorded < CROSSOVER or same_current(recorded, stated):
            return config
        currents = self._survey.currents or [recorded_density(one, config) or recorded for one in sweeps]
        if same_current(min(currents), max(currents)):
            return config
        # Behind a booster or an external load, an instrument may record only a share of the current.
        if not any(same_current(stated, one) for one in currents):
            raise config.error(
                f"the spectra record currents from {min(currents):.3g} to {max(currents):.3g} A/cm2, and "
                f"none the config's {stated:.3g}. Remove {setting.quantity.key} to use theirs, or give each "
                "its own with --conditions or --names."
            )
        return with_overrides(config, {setting.quantity.key: None})

    @cached_property
    def _survey(self) -> _Survey:
        """It reads all files, so it is made only for a file that leaves a doubt."""
        times, currents = {}, []
        for job in self.jobs or ():
            with suppress(EisfitError):
                for one in self.sweeps_of(job, config := self.config_of(job)):
                    if time := one.stated_start:
                        times[time.style, time.month_first is None, time.day_first is None] = time
                    if not job.has_current and (current := recorded_density(one, config) or 0.0) > CROSSOVER:
                        currents.append(current)
        return _Survey(list(times.values()), currents)

    def recorded_by(self, job: Job) -> float | None:
        """The current density of its first spectrum, if the file can be read and records one."""
        with suppress(EisfitError):
            return recorded_density(self.sweeps_of(job, config := self.config_of(job))[0], config)
        return None


def recorded_density(spectrum: Spectrum, config: Config) -> float | None:
    area = config.settings["area"].given
    if spectrum.dc_current_density is None and spectrum.dc_current is not None and area:
        return spectrum.dc_current / area
    return spectrum.dc_current_density


def _has_voltage(job: Job) -> bool:
    return any(key.removesuffix(".value") in VOLTAGE_KEYS for key in job.overrides)
