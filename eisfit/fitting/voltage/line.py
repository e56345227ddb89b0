"""The one Tafel line of a fit's spectra, and warnings about voltages that do not lie on a credible one."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.notice import Notice, first_few
from eisfit.config.known import Known
from eisfit.config.quantities import QUANTITIES
from eisfit.fitting.voltage.calibration import SLOPE_SPREAD, Calibration, Voltages, calibrate
from eisfit.fitting.voltage.loaded import Loaded
from eisfit.physics.cell import Cell
from eisfit.physics.kinetics import GAS_DOUBTS, METER_ERROR, MODEL_ERROR, Kinetics

WILD = 4.0  # errors; Student's t with 4 degrees passes it once in 60
SURPRISING = 3.0  # spreads of the slope's prior
# By how much `Calibration.cost` falls if the ohmic drop is taken off the voltages. At the first, iR-corrected
# ones explain the data 2.7 times better than a meter's, and at the second 7.4 times.
MAYBE_CORRECTED, CORRECTED = 2.0, 4.0
LEAST_SPAN = 0.5  # of ln J, over which voltages say more about the slope than its prior does
USUAL_LEVEL = (0.45, 1.0)  # V at 1 A/cm² in air, by kinetics alone: from no platinum to more than any has
AIR = 2.5  # C/cm³: the `Cell.oxygen_charge` of dry air at 80 °C and 1 bar, roughly
PER_DECADE = 1e3 * math.log(10.0)  # mV per decade, from V per e-fold
SLOPE, ACTIVITY = "dc_tafel_slope_per_decade", "kinetic_current_density"
_UNMEASURED = {SLOPE: "rests on the loop and a prior, without voltages at two currents"}


class Line(NamedTuple):
    calibration: Calibration
    gases: Floats  # (spectra, coefficients), as in `Voltages`
    measured: list[int]  # the spectra whose voltages it rests on, in the order of the calibration
    notices: list[Notice]
    doubts: Mapping[str, str]  # why these of `derived` are undetermined
    known: Known | None = None  # the slope that the user knows, which then takes the place of its prior

    def kinetics(self, member: int) -> Kinetics:
        theta = self.calibration.theta
        return Kinetics(self.calibration.slope, float(theta[1] + self.gases[member] @ theta[2:]))


def leverage(cell: Cell) -> float:
    """The kinetic voltage's derivative by b_dc."""
    return -math.log(cell.current_density / cell.oxygen_charge)


def fit_line(spectra: Sequence[Loaded]) -> Line:
    expected = float(np.mean([one.expected[0] for one in spectra]))
    stated = [known for one in spectra if (known := one.view.config.known.get(SLOPE))]
    if not stated:
        return _line(spectra, expected, SLOPE_SPREAD)
    known = min(stated, key=lambda one: one.spread)
    line = _line(spectra, centre := math.log(known.value / math.log(10.0)), known.spread)
    doubts = {} if line.doubts is _UNMEASURED else line.doubts
    line = line._replace(doubts=doubts, known=known)
    if abs(centre - expected) < SURPRISING * math.hypot(SLOPE_SPREAD, known.spread):
        return line
    message = (
        f"known.{SLOPE} is {1e3 * known.value:.0f} mV/decade, but the spectra alone give about "
        f"{PER_DECADE * math.exp(expected):.0f}. The losses rest on it. Check the value and its unit."
    )
    return line._replace(notices=[*line.notices, Notice("known-conflict", message)])


