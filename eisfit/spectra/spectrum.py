"""One measured sweep."""

from dataclasses import dataclass
from typing import Literal

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.notice import Notice


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Impedance against frequency in file order, with Im Z negative on capacitive arcs."""

    frequency_hz: Floats
    impedance: Complexes
    unit: Literal["ohm", "ohm_cm2"] = "ohm_cm2"
    sigma_real: Floats | None = None  # standard deviations, in `unit`
    sigma_imag: Floats | None = None
    source: str = ""
    sha256: str | None = None
    sweep: int = 1  # counted from 1
    sweep_count: int = 1  # sweeps in the file, or in the sheet
    dc_current: float | None = None  # A, magnitude, as the file records it
    dc_current_density: float | None = None  # A/cm², likewise
    unit_assumed: bool = False  # neither the file nor the config states the unit
    notices: tuple[Notice, ...] = ()
    sheet: str | None = None  # its title, if the file is a workbook
    sheets: tuple[str, ...] = ()  # the titles of all in that workbook
    dc_voltage: float | None = None  # V, magnitude, as the file records it
