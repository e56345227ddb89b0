"""A conditions table gives the right result, or a message that names the cause."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import eisfit
from eisfit.batch.conditions import Conditions
from eisfit.config.loading import with_overrides
from eisfit.fitting.measurement import prepare
from tests.cli.helpers import FIT, copies, stored


def doubts(text, **overrides):
    """Of the first row. The config: 0.4 A/cm² on 76 cm², 80 °C, 1.5 bar, 50 % and a stoichiometry of 4."""
    Path("runs.csv").write_text(text, encoding="utf-8")
    job = Conditions("runs.csv").all_jobs()[0]
    config = eisfit.load_config("cell.toml", overrides | job.overrides)
    return [notice.message for notice in job.doubts.notices(config)]


def messages(name, code):
    return [notice["message"] for notice in stored(name)["warnings"] if notice["code"] == code]


@pytest.mark.parametrize(
    ("heading", "same", "other", "key"),
    [
        ("j (A/cm2)", 0.401, 0.2, "operation.current_density (A/cm2)"),
        ("i [mA cm⁻²]", -400, 200, "operation.current_density (mA/cm2)"),
        ("current_mA_cm2", 400, 200, "operation.current_density (mA/cm2)"),
        ("Setpoint (mA/cm2)", 400, 200, "operation.current_density (mA/cm2)"),
        ("I / A", 30.4, 15, "operation.current (A)"),
        ("load", "30.4 A", "15 A", "operation.current (A)"),
        ("T (degC)", 80.4, 77, "operation.temperature (degC)"),
        ("Cell temp.", 80, 60, "operation.temperature (degC)"),
        ("RH (%)", 50, 80, "operation.relative_humidity (%)"),
        ("Dew point / °C", 64, 70, "operation.dew_point (degC)"),
        ("Backpressure (kPa)", 50, 100, "operation.pressure (kPag)"),
        ("p (bar)", 1.5, 0.5, "operation.pressure (bar)"),
        ("λ air", 4, 2, "operation.stoichiometry"),
        ("Air flow (l/min)", 2.02, 1, "operation.flow (slpm)"),
        ("cells", 1, 5, "cell.count"),
    ],
)
def test_a_lookalike_column_is_named_when_it_disagrees(lab, heading, same, other, key):
    assert doubts(f"file,{heading}\na.csv,{same}\n") == []
    (message,) = doubts(f"file,{heading}\na.csv,{other}\n")
    assert f'"{heading}"' in message
    assert f"Head it {key}" in message


@pytest.mark.parametrize(
    "heading", ["t (h)", "t", "I/C", "cell", "RH anode (%)", "AC amplitude (A)", "Stack A", "HFR (mohm cm2)"]
)
def test_other_labels_are_left_alone(lab, heading):
    assert doubts(f"file,{heading}\na.csv,7\n") == []


def test_of_two_columns_for_one_quantity_the_unused_is_named(lab):
    table = "file,operation.current,operation.current_density\na.csv,{},0.2\n"
    assert doubts(table.format(15.2)) == doubts(table.format("")) == []
    assert '"operation.current" says 30' in doubts(table.format(30))[0]


@pytest.mark.parametrize(
    ("heading", "cell", "name", "expected"),
    [
        ("cell.channel_depth (mm)", ".5", "channel_depth", 0.05),
        ("operation.current (mA)", "0200", "current", 0.2),
        ("operation.stoichiometry [-]", "3", "stoichiometry", 3),
        ("operation.pressure (kPa(g))", "100 kPa", "pressure", 2.01325),
    ],
)
def test_a_cell_is_in_its_headings_unit(lab, heading, cell, name, expected):
    Path("runs.csv").write_text(f"file,{heading}\na.csv,{cell}\n")
    (job,) = Conditions("runs.csv").all_jobs()
    assert eisfit.load_config("cell.toml", job.overrides).values[name] == pytest.approx(expected)


def test_sweeps_tell_rows_apart_in_any_letter_case(lab):
    Path("runs.csv").write_text("file,Data.Sweep\na.csv,1\na.csv,2\n")
    assert [job.overrides for job in Conditions("runs.csv").all_jobs()] == [{"data.sweep": n} for n in (1, 2)]


@pytest.mark.parametrize(
    ("heading", "says"),
    [
        ("cell.cells", r"did you mean cell\.count"),
        ("Operation.Current Density (A/cm2)", r'head it "operation\.current_density"'),
        ("operation.current / A", r'head it "operation\.current"'),
    ],
)
def test_a_mistaken_key_in_a_heading_gets_a_safe_hint(lab, heading, says):
    Path("runs.csv").write_text(f"file,{heading}\na.csv,5\n")
    with pytest.raises(eisfit.ConfigError, match=says):
        Conditions("runs.csv")


def test_a_workbooks_merged_cells_and_percentages_reach_the_config(lab):
    book = openpyxl.Workbook()
    book.active.append(["file", "operation.current_density", "operation.relative_humidity (%)"])
    book.active.append(["a.csv", 0.2, 0.7])
    book.active.append(["b.csv", None, 70])
    book.active.merge_cells("B2:B3")
    book.active["C2"].number_format = "0%"
    book.save("runs.xlsx")
    for job in Conditions("runs.xlsx").all_jobs():
        values = eisfit.load_config("cell.toml", job.overrides).values
        assert (values["current_density"], values["relative_humidity"], bool(job.doubts)) == (0.2, 0.7, False)


def test_each_result_keeps_the_warnings_of_its_own_row(run):
    copies("b.csv")
    Path("runs.csv").write_text(
        "file,operation.current_density,T (degC),operation.flow (sccm),cell.ccl_thickness.uncertainty (%)\n"
        "a.csv,0.4,80,2018,20\nb.csv,,60,,\n"
    )
    assert run(*FIT, "--conditions", "runs.csv", "--set", "cell.channel_depth=1").exit_code == 0
    assert messages("a", "empty-current") == messages("a", "column-not-applied") == []
    assert "0.4 A/cm2 was used" in messages("b", "empty-current")[0]
    assert "operation.temperature" in messages("b", "column-not-applied")[0]
    assert "cell.channel_depth" in messages("a", "unlikely-setting")[0]
    assert stored("a")["config"]["operation"]["stoichiometry"] == pytest.approx(4.0, rel=1e-3)
    assert stored("a")["config"]["cell"]["ccl_thickness"]["uncertainty"] == "20 %"


def test_a_fit_that_lacks_the_current_points_to_the_column_that_holds_it(run):
    Path("cell.toml").write_text(Path("cell.toml").read_text().replace("current_density", "# "))
    Path("runs.csv").write_text("file,j (A/cm2)\na.csv,0.4\n")
    done = run(*FIT, "--conditions", "runs.csv")
    assert done.exit_code != 0
    assert "Head it operation.current_density (A/cm2)" in done.stderr


def test_a_flow_is_converted_at_the_current_that_the_file_records(lab):
    config = eisfit.load_config("cell.toml", {"operation.current_density": None, "operation.flow": 2.018})
    spectrum = replace(eisfit.read_spectrum("a.csv"), dc_current=15.2)
    assert prepare(spectrum, config).config.values["stoichiometry"] == pytest.approx(8.0, rel=1e-3)


def test_simulate_names_a_slip_even_if_it_leaves_no_steady_state(run):
    done = run("simulate", "--set", "cell.gdl_thickness=0.235")
    assert done.exit_code != 0
    assert '"0.235 mm"' in done.stderr


@pytest.mark.parametrize("factor", [0.1, 1, 10])
@pytest.mark.parametrize("name", ["area", "current_density"])
def test_a_stack_with_a_tenfold_slip_names_the_key(measured, name, factor):
    stack = eisfit.load_config(measured / "fclab/stack.toml")
    for job in Conditions(str(measured / "fclab/conditions.csv")).all_jobs()[::7]:
        config = with_overrides(stack, job.overrides)
        key = config.settings[name].quantity.key
        slipped = with_overrides(config, {key: factor * config.values[name]})
        notices = prepare(eisfit.read_spectrum(job.source), slipped).notices
        named = [key in notice.message for notice in notices if notice.code == "unlikely-size"]
        assert named == ([] if factor == 1 else [True])
