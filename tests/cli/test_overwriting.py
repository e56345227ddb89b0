"""No output replaces a measurement, a conditions table or a config. Each replaces its own earlier self."""

import os
import stat
from pathlib import Path

import openpyxl
import pytest

from tests.cli.helpers import FIT, contents
from tests.spectra.synthetic import HEADING, F, Z, table, workbook

CELLS = [HEADING, *zip(F, Z.real, Z.imag, strict=True)]
PRECIOUS = {
    "measurement": table().encode(),
    "measurement headed as a simulation": table(
        heading=("frequency_hz", "z_real_ohm_cm2", "z_imag_ohm_cm2")
    ).encode(),
    "workbook": workbook(data=CELLS),
    "conditions": b"file,hours\na.csv,0\n",
    "config": b'[cell]\narea = "25 cm2"\n',
    "measurement in an unknown format": b"\x00\x01\x02" * 50,
}
OUTPUTS = {
    "summary.csv": (*FIT, "a.csv", "--no-files", "--summary"),
    "summary.xlsx": (*FIT, "a.csv", "--no-files", "--summary"),
    "simulated.csv": ("simulate", "--out"),
    "state.csv": ("simulate", "--steady-state"),
    "check.svg": ("check", "a.csv", "--plot"),
    "report.html": ("report", Path(__file__).parents[1] / "fixtures/results-v1", "--drt", 0, "--out"),
}


@pytest.mark.parametrize("name", OUTPUTS)
def test_no_option_replaces_what_the_user_made(run, name):
    for what, content in PRECIOUS.items():
        Path(name).write_bytes(content)
        done = run(*OUTPUTS[name], name)
        assert (done.exit_code, Path(name).read_bytes()) == (2, content), what
        assert "is not replaced" in done.stderr


@pytest.mark.parametrize("name", OUTPUTS)
def test_an_earlier_output_is_replaced_with_its_permissions(run, name):
    run(*OUTPUTS[name], name)
    os.chmod(name, 0o600)
    os.utime(name, (0, 0))
    assert run(*OUTPUTS[name], name).exit_code == 0
    assert os.stat(name).st_mtime > 0
    assert os.name == "nt" or stat.S_IMODE(os.stat(name).st_mode) == 0o600


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
def test_results_keep_their_permissions(run):
    run(*FIT, "a.csv")
    files = list(Path("eisfit-results").iterdir())
    for file in files:
        file.chmod(0o660)
    run(*FIT, "a.csv", "--set", "fit.confidence=0.9")
    assert {stat.S_IMODE(file.stat().st_mode) for file in files} == {0o660}


def test_a_summary_without_its_name_stops_before_any_fit(run):
    Path("first.csv").write_text(table())
    before = contents(".")
    done = run(*FIT, "--summary", "first.csv", "a.csv")
    assert (done.exit_code, contents(".")) == (2, before)
    assert "first.csv holds a measurement" in done.stderr
    assert run(*FIT, "--summary", "a.csv", "first.csv").exit_code == 2  # a simulated one is a spectrum too


def test_a_summary_that_a_measurement_was_pasted_into_is_kept(run):
    command = (*OUTPUTS["summary.xlsx"], "summary.xlsx")
    run(*command)
    book = openpyxl.load_workbook("summary.xlsx")
    sheet = book.create_sheet("raw")
    for row in CELLS:
        sheet.append(row)
    book.save("summary.xlsx")
    assert "holds a measurement" in run(*command).stderr
