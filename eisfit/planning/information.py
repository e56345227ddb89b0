"""What a further measurement would tell, as in Bayesian optimal design with a linearised model.

The stored posterior has its values move with unit errors. A measurement adds its Fisher information H about
coordinates that have the loadings B, and the errors' covariance becomes (1 + BᵀHB)⁻¹. H comes from the fit's
own posterior, set up for the spectrum that the fitted cell would give.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import NoSteadyStateError
from eisfit.config.loading import load_config, with_overrides
from eisfit.config.settings import Config
from eisfit.fitting.measurement import prepare
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.likelihood import MODEL_ACCURACY, Noise, grain
from eisfit.fitting.posterior.posterior import Posterior
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import MODEL_ERROR
from eisfit.physics.impedance import impedance
from eisfit.results.content import FitContent
from eisfit.simulation.doubts import Doubts
from eisfit.simulation.scenario import Source
from eisfit.spectra.spectrum import Spectrum

Settings = Mapping[str, float | None]
Band = tuple[float, float]  # Hz
_SYNTHETIC = {
    "fit.weighting": "modulus",
    "data.exclude": None,
    "data.min_frequency": None,
    "data.max_frequency": None,
}


class Planner:
    """Each of its measurements gives W, for which loadings @ W are the loadings afterwards."""

    def __init__(self, result: FitContent, name: str | None = None) -> None:
        self.result, self.doubts, self.source = result, Doubts(result), Source.of_result(result, name)
        statistics = result.statistics
        self.band: Band = tuple(self.doubts.bands[0])
        self.density = ((statistics.points or 2) - 1) / max(math.log10(self.band[1] / self.band[0]), 1.0)
        self.stated = load_config(result.config or {}, _SYNTHETIC)
        self.fitted = self.source.changed({}).config
        self.scatter, smooth = statistics.noise or 0.0, statistics.smooth_misfit
        # Plain least squares allows for a misfit only where the residuals show one.
        self.smooth = smooth or self.scatter * bool(statistics.residual_correlation)
        self.grain = self.density * grain(smooth**2) if smooth else 0.0
        self.own = self._spectrum(self.stated, self.fitted, self.band)

    def frequencies(self, band: Band) -> Floats:
        """As dense as the result's."""
        return np.geomspace(*band, 1 + round(self.density * max(math.log10(band[1] / band[0]), 1.0)))

    def _spectrum(self, stated: Config, cell: Config, band: Band, sweeps: int = 1) -> FittedSpectrum:
        frequency = self.frequencies(band)
        measurement = prepare(Spectrum(frequency, impedance(cell.cell, cell.method, frequency)), stated)
        white = max(math.sqrt(self.scatter**2 / sweeps + self.grain), MODEL_ACCURACY)
        spectrum = FittedSpectrum(replace(measurement, known={}), measurement.in_window)
        return spectrum.changed(noise=Noise(white, self.smooth))

    def _jacobian(self, spectra: list[FittedSpectrum], cells: list[Config]) -> tuple[Posterior, Floats]:
        """That of the last spectrum and of its priors, with their posterior."""
        posterior = replace(Posterior.of(spectra), has_misfit=True)
        x = posterior.place(
            [cell.values | self._usual(one, cell) for one, cell in zip(spectra, cells, strict=True)]
        )
        if not len(jacobians := posterior.modelled(x, MODEL_ERROR).at(x).jacobians):
            raise NoSteadyStateError(
                f"{self.source.name}: its cell is at its limiting current. Fit a lower one."
            )
        return posterior, jacobians[-1]

    def _usual(self, spectrum: FittedSpectrum, cell: Config) -> dict[str, float]:
        """Of the terms that only the new spectrum frees."""
        new = (one.setting.quantity for name, one in spectrum.free.items() if name not in self.doubts.free)
        return {one.name: one.prior.centre(cell.conditions) for one in new if one.prior}

    def _on_errors(
        self, posterior: Posterior, jacobian: Floats, names: list[str], loadings: Floats
    ) -> Floats:
        """BᵀHB. The first coordinates have these names, and those that `loadings` lacks are eliminated."""
        kept = [i for i, name in enumerate(names) if name in self.doubts.free]
        order = [*kept, *(i for i in range(len(jacobian)) if i not in kept)]
        information = Curvature(jacobian[None, order], len(kept)).information[0]
        rows = [self.doubts.free.index(names[i]) for i in kept]
        # A linear coordinate has the scale of the spectra that it was set up for.
        strides = [
            posterior.frame.coordinates[i].stride(self.doubts.values[row, 0])
            for i, row in zip(kept, rows, strict=True)
        ]
        own = loadings[rows] * (self.doubts.strides[rows] / strides)[:, None]
        return own.T @ information @ own

    def same_spectrum(self, band: Band, sweeps: int = 1) -> Floats:
        """Over a wider band, or repeated. Either way it has the same misfit, so only the gain counts."""
        found = []
        for spectrum in (self._spectrum(self.stated, self.fitted, band, sweeps), self.own):
            posterior, jacobian = self._jacobian([spectrum], [self.fitted])
            found.append(self._on_errors(posterior, jacobian, list(spectrum.free), self.doubts.loadings))
        return _narrowing(found[0] - found[1])

    def other_spectrum(self, settings: Settings) -> Floats:
        """In a joint fit, where it tells of the cell's values. Raises EisfitError if it cannot run."""
        cell = self.source.changed(settings).config
        spectra = [self.own, self._spectrum(with_overrides(self.stated, settings), cell, self.band)]
        posterior, jacobian = self._jacobian(spectra, [self.fitted, cell])
        record, layout, free = self.doubts.record, posterior.frame.layout, self.doubts.loadings
        pooled, offsets = record.pooled, self.doubts.offsets
        if offsets is None:  # the cell's values lie about this spectrum's, as that would about them
            links = {
                layout.coordinates[p.index].name: p.spread
                for p in layout.priors
                if p.index in layout.shifts and p.index in layout.indices[0].values()
            }
            pooled = [name for name in links if name in self.doubts.free]
            offsets = np.hstack(
                [np.zeros((len(pooled), free.shape[1])), np.diag([links[name] for name in pooled])]
            )
        loadings = np.pad(free, ((0, 0), (0, len(pooled))))
        loadings[[self.doubts.free.index(name) for name in pooled]] += offsets
        return _narrowing(self._on_errors(posterior, jacobian, list(layout.cell), loadings))[: free.shape[1]]


def _narrowing(information: Floats) -> Floats:
    """Symmetric, so that an error of which nothing is learnt keeps its column."""
    values, vectors = np.linalg.eigh(information)
    return vectors / np.sqrt(1.0 + np.maximum(values, 0.0)) @ vectors.T
