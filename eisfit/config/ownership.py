"""What in a config belongs to one spectrum, and must not be handed to another.

That is a measured voltage, and a current that was read from the file. A result's config says so under
`operation.derived_from.spectrum`.
"""

import hashlib
from dataclasses import replace
from typing import Any

import numpy as np

from eisfit.base.notice import Notice
from eisfit.config.files import spectrum_id
from eisfit.config.loading import with_overrides
from eisfit.config.measured_voltage import voltage_in_config
from eisfit.config.settings import Config
from eisfit.spectra.spectrum import Spectrum


def with_owner(config: Config, spectrum: Spectrum, *, current_is_recorded: bool) -> Config:
    """The config to store with the result of this spectrum."""
    marks: dict[str, Any] = {"current": True} if current_is_recorded else {}
    marks |= {"voltage": _identity(spectrum)} if config.voltage else {}
    if not marks:
        return config
    operation = config.tree["operation"]
    sources = operation.get("derived_from", {}) | {"spectrum": marks | _marks(config)}
    return replace(config, tree=config.tree | {"operation": operation | {"derived_from": sources}})


def for_spectrum(spectrum: Spectrum, config: Config, *, is_shared: bool = False) -> tuple[Spectrum, Config]:
    """Without what is another spectrum's. `is_shared`: other spectra are given the same voltage."""
    marks = _marks(config)
    if config.voltage and (is_shared or marks.get("voltage", (own := _identity(spectrum))) != own):
        whose = (
            "is given once for several spectra" if is_shared else "is that of the stored result's spectrum"
        )
        message = (
            f"{config.voltage.key} {whose}, so it was not used. Give each spectrum its own, as in a column "
            "operation.cell_voltage of the conditions table."
        )
        spectrum = replace(spectrum, notices=(*spectrum.notices, Notice("voltage-ignored", message, "note")))
        config = with_overrides(config, {config.voltage.key: None})
    if marks.get("current"):
        config = with_overrides(config, {config.current_setting.quantity.key: None})
    return spectrum, config


def offers_voltage(config: Config) -> bool:
    """To whichever spectrum it is used for."""
    return "voltage" not in _marks(config) and voltage_in_config(config)[0] is not None


def _marks(config: Config) -> dict[str, Any]:
    return dict(config.tree.get("operation", {}).get("derived_from", {}).get("spectrum", {}))


def _identity(spectrum: Spectrum) -> str:
    content = spectrum.sha256 or hashlib.sha256(np.sort(spectrum.impedance).tobytes()).hexdigest()
    return spectrum_id(content, spectrum.sheet, spectrum.sweep)
