"""Suggestions, against fits to which the suggested measurement has been added."""

import json
import math
from functools import cache

import pytest

import eisfit
from benchmarks.synthetic import without_starts
from tests.cli.helpers import FIT, rows
from tests.fitting.helpers import REAL, TREE, messages, real_series, spectrum_of
from tests.voltage.helpers import CURRENTS, fitted_with, true_voltage

SUGGEST = ("suggest", "eisfit-results/a.json")


@cache
def low():
    spectra, configs = real_series()
    return eisfit.fit(spectra[0], configs[0])


def promise(frame, settings):
    (width,) = (one.expected_width for one in frame.itertuples() if one.settings == settings)
    return width


def width(entry):
    return math.log(entry.upper / entry.lower)


def test_a_low_current_is_best_joined_by_a_high_one_which_keeps_the_promise():
    frame, (spectra, configs) = low().suggest(), real_series()
    best = frame.iloc[0]
    assert list(frame.expected_width) == sorted(frame.expected_width) and best["name"].startswith("loss_")
    assert (
        0.5
        <= best.settings["operation.current_density"]
        < eisfit.load_config(TREE).cell.limiting_current_density
    )
    new = spectrum_of(REAL | best.settings, 0.003, 7), without_starts(TREE, best.settings, "extended")
    both, name = (
        eisfit.fit_joint([spectra[0], new[0]], [configs[0], new[1]])[0],
        best["name"].removeprefix("loss_"),
    )
    assert 1 / 1.5 < width(both.losses[name]) / width(low().losses[name]) / best.expected_width < 1.5
    assert promise(frame, {}) > 0.95 and "eisfit suggest" in messages(low())["undetermined"]


def test_a_joint_fit_is_promised_less_and_nothing_that_it_has():
    name, more = "gdl_oxygen_resistance", {"operation.current_density": 0.7}
    spectra, configs = real_series()
    joint = eisfit.fit_joint(spectra, configs)[0]
    frame = joint.suggest(name)
    assert not {0.5, 1.0} & {one.get("operation.current_density") for one in frame.settings}
    new = spectrum_of(REAL | more, 0.003, 7), without_starts(TREE, more, "extended")
    after = eisfit.fit_joint([*spectra, new[0]], [*configs, new[1]])[0]
    assert promise(frame, more) == pytest.approx(
        width(after.derived[name]) / width(joint.derived[name]), rel=0.1
    )
    assert promise(low().suggest(name), more) < 0.7 * promise(frame, more)


def test_voltages_are_promised_what_they_give():
    without, given = fitted_with(None, None, None)[-1], fitted_with(*map(true_voltage, CURRENTS))[-1]
    best = without.suggest("loss_channel").iloc[0]
    assert best.settings == {"operation.cell_voltage": None} and best.minutes == 0.0
    found = width(given.losses["channel"]) / width(without.losses["channel"])
    assert best.expected_width == pytest.approx(found, rel=0.3)
    assert "voltage" not in " ".join(given.suggest().measurement)


def test_the_command_blames_the_users_window_and_not_the_sweep(run):
    run(*FIT, "a.csv", "--set", "data.max_frequency=200 Hz")
    found = [
        json.loads(line) for line in run(*SUGGEST, "--for", "hfr", "--format", "jsonl").stdout.splitlines()
    ]
    assert "Lift data.max_frequency" in found[0]["measurement"] and found[0]["minutes"] == 0.0
    assert not any("Sweep up" in one["measurement"] for one in found)
    table = rows(run(*SUGGEST, "--format", "csv").stdout)
    assert list(table[0]) == ["measurement", "settings", "name", "expected_width", "minutes"]
    assert {"operation.current_density": 0.0} in [json.loads(one["settings"]) for one in table]
    assert "Repeat this spectrum" in run(*SUGGEST).stdout
    for name, words in (
        ("capacitence", "did you mean capacitance"),
        ("loss_kinetic", "takes a measured voltage"),
    ):
        done = run(*SUGGEST, "--for", name)
        assert done.exit_code == 2 and words in done.stderr
