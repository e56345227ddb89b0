import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import eisfit
from benchmarks.synthetic import REFERENCE, reference_spectrum
from eisfit.cli import cli
from tests.cli.helpers import rows


def spectrum(text):
    frequency, real, imag = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T[:3]
    return frequency, real + 1j * imag


def test_bare_simulate_is_the_papers_first_cell(run):
    done = run("simulate", "--frequencies", REFERENCE / "paper-uniform.csv")
    assert done.stdout.startswith("frequency_hz,z_real_ohm_cm2,z_imag_ohm_cm2\n")
    assert np.ravel(spectrum(done.stdout)) == pytest.approx(
        np.ravel(reference_spectrum("paper-uniform")), rel=1e-3
    )


def test_noise_is_seeded_and_of_the_stated_size(run):
    grid = ("simulate", "--fmin", 1, "--fmax", 100, "--points-per-decade", 1000)
    clean, one, again, other = (
        run(*grid, *more).stdout for more in ([], *(["--noise", 0.005, "--seed", seed] for seed in (1, 1, 2)))
    )
    relative = (spectrum(one)[1] - spectrum(clean)[1]) / np.abs(spectrum(clean)[1])
    assert one == again != other
    assert (len(relative), relative.real.std(), relative.imag.std()) == pytest.approx(
        (2001, 0.005, 0.005), rel=0.05
    )


def test_sweep_plot_and_steady_state(run):
    done = run("simulate", "--sweep", "operation.current_density=200 mA/cm2,0.4", "--plot", "family.svg")
    assert {(row["sweep"], row["operation.current_density"]) for row in rows(done.stdout)} == {
        ("1", "0.2"),
        ("2", "0.4"),
    }
    assert b"<svg" in Path("family.svg").read_bytes()
    run("simulate", "--steady-state", "state.csv", "--steady-state-plot", "state.pdf")
    assert Path("state.pdf").read_bytes().startswith(b"%PDF")
    currents = [float(row["current_density_a_cm2"]) for row in rows(Path("state.csv").read_text())]
    assert currents[0] > 0.8 > currents[-1]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["--frequencies", "a.csv", "--out", "./a.csv"], "is an input"),
        (["--plot", "x.jpg"], ".png"),
        (["--fmin", "10", "--fmax", "1"], "above --fmax"),
        (["--set", "oops"], "KEY=VALUE"),
        (["--set", "operation.current_density=2"], "limiting current is 1.473"),
        (["--config", "absent.toml"], "eisfit init"),
    ],
)
def test_simulate_refusals(run, arguments, says):
    done = run("simulate", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert says in done.stderr


def test_convert_shows_what_was_understood(run):
    Path("m.txt").write_text("f (kHz);Z' (mOhm);-Z'' (mOhm)\n1;10;2\n0,1;20;8\n0,01;35;4\n")
    table = run("convert", "m.txt").stdout
    assert table.startswith("frequency_hz,z_real_ohm,z_imag_ohm,sweep\n")
    assert np.ravel(spectrum(table)) == pytest.approx(
        [1000, 100, 10, 0.01 - 0.002j, 0.02 - 0.008j, 0.035 - 0.004j]
    )
    assert run("convert", "cell.toml").exit_code == 1


def test_check_passes_a_clean_spectrum_and_flags_a_drifting_one(run):
    frequency, impedance = spectrum(Path("a.csv").read_text())
    elapsed = np.cumsum(1 / frequency) / np.sum(1 / frequency)
    drifting = impedance * (1 + 0.3 * elapsed)
    heading = "frequency_hz,z_real_ohm_cm2,z_imag_ohm_cm2"
    np.savetxt(
        "b.csv", np.c_[frequency, drifting.real, drifting.imag], delimiter=",", header=heading, comments=""
    )
    done = run("check", "a.csv", "b.csv", "absent.csv", "--format", "jsonl")
    clean, drift, absent = map(json.loads, done.stdout.splitlines())
    assert (clean["passed"], drift["passed"], absent["status"], done.exit_code) == (True, False, "failed", 1)
    assert clean["noise"] == pytest.approx(0.005, rel=0.25)
    assert rows(run("check", "b.csv", "--format", "csv").stdout)[0]["passed"] == "false"
    assert run("check", "a.csv").stdout.startswith("a.csv: Consistent")


@pytest.mark.parametrize("name", ["new.toml", "new.yaml"])
def test_init_writes_a_working_config_and_overwrites_nothing(run, name):
    assert run("init", name).exit_code == 0
    assert run("fit", "a.csv", "--config", name, "--no-files").exit_code == 0
    Path(name).write_text("mine")
    assert (run("init", name).exit_code, Path(name).read_text()) == (2, "mine")


@pytest.mark.parametrize("command", [[], *([name] for name in cli.commands)])
def test_every_help_has_an_example(run, command):
    assert "Example" in run(*command, "--help").stdout


def test_version_and_completion(run):
    assert eisfit.__version__ in run("--version").stdout
    words = {"_EISFIT_COMPLETE": "bash_complete", "COMP_WORDS": "eisfit fit --jo", "COMP_CWORD": "2"}
    done = subprocess.run(
        [sys.executable, "-m", "eisfit"], env=os.environ | words, capture_output=True, text=True
    )
    assert done.stdout.split() == ["plain,--jobs", "plain,--joint", "plain,--joint-by"]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "eisfit", "fit", "--help"]
    imported = {
        line.split()[-1]
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "click" in imported
    assert not imported & {
        "numpy",
        "scipy",
        "numba",
        "lmfit",
        "pandas",
        "pydantic",
        "pint",
        "rich",
        "matplotlib",
    }


def test_init_example_keeps_what_the_user_has_changed(run):
    assert [run("init", "--example", "try").exit_code for _ in range(2)] == [0, 0]
    Path("try/sample_data/ageing/conditions.csv").unlink()
    Path("try/configs/cell.toml").write_text("mine")
    done = run("init", "--example", "try")
    assert (done.exit_code, Path("try/configs/cell.toml").read_text()) == (2, "mine")
    assert "cell.toml exists already" in done.stderr
    assert not Path("try/sample_data/ageing/conditions.csv").exists()
