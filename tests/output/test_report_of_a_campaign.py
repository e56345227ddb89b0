"""The report's rates, groups and gains, and that it has one value for each thing."""

import html
import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import eisfit
from eisfit.base.errors import ConfigError
from eisfit.output.report import build_report
from tests.output.helpers import HOSTILE, data_of


def edited(folder, target, edit):
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns(".*"), dirs_exist_ok=True)
    for path in target.glob("*.json"):
        edit(result := json.loads(path.read_text()))
        path.write_text(json.dumps(result))
    return target


def values(data, kind, name):
    """Of each state or fit that has one."""
    index = next(i for i, (own, key, *_) in enumerate(data["headings"]) if key == name and own != "losses")
    return [entry[6] for one in data[kind] for entry in one["entries"] if entry[0] == index]


def quantity(data, name):
    (course,) = data["courses"]
    return next(one for one in course["quantities"] if data["headings"][one["heading"]][1] == name)


def test_the_band_holds_the_true_line_and_the_states_have_the_values_that_are_compared(aged):
    data = data_of(build_report(aged, None, 0)[0])
    line, lower, upper = np.array(quantity(data, "hfr")["line"]["band"])
    truth = np.linspace(-6.0, 6.0, len(line)) + line.mean()  # 12 mΩ·cm² in 1000 h
    assert data["compared"] == "hours" and np.all((lower < truth) & (truth < upper))
    assert np.max(upper - lower) < 8.0
    files = sorted(aged.glob("*.json"))
    changes = eisfit.compare(
        *([eisfit.load_result(one) for one in own] for own in (files[:2], files[-2:]))
    ).changes
    for name, factor in (("hfr", 1e3), ("capacitance", 1e3), ("ccl_and_film_resistance", 1.0)):
        first, *_, last = values(data, "states", name)
        assert (first, last) == pytest.approx(
            (factor * changes[name].before, factor * changes[name].after), 1e-4
        )


def test_each_group_has_the_mean_of_its_cells(recipes):
    data = data_of(build_report(recipes, None, 0)[0])
    each, means = values(data, "fits", "proton_resistance"), quantity(data, "proton_resistance")["means"]
    assert data["compared"] == "recipe" and data["courses"][0]["specimens"] == [
        f"mea {i}" for i in range(1, 7)
    ]
    assert values(data, "states", "proton_resistance") == each
    assert means == pytest.approx([np.mean(each[:3]), np.mean(each[3:])], 1e-4)
    assert means[1] / means[0] == pytest.approx(0.009 / 0.0135, abs=0.12)


def test_a_number_that_names_a_recipe_or_a_cell_gets_no_rates(recipes, tmp_path):
    folder = edited(
        recipes, tmp_path, lambda one: one["conditions"].update(recipe=int(one["conditions"]["mea"]) % 3)
    )
    assert all("Rates by" not in build_report(folder, key, 0)[0] for key in ("recipe", "mea"))


def test_a_column_that_is_not_plain_is_asked_for(recipes, tmp_path):
    def add_batch(result):
        result["conditions"][HOSTILE] = HOSTILE + str(int(result["conditions"]["mea"]) % 2)

    page = build_report(folder := edited(recipes, tmp_path, add_batch), None, 0)[0]
    assert "--against" in page and "What changed" not in page
    page = build_report(folder, HOSTILE, 0)[0]
    assert "Groups by" in page and "<img" not in page
    assert build_report(folder, "recipe", 0, within=[HOSTILE])[0].count('class="verdict"') == 2
    with pytest.raises(ConfigError, match="need --against"):
        build_report(folder, None, 0, "A")


def test_results_that_were_fitted_apart_show_the_fit_that_compares_them(aged, tmp_path):
    def spoil(result):
        result["posterior"]["fit"] = result["conditions"]["hours"]
        result["parameters"]["hfr"]["value"] = 0.5
        result["warnings"] = [{"code": code, "message": "Old."} for code in ("undetermined", "outliers")]

    folder = edited(aged, tmp_path, spoil)
    assert set(values(data_of(build_report(folder, None, 0)[0]), "fits", "hfr")) == {500.0}
    data = data_of(page := build_report(folder, "hours", 0)[0])
    each = np.reshape(values(data, "fits", "hfr"), (4, 2)).mean(axis=1)
    assert values(data, "states", "hfr") == pytest.approx(each, 1e-4) and each[-1] - each[0] == pytest.approx(
        12, abs=3
    )
    change = re.findall(r"<td>HFR</td>\s*<td[^>]*>([^<]*)", page)[-1]
    assert float(change) == pytest.approx(100.0 * (each[-1] / each[0] - 1.0), abs=0.5)
    assert [code for code, text in data["fits"][0]["warnings"] if text == "Old."] == ["outliers"]
    assert html.unescape(page).count("fitted again as one campaign") == 1


def test_halving_the_hfr_gains_half_its_loss(aged):
    data = data_of(build_report(aged, None, 0)[0])
    for state, hfr in zip(data["gains"], values(data, "fits", "hfr")[1::2], strict=True):
        gains = {bar["title"]: bar["value"] for bar in state["bars"]}
        assert gains["HFR"] == pytest.approx(hfr / 2.0, 1e-3)  # at 1 A/cm²
        assert list(gains.values()) == sorted(gains.values(), reverse=True)


def test_a_campaign_is_reported_without_the_fitting_libraries(aged):
    script = (
        "import sys, pathlib; from eisfit.output.report import build_report;"
        "build_report(pathlib.Path(sys.argv[1]), None, 1); print({'lmfit', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, aged], text=True) == "set()\n"


def test_a_column_that_parts_a_joint_fit_gives_each_part_its_own_values(aged, tmp_path):
    def add_load(result):
        result["conditions"]["load"] = "high" if result["operating_point"]["current_density"] > 0.5 else "low"

    data = data_of(build_report(edited(aged, tmp_path, add_load), "hours", 0, within=["load"])[0])
    assert len(data["courses"]) == 2
    assert values(data, "states", "capacitance") == pytest.approx(values(data, "fits", "capacitance"), 1e-4)


def test_a_damaged_posterior_is_named_and_costs_only_what_rests_on_it(aged, tmp_path):
    page = build_report(edited(aged, tmp_path, lambda one: one["posterior"].update(table="?")), None, 0)[0]
    assert "4 of 4 states get no gains" in page and "damaged" in page
    assert len(values(data_of(page), "states", "capacitance")) == 4
