"""Conditions from the files' names and from the files themselves. All spectra are synthetic."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import eisfit
from eisfit.api.inputs import inputs_of
from eisfit.batch.gather import Inputs, Selection
from eisfit.batch.name_guess import currents_error
from eisfit.config.names import Names
from eisfit.config.ownership import for_spectrum
from eisfit.fitting.measurement import prepare
from tests.cli.helpers import FIT, copies, rows, stored
from tests.conftest import ROOT

RAW = ROOT / "tests/spectra/raw_files"
RAW_CELL = {"cell.area": 25, "operation.current_density": None}
SET_RAW_CELL = ("--set", "cell.area=25")
EARLY, LATE = "march-04-400mA.DTA", "march-18-1000mA.DTA"


@pytest.fixture
def raw(lab):
    """With the instruments' files, and without a current in cell.toml."""
    shutil.copytree(RAW, "raw")
    Path("cell.toml").write_text(Path("cell.toml").read_text().replace("current_density", "# "))


def read(*spectra, table=None, **overrides):
    """Each spectrum of a run, with its config as the fit would use it."""
    if table:
        Path("t.csv").write_text(table)
    selection = Selection(spectra=spectra, conditions_file=table and "t.csv")
    inputs = Inputs(eisfit.load_config("cell.toml", overrides), selection, lambda *_: None, for_model=True)
    return [prepare(one.spectrum, one.config) for job in inputs.listed for one in inputs.reader.read(job)]


def currents(measurements):
    return [round(one.config.conditions["current_density"], 3) for one in measurements]


@pytest.mark.parametrize(
    ("pattern", "path", "cells"),
    [
        (
            "FC1_EIS{operation.current (A)}A_{when}_T{hours}",
            "FC1_EIS20A_post_T048.xlsx",
            ["20", "post", "48"],
        ),
        ("{mea}_{operation.current (A)}A", "a_b_0p5A.csv", ["a_b", "0.5"]),
        ("{mea}-{operation.current (A)}A*", "x/B-12,5a.mpt", ["B", "12.5"]),
        (r"{cell}\{hours}h_{load}", "raw/MEA 2/000h_0p5A.DTA", ["MEA 2", "0", "0.5A"]),
        ("[{n}] (1.5 bar) {day}.csv", "[7] (1.5 bar) 2025-03-04.csv", ["7", "2025-03-04"]),
    ],
)
def test_a_name_gives_its_cells(pattern, path, cells):
    assert list(Names(pattern).row(path).values()) == cells


def test_a_name_that_does_not_match_fails_alone_and_says_where(run):
    Path("d").mkdir()
    done = run(
        "check", *copies("d/A/x_5h.csv", "d/A/x-6h.csv"), "--names", "{cell}/x_{hours}h", "--format", "csv"
    )
    assert [(row["status"], row["cell"], row["hours"]) for row in rows(done.stdout)] == [
        ("ok", "A", "5"),
        ("failed", "", ""),
    ]
    assert 'after "A/x", the name has "-6h" where the pattern has "_{hours}h"' in done.stderr
    assert len(rows(run("check", "d", "--names", "{cell}/x{rest}", "--format", "csv").stdout)) == 2


def test_names_that_differ_in_a_current_stop_the_run_with_a_pattern_that_works(run):
    copies("d/EIS15,2A_0h.csv", "d/EIS30,4A_050h.csv")
    done = run(*FIT, "d")
    assert (done.exit_code, Path("eisfit-results").exists()) == (2, False)
    pattern = done.stderr.rpartition("--names ")[2].strip().strip('"')
    assert pattern == "EIS{operation.current (A)}A_{hours}h"
    assert currents(read("d", **{"data.names": pattern})) == [0.2, 0.4]
    assert currents(read("d", **{"data.names": "EIS{amplitude}A_*"})) == [0.4, 0.4]
    with pytest.raises(eisfit.ConfigError, match="differ in a current"):
        read("d", **{"data.names": "{what}_{hours}h"})


@pytest.mark.parametrize(
    "paths", [["new 5 A.z", "old_run_10 A (2).z"], ["5A/x.z", "10A/x.z"], ["j5mAcm-2.z", "j10mAcm-2.z"]]
)
def test_the_pattern_to_paste_matches_names_of_any_build(lab, paths):
    pattern = str(currents_error(paths, eisfit.load_config("cell.toml"))).rpartition("--names ")[2].strip('"')
    assert [[*Names(pattern).row(path).values()] for path in paths] == [["5"], ["10"]]


