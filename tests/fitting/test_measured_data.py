"""Public measurements. They are not part of the project, so these skip where they are absent."""

import csv
import io

import numpy as np
import pytest
from scipy.optimize import least_squares

import eisfit
from benchmarks import real_cells
from benchmarks.campaigns import campaign
from tests.fitting.helpers import PAPER, fitted, messages

UNKNOWN_RIG = {"cell.area": 25, "operation.stoichiometry": {"value": 5, "vary": True}}


def best_fits(measured):
    return {
        row.pop("file"): row
        for row in csv.DictReader(io.StringIO((measured / "fclab/best-fits.csv").read_text()))
    }


def test_fclab_values_match_an_independent_solver(measured):
    name, config = "FC1_EIS70A_postpola_T000.xlsx", eisfit.load_config(measured / "fclab/stack.toml", PAPER)
    result = eisfit.fit(eisfit.read_spectrum(measured / "fclab" / name, config), config)
    expected = {key: float(value) for key, value in best_fits(measured)[name].items()}
    found = {key: one.value for key, one in result.parameters.items()} | result.statistics
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=0.01)


def test_fclab_campaign_in_one_command(measured, run):
    folder = measured / "fclab"
    options = (
        "--config",
        folder / "stack.toml",
        "--set",
        "fit.outliers=false",
        "--set=fit.model=paper",
        "--format",
        "csv",
        "--no-files",
    )
    rows = list(
        csv.DictReader(io.StringIO(run("fit", "--conditions", folder / "conditions.csv", *options).stdout))
    )
    assert (len(rows), rows[7]["hours"]) == (31, "991")
    for row in rows:
        expected = float(best_fits(measured)[row["name"] + ".xlsx"]["rms_relative_residual"])
        assert float(row["rms_relative_residual"]) <= 1.03 * expected


def test_fclab_conductivity_is_not_the_same_at_all_currents(measured):
    files = [measured / f"fclab/FC1_EIS{amps}A_postpola_T000.xlsx" for amps in (20, 45, 70)]
    settings = [{"operation.current": amps, "fit.shared": ["proton_conductivity"]} for amps in (20, 45, 70)]
    configs = [eisfit.load_config(measured / "fclab/stack.toml", one | PAPER) for one in settings]
    assert eisfit.fit_joint(list(map(eisfit.read_spectrum, files)), configs)[0].joint["worse_than_separate"]


def test_zbt_inductive_loop(measured):
    spectrum = eisfit.read_spectrum(next((measured / "zbt").glob("*.txt")))
    result = fitted(spectrum, UNKNOWN_RIG | {"operation.current_density": 1})
    assert "data.min_frequency" in messages(result)["inductive-loop"]
    assert result.outliers == ()


def test_uctp_wild_points(measured):
    spectrum = eisfit.read_spectrum(measured / "uctp/ENAS_IMP_CCM-01_125A_1.csv")
    result = fitted(spectrum, UNKNOWN_RIG | {"operation.current_density": 0.5})
    assert 70794.57 in result.outliers  # its Re Z is negative
    assert min(result.outliers) > 1e4
    assert result.statistics["rms_relative_residual"] < 0.02


@pytest.mark.parametrize("name", ["example EIS data.txt", "example EIS data.xlsx"])
def test_osif_fits_as_well_as_the_closed_form(measured, name):
    spectrum = eisfit.read_spectrum(measured / "osif" / name)
    s = 2j * np.pi * spectrum.frequency_hz

    def residuals(x):
        root = np.sqrt(np.exp(x[0]) * np.exp(x[1]) * s ** x[2])
        model = np.exp(x[0]) / (root * np.tanh(root)) + 1e-3 * x[3] + 1e-8 * x[4] * s
        return (model / spectrum.impedance - 1).view(float)

    closed = least_squares(
        residuals, [-5, 1, 0.9, 1, 5], bounds=([-20, -20, 0.5, 0, 0], [20, 20, 1, 100, 100])
    )
    settings = {"parameters.double_layer_exponent.vary": True, "fit.outliers": False} | PAPER
    result = eisfit.fit(
        spectrum, eisfit.load_config({"cell": {"area": 50}, "operation": {"current": 0}}, settings)
    )
    assert result.statistics["rms_relative_residual"] <= 1.0001 * np.sqrt(2 * closed.cost / len(s))


def test_the_default_fit_meets_its_targets_on_measured_cells(measured, capsys):
    real_cells.measured()
    assert [line[:4] for line in capsys.readouterr().out.splitlines()] == ["ok  "] * 5


def test_h2_n2_keeps_the_noisy_end_that_the_model_cannot_settle_on(measured):
    spectrum, config, _ = campaign("h2n2", {"data.max_frequency": "20 kHz"})[0]
    slowest = np.argsort(spectrum.frequency_hz)[:4]
    assert eisfit.fit(spectrum, config).points.outlier[slowest].sum() <= 2
