"""Results as types, as the dicts that users' programs expect, and as tables for scripts."""

import copy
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
    assert not hasattr(JointVerdict(spectra=2), "shared")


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


def test_losses_are_in_the_tables_for_scripts():
    before = made_up()
    result = replace(
        before, losses=LOSSES, parameters={"film_resistance": entry(0.1, "s/cm")} | before.parameters
    )
    assert "\nloss_gdl,0.012,V," in parameters_csv(result)
    table = SummaryTable(result.parameters, [])
    row = dict(zip(table.heading, table.row(result), strict=True))
    assert (row["hfr"], row["loss_hfr"], row["film_resistance"], row["capacitance"]) == (
        0.05,
        0.02,
        0.1,
        0.025,
    )
    assert result.to_frame()["value"]["loss_transport"] == 0.045


def test_a_condition_never_takes_the_name_of_a_value():
    assert SummaryTable(["hfr"], ["hfr", "hours", "current_density"]).heading[6:16] == [
        *["hfr", "hfr_lower", "hfr_upper", "condition_hfr", "hours", "condition_current_density"],
        *["undetermined", "at_bound", "warnings", "current_density"],
    ]
