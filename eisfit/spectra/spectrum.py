"""One measured sweep."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.notice import Notice


class StatedTime(NamedTuple):
    """A time as a file states it, read both ways. A reading is None where the date rules it out."""

    month_first: datetime | None
    day_first: datetime | None
    style: str = ""  # the format and the date's pattern; files of one style have one order


class DcLog(NamedTuple):
    """The DC values that a file records with each point, in A or A/cm² and in V."""

    frequency_hz: Floats
    current: Floats
    voltage: Floats | None = None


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
    dc_voltage: float | None = None  # V, likewise, between the electrodes that the impedance belongs to
    dc_log: DcLog | None = None
    unit_assumed: bool = False  # neither the file nor the config states the unit
    notices: tuple[Notice, ...] = ()
    sheet: str | None = None  # its title, if the file is a workbook
    sheets: tuple[str, ...] = ()  # the titles of all in that workbook
    started: datetime | None = None  # by the instrument's clock, without a time zone
    stated_start: StatedTime | None = None
    loop: int | None = None  # counted from 1, in a file that repeats its sequence of sweeps
    cell: str | None = None  # "stack", "cell 1", "cell 2", ... in a file that has a stack's cells
    cell_count: int | None = None  # cells in series that it spans; None leaves that to the config
    mistyped: tuple[int, ...] = ()  # the places of points whose frequency is out of step, which no fit uses
    defect: str | None = None  # why nothing can be fitted to these points, with the mend


def typical_magnitude(values: Floats | None) -> float | None:
    """None for a column of zeros too, which instruments write when they did not measure."""
    recorded = np.empty(0) if values is None else values[np.isfinite(values)]
    return abs(float(np.median(recorded))) if recorded.any() else None
