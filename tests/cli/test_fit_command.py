import hashlib
import json
import os
from pathlib import Path

import pytest

import eisfit
from tests.cli.helpers import FIT, contents, copies, rows, stored
from tests.fitting.helpers import TRUTH

ROOT = Path(__file__).parents[2]
PAPER = ("--set", "fit.model=paper")  # the model that a.csv comes from


def test_result_files_and_terminal_table(run):
    done = run(*FIT, "a.csv", "--plot", *PAPER)
    assert done.exit_code == 0
    assert set(contents("eisfit-results")) == {"a.json", "a.parameters.csv", "a.spectrum.csv", "a.png"}
    result = stored("a")
    assert (result["format_version"], result["status"], result["message"]) == (1, "ok", None)
    assert result["input"]["sha256"] == hashlib.sha256(Path("a.csv").read_bytes()).hexdigest()
    assert result["defaults"]["model.channel"] == "coupled"
    assert {name: result["parameters"][name]["value"] for name in TRUTH} == pytest.approx(TRUTH, rel=0.1)
    points = rows(Path("eisfit-results/a.spectrum.csv").read_text())
    squares = [float(row["residual_real"]) ** 2 + float(row["residual_imag"]) ** 2 for row in points]
    assert (sum(squares) / 61) ** 0.5 == pytest.approx(
        result["statistics"]["rms_relative_residual"], rel=1e-4
    )
    assert all(unit in done.stdout for unit in ("mV", "mF/cm²", "mΩ·cm²", "nH"))
    assert len(done.stdout.splitlines()) <= 24
    assert "mS/cm" in run(*FIT, "a.csv", "--verbose").stdout


def test_the_same_input_gives_the_same_bytes(run):
    assert [run(*FIT, "a.csv", "--plot", "--out", out).exit_code for out in ("one", "two")] == [0, 0]
    assert contents("one") == contents("two")


def test_formats_agree_with_the_file_and_the_library(run):
    line, table = (run(*FIT, "a.csv", "--format", style).stdout for style in ("jsonl", "csv"))
    assert json.loads(line) == stored("a")
    assert table.startswith(
        "name,source,status,message,points,rms_relative_residual,tafel_slope,tafel_slope_lower,"
    )
    config = eisfit.load_config("cell.toml")
    frame = eisfit.fit(eisfit.read_spectrum("a.csv", config), config).to_frame()
    assert float(rows(table)[0]["hfr_upper"]) == frame.loc["hfr", "upper"]


def test_a_result_repeats_its_own_run(run):
    run(*FIT, "a.csv", "--set", "data.max_frequency=5 kHz", "--set", "cell.channel_depth.vary=true")
    run("fit", "a.csv", "--config", "eisfit-results/a.json", "--out", "again")
    assert stored("a", "again")["parameters"] == stored("a")["parameters"]


def test_standard_input_and_no_files(run):
    done = run(*FIT, "-", "--no-files", "--format", "csv", input=Path("a.csv").read_bytes())
    assert (rows(done.stdout)[0]["name"], rows(done.stdout)[0]["status"]) == ("stdin", "ok")
    assert sorted(os.listdir()) == ["a.csv", "cell.toml"]


def test_each_sweep_is_fitted_unless_one_is_picked(run):
    run("simulate", "--sweep", "parameters.hfr=0.02,0.05", "--out", "two.csv")
    first_cell = (
        "--set=operation.current_density=0.8",
        "--set=operation.pressure=1",
        "--set=operation.stoichiometry=3",
    )
    both = rows(run(*FIT, "two.csv", *first_cell, "--format", "csv").stdout)
    assert {row["name"]: float(row["hfr"]) for row in both} == pytest.approx(
        {"two-sweep1": 0.02, "two-sweep2": 0.05}, abs=1e-3
    )
    assert rows(run(*FIT, "two.csv", *first_cell, "--set=data.sweep=2", "--format", "csv").stdout) == both[1:]
    with pytest.raises(eisfit.SpectrumError, match=r"data\.sweep"):
        eisfit.read_spectrum("two.csv")


