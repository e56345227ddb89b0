"""The distribution of relaxation times of one spectrum, with its band and peaks, and a model's beside it."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Integers, Mask, stack_parts
from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.base.notice import Notice, first_few, hertz
from eisfit.spectra.check.kramers_kronig import DataCheck, check_spectrum, require_testable
from eisfit.spectra.check.outliers import find_outliers
from eisfit.spectra.drt.doubts import doubts_about
from eisfit.spectra.drt.hills import BAND_SIGMAS
from eisfit.spectra.drt.inversion import STEP, Inversion, invert
from eisfit.spectra.drt.peaks import Peak, find_peaks, is_part_of_series
from eisfit.spectra.drt.record import Drt
from eisfit.spectra.read.source import errors_named
from eisfit.spectra.spectrum import Spectrum

MAX_POINTS = 20_000  # each takes 7 kB
SMOOTHING_RANGE = (1e-4, 1e6)
_LEAST_NOISE = 5e-4  # the check's figure is rough below this, and the grid's own error is about as large
_BLOCKING_PHASE = math.radians(-60)  # well past the −45° of a proton line, or of an arc at its apex
_LARGEST_MISMATCH = 2.0  # a model whose area is further from the peak's than this factor does not explain it


def find_drt(
    spectrum: Spectrum,
    window: Mask | None = None,
    *,
    outliers: bool | Mask = True,
    blocking: bool | None = None,
    smoothing: float = 1.0,
) -> Drt:
    """Raises SpectrumError for too few points, and ConfigError for a wrong `smoothing`.

    `window` marks the points to consider. `outliers` says whether to leave out wild points, or marks them.
    `blocking` adds a series capacitance; by default the shape of the spectrum decides.
    """
    require_smoothing(smoothing)
    frequency, impedance = spectrum.frequency_hz, spectrum.impedance
    rows = rising_rows(spectrum, np.ones(len(frequency), bool) if window is None else window)
    inside = Spectrum(frequency[rows], impedance[rows], source=spectrum.source)
    require_testable(inside, "a distribution of relaxation times")
    if len(rows) > MAX_POINTS:
        with errors_named(spectrum.source or "spectrum"):
            raise SpectrumError(
                f"{len(rows):,} points are past the limit of {MAX_POINTS:,} for a distribution of relaxation "
                'times. If they are several sweeps, number them in a column headed "sweep".'
            )
    check = check_spectrum(inside)
    outlier = np.zeros(len(frequency), bool)
    if isinstance(outliers, np.ndarray):
        outlier[rows] = outliers[rows]
    elif outliers:  # the fit's rule, with the check's causal curve in the place of the model
        outlier[rows] = find_outliers(inside.impedance, check.curve)
    kept = ~outlier[rows]
    used = np.isin(np.arange(len(frequency)), rows[kept])
    noise = np.full(len(frequency), np.nan)
    noise[rows] = _point_noise(check, kept)

    notices = _left_out(frequency[outlier])
    if blocking is None and (blocking := _looks_blocking(inside.impedance[kept])):
        message = (
            "The spectrum ends like a capacitor, as under H2/N2, so a series capacitance was added. "
            "If the cell was under load, state operation.current_density."
        )
        notices.append(Notice("drt-blocking", message, "note"))
    found = solve_drt(spectrum, used, noise, blocking=bool(blocking), smoothing=smoothing)[0]
    notices += [*_suspect_data(check, kept), *doubts_about(found)]
    return replace(found, outlier=outlier, notices=tuple(notices))


def solve_drt(
    spectrum: Spectrum, used: Mask, noise: Floats, *, blocking: bool, smoothing: float
) -> tuple[Drt, Inversion]:
    """With every choice made."""
    rows = rising_rows(spectrum, used)
    frequency, impedance = spectrum.frequency_hz[rows], spectrum.impedance[rows]
    inversion, automatic = invert(frequency, impedance, noise[rows], blocking=blocking, smoothing=smoothing)
    fastest, slowest = (float(end) for end in 1 / (2 * np.pi * frequency[[-1, 0]]))
    peaks = find_peaks(inversion, automatic if smoothing < 1 else inversion, (fastest, slowest))
    while peaks and is_part_of_series(peaks[0], fastest, abs(impedance[-1])):
        inversion, peaks = inversion.in_series_up_to(peaks[0].span[1]), peaks[1:]
    tau, gamma = inversion.time_constant, inversion.gamma
    band = BAND_SIGMAS * np.linalg.norm(inversion.spread, axis=1)
    rebuilt = np.full(len(used), complex(np.nan, np.nan))
    rebuilt[rows] = inversion.impedance
    found = Drt(
        time_constant=tau,
        gamma=gamma,
        lower=gamma - band,
        upper=gamma + band,
        peaks=peaks,
        unit=spectrum.unit,
        series_resistance=inversion.series_resistance,
        series_capacitance=inversion.series_capacitance,
        blocking=blocking,
        measured_range=(float(frequency[0]), float(frequency[-1])),
        faster_resistance=STEP * float(gamma[tau < fastest].sum()),
        slower_resistance=STEP * float(gamma[tau > slowest].sum()),
        point_noise=noise,
        smoothing=smoothing,
        spectrum=spectrum,
        rebuilt=rebuilt,
        used=used,
        outlier=np.zeros_like(used),
    )
    return found, inversion


def require_smoothing(smoothing: float) -> None:
    least, most = SMOOTHING_RANGE
    if not least <= smoothing <= most:
        raise ConfigError(
            f"The smoothing is a factor on the automatic strength, from {least:g} to {most:g}, "
            f"not {smoothing:g}. Try 10 for a smoother curve, or 0.1 for a sharper one."
        )


def rising_rows(spectrum: Spectrum, chosen: Mask) -> Integers:
    """The chosen rows by frequency, in an order that the file's cannot change."""
    order = np.lexsort((spectrum.impedance.imag, spectrum.impedance.real, spectrum.frequency_hz))
    return order[chosen[order]]


