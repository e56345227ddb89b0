"""The table of all values, as CSV, as a workbook and in pandas."""

import csv

import openpyxl
import pytest

import eisfit
from eisfit.output.summary_file import SummaryFile
from tests.output.helpers import made_up

RESULTS = [
    made_up("=1+1", conditions={"hours": "48", "serial": "007", "status": "näß"}),
    made_up("b", "poor-fit", conditions={"hours": 500.0, "serial": "12"}),
    eisfit.FitResult("c", "c.csv", "failed", "No numbers."),
]


def written(path):
    summary = SummaryFile(path)
    summary.results += RESULTS
    summary.write()
    assert summary.is_earlier_one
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
    heading, good, poor, _ = openpyxl.load_workbook(written(tmp_path / "s.XLSX")).active.rows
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