def test_names_and_a_table_combine_and_must_agree(lab):
    files, names = copies("200mA_0h.csv", "400mA_0h.csv"), {"data.names": "{j (mA/cm2)}mA_{hours}h"}
    found = read(*files, table="file,operation.cell_voltage,hours\n200mA_0h.csv,0.8,0.0\n", **names)
    assert (currents(found), [one.voltage and one.voltage.value for one in found]) == (
        [0.2, 0.4],
        [0.8, None],
    )
    assert currents(read(table="file,operation.current (A)\n200mA_0h.csv,15.2\n", **names)) == [0.2]
    for column in ("operation.current (A)", "Hours"):
        with pytest.raises(eisfit.ConfigError, match=r"says 200, but|gives hours = 0, but the table 30"):
            read(table=f"file,{column}\n200mA_0h.csv,30\n", **names)


def test_python_applies_the_pattern_of_a_config_too(lab):
    config = eisfit.load_config("cell.toml", {"data.names": "{operation.current (A)}A_{hours}h"})
    result = eisfit.fit(*copies("38A_500h.csv"), config)
    assert (result.operating_point["current_density"], result.conditions["hours"]) == (0.5, "500")
    assert "names" not in result.config["data"]


def test_an_error_that_all_files_share_is_printed_once(run, raw):
    done = run(*FIT, *copies("b.csv", "c.csv", "d.csv"))
    assert (done.exit_code, done.stderr.count("current_density is missing")) == (2, 1)


@pytest.mark.parametrize(
    ("table", "volts"),
    [
        ("file,hours\na.csv,0\nb.csv,1000\n", [None, None]),
        ("file,operation.cell_voltage\na.csv,0.7\nb.csv,\n", [0.7, None]),
        ("file,operation.voltage\na.csv,n/a\nb.csv,0.7\n", [None, 0.7]),
        ("file,operation.current_density\na.csv,0.4\nb.csv,0.2\n", [0.642, None]),
        ("file\na.csv\n", [0.642]),
    ],
)
def test_a_configs_voltage_goes_to_one_spectrum_at_most(lab, table, volts):
    copies("b.csv")
    found = read(table=table, **{"operation.cell_voltage": 0.642})
    assert [one.voltage and one.voltage.value for one in found] == volts


def test_one_config_for_a_joint_fit_gives_no_spectrum_its_voltage(lab):
    config = eisfit.load_config(
        "cell.toml", {"operation.cell_voltage": {"value": 0.7, "uncertainty": "2 mV"}}
    )
    assert [one.config.voltage for one in inputs_of(["a.csv"] * 2, config)] == [None, None]
    assert inputs_of(["a.csv"], config)[0].config.voltage.per_cell == 0.7


@pytest.mark.parametrize("is_old", [False, True])
def test_a_result_as_a_config_keeps_its_current_and_voltage_to_itself(run, raw, is_old):
    run(*FIT, f"raw/{EARLY}", *SET_RAW_CELL, "--set", "operation.cell_voltage=0.5")
    result = stored("march-04-400mA")
    if is_old:
        del result["config"]["operation"]["derived_from"]
    Path("r.json").write_text(json.dumps(result))
    config = eisfit.load_config("r.json")
    same, other = (prepare(*for_spectrum(eisfit.read_spectrum(f"raw/{f}"), config)) for f in (EARLY, LATE))
    assert currents([same, other]) == [0.4, 1.0]
    assert same.voltage.value == 0.5 and not (other.voltage and other.voltage.value == 0.5)
    with pytest.raises(eisfit.ConfigError, match="current_density is missing"):
        eisfit.fit("a.csv", config)
    assert np.isfinite(eisfit.simulate(config.source, [1.0])).all()


def test_files_that_record_several_currents_are_not_fitted_at_the_configs_one(raw):
    files = (f"raw/{EARLY}", f"raw/{LATE}")
    assert currents(read(*files, **RAW_CELL | {"operation.current_density": 0.4})) == [0.4, 1.0]
    with pytest.raises(eisfit.ConfigError, match=r"record currents from 0\.4 to 1 A/cm2"):
        read(*files, **RAW_CELL | {"operation.current_density": 0.7})


