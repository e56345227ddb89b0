"""From a config, a table or a file to the voltage that a fit uses."""

from dataclasses import replace
from pathlib import Path

import pytest

import eisfit
from eisfit.batch.conditions import Conditions
from eisfit.config.measured_voltage import measured_voltage
from eisfit.config.slips import config_notices
from tests.fitting.helpers import TREE, spectrum_of

STACK = {"cell.count": 5}


def used(settings, recorded=None, unit="ohm", source=TREE):
    spectrum = replace(spectrum_of(), dc_voltage=recorded, unit=unit)
    found, notices = measured_voltage(spectrum, eisfit.load_config(source, settings))
    return found and round(found.value, 6), " ".join(f"{n.level} {n.code}: {n.message}" for n in notices)


@pytest.mark.parametrize(
    ("settings", "recorded", "value", "told"),
    [
        (STACK | {"operation.cell_voltage": "680 mV"}, None, 0.68, ""),
        (STACK | {"operation.voltage": 3.4}, 3.41, 0.68, ""),
        (STACK, 3.4, 0.68, "note voltage-from-file"),
        (STACK | {"operation.voltage": 3.4}, 3.2, 0.68, "warning voltage-mismatch"),
        ({}, 3.4, None, "about 5 cells: check cell.count"),
        (STACK, 0.68, None, "about 1 cell: check cell.count"),
        ({}, 0.003, None, "note voltage-ignored"),
        (STACK | {"operation.voltage": 0.68}, None, None, "give it as operation.cell_voltage"),
        (STACK | {"operation.cell_voltage": 3.4}, None, None, "give it as operation.voltage"),
        ({"operation.cell_voltage": -0.68}, None, None, "leave out the sign"),
        ({"operation.current_density": 0, "operation.cell_voltage": 0.45}, 0.45, None, ""),
    ],
)
def test_a_voltage_is_checked_against_the_count_of_cells(settings, recorded, value, told):
    found, text = used(settings, recorded)
    assert found == value and told in text and bool(told) == bool(text)


def test_a_file_in_ohm_cm2_may_have_one_cells_voltage_or_the_stacks():
    assert [used(STACK, recorded, "ohm_cm2")[0] for recorded in (0.68, 3.4)] == [0.68, 0.68]


def test_a_configs_voltage_does_not_follow_it_to_another_current():
    config = eisfit.load_config(TREE, {"operation.current_density": 0.5, "operation.cell_voltage": 0.7})
    moved = eisfit.load_config(config, {"operation.current_density": 1.0})
    for source in (moved, moved.resolved()):
        found, text = used({}, source=source)
        assert found is None and "belongs to the config's 0.5 A/cm2" in text
    assert used({"operation.current": 0.5 * TREE["cell"]["area"]}, source=moved) == (0.7, "")
    assert used({"operation.voltage": 0.6}, source=moved) == (0.6, "")


@pytest.mark.parametrize(
    ("operation", "told"),
    [
        ({"cell_voltage": 0.7, "voltage": 0.7}, "both given"),
        ({"cell_voltage": {"value": 0.7, "vary": True}}, "never fitted"),
        ({"cell_voltage": 680}, 'Did you mean "680 mV"'),
        ({"cell_voltage": "680 mV/dec"}, "operation.cell_voltage"),
    ],
)
def test_a_voltage_that_cannot_be_meant_is_refused(operation, told):
    with pytest.raises(eisfit.ConfigError, match=told):
        eisfit.load_config(TREE | {"operation": TREE["operation"] | operation})


def test_a_column_that_looks_like_the_voltage_is_pointed_out(tmp_path):
    (table := tmp_path / "runs.csv").write_text("file,U (mV)\na.csv,680\n")
    (notice,) = Conditions(str(table)).notices
    assert notice.level == "note" and "operation.cell_voltage (mV)" in notice.message


def recorded_in(folder, columns, above=""):
    spectrum = spectrum_of(noise=0.0)
    lines = [above, ",".join(["f (Hz)", "Zre (ohm)", "Zim (ohm)", *columns])]
    for f, z in zip(spectrum.frequency_hz, spectrum.impedance, strict=True):
        lines.append(",".join(map(str, [f, z.real, z.imag, *columns.values()])))
    (path := Path(folder, "a.csv")).write_text("\n".join(lines))
    return eisfit.read_spectrum(path).dc_voltage


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Vdc (V)": 0.68, "Vmod (V)": 0.01}, 0.68),
        ({"<Ewe>/V": -0.68, "|Ewe|/V": 0.01}, 0.68),
        ({"Voltage in mV": 680}, 0.68),
        ({"E_Avg (V)": 0.68, "E_Stack (V)": 3.4, "E_Comp_Stack (V)": 3.9}, 3.4),
        ({"<Ewe>/V": 0.75, "<Ece>/V": 0.07, "Ewe-Ece/V": 0.68}, None),  # Z is of another pair of electrodes
        ({"<Ewe>/V": 0.75, "<Ece>/V": 0.07}, None),
        ({"|Vac| (V)": 0.5, "E Applied(V)": 0.5, "Voltage": 0.5}, None),
        ({"U (V)": 0.68, "E (V)": 0.75}, None),
    ],
)
def test_the_files_voltage_is_read_only_from_a_column_that_is_plainly_it(tmp_path, columns, expected):
    assert recorded_in(tmp_path, columns) == pytest.approx(expected)


def test_zahners_stated_potential_is_read(tmp_path):
    assert recorded_in(tmp_path, {}, "Potential..:  -680mV\nCurrent....:  -12.0A") == pytest.approx(0.68)


def test_a_term_that_a_profile_turns_off_gets_a_note():
    profile = {"profiles.proton_conductivity": {"shape": "linear", "ratio": 0.5}, "fit.model": "extended"}

    def codes(settings):
        return [notice.code for notice in config_notices(eisfit.load_config(TREE, settings), fitting=True)]

    zone = {"parameters.wet_zone_thickness": 0.03}
    assert (codes(profile | zone), codes(profile), codes(zone)) == (["term-overruled"], [], [])
