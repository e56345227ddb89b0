"""One fit, a batch's table and a batch's warnings, as a terminal shows them."""

import io
from dataclasses import replace

import pytest
from rich.console import Console

import eisfit
from eisfit.config.first_cell import FIRST_CELL
from eisfit.output.batch_table import BatchTable
from eisfit.output.display import notable_defaults
from eisfit.output.messages import Digest
from eisfit.output.tables import SummaryTable
from eisfit.output.terminal import print_fit
from tests.output.helpers import LOSSES, OHM, entry, made_up, made_up_state


def printed(result, verbose=False):
    console = Console(file=io.StringIO(), width=80)
    print_fit(console, result, verbose=verbose)
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()]


def batch(results, width):
    console = Console(file=io.StringIO(), width=width or 80)
    hours = {"hours": [one.conditions["hours"] for one in results]}
    names = [one.name for one in results]
    table = BatchTable(console, eisfit.load_config(FIRST_CELL).reported, results[0], names, hours, [], width)
    table.print_heading()
    for result in results:
        table.print_row(result)
    table.print_states()
    table.print_footnotes()
    return console.file.getvalue().splitlines()


def test_a_fit_shows_its_current_engineers_units_and_the_share_from_data():
    lines = printed(made_up(), verbose=True)
    assert "Fitted at current density 0.4 A/cm²; 61 points, rms residual 0.4 %." in lines
    assert "tafel_slope_per_decade 92.1 mV/decade 82.9 to 101.3" in lines
    assert "capacitance 25.0 mF/cm² 22.5 to 27.5" in lines
    assert "ccl_oxygen_diffusivity 2e-4 cm²/s 4e-5 to 3.6e-4 25 % undetermined" in lines
    assert "relaxation -30.0 mΩ·cm² -33.0 to -27.0" in lines


def test_a_fit_with_its_losses_fills_one_screen_and_says_each_value_once():
    names = ("proton_resistance", "real_axis_intercept", "low_frequency_resistance")
    derived = made_up().derived | {name: entry(0.07, OHM) for name in names}
    derived |= {f"{part}oxygen_resistance": entry(1.2, "s/cm") for part in ("gdl_", "ccl_", "")}
    derived |= {"dc_tafel_slope_per_decade": entry(0.07, "V"), "cell_voltage": entry(0.7, "V")}
    lines = printed(
        made_up(derived=derived | {"kinetic_current_density": entry(0.03, "A/cm2")}, losses=LOSSES)
    )
    assert len(lines) <= 24
    assert (
        "hfr 20.0 18.0 to 22.0 gdl 12.0 10.8 to 13.2" in lines
        and "Voltage losses in mV, with intervals" in lines
    )
    assert "kinetic_current_density 30.0 mA/cm² 27.0 to 33.0" in lines
    assert not {"tafel_slope", "ccl_oxygen_diffusivity", "relaxation_resistance"} & set(
        " ".join(lines).split()
    )
    assert " ".join(printed(made_up())).count("45.0 to 55.0") == 1  # the HFR, though it is a resistance too


def test_a_reading_that_is_not_reached_shows_its_limit_and_no_value():
    open_arc = eisfit.ParameterResult(None, OHM, None, 0.483, None, "undetermined")
    lines = printed(made_up(derived={"low_frequency_resistance": open_arc}))
    assert "low_frequency_resistance mΩ·cm² above 483 not reached" in lines


def test_terms_stand_apart_are_no_problem_and_are_hidden_when_off():
    lines = printed(made_up(), verbose=True)
    start = lines.index("Extra terms value unit 95 % interval")
    assert [line.partition(" ")[0] for line in lines[start + 1 : start + 4]] == [
        "relaxation_resistance",
        "anode_resistance",
        "",
    ]
    assert sum("undetermined" in line for line in lines) == 1
    assert notable_defaults({"cell.gdl_porosity": 1.0, "parameters.anode_resistance": 0.0}) == ""


@pytest.mark.parametrize(("model", "also"), [("extended", ""), ("paper", " anode_resistance")])
def test_only_a_term_that_the_user_freed_is_listed_as_undetermined(model, also):
    result = made_up(statistics={"model": model})
    table = SummaryTable(result.parameters, [])
    assert table.row(result)[table.heading.index("undetermined")] == "ccl_oxygen_diffusivity" + also


