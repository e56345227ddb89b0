"""Fit one spectrum."""

from eisfit.config.settings import Config
from eisfit.fitting.analysis import Linearisation, examine
from eisfit.fitting.covariance import Uncertainty
from eisfit.fitting.estimate import estimate
from eisfit.fitting.measurement import Measurement, prepare
from eisfit.fitting.summary import summarise
from eisfit.results.result import FitResult
from eisfit.spectra.spectrum import Spectrum


def fit(spectrum: Spectrum, config: Config) -> FitResult:
    """Fit the model to a spectrum. Needs no start values. Raises ConfigError or FitError."""
    return fit_measurement(prepare(spectrum, config))


def fit_measurement(measurement: Measurement) -> FitResult:
    found = estimate(measurement)
    problem = found.problem
    linear = Linearisation.of(problem, found.x)
    noise, confidence = linear.noise, problem.config.fit.confidence
    uncertainty = Uncertainty.of(
        linear.geometry, noise.spread, noise.white_variance, noise.degrees, confidence
    )
    indices = list(range(len(problem.names)))
    findings = examine(
        problem,
        found.search.minima,
        uncertainty,
        problem.config,
        len(linear.residual),
        noise.correlation,
        indices,
    )
    return summarise(found, linear, uncertainty, findings)
