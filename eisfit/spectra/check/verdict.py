"""How much the check's findings matter to a fit, and how to say so."""

from dataclasses import dataclass
from typing import Literal

from eisfit.base.notice import hertz, percent

Kind = Literal["wild", "noisy", "drift"]
Grade = Literal["good", "usable", "doubtful", "poor"]

# All relative to |Z|. A model misses a real cell by up to about 1 %, so a smaller distortion adds little.
# Twice that is what shows of a cell that changed by 40 % during the sweep.
MINOR_DRIFT, SEVERE_DRIFT = 0.01, 0.02
HIGH_NOISE, TOO_NOISY = 0.02, 0.05  # above the first, noise hides even a drift of 20 %
_MOST_SCATTERED = 1 / 3  # of the points; a fit leaves out no more
_LEAST_NOISE_SHOWN = 1e-4
_RANGES_SHOWN = 3
_OPENINGS: dict[Grade, str] = {
    "good": "Consistent, good to fit",
    "usable": "Usable",
    "doubtful": "Doubtful, fitted values may be biased",
    "poor": "Poor, do not rely on a fit",
}


@dataclass(frozen=True)
class SuspectRange:
    low_hz: float
    high_hz: float
    points: int
    kind: Kind


@dataclass(frozen=True)
class Findings:
    points: int
    noise: float
    drift: float
    misfit: float  # rms beyond the noise, of the points that a fit would keep within the window
    ranges: tuple[SuspectRange, ...]
    quiet_window: tuple[float, float] | None  # Hz, without the noisy ends, if there are any
    steady_window: tuple[float, float] | None  # without the drift too, if a cut removes it

    def of_kind(self, *kinds: Kind) -> list[SuspectRange]:
        return [found for found in self.ranges if found.kind in kinds]

    @property
    def too_scattered(self) -> bool:
        return sum(found.points for found in self.of_kind("wild", "noisy")) > _MOST_SCATTERED * self.points


def grade(findings: Findings) -> Grade:
    drifts_severely = findings.drift > SEVERE_DRIFT and not findings.steady_window
    if findings.too_scattered or drifts_severely or findings.misfit > SEVERE_DRIFT:
        return "poor"
    if findings.drift > MINOR_DRIFT:
        return "doubtful"
    return "usable" if findings.ranges or findings.noise > HIGH_NOISE else "good"


def summary(findings: Findings) -> str:
    """The grade, what was found, and what to do about it."""
    noise = percent(findings.noise) if findings.noise >= _LEAST_NOISE_SHOWN else "below 0.01 %"
    faults = _faults(findings) or ["no drift and no wild point"]
    return " ".join(
        [f"{_OPENINGS[grade(findings)]}: noise {noise}, {', '.join(faults)}.", *_advice(findings)]
    )


def _faults(findings: Findings) -> list[str]:
    slight = "slight " if findings.drift <= MINOR_DRIFT else ""
    wording = {"noisy": "noisy", "drift": f"{slight}drift or distortion of up to {percent(findings.drift)}"}
    broad = sorted(findings.of_kind("drift", "noisy"), key=lambda found: (found.kind, -found.points))
    faults = [
        f"{wording[found.kind]} from {hertz(found.low_hz)} to {hertz(found.high_hz)}"
        for found in broad[:_RANGES_SHOWN]
    ]
    if wild := findings.of_kind("wild"):
        faults.append(
            f"a wild point at {hertz(wild[0].low_hz)}" if len(wild) == 1 else f"{len(wild)} wild points"
        )
    return faults


def _advice(findings: Findings) -> list[str]:
    drifts = findings.drift > MINOR_DRIFT
    advice = []
    if window := (drifts and findings.steady_window) or findings.quiet_window:
        advice.append(f"Fit only from {hertz(window[0])} to {hertz(window[1])}.")
    if (drifts and not findings.steady_window) or findings.misfit > SEVERE_DRIFT:
        advice.append("Let the cell settle, check the cables and the amplitude, and measure again.")
    if findings.too_scattered or findings.noise > HIGH_NOISE:
        advice.append("A larger amplitude or more periods for each point would lower the noise.")
    return advice
