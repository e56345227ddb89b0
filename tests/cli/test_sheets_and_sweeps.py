"""Each spectrum of a file has one result, and none outlives its spectrum."""

import json
from pathlib import Path

import numpy as np
import pytest

import eisfit
from tests.cli.helpers import FIT, contents, rows
from tests.spectra.synthetic import workbook

pytestmark = pytest.mark.usefixtures("remembered_fits")
ROOT = Path(__file__).parents[2]
SAMPLE = np.loadtxt(ROOT / "sample_data/synthetic-cell.csv", delimiter=",", skiprows=1)[::2]
HEADING = ("frequency_hz", "z_real_ohm_cm2", "z_imag_ohm_cm2")
STEP = 0.02  # ohm cm2 of series resistance, by which the spectra differ
BOTH = pytest.mark.parametrize("command", [FIT, ("drt",)], ids=["fit", "drt"])


def cells(number):
    return [HEADING, *(SAMPLE + np.array([0, number * STEP, 0])).tolist()]


def write_book(*titles):
    sheets = {title: cells(number) for number, title in enumerate(titles)}
    Path("book.xlsx").write_bytes(workbook(**sheets, notes=[["Cell 7"]]))


def write_sweeps(count):
    lines = [HEADING, *(row for number in range(count) for row in cells(number)[1:])]
    Path("log.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in lines))


def results():
    """By name, which of the spectra each is of. No file may be left of another."""
    found = {}
    for path in Path("eisfit-results").glob("*.json"):
        record = json.loads(path.read_text())
        table = ".drt-residuals.csv" if "peaks" in record else ".spectrum.csv"
        first = rows(path.with_name(record["name"] + table).read_text())[0]
        found[record["name"]] = round((float(first["z_real_ohm_cm2"]) - SAMPLE[0, 1]) / STEP)
    assert all(file.startswith(tuple(f"{n}." for n in found)) for file in contents("eisfit-results"))
    return found


@BOTH
def test_sheets_taken_in_turn_keep_their_own_results(run, command):
    write_book("day 1", "day 2")
    for sheet in ("day 1", "day 2", 1, 2):
        assert run(*command, "book.xlsx", "--set", f"data.sheet={sheet}").exit_code == 0
    assert results() == {"book": 0, "book-day 2": 1}
    run(*command, "book.xlsx", "--set", "data.sheet=all")
    run(*command, "book.xlsx")
    assert results() == {"book-day 1": 0, "book-day 2": 1}


@BOTH
def test_a_sheet_that_is_added_leaves_the_others_and_one_that_is_gone_goes(run, command):
    write_book("day 1", "day 2")
    run(*command, "book.xlsx", "--set", "data.sheet=all")
    write_book("day 1", "day 3", "j<1")
    run(*command, "book.xlsx", "--set", 'data.sheet=["day 3", 3]')
    assert results() == {"book-day 1": 0, "book-day 3": 1, "book-j_1": 2}


@BOTH
def test_a_conditions_table_names_the_sheets(run, command):
    write_book("2", "1.10", "2024-01-25")
    Path("days.csv").write_text(
        "file,data.sheet,day\nbook.xlsx,2024-01-25,3\nbook.xlsx,2,1\nbook.xlsx,1.10,2\n"
    )
    assert run(*command, "--conditions", "days.csv").exit_code == 0
    assert results() == {"book-2": 0, "book-1.10": 1, "book-2024-01-25": 2}


def test_rows_that_mean_one_spectrum_are_told(run):
    write_book("one", "two")
    Path("days.csv").write_text("file,day\nbook.xlsx,1\nbook.xlsx,2\n")
    assert "data.sheet" in run("drt", "--conditions", "days.csv").stderr
    Path("days.csv").write_text("file,data.sheet,day\nbook.xlsx,two,1\nbook.xlsx,2,2\n")
    assert "two rows of the conditions table" in run("drt", "--conditions", "days.csv").stderr


def test_all_sheets_are_resumed_checked_and_converted(run):
    write_book("one", "two")
    every = ("book.xlsx", "--set", "data.sheet=all")
    run(*FIT, *every)
    assert "Skipped 2 of 2" in run(*FIT, *every, "--resume").stderr
    assert [row["name"] for row in rows(run("check", *every, "--format", "csv").stdout)] == [
        "book-one",
        "book-two",
    ]
    converted = rows(run("convert", *every).stdout)
    assert {(row["sweep"], row["sheet"]) for row in converted} == {("1", "one"), ("2", "two")}


def test_a_result_that_does_not_name_its_sheet_is_known_by_its_config(run):
    write_book("one", "two")
    run(*FIT, "book.xlsx", "--set", "data.sheet=2")
    path = Path("eisfit-results/book.json")
    record = json.loads(path.read_text())
    del record["input"]["sheet"], record["input"]["sheets"]
    path.write_text(json.dumps(record))
    for sheet in (1, 2):
        run(*FIT, "book.xlsx", "--set", f"data.sheet={sheet}")
    assert results() == {"book": 1, "book-one": 0}


@BOTH
def test_results_follow_the_number_of_sweeps(run, command):
    for count in (1, 3, 2, 1):
        write_sweeps(count)
        run(*command, "log.csv")
        assert results() == ({f"log-sweep{n + 1}": n for n in range(count)} if count > 1 else {"log": 0})


def test_a_growing_file_and_a_failure_cost_no_result(run):
    write_sweeps(2)
    run(*FIT, "log.csv")
    write_sweeps(3)
    run(*FIT, "log.csv", "--set", "data.sweep=3")
    Path("log.csv").write_text("cut short")
    run(*FIT, "log.csv")
    stored = map(eisfit.load_result, Path("eisfit-results").glob("*.json"))
    assert [result.status for result in stored].count("ok") == 3
    assert {result.status for result in eisfit.load_results("eisfit-results")} == {"failed"}


@pytest.mark.parametrize("argument", ["", "*.csv"], ids=["folder", "pattern"])
def test_a_conditions_table_among_spectra_is_passed_over(run, argument):
    done = run("check", ROOT / "sample_data/series" / argument, "--format", "csv")
    assert (done.exit_code, len(rows(done.stdout))) == (0, 6)
    assert "passed over conditions.csv" in done.stderr


def test_a_spectrum_with_a_file_column_is_not_passed_over(run):
    Path("data").mkdir()
    lines = [("file", "u", "v", "w"), *(("run.dta", *row) for row in cells(0)[1:])]
    Path("data/long.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in lines))
    assert run("check", "data", "--set", "data.columns=u,v,w").exit_code == 0


@pytest.mark.parametrize(("command", "is_advised"), [((*FIT, "a.csv"), True), (("report", "."), False)])
def test_only_a_fit_advises_to_resume(run, monkeypatch, command, is_advised):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("eisfit.output.report.build_report", interrupt)
    monkeypatch.setattr("eisfit.batch.run.FitRun.carry_out", interrupt)
    done = run(*command)
    assert (done.exit_code, "--resume" in done.stderr) == (130, is_advised)


@pytest.mark.parametrize("sheets", ["all", '["first day", "second day"]'])
def test_several_sheets_are_printed_as_a_batch(run, sheets):
    write_book("first day", "second day")
    lines = run(*FIT, "book.xlsx", "--set", f"data.sheet={sheets}").stdout.splitlines()
    first, second = (line for line in lines if line.startswith("book"))
    assert (first[:16], second[:16]) == ("book-first day  ", "book-second day ")
    assert not any(line.startswith("Fitted at") for line in lines)


def test_a_result_its_plot_and_its_errors_name_the_sheet(lab):
    write_book("one", "two")
    config = eisfit.load_config("cell.toml", {"data.sheet": 2})
    result = eisfit.fit("book.xlsx", config)
    assert (result.input.sheet, result.input.sheets) == ("two", ["one", "two", "notes"])
    assert eisfit.FitResult.from_dict(result.to_dict()).label == 'book.xlsx, sheet "two"'
    assert result.plot().get_suptitle().startswith('book.xlsx, sheet "two" at ')
    with pytest.raises(eisfit.FitError, match='sheet "two"'):
        eisfit.fit("book.xlsx", eisfit.load_config("cell.toml", {"data.sheet": 2, "data.min_frequency": 9e3}))
