"""The library as a notebook uses it."""

import json
from pathlib import Path

import numpy as np
import pytest

import eisfit
from tests.output.helpers import made_up

STORED = Path(__file__).parent / "fixtures/results-v1"
SAMPLES = Path(__file__).parents[1] / "sample_data"


def test_fits_take_paths(lab):
    config = eisfit.load_config("cell.toml")
    by_object = eisfit.fit(eisfit.read_spectrum("a.csv", config), config)
    assert eisfit.fit("a.csv", lab / "cell.toml").to_dict() == by_object.to_dict()
    paper = eisfit.load_config(config, {"fit.model": "paper"})
    files = [SAMPLES / f"series/synthetic-0h-{current}mA.csv" for current in (200, 800)]
    configs = [eisfit.load_config(paper, {"operation.current_density": one}) for one in (0.2, 0.8)]
    low, high = eisfit.fit_joint(files, configs)
    assert (low.operating_point["current_density"], high.statistics.model) == (0.2, "paper")
    assert high.parameters["tafel_slope"].value == pytest.approx(0.031, rel=0.02)


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: eisfit.fit(np.ones(3), "cell.toml"), "Spectrum\\(frequency_hz"),
        (lambda: eisfit.fit("a.csv", None), "Give the path"),
        (lambda: eisfit.fit_joint("a.csv", "cell.toml"), "a list"),
        (lambda: eisfit.fit_joint(["a.csv"], ["cell.toml"] * 2), "1 spectra but 2 configs"),
        (lambda: eisfit.load_result(STORED), "load_results"),
        (lambda: eisfit.load_result("a.json"), "no such file"),
        (lambda: eisfit.load_result(STORED / "absent.json").plot(), "Its fit failed"),
        (lambda: eisfit.load_result(STORED / "absent.json").simulate([1.0]), "no fitted cell"),
        (lambda: made_up().plot(), "a.spectrum.csv"),
    ],
)
def test_a_slip_gets_its_mend(lab, call, says):
    with pytest.raises(eisfit.EisfitError, match=says):
        call()


def test_a_result_of_the_first_release_plots_and_simulates_its_stored_curve():
    result = eisfit.load_result(STORED / "synthetic-graded.json")
    stored = np.loadtxt(
        STORED / "synthetic-graded.spectrum.csv", delimiter=",", skiprows=1, usecols=(0, 3, 4)
    )
    assert result.simulate(stored[:, 0]) == pytest.approx(stored[:, 1] + 1j * stored[:, 2], rel=1e-3)
    figure = result.plot()
    assert "at 0.4 A/cm²" in figure.get_suptitle() and figure._repr_png_().startswith(b"\x89PNG")
    assert list(eisfit.to_frame(STORED)["current_density"].fillna(-1)) == [-1, 0.4]


def test_a_result_shows_as_a_small_table():
    result = made_up("<b>", "poor-fit")
    assert [" ".join(line.split()) for line in repr(result).splitlines()] == [
        "FitResult <b>: 0.4 A/cm2, 61 points, rms residual 0.4 %",
        "Do not use this fit: the model does not follow the data [poor-fit].",
        "hfr 50.0 mohm cm2 45.0 to 55.0",
        "tafel_slope_per_decade 92.1 mV/decade 82.9 to 101.3",
        "capacitance 25.0 mF/cm2 22.5 to 27.5",
        "ccl_oxygen_diffusivity 2e-4 cm2/s 4e-5 to 3.6e-4 undetermined",
        "warnings: poor-fit",
    ]
    page = result._repr_html_()
    assert "<b>&lt;b&gt;: 0.4" in page and "<td>92.1</td><td>mV/decade</td>" in page
    assert json.loads((STORED / "absent.json").read_text())["message"] in repr(
        eisfit.load_result(STORED / "absent.json")
    )
