"""After several runs into one folder, what is loaded is what the user last asked for. None is deleted."""

import os
import shutil
from pathlib import Path

import pytest

import eisfit
from tests.cli.helpers import FIT, contents

pytestmark = pytest.mark.usefixtures("remembered_fits")
AGEING = Path(__file__).parents[2] / "sample_data/ageing"
QUICK = ("--set", "fit.model=paper")
FRESH, MIDDLE, AGED = (f"synthetic-{hours:04}h-0400mA" for hours in (0, 300, 1000))
TWO = [(FRESH, 0, 0.775), (AGED, 1000, 0.729)]


@pytest.fixture
def fit(run):
    shutil.copytree(AGEING, "d")

    def fit_table(table, lines, *options, data="d"):
        text = "".join(f"{data}/{name}.csv,{hours},{voltage}\n" for name, hours, voltage in lines)
        Path(table).write_text("file,hours,operation.cell_voltage (V)\n" + text)
        return run(*FIT, *QUICK, "--out", "r", "--conditions", table, *options)

    return fit_table


def in_use(folder="r"):
    return sorted(
        (Path(one.source).stem, float(one.conditions["hours"]), one.operating_point["cell_voltage"])
        for one in eisfit.load_results(folder)
        if one.status == "ok"
    )


@pytest.mark.parametrize(("move", "has_journal"), [(os.rename, True), (shutil.copytree, False)])
def test_a_corrected_voltage_holds_after_the_data_have_moved(fit, move, has_journal):
    fit("typo-voltage.csv", [TWO[0], (AGED, 1000, 0.779)])
    if not has_journal:
        os.remove("r/.eisfit-journal")
    before = contents("r")
    move("d", "e")
    assert "leave them out" in fit("two.csv", TWO, data="e").stderr
    assert in_use() == TWO
    assert contents("r").items() >= before.items()


@pytest.mark.parametrize("table", ["wrong-files.csv", "two.csv"])
def test_a_corrected_file_takes_the_place_of_the_wrong_one(fit, table, caplog):
    fit(table, [TWO[0], (MIDDLE, 1000, 0.765)])
    fit("two.csv", TWO, "--resume")
    assert in_use() == TWO
    assert f"left out {MIDDLE}.json" in caplog.text and Path(f"r/{MIDDLE}.json").exists()


def test_a_dropped_row_is_left_out_until_it_is_back(fit):
    three = [TWO[0], (MIDDLE, 300, 0.765), TWO[1]]
    fit("t.csv", three)
    fit("t.csv", TWO, "--resume")
    assert in_use() == TWO
    assert list(eisfit.to_frame("r")["hours"]) == [0, 1000]
    assert "Skipped 3 of 3" in fit("t.csv", three[::-1], "--resume").stderr
    assert (in_use(), [one.input.row for one in eisfit.load_results("r")]) == (three, [3, 2, 1])


def test_a_run_of_some_files_keeps_the_other_rows_unless_they_were_changed(fit):
    fit("t.csv", TWO)
    fit("t.csv", TWO, f"d/{FRESH}.csv")
    assert in_use() == TWO
    fit("t.csv", [TWO[0], (AGED, 900, 0.729)], f"d/{FRESH}.csv")
    assert in_use() == TWO[:1]


def test_a_failed_refit_counts_as_failed(fit):
    fit("t.csv", TWO)
    before = contents("r")
    assert fit("t.csv", [TWO[0], (AGED, 1000, "lots")]).exit_code == 1
    assert (in_use(), contents("r")) == (TWO[:1], before)
    assert "out of date" in eisfit.load_results("r")[1].message
    fit("t.csv", TWO, "--resume")
    assert in_use() == TWO


def test_an_interrupted_refit_does_not_mix_two_configs(fit, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    fit("t.csv", TWO)
    monkeypatch.setattr("eisfit.cli.fit_printer.Printer.advance", interrupt)
    assert (fit("t.csv", TWO).exit_code, in_use()) == (130, TWO)
    assert (fit("t.csv", TWO, "--set", "cell.area=70").exit_code, in_use()) == (130, TWO[:1])


def test_a_second_table_adds_its_spectra(fit):
    fit("january.csv", TWO[:1])
    fit("march.csv", TWO[1:])
    fit("january.csv", TWO[:1])
    assert in_use() == TWO


def test_two_tables_with_different_files_for_one_state_stop(fit):
    fit("first.csv", [(MIDDLE, "1000.0", 0.765)])
    fit("second.csv", TWO)
    with pytest.raises(eisfit.ConfigError, match=f"{MIDDLE}.json .* and {AGED}.json"):
        in_use()
    fit("both.csv", [*TWO, (MIDDLE, 1000, 0.765)], "--resume")
    assert len(in_use()) == 3


def test_without_a_table_a_moved_file_has_one_result(run):
    Path("d").mkdir()
    shutil.copy("a.csv", "d")
    run(*FIT, *QUICK, "d")
    os.rename("d", "e")
    run(*FIT, *QUICK, "e", "--set", "cell.area=70")
    assert [one.config["cell"]["area"] for one in eisfit.load_results("eisfit-results")] == [70]


def test_a_copy_without_the_hidden_file_leaves_out_the_same_until_a_note_is_deleted(fit):
    three = [TWO[0], (MIDDLE, 300, 0.765), TWO[1]]
    fit("t.csv", three)
    fit("t.csv", [TWO[0], (AGED, 1000, "lots")], "--resume")
    shutil.copytree("r", "copy", ignore=shutil.ignore_patterns(".*"))
    assert in_use("copy") == TWO[:1]
    assert {path.name for path in Path("copy").glob("*.txt")} == {f"{n}.outdated.txt" for n in (MIDDLE, AGED)}
    os.remove(f"copy/{MIDDLE}.outdated.txt")
    assert in_use("copy") == three[:2]
    fit("t.csv", three, "--resume")
    assert not list(Path("r").glob("*.txt"))