def _looks_blocking(impedance: Complexes) -> bool:
    return bool(np.median(np.angle(impedance[:3])) < _BLOCKING_PHASE)


def _left_out(frequency: Floats) -> list[Notice]:
    if not frequency.size:
        return []
    count = "1 wild point" if len(frequency) == 1 else f"{len(frequency)} wild points"
    places = first_few([hertz(one) for one in np.sort(frequency)], 5)
    return [Notice("outliers", f"Left out {count}, at {places}. fit.outliers = false keeps all points.")]


def _point_noise(check: DataCheck, kept: Mask) -> Floats:
    """What no causal curve can follow counts as noise too, or distortion would turn into peaks.

    A point of a noisy range has a noise of its own, so that it does not blur the rest.
    """
    own, noisy = np.abs(check.residual) / math.sqrt(2), check.points_in("noisy")
    quiet = own[kept & ~noisy]
    general = max(check.noise, math.sqrt(np.mean(quiet**2)) if quiet.size else 0.0, _LEAST_NOISE)
    return np.where(noisy, np.maximum(own, general), general)


def _suspect_data(check: DataCheck, kept: Mask) -> list[Notice]:
    if check.grade in ("good", "usable") and not check.points_in("noisy")[kept].any():
        return []
    message = f"Faults of the measurement may make or hide peaks. The check says: {check.summary}"
    return [Notice("drt-suspect-data", message)]


def with_model(found: Drt, model: Complexes, parts: Mapping[str, Complexes]) -> Drt:
    """`model` and its `parts`, which sum to it, are impedances at the spectrum's frequencies.

    A part alone need not be a sum of RC elements. So each goes through the linear map that turned the whole
    model into its γ, and the parts' γ sum to the model's exactly.
    """
    spectrum = replace(found.spectrum, impedance=model)
    own, inversion = solve_drt(
        spectrum, found.used, found.point_noise, blocking=found.blocking, smoothing=found.smoothing
    )
    rows = rising_rows(spectrum, found.used)
    gammas = {name: inversion.gain @ stack_parts(part[rows]) for name, part in parts.items()}

    def explained(whole: Drt) -> tuple[Peak, ...]:
        return tuple(_with_shares(peak, whole.time_constant, gammas) for peak in whole.peaks)

    return replace(found, peaks=explained(found), model=replace(own, peaks=explained(own), parts=gammas))


def _with_shares(peak: Peak, tau: Floats, gammas: Mapping[str, Floats]) -> Peak:
    span = (peak.span[0] <= tau) & (tau <= peak.span[1])
    areas = {name: float(np.trapezoid(gamma[span], dx=STEP)) for name, gamma in gammas.items()}
    total = sum(areas.values())
    if not 1 / _LARGEST_MISMATCH <= total / peak.resistance <= _LARGEST_MISMATCH:
        return replace(peak, model_resistance=total)
    return replace(peak, model_resistance=total, shares={name: area / total for name, area in areas.items()})