def test_a_quantity_that_no_display_knows_is_shown_all_the_same():
    lines = printed(made_up(derived={"film_resistance": entry(0.02, "ohm cm2"), "odd": entry(3.0, "kg")}))
    assert {"film_resistance 20.0 mΩ·cm² 18.0 to 22.0", "odd 3.00 kg 2.70 to 3.30"} < set(lines)


@pytest.mark.parametrize("code", ["poor-fit", "impossible-size", "not-a-spectrum", "not-converged"])
def test_a_fit_that_should_not_be_used_says_so_above_its_numbers(code):
    text = " ".join(printed(made_up("a", code)))
    assert text.index("Do not use this fit") < text.index(f"[{code}]") < text.index("92.1")
    assert "Do not use" not in " ".join(printed(made_up("a", "outliers")))


@pytest.mark.parametrize("width", [80, 120, None])
def test_a_batch_has_a_line_for_each_fit_within_the_width(width):
    stem = "a_long_common_beginning_of_all_the_names_"
    results = [
        made_up(f"{stem}{number}", *codes, conditions={"hours": f"{number}00"})
        for number, codes in ((1, ()), (2, ("poor-fit",)), (3, ()))
    ]
    results[2] = replace(results[2], status="failed")
    lines = batch(results, width)
    above, titles, _, good, poor, failed = (line.split() for line in lines[:6])
    assert width is None or max(map(len, lines)) <= width
    assert titles[:7] == ["name", "hours", "j", "rms", "HFR", "slope", "itance"] and above[0] == "Tafel"
    assert ("2e-4?" in good) == (width is None or above.count("CCL") == 2)
    assert good[0].startswith("a_long_") and len(lines[6:]) <= 3  # the legend
    assert good[0].endswith("names_1") and good[1:7] == ["100", "0.4", "0.40", "50.0", "92.1", "25.0"]
    assert poor[4:7] == ["50.0x", "92.1x", "25.0x"] and "x do not use this fit" in "".join(lines)
    assert failed[1:] == ["300", "failed"]
    assert "relaxation" not in "".join(lines)


def test_long_names_keep_their_start_and_what_tells_them_apart():
    names = [f"stack_7_block_{n}_after_the_polarisation_curve_in_wet_air" for n in "abc"]
    rows = batch([made_up(name, conditions={"hours": "0"}) for name in names], 80)[3:6]
    assert [row[:15] for row in rows] == [name[:15] for name in names]


def test_a_batch_ends_with_the_cells_values_of_each_joint_fit():
    lines = [" ".join(line.split()) for line in batch(made_up_state(0, 0.07) + made_up_state(500, 0.08), 120)]
    start = lines.index(
        "The cell's values, with the worst rms; HFR, capacitance, losses at the highest current:"
    )
    assert lines[start + 1].startswith("run_*00mA_0h 0 1 0.40 50.0 70.0 25.0 45.0")
    assert lines[start + 2].startswith("run_*00mA_500h 500 1 0.40 50.0 80.0 25.0 45.0")


def test_losses_that_find_no_room_get_a_table_of_their_own():
    narrow, whole = (
        [" ".join(line.split()) for line in batch(made_up_state(0, 0.07), width)] for width in (80, None)
    )
    title = "Where the millivolts go, at the highest current:"
    assert narrow[narrow.index(title) + 4].endswith(" 1 50.0 2.00 10.00 15.0 12.0 8.00 450")
    assert title not in whole


def test_a_batch_gets_each_code_once_with_its_count_its_spectra_and_its_advice():
    digest = Digest()
    for number in range(6):
        text = f"ccl_oxygen_diffusivity spans {number}; it trades off against tafel_slope, anode_resistance."
        text = f"Quote these only with their intervals: {text}"
        result = made_up(f"s{number}", *["poor-fit"] * (number < 4), *["outliers"] * (number == 5))
        digest.add(replace(result, warnings=(*result.warnings, eisfit.Notice("undetermined", text))))
    lone, undetermined, poor = digest.messages()
    assert lone == ("warning", "data/s5.csv: Text of outliers in s5. [outliers]", ())
    assert undetermined.text == "6 of 6 spectra [undetermined]"
    names, advice = undetermined.details
    assert names.endswith("intervals: ccl_oxygen_diffusivity (in 6).") and "eisfit suggest" in advice
    assert poor.text == "4 of 6 spectra [poor-fit]" and poor.details[0].startswith("Do not use these fits")
    assert poor.details[1:] == ("For example s0: Text of poor-fit in s0.", "In: s0, s1, s2 and 1 more.")