def test_the_other_files_tell_the_day_from_the_month(raw):
    def starts(*names, **overrides):
        return [one.record.started for one in read(*(f"raw/{n}" for n in names), **RAW_CELL | overrides)]

    assert starts(EARLY) == [None]
    assert [start[:10] for start in starts(EARLY, LATE)] == ["2025-03-04", "2025-03-18"]
    assert starts(EARLY, **{"data.date_order": "day-first"})[0].startswith("2025-04-03")


def test_each_loop_of_a_file_is_a_state(run, raw):
    arguments = (*FIT, "raw/three-loops.mpt", *SET_RAW_CELL, "--joint-by", "loop")
    done = run(*arguments, env={"COLUMNS": "50"})
    assert [line.split()[1] for line in done.stdout.splitlines() if "*" in line][:3] == ["1", "2", "3"]
    results = eisfit.load_results("eisfit-results")
    assert [(one.input.loop, one.joint.spectra) for one in results] == [
        (n, 3) for n in (1, 1, 1, 2, 2, 2, 3, 3, 3)
    ]
    hfr = np.array([one.parameters["hfr"].value for one in results[1::3]])
    assert hfr / hfr[0] == pytest.approx([1.0, 1.15, 1.30], rel=0.03)


def test_a_stacks_cells_are_named_and_scaled_by_cell(run, raw):
    done = run(*FIT, "raw/three-cell-stack.mpt", *SET_RAW_CELL, "--set", "cell.count=3", "--format", "jsonl")
    results = list(map(json.loads, done.stdout.splitlines()))
    assert [one["name"].rpartition("-")[2] for one in results] == ["stack", "cell1", "cell2", "cell3"]
    for one, true in zip(results, [0.060, 0.055, 0.070, 0.055], strict=True):
        assert one["parameters"]["hfr"]["lower"] < true < one["parameters"]["hfr"]["upper"] < 1.2 * true


def test_a_drafted_table_has_a_row_for_each_spectrum_and_can_be_fitted(run, raw):
    files = [f"raw/{name}" for name in (EARLY, LATE, "three-loops.mpt")]
    assert run("init", "--conditions", "t.csv", *files).exit_code == 0
    table = Path("t.csv").read_text()
    assert [row["loop"] for row in rows(table)] == ["", "", *"111222333"]
    assert rows(table)[0]["started"].startswith("2025-03-04")
    assert currents(read(table=table, **RAW_CELL)) == [0.4, 1.0, *[0.1, 0.4, 1.0] * 3]
    assert run("init", "--conditions", "t.csv", "a.csv").exit_code == 2 and Path("t.csv").read_text() == table


def test_an_excluded_band_is_left_out_of_the_fit(lab):
    given = {"cell.area": 25, "data.exclude": [["30 Hz", "0.101 kHz"]]}
    result = eisfit.fit(ROOT / "tests/cli/mains-band.csv", eisfit.load_config("cell.toml", given))
    points = result.points
    assert ((points.frequency_hz > 30) & (points.frequency_hz < 101)).tolist() == (~points.used).tolist()
    assert not points.outlier.any()
    assert result.derived["gdl_oxygen_resistance"].value == pytest.approx(1.07, rel=0.05)
    assert eisfit.load_config(result.config).data.exclude == [[30.0, 101.0]]


@pytest.mark.parametrize("given", [["50 Hz", ["1.1 kHz", 900]], "[50 Hz, [900 Hz, 1.1 kHz]]"])
def test_an_excluded_frequency_takes_the_point_that_stands_for_it(given):
    config = eisfit.load_config({"data": {"exclude": given}})
    inside = config.in_window(np.array([39.8, 50.1, 63.1, 794.0, 1000.0]))
    assert inside.tolist() == [True, False, True, True, False]


@pytest.mark.parametrize(
    ("flow", "kelvin"),
    [("2 l/min at 20 °C", 293.15), ("2000 sccm (25 C)", 298.15), ("2 slpm @ 21.1 degC", 294.25)],
)
def test_a_flow_may_state_its_reference_temperature(flow, kelvin):
    config = eisfit.load_config({"operation": {"flow": flow}})
    assert config.readings["flow"].value == pytest.approx(2 * 273.15 / kelvin)
