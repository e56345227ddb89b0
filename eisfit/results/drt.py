"""The distribution of relaxation times of a fit's data, explained by its model."""

from eisfit.base.errors import FitError
from eisfit.results.content import FitContent
from eisfit.spectra.drt.distribution import Drt, find_drt, with_model
from eisfit.spectra.spectrum import Spectrum


def explain_drt(result: FitContent, *, smoothing: float = 1.0) -> Drt:
    """The data's DRT in Ω·cm², with the model's as `model`, and `shares` in each peak.

    It uses the points that the fit used. Raises FitError, SpectrumError for too few points, or ConfigError.
    """
    from eisfit.results.fitted import config_as_fitted  # loads the config's checks

    points = result.points
    if result.status != "ok" or points is None or result.config is None:
        raise FitError(
            f"{result.label}: the result has no fitted points, or no config. Keep NAME.spectrum.csv beside "
            "NAME.json, or fit that spectrum again."
        )
    config = config_as_fitted(result)
    sweep, sweeps = result.input.sweep, result.input.sweeps
    found = find_drt(
        Spectrum(points.frequency_hz, points.measured, source=result.source, sweep=sweep, sweep_count=sweeps),
        points.used | points.outlier,
        outliers=points.outlier,
        blocking=config.is_blocking,
        smoothing=smoothing,
    )
    from eisfit.physics.losses import split_impedance  # may compile, so only once it is needed

    parts = split_impedance(config.cell, config.method, points.frequency_hz)
    return with_model(found, points.model, parts | {"cable": points.model - sum(parts.values())})
