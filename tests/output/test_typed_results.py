"""Results as types, as the dicts that users' programs expect, and as tables whose old columns stay put."""

import copy
import csv
import json
import pickle
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from eisfit import FitResult, Notice, OutputError, ParameterResult
from eisfit.output.tables import SummaryTable, parameters_csv
from eisfit.results.records import InputRecord, JointVerdict, Statistics
from tests.output.helpers import LOSSES, entry, made_up

STORED = Path(__file__).parents[1] / "fixtures/results-v1"


def stored(name="synthetic-graded"):
    return json.loads((STORED / f"{name}.json").read_text())


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    return whole == part


def test_a_record_is_a_dict_with_attributes():
    record, plain = Statistics(points=61, aic=-3.0), {"points": 61, "aic": -3.0}
    assert record == plain and json.dumps(record) == json.dumps(plain)
    assert {"a": 1} | record == record | {"a": 1} == plain | {"a": 1}
    assert (record.points, record.model, record.noise) == (61, "paper", None)
    for twin in (pickle.loads(pickle.dumps(record)), copy.deepcopy(record)):
        assert twin == plain and twin.points == 61
    assert asdict(FitResult("a", "a.csv", statistics=record))["statistics"] == plain
    record["points"] = 60
    assert record.points == 60
    assert not hasattr(JointVerdict(spectra=2), "p_value")


@pytest.mark.parametrize("name", ["synthetic-graded", "absent"])
def test_nothing_of_a_stored_result_is_lost(name):
    content = stored(name) | {"version": "0.0.7", "added_later": {"a": [1]}, "points": 3}
    content["statistics"]["added_later"] = 2
    for parameter in content["parameters"].values():
        parameter["added_later"] = 3
    assert holds(FitResult.from_dict(content).to_dict(), content)


def test_a_stored_result_comes_back_typed():
    content = stored() | {"notes": [{"code": "a", "message": "b"}], "input": {"sweep": 2, "sweeps": 3}}
    result = FitResult.from_dict(content | {"source": "run.csv"})
    assert result.parameters["hfr"] == ParameterResult(**content["parameters"]["hfr"])
    assert result.notes == (Notice("a", "b", "note"),)
    assert [one.x for one in result.profiles.values()] == [one["x"] for one in content["profiles"].values()]
    assert isinstance(result.input, InputRecord) and result.label == "run.csv, sweep 2"
    assert (result.derived, result.operating_point, result.statistics.model) == ({}, {}, "paper")


@pytest.mark.parametrize(
    "change",
    [
        {"parameters": {"hfr": {"value": "high", "unit": "", "status": "fixed"}}},
        {"parameters": {"hfr": {"value": 1.0, "unit": ""}}},
        {"warnings": ["text"]},
        {"profiles": [1]},
        {"input": "text"},
        {"joint": {"cell": {"hfr": {"value": "high"}}}},
    ],
)
def test_a_damaged_result_is_refused(change):
    with pytest.raises(OutputError, match="damaged"):
        FitResult.from_dict(stored() | change)


def test_losses_are_stored_and_may_be_absent():
    result, losses = FitResult.from_dict(stored()), {"gdl": ParameterResult(0.02, "V", None, 0.01, 0.03)}
    assert result.losses == {}
    assert (
        FitResult.from_dict(json.loads(json.dumps(replace(result, losses=losses).to_dict()))).losses == losses
    )


def test_the_parameter_table_only_grows_at_its_ends():
    derived = {"capacitance": ParameterResult(0.02, "F/cm2", from_data=0.5)}
    result = FitResult.from_dict(replace(FitResult.from_dict(stored()), derived=derived).to_dict())
    *rows, last = csv.reader(parameters_csv(result).splitlines())
    old = csv.reader((STORED / "synthetic-graded.parameters.csv").read_text().splitlines())
    assert [row[:-1] for row in rows] == list(old) and rows[0][-1] == "from_data"
    assert last == ["derived_capacitance", "0.02", "F/cm2", "", "", "", "fixed", "", "0.5"]


def test_later_quantities_follow_all_the_first_columns():
    names = ["hfr", "anode_resistance", "proton_conductivity_factor_2", "not_yet_invented"]
    found = {name: ParameterResult(i, "", None, i - 0.5, i + 0.5) for i, name in enumerate(names[:3])}
    result = FitResult(
        "a", "a.csv", parameters=found, conditions={"hours": 5.0}, operating_point={"current_density": 0.4}
    )
    table = SummaryTable(names, ["hours"])
    assert list(zip(table.heading, table.row(result), strict=True))[6:23] == [
        *[("hfr", 0), ("hfr_lower", -0.5), ("hfr_upper", 0.5)],
        *[(names[2], 2), (f"{names[2]}_lower", 1.5), (f"{names[2]}_upper", 2.5)],
        *[("hours", 5.0), ("undetermined", ""), ("at_bound", ""), ("warnings", "")],
        *[(names[1], 1), (f"{names[1]}_lower", 0.5), (f"{names[1]}_upper", 1.5)],
        ("current_density", 0.4),
        *[(f"tafel_slope_per_decade{end}", None) for end in ("", "_lower", "_upper")],
    ]
    assert names[3] in table.heading[23:]


def test_losses_are_in_the_tables_for_scripts_after_all_that_was_there():
    before = made_up()
    result = replace(
        before, losses=LOSSES, parameters={"film_resistance": entry(0.1, "s/cm")} | before.parameters
    )
    assert parameters_csv(result).startswith(parameters_csv(before))
    assert "\nloss_gdl,0.012,V," in parameters_csv(result)
    table = SummaryTable(result.parameters, [])
    row = dict(zip(table.heading, table.row(result), strict=True))
    assert (row["hfr"], row["loss_hfr"], row["film_resistance"], row["capacitance"]) == (
        0.05,
        0.02,
        0.1,
        0.025,
    )
    assert table.heading.index("film_resistance") > table.heading.index("current_density")
    assert result.to_frame()["value"]["loss_transport"] == 0.045


def test_a_later_column_never_takes_the_name_of_a_condition():
    assert SummaryTable(["anode_resistance"], ["anode_resistance", "current_density"]).heading[6:14] == [
        *["anode_resistance", "current_density", "undetermined", "at_bound", "warnings"],
        *[f"parameter_anode_resistance{end}" for end in ("", "_lower", "_upper")],
    ]
