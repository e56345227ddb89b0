"""`eisfit drt`, and the peaks' shares in a fitted model. All spectra are synthetic."""

import csv
import io
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import eisfit
from benchmarks.drt_accuracy import FREQUENCIES, impedance_of, noisy
from tests.cli.helpers import contents

ENDINGS = (".drt-peaks.csv", ".drt-residuals.csv", ".drt.csv", ".drt.json")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def write_arcs(name, unit="ohm_cm2", main=0.3):
    z = noisy(impedance_of([(main, 0.01, 0.9), (-0.08, 1.0, 1.0)]), 0.002, np.random.default_rng(0)).impedance
    heading = f"frequency_hz,z_real_{unit},z_imag_{unit}"
    Path(name).parent.mkdir(exist_ok=True)
    np.savetxt(name, np.c_[FREQUENCIES, z.real, z.imag], delimiter=",", header=heading, comments="")


def test_it_needs_no_config_and_writes_its_files(run):
    write_arcs("b.csv")
    done = run("drt", "b.csv")
    assert done.exit_code == 0
    assert "inductive loop" in done.stdout
    assert "Outside the measured range" in done.stdout
    assert sorted(contents("eisfit-results")) == [f"b{ending}" for ending in ENDINGS]
    peaks, residuals, curve = (rows(Path(f"eisfit-results/b{end}").read_text()) for end in ENDINGS[:3])
    assert [float(peak["resistance"]) for peak in peaks] == pytest.approx([0.3, -0.08], rel=0.1)
    assert [float(row["frequency_hz"]) for row in residuals] == pytest.approx(FREQUENCIES)
    tau, gamma = (
        np.array([row[key] for row in curve], float) for key in ("time_constant_s", "gamma_ohm_cm2")
    )
    assert np.trapezoid(gamma, np.log(tau)) == pytest.approx(0.22, rel=0.03)


def test_a_failed_input_has_a_row_and_the_rest_are_done(run):
    write_arcs("b.csv")
    done = run("drt", "absent.csv", "b.csv", "--no-files", "--format", "csv")
    assert [(row["status"], row["peak"]) for row in rows(done.stdout)] == [
        ("failed", ""),
        ("ok", "1"),
        ("ok", "2"),
    ]
    assert (done.exit_code, os.path.exists("eisfit-results")) == (1, False)


def test_standard_input_and_the_area(run):
    write_arcs("b.csv", "ohm")
    done = run(
        "drt",
        "-",
        "--no-files",
        "--format",
        "jsonl",
        "--set",
        "cell.area=25",
        input=Path("b.csv").read_text(),
    )
    found = json.loads(done.stdout)
    assert (found["unit"], found["peaks"][0]["resistance"]) == ("ohm cm2", pytest.approx(7.5, rel=0.05))


def test_inputs_of_one_name_keep_their_own_results_and_are_overlaid(run):
    write_arcs("new/b.csv")
    write_arcs("old/b.csv", main=0.6)
    run("drt", "new", "--out", "new")
    done = run("drt", "old", "new", "--out", "new", "--plot", "--format", "jsonl")
    assert [json.loads(line)["name"] for line in done.stdout.splitlines()] == ["b-old", "b"]
    assert sorted(path.name for path in Path("new").glob("*.png")) == [
        "b-old.drt.png",
        "b.drt.png",
        "drt-series.png",
    ]
    run("drt", "new", "--out", "new", "--smoothing", 100)
    assert not Path("new/b.drt.png").exists()


def test_conditions_are_applied_and_carried_through(run):
    write_arcs("b.csv")
    Path("runs.csv").write_text("file,data.min_frequency,hours\nb.csv,1,=500\n")
    row = rows(run("drt", "--conditions", "runs.csv", "--no-files", "--format", "csv").stdout)[0]
    assert (float(row["min_frequency"]), row["hours"]) == (pytest.approx(1), "'=500")


@pytest.mark.parametrize("wrong", [[], ["a.csv", "--smoothing", "-1"], ["a.csv", "--no-files", "--plot"]])
def test_wrong_usage(run, wrong):
    assert run("drt", *wrong).exit_code == 2


def test_a_config_that_cannot_be_fitted_still_gives_the_peaks(run):
    Path("part.toml").write_text('[cell]\narea = "25 cm2"\n')
    done = run("drt", "a.csv", "--config", "part.toml", "--no-files", "--format", "jsonl")
    assert json.loads(done.stdout)["peaks"]
    assert "current_density is missing" in done.stderr
    assert "[drt-no-model]" in done.stderr


@pytest.mark.parametrize("model", ["paper", "extended"])
def test_with_a_config_the_peaks_are_explained(run, model):
    done = run("drt", "a.csv", "--config", "cell.toml", f"--set=fit.model={model}", "--plot", "--format=csv")
    peaks = rows(done.stdout)
    shares = [
        {key[6:]: float(value or 0) for key, value in row.items() if key.startswith("share_")}
        for row in peaks
    ]
    main = int(np.argmax([float(row["resistance"]) for row in peaks]))
    assert max(shares[main], key=shares[main].get) == "charge_transfer"
    arc, lobe = shares[-2:]
    assert max(arc, key=arc.get) == "channel"
    # The channel's small negative lobe is at the limit of the noise. Other terms may leave it unexplained.
    assert max(lobe, key=lobe.get) == "channel" or (model == "extended" and not any(lobe.values()))
    assert sum(shares[main].values()) == pytest.approx(1)
    assert "gamma_model_ohm_cm2" in Path("eisfit-results/a.drt.csv").read_text()
    assert Path("eisfit-results/a.drt.png").exists()