def _line(spectra: Sequence[Loaded], centre: float, spread: float) -> Line:
    states = [(math.log(s.cell.oxygen_charge), s.cell.temperature, s.cell.relative_humidity) for s in spectra]
    gases = (states - np.mean(states, axis=0)) * GAS_DOUBTS
    rows = {i: _on_the_line(one, math.exp(centre)) for i, one in enumerate(spectra) if one.measured}

    def through(members: list[int], drops: Floats | float = 0.0) -> Line:
        targets, leverages, errors = np.reshape([rows[i] for i in members], (-1, 3)).T
        found = calibrate(Voltages(targets - drops, leverages, gases[members], errors), centre, spread)
        return Line(found, gases, members, [], _UNMEASURED)

    line = through([i for i, row in rows.items() if np.isfinite(row).all()])
    if not line.measured:
        return line
    found, cells = line.calibration, [spectra[i].cell for i in line.measured]
    gain, raw = 0.0, found
    if found.cost > MAYBE_CORRECTED:
        raw = through(line.measured, np.array([one.current_density * one.hfr for one in cells])).calibration
        gain = found.cost - raw.cost if np.abs(raw.misses).max() < WILD else 0.0
    slopes = f"{PER_DECADE * raw.slope:.0f} mV/decade in place of {PER_DECADE * found.slope:.0f}"
    if gain > CORRECTED:
        fault = (
            "The measured voltages look iR-corrected: they fall by less than the spectra's resistances "
            f"demand, but fit once the HFR's drop is taken off, with a Tafel slope of {slopes}."
        )
        mend = "Give the voltages as measured, without a correction."
    else:
        fault = _why_unusable(line, spectra)
        mend = (
            "Check that each spectrum has its own voltage and current, that all are of one state of the "
            "cell, and that the fit is credible."
        )
    if fault:
        message = f"{fault} So they were not used, and there is no kinetic loss. {mend}"
        return through([])._replace(notices=[Notice("voltage-misfit", message)])
    doubts = {} if np.ptp(np.log([one.current_density for one in cells])) > LEAST_SPAN else _UNMEASURED
    if gain > MAYBE_CORRECTED:
        doubts = dict.fromkeys((SLOPE, ACTIVITY), f"may rest on iR-corrected voltages, which give {slopes}")
    elif abs(found.surprise) > SURPRISING:
        doubts = dict.fromkeys(
            (SLOPE, ACTIVITY), "rests on voltages that are hard to square with the spectra"
        )
    texts = _misfits(line, spectra, [rows[i][2] for i in line.measured])
    return line._replace(notices=[Notice("voltage-misfit", text) for text in texts], doubts=doubts)


def _on_the_line(one: Loaded, slope: float) -> tuple[float, float, float]:
    """As in `Voltages`. The loss is nearly linear in b_dc: the protons' part stays, oxygen's follows."""
    assert one.measured
    loss, by_slope = one.total_loss(slope)
    hydrogen = float(Kinetics(0.0, 0.0).voltage(one.cell, one.currents[0]))
    return (
        one.measured.value - hydrogen + loss - slope * by_slope,
        leverage(one.cell) - by_slope,
        math.hypot(one.measured.doubt or METER_ERROR, MODEL_ERROR * loss),
    )


def _why_unusable(line: Line, spectra: Sequence[Loaded]) -> str:
    found, (low, high) = line.calibration, QUANTITIES["tafel_slope"].plausible
    if 2 * (np.abs(found.misses) > WILD).sum() >= len(line.measured) or (
        abs(found.surprise) > SURPRISING and not low <= found.slope <= high
    ):
        return "The measured voltages do not fall with the current as the spectra say they must."
    first = line.measured[0]
    cell = spectra[first].cell
    level = float(line.kinetics(first).voltage(cell, np.array(cell.oxygen_charge / AIR)))
    if not USUAL_LEVEL[0] <= level <= USUAL_LEVEL[1]:
        return (
            f"The measured voltages, with the spectra's losses added back, make {level:.2f} V at 1 A/cm2 in "
            f"air, where catalysts give {USUAL_LEVEL[0]:g} to {USUAL_LEVEL[1]:g} V."
        )
    return ""


def _misfits(line: Line, spectra: Sequence[Loaded], errors: Sequence[float]) -> list[str]:
    found, texts = line.calibration, []
    wild = [
        f"that of {spectra[i].label} is {1e3 * abs(miss) * error:.0f} mV too {'high' if miss > 0 else 'low'}"
        for i, miss, error in zip(line.measured, found.misses, errors, strict=True)
        if abs(miss) > WILD
    ]
    if wild:
        texts.append(
            f"The measured voltages do not lie on one curve. Going by the others, {first_few(wild, 3)}, and "
            "counts for little. Check the voltages; if they are right, the cell loses voltage there in a way "
            "that the model lacks."
        )
    if abs(found.surprise) > SURPRISING:
        fast = PER_DECADE * np.mean([one.cell.tafel_slope for one in spectra])
        texts.append(
            f"The measured voltages give the steady state a Tafel slope of {PER_DECADE * found.slope:.0f} "
            f"mV/decade, which is hard to square with the spectra's {fast:.0f}. The losses rest on it: check "
            "the voltages, the currents and the fit."
        )
    return texts
