"""The table of all values, as CSV, as a workbook and in pandas."""

import csv
from dataclasses import replace

import openpyxl
import pytest

import eisfit
from eisfit.batch.outputs import write_summary
from eisfit.output.atomic import is_earlier_output
from eisfit.output.summary import summary_sheets
from tests.output.helpers import LOSSES, entry, made_up, made_up_state

RESULTS = [
    made_up("=1+1", conditions={"hours": "48", "serial": "007", "status": "näß"}),
    made_up("b", "poor-fit", conditions={"hours": 500.0, "serial": "12"}),
    eisfit.FitResult("c", "c.csv", "failed", "No numbers."),
]


def written(path, results=RESULTS):
    write_summary(path, summary_sheets(results), (), lambda *_: None)
    assert is_earlier_output(path, "summary")
    return path


def test_the_csv_has_units_and_opens_in_excel(tmp_path):
    raw = written(tmp_path / "s.csv").read_bytes()
    good, poor, failed = csv.DictReader(raw.decode("utf-8-sig").splitlines())
    assert raw.startswith(b"\xef\xbb\xbfname,")
    expected = {
        "name": "'=1+1",
        "condition_status": "näß",
        "current_density (A/cm2)": "0.4",
        "rms_relative_residual (%)": "0.4",
        "tafel_slope (mV)": "40.0",
        "tafel_slope_per_decade_lower (mV/decade)": "82.89",
        "capacitance (mF/cm2)": "25.0",
        "resistance_relaxation (mohm cm2)": "-30.0",
        "undetermined": "ccl_oxygen_diffusivity",
    }
    assert {key: good[key] for key in expected} == expected
    assert [row["usable"] for row in (good, poor, failed)] == ["true", "false", "false"]
    assert poor["message"].startswith("Do not use") and failed["hfr (mohm cm2)"] == ""


def test_the_workbook_keeps_numbers_as_numbers_and_text_as_text(tmp_path):
    heading, good, poor, _ = openpyxl.load_workbook(written(tmp_path / "s.XLSX"))["summary"].rows
    good, poor = (dict(zip((cell.value for cell in heading), row, strict=True)) for row in (good, poor))
    assert (good["name"].value, good["name"].data_type) == ("=1+1", "s")
    assert [good[key].value for key in ("hours", "serial", "hfr (mohm cm2)")] == [48, "007", 50]
    cells = (good["hfr (mohm cm2)"], good["ccl_oxygen_diffusivity (cm2/s)"], poor["hfr (mohm cm2)"])
    assert [cell.fill.patternType for cell in cells] == [None, "solid", "solid"]


def test_the_frame_has_a_row_for_each_result_in_bare_units():
    frame = eisfit.to_frame(RESULTS)
    assert list(frame["name"]) == ["=1+1", "b", "c"] and list(frame["hours"][:2]) == [48, 500]
    assert (frame["tafel_slope"][0], frame["resistance_total_upper"][0]) == pytest.approx((0.04, 0.1375))
    assert frame.attrs["units"]["capacitance"] == "F/cm2" and frame["hfr"].isna()[2]
    assert len(eisfit.to_frame([])) == 0


def test_the_losses_stand_beside_the_other_values():
    before = made_up(conditions={"cell_voltage": "0.71"})
    result = replace(
        before,
        losses=LOSSES,
        derived={"cell_voltage": entry(0.7, "V")} | before.derived,
        parameters={"film_resistance": entry(0.1, "s/cm")} | before.parameters,
    )
    frame = eisfit.to_frame([result])
    names = ["condition_cell_voltage", "cell_voltage", "loss_gdl", "film_resistance"]
    assert [frame[name][0] for name in names] == [0.71, 0.7, 0.012, 0.1]
    assert [name for name in frame if name in names] == names and frame.columns[-1] == "source"


def test_no_character_that_xml_forbids_reaches_the_workbook(tmp_path):
    forbidden = [*range(9), 11, 12, *range(14, 32), 0xD800, 0xDFFF, 0xFFFE, 0xFFFF]  # XML 1.0, section 2.2
    label = "".join(map(chr, forbidden))
    path = written(tmp_path / "s.xlsx", [made_up(label, conditions={label: label})])
    heading, row = openpyxl.load_workbook(path)["summary"].values
    assert row[0] == heading[3] == row[3] and row[0].endswith(r"\ufffe\uffff")


def test_the_workbook_opens_on_a_row_for_each_state(tmp_path):
    first, second = made_up_state(0, 0.07), made_up_state(500, 0.08)
    second[0] = replace(second[0], warnings=(eisfit.Notice("poor-fit", "Misses."),))
    mixed = [result for pair in zip(first, second, strict=True) for result in pair]
    book = openpyxl.load_workbook(written(tmp_path / "s.xlsx", [*mixed, *RESULTS]))
    assert (book.sheetnames, book.active.title, book["summary"].max_row) == (
        ["states", "summary"],
        "states",
        10,
    )
    heading, *rows = book.active.values
    fresh, aged, single, _, failed = (dict(zip(heading, row, strict=True)) for row in rows)
    expected = {
        "hours": 0,
        "spectra": 3,
        "highest_current_density (A/cm2)": 1,
        "hfr (mohm cm2)": 50,
        "tafel_slope_per_decade (mV/decade)": 70,
        "tafel_slope_per_decade_upper (mV/decade)": 77,
        "loss_hfr (mV)": 50,
        "at_highest_current": "HFR, capacitance, CCL oxygen diffusivity, losses",
    }
    assert {key: fresh[key] for key in expected} == expected and "step" not in heading
    assert (fresh["usable"], aged["usable"], aged["tafel_slope_per_decade (mV/decade)"]) == (True, False, 80)
    assert (
        single["spectra"],
        single["tafel_slope_per_decade (mV/decade)"],
        single["at_highest_current"],
    ) == (1, 92.1, None)
    assert failed["message"] == "No numbers." and not any("relaxation" in name for name in heading)


def test_labels_that_are_equal_as_numbers_stay_apart(tmp_path):
    results = [made_up(step, conditions={"step": step}) for step in ("1.1", "1.10")]
    sheet = openpyxl.load_workbook(written(tmp_path / "s.xlsx", results))["summary"]
    assert [cell.value for cell in sheet["D"]] == ["step", "1.1", "1.10"]
