"""Measured files from outside the project, against their model-labelled readings in expected.csv."""

import csv

import numpy as np
import pytest

from eisfit.base.errors import SpectrumError
from eisfit.spectra.check.kramers_kronig import check_spectrum
from eisfit.spectra.read.reader import read_rows, read_sweeps
from tests.spectra.synthetic import PUBLIC_DATA, codes, needs_public_data

pytestmark = needs_public_data
EXTRAS = {".mpr": "galvani", ".ism": "zahner_analysis"}
LISTING = PUBLIC_DATA / "expected.csv"
EXPECTED = list(csv.DictReader(LISTING.read_text("utf-8").splitlines())) if LISTING.exists() else []


@pytest.mark.parametrize("expected", EXPECTED, ids=[row["file"] for row in EXPECTED])
def test_file_is_read_or_refused_as_listed(expected):
    path = PUBLIC_DATA / expected["file"]
    if path.suffix in EXTRAS:
        pytest.importorskip(EXTRAS[path.suffix])
    if expected["n_points"] == "0":
        with pytest.raises(SpectrumError):
            read_rows(path)
        return
    rows = read_rows(path)
    assert len(rows.frequency_hz) == int(expected["n_points"])
    found = (rows.frequency_hz[0], rows.impedance[0].real, rows.impedance[0].imag, rows.frequency_hz[-1])
    listed = [
        float(expected[key]) for key in ("first_freq_hz", "first_re_ohm", "first_im_ohm", "last_freq_hz")
    ]
    assert found == pytest.approx(listed, rel=1e-6)
    assert not codes(rows, "warning")


def test_scribner_log_has_62_sweeps():
    assert len(read_sweeps(PUBLIC_DATA / "scribner" / "measurement_data.txt")) == 62


def test_uctp_noise_above_10_khz_is_flagged():
    paths = sorted(PUBLIC_DATA.glob("uctp/*CCM-0[19]_*.csv"))
    assert paths
    for path in paths:
        (spectrum,) = read_sweeps(path)
        result = check_spectrum(spectrum)
        assert result.ranges[-1].kind == "noisy"
        assert result.suspect[spectrum.frequency_hz > 2e4].all()
        assert 5e3 < result.max_frequency < 2e4


def test_fraunhofer_files_need_no_settings():
    paths = sorted(PUBLIC_DATA.glob("fraunhofer/cell*.csv"))
    assert len(paths) == 38
    for path in paths:
        (spectrum,) = read_sweeps(path)
        frequency, real, imag = np.loadtxt(path, skiprows=1, unpack=True)
        np.testing.assert_allclose(
            [spectrum.frequency_hz, spectrum.impedance], [frequency, (real + 1j * imag) / 1e3]
        )
        assert (spectrum.unit, spectrum.notices) == ("ohm_cm2", ())