@pytest.mark.parametrize(
    ("setting", "status", "says"),
    [
        ("operation.presure=1", 2, "did you mean operation.pressure"),
        ("cell.area=3 kg", 2, 'cell.area = "3 kg"'),
        ("operation.temperature=80", 2, "80 degC"),
        ("cell.ccl_thickness=10", 2, "10 um"),
        ("parameters.tafel_slope=0.45", 2, "outside its bounds"),
        ("operation.stoichiometry=0.9", 2, "above 1"),
        ("operation.pressure=0.2", 2, "vapour pressure"),
        ("parameters.gdl_oxygen_diffusivity={value=1e-3, vary=false}", 2, "limiting current is 0.1289"),
        ("data.min_frequency=6 kHz", 1, "too few"),
    ],
)
def test_bad_input_gets_one_line(run, setting, status, says):
    done = run(*FIT, "a.csv", "--set", setting)
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert says in done.stderr
    assert ("cell.toml" if status == 2 else "a.csv") in done.stderr


def test_results_never_replace_an_input_or_a_strangers_file(run):
    copies("a.spectrum.csv", "b.csv")
    Path("b.json").write_text("{}")
    before = contents(".")
    assert run(*FIT, "a.csv", "a.spectrum.csv", "b.csv", "--out", ".").exit_code == 0
    assert before.items() < contents(".").items()


def test_a_failure_keeps_the_earlier_fit(run):
    run(*FIT, "a.csv")
    before = contents("eisfit-results")
    Path("a.csv").write_text("lost")
    done = run(*FIT, "a.csv")
    assert (done.exit_code, contents("eisfit-results")) == (1, before)
    assert "is kept" in done.stderr


def test_a_narrow_ascii_console(run, lab):
    from click.testing import CliRunner

    from eisfit.cli import cli

    done = CliRunner(charset="ascii").invoke(
        cli, [*FIT, "a.csv"], env={"COLUMNS": "44"}, catch_exceptions=False
    )
    assert "mohm cm2" in done.stdout
    assert "ccl_oxygen_resistance" in done.stdout
    assert max(map(len, done.stdout.splitlines())) <= 44


def test_the_demo_finds_the_realistic_cell_and_simulate_takes_the_fitted_values(run):
    run(*FIT, ROOT / "sample_data/synthetic-realistic.csv")
    truth = eisfit.load_config(ROOT / "configs/realistic.toml").values
    result = eisfit.load_result(path := "eisfit-results/synthetic-realistic.json")
    for name in (*TRUTH, "relaxation_resistance"):
        assert (result.parameters[name].lower or 0) < truth[name] < (result.parameters[name].upper or 1e9)
    grid = ("--config", path, "--frequencies", ROOT / "sample_data/synthetic-realistic.csv")
    fitted, raised = (
        [float(row["z_real_ohm_cm2"]) for row in rows(run("simulate", *grid, *more).stdout)]
        for more in ([], ["--set", "parameters.hfr=1"])
    )
    assert fitted == pytest.approx(result.points.model.real, rel=1e-3)
    assert raised == pytest.approx([one + 1 - result.parameters["hfr"].value for one in fitted])


def test_a_batch_says_each_warning_once_after_its_table_unless_verbose(run):
    command = (*FIT, *copies("b.csv", "c.csv"), "absent.csv", *PAPER, "--set=operation.current_density=0.01")
    brief, verbose = run(*command), run(*command, "--verbose")
    assert (brief.stderr.count("[impossible-size]"), verbose.stderr.count("[impossible-size]")) == (1, 2)
    assert "warning: 2 of 2 spectra [impossible-size]\n  Do not use these fits" in brief.stderr
    assert brief.output.startswith(brief.stdout) and verbose.output.startswith(brief.stdout)
    assert "error: absent.csv" in brief.stderr


def test_the_summary_replaces_an_earlier_one_and_never_an_input(run):
    before = contents(".")
    for name, says in (("a.csv", "is an input"), ("table.txt", ".csv or .xlsx")):
        done = run(*FIT, ".", "--summary", name)
        assert (done.exit_code, contents(".")) == (2, before) and says in done.stderr
    for _ in range(2):
        assert run(*FIT, "*.csv", *PAPER, "--no-files", "--summary", "table.csv").exit_code == 0
    (row,) = rows(Path("table.csv").read_text(encoding="utf-8-sig"))
    assert float(row["tafel_slope_per_decade (mV/decade)"]) == pytest.approx(31 * 2.303, rel=0.05)
