import json

import pytest

from eisfit.batch import fits

_FITS = {}


@pytest.fixture
def remembered_fits(monkeypatch):
    """For tests of files and folders, which fit the same few spectra again and again."""
    fit = fits.single

    def single(spectrum, config):
        points = spectrum.frequency_hz.tobytes(), spectrum.impedance.tobytes()
        key = (*points, spectrum.source, spectrum.notices, json.dumps([config.source, config.resolved()]))
        if key not in _FITS:
            _FITS[key] = fit(spectrum, config)
        return _FITS[key]

    monkeypatch.setattr(fits, "single", single)
