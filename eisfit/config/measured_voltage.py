"""Which measured voltage a spectrum has: the config's or the file's, if it can be that of a working cell."""

import math
from typing import NamedTuple

from eisfit.base.notice import Notice
from eisfit.config.settings import Config
from eisfit.spectra.spectrum import Spectrum

WORKING = (0.2, 1.05)  # V; stands cut off above the one, and no PEM cell reaches the other under load
TYPICAL = 0.7  # V
MISMATCH = 0.01  # V per cell; two meters at different taps of one cell agree better
ROUNDING = 1e-3  # as a share, of a conversion between A and A/cm²


class MeasuredVoltage(NamedTuple):
    value: float  # V per cell
    doubt: float | None = None  # one standard deviation, if it is stated


def measured_voltage(spectrum: Spectrum, config: Config) -> tuple[MeasuredVoltage | None, list[Notice]]:
    if config.is_blocking:
        return None, []
    stated, notices = voltage_in_config(config)
    if spectrum.dc_voltage is None:
        return stated, notices
    # A file in Ω·cm² is already that of one cell, and so may its voltage be.
    is_scaled = spectrum.unit != "ohm" and _is_working(spectrum.dc_voltage)
    cells = 1 if is_scaled else spectrum.cell_count or config.count
    recorded = spectrum.dc_voltage / cells
    facts = f"{spectrum.dc_voltage:.4g} V" + f", or {recorded:.4g} V for each of {cells} cells" * (cells > 1)
    if not _is_working(recorded):
        message = f"The file records a DC voltage of {facts}, which no working cell has, so it was not used."
        if not stated and (mend := _other_count(spectrum.dc_voltage, cells)):
            return stated, [
                *notices,
                Notice(
                    "unlikely-voltage", f"{message} {mend} If that is right, give operation.cell_voltage."
                ),
            ]
        note = Notice("voltage-ignored", f"{message} Give it as operation.cell_voltage.", "note")
        return stated, notices if stated else [*notices, note]
    if stated is None:
        note = Notice("voltage-from-file", f"Used the DC voltage that the file records, {facts}.", "note")
        return MeasuredVoltage(recorded), [*notices, note]
    if config.voltage and abs(recorded - stated.value) > MISMATCH:
        message = (
            f"The file records {recorded:.4g} V DC per cell, but the config's {stated.value:.4g} V was used. "
            f"Check {config.voltage.key}, and where each was measured."
        )
        notices.append(Notice("voltage-mismatch", message))
    return stated, notices


def voltage_in_config(config: Config) -> tuple[MeasuredVoltage | None, list[Notice]]:
    """For a cell under load. None, with the reason, if it is not credible or is that at another current."""
    if (stated := config.voltage) is None:
        return None, []
    current, own, whole = (
        config.conditions["current_density"],
        stated.current_density,
        stated.entry.value or 0.0,
    )
    if own is not None and not math.isclose(own, current, rel_tol=ROUNDING):
        message = (
            f"{stated.key} belongs to the config's {own:.4g} A/cm2, so it was not used at another current. "
            "Give each current its own voltage."
        )
        return None, [Notice("voltage-ignored", message, "note")]
    if _is_working(stated.per_cell):
        return MeasuredVoltage(stated.per_cell, stated.doubt), []
    if _is_working(-stated.per_cell):
        mend = "If only the leads were swapped, leave out the sign."
    elif stated.cells > 1 and _is_working(whole):
        mend = "If it is that of one cell, give it as operation.cell_voltage."
    elif _is_working(whole / config.count):
        mend = "If it is that of the whole stack, give it as operation.voltage."
    else:
        mend = _other_count(whole, stated.cells) or "Check it, and its unit."
    each = f" is {stated.per_cell:.4g} V for each of {stated.cells} cells, which" * (stated.cells > 1)
    message = (
        f"{stated.key} = {whole:.4g} V{each} is outside the {WORKING[0]:g} to {WORKING[1]:g} V of a working "
        f"cell, so it was not used. {mend}"
    )
    return None, [Notice("unlikely-voltage", message)]


def _is_working(voltage: float) -> bool:
    return WORKING[0] <= voltage <= WORKING[1]


def _other_count(voltage: float, cells: int) -> str:
    count = max(round(voltage / TYPICAL), 1)
    if count == cells or not _is_working(voltage / count):
        return ""
    return f"It suits about {count} cell{'s' * (count > 1)}: check cell.count, which also scales data in ohm."
