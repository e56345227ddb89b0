"""An output replaces only what eisfit wrote and nobody has changed since."""

import os
import shutil
import stat
from pathlib import Path

import openpyxl
import pytest

from tests.cli.helpers import FIT, contents
from tests.spectra.synthetic import HEADING, F, Z, table, workbook

pytestmark = pytest.mark.usefixtures("remembered_fits")
RESULTS = Path("eisfit-results")
PRECIOUS = {
    "measurement": table().encode(),
    "workbook": workbook(data=[HEADING, *zip(F, Z.real, Z.imag, strict=True)]),
    "config": b'[cell]\narea = "25 cm2"\n',
    "thesis": b"%PDF-1.7\n",
    "photograph": b"\x89PNG\r\n\x1a\n",
    "drawing": b"<svg></svg>",
    "notes": b"<!doctype html><p>Notes",
}
OUTPUTS = {
    "summary.csv": (*FIT, "a.csv", "--no-files", "--summary"),
    "summary.xlsx": (*FIT, "a.csv", "--no-files", "--summary"),
    "simulated.csv": ("simulate", "--out"),
    "state.csv": ("simulate", "--steady-state"),
    "peaks.xlsx": ("drt", "a.csv", "--no-files", "--summary"),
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
def test_an_earlier_output_is_replaced_unless_it_is_changed_or_read_only(run, name):
    run(*OUTPUTS[name], name)
    written = Path(name).read_bytes()
    Path(name).write_bytes(written + b"checked")
    assert (run(*OUTPUTS[name], name).exit_code, Path(name).read_bytes()) == (2, written + b"checked")
    Path(name).write_bytes(written)
    os.chmod(name, 0o400)
    assert "is read-only" in run(*OUTPUTS[name], name).stderr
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
    assert "first.csv is not known as an earlier summary" in done.stderr
    run("simulate", "--out", "simulated.csv")
    assert run(*FIT, "--summary", "simulated.csv", "first.csv").exit_code == 2


def test_a_summary_with_a_remark_is_kept(run):
    command = (*OUTPUTS["summary.xlsx"], "summary.xlsx")
    run(*command)
    book = openpyxl.load_workbook("summary.xlsx")
    book["states"]["A9"] = "ask about the humidifier"
    book.save("summary.xlsx")
    assert run(*command).exit_code == 2
    assert openpyxl.load_workbook("summary.xlsx")["states"]["A9"].value == "ask about the humidifier"


def test_outputs_are_still_known_after_their_folder_has_moved(run):
    run("simulate", "--out", "one/z.csv")
    os.rename("one", "two")
    assert run("simulate", "--out", "two/z.csv", "--noise", 0.01).exit_code == 0
    shutil.copy("two/z.csv", "two/for the paper.csv")
    assert run("simulate", "--out", "two/for the paper.csv").exit_code == 2


@pytest.mark.parametrize(("command", "name"), [(FIT, "a.parameters.csv"), (("drt",), "a.drt-peaks.csv")])
def test_a_result_with_a_changed_or_read_only_file_is_not_replaced(run, command, name):
    run(*command, "a.csv")
    written = (RESULTS / name).read_bytes()
    for content, mode, cause in (
        (written + b"ok?", 0o600, "not as eisfit wrote"),
        (written, 0o400, "read-only"),
    ):
        (RESULTS / name).write_bytes(content)
        (RESULTS / name).chmod(mode)
        before = contents(RESULTS)
        done = run(*command, "a.csv", "--set", "data.min_frequency=1")
        assert (done.exit_code, contents(RESULTS), cause in done.stderr) == (1, before, True)


def test_a_users_picture_is_not_removed_as_the_plot_of_an_earlier_fit(run):
    run(*FIT, "a.csv")
    (RESULTS / "a.png").write_bytes(PRECIOUS["photograph"])
    assert run(*FIT, "a.csv", "--set", "fit.confidence=0.9").exit_code == 0
    assert (RESULTS / "a.png").read_bytes() == PRECIOUS["photograph"]


def test_a_result_that_no_journal_knows_is_copied_before_it_is_replaced(run):
    run(*FIT, "a.csv")
    (RESULTS / ".eisfit-journal").unlink()
    (RESULTS / "a.parameters.csv").write_text("my remarks")
    earlier = (RESULTS / "a.json").read_bytes()
    assert run(*FIT, "a.csv", "--set", "fit.confidence=0.9").exit_code == 0
    assert set(contents(RESULTS)) == {"a.json", "a.parameters.csv", "a.spectrum.csv"}
    assert {earlier, b"my remarks"} <= set(contents(RESULTS / "replaced").values())


def test_no_earlier_summary_is_taken_for_a_spectrum(run):
    run("drt", "a.csv", "--no-files", "--summary", "peaks.csv")
    for spectra in (["."], ["*.csv"], ["a.csv", "peaks.csv", "summary.csv"]):
        done = run(*FIT, *spectra, "--no-files", "--summary", "summary.csv", "--format", "jsonl")
        assert (done.exit_code, done.stdout.count("\n")) == (0, 1)


def test_relaxation_times_follow_a_folder_that_is_moved(run, lab, monkeypatch, tmp_path_factory):
    run("drt", "a.csv")
    before = set(contents(RESULTS))
    monkeypatch.chdir(shutil.copytree(lab, tmp_path_factory.mktemp("elsewhere") / "lab"))
    assert (run("drt", "a.csv").exit_code, set(contents(RESULTS))) == (0, before)