def test_a_stored_fit_is_explained_as_a_fresh_one_and_the_report_is_undisturbed(run):
    run("fit", "a.csv", "--config", "cell.toml")
    run("drt", "a.csv")
    assert run("report", "eisfit-results").exit_code == 0
    path = Path("eisfit-results/a.json")
    stored = eisfit.drt(eisfit.load_result(path))
    fresh = eisfit.drt("a.csv", "cell.toml")
    for one, other in zip(stored.peaks, fresh.peaks, strict=True):
        assert one.shares == pytest.approx(other.shares, abs=1e-4)
    with pytest.raises(eisfit.FitError, match="no fitted points"):
        eisfit.drt(replace(eisfit.load_result(path), points=None))


def test_a_result_of_the_first_release_is_explained():
    path = Path(__file__).parents[1] / "fixtures/results-v1/synthetic-graded.json"
    result = eisfit.load_result(path)
    model = eisfit.drt(result).model
    areas = {part: np.trapezoid(gamma, np.log(model.time_constant)) for part, gamma in model.parts.items()}
    assert areas["cable"] == pytest.approx(0, abs=1e-3)
    assert areas["charge_transfer"] == pytest.approx(result.resistances["charge_transfer"].value, rel=0.05)


def test_the_python_of_the_manual_runs(monkeypatch, capsys):
    monkeypatch.chdir(Path(__file__).parents[2])
    exec(Path("docs/drt.md").read_text(encoding="utf-8").split("```python\n")[1].split("```")[0], {})
    assert "charge_transfer" in capsys.readouterr().out


def test_the_figures_of_a_notebook(lab):
    shutil.copy("a.csv", "b.csv")
    first, second = eisfit.drt("a.csv"), eisfit.drt("b.csv")
    assert len(repr(first)) < 200
    np.testing.assert_allclose(eisfit.plot_drt(first).axes[0].lines[0].get_ydata(), 1e3 * first.gamma)
    assert [text.get_text() for text in eisfit.plot_drt([first, second]).legends[0].texts] == ["a", "b"]
    with pytest.raises(eisfit.SpectrumError, match="one unit"):
        eisfit.plot_drt([first, replace(second, unit="ohm")])


def test_a_file_that_cannot_be_replaced_fails_only_its_own_input(run):
    write_arcs("b.csv")
    run("drt", "a.csv")
    Path("eisfit-results/a.drt.csv").unlink()
    Path("eisfit-results/a.drt.csv").mkdir()
    done = run("drt", "a.csv", "b.csv", "--format", "jsonl")
    assert [json.loads(line)["status"] for line in done.stdout.splitlines()] == ["failed", "ok"]
    assert done.exit_code == 1


@pytest.mark.parametrize(
    ("series", "arc", "shown"),
    [(0.01, 150, "150 Ω"), (0.01, 0.15, "150 mΩ"), (1e-5, 1.5e-4, "150 µΩ"), (20, 1.5e5, "In series: 20 Ω")],
)
def test_the_unit_suits_the_size(run, series, arc, shown):
    z = series + arc / (1 + 1j * FREQUENCIES / 0.5)
    heading = "frequency_hz,z_real_ohm,z_imag_ohm"
    np.savetxt("b.csv", np.c_[FREQUENCIES, z.real, z.imag], delimiter=",", header=heading, comments="")
    assert shown in run("drt", "b.csv", "--no-files").stdout


def test_a_batch_names_the_spectra_that_a_warning_concerns(run):
    for name in "bcd":
        write_arcs(f"{name}.csv")
    for path in map(Path, ("b.csv", "d.csv")):
        lines = path.read_text().splitlines()
        lines[30] = lines[30].rpartition(",")[0] + ",-1"
        path.write_text("\n".join(lines))
    assert "warning: [outliers] concerns 2 spectra: b, d." in run("drt", "b.csv", "c.csv", "d.csv").stderr


def test_the_summary_has_every_peak_with_its_conditions(run):
    write_arcs("b.csv")
    Path("runs.csv").write_text("file,hours,capacitance\nb.csv,500,=1+1\nabsent.csv,600,007\n")
    for name in ("all.csv", "all.xlsx", "all.xlsx"):
        assert run("drt", "--conditions", "runs.csv", "--no-files", "--summary", name).exit_code == 1
    main, loop, failed = rows(Path("all.csv").read_text(encoding="utf-8-sig"))
    assert (main["name"], loop["capacitance"], failed["status"]) == ("b", "", "failed")
    assert float(main["total_resistance"]) == pytest.approx(0.05 + 0.3 - 0.08, rel=0.02)
    heading, *cells = openpyxl.load_workbook("all.xlsx").active.values
    place = heading.index("warnings") + 1
    assert (list(heading), heading[place]) == (list(main), "hours")
    assert [row[place : place + 2] for row in cells] == [(500, "=1+1"), (500, "=1+1"), (600, "007")]
    assert run("drt", "--summary", "b.csv", "a.csv").exit_code == 2
