"""Is a measurement fit to be fitted? A linear Kramers-Kronig test that needs no model."""

from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Integers, Mask, rms
from eisfit.base.errors import SpectrumError
from eisfit.spectra.check.circuit_fit import (
    Problem,
    acausal_departure,
    drifting_span,
    find_wild_points,
    noise_weights,
    steady_window,
    wild_threshold,
)
from eisfit.spectra.check.outliers import find_outliers
from eisfit.spectra.check.verdict import TOO_NOISY, Findings, Grade, Kind, SuspectRange, grade, summary
from eisfit.spectra.read.source import errors_named
from eisfit.spectra.spectrum import Spectrum

MIN_POINTS = 10
_MAX_FITTED_POINTS = 1000
_REFITS = 2  # the penalty depends on the noise, which falls once the noisy ranges are out
_NOISY_CLUSTER = 3  # this many wild points close together make a noisy range
_CLUSTER_REACH = 4  # how many points apart they may lie


@dataclass(frozen=True, eq=False, repr=False)
class DataCheck:
    passed: bool  # no point is suspect
    grade: Grade  # how much the findings matter to a fit
    noise: float  # standard deviation of each part relative to |Z|, without wild and noisy points
    rms_relative_residual: float  # over all points
    residual: Complexes  # (Z - Z_causal) / |Z|, in file order
    suspect: Mask  # in file order
    ranges: tuple[SuspectRange, ...]  # in rising frequency
    min_frequency: float  # the suggested window, in Hz
    max_frequency: float
    summary: str
    drift: float  # the largest smooth departure from causality relative to |Z|; 0 if none was found
    spectrum: Spectrum  # the points that were checked
    curve: Complexes  # Z_causal, in file order

    def points_in(self, *kinds: Kind) -> Mask:
        """The points of the suspect ranges of these kinds, in file order."""
        frequency, mask = self.spectrum.frequency_hz, np.zeros_like(self.suspect)
        for found in self.ranges:
            if found.kind in kinds:
                mask |= (found.low_hz <= frequency) & (frequency <= found.high_hz)
        return mask & self.suspect

    def __repr__(self) -> str:
        return f"<DataCheck: {self.summary}>"


def check_spectrum(spectrum: Spectrum) -> DataCheck:
    """Find the noise level, wild points, noisy ranges and drift. Raises SpectrumError for too few points."""
    require_testable(spectrum, "the Kramers-Kronig test")
    order = np.lexsort((spectrum.impedance.imag, spectrum.impedance.real, spectrum.frequency_hz))
    frequency, impedance = spectrum.frequency_hz[order], spectrum.impedance[order]
    count = len(order)
    fitted = np.linspace(0, count - 1, min(count, _MAX_FITTED_POINTS)).round().astype(np.int64)

    def everywhere(values: Complexes) -> Complexes:
        if len(fitted) == count:
            return values
        return np.interp(np.log(frequency), np.log(frequency[fitted]), values)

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
    causal = problem.fit(weights, smooth.noise, causal=True)
    first, last = (0, count - 1) if scattered.all() else np.flatnonzero(~scattered)[[0, -1]].tolist()
    ends_are_noisy = any(kind == "noisy" and (rows[0] == 0 or rows[-1] == count - 1) for rows, kind in groups)
    quiet_window = (float(frequency[first]), float(frequency[last])) if ends_are_noisy else None

    drift, window_without_drift = 0.0, None
    if smooth.noise > TOO_NOISY or 2 * scattered.sum() > count:
        groups, first, last, quiet_window = [(np.arange(count), "noisy")], 0, count - 1, None
    elif (departure := acausal_departure(problem, weights, smooth.noise, causal)) is not None:
        drift, span = float(departure.max()), drifting_span(departure)
        rows = np.arange(fitted[span[0]], fitted[span[1]] + 1)
        groups.append((rows[~scattered[rows]], "drift"))
        low, high = fitted[list(steady_window(problem, weights, smooth.noise, span))]
        first, last = max(first, int(low)), min(last, int(high))
        if (low, high) != (0, count - 1):
            window_without_drift = float(frequency[first]), float(frequency[last])

    curve = everywhere(causal.curve)
    residual = (impedance - curve) / np.abs(impedance)
    ranges = tuple(
        SuspectRange(float(frequency[rows[0]]), float(frequency[rows[-1]]), len(rows), kind)
        for rows, kind in sorted(groups, key=lambda group: group[0][0])
    )
    window = slice(first, last + 1)
    misfit = _misfit_beyond_noise(impedance[window], curve[window], smooth.noise) if ranges else 0.0
    findings = Findings(count, smooth.noise, drift, misfit, ranges, quiet_window, window_without_drift)
    file_order = np.argsort(order)
    return DataCheck(
        passed=not ranges,
        grade=grade(findings),
        noise=smooth.noise,
        rms_relative_residual=rms(residual),
        residual=residual[file_order],
        suspect=_mask_of(groups, count)[file_order],
        ranges=ranges,
        min_frequency=float(frequency[first]),
        max_frequency=float(frequency[last]),
        summary=summary(findings),
        drift=drift,
        spectrum=spectrum,
        curve=curve[file_order],
    )


def require_testable(spectrum: Spectrum, purpose: str) -> None:
    sizes = np.concatenate([spectrum.frequency_hz, np.abs(spectrum.impedance)])
    distinct = len(np.unique(spectrum.frequency_hz))
    with errors_named(spectrum.source or "spectrum"):
        if not np.all(np.isfinite(sizes) & (sizes > 0)):
            raise SpectrumError("a frequency or an impedance is zero or not finite. Leave that point out.")
        if distinct < MIN_POINTS:
            raise SpectrumError(
                f"{purpose} needs {MIN_POINTS} frequencies, and there are {distinct}. "
                "Measure more, or widen the frequency window."
            )


def _misfit_beyond_noise(impedance: Complexes, curve: Complexes, noise: float) -> float:
    """A steep step in the gain passes for a noisy range, but a fit does not leave it out."""
    kept = ~find_outliers(impedance, curve)
    return float(np.sqrt(max(rms(curve[kept] / impedance[kept] - 1) ** 2 - 2 * noise**2, 0.0)))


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
