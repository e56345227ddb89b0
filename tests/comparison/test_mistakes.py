"""States that cannot be compared, or not as they are."""

import re
from dataclasses import replace

import numpy as np
import pytest

import eisfit
from tests.comparison.helpers import ROOT, TRUE, codes, holds, real, state


@pytest.fixture(scope="module")
def fresh():
    return state(1)


def test_a_current_without_a_partner_is_left_out_and_named(fresh):
    comparison = eisfit.compare(fresh, state(2, currents=(0.1, 0.4)))
    assert comparison.current_densities == (0.1, 0.4)
    assert codes(comparison) == ["unpaired"] and fresh[2].name in comparison.notes[0].message


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"currents": [0.7]}, eisfit.FitError, "no current in common"),
        ({"stated": {"fit.model": "paper"}}, eisfit.ConfigError, "differ in fit.model"),
        ({"stated": {"parameters.hfr": {"value": 0.055, "vary": False}}}, eisfit.ConfigError, "varied hfr"),
        ({"frequencies": np.logspace(5, 3.5, 20)}, eisfit.FitError, "a decade of frequencies"),
    ],
)
def test_refusals(fresh, options, error, words):
    with pytest.raises(error, match=words):
        eisfit.compare(fresh, state(2, **{"currents": [0.4]} | options))


def test_what_is_no_state_is_refused(fresh):
    later = [replace(one, conditions={"hours": "500"}, joint=None) for one in fresh]
    for given, words in (
        ([], "holds no results"),
        (3.0, "cannot hold a float"),
        ([*fresh, *later], "more than one state.*hours"),
        (replace(fresh[0], points=None), "needs its points"),
        (eisfit.FitResult("a", "a.csv", "failed"), "its fit failed"),
    ):
        with pytest.raises(eisfit.EisfitError, match=words):
            eisfit.compare(given, fresh)


def test_other_conditions_are_warned_of_but_not_a_log_that_wanders(fresh):
    drier = eisfit.compare(fresh, state(2, stated={"operation.relative_humidity": 0.3}))
    assert "operation.relative_humidity (50 % against 30 %)" in drier.warnings[0].message
    assert "differ in their conditions" in drier.verdict[0]
    assert codes(eisfit.compare(fresh, state(2, stated={"operation.temperature": "80.4 degC"}))) == []


def test_a_state_against_itself(fresh):
    comparison = eisfit.compare(fresh, fresh)
    assert codes(comparison) == ["repeated-data"] and real(comparison) == []
    assert comparison.changes["hfr"].ratio == pytest.approx(1.0, abs=1e-3)


def test_a_fit_that_is_not_to_be_used_gives_no_verdict(fresh):
    spoiled = [replace(one, warnings=(eisfit.Notice("poor-fit", ""),)) for one in state(2)]
    comparison = eisfit.compare(fresh, spoiled)
    assert not comparison.usable
    assert len(comparison.verdict) == 1 and comparison.verdict[0].startswith("Do not use")


def test_results_of_earlier_releases():
    old = sorted((ROOT / "tests/fixtures/results-490de0d").glob("synthetic-0000h-*mA.json"))
    currents = {"0100": 0.1, "0400": 0.4, "1000": 1.0}
    new = eisfit.fit_joint(
        [ROOT / f"sample_data/ageing/synthetic-1000h-{name}mA.csv" for name in currents],
        [
            eisfit.load_config(ROOT / "configs/cell.toml", {"operation.current_density": j})
            for j in currents.values()
        ],
    )
    changes = eisfit.compare(old, new).changes  # sample_data/README.md has the true values
    assert holds(changes["hfr"], 67 / 55) and holds(changes["double_layer_capacitance"], 18 / 26)
    first = ROOT / "tests/fixtures/results-v1/synthetic-graded.json"
    again = eisfit.fit(ROOT / "sample_data/synthetic-graded.csv", first)
    assert real(eisfit.compare(first, again)) == []


def test_a_repeat_at_the_limiting_current_is_no_change_and_has_no_absurd_millivolts():
    currents = (0.4, 0.9999 * eisfit.load_config(TRUE).cell.limiting_current_density)
    comparison = eisfit.compare(state(1, currents=currents), state(2, currents=currents))
    assert real(comparison) == []
    assert not re.search(r"\d{5}", " ".join(comparison.verdict))
