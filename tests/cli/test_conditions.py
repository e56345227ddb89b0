"""A conditions table gives the right result, or a message that names the cause."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import eisfit
from eisfit.batch.conditions import Conditions
from eisfit.batch.gather import Inputs, Selection
from eisfit.config.loading import with_overrides
from eisfit.fitting.measurement import prepare
from tests.cli.helpers import FIT, copies, stored
from tests.conftest import ROOT


def first_job(text):
    """The config: 0.4 A/cm² on 76 cm², 80 °C, 1.5 bar, 50 % and a stoichiometry of 4."""
    Path("runs.csv").write_text(text, encoding="utf-8")
    selection = Selection(spectra=(), conditions_file="runs.csv")
    return Inputs(eisfit.load_config("cell.toml"), selection, lambda *_: None, for_model=True).listed[0]


def used(text):
    return eisfit.load_config("cell.toml", first_job(text).overrides)


def messages(name, code):
    return [notice["message"] for notice in stored(name)["warnings"] if notice["code"] == code]


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        ("j (A/cm2)", 0.2, "current_density", 0.2),
        ("i [mA cm⁻²]", -200, "current_density", 0.2),
        ("current_mA_cm2", 200, "current_density", 0.2),
        ("I / A", 15.2, "current_density", 0.2),
        ("load", "15.2 A", "current_density", 0.2),
        ("T (degC)", 77, "temperature", 350.15),
        ("Cell temp.", 60, "temperature", 333.15),
        ("RH (%)", 80, "relative_humidity", 0.8),
        ("RH (%)", "n/a", "relative_humidity", 0.5),
        ("Dew point / °C", 80, "relative_humidity", 1.0),
        ("Backpressure (kPag)", 100, "pressure", 2.01325),
        ("p abs (bar)", 2, "pressure", 2.0),
        ("λ air", 2, "stoichiometry", 2.0),
        ("Air flow (Nl/min)", 1.009, "stoichiometry", 2.0),
        ("Active area (cm²)", 25, "area", 25.0),
    ],
)
def test_a_column_whose_meaning_is_clear_is_applied(lab, heading, cell, name, value):
    assert used(f"file,{heading}\na.csv,{cell}\n").conditions[name] == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(
    ("heading", "same", "other", "key"),
    [
        ("Setpoint (mA/cm2)", 400, 200, "operation.current_density (mA/cm2)"),
        ("Backpressure (kPa)", 50, 100, "operation.pressure (kPag)"),
        ("p (bar)", 1.5, 0.5, "operation.pressure (bar)"),
        ("Air flow (l/min)", 2.02, 1, "operation.flow (slpm)"),
        ("T gas inlet (°C)", 80.4, 90, "operation.temperature (degC)"),
        ("T", 80, 48, "operation.temperature (degC)"),
        ("cells", 1, 5, "cell.count"),
    ],
)
def test_an_unclear_column_stops_the_run_where_it_disagrees(lab, heading, same, other, key):
    assert first_job(f"file,{heading}\na.csv,{same}\n").overrides == {}
    assert first_job(f"file,logged {heading}\na.csv,{other}\n").overrides == {}
    with pytest.raises(eisfit.ConfigError, match=re.escape(f"Head it {key}")):
        first_job(f"file,{heading}\na.csv,{other}\n")


def test_a_labs_own_table_is_fitted_at_its_currents(run):
    shutil.copytree(ROOT / "sample_data/ageing", "d")
    lines = [f"d/synthetic-0000h-{j:04}mA.csv,{j / 1000},{u}" for j, u in ((100, "n/a"), (1000, 0.642))]
    Path("t.csv").write_text("\n".join(["file,j (A/cm2),operation.cell_voltage (V)", *lines, "Total,1.1,"]))
    assert run(*FIT, "--conditions", "t.csv").exit_code == 0
    low, high = eisfit.load_results("eisfit-results")
    assert [one.operating_point["current_density"] for one in (low, high)] == [0.1, 1.0]
    assert ["kinetic" in one.losses for one in (low, high)] == [False, True]
    assert high.derived["gdl_oxygen_resistance"].value == pytest.approx(1.06, rel=0.1)


def test_a_set_point_and_a_log_that_disagree_stop_the_run(lab):
    with pytest.raises(eisfit.ConfigError, match="says 70, but temperature = 60 degC"):
        first_job("file,T set (degC),T actual (degC)\na.csv,60,70\n")


@pytest.mark.parametrize(
    ("heading", "cell", "count", "volts"),
    [("U (mV)", 680, 1, 0.68), ("Stack voltage / V", 3.4, 5, 0.68), ("volts", 0.68, 1, None)],
)
def test_a_column_of_voltages_is_applied_if_it_has_a_unit(lab, heading, cell, count, volts):
    voltage = used(f"file,{heading},cell.count\na.csv,{cell},{count}\n").voltage
    assert (voltage and voltage.per_cell) == pytest.approx(volts)


@pytest.mark.parametrize("total", ["Total,1.5,0", "Summe:,=,", ",Average,0.5"])
def test_a_row_of_totals_is_no_spectrum(lab, total):
    Path("runs.csv").write_text(f"file,operation.current_density,hours\na.csv,0.4,0\n{total}\n")
    assert [job.source for job in Conditions("runs.csv").all_jobs()] == ["a.csv"]


@pytest.mark.parametrize(
    "row", ['a.csv,"1,000",0.775', "a.csv,1 000,0.775", "a.csv,1 000 mA/cm2,0.775", "a.csv;1.000;0,775"]
)
def test_thousands_are_read_by_the_tables_decimal_mark(lab, row):
    heading = row[5].join(["file", "operation.current_density (mA/cm2)", "operation.cell_voltage"])
    config = used(f"{heading}\n{row}\n")
    assert (config.values["current_density"], config.voltage.per_cell) == (1.0, 0.775)


@pytest.mark.parametrize(
    "heading", ["t (h)", "t", "I/C", "cell", "RH anode (%)", "AC amplitude (A)", "Stack A", "HFR (mohm cm2)"]
)
def test_other_labels_are_left_alone(lab, heading):
    assert first_job(f"file,{heading}\na.csv,7\n").overrides == {}


def test_of_two_columns_for_one_quantity_the_unused_is_named(lab):
    table = "file,operation.current,operation.current_density\na.csv,{},0.2\n"
    assert first_job(table.format(15.2)).notices == first_job(table.format("")).notices == ()
    assert '"operation.current" says 30' in first_job(table.format(30)).notices[0].message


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
        assert (values["current_density"], values["relative_humidity"]) == (0.2, 0.7)


def test_each_result_keeps_the_warnings_of_its_own_row(run):
    copies("b.csv")
    Path("runs.csv").write_text(
        "file,operation.current_density,T (degC),operation.temperature,operation.flow (sccm),"
        "cell.ccl_thickness.uncertainty (%)\n"
        "a.csv,0.4,80,80 C,2018,20\nb.csv,0.4,60,80 C,,\n"
    )
    assert run(*FIT, "--conditions", "runs.csv", "--set", "cell.channel_depth=1").exit_code == 0
    assert messages("a", "column-not-applied") == []
    assert "says 60" in messages("b", "column-not-applied")[0]
    assert "cell.channel_depth" in messages("a", "unlikely-setting")[0]
    assert stored("a")["config"]["operation"]["stoichiometry"] == pytest.approx(4.0, rel=1e-3)
    assert stored("a")["config"]["cell"]["ccl_thickness"]["uncertainty"] == "20 %"


def test_a_row_without_a_current_fails_where_other_rows_have_their_own(lab):
    copies("b.csv")
    shutil.copy(ROOT / "tests/spectra/raw_files/three-loops.mpt", "c.mpt")
    heading = "file,operation.current_density\n"
    assert "is empty" in first_job(f"{heading}a.csv,\nb.csv,1.0\n").problem
    for rows in ("a.csv,\nb.csv,\n", "c.mpt,\nb.csv,1.0\n"):  # no row has one; the file records its own
        job = first_job(heading + rows)
        assert not job.problem and [notice.code for notice in job.notices] == ["empty-current"]


def test_a_fit_that_lacks_the_current_points_to_the_column_that_holds_it(run):
    Path("cell.toml").write_text(Path("cell.toml").read_text().replace("current_density", "# "))
    Path("runs.csv").write_text("file,Setpoint (A/cm2)\na.csv,0.4\n")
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
