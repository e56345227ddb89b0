"""Is a measurement fit to be fitted? A linear Kramers-Kronig test that needs no model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from eisfit.arrays import Complexes, Integers, Mask, rms
from eisfit.errors import SpectrumError
from eisfit.notice import hertz, percent
from eisfit.spectra.check.circuit_fit import Problem, find_wild_points, noise_weights, wild_threshold
from eisfit.spectra.check.drift import acausal_departure, drifting_span, steady_window
from eisfit.spectra.read.source import errors_named
from eisfit.spectra.spectrum import Spectrum

MIN_POINTS = 10
_MAX_FITTED_POINTS = 1000
_REFITS = 2  # the penalty depends on the noise, which falls once the noisy ranges are out
_TOO_NOISY = 0.05
_NOISY_CLUSTER = 3  # this many wild points close together make a noisy range
_CLUSTER_REACH = 4  # how many points apart they may lie
_RANGES_IN_SUMMARY = 3

Kind = Literal["wild", "noisy", "drift"]


@dataclass(frozen=True)
class SuspectRange:
    low_hz: float
    high_hz: float
    points: int
    kind: Kind


@dataclass(frozen=True, eq=False)
class DataCheck:
    passed: bool  # no point is suspect
    noise: float  # standard deviation of each part relative to |Z|, without wild and noisy points
    rms_relative_residual: float  # over all points
    residual: Complexes  # (Z - Z_causal) / |Z|, in file order
    suspect: Mask  # in file order
    ranges: tuple[SuspectRange, ...]  # in rising frequency
    min_frequency: float  # the suggested window, in Hz
    max_frequency: float
    summary: str
    drift: float = 0.0  # the largest smooth departure from causality relative to |Z|, if one was found


def check_spectrum(spectrum: Spectrum) -> DataCheck:
    """Find the noise level, wild points, noisy ranges and drift. Raises SpectrumError for too few points."""
    _require_testable(spectrum)
    order = np.lexsort((spectrum.impedance.imag, spectrum.impedance.real, spectrum.frequency_hz))
    frequency, impedance = spectrum.frequency_hz[order], spectrum.impedance[order]
    count = len(order)
    fitted = np.linspace(0, count - 1, min(count, _MAX_FITTED_POINTS)).round().astype(np.int64)

    def everywhere(values: Complexes) -> Complexes:
        return (
            values
            if len(fitted) == count
            else np.interp(np.log(frequency), np.log(frequency[fitted]), values)
        )

    problem = Problem.of(frequency[fitted], impedance[fitted])
    wild_if_fitted, smooth = find_wild_points(problem)
    threshold = wild_threshold(smooth.noise, smooth.freedom, count)
    wild = np.abs(impedance / everywhere(smooth.curve) - 1) > threshold
    wild[fitted] = wild_if_fitted
    groups = _group_wild_points(wild)
    scattered = _mask_of(groups, count)
    for _ in range(_REFITS if scattered.any() else 0):
        smooth = problem.fit(np.where(scattered[fitted], 0.0, 1.0), smooth.noise, causal=False)
    weights = noise_weights(smooth, scattered[fitted])
    first, last = _window_without_bad_ends(groups, count)

    drift = 0.0
    if smooth.noise > _TOO_NOISY or 2 * scattered.sum() > count:
        groups, first, last = [(np.arange(count), "noisy")], 0, count - 1
    elif (departure := acausal_departure(problem, weights, smooth.noise)) is not None:
        drift, span = float(departure.max()), drifting_span(departure)
        rows = np.arange(fitted[span[0]], fitted[span[1]] + 1)
        groups.append((rows[~scattered[rows]], "drift"))
        low, high = fitted[list(steady_window(problem, weights, smooth.noise, span))]
        first, last = max(first, int(low)), min(last, int(high))

    curve = everywhere(problem.fit(weights, smooth.noise, causal=True).curve)
    residual = (impedance - curve) / np.abs(impedance)
    ranges = tuple(
        SuspectRange(float(frequency[rows[0]]), float(frequency[rows[-1]]), len(rows), kind)
        for rows, kind in sorted(groups, key=lambda group: group[0][0])
    )
    window_hz = (frequency[first], frequency[last]) if (first, last) != (0, count - 1) else None
    file_order = np.argsort(order)
    return DataCheck(
        passed=not ranges,
        noise=smooth.noise,
        rms_relative_residual=rms(residual),
        residual=residual[file_order],
        suspect=_mask_of(groups, count)[file_order],
        ranges=ranges,
        min_frequency=float(frequency[first]),
        max_frequency=float(frequency[last]),
        summary=_summary(smooth.noise, drift, ranges, window_hz),
        drift=drift,
    )


def _require_testable(spectrum: Spectrum) -> None:
    sizes = np.concatenate([spectrum.frequency_hz, np.abs(spectrum.impedance)])
    distinct = len(np.unique(spectrum.frequency_hz))
    with errors_named(spectrum.source or "spectrum"):
        if not np.all(np.isfinite(sizes) & (sizes > 0)):
            raise SpectrumError("a frequency or an impedance is zero or not finite. Leave that point out.")
        if distinct < MIN_POINTS:
            raise SpectrumError(
                f"the Kramers-Kronig test needs {MIN_POINTS} frequencies, and there are {distinct}. "
                "Measure more, or widen the frequency window."
            )


def _group_wild_points(wild: Mask) -> list[tuple[Integers, Kind]]:
    rows = np.flatnonzero(wild)
    groups: list[tuple[Integers, Kind]] = []
    for cluster in np.split(rows, np.flatnonzero(np.diff(rows) > _CLUSTER_REACH) + 1):
        if len(cluster) < _NOISY_CLUSTER:
            groups += [(np.array([row]), "wild") for row in cluster]
            continue
        # The few good-looking points between a noisy range and the end of the sweep are luck.
        start = 0 if cluster[0] < _CLUSTER_REACH else cluster[0]
        stop = len(wild) if len(wild) - cluster[-1] <= _CLUSTER_REACH else cluster[-1] + 1
        groups.append((np.arange(start, stop), "noisy"))
    return groups


def _mask_of(groups: list[tuple[Integers, Kind]], count: int) -> Mask:
    mask = np.zeros(count, dtype=bool)
    for rows, _ in groups:
        mask[rows] = True
    return mask


def _window_without_bad_ends(groups: list[tuple[Integers, Kind]], count: int) -> tuple[int, int]:
    good = np.flatnonzero(~_mask_of(groups, count))
    return (int(good[0]), int(good[-1])) if good.size else (0, count - 1)


def _summary(
    noise: float, drift: float, ranges: tuple[SuspectRange, ...], window: tuple[float, float] | None
) -> str:
    level = f"noise {percent(noise)}" if noise >= 1e-4 else "noise below 0.01 %"
    if not ranges:
        return f"Consistent with the Kramers-Kronig relations, {level}."
    wild = [found for found in ranges if found.kind == "wild"]
    wording = {"noisy": "noisy", "drift": f"drift or distortion of up to {percent(drift)}"}
    broad = sorted((found for found in ranges if found.kind != "wild"), key=lambda found: -found.points)
    findings = [
        f"{wording[found.kind]} from {hertz(found.low_hz)} to {hertz(found.high_hz)}"
        for found in broad[:_RANGES_IN_SUMMARY]
    ]
    if wild:
        findings.append(
            f"a wild point at {hertz(wild[0].low_hz)}" if len(wild) == 1 else f"{len(wild)} wild points"
        )
    advice = f"; fit from {hertz(window[0])} to {hertz(window[1])}" if window else ""
    return f"Suspect: {', '.join(findings)} ({level}){advice}."
